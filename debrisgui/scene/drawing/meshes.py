"""The VTK plumbing that all actors share."""

from typing import Any

import numpy as np
import pyvista as pv
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonMath import vtkMatrix4x4
from vtkmodules.vtkRenderingCore import vtkActor, vtkPolyDataMapper, vtkRenderer

from debrisgui.common.numeric import Array

Colour = tuple[float, float, float]


def vtk_array(values: Array, name: str = "", kind: Any = np.float32) -> Any:
    """Return a copy of an array for VTK."""
    array = numpy_to_vtk(np.ascontiguousarray(values, kind), deep=True)  # type: ignore[no-untyped-call]
    array.SetName(name)
    return array


def cells(corners: Any) -> pv.CellArray:
    """Return polygons that each have a row of point numbers."""
    return pv.CellArray.from_regular_cells(corners)


def polygons(points: Array, corners: Any) -> pv.PolyData:
    """Return a mesh of such polygons."""
    mesh = pv.PolyData()
    mesh.points = points
    mesh.SetPolys(cells(corners))
    return mesh


class MeshActor:
    """A mesh that is made once and then only changed. Translucent ones are drawn in the order that they were made."""

    def __init__(self, renderer: vtkRenderer, mesh: pv.PolyData, is_translucent: bool = True) -> None:
        self.mesh = mesh
        if mesh.GetPoints() is None:
            mesh.SetPoints(vtkPoints())
        self.mapper: Any = vtkPolyDataMapper()
        self.mapper.SetInputData(mesh)
        self.mapper.SetColorModeToDirectScalars()
        self.mapper.SetVBOShiftScaleMethod(0)
        self.actor = vtkActor()
        self.actor.SetMapper(self.mapper)
        self.actor.SetForceTranslucent(is_translucent)
        self.actor.SetVisibility(False)
        self._placement = vtkMatrix4x4()
        self.actor.SetUserMatrix(self._placement)
        self.look = self.actor.GetProperty()
        self.uniforms: Any = self.actor.GetShaderProperty().GetFragmentCustomUniforms()
        renderer.AddActor(self.actor)

    def shade(self, code: str, declarations: str = "") -> None:
        """Append GLSL to VTK's own fragment shader."""
        shaders = self.actor.GetShaderProperty()
        for tag, text in (("//VTK::Coincident::Impl", code), ("//VTK::Coincident::Dec", declarations)):
            shaders.AddFragmentShaderReplacement(tag, True, f"{text}\n{tag}", False)

    def pass_on(self, name: str) -> None:
        """Give the fragment shader a point array of four components, as `NAMEVSOutput`."""
        self.mapper.MapDataArrayToVertexAttribute(name, name, 0, -1)
        shaders = self.actor.GetShaderProperty()
        for tag, text in (
            ("//VTK::Normal::Dec", f"in vec4 {name}; out vec4 {name}VSOutput;"),
            ("//VTK::Normal::Impl", f"{name}VSOutput = {name};"),
        ):
            shaders.AddVertexShaderReplacement(tag, True, f"{tag}\n{text}", False)

    def set_points(self, points: Array) -> None:
        """PyVista's own setter checks so much that it would cost more than the drawing."""
        self.mesh.GetPoints().SetData(vtk_array(points))
        self.mesh.Modified()

    def set_colours(self, rgba: Array) -> None:
        """Colour each point, with shares from 0 to 1."""
        self.mesh.GetPointData().SetScalars(vtk_array(np.clip(rgba, 0, 1) * 255 + 0.5, "colours", np.uint8))

    def place(self, linear: Array, centre: Array) -> None:
        """Show the mesh under a linear map, about a centre."""
        matrix = np.eye(4)
        matrix[:3, :3], matrix[:3, 3] = linear, centre
        self._placement.DeepCopy(matrix.ravel().tolist())
        self.actor.SetVisibility(True)
