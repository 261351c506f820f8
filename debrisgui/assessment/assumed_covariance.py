"""Assume a covariance for an object that comes with none, and report its caveats."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from debrisgui.assessment.history_checks import cleaning_findings, history_findings
from debrisgui.common.numeric import Array, Indices
from debrisgui.common.times import format_utc, seconds_between
from debrisgui.conjunction.model import DEFAULT_CD_AREA_OVER_MASS_M2_KG, Conjunction, SpaceObject
from debrisgui.conjunction.searched import decayed_error
from debrisgui.domain import units
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.search import Search
from debrisgui.domain.setting_groups import TABLE_GROWTH_M_PER_DAY, UncertaintySettings
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.elements import CD_AREA_OVER_MASS_PER_BSTAR, STALE_DAYS, ElementSet, Sgp4Orbit
from debrisgui.orbits.ephemeris.sources import OrbitSource
from debrisgui.orbits.ephemeris.table import Ephemeris
from debrisgui.orbits.kepler import period_s, shape_of
from debrisgui.orbits.precise.space_weather import ApIndex, ap_in_use
from debrisgui.uncertainty.defaults import assumed_covariance_rtn, table_sigma_rtn_m
from debrisgui.uncertainty.element_errors.growth import Growth, covariances_rtn, storm_widening
from debrisgui.uncertainty.element_errors.history import Histories, Steps, cleaned, history_of, learn, maneuvers
from debrisgui.uncertainty.element_errors.model import ErrorModel, class_growth, shipped_model, with_floor
from debrisgui.uncertainty.element_errors.storms import CALM_AP, storm_exposure
from debrisgui.uncertainty.element_errors.traits import (
    ACTIVE,
    CLASSES,
    DEAD,
    DEBRIS,
    HIGH,
    STARLINK,
    Traits,
    has_name,
    low_class,
    starlink_shell_deg,
    status_of,
    traits_of_each,
)

_CLASS_WORDS = dict(
    zip(CLASSES, ("debris", "Starlink", "active satellites", "high orbits", "dead payloads"), strict=True)
)
_NARROW_SIGMAS, _NEW_FROM = 2.0, 0.05
_LOST_SHARE = 0.5  # of the largest possible along-track sigma
NOTED_WIDENING = 1.1
"""A storm is named where it widens the along-track σ by this factor."""
_LEAST_STORM_M_DAY2 = 1.0  # below this, no storm matters to an orbit
_Origin = tuple[str, tuple[Finding, ...]]  # a covariance's source, and its caveats


class SetErrors(NamedTuple):
    """One TLE's errors. `source` says where they come from, and `shape` is their key among the measured shapes."""

    growth_row: Array  # the fields of a `Growth`
    most_along_m: float
    source: str
    shape: str
    findings: tuple[Finding, ...]


def _unmeasured_kinds(traits: Traits) -> list[str]:
    """Name each TLE's kind of orbit if the model has too little data for it; otherwise give ""."""
    kinds = {
        "an eccentric orbit": traits.is_eccentric,
        "a medium or high orbit": ~(traits.is_low | traits.is_geo),
        "an inactive object in GEO": traits.is_geo & traits.is_passive,
    }
    return list(np.select(list(kinds.values()), list(kinds), "").tolist())


def _dead_finding(elements: ElementSet) -> Finding:
    if elements.status:
        return finding("listed_as_dead", elements.label)
    quiet = "" if low_class(elements, elements.name) == DEAD else " and its earlier TLEs show no maneuver"
    return finding("taken_as_dead", elements.label, reason=f"it was launched in {elements.designator[:4]}{quiet}")


def _class_findings(elements: ElementSet, own_class: int, newness: float, unmeasured: str) -> Iterator[Finding]:
    if unmeasured:
        yield finding("unmeasured_orbit", elements.label, kind=unmeasured)
    if newness > _NEW_FROM:
        yield finding("newly_launched", elements.label)
    if own_class == DEAD and not unmeasured:
        yield _dead_finding(elements)
    if own_class not in (DEBRIS, DEAD) and not has_name(elements.name):
        is_starlink = own_class == STARLINK
        may_be_worse = not is_starlink and starlink_shell_deg(elements) is not None
        kind = "a Starlink, from its orbit" if is_starlink else "an active satellite"
        yield finding("unnamed_object", elements.label, severity="caution" if may_be_worse else "note", kind=kind)


