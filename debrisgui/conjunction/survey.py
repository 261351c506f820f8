"""A coarse look at where catalogue objects fly: their altitude bands and orbit planes over a window.

Everything here is read off the reference SGP4 at knots half a day apart, so drag, J2 drift and lunisolar
terms are in it as SGP4 has them. The margins cover what happens between the knots.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from sgp4.api import SatrecArray

from debrisgui.numeric import Array, norm, unit
from debrisgui.orbits.constants import DAY_S, EARTH_RADIUS_M, MU_M3_S2
from debrisgui.orbits.elements import Sgp4Orbit

_KNOT_S = DAY_S / 2
# J2's short-period terms move a near-circular orbit's osculating apsides by up to 20 km from their means, and
# its true radius by 12 km more. An eccentric orbit's apogee moves in proportion to its size.
_BAND_MARGIN_M = 35e3
_APOGEE_MARGIN = 0.03
# J2 rocks the osculating plane by up to 1.2 mrad either way, both at a knot and between knots.
_PLANE_MARGIN_RAD = 3e-3
# Where SGP4's velocity is this far from the rate of its position, its drag series has diverged.
_DIVERGED_M_S = 200.0
_TRUSTED_AGE_S = 20 * DAY_S


class Survey(NamedTuple):
    """For each object. Knots from `alive` on are after its decay; with `alive` 0 it is left out."""

    knots_s: Array
    alive: np.ndarray
    low_m: Array
    high_m: Array
    normals: Array
    tilt_rad: Array
    speed_slack_m_s: Array


def survey(orbits: Sequence[Sgp4Orbit], span_s: float) -> Survey:
    """Sample every orbit at a few knots over `span_s`, for the filters that rule pairs out."""
    knots_s = np.linspace(0.0, span_s, max(math.ceil(span_s / _KNOT_S), 2) + 1)
    first = orbits[0]
    times_s = np.concatenate([knots_s, knots_s + 1.0]) + first.age_s
    days = np.full(len(times_s), first.satrec.jdsatepoch)
    codes, r_km, v_km_s = SatrecArray([each.satrec for each in orbits]).sgp4(
        days, first.satrec.jdsatepochF + times_s / DAY_S
    )
    count = len(knots_s)
    r, v = r_km[:, :count] * 1e3, v_km_s[:, :count] * 1e3
    mismatch_m_s = norm(r_km[:, count:] * 1e3 - r - (v + v_km_s[:, count:] * 1e3) / 2)
    radius_m, farthest_m = norm(r), np.array([each.farthest_m for each in orbits])[:, None]
    sound = (
        (codes[:, :count] == 0) & (radius_m > EARTH_RADIUS_M) & (radius_m < farthest_m) & (mismatch_m_s < _DIVERGED_M_S)
    )
    sound[:, 0] &= [abs(each.age_s) < _TRUSTED_AGE_S or each.reaches_origin() for each in orbits]
    sound = np.logical_and.accumulate(sound, axis=1)
    r, v = np.where(sound[..., None], r, [7e6, 0, 0]), np.where(sound[..., None], v, [0, 7.5e3, 0])

    momentum = np.cross(r, v)
    semi_latus_m = norm(momentum) ** 2 / MU_M3_S2
    eccentricity = np.minimum(norm(np.cross(v, momentum) / MU_M3_S2 - unit(r)), 0.9999)
    low_m = np.where(sound, semi_latus_m / (1 + eccentricity), 0.0).min(axis=1)
    high_m = np.where(sound, semi_latus_m / (1 - eccentricity), 0.0).max(axis=1)
    normals = unit(momentum)
    # A chord strays from a curve by an eighth of the second difference; twice that is allowed.
    bends = np.where(sound[:, 2:], norm(np.diff(normals, 2, axis=1)), 0.0).max(axis=1) / 4
    tilt_rad = np.where(sound[:, 1:] & sound[:, 2:3], (_PLANE_MARGIN_RAD + bends)[:, None], 2.0)
    return Survey(
        knots_s,
        sound.sum(axis=1),
        low_m - _BAND_MARGIN_M,
        high_m + _BAND_MARGIN_M + _APOGEE_MARGIN * (high_m - np.maximum(low_m, EARTH_RADIUS_M)),
        normals,
        tilt_rad,
        np.where(sound.all(axis=1), 10 + 2 * np.where(sound, mismatch_m_s, 0.0).max(axis=1), 4 * _DIVERGED_M_S),
    )
