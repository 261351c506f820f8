"""The covariance assumed for an element set, which carries none."""

import math

import numpy as np

from debrisgui.numeric import Array
from debrisgui.orbits.constants import DAY_S, EARTH_RADIUS_M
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
    eccentricity = shape_of(state)[1]
    perigee_km = (perigee_radius_m(state) - EARTH_RADIUS_M) / 1e3
    apogee_km = (semi_major_axis_m(state) * (1 + eccentricity) - EARTH_RADIUS_M) / 1e3
    if apogee_km < 2000:
        return "LEO"
    if eccentricity >= 0.1:
        return "GTO" if perigee_km < 2000 and 30_000 < apogee_km < 45_000 else "eccentric"
    return "GEO" if perigee_km > 33_000 else "MEO"


def assumed_covariance_rtn(state: Array, age_s: float, sigma_rtn_m: Vector3, growth_m_per_day: float) -> Array:
    """The 6×6 covariance of an element set `age_s` after its epoch.

    Each column below is an error that orbital motion allows. Only the last changes the period, so the
    along-track error grows at the stated rate and no faster.
    """
    radial_m, along_m, cross_m = sigma_rtn_m
    n = math.tau / period_s(state)
    radius_m, speed_m_s = np.linalg.norm(state[:3]), np.linalg.norm(state[3:])
    velocity_rtn = rtn_axes(state) @ state[3:]
    gravity_m_s2 = n**2 * semi_major_axis_m(state) ** 3 / radius_m**2
    timing = np.append(velocity_rtn, [-gravity_m_s2, 0, 0]) / speed_m_s  # one metre ahead on the same orbit
    # `higher` and `sideways` change the eccentricity and keep the energy.
    slower = -gravity_m_s2 / speed_m_s**2 * velocity_rtn
    higher = np.append([1, 0, 0], slower)
    sideways = np.array([0, 0, 0, velocity_rtn[1], -velocity_rtn[0], 0]) / speed_m_s
    larger = np.append([radius_m, 0, 0], -velocity_rtn / 2) / semi_major_axis_m(state)
    drift_m_s = growth_m_per_day / DAY_S
    columns = np.array([
        radial_m * higher,
        along_m * timing,
        [0, 0, cross_m, 0, 0, 0],
        radial_m * n * sideways,
        [0, 0, 0, 0, 0, cross_m * n],
        drift_m_s * (age_s * timing - larger * semi_major_axis_m(state) / (1.5 * speed_m_s)),
    ])  # fmt: skip
    return np.asarray(columns.T @ columns)
