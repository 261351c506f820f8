"""Tables of radii and SATCAT: how they are read and kept, and the radius that each conjunction gets."""

import csv
import json
import lzma
import math

import numpy as np
import pytest

from debrisgui.analysis import InputError, Scenario, assess, finish
from debrisgui.domain.radii import CLASS_RADII_M
from debrisgui.formats import read_files
from debrisgui.formats.kept_facts import kept_facts, kept_path
from tests import made
from tests.inboxes import Box
from tests.support import codes
from tests.weeks import catalogue

RADII = "ObjectID,HBR,HBRSigma,HBRSource,Mass\n1,3.0,0.3,Measured,500\n2,0.5,0.4,Measured,1\n3,,0,DISCOS DB,\n"
CELESTRAK = [
    {"OBJECT_NAME": "A", "OBJECT_ID": "1990-001A", "NORAD_CAT_ID": 1, "OBJECT_TYPE": "PAY", "OPS_STATUS_CODE": "+"},
    {"OBJECT_NAME": "B", "OBJECT_ID": "1990-002A", "NORAD_CAT_ID": 2, "OBJECT_TYPE": "PAY", "OPS_STATUS_CODE": "-"},
    {"OBJECT_NAME": "C", "OBJECT_ID": "2023-003B", "NORAD_CAT_ID": 3, "OBJECT_TYPE": "R/B", "OPS_STATUS_CODE": ""},
]
SPACE_TRACK = [
    {"INTLDES": "1990-001A", "NORAD_CAT_ID": "1", "OBJECT_TYPE": "PAYLOAD", "SATNAME": "A", "RCS_SIZE": None},
    {"INTLDES": "1990-002C", "NORAD_CAT_ID": "2", "OBJECT_TYPE": "DEBRIS", "SATNAME": "B", "RCS_SIZE": "SMALL"},
    {"INTLDES": "1990-003B", "NORAD_CAT_ID": "3", "OBJECT_TYPE": "ROCKET BODY", "SATNAME": "C", "RCS_SIZE": "LARGE"},
]


def as_csv(records):
    return "\n".join(",".join(str(cell or "") for cell in row) for row in (records[0], *map(dict.values, records)))


