"""An OCM's MAN blocks, written from CCSDS 502.0-B-3, section 6.2.8."""

import re

import numpy as np
import pytest

from debrisgui.analysis import InputError
from debrisgui.formats import read_text
from debrisgui.formats.ccsds.cdm import ORIGINATOR
from debrisgui.formats.ephemeris import states
from tests import made
from tests.ephemerides import START, coast, stamp
from tests.support import dop853, rtn

TIMES_S = np.arange(0.0, 1300.0, 60.0)
TABLE = coast(TIMES_S)
THRUST = "TIME_RELATIVE, MAN_DURA, THR_X, THR_Y, THR_Z, THR_INTERP"
BARE_ACCELERATION = "TIME_RELATIVE, ACC_X, ACC_Y, ACC_Z"


@pytest.fixture(autouse=True)
def brief_flights(monkeypatch):
    monkeypatch.setattr(states, "FLOWN_DAYS", 0.1)


def man(*lines, **keywords):
    usual = {"MAN_ID": "SK-1", "MAN_BASIS": "PLANNED", "MAN_DEVICE_ID": "THR_1", "MAN_REF_FRAME": "RSW_ROTATING"}
    usual["MAN_COMPOSITION"] = "TIME_RELATIVE, MAN_DURA, DV_X, DV_Y, DV_Z"
    fields = (f"{key} = {value}" for key, value in (usual | keywords).items() if value)
    return "\n".join(["MAN_START", *fields, *(lines or ["500 20 0 0.001 0"]), "MAN_STOP", ""])


def trajectory(count=None, basis="PREDICTED"):
    rows = (" ".join(map(str, [time_s, *state / 1e3])) for time_s, state in zip(TIMES_S, TABLE[:count], strict=False))
    return "\n".join(["TRAJ_START", f"TRAJ_BASIS = {basis}", "TRAJ_REF_FRAME = EME2000", *rows, "TRAJ_STOP", ""])


def ocm(*blocks, count=None, head="ORIGINATOR = MAKER"):
    meta = f"META_START\nOBJECT_DESIGNATOR = 1\nTIME_SYSTEM = UTC\nEPOCH_TZERO = {stamp(0)}\nMETA_STOP\n"
    return f"CCSDS_OCM_VERS = 3.0\n{head}\n{meta}{trajectory(count)}{''.join(blocks)}"


def along_track(ephemeris):
    """Each burn's start in seconds, and its second component in m/s."""
    return [((burn.start - START).total_seconds(), round(burn.dv_m_s[1], 9)) for burn in ephemeris.burns]


def cautions(library):
    return [found.text for found in library.findings if found.severity == "caution" and found.code == "record_skipped"]


@pytest.mark.parametrize(
    ("frame", "duration_s"), [("RTN", 0), ("RSW_ROTATING", 900), ("TNW_INERTIAL", 60), ("GCRF", 2)]
)
def test_one_state_is_flown_through_its_burn_as_scipy_flies_it(frame, duration_s):
    dv_rtn = np.array([0.3, 0.5, -0.4])
    inertial = dv_rtn @ rtn(dop853(made.SATELLITE, 0, 500 + duration_s / 2))
    given = {"TNW_INERTIAL": np.array([0.5, -0.3, -0.4]), "GCRF": inertial}.get(frame, dv_rtn)
    block = man(" ".join(map(str, [500, duration_s, *given / 1e3])), MAN_REF_FRAME=frame)
    flown, unburned = (
        read_text(ocm(blocks, count=1)).ephemerides[0].states_at(START, np.array([8000.0]))[0] for blocks in (block, "")
    )
    expected = dop853(made.SATELLITE, 0, 8000, [(500, duration_s, dv_rtn)]) - dop853(made.SATELLITE, 0, 8000)
    assert np.linalg.norm((flown - unburned - expected)[:3]) < 2e-3 * np.linalg.norm(expected[:3])


