"""How well a covariance describes measured errors, for each kind of object."""

import math
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, Indices, Mask
from debrisgui.uncertainty.element_errors.growth import Normalised
from debrisgui.uncertainty.element_errors.traits import ACTIVE, DEAD, DEBRIS, HIGH, STARLINK, Traits

AGES_DAYS = (1.0, 7.0)
SIGMAS = (3, 5, 10)
FREEDOM = 4
"""Of the Student-t distribution by which errors are scored. A Gaussian's score would be that of the few worst."""
_PASSIVE_LIMITS, _ACTIVE_LIMITS = (0.08, 0.02, 0.005), (0.15, 0.08, 0.03)
STORM_LIMITS = _ACTIVE_LIMITS
"""The allowed fractions of passive objects' errors beyond `SIGMAS` in a storm."""


class Group(NamedTuple):
    """A kind of object: the class fitted to it, if any, and the allowed fractions of errors beyond `SIGMAS`."""

    title: str
    fitted_class: int | None
    limits: tuple[float, float, float]


GROUPS = (
    Group("Debris, perigee under 500 km", DEBRIS, _PASSIVE_LIMITS),
    Group("Debris, 500 to 800 km", DEBRIS, _PASSIVE_LIMITS),
    Group("Debris, over 800 km", DEBRIS, _PASSIVE_LIMITS),
    Group("Dead payloads, LEO", DEAD, _PASSIVE_LIMITS),
    Group("Starlink", STARLINK, _ACTIVE_LIMITS),
    Group("Other active, LEO", ACTIVE, _ACTIVE_LIMITS),
    Group("Active, GEO", HIGH, _ACTIVE_LIMITS),
    Group("Other orbits", None, _ACTIVE_LIMITS),
)


def is_scored(ages_days: Array) -> Mask:
    """Whether each age is within `AGES_DAYS`."""
    return (ages_days >= AGES_DAYS[0]) & (ages_days <= AGES_DAYS[1])


def groups_of(traits: Traits) -> Indices:
    """Return each TLE's index in `GROUPS`."""
    is_low, is_debris = traits.is_low, traits.low_class == DEBRIS
    tests = [
        is_low & is_debris & (traits.perigee_m < 500e3),
        is_low & is_debris & (traits.perigee_m < 800e3),
        is_low & is_debris,
        is_low & (traits.low_class == DEAD),
        is_low & (traits.low_class == STARLINK),
        is_low,
        traits.is_geo & ~traits.is_passive,
    ]
    return np.select(tests, range(len(tests)), len(tests))


def fitted_classes(groups: Indices) -> Indices:
    """Return the class that each TLE's errors are fitted to, or −1."""
    return np.array([-1 if group.fitted_class is None else group.fitted_class for group in GROUPS])[groups]


def log_densities(errors: Normalised) -> Array:
    """ln of the density, per m³, of a Student-t distribution with f degrees of freedom and the covariance P:

    ln Γ((f + 3)/2) − ln Γ(f/2) − (3/2) ln((f − 2)π) − ½ ln det P − ((f + 3)/2) ln(1 + M²/(f − 2)).
    """
    constant = math.lgamma((FREEDOM + 3) / 2) - math.lgamma(FREEDOM / 2) - 1.5 * math.log((FREEDOM - 2) * math.pi)
    squares = errors.squares
    return np.asarray(constant - errors.log_determinants / 2 - (FREEDOM + 3) / 2 * np.log1p(squares / (FREEDOM - 2)))


class Score(NamedTuple):
    """The shares of errors beyond `SIGMAS`, their median distance, and their mean log density: higher is better."""

    beyond: tuple[float, ...]
    median_sigma: float
    log_score: float


def score(errors: Normalised) -> Score:
    """Score errors that are normalised by the covariance under test."""
    distances = errors.distances
    beyond = tuple(float(np.mean(distances > sigmas)) for sigmas in SIGMAS)
    return Score(beyond, float(np.median(distances)), float(log_densities(errors).mean()))
