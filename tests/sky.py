"""Elevations and sunlight by satkit, which has its own frames and Sun, on orbits that scipy propagates."""

from datetime import timedelta

import numpy as np
import satkit
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from debrisgui.orbits.iers.orientation import TABLE_FILE
from tests.support import dop853, rates

satkit.utils.set_offline(True)
satkit.utils.add_search_dir(str(TABLE_FILE.parent))


def _time(epoch, time_s):
    return satkit.time.from_datetime(epoch + timedelta(seconds=float(time_s)))


def above_mask_deg(station, epoch, time_s, position_m):
    site = satkit.itrfcoord(latitude_deg=station[0], longitude_deg=station[1], altitude=0.0)
    fixed_m = satkit.frametransform.qgcrf2itrf_approx(_time(epoch, time_s)) * np.array(position_m[:3])
    east, north, up = site.qenu2itrf.conj() * (fixed_m - site.vector)
    return np.degrees(np.arctan2(up, np.hypot(east, north))) - station[2]


def is_sunlit(epoch, time_s, position_m):
    return satkit.sun.shadowfunc(satkit.sun.pos_gcrf(_time(epoch, time_s)), np.array(position_m[:3])) == 1


def orbit(state, begin_s, end_s):
    """The states between two times, as a function of time. `state` is at time 0."""
    first, tolerances = dop853(state, 0, begin_s), {"rtol": 1e-9, "atol": 1e-4, "dense_output": True}
    return solve_ivp(lambda t, y: rates(t, y, True, 0.0, None), (begin_s, end_s), first, "DOP853", **tolerances).sol


def edges_s(is_inside, begin_s, end_s, step_s=60.0):
    """Each time at which a condition starts or stops to hold."""
    times_s = np.arange(begin_s, end_s, step_s)
    changes = np.flatnonzero(np.diff([is_inside(time_s) for time_s in times_s]))
    return [brentq(lambda t: is_inside(t) - 0.5, times_s[at], times_s[at + 1], xtol=0.01) for at in changes]
