"""Ephemerides as they really come: in parts, revised, beside messages, and back from our own exports."""

import lzma
import re
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from debrisgui.analysis import select
from debrisgui.common.times import parse_utc
from debrisgui.domain import units
from debrisgui.formats import read_files
from tests import made
from tests.ephemerides import (
    STARLINK_START,
    coast,
    loaded,
    oem,
    own_set,
    segment,
    stamp,
    starlink_file,
    starlink_rows,
    starlink_threat,
    written,
)
from tests.support import codes

pytestmark = pytest.mark.usefixtures("reference")
PAIR = ("--primary", "48430", "--secondary", "90001")
TCA = STARLINK_START + timedelta(hours=20)


def part(path, from_h, to_h, created_h=0.0, shift_km=0.0):
    """Some hours of Starlink 48430's states as an OEM, with no date if `created_h` is None."""
    rows = np.arange(round(from_h * 60), round(to_h * 60) + 1)
    states = (starlink_rows()[rows, :6] + [0, 0, shift_km, 0, 0, 0]) * 1e3
    text = oem(segment(60.0 * rows, states, STARLINK_START, OBJECT_ID="48430", OBJECT_NAME="MINE"), created="")
    date = "" if created_h is None else f"CREATION_DATE = {stamp(created_h * 3600, STARLINK_START)}\n"
    return written(path, text.replace("CREATION_DATE = \n", date))


def has_pass(rows, tca=TCA):
    return any(abs(parse_utc(each["tca"]) - tca) < timedelta(seconds=9) and each["miss_m"] < 200 for each in rows)


@pytest.fixture
def sets(tmp_path):
    return made.omm_file(tmp_path / "sets.json", own_set(), starlink_threat())


@pytest.fixture
def threat(tmp_path):
    return made.omm_file(tmp_path / "threat.json", starlink_threat())


@pytest.mark.parametrize("created_h", [0.0, None, 9000.0], ids=["made together", "undated", "made in hindsight"])
def test_a_file_for_each_day_is_screened_and_exported_from_the_first(created_h, threat, cli, tmp_path):
    days = [part(tmp_path / f"{day}.oem", 24 * day, 24 * day + 24, created_h) for day in (2, 0, 1)]
    assert has_pass(cli("screen", *days, threat, "--primary", "48430", "--json")[1]["conjunctions"])
    out = cli("ephemeris", *days, "--days", "3", "--save", tmp_path / "all.oem", "--json")[1]
    assert parse_utc(out["start"]) == STARLINK_START and "export_cut_short" not in codes(out)
    states = loaded(tmp_path / "all.oem").states_at(STARLINK_START, 60.0 * np.arange(4321))
    assert np.abs(states - starlink_rows()[:, :6] * 1e3)[:, :3].max() < 1e-3


@pytest.mark.parametrize(("second_from_h", "has_gap"), [(11.5, False), (13.0, True)])
def test_parts_that_overlap_or_do_not_meet_are_exported_as_they_are(second_from_h, has_gap, cli, tmp_path):
    parts = part(tmp_path / "a.oem", 0, 12), part(tmp_path / "b.oem", second_from_h, 24)
    out = cli("ephemeris", *parts, "--days", "1", "--save", tmp_path / "all.oem", "--json")[1]
    errors_m = loaded(tmp_path / "all.oem").states_at(STARLINK_START, 60.0 * np.arange(1441))[:, :3]
    errors_m -= starlink_rows()[:1441, :3] * 1e3
    assert np.nanmax(np.abs(errors_m)) < 1e-3 and np.isnan(errors_m[:, 0]).sum() == 59 * has_gap
    assert ("export_cut_short" in codes(out)) == has_gap


def test_a_daily_reissue_starts_the_search_when_it_was_made(threat, cli, tmp_path):
    first = part(tmp_path / "first.oem", 0, 48)
    for created_h, is_ahead in ((10, True), (30, False)):
        second = part(tmp_path / "second.oem", 30, 72, created_h)
        out = cli("screen", first, second, threat, "--primary", "48430", "--json")[1]
        assert has_pass(out["conjunctions"]) == is_ahead


@pytest.mark.parametrize("created_h", [0.0, None])
def test_an_ephemeris_that_starts_late_leaves_the_time_before_it_to_the_element_set(created_h, sets, cli, tmp_path):
    alone = cli("screen", sets, "--primary", "48430", "--json")[1]["conjunctions"]
    beside = cli("screen", sets, part(tmp_path / "late.oem", 40, 72, created_h), "--primary", "48430", "--json")[1]
    assert alone[0]["tca"] in [each["tca"] for each in beside["conjunctions"]]
    assert abs(parse_utc(alone[0]["tca"]) - TCA) < timedelta(hours=2)


