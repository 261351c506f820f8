"""Closest approaches of two trajectories, found in continuous time."""

import math
from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable
from scipy.optimize import minimize_scalar

from debrisgui.common.numeric import Array, norm
from debrisgui.orbits.trajectory import Trajectory

GRID_S = 60.0
_LEAST_CELLS = 32
_NOWHERE_M = 1e12  # the distance at a time when either has no orbit


@register_jitable
def most_acceleration_m_s2(distance_m: Any) -> Any:
    """Two objects accelerate apart by at most twice surface gravity and, when near, by the tide plus drag."""
    return np.minimum(4e-6 * distance_m + 0.02, 20.0)


def least_distances_m(relative_m: Array, step_s: float) -> Array:
    """A lower bound on the distance between each two consecutive samples of a relative position; 0 if one is NaN."""
    begin, chord = relative_m[..., :-1, :], np.diff(relative_m, axis=-2)
    length2 = np.maximum(np.sum(chord * chord, axis=-1), 1e-300)
    share = np.clip(-np.sum(begin * chord, axis=-1) / length2, 0, 1)
    acceleration = most_acceleration_m_s2(norm(begin) + np.sqrt(length2))
    return np.asarray(np.nan_to_num(norm(begin + share[..., None] * chord) - acceleration * step_s**2 / 8))


class Minimum(NamedTuple):
    """A local minimum of the distance between two trajectories."""

    time_s: float
    distance_m: float


def refine(primary: Trajectory, secondary: Trajectory, begin_s: float, end_s: float) -> Minimum:
    """The least distance in a bracket.

    It minimises the distance itself: SGP4's velocity is not quite the derivative of its position.
    """

    def squared_m2(offset_s: float) -> float:
        time_s = begin_s + offset_s
        distance_m = math.dist(primary.position_m(time_s), secondary.position_m(time_s))
        return (_NOWHERE_M if math.isnan(distance_m) else distance_m) ** 2

    best = minimize_scalar(squared_m2, bounds=(0, end_s - begin_s), method="bounded", options={"xatol": 1e-6})
    return Minimum(begin_s + float(best.x), math.sqrt(best.fun))


def sampled_minima(relative_m: Array, step_s: float) -> list[tuple[float, int]]:
    """Each sample nearer than its neighbours, after a lower bound on the distance around it; least first."""
    distance_m = np.pad(np.nan_to_num(norm(relative_m), nan=np.inf), 1, constant_values=np.inf)
    index = np.flatnonzero((distance_m[1:-1] < distance_m[:-2]) & (distance_m[1:-1] <= distance_m[2:]))
    floor_m = np.pad(least_distances_m(relative_m, step_s), 1, constant_values=np.inf)
    return sorted(zip(np.minimum(floor_m[index], floor_m[index + 1]).tolist(), index.tolist(), strict=True))


def brackets(
    primary: Trajectory, secondary: Trajectory, begin_s: float, end_s: float
) -> list[tuple[float, float, float]]:
    """For each minimum of the distance: a lower bound on it, and the times either side of it. Least bound first."""
    assert primary.frame == secondary.frame
    begin_s = max(begin_s, primary.span_s[0], secondary.span_s[0])
    end_s = min(end_s, primary.span_s[1], secondary.span_s[1])
    if end_s <= begin_s:
        return []
    times_s = np.linspace(begin_s, end_s, max(math.ceil((end_s - begin_s) / GRID_S), _LEAST_CELLS) + 1)
    minima = sampled_minima((secondary.at(times_s) - primary.at(times_s))[:, :3], times_s[1] - times_s[0])
    return [
        (floor_m, times_s[max(index - 1, 0)], times_s[min(index + 1, len(times_s) - 1)]) for floor_m, index in minima
    ]


def distance_minima(
    primary: Trajectory, secondary: Trajectory, begin_s: float, end_s: float, threshold_m: float = 0.0
) -> list[Minimum]:
    """Every minimum within the threshold, and at least the closest, in time order."""
    found: list[Minimum] = []
    closest_m = math.inf
    for floor_m, low_s, high_s in brackets(primary, secondary, begin_s, end_s):
        if floor_m > max(threshold_m, closest_m):
            break
        found.append(refine(primary, secondary, low_s, high_s))
        closest_m = min(closest_m, found[-1].distance_m)
    return sorted(
        minimum for minimum in found if minimum.distance_m <= min(max(threshold_m, closest_m), _NOWHERE_M / 2)
    )
