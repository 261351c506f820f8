"""The sunlit Earth, its atmosphere and the stars.

The Earth is a sphere that a shader intersects with each pixel's ray, so its limb is smooth from any altitude.
"""

import math
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from vtkmodules.vtkIOImage import vtkJPEGReader
from vtkmodules.vtkRenderingCore import vtkRenderer, vtkTexture

from debrisgui.common.numeric import Array, norm, unit
from debrisgui.orbits.constants import EARTH_RADIUS_M
from debrisgui.scene.drawing.camera import Camera
from debrisgui.scene.drawing.meshes import MeshActor, polygons, vtk_array
from debrisgui.scene.drawing.strokes import Strokes

_AIR = 0.035  # how high the glow reaches, in Earth radii
# All is in Earth-fixed axes and Earth radii. `ray` runs from the eye through the pixel. `mood` holds the ground's
# strength, a pixel's size at the limb, the glow's height, and 1 on a light background.
_EARTH = """
vec3 ray = normalize(rayVSOutput.xyz);
float along = max(-dot(eye, ray), 0.0);
vec3 nearest = eye + along * ray;
float miss = length(nearest), facing = sqrt(max(1.0 - miss * miss, 0.0));
vec3 ground = (nearest - facing * ray) / max(miss, 1.0);
vec2 place = vec2(atan(ground.y, ground.x) * 0.15915494, asin(clamp(ground.z, -1.0, 1.0)) * 0.31830989) + 0.5;
vec3 land = textureLod(earth, place, 0.0).rgb;
float height = dot(ground, sun), day = smoothstep(-0.12, 0.22, height), haze = 1.0 - facing;
vec3 night = sqrt(land) * mix(vec3(0.16, 0.23, 0.42), vec3(0.3, 0.42, 0.66), mood.w), air = vec3(0.33, 0.6, 1.0);
float sea = smoothstep(0.05, 0.25, land.b - land.r) * (1.0 - mood.w);
vec3 lit = mix(night, land * (0.56 + 0.42 * max(height, 0.0)), day) * (1.0 - 0.32 * sea);
lit = mix(vec3(mix(0.03, 0.97, mood.w)) * vec3(0.8 + 0.15 * mood.w, 1.0, 1.0), lit, mood.x);
float glow = 0.34 + 0.66 * smoothstep(-0.3, 0.25, height), above = clamp(1.0 - (miss - 1.0) / mood.z, 0.0, 1.0);
vec3 limb = air * mix(glow, 0.8 + 0.2 * glow, mood.w);
float solid = clamp((1.0 - miss) / mood.y + 0.5, 0.0, 1.0);
haze *= haze;
lit = mix(lit, limb, 0.8 * haze * haze);
gl_FragData[0] = vec4(mix(limb, lit, solid), max(solid, 0.8 * above * above * above));"""
_CORNERS = np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])
_AROUND = np.linspace(0, math.tau, 64, endpoint=False)
_STARS = 5000


def _map_of_the_earth() -> vtkTexture:
    """PyVista ships it. Its `examples` module is slow to import."""
    spec = find_spec("pyvista")
    assert spec and spec.origin
    reader, texture = vtkJPEGReader(), vtkTexture()
    reader.SetFileName(str(Path(spec.origin).with_name("examples") / "2k_earth_daymap.jpg"))
    texture.SetInputConnection(reader.GetOutputPort())
    texture.InterpolateOn()
    return texture


