"""The errors that an orbit can have, and a covariance made of them from a fixed table and a rate of growth."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, apply, norm, transposed
from debrisgui.common.record import Vector3
from debrisgui.orbits.constants import DAY_S, EARTH_RADIUS_M, MU_M3_S2
from debrisgui.orbits.frames import rtn_axes
from debrisgui.orbits.kepler import shape_of, size_and_rate

# 1σ radial, along-track and cross-track at epoch. After Flohrer, Krag and Klinkrad (2008); a lower bound.
SIGMA_RTN_M: dict[str, Vector3] = {
    "LEO": (102.0, 471.0, 126.0),
    "MEO": (73.0, 131.0, 54.0),
    "GEO": (359.0, 432.0, 86.0),
    "GTO": (1960.0, 3897.0, 1808.0),
    "eccentric": (824.0, 1367.0, 1059.0),
}


def orbit_class(perigee_m: float, eccentricity: float) -> str:
    """The class of orbit whose row of the table applies. `perigee_m` is a height."""
    perigee_km = perigee_m / 1e3
    apogee_km = ((perigee_m + EARTH_RADIUS_M) * (1 + eccentricity) / (1 - eccentricity) - EARTH_RADIUS_M) / 1e3
    if apogee_km < 2000:
        return "LEO"
    if eccentricity >= 0.1:
        return "GTO" if perigee_km < 2000 and 30_000 < apogee_km < 45_000 else "eccentric"
    return "GEO" if perigee_km > 33_000 else "MEO"


def table_sigma_rtn_m(state: Array | Sequence[float]) -> Vector3:
    """The table's row for an orbit."""
    semi_latus_m, eccentricity = shape_of(state)
    return SIGMA_RTN_M[orbit_class(semi_latus_m / (1 + eccentricity) - EARTH_RADIUS_M, eccentricity)]


class OrbitalErrors(NamedTuple):
    """Changes of an RTN state. The first five are of a metre and leave the period alone: `steeper` and `tilted` are
    the velocities that give a metre a quarter of an orbit later. `larger` is δa/a = 1.
    """

    higher: Array
    ahead: Array
    across: Array
    steeper: Array
    tilted: Array
    larger: Array


def orbital_errors(states: Array) -> OrbitalErrors:
    """Those (… × 6) of the orbit through each state."""
    velocity_rtn = apply(rtn_axes(states), states[..., 3:])
    radius_m, speed_m_s = norm(states[..., :3]), norm(states[..., 3:])
    gravity_m_s2, n = MU_M3_S2 / radius_m**2, size_and_rate(states)[1]
    heading = velocity_rtn / speed_m_s[..., None]
    higher, ahead, across, steeper, tilted, larger = np.zeros((6, *states.shape))
    higher[..., 0], higher[..., 3:] = 1.0, -(gravity_m_s2 / speed_m_s)[..., None] * heading
    ahead[..., :3], ahead[..., 3] = heading, -gravity_m_s2 / speed_m_s
    across[..., 2] = 1.0
    steeper[..., 3], steeper[..., 4] = n * heading[..., 1], -n * heading[..., 0]
    tilted[..., 5] = n
    larger[..., 0], larger[..., 3:] = radius_m, -velocity_rtn / 2
    return OrbitalErrors(higher, ahead, across, steeper, tilted, larger)


def with_natural_velocity(state: Array, covariance_rtn: Array) -> Array:
    """A position covariance, completed with the velocity errors that orbital motion ties to it."""
    natural = np.array(orbital_errors(state)[:3]).T
    per_metre = natural @ np.linalg.inv(natural[:3])
    completed = per_metre @ covariance_rtn[:3, :3] @ per_metre.T
    completed[:3, :3] = covariance_rtn[:3, :3]
    return np.asarray(completed)


def assumed_covariance_rtn(
    states: Array, ages_s: Array | float, sigma_rtn_m: Array | Vector3, growth_m_per_day: float
) -> Array:
    """The covariance (… × 6 × 6) of each element set, `ages_s` after its epoch.

    Only the last of the errors below changes the period, so the along-track error grows at the stated rate
    and no faster.
    """
    errors, speed_m_s = orbital_errors(states), norm(states[..., 3:])[..., None]
    drift = np.asarray(ages_s)[..., None] * errors.ahead - errors.larger / (1.5 * speed_m_s)
    rows = np.stack([*errors[:5], growth_m_per_day / DAY_S * drift], axis=-2)
    rows[..., :5, :] *= np.asarray(sigma_rtn_m)[..., [0, 1, 2, 0, 2], None]
    return np.asarray(transposed(rows) @ rows)
