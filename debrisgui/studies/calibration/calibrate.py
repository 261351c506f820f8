"""Score the error model on a library of TLE histories, or refit it and score the refit on held-out objects."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from debrisgui.assessment.assumed_covariance import no_ap_finding
from debrisgui.assessment.history_checks import cleaning_findings, history_findings
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array, Indices, Mask
from debrisgui.common.progress import Progress, Work, as_part
from debrisgui.domain import units
from debrisgui.domain.findings import Finding, finding, ranked
from debrisgui.domain.library import Library
from debrisgui.domain.setting_groups import TABLE_GROWTH_M_PER_DAY
from debrisgui.orbits.elements import ElementSet
from debrisgui.orbits.precise.space_weather import ApIndex, ap_in_use
from debrisgui.studies.calibration.backtest import BOUNDS, Backtest, DiscBacktest, backtest, disc_backtest
from debrisgui.studies.calibration.refitting import cross_fitted
from debrisgui.studies.calibration.scores import (
    AGES_DAYS,
    GROUPS,
    Group,
    Score,
    fitted_classes,
    groups_of,
    is_scored,
    score,
)
from debrisgui.studies.calibration.storm_scores import StormScores, storm_scores, storms_among
from debrisgui.uncertainty.defaults import SIGMA_RTN_M, orbit_class
from debrisgui.uncertainty.element_errors.growth import Growth, normalised
from debrisgui.uncertainty.element_errors.history import Histories, cleaned, histories_of, learn
from debrisgui.uncertainty.element_errors.model import ErrorModel
from debrisgui.uncertainty.element_errors.residuals import Residuals, measure
from debrisgui.uncertainty.element_errors.shapes import Cells, cells_of
from debrisgui.uncertainty.element_errors.traits import ACTIVE, CLASSES, DEAD, DEBRIS, HIGH, STARLINK

_OBJECTS_PER_EVENT = 50
_HALF_SPACE_KINDS = {"Debris": (DEBRIS, DEAD), "Active satellites": (STARLINK, ACTIVE, HIGH)}
_DISC_KINDS = {"Debris": DEBRIS, "Dead payloads": DEAD, "Starlink": STARLINK, "Other active": ACTIVE, "GEO": HIGH}


class GroupScores(NamedTuple):
    """One group's scores under the fixed table, the model with each TLE alone, and the model with history."""

    group: Group
    objects: int
    pairs: int
    table: Score
    alone: Score
    with_history: Score


@dataclass(frozen=True)
class Calibration:
    """A model's scores on some histories. Those of a refit are of objects and storms that were left out of it.

    `residuals` are the shapes of the normalised errors, as `shipped_cells` has them.
    """

    model: ErrorModel
    is_refit: bool
    sets: int
    scores: tuple[GroupScores, ...]
    backtests: tuple[Backtest, ...]
    residuals: dict[str, Cells]
    findings: tuple[Finding, ...]
    storms: tuple[StormScores, ...]
    discs: tuple[DiscBacktest, ...]


def _with_status(sets: list[ElementSet], library: Library) -> list[ElementSet]:
    """Return an object's sets, the newest with the status that a plan would give it."""
    status = library.with_history(sets[-1]).status
    return [*sets[:-1], replace(sets[-1], status=status)] if status else sets


def _measured(library: Library, weather: ApIndex, findings: list[Finding]) -> Work[Histories]:
    objects, measured = list[list[ElementSet]](), []
    for number, object_id in enumerate(sorted(library.by_id)):
        if number % _OBJECTS_PER_EVENT == 0:
            yield Progress(number / len(library.by_id), "")
        history = cleaned(library.by_id[object_id])
        findings += cleaning_findings(history)
        if len(history.sets) > 1:
            objects.append(_with_status(history.sets, library))
            measured.append(measure(history.sets, weather))
    if not any(is_scored(pairs.age_days).any() for pairs in measured):
        raise InputError(
            f"Calibrating needs a history: sets of one object {AGES_DAYS[0]:g} to {AGES_DAYS[1]:g} days apart. "
            f"There are none among the {units.count(len(library.element_sets), 'element set')} loaded."
        )
    return histories_of(objects, measured)


