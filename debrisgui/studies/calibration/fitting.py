"""Fit each class by Student-t likelihood, on condition that its tails stay within their limits."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from debrisgui.common.numeric import Array, Indices, Mask, dense
from debrisgui.common.record import as_tuples
from debrisgui.studies.calibration.scores import AGES_DAYS, GROUPS, SIGMAS, STORM_LIMITS, is_scored, log_densities
from debrisgui.studies.calibration.storm_scores import Storm
from debrisgui.uncertainty.element_errors.growth import Growth, normalised
from debrisgui.uncertainty.element_errors.history import Evidence, Histories
from debrisgui.uncertainty.element_errors.model import (
    TERMS,
    ClassErrors,
    ErrorModel,
    StormErrors,
    class_growth,
    growth_of_terms,
    scales_of_weights,
    with_floor,
    with_storms,
)
from debrisgui.uncertainty.element_errors.residuals import Residuals
from debrisgui.uncertainty.element_errors.traits import Traits

LEAST_OBJECTS, _LEAST_OLD_PAIRS = 10, 100
_PAIRS_PER_CLASS, _SETS_PER_CLASS = 6000, 1500
_FIRST_TERMS = np.array([30, 80, 0.003, 200, 200, 50, 30, 80, 0.002, 30_000, 0.4, 0.3, 0.05])
_FIRST_STORM_TERMS, _PAIRS_PER_STORM = np.array([2.0, 0.5]), 1000
_TERM_RANGE = (1 / 300, 300)
_FIRST_WEIGHTS = np.tile([0.5, 0.5, 0.2, 0.1, 0.1], (3, 1))
# No weight is negative, so that a worse history never gives a smaller covariance. The last is ln `half_pairs`.
_WEIGHT_BOUNDS = np.array([(-2, 3), (0, 2), (0, 2), (0, 2), (0, 2)] * 3 + [(1, 5)], dtype=float)
# Other objects and other weeks will differ, so the fit may use only this much of each limit, and less with few.
_SHARE_OF_LIMITS = 0.6
_PENALTY = 20.0


class Sample(NamedTuple):
    """TLE pairs of one class. `sets` indexes the propagated TLEs, and the pairs' `flown` indexes `sets`.

    `cohorts` numbers each pair's cohort, whose fractions of errors beyond `SIGMAS` must each stay within `limits`.
    """

    sets: Indices
    traits: Traits
    pairs: Residuals
    cohorts: Indices
    limits: tuple[float, float, float]
    objects: int


def sample_of(histories: Histories, groups: Indices, fitted_class: int, is_used: Mask) -> Sample | None:
    """Sample calm pairs evenly from the TLEs marked `is_used`, equally from each group of a class; None if too few."""
    pairs, is_calm, chosen = histories.residuals, histories.residuals.is_calm, []
    numbers = [number for number, group in enumerate(GROUPS) if group.fitted_class == fitted_class]
    for number in numbers:
        is_sampled, places = np.zeros_like(is_used), np.flatnonzero(is_used & (groups == number))
        is_sampled[places[:: len(places) * len(numbers) // _SETS_PER_CLASS + 1]] = True
        rows = np.flatnonzero(is_sampled[pairs.flown] & is_calm)
        chosen.append(np.random.default_rng(0).permutation(rows)[: _PAIRS_PER_CLASS // len(numbers)])
    return _sample(histories, np.concatenate(chosen), groups, GROUPS[numbers[0]].limits, is_used.all())


def storm_sample_of(histories: Histories, storms: Sequence[Storm], is_used: Mask) -> Sample | None:
    """Sample the pairs of passive objects equally from each storm; None if too few.

    The errors in one storm are alike, and the next storm's differ. So each storm's tails are held to the limits.
    """
    pairs, is_fitted = histories.residuals, is_used & histories.traits.is_passive & histories.traits.is_low
    cohorts, chosen = np.zeros_like(histories.objects), [pairs.flown[:0]]
    for number, storm in enumerate(storms):
        is_sampled = is_fitted & storm.scores(histories.days)
        cohorts[is_sampled] = number
        chosen.append(np.random.default_rng(0).permutation(np.flatnonzero(is_sampled[pairs.flown]))[:_PAIRS_PER_STORM])
    return _sample(histories, np.concatenate(chosen), cohorts, STORM_LIMITS, is_used.all())


def _sample(
    histories: Histories, rows: Indices, cohorts: Indices, limits: tuple[float, float, float], is_whole: np.bool_
) -> Sample | None:
    pairs = histories.residuals.take(np.sort(rows))
    sets, places = np.unique(pairs.flown, return_inverse=True)
    objects = len(np.unique(histories.objects[sets]))
    # Each half must be fitted whenever the whole is, or the scores would be those of the old numbers.
    share = 1.0 if is_whole else 0.25
    old_pairs = np.count_nonzero(pairs.age_days > AGES_DAYS[1] / 2)
    if old_pairs < share * _LEAST_OLD_PAIRS or objects < share * LEAST_OBJECTS:
        return None
    return Sample(
        sets, histories.traits.take(sets), pairs._replace(flown=places), cohorts[pairs.flown], limits, objects
    )


def _most_likely(sample: Sample, growth_of: Callable[[Array], Growth], first: Array, bounds: Array) -> Array:
    """Maximize the likelihood, with a penalty for each fraction of errors beyond kσ that exceeds its limit.

    M⁸/(M⁸ + k⁸) stands in for the count, to give a slope.
    """
    counted = is_scored(sample.pairs.age_days)
    members = (sample.cohorts == np.unique(sample.cohorts[counted])[:, None]) & counted
    averaging = (members / members.sum(axis=1, keepdims=True)).T
    share = _SHARE_OF_LIMITS / (1 + 2 / np.sqrt(sample.objects))
    limits = share * np.array(sample.limits)[:, None]
    edges = np.array(SIGMAS, dtype=float)[:, None] ** 8

    def cost(values: Array) -> float:
        errors = normalised(sample.pairs, growth_of(values))
        steep = np.square(np.square(errors.squares))
        excess = np.maximum(np.log((steep / (steep + edges)) @ averaging / limits), 0.0)
        return float(_PENALTY * np.sum(excess**2) - log_densities(errors).mean())

    return np.asarray(
        minimize(cost, first, method="L-BFGS-B", bounds=bounds.tolist(), options={"maxiter": 60, "ftol": 3e-6}).x
    )


def fit_terms(sample: Sample, errors: ClassErrors) -> ClassErrors:
    """Fit the class's errors for a TLE with no history. The floor is left out, since no pair of TLEs shows it."""

    def growth_of(logs: Array) -> Growth:
        return growth_of_terms(np.exp(2 * logs), sample.traits)

    logs = _most_likely(sample, growth_of, np.log(_FIRST_TERMS), np.log(np.outer(_FIRST_TERMS, _TERM_RANGE)))
    return errors.but(**{term: float(f"{size:.3g}") for term, size in zip(TERMS, np.exp(logs), strict=True)})


