"""Find a plan. This is the only loop: propose burns, check them, apply a failed check's remedy, and repeat."""

import logging
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import NamedTuple

from debrisgui.assessment.encounter_builder import EncounterBuilder
from debrisgui.avoidance.attempt import run_controller
from debrisgui.avoidance.catalogue.remedies import spare_catalogue
from debrisgui.avoidance.catalogue.screener import screener_for
from debrisgui.avoidance.evaluate import DATA_CHECKS, PLAN_CHECKS, QUICK_CHECKS, check_attempt
from debrisgui.avoidance.plan_record import plan_record
from debrisgui.avoidance.resolve import Resolved, resolve
from debrisgui.avoidance.setup import Run, SolverOverrides, prepare
from debrisgui.avoidance.trial import Trial
from debrisgui.common.executors import for_kernels
from debrisgui.common.progress import Work, because, counted, forwards, within
from debrisgui.domain.case import Case
from debrisgui.domain.plan import Plan
from debrisgui.planning.problem import Coast, Solver

_MOST_ATTEMPTS = 10
_MOST_REMAKES = 8
_log = logging.getLogger(__name__)

PlanCheck = Callable[[Plan, SolverOverrides], Work[tuple[Plan, SolverOverrides | None]]]
"""A check of a finished plan, such as Verify's. It returns the plan with its result added, and perhaps a remedy."""


class Options(NamedTuple):
    """How a search is run.

    Attributes:
        checks: The names of the checks that the burns must pass.
        plan_checks: Further checks, which are made only of a finished plan.
        live: Whether progress events carry the `Replay` and the solver's search.
        solver: A solver to use in place of the case's own.
        resolved: The case as `resolve` gives it, if that is at hand.
        builder: An earlier run's orbit, so that it need not be propagated again.
        executor: Where the catalogue is screened.
        is_thorough: Whether to search longer for burns that pass the catalogue check.
    """

    checks: Sequence[str] = PLAN_CHECKS
    plan_checks: Sequence[PlanCheck] = ()
    live: bool = False
    solver: Solver | None = None
    resolved: Resolved | None = None
    builder: EncounterBuilder | None = None
    executor: Executor | None = None
    is_thorough: bool = True


class Solution(NamedTuple):
    """The outcome of a search.

    `cheapest` is the first trial that met the targets, before the catalogue was considered. `plan` is the trial as the
    `plan_checks` left it, if there were any. `case` is the one that was asked for, with any targets that those added.
    """

    case: Case
    trial: Trial
    cheapest: Trial
    plan: Plan | None = None


def _may_need_no_burn(resolved: Resolved) -> bool:
    """Whether to try coasting first. The controller overestimates a slow encounter's Pc, and could burn needlessly."""
    case, rows = resolved.case, [row.assessment for row in resolved.planned]
    by_instants = not case.risk_model.is_bound and any(row.along_pass for row in rows)
    return by_instants and not case.maneuver.given and sum(row.pc or 0.0 for row in rows) <= case.risk.limit


