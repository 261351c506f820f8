"""Files as providers serve them."""

import pytest
from sgp4.api import Satrec

from debrisgui.common.errors import InputError
from debrisgui.formats import read_files


@pytest.fixture
def folder(reference):
    return reference / "formats"


@pytest.fixture
def assessed(cli, folder):
    def run(*words):
        status, out, err = cli("assess", "--json", *(folder / word if "_" in word else word for word in words))
        assert status == 0, err
        return out["conjunctions"], " ".join(out["warnings"])

    return run


def test_itrf_matches_orekit_and_the_files_own_pc_is_explained(assessed):
    (row,), warnings = assessed("cdm_spacetrack_itrf_ion_starlink.kvn")
    assert (row["hbr_m"], row["pc_file"]) == (10, 0.004450713)
    assert row["pc_2d"] == pytest.approx(3.4965176e-3, rel=1e-5)
    assert "exclusion volume" in row["hbr_source"] and "square" in warnings


def test_the_later_of_two_updates_stands(assessed):
    rows, _ = assessed("cdm_spacetrack_itrf_yam2.json", "cdm_spacetrack_itrf_yam2.kvn")
    assert [row["superseded"] for row in rows] == [False, True]


def test_the_minimal_message_reads_alike_in_kvn_and_xml(assessed):
    (kvn, xml), warnings = assessed("cdm_ccsds_minimal.kvn", "cdm_ccsds_minimal.xml")
    assert kvn["pc_2d"] == xml["pc_2d"] > 0
    assert "default makes it 20 m" in warnings


def test_a_covariance_is_repaired_with_a_warning(assessed):
    (row,), warnings = assessed("cdm_cara_nonpd.kvn", "--hbr", "20")
    assert row["pc_2d"] < 1e-10 and "repaired" in warnings


def test_a_flaw_in_an_optional_field_is_a_warning(assessed):
    assert "line 40: RESIDUALS_ACCEPTED" in assessed("cdm_cara_broken_unit.kvn")[1]


def test_contradictory_states_are_never_called_safe(assessed, cli, folder):
    assert "contradict MISS_DISTANCE" in assessed("cdm_ccsds_geo.kvn")[1]
    status, _, err = cli("plan", folder / "cdm_ccsds_geo.kvn")
    assert status == 2 and "contradict MISS_DISTANCE" in err


def test_coinciding_states_cannot_be_assessed(assessed):
    (row,), warnings = assessed("cdm_spacetrack_itrf_nil_values.xml")
    assert (row["pc_2d"], row["pc_file"], row["bounds"]["moment"]) == (None, None, None)
    assert "can't be made" in warnings and "coincide" in warnings


def test_a_summary_says_what_to_download(folder):
    with pytest.raises(InputError, match=r"summary.*no states or covariance.*Download"):
        read_files([folder / "cdm_public_summary.csv"])


def test_one_object_from_three_syntaxes(folder):
    csv, json, xml = (
        read_files([folder / f"omm_celestrak_vanguard.{kind}"]).element_sets[0] for kind in ("csv", "json", "xml")
    )
    assert csv.label == json.label == xml.label == "VANGUARD 1 (5)"
    assert csv.satrec().sgp4_tsince(100) == xml.satrec().sgp4_tsince(100)


def test_of_many_sets_the_newest_before_the_start_is_used_and_named(assessed):
    name = "omm_spacetrack_history_iridium33_cosmos2251.csv"
    rows, warnings = assessed(name, "--start", "2009-02-09T12:00Z", "--days", "2")
    assert rows[0]["miss_m"] == pytest.approx(583.9, abs=1)
    assert "2009-02-09T08:46:51.345Z is used" in warnings


@pytest.mark.parametrize(
    ("name", "ids"),
    [
        ("omm_celestrak_sixdigit_derived.csv", ["25544", "20453", "69999", "100000", "100686", "100530", "270354"]),
        ("omm_empty_object_id.xml", ["7646"]),
        ("omm_ccsds_units.xml", ["23581"]),
        ("omm_celestrak_iss.kvn", ["25544"]),
    ],
)
def test_ids_are_intact(folder, name, ids):
    library = read_files([folder / name])
    assert (list(library.by_id), library.warnings) == (ids, ())


def test_an_eighth_eccentricity_digit_is_read_right_with_a_warning(folder):
    library = read_files([folder / "tle_eccentricity_overflow.3le"])
    second = library.element_sets[1]
    assert (second.eccentricity, second.perigee_argument_deg, second.mean_motion_rev_day) == (
        0.00085081,
        331.493,
        15.29053282,
    )
    assert "line 6" in library.warnings[0]


def test_a_whole_catalogue_reads_as_the_sgp4_package_reads_it(reference):
    path = reference / "screening" / "catalog.3le"
    library, lines = read_files([path]), path.read_text().splitlines()
    assert (len(library.element_sets), library.warnings) == (25_587, ())
    for elements, one, two in list(zip(library.element_sets, lines[1::3], lines[2::3], strict=True))[::7]:
        theirs = Satrec.twoline2rv(one, two)
        assert int(elements.id) == theirs.satnum
        assert elements.satrec().sgp4_tsince(500)[1] == pytest.approx(theirs.sgp4_tsince(500)[1], abs=1e-5, nan_ok=True)


def test_a_folder_of_good_and_bad_files_loses_none_silently(folder):
    library = read_files([folder])
    assert len(library.conjunctions) == 9
    assert any("cdm_public_summary.csv" in text for text in library.warnings)
