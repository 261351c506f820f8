"""Plan, judge, and plan again until no check objects or no remedy is left."""

import logging
from collections.abc import Sequence

from debrisgui.assessment.encounter_builder import EncounterBuilder
from debrisgui.avoidance.attempt import Attempt, run_controller
from debrisgui.avoidance.checks.report import Check
from debrisgui.avoidance.evaluate import CHECKS, Judgement, judge
from debrisgui.avoidance.resolve import Resolved
from debrisgui.avoidance.setup import Amendments, prepare
from debrisgui.common.progress import Work
from debrisgui.domain.findings import blockers
from debrisgui.planning.problem import Coast, Given, Solver

_MOST_ATTEMPTS = 10
_log = logging.getLogger(__name__)


def _may_need_no_burn(resolved: Resolved) -> bool:
    """For a Pc, the controller holds a slow pass's instants to an upper bound, and could burn for nothing."""
    scenario, rows = resolved.scenario, [row.assessment for row in resolved.planned]
    by_instants = not scenario.risk_model.is_bound and any(each.along_pass for each in rows)
    return by_instants and not scenario.maneuver.given and sum(each.pc or 0.0 for each in rows) <= scenario.risk.limit


def judged_attempt(
    resolved: Resolved,
    amendments: Amendments | None = None,
    live: bool = False,
    *,
    checks: Sequence[Check] = CHECKS,
    solver: Solver | None = None,
    builder: EncounterBuilder | None = None,
) -> Work[tuple[Attempt, Judgement]]:
    """The first attempt that the checks do not refute, or else the last. The user's own burns get just the one."""
    if not isinstance(solver, Given) and _may_need_no_burn(resolved):
        attempt = yield from run_controller(prepare(resolved, amendments, builder), live, Coast())
        judgement = yield from judge(attempt, checks, may_amend=True)
        if not judgement.refuted:
            return attempt, judgement
    for number in range(1, _MOST_ATTEMPTS + 1):
        attempt = yield from run_controller(prepare(resolved, amendments, builder), live, solver)
        may_amend = number < _MOST_ATTEMPTS and not resolved.scenario.maneuver.given
        judgement = yield from judge(attempt, checks, may_amend)
        causes = " ".join(each.text for each in blockers(judgement.findings)) or "No check objects."
        _log.info(
            "Attempt %d for %s, with %.6f m/s: %s",
            number,
            resolved.scenario.risk.model,
            attempt.burns.total_m_s,
            causes,
        )
        if judgement.remedy is None:
            break
        amendments, builder = judgement.remedy, attempt.run.builder
    return attempt, judgement


def price_m_s(work: Work[tuple[Attempt, Judgement]]) -> Work[float | None]:
    """The Δv of a judged attempt, or None if the checks refute it."""
    attempt, judgement = yield from work
    return None if judgement.refuted else attempt.burns.total_m_s