@pytest.fixture
def saved(tmp_path):
    def save(text, name="table.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


@pytest.fixture
def unsized(saved):
    """A CDM that gives no radius, with an other object of some name."""

    def make(name="OBJ-2", debris=2):
        cdm = made.message(debris)
        text = made.cdm_texts(cdm.but(secondary=cdm.secondary.but(name=name)))["kvn"]
        return saved(text.replace("COMMENT HBR = 10.0\n", ""), f"{debris}.cdm")

    return make


def assessed(cli, *words):
    (row,) = cli("assess", *words, "--json")[1]["conjunctions"]
    return row


@pytest.mark.parametrize("write", [as_csv, json.dumps])
def test_satcat_is_read_as_either_service_gives_it(saved, write):
    for records, expected in (
        (CELESTRAK, ["working", "dead", "rocket body"]),
        (SPACE_TRACK, ["", "debris", "rocket body"]),
    ):
        assert [facts.status for facts in read_files(saved(write(records))).facts.values()] == expected


def test_the_real_tables_are_read_and_the_class_figures_are_fitted_to_them(reference):
    facts = read_files(reference / "objects" / "satcat_rows.csv").facts
    assert [facts[key].status for key in ("5", "12", "29", "51")] == ["", "rocket body", "dead", "debris"]
    (path,) = (reference / "objects").glob("*.xz")
    with lzma.open(path, "rt") as file:
        listed = [row for row in csv.DictReader(file) if row["HBR"]]
    facts = read_files(path).facts
    assert {key: each.radius_m for key, each in facts.items()} == {row["ObjectID"]: float(row["HBR"]) for row in listed}
    names = {key: sets[0].name for key, sets in catalogue().by_id.items()}

    def radii_m(word):
        return [each.radius_m for key, each in facts.items() if word in names.get(key, "").split()]

    assert np.mean(np.array(radii_m("DEB")) <= CLASS_RADII_M["fragment"]) == pytest.approx(0.99, abs=0.003)
    assert max(radii_m("R/B") + radii_m("AKM")) == CLASS_RADII_M["rocket body"]


@pytest.mark.parametrize("radius", ["-1", "0", "5000", "big", "inf"])
def test_an_absurd_radius_is_refused_by_its_row(saved, radius):
    library = read_files(saved(RADII.replace("0.5,", f"{radius},")))
    assert list(library.facts) == ["1"]
    assert any("line 3" in text and "HBR" in text and "skipped" in text for text in library.warnings)


def test_a_table_with_nothing_to_use_is_refused(saved):
    with pytest.raises(InputError, match="gives no radius"):
        read_files(saved("ObjectID,HBR\n3,\n"))


def test_radii_are_combined_as_nasa_does_and_kept_for_the_next_command(cli, saved, unsized):
    assert assessed(cli, unsized())["hbr_m"] == 20
    first = assessed(cli, unsized(), saved(RADII))
    assert first["hbr_m"] == pytest.approx(math.sqrt(3.5**2 + 0.3**2 + 0.4**2))
    assert "table of radii" in first["hbr_source"] and assessed(cli, unsized()) == first


def test_the_user_outranks_a_table_and_a_cdms_sum_is_only_raised(cli, saved, unsized, tmp_path):
    table, (stated,) = saved(RADII), made.written(tmp_path / "stated", made.message())
    own = assessed(cli, unsized(), table, "--set", "spacecraft.radius_m=1")
    assert own["hbr_m"] == pytest.approx(math.hypot(1.5, 0.4)) and "set by you" in own["hbr_source"]
    radii_m = [assessed(cli, stated, "--set", f"spacecraft.radius_m={own_m}")["hbr_m"] for own_m in (1, 30)]
    assert radii_m == [10, pytest.approx(math.hypot(30.5, 0.4))]


@pytest.mark.parametrize(
    ("name", "radius_m", "note"),
    [
        ("FENGYUN 1C DEB", 2 + 1.1, "class_radius"),
        ("SL-16 R/B", 2 + 8, "class_radius"),
        ("DELTA 2 DEB (TANK)", 2 + 8, "class_radius"),
        ("STARLINK-1", 20, "default_radius"),
        ("UNKNOWN", 20, "default_radius"),
    ],
)
def test_an_object_that_the_table_lacks_falls_back_to_its_class(cli, saved, unsized, name, radius_m, note):
    row = assessed(cli, unsized(name, 3), saved(RADII), "--set", "spacecraft.radius_m=2")
    assert row["hbr_m"] == pytest.approx(radius_m) and note in codes(row, "note")


def test_a_fragments_size_is_not_given_to_a_satellite_that_shares_its_number(cli, saved, unsized):
    table = saved("ObjectID,HBR,HBRSigma,HBRSource\n1,0.05,0.01,SFK RCS Estimate\n2,0.1,0.01,SFK RCS Estimate\n")
    assert assessed(cli, unsized("FENGYUN 1C DEB"), table)["hbr_m"] == 20


def test_the_inbox_takes_up_a_table_that_is_loaded_later(saved, unsized, tmp_path):
    box = Box(tmp_path)
    box.add(unsized())
    before = box.entry(-10).summary.pc
    box.add(saved(RADII))
    cdm = made.message().but(hbr_m=math.sqrt(3.5**2 + 0.3**2 + 0.4**2))
    assert box.entry(-10).summary.pc == pytest.approx(finish(assess(Scenario(conjunctions=(cdm,))))[0].pc) != before


def test_a_damaged_store_is_a_caution_and_loading_a_table_mends_it(cli, saved, unsized):
    assessed(cli, unsized(), saved(RADII))
    kept_path().write_text("{")
    assert "kept_tables_damaged" in codes(cli("plan", unsized(), "--json")[1], "caution")
    assert "kept_tables_damaged" not in codes(cli("plan", unsized(), saved(RADII), "--json")[1])


def test_fetch_gets_satcat_once_a_day_and_keeps_it_through_a_bad_answer(cli, celestrak):
    celestrak.answer = 200, "<html>Maintenance</html>"
    assert cli("fetch", "--satcat")[0] and not kept_facts()
    celestrak.answer = 200, as_csv(CELESTRAK)
    assert [cli("fetch", "--satcat")[0] for _ in range(2)] == [0, 0]
    assert celestrak.requests == ["/pub/satcat.csv"] * 2 and kept_facts()["2"].status == "dead"


STATION = "ObjectID,HBR\n1,60\n2,0.5\n"


@pytest.mark.parametrize(
    "lines",
    [
        ("COMMENT Exclusion Volume Radius = 5 [m]", "COMMENT Exclusion Volume Radius = 1 [m]"),
        ("", "HBR = 0.5 [m]"),
        ("AREA_PC = 1400 [m**2]", "AREA_PC = 2 [m**2]"),
    ],
)
def test_a_table_raises_a_radius_that_only_stands_in_for_the_real_one(cli, saved, unsized, lines):
    text = unsized().read_text()
    for number, line in enumerate(lines, 1):
        text = text.replace(f"OBJECT_NAME = OBJ-{number}\n", f"OBJECT_NAME = OBJ-{number}\n{line}\n")
    assert assessed(cli, saved(text, "a.cdm"))["hbr_m"] < 25
    assert assessed(cli, saved(text, "a.cdm"), saved(STATION))["hbr_m"] == pytest.approx(60.5)


def test_a_least_radius_never_lowers_a_known_size(cli, saved, unsized):
    assert assessed(cli, unsized(), "--set", "least_hbr_m=3")["hbr_m"] == 3
    assert assessed(cli, unsized(), "--set", "least_hbr_m=3", "--set", "radius_m=3")["hbr_m"] == 20
    assert assessed(cli, unsized(), saved("ObjectID,HBR\n2,60\n"), "--set", "least_hbr_m=3")["hbr_m"] == 63


def test_a_project_gains_a_radius_that_is_kept_later(cli, saved, unsized, tmp_path):
    cli("plan", unsized(), "--save", project := tmp_path / "old.debris")
    assessed(cli, unsized(), saved(STATION))
    assert assessed(cli, project)["hbr_m"] == pytest.approx(60.5)


@pytest.mark.parametrize(("designator", "radius_m"), [("90001A", 60.5), ("1990-001-A", 60.5), ("1991-001A", 20)])
def test_an_entry_is_matched_by_its_designator_however_that_is_written(cli, saved, unsized, designator, radius_m):
    text = unsized().read_text().replace("= OBJ-1\n", f"= OBJ-1\nINTERNATIONAL_DESIGNATOR = {designator}\n")
    files = saved(text, "a.cdm"), saved(STATION), saved(as_csv(CELESTRAK), "satcat.csv")
    assert assessed(cli, *files)["hbr_m"] == pytest.approx(radius_m)


def test_of_two_rows_the_larger_radius_counts_and_the_inbox_says_what_it_kept(cli, saved):
    status, text, _ = cli("inbox", "add", saved(STATION + "1,5\n"))
    assert status == 0 and "2 objects is kept" in text and kept_facts()["1"].radius_m == 60


@pytest.mark.parametrize("table", [STATION, "ObjectID,HBR\n1,19\n2,19\n"])
@pytest.mark.parametrize("least_m", [5, 11])
def test_a_stated_radius_far_under_a_tables_is_used_with_a_caution(cli, saved, tmp_path, table, least_m):
    files = *made.written(tmp_path / "stated", made.message()), saved(table)
    row = assessed(cli, *files, "--set", f"least_hbr_m={least_m}")
    assert row["hbr_m"] == max(10, least_m) and "doubtful_radius" in codes(row, "caution")


def test_nasas_table_casts_no_doubt_on_nasas_own_cdms(cli, reference):
    files = *(reference / "cara").glob("*.cdm"), *(reference / "objects").glob("*.xz")
    found = cli("assess", *files, "--json")[1]["conjunctions"]
    assert len(found) == 27 and not any("doubtful_radius" in codes(row) for row in found)
