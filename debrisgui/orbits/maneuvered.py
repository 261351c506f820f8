"""The best orbit that there is, plus what burns do to it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from debrisgui.common.numeric import Array, apply, norm
from debrisgui.orbits.frames import rotate_state, rtn_axes, rtn_turn
from debrisgui.orbits.track import Track
from debrisgui.orbits.trajectory import Trajectory


@dataclass(frozen=True, eq=False)
class Maneuvered(Trajectory):
    """`base` plus the displacement that burns make: `flown` less `coast`, two trajectories with the same times.

    Simple forces give a burn's effect well and the orbit itself poorly, so each comes from its best source. Most of
    the effect is a delay, which moves the satellite along the path of `base`. The rest is carried over in RTN axes.
    """

    base: Trajectory
    flown: Track
    coast: Track

    @property
    def frame(self) -> str:
        return self.base.frame

    @property
    def span_s(self) -> tuple[float, float]:
        begins_s, ends_s = zip(self.base.span_s, self.flown.span_s, self.coast.span_s, strict=True)
        return max(begins_s), min(ends_s)

    @cached_property
    def _delays_s(self) -> Array:
        """At each of the trajectories' times, how long ago `coast` had gone as far round the Earth as `flown` has."""
        times_s, coast_m = self.coast.times_s, self.coast.states[:, :3]
        steps_rad = np.arctan2(norm(np.cross(coast_m[:-1], coast_m[1:])), np.sum(coast_m[:-1] * coast_m[1:], axis=1))
        gone_rad = np.append(0.0, np.cumsum(steps_rad))
        radial_m, along_m, _ = apply(rtn_axes(self.coast.states), self.flown.states[:, :3]).T
        return np.asarray(times_s - np.interp(gone_rad + np.unwrap(np.arctan2(along_m, radial_m)), gone_rad, times_s))

    def delay_s(self, times_s: Array) -> Array:
        """How late the burns make the satellite at each time."""
        return np.interp(times_s, self.coast.times_s, self._delays_s)

    def at(self, times_s: Array) -> Array:
        unburned_s = times_s - self.delay_s(times_s)
        states, coast = self.base.at(unburned_s), self.coast.at(unburned_s)
        return states + rotate_state(rtn_turn(coast, states), self.flown.at(times_s) - coast)
