"""The covariance of an object that comes with none, and what there is to say of it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from debrisgui.analysis import typed, units
from debrisgui.analysis.findings import Finding, finding
from debrisgui.analysis.inputs.history_checks import cleaning_findings, history_findings
from debrisgui.analysis.inputs.library import Library, Search
from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.analysis.inputs.settings import TABLE_GROWTH_M_PER_DAY, UncertaintySettings
from debrisgui.conjunction.approach import decayed_error
from debrisgui.conjunction.model import DEFAULT_CD_AREA_OVER_MASS_M2_KG, SpaceObject
from debrisgui.numeric import Array, Indices
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.elements import CD_AREA_OVER_MASS_PER_BSTAR, STALE_DAYS, ElementSet, Sgp4Orbit
from debrisgui.orbits.kepler import period_s, shape_of
from debrisgui.orbits.times import as_utc, format_utc, seconds_between
from debrisgui.uncertainty.defaults import assumed_covariance_rtn, table_sigma_rtn_m
from debrisgui.uncertainty.element_errors.growth import Growth, covariances_rtn
from debrisgui.uncertainty.element_errors.history import Histories, Steps, cleaned, histories_of, learn, maneuvers
from debrisgui.uncertainty.element_errors.model import ErrorModel, class_growth, shipped_model, with_floor
from debrisgui.uncertainty.element_errors.traits import (
    CLASSES,
    DEBRIS,
    HIGH,
    STARLINK,
    Traits,
    has_name,
    starlink_shell_deg,
    traits_of,
    traits_of_each,
)

_CLASS_WORDS = dict(zip(CLASSES, ("debris", "Starlink", "active satellites", "high orbits"), strict=True))
_NARROW_SIGMAS, _NEW_FROM = 2.0, 0.05
_LOST_SHARE = 0.5  # of the most that a deviation along the orbit may be


class SetErrors(NamedTuple):
    """One set's errors. `source` says where they come from, and `shape` is their key among the measured shapes."""

    growth: Growth
    source: str
    shape: str
    findings: tuple[Finding, ...]


def _class_findings(elements: ElementSet, traits: Traits) -> Iterator[Finding]:
    is_passive = traits.low_class[0] == DEBRIS
    if traits.is_eccentric[0]:
        yield finding("unmeasured_orbit", elements.label, kind="an eccentric orbit")
    elif not (traits.is_low[0] or traits.is_geo[0]):
        yield finding("unmeasured_orbit", elements.label, kind="a medium or high orbit")
    elif traits.is_geo[0] and is_passive:
        yield finding("unmeasured_orbit", elements.label, kind="an inactive object in GEO")
    if traits.newness[0] > _NEW_FROM:
        yield finding("newly_launched", elements.label)
    if not is_passive and not has_name(elements.name):
        is_starlink = traits.low_class[0] == STARLINK
        may_be_worse = not is_starlink and starlink_shell_deg(elements) is not None
        kind = "a Starlink, from its orbit" if is_starlink else "an active satellite"
        yield finding("unnamed_object", elements.label, severity="caution" if may_be_worse else "note", kind=kind)


def _step_findings(history: Histories, steps: Steps) -> Iterator[Finding]:
    flown, burns = history.sets[-1], maneuvers(history, steps.is_wild)
    if steps.is_newest_astray:
        yield finding("newest_set_jumps", flown.label, epoch=format_utc(flown.epoch, 0), sigmas=float(steps.sigmas[-1]))
    if len(burns):
        last = format_utc(history.sets[burns[-1]].epoch, 0)
        yield finding("maneuvers_seen", flown.label, maneuvers=units.count(len(burns), "jump"), epoch=last)


@lru_cache(maxsize=4096)
def set_errors(elements: ElementSet, model: ErrorModel) -> SetErrors:
    """From the set's class, and from the earlier sets that it carries."""
    findings, earlier = list[Finding](), 0
    if elements.earlier:
        sound = cleaned([*elements.earlier, elements])
        history = histories_of([sound.sets])
        learned, last = learn(history, model), np.array([len(sound.sets) - 1])
        traits, growth = history.traits.take(last), Growth(*(each[last] for each in learned.with_history))
        findings += [*cleaning_findings(sound), *history_findings(history, learned.steps.is_wild)]
        findings += _step_findings(history, learned.steps)
        earlier = len(sound.sets) - 1 if learned.pairs[-1] else 0
    else:
        traits = traits_of([elements])
        growth = with_floor(class_growth(model, traits), traits)
    name = CLASSES[HIGH if traits.high[0] > 0.5 else traits.low_class[0]]
    source = f"the fitted model for {_CLASS_WORDS[name]}"
    if getattr(model, name) != getattr(shipped_model(), name):
        source = f"the model for {_CLASS_WORDS[name]} as refitted to {model.name},"
    if earlier:
        source, name = f"{source} and {units.count(earlier, 'earlier set')}", f"{name}+history"
    return SetErrors(growth, source.rstrip(","), name, (*findings, *_class_findings(elements, traits)))