def _attempted(run: Run, solver: Solver | None, options: Options, may_amend: bool) -> Work[Trial]:
    """Run the controller and check its burns. Only a closed loop or a sampling solver takes longer than the checks."""
    case = run.case
    share = 0.3 if case.controller.solver == "convex" and case.uncertainty.tracking == "none" else 0.9
    attempt = yield from within(forwards(run_controller(run, options.live, solver)), 0.0, share)
    checking = counted(check_attempt(attempt, options.checks, may_amend), len(QUICK_CHECKS) // 2)
    return (yield from within(checking, share, 1.0))


def _coasting(run: Run, options: Options) -> Work[Trial]:
    """Check no new burn, on orbits that are too uncertain to plan on. If its risk fails, the slow checks are spared."""
    attempt = yield from within(forwards(run_controller(run, options.live, Coast())), 0.0, 0.3)
    trial = yield from check_attempt(attempt, [name for name in options.checks if name in DATA_CHECKS])
    return trial if trial.has_failed else (yield from check_attempt(attempt, options.checks))


def _proposed(resolved: Resolved, overrides: SolverOverrides, options: Options, turn: int) -> Work[Trial]:
    """Run the controller once and check its burns. The user's own burns are never amended."""
    run, begun = prepare(resolved, overrides, options.builder), 0.0
    if resolved.is_too_uncertain and not run.case.maneuver.given:
        return (yield from _coasting(run, options))
    if turn == 1 and _may_need_no_burn(resolved):
        trial = yield from within(_attempted(run, Coast(), options, may_amend=True), 0.0, begun := 0.4)
        if not trial.has_failed:
            return trial
    may_amend = turn < _MOST_ATTEMPTS and not run.case.maneuver.given
    trial = yield from within(_attempted(run, options.solver, options, may_amend), begun, 1.0)
    outcome = f"failed {', '.join(trial.failed_checks)}" if trial.has_failed else "passed"
    total_m_s = trial.attempt.burns.total_m_s
    _log.info("Attempt %d for %s, with %.6f m/s: %s.", turn, run.case.risk.model, total_m_s, outcome)
    return trial


def recheck(
    plan: Plan, checks: Sequence[PlanCheck], overrides: SolverOverrides, may_amend: bool = True
) -> Work[tuple[Plan, SolverOverrides | None]]:
    """Make further checks of a plan. With `may_amend`, stop at the first that has a remedy, and return that too."""
    for check in checks:
        plan, remedy = yield from check(plan, overrides)
        if remedy and may_amend:
            return plan, remedy
    return plan, None


def solve(case: Case, options: Options, overrides: SolverOverrides | None = None) -> Work[Solution]:
    """Search for the cheapest burns that pass the checks.

    If no burns pass, the solution holds the last attempt for the targets, or the cheapest if only the catalogue fails.
    """
    overrides, attempts, remakes, turn, screener = overrides or SolverOverrides(), 0, 0, 0, None
    is_screened = bool(case.catalogue and case.catalogue.search and "catalogue" in options.checks)
    prepared, proposed = (0.15, 0.35) if is_screened else (0.0, 1.0)  # where each part ends, as a share of the time
    with for_kernels(options.executor) as workers:
        while True:
            attempts += 1
            again = f"Attempt {attempts}, after a check asked for a change" if attempts > 1 else ""
            if screener is None:
                case, cheapest = overrides.case or case, None
                screener = yield from because(again, within(screener_for(case, is_screened, workers), 0.0, prepared))
                resolved = options.resolved or resolve(screener.case)
            proposing = _proposed(resolved, overrides, options, turn := turn + 1)
            trial = yield from because(again, within(proposing, prepared, proposed))
            options, remedy, plan = options._replace(builder=trial.attempt.run.builder), trial.remedy, None
            if remedy is None:
                trial = yield from because(again, within(screener.checked(trial), proposed, 1.0))
                cheapest = cheapest or trial
                trial, remedy = yield from spare_catalogue(screener, trial, cheapest, options.is_thorough)
                turn = 1 if remedy else turn
            if remedy is None and options.plan_checks and cheapest:
                plan = plan_record(case, trial, cheapest)
                rechecking = recheck(plan, options.plan_checks, overrides, remakes < _MOST_REMAKES)
                plan, remedy = yield from because("The new plan is checked in its turn", rechecking)
                if remedy:  # it may have changed the case, so the search starts afresh
                    options, remakes, turn, screener = options._replace(builder=None), remakes + 1, 0, None
            if remedy is None and cheapest:
                return Solution(case, trial, cheapest, plan)
            overrides = remedy or overrides


def price_m_s(case: Case, checks: Sequence[str] = QUICK_CHECKS) -> Work[float | None]:
    """Return the Δv of the cheapest burns that pass some checks, or None if there are none."""
    return (yield from solve(case, Options(checks))).trial.price_m_s
