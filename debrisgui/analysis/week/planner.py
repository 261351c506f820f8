"""Plan for the targets, move the plan into a clear lane if need be, and confirm it by screening."""

import logging
import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, NamedTuple

from debrisgui.analysis import units
from debrisgui.analysis.assess.levels import urgency
from debrisgui.analysis.assess.table import assess_rows
from debrisgui.analysis.checks.judge import CHECKS, Judgement, judge
from debrisgui.analysis.executors import for_kernels
from debrisgui.analysis.findings import blockers, finding, has, without
from debrisgui.analysis.inputs.library import Library, Search
from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.analysis.inputs.selection import SEARCH_CODES
from debrisgui.analysis.plan.advice import lifted_limits, what_to_change
from debrisgui.analysis.plan.attempt import Attempt, run_controller
from debrisgui.analysis.plan.attempts import judged_attempt
from debrisgui.analysis.plan.margins import whole_problem
from debrisgui.analysis.plan.planner import concluded
from debrisgui.analysis.plan.setup import Amendments
from debrisgui.analysis.plan.verdict import ONLY_LISTED, risk_after
from debrisgui.analysis.progress import Outcome, Progress, Work, relay
from debrisgui.analysis.resolve import Resolved, Row, resolve
from debrisgui.analysis.result import Result
from debrisgui.analysis.screen.catalogue import Catalogue
from debrisgui.analysis.week.background import harm_limit
from debrisgui.analysis.week.confirmation import Confirmed, confirmed
from debrisgui.analysis.week.lanes import BANDS, Lane, groups_of, lanes
from debrisgui.analysis.week.week import Week, catalogue_for
from debrisgui.conjunction.approach import sgp4_conjunction
from debrisgui.conjunction.events import SAME_EVENT_S, Passes, same_pass
from debrisgui.errors import InputError
from debrisgui.orbits.times import format_utc
from debrisgui.planning.problem import Given

_MOST_FLOWN, _MOST_JUDGED, _MOST_SCREENED = 40, 6, 3  # of one search's lanes
_MOST_ADDED = 2
_POLISH = (1.0, 1.05)
_SCOPE = "Only the listed conjunctions are held to ε. The rest of the catalogue is kept from harm, by its Gaussian Pc."
_log = logging.getLogger(__name__)


class Trial(NamedTuple):
    """An attempt, what the checks say of it, and what the catalogue does."""

    attempt: Attempt
    judgement: Judgement
    catalogue: Confirmed

    @property
    def holds(self) -> bool:
        """Whether it meets both tiers."""
        return not (self.judgement.refuted or blockers(self.catalogue.findings))


def _saying(message: str, work: Work[Outcome]) -> Work[Outcome]:
    return relay(work, lambda _: Progress(0.96, message))


def _trial(week: Week, attempt: Attempt, judgement: Judgement) -> Work[Trial]:
    found = yield from _saying("Screening the maneuvered orbit", confirmed(week, attempt))
    causes = " ".join(each.text for each in blockers(found.findings)) or "It harms nothing."
    _log.info("Against the catalogue, with %.6f m/s: %s", attempt.burns.total_m_s, causes)
    return Trial(attempt, judgement, found)


def _first_that_holds(week: Week, cheapest: Attempt, found: Sequence[Lane]) -> Work[Trial | None]:
    """Each lane is flown, judged and screened in turn, the cheap tests first."""
    problem, judged, screened = whole_problem(cheapest), 0, 0
    for lane in found[:_MOST_FLOWN]:
        if judged == _MOST_JUDGED or screened == _MOST_SCREENED:
            break
        yield Progress(0.96, "Trying a lane")
        if not problem.risk(lane.burns) <= max(problem.limit, cheapest.constraint):
            continue
        attempt = yield from _saying("Trying a lane", run_controller(cheapest.run, solver=Given(lane.burns)))
        judgement, judged = (yield from judge(attempt, CHECKS, may_amend=False)), judged + 1
        if not judgement.refuted:
            trial, screened = (yield from _trial(week, attempt, judgement)), screened + 1
            if trial.holds:
                return trial
    return None


def _in_a_lane(week: Week, cheapest: Attempt, bands: Sequence[tuple[float, float]]) -> Work[Trial | None]:
    groups = list(groups_of(cheapest))
    for band in bands:
        for families in groups:
            found = yield from _saying("Searching for a clear lane", lanes(week, cheapest, families, band))
            if trial := (yield from _first_that_holds(week, cheapest, found)):
                return trial
    return None


def _polished(week: Week, trial: Trial) -> Work[Trial]:
    """A plan that holds, or for a little more Δv one that raises nothing outside the screening volume either."""
    if trial.catalogue.beyond < 1:
        return trial
    families = next(groups_of(trial.attempt))
    found = yield from _saying("Searching for a clear lane", lanes(week, trial.attempt, families, _POLISH))
    better = yield from _first_that_holds(week, trial.attempt, [each for each in found if each.spares_beyond])
    return better if better and better.catalogue.beyond < 1 else trial


