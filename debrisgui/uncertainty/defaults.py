"""The errors that an orbit can have, and a covariance made of them from a fixed table and a rate of growth."""

import math
from typing import NamedTuple

import numpy as np

from debrisgui.numeric import Array, norm
from debrisgui.orbits.constants import DAY_S, EARTH_RADIUS_M, MU_M3_S2
from debrisgui.orbits.frames import rtn_axes
from debrisgui.orbits.kepler import perigee_radius_m, period_s, shape_of
from debrisgui.record import Vector3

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


def table_sigma_rtn_m(state: Array) -> Vector3:
    """The table's row for an orbit."""
    return SIGMA_RTN_M[orbit_class(perigee_radius_m(state) - EARTH_RADIUS_M, shape_of(state)[1])]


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


def orbital_errors(state: Array) -> OrbitalErrors:
    """Those of the orbit through a state."""
    velocity_rtn, radius_m, n = rtn_axes(state) @ state[3:], norm(state[:3]), math.tau / period_s(state)
    speed_m_s, gravity_m_s2 = norm(state[3:]), MU_M3_S2 / radius_m**2
    return OrbitalErrors(
        higher=np.append([1, 0, 0], -gravity_m_s2 / speed_m_s**2 * velocity_rtn),
        ahead=np.append(velocity_rtn, [-gravity_m_s2, 0, 0]) / speed_m_s,
        across=np.eye(6)[2],
        steeper=np.array([0, 0, 0, velocity_rtn[1], -velocity_rtn[0], 0]) * n / speed_m_s,
        tilted=np.eye(6)[5] * n,
        larger=np.append([radius_m, 0, 0], -velocity_rtn / 2),
    )


def with_natural_velocity(state: Array, covariance_rtn: Array) -> Array:
    """A position covariance, completed with the velocity errors that orbital motion ties to it."""
    natural = np.array(orbital_errors(state)[:3]).T
    per_metre = natural @ np.linalg.inv(natural[:3])
    completed = per_metre @ covariance_rtn[:3, :3] @ per_metre.T
    completed[:3, :3] = covariance_rtn[:3, :3]
    return np.asarray(completed)


def assumed_covariance_rtn(state: Array, age_s: float, sigma_rtn_m: Vector3, growth_m_per_day: float) -> Array:
    """The 6×6 covariance of an element set `age_s` after its epoch.

    Only the last of the errors below changes the period, so the along-track error grows at the stated rate
    and no faster.
    """
    errors = orbital_errors(state)
    drift = growth_m_per_day / DAY_S * (age_s * errors.ahead - errors.larger / (1.5 * norm(state[3:])))
    sizes_m = np.array([*sigma_rtn_m, sigma_rtn_m[0], sigma_rtn_m[2]])
    rows = np.vstack([np.array(errors[:5]) * sizes_m[:, None], drift])
    return np.asarray(rows.T @ rows)