@pytest.mark.parametrize(
    "block",
    [
        man(),
        man(f"{stamp(500)} 0 0.001 0", MAN_COMPOSITION="TIME_ABSOLUTE, DV_X, DV_Y, DV_Z"),
        man("500 20 0 1 0", MAN_UNITS="[s, m/s, m/s, m/s]"),
        man("500 20 0 0.001 0", "900 20 0 0 0", MAN_UNITS="[s,s,km/s,km/s,km/s]", DC_TYPE="CONTINUOUS"),
        man("500 -0.2 0 0.001 0 25 OFF", MAN_COMPOSITION="TIME_RELATIVE,DELTA_MASS,DV_X,DV_Y,DV_Z,THR_Y,THR_INTERP"),
    ],
    ids=["relative", "absolute", "in m/s", "an empty line", "other columns"],
)
def test_a_table_keeps_its_states_and_is_known_to_hold_the_burn(block):
    library = read_text(ocm(block))
    (ephemeris,) = library.ephemerides
    assert along_track(ephemeris) == [(500, 1)] and not ephemeris.is_candidate and not library.findings
    assert ephemeris.digest == read_text(ocm()).ephemerides[0].digest


def test_the_burns_are_the_same_in_xml():
    text = ocm(man("500 20 0 1 0", MAN_UNITS="[s,m/s,m/s,m/s]")).partition("\n")[2]
    text = re.sub(r"(?m)^(\w+) = (.*)", r"<\1>\2</\1>", text.replace("META_", "METADATA_"))
    text = re.sub(r"(?m)^(\d.*)", r"<trajLine>\1</trajLine>", re.sub(r"(?m)^(500 .*)", r"<manLine>\1</manLine>", text))
    text = re.sub(r"(\w+)_(START|STOP)", lambda found: f"<{'/' * (found[2] == 'STOP')}{found[1].lower()}>", text)
    assert along_track(read_text(f"<ocm>{text}</ocm>").ephemerides[0]) == [(500, 1)]


@pytest.mark.parametrize(
    ("second", "expected"),
    [
        (man("502 20 0 0.002 0", MAN_BASIS="DETERMINED"), [(502, 2)]),
        (man("900 20 0 0.002 0", MAN_BASIS="CANDIDATE"), [(500, 1)]),
        (man("500 20 0.001 0 0", MAN_REF_FRAME="TNW"), [(500, 1)]),
        (man("500 20 0 25 0 OFF", MAN_COMPOSITION=THRUST), [(500, 1)]),
        (man("500 20 0 0.002 0", MAN_DEVICE_ID="ALL"), [(500, 2)]),
        (man("500 20 0 0.002 0", MAN_DEVICE_ID="THR_2"), [(500, 1), (500, 2)]),
        (man("520 20 0 0.002 0"), [(500, 1), (520, 2)]),
        (man("100 20 0 0.002 0", MAN_ID="SK-2"), [(100, 2), (500, 1)]),
    ],
    ids=["measured", "proposed", "other axes", "as thrust", "the sum", "other thruster", "later part", "other id"],
)
def test_the_parts_of_a_maneuver_are_added_and_its_alternatives_are_not(second, expected):
    library = read_text(ocm(man(), second))
    (ephemeris,) = library.ephemerides
    assert along_track(ephemeris) == expected and not ephemeris.is_candidate and not cautions(library)
    assert any("is an alternative" in found.text for found in library.findings) == (len(expected) == 1)


@pytest.mark.parametrize(
    ("count", "start_s", "counts"), [(1, 5000, True), (None, 500, True), (None, 5000, False), (None, -500, False)]
)
def test_a_candidate_maneuver_within_its_span_makes_the_ephemeris_a_candidate(count, start_s, counts):
    (ephemeris,) = read_text(ocm(man(f"{start_s} 0 0 0.001 0", MAN_BASIS="CANDIDATE"), count=count)).ephemerides
    assert ephemeris.is_candidate == counts and along_track(ephemeris) == [(start_s, 1)] * counts


