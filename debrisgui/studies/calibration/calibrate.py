"""Score the error model on a library of TLE histories, or refit it and score the refit on held-out objects."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from debrisgui.assessment.history_checks import cleaning_findings, history_findings
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Indices, Mask
from debrisgui.common.progress import Progress, Work, as_part
from debrisgui.domain import units
from debrisgui.domain.findings import Finding, finding, ranked
from debrisgui.domain.library import Library
from debrisgui.domain.setting_groups import TABLE_GROWTH_M_PER_DAY
from debrisgui.orbits.elements import ElementSet
from debrisgui.studies.calibration.backtest import BOUNDS, Backtest, backtest
from debrisgui.studies.calibration.fitting import LEAST_OBJECTS, fit_history, fit_terms, sample_of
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
from debrisgui.uncertainty.defaults import SIGMA_RTN_M, orbit_class
from debrisgui.uncertainty.element_errors.growth import Growth, normalised
from debrisgui.uncertainty.element_errors.history import Histories, cleaned, evidence_of, histories_of, learn, steps_of
from debrisgui.uncertainty.element_errors.model import ErrorModel, class_growth
from debrisgui.uncertainty.element_errors.residuals import measure
from debrisgui.uncertainty.element_errors.shapes import Cells, cells_of
from debrisgui.uncertainty.element_errors.traits import CLASSES, DEBRIS

_OBJECTS_PER_EVENT, _AMPLE_OBJECTS = 50, 50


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
    """A model's scores on some histories. Those of a refit are of objects that were left out of it.

    `residuals` are the shapes of the normalised errors, as `shipped_cells` has them.
    """

    model: ErrorModel
    is_refit: bool
    sets: int
    scores: tuple[GroupScores, ...]
    backtests: tuple[Backtest, ...]
    residuals: dict[str, Cells]
    findings: tuple[Finding, ...]


def _measured(library: Library, findings: list[Finding]) -> Work[Histories]:
    objects, measured = list[list[ElementSet]](), []
    for number, object_id in enumerate(sorted(library.by_id)):
        if number % _OBJECTS_PER_EVENT == 0:
            yield Progress(number / len(library.by_id), "")
        history = cleaned(library.by_id[object_id])
        findings += cleaning_findings(history)
        if len(history.sets) > 1:
            objects.append(history.sets)
            measured.append(measure(history.sets))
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
    return Growth(*terms, like.mean_motion_rad_s, like.most_along_m)


def _refit(histories: Histories, groups: Indices, is_used: Mask, base: ErrorModel) -> Work[ErrorModel]:
    """Refit each class. One with too few objects stays as it is in `base`."""
    found = {name: sample_of(histories, groups, number, is_used) for number, name in enumerate(CLASSES)}
    samples, model = {name: sample for name, sample in found.items() if sample}, base
    for name, sample in samples.items():
        yield Progress(CLASSES.index(name) / 8, "")
        model = model.but(**{name: fit_terms(sample, getattr(model, name))})
    evidence = evidence_of(histories, class_growth(model, histories.traits), steps_of(histories, model).is_wild)
    for name, sample in samples.items():
        yield Progress(0.5 + CLASSES.index(name) / 8, "")
        model = model.but(**{name: fit_history(sample, getattr(model, name), evidence)})
    return model


def _refit_name(histories: Histories) -> str:
    first, last = (datetime.fromtimestamp(86400 * days, UTC) for days in (histories.days.min(), histories.days.max()))
    objects = units.count(int(histories.objects[-1]) + 1, "object")
    return f"{len(histories.sets):,} sets of {objects}, {first:%Y-%m-%d} to {last:%Y-%m-%d}"


def _cross_fitted(
    histories: Histories, groups: Indices, base: ErrorModel, findings: list[Finding]
) -> Work[tuple[ErrorModel, Growth, Growth]]:
    """Return the refit to all objects, and each TLE's growth (alone, with history) by a refit to the other half."""
    half = np.array([zlib.crc32(tle.id.encode()) % 2 for tle in histories.sets])
    models = []
    for number, is_used in enumerate((half == 1, half == 0, half >= 0)):
        models.append(
            (yield from as_part(_refit(histories, groups, is_used, base), number + 1, 4, "Fitting the model"))
        )
    kept = [name for name in CLASSES if getattr(models[2], name) is getattr(base, name)]
    if len(kept) == len(CLASSES):
        raise InputError(
            f"A refit needs a week's history of at least {LEAST_OBJECTS} objects of one class, and no class has that. "
            "An object's own history is used whenever it is loaded, and needs no refit."
        )
    if kept:
        findings.append(finding("not_refitted", classes=", ".join(kept), objects=LEAST_OBJECTS))
    counts = {
        name: len(np.unique(histories.objects[fitted_classes(groups) == place])) for place, name in enumerate(CLASSES)
    }
    if few := [name for name in CLASSES if name not in kept and counts[name] < _AMPLE_OBJECTS]:
        findings.append(finding("small_refit", classes=", ".join(few)))
    name = _refit_name(histories) + (
        f" ({', '.join(fitted for fitted in CLASSES if fitted not in kept)} only)" if kept else ""
    )
    first, second = (learn(histories, model) for model in models[:2])
    alone, with_history = (Growth(*np.where(half == 0, first[which], second[which])) for which in (0, 1))
    return models[2].but(name=name), alone, with_history


