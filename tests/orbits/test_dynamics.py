import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from debrisgui.orbits.atmosphere import density_kg_m3
from debrisgui.orbits.burns import Burns
from debrisgui.orbits.dynamics import Dynamics, sample_times_s
from debrisgui.orbits.kepler import state_after, to_elements
from debrisgui.orbits.track import Track
from tests.support import LEO, dop853

ORBITS = {
    "leo": LEO,
    "low": np.array([6_728_000.0, 0, 0, 0, 4790.0, 6030.0]),
    "gto": np.array([6_778_000.0, 0, 0, 0, 9950.0, 1500.0]),
    "geo": np.array([42_164_000.0, 0, 0, 0, 3074.7, 1.0]),
}


@pytest.mark.parametrize("orbit", ORBITS)
def test_a_day_agrees_with_dop853_to_a_metre(orbit):
    expected = dop853(ORBITS[orbit], 0, 86400, cd_area_over_mass=0.02)
    for integrator in ("rk4", "rk8"):
        flown = Dynamics(True, 0.02, integrator).state_at(ORBITS[orbit], 0, 86400)
        assert np.linalg.norm((flown - expected)[:3]) < 1


def test_impulses_and_finite_burns_agree_with_dop853():
    burns = [(100.0, 0.0, [0.1, -0.2, 0.3]), (900.5, 700.0, [0.5, 1.0, -0.4])]
    flown = Dynamics().state_at(LEO, 0, 9000, Burns(*map(np.array, zip(*burns, strict=True))))
    assert np.linalg.norm((flown - dop853(LEO, 0, 9000, burns))[:3]) < 1e-3


def test_times_may_come_in_any_order_on_both_sides_of_the_epoch():
    times = [500.0, -900.0, 0.0, -20.0, 500.0]
    expected = [dop853(LEO, 0, time) for time in times]
    assert Dynamics().propagate(LEO, 0, np.array(times)) == pytest.approx(np.array(expected), abs=1e-3)


def test_each_orbit_of_a_batch_flies_its_own_burns():
    dv = np.random.default_rng(0).normal(size=(70, 1, 3))
    flown = Dynamics().state_at(np.tile(LEO, (70, 1)), 0, 600, Burns(np.array([10.0]), np.array([60.0]), dv))
    for lane in (0, 63, 69):
        assert flown[lane] == pytest.approx(dop853(LEO, 0, 600, [(10.0, 60.0, dv[lane, 0])]), abs=1e-3)


@pytest.mark.parametrize(("altitude_km", "published"), [(0, 1.225), (400, 3.725e-12), (747.2119, 2.1219854e-14)])
def test_density_matches_vallado(altitude_km, published):
    assert density_kg_m3(altitude_km * 1e3) == pytest.approx(published, rel=1e-5, abs=0)


@given(st.sampled_from(list(ORBITS)), st.floats(-20_000, 20_000))
def test_equinoctial_flight_is_two_body_flight(orbit, elapsed):
    state = np.empty(6)
    state_after(to_elements(ORBITS[orbit][None].copy())[0], elapsed, state)
    assert state == pytest.approx(Dynamics(j2=False).state_at(ORBITS[orbit], 0, elapsed), abs=1e-2)


def test_a_track_is_within_half_a_metre_between_its_nodes():
    times = sample_times_s(LEO, 0, 3000)
    assert Track(times_s=times, states=Dynamics().propagate(LEO, 0, times)).at(1254.0) == pytest.approx(
        dop853(LEO, 0, 1254), abs=0.5
    )
