"""After planning: does the maneuvered flight come nearer to anything else in the catalogue?"""

import logging
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import NamedTuple

from debrisgui.assessment.ephemeris_checks import COVERAGE_CODES
from debrisgui.assessment.screening import Screening, screen, screen_catalogue, surveyed
from debrisgui.assessment.selection import choose
from debrisgui.assessment.table import assess_rows
from debrisgui.avoidance.catalogue.maneuvered_orbit import WeekFlight
from debrisgui.avoidance.catalogue.planner import plan_in_catalogue
from debrisgui.avoidance.checks.coverage_checks import WORSE, is_brought_to_act
from debrisgui.avoidance.checks.report import risk_finding
from debrisgui.avoidance.plan_record import status_of
from debrisgui.avoidance.planner import plan
from debrisgui.avoidance.replayed import vehicle_of
from debrisgui.common.errors import InputError
from debrisgui.common.executors import for_kernels
from debrisgui.common.progress import Progress, Work, relay
from debrisgui.common.times import format_utc, seconds_between
from debrisgui.conjunction.model import Conjunction
from debrisgui.conjunction.searched import without_burns
from debrisgui.domain.events import SAME_EVENT_S, same_pass
from debrisgui.domain.findings import Finding, finding, has, ranked, without
from debrisgui.domain.library import Library
from debrisgui.domain.maneuvers import source_readings
from debrisgui.domain.result import Outcome, Rescreening, Result, burn_arrays
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.search import Search
from debrisgui.domain.settings import Burn
from debrisgui.domain.wording import Severity
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.elements import STALE_DAYS

_MOST_PLANS = 6
_MOST_FINAL_PLANS = 2  # that only add what is not covered
_NEARER = 1.01
_log = logging.getLogger(__name__)


def _quietly(event: Progress) -> Progress:
    return replace(event, partial=None)


def _screen_flight(
    result: Result, included: Sequence[Burn], library: Library, search: Search, executor: Executor | None
) -> Work[Screening]:
    """Screen the satellite's orbit, moved by the burns that it does not include."""
    start, epoch = result.burns[0].start, result.replay.epoch
    new = burn_arrays([burn for burn in result.burns if burn.role != "flown"], epoch)
    with for_kernels(executor) as workers:
        catalogue = yield from surveyed(library, replace(search, start=start), start, workers)
        row, flown = catalogue.row_of[result.satellite.id], result.scenario.maneuver.flown
        moved = WeekFlight(catalogue, row, vehicle_of(result), epoch, flown, included).moved(new)
        return (yield from relay(screen_catalogue(catalogue, [result.satellite.id], moved), _quietly))


def _unmoved(moved: Conjunction) -> Conjunction:
    return without_burns(moved, SAME_EVENT_S)


class _Screened(NamedTuple):
    """What the burns create or worsen, the passes that are then above `clear`, and what was searched."""

    worsened: Rescreening
    watched: tuple[Conjunction, ...]
    findings: tuple[Finding, ...]