def _backtest_findings(test: Backtest) -> Iterator[Finding]:
    exceeded = [(bound, share) for bound, share in zip(BOUNDS, test.worst_side, strict=True) if share > bound]
    for bound, share in exceeded[:1]:
        yield finding("bound_exceeded", test.title.lower(), bound=bound, share=share)


def calibrate(library: Library, model: ErrorModel, refit: bool = False) -> Work[Calibration]:
    """Propagate every TLE to its object's later ones, and score the model. With `refit`, refit and score that."""
    findings = list(library.findings)
    histories = yield from as_part(
        _measured(library, findings), 0, 4 if refit else 1, "Propagating each TLE to later ones"
    )
    groups, learned = groups_of(histories.traits), learn(histories, model)
    findings += history_findings(histories, learned.steps.is_wild)
    alone, with_history = learned.alone, learned.with_history
    if refit:
        model, alone, with_history = yield from _cross_fitted(histories, groups, model, findings)

    pairs = histories.residuals
    pairs = pairs.take(is_scored(pairs.age_days))
    pairs = pairs.take(np.argsort(groups[pairs.flown].astype(np.int8), kind="stable"))
    edges = np.searchsorted(groups[pairs.flown], np.arange(len(GROUPS) + 1))
    growths, scores = (_table_growth(histories, alone), alone, with_history), []
    by_class: dict[str, list[np.ndarray]] = {}
    for group, begin, end in zip(GROUPS, edges, edges[1:], strict=False):
        yield Progress(1.0, "Scoring")
        if end == begin:
            continue
        own = pairs.take(slice(begin, end))
        errors = [normalised(own, growth) for growth in growths]
        objects = np.count_nonzero(np.bincount(histories.objects[own.flown]))
        scores.append(GroupScores(group, int(objects), int(end - begin), *map(score, errors)))
        if group.fitted_class is not None:
            for suffix, group_errors in (("", errors[1]), ("+history", errors[2])):
                by_class.setdefault(CLASSES[group.fitted_class] + suffix, []).append(group_errors.errors_sigma)
    shapes = {name: np.hstack(parts) for name, parts in by_class.items()}
    kinds = {"Debris": [CLASSES[DEBRIS]], "Active satellites": [name for name in CLASSES if name != CLASSES[DEBRIS]]}
    found = {title: [shapes[name] for name in names if name in shapes] for title, names in kinds.items()}
    backtests = tuple(backtest(title, np.hstack(parts)) for title, parts in found.items() if parts)
    findings += (note for test in backtests for note in _backtest_findings(test))
    residuals = {name: cells_of(errors) for name, errors in shapes.items()} if refit else {}
    return Calibration(model, refit, len(histories.sets), tuple(scores), backtests, residuals, ranked(findings))
