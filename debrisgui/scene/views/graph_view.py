"""What the Uncertainty and Drift views share: offsets from an orbit on three axes, each with a scale of its own."""

from collections.abc import Sequence

import numpy as np

from debrisgui.common.numeric import Array
from debrisgui.orbits.constants import EARTH_RADIUS_M
from debrisgui.scene.drawing.camera import HALF_HEIGHT, Camera, looking, rotation, rtn_of
from debrisgui.scene.drawing.canvas import Canvas
from debrisgui.scene.drawing.rulers import Axis, draw_rulers, round_factors
from debrisgui.scene.views.backdrop import Daylight, draw_sky, pitch_to_horizon
from debrisgui.scene.views.shots import Rig

GRAPH_RIG = Rig(looking(np.array([0.22, 0.2, 1.0]), np.array([0.0, 1.0, 0.0])))
FROM_RTN = np.array([[0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, -1.0]])
"""From RTN to a graph's axes, which run ahead, up and to the right."""
_NAMES = (("behind", "ahead"), ("below", "above"), ("to the left", "to the right"))
_SHARES = np.array([1.0, 0.3, 0.2])  # of the longest extent: what each axis is stretched to fill
_MOST_STRETCH = 1000.0
_HALF_VIEW = np.array([0.8, 0.5])


def box_round(points_m: Array) -> Array:
    """Return the least and greatest corners of the box that holds some points and the origin."""
    return np.array([np.minimum(points_m.min(axis=0), 0.0), np.maximum(points_m.max(axis=0), 0.0)])


def draw_graph(
    canvas: Canvas, rig: Rig, box_m: Array, stretch: float, state: Array, daylight: Daylight
) -> tuple[Array, str]:
    """Aim the camera at a box, and draw its axes over the Earth as it is at a state. Return the scale, and its words.

    `stretch` runs from 1, with thin axes stretched, to 0, true scale. The scale is the map from metres to the scene.
    """
    spans_m = np.ptp(box_m, axis=0)
    longest_m = max(float(spans_m.max()), 1e-3)
    # An axis with next to nothing on it is not blown up to show rounding errors.
    extents_m = np.maximum(spans_m, longest_m * _SHARES / _MOST_STRETCH)
    extents_m[2] = max(extents_m[2], extents_m[1] * _SHARES[2] / _SHARES[1] / 10)
    box_m = box_m + np.outer([-0.5, 0.5], extents_m - spans_m)
    factors = round_factors(_SHARES * longest_m / extents_m) ** stretch
    matrix = np.diag(factors) / longest_m
    corners = np.stack(np.meshgrid(*box_m.T), axis=-1).reshape(-1, 3) @ matrix
    seen = (corners - corners.mean(axis=0)) @ GRAPH_RIG.axes.T
    distance = float((np.abs(seen[:, :2]) / (_HALF_VIEW * [canvas.aspect, 1] * HALF_HEIGHT) + seen[:, 2:]).max())
    canvas.camera = canvas.camera._replace(eye=rig.eye(corners.mean(axis=0), distance / rig.zoom), axes=rig.axes)

    to_space = FROM_RTN @ rtn_of(state)
    axes = rig.axes @ to_space
    place_m = state[:3] * max(1.02 * EARTH_RADIUS_M / np.linalg.norm(state[:3]), 1.0)
    pitch_rad = pitch_to_horizon(place_m, GRAPH_RIG.axes[2] @ to_space) - 0.09
    draw_sky(canvas, Camera(place_m, axes @ rotation(axes[0], -pitch_rad).T, canvas.camera.focal_px), daylight, 0.4)
    draw_rulers(canvas, np.zeros(3), matrix, list(map(Axis, np.eye(3), *box_m, _NAMES)))
    return matrix, _stretch_words(factors)


def _stretch_words(factors: Sequence[float] | Array) -> str:
    names = "along-track", "radial", "cross-track"
    words = ", ".join(
        f"{name} scale ×{factor:,.0f}" for name, factor in zip(names, factors, strict=True) if factor >= 1.5
    )
    return f"{words.capitalize() or 'True scale'}."
