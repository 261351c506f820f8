"""Plan for the targets, move the plan into a clear lane if need be, and confirm it by screening."""

from collections.abc import Iterator
from concurrent.futures import Executor

from debrisgui.assessment.catalogue import Catalogue
from debrisgui.assessment.selection import SEARCH_CODES
from debrisgui.avoidance.advice import what_to_change
from debrisgui.avoidance.catalogue.advice import what_to_relax
from debrisgui.avoidance.catalogue.remedies import Trial, may_be_moved, polished, repaired, saying, trial_of
from debrisgui.avoidance.catalogue.span import Week, catalogue_for, older_set_findings, unburned_row
from debrisgui.avoidance.checks.coverage_checks import is_brought_to_act
from debrisgui.avoidance.optimize import judged_attempt
from debrisgui.avoidance.plan_record import ONLY_LISTED, risk_after
from debrisgui.avoidance.planner import concluded
from debrisgui.avoidance.resolve import Resolved, resolve
from debrisgui.avoidance.setup import Amendments, prepare
from debrisgui.common.executors import for_kernels
from debrisgui.common.progress import Progress, Work, relay
from debrisgui.common.times import format_utc
from debrisgui.domain import units
from debrisgui.domain.events import Passes, satellite_of
from debrisgui.domain.findings import Finding, blockers, finding, has, ranked, without
from debrisgui.domain.levels import urgency
from debrisgui.domain.library import Library
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.search import Search

_SCOPE = (
    "Only the listed conjunctions are held to ε. The rest of the catalogue is kept from harm: no Gaussian Pc is raised "
    "to a tenth of the act level, nor does their sum grow by more than that."
)


def _without_screened_rows(scenario: Scenario, catalogue: Catalogue) -> Scenario:
    """The scenario less the other rows, and the findings, that the check against the catalogue gives anew."""
    start, end, row_of = catalogue.start, catalogue.search.end(catalogue.start), catalogue.row_of
    others = tuple(
        each
        for each in scenario.others
        if not (
            each.is_searched
            and start <= each.tca <= end
            and each.secondary.id in row_of
            and catalogue.search.volume.holds_miss(each)
        )
    )
    searched = [code for code in SEARCH_CODES if code not in ("newer_elements", "replanned_after_rescreening")]
    # A project may have been saved without the catalogue that it was chosen from.
    lacking = [
        finding("catalogue_lacking", objects=units.count(len(row_of), "object"), unsearched=each.values["unsearched"])
        for each in scenario.findings
        if each.code == "not_screened" and int(each.values["unsearched"] or 0) >= len(row_of)
    ]
    return scenario.but(others=others, findings=(*without(scenario.findings, *searched), *lacking))


def _with_flown_harm(scenario: Scenario, catalogue: Catalogue) -> Work[Scenario]:
    """The scenario that also plans for each pass ahead that its flown burns have brought to `act`."""
    run = prepare(resolve(scenario))
    week, targets, notes = Week(catalogue, run), list(scenario.conjunctions), list(scenario.findings)
    for flight in week.flights:
        for row in week.others(run, (yield from week.before(flight)).rows):
            if row.level != "act" or scenario.has_passed(row.conjunction) or row.conjunction in Passes(targets):
                continue
            unburned = yield from unburned_row(row.conjunction, scenario)
            if is_brought_to_act(unburned.assessment, row.pc or 0.0, scenario):
                targets.append(unburned.conjunction)
                notes.append(finding("flown_into_danger", unburned.subject, time=unburned.time))
    if len(targets) == len(scenario.conjunctions):
        return scenario
    covered = Passes(targets)
    others = tuple(each for each in scenario.others if not (each.is_searched and each in covered))
    return scenario.but(conjunctions=tuple(targets), others=others, findings=tuple(notes))


def _narrow_lane(result: Result, limit_name: str) -> Iterator[Finding]:
    """A note if the rest of the catalogue leaves the burns less room than the thruster's own error."""
    error = result.scenario.spacecraft.magnitude_error_percent / 100
    sides = (result.margin.smaller, result.margin.larger) if result.margin else ()
    if any(each.limited_by == limit_name and each.amount < error for each in sides):
        yield finding("narrow_lane", percent=100 * error)


def _result(scenario: Scenario, trial: Trial, first: Trial, advice: tuple[str, ...]) -> Work[Result]:
    found, findings = trial.catalogue, (*trial.judgement.findings, *trial.catalogue.findings)
    if trial is not first and (culprit := first.catalogue.culprit) and not first.holds:
        values = {"delta_v_m_s": first.attempt.burns.total_m_s, "time": format_utc(culprit.tca, 0)}
        findings += (finding("moved_to_lane", culprit.secondary.label, **values),)  # type: ignore[arg-type]
    result = yield from concluded(trial.attempt, trial.judgement._replace(findings=findings), advice, found.guard)
    known = Passes(each.conjunction for each in result.not_covered)
    not_covered = (*result.not_covered, *(each for each in found.not_covered if each.conjunction not in known))
    targets_only_m_s = None if first.judgement.refuted else first.attempt.burns.total_m_s
    return result.but(
        scenario=scenario,
        findings=ranked([*result.findings, *_narrow_lane(result, found.guard.name)]),
        catalogue=found.check.but(targets_only_delta_v_m_s=targets_only_m_s),
        not_covered=tuple(sorted(not_covered, key=urgency, reverse=True)),
        assumptions=tuple(_SCOPE if each == ONLY_LISTED else each for each in result.assumptions),
    )


def plan_in_catalogue(
    scenario: Scenario,
    library: Library,
    search: Search | None = None,
    executor: Executor | None = None,
    live: bool = False,
    amendments: Amendments | None = None,
) -> Work[Result]:
    """The cheapest plan found that fixes the scenario's conjunctions and harms nothing else in the library.

    If there is none, it is the cheapest plan for the targets alone, and `infeasible`.
    """
    search = search or Search()
    with for_kernels(executor) as workers:

        def catalogue_of(resolved: Resolved) -> Work[Catalogue]:
            return relay(catalogue_for(resolved, library, search, workers), lambda event: Progress(0.0, event.message))

        yield Progress(0.0, "Propagating the uncertainty")
        catalogue = yield from catalogue_of(resolve(scenario))
        own, satellite_id = _without_screened_rows(scenario, catalogue), str(satellite_of(scenario.conjunctions))
        own = own.but(findings=(*own.findings, *older_set_findings(catalogue, library, satellite_id)))
        if scenario.maneuver.flown:
            own = yield from saying("Screening the flown burns", _with_flown_harm(own, catalogue))
            catalogue = yield from catalogue_of(resolve(own))  # a new target's burn may precede the window
        attempt, judgement = yield from judged_attempt(resolved := resolve(own), amendments, live)
        causes, advice = blockers(judgement.findings), tuple[str, ...]()
        if causes and not scenario.maneuver.given:
            advice = yield from what_to_change(resolved, causes, risk_after(attempt, judgement))
        if has(causes, "reentry"):  # there is no orbit to screen
            return (yield from concluded(attempt, judgement, advice)).but(scenario=scenario)
        week = Week(catalogue, attempt.run)
        trial = first = yield from trial_of(week, attempt, judgement)
        if may_be_moved(first):
            trial = (yield from (polished if first.holds else repaired)(week, first)) or first
        if not (trial.holds or causes or scenario.maneuver.given):
            advice = yield from saying(
                "No safe plan: looking for the limit to relax", what_to_relax(own, first, catalogue_of)
            )
        return (yield from _result(scenario, trial, first, advice))
