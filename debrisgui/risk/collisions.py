"""Whether given errors bring two orbits together."""

import math

import numpy as np

from debrisgui.common.numeric import Array, Mask, dense, kernel
from debrisgui.orbits.kepler_batch import LANES, ORBITS, fly, load
from debrisgui.uncertainty.orbit_pair import OrbitPair, displace_all


@kernel
def _chord_distance2(last_m: Array, lane: int, now_m: Array) -> float:
    """The least squared distance from the origin to the chord between a lane's last position and this one."""
    closing, length2, last2 = 0.0, 1e-300, 0.0
    for axis in range(3):
        closing -= last_m[lane, axis] * (now_m[axis] - last_m[lane, axis])
        length2 += (now_m[axis] - last_m[lane, axis]) ** 2
        last2 += last_m[lane, axis] ** 2
    share = min(max(closing / length2, 0.0), 1.0)
    return last2 - 2 * share * closing + share * share * length2


@kernel
def come_within(first: Array, second: Array, begin_s: float, ends_s: Array, radius_m: float) -> Mask:
    """Whether each pair of element rows comes within the radius by its end, in steps too short to jump over it.

    Some pairs take far more steps than others, so a lane takes the next pair as soon as it is free.
    """
    hits, lanes, waiting = np.zeros(len(first), np.bool_), min(LANES, len(first)), 0
    both = np.empty(2, ORBITS)
    rows, times_s, last_m, now_m = np.full(lanes, -1), np.empty(lanes), np.empty((lanes, 3)), np.empty(3)
    while waiting < len(first) or (rows >= 0).any():
        a, b = both[0], both[1]  # in the loop, which keeps `both` alive
        for lane in range(lanes):
            if rows[lane] < 0 and waiting < len(first):
                load(a, lane, first, waiting)
                load(b, lane, second, waiting)
                rows[lane], times_s[lane], waiting = waiting, begin_s, waiting + 1
        fly(a, times_s, lanes)
        fly(b, times_s, lanes)
        for lane in range(lanes):
            row, distance2, speed2 = rows[lane], 0.0, 0.0
            if row < 0:
                continue
            for axis in range(3):
                now_m[axis] = a.position_m[axis, lane] - b.position_m[axis, lane]
                distance2 += now_m[axis] ** 2
                speed2 += (a.velocity_m_s[axis, lane] - b.velocity_m_s[axis, lane]) ** 2
            # Near the sphere, steps are short enough for the relative motion to be a straight chord.
            least2 = _chord_distance2(last_m, lane, now_m) if times_s[lane] > begin_s else distance2
            if not (least2 >= radius_m**2 and times_s[lane] < ends_s[row]):
                hits[row], rows[lane] = least2 < radius_m**2, -1
                continue
            distance_m, rate = math.sqrt(distance2), max(a.rate_rad_s[lane], b.rate_rad_s[lane])
            clear_s = 0.7 * (distance_m - radius_m) / (math.sqrt(speed2) + rate * distance_m)
            times_s[lane] = min(times_s[lane] + max(clear_s, 0.01 / rate), ends_s[row])
            for axis in range(3):
                last_m[lane, axis] = now_m[axis]
    return hits


def collide(pair: OrbitPair, errors: Array, begin_s: float, end_s: float) -> Mask:
    """Plain sampling: whether each row of errors leads to a collision in the window."""
    first, second = displace_all(pair.elements, pair.spread, dense(errors))
    return come_within(first, second, float(begin_s), np.full(len(errors), float(end_s)), float(pair.radius_m))
