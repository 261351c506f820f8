"""Camera poses, and smooth moves between them."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation, Slerp
from vtkmodules.vtkRenderingCore import vtkRenderer

from debrisgui.common.numeric import Array, norm
from debrisgui.orbits.frames import triad
from debrisgui.scene.drawing.actors import pixel_ratio

_HEAD_PX, _LEGEND_PX = 68, 56


class Pose(NamedTuple):
    """`back` points from the focus to the camera. `half_height` sets the zoom of a parallel projection."""

    focus: Array
    back: Array
    up: Array
    distance: float
    half_height: float = 1.0

    def axes(self) -> Array:
        return triad(self.back, self.up)


def pose_of(renderer: vtkRenderer) -> Pose:
    """Where the renderer's camera is now."""
    camera = renderer.GetActiveCamera()
    focus = np.array(camera.GetFocalPoint())
    back = camera.GetPosition() - focus
    return Pose(focus, back, np.array(camera.GetViewUp()), float(norm(back)), camera.GetParallelScale())


def set_pose(renderer: vtkRenderer, pose: Pose) -> None:
    """Put the renderer's camera there."""
    back, up, _ = pose.axes()
    camera = renderer.GetActiveCamera()
    camera.SetFocalPoint(*pose.focus)
    camera.SetPosition(*(pose.focus + back * pose.distance))
    camera.SetViewUp(*up)
    camera.SetParallelScale(pose.half_height)
    renderer.ResetCameraClippingRange()


def eased(share: float) -> float:
    """From 0 to 1, starting and ending at rest."""
    return share * share * (3 - 2 * share)


def fitted(renderer: vtkRenderer, points: Array, back: Array, up: Array) -> Pose:
    """The parallel view from `back` that holds the points, with room for the text above and below them."""
    axes = triad(back, up)
    seen = points @ axes.T
    low, high = seen.min(axis=0), seen.max(axis=0)
    half = np.maximum((high - low) / 2, 0.01)
    height_px = max(renderer.GetSize()[1], 1) / pixel_ratio(renderer)
    room = min(max(1 - (_HEAD_PX + _LEGEND_PX) / height_px, 0.5), 0.75)  # the share of the height that is free
    half_height = max(half[1] / room, 1.3 * half[2] / aspect(renderer))
    focus = (low + high) / 2 @ axes + (_HEAD_PX - _LEGEND_PX) / height_px * half_height * axes[1]
    return Pose(focus, back, up, 20 * float(half.max() + 1), half_height)


def between(first: Pose, second: Pose, share: float) -> Pose:
    """The pose part-way from one to the other, easing in and out."""
    x = eased(share)
    back, up, _ = Slerp([0, 1], Rotation.from_matrix(np.array([first.axes(), second.axes()])))(x).as_matrix()
    return Pose(
        first.focus + x * (second.focus - first.focus),
        back,
        up,
        first.distance ** (1 - x) * second.distance**x,
        first.half_height ** (1 - x) * second.half_height**x,
    )


def aspect(renderer: vtkRenderer) -> float:
    """The view's width over its height."""
    width, height = renderer.GetSize()
    return max(width, 1) / max(height, 1)
