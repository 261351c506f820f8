"""The cross-entropy method with the choices of DRCC-MPC (Ryu and Mehr 2024), on which the paper says that it builds.

The paper's own choices are not published. This solver serves to reproduce its figures: it starts from noise at every
control step and stops early, so it spends Δv even where none is needed.
"""

from functools import partial

import numpy as np

from debrisgui.common.errors import InputError
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.planning.duty_cycle import even_train
from debrisgui.planning.problem import Problem, Solving, Tuning
from debrisgui.planning.rollouts import Rollouts

_POPULATION, _ELITES, _ITERATIONS = 400, 40, 5
_KEPT = 0.8  # the share of the old mean and variance in the new


class PublishedCrossEntropy:
    """Samples each axis of each step's thrust independently, and returns the best sample of the last iteration."""

    exact = False

    def __init__(self, tuning: Tuning) -> None:
        self._tuning = tuning

    def solve(self, problem: Problem, warm: Burns) -> Solving:
        slots = even_train(problem.limits, problem.steps_s, warm)
        if not len(slots):
            return NO_BURNS
        caps = problem.limits.caps_m_s(slots)[:, None]
        if not np.isfinite(caps).all():
            raise InputError("The published CEM samples thrust, so it cannot plan impulses. Choose another burn style.")
        rollouts = Rollouts(problem, slots, self._tuning)
        mean, variance = np.zeros((len(slots), 3)), caps**2 * np.ones(3)
        for _ in range(_ITERATIONS):
            variance = np.minimum(variance, ((caps - np.abs(mean)) / 2) ** 2)  # 2σ stays within the thrust limit
            drawn = mean + np.sqrt(variance) * self._tuning.rng.standard_normal((_POPULATION, *mean.shape))
            samples = problem.limits.admit(slots, drawn)
            scores = rollouts.score(samples)
            elites = scores.ranking()[: min(_ELITES, scores.feasible.sum() or _ELITES)]
            yield partial(rollouts.candidates, samples, scores, elites)
            mean = _KEPT * mean + (1 - _KEPT) * samples[elites].mean(axis=0)
            variance = _KEPT * variance + (1 - _KEPT) * samples[elites].var(axis=0)
        plan = slots.with_dv(samples[elites[0]]).as_printed()
        return plan if problem.flyable(plan) else warm
