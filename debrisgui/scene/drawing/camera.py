"""A pinhole camera in double precision.

A scene spans nine orders of magnitude, from the globe to a hard-body radius, and VTK draws in single precision. So
VTK's own camera stays at the origin, and everything is handed to it in this camera's axes.
"""

import math
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, norm, unit

HALF_HEIGHT = math.tan(math.radians(17))
"""Half the height of a perspective view, at a distance of 1."""
RING_POINTS = 73
"""How many points a closed ring has, with the first repeated."""


def axes_from(first: Array, second: Array) -> Array:
    """Return unit axes as rows: along `first`, towards `second`, and normal to both. For a state, these are RTN."""
    if first.ndim == 1:  # a frame needs a dozen of these, and plain floats are five times as quick
        (a, b, c), (d, e, f) = first.tolist(), second.tolist()
        g, h, i = b * f - c * e, c * d - a * f, a * e - b * d
        return unit(np.array([[a, b, c], [h * c - i * b, i * a - g * c, g * b - h * a], [g, h, i]]))
    x = unit(first)
    y = unit(second - np.sum(second * x, axis=-1, keepdims=True) * x)
    return np.stack([x, y, x[..., [1, 2, 0]] * y[..., [2, 0, 1]] - x[..., [2, 0, 1]] * y[..., [1, 2, 0]]], axis=-2)


def rtn_of(states: Array) -> Array:
    """Return the RTN axes of each state, with no compiled kernel."""
    return axes_from(states[..., :3], states[..., 3:])


def looking(back: Array, up: Array) -> Array:
    """Return the right, up and back axes of a camera that stands along `back` from its subject."""
    return np.asarray(axes_from(back, up)[..., [2, 1, 0], :] * [[-1.0], [1.0], [1.0]])


def rotation(axis: Array, angle_rad: float) -> Array:
    """Return the matrix that turns a vector about a unit axis (Rodrigues's formula)."""
    x, y, z = axis
    cross = np.array([[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]])
    return np.asarray(np.eye(3) + math.sin(angle_rad) * cross + (1 - math.cos(angle_rad)) * cross @ cross)


def turned_towards(first: Array, second: Array, share: float) -> Array:
    """Return the axes that lie a share of the shortest turn from one set of axes to another."""
    turn = second.T @ first
    angle_rad = math.acos(min(max((np.trace(turn) - 1) / 2, -1.0), 1.0))
    axis = np.linalg.eigh(turn + turn.T)[1][:, 2]
    sense = math.copysign(1.0, axis @ (turn - turn.T)[[2, 0, 1], [1, 2, 0]])
    return np.asarray(first @ rotation(axis, sense * share * angle_rad).T)


def eased(value: float, low: float = 0.0, high: float = 1.0) -> float:
    """Rise from 0 at `low` to 1 at `high`, starting and ending at rest."""
    share = min(max((value - low) / (high - low), 0.0), 1.0)
    return share * share * (3 - 2 * share)


class Camera(NamedTuple):
    """`axes` are its right, up and back. `focal_px` is the length on screen of a unit at a distance of 1."""

    eye: Array
    axes: Array
    focal_px: float

    def seen(self, points: Array) -> Array:
        """Return points in the camera's own axes."""
        return np.asarray((points - self.eye) @ self.axes.T)

    def pixels(self, points: Array) -> Array:
        """Return points in pixels from the middle of the view, with y up. A point behind the camera is NaN."""
        seen = self.seen(points)
        depth = -seen[..., 2:]
        return np.asarray(seen[..., :2] * self.focal_px / np.where(depth > 0.05 * norm(seen)[..., None], depth, np.nan))

    def clearance(self, points: Array, radius: float) -> Array:
        """Return how far the line of sight to each point stays outside a sphere at the origin, in its radii."""
        rays = points - self.eye
        share = np.clip(-(rays @ self.eye) / np.maximum(np.sum(rays * rays, axis=-1), 1e-300), 0, 1)
        return np.asarray(norm(self.eye + share[..., None] * rays) / radius - 1)