def test_beside_a_candidate_trajectory_the_real_one_has_no_candidate_burns():
    text = ocm(trajectory(basis="CANDIDATE"), man(), man("900 20 0 0.002 0", MAN_BASIS="CANDIDATE"))
    found = {ephemeris.is_candidate: along_track(ephemeris) for ephemeris in read_text(text).ephemerides}
    assert found == {False: [(500, 1)], True: [(900, 2)]}


def test_a_burn_that_our_own_comments_list_counts_once():
    head = f"COMMENT BURN_RTN={stamp(500)}Z,20.0s,0.0,1.0,0.0m/s\nORIGINATOR = {ORIGINATOR}"
    (ephemeris,) = read_text(ocm(man("500 20 0 0.001 0", "900 0 0 0.002 0"), head=head)).ephemerides
    assert along_track(ephemeris) == [(500, 1), (900, 2)]


@pytest.mark.parametrize(
    ("block", "cause"),
    [
        (man("500 20 0 25 0 OFF", MAN_COMPOSITION=THRUST), "lacks DV_X"),
        (man("-500 600 0 25 0 OFF", MAN_COMPOSITION=THRUST), "lacks DV_X"),
        (man("-500 0 1e-6 0", MAN_COMPOSITION=BARE_ACCELERATION), "lacks DV_X"),
        (man("500 CUBESAT 0.001", MAN_COMPOSITION="TIME_RELATIVE, DEPLOY_ID, DEPLOY_DV_X"), "lacks DV_X"),
        (man(DC_TYPE="TIME"), "duty cycle"),
        (man(MAN_REF_FRAME="SC_BODY_1"), "MAN_REF_FRAME is 'SC_BODY_1'"),
        (man(MAN_REF_FRAME=""), "MAN_REF_FRAME is missing"),
        (man("500 900 0 0.001 0", MAN_REF_FRAME="ITRF"), "turns with the Earth"),
        (man(MAN_COMPOSITION=""), "MAN_COMPOSITION is missing"),
        (man(MAN_UNITS="[s,ft/s,ft/s,ft/s]"), "DV_X in 'ft/s'"),
        (man("500 20 0 0.001"), "it has 4 values"),
        (man("500 20 0 0,001 0"), "is not a number"),
        (man("500 -20 0 0.001 0"), "MAN_DURA is negative"),
        (man("500 20 0 5 0"), "must be km/s"),
        (man("1e15 20 0 0.001 0"), "out of range"),
        (man(*(f"{second} 0 0 1e-6 0" for second in range(201))), "limit of 200 burns"),
        (man() * 201, "limit of 200 times"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_maneuver_that_gives_no_burn_is_a_caution_for_a_table_and_refuses_one_state(block, cause):
    table = read_text(ocm(block))
    (caution,) = cautions(table)
    assert cause in caution and "line " in caution and not table.ephemerides[0].burns
    with pytest.raises(InputError, match=f"{cause}.*cannot be propagated without that maneuver"):
        read_text(ocm(block, count=1))


def test_a_part_whose_times_cannot_be_read_does_not_pass_for_an_alternative():
    library = read_text(ocm(man(), man("9OO 20 0 0.002 0")))
    assert along_track(library.ephemerides[0]) == [(500, 1)] and "'9OO' is not a number" in cautions(library)[0]


@pytest.mark.parametrize("count", [1, None])
@pytest.mark.parametrize(
    "block",
    [
        man("-500 20 0 0.001 0"),
        man("-500 20 0 25 0 OFF", MAN_COMPOSITION=THRUST),
        man("-500 0 1e-6 0", "-400 0 0 0", MAN_COMPOSITION=BARE_ACCELERATION),
    ],
    ids=["dv", "thrust", "turned off"],
)
def test_a_maneuver_before_the_first_state_is_in_the_states_already(block, count):
    library = read_text(ocm(block, count=count))
    (table,), (plain,) = library.ephemerides, read_text(ocm(count=count)).ephemerides
    assert table.digest == plain.digest and not cautions(library)
    assert len(table.burns) == ("DV_X" in block)
