"""Numerical propagation under two-body gravity, J2, drag and burns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from functools import lru_cache

import numpy as np

from debrisgui.common.errors import OutOfOrbitError
from debrisgui.common.numeric import Array, Indices, dense, transposed
from debrisgui.common.record import Vector3
from debrisgui.common.right_of_way import give_way
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.orbits.constants import EARTH_RADIUS_M, J2, MU_M3_S2
from debrisgui.orbits.frames import eme2000_from_teme
from debrisgui.orbits.kepler import NO_CLOSED_ORBIT, perigee_radius_m
from debrisgui.orbits.runge_kutta import TABLEAUS, coast_each, integrate, integrate_one

# Radians of a circular orbit at perigee per step. Both keep a day in LEO well within a metre.
_STEP_RAD = {"rk4": 0.004, "rk8": 0.06}
_NUDGE = np.array([1.0, 1.0, 1.0, 1e-3, 1e-3, 1e-3])


@lru_cache(maxsize=1024)
def true_pole(day: date) -> Vector3:
    """The Earth's axis in EME2000. It has moved 0.15° since 2000, and moves 0.4 arcseconds in a week."""
    x, y, z = eme2000_from_teme(datetime.combine(day, time(), UTC))[:, 2].tolist()
    return x, y, z


@lru_cache(maxsize=1024)
def _to_pole(pole: Vector3) -> Array:
    """The least rotation that takes the pole to z, as a 6×6 matrix that multiplies rows of states."""
    x, y, z = pole
    bend = 1 / (1 + z)
    turn = [[1 - x * x * bend, -x * y * bend, x], [-x * y * bend, 1 - y * y * bend, y], [-x, -y, z]]
    return np.kron(np.eye(2), turn).astype(np.float64)


def _perigee_time_s(state: Array) -> float:
    return math.sqrt(max(perigee_radius_m(state), EARTH_RADIUS_M) ** 3 / MU_M3_S2)


def usual_step_s(state: Array, integrator: str) -> float:
    """The integrator's step for this orbit: a fixed angle, covered at the speed of perigee."""
    return _STEP_RAD[integrator] * _perigee_time_s(state)


def sample_times_s(state: Array, start_s: float, end_s: float) -> Array:
    """Times close enough together to interpolate this orbit between them."""
    if not np.isfinite(state).all():
        raise OutOfOrbitError(NO_CLOSED_ORBIT)
    count = math.ceil((end_s - start_s) / usual_step_s(state, "rk8"))
    return np.linspace(start_s, end_s, max(count, 8) + 1)


def _controls(nodes_s: Array, burns: Burns) -> tuple[Array, Array]:
    """The kick that starts each segment, and the acceleration that it holds (segments × 3 × plans)."""
    if not len(burns):
        return np.zeros((len(nodes_s) - 1, 3, 1)), np.zeros((len(nodes_s) - 1, 3, 1))
    begin_s, middle_s = nodes_s[:-1, None], (nodes_s[:-1, None] + nodes_s[1:, None]) / 2
    kicks = (begin_s == burns.start_s) & (burns.end_s == burns.start_s)
    burning = (burns.start_s < middle_s) & (middle_s < burns.end_s)
    dv = burns.dv_rtn_m_s if burns.dv_rtn_m_s.ndim == 3 else burns.dv_rtn_m_s[None]
    columns, shape = dv.transpose(1, 2, 0).reshape(len(burns), 3 * len(dv)), (len(nodes_s) - 1, 3, len(dv))
    return (kicks @ columns).reshape(shape), (burning / np.maximum(burns.duration_s, 1e-300) @ columns).reshape(shape)


