"""Files and projects that are opened beside an inbox which knows more than they do."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from debrisgui.formats.project.file import load_project
from debrisgui.orbits.elements import Sgp4Orbit
from tests import ephemerides, made
from tests.inboxes import ACT, CLEAR, Box, this_week
from tests.support import codes, dop853, rtn


@pytest.fixture
def box(tmp_path):
    return Box(tmp_path)


@pytest.fixture
def plan(cli, box):
    return lambda *words: cli("plan", *words, "--inbox", box.path, "--json")[1]


def as_file(box, cdm):
    return made.written(box.folder / "files", cdm)[0]


@pytest.mark.parametrize(("originator", "is_named"), [("OTHER", True), ("MAKER", False)])
def test_an_older_alternative_solution_at_act_is_named_and_a_superseded_cdm_is_not(box, plan, originator, is_named):
    box.add(made.message(radial_m=ACT, issued_h=-26, originator=originator))
    out = plan(as_file(box, made.message(radial_m=CLEAR)))
    assert out["status"] == "no_action" and ("inbox_has_later" in codes(out, "caution")) is is_named


@pytest.mark.parametrize(
    ("change", "is_named"), [({"least_hbr_m": 500}, True), ({"act_pc": 1e-6}, True), ({"mass_kg": 90}, False)]
)
def test_a_project_is_told_of_a_profile_that_has_become_stricter(box, plan, change, is_named):
    box.profile(mass_kg=300)
    plan(as_file(box, made.message(radial_m=CLEAR)), "--save", saved := box.folder / "saved.debris")
    box.profile(**change)
    assert ("profile_is_stricter" in codes(plan(saved), "caution")) is is_named


def test_a_project_is_told_of_an_event_that_its_decided_burn_puts_at_act(box, cli, plan):
    cdm, saved = this_week(made.message(issued_h=-60)), box.folder / "saved.debris"
    box.add(cdm)
    plan(as_file(box, cdm), "--save", saved)
    cli("inbox", "decide", 1, "burn-planned", "--plan", saved, "--inbox", box.path)
    burns = [burn.but(start=burn.start - (cdm.tca - made.TCA)) for burn in load_project(saved).result.burns]
    box.add(this_week(made.message(3, 5.0, issued_h=-59, aimed_at=burns), cdm.tca))
    assert any("At act: OBJ-3" in caution for caution in plan(saved)["cautions"])


@pytest.mark.parametrize(("late_s", "scale", "disagrees"), [(0, 1.0, False), (0, 2.0, True), (90, 1.0, True)])
def test_an_opms_copy_of_a_decided_burn_counts_once_and_any_difference_is_named(
    box, plan, short_flights, late_s, scale, disagrees
):
    box.add(made.message())
    (burn,) = box.plan_burn(-20).burns
    lines = [
        f"MAN_EPOCH_IGNITION = {burn.start + timedelta(seconds=late_s):%FT%T}",
        "MAN_DURATION = 1",
        "MAN_DELTA_MASS = -0.001",
        "MAN_REF_FRAME = RTN",
    ]
    lines += [f"MAN_DV_{axis} = {scale * dv_m_s / 1e3:.12f}" for axis, dv_m_s in enumerate(burn.dv_rtn_m_s, 1)]
    text = ephemerides.opm(dop853(made.SATELLITE, 0, -12 * 3600), f"{made.hours(-12):%FT%T}", *lines)
    out = plan(as_file(box, made.message(3, 9.0, CLEAR, -19)), ephemerides.written(box.folder / "own.opm", text))
    assert [counted["dv_rtn_m_s"] for counted in out["burns"] if counted["role"] == "flown"] == [list(burn.dv_rtn_m_s)]
    assert ("burn_records_disagree" in codes(out, "caution")) is disagrees


def test_an_export_that_counts_on_a_planned_burn_is_a_candidate(box, cli, plan):
    box.add(made.message())
    burns, saved = box.plan_burn(-20).burns, box.folder / "saved.debris"
    out = plan(as_file(box, made.message(3, 9.0, 5000.0, -19, aimed_at=burns)), "--save", saved)
    assert [burn["role"] for burn in out["burns"]] == ["flown"]
    assert cli("ephemeris", saved, "--days", 1, "--save", box.folder / "out.oem", "--json")[1]["candidate"]


def test_a_screening_with_nothing_near_the_unburned_orbit_still_screens_the_burned_one(box, cli, plan):
    box.add(made.message())
    saved, as_of = box.folder / "saved.debris", ("--as-of", made.hours(-1), "--inbox", box.path)
    plan(as_file(box, made.message()), "--burn", "3h,0,-200,0", "--save", saved)
    assert cli("inbox", "decide", 1, "burn-flown", "--plan", saved, *as_of)[0] == 0
    state = Sgp4Orbit(made.SATELLITE_SET, made.hours(-3)).at(np.zeros(1))[0]
    coast, burned = (dop853(state, 0, 13 * 3600, burns) for burns in ((), [(0, 5.0, (0, -0.2, 0))]))
    threat = made.crossing_set(3, 10, rtn(coast) @ (burned - coast)[:3])
    catalogue = made.omm_file(
        box.folder / "sets.json", made.SATELLITE_SET, threat, replace(threat, id="4", mean_motion_rev_day=12)
    )
    out = plan(catalogue, "--primary", 1, "--whole-catalogue", "--days", 2)
    assert [burn["role"] for burn in out["burns"]] == ["flown", "avoid"]


def test_a_burn_that_was_already_executed_can_be_evaluated_saved_and_recorded(box, cli, plan):
    cdm, saved = this_week(made.message(), datetime.now(UTC) + timedelta(hours=3)), box.folder / "saved.debris"
    box.add(cdm)
    assert plan(as_file(box, cdm), "--burn", "5h,0,30,0", "--save", saved)["status"] == "safe"
    assert cli("inbox", "decide", 1, "burn-flown", "--plan", saved, "--inbox", box.path)[0] == 0


def test_a_quiet_screening_of_two_objects_is_quiet_when_it_is_reopened(box, plan):
    box.profile("9", mass_kg=1)
    pair = made.omm_file(box.folder / "sets.json", made.SATELLITE_SET, made.crossing_set(2, 3, (900.0, 0.0, 0.0)))
    first = plan(pair, "--primary", 1, "--whole-catalogue", "--days", 2, "--save", saved := box.folder / "saved.debris")
    assert first["catalogue"]["conjunctions"] and not first["conjunctions"] and plan(saved) == first


def test_an_export_names_a_burn_that_the_inbox_has_decided_on_or_called_off_since_its_plan(box, cli, plan):
    def export_cautions(saved):
        out = cli("ephemeris", saved, "--days", 1, "--save", box.folder / "out.oem", "--inbox", box.path, "--json")[1]
        return {code for code in codes(out, "caution") if code.endswith("_burn")}

    box.add(made.message())
    plan(as_file(box, made.message(3, 9.0, CLEAR)), "--save", quiet := box.folder / "quiet.debris")
    plan(as_file(box, made.message()), "--save", burning := box.folder / "burning.debris")
    assert export_cautions(quiet) == export_cautions(burning) == set()
    box.decide(-20, "burn_planned", result=load_project(burning).result)
    assert export_cautions(quiet) == {"export_known_burn"} and export_cautions(burning) == set()
    plan(as_file(box, made.message(3, 9.0, CLEAR)), "--save", counting := box.folder / "counting.debris")
    assert export_cautions(counting) == set()
    box.decide(-19, "watch")
    assert export_cautions(quiet) == set() and export_cautions(counting) == {"export_cancelled_burn"}


def test_a_screening_and_an_assessment_name_a_satellite_whose_decided_burn_their_figures_leave_out(box, cli):
    box.add(made.message())
    pair = made.omm_file(box.folder / "sets.json", made.SATELLITE_SET, made.crossing_set(3, 9, (900.0, 0.0, 0.0)))
    later = [as_file(box, made.message(number, 9.0, CLEAR)) for number in (3, 4)]
    commands = [("screen", pair, "--primary", number, "--days", 2) for number in (1, 3)] + [("assess", *later)]

    def are_cautioned():
        outputs = (cli(*command, "--inbox", box.path, "--json")[1] for command in commands)
        return ["table_without_burns" in codes(out, "caution") for out in outputs]

    assert are_cautioned() == [False] * 3
    box.plan_burn(-20)
    assert are_cautioned() == [True] * 3
