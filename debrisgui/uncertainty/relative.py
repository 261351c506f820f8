"""The miss vector of a fast pass, when both objects are uncertain.

Each point is carried to its own closest approach, and then back along a straight line at the nominal relative
velocity. Seen down that velocity, it lies at its true miss.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array, dense, kernel
from debrisgui.conjunction.plane import own_closest_approach
from debrisgui.orbits.frames import rotate_state, rtn_turn
from debrisgui.orbits.kepler import shared_axes, to_elements
from debrisgui.uncertainty.covariance import widest_first_turn
from debrisgui.uncertainty.forecast import LEAVES_ORBIT, Forecast
from debrisgui.uncertainty.orbit_pair import OrbitPairs, displace_all

REACH_ORBITS = 0.25  # beyond this, a closest approach belongs to the orbits' next crossing


@kernel
def _straighten(first: Array, second: Array, axes: Array, out: Array) -> None:
    """Write the misses (points × 3) of one pass's elements (1 + points × 6), relative to that of the first.

    Each is Δr − Δv₀ t, with Δr and t at its own closest approach, turned out of the elements' `axes`.
    """
    delays_s, relative = own_closest_approach(first, second, REACH_ORBITS)
    for point in range(len(out)):
        later_s = delays_s[1 + point] - delays_s[0]
        x_m = relative[1 + point, 0] - relative[0, 0] - later_s * relative[0, 3]
        y_m = relative[1 + point, 1] - relative[0, 1] - later_s * relative[0, 4]
        z_m = relative[1 + point, 2] - relative[0, 2] - later_s * relative[0, 5]
        for axis in range(3):
            out[point, axis] = x_m * axes[0, axis] + y_m * axes[1, axis] + z_m * axes[2, axis]


@kernel
def _misses(elements: Array, spread: Array, axes: Array, errors: Array) -> Array:
    """`_straighten` for each of some `OrbitPairs`, under errors (1 + points × 12) of which the first are zero."""
    misses_m = np.empty((len(elements), len(errors) - 1, 3))
    for row in range(len(elements)):
        first, second = displace_all(elements[row], spread[row], errors)
        _straighten(first, second, axes[row], misses_m[row])
    return misses_m


def _in_orbit(misses_m: Array) -> Array:
    if not np.isfinite(misses_m).all():
        raise InputError(LEAVES_ORBIT)
    return misses_m


@dataclass(frozen=True)
class MissAtTca:
    """The `ErrorModel` of satellite minus debris, less its error-free value, for estimates made at TCA.

    Each row is one pass. `slopes` (rows × 3 × 12) is the linear model, which stays as it is when burns move
    the satellite.
    """

    pairs: OrbitPairs
    slopes: Array
    sources = 2

    def linearised(self) -> tuple[Array, Array]:
        return np.zeros((len(self.slopes), 3)), self.slopes

    def widest_first(self) -> Self:
        turn = widest_first_turn(self.pairs.factors_rtn[:, :, :3])
        pairs = self.pairs._replace(spread=self.pairs.spread @ turn, factors_rtn=self.pairs.factors_rtn @ turn)
        slopes = np.concatenate([self.slopes[..., :6] @ turn[:, 0], self.slopes[..., 6:] @ turn[:, 1]], axis=-1)
        return replace(self, pairs=pairs, slopes=slopes)

    def propagate(self, errors: Array) -> Array:
        errors, pairs = np.vstack([np.zeros(12), errors]), self.pairs
        return _in_orbit(_misses(dense(pairs.elements), dense(pairs.spread), dense(pairs.axes), dense(errors)))


@dataclass(frozen=True)
class ForecastMiss:
    """The same quantity for estimates that must first be propagated to TCA, the forecasts' one time.

    Each row of `flown` is the satellite's state at TCA after some burns.
    """

    satellite: Forecast
    debris: Forecast
    flown: Array

    @property
    def sources(self) -> int:
        return self.satellite.sources + self.debris.sources

    def linearised(self) -> tuple[Array, Array]:
        derivative = np.concatenate([self.satellite.linearised()[1], -self.debris.linearised()[1]], axis=-1)
        return np.zeros((len(self.flown), 3)), np.repeat(derivative[:, :3], len(self.flown), axis=0)

    def widest_first(self) -> Self:
        return replace(self, satellite=self.satellite.widest_first(), debris=self.debris.widest_first())

    def propagate(self, errors: Array) -> Array:
        errors = np.vstack([np.zeros(errors.shape[1]), errors])
        split = 6 * self.satellite.sources
        coasting, debris = self.satellite.propagate(errors[:, :split]), self.debris.propagate(errors[:, split:])
        # The satellite's errors lie along its orbit, so they turn with it when burns move it round.
        turn = rtn_turn(coasting[:, 0], self.flown)[:, None]
        satellite = self.flown[:, None] + rotate_state(turn, coasting - coasting[:, :1])
        axes = shared_axes(self.flown, debris[:, 0])
        first, second = (
            to_elements(dense(rotate_state(axes[:, None], states).reshape(-1, 6))).reshape(satellite.shape)
            for states in (satellite, debris)
        )
        misses_m = np.empty((len(first), len(errors) - 1, 3))
        for row, out in enumerate(misses_m):
            _straighten(first[row], second[row], dense(axes[row]), out)
        return _in_orbit(misses_m)