def _covering_culprit(week: Week, trial: Trial) -> Work[Amendments | None]:
    """The amendments that make a target of the pass that a plan harms the most."""
    run, culprit = trial.attempt.run, trial.catalogue.culprit
    if culprit is None or any(same_pass(culprit, row.conjunction) for row in run.rows):
        return None
    row = next((each for each in week.messages(run) if each.conjunction == culprit), None)
    if row is None and culprit.primary.elements and culprit.secondary.elements:
        unburned = sgp4_conjunction((culprit.primary.elements, culprit.secondary.elements), culprit.tca, SAME_EVENT_S)
        row = Row(unburned, (yield from assess_rows([unburned], week.scenario))[0])
    if row is None or blockers(row.assessment.findings):
        return None
    note = finding("replanned_with_conjunction", row.subject, time=row.time)
    return replace(run.amendments, added=(*run.amendments.added, row), notes=(*run.amendments.notes, note))


def _may_be_moved(trial: Trial) -> bool:
    """The user's own burns never are. Nor are a closed loop's, since a lane would be chosen with hindsight."""
    scenario = trial.attempt.scenario
    is_free = not scenario.maneuver.given and scenario.uncertainty.tracking == "none"
    return is_free and len(trial.attempt.new_burns) > 0 and not trial.judgement.refuted


def _searched(week: Week, first: Trial) -> Work[Trial | None]:
    """A plan that holds, from one that does not: in a lane, or else with the harmed passes as targets too."""
    trial = first
    for added in range(_MOST_ADDED + 1):
        if found := (yield from _in_a_lane(week, trial.attempt, BANDS[:1] if added else BANDS)):
            return found
        amendments = yield from _saying("Covering another pass", _covering_culprit(week, trial))
        if amendments is None or added == _MOST_ADDED:
            break
        run = trial.attempt.run
        attempt, judgement = yield from _saying(
            "Covering another pass", judged_attempt(run.resolved, amendments, builder=run.builder)
        )
        if judgement.refuted:
            break
        if (trial := (yield from _trial(week, attempt, judgement))).holds:
            return trial
    return None


def _relaxed(scenario: Scenario) -> Iterator[tuple[str, dict[str, Any]]]:
    """The changes that could open a lane: a limit of the user's lifted, or a smaller burn, which disturbs less."""
    for trials in lifted_limits(scenario):
        yield trials[-1]
    if scenario.maneuver.burn_at:
        yield "Let the burn time be free (maneuver.burn_at)", {"burn_at": ()}
    if scenario.uncertainty.tracking != "none":
        yield "Plan on the latest estimate alone (uncertainty.tracking)", {"tracking": "none"}
    if scenario.risk_model.is_bound:
        limit = harm_limit(scenario)
        yield (
            f"Hold the targets to a Gaussian Pc of {units.limit(limit)} (risk.model)",
            {"model": "gaussian", "epsilon": limit},
        )


def _advice(
    scenario: Scenario, first: Trial, catalogue_of: Callable[[Resolved], Work[Catalogue]]
) -> Work[tuple[str, ...]]:
    """Each change that was tried and gives a plan that holds; and the level at which the cheapest plan would."""
    advice = []
    for words, changes in _relaxed(scenario):
        try:
            resolved = resolve(scenario.with_settings(changes))
            attempt, judgement = yield from judged_attempt(resolved)
            if judgement.refuted:
                continue
            week = Week((yield from catalogue_of(resolved)), attempt.run)
            trial: Trial | None = yield from _trial(week, attempt, judgement)
            if trial and not trial.holds:
                trial = (yield from _in_a_lane(week, attempt, BANDS[:2])) if _may_be_moved(trial) else None
        except InputError:
            continue
        if trial:
            advice.append(f"{words}: that gives a safe plan of about {units.speed(trial.attempt.burns.total_m_s)}.")
    act_pc = 1.02 * first.catalogue.harm * scenario.levels.act_pc
    step = 10.0 ** (math.floor(math.log10(act_pc)) - 1)
    if act_pc < 0.5:
        level = units.limit(math.ceil(act_pc / step) * step)
        advice.append(f"{'Or accept' if advice else 'Accept'} that harm: set the act level to {level} (levels.act_pc).")
    return tuple(advice)


def _without_screened_rows(scenario: Scenario, catalogue: Catalogue) -> Scenario:
    """The scenario less the other rows, and the findings, that the check against the catalogue gives anew."""
    start, end, row_of = catalogue.start, catalogue.search.end(catalogue.start), catalogue.row_of
    others = tuple(
        each
        for each in scenario.others
        if not (
            each.primary.elements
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
        own = _without_screened_rows(scenario, catalogue)
        attempt, judgement = yield from judged_attempt(resolved := resolve(own), amendments, live)
        causes, advice = blockers(judgement.findings), tuple[str, ...]()
        if causes and not scenario.maneuver.given:
            advice = yield from what_to_change(resolved, causes, risk_after(attempt, judgement))
        if has(causes, "reentry"):  # there is no orbit to screen
            return (yield from concluded(attempt, judgement, advice)).but(scenario=scenario)
        week = Week(catalogue, attempt.run)
        trial = first = yield from _trial(week, attempt, judgement)
        if _may_be_moved(first):
            trial = (yield from (_polished if first.holds else _searched)(week, first)) or first
        if not (trial.holds or causes or scenario.maneuver.given):
            advice = yield from _saying(
                "No safe plan: looking for the limit to relax", _advice(own, first, catalogue_of)
            )
        return (yield from _result(scenario, trial, first, advice))
