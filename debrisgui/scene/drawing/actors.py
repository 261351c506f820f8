"""Small VTK actors that are made once and then only moved, so that playback allocates nothing."""

from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonMath import vtkMatrix4x4
from vtkmodules.vtkRenderingCore import vtkActor, vtkPolyDataMapper, vtkRenderer

from debrisgui.assessment.safe_set import circle
from debrisgui.common.numeric import Array, norm
from debrisgui.orbits.frames import triad

RINGS = np.stack([np.roll(circle(73), shift, axis=1) for shift in range(3)])
"""Three great circles of the unit sphere."""


def rgb(colour: str) -> tuple[float, float, float]:
    """A #rrggbb colour as three shares from 0 to 1."""
    red, green, blue = (value / 255 for value in bytes.fromhex(colour[1:7]))
    return red, green, blue


def _vtk_array(values: Array) -> Any:
    return numpy_to_vtk(np.ascontiguousarray(values, np.float32), deep=True)  # type: ignore[no-untyped-call]


def pixel_ratio(renderer: vtkRenderer) -> float:
    """Device pixels to a logical pixel, by which line widths and text are scaled."""
    window = renderer.GetRenderWindow()
    return window.GetDPI() / 72 if window else 1.0


class Actor:
    """`layer` is the switch that hides it."""

    def __init__(self, renderer: vtkRenderer, mesh: pv.PolyData, colour: str, layer: str, opacity: float = 1.0) -> None:
        self.mesh, self.layer = mesh, layer
        if mesh.GetPoints() is None:
            mesh.SetPoints(vtkPoints())
        self._renderer = renderer
        self._present, self.allowed = False, True
        self.mapper = vtkPolyDataMapper()
        self.mapper.SetInputData(mesh)
        self.mapper.ScalarVisibilityOff()
        self.actor = vtkActor()
        self.actor.SetMapper(self.mapper)
        self.actor.SetVisibility(False)
        self._placement = vtkMatrix4x4()
        self.actor.SetUserMatrix(self._placement)
        self.look = self.actor.GetProperty()
        self.look.SetColor(*rgb(colour))
        self.look.SetOpacity(opacity)
        self.look.SetAmbient(0.45)
        self.look.SetDiffuse(0.6)
        renderer.AddActor(self.actor)

    @property
    def visible(self) -> bool:
        return self._present and self.allowed

    def unlit(self) -> None:
        """Show the palette's colour exactly."""
        self.look.LightingOff()
        self.look.SetAmbient(0.0)
        self.look.SetDiffuse(1.0)

    def paint(self, colour: str) -> None:
        self.look.SetColor(*rgb(colour))

    def set_points(self, points: Array) -> None:
        """PyVista's own setter checks so much that it would cost more than the drawing."""
        self.mesh.GetPoints().SetData(_vtk_array(points))
        self.mesh.Modified()

    def set_surface(self, points: Array, normals: Array) -> None:
        self.set_points(points)
        self.mesh.GetPointData().SetNormals(_vtk_array(normals))

    def show(self, present: bool = True) -> None:
        self._present = bool(present)
        self.actor.SetVisibility(self.visible)

    def allow(self, allowed: bool) -> None:
        self.allowed = allowed
        self.show(self._present)

    def place(self, linear: Array, centre: Array | float = 0.0) -> None:
        matrix = np.eye(4)
        matrix[:3, :3], matrix[:3, 3] = linear, centre
        self._placement.DeepCopy(matrix.ravel().tolist())
        self.show()


class Lines(Actor):
    """Polylines in one colour."""

    def __init__(self, renderer: vtkRenderer, colour: str, layer: str, width: float, opacity: float = 1.0) -> None:
        super().__init__(renderer, pv.PolyData(), colour, layer, opacity)
        self.unlit()
        self._width = width
        self._shape = (0, 0)

    def set(self, strokes: Array) -> None:
        """Draw strokes of equal length (strokes × points × 3)."""
        count, length = strokes.shape[:2]
        if count and length:
            self.set_points(strokes.reshape(-1, 3))
        if count and length and (count, length) != self._shape:
            self._shape = count, length
            self.mesh.lines = np.column_stack([np.full(count, length), np.arange(count * length).reshape(count, -1)])
        self.look.SetLineWidth(self._width * pixel_ratio(self._renderer))
        self.show(bool(count and length))


class Dots(Actor):
    """Points of a fixed size on screen."""

    def __init__(self, renderer: vtkRenderer, colour: str, layer: str, size: float) -> None:
        super().__init__(renderer, pv.PolyData(), colour, layer)
        self.unlit()
        self.look.SetRenderPointsAsSpheres(size > 4)
        self._size = size
        self._count = 0

    def set(self, points: Array) -> None:
        points = points.reshape(-1, 3)
        if len(points):
            self.set_points(points)
        if len(points) and len(points) != self._count:
            self._count = len(points)
            self.mesh.verts = np.append(len(points), np.arange(len(points)))
        self.look.SetPointSize(self._size * pixel_ratio(self._renderer))
        self.show(bool(len(points)))


class Arrow(Actor):
    """A solid arrow."""

    def __init__(self, renderer: vtkRenderer, colour: str, layer: str) -> None:
        super().__init__(renderer, pv.Arrow(tip_length=0.3, tip_radius=0.11, shaft_radius=0.04), colour, layer)

    def set(self, tail: Array, vector: Array) -> None:
        size = float(norm(vector))
        if size:
            self.place(triad(vector, np.eye(3)[np.argmin(np.abs(vector))]).T * size, tail)
        self.show(size > 0)


def sphere() -> pv.PolyData:
    """A unit sphere, to be stretched into an ellipsoid."""
    return pv.Sphere(radius=1.0, theta_resolution=40, phi_resolution=24)
