"""Antialiased lines and dots, all in one actor.

Multisampling would cost a software renderer most of its frame rate. So each segment and each dot is a quad that faces
the camera, and a shader fades it out over its last pixel.
"""

import numpy as np
import pyvista as pv
from vtkmodules.vtkRenderingCore import vtkRenderer

from debrisgui.common.numeric import Array, norm, unit
from debrisgui.scene.drawing.meshes import MeshActor, cells, vtk_array

# `shape` holds a fragment's offset from the middle, the radius, and the width of the edge, all in pixels.
_EDGE = (
    "gl_FragData[0].a *= smoothstep(0.0, 1.0, (shapeVSOutput.z - length(shapeVSOutput.xy)) / shapeVSOutput.w + 0.5);"
)
_CORNERS = np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])
_SIDES = np.array([-1.0, -1.0, 1.0, 1.0])[:, None]
_BLOCK = 256  # quads are added in blocks, so that the cells seldom change
_EDGE_PX = 1.5


class Strokes:
    """Collects the strokes of a frame, in pixels from the middle of the view. Later ones cover earlier ones."""

    def __init__(self, renderer: vtkRenderer) -> None:
        self._actor = MeshActor(renderer, pv.PolyData())
        self._actor.look.LightingOff()
        self._actor.pass_on("shape")
        self._actor.shade(_EDGE, "in vec4 shapeVSOutput;")
        self._quads: list[Array] = []  # each corner's x and y, its shape, and its RGBA
        self._capacity = 0

    def lines(self, points_px: Array, rgba: Array, width_px: Array | float, blur_px: Array | float = 0.0) -> None:
        """Add polylines (… × points × 2). `rgba`, the width and the blur may differ from point to point."""
        steps = unit(points_px[..., 1:, :] - points_px[..., :-1, :])
        steps[np.isnan(steps)] = 0.0
        ends = np.zeros_like(steps[..., :1, :])
        along = unit(np.concatenate([steps, ends], axis=-2) + np.concatenate([ends, steps], axis=-2))
        nodes = np.empty((*points_px.shape[:-1], 12))
        nodes[..., :2], nodes[..., 6:10], nodes[..., 10:] = points_px, rgba, along[..., ::-1] * [-1.0, 1.0]
        nodes[..., 3], nodes[..., 4], nodes[..., 5] = 0.0, width_px / 2, _EDGE_PX + blur_px
        nodes[..., 2] = nodes[..., 4] + nodes[..., 5] / 2
        first, second = nodes[..., :-1, :].reshape(-1, 12), nodes[..., 1:, :].reshape(-1, 12)
        quads = np.stack([first, second, second, first], axis=1)
        quads[..., 2:3] *= _SIDES
        quads[..., :2] += quads[..., 10:] * quads[..., 2:3]
        self._quads.append(quads[..., :10])

    def dots(self, points_px: Array, rgba: Array, size_px: Array | float, blur_px: float = 0.0) -> None:
        """Add discs (points × 2) of a diameter."""
        quads = np.empty((len(points_px), 4, 10))
        quads[..., 4], quads[..., 5] = np.reshape(size_px, (-1, 1)) / 2, _EDGE_PX + blur_px
        quads[..., 2:4] = _CORNERS * (quads[..., 4:5] + quads[..., 5:6] / 2)
        quads[..., :2], quads[..., 6:] = points_px[:, None] + quads[..., 2:4], rgba.reshape(-1, 1, 4)
        self._quads.append(quads)

    def flush(self, focal_px: float, reach_px: float) -> None:
        """Hand the frame's strokes to VTK, on the plane where a unit is a pixel. Those out of sight are dropped."""
        quads, self._quads = np.concatenate([np.zeros((0, 4, 10)), *self._quads]), []
        is_near = norm(quads[:, 0, :2]) < reach_px + norm(quads[:, 0, :2] - quads[:, 2, :2])  # NaN is not
        quads = quads[is_near & (quads[:, 0, 9] + quads[:, 1, 9] > 0.01)]
        actor = self._actor
        actor.actor.SetVisibility(len(quads) > 0)
        if not len(quads):
            return
        if not len(quads) <= self._capacity <= len(quads) + 4 * _BLOCK:
            self._capacity = _BLOCK * (len(quads) // _BLOCK + 1)
            corners = 4 * np.arange(self._capacity)[:, None] + [0, 1, 2, 0, 2, 3]
            actor.mesh.SetPolys(cells(corners.reshape(-1, 3)))
        corners_px = np.zeros((4 * self._capacity, 10))
        corners_px[: 4 * len(quads)] = quads.reshape(-1, 10)
        actor.set_points(np.column_stack([corners_px[:, :2], np.full(len(corners_px), -focal_px)]))
        actor.mesh.GetPointData().AddArray(vtk_array(corners_px[:, 2:6], "shape"))
        actor.set_colours(corners_px[:, 6:])


class Specks:
    """Tens of thousands of points, too many and too small to be worth a quad each."""

    def __init__(self, renderer: vtkRenderer) -> None:
        self._actor = MeshActor(renderer, pv.PolyData())
        self._actor.look.LightingOff()
        self._count = 0

    def hide(self) -> None:
        """Draw none."""
        self._actor.actor.SetVisibility(False)

    def show(self, points_px: Array, rgba: Array, size_px: float, focal_px: float) -> None:
        """Draw the points, but for those that are NaN."""
        actor = self._actor
        if len(points_px) != self._count:
            self._count = len(points_px)
            actor.mesh.verts = np.append(self._count, np.arange(self._count))
        actor.set_points(np.column_stack([np.nan_to_num(points_px, nan=1e6), np.full(self._count, -focal_px)]))
        actor.set_colours(rgba)
        actor.look.SetPointSize(size_px)
        actor.actor.SetVisibility(self._count > 0)