def _step_findings(history: Histories, steps: Steps) -> Iterator[Finding]:
    newest, burns = history.sets[-1], maneuvers(history, steps.is_wild)
    if steps.is_newest_astray:
        yield finding(
            "newest_set_jumps", newest.label, epoch=format_utc(newest.epoch, 0), sigmas=float(steps.sigmas[-1])
        )
    if len(burns):
        last = format_utc(history.sets[burns[-1]].epoch, 0)
        yield finding("maneuvers_seen", newest.label, maneuvers=units.count(len(burns), "jump"), epoch=last)


def _source(model: ErrorModel, name: str, earlier: int = 0) -> str:
    source = f"the fitted model for {_CLASS_WORDS[name]}"
    if getattr(model, name) != getattr(shipped_model(), name):
        source = f"the model for {_CLASS_WORDS[name]} as refitted to {model.name},"
    return f"{source} and {units.count(earlier, 'earlier set')}" if earlier else source.rstrip(",")


def _described(sets: Sequence[ElementSet], traits: Traits, growth: Growth, model: ErrorModel) -> list[SetErrors]:
    """Combine each TLE's error growth with the findings about its class."""
    low_classes = np.where((traits.low_class == DEAD) & (model.dead is None), ACTIVE, traits.low_class)
    names = [CLASSES[index] for index in np.where(traits.high > 0.5, HIGH, low_classes).tolist()]
    sources = {name: _source(model, name) for name in set(names)}
    findings = map(_class_findings, sets, low_classes.tolist(), traits.newness.tolist(), _unmeasured_kinds(traits))
    columns = np.column_stack(growth), growth.most_along_m.tolist(), names, findings
    return [
        SetErrors(row, most_along_m, sources[name], name, tuple(found))
        for row, most_along_m, name, found in zip(*columns, strict=True)
    ]


def _class_errors(sets: Sequence[ElementSet], model: ErrorModel) -> list[SetErrors]:
    traits = traits_of_each(sets)
    return _described(sets, traits, with_floor(class_growth(model, traits), traits), model)


def set_errors(elements: ElementSet, model: ErrorModel) -> SetErrors:
    """Return a TLE's errors, from its class and from the earlier TLEs that it carries."""
    return errors_in_weather(elements, model, ap_in_use())


@lru_cache(maxsize=4096)
def errors_in_weather(elements: ElementSet, model: ErrorModel, weather: ApIndex) -> SetErrors:
    """Return `set_errors` for one table of space weather, which says what storms the earlier TLEs met."""
    if not elements.earlier:
        return _class_errors([elements], model)[0]
    sound = cleaned([*elements.earlier, elements])
    history = history_of(sound.sets, weather)
    learned, last = learn(history, model), np.array([len(sound.sets) - 1])
    growth = Growth(*(field[last] for field in learned.with_history))
    (errors,) = _described([replace(elements, status=status_of(sound.sets))], history.traits.take(last), growth, model)
    findings = [*cleaning_findings(sound), *history_findings(history, learned.steps.is_wild)]
    findings += [*_step_findings(history, learned.steps), *errors.findings]
    if learned.pairs[-1] and (earlier := len(sound.sets) - 1):
        errors = errors._replace(source=_source(model, errors.shape, earlier), shape=f"{errors.shape}+history")
    return errors._replace(findings=tuple(findings))


def stand_in_set(body: SpaceObject | Ephemeris, state: Array, epoch: datetime) -> ElementSet:
    """Build a partial TLE, with only what the error model reads, for an object from a CDM or an ephemeris."""
    bstar = (body.cd_area_over_mass_m2_kg or DEFAULT_CD_AREA_OVER_MASS_M2_KG) / CD_AREA_OVER_MASS_PER_BSTAR
    rev_day, eccentricity = DAY_S / period_s(state), shape_of(state)[1]
    return ElementSet(body.id, body.name, epoch, rev_day, eccentricity, 0.0, 0.0, 0.0, 0.0, bstar, body.designator)


def _set_for(body: SpaceObject, conjunction: Conjunction) -> ElementSet:
    """Return the TLE in use, or a stand-in dated at the ephemeris's start or the CDM's creation."""
    if body.ephemeris:
        return stand_in_set(body.ephemeris, body.ephemeris.states[0], body.ephemeris.start)
    return body.elements or stand_in_set(body, body.state, conjunction.created or conjunction.tca)


def _epoch_days(sets: Sequence[ElementSet]) -> Array:
    return np.array([tle.epoch.timestamp() / DAY_S for tle in sets])