def fit_storm(sample: Sample, model: ErrorModel) -> StormErrors:
    """Fit what storms add to a model's errors in calm."""
    calm = with_floor(class_growth(model, sample.traits), sample.traits)

    def storm_of(sizes: Array) -> StormErrors:
        return StormErrors(**dict(zip(StormErrors.model_fields, sizes.tolist(), strict=True)))

    def growth_of(logs: Array) -> Growth:
        return with_storms(calm, storm_of(np.exp(logs)), sample.traits)

    bounds = np.log(np.outer(_FIRST_STORM_TERMS, _TERM_RANGE))
    return storm_of(np.exp(_most_likely(sample, growth_of, np.log(_FIRST_STORM_TERMS), bounds)).round(3))


def fit_history(sample: Sample, errors: ClassErrors, evidence: Evidence) -> ClassErrors:
    """Fit the weights of an object's own history. `evidence` is in standard deviations of `errors`."""
    growth = growth_of_terms(np.array([getattr(errors, term) for term in TERMS]) ** 2, sample.traits)
    logs, pairs = dense(evidence.logs[..., sample.sets]), evidence.pairs[sample.sets]

    def growth_of(values: Array) -> Growth:
        return growth.scaled(scales_of_weights(values[:-1].reshape(3, -1, 1), np.exp(values[-1]), logs, pairs))

    values = _most_likely(sample, growth_of, np.append(_FIRST_WEIGHTS, np.log(10.0)), _WEIGHT_BOUNDS)
    weights, half_pairs = values[:-1].reshape(3, -1).round(3), round(float(np.exp(values[-1])), 2)
    return errors.but(history=as_tuples(weights), half_pairs=half_pairs)
