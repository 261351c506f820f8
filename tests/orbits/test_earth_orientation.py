"""Earth-fixed axes and leap seconds, against astropy."""

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import GCRS, ITRS, CartesianDifferential, CartesianRepresentation
from astropy.time import Time
from astropy.utils import data, iers

from debrisgui.common.times import parse_utc
from debrisgui.orbits.frames import EME2000_FROM_GCRF, itrf_state_to_eme2000, rotate_state
from debrisgui.orbits.iers.leap_seconds import clock_s, elapsed_s
from tests.support import LEO


@pytest.mark.parametrize("moment", ["2008-08-30T21:17:03.25", "2016-12-31T18:00:00", "2024-03-10T12:00:00"])
def test_an_earth_fixed_state_is_where_astropy_puts_it(moment):
    with iers.conf.set_temp("auto_download", False), data.conf.set_temp("allow_internet", False):
        velocity = CartesianDifferential(LEO[3:] * units.m / units.s)
        fixed = ITRS(CartesianRepresentation(LEO[:3] * units.m, differentials=velocity), obstime=Time(moment))
        found = fixed.transform_to(GCRS(obstime=Time(moment)))
    expected = np.append(found.cartesian.xyz.to_value("m"), found.velocity.d_xyz.to_value("m/s"))
    error = itrf_state_to_eme2000(LEO, parse_utc(moment)) - rotate_state(EME2000_FROM_GCRF, expected)
    assert np.linalg.norm(error[:3]) < 0.05 and np.linalg.norm(error[3:]) < 2e-4


def test_the_last_day_of_2016_had_one_more_second():
    origin, clock = parse_utc("2016-12-31"), np.array([-5.0, 86399.5, 86400.0, 90000.0])
    assert elapsed_s(origin, clock).tolist() == [-5.0, 86399.5, 86401.0, 90001.0]
    assert clock_s(origin, elapsed_s(origin, clock)).tolist() == clock.tolist()
