"""Encounters that are made by hand. Expected values are closed forms, or come from the sgp4 library."""

import json
import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from pypdf import PdfReader
from scipy.integrate import dblquad
from sgp4.api import Satrec, jday

from debrisgui.analysis import InputError, assess, finish, plan
from debrisgui.app.application import Application
from debrisgui.app.inventing import design_of, invented_scenario
from debrisgui.domain.design import ORBITS, Design, OtherObject, Satellite
from debrisgui.domain.settings import Settings
from debrisgui.formats import example_names, load_example, load_project, read_files, save_project
from debrisgui.formats.project.examples import EXAMPLES
from tests import made
from tests.inboxes import Box
from tests.support import MU, RADIUS, codes, example, rtn, with_checksum

PAIR = EXAMPLES / "iras-ggse4.tle"
ISS = """ISS (ZARYA)
1 25544U 98067A   20028.50000000  .00001264  00000-0  29621-4 0  9990
2 25544  51.6443 331.2000 0005000 180.0000  10.0000 15.49180000210000
"""
GEO = """GEOSAT
1 41866U 16071A   20028.50000000 -.00000250  00000-0  00000-0 0  9990
2 41866   0.0300 270.0000 0001000 100.0000  10.0000  1.00270000 10000
"""
GTO = """UPPER STAGE R/B
1 40000U 14001B   20028.50000000  .00000100  00000-0  10000-3 0  9990
2 40000  27.0000 100.0000 7250000 180.0000  10.0000  2.26000000 10000
"""
IRAS = "\n".join(PAIR.read_text().splitlines()[:3]) + "\n"


def tle_file(folder, *texts):
    lines = [with_checksum(line) if line[:2] in ("1 ", "2 ") else line for line in "".join(texts).splitlines()]
    (folder / "pair.tle").write_text("\n".join(lines))
    return folder / "pair.tle", lines


def scenario_of(satellite=None, **other):
    design = Design(satellite=satellite or Satellite(), others=(OtherObject(**other),))
    return invented_scenario(design, Settings())


def test_the_command_makes_just_the_encounter_that_is_asked_for(cli, tmp_path):
    words = "--altitude-km 550 --inclination-deg 53 --crossing-deg 90 --miss-m -30,40 --tca 2026-03-01T12:00"
    words += " --primary-sigma-m 10,60,15 --secondary-sigma-m 25,300,35 --hbr 10"
    assert cli("new", *words.split(), "--save", tmp_path / "new.debris")[0] == 0
    (row,) = cli("assess", tmp_path / "new.debris", "--json")[1]["conjunctions"]
    speed_m_s, half = math.sqrt(MU / (RADIUS + 550e3)), math.sqrt(0.5)
    assert (row["tca"], row["hbr_m"], row["invented"]) == ("2026-03-01T12:00:00.000Z", 10, True)
    assert row["miss_rtn_m"] == pytest.approx([-30, 40 * half, 40 * half], abs=0.05)
    assert row["speed_m_s"] == pytest.approx(2 * speed_m_s * half, rel=1e-3)
    state = load_project(tmp_path / "new.debris").scenario.conjunctions[0].primary.state
    assert math.degrees(math.acos(rtn(state)[2, 2])) == pytest.approx(53)
    assert np.linalg.norm(state[3:]) == pytest.approx(speed_m_s)

    radial, across = math.hypot(10, 25), math.hypot(60, 15, 300, 35) * half

    def density(y, x):
        return math.exp(-(((x + 30) / radial) ** 2 + ((y - 40) / across) ** 2) / 2) / (2 * math.pi * radial * across)

    pc = dblquad(density, -10, 10, lambda x: -math.sqrt(100 - x * x), lambda x: math.sqrt(100 - x * x))[0]
    assert row["pc_2d"] == pytest.approx(pc, rel=2e-3)