def _after_burns(
    result: Result, chosen: Sequence[Conjunction], library: Library, search: Search, executor: Executor | None
) -> Work[_Screened]:
    """The passes from the first burn on, other than those `chosen`."""
    scenario, moved, warnings, findings = result.scenario, list[Conjunction](), list[str](), list[Finding]()
    if result.burns:
        yield Progress(0.0, "Flying the plan on")
        start = result.burns[0].start
        sources = library.sources_at(result.satellite.id, start)
        for included in source_readings(result.outcomes[0].before.conjunction, sources, scenario.maneuver):
            screening = yield from _screen_flight(result, included, library, search, executor)
            moved += [each for each in screening.conjunctions if not any(same_pass(each, own) for own in chosen)]
            warnings += screening.warnings
            findings += [each for each in screening.findings if each.code in COVERAGE_CODES]
        findings.append(search.window(start))
        if (age_s := abs(seconds_between(sources[0].epoch, start))) > STALE_DAYS * DAY_S:
            findings.append(finding("stale_catalogue", sources[0].label, age_s=age_s))
    as_catalogued = list(map(_unmoved, moved))
    rows = yield from relay(assess_rows([*as_catalogued, *moved], scenario), _quietly)
    outcomes, watched = [], []
    for unmoved, before, after in zip(as_catalogued, rows[: len(moved)], rows[len(moved) :], strict=True):
        if before.level == "attached":
            continue
        was, now = (each.risk(scenario.risk.model) or 0.0 for each in (before, after))
        worse = now > _NEARER * was or _NEARER * after.conjunction.miss_m < before.conjunction.miss_m
        if worse or is_brought_to_act(before, after.pc or 0.0, scenario):
            outcomes.append(Outcome(before=before, after=after))
        if after.level != "clear":
            watched.append(unmoved)
    worsened = Rescreening(
        objects=len(library.objects),
        days=search.days,
        threshold_m=search.threshold_m,
        outcomes=tuple(outcomes),
        warnings=tuple(dict.fromkeys(warnings)),
    )
    return _Screened(worsened, tuple(watched), tuple(findings))


def _first_start(result: Result) -> datetime | None:
    return min((burn.start for burn in result.burns), default=None)


def _before_burns(
    result: Result, library: Library, search: Search, executor: Executor | None
) -> Work[tuple[list[Conjunction], list[Finding]]]:
    """The passes above `clear` that no burn can change: up to the first, or the whole window's if there is none."""
    satellite_id = result.satellite.id
    start = search.start or library.screening_start([satellite_id])
    days = min([search.days, *(seconds_between(start, burn.start) / DAY_S for burn in result.burns)])
    if days <= 0:
        return [], []
    search = replace(search, days=days)
    screening = yield from relay(screen(library, [satellite_id], search, executor), _quietly)
    ahead = [each for each in screening.conjunctions if not result.scenario.has_passed(each)]
    rows = yield from relay(assess_rows(ahead, result.scenario), _quietly)
    watched = [each for each, row in zip(ahead, rows, strict=True) if row.level in ("act", "watch")]
    return watched, [search.window(start), *(each for each in screening.findings if each.code in COVERAGE_CODES)]


def _was_checked(result: Result, conjunction: Conjunction) -> bool:
    """Whether a pass lies in the window of a plan's own check against the catalogue, which answers for it."""
    check = result.catalogue
    return check is not None and check.start <= conjunction.tca <= check.end


def _knowing(result: Result, passes: Sequence[Conjunction]) -> Scenario:
    """A plan's scenario with these passes among its others, so that every later plan answers for them too."""
    scenario, others = result.scenario, list(result.scenario.others)
    for found in passes:
        if not (
            _was_checked(result, found) or any(same_pass(found, each) for each in (*scenario.conjunctions, *others))
        ):
            others.append(found)
    return scenario.but(others=tuple(others))


def _at_act(found: Rescreening, scenario: Scenario) -> list[Outcome]:
    return [each for each in found.outcomes if is_brought_to_act(each.before, each.after.pc or 0.0, scenario)]


def _harm(outcome: Outcome, scenario: Scenario) -> Finding | None:
    """The finding for a pass that the burns bring to `act`, or raise above ε."""
    before, after, model = outcome.before, outcome.after, scenario.risk.model
    subject, time = after.conjunction.secondary.label, format_utc(after.conjunction.tca, 0)
    risk = after.risk(model) or 0.0
    if is_brought_to_act(before, after.pc or 0.0, scenario):
        return finding("rescreened_act", subject, time=time, pc=after.pc)
    if risk > max(scenario.risk.limit, WORSE * (before.risk(model) or 0.0)):
        severity: Severity = "note" if after.level == "clear" else "caution"
        return risk_finding(scenario, "rescreened_watch", subject, severity=severity, time=time, risk=risk)
    return None


