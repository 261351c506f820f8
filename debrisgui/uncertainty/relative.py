"""The miss vector of a fast pass, when both objects are uncertain.

Each point is carried to its own closest approach, and then back along a straight line at the nominal relative
velocity. Seen down that velocity, it lies at its true miss.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from debrisgui.conjunction.plane import own_closest_approach
from debrisgui.errors import InputError
from debrisgui.numeric import Array, dense, transposed
from debrisgui.orbits.frames import rotate_state, rtn_turn
from debrisgui.orbits.kepler import shared_axes, to_elements
from debrisgui.uncertainty.covariance import widest_first_turn
from debrisgui.uncertainty.forecast import LEAVES_ORBIT, Forecast
from debrisgui.uncertainty.orbit_pair import OrbitPairs

REACH_ORBITS = 0.25  # beyond this, a closest approach belongs to the orbits' next crossing


def _straightened(first: Array, second: Array, axes: Array) -> Array:
    """Misses (rows × points × 3) from elements (rows × 1 + points × 6), relative to that of each row's first."""
    delays_s, relative = own_closest_approach(dense(first.reshape(-1, 6)), dense(second.reshape(-1, 6)), REACH_ORBITS)
    if not np.isfinite(relative).all():
        raise InputError(LEAVES_ORBIT)
    delays_s, relative = delays_s.reshape(len(first), -1, 1), relative.reshape(first.shape)
    positions_m = relative[..., :3] - delays_s * relative[:, :1, 3:]
    return np.asarray((positions_m[:, 1:] - positions_m[:, :1]) @ axes)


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
        first = pairs.elements[:, :1] + errors[:, :6] @ transposed(pairs.spread[:, 0])
        second = pairs.elements[:, 1:] + errors[:, 6:] @ transposed(pairs.spread[:, 1])
        return _straightened(first, second, pairs.axes)


@dataclass(frozen=True)
class ForecastMiss:
    """The same quantity for estimates that must first be flown to TCA, the forecasts' one time.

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
        return _straightened(first, second, axes)