@given(
    st.floats(200, 40_000),
    st.sampled_from([None, 1.1, 3.0]),
    st.floats(0, 180),
    st.floats(0, 359),
    st.floats(-179.9, 180),
    st.tuples(st.integers(-5000, 5000), st.integers(-5000, 5000)),
)
def test_a_design_reads_back_as_it_was_typed(perigee_km, ratio, inclination_deg, angle_deg, crossing_deg, miss_m):
    assume(abs(crossing_deg) > 0.01)
    orbit = {"perigee_km": perigee_km, "apogee_km": ratio and ratio * perigee_km, "inclination_deg": inclination_deg}
    satellite = Satellite(**orbit, node_deg=angle_deg, anomaly_deg=359 - angle_deg)
    scenario = scenario_of(satellite, crossing_deg=crossing_deg, miss_m=miss_m)
    (row,), again = scenario.conjunctions, design_of(scenario.conjunctions, scenario)
    relative = row.secondary.state - row.primary.state
    assert relative[:3] @ relative[3:] / row.speed_m_s == pytest.approx(0, abs=1e-5)  # so this is the closest approach
    assert again.others[0].miss_m == pytest.approx(miss_m, abs=1e-4) and again.others[0].perigee_km is None
    assert (again.others[0].crossing_deg, again.satellite.perigee_km) == pytest.approx((crossing_deg, perigee_km))
    (remade,) = invented_scenario(again, scenario).conjunctions
    assert remade.secondary.state == pytest.approx(row.secondary.state, abs=1e-2)


@pytest.mark.parametrize("crossing_deg", [90.0, 180.0, -8.0])
@pytest.mark.parametrize("orbit", ORBITS)
def test_each_preset_gets_a_plain_safe_plan(orbit, crossing_deg):
    scenario = scenario_of(Satellite().on_orbit(orbit), crossing_deg=crossing_deg)
    result = finish(plan(scenario))
    assert (result.status, result.cautions) == ("safe", ()) and "repeat_not_covered" not in codes(result)
    assert design_of(scenario.conjunctions, scenario).satellite.preset == orbit


def test_the_sun_synchronous_preset_turns_once_a_year():
    altitude_km, _, inclination_deg = ORBITS["Sun-synchronous"]
    size_m = RADIUS + 1e3 * altitude_km
    rate = (
        -1.5 * 1.08263e-3 * (RADIUS / size_m) ** 2 * math.sqrt(MU / size_m**3) * math.cos(math.radians(inclination_deg))
    )
    assert rate * 365.2422 * 86400 == pytest.approx(math.tau, rel=2e-3)


@pytest.mark.parametrize("name", example_names())
def test_an_example_keeps_its_figures_when_it_is_opened_in_the_form(name):
    scenario = example(name)
    copy = invented_scenario(design_of(scenario.conjunctions, scenario), scenario)
    governing = [row for row in finish(assess(scenario)) if not row.superseded_by]
    for real, invented in zip(governing, finish(assess(copy)), strict=True):
        assert invented.conjunction.invented and invented.conjunction.tca == real.conjunction.tca
        assert (invented.pc, invented.risk("moment")) == pytest.approx((real.pc, real.risk("moment")), rel=5e-3)


@pytest.mark.parametrize("texts", [(ISS, IRAS), (IRAS, ISS), (ISS, GTO), (GTO, IRAS), (GEO, GTO)])
def test_two_tles_are_made_to_pass_on_the_satellites_own_orbit(cli, tmp_path, texts):
    path, lines = tle_file(tmp_path, *texts)
    assert cli("new", path, "--primary", lines[1][2:7], "--miss-m", "41,0", "--save", tmp_path / "m.debris")[0] == 0
    (row,) = load_project(tmp_path / "m.debris").scenario.conjunctions
    tca = jday(*row.tca.timetuple()[:5], row.tca.second + row.tca.microsecond / 1e6)
    own, other = (1e3 * np.ravel(Satrec.twoline2rv(*lines[n : n + 2]).sgp4(*tca)[1:]) for n in (1, 4))
    assert (row.primary.id, row.secondary.id, row.invented) == (lines[1][2:7], lines[4][2:7], True)
    assert row.miss_m == pytest.approx(41) and np.linalg.norm(row.primary.state[:3]) == pytest.approx(
        np.linalg.norm(own[:3])
    )
    if GTO not in texts:  # the planes are kept, and so is the angle between them
        assert rtn(row.primary.state)[2] @ rtn(row.secondary.state)[2] == pytest.approx(
            rtn(own)[2] @ rtn(other)[2], abs=1e-4
        )
    assert cli("plan", tmp_path / "m.debris", "--json")[1]["status"] in ("safe", "no_action")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--crossing-deg 0", "never cross"),
        ("--secondary-perigee-km 800", "cannot cross"),
        ("--altitude-km 20", "--altitude-km cannot be '20'"),
        ("--altitude-km 700 --apogee-km 600", "must not be below"),
        ("--inclination-deg 200", "--inclination-deg"),
        ("--miss-m 41,0,3", "2 values"),
        ("--miss-m 1,000", "thousands"),
        ("--q 0.05", "Shorten the warning time"),
        ("--primary 5", "no file"),
        ("--secondary-sigma-m 0,0,0", "--secondary-sigma-m"),
        ("--primary-sigma-m -1,2,3", "--primary-sigma-m"),
        ("--tca 03/04/2026", "ambiguous"),
        ("--hbr 0", "--hbr"),
        ("--q -1", "negative"),
        ("--lead 40d", "30 days"),
        ("--orbit moon", "choose one of"),
        ("TLES", "cannot cross"),
        ("TLES --altitude-km 500", "is its TLE's"),
    ],
)
def test_impossible_input_is_refused_by_name_and_nothing_is_written(cli, tmp_path, words, cause):
    words = words.replace("TLES", str(tle_file(tmp_path, ISS, GEO)[0])).split()
    status, _, error = cli("new", *words, "--save", tmp_path / "new.debris")
    assert status == 2 and cause in error and not (tmp_path / "new.debris").exists()