class Sky:
    """What lies behind everything else. The stars are invented, and fixed in inertial space."""

    def __init__(self, renderer: vtkRenderer) -> None:
        self._stars = Strokes(renderer)
        random = np.random.default_rng(1)
        self._directions, brightness = unit(random.normal(size=(_STARS, 3))), random.random(_STARS) ** 6
        warmth = random.random((_STARS, 1)) * [0.25, 0.08, -0.15] + [0.75, 0.85, 1.0]
        self._star_rgba, self._star_px = np.column_stack([warmth, 0.3 + 0.7 * brightness]), 1.0 + 1.1 * brightness
        mesh = polygons(np.pad(_CORNERS, ((0, 0), (0, 1))), [[0, 1, 2, 3]])
        mesh.GetPointData().SetTCoords(vtk_array(_CORNERS, "place"))
        self._earth = MeshActor(renderer, mesh)
        self._earth.look.LightingOff()
        self._earth.look.SetTexture("earth", _map_of_the_earth())
        self._earth.pass_on("ray")
        self._earth.shade(_EARTH, "in vec4 rayVSOutput;")
        shaders = self._earth.actor.GetShaderProperty()
        shaders.AddFragmentShaderReplacement("//VTK::TCoord::Impl", True, "", False)

    def hide(self) -> None:
        """Draw neither the Earth nor the stars."""
        self._earth.actor.SetVisibility(False)
        self._stars.flush(1.0, 0.0)

    def show_stars(self, axes: Array, focal_px: float, depth_px: float, half_px: Array, ratio: float) -> None:
        """Draw the stars that a camera with these axes and focal length sees, at VTK's own focal length."""
        points_px = Camera(np.zeros(3), axes, focal_px).pixels(self._directions)
        is_seen = (np.abs(points_px) < half_px).all(axis=1)
        self._stars.dots(points_px[is_seen], self._star_rgba[is_seen], ratio * self._star_px[is_seen])
        self._stars.flush(depth_px, np.inf)

    def show_earth(
        self, camera: Camera, half_px: Array, fixed_axes: Array, sun: Array, strength: float, is_dark: bool
    ) -> None:
        """Draw the Earth. `fixed_axes` takes Earth-fixed vectors to the scene, and a `strength` under 1 dims it."""
        eye = camera.eye / EARTH_RADIUS_M
        eye *= max(1.01 / float(norm(eye)), 1.0)
        distance = float(norm(eye))
        air = _AIR * min(0.35 + 0.65 * (distance - 1), 1.0)
        low_px, high_px = self._box_px(camera, distance, 1 + air, half_px)
        if (high_px <= low_px).any():
            return
        corners = np.column_stack([np.where(_CORNERS < 0, low_px, high_px), np.full(4, -camera.focal_px)])
        rays = corners / camera.focal_px @ camera.axes @ fixed_axes
        earth = self._earth
        earth.set_points(corners)
        earth.mesh.GetPointData().AddArray(vtk_array(np.pad(rays, ((0, 0), (0, 1))), "ray"))
        earth.uniforms.SetUniform3f("eye", (eye @ fixed_axes).tolist())
        earth.uniforms.SetUniform3f("sun", (sun @ fixed_axes).tolist())
        pixel = 1.5 * math.sqrt(distance**2 - 1) / camera.focal_px
        earth.uniforms.SetUniform4f("mood", [strength, pixel, max(air, 3 * pixel), float(not is_dark)])
        earth.actor.SetVisibility(True)

    @staticmethod
    def _box_px(camera: Camera, distance: float, radius: float, half_px: Array) -> tuple[Array, Array]:
        """Return the part of the view that the glow can reach, since each pixel in it is costly."""
        down = -camera.axes @ unit(camera.eye)
        cosine = math.sqrt(max(1 - (radius / distance) ** 2, 0.0))
        if cosine < 0.9:  # near the Earth its outline need not close on screen, so a grid of rays is tried
            grid_px = np.stack(np.meshgrid(*[np.linspace(-1, 1, 17)] * 2), axis=-1).reshape(-1, 2) * half_px
            rays = unit(np.column_stack([grid_px, np.full(len(grid_px), -camera.focal_px)]))
            points_px, slack_px = grid_px[rays @ down >= cosine - 0.03], half_px / 8
        else:
            first = unit(np.cross(down, np.eye(3)[np.argmin(np.abs(down))]))
            around = np.outer(np.cos(_AROUND), first) + np.outer(np.sin(_AROUND), np.cross(down, first))
            rays = cosine * down + radius / distance * around
            rays = rays[rays[:, 2] < -0.05]
            points_px, slack_px = rays[:, :2] / -rays[:, 2:] * camera.focal_px, half_px / 50
        low_px = points_px.min(axis=0, initial=np.inf) - slack_px
        return np.maximum(low_px, -half_px), np.minimum(points_px.max(axis=0, initial=-np.inf) + slack_px, half_px)