def _findings(result: Result, found: Rescreening) -> Iterator[Finding]:
    """The result's findings, brought up to date. Objects stay "not screened" if they are not in this catalogue."""
    for each in without(result.findings, "rescreened_watch", "catalogue_unchecked"):
        if each.code != "not_screened" or found.objects <= int(each.values["unsearched"] or 0):
            yield each
    judged = {name for each in result.findings if each.code == "worsened" for name in each.subject.split("; ")}
    for outcome in sorted(found.outcomes, key=lambda each: -(each.after.pc or 0.0)):
        harm, after = _harm(outcome, result.scenario), outcome.after.conjunction
        is_said = after.secondary.label in judged or _was_checked(result, after)
        if harm and (harm.severity == "blocker" or not is_said):
            yield harm


def _covering(scenario: Scenario, outcomes: Sequence[Outcome]) -> Scenario:
    """The scenario that plans for these passes too. One that it knows already keeps its row."""
    new, notes = list[Conjunction](), []
    for found in (_unmoved(each.after.conjunction) for each in outcomes):
        if not any(same_pass(found, each) for each in (*scenario.conjunctions, *new)):
            new.append(next((each for each in scenario.others if each.is_searched and same_pass(each, found)), found))
            notes.append(finding("replanned_after_rescreening", found.secondary.label, time=format_utc(found.tca, 0)))
    scenario = scenario.but(findings=(*scenario.findings, *notes))
    return choose(scenario, [*scenario.conjunctions, *new], scenario.others) if new else scenario


def rescreen(
    result: Result, library: Library, search: Search | None = None, executor: Executor | None = None
) -> Work[Result]:
    """The result with each conjunction that its burns create or worsen, for `search.days` from the first burn.

    Burns that bring one to `act` are refuted. The plan is then made again to cover it, and screened again; the
    result's scenario holds what was added. If no plan passes, the status is `infeasible`. Any other pass at `act` or
    `watch`, from the start of the search on, joins its `others`, and so `not_covered`. A plan that was made against
    the catalogue is only ever made again against it.
    """
    search, satellite = search or Search(), result.satellite
    if satellite.id not in library.objects or len(library.objects) < 2:
        raise InputError(f"Re-screening needs a catalogue that includes {satellite.label}. Load one first.")
    planning: Callable[[Scenario], Work[Result]] = plan
    if result.catalogue:
        planning = partial(plan_in_catalogue, library=library, search=search, executor=executor)
        if has(result.findings, "catalogue_changed"):
            result = yield from relay(planning(result.scenario), _quietly)
    chosen = [each.before.conjunction for each in result.outcomes]
    found = yield from _after_burns(result, chosen, library, search, executor)
    unchanged, windows = yield from _before_burns(result, library, search, executor)
    for number in range(_MOST_PLANS + _MOST_FINAL_PLANS):
        earlier, scenario = result, result.scenario
        if number < _MOST_PLANS and result.status != "infeasible":
            scenario = _covering(scenario, _at_act(found.worsened, scenario))
        if scenario.conjunctions == result.scenario.conjunctions:
            scenario = _knowing(result, [*unchanged, *found.watched])
        if scenario == result.scenario:
            break
        _log.info("Re-screening finds more; planning for %d conjunctions.", len(scenario.conjunctions))
        result = yield from relay(planning(scenario), _quietly)
        if result.burns != earlier.burns:
            found = yield from _after_burns(result, chosen, library, search, executor)
            if _first_start(result) != _first_start(earlier):
                unchanged, windows = yield from _before_burns(result, library, search, executor)
        elif result.status == earlier.status:
            tried = tuple(each for each in earlier.findings if each.code == "real_errors_exceed")
            result = result.but(
                verification=earlier.verification, prices=earlier.prices, findings=result.findings + tried
            )
    said_again = {each.subject for each in found.findings if each.code == "ephemeris_ends"}
    kept = (
        each
        for each in _findings(result, found.worsened)
        if each.code != "ephemeris_ends" or each.subject not in said_again
    )
    findings = ranked([*kept, *windows, *found.findings])
    return result.but(rescreening=found.worsened, findings=findings, status=status_of(findings, result.burns))
