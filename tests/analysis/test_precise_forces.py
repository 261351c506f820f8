"""Precise forces against precise orbits; their space weather; and Verify's replay with them."""

import subprocess
import sys
from datetime import timedelta
from functools import cache

import numpy as np
import pytest

from debrisgui.analysis import Scenario, finish, plan, verify
from debrisgui.assessment.state_propagation import (
    orientation_findings,
    propagated_ephemeris,
    propagated_states,
    propagation_findings,
)
from debrisgui.common.record import as_tuples
from debrisgui.common.times import parse_utc
from debrisgui.formats import read_text
from debrisgui.formats.ephemeris import states
from debrisgui.orbits.ephemeris.table import OrbitState
from debrisgui.orbits.precise.space_weather import bundled_folder, downloaded_file, table_in_use
from tests import made
from tests.ephemerides import FOLDER, START, errors_and_sigmas, first_state, loaded, opm, stamp, written
from tests.support import IRIDIUM_TLE, codes, dop853, planned, rtn


@pytest.fixture
def brief_flights(monkeypatch):
    monkeypatch.setattr(states, "FLOWN_DAYS", 0.1)


@pytest.mark.parametrize("name", ["sentinel-3a", "jason-2"])
@pytest.mark.slow
def test_a_week_from_one_state_stays_near_the_precise_orbit_and_within_its_covariance(reference, name, cli, tmp_path):
    out = cli(
        "ephemeris", written(tmp_path / "first.opm", first_state(name)), "--save", tmp_path / "out.oem", "--json"
    )[1]
    errors_m, sigmas = errors_and_sigmas(loaded(tmp_path / "out.oem"), name)
    assert errors_m[:1441].max() < 30 and errors_m.max() < 200
    assert sigmas.max() < 3 and np.median(sigmas) > 0.3  # it covers them, and is not absurdly wide
    assert "assumed_state_covariance" in codes(out, "caution") and not out["candidate"]


@pytest.mark.parametrize("name", ["sentinel-3a", "jason-2"])
@pytest.mark.slow
def test_the_forces_errors_alone_cover_a_state_that_is_known_to_centimetres(reference, name):
    truth = loaded(FOLDER / "precise" / f"{name}.sp3.xz")
    covariance = as_tuples(np.diag([0.03**2] * 3 + [3e-5**2] * 3))
    initial = OrbitState(epoch=truth.start, state_eme2000_m=as_tuples(truth.states[0]), covariance_rtn_m=covariance)
    sigmas = errors_and_sigmas(finish(propagated_ephemeris(initial, 0, 7 * 86400, id="1", source="")), name)[1]
    assert (sigmas > 3).mean() < 0.03 and sigmas.max() < 5


@pytest.mark.parametrize("name", ["sentinel-3a", "jason-2"])
def test_an_element_sets_export_has_a_covariance_that_covers_its_errors_too(reference, name, cli, tmp_path):
    start = loaded(FOLDER / "precise" / f"{name}.sp3.xz").start
    cli("ephemeris", FOLDER / "precise" / f"{name}.tle.xz", "--start", f"{start:%FT%T}", "--save", tmp_path / "out.itc")
    sigmas = errors_and_sigmas(loaded(tmp_path / "out.itc"), name)[1]
    assert (sigmas > 3).mean() < 0.03 and np.median(sigmas) > 0.3


def burn_lines(start_s, duration_s, frame, dv_m_s):
    dv = (f"MAN_DV_{axis} = {value / 1e3}" for axis, value in enumerate(dv_m_s, 1))
    return f"MAN_EPOCH_IGNITION = {stamp(start_s)}", f"MAN_DURATION = {duration_s}", f"MAN_REF_FRAME = {frame}", *dv


@pytest.mark.parametrize(
    ("frame", "duration_s"), [("RTN", 0), ("RTN", 900), ("TNW", 0), ("TNW", 900), ("EME2000", 0), ("EME2000", 2)]
)
def test_an_opms_burn_moves_it_as_scipy_does(brief_flights, frame, duration_s):
    dv_rtn, end_s = np.array([0.3, 0.5, -0.4]), np.array([8000.0])
    given = {
        "RTN": dv_rtn,
        "TNW": np.array([0.5, -0.3, -0.4]),
        "EME2000": dv_rtn @ rtn(dop853(made.SATELLITE, 0, 500 + duration_s / 2)),
    }[frame]
    flown, coast = (
        read_text(opm(made.SATELLITE, stamp(0), *burn)).ephemerides[0].states_at(START, end_s)[0]
        for burn in (burn_lines(500, duration_s, frame, given), ())
    )
    expected = dop853(made.SATELLITE, 0, 8000, [(500, duration_s, dv_rtn)]) - dop853(made.SATELLITE, 0, 8000)
    assert np.linalg.norm((flown - coast - expected)[:3]) < 2e-3 * np.linalg.norm(expected[:3])


