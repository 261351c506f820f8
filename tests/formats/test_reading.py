"""The same data in the forms that people save it in, and damaged."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from debrisgui.analysis import Scenario
from debrisgui.assessment.table import assess_one
from debrisgui.common.errors import InputError
from debrisgui.common.record import as_tuples
from debrisgui.formats import read_files, read_text
from debrisgui.formats.ccsds.writing import cdm_text
from debrisgui.formats.project.examples import EXAMPLES
from debrisgui.formats.project.file import Project, project_text
from tests.formats.samples import CDM, NAME, OMM, ONE, RECORDS, TEXTS, TLE, TWO, content, omm_texts
from tests.support import example, with_checksum


@pytest.mark.parametrize("kind", ["kvn", "xml", "json", "csv"])
def test_an_omm_equals_its_tle(kind):
    library = read_text(TEXTS[kind])
    assert library.element_sets[0] == read_text(TLE).element_sets[0]
    assert list(library.by_id) == ["24946", "123456789", "7"]


@pytest.mark.parametrize("kind", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r", "\n \n"])
def test_encodings_and_line_ends(kind, encoding, newline, tmp_path):
    (tmp_path / "file.bin").write_bytes(TEXTS[kind].replace("\n", newline).encode(encoding))
    assert content(read_files([tmp_path / "file.bin"])) == content(read_text(TEXTS[kind]))


@pytest.mark.parametrize("kind", TEXTS)
def test_letter_case(kind):
    def figures(library):
        return [(each.epoch, each.bstar_per_radius) for each in library.element_sets], [
            (each.miss_m, each.hbr_m) for each in library.conjunctions
        ]

    assert figures(read_text(TEXTS[kind].lower())) == figures(read_text(TEXTS[kind]))


def test_a_table_as_a_spreadsheet_saves_it():
    saved = "My satellites;;\n\n" + TEXTS["csv"].replace(",", ";").replace(".", ",") + ";;;;\n"
    assert content(read_text(saved)) == content(read_text(TEXTS["csv"]))


@pytest.mark.parametrize("epoch", ["09/02/2009 08:46:51", "2009-02-09 08:46", "39853.36587"])
def test_an_epoch_that_a_spreadsheet_spoilt_is_named(epoch):
    with pytest.raises(InputError, match="line 2: EPOCH"):
        read_text(omm_texts([OMM | {"EPOCH": epoch}])["csv"])


@pytest.mark.parametrize(
    ("lines", "label"),
    [
        (["0 " + NAME, ONE, TWO], "IRIDIUM 33 (24946)"),
        (["1KUNS-PF", ONE[:68], TWO[:68]], "1KUNS-PF (24946)"),
        (["2021-050D", ONE.replace(" ", "\u00a0"), TWO.replace(" ", "\u00a0")], "2021-050D (24946)"),
        (["Here is the latest set that we were sent today:", "", "  " + ONE, "  " + TWO, "Thanks."], "24946"),
        ([" ".join(ONE.split()), " ".join(TWO.split())], "24946"),
        ([with_checksum(line.replace("24946", "T0001")) for line in (ONE, TWO)], "270001"),
        ([with_checksum(line.replace("24946", "   46")) for line in (ONE, TWO)], "46"),
    ],
)
def test_forms_of_a_tle(lines, label):
    (elements,) = read_text("\n".join(lines)).element_sets
    assert elements.label == label
    assert elements.satrec().sgp4_tsince(9) == read_text(TLE).element_sets[0].satrec().sgp4_tsince(9)


@pytest.mark.parametrize(("number", "theory"), [(3, "PPT3"), (4, "SGP4-XP"), (6, "special"), (9, "unknown")])
def test_elements_of_another_theory_are_refused(number, theory):
    line = with_checksum(f"{ONE[:62]}{number}{ONE[63:]}")
    lines = [f"{each}\n{TWO}" for each in (line, line[:63], " ".join(line.split()))]
    records = [omm_texts([OMM | {"EPHEMERIS_TYPE": form}]).values() for form in (str(number), f"{number}.0")]
    for each in (*lines, *records[0], *records[1]):
        with pytest.raises(InputError, match=f"{theory}.*not SGP4 elements"):
            read_text(each)


@pytest.mark.parametrize(("written", "bstar"), [("87000-10", 0.87e-10), ("-87000-10", -0.87e-10), (" 87000-1", 0.087)])
def test_a_drag_term_with_a_long_exponent(written, bstar):
    line = ONE[:53] + written + ONE[61:68]
    checksum = sum(int(each) if each.isdigit() else each == "-" for each in line) % 10
    assert read_text(f"{line}{checksum}\n{TWO}").element_sets[0].bstar_per_radius == bstar


def test_an_epochs_microseconds_may_have_a_field_of_their_own():
    record = OMM | {"EPOCH": "2009-02-09 08:46:51", "EPOCH_MICROSECONDS": "345120"}
    assert content(read_text(json.dumps(record))) == content(read_text(json.dumps(OMM)))


@pytest.mark.parametrize("kind", ["kvn", "xml", "json", "csv"])
@pytest.mark.parametrize("bad", ["fast", '1"<4'])
def test_one_bad_record_costs_no_other_and_is_named_by_line(kind, bad):
    damaged = omm_texts([RECORDS[0], RECORDS[1] | {"MEAN_MOTION": "@"}, RECORDS[2]])[kind].replace("@", bad)
    library = read_text(damaged, "sets")
    assert list(library.by_id) == ["24946", "7"]
    assert f"sets: line {damaged[: damaged.index(bad)].count(chr(10)) + 1}:" in library.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("[km/s]", "[furlong]", "X_DOT of OBJECT1"),
        ("= EME2000", "= LVLH", "REF_FRAME"),
        ("TCA   ", "TCA = x", "TCA"),
        ("CN_N    ", "CN_N = NaN [", "CN_N"),
    ],
)
def test_a_flaw_in_a_needed_field_names_file_line_and_field(old, new, named):
    with pytest.raises(InputError, match=f"msg: line {CDM[: CDM.index(old)].count(chr(10)) + 1}: {named}"):
        read_text(CDM.replace(old, new, 1), "msg")


def test_messages_joined_in_one_file_are_all_read():
    joined = "".join((EXAMPLES / f"iras-update-{number}.cdm").read_text() for number in (1, 2, 3))
    assert len({each.created for each in read_text(joined).conjunctions}) == 3


@pytest.mark.parametrize(
    ("hostile", "cause"),
    [
        ('<?xml version="1.0"?><!DOCTYPE omm [<!ENTITY a "b">]><omm>&a;</omm>', "entities"),
        ("<omm>" + "<a>" * 100_000, "nested"),
        ("[" * 100_000, "nested"),
        ('{"a":' * 100_000, "nested"),
    ],
    ids=["entities", "xml", "lists", "objects"],
)
def test_entities_and_deep_nesting_are_refused(hostile, cause):
    with pytest.raises(InputError, match=cause):
        read_text(hostile)


SAMPLES = [*TEXTS.values(), project_text(Project(scenario=example("iras-ggse4")))]


@settings(max_examples=500)
@given(
    st.sampled_from(SAMPLES),
    st.integers(0, 10**6),
    st.integers(0, 30),
    st.text('0123456789-+.eE[]{}<>="\n, \x00é²', max_size=4),
    st.booleans(),
)
def test_garbled_input_gives_a_result_or_our_own_error(sample, where, length, insert, truncate):
    where %= len(sample)
    try:
        library = read_text(sample[:where] + insert + sample[where + length :] * (not truncate))
    except InputError as error:
        assert str(error)
        return
    assert not library.empty
    for conjunction in library.conjunctions:
        plane = assess_one(conjunction, Scenario()).plane
        assert plane is None or all(0 <= risk <= 1 for risk in plane.by_model.values())


@given(
    st.integers(0, 2**32 - 1),
    st.text(st.characters(min_codepoint=33, max_codepoint=126, exclude_characters="[]"), min_size=5, max_size=20),
)
def test_a_cdm_that_we_write_we_read_back(seed, name):
    rng, given_one = np.random.default_rng(seed), example("cdm").conjunctions[0]
    spread = rng.normal(size=(6, 6)) * np.repeat([30, 0.03], 3)[:, None]
    secondary = given_one.secondary.but(name=name, covariance_rtn_m=as_tuples(spread @ spread.T))
    written = assess_one(given_one.but(secondary=secondary, hbr_m=rng.uniform(1, 50)), Scenario())
    (read,) = read_text(cdm_text(written)).conjunctions
    assert (read.tca, read.hbr_m, read.secondary.name, read.notes) == (
        written.conjunction.tca,
        pytest.approx(written.conjunction.hbr_m, rel=1e-15),  # the 16 digits that CCSDS allows
        name,
        (),
    )
    assert assess_one(read, Scenario()).plane.by_model == pytest.approx(written.plane.by_model, rel=1e-6)
