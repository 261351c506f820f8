"""After planning: does the maneuvered flight come nearer to anything else in the catalogue?"""

import logging
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace

from debrisgui.analysis.assess.table import assess_rows
from debrisgui.analysis.checks.coverage_checks import WORSE, is_brought_to_act
from debrisgui.analysis.findings import Finding, finding, ranked, without
from debrisgui.analysis.inputs.flown_burns import element_set_readings
from debrisgui.analysis.inputs.library import Library, Search
from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.analysis.inputs.selection import choose
from debrisgui.analysis.inputs.settings import Burn
from debrisgui.analysis.plan.ephemeris import vehicle_of
from debrisgui.analysis.plan.planner import plan
from debrisgui.analysis.plan.verdict import status_of
from debrisgui.analysis.progress import Progress, Work, relay
from debrisgui.analysis.result import Outcome, Rescreening, Result, burn_arrays
from debrisgui.analysis.screen.screening import Screening, Shift, screen
from debrisgui.analysis.wording import Severity
from debrisgui.conjunction.approach import sgp4_conjunction
from debrisgui.conjunction.events import SAME_EVENT_S, same_pass
from debrisgui.conjunction.model import Conjunction
from debrisgui.errors import InputError
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.dynamics import sample_times_s
from debrisgui.orbits.times import format_utc, seconds_between
from debrisgui.orbits.track import Track

_MOST_PLANS = 6
_NEARER = 1.01
_log = logging.getLogger(__name__)


def _quietly(event: Progress) -> Progress:
    return replace(event, partial=None)


def _screen_flight(
    result: Result, included: Sequence[Burn], library: Library, search: Search, executor: Executor | None
) -> Work[Screening]:
    """Screen the satellite's element set, moved by the burns that it does not include."""
    replay, vehicle, start = result.replay, vehicle_of(result), result.burns[0].start
    begin_s, known = seconds_between(replay.epoch, start), [burn.start for burn in included]
    times_s = sample_times_s(vehicle.state, begin_s, begin_s + search.days * DAY_S)
    flown, coast = (
        Track(times_s=times_s - begin_s, states=vehicle.states(times_s, burn_arrays(burns, replay.epoch)))
        for burns in (result.burns, [burn for burn in result.burns if burn.start in known])
    )
    work = screen(library, [result.satellite.id], replace(search, start=start), executor, shift=Shift(flown, coast))
    return (yield from relay(work, _quietly))


def _unmoved(moved: Conjunction) -> Conjunction:
    assert moved.primary.elements and moved.secondary.elements
    return sgp4_conjunction((moved.primary.elements, moved.secondary.elements), moved.tca, SAME_EVENT_S)


def _rescreening(
    result: Result, chosen: Sequence[Conjunction], library: Library, search: Search, executor: Executor | None
) -> Work[Rescreening]:
    """Each conjunction that the burns create or worsen, other than those `chosen`."""
    scenario, moved, warnings = result.scenario, list[Conjunction](), list[str]()
    if result.burns:
        yield Progress(0.0, "Flying the plan on")
        elements = library.elements_at(result.satellite.id, result.burns[0].start)
        for included in element_set_readings(result.outcomes[0].before.conjunction, elements, scenario.maneuver):
            screening = yield from _screen_flight(result, included, library, search, executor)
            moved += [each for each in screening.conjunctions if not any(same_pass(each, own) for own in chosen)]
            warnings += screening.warnings
    rows = yield from relay(assess_rows([*map(_unmoved, moved), *moved], scenario), _quietly)
    outcomes = []
    for before, after in zip(rows[: len(moved)], rows[len(moved) :], strict=True):
        was, now = (each.risk(scenario.risk.model) or 0.0 for each in (before, after))
        worse = now > _NEARER * was or _NEARER * after.conjunction.miss_m < before.conjunction.miss_m
        if before.level != "attached" and (worse or is_brought_to_act(before, after.pc or 0.0, scenario)):
            outcomes.append(Outcome(before=before, after=after))
    return Rescreening(
        objects=len(library.by_id),
        days=search.days,
        threshold_m=search.threshold_m,
        outcomes=tuple(outcomes),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _at_act(found: Rescreening, scenario: Scenario) -> list[Outcome]:
    return [each for each in found.outcomes if is_brought_to_act(each.before, each.after.pc or 0.0, scenario)]


def _findings(found: Rescreening, scenario: Scenario) -> Iterator[Finding]:
    model = scenario.risk.model
    for outcome in sorted(found.outcomes, key=lambda each: -(each.after.pc or 0.0)):
        before, after = outcome.before, outcome.after
        subject, time = after.conjunction.secondary.label, format_utc(after.conjunction.tca, 0)
        risk = after.risk(model) or 0.0
        if is_brought_to_act(before, after.pc or 0.0, scenario):
            yield finding("rescreened_act", subject, time=time, pc=after.pc)
        elif risk > max(scenario.risk.limit, WORSE * (before.risk(model) or 0.0)):
            severity: Severity = "note" if after.level == "clear" else "caution"
            yield finding("rescreened_watch", subject, severity=severity, time=time, risk=risk)


def _covering(scenario: Scenario, outcomes: Sequence[Outcome]) -> Scenario:
    """The scenario that plans for these passes too. One that it knows already keeps its row."""
    new, notes = list[Conjunction](), []
    for found in (_unmoved(each.after.conjunction) for each in outcomes):
        if not any(same_pass(found, each) for each in (*scenario.conjunctions, *new)):
            new.append(
                next((each for each in scenario.others if each.primary.elements and same_pass(each, found)), found)
            )
            notes.append(finding("replanned_after_rescreening", found.secondary.label, time=format_utc(found.tca, 0)))
    scenario = scenario.but(findings=(*scenario.findings, *notes))
    return choose(scenario, [*scenario.conjunctions, *new], scenario.others) if new else scenario


def rescreen(
    result: Result, library: Library, search: Search | None = None, executor: Executor | None = None
) -> Work[Result]:
    """The result with each conjunction that its burns create or worsen, for `search.days` from the first burn.

    Burns that bring one to `act` are refuted. The plan is then made again to cover it, and screened again; the
    result's scenario holds what was added. If no plan passes, the status is `infeasible`.
    """
    search, satellite = search or Search(), result.satellite
    if satellite.id not in library.by_id or len(library.by_id) < 2:
        raise InputError(f"Re-screening needs a catalogue that includes {satellite.label}. Load one first.")
    chosen = [each.before.conjunction for each in result.outcomes]
    found = yield from _rescreening(result, chosen, library, search, executor)
    for _ in range(_MOST_PLANS):
        scenario = _covering(result.scenario, _at_act(found, result.scenario))
        if result.status == "infeasible" or len(scenario.conjunctions) == len(result.scenario.conjunctions):
            break
        _log.info("Re-screening refutes the plan; planning for %d conjunctions.", len(scenario.conjunctions))
        earlier, result = result, (yield from relay(plan(scenario), _quietly))
        if result.burns != earlier.burns:
            found = yield from _rescreening(result, chosen, library, search, executor)
    kept = without(result.findings, "not_screened", "rescreened_watch")
    findings = ranked([*kept, *_findings(found, result.scenario)])
    return result.but(rescreening=found, findings=findings, status=status_of(findings, result.burns))
