"""Distributions that share a zero mean and a unit covariance, for trying a plan against each.

The first axis points at the keep-out region, whose nearest point is `clearance` away.
"""

import math
from collections.abc import Callable

import numpy as np

from debrisgui.common.numeric import Array, unit

Sampler = Callable[[np.random.Generator, int, float], Array]
WORST_CASE = "Worst case"
_FREEDOM = 3  # the heaviest Student-t tail that still has a covariance
_MODE = 0.95  # the two modes' distance from the mean, in deviations
_JUST_INSIDE = 1 + 1e-9  # so that rounding leaves the worst case's mass in the keep-out region


def _gaussian(rng: np.random.Generator, count: int, clearance: float) -> Array:
    return rng.standard_normal((count, 3))


def _student(rng: np.random.Generator, count: int, clearance: float) -> Array:
    return rng.standard_normal((count, 3)) * np.sqrt((_FREEDOM - 2) / rng.chisquare(_FREEDOM, (count, 1)))


def _uniform(rng: np.random.Generator, count: int, clearance: float) -> Array:
    return np.asarray(unit(rng.standard_normal((count, 3))) * math.sqrt(5) * np.cbrt(rng.random((count, 1))))


def _bimodal(rng: np.random.Generator, count: int, clearance: float) -> Array:
    draws = rng.standard_normal((count, 3))
    draws[:, 0] = rng.choice([-_MODE, _MODE], count) + math.sqrt(1 - _MODE**2) * draws[:, 0]
    return draws


def _worst_case(rng: np.random.Generator, count: int, clearance: float) -> Array:
    """A share 1/(1+m²) sits on the nearest point, and the rest balances it (Marshall and Olkin 1960)."""
    m = max(clearance * _JUST_INSIDE, 1e-3)
    draws = rng.standard_normal((count, 3)) * math.sqrt(1 + 1 / m**2)
    draws[:, 0] = -1 / m
    draws[rng.random(count) < 1 / (1 + m**2)] = m, 0.0, 0.0
    return draws


DISTRIBUTIONS: dict[str, Sampler] = {
    "Gaussian": _gaussian,
    "Student-t": _student,
    "Uniform": _uniform,
    "Bimodal": _bimodal,
    WORST_CASE: _worst_case,
}
