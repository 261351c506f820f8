"""Many candidate plans propagated at once through the nonlinear dynamics, and checked at the constraint points."""

from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, Indices, Mask, norm
from debrisgui.orbits.burns import Burns
from debrisgui.planning.candidates import Candidates
from debrisgui.planning.constraint_points import ConstraintPoints, summed_risk
from debrisgui.planning.problem import AIM, Problem, Tuning
from debrisgui.risk.clearance import signed_clearance

_SLOW_PASS_STRIDE = 6  # candidates are judged at every sixth instant of a slow pass, and the tightest
_SATURATED_BELOW = 2.0  # the bounds flatten out at 1 under about this clearance


class RolloutScores(NamedTuple):
    """For each candidate plan: whether it meets the constraint, its cost and the paper's Trajectory Risk.

    `states` are those of the satellite at the watched points (candidates × points × 6).
    """

    feasible: Mask
    cost: Array
    trajectory_risk: Array
    states: Array

    def ranking(self) -> np.ndarray:
        """Feasible candidates by cost, then the rest by Trajectory Risk."""
        return np.lexsort((np.where(self.feasible, self.cost, self.trajectory_risk), ~self.feasible))


class Rollouts:
    """The moments are propagated once, about the plan `base`, as in line 1 of the paper's Algorithm 1."""

    def __init__(self, problem: Problem, base: Burns, tuning: Tuning) -> None:
        self._problem, self._slots, self._tuning = problem, base, tuning
        self.points = [self._watched(index, points) for index, points in enumerate(problem.constraint_points(base))]
        self._times_s = np.concatenate([points.times_s for group in self.points for points in group])
        # Flights start where the plan does, or at a constraint point that comes sooner.
        self._from_s = min(base.start_s[0], self._times_s.min())
        self._state = problem.evaluator.vehicle.states(np.array([self._from_s]), problem.flown)[0]

    def _watched(self, index: int, points: ConstraintPoints) -> list[ConstraintPoints]:
        """A threat's constraint points, and for a fast pass the control steps near enough to matter."""
        problem = self._problem
        if self._tuning.checks_steps_only:
            return [
                problem.evaluator.instants(problem.threats[index], problem.steps_s[1:], problem.flown + self._slots)
            ]
        if not points.planar:
            clearances = signed_clearance(points.form)[0]
            return [
                points.only(np.union1d(np.arange(0, len(clearances), _SLOW_PASS_STRIDE), np.argsort(clearances)[:12]))
            ]
        kappa = problem.model.required_score(points.form, problem.limit)[0]
        reach_m = 2 * (kappa * np.sqrt(np.trace(points.covariance_m2[0])) + points.radius_m)
        apart_m = np.abs(problem.steps_s - points.times_s[0]) * norm((points.satellite - points.debris)[0, 3:])
        near_s = problem.steps_s[(apart_m < reach_m) & (problem.steps_s > problem.steps_s[0])]
        # A step at TCA itself adds nothing: the plane's tube already holds that instant's sphere.
        near_s = near_s[np.abs(near_s - problem.threats[index].tca_s) > 2e-3]
        if not len(near_s):
            return [points]
        return [points, problem.evaluator.instants(problem.threats[index], near_s, problem.flown + self._slots)]

    def score(self, dv_rtn_m_s: Array) -> RolloutScores:
        """Propagate each candidate, a Δv for every slot, and score it."""
        problem, count = self._problem, len(dv_rtn_m_s)
        candidates = self._slots.with_dv(dv_rtn_m_s)
        flown = problem.flown.with_dv(np.tile(problem.flown.dv_rtn_m_s, (count, 1, 1)))
        states = problem.evaluator.vehicle.dynamics.propagate(
            np.tile(self._state, (count, 1)), self._from_s, self._times_s, flown + candidates
        ).swapaxes(0, 1)
        worst_by_threat, trajectory_risk, first = [], np.zeros(count), 0
        for group in self.points:
            worst = np.zeros(count)
            for points in group:
                form = points.form_for(states[:, first : first + len(points.times_s)])
                first += len(points.times_s)
                risks = problem.model.risk(form).reshape(count, -1)
                # Depth keeps the candidates ordered where the risk itself is flat.
                depths = np.maximum(_SATURATED_BELOW - signed_clearance(form)[0], 0.0).reshape(count, -1)
                weights = self._tuning.discount ** np.searchsorted(problem.steps_s, points.times_s)
                trajectory_risk += (risks / problem.limit - 1 + depths * (risks > problem.limit)) @ weights
                worst = np.maximum(worst, risks.max(axis=1))
            worst_by_threat.append(worst)
        total = summed_risk(np.column_stack(worst_by_threat), [threat.event for threat in problem.threats])
        return RolloutScores(total <= AIM * problem.limit, problem.cost.of(candidates), trajectory_risk, states)

    def candidates(self, dv_rtn_m_s: Array, scores: RolloutScores, elites: Indices) -> Candidates:
        """Scored plans, each where it passes every threat's tightest point."""
        times_s, misses_m, first = [], [], 0
        for group in self.points:
            row = int(np.argmin(signed_clearance(group[0].form)[0]))
            times_s.append(group[0].times_s[row])
            misses_m.append(scores.states[:, first + row, :3] - group[0].debris[row, :3])
            first += sum(len(points.times_s) for points in group)
        where = self._problem.threats, np.array(times_s), np.stack(misses_m, axis=1)
        return Candidates("population", *where, norm(dv_rtn_m_s).sum(axis=1), scores.feasible, elites)
