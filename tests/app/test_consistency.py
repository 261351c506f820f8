"""The reference inputs that once got a wrong verdict between two features. Each row's right result is the data's."""

import re
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from debrisgui.analysis import finish, plan, select
from debrisgui.app.application import Application
from debrisgui.common.times import parse_utc
from debrisgui.domain.search import Search
from debrisgui.formats import read_files
from tests.support import codes, dop853
from tests.weeks import CATALOGUE

WEEK = "--primary", "32062", "--whole-catalogue", "--start", "2023-09-05"
CHRISTMAS = "--as-of", "2024-12-25T12:00"


@pytest.fixture
def data(reference):
    return reference / "consistency"


@pytest.fixture
def npp(reference):
    return next((reference / "cara").glob("000037849*"))


def is_planned_for_or_named(out, object_id):
    planned = {row["before"]["secondary"]["id"] for row in out["conjunctions"]}
    return object_id in planned or any(object_id in caution for caution in out["cautions"])


def listed(cli, *as_of):
    return cli("inbox", "list", *(as_of or CHRISTMAS), "--json")[1]["events"]


def test_a_cdm_of_next_week_does_not_move_the_screening_span(cli, data):
    out = cli("plan", data / "clear_in_9_days.cdm", data / "near_32062.3le", *WEEK, "--json")[1]
    assert is_planned_for_or_named(out, "38793") and out["catalogue"]["start"].startswith("2023-09-05")


def test_the_inboxs_event_is_not_hidden_by_a_quiet_screening(cli, data):
    cli("inbox", "add", data / "act_32062.cdm")
    assert is_planned_for_or_named(cli("plan", data / "near_32062.3le", *WEEK, "--days", "2", "--json")[1], "22222")


@pytest.mark.slow
def test_an_infeasible_plan_does_not_settle_an_event(cli, data, tmp_path):
    cdm, saved, as_of = data / "cbers_38793.cdm", tmp_path / "plan.debris", ("--as-of", "2023-09-05T12:00")
    options = "--whole-catalogue", "--start", "2023-09-05", "--set", "max_delta_v_m_s=0.726", "--save", saved
    assert cli("plan", cdm, CATALOGUE, *options, "--json")[1]["status"] == "infeasible"
    cli("inbox", "add", cdm)
    assert cli("inbox", "decide", "1", "burn-planned", "--plan", saved, *as_of)[0] == 0
    assert listed(cli, *as_of)[0]["needs_action"]


def test_the_api_says_that_the_catalogue_was_not_checked_as_the_command_does(cli, data):
    files = data / "cbers_38793.cdm", data / "near_32062.3le"
    result, out = finish(plan(select(read_files(files)))), cli("plan", *files, "--json")[1]
    assert "catalogue_unchecked" in codes(result, "caution") and list(result.cautions) == out["cautions"]
    assert {"name": "catalogue", "outcome": "not_run"} in out["checks"]


def test_a_plan_holds_together_with_the_burn_of_a_loaded_opm(cli, data, npp):
    out = cli("plan", npp, data / "npp_planned_burn.opm", "--json")[1]
    (cdm,), after = read_files([npp]).conjunctions, out["conjunctions"][0]["after"]
    burns = [
        ((parse_utc(b["start"]) - cdm.tca).total_seconds(), b["duration_s"], b["dv_rtn_m_s"]) for b in out["burns"]
    ]
    assert out["status"] == "safe" and any(dv[1] == pytest.approx(0.01, abs=1e-5) for _, _, dv in burns)
    start_s = min(burn[0] for burn in burns)
    offset = dop853(dop853(cdm.primary.state, 0, start_s), start_s, 0, sorted(burns)) - cdm.secondary.state
    miss_m = np.linalg.norm(np.cross(offset[:3], offset[3:])) / np.linalg.norm(offset[3:])
    assert miss_m == pytest.approx(after["miss_m"], rel=0.02) and miss_m > 300


