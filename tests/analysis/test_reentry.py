"""A flight that re-enters comes out of the integrator as NaN or on an open orbit. No figure may rest on that."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from debrisgui.analysis import InputError, Scenario
from debrisgui.assessment.encounter_builder import EncounterBuilder
from debrisgui.avoidance.checks.burn_checks import altitude
from debrisgui.avoidance.evaluate import ATTEMPT_CHECKS
from debrisgui.avoidance.resolve import resolve
from debrisgui.avoidance.setup import prepare
from debrisgui.domain.scenario import case_of
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.orbits.constants import EARTH_RADIUS_M, MU_M3_S2
from debrisgui.orbits.dynamics import Dynamics, sample_times_s
from debrisgui.orbits.kepler import is_in_orbit, period_s
from debrisgui.planning.vehicle import Vehicle
from tests import made
from tests.support import LEO, codes, quick_plan

OPEN, LOST = LEO * [1, 1, 1, 2, 2, 2], np.full(6, np.nan)
DECAYING = """0 LEMUR 2 SHAINAJOHL
1 42771U 17036G   23247.98738360  .04543026  22936-5  18040-2 0  9996
2 42771  97.1091 290.4568 0008313 239.0165 121.0310 16.23648981345711
0 STARLINK-2212
1 47779U 21017BK  23247.91667824  .00395350  00000-0  22167-2 0  9991
2 47779  53.0403 293.6269 0015216 345.4190  89.8018 15.77514880139967
"""


def along_track(time_s, size_m_s):
    return Burns(np.array([time_s]), np.zeros(1), np.array([[0.0, size_m_s, 0.0]]))


@pytest.fixture
def decaying(tmp_path):
    path = tmp_path / "pair.tle"
    path.write_text(DECAYING)
    return ["plan", path, "--start", "2023-09-05", "--json"]


def test_only_a_bound_state_above_the_ground_is_in_orbit():
    assert is_in_orbit(np.array([LEO, OPEN, LOST, LEO / 2, LEO * 1e200])).tolist() == [True] + [False] * 4


def test_a_state_on_no_closed_orbit_is_refused():
    for ask in (lambda: period_s(OPEN), lambda: period_s(LOST), lambda: sample_times_s(LOST, 0.0, 60.0)):
        with pytest.raises(InputError, match="re-enters or leaves"):
            ask()


def test_a_small_burn_can_bring_down_a_low_orbit():
    radius_m = EARTH_RADIUS_M + 170e3
    state = np.array([radius_m, 0, 0, 0, 0, (MU_M3_S2 / radius_m) ** 0.5])
    vehicle = Vehicle(Dynamics(False, 0.02), 0.0, state)
    times_s = np.arange(0.0, 2e5, 30.0)
    down_s = times_s[np.argmax(np.linalg.norm(vehicle.states(times_s)[:, :3], axis=1) < EARTH_RADIUS_M + 100e3)]
    assert vehicle.stays_in_orbit(along_track(0.0, 1.5), down_s)
    assert not vehicle.stays_in_orbit(along_track(0.0, -1.5), down_s)


def test_burns_must_keep_the_satellite_up_for_a_pass_that_the_solver_is_not_given():
    mpc = prepare(resolve(case_of(Scenario(conjunctions=(made.message(), made.message(3, at_h=3.0)))))).mpc
    first, dive = mpc.threats_at(0.0)[:1], along_track(-300.0, -400.0)
    assert mpc.evaluator.vehicle.stays_in_orbit(dive, first[0].tca_s)
    assert not mpc.problem(first, 0.01, NO_BURNS, mpc.steps_s[0]).flyable(dive)
    assert not replace(mpc, deferred=frozenset({1})).open_loop().flyable(dive)


def test_no_pass_is_placed_on_a_flight_that_has_left_orbit():
    run = prepare(resolve(case_of(Scenario(conjunctions=(made.message(),)))))
    builder = EncounterBuilder(run.case, made.message(), made.TCA, -3600.0)
    with pytest.raises(InputError, match="does not stay in orbit"):
        builder.anchor([run.accounts[0].anchored.checked], along_track(-1800.0, 5000.0))


@pytest.mark.parametrize("end", [OPEN, LOST], ids=["open", "NaN"])
def test_a_flight_that_ends_out_of_orbit_is_refuted(end):
    coast, flown = (SimpleNamespace(states=np.array([LEO, last])) for last in (LEO, end))
    assert codes(altitude(SimpleNamespace(tracks=(coast, flown))), "blocker") == ["reentry"]


def test_a_check_that_meets_a_lost_flight_refutes_the_plan(monkeypatch):
    monkeypatch.setitem(ATTEMPT_CHECKS, "epsilon", lambda _: period_s(OPEN))
    assert codes(quick_plan(Scenario(conjunctions=(made.message(),))), "blocker") == ["cannot_assess"]


def test_the_drift_ends_where_the_unburned_satellite_re_enters(cli, decaying):
    status, out, _ = cli(*decaying, "--burn", "3h,0,5000,0")
    assert (status, out["status"]) == (3, "infeasible")
    assert abs(out["drift"]["along_m"]) < 1e7 and out["drift"]["until"] < "2023-09-10"


@pytest.mark.slow
def test_a_real_decaying_pair_gets_a_verdict(cli, decaying):  # slow
    status, out, _ = cli(*decaying)
    assert (status, out["status"]) == (3, "infeasible") and out["recommendation"]["action"] == "get_data"


def test_a_burn_is_not_blamed_for_a_decay(cli, decaying):
    status, _, error = cli(*decaying, "--burn", "3h,0,1,0")
    assert status == 2 and "With these burns or with none" in error
