"""The constrained cross-entropy method: Algorithm 1 of Ryu et al."""

from collections.abc import Generator
from functools import partial

import numpy as np

from debrisgui.common.numeric import Array, Indices, norm, unit
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.planning.candidates import IterationSnapshot
from debrisgui.planning.duty_cycle import even_train
from debrisgui.planning.problem import Problem, Solving, Tuning
from debrisgui.planning.rollouts import Rollouts, RolloutScores
from debrisgui.planning.vehicle import BurnSensitivity

_ROUNDS = 4  # of propagating the moments about the best plan so far
_PATIENCE = 5  # iterations without a better plan, after which the search stops
_SPREAD = 1.4  # elites all sit on one side of the constraint, so their own spread would stall the search
_DUST = 0.01  # burns under this share of the largest are sampling noise


class CrossEntropy:
    """A solver that samples thrust histories, and refits their distribution to the best of them."""

    exact = False

    def __init__(self, tuning: Tuning) -> None:
        self._tuning, self.rng = tuning, tuning.rng

    def solve(self, problem: Problem, warm: Burns) -> Solving:
        slots = even_train(problem.limits, problem.steps_s, warm)
        if not len(slots) or problem.risk(NO_BURNS) <= problem.limit:
            return NO_BURNS
        best = (slots.start_s[:, None] == warm.start_s) @ warm.dv_rtn_m_s
        tried = [(problem.risk(warm), warm)]
        best = best * problem.flyable(warm)
        for _ in range(_ROUNDS):
            rollouts = Rollouts(problem, slots.with_dv(best), self._tuning)
            best, feasible = yield from self._search(problem, rollouts, slots, best)
            best = self._trimmed(problem, rollouts, slots, best) if feasible else best
            plan = slots.with_dv(best).as_printed()
            tried.append((problem.risk(plan), plan))
            if tried[-1][0] <= problem.limit or not feasible or not problem.flyable(plan):
                break
        safe = [plan for risk, plan in tried if risk <= problem.limit]
        if safe:
            return min(safe, key=lambda plan: float(problem.cost.of(plan)))
        return min(reversed(tried), key=lambda pair: pair[0])[1]

    def _search(
        self, problem: Problem, rollouts: Rollouts, slots: Burns, warm: Array
    ) -> Generator[IterationSnapshot, None, tuple[Array, bool]]:
        scaled_warm = np.linspace(0.0, 2.0, 17)[:, None, None] * warm
        samples = np.concatenate([scaled_warm, self._first_generation(problem, rollouts, slots)])
        elite_count = max(round(self._tuning.population * self._tuning.elite_fraction), 4)
        record, stale = (True, np.inf), 0
        for _ in range(self._tuning.iterations):
            samples = problem.limits.admit(slots, samples)
            scores = rollouts.score(samples)
            chosen = _elites(samples, scores, elite_count)
            yield partial(rollouts.candidates, samples, scores, chosen)
            elites = samples[chosen]
            leader = scores.ranking()[0]
            feasible = bool(scores.feasible[leader])
            merit = float((scores.cost if feasible else scores.trajectory_risk)[leader])
            improved = (not feasible, merit + 1e-3 * abs(merit)) < record
            record, stale = ((not feasible, merit), 0) if improved else (record, stale + 1)
            if stale == _PATIENCE:
                break
            # A Gaussian with the elites' mean and full covariance; the best few are carried over.
            mean = elites.mean(axis=0)
            mixing = self.rng.standard_normal((self._tuning.population, len(elites))) * _SPREAD / np.sqrt(len(elites))
            drawn = mean + np.tensordot(mixing, elites - mean, 1)
            drawn *= 1 + 0.05 * self.rng.standard_normal((self._tuning.population, 1, 1))
            samples = np.concatenate([elites[:4], drawn])
        return elites[0], feasible

    def _first_generation(self, problem: Problem, rollouts: Rollouts, slots: Burns) -> Array:
        """Thrust histories that each push the miss some way at random, from evenly spread to one short burn.

        Independent noise on every axis of every step would spend nearly all of its Δv to no effect.
        """
        count = 2 * self._tuning.population
        samples = np.zeros((count, len(slots), 3))
        tightest = [group[0].tightest() for group in rollouts.points]
        sensitivity = BurnSensitivity(
            problem.evaluator.vehicle, problem.flown, np.array([g.times_s[0] for g in tightest])
        )
        for points, effect in zip(tightest, sensitivity.of(slots, slice(3)), strict=True):
            form = points.form
            size_m = problem.model.required_score(form, problem.limit / len(tightest))[0] + 1e-3
            size_m = size_m * form.sigma_m[0] + points.radius_m
            gain = form.axes[0] @ effect / size_m[:, None] * problem.limits.axes
            push = unit(self.rng.standard_normal((count, 3)) * np.isfinite(size_m))
            primer = problem.limits.usable(np.einsum("ni,kij->nkj", push, gain))
            strength = norm(primer) / np.maximum(norm(primer).max(axis=1, keepdims=True), 1e-300)
            if problem.cost.kind == "fuel":
                shape = primer * (strength ** self.rng.choice([0, 8, 64, 4096], (count, 1)))[..., None]
            else:
                shape = primer / problem.cost.energy_weights(slots)
            reach = np.maximum(np.einsum("nkj,nkj->n", primer, shape), 1e-300)
            amount = np.exp(self.rng.normal(-0.1, 0.7, count)) * (self.rng.random(count) < 1.5 / len(tightest))
            samples += shape * (amount / reach)[:, None, None]
        return samples

    def _trimmed(self, problem: Problem, rollouts: Rollouts, slots: Burns, best: Array) -> Array:
        """The best plan without its dust, and scaled to just meet the constraint."""
        swept = best * (norm(best) > _DUST * norm(best).max())[:, None]
        scales = np.linspace(0.96, 1.04, 81)[:, None, None]
        samples = problem.limits.admit(slots, np.concatenate([best[None], scales * best, scales * swept]))
        scores = rollouts.score(samples)
        bonus = 1 - 2e-3 * (np.arange(len(samples)) > len(scales))
        return np.asarray(samples[scores._replace(cost=scores.cost * bonus).ranking()[0]])


def _elites(samples: Array, scores: RolloutScores, count: int) -> Indices:
    """The best feasible samples, or with none feasible the least risky, from the leader's side of the debris."""
    order = scores.ranking()
    if scores.feasible.sum() >= 4:
        order = order[scores.feasible[order]]
    same_side = np.tensordot(samples[order], samples[order[0]], 2) >= 0
    return np.asarray(order[same_side][:count])
