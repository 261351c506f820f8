"""The short cuts that many conjunctions take, against closed forms and scipy's integrator."""

import numpy as np
import pytest

from debrisgui.analysis import Scenario, finish, plan
from debrisgui.orbits.burns import Burns
from debrisgui.orbits.dynamics import Dynamics
from debrisgui.planning.even_table import EvenTable
from debrisgui.planning.vehicle import Vehicle
from tests import made
from tests.support import LEO, dop853, open_loop

DAY_S = 86400.0


def test_a_table_gives_a_wave_and_its_integral_up_to_both_ends():
    nodes_s, times_s = np.linspace(2.0, 11.0, 51), np.linspace(2.0, 11.0, 333)
    table = EvenTable(nodes_s, np.column_stack([np.cos(nodes_s), nodes_s**5]))
    assert table.at(times_s)[:, 0] == pytest.approx(np.cos(times_s), abs=1e-6)
    truncation = (2 * 191 * 0.18**6 + 863 * 0.18**7) / 60480  # of the six-point rule: inside, and in an end cell
    assert table.integral(times_s)[:, 0] == pytest.approx(np.sin(times_s) - np.sin(2.0), abs=truncation)
    assert table.integral(times_s)[:, 1] == pytest.approx((times_s**6 - 2.0**6) / 6)


def test_a_long_flight_is_the_same_whichever_times_were_asked_for_before():
    listed = [(100.0, 0.0, (0.1, 0.2, 0.0)), (55_000.0, 20_000.0, (0.0, -0.3, 0.1))]
    burns = Burns(*map(np.array, zip(*listed, strict=True)))
    rising, falling = (Vehicle(Dynamics(True, 0.01), 0.0, LEO) for _ in range(2))
    times_s = np.array([[68_000.0], [90_000.0]])
    states = [rising.states(each, burns)[0] for each in times_s]
    assert np.array_equal(states[::-1], [falling.states(each, burns)[0] for each in times_s[::-1]])
    for state, (time_s,) in zip(states, times_s, strict=True):
        assert state[:3] == pytest.approx(dop853(LEO, 0.0, time_s, listed, cd_area_over_mass=0.01)[:3], abs=0.05)


@pytest.mark.parametrize("state", [LEO, np.array([7e6, 0, 0, 0, 8500, 4500])], ids=["circular", "eccentric"])
def test_the_slopes_of_a_long_flight_are_those_of_scipys(state):
    start_s, duration_s, end_s, dv_m_s = 1234.5, 300.0, 1.5 * DAY_S, np.array([0.01, 0.003, 0.01])
    burn = Burns(np.array([start_s]), np.array([duration_s]), dv_m_s[None])
    slopes = Vehicle(Dynamics(), 0.0, state).sensitivity(burn[np.zeros(1, bool)], np.array([end_s])).of(burn)[0, 0]
    ahead, behind = (dop853(state, 0.0, end_s, [(start_s, duration_s, sign * dv_m_s)]) for sign in (1, -1))
    assert (slopes @ dv_m_s)[:3] == pytest.approx((ahead - behind)[:3] / 2, abs=0.02)


@pytest.mark.parametrize("model", ["moment", "gaussian"])
def test_a_plan_for_eight_conjunctions_beats_every_lone_burn_of_a_scan(model):
    radial_m = (10, -400, 25, 900, -15, 200, -40, 600)
    messages = [made.message(2 + n, 1.3 * n, each, angle_deg=40 + 17 * n) for n, each in enumerate(radial_m)]
    scenario = Scenario(conjunctions=tuple(messages)).with_settings({"model": model, "style": "impulse"})
    result, problem = finish(plan(scenario)), open_loop(scenario)
    assert result.status == "safe"
    assert result.risk_after == pytest.approx(scenario.risk.limit, rel=0.01)
    for time_s in np.linspace(-6 * 3600, -4 * 3600, 25):
        for share in (-0.995, -0.7, 0.7, 0.995):
            cheaper = Burns(np.array([time_s]), np.zeros(1), np.array([[0.0, share * result.delta_v_m_s, 0.0]]))
            assert problem.risk(cheaper) > problem.limit
