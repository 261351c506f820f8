"""How the errors of a state, of the forces and of burns grow along a trajectory that is given as a table.

With F each step's transition matrix: P ← F P Fᵀ + Q for the state's own error and for white noise, and S ← F S + U
for errors that stay the same from step to step. The covariance is P + S Sᵀ (Tapley, Schutz and Born 2004, chapter 6).
"""

from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, transposed
from debrisgui.orbits.dynamics import Dynamics

_NUDGE = np.array([1.0, 1.0, 1.0, 1e-3, 1e-3, 1e-3])


class TrajectoryErrors(NamedTuple):
    """1σ errors of the forces. `kicks_m_s` (steps × 3 × n) is the Δv that each of n errors gives over each step."""

    kicks_m_s: Array
    noise_m2_s3: Array  # the density (steps × 3 × 3) of a white noise of acceleration


def _transitions(dynamics: Dynamics, states: Array, spans_s: Array) -> Array:
    """Each step's, by central differences about its own first state, so that it stays on the real orbit."""
    nudged = states[:, None] + np.vstack([np.diag(_NUDGE), -np.diag(_NUDGE)])
    ends = dynamics.coast_each(nudged.reshape(-1, 6), np.repeat(spans_s, 12)).reshape(-1, 12, 6)
    return np.asarray(transposed(ends[:, :6] - ends[:, 6:]) / (2 * _NUDGE))


def covariances_along(
    times_s: Array, states: Array, first: Array, errors: TrajectoryErrors, dynamics: Dynamics
) -> Array:
    """The covariance at each row (rows × 6 × 6), from `first` at the first. The times may rise or fall."""
    covariances, spans_s = np.empty((len(times_s), 6, 6)), np.diff(times_s)
    covariances[0] = first
    if not len(spans_s):
        return covariances
    transitions, span_s = _transitions(dynamics, states[:-1], spans_s), spans_s[:, None, None]
    kicks = np.concatenate([errors.kicks_m_s * span_s / 2, errors.kicks_m_s], axis=1)
    moments = np.block([[span_s**2 / 3, span_s / 2], [span_s / 2, np.ones_like(span_s)]])
    noises = np.einsum("nab,nij->naibj", moments * np.abs(span_s), errors.noise_m2_s3).reshape(-1, 6, 6)
    spreads = np.zeros((len(times_s), 6, kicks.shape[2]))
    for step, transition in enumerate(transitions):
        covariances[step + 1] = transition @ covariances[step] @ transition.T + noises[step]
        spreads[step + 1] = transition @ spreads[step] + kicks[step]
    covariances += spreads @ transposed(spreads)
    return (covariances + transposed(covariances)) / 2
