"""Make a whole plan: the burns that the search finds, with their margin, their drift and advice if none is safe."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

from debrisgui.avoidance.advice import what_to_change
from debrisgui.avoidance.catalogue.advice import what_to_relax
from debrisgui.avoidance.checks.change_checks import change_findings
from debrisgui.avoidance.drag_advice import what_is_left
from debrisgui.avoidance.evaluate import COST_CHECKS, PLAN_CHECKS, QUICK_CHECKS
from debrisgui.avoidance.optimize import Options, PlanCheck, Solution, recheck, solve
from debrisgui.avoidance.orbit_change import drift_of
from debrisgui.avoidance.other_side import coordination_of
from debrisgui.avoidance.plan_record import plan_record
from debrisgui.avoidance.recorder import Recorder
from debrisgui.avoidance.resolve import Resolved, resolve
from debrisgui.avoidance.routine_changes import change_advice
from debrisgui.avoidance.setup import Run, SolverOverrides, prepare
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Progress, Work, because, counted, stage, within
from debrisgui.domain.case import Case
from debrisgui.domain.evaluation import CHECK_NAMES
from debrisgui.domain.plan import Plan
from debrisgui.domain.replay import Replay
from debrisgui.orbits.burns import NO_BURNS
from debrisgui.planning.convex.solver import Convex
from debrisgui.planning.mpc import Step

_SOLVED = 0.9  # the share of a plan's time that its search takes
_ADVICE_EVENTS = 150
_TRYING_CHANGES = "Trying changes to the routine burns"


def check_plannable(case: Case) -> Resolved:
    """Resolve a case, and raise now any `InputError` with which planning it would begin."""
    return prepare(resolve(case)).resolved


def preview(case: Case) -> Replay:
    """Propagate a case with no new burns, so that it can be drawn before there is a plan."""
    run = prepare(resolve(case))
    start_s, fixed = run.resolved.timing.start_s, run.mpc.flown
    threats = tuple(hypothesis.anchored.threat for hypothesis in run.accounts)
    untracked = replace(run.mpc, timelines=tuple(((-math.inf, threat),) for threat in threats))
    recorder, points = Recorder(replace(run, mpc=untracked)), run.mpc.evaluator.constraint_points(threats, fixed)
    recorder.add(Step(start_s, run.end_s, threats, fixed, NO_BURNS, points, True))
    return recorder.replay_with_spreads()


def _pc_only_delta_v_m_s(run: Run) -> Work[float | None]:
    """Price the plan that only brings the summed Pc under the `act` level."""
    resolved, case, act_pc = run.resolved, run.case, run.case.levels.act_pc
    as_loaded = not resolved.flown and case.uncertainty.tracking == "none"
    if as_loaded and sum(row.assessment.level_pc or 0.0 for row in resolved.planned) <= act_pc:
        return 0.0
    if resolved.is_too_uncertain or not case.spacecraft.has_thruster:
        return None
    twin = case.with_settings({"model": "gaussian", "epsilon": act_pc, "solver": "convex", "given": ()})
    work = solve(
        twin,
        Options(COST_CHECKS, solver=Convex(quick=True), resolved=replace(resolved, case=twin), builder=run.builder),
    )
    try:
        return (yield from stage(work, _SOLVED, 1.0, "Pricing a plan for the Gaussian Pc")).trial.price_m_s
    except InputError:
        return None


def _advice(solution: Solution, options: Options) -> Work[tuple[str, ...]]:
    trial = solution.trial
    case = trial.attempt.case
    is_kept = case.uncertainty.keep_propagator and trial.failed_checks == ["propagators"]
    # A plan that heeds only the control steps fails between them, whatever limit is relaxed.
    if case.maneuver.given or is_kept or case.paper.steps_only or not trial.has_failed:
        return ()
    resolved = trial.attempt.run.resolved
    if resolved.is_too_uncertain:  # only better data helps, as the recommendation says
        return ()
    if not case.spacecraft.has_thruster:
        work = stage(counted(what_is_left(trial), _ADVICE_EVENTS), 0.0, 1.0, "Looking for what would suffice")
        return (yield from because("No plan is safe", within(work, 0.0, _SOLVED)))
    if resolved.is_rough and any(row.assessment.along_pass for row in resolved.planned):
        return ("No limit was tried for a slow encounter between TLEs. Get better orbits, or raise maneuver.lead.",)
    if trial.failed_checks == ["catalogue"]:
        work = what_to_relax(solution.case, trial, options.executor)
    else:
        work = stage(counted(what_to_change(trial), _ADVICE_EVENTS), 0.0, 1.0, "Looking for the limit to relax")
    return (yield from because("No plan is safe", within(work, 0.0, _SOLVED)))


def optimize(
    case: Case, options: Options | None = None, overrides: SolverOverrides | None = None, advise: bool = True
) -> Work[Plan]:
    """Find the cheapest burns that pass every check, or evaluate the case's own burns if it has some.

    Args:
        case: The satellite's situation.
        options: Which checks to run, and how.
        overrides: How the first attempt departs from the case.
        advise: Whether to spend more time on which limit to relax when no plan is safe, and on the price of the other
            object's burn when it can maneuver.
    """
    yield Progress(0.0, "Propagating the uncertainty")
    options = options or Options()
    solution = yield from within(solve(case, options, overrides), 0.0, _SOLVED)
    trial, attempt = solution.trial, solution.trial.attempt
    plan = solution.plan or plan_record(solution.case, trial, solution.cheapest)
    instead = (yield from stage(change_advice(plan), _SOLVED, _SOLVED, _TRYING_CHANGES)) if advise else ()
    if instead and any(map(case.maneuvers.is_arc, attempt.run.resolved.flown)):  # the arc is in the way, and no limit
        advise = False
    if instead and any(change_findings(case, case.changes_to_command)):  # likewise a change that cannot be made
        advise = False
    plan = plan.but(
        advice=(*instead, *(yield from _advice(solution, options))) if advise else instead,
        pc_only_delta_v_m_s=(yield from _pc_only_delta_v_m_s(attempt.run)),
        drift=drift_of(attempt),
    )
    return plan.but(coordination=(yield from within(coordination_of(plan), 1.0, 1.0))) if advise else plan


def bare_plan(case: Case, overrides: SolverOverrides | None = None, is_screened: bool = False) -> Work[Plan]:
    """Make a plan with no advice, margin or drift, for work that makes many. It is screened only if `is_screened`."""
    solution = yield from solve(case, Options(PLAN_CHECKS if is_screened else QUICK_CHECKS), overrides)
    return plan_record(case, solution.trial, solution.cheapest, is_bare=True)


def with_plan_checks(plan: Plan, checks: Sequence[PlanCheck], executor: Executor | None = None) -> Work[Plan]:
    """Make further checks of a plan. If one fails it and has a remedy, make the plan again so that it passes them."""
    checked, remedy = yield from recheck(plan, checks, SolverOverrides())
    if remedy is None:
        return checked
    work = optimize(plan.case, Options(plan_checks=checks, executor=executor), remedy)
    remade = yield from because("Planning again with what was found", work)
    if remade.burns != plan.burns:
        return remade
    # The burns are the same, so their earlier results still hold.
    has_run = {result.name for result in remade.evaluation.results}
    earlier = (
        result for result in plan.evaluation.results if result.name not in has_run and result.name in CHECK_NAMES
    )
    kept = {name: getattr(remade, name) or getattr(plan, name) for name in ("verification", "prices", "rescreening")}
    return remade.but(evaluation=remade.evaluation.with_failures_of(plan.evaluation), **kept).with_results(earlier)