def test_of_an_ephemeris_and_a_set_the_first_is_the_satellite_unless_it_is_debris(threat, cli, tmp_path):
    station = made.omm_file(tmp_path / "station.json", replace(starlink_threat(), name="STATION"))
    for files, expected in (
        ((starlink_file(), station), "48430"),
        ((station, starlink_file()), "90001"),
        ((threat, starlink_file()), "48430"),
    ):
        for command in ("assess", "screen"):
            assert cli(command, *files, "--json")[1]["conjunctions"][0]["primary"]["id"] == expected


def test_a_revision_with_the_same_dates_is_news_to_a_saved_plan(threat, cli, tmp_path):
    saved, first = tmp_path / "plan.debris", part(tmp_path / "first.oem", 0, 72, shift_km=3.0)
    cli("plan", first, threat, *PAIR, "--save", saved)
    revised = part(tmp_path / "revised.oem", 0, 72, created_h=0.1)
    assert has_pass(cli("assess", saved, revised, "--json")[1]["conjunctions"])


def test_a_next_part_that_joins_a_saved_plan_is_searched(cli, tmp_path):
    threats = made.omm_file(tmp_path / "threats.json", starlink_threat(), starlink_threat(50.0, number=90002))
    saved, later = tmp_path / "plan.debris", part(tmp_path / "later.oem", 10, 72)
    cli("plan", part(tmp_path / "first.oem", 0, 10), threats, *PAIR, "--save", saved)
    out = cli("plan", saved, later, "--json")[1]
    assert has_pass([each["before"] for each in out["conjunctions"]])
    assert codes(out, "caution") == ["catalogue_unchecked", "span_not_screened"]
    others = select(read_files([saved, later, threats])).others
    assert any(each.secondary.id == "90002" and each.miss_m < 200 for each in others)


@pytest.mark.parametrize("kind", ["oem", "itc", "ocm"])
@pytest.mark.slow
def test_an_operational_export_is_known_to_hold_its_burns(kind, sets, cli, tmp_path):
    saved, sent = tmp_path / "plan.debris", tmp_path / f"sent.{kind}"
    first = cli("plan", starlink_file(), sets, *PAIR, "--save", saved, "--json")[1]
    cli("ephemeris", saved, "--operational", "--save", sent)
    assert "ephemeris_holds_burns" in codes(cli("screen", sent, sets, "--primary", "48430", "--json")[1], "caution")
    newer = f"DATA_DATE={stamp(3600, STARLINK_START)}Z"  # as if from an OPM of an hour later, with the same burn
    written(sent, re.sub(r"DATA_DATE=\S+", newer, sent.read_text()))
    again = cli("ephemeris", saved, sent, "--operational", "--preset", "spacex", "--save", tmp_path, "--json")[1]
    assert again["burns"] == 0 and f"_mnvr{len(first['burns']):02}_" in again["file"]
    at_tca = [read_files([each]).ephemerides[0].states_at(TCA, np.zeros(1)) for each in (sent, again["file"])]
    assert np.abs(at_tca[0] - at_tca[1]).max() < 0.01
    later = cli("plan", saved, sent, "--replan", f"{TCA - timedelta(minutes=5):%FT%T}", "--json")[1]
    assert (
        later["status"] == "no_action" and "flown_included" in codes(later) and "flown_either_way" not in codes(later)
    )


@pytest.mark.slow
def test_an_operational_export_beside_its_project_leaves_the_burns_to_the_project(threat, cli, tmp_path):
    saved, revised, sent = tmp_path / "plan.debris", tmp_path / "revised.debris", tmp_path / "sent.oem"
    cli("plan", starlink_file(), threat, "--save", saved)
    cli("ephemeris", saved, "--operational", "--save", sent)
    for asked in (("--replan", "2023-01-30T05:00", "--includes-burn", "not-flown"), ("--set", "epsilon=0.002")):
        alone, beside = (cli("plan", saved, *more, *asked, "--json")[1] for more in ([], [sent]))
        assert beside["burns"] == alone["burns"] != [] and "candidate_set_aside" in codes(beside)
    cli("plan", starlink_file(), threat, "--set", "burn_at=3h", "--save", revised)
    out = cli("ephemeris", revised, sent, "--save", tmp_path / "next.oem", "--json")[1]
    assert "other_burns_set_aside" in codes(out, "caution") and len(loaded(tmp_path / "next.oem").burns) == 1


def test_a_project_that_is_made_on_an_export_keeps_its_date_and_its_burns(threat, cli, tmp_path):
    saved, sent, again = tmp_path / "plan.debris", tmp_path / "sent.oem", tmp_path / "again.oem"
    cli("plan", starlink_file(), threat, "--save", saved)
    cli("ephemeris", saved, "--operational", "--save", sent)
    cli("plan", sent, threat, "--set", "epsilon=0.002", "--save", saved)
    cli("ephemeris", saved, "--operational", "--save", again)
    assert loaded(again).made == loaded(starlink_file()).created and len(loaded(again).burns) == 2
    assert has_pass(cli("assess", saved, part(tmp_path / "reissue.oem", 10, 72, 10), "--json")[1]["conjunctions"])