def _growth_rows(sets: Sequence[ElementSet], model: ErrorModel, weather: ApIndex) -> Array:
    """Return each TLE's `Growth` as a row."""
    traits = traits_of_each(sets)
    rows = np.column_stack(with_floor(class_growth(model, traits), traits))
    for place, tle in enumerate(sets):
        if tle.earlier:
            rows[place] = errors_in_weather(tle, model, weather).growth_row
    return rows


def set_covariances(
    sets: Sequence[ElementSet], places: Indices, states: Array, ages_s: Array, settings: UncertaintySettings
) -> Array:
    """Return the RTN covariances (n × 6 × 6) of `sets[places]` at those ages. `states` are in any inertial frame."""
    if not settings.uses_table:
        weather = ap_in_use()
        exposure = storm_exposure(weather, _epoch_days(sets)[places], ages_s / DAY_S, settings.storm_ap)
        return covariances_rtn(_growth_rows(sets, settings.calibration, weather)[places], states, ages_s, exposure)
    sigmas_m = [settings.assumed_sigma_rtn_m or table_sigma_rtn_m(state) for state in states.tolist()]
    return assumed_covariance_rtn(states, ages_s, np.reshape(sigmas_m, (-1, 3)), settings.assumed_growth_m_per_day)


def source_covariances(
    source: OrbitSource, origin: datetime, times_s: Array, states: Array, settings: UncertaintySettings
) -> Array:
    """Return the RTN covariances that a plan would use for an orbit source: its own, or else assumed ones."""
    covariances = np.full((len(times_s), 6, 6), np.nan)
    if isinstance(source, Ephemeris):
        if settings.covariance != "assumed":
            covariances = source.covariances_rtn_at(origin, times_s)
        source = stand_in_set(source, source.states[0], source.start)
    if len(lacking := np.flatnonzero(np.isnan(covariances[:, 0, 0]))):
        ages_s = times_s[lacking] + seconds_between(source.epoch, origin)
        covariances[lacking] = set_covariances([source], np.zeros_like(lacking), states[lacking], ages_s, settings)
    return covariances


class Assumed(NamedTuple):
    """An assumed 6×6 RTN covariance, with its source and caveats."""

    covariance_rtn: Array
    source: str
    findings: tuple[Finding, ...]


class AssumedCovariances:
    """Computes assumed covariances under some settings, and caches each TLE's errors."""

    def __init__(self, settings: UncertaintySettings) -> None:
        self._settings = settings
        self._errors: dict[ElementSet, SetErrors] = {}

    @cached_property
    def _weather(self) -> ApIndex:
        return ap_in_use()

    def of_sets(self, sets: Sequence[ElementSet], states: Array, moments: Sequence[datetime]) -> list[Assumed]:
        """Return each TLE's covariance at its moment, given its row of `states`."""
        if not sets:
            return []
        ages_s = [seconds_between(tle.epoch, moment) for tle, moment in zip(sets, moments, strict=True)]
        by_model = self._from_table if self._settings.uses_table else self._fitted
        covariances, origins = by_model(sets, states, np.array(ages_s))
        sigmas_m = np.sqrt(covariances[:, [0, 1, 2], [0, 1, 2]]).tolist()
        return [
            Assumed(covariance, source, (*findings, *_size_findings(elements, age_s, sigma_m, source)))
            for elements, age_s, covariance, sigma_m, (source, findings) in zip(
                sets, ages_s, covariances, sigmas_m, origins, strict=True
            )
        ]

    def of_objects(self, objects: Sequence[tuple[SpaceObject, Conjunction]]) -> list[Assumed]:
        """Return each object's covariance at its conjunction's TCA."""
        sets = [_set_for(body, row) for body, row in objects]
        states = np.array([body.state_eme2000_m for body, _ in objects])
        return self.of_sets(sets, states, [row.tca for _, row in objects])

    def _from_table(self, sets: Sequence[ElementSet], states: Array, ages_s: Array) -> tuple[Array, list[_Origin]]:
        settings, origins = self._settings, list[_Origin]()
        growth_m = settings.assumed_growth_m_per_day
        is_as_shipped = settings.assumed_sigma_rtn_m is None and growth_m == TABLE_GROWTH_M_PER_DAY
        findings = (finding("fixed_table"),) * is_as_shipped
        findings += (finding("storm_ap_unused"),) * (settings.storm_ap is not None)
        for state in states.tolist():
            at_epoch = " / ".join(f"{sigma:g}" for sigma in settings.assumed_sigma_rtn_m or table_sigma_rtn_m(state))
            source = f"a fixed {at_epoch} m at epoch, growing {units.length(growth_m)} a day along-track"
            origins.append((source, findings))
        return set_covariances(sets, np.arange(len(sets)), states, ages_s, settings), origins

    def _fitted(self, sets: Sequence[ElementSet], states: Array, ages_s: Array) -> tuple[Array, list[_Origin]]:
        errors, origins = self._errors_of(sets), list[_Origin]()
        rows, epoch_days, age_days = np.array([error.growth_row for error in errors]), _epoch_days(sets), ages_s / DAY_S
        exposure = storm_exposure(self._weather, epoch_days, age_days, self._settings.storm_ap)
        covariances, growth = covariances_rtn(rows, states, ages_s, exposure), Growth(*rows.T)
        widenings = storm_widening(growth, np.arange(len(sets)), age_days, exposure)
        is_uncovered = np.maximum(epoch_days, epoch_days + age_days) > self._weather.end_day
        is_uncovered &= growth.storm_2 > _LEAST_STORM_M_DAY2**2
        uncovered = (no_ap_finding(self._weather),) if is_uncovered.any() else ()
        columns = np.sqrt(covariances[:, 1, 1]).tolist(), widenings.tolist(), is_uncovered.tolist()
        for elements, own, along_m, widening, lacks_ap in zip(sets, errors, *columns, strict=True):
            source, findings = own.source, own.findings + uncovered * lacks_ap
            if along_m > _LOST_SHARE * own.most_along_m:
                findings += (finding("lost_along_orbit", elements.label, along_m=along_m),)
            if widening >= NOTED_WIDENING:
                storm = _storm_words(self._settings.storm_ap)
                source += f", widened for {storm}"
                findings += (finding("storm_widens", elements.label, storm=storm, factor=widening),)
            origins.append((source, findings))
        return covariances, origins

    def _errors_of(self, sets: Sequence[ElementSet]) -> list[SetErrors]:
        model, known = self._settings.calibration, self._errors
        if new := [tle for tle in sets if not tle.earlier and tle not in known]:
            known.update(zip(new, _class_errors(new, model), strict=True))
        return [errors_in_weather(tle, model, self._weather) if tle.earlier else known[tle] for tle in sets]


