"""The glass shells of ellipsoids and keep-out zones, and the model of a satellite."""

import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingCore import vtkRenderer

from debrisgui.common.numeric import Array, norm, transposed, unit
from debrisgui.common.palette import rgb
from debrisgui.scene.drawing.camera import RING_POINTS, Camera
from debrisgui.scene.drawing.meshes import Colour, MeshActor, polygons, vtk_array
from debrisgui.scene.drawing.strokes import Strokes

_LATITUDES = np.linspace(-np.pi / 2, np.pi / 2, 37)
ANGLES = np.linspace(0, 2 * np.pi, RING_POINTS)
CIRCLE = np.column_stack([np.cos(ANGLES), np.sin(ANGLES), np.zeros(RING_POINTS)])
# `glass` holds how squarely the shell faces the eye, and how squarely the light. It is clear in the middle.
_GLASS = """
float rim = 1.0 - clamp(glassVSOutput.x, 0.0, 1.0), gleam = pow(max(glassVSOutput.y, 0.0), 6.0);
gl_FragData[0] = vec4(tone.rgb, tone.a * (0.15 + 0.55 * rim * rim + 0.13 * gleam));"""
_NEAR = 0.05  # of the focal length: the model is in front of all else


def shell(ring: Array, pole: Array) -> Array:
    """Return the surface (latitudes × ring × 3) whose equator is a closed ring. An ellipse gives an ellipsoid."""
    return np.asarray(np.cos(_LATITUDES)[:, None, None] * ring + np.sin(_LATITUDES)[:, None, None] * pole)


_SPHERE = shell(CIRCLE, np.eye(3)[2]).reshape(-1, 3)


def outline(points_px: Array) -> Array:
    """Return the closed convex outline of points on screen. They are whitened first, so a needle's is smooth too."""
    sample_px = points_px[::7] - points_px[::7].mean(axis=0)
    spread = np.linalg.cholesky(sample_px.T @ sample_px + 1e-6 * np.eye(2))
    return np.asarray(points_px[np.argmax(CIRCLE[:, :2] @ np.linalg.inv(spread) @ points_px.T, axis=1)])


class Glass:
    """One translucent shell."""

    def __init__(self, renderer: vtkRenderer) -> None:
        corner = np.arange(len(_LATITUDES) * RING_POINTS).reshape(-1, RING_POINTS)[:-1, :-1].ravel()
        faces = corner[:, None] + [0, 1, RING_POINTS + 1, RING_POINTS]
        mesh = polygons(_SPHERE, faces)
        self._actor = MeshActor(renderer, mesh)
        self._actor.look.BackfaceCullingOn()
        self._actor.pass_on("glass")
        self._actor.shade(_GLASS, "in vec4 glassVSOutput;")

    def hide(self) -> None:
        """Leave it out of the frame."""
        self._actor.actor.SetVisibility(False)

    def show(self, camera: Camera, centre: Array, ring: Array, pole: Array, colour: Colour, opacity: float) -> None:
        """Draw the `shell` of a ring and a pole about a centre."""
        middle = camera.seen(centre)
        scale = camera.focal_px / float(norm(middle))
        ring, pole = scale * ring @ camera.axes.T, scale * camera.axes @ pole
        frame = np.column_stack([ring[0], ring[RING_POINTS // 4], pole])
        if np.linalg.det(frame) < 0:  # keep the outside outside
            frame[:, 2] = pole = -pole
        # It is shaded as the sphere that it is a stretch of, so that even a flat one looks round.
        eye, light = np.linalg.solve(frame, np.column_stack([-scale * middle, [-0.4, 0.9, 0.0]])).T
        light = unit(unit(eye) + 0.8 * unit(light - (light @ unit(eye)) * unit(eye)))
        shades = np.zeros((len(_SPHERE), 4))
        shades[:, 0], shades[:, 1] = np.sum(_SPHERE * unit(eye - _SPHERE), axis=1), _SPHERE @ light
        actor = self._actor
        actor.set_points(scale * middle + shell(ring, pole).reshape(-1, 3))
        actor.mesh.GetPointData().AddArray(vtk_array(shades, "glass"))
        actor.uniforms.SetUniform4f("tone", [*colour, opacity])
        actor.actor.SetVisibility(True)


def _box(low: tuple[float, float, float], high: tuple[float, float, float]) -> Array:
    box = pv.Box(np.column_stack([low, high]).ravel())
    return np.take(np.array(box.points, dtype=np.float64), np.array(box.regular_faces), axis=0)


def _model() -> tuple[Array, Array]:
    """Return the faces (faces × 4 × 3) in RTN, with a half-span of 1, and their colours."""
    parts = [(_box((-0.15, -0.22, -0.14), (0.15, 0.22, 0.14)), "#f1ead6")]
    parts.append((_box((-0.24, -0.1, -0.09), (-0.15, 0.1, 0.09)), "#c9a24a"))
    parts.append((_box((-0.015, -0.015, -0.3), (0.015, 0.015, 0.3)), "#c9d1d9"))
    tilt = np.array([[0.8, 0.6, 0.0], [-0.6, 0.8, 0.0], [0.0, 0.0, 1.0]])
    for side in (-1, 1):
        for cell in range(3):
            near, far = sorted([side * (0.28 + 0.245 * cell), side * (0.505 + 0.245 * cell)])
            parts.append((_box((-0.008, -0.2, near), (0.008, 0.2, far)) @ tilt, "#5c9bff"))
    colours = [rgb(colour) for faces, colour in parts for _ in faces]
    return np.concatenate([faces for faces, _ in parts]), np.array(colours)


class Spacecraft:
    """A bus and two solar arrays, of a fixed size on screen. It is lit from the camera, so it shows at night too."""

    def __init__(self, renderer: vtkRenderer) -> None:
        self._faces, self._colours = _model()
        self._normals = unit(np.cross(self._faces[:, 1] - self._faces[:, 0], self._faces[:, 2] - self._faces[:, 0]))
        corners = np.arange(4 * len(self._faces)).reshape(-1, 4)
        self._actor = MeshActor(renderer, polygons(self._faces.reshape(-1, 3), corners), False)
        self._actor.look.LightingOff()

    def hide(self) -> None:
        """Leave it out of the frame."""
        self._actor.actor.SetVisibility(False)

    def show(self, camera: Camera, strokes: Strokes, place_px: Array, rtn: Array, half_span_px: float) -> None:
        """Draw it in its RTN axes. Strokes behind its edges smooth its outline."""
        turn = camera.axes @ transposed(rtn)
        light = 0.55 + 0.55 * np.abs(self._normals @ turn.T @ [-0.36, 0.62, 0.7])
        rgba = np.column_stack([self._colours * light[:, None], np.ones(len(light))])
        self._actor.set_colours(np.repeat(rgba, 4, axis=0))
        flat = turn * [[1.0], [1.0], [0.01]]  # so that it keeps its shape at the edge of the view
        self._actor.place(_NEAR * half_span_px * flat, _NEAR * np.append(place_px, -camera.focal_px))
        edges_px = place_px + half_span_px * self._faces[:, [0, 1, 2, 3, 0]] @ turn[:2].T
        sides_px = np.stack([edges_px[:, :-1], edges_px[:, 1:]], axis=2)
        strokes.lines(sides_px, rgba[:, None, None] * [1.0, 1.0, 1.0, 0.6], 0.4)