def _table_growth(histories: Histories, like: Growth) -> Growth:
    """Express the fixed table's covariance as a `Growth`."""
    traits, firsts = histories.traits, np.unique(histories.objects, return_index=True)[1]
    rows = [SIGMA_RTN_M[orbit_class(traits.perigee_m[first], traits.eccentricity[first])] for first in firsts]
    (radial, along, cross), none = np.array(rows)[histories.objects].T ** 2, np.zeros(len(histories.objects))
    terms = radial, none, none, along - 4 * radial, none + TABLE_GROWTH_M_PER_DAY**2, none, cross, none, none
    return Growth(*terms, like.mean_motion_rad_s, like.most_along_m, none, none)


def _backtest_findings(test: Backtest) -> Iterator[Finding]:
    exceeded = [(bound, share) for bound, share in zip(BOUNDS, test.worst_side, strict=True) if share > bound]
    for bound, share in exceeded[:1]:
        yield finding("bound_exceeded", test.title.lower(), bound=bound, share=share)


def _group_scores(
    histories: Histories, groups: Indices, pairs: Residuals, fitted: Sequence[Growth]
) -> Work[tuple[GroupScores, ...]]:
    growths, scores = (_table_growth(histories, fitted[0]), *fitted), []
    for number, group in enumerate(GROUPS):
        yield Progress(1.0, "Scoring")
        own = pairs.take(np.flatnonzero((groups == number)[pairs.flown]))
        if len(own.flown):
            objects = int(np.count_nonzero(np.bincount(histories.objects[own.flown])))
            figures = (score(normalised(own, growth)) for growth in growths)
            scores.append(GroupScores(group, objects, len(own.flown), *figures))
    return tuple(scores)


def _disc_backtests(errors: Sequence[Array], classes: Indices, weathers: dict[str, Mask]) -> Iterator[DiscBacktest]:
    """`errors` holds the normalised errors of every pair, alone and then with history."""
    for title, number in _DISC_KINDS.items():
        for weather, is_in_weather in weathers.items():
            if len(rows := np.flatnonzero((classes == number) & is_in_weather)):
                for with_history, errors_sigma in zip((False, True), errors, strict=True):
                    yield disc_backtest(title, weather, with_history, errors_sigma[:, rows])


def _shapes(errors: Sequence[Array], classes: Indices) -> dict[str, Cells]:
    return {
        CLASSES[number] + suffix: cells_of(errors_sigma[:, classes == number])
        for number in np.unique(classes[classes >= 0]).tolist()
        for suffix, errors_sigma in zip(("", "+history"), errors, strict=True)
    }


def calibrate(
    library: Library, model: ErrorModel, refit: bool = False, kept: Collection[str] = ()
) -> Work[Calibration]:
    """Propagate every TLE to its object's later ones, and score the model.

    With `refit`, refit it and score that. The classes named in `kept` then stay as they are.
    """
    findings, weather = list(library.findings), ap_in_use()
    histories = yield from as_part(
        _measured(library, weather, findings), 0, 4 if refit else 1, "Propagating each TLE to later ones"
    )
    groups, learned = groups_of(histories.traits), learn(histories, model)
    storms, growths = storms_among(weather, histories.days), (learned.alone, learned.with_history)
    findings += history_findings(histories, learned.steps.is_wild)
    if histories.days.max() > weather.end_day:
        findings.append(no_ap_finding(weather))
    if refit:
        fitted = yield from cross_fitted(histories, groups, storms, model, kept)
        model, growths = fitted.model, (fitted.alone, fitted.with_history)
        findings += fitted.findings

    pairs = histories.residuals.take(is_scored(histories.residuals.age_days))
    scores = yield from _group_scores(histories, groups, pairs, growths)
    by_storm = tuple(row for storm in storms for row in storm_scores(storm, histories, groups, pairs, *growths))
    errors, classes = (
        [normalised(pairs, growth).errors_sigma for growth in growths],
        fitted_classes(groups)[pairs.flown],
    )
    kinds = {title: np.isin(classes, numbers) for title, numbers in _HALF_SPACE_KINDS.items()}
    backtests = tuple(backtest(title, errors[0][:, is_own]) for title, is_own in kinds.items() if is_own.any())
    findings += (note for test in backtests for note in _backtest_findings(test))
    is_in_storm = sum((storm.scores(histories.days) for storm in storms), np.zeros_like(groups)) > 0
    weathers = {"calm": pairs.is_calm, "storm": is_in_storm[pairs.flown] & ~pairs.is_calm}
    discs, residuals = tuple(_disc_backtests(errors, classes, weathers)), _shapes(errors, classes) if refit else {}
    return Calibration(
        model, refit, len(histories.sets), scores, backtests, residuals, ranked(findings), by_storm, discs
    )
