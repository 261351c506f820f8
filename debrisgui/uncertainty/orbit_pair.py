"""Two uncertain two-body orbits, each Gaussian in equinoctial elements, as a function of 12 standard errors."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, dense, kernel, transposed
from debrisgui.conjunction.model import Conjunction
from debrisgui.orbits.frames import rotate_state, rtn_axes
from debrisgui.orbits.kepler import element_jacobian, shared_axes, state_after, to_elements
from debrisgui.uncertainty.covariance import factor

NUDGE = 1e-3  # in standard deviations
_LEAST_COVARIANCE = np.diag([1e-6] * 3 + [0.0] * 3)  # a millimetre keeps the position errors of full rank


class OrbitPair(NamedTuple):
    """Elements (2 × 6) at TCA, and for each object the change of its elements by its six errors (2 × 6 × 6)."""

    elements: Array
    spread: Array
    radius_m: float


class OrbitPairs(NamedTuple):
    """Many pairs at once. `elements` (n × 2 × 6) are taken in each pair's own `axes` (n × 3 × 3).

    `factors_rtn` (n × 2 × 6 × 6) give each object's RTN error, and `spread` the change of its elements.
    """

    elements: Array
    spread: Array
    axes: Array
    factors_rtn: Array

    def pair(self, row: int, radius_m: float) -> OrbitPair:
        """One of them, with its hard-body radius."""
        return OrbitPair(self.elements[row], self.spread[row], radius_m)


def rtn_factors(covariances_rtn: Array) -> Array:
    """A factor of each covariance (… × 6 × 6), which does not depend on the others."""
    padded = covariances_rtn + _LEAST_COVARIANCE
    try:
        return np.asarray(np.linalg.cholesky(padded))
    except np.linalg.LinAlgError:
        return np.array([factor(covariance) for covariance in padded.reshape(-1, 6, 6)]).reshape(padded.shape)


def orbit_pairs(states: Array, factors_rtn: Array) -> OrbitPairs:
    """Pairs of inertial states (n × 2 × 6), each state with the factor of its covariance in its own RTN axes."""
    axes = shared_axes(states[:, 0], states[:, 1])
    turned = rotate_state(axes[:, None], states)
    errors = rotate_state(transposed(rtn_axes(turned))[:, :, None], transposed(factors_rtn))
    elements = to_elements(dense(turned.reshape(-1, 6))).reshape(turned.shape)
    return OrbitPairs(elements, dense(element_jacobian(turned) @ transposed(errors)), axes, factors_rtn)


def states_and_covariances(conjunctions: Sequence[Conjunction]) -> tuple[Array, Array]:
    """The EME2000 states (n × 2 × 6) and RTN covariances (n × 2 × 6 × 6) of checked conjunctions."""
    bodies = [body for conjunction in conjunctions for body in (conjunction.primary, conjunction.secondary)]
    states = np.fromiter(chain.from_iterable(body.state_eme2000_m for body in bodies), float)
    rows = chain.from_iterable(body.covariance_rtn_m or () for body in bodies)
    count = len(conjunctions)
    return states.reshape(count, 2, 6), np.fromiter(chain.from_iterable(rows), float).reshape(count, 2, 6, 6)


def orbit_pair(conjunction: Conjunction) -> OrbitPair:
    """The two orbits of a conjunction whose radius and covariances are filled in."""
    assert conjunction.hbr_m is not None
    states, covariances_rtn = states_and_covariances([conjunction])
    return orbit_pairs(states, rtn_factors(covariances_rtn)).pair(0, conjunction.hbr_m)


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
def displace_all(elements: Array, spread: Array, errors: Array) -> tuple[Array, Array]:
    """Each object's elements (points × 6) under each row of errors, for the `elements` and `spread` of one pair."""
    out = np.empty((2, len(errors), 6))
    for body in range(2):
        for row in range(6):
            mean, (s0, s1, s2, s3, s4, s5) = elements[body, row], spread[body, row]
            z = errors[:, 6 * body :]
            for i in range(len(errors)):
                change = s0 * z[i, 0] + s1 * z[i, 1] + s2 * z[i, 2] + s3 * z[i, 3] + s4 * z[i, 4] + s5 * z[i, 5]
                out[body, i, row] = mean + change
    return out[0], out[1]


@kernel
def relative_state(elements: Array, time_s: float, out: Array, scratch: Array) -> None:
    """Write the first object's two-body state less the second's, `time_s` after the elements' epoch."""
    state_after(elements[0], time_s, out)
    state_after(elements[1], time_s, scratch)
    for row in range(6):
        out[row] -= scratch[row]


@kernel
def linearise(pair: OrbitPair, errors: Array, time_s: float, state: Array, slopes: Array) -> None:
    """Write the relative state (6) that the errors (12) give at a time, and its derivative by them (6 × 12)."""
    elements, scratch = np.empty((2, 6)), np.empty((3, 6))
    own, nudged, ahead = scratch[0], scratch[1], scratch[2]
    displace(pair, errors, elements)
    state[:] = 0.0
    for body in range(2):
        sign = 1 - 2 * body
        state_after(elements[body], time_s, own)
        for column in range(6):
            state[column] += sign * own[column]
            for row in range(6):
                nudged[row] = elements[body, row] + NUDGE * pair.spread[body, row, column]
            state_after(nudged, time_s, ahead)
            for row in range(6):
                slopes[row, 6 * body + column] = sign * (ahead[row] - own[row]) / NUDGE
