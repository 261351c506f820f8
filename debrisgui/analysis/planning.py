"""The avoidance run, from a scenario to a verdict."""

from debrisgui.analysis import units
from debrisgui.analysis.advice import what_to_change
from debrisgui.analysis.progress import Progress, Work
from debrisgui.analysis.recorder import Recorder
from debrisgui.analysis.result import Replay, Result
from debrisgui.analysis.run import Run, make_solver, prepare
from debrisgui.analysis.scenario import Scenario
from debrisgui.analysis.verdict import judge
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.planning.mpc import Step, run_mpc


def _still(run: Run, burns: Burns, time_s: float) -> Step:
    """The whole run as one step with the given burns, on what is known at `time_s`."""
    threats = run.mission.threats_at(time_s)
    gates = run.mission.lookout.gates(threats, burns)
    return Step(run.world.start_s, run.end_s, threats, burns, NO_BURNS, gates, True)


def preview(scenario: Scenario) -> Replay:
    """The flight with no new burns, to draw before there is a plan."""
    run = prepare(scenario)
    recorder = Recorder(run)
    recorder.add(_still(run, run.mission.flown, run.world.start_s))
    return recorder.replay()


def plan(scenario: Scenario, live: bool = False) -> Work[Result]:
    """Run the controller. With `live`, the event of each control step carries the `Replay` so far."""
    yield Progress(0.0, "Propagating the uncertainty")
    run = prepare(scenario)
    recorder = Recorder(run)
    last_tca_s = run.placed[-1].threat.tca_s
    count = max(int((run.mission.steps_s[:-1] < last_tca_s - 2e-3).sum()), 1)
    steps: list[Step] = []
    for step in run_mpc(run.mission, make_solver(scenario)):
        if step is not None:
            steps.append(step)
            recorder.add(step)
        ahead = units.span(last_tca_s - run.mission.steps_s[min(len(steps), count - 1)])
        message = f"Control step {min(len(steps) + 1, count)} of {count}, {ahead} before TCA"
        yield Progress(len(steps) / (count + 1), message, recorder.replay() if live and step else None)
        if len(steps) >= count and not len(steps[-1].planned):
            break
    result = judge(run, steps, recorder.replay())
    if result.status == "infeasible":
        result = result.but(advice=(yield from what_to_change(result)))
    return result
