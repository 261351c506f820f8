"""The one interface to every source of positions."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from debrisgui.numeric import Array
from debrisgui.orbits.frames import rotate_state, rtn_turn


class Trajectory(ABC):
    """Where an object is, at seconds from an origin that its maker chose.

    `Sgp4Orbit` flies an element set, `Track` interpolates a table, `Estimate` integrates a state, and
    `Maneuvered` adds burns to any of them. Two can be compared if they share an origin and a `frame`.
    """

    @property
    def frame(self) -> str:
        """The inertial frame of its states."""
        return "EME2000"

    @property
    def span_s(self) -> tuple[float, float]:
        """The first and last time at which it is defined."""
        return -np.inf, np.inf

    @abstractmethod
    def at(self, times_s: Array) -> Array:
        """States (times × 6) in m and m/s; NaN where the object is not in orbit."""

    def position_m(self, time_s: float) -> Sequence[float]:
        """One position, for root finders."""
        position_m: list[float] = self.at(np.array([time_s]))[0, :3].tolist()
        return position_m

    def covariance_at(self, times_s: Array) -> Array | None:
        """Covariances (times × 6 × 6) in its frame, or None where the source gives none."""
        return None


@dataclass(frozen=True, eq=False)
class Maneuvered(Trajectory):
    """`base` plus the displacement that burns make: `flown` less `coast`, carried over in RTN axes.

    Simple forces give a burn's effect well and the orbit itself poorly, so each comes from its best source.
    """

    base: Trajectory
    flown: Trajectory
    coast: Trajectory

    @property
    def frame(self) -> str:
        return self.base.frame

    @property
    def span_s(self) -> tuple[float, float]:
        begins_s, ends_s = zip(self.base.span_s, self.flown.span_s, self.coast.span_s, strict=True)
        return max(begins_s), min(ends_s)

    def at(self, times_s: Array) -> Array:
        states, coast = self.base.at(times_s), self.coast.at(times_s)
        return states + rotate_state(rtn_turn(coast, states), self.flown.at(times_s) - coast)
