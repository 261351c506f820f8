"""Every approach of many objects to one primary, through filters that can only keep too much.

1. Altitude band: the primary must be within the object's range of radii.
2. Orbit plane: the primary must be near the object's plane, which is twice an orbit unless they are coplanar.
3. Bounded skipping: one SGP4 state rules out a whole span if no possible acceleration could close the gap.

What is left is refined on the reference SGP4.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from debrisgui.conjunction.approach import GRID_S, most_acceleration_m_s2, refine, sampled_minima
from debrisgui.conjunction.survey import Survey
from debrisgui.numeric import Array, Indices, dense, kernel, norm
from debrisgui.orbits.elements import Sgp4Orbit
from debrisgui.orbits.trajectory import Trajectory

CO_ORBITING_M_S = 10.0
_LONGEST_SPAN = 8  # grid cells ruled out by one state
_SAG_M = 10.0 * GRID_S**2 / 8  # how far gravity bends a path from its chord within a cell


class Approach(NamedTuple):
    """`passes` counts the slow approaches of a docked or co-orbiting object, of which this is the closest."""

    secondary: int
    time_s: float
    passes: int = 0


@kernel
def _near_plane(path_m: Array, step_s: float, objects: Survey, reach_m: float, spans: Indices) -> int:
    """Fill `spans` with (object, first node, last node) where filters 1 and 2 pass; returns how many there are."""
    cells, knot_s, count = len(path_m) - 1, objects.knots_s[1], 0
    radii_m, stride_m = np.empty(cells + 1), 0.0
    for node in range(cells + 1):
        radii_m[node] = math.sqrt(path_m[node, 0] ** 2 + path_m[node, 1] ** 2 + path_m[node, 2] ** 2)
        stride_m = max(stride_m, math.sqrt(((path_m[node] - path_m[max(node - 1, 0)]) ** 2).sum()))
    lowest_m, highest_m = radii_m.min(), radii_m.max()
    stride_m = 1.02 * stride_m + 3e-6 * step_s * highest_m  # the plane turns too, by under 15° a day
    for body in range(len(objects.alive)):
        low_m, high_m = objects.low_m[body] - reach_m, objects.high_m[body] + reach_m
        if objects.alive[body] == 0 or low_m > highest_m or high_m < lowest_m:
            continue
        widest_m = reach_m + objects.tilt_rad[body].max() * highest_m
        cell, extending = 0, False
        while cell < cells:
            knot = min(int(cell * step_s / knot_s), len(objects.knots_s) - 2)
            if knot >= objects.alive[body]:
                break
            share, before, after = cell * step_s / knot_s - knot, 0.0, 0.0
            for axis in range(3):
                normal = objects.normals[body, knot, axis] * (1 - share) + objects.normals[body, knot + 1, axis] * share
                before += normal * path_m[cell, axis]
                after += normal * path_m[cell + 1, axis]
            inner_m, outer_m = min(radii_m[cell], radii_m[cell + 1]), max(radii_m[cell], radii_m[cell + 1])
            off_m = 0.0 if before * after <= 0 else min(abs(before), abs(after))
            if off_m > reach_m + objects.tilt_rad[body, knot] * outer_m or inner_m > high_m or outer_m < low_m:
                cell += 1 + int(max(abs(after) - widest_m, 0.0) / stride_m)
                extending = False
                continue
            if extending and count <= len(spans) and cell - spans[count - 1, 1] < _LONGEST_SPAN:
                spans[count - 1, 2] = cell + 1
            else:
                if count < len(spans):
                    spans[count, 0], spans[count, 1], spans[count, 2] = body, cell, cell + 1
                count += 1
            cell, extending = cell + 1, True
    return count


@kernel
def _could_meet(
    relative: Array, spans: Indices, nodes: Indices, step_s: float, reach_m: float, slack_m_s: Array
) -> Array:
    """1 for each span in which the relative state at its node leaves room for an approach."""
    out = np.empty(len(spans))
    for row in range(len(spans)):
        x, y, z, vx, vy, vz = relative[row]
        early_s, late_s = (spans[row, 1] - nodes[row]) * step_s, (spans[row, 2] - nodes[row]) * step_s
        speed2, longest_s = vx * vx + vy * vy + vz * vz, max(-early_s, late_s)
        time_s = min(max(-(x * vx + y * vy + z * vz) / (speed2 + 1e-300), early_s), late_s)
        straight_m = math.sqrt((x + vx * time_s) ** 2 + (y + vy * time_s) ** 2 + (z + vz * time_s) ** 2)
        farthest_m = 1.3 * (math.sqrt(x * x + y * y + z * z) + math.sqrt(speed2) * longest_s)
        bent_m = most_acceleration_m_s2(farthest_m) * longest_s**2 / 2 + slack_m_s[spans[row, 0]] * longest_s
        out[row] = not straight_m - bent_m > reach_m  # a state that SGP4 cannot give rules nothing out
    return out


def _surviving_cells(
    path: Array, times_s: Array, orbits: Sequence[Sgp4Orbit], objects: Survey, threshold_m: float
) -> Indices:
    """(object, cell) for each grid cell that no filter rules out, in order."""
    spans = np.empty((300 * len(orbits), 3), np.intp)
    while (count := _near_plane(dense(path[:, :3]), times_s[1], objects, threshold_m + _SAG_M, spans)) > len(spans):
        spans = np.empty((count, 3), np.intp)
    spans, kept = spans[:count], [np.empty((0, 2), np.intp)]
    while len(spans):
        nodes = (spans[:, 1] + spans[:, 2]) // 2
        states, at_s = np.empty((len(spans), 6)), times_s[nodes]
        edges = np.flatnonzero(np.diff(spans[:, 0], prepend=-1, append=-1)).tolist()
        for begin, end in pairwise(edges):
            _, states[begin:end, :3], states[begin:end, 3:] = orbits[spans[begin, 0]].raw_km(at_s[begin:end])
        keep = (
            _could_meet(states * 1e3 - path[nodes], spans, nodes, times_s[1], threshold_m, objects.speed_slack_m_s) > 0
        )
        single = spans[:, 2] - spans[:, 1] == 1
        kept.append(spans[keep & single, :2])
        spans = np.repeat(spans[keep & ~single], 2, axis=0)
        spans[::2, 2] = spans[1::2, 1] = nodes[keep & ~single]
    return np.unique(np.concatenate(kept), axis=0)


def _refined(
    primary: Trajectory,
    secondary: Trajectory,
    index: int,
    cells: Indices,
    path: Array,
    times_s: Array,
    threshold_m: float,
) -> Iterator[Approach]:
    last = len(times_s) - 1
    fast, at_edge, slow = list[Approach](), list[Approach](), []
    for run in np.split(cells, np.flatnonzero(np.diff(cells) > 3) + 1):
        nodes = np.arange(max(run[0] - 1, 0), min(run[-1] + 2, last) + 1)
        relative = np.nan_to_num(secondary.at(times_s[nodes]) - path[nodes], nan=1e9)
        for floor_m, sample in sampled_minima(relative[:, :3], times_s[1]):
            node = nodes[sample]
            if floor_m > threshold_m or (sample in (0, len(nodes) - 1) and node not in (0, last)):
                continue
            bracket_s = times_s[max(node - 1, 0)], times_s[min(node + 1, last)]
            distance_m, speed_m_s = norm(relative[sample].reshape(2, 3))
            if speed_m_s < 0.8 * CO_ORBITING_M_S and distance_m < threshold_m:
                slow.append((distance_m, bracket_s))  # there may be hundreds; only the closest is refined
                continue
            time_s, miss_m = refine(primary, secondary, *bracket_s)
            speed_m_s = norm(np.diff([each.at(np.array([time_s]))[0, 3:] for each in (primary, secondary)], axis=0))[0]
            if miss_m <= threshold_m and speed_m_s < CO_ORBITING_M_S:
                slow.append((miss_m, bracket_s))
            elif miss_m <= threshold_m and np.isfinite(speed_m_s):
                (at_edge if min(time_s, times_s[-1] - time_s) < 1e-3 else fast).append(Approach(index, time_s))
    if slow:
        closest = min(
            (refine(primary, secondary, *bracket_s) for _, bracket_s in sorted(slow)[:5]), key=lambda each: each[1]
        )
        yield Approach(index, closest[0], len(slow))
    yield from fast or ([] if slow else at_edge)


def screen_one(
    primary: Trajectory, primary_id: str, orbits: Sequence[Sgp4Orbit], objects: Survey, threshold_m: float
) -> Iterator[Approach]:
    """The approaches to `primary` within the survey's window, or until it decays."""
    times_s = np.linspace(0.0, objects.knots_s[-1], max(math.ceil(objects.knots_s[-1] / GRID_S), 2) + 1)
    path = primary.at(times_s)
    flying = int(np.logical_and.accumulate(np.isfinite(path[:, 0])).sum())
    if flying < 3:
        return
    others = np.array([each.elements.id != primary_id for each in orbits])
    cells = _surviving_cells(
        path[:flying], times_s[:flying], orbits, objects._replace(alive=objects.alive * others), threshold_m
    )
    for group in np.split(cells, np.flatnonzero(np.diff(cells[:, 0])) + 1) if len(cells) else ():
        index = int(group[0, 0])
        yield from _refined(primary, orbits[index], index, group[:, 1], path[:flying], times_s[:flying], threshold_m)
