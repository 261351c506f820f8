"""The screening volume: which misses are near enough to list."""

import math
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, Mask, apply, norm
from debrisgui.common.record import Vector3
from debrisgui.conjunction.model import Conjunction
from debrisgui.orbits.constants import EARTH_RADIUS_M
from debrisgui.orbits.frames import rtn_axes


class Volume(NamedTuple):
    """A sphere about the satellite, or in its place a box with these half-widths. It must hold the miss at TCA."""

    radius_m: float
    box_rtn_m: Vector3 | None = None

    @property
    def reach_m(self) -> float:
        """The greatest distance within it."""
        return math.hypot(*self.box_rtn_m) if self.box_rtn_m else self.radius_m

    @property
    def radial_reach_m(self) -> float:
        """The greatest difference in radius within it. A box is flat, so its corners stand above the orbit."""
        if self.box_rtn_m is None:
            return self.radius_m
        return min(self.box_rtn_m[0] + self.reach_m**2 / EARTH_RADIUS_M, self.reach_m)

    def holds(self, primary: Array, secondary: Array) -> Mask:
        """Whether each secondary's position is within the volume about its primary's state."""
        apart_m = (secondary - primary)[..., :3]
        if self.box_rtn_m is None:
            return norm(apart_m) <= self.radius_m
        return np.asarray((np.abs(apply(rtn_axes(primary), apart_m)) <= self.box_rtn_m).all(axis=-1))

    def holds_miss(self, conjunction: Conjunction) -> bool:
        """Whether it holds a conjunction's miss."""
        return bool(self.holds(conjunction.primary.state, conjunction.secondary.state))
