"""Rotations into EME2000, and an orbit's radial, along-track and cross-track (RTN) axes.

No Earth-orientation data is used: UT1 is taken as UTC and polar motion as zero. That turns both objects of
an ITRF conjunction together, so their relative geometry is unaffected.
"""

from datetime import datetime

import erfa
import numpy as np

from debrisgui.numeric import Array, apply, transposed, unit
from debrisgui.orbits.constants import DAY_S, EARTH_RATE_RAD_S

UNIX_EPOCH_JD = 2440587.5
# Precession and nutation move by under 3 mm at LEO for each minute of error in this figure.
_TT_MINUS_UTC_DAYS = 69.184 / DAY_S
EME2000_FROM_GCRF: Array = erfa.bp06(2451545.0, 0.0)[0]
_LEVI_CIVITA = np.cross(np.eye(3)[:, None], np.eye(3))


def _days(moment: datetime) -> float:
    return moment.timestamp() / DAY_S


def eme2000_from_itrf(moment: datetime) -> Array:
    days = _days(moment)
    itrf_from_gcrf = erfa.c2t06a(UNIX_EPOCH_JD, days + _TT_MINUS_UTC_DAYS, UNIX_EPOCH_JD, days, 0.0, 0.0)
    return np.asarray(EME2000_FROM_GCRF @ itrf_from_gcrf.T)


def eme2000_from_teme(moment: datetime) -> Array:
    """TEME is defined by its 1982 mean sidereal angle to the Earth-fixed frame (Vallado et al. 2006)."""
    itrf_from_teme = erfa.rz(erfa.gmst82(UNIX_EPOCH_JD, _days(moment)), np.eye(3))
    return np.asarray(eme2000_from_itrf(moment) @ itrf_from_teme)


def rotate_state(rotation: Array, states: Array) -> Array:
    return np.concatenate([apply(rotation, states[..., :3]), apply(rotation, states[..., 3:])], axis=-1)


def rotate_covariance(rotation: Array, covariance: Array) -> Array:
    """Turn a 6×6 covariance. As in a CDM, velocities are inertial ones resolved on the given axes."""
    both = np.zeros((6, 6))
    both[:3, :3] = both[3:, 3:] = rotation
    return both @ covariance @ both.T


def itrf_state_to_eme2000(state_itrf: Array, moment: datetime) -> Array:
    spin_m_s = _cross(np.array([0.0, 0.0, EARTH_RATE_RAD_S]), state_itrf[:3])
    return rotate_state(eme2000_from_itrf(moment), np.concatenate([state_itrf[:3], state_itrf[3:] + spin_m_s]))


def _cross(a: Array, b: Array) -> Array:
    # np.cross costs several times as much on the small arrays that planning passes.
    return np.asarray(np.einsum("ijk,...j,...k->...i", _LEVI_CIVITA, a, b))


def triad(first: Array, second: Array) -> Array:
    """Orthonormal rows: along `first`, towards `second`, and normal to both."""
    x = unit(first)
    z = unit(_cross(first, second))
    return np.stack([x, _cross(z, x), z], axis=-2)


def rtn_axes(states: Array) -> Array:
    """Rows R, T and N, so that `rtn_axes(state) @ vector` resolves an inertial vector in RTN."""
    return triad(states[..., :3], states[..., 3:])


def rtn_turn(from_states: Array, to_states: Array) -> Array:
    """The rotation that carries one state's RTN axes onto another's."""
    return transposed(rtn_axes(to_states)) @ rtn_axes(from_states)


def sun_direction(moment: datetime) -> Array:
    earth_from_sun = erfa.ufunc.epv00(UNIX_EPOCH_JD, _days(moment))[0]["p"]
    return unit(-np.asarray(earth_from_sun))