def _stand_in_set(body: SpaceObject, epoch: datetime) -> ElementSet:
    """As much of a set as the model reads, for an object that a message gives."""
    bstar = (body.cd_area_over_mass_m2_kg or DEFAULT_CD_AREA_OVER_MASS_M2_KG) / CD_AREA_OVER_MASS_PER_BSTAR
    rev_day, eccentricity = DAY_S / period_s(body.state), shape_of(body.state)[1]
    return ElementSet(body.id, body.name, epoch, rev_day, eccentricity, 0.0, 0.0, 0.0, 0.0, bstar, body.designator)


def _growth_rows(sets: Sequence[ElementSet], model: ErrorModel) -> Array:
    """Each set's `Growth`, as a row."""
    traits = traits_of_each(sets)
    rows = np.column_stack(with_floor(class_growth(model, traits), traits))
    for place, each in enumerate(sets):
        if each.earlier:
            rows[place] = np.ravel(set_errors(each, model).growth)
    return rows


def set_covariances(
    sets: Sequence[ElementSet], places: Indices, states: Array, ages_s: Array, settings: UncertaintySettings
) -> Array:
    """The RTN covariances (n × 6 × 6) of `sets[places]`, at those ages and with those states in any inertial frame."""
    if not settings.uses_table:
        return covariances_rtn(_growth_rows(sets, settings.calibration)[places], states, ages_s)
    sigmas_m = [settings.assumed_sigma_rtn_m or table_sigma_rtn_m(each) for each in states.tolist()]
    return assumed_covariance_rtn(states, ages_s, np.reshape(sigmas_m, (-1, 3)), settings.assumed_growth_m_per_day)


class Assumed(NamedTuple):
    """A 6×6 covariance in RTN, where it came from, and what qualifies it."""

    covariance_rtn: Array
    source: str
    findings: tuple[Finding, ...]


def set_covariance(elements: ElementSet, state: Array, at: datetime, settings: UncertaintySettings) -> Assumed:
    """A set's at a time, when its state is `state`."""
    age_s, label, findings = seconds_between(elements.epoch, at), elements.label, list[Finding]()
    (covariance,) = set_covariances([elements], np.zeros(1, np.intp), state[None], np.array([age_s]), settings)
    if settings.uses_table:
        sigma_m, growth_m = settings.assumed_sigma_rtn_m or table_sigma_rtn_m(state), settings.assumed_growth_m_per_day
        at_epoch = " / ".join(f"{each:g}" for each in sigma_m)
        source = f"a fixed {at_epoch} m at epoch, growing {units.length(growth_m)} a day along-track"
        if settings.assumed_sigma_rtn_m is None and growth_m == TABLE_GROWTH_M_PER_DAY:
            findings.append(finding("fixed_table"))
    else:
        errors = set_errors(elements, settings.calibration)
        source = errors.source
        findings += errors.findings
        if (along_m := math.sqrt(covariance[1, 1])) > _LOST_SHARE * errors.growth.most_along_m[0]:
            findings.append(finding("lost_along_orbit", label, along_m=along_m))
    radial_m, along_m, cross_m = np.sqrt(covariance.diagonal()[:3]).tolist()
    sizes = {"radial_m": radial_m, "along_m": along_m, "cross_m": cross_m}
    findings.append(finding("assumed_covariance", label, source=source, epoch=format_utc(elements.epoch, 0), **sizes))
    if abs(age_s) > STALE_DAYS * DAY_S:
        findings.append(finding("stale_elements", label, age_s=abs(age_s)))
    return Assumed(covariance, source, tuple(findings))


def assumed_covariance(body: SpaceObject, dated: datetime, tca: datetime, settings: UncertaintySettings) -> Assumed:
    """An object's at TCA. If it has no element set, it is taken as known like one of the date of its message."""
    return set_covariance(body.elements or _stand_in_set(body, dated), body.state, tca, settings)


def state_at(elements: ElementSet, moment: datetime) -> Array:
    """A set's TEME state. Raises `InputError` if SGP4 cannot carry it there."""
    state = Sgp4Orbit(elements, moment).at(np.zeros(1))[0]
    if not np.isfinite(state).all():
        raise decayed_error(elements, moment)
    return np.asarray(state)


def narrow_search_findings(sets: Iterable[ElementSet], start: datetime, search: Search) -> Iterator[Finding]:
    """A note for each set whose place on its orbit, by the shipped model, outgrows the search's threshold."""
    for each in sets:
        state = Sgp4Orbit(each, each.epoch).at(np.zeros(1))[0]
        if np.isfinite(state).all():
            along_m = set_covariance(each, state, search.end(start), UncertaintySettings()).covariance_rtn[1, 1] ** 0.5
            if along_m > _NARROW_SIGMAS * search.threshold_m:
                yield finding("narrow_search", each.label, along_m=float(along_m), threshold_m=search.threshold_m)


def element_covariance(library: Library, object_id: str, at: datetime | str, scenario: Scenario | None = None) -> Array:
    """The 6×6 covariance, in RTN and SI, that a plan would give an object's element set at a time.

    The set is the newest at or before that time, or failing that the oldest, and only earlier ones are learned from.
    The settings are those of `scenario`, or else of a project in the library, or else the defaults.
    """
    moment = typed.instant(at) if isinstance(at, str) else as_utc(at)
    elements = library.with_history(library.elements_at(str(object_id), moment))
    state = state_at(elements, moment)
    scenario = scenario or library.scenario or Scenario()
    return set_covariance(elements, state, moment, scenario.uncertainty).covariance_rtn
