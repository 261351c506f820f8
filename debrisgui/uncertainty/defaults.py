"""The covariance assumed for an element set, which carries none."""

import math

import numpy as np

from debrisgui.numeric import Array, norm
from debrisgui.orbits.constants import DAY_S, EARTH_RADIUS_M, MU_M3_S2
from debrisgui.orbits.frames import rtn_axes
from debrisgui.orbits.kepler import perigee_radius_m, period_s, semi_major_axis_m, shape_of
from debrisgui.record import Vector3

# 1σ radial, along-track and cross-track at epoch. After Flohrer, Krag and Klinkrad (2008); a lower bound.
SIGMA_RTN_M: dict[str, Vector3] = {
    "LEO": (102.0, 471.0, 126.0),
    "MEO": (73.0, 131.0, 54.0),
    "GEO": (359.0, 432.0, 86.0),
    "GTO": (1960.0, 3897.0, 1808.0),
    "eccentric": (824.0, 1367.0, 1059.0),
}


def orbit_class(state: Array) -> str:
    """The class of orbit whose default element-set errors apply."""
    eccentricity = shape_of(state)[1]
    perigee_km = (perigee_radius_m(state) - EARTH_RADIUS_M) / 1e3
    apogee_km = (semi_major_axis_m(state) * (1 + eccentricity) - EARTH_RADIUS_M) / 1e3
    if apogee_km < 2000:
        return "LEO"
    if eccentricity >= 0.1:
        return "GTO" if perigee_km < 2000 and 30_000 < apogee_km < 45_000 else "eccentric"
    return "GEO" if perigee_km > 33_000 else "MEO"


def _natural_errors(state: Array) -> Array:
    """RTN errors (rows) that leave the period alone: a metre higher, a metre ahead and a metre across."""
    velocity_rtn = rtn_axes(state) @ state[3:]
    speed_m_s, gravity_m_s2 = norm(state[3:]), MU_M3_S2 / norm(state[:3]) ** 2
    higher = np.append([1, 0, 0], -gravity_m_s2 / speed_m_s**2 * velocity_rtn)
    ahead = np.append(velocity_rtn, [-gravity_m_s2, 0, 0]) / speed_m_s
    return np.array([higher, ahead, np.eye(6)[2]])


def with_natural_velocity(state: Array, covariance_rtn: Array) -> Array:
    """A position covariance, completed with the velocity errors that orbital motion ties to it."""
    natural = _natural_errors(state).T
    per_metre = natural @ np.linalg.inv(natural[:3])
    completed = per_metre @ covariance_rtn[:3, :3] @ per_metre.T
    completed[:3, :3] = covariance_rtn[:3, :3]
    return np.asarray(completed)


def assumed_covariance_rtn(state: Array, age_s: float, sigma_rtn_m: Vector3, growth_m_per_day: float) -> Array:
    """The 6×6 covariance of an element set `age_s` after its epoch.

    Only the last of the errors below changes the period, so the along-track error grows at the stated rate
    and no faster.
    """
    radial_m, _, cross_m = sigma_rtn_m
    n, natural = math.tau / period_s(state), _natural_errors(state)
    velocity_rtn, speed_m_s = rtn_axes(state) @ state[3:], norm(state[3:])
    steeper = np.array([0, 0, 0, velocity_rtn[1], -velocity_rtn[0], 0]) / speed_m_s
    larger = np.append([norm(state[:3]), 0, 0], -velocity_rtn / 2)
    drift = growth_m_per_day / DAY_S * (age_s * natural[1] - larger / (1.5 * speed_m_s))
    errors = np.vstack(
        [natural * np.array(sigma_rtn_m)[:, None], radial_m * n * steeper, cross_m * n * np.eye(6)[5], drift]
    )
    return np.asarray(errors.T @ errors)
