"""The two-body geometry of a crossing. States are inertial and in SI, and angles are in degrees."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from debrisgui.common.numeric import Array, norm, unit
from debrisgui.orbits.constants import EARTH_RADIUS_M, MU_M3_S2
from debrisgui.orbits.frames import rtn_axes
from debrisgui.orbits.kepler import shape_of

_NEGLIGIBLE = 1e-10  # an eccentricity, or the sine of an inclination
_MOST_FASTER = 1.5e-3


class Elements(NamedTuple):
    """Classical elements. A circular orbit's perigee is at its node, and an equatorial one's node on the x axis."""

    perigee_km: float
    apogee_km: float
    inclination_deg: float
    node_deg: float
    perigee_argument_deg: float
    anomaly_deg: float


def radius_m(altitude_km: float) -> float:
    """Return the distance from the Earth's centre at a height above the equator."""
    return EARTH_RADIUS_M + 1e3 * altitude_km


def altitude_km(radius_m: float) -> float:
    """Return the height above the equator at a distance from the Earth's centre."""
    return float(radius_m - EARTH_RADIUS_M) / 1e3


def _conic(perigee_km: float, apogee_km: float) -> tuple[float, float]:
    low_m, high_m = radius_m(perigee_km), radius_m(apogee_km)
    return 2 * low_m * high_m / (low_m + high_m), (high_m - low_m) / (high_m + low_m)


def state_of(elements: Elements) -> Array:
    """Return the state that some elements describe."""
    semi_latus_m, eccentricity = _conic(elements.perigee_km, elements.apogee_km)
    cos, sin = math.cos(anomaly := math.radians(elements.anomaly_deg)), math.sin(anomaly)
    position = semi_latus_m / (1 + eccentricity * cos) * np.array([cos, sin, 0.0])
    velocity = math.sqrt(MU_M3_S2 / semi_latus_m) * np.array([-sin, eccentricity + cos, 0.0])
    angles = elements.node_deg, elements.inclination_deg, elements.perigee_argument_deg
    return np.asarray(Rotation.from_euler("ZXZ", angles, degrees=True).apply([position, velocity]).ravel())


def elements_of(state: Array) -> Elements:
    """Return the elements of a state."""
    (radial, _, normal), (semi_latus_m, eccentricity) = rtn_axes(state), shape_of(state)
    tilt = math.hypot(normal[0], normal[1])
    node = math.atan2(normal[0], -normal[1]) if tilt > _NEGLIGIBLE else 0.0
    to_node = np.array([math.cos(node), math.sin(node), 0.0])
    latitude_argument = math.atan2(radial @ np.cross(normal, to_node), radial @ to_node)
    e_sin, e_cos = state[3:] @ radial * math.sqrt(semi_latus_m / MU_M3_S2), semi_latus_m / norm(state[:3]) - 1
    eccentricity = math.hypot(e_sin, e_cos)
    anomaly = math.atan2(e_sin, e_cos) if eccentricity > _NEGLIGIBLE else latitude_argument
    heights_km = (altitude_km(semi_latus_m / (1 + sign * eccentricity)) for sign in (1, -1))
    angles = math.atan2(tilt, normal[2]), node, latitude_argument - anomaly, anomaly
    return Elements(*heights_km, *(round(math.degrees(angle), 11) % 360 for angle in angles))


def crossing_deg(satellite: Array, normal: Array) -> float:
    """Return the turn, about the satellite's radial axis, from its orbit's plane to the plane with this normal."""
    _, along, across = rtn_axes(satellite)
    return math.degrees(math.atan2(-normal @ along, normal @ across))


def crossing_velocity(
    satellite: Array, angle_deg: float, heights_km: tuple[float, float] | None, is_climbing: bool
) -> Array:
    """Return the velocity, at the satellite's place, of an orbit that crosses there with this perigee and apogee.

    With no heights, the orbit is the satellite's own, turned and made slightly faster. With equal periods, the two
    objects would meet again on every half orbit.
    """
    axes, angle = rtn_axes(satellite), math.radians(angle_deg)
    if heights_km is None:
        faster = min(_MOST_FASTER, 0.1 * abs(math.sin(angle / 2)))
        rising_m_s, level_m_s, _ = (1 + faster) * axes @ satellite[3:]
    else:
        (semi_latus_m, eccentricity), here_m = _conic(*heights_km), float(norm(satellite[:3]))
        level_m_s = math.sqrt(MU_M3_S2 * semi_latus_m) / here_m
        e_sin = math.sqrt(max(eccentricity**2 - (semi_latus_m / here_m - 1) ** 2, 0.0))
        rising_m_s = math.sqrt(MU_M3_S2 / semi_latus_m) * (e_sin if is_climbing else -e_sin)
    return np.asarray(np.array([rising_m_s, level_m_s * math.cos(angle), level_m_s * math.sin(angle)]) @ axes)


def miss_axes(satellite: Array, other_velocity: Array) -> Array:
    """Return the encounter plane's two axes as rows: the one nearest to radial, and the one across it.

    The second points ahead of the satellite, between the two headings.
    """
    (radial, along, across), relative = rtn_axes(satellite), unit(other_velocity - satellite[3:])
    upward = radial if abs(radial @ relative) < 1 - 1e-9 else along
    first = unit(upward - relative * (upward @ relative))
    second, half = np.cross(relative, first), math.atan2(other_velocity @ across, other_velocity @ along) / 2
    between = abs(math.cos(half)) * along + (abs(math.sin(half)) * np.sign(math.sin(2 * half) + 1e-9) + 1e-6) * across
    return np.array([first, second if second @ between > 0 else -second])
