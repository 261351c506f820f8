"""The avoidance run, from a scenario to a verdict."""

from dataclasses import replace

from debrisgui.avoidance.advice import what_to_change
from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.evaluate import COST_CHECKS, Judgement
from debrisgui.avoidance.margins import Guard, margin_of
from debrisgui.avoidance.optimize import judged_attempt, price_m_s
from debrisgui.avoidance.orbit_change import drift_of
from debrisgui.avoidance.plan_record import build_result, risk_after
from debrisgui.avoidance.recorder import Recorder
from debrisgui.avoidance.resolve import resolve
from debrisgui.avoidance.setup import Amendments, Run, prepare
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Progress, Work, relay
from debrisgui.domain.findings import blockers
from debrisgui.domain.result import Replay, Result
from debrisgui.domain.scenario import Scenario
from debrisgui.orbits.burns import NO_BURNS
from debrisgui.planning.convex.solver import Convex
from debrisgui.planning.mpc import Step


def preview(scenario: Scenario) -> Replay:
    """The flight with no new burns, to draw before there is a plan."""
    run = prepare(resolve(scenario))
    start_s, flown = run.resolved.timing.start_s, run.mpc.flown
    threats = tuple(each.anchored.threat for each in run.accounts)
    recorder = Recorder(run)
    recorder.add(
        Step(start_s, run.end_s, threats, flown, NO_BURNS, run.mpc.evaluator.constraint_points(threats, flown), True)
    )
    return recorder.replay()


def _pc_only_delta_v_m_s(run: Run) -> Work[float | None]:
    """What it would cost just to bring the summed Pc under the `act` level."""
    resolved, scenario, act_pc = run.resolved, run.scenario, run.scenario.levels.act_pc
    as_loaded = not resolved.flown and scenario.uncertainty.tracking == "none"
    if as_loaded and sum(row.assessment.level_pc or 0.0 for row in resolved.planned) <= act_pc:
        return 0.0
    twin = scenario.with_settings({"model": "gaussian", "epsilon": act_pc, "solver": "convex", "given": ()})
    work = price_m_s(
        judged_attempt(
            replace(resolved, scenario=twin), checks=COST_CHECKS, solver=Convex(quick=True), builder=run.builder
        )
    )
    try:
        return (yield from relay(work, lambda _: Progress(0.98, "Pricing the Pc alone")))
    except InputError:
        return None


def concluded(
    attempt: Attempt, judgement: Judgement, advice: tuple[str, ...], guard: Guard | None = None
) -> Work[Result]:
    """The result of a plan that is offered to be flown: with its price by the Pc alone, and its margin."""
    result = build_result(attempt, judgement, advice, (yield from _pc_only_delta_v_m_s(attempt.run)))
    return result.but(drift=drift_of(attempt), margin=None if judgement.refuted else margin_of(attempt, guard))


def amended_plan(scenario: Scenario, amendments: Amendments, live: bool = False, advise: bool = True) -> Work[Result]:
    """A plan that starts from some amendments."""
    yield Progress(0.0, "Propagating the uncertainty")
    resolved = resolve(scenario)
    attempt, judgement = yield from judged_attempt(resolved, amendments, live)
    advice: tuple[str, ...] = ()
    if judgement.refuted and advise and not scenario.maneuver.given:
        advice = yield from what_to_change(resolved, blockers(judgement.findings), risk_after(attempt, judgement))
    return (yield from concluded(attempt, judgement, advice))


def plan(scenario: Scenario, live: bool = False, *, advise: bool = True, keep_propagator: bool = False) -> Work[Result]:
    """Find the cheapest burns that every check passes. With `live`, events carry the `Replay` so far.

    When no plan is safe, `advise` spends more time on finding which limit to relax. With `keep_propagator`, a
    plan whose propagator the judge finds far out is not made again, and so is infeasible.
    """
    return amended_plan(scenario, Amendments(keep_propagator=keep_propagator), live, advise)


def bare_plan(scenario: Scenario, keep_propagator: bool = False) -> Work[Result]:
    """A plan with no advice and no Pc-only price, for work that makes many."""
    attempt, judgement = yield from judged_attempt(resolve(scenario), Amendments(keep_propagator=keep_propagator))
    return build_result(attempt, judgement)
