import numpy as np
from scipy.integrate import solve_ivp

from debrisgui.orbits.burns import Burns
from debrisgui.orbits.dynamics import Dynamics, sample_times_s
from debrisgui.orbits.maneuvered import Maneuvered
from debrisgui.orbits.track import Track
from tests.support import MU, RADIUS, rates, rtn

J3 = -2.5327e-6
STATE = np.array([7.07e6, 0, 0, -8.0, -1070.0, 7435.0])  # Sun-synchronous and nearly frozen


def with_j3(time, state):
    r = state[:3]
    size = np.linalg.norm(r)
    sine = r[2] / size
    pear = -2.5 * J3 * MU * RADIUS**3 / size**5 * ((3 * sine - 7 * sine**3) * r / size + [0, 0, 3 * sine**2 - 0.6])
    return rates(time, state, True, 0.0, None) + np.append(np.zeros(3), pear)


def test_a_long_drift_follows_the_real_orbit_and_not_that_of_the_simple_forces():
    """The truth has J3, which the two flights lack. After four days the burn has moved the satellite 1,000 km."""
    times_s, dv_rtn_m_s = sample_times_s(STATE, 0.0, 4 * 86400.0), np.array([0.0, 1.0, 0.0])
    kick = np.append(np.zeros(3), dv_rtn_m_s @ rtn(STATE))
    base, truth = (
        solve_ivp(with_j3, times_s[[0, -1]], STATE + each, "DOP853", times_s, rtol=1e-10, atol=1e-6).y.T
        for each in (0, kick)
    )
    burn = Burns(np.zeros(1), np.zeros(1), dv_rtn_m_s[None])
    flown, coast = (
        Track(times_s=times_s, states=Dynamics().propagate(STATE, 0.0, times_s, *each)) for each in ([burn], [])
    )
    ours = Maneuvered(Track(times_s=times_s, states=base), flown, coast).at(times_s[-200:])
    errors_m = np.abs([rtn(real) @ (own - real)[:3] for own, real in zip(ours, truth[-200:], strict=True)]).max(axis=0)
    assert np.linalg.norm(truth[-1, :3] - base[-1, :3]) > 1e6
    assert (errors_m < [10, 30, 10]).all()
