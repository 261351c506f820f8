"""The satellite's position relative to the debris, when both are uncertain."""

from dataclasses import dataclass

import numpy as np

from debrisgui.conjunction.plane import own_closest_approach
from debrisgui.numeric import Array, dense
from debrisgui.orbits.frames import rotate_state, rtn_turn
from debrisgui.orbits.kepler import period_s, shared_axes, to_elements
from debrisgui.uncertainty.forecast import Forecast


@dataclass(frozen=True)
class Separation:
    """The `ErrorModel` of satellite minus debris, less its error-free value: the mean is what curvature adds.

    `flown` holds the satellite's states after its burns, at the forecasts' times. With `whole_pass`, there
    is one time, and each point is carried to its own closest approach.
    """

    satellite: Forecast
    debris: Forecast
    flown: Array
    whole_pass: bool

    @property
    def sources(self) -> int:
        return self.satellite.sources + self.debris.sources

    def linearised(self) -> tuple[Array, Array]:
        derivative = np.concatenate([self.satellite.linearised()[1], -self.debris.linearised()[1]], axis=-1)
        return np.zeros((len(derivative), 3)), derivative[:, :3]

    def propagate(self, errors: Array) -> Array:
        errors = np.vstack([np.zeros(errors.shape[1]), errors])
        split = 6 * self.satellite.sources
        coasting, debris = self.satellite.propagate(errors[:, :split]), self.debris.propagate(errors[:, split:])
        # The satellite's errors lie along its orbit, so they turn with it when burns move it round.
        turn = rtn_turn(coasting[:, 0], self.flown)[:, None]
        satellite = self.flown[:, None] + rotate_state(turn, coasting - coasting[:, :1])
        relative_m = _straightened(satellite[0], debris[0])[None] if self.whole_pass else (satellite - debris)[..., :3]
        return np.asarray(relative_m[:, 1:] - relative_m[:, :1])


def _straightened(satellite: Array, debris: Array) -> Array:
    """Where each point would have to be now to reach its true miss on a straight line, like the first."""
    axes = shared_axes(satellite[0], debris[0])
    first, second = (to_elements(dense(rotate_state(axes, states))) for states in (satellite, debris))
    delays_s, relative = own_closest_approach(first, second, period_s(satellite[0]) / 4)
    return np.asarray(relative[:, :3] @ axes - delays_s[:, None] * (satellite[0, 3:] - debris[0, 3:]))
