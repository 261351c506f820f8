"""The one interface to every source of positions."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from debrisgui.common.numeric import Array


class Trajectory(ABC):
    """Where an object is, at seconds from an origin that its maker chose.

    `Sgp4Orbit` propagates an element set, `Track` interpolates a table, `Estimate` integrates a state, and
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