@pytest.mark.slow
def test_every_output_says_that_it_is_invented(cli, tmp_path):
    assert cli("new", PAIR, "--save", tmp_path / "new.debris")[0] == 0
    for command, more in (("plan", ["--movie", "none", "--trade-space"]), ("assess", [])):
        assert "invent" in cli(command, tmp_path / "new.debris", "--out", tmp_path / command, *more)[1].lower()
        for path in (tmp_path / command).iterdir():
            if path.suffix == ".pdf":
                assert "invent" in PdfReader(path).pages[0].extract_text().lower(), path
            elif path.suffix != ".png":  # a chart's picture has the title of its drawing
                assert "invented" in path.read_text("utf-8").lower().replace('"invented": false', ""), path


def test_an_invented_encounter_never_passes_for_a_real_one(cli, tmp_path):
    """The copy has the real event's ids and TCA, and a miss that would end its alarm."""
    box, application = Box(tmp_path), Application()
    (real,) = made.written(tmp_path / "real", made.message())
    box.add(real)
    finish(application.open([real]))
    design = design_of(application.case.targets, application.case)
    application.edit_encounter(design.with_other(0, design.others[0].with_text("miss_m", "25, 0")))
    result = finish(application.plan())
    save_project(application.project(), project := tmp_path / "copy.debris")
    out = tmp_path / "out"
    assert cli("plan", project, "--out", out, "--movie", "none")[0] == 0

    added = box.add(out)
    assert not [found for found in added.findings if found.severity != "note"]
    assert added.new == 0 and box.entry(-10).summary.level == "act"
    with pytest.raises(InputError, match="invented"):
        box.decide(-10, "burn_planned", result=result)
    assert read_files(out / "after.cdm").conjunctions[0].invented
    beside = read_files([real, out])
    assert beside.conjunctions == read_files(real).conjunctions and not beside.ephemerides and not beside.scenario
    for add, beside_it in ((real, application), (project, Application())):
        with pytest.raises(InputError, match="invented"):
            finish(beside_it.open([add], add=True))
    assert "not combined" in cli("plan", project, PAIR)[2]
    for flags in (["--operational"], ["--preset", "space-track"]):
        assert "invented" in cli("ephemeris", project, "--save", tmp_path / "x.oem", *flags)[2]
    assert cli("ephemeris", project, "--days", "1", "--save", tmp_path / "x.itc", "--json")[1]["invented"]
    assert "invented" in cli("assess", tmp_path / "x.itc")[2]


def test_objects_are_added_edited_and_removed_and_each_edit_can_be_undone():
    application = Application()
    application.take_in(application.read_project(load_example("paper").but(scenario=scenario_of())))
    first = application.case.targets
    application.edit_encounter(design_of(first, application.case).with_one_more())
    result = finish(application.plan())
    assert result.status == "safe" and [row.before.conjunction.miss_m for row in result.outcomes] == pytest.approx(
        [41, 41]
    )
    application.edit_encounter(design_of(application.case.targets, application.case).without(0))
    assert [row.secondary.name for row in application.case.targets] == ["Debris 2"] and not application.result
    application.undo()
    assert application.current_result is result
    application.undo()
    assert application.case.targets == first


def test_q_sets_both_densities_as_the_paper_example_has_them(cli):
    assert Settings().with_settings({"Q": "0.05"}).uncertainty.noise_velocity_m2_s3 == 0.05 * 1e6 * 0.01
    assert example("paper").paper_q == 0.05 and example("paper", noise_position_m2_s=0).paper_q is None
    assert json.dumps(cli("assess", "--example", "paper", "--set", "q=0.05", "--json")[1]) == json.dumps(
        cli("assess", "--example", "paper", "--json")[1]
    )
