"""Try a plan against the catalogue, and from one that harms it find one that does not."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from debrisgui.avoidance.attempt import Attempt, run_controller
from debrisgui.avoidance.catalogue.intervals import BANDS, Lane, groups_of, lanes
from debrisgui.avoidance.catalogue.span import Week, unburned_row
from debrisgui.avoidance.checks.catalogue_check import Confirmed, confirmed
from debrisgui.avoidance.evaluate import CHECKS, Judgement, judge
from debrisgui.avoidance.margins import whole_problem
from debrisgui.avoidance.optimize import judged_attempt
from debrisgui.avoidance.setup import Amendments
from debrisgui.common.progress import Outcome, Progress, Work, relay
from debrisgui.domain.events import same_pass
from debrisgui.domain.findings import blockers, finding
from debrisgui.planning.problem import Given

_MOST_FLOWN, _MOST_JUDGED, _MOST_SCREENED = 40, 6, 3  # of one search's lanes
_MOST_ADDED = 2
_POLISH = (1.0, 1.05)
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


def saying(message: str, work: Work[Outcome]) -> Work[Outcome]:
    """The work, with one message in place of its own progress."""
    return relay(work, lambda _: Progress(0.96, message))


def trial_of(week: Week, attempt: Attempt, judgement: Judgement) -> Work[Trial]:
    """A judged attempt, with the screening of its maneuvered orbit."""
    found = yield from saying("Screening the maneuvered orbit", confirmed(week, attempt))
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
        attempt = yield from saying("Trying a lane", run_controller(cheapest.run, solver=Given(lane.burns)))
        judgement, judged = (yield from judge(attempt, CHECKS, may_amend=False)), judged + 1
        if not judgement.refuted:
            trial, screened = (yield from trial_of(week, attempt, judgement)), screened + 1
            if trial.holds:
                return trial
    return None


def in_a_lane(week: Week, cheapest: Attempt, bands: Sequence[tuple[float, float]]) -> Work[Trial | None]:
    """The first plan that holds, among those whose Δv over the cheapest one's lies in each band in turn."""
    groups = list(groups_of(cheapest))
    for band in bands:
        for families in groups:
            found = yield from saying("Searching for a clear lane", lanes(week, cheapest, families, band))
            if trial := (yield from _first_that_holds(week, cheapest, found)):
                return trial
    return None


def polished(week: Week, trial: Trial) -> Work[Trial]:
    """A plan that holds, or for a little more Δv one that raises nothing outside the screening volume either."""
    if trial.catalogue.beyond < 1:
        return trial
    families = next(groups_of(trial.attempt))
    found = yield from saying("Searching for a clear lane", lanes(week, trial.attempt, families, _POLISH))
    better = yield from _first_that_holds(week, trial.attempt, [each for each in found if each.spares_beyond])
    return better if better and better.catalogue.beyond < 1 else trial


def _covering_culprit(week: Week, trial: Trial) -> Work[Amendments | None]:
    """The amendments that make a target of the pass that a plan harms the most."""
    run, culprit = trial.attempt.run, trial.catalogue.culprit
    if culprit is None or any(same_pass(culprit, row.conjunction) for row in run.rows):
        return None
    row = next((each for each in week.messages(run) if each.conjunction == culprit), None)
    if row is None and culprit.is_searched:
        row = yield from unburned_row(culprit, week.scenario)
    if row is None or blockers(row.assessment.findings):
        return None
    note = finding("replanned_with_conjunction", row.subject, time=row.time)
    return replace(run.amendments, added=(*run.amendments.added, row), notes=(*run.amendments.notes, note))


def may_be_moved(trial: Trial) -> bool:
    """The user's own burns never are. Nor are a closed loop's, since a lane would be chosen with hindsight."""
    scenario = trial.attempt.scenario
    is_free = not scenario.maneuver.given and scenario.uncertainty.tracking == "none"
    return is_free and len(trial.attempt.new_burns) > 0 and not trial.judgement.refuted


def repaired(week: Week, first: Trial) -> Work[Trial | None]:
    """A plan that holds, from one that does not: in a lane, or else with the harmed passes as targets too."""
    trial = first
    for added in range(_MOST_ADDED + 1):
        if found := (yield from in_a_lane(week, trial.attempt, BANDS[:1] if added else BANDS)):
            return found
        amendments = yield from saying("Covering another pass", _covering_culprit(week, trial))
        if amendments is None or added == _MOST_ADDED:
            break
        run = trial.attempt.run
        attempt, judgement = yield from saying(
            "Covering another pass", judged_attempt(run.resolved, amendments, builder=run.builder)
        )
        if judgement.refuted:
            break
        if (trial := (yield from trial_of(week, attempt, judgement))).holds:
            return trial
    return None