@pytest.mark.parametrize("at_h", [20.0, 40.0, 60.0])
def test_a_plan_on_any_days_file_is_exported_with_every_day(at_h, cli, tmp_path):
    days = [part(tmp_path / f"{day}.oem", 24 * day, 24 * day + 24) for day in range(3)]
    cli("plan", *days, made.omm_file(tmp_path / "threat.json", starlink_threat(at_h)), "--save", tmp_path / "p.debris")
    assert cli("ephemeris", tmp_path / "p.debris", "--save", tmp_path / "all.oem", "--json")[1]["burns"]
    assert np.isfinite(loaded(tmp_path / "all.oem").states_at(STARLINK_START, 60.0 * np.arange(4319))).all()


def test_an_operators_ephemeris_that_has_the_burn_in_it_is_not_given_it_again(sets, cli, tmp_path):
    saved, sent = tmp_path / "plan.debris", tmp_path / "sent.oem"
    cli("plan", starlink_file(), sets, *PAIR, "--save", saved)
    cli("ephemeris", saved, "--operational", "--save", sent)
    theirs = written(tmp_path / "theirs.oem", sent.read_text().replace("DEBRISGUI", "OPERATOR"))
    status, _, err = cli("ephemeris", saved, theirs, "--save", tmp_path / "twice.oem")
    assert status == 2 and "count twice" in err and not (tmp_path / "twice.oem").exists()
    assert "burn_in_ephemeris" in codes(cli("plan", saved, theirs, "--json")[1], "caution")

    cli("plan", saved, theirs, "--replan", f"{TCA - timedelta(minutes=5):%FT%T}", "--save", saved)
    status, _, err = cli("ephemeris", saved, "--save", tmp_path / "doubt.oem")
    assert status == 2 and "flown_in_source" in err
    assert cli("ephemeris", saved, "--set", "flown_in_source=yes", "--save", tmp_path, "--json")[1]["burns"] == 0


@pytest.mark.parametrize("kind", ["oem", "itc"])
def test_an_export_of_an_element_set_outranks_no_better_data(kind, sets, cli, tmp_path):
    copy = tmp_path / f"copy.{kind}"
    cli("ephemeris", sets, "--primary", "48430", "--days", "2", "--save", copy)
    assert read_files([copy, starlink_file()]).objects["48430"] == read_files([starlink_file()]).objects["48430"]
    newer = made.omm_file(tmp_path / "newer.json", replace(own_set(), epoch=own_set().epoch + timedelta(hours=1)))
    out = cli("screen", copy, sets, newer, "--primary", "48430", "--json")[1]
    assert "ephemeris_superseded" in codes(out) and "ephemeris_used" not in codes(out)
    again = cli("ephemeris", copy, "--days", "1", "--save", tmp_path / "again.oem", "--json")[1]
    assert "too_poor_to_submit" in codes(again, "caution")


def test_an_export_keeps_its_sources_date_so_that_a_later_ephemeris_outranks_it(cli, tmp_path):
    cli("ephemeris", part(tmp_path / "first.oem", 0, 12), "--save", tmp_path / "copy.oem")
    later = part(tmp_path / "later.oem", 1, 12, created_h=1.0)
    assert read_files([tmp_path / "copy.oem", later]).objects["48430"].file_name == "later.oem"


@pytest.mark.parametrize(("shift_m", "code"), [(5.0, "message_keeps_states"), (3000.0, "message_disagrees")])
def test_a_message_is_compared_with_an_ephemeris_beside_it(shift_m, code, cli, tmp_path):
    message, times_s = made.message(), 60.0 * np.arange(30)
    states = coast(times_s, message.primary.state + shift_m * np.eye(6)[2])
    own = written(tmp_path / "own.oem", oem(segment(times_s, states, message.tca, OBJECT_ID=message.primary.id)))
    out = cli("plan", *made.written(tmp_path, message), own, "--json")[1]
    (found,) = (each for each in out["findings"] if each["code"].startswith("message_"))
    assert found["code"] == code and units.length(shift_m) in found["text"]


def test_a_near_pass_in_a_gap_is_a_caution(threat, cli, tmp_path):
    parts = part(tmp_path / "a.oem", 0, 19.8), part(tmp_path / "b.oem", 20.2, 21.5)
    out = cli("plan", *parts, threat, *PAIR, "--start", "2023-01-30T07:40", "--json")[1]
    assert {"unscreened_pass", "span_not_screened"} <= set(codes(out, "caution"))


def test_no_input_is_written_over_and_no_name_misleads(cli, tmp_path):
    text = lzma.decompress(starlink_file().read_bytes()).decode()
    own = written(tmp_path / "48430 mine.txt", text)
    for target, cause in (
        (own, "one of the inputs"),
        (tmp_path / "a.xml", "not as XML"),
        (f"{tmp_path}/no/", "folder"),
    ):
        status, _, err = cli("ephemeris", tmp_path, "--days", "0.1", "--save", target)
        assert status == 2 and cause in err
    assert list(tmp_path.iterdir()) == [own] and own.read_text() == text
