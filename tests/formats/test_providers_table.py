"""Each row of the reference data's providers/ table."""

import pytest

from debrisgui.common.times import parse_utc
from debrisgui.formats import read_files
from tests.support import codes


@pytest.fixture
def folder(reference):
    return reference / "providers"


@pytest.fixture
def assessed(cli, folder):
    def run(*names):
        status, out, err = cli("assess", "--json", *(folder / name for name in names))
        assert status == 0, err
        return out

    return run


def seconds_from(row, time):
    return abs((parse_utc(row["tca"]) - parse_utc(time)).total_seconds())


def test_an_epoch_days_ahead_does_not_move_the_window(cli, folder):
    rows = cli("screen", folder / "tle_future_epoch.3le", "--primary", "39634", "--json")[1]["conjunctions"]
    (row,) = (each for each in rows if seconds_from(each, "2023-09-06T16:47:49.86") < 0.01)
    assert row["miss_m"] == pytest.approx(2590, abs=1)


def test_a_long_exponent_of_the_drag_term(folder):
    assert read_files([folder / "tle_long_bstar_exponent.tle"]).element_sets[0].bstar_per_radius == 0.87e-10


def test_tle_lines_in_a_table(assessed, folder):
    assert list(read_files([folder / "tle_lines_in_table.csv"]).ids_by_label) == ["IRAS (13777)", "GGSE-4 (2828)"]
    row = min(assessed("tle_lines_in_table.csv")["conjunctions"], key=lambda each: each["miss_m"])
    assert seconds_from(row, "2020-01-29T23:39:35.7") < 0.05 and row["miss_m"] == pytest.approx(69, abs=0.5)


def test_leolabs_ids_time_and_radii(assessed, folder):
    (read,) = read_files([folder / "cdm_leolabs_cryosat2.json"]).conjunctions
    assert (read.primary.id, read.tca.second, read.tca.microsecond) == ("36508", 48, 130573)
    (row,) = assessed("cdm_leolabs_cryosat2.json")["conjunctions"]
    assert row["hbr_m"] == pytest.approx(3.6) and row["pc_2d"] == pytest.approx(4.385e-13, rel=2e-4, abs=0)


@pytest.mark.parametrize("order", [1, -1])
def test_a_message_under_either_id_is_one_event(assessed, order):
    rows = assessed(*["cdm_leolabs_cryosat2.json", "cdm_leolabs_with_norad_ids.json"][::order])["conjunctions"]
    assert sum(not row["superseded"] for row in rows) == 1


def test_an_area_raises_the_default_radius(assessed):
    out = assessed("cdm_caesar_area_pc.xml")
    (row,) = out["conjunctions"]
    assert row["hbr_m"] == pytest.approx(19.8 + 5.7, abs=0.1) and row["pc_2d"] == pytest.approx(1.03e-7, rel=5e-3)
    assert "AREA_PC" in row["hbr_source"] and "area_radius" in codes(out)


def test_the_effective_radius(assessed):
    (row,) = assessed("cdm_effective_hbr.kvn")["conjunctions"]
    assert row["hbr_m"] == 17.3 and row["pc_2d"] == pytest.approx(3.71e-5, rel=2e-3)
    assert "EFFECTIVE_HBR" in row["hbr_source"]


def test_a_radius_for_each_object(assessed):
    (row,) = assessed("cdm_hbr_for_each_object.kvn")["conjunctions"]
    assert row["hbr_m"] == 32 and "2 m + 30 m" in row["hbr_source"]


def test_a_wrapped_cdm(assessed):
    out = assessed("cdm_eusst_wrapped.json")
    (row,) = out["conjunctions"]
    assert row["miss_m"] == pytest.approx(715, abs=1) and row["pc_file"] == 4.835e-5
    assert "records_skipped" not in codes(out)


def test_a_zip_and_a_workbook(folder):
    library = read_files([folder / "cdms.zip", folder / "omm_spreadsheet.xlsx"])
    assert (len(library.conjunctions), list(library.by_id), library.warnings) == (2, ["24920", "27422"], ())


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("tle_sgp4_xp.tle", "column 63 is 4, for SGP4-XP"),
        ("socrates_summary.csv", "is a summary"),
        ("spacetrack_error.json", "server's error: 'You must be logged in to complete this action'"),
    ],
)
def test_what_cannot_be_used_is_named(cli, folder, name, cause):
    status, _, err = cli("assess", folder / name)
    assert status == 2 and cause in err


def test_the_whole_folder_loses_nothing_silently(folder):
    library = read_files([folder])
    named = {each.subject.removeprefix(f"{folder}/") for each in library.findings if each.code == "record_skipped"}
    assert named == {"tle_sgp4_xp.tle", "socrates_summary.csv", "spacetrack_error.json"}
    assert (len(library.conjunctions), len(library.element_sets)) == (8, 8)
