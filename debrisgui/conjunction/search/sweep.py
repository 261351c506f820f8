"""The filters, run over a part of the window. Parts are independent, so threads or a cluster can share them."""

import math
from typing import Any, NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, Indices, kernel
from debrisgui.conjunction.search.conics import CONIC, fit_conic, widen
from debrisgui.conjunction.search.flights import Bodies, OrbitSet
from debrisgui.conjunction.search.minima import add_minima
from debrisgui.conjunction.search.pairs import MOST_WINDOWS, columns_of, mark_pairs, meeting_windows
from debrisgui.orbits.near_earth import RADIUS_M

# Fitting a body's conic costs as much as this many tests of a pair. Longer segments save the first, and let more
# pairs through.
_TESTS_PER_FIT = 100
_TESTS_PER_PART = 6e7  # about a tenth of a second
_SEGMENTS_S = ((0.05, 6 * 3600.0), (0.5, 3 * 3600.0), (math.inf, 5400.0))  # by the tests' share of the cost


class Reach(NamedTuple):
    """Pairs are wanted within `distance_m`, and so within `radial_m` of each other's radius."""

    distance_m: float
    radial_m: float


class Tube(NamedTuple):
    """How far a primary may be moved along its orbit, and off it."""

    along_m: float
    off_m: float


class Part(NamedTuple):
    """The segments between `edges_s`. With no `primaries`, every pair is wanted. `shares` is which, of how many."""

    flights: OrbitSet
    primaries: Indices
    edges_s: Array
    reach: Reach
    shares: tuple[int, int] = (0, 1)
    tube: Tube | None = None


def parts_of(flights: OrbitSet, primaries: Indices, reach: Reach, tube: Tube | None = None) -> list[Part]:
    """The whole search, in parts that each take a fraction of a second."""
    bodies = max(len(flights.bodies), 1)
    tests_each = len(primaries) or bodies / 6  # sorting by height leaves about a third of the pairs
    segment_s = next(length_s for share, length_s in _SEGMENTS_S if tests_each < share * _TESTS_PER_FIT)
    edges_s = np.linspace(0.0, flights.span_s, math.ceil(flights.span_s / segment_s) + 1)
    cost = bodies * (tests_each * segment_s / 5400 + _TESTS_PER_FIT * segment_s / 1800) / _TESTS_PER_PART
    segments, shares = max(int(1 / cost), 1), max(round(cost * tests_each / (tests_each + _TESTS_PER_FIT) / 2), 1)
    return [
        Part(flights, primaries, edges_s[first : first + segments + 1], reach, (share, shares), tube)
        for first in range(0, len(edges_s) - 1, segments)
        for share in range(shares)
    ]


@kernel
def _fit_segment(conics: Bodies, bodies: Bodies, knots: Array, begin_s: float, end_s: float) -> Indices:
    """Fit the conic of each body that is still in orbit, and return those bodies."""
    flying, count = np.empty(len(bodies), np.intp), 0
    for index in range(len(bodies)):
        if bodies[index].until_s > begin_s:
            fit_conic(conics[index], bodies[index], knots, begin_s, end_s)
            flying[count], count = index, count + 1
    return flying[:count]


@kernel
def _windows(
    conics: Bodies, flying: Indices, primaries: Indices, shares: tuple[int, int], reach: Reach, half_s: float
) -> Array:
    """Rows of the two bodies and a window of `meeting_windows`, for each pair that passes the tests of a segment."""
    distance, radial = reach.distance_m / RADIUS_M, reach.radial_m / RADIUS_M
    lows = np.array([conics[index].low for index in flying])
    if not len(primaries):  # by height, so that the bodies which one can reach are in a run
        by_height = np.argsort(lows)
        flying, lows = flying[by_height], lows[by_height]
    columns, marks = columns_of(conics, flying, half_s), np.zeros(len(flying) + 8, np.uint8)
    words, windows = marks[: len(marks) // 8 * 8].view(np.uint64), np.empty((MOST_WINDOWS, 4))
    found, count = np.empty((4096, 6)), 0
    for turn in range(shares[0], len(primaries) or len(flying), shares[1]):
        if len(primaries):
            place, begin, end = np.searchsorted(flying, primaries[turn]), 0, len(flying)
            if place == len(flying) or flying[place] != primaries[turn]:
                continue
        else:
            place, begin, end = turn, turn + 1, np.searchsorted(lows, conics[flying[turn]].high + radial, "right")
        if end <= begin:
            continue
        mark_pairs(columns[:, place].copy(), columns, begin, distance, radial, marks[: end - begin])
        own = conics[flying[place]]
        for word in range((end - begin + 7) // 8):
            if not words[word]:  # eight pairs at once, nearly all of which are ruled out
                continue
            for offset in range(8 * word, min(8 * word + 8, end - begin)):
                if not marks[offset] or begin + offset == place:
                    continue
                other = flying[begin + offset]
                for window in range(meeting_windows(own, conics[other], distance, radial, half_s, windows)):
                    if count == len(found):
                        found = np.concatenate((found, found))
                    found[count, 0], found[count, 1] = flying[place], other
                    for field in range(4):
                        found[count, 2 + field] = windows[window, field]
                    count += 1
    return found[:count]


@kernel
def _minima(bodies: Bodies, knots: Array, windows: Array, step_s: float, reach_m: float, either_way: bool) -> Array:
    """Each `Minimum` in some windows. With `either_way`, a pair is put in the order of its bodies."""
    found = [(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)][:0]
    for row in range(len(windows)):
        first, second = int(windows[row, 0]), int(windows[row, 1])
        pair = (second, first) if either_way and second < first else (first, second)
        add_minima(bodies, knots, pair, (windows[row, 2], windows[row, 3]), step_s, reach_m, found)
    rows = np.empty((len(found), 6))
    for row in range(len(found)):
        for field in range(6):
            rows[row, field] = found[row][field]
    return rows


def windows_of(part: Part) -> Array:
    """Rows of two bodies, a span in which they may meet, and each one's time at the crossing of their orbits."""
    conics: Any = np.zeros(len(part.flights.bodies), CONIC)
    found = []
    for begin_s, end_s in zip(part.edges_s[:-1].tolist(), part.edges_s[1:].tolist(), strict=True):
        flying, half_s = (
            _fit_segment(conics, part.flights.bodies, part.flights.knots, begin_s, end_s),
            (end_s - begin_s) / 2,
        )
        if part.tube:
            for primary in np.intersect1d(part.primaries, flying).tolist():
                widen(conics[primary], *part.tube, half_s)
        found.append(_windows(conics, flying, part.primaries, part.shares, part.reach, half_s))
        found[-1][:, 2:] += begin_s + half_s
    return np.concatenate(found)


def minima_in(flights: OrbitSet, windows: Array, reach_m: float, either_way: bool = False) -> Array:
    """A row for each `Minimum` in some windows. One near the edge of a window may come twice."""
    return _minima(flights.bodies, flights.knots, windows, flights.step_s, reach_m, either_way)


def minima_of(part: Part) -> Array:
    """The minima of a part."""
    return minima_in(part.flights, windows_of(part), part.reach.distance_m, not len(part.primaries))