def test_an_opm_is_the_same_as_xml(brief_flights):
    text = opm(made.SATELLITE, stamp(0), "MASS = 100", "DRAG_AREA = 2", *burn_lines(500, 0, "RTN", [0, 1, 0]))
    pairs = (line.split(" = ") for line in text.splitlines()[1:])
    xml = f"<opm>{''.join(f'<{key}>{value}</{key}>' for key, value in pairs)}</opm>"
    (first,), (second,) = read_text(text).ephemerides, read_text(xml).ephemerides
    assert first.digest == second.digest and first.cd_area_over_mass_m2_kg == pytest.approx(0.044)


def test_a_flight_ends_at_reentry():
    low = np.array([6_378_137.0 + 140e3, 0, 0, 0, 7820.0, 0])
    rows = finish(propagated_states(OrbitState(epoch=START, state_eme2000_m=as_tuples(low)), 0, 86400))
    assert 600 < rows.times_s[-1] < 20_000 and np.linalg.norm(rows.states[:, :3], axis=1).min() > 6_478_000


def weather_codes(epoch):
    initial = OrbitState(epoch=epoch, state_eme2000_m=as_tuples(made.SATELLITE), cd_area_over_mass_m2_kg=0.02)
    flown = finish(propagated_ephemeris(initial, 0, 600, id="1", source=""))
    return {each.code for each in (*propagation_findings(flown), *orientation_findings(flown))}


def test_stale_and_missing_space_weather_are_findings():
    weather = table_in_use()[1]
    assert not {"stale_space_weather", "no_space_weather"} & weather_codes(weather.measured)
    assert "stale_space_weather" in weather_codes(weather.measured + timedelta(days=10))
    assert {"no_space_weather", "no_earth_orientation"} <= weather_codes(parse_utc("2060-01-01"))


@cache
def stormy_table():
    """The bundled table, with its forecast days turned into measured ones of a high flux."""
    lines = (bundled_folder() / "SW-All.csv").read_text().splitlines()
    forecast = [number for number, line in enumerate(lines) if ",PRD," in line][:-1]
    for number in forecast:
        row = lines[number].split(",")
        lines[number] = ",".join([*row[:24], "250", "250", "OBS", *["250"] * 4])
    return "\n".join(lines)


def test_space_weather_is_updated_on_request_and_then_flown(cli, celestrak):
    epoch, state = table_in_use()[1].measured + timedelta(days=10), as_tuples(np.array([6.75e6, 0, 0, 0, 7685.0, 0]))

    def end_m():
        return finish(propagated_states(OrbitState(epoch=epoch, state_eme2000_m=state), 0, 6000)).states[-1, :3]

    quiet_m, celestrak.answer = end_m(), (200, stormy_table()[:-40])
    status, _, err = cli("fetch", "--space-weather")
    assert status == 2 and "not a whole table" in err and not downloaded_file().exists()
    celestrak.answer = 200, stormy_table()
    assert cli("fetch", "--space-weather")[0] == cli("fetch", "--space-weather")[0] == 0
    assert celestrak.requests == ["/SpaceData/SW-All.csv"] * 2  # the third was too soon
    assert "stale_space_weather" not in weather_codes(epoch) and np.linalg.norm(end_m() - quiet_m) > 100


def test_commands_that_need_no_precise_forces_do_not_import_them(reference):
    commands = [["plan", str(IRIDIUM_TLE)], ["screen", str(FOLDER / "tracss")]]
    script = f"import sys\nfrom debrisgui.cli import main\nstatuses = [main(each) for each in {commands}]\n"
    script += "print(statuses, 'satkit' in sys.modules)"
    answer = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert answer.stdout.splitlines()[-1] == "[0, 0] False"


def test_verify_flies_the_burns_and_not_the_stored_geometry():
    result = planned("cdm")
    assert finish(verify(result, 1000)).verification.precise.risk == pytest.approx(result.risk_after, rel=0.005)
    weak = tuple(each.but(dv_rtn_m_s=as_tuples(0.02 * np.array(each.dv_rtn_m_s))) for each in result.burns)
    scenario = result.scenario.with_settings({"given": weak})
    refuted = finish(verify(result.but(scenario=scenario, replay=result.replay.but(burns=weak)), 20_000))
    assert refuted.status == "infeasible" and codes(refuted, "blocker") == ["precise_forces_refute"]
    assert refuted.verification.trials[-1].low > scenario.risk.limit
    assert refuted.verification.precise.risk == pytest.approx(finish(plan(scenario)).risk_after, rel=0.02)


def test_a_plan_that_precise_forces_refute_is_made_again():
    """With two-body forces and a Gaussian limit, the planner's own flight is a little off, and that is enough."""
    settings = {"model": "gaussian", "epsilon": 1e-9, "j2": False, "lead": "23h"}
    first = finish(plan(Scenario(conjunctions=(made.message(),)).with_settings(settings)))
    result = finish(verify(first, 1000))
    assert "replanned_for_precise_forces" in codes(result) and result.delta_v_m_s > first.delta_v_m_s
    assert result.status == "safe" and result.verification.precise.risk <= 1.01e-9
