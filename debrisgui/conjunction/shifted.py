"""An element set's orbit with the displacement of a maneuver added."""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from debrisgui.numeric import Array
from debrisgui.orbits.elements import ElementSet, Sgp4Orbit
from debrisgui.orbits.frames import rotate_state, rtn_turn
from debrisgui.orbits.track import Track


class Shift(NamedTuple):
    """Numerical flights with and without the burns, at seconds from the origin of the search."""

    flown: Track
    coast: Track


class ShiftedOrbit(Sgp4Orbit):
    def __init__(self, elements: ElementSet, origin: datetime, shift: Shift) -> None:
        super().__init__(elements, origin)
        self._shift = shift

    def states_teme(self, times_s: Array) -> Array:
        states, coast = super().states_teme(times_s), self._shift.coast.at(times_s)
        return states + rotate_state(rtn_turn(coast, states), self._shift.flown.at(times_s) - coast)

    def position_teme_km(self, time_s: float) -> tuple[float, float, float]:
        x, y, z = self.states_teme(np.array([time_s]))[0, :3] / 1e3
        return x, y, z