def _storm_words(storm_ap: float | None) -> str:
    is_what_if = storm_ap is not None and storm_ap > CALM_AP
    return f"a what-if storm with an ap of at least {storm_ap:g}" if is_what_if else "a geomagnetic storm"


def no_ap_finding(weather: ApIndex) -> Finding:
    """Say where the table of space weather ends."""
    end = datetime.fromtimestamp(weather.end_day * DAY_S, UTC)
    return finding("no_ap_index", since=f" from {end:%F} on" if len(weather.values) else "")


def _size_findings(elements: ElementSet, age_s: float, sigma_m: Sequence[float], source: str) -> Iterator[Finding]:
    sizes: dict[str, Any] = {"radial_m": sigma_m[0], "along_m": sigma_m[1], "cross_m": sigma_m[2]}
    yield finding("assumed_covariance", elements.label, source=source, epoch=format_utc(elements.epoch, 0), **sizes)
    if abs(age_s) > STALE_DAYS * DAY_S:
        yield finding("stale_elements", elements.label, age_s=abs(age_s))


def set_covariance(elements: ElementSet, state: Array, at: datetime, settings: UncertaintySettings) -> Assumed:
    """Return a TLE's assumed covariance at a time, given its state then."""
    return AssumedCovariances(settings).of_sets([elements], state[None], [at])[0]


def state_at(elements: ElementSet, moment: datetime) -> Array:
    """Return a TLE's TEME state. Raise `InputError` if SGP4 cannot propagate it to `moment`."""
    state = Sgp4Orbit(elements, moment).at(np.zeros(1))[0]
    if not np.isfinite(state).all():
        raise decayed_error(elements, moment)
    return np.asarray(state)


def narrow_search_findings(sources: Iterable[OrbitSource], start: datetime, search: Search) -> Iterator[Finding]:
    """Note each TLE whose along-track error, by the shipped model, outgrows the search's threshold."""
    for tle in (source for source in sources if isinstance(source, ElementSet)):
        state = Sgp4Orbit(tle, tle.epoch).at(np.zeros(1))[0]
        if np.isfinite(state).all():
            along_m = set_covariance(tle, state, search.end(start), UncertaintySettings()).covariance_rtn[1, 1] ** 0.5
            if along_m > _NARROW_SIGMAS * search.threshold_m:
                yield finding("narrow_search", tle.label, along_m=float(along_m), threshold_m=search.threshold_m)
