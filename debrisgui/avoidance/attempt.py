"""One run of the controller, as the checks see it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from debrisgui.assessment.assessment import assess_threat
from debrisgui.assessment.probability import with_nonlinear_pc
from debrisgui.assessment.table import assess_one, with_pairs_summed
from debrisgui.avoidance.near_passes import Bracket, node_brackets
from debrisgui.avoidance.recorder import Recorder, satellite_tracks
from debrisgui.avoidance.schedule import closed_times
from debrisgui.avoidance.setup import MOST_RESTING_S, RETURN_ORBITS, Run, make_solver, return_opens_s
from debrisgui.common.memo import Memo
from debrisgui.common.progress import Progress, Work, relay
from debrisgui.conjunction.approach import Minimum, distance_minima, refine
from debrisgui.domain import units
from debrisgui.domain.burn import burn_arrays
from debrisgui.domain.figures import Assessment
from debrisgui.domain.levels import danger
from debrisgui.domain.pairs import with_pair_of
from debrisgui.domain.replay import Replay
from debrisgui.domain.timing import with_room_s
from debrisgui.orbits.burns import Burns
from debrisgui.orbits.track import Track
from debrisgui.planning.constraint_points import summed_risk, total_risk
from debrisgui.planning.convex.orbit_return import Goal, return_burns
from debrisgui.planning.mpc import MpcStepInput, Step, run_mpc
from debrisgui.planning.problem import Given, Solver

_SAMPLED_FROM = 0.1  # of ε: a smaller Pc cannot be wrong by enough to matter


class Attempt:
    """The control steps of a run, and what follows from them. Each figure is worked out when first asked for."""

    def __init__(self, run: Run, steps: Sequence[Step], recorder: Recorder | None) -> None:
        self.run, self.case, self.steps, self.last = run, run.case, steps, steps[-1]
        self.burns = self.last.flown + self.last.planned
        self.riskiest = run.riskiest(self.last.points)  # the index of each row's riskiest hypothesis
        self._recorder = recorder

    @property
    def new_burns(self) -> Burns:
        """The burns that this plan adds to the fixed ones."""
        return self.burns[~np.isin(self.burns.start_s, self.run.mpc.flown.start_s)]

    @property
    def constraint(self) -> float:
        """The risk that the controller constrains, after its last step and on its latest estimate."""
        return total_risk(self.run.mpc.model, self.last.points)

    def summed(self, risks: Sequence[float | None]) -> float:
        """Sum one risk figure per row. A missing figure counts as a collision."""
        figures = np.array([1.0 if risk is None else risk for risk in risks])
        return float(summed_risk(figures, [self.last.threats[index].event for index in self.riskiest]))

    @cached_property
    def before(self) -> tuple[Assessment, ...]:
        """Each row's assessment as it was loaded: the table's, made again if another propagator made the plan."""
        run = self.run
        if not run.overrides.by_checking_propagator:
            return tuple(row.assessment for row in run.rows)
        case = self.case.with_settings({"propagator": run.mpc.evaluator.propagator.name})
        again = (assess_one(row.conjunction, case) for row in run.rows)
        return tuple(map(with_pair_of, again, (row.assessment for row in run.rows)))

    @cached_property
    def after(self) -> tuple[Assessment, ...]:
        """Each row's assessment after the burns, under its riskiest hypothesis."""
        return self._with_pairs(list(map(self.hypothesis_after, self.riskiest)))

    def _with_pairs(self, rows: Sequence[Assessment]) -> tuple[Assessment, ...]:
        """Sum each pair anew, unless its rows are as they were loaded: that sum may count approaches beyond these."""
        summed = with_pairs_summed(rows, self.case)
        loaded = (row.assessment for row in self.run.rows)
        return tuple(own if own is was else new for own, new, was in zip(rows, summed, loaded, strict=True))

    @cached_property
    def with_known_burns(self) -> tuple[Assessment, ...] | None:
        """Each row's assessment with the fixed burns and no new one or change, or None if there are no fixed burns."""
        run, threats = self.run, self.last.threats
        if not len(run.mpc.flown) or not (len(self.new_burns) or self.case.maneuvers.proposed_changes):
            return self.after if len(run.mpc.flown) else None
        worst: dict[int, Assessment] = {}
        for (row, anchored), threat in zip(run.accounts, threats, strict=True):
            own = assess_threat(self.case, run.mpc.evaluator, anchored, threat, run.routine_burns)
            worst[row] = max(own, worst.get(row, own), key=danger)
        return self._with_pairs(list(worst.values()))

    def hypothesis_after(self, index: int) -> Assessment:
        """Assess one maneuver-inclusion hypothesis after the burns."""
        return self._assessed.get(index, lambda: self._assess(index))

    @cached_property
    def _assessed(self) -> Memo[Assessment]:
        return Memo(len(self.run.accounts))

    def _assess(self, index: int) -> Assessment:
        hypothesis, threat, evaluator = self.run.accounts[index], self.last.threats[index], self.run.mpc.evaluator
        row = self.run.rows[hypothesis.row].assessment
        as_loaded = threat is hypothesis.anchored.threat and threat.is_at_source and not threat.watch_s
        same_row = hypothesis.anchored.conjunction == row.conjunction and row.propagator == evaluator.propagator.name
        if as_loaded and same_row and not len(self.burns):
            return row
        return assess_threat(self.case, evaluator, hypothesis.anchored, threat, self.burns, self.last.points[index])

    @cached_property
    def sampled(self) -> tuple[Assessment, ...]:
        """`after`, with the nonlinear Pc wherever the constraint may not cover the whole encounter."""

        def in_doubt(assessment: Assessment) -> bool:
            matters = not self.case.risk_model.is_bound or (assessment.pc or 0) > _SAMPLED_FROM * self.case.risk.limit
            matters &= not self.run.resolved.is_too_uncertain or bool(len(self.burns))
            return (matters and not assessment.pc_2d_valid) or self.run.overrides.sampled

        seed = self.case.controller.seed
        return tuple(with_nonlinear_pc(row, seed) if in_doubt(row) else row for row in self.after)

    @cached_property
    def tracks(self) -> tuple[Track, Track]:
        """The satellite's tracks without and with the burns. Unlike `replay`, this propagates no other object."""
        return satellite_tracks(self.run, self.last)

    @cached_property
    def recorder(self) -> Recorder:
        """The record of every control step."""
        if self._recorder is None:
            self._recorder = Recorder(self.run)
            for step in self.steps:
                self._recorder.add(step)
        return self._recorder

    @cached_property
    def replay(self) -> Replay:
        """The tracks and the control steps."""
        return self.recorder.replay()

    def near_passes(self, place: int) -> list[Bracket]:
        """Bracket each minimum of the distance to a row's mean secondary in the replay, nearest first."""
        replay = self.replay
        return self._near.get(place, lambda: node_brackets(replay.flown, replay.encounters[place].debris.states))

    @cached_property
    def _near(self) -> Memo[list[Bracket]]:
        return Memo(len(self.run.rows))

    @cached_property
    def closest(self) -> list[Minimum]:
        """Each row's least distance over the run: to the secondary's simulated truth, or else to its mean."""
        return [self._closest(place) for place in range(len(self.run.rows))]

    def _closest(self, place: int) -> Minimum:
        maneuvered, encounter = self.replay.flown, self.replay.encounters[place]
        if encounter.truth or encounter.half_pass_s:
            return distance_minima(maneuvered, encounter.truth or encounter.debris, *maneuvered.span_s)[0]
        least = Minimum(0.0, np.inf)
        for floor_m, low_s, high_s in self.near_passes(place):
            if floor_m > least.distance_m:
                break
            least = min(
                least, refine(maneuvered, encounter.debris, low_s, high_s), key=lambda minimum: minimum.distance_m
            )
        return least


