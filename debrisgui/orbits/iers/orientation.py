"""UT1 and polar motion, from IERS Bulletin A: measured since 1973, and predicted a year past the table's date."""

from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import NamedTuple

import erfa
import numpy as np
from astropy_iers_data import IERS_A_FILE

from debrisgui.common.numeric import Array
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.iers.leap_seconds import UNIX_EPOCH_MJD, tai_minus_utc_s

TABLE_FILE = Path(IERS_A_FILE)
_MJD, _POLE_X, _POLE_Y, _UT1 = slice(7, 15), slice(18, 27), slice(37, 46), slice(58, 68)


class Orientation(NamedTuple):
    """UT1 − UTC, and the pole's two coordinates."""

    ut1_minus_utc_s: Array
    pole_x_rad: Array
    pole_y_rad: Array


@cache
def _table() -> tuple[Array, Array, Array, Array]:
    """Each day's Unix time, UT1 − TAI, which has no leaps, and pole."""
    lines = [line for line in TABLE_FILE.read_bytes().splitlines() if line[_UT1].strip()]
    mjd, ut1_s, x, y = (np.array([float(line[part]) for line in lines]) for part in (_MJD, _UT1, _POLE_X, _POLE_Y))
    unix_s = (mjd - UNIX_EPOCH_MJD) * DAY_S
    return unix_s, ut1_s - tai_minus_utc_s(unix_s), x * erfa.DAS2R, y * erfa.DAS2R


def orientation_at(unix_s: Array) -> Orientation:
    """Along straight lines between the table's days. Outside it, all three are taken as zero."""
    days_s, ut1_minus_tai_s, x_rad, y_rad = _table()
    is_known = (days_s[0] <= unix_s) & (unix_s <= days_s[-1])
    return Orientation(
        np.where(is_known, np.interp(unix_s, days_s, ut1_minus_tai_s) + tai_minus_utc_s(unix_s), 0.0),
        np.interp(unix_s, days_s, x_rad, 0.0, 0.0),
        np.interp(unix_s, days_s, y_rad, 0.0, 0.0),
    )


def known_span() -> tuple[datetime, datetime]:
    """The table's first and last day."""
    days_s = _table()[0]
    return datetime.fromtimestamp(days_s[0], UTC), datetime.fromtimestamp(days_s[-1], UTC)
