"""The avoidance run, from a scenario to a verdict."""

from dataclasses import replace
from functools import partial

from debrisgui.analysis import units
from debrisgui.analysis.checks.judge import judge
from debrisgui.analysis.checks.plan_checks import first_objection
from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.analysis.plan.advice import what_to_change
from debrisgui.analysis.plan.recorder import Recorder
from debrisgui.analysis.plan.setup import Amendments, Run, make_solver, prepare
from debrisgui.analysis.progress import Progress, Work, relay
from debrisgui.analysis.result import Replay, Result
from debrisgui.orbits.burns import NO_BURNS
from debrisgui.planning.convex.orbit_return import return_burns
from debrisgui.planning.mpc import Step, run_mpc
from debrisgui.planning.problem import Given

_MOST_AMENDMENTS = 7
_HOMING_ORBITS = 2.0
_CLEAR_OF_TCA_S = 120.0


def preview(scenario: Scenario) -> Replay:
    """The flight with no new burns, to draw before there is a plan."""
    run = prepare(scenario)
    mpc, recorder = run.mpc, Recorder(run)
    threats = (
        mpc.threats_at(run.builder.start_s)
        if scenario.uncertainty.tracking == "fixes"
        else tuple(each.threat for each in run.anchored)
    )
    recorder.add(
        Step(
            run.builder.start_s,
            run.end_s,
            threats,
            mpc.flown,
            NO_BURNS,
            mpc.evaluator.constraint_points(threats, mpc.flown),
            True,
        )
    )
    return recorder.replay()


def _with_return(run: Run, last: Step) -> Work[Step]:
    burns = last.flown + last.planned
    begin_s = max(threat.tca_s + threat.half_pass_s for threat in last.threats) + _CLEAR_OF_TCA_S
    span_s = _HOMING_ORBITS * run.builder.period_s + 2 * burns.duration_s.sum() * run.limits.movable(run.mpc.cost)
    limits = replace(
        run.limits, latest_s=begin_s + span_s, fixed_times_s=(), style="impulse" if run.limits.impulsive else "finite"
    )
    solving = return_burns(run.mpc.evaluator.vehicle, burns, limits.remaining(burns, begin_s, limits.latest_s))
    returning = yield from relay(solving, lambda _: Progress(0.95, "Planning the return to the orbit"))
    return replace(last, planned=last.planned + returning)


def _fly(run: Run, live: bool) -> Work[Result]:
    scenario, recorder = run.builder.scenario, Recorder(run)
    last_tca_s = run.anchored[-1].threat.tca_s
    count = max(int((run.mpc.steps_s[:-1] < last_tca_s - 2e-3).sum()), 1)
    steps: list[Step] = []
    for step in run_mpc(run.mpc, Given(run.builder.given) if scenario.maneuver.given else make_solver(scenario)):
        if step is not None:
            steps.append(step)
            recorder.add(step)
        ahead = units.span(last_tca_s - run.mpc.steps_s[min(len(steps), count - 1)])
        message = f"Control step {min(len(steps) + 1, count)} of {count}, {ahead} before TCA"
        yield Progress(len(steps) / (count + 1), message, recorder.replay() if live and step else None)
        if len(steps) >= count and not len(steps[-1].planned):
            break
    if scenario.maneuver.return_to_orbit and not scenario.maneuver.given and len(steps[-1].flown):
        steps[-1] = yield from _with_return(run, steps[-1])
        recorder.amend(steps[-1])
    return judge(run, steps, recorder.replay())


def plan(scenario: Scenario, live: bool = False, *, advise: bool = True, keep_propagator: bool = False) -> Work[Result]:
    """Run the controller. With `live`, the event of each control step carries the `Replay` so far.

    When no plan is safe, `advise` spends more time on finding which limit to relax. With `keep_propagator`,
    a linear plan that curvature undoes is called infeasible, and not made again with another propagator.
    """
    yield Progress(0.0, "Propagating the uncertainty")
    amendments, own_burns = Amendments(), bool(scenario.maneuver.given)
    for attempt in range(_MOST_AMENDMENTS + 1):
        run = prepare(scenario, amendments)
        result = yield from _fly(run, live)
        objection = None if result.status == "infeasible" else first_objection(run, result)
        if objection is None:
            break
        remedy = None if own_burns or attempt == _MOST_AMENDMENTS else objection.remedy
        if remedy is None or (remedy.curved and keep_propagator):
            result = result.but(
                status="infeasible", risk_after=objection.risk, cautions=(objection.text, *result.cautions)
            )
            break
        amendments = remedy
    if result.status == "infeasible" and advise and not own_burns:
        result = result.but(advice=(yield from what_to_change(result, partial(plan, advise=False))))
    return result
