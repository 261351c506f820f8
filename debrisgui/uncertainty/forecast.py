"""One object's uncertain state, carried to other times."""

from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import block_diag
from scipy.spatial.transform import Rotation

from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array, norm, transposed
from debrisgui.orbits.dynamics import Dynamics, sample_times_s
from debrisgui.orbits.frames import rotate_state, rtn_turn
from debrisgui.orbits.kepler import displace_along_orbit
from debrisgui.orbits.trajectory import Trajectory
from debrisgui.uncertainty.covariance import factor, widest_first_turn

LEAVES_ORBIT = (
    "The uncertainty is so large that its points leave Earth orbit. Check the covariance and the process noise."
)


@dataclass(frozen=True, eq=False)
class Estimate(Trajectory):
    """What is known of an object at `time_s`, in inertial axes.

    `noise_density` is the spectral density of white noise on the rates of position (m²/s) and velocity
    (m²/s³), acting from `noise_from_s` on.
    """

    time_s: float
    state: Array
    covariance: Array
    dynamics: Dynamics
    noise_density: Array = field(default_factory=lambda: np.zeros(6))
    noise_from_s: float = 0.0

    def at(self, times_s: Array) -> Array:
        return self.dynamics.propagate(self.state, self.time_s, times_s)

    def covariance_at(self, times_s: Array) -> Array:
        spread = Forecast(self, times_s).linearised()[1]
        return np.asarray(spread @ transposed(spread))


class Forecast:
    """The `ErrorModel` of an estimate's state at `times_s`. Its sources are the first error and the noise."""

    def __init__(self, estimate: Estimate, times_s: Array) -> None:
        self.estimate = estimate
        self.times_s = times_s
        self.sources = 2 if estimate.noise_density.any() else 1
        self._first_factor = factor(estimate.covariance)
        self._turn: Array = np.eye(6 * self.sources)  # from this model's variables to those of the factors
        self._last_propagated: tuple[Array, Array] | None = None

    @cached_property
    def _linear(self) -> tuple[Array, Array]:
        estimate = self.estimate
        if self.sources == 1 and self.times_s.tolist() == [estimate.time_s]:
            return estimate.state[None], self._first_factor[None]
        states, transitions = estimate.dynamics.transition(estimate.state, estimate.time_s, self.times_s)
        # Differences of large numbers would blur the identity at the estimate's own time.
        transitions[self.times_s == estimate.time_s] = np.eye(6)
        factors: list[Array] = [transitions @ self._first_factor]
        if self.sources == 2:
            factors.append(factor(self._noise_covariance()))
        return states, np.concatenate(factors, axis=-1)

    def _noise_covariance(self) -> Array:
        """∫ Φ(t,τ) Q Φ(t,τ)ᵀ dτ at each time."""
        estimate, begin_s = self.estimate, self.estimate.noise_from_s
        ends_s = np.maximum(self.times_s, begin_s)
        grid_s = sample_times_s(estimate.state, begin_s, max(ends_s.max(), begin_s + 1e-3))
        first = estimate.at(grid_s[:1])[0]
        transitions = estimate.dynamics.transition(first, begin_s, np.concatenate([grid_s, ends_s]))[1]
        back, forth = np.linalg.inv(transitions[: len(grid_s)]), transitions[len(grid_s) :]
        at_begin = CubicSpline(grid_s, back * estimate.noise_density @ transposed(back)).antiderivative()(ends_s)
        return np.asarray(forth @ at_begin @ transposed(forth))

    def linearised(self) -> tuple[Array, Array]:
        return self._linear[0], self._linear[1] @ self._turn

    def widest_first(self) -> Self:
        return self._widest_first

    @cached_property
    def _widest_first(self) -> Self:
        about_estimate = self.sources == 1 and self.times_s.min() <= self.estimate.time_s <= self.times_s.max()
        slopes = self._first_factor[:3] if about_estimate else self._linear[1][len(self.times_s) // 2, :3]
        turned = copy(self)
        turned._turn = block_diag(*map(widest_first_turn, np.split(slopes, self.sources, axis=1)))
        turned._last_propagated = None
        return turned

    def propagate(self, errors: Array) -> Array:
        # A solver asks for the same debris points each time it tries a new plan.
        if self._last_propagated is not None and np.array_equal(errors, self._last_propagated[0]):
            return self._last_propagated[1]
        estimate, turned = self.estimate, errors @ self._turn.T
        # Points that differ only in another source's errors are flown once.
        distinct, copies = np.unique(turned[:, :6], axis=0, return_inverse=True)
        first = displace_along_orbit(estimate.state, distinct @ self._first_factor.T)
        points = estimate.dynamics.propagate(first, estimate.time_s, self.times_s).take(copies.ravel(), axis=1)
        if self.sources == 2:
            for index, (nominal, derivative) in enumerate(zip(*self._linear, strict=True)):
                points[index] = _displace_round_earth(points[index], nominal, turned[:, 6:] @ derivative[:, 6:].T)
        if not np.isfinite(points).all():
            raise InputError(LEAVES_ORBIT)
        self._last_propagated = errors, points
        return points


def _displace_round_earth(points: Array, nominal: Array, errors: Array) -> Array:
    """Add errors by turning each point about the Earth's centre, so that large ones follow the orbit's curve.

    Orbital elements would do that too, but would let noise's large velocity errors leak into position.
    """
    radius_m = norm(nominal[:3])
    turns = np.cross(nominal[:3], errors[:, :3]) / radius_m**2
    rest = errors - np.hstack([np.cross(turns, nominal[:3]), np.cross(turns, nominal[3:])])
    moved = points + rotate_state(rtn_turn(nominal, points), rest)
    return rotate_state(Rotation.from_rotvec(turns).as_matrix(), moved)
