"""Rotations into EME2000, and an orbit's radial, along-track and cross-track (RTN) axes.

No Earth-orientation data is used: UT1 is taken as UTC and polar motion as zero. That turns both objects of
an ITRF conjunction together, so their relative geometry is unaffected.
"""

import math
from datetime import datetime

import erfa
import numpy as np

from debrisgui.numeric import Array, dense, kernel, transposed, unit
from debrisgui.orbits.constants import DAY_S, EARTH_RATE_RAD_S

UNIX_EPOCH_JD = 2440587.5
# Precession and nutation move by under 3 mm at LEO for each minute of error in this figure.
_TT_MINUS_UTC_DAYS = 69.184 / DAY_S
EME2000_FROM_GCRF: Array = erfa.bp06(2451545.0, 0.0)[0]


def _days(moment: datetime) -> float:
    return moment.timestamp() / DAY_S


def eme2000_from_itrf(moment: datetime) -> Array:
    """The rotation from Earth-fixed axes (IAU 2006/2000A), with UT1 taken as UTC and no polar motion."""
    days = _days(moment)
    itrf_from_gcrf = erfa.c2t06a(UNIX_EPOCH_JD, days + _TT_MINUS_UTC_DAYS, UNIX_EPOCH_JD, days, 0.0, 0.0)
    return np.asarray(EME2000_FROM_GCRF @ itrf_from_gcrf.T)


def eme2000_from_teme(moment: datetime) -> Array:
    """TEME is defined by its 1982 mean sidereal angle to the Earth-fixed frame (Vallado et al. 2006)."""
    itrf_from_teme = erfa.rz(erfa.gmst82(UNIX_EPOCH_JD, _days(moment)), np.eye(3))
    return np.asarray(eme2000_from_itrf(moment) @ itrf_from_teme)


def rotate_state(rotation: Array, states: Array) -> Array:
    """Turn the position and the velocity of each state."""
    turned = states.reshape(*states.shape[:-1], 2, 3) @ transposed(rotation)
    return turned.reshape(*turned.shape[:-2], 6)


def rotate_covariance(rotation: Array, covariance: Array) -> Array:
    """Turn 6×6 covariances. As in a CDM, velocities are inertial ones resolved on the given axes."""
    both = np.zeros((*rotation.shape[:-2], 6, 6))
    both[..., :3, :3] = both[..., 3:, 3:] = rotation
    return both @ covariance @ transposed(both)


def itrf_state_to_eme2000(state_itrf: Array, moment: datetime) -> Array:
    """An Earth-fixed state in EME2000: the velocity gains ω × r, then both are rotated."""
    spin_m_s = np.cross(np.array([0.0, 0.0, EARTH_RATE_RAD_S]), state_itrf[:3])
    return rotate_state(eme2000_from_itrf(moment), np.concatenate([state_itrf[:3], state_itrf[3:] + spin_m_s]))


@kernel
def _triads(pairs: Array) -> Array:
    """For rows (a, b): x = a/|a|, z = a×b/|a×b| and y = z×x. A zero vector stays zero."""
    out = np.empty((len(pairs), 3, 3))
    for row in range(len(pairs)):
        ax, ay, az, bx, by, bz = pairs[row]
        zx, zy, zz = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx
        a, z = max(math.sqrt(ax * ax + ay * ay + az * az), 1e-300), max(math.sqrt(zx * zx + zy * zy + zz * zz), 1e-300)
        ax, ay, az, zx, zy, zz = ax / a, ay / a, az / a, zx / z, zy / z, zz / z
        out[row, 0, 0], out[row, 0, 1], out[row, 0, 2] = ax, ay, az
        out[row, 1, 0], out[row, 1, 1], out[row, 1, 2] = zy * az - zz * ay, zz * ax - zx * az, zx * ay - zy * ax
        out[row, 2, 0], out[row, 2, 1], out[row, 2, 2] = zx, zy, zz
    return out


def triad(first: Array, second: Array) -> Array:
    """Orthonormal rows: along `first`, towards `second`, and normal to both."""
    return rtn_axes(np.concatenate(np.broadcast_arrays(first, second), axis=-1))


def rtn_axes(states: Array) -> Array:
    """Rows R, T and N, so that `rtn_axes(state) @ vector` resolves an inertial vector in RTN."""
    return _triads(dense(states.reshape(-1, 6))).reshape(*states.shape[:-1], 3, 3)


def rtn_turn(from_states: Array, to_states: Array) -> Array:
    """The rotation that carries one state's RTN axes onto another's."""
    return transposed(rtn_axes(to_states)) @ rtn_axes(from_states)


def sun_direction(moment: datetime) -> Array:
    """The unit vector from the Earth to the Sun, for lighting."""
    earth_from_sun = erfa.ufunc.epv00(UNIX_EPOCH_JD, _days(moment))[0]["p"]
    return unit(-np.asarray(earth_from_sun))


def longitudes_deg(states: Array, frame: str, origin: datetime, times_s: Array) -> Array:
    """The east longitude, with any number of whole turns, of TEME or EME2000 states at seconds from `origin`."""
    if frame == "TEME":
        position_m, turned_rad = states[:, :3], erfa.gmst82(UNIX_EPOCH_JD, _days(origin) + times_s / DAY_S)
    else:
        position_m, turned_rad = states[:, :3] @ eme2000_from_itrf(origin), EARTH_RATE_RAD_S * times_s
    return np.asarray(np.degrees(np.arctan2(position_m[:, 1], position_m[:, 0]) - turned_rad))


def ahead_rad(states: Array, references: Array) -> Array:
    """How far round the Earth each state is ahead of its reference, in the reference's plane: within half a turn."""
    radial_m, along_m, _ = (rtn_axes(references) @ states[:, :3, None])[:, :, 0].T
    return np.asarray(np.arctan2(along_m, radial_m))
