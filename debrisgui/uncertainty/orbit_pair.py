"""Two uncertain two-body orbits, each Gaussian in equinoctial elements, as a function of 12 standard errors."""

from typing import NamedTuple

import numpy as np

from debrisgui.conjunction.model import Conjunction
from debrisgui.numeric import Array, dense, kernel
from debrisgui.orbits.frames import rotate_covariance, rotate_state, rtn_axes
from debrisgui.orbits.kepler import element_jacobian, shared_axes, state_after, to_elements
from debrisgui.uncertainty.covariance import factor

NUDGE = 1e-3  # in standard deviations
_LEAST_COVARIANCE = np.diag([1e-6] * 3 + [0.0] * 3)  # a millimetre keeps the position errors of full rank


class OrbitPair(NamedTuple):
    """Elements (2 × 6) at TCA, and for each object the change of its elements by its six errors (2 × 6 × 6)."""

    elements: Array
    spread: Array
    radius_m: float


def orbit_pair(conjunction: Conjunction) -> OrbitPair:
    assert conjunction.hbr_m is not None
    axes = shared_axes(conjunction.primary.state, conjunction.secondary.state)
    states, spreads = [], []
    for each in (conjunction.primary, conjunction.secondary):
        states.append(rotate_state(axes, each.state))
        covariance = rotate_covariance(rtn_axes(states[-1]).T, np.array(each.covariance_rtn_m) + _LEAST_COVARIANCE)
        spreads.append(element_jacobian(states[-1]) @ factor(covariance))
    return OrbitPair(to_elements(dense(states)), dense(spreads), conjunction.hbr_m)


@kernel
def displace(pair: OrbitPair, errors: Array, out: Array) -> None:
    """Both objects' elements (2 × 6) under the errors."""
    for body in range(2):
        for row in range(6):
            value = pair.elements[body, row]
            for column in range(6):
                value += pair.spread[body, row, column] * errors[6 * body + column]
            out[body, row] = value


@kernel
def relative_state(elements: Array, time_s: float, out: Array, scratch: Array) -> None:
    state_after(elements[0], time_s, out)
    state_after(elements[1], time_s, scratch)
    for row in range(6):
        out[row] -= scratch[row]


@kernel
def linearise(pair: OrbitPair, errors: Array, times_s: Array) -> tuple[Array, Array]:
    """The relative states (n × 6) for errors (n × 12) at times (n), and their derivatives (n × 6 × 12)."""
    states, slopes = np.empty((len(times_s), 6)), np.empty((len(times_s), 6, 12))
    elements, nudged, ahead, behind = np.empty((2, 6)), np.empty(6), np.empty(6), np.empty(6)
    for node in range(len(times_s)):
        displace(pair, errors[node], elements)
        relative_state(elements, times_s[node], states[node], ahead)
        for error in range(12):
            body, column = divmod(error, 6)
            for sign, out in ((1.0, ahead), (-1.0, behind)):
                for row in range(6):
                    nudged[row] = elements[body, row] + sign * NUDGE * pair.spread[body, row, column]
                state_after(nudged, times_s[node], out)
            for row in range(6):
                slopes[node, row, error] = (1 - 2 * body) * (ahead[row] - behind[row]) / (2 * NUDGE)
    return states, slopes
