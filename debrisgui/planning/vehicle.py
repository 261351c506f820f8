"""The maneuvering satellite, and how a burn moves it."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from debrisgui.common.memo import Memo
from debrisgui.common.numeric import Array, apply, norm, transposed, unit
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.orbits.constants import EARTH_RADIUS_M
from debrisgui.orbits.dynamics import Dynamics, sample_times_s, usual_step_s
from debrisgui.orbits.frames import rtn_axes
from debrisgui.orbits.kepler import is_in_orbit, shape_of
from debrisgui.planning.even_table import EvenTable

_HARMLESS_M_S = 2.0  # too little to bring down an orbit that keeps above `_SECURE_M`, so not worth propagating
_SECURE_M = 250e3
_GROUND_M = 80e3  # an altitude from which nothing comes back
_LOWEST_M = 150e3
_STEPS_PER_LEG = 128  # of the integrator, between the states that are kept of a long flight
_FEW_LEGS = 8  # a shorter flight is simply flown again
_COARSER = 3  # steps for the slopes of a long flight: rk8 is then still within metres after a week
_INSTANT_S = 0.5  # a shorter burn acts as an impulse at its middle


@dataclass(frozen=True, eq=False)
class Vehicle:
    """The errors are 1σ, as a share of each burn's size and in radians about each axis across it.

    The burns that start at `exact_s` add no error, since a covariance has theirs already.
    """

    dynamics: Dynamics
    start_s: float
    state: Array
    magnitude_error: float = 0.0
    pointing_error_rad: float = 0.0
    exact_s: tuple[float, ...] = ()
    _flights: Memo[Array] = field(default_factory=Memo, init=False, repr=False)
    _legs: Memo[list[Array]] = field(default_factory=Memo, init=False, repr=False)
    _secure: Memo[bool] = field(default_factory=Memo, init=False, repr=False)
    _sensitivities: "Memo[BurnSensitivity]" = field(default_factory=lambda: Memo(3), init=False, repr=False)

    def states(self, times_s: Array, burns: Burns = NO_BURNS) -> Array:
        """The states at `times_s`, with these burns applied."""
        return self._flights.get((times_s.tobytes(), burns.key), partial(self._fly, times_s, burns)).copy()

    @cached_property
    def _step_s(self) -> float:
        return self.dynamics.step_s or usual_step_s(self.state, self.dynamics.integrator)

    def _fly(self, times_s: Array, burns: Burns) -> Array:
        """Each of many conjunctions asks for its own time, so those start from the last of the states that are kept."""
        leg_s = _STEPS_PER_LEG * self._step_s
        leg = int((times_s[0] - self.start_s) // leg_s) if len(times_s) == 1 else 0
        if leg < _FEW_LEGS:
            return self.dynamics.propagate(self.state, self.start_s, times_s, burns)
        dynamics, kept = replace(self.dynamics, step_s=self._step_s), self._legs.get(burns.key, lambda: [self.state])
        if leg >= len(kept):
            ends_s = self.start_s + leg_s * np.arange(len(kept) - 1, leg + 1)
            kept.extend(dynamics.propagate(kept[-1], ends_s[0], ends_s[1:], burns[burns.end_s >= ends_s[0]]))
        from_s = self.start_s + leg_s * leg
        return dynamics.propagate(kept[leg], from_s, times_s, burns[burns.end_s >= from_s])

    def started_by(self, time_s: float, state: Array) -> "Vehicle":
        """The same satellite, from an earlier time: at `state`, or propagated back if that is NaN."""
        if not np.isfinite(state).all():
            state = self.dynamics.state_at(self.state, self.start_s, time_s)
        return replace(self, start_s=time_s, state=state)

    def lasting(self, times_s: Array, burns: Burns) -> "Vehicle":
        """The same satellite, without drag if our air would bring it down by a time when its source has not."""
        if (norm(self.states(times_s, burns)[:, :3]) > EARTH_RADIUS_M + _LOWEST_M).all():
            return self
        return replace(self, dynamics=replace(self.dynamics, cd_area_over_mass_m2_kg=0.0))

    def sensitivity(self, burns: Burns, times_s: Array) -> "BurnSensitivity":
        """How any further burn moves the states at `times_s`."""
        return self._sensitivities.get((times_s.tobytes(), burns.key), partial(BurnSensitivity, self, burns, times_s))

    def stays_in_orbit(self, burns: Burns, until_s: float) -> bool:
        """Whether the trajectory keeps above the ground and bound to the Earth, so that it can be computed at all."""
        if not burns.total_m_s:
            return True
        if burns.total_m_s < _HARMLESS_M_S and self._secure.get(
            until_s, partial(self._keeps_above, _SECURE_M, NO_BURNS, until_s)
        ):
            return True
        return self._keeps_above(_GROUND_M, burns, until_s)

    def decays_by(self, until_s: float) -> bool:
        """Whether drag alone brings the satellite down by then."""
        return not self._keeps_above(_GROUND_M, NO_BURNS, until_s)

    def _keeps_above(self, altitude_m: float, burns: Burns, until_s: float) -> bool:
        states = self.states(sample_times_s(self.state, self.start_s, max(until_s, self.start_s + 1.0)), burns)
        if not is_in_orbit(states).all():
            return False
        return bool((norm(states[:, :3]) > EARTH_RADIUS_M + altitude_m).all() and shape_of(states[-1])[1] < 0.99)

    def execution_covariance(self, times_s: Array, burns: Burns) -> Array:
        """The 6×6 covariance that imperfect burns add at each time."""
        return np.asarray(self.execution_covariance_by_burn(times_s, burns, burns).sum(axis=1))

    def execution_covariance_by_burn(self, times_s: Array, burns: Burns, about: Burns) -> Array:
        """What each burn adds (times × burns × 6 × 6), linearised about the trajectory with the burns `about`."""
        if not (len(burns) and (self.magnitude_error or self.pointing_error_rad)):
            return np.zeros((len(times_s), len(burns), 6, 6))
        direction = unit(burns.dv_rtn_m_s)
        along = direction[:, :, None] * direction[:, None, :]
        errors = self.magnitude_error * along + self.pointing_error_rad * (np.eye(3) - along)
        spread = self.sensitivity(about, times_s).of(burns) @ (errors * burns.sizes_m_s[:, None, None])
        if self.exact_s:
            spread[:, np.isin(burns.start_s, self.exact_s)] = 0.0
        return np.asarray(spread @ transposed(spread))


class BurnSensitivity:
    """The change of state at `times_s` for each m/s of any burn, linearised about a trajectory with `burns`.

    A burn acts as some change of the state at the start would, and `transitions` carry that to each time.
    """

    def __init__(self, vehicle: Vehicle, burns: Burns, times_s: Array) -> None:
        self.times_s = times_s
        grid_s = sample_times_s(vehicle.state, vehicle.start_s, max(times_s.max(), vehicle.start_s + 1.0))
        dynamics = vehicle.dynamics
        if len(grid_s) > _FEW_LEGS * _STEPS_PER_LEG:  # slopes need far fewer digits than states do
            grid_s = np.linspace(grid_s[0], grid_s[-1], len(grid_s) // _COARSER + 2)
            dynamics = replace(
                dynamics, step_s=dynamics.step_s or _COARSER * usual_step_s(vehicle.state, dynamics.integrator)
            )
        states, transitions = dynamics.transition(
            vehicle.state, vehicle.start_s, np.concatenate([grid_s, times_s]), burns
        )
        count = len(grid_s)
        self.transitions = transitions[count:]
        at_start = np.linalg.inv(transitions[:count])[:, :, 3:] @ transposed(rtn_axes(states[:count]))
        self._impulse = EvenTable(grid_s, at_start)

    def _whole(self, slots: Burns) -> Array:
        """The change at the start (slots × 6 × 3) that stands for each m/s of a finished burn."""
        brief, whole = slots.duration_s < _INSTANT_S, np.empty((len(slots), 6, 3))
        if brief.any():
            whole[brief] = self._impulse.at((slots.start_s + slots.duration_s / 2)[brief])
        if not brief.all():
            whole[~brief] = self._so_far(slots.end_s[~brief], slots[~brief])
        return whole

    def _so_far(self, times_s: Array, slots: Burns) -> Array:
        """The same for the part of each finite burn that is executed by its own one of the times."""
        integrals = self._impulse.integral(np.concatenate([times_s, slots.start_s]))
        return np.asarray((integrals[: len(slots)] - integrals[len(slots) :]) / slots.duration_s[:, None, None])

    def of(self, slots: Burns, rows: slice = slice(None)) -> Array:
        """(times × slots × 6 × 3), or the chosen `rows` of the state. Only thrust before a time counts."""
        return self.through(self.transitions[:, rows], self.times_s, slots)

    def through(self, slopes: Array, times_s: Array, slots: Burns) -> Array:
        """As `of`, for any figures at any times, given their slopes by the state at the start (times × figures × 6)."""
        share = slots.delivered(times_s)
        by_figure = slopes @ self._whole(slots).swapaxes(0, 1).reshape(6, -1)
        by_figure *= np.repeat(share, 3, axis=1)[:, None]
        effect = by_figure.reshape(*slopes.shape[:2], len(slots), 3).swapaxes(1, 2)
        time, slot = np.nonzero((share > 0) & (share < 1) & (slots.duration_s >= _INSTANT_S))
        if len(time):
            effect[time, slot] = slopes[time] @ self._so_far(times_s[time], slots[slot])
        return np.asarray(effect)

    def start_shifts(self, burns: Burns) -> Array:
        """The change at the start (times × 6) that stands for the thrust before each time. The times must ascend."""
        times_s = self.times_s
        begun, ended = (np.searchsorted(times_s, edges_s, "right") for edges_s in (burns.start_s, burns.end_s))
        order = np.argsort(ended)
        totals = np.cumsum(np.vstack([np.zeros(6), apply(self._whole(burns), burns.dv_rtn_m_s)[order]]), axis=0)
        shifts = np.repeat(totals, np.diff(ended[order], prepend=0, append=len(times_s)), axis=0)
        counts = np.where(burns.duration_s >= _INSTANT_S, ended - begun, 0)
        if counts.any():
            burn = np.repeat(np.arange(len(burns)), counts)
            time = np.arange(len(burn)) + (begun + counts - np.cumsum(counts))[burn]
            np.add.at(shifts, time, apply(self._so_far(times_s[time], burns[burn]), burns.dv_rtn_m_s[burn]))
        return shifts
