"""UTC against TAI. A Unix time counts every day as 86,400 s, and *elapsed* seconds count leap seconds too."""

from datetime import datetime
from functools import cache

import numpy as np
from astropy_iers_data import IERS_LEAP_SECOND_FILE

from debrisgui.common.numeric import Array
from debrisgui.orbits.constants import DAY_S

UNIX_EPOCH_MJD = 40587


@cache
def _table() -> tuple[Array, Array]:
    mjd, offsets_s = np.loadtxt(IERS_LEAP_SECOND_FILE, usecols=(0, 4), unpack=True)
    return (mjd - UNIX_EPOCH_MJD) * DAY_S, offsets_s


def tai_minus_utc_s(unix_s: Array | float) -> Array:
    """TAI − UTC. Before 1972 it is taken as the 10 s of that year."""
    begins_s, offsets_s = _table()
    return np.asarray(offsets_s[np.maximum(np.searchsorted(begins_s, unix_s, "right") - 1, 0)])


def elapsed_s(origin: datetime, clock_s: Array) -> Array:
    """The seconds that pass from `origin` until the UTC clock is `clock_s` later."""
    return clock_s + (tai_minus_utc_s(origin.timestamp() + clock_s) - tai_minus_utc_s(origin.timestamp()))


def clock_s(origin: datetime, passed_s: Array) -> Array:
    """The inverse of `elapsed_s`. A leap second itself reads as the second after it."""
    begins_s, offsets_s = _table()
    at_origin_s = tai_minus_utc_s(origin.timestamp())
    rows = np.searchsorted(begins_s + offsets_s, origin.timestamp() + at_origin_s + passed_s, "right") - 1
    return np.asarray(passed_s - (offsets_s[np.maximum(rows, 0)] - at_origin_s))