def test_a_profile_of_either_object_gives_its_radius(cli, data):
    cdm = data / "two_own_satellites.cdm"
    cli("inbox", "add", cdm)
    for satellite_id, setting in (("40002", "least_hbr_m=60"), ("40001", "mass_kg=300")):
        cli("inbox", "profile", satellite_id, "--set", setting)
        for row in (listed(cli)[0], cli("assess", cdm, "--json")[1]["conjunctions"][0]):
            assert (row["level"], row["pc"]) == ("act", pytest.approx(4.9e-4, rel=0.02))


def test_an_update_that_omits_the_radius_keeps_the_earlier_one(cli, data):
    files = data / "radius_70m.cdm", data / "radius_omitted_update.cdm"
    cli("inbox", "add", *files)
    (latest,) = (row for row in cli("assess", *files, "--json")[1]["conjunctions"] if not row["superseded"])
    assert (latest["level"], latest["hbr_m"], listed(cli)[0]["level"]) == ("act", 70, "act")


def test_a_placeholder_update_leaves_an_event_needing_action(cli, data):
    files = data / "act.cdm", data / "act_placeholder_update.cdm"
    cli("inbox", "add", *files)
    assert listed(cli)[0]["needs_action"] and cli("plan", *files, "--json")[1]["status"] == "safe"


def test_a_zero_covariance_gets_no_plan_and_the_reason(cli, data):
    status, out, error = cli("plan", data / "npp_zero_covariance.cdm", "--json")
    assert (status, out) == (2, "") and "covariance is zero" in error


def test_no_burn_starts_before_now(cli, data, tmp_path):
    now, text = datetime.now(UTC), (data / "act.cdm").read_text()
    for keyword, hours in (("TCA", 1), ("CREATION_DATE", -20)):
        text = re.sub(rf"(?m)^{keyword} = .*", f"{keyword} = {now + timedelta(hours=hours):%Y-%m-%dT%H:%M:%S}", text)
    (path := tmp_path / "soon.cdm").write_text(text)
    starts = [parse_utc(burn["start"]) for burn in cli("plan", path, "--json")[1]["burns"]]
    starts += [burn.start for burn in finish(plan(select(read_files([path])))).burns]
    assert len(starts) >= 2 and min(starts) >= now


def test_the_latest_cdm_governs_though_its_ephemeris_has_a_new_name(cli, data):
    out = cli("plan", data / "renamed_ephemeris", "--json")[1]
    assert (out["status"], [row["before"]["source"][-5:] for row in out["conjunctions"]]) == ("no_action", ["3.cdm"])


def test_an_alarm_that_ends_on_a_new_ephemeris_of_the_users_own_is_a_caution(cli, data):
    out = cli("plan", data / "tracss_candidate", "--hbr", "10", "--prefer", "latest", "--json")[1]
    assert out["status"] == "no_action" and "left_act_on_ephemeris" in codes(out, "caution")


def test_of_a_fragment_and_a_payload_the_payload_maneuvers(cli, data, tmp_path):
    lines = (data / "near_32062.3le").read_text().splitlines()
    tles = {lines[at + 1][2:7]: lines[at : at + 3] for at in range(0, len(lines), 3)}
    (path := tmp_path / "pair.tle").write_text("\n".join([*tles["38793"], *tles["32062"]]))
    out = cli("plan", path, "--start", "2023-09-05", "--json")[1]
    assert out["burns"] and out["conjunctions"][0]["before"]["primary"]["id"] == "32062"


@pytest.mark.slow
def test_each_row_of_a_fleets_table_uses_its_own_profile(cli, reference, tmp_path):
    inbox, search = tmp_path / "inbox.sqlite", Search(parse_utc("2023-09-05"))
    for satellite_id, radius_m in (("37849", 6), ("25544", 60)):
        cli("inbox", "profile", satellite_id, "--set", f"least_hbr_m={radius_m}", "--inbox", inbox)
    application = Application(inbox)
    finish(application.open([CATALOGUE]))
    screening = finish(application.screen(["37849", "25544"], search))
    application.take_screening(screening.conjunctions, screening.findings, None)
    for satellite_id in ("37849", "25544"):
        application.choose([next(row for row in application.table if row.primary.id == satellite_id)])
        rows = [row for row in finish(application.assess(application.table)) if row.conjunction.involves("40354")]
        assert max((row.pc, row.level) for row in rows) == (pytest.approx(3.6e-4, rel=0.03), "act")
