"""The maneuvering satellite, and how a burn moves it."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy.interpolate import CubicSpline

from debrisgui.memo import Memo
from debrisgui.numeric import Array, apply, norm, transposed, unit
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.orbits.constants import EARTH_RADIUS_M
from debrisgui.orbits.dynamics import Dynamics, sample_times_s
from debrisgui.orbits.frames import rtn_axes
from debrisgui.orbits.kepler import shape_of

_HARMLESS_M_S = 2.0  # too little to bring an orbit down, so not worth propagating
_GROUND_M = 80e3  # an altitude from which nothing comes back
_INSTANT_S = 0.5  # a shorter burn acts as an impulse at its middle


@dataclass(frozen=True, eq=False)
class Vehicle:
    """The errors are 1σ, as a share of each burn's size and in radians about each axis across it."""

    dynamics: Dynamics
    start_s: float
    state: Array
    magnitude_error: float = 0.0
    pointing_error_rad: float = 0.0
    _flights: Memo[Array] = field(default_factory=Memo, init=False, repr=False)
    _sensitivities: "Memo[BurnSensitivity]" = field(default_factory=lambda: Memo(3), init=False, repr=False)

    def states(self, times_s: Array, burns: Burns = NO_BURNS) -> Array:
        """The states at `times_s`, with these burns flown."""
        fly = partial(self.dynamics.propagate, self.state, self.start_s, times_s, burns)
        return self._flights.get((times_s.tobytes(), burns.key), fly).copy()

    def sensitivity(self, burns: Burns, times_s: Array) -> "BurnSensitivity":
        """How any further burn moves the states at `times_s`."""
        return self._sensitivities.get((times_s.tobytes(), burns.key), partial(BurnSensitivity, self, burns, times_s))

    def stays_in_orbit(self, burns: Burns, until_s: float) -> bool:
        """Whether the flight keeps above the ground and bound to the Earth, so that it can be computed at all."""
        if burns.total_m_s < _HARMLESS_M_S:
            return True
        states = self.states(sample_times_s(self.state, self.start_s, max(until_s, self.start_s + 1.0)), burns)
        return bool((norm(states[:, :3]) > EARTH_RADIUS_M + _GROUND_M).all() and shape_of(states[-1])[1] < 0.99)

    def execution_covariance(self, times_s: Array, burns: Burns) -> Array:
        """The 6×6 covariance that imperfect burns add at each time."""
        return np.asarray(self.execution_covariance_by_burn(times_s, burns, burns).sum(axis=1))

    def execution_covariance_by_burn(self, times_s: Array, burns: Burns, about: Burns) -> Array:
        """What each burn adds (times × burns × 6 × 6), linearised about the flight with the burns `about`."""
        if not (len(burns) and (self.magnitude_error or self.pointing_error_rad)):
            return np.zeros((len(times_s), len(burns), 6, 6))
        direction = unit(burns.dv_rtn_m_s)
        along = direction[:, :, None] * direction[:, None, :]
        errors = self.magnitude_error * along + self.pointing_error_rad * (np.eye(3) - along)
        spread = self.sensitivity(about, times_s).of(burns) @ (errors * burns.sizes_m_s[:, None, None])
        return np.asarray(spread @ transposed(spread))


class BurnSensitivity:
    """The change of state at `times_s` for each m/s of any burn, linearised about a flight with `burns`.

    A burn acts as some change of the state at the start would, and `transitions` carry that to each time.
    """

    def __init__(self, vehicle: Vehicle, burns: Burns, times_s: Array) -> None:
        self.times_s = times_s
        grid_s = sample_times_s(vehicle.state, vehicle.start_s, max(times_s.max(), vehicle.start_s + 1.0))
        states, transitions = vehicle.dynamics.transition(
            vehicle.state, vehicle.start_s, np.concatenate([grid_s, times_s]), burns
        )
        count = len(grid_s)
        self.transitions = transitions[count:]
        at_start = np.linalg.inv(transitions[:count])[:, :, 3:] @ transposed(rtn_axes(states[:count]))
        self._impulse = CubicSpline(grid_s, at_start)
        self._integral = self._impulse.antiderivative()

    def _whole(self, slots: Burns) -> Array:
        """The change at the start (slots × 6 × 3) that stands for each m/s of a finished burn."""
        brief, duration_s = slots.duration_s < _INSTANT_S, np.maximum(slots.duration_s, _INSTANT_S)
        whole = (self._integral(slots.end_s) - self._integral(slots.start_s)) / duration_s[:, None, None]
        whole[brief] = self._impulse(slots.start_s[brief] + slots.duration_s[brief] / 2)
        return np.asarray(whole)

    def _so_far(self, times_s: Array, slots: Burns) -> Array:
        """The same for burns that are under way, each at its own time."""
        return np.asarray((self._integral(times_s) - self._integral(slots.start_s)) / slots.duration_s[:, None, None])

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
        begun, ended = (np.searchsorted(times_s, each, "right") for each in (burns.start_s, burns.end_s))
        order = np.argsort(ended)
        totals = np.cumsum(np.vstack([np.zeros(6), apply(self._whole(burns), burns.dv_rtn_m_s)[order]]), axis=0)
        shifts = np.repeat(totals, np.diff(ended[order], prepend=0, append=len(times_s)), axis=0)
        counts = np.where(burns.duration_s >= _INSTANT_S, ended - begun, 0)
        if counts.any():
            burn = np.repeat(np.arange(len(burns)), counts)
            time = np.arange(len(burn)) + (begun + counts - np.cumsum(counts))[burn]
            np.add.at(shifts, time, apply(self._so_far(times_s[time], burns[burn]), burns.dv_rtn_m_s[burn]))
        return shifts
