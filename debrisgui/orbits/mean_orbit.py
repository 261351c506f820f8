"""An orbit with J2's ripple taken out: its mean size, and its secular rates, to first order in J2."""

from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, norm
from debrisgui.orbits.constants import EARTH_RADIUS_M, J2, MU_M3_S2


class MeanOrbit(NamedTuple):
    """For each of some states: the mean semi-major axis, p/a = 1 − e², and cos i. `j2` is 0 for two-body gravity."""

    semi_major_axis_m: Array
    roundness: Array
    cos_inclination: Array
    j2: float

    def rates_rad_s(self) -> tuple[Array, Array, Array]:
        """The secular rates of the mean anomaly, the argument of perigee and the node (Vallado, section 9.6.1)."""
        motion, sin2 = np.sqrt(MU_M3_S2 / self.semi_major_axis_m**3), 1 - self.cos_inclination**2
        oblate = 1.5 * self.j2 * motion * (EARTH_RADIUS_M / (self.semi_major_axis_m * self.roundness)) ** 2
        anomaly = motion + oblate * np.sqrt(self.roundness) * (1 - 1.5 * sin2)
        return anomaly, oblate * (2 - 2.5 * sin2), -oblate * self.cos_inclination


def mean_orbit(states: Array, with_j2: bool) -> MeanOrbit:
    """The mean orbit of each state (… × 6). Its semi-major axis is the time average of the osculating one.

    J2 conserves the energy v²/2 − μ/r − R, with R = μ J2 Rₑ² (1 − 3z²/r²) / 2r³, and the polar angular momentum.
    The energy is also −μ/2a − ⟨R⟩, with ⟨R⟩ = μ J2 Rₑ² (3 cos²i − 1) / 4a³(1 − e²)^(3/2), and that is solved for a.
    """
    j2, position_m, velocity_m_s = J2 if with_j2 else 0.0, states[..., :3], states[..., 3:]
    radius_m, momentum = norm(position_m), np.cross(position_m, velocity_m_s)
    strength = MU_M3_S2 * j2 * EARTH_RADIUS_M**2
    kepler_energy = norm(velocity_m_s) ** 2 / 2 - MU_M3_S2 / radius_m
    energy = kepler_energy - strength * (1 - 3 * (position_m[..., 2] / radius_m) ** 2) / (2 * radius_m**3)
    roundness = -2 * kepler_energy * (norm(momentum) / MU_M3_S2) ** 2
    size_m = -MU_M3_S2 / (2 * energy)
    for _ in range(3):  # each turn gains three digits
        cosine = momentum[..., 2] / np.sqrt(MU_M3_S2 * size_m * roundness)
        average = strength * (3 * cosine**2 - 1) / (4 * size_m**3 * roundness * np.sqrt(roundness))
        size_m = -MU_M3_S2 / (2 * (energy + average))
    return MeanOrbit(size_m, roundness, cosine, j2)
