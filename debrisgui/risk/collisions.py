"""Whether given errors bring two orbits together."""

import math

import numpy as np

from debrisgui.numeric import Array, Mask, kernel
from debrisgui.uncertainty.orbit_pair import OrbitPair, displace, relative_state


@kernel
def comes_within(elements: Array, begin_s: float, end_s: float, radius_m: float, scratch: Array) -> bool:
    """Whether two orbits come within the radius between two times, in steps too short to jump over it."""
    now, other, last = scratch[0], scratch[1], scratch[2]
    rate = max(elements[0, 0], elements[1, 0])
    time_s = begin_s
    relative_state(elements, time_s, now, other)
    while time_s < end_s:
        distance_m = math.sqrt(now[0] ** 2 + now[1] ** 2 + now[2] ** 2)
        speed_m_s = math.sqrt(now[3] ** 2 + now[4] ** 2 + now[5] ** 2)
        if not distance_m >= radius_m:
            return distance_m < radius_m
        clear_s = 0.7 * (distance_m - radius_m) / (speed_m_s + rate * distance_m)
        # Near the sphere, steps are short enough for the relative motion to be a straight chord.
        time_s = min(time_s + max(clear_s, 0.01 / rate), end_s)
        for row in range(6):
            last[row] = now[row]
        relative_state(elements, time_s, now, other)
        closing, length2 = 0.0, 1e-300
        for axis in range(3):
            closing -= last[axis] * (now[axis] - last[axis])
            length2 += (now[axis] - last[axis]) ** 2
        share = min(max(closing / length2, 0.0), 1.0)
        if distance_m**2 - 2 * share * closing + share * share * length2 < radius_m**2:
            return True
    return False


@kernel
def collide(pair: OrbitPair, errors: Array, begin_s: float, end_s: float) -> Mask:
    """Plain sampling: whether each row of errors leads to a collision in the window."""
    hits, elements, scratch = np.empty(len(errors), np.bool_), np.empty((2, 6)), np.empty((3, 6))
    for row in range(len(errors)):
        displace(pair, errors[row], elements)
        hits[row] = comes_within(elements, begin_s, end_s, pair.radius_m, scratch)
    return hits