def _return_goal(run: Run, burns: Burns) -> Goal | None:
    """Return the goal of any burns after the last encounter. The convex solver plans its own stop to a drift."""
    maneuver, limits = run.case.maneuver, run.orbit_limits
    if not (len(burns) and run.case.spacecraft.has_thruster):
        return None
    on_board_s = map(run.resolved.timing.seconds, (burn.start for burn in run.case.uplinked_burns))
    if len(burns) == len(run.mpc.flown) and max(on_board_s, default=run.last_tca_s) > run.last_tca_s:
        return None  # the earlier plan's own return is on board, and nothing has been added to it
    if maneuver.returns:
        return "place" if maneuver.return_to_place else "orbit"
    return "limits" if limits and limits.stop_window_s and limits.breach(burns) else None


def _with_return(run: Run, last: Step, goal: Goal) -> Work[Step]:
    burns, timing, begin_s = last.flown + last.planned, run.resolved.timing, return_opens_s(last.threats)
    begin_s = max(begin_s, timing.earliest_s) if timing.waits_for_uplink else begin_s
    span_s = RETURN_ORBITS * timing.orbit_s
    if run.limits.movable(run.mpc.cost):
        span_s += 2 * burns.duration_s.sum()
    if run.limits.has_duty_cycle:  # each burn of a train may have to wait for its own place on the orbit
        span_s += min(len(burns) * (timing.rest_s + timing.orbit_s) - timing.orbit_s, MOST_RESTING_S)
    span_s = with_room_s(run.case.maneuver, timing.epoch, begin_s, span_s)
    end_s = run.last_tca_s + timing.return_within_s if goal == "place" else begin_s + span_s
    limits = replace(
        run.limits, latest_s=end_s, fixed_times_s=(), style="impulse" if run.limits.impulsive else "finite"
    )
    closed = closed_times(run.resolved, run.builder.vehicle, burns, begin_s, end_s)  # the avoidance moves the shadows
    limits = replace(limits, blackouts_s=limits.blackouts_s + closed.blackouts_s(run.overrides.shadow_margin_s))
    left, kept = limits.remaining(burns, begin_s, end_s), run.kept_by_return(burns)
    solving = return_burns(run.builder.vehicle, burns, left, goal, run.orbit_limits, kept)
    returning = yield from relay(solving, lambda _: Progress(0.95, "Planning the return to the orbit"))
    return replace(last, planned=last.planned + returning)


