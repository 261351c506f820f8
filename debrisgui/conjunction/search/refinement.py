"""From the filters' minima to approaches, on each object's own trajectory: the `sgp4` package for an element set."""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, Indices, Mask, norm
from debrisgui.orbits.trajectory import Trajectory

CO_ORBITING_M_S = 10.0
_MOST_ROUNDS = 24
_LONGEST_STEP_S = 120.0
_SETTLED_M = 0.02  # of relative motion, which is more than rounding a time to the microsecond gives
_EDGE_S = 1e-3


class Approaches(NamedTuple):
    """Pairs of bodies (n × 2), their times of closest approach, and their states then (n × 2 × 6).

    `passes` counts the slow approaches of a docked or co-orbiting pair, of which this is the closest.
    """

    pairs: Indices
    times_s: Array
    states: Array
    passes: Indices

    def take(self, rows: Indices | Mask | slice) -> "Approaches":
        """Some of them."""
        return Approaches._make(column[rows] for column in self)

    @property
    def relative(self) -> Array:
        """The second body's state less the first's."""
        return self.states[:, 1] - self.states[:, 0]


def distinct(minima: Array) -> Array:
    """The rows of `minima_of`, each once, in the order of their pairs."""
    ordered = minima[np.lexsort(minima[:, 2::-1].T)]
    return np.asarray(ordered[np.diff(ordered[:, :3], axis=0, prepend=-1).any(axis=1)])


def states_of(orbit_of: Callable[[int], Trajectory], bodies: Indices, times_s: Array) -> Array:
    """The states (n × k × 6) of each of n bodies at its own k times, with one call for each trajectory."""
    order = np.argsort(bodies, kind="stable")
    edges, count = np.flatnonzero(np.diff(bodies[order], prepend=-1, append=-1)), times_s.shape[1]
    flat_s, states = times_s[order].ravel(), np.empty((*times_s.shape, 6))
    if len(bodies):
        runs = zip(bodies[order[edges[:-1]]].tolist(), pairwise((edges * count).tolist()), strict=True)
        states[order] = np.concatenate([orbit_of(body).at(flat_s[a:b]) for body, (a, b) in runs]).reshape(-1, count, 6)
    return states


def refined(
    orbit_of: Callable[[int], Trajectory], pairs: Indices, near_s: Array, speeds_m_s: Array, ends_s: Array
) -> Approaches:
    """The minimum of each pair's distance that is nearest a time, to the microsecond, between 0 and its end.

    It follows parabolas through the squared distance itself: SGP4's velocity is not quite the rate of its position.
    """
    times_s, states = near_s.round(6), np.empty((len(pairs), 2, 6))
    widths_s, moving = np.clip(100 / np.maximum(speeds_m_s, 1e-3), 0.01, 20.0), np.arange(len(pairs))
    for number in range(1, _MOST_ROUNDS + 1):
        around_s = times_s[moving, None] + widths_s[moving, None] * [-1, 0, 1]
        sampled = states_of(orbit_of, pairs[moving].ravel(), np.repeat(around_s, 2, axis=0)).reshape(-1, 2, 3, 6)
        states[moving] = sampled[:, :, 1]
        before, middle, after = norm(sampled[:, 1, :, :3] - sampled[:, 0, :, :3]).T ** 2
        steps_s = widths_s[moving] * (before - after) / np.maximum(2 * (before - 2 * middle + after), 1e-12)
        steps_s = np.clip(np.nan_to_num(steps_s), -_LONGEST_STEP_S, _LONGEST_STEP_S)
        better_s = np.clip(times_s[moving] + steps_s, 0.0, ends_s[moving]).round(6)
        unsettled = np.abs(better_s - times_s[moving]) * speeds_m_s[moving] > _SETTLED_M
        moving = moving[unsettled]
        if not len(moving) or number == _MOST_ROUNDS:
            break
        times_s[moving] = better_s[unsettled]
    return Approaches(pairs, times_s, states, np.zeros(len(pairs), np.intp))


def grouped(found: Approaches, ends_s: Array) -> Approaches:
    """The rows of a table. A pair's slow approaches become one, and one at the window's edge stands only if alone."""
    distances_m, speeds_m_s = norm(found.relative[:, :3]), norm(found.relative[:, 3:])
    _, pair = np.unique(found.pairs[:, 0] * (found.pairs.max(initial=0) + 1) + found.pairs[:, 1], return_inverse=True)
    slow = speeds_m_s < CO_ORBITING_M_S
    at_edge = ~slow & (np.minimum(found.times_s, ends_s - found.times_s) < _EDGE_S)
    kept = ~slow & ~(at_edge & np.isin(pair, pair[~at_edge]))

    by_time = np.lexsort((found.times_s, pair))  # two nodes of a flat minimum can lead to the same one
    kept[by_time[1:][(np.diff(pair[by_time]) == 0) & (np.diff(found.times_s[by_time]) < 1.0)]] = False
    closest = np.flatnonzero(slow)[np.lexsort((distances_m[slow], pair[slow]))]
    _, firsts, counts = np.unique(pair[closest], return_index=True, return_counts=True)
    passes = np.zeros(len(pair), np.intp)
    kept[closest[firsts]], passes[closest[firsts]] = True, counts
    return found._replace(passes=passes).take(kept)
