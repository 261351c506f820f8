"""Distributions that share a zero mean and a unit covariance, for trying a plan against each.

The first axis points at the hard body. On an encounter plane, the second axis lies in that plane too.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, unit


class HardBody(NamedTuple):
    """The Mahalanobis distance to the hard body's nearest point, one that takes in all of it, and its dimensions."""

    clearance: float
    reach: float
    dimensions: int


Sampler = Callable[[np.random.Generator, int, HardBody], Array]
WORST_CASE, SCALE_MIXTURE, WORST_BELL = "Worst case", "Scale mixture", "Worst bell shape"
_WIDE_SHARE, _WIDE_VARIANCE = 0.02, 25.0  # one covariance in fifty is five times too small
_FREEDOM = 3  # the heaviest Student-t tail that still has a covariance
_MODE = 0.95  # the two modes' distance from the mean, in deviations
_JUST_INSIDE = 1 + 1e-9  # so that rounding leaves the worst case's mass in the keep-out region


def _gaussian(rng: np.random.Generator, count: int, body: HardBody) -> Array:
    return rng.standard_normal((count, 3))


def _student(rng: np.random.Generator, count: int, body: HardBody) -> Array:
    return rng.standard_normal((count, 3)) * np.sqrt((_FREEDOM - 2) / rng.chisquare(_FREEDOM, (count, 1)))


def _uniform(rng: np.random.Generator, count: int, body: HardBody) -> Array:
    return np.asarray(unit(rng.standard_normal((count, 3))) * math.sqrt(5) * np.cbrt(rng.random((count, 1))))


def _bimodal(rng: np.random.Generator, count: int, body: HardBody) -> Array:
    draws = rng.standard_normal((count, 3))
    draws[:, 0] = rng.choice([-_MODE, _MODE], count) + math.sqrt(1 - _MODE**2) * draws[:, 0]
    return draws


def _worst_case(rng: np.random.Generator, count: int, body: HardBody) -> Array:
    """A share 1/(1+m²) sits on the nearest point, and the rest balances it (Marshall and Olkin 1960)."""
    m = max(body.clearance * _JUST_INSIDE, 1e-3)
    draws = rng.standard_normal((count, 3)) * math.sqrt(1 + 1 / m**2)
    draws[:, 0] = -1 / m
    draws[rng.random(count) < 1 / (1 + m**2)] = m, 0.0, 0.0
    return draws


def _scale_mixture(rng: np.random.Generator, count: int, body: HardBody) -> Array:
    narrow = (1 - _WIDE_SHARE * _WIDE_VARIANCE) / (1 - _WIDE_SHARE)
    variances = np.where(rng.random((count, 1)) < _WIDE_SHARE, _WIDE_VARIANCE, narrow)
    return np.asarray(rng.standard_normal((count, 3)) * np.sqrt(variances))


def _worst_bell(rng: np.random.Generator, count: int, body: HardBody) -> Array:
    """A spike at the mean, on a plateau that just takes in the hard body. It approaches the elliptical bound."""
    dimensions = body.dimensions
    radius = max(body.reach, math.sqrt(dimensions + 2))
    draws = rng.standard_normal((count, 3))
    is_on_plateau = rng.random((count, 1)) < (dimensions + 2) / radius**2
    distances = radius * rng.random((count, 1)) ** (1 / dimensions) * is_on_plateau
    draws[:, :dimensions] = unit(draws[:, :dimensions]) * distances
    return draws


def is_excluded(distribution: str, model: str) -> bool:
    """Whether a risk model assumes a shape that one of the `DISTRIBUTIONS` does not have."""
    excluded = {
        "gaussian": DISTRIBUTIONS.keys() - {"Gaussian"},
        "elliptical": {"Bimodal", WORST_CASE},
        "unimodal": {"Bimodal", WORST_CASE},
    }
    return distribution in excluded.get(model, ())


DISTRIBUTIONS: dict[str, Sampler] = {
    "Gaussian": _gaussian,
    "Student-t": _student,
    "Uniform": _uniform,
    "Bimodal": _bimodal,
    WORST_CASE: _worst_case,
    SCALE_MIXTURE: _scale_mixture,
    WORST_BELL: _worst_bell,
}