def run_controller(run: Run, live: bool = False, solver: Solver | None = None) -> Work[Attempt]:
    """Run the controller with the case's own burns, or else with its solver.

    `Given` burns are the whole plan. Any other solver's get the return burns that the settings call for. With `live`,
    progress events carry the `Replay` and the solver's search.
    """
    maneuver = run.case.maneuver
    if solver is None:
        given, is_rough, scale = maneuver.given, run.resolved.is_rough, run.overrides.density_scale
        solver = Given(burn_arrays(given, run.builder.epoch)) if given else make_solver(run.case, is_rough, scale)
    count = max(int((run.mpc.steps_s[:-1] < run.last_tca_s - 2e-3).sum()), 1)
    recorder, steps = Recorder(run) if live else None, list[Step]()
    for event in run_mpc(run.mpc, solver):
        replay = solver_round = None
        if isinstance(event, Step):
            steps.append(event)
        if recorder and isinstance(event, Step):
            recorder.add(event)
            replay = recorder.replay_with_spreads()
        elif recorder and isinstance(event, MpcStepInput):
            recorder.begin(event.step)
        elif recorder and callable(event):
            solver_round = recorder.round_of(event())
        ahead = units.span(run.last_tca_s - run.mpc.steps_s[min(len(steps), count - 1)])
        message = f"Control step {min(len(steps) + 1, count)} of {count}, {ahead} before the last TCA"
        yield Progress(len(steps) / (count + 1), message, replay, solver_round)
        if len(steps) >= count and not len(steps[-1].planned):
            break
    if not isinstance(solver, Given) and (goal := _return_goal(run, steps[-1].flown)):
        steps[-1] = yield from _with_return(run, steps[-1], goal)
        if recorder:
            recorder.amend(steps[-1])
    return Attempt(run, steps, recorder)