@dataclass(frozen=True)
class Dynamics:
    """One object's force model, in EME2000. J2 and the atmosphere's rotation are about `pole`: see `true_pole`."""

    j2: bool = True
    cd_area_over_mass_m2_kg: float = 0.0
    integrator: str = "rk8"
    step_s: float | None = None
    pole: Vector3 = (0.0, 0.0, 1.0)

    def about_pole(self, states: Array) -> Array:
        """States in axes whose z is the pole, as the kernels take them."""
        return states @ _to_pole(self.pole)

    def coast_each(self, states: Array, spans_s: Array) -> Array:
        """Each of many states (n × 6) of one orbit after its own span, with no burn."""
        steps_s = np.full(len(states), self.step_s or usual_step_s(states[0], self.integrator))
        return _coast_each(self, states, spans_s, steps_s, np.full(len(states), float(self.cd_area_over_mass_m2_kg)))

    def propagate(self, states: Array, epoch_s: float, times_s: Array, burns: Burns = NO_BURNS) -> Array:
        """One state (6) or many (orbits × 6) at `times_s`, which become the result's first axis.

        The times may come in any order, on either side of the epoch. Burns before the epoch are ignored.
        """
        batch = dense(states.reshape(-1, 6))
        wanted_s, order = (
            (times_s, np.zeros(1, np.intp)) if len(times_s) == 1 else np.unique(times_s, return_inverse=True)
        )
        out = np.empty((len(wanted_s), len(batch), 6))
        earlier = int(np.searchsorted(wanted_s, epoch_s))
        if earlier:
            nodes_s = np.append(epoch_s, wanted_s[:earlier][::-1])
            self._integrate(batch, nodes_s, np.append(-1, np.arange(earlier)[::-1]), NO_BURNS, out)
        if earlier < len(wanted_s):
            edges_s = np.clip(np.concatenate([burns.start_s, burns.end_s]), epoch_s, wanted_s[-1])
            nodes_s = np.unique(np.concatenate([[epoch_s], wanted_s[earlier:], edges_s]))
            slots = np.full(len(nodes_s), -1)
            slots[np.searchsorted(nodes_s, wanted_s[earlier:])] = np.arange(earlier, len(wanted_s))
            self._integrate(batch, nodes_s, slots, burns, out)
        return out[order].reshape(len(order), *states.shape)

    def state_at(self, state: Array, epoch_s: float, time_s: float, burns: Burns = NO_BURNS) -> Array:
        """The state at one time, propagated from `state` at `epoch_s`."""
        if len(burns):
            return np.asarray(self.propagate(state, epoch_s, np.array([time_s]), burns)[0])
        batch = dense(state.reshape(-1, 6))
        out = np.empty((1, *batch.shape))
        self._integrate(batch, np.array([epoch_s, time_s]), np.array([-1, 0]), NO_BURNS, out)
        return out.reshape(state.shape)

    def transition(self, state: Array, epoch_s: float, times_s: Array, burns: Burns = NO_BURNS) -> tuple[Array, Array]:
        """The states at `times_s`, and their derivatives by the state at the epoch (central differences)."""
        nudged = state + np.vstack([np.zeros(6), np.diag(_NUDGE), -np.diag(_NUDGE)])
        flown = self.propagate(nudged, epoch_s, times_s, burns)
        return flown[:, 0], transposed(flown[:, 1:7] - flown[:, 7:]) / (2 * _NUDGE)

    def _integrate(self, batch: Array, nodes_s: Array, slots: Indices, burns: Burns, out: Array) -> None:
        kernel = integrate_one if len(batch) == 1 else integrate
        kernel(
            self.about_pole(batch),
            dense(nodes_s),
            slots.astype(np.intp),
            *_controls(nodes_s, burns),
            float(self.step_s or usual_step_s(batch[0], self.integrator)),
            J2 if self.j2 else 0.0,
            float(self.cd_area_over_mass_m2_kg),
            TABLEAUS[self.integrator],
            out,
        )
        give_way()  # the kernel ran without Python's lock, which the caller is about to need again
        written = slots[slots >= 0]
        out[written] = (out[written].reshape(-1, 6) @ _to_pole(self.pole).T).reshape(len(written), -1, 6)


def _coast_each(forces: Dynamics, states: Array, spans_s: Array, steps_s: Array, drags_m2_kg: Array) -> Array:
    j2, tableau = J2 if forces.j2 else 0.0, TABLEAUS[forces.integrator]
    ends = coast_each(dense(forces.about_pole(states)), dense(spans_s), steps_s, j2, drags_m2_kg, tableau)
    return ends @ _to_pole(forces.pole).T


def coasted(dynamics: Sequence[Dynamics], states: Array, spans_s: Array) -> Array:
    """Each of many objects' states after its own span. Their forces may differ in drag and step alone."""
    if not len(states):
        return states
    first, pairs = dynamics[0], zip(dynamics, states, strict=True)
    steps_s = np.array([model.step_s or usual_step_s(state, model.integrator) for model, state in pairs])
    drags = np.array([model.cd_area_over_mass_m2_kg for model in dynamics], dtype=float)
    return _coast_each(first, states, spans_s, steps_s, drags)
