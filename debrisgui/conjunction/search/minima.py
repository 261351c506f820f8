"""The minima of one pair's distance within a span, on the compiled orbits."""

import math
from typing import Any

from debrisgui.common.numeric import Array, kernel
from debrisgui.conjunction.approach import most_acceleration_m_s2
from debrisgui.conjunction.search.flights import error_between_m, relative_at
from debrisgui.orbits.near_earth import State

Minimum = tuple[float, float, float, float, float, float]
"""The two bodies, the grid's node, and the time, distance and speed of the minimum that is next to it."""

_LONGEST_SKIP = 8  # grid cells ruled out by one state
_BRIEF_S = 120.0
_PARABOLA_WIDTHS_S = (60.0, 4.0, 0.25)


@kernel
def _stays_apart(relative: State, early_s: float, late_s: float, reach_m: float, slack_m_s: float) -> bool:
    """Whether no possible acceleration could bring a relative state within reach between two offsets from it."""
    x, y, z, vx, vy, vz = relative
    speed2, longest_s = vx * vx + vy * vy + vz * vz, max(-early_s, late_s)
    time_s = min(max(-(x * vx + y * vy + z * vz) / (speed2 + 1e-300), early_s), late_s)
    straight_m = math.sqrt((x + vx * time_s) ** 2 + (y + vy * time_s) ** 2 + (z + vz * time_s) ** 2)
    farthest_m = 1.3 * (math.sqrt(x * x + y * y + z * z) + math.sqrt(speed2) * longest_s)
    bent_m = most_acceleration_m_s2(farthest_m) * longest_s**2 / 2 + slack_m_s * longest_s
    return bool(straight_m - bent_m > reach_m)  # a state that SGP4 cannot give rules nothing out


@kernel
def _square_m2(relative: State) -> float:
    """The squared distance; infinite where SGP4 gives no state."""
    square_m2 = relative[0] ** 2 + relative[1] ** 2 + relative[2] ** 2
    return square_m2 if square_m2 < math.inf else math.inf


@kernel
def _least(first: Any, second: Any, knots: Array, time_s: float, low_s: float, high_s: float) -> float:
    """The time of the least distance in a bracket, by the vertices of ever narrower parabolas through its square."""
    for most_s in _PARABOLA_WIDTHS_S:
        width_s = min(most_s, (high_s - low_s) / 2)
        centre_s = min(max(time_s, low_s + width_s), high_s - width_s)
        before = _square_m2(relative_at(first, second, knots, centre_s - width_s))
        middle = _square_m2(relative_at(first, second, knots, centre_s))
        after = _square_m2(relative_at(first, second, knots, centre_s + width_s))
        if 0 < before - 2 * middle + after < math.inf:
            time_s = min(
                max(centre_s + width_s * (before - after) / (2 * (before - 2 * middle + after)), low_s), high_s
            )
    return time_s


@kernel
def add_minima(
    bodies: Any,
    knots: Array,
    pair: tuple[int, int],
    span_s: tuple[float, float],
    step_s: float,
    reach_m: float,
    found: list[Minimum],
) -> None:
    """Add each minimum within reach that is next to a node of the grid whose distance is less than its neighbours'.

    From each node, the longest run of cells in which the two must stay apart is skipped.
    """
    first, second = bodies[pair[0]], bodies[pair[1]]
    until_s = min(first.until_s, second.until_s)
    begin_s, end_s = span_s[0], min(span_s[1], until_s)
    early_s, late_s = begin_s - step_s, end_s + (_LONGEST_SKIP + 1) * step_s
    reach_m += error_between_m(first, knots, early_s, late_s) + error_between_m(second, knots, early_s, late_s)
    slack_m_s = first.speed_slack_m_s + second.speed_slack_m_s
    half_s = (end_s - begin_s) / 2
    if half_s < 0:
        return
    if half_s < _BRIEF_S and _stays_apart(
        relative_at(first, second, knots, begin_s + half_s), -half_s, half_s, reach_m, slack_m_s
    ):
        return

    last = int(until_s / step_s + 1e-6)
    node, stop = int(begin_s / step_s), min(int(end_s / step_s) + 1, last)
    here, before_m2, was_live = relative_at(first, second, knots, node * step_s), math.nan, False
    while node < stop or (was_live and node == stop):
        cells = _LONGEST_SKIP if node < stop else 0
        while cells and not _stays_apart(here, 0.0, cells * step_s, reach_m, slack_m_s):
            cells //= 2
        is_live = node < stop and not cells
        if not (is_live or was_live):
            node, before_m2 = node + cells, math.nan
            here = relative_at(first, second, knots, min(node, last) * step_s)
            continue
        after, here_m2 = relative_at(first, second, knots, min(node + 1, last) * step_s), _square_m2(here)
        if math.isnan(before_m2):
            before_m2 = _square_m2(relative_at(first, second, knots, (node - 1) * step_s)) if node else math.inf
        if here_m2 < before_m2 and here_m2 <= _square_m2(after):
            bracket_s = max(node - 1, 0) * step_s, min(node + 1, last) * step_s
            time_s = _least(first, second, knots, node * step_s, bracket_s[0], bracket_s[1])
            closest = relative_at(first, second, knots, time_s)
            distance_m, speed_m_s = (
                math.sqrt(_square_m2(closest)),
                math.sqrt(closest[3] ** 2 + closest[4] ** 2 + closest[5] ** 2),
            )
            if distance_m <= reach_m + 1.0:
                found.append((float(pair[0]), float(pair[1]), float(node), time_s, distance_m, speed_m_s))
        node, here, before_m2, was_live = node + 1, after, here_m2, is_live
