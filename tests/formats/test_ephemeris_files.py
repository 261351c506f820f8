"""Real ephemerides, and made ones in each frame, time system and layout."""

import io
import lzma
import zipfile
from datetime import timedelta

import erfa
import numpy as np
import pytest

from debrisgui.analysis import InputError
from debrisgui.common.times import parse_utc
from debrisgui.formats import limits, read_files, read_text
from debrisgui.orbits.ephemeris.sources import EphemerisOrbit
from debrisgui.orbits.frames import itrf_state_to_eme2000
from tests import made
from tests.ephemerides import (
    FOLDER,
    STARLINK_START,
    START,
    coast,
    loaded,
    oem,
    segment,
    stamp,
    starlink_file,
    starlink_rows,
    teme_from_eme2000,
)
from tests.support import SPIN, codes, rows, rtn

TIMES_S = 60.0 * np.arange(40)
STATES = coast(TIMES_S)
PLAIN = oem(segment(TIMES_S, STATES))


def one(text, source="made.oem"):
    (ephemeris,) = read_text(text, source).ephemerides
    return ephemeris


def error_m(ephemeris, times_s, states, start=START):
    return np.linalg.norm((ephemeris.states_at(start, times_s) - states)[:, :3], axis=1)


def test_the_tracss_pair_meets_its_key(reference, cli):
    (key,) = rows(FOLDER / "tracss" / "answer.csv")
    for command in ("assess", "screen"):
        out = cli(command, FOLDER / "tracss", "--json")[1]
        (row,) = out["conjunctions"]
        assert row["miss_m"] == pytest.approx(1e3 * float(key["min_range"]), abs=0.1)
        assert row["speed_m_s"] == pytest.approx(1e3 * float(key["Vrel"]), abs=0.01)
        assert abs(parse_utc(row["tca"]) - parse_utc(key["epoch"])) < timedelta(milliseconds=1)
        assert (row["primary"]["id"], row["secondary"]["id"]) == (key["obj1"], key["obj2"])
        assert row["orbit_source"] == {"primary": "ephemeris", "secondary": "ephemeris"}
        assert {"span_not_screened", "ephemeris_lacks_covariance", "assumed_covariance"} <= set(codes(out))


def test_every_reference_file_loads_or_is_refused_by_name(reference, short_flights):
    refused = {}
    for path in sorted(FOLDER.rglob("*.*")):
        try:
            library = read_files([path])
            assert len(library.ephemerides) == (".tle" not in path.suffixes) and "record_skipped" not in codes(library)
        except InputError as error:
            refused[path.name] = str(error)
    assert set(refused) == {"OEMExample3.xml", "answer.csv"}
    assert "OEMExample3.xml: line 17: CENTER_NAME is 'MARS BARYCENTER'" in refused["OEMExample3.xml"]


def test_the_iss_is_the_same_as_kvn_and_as_xml(reference):
    kvn, xml = (loaded(FOLDER / "iss" / f"ISS.OEM_J2K_EPH_20240216.{kind}.xz") for kind in ("txt", "xml"))
    assert (
        kvn.start == xml.start and (kvn.times_s == xml.times_s).all() and np.abs(kvn.states - xml.states).max() < 1e-6
    )
    assert (kvn.designator, kvn.cd_area_over_mass_m2_kg) == ("1998-067A", pytest.approx(2.1 * 1574.2 / 452886))
    reboost = [kvn.moment(each) for each in kvn.arcs.breaks_s()]  # the file's comments give it at 00:21
    assert reboost[0] == parse_utc("2024-02-24T00:21:00") and len(reboost) == 2


@pytest.mark.parametrize("number", [48430, 44714])
def test_starlink_comes_back_at_its_points_and_between_them_on_its_third_day_too(reference, number):
    given, ephemeris = starlink_rows(number), loaded(starlink_file(number))
    times_s, states = 60.0 * np.arange(len(given)), given[:, :6] * 1e3
    assert np.abs(ephemeris.states_at(ephemeris.start, times_s) - states).max() < 1e-6 and ephemeris.id == str(number)
    covariances = ephemeris.covariances_rtn_at(ephemeris.start, times_s)
    assert covariances[:, *np.tril_indices(6)] == pytest.approx(given[:, 6:] * 1e6, rel=1e-9)
    half = one(oem(segment(times_s[::2], states[::2])))
    errors_m = np.delete(error_m(half, times_s[1::2], states[1::2]), 1459 if number == 44714 else [])  # its jump
    assert errors_m.max() < 1


def test_starlinks_covariances_are_positive_definite_between_its_points(reference):
    covariances = EphemerisOrbit(loaded(starlink_file()), STARLINK_START).covariance_at(np.arange(7.0, 259_200, 45))
    sigmas = np.sqrt(np.diagonal(covariances, axis1=1, axis2=2))
    assert np.linalg.eigvalsh(covariances / sigmas[:, :, None] / sigmas[:, None]).min() > 0


@pytest.mark.parametrize(("name", "number", "tai_s"), [("sentinel-3a", "41335", 37), ("jason-2", "33105", 33)])
def test_a_precise_orbit_is_in_utc_and_eme2000(reference, name, number, tai_s):
    library = read_files((FOLDER / "precise").glob(f"{name}.*"))
    (ephemeris,), text = library.ephemerides, lzma.decompress((FOLDER / "precise" / f"{name}.sp3.xz").read_bytes())
    assert ephemeris.start.second == 60 - tai_s
    by_sgp4 = library.elements_at(number, ephemeris.start).satrec()
    days = ephemeris.start.timestamp() / 86400
    own_m = teme_from_eme2000(ephemeris.start, np.zeros(1))[0] @ ephemeris.states[0, :3]
    assert np.linalg.norm(own_m - 1e3 * np.array(by_sgp4.sgp4(2440587.5, days)[1])) < 3500  # half a second of flight

    lines = text.decode().splitlines()[: 22 + 3 * 300]
    thinned = [line for number, line in enumerate(lines) if number < 22 or (number - 22) % 6 < 3]
    for kept in (thinned, [line for line in thinned if line[0] != "V"]):
        half = one("\n".join([*kept, "EOF"]), "half.sp3")
        assert error_m(half, 60.0 * np.arange(299), ephemeris.states[:299], ephemeris.start).max() < 1


def test_stks_impulse_is_not_smoothed_over(reference):
    ephemeris = loaded(FOLDER / "samples" / "stk_impulsive_maneuver.e")
    before, later = ephemeris.states_at(ephemeris.start, np.array([299.999, 300.001]))
    assert np.linalg.norm((later - before)[3:]) == pytest.approx(50, abs=0.02)


def turned(rotations, states):
    return np.einsum("nij,nkj->nki", rotations, states.reshape(-1, 2, 3)).reshape(-1, 6)


@pytest.mark.parametrize("frame", ["TEME", "TOD", "MOD", "GCRF", "ITRF2014"])
def test_each_frame_gives_the_same_orbit(frame):
    days = (START.timestamp() + TIMES_S + 69.184) / 86400
    rotations = {
        "TEME": teme_from_eme2000(START, TIMES_S),
        "TOD": erfa.pnm80(2440587.5, days),
        "MOD": erfa.pmat76(2440587.5, days),
        "GCRF": np.broadcast_to(erfa.bp00(2451545.0, 0.0)[0].T, (len(days), 3, 3)),
    }
    if frame in rotations:
        given = turned(rotations[frame], STATES)
    else:
        maps = ([itrf_state_to_eme2000(unit, START + timedelta(seconds=t)) for unit in np.eye(6)] for t in TIMES_S)
        given = np.array([np.linalg.solve(np.transpose(each), state) for each, state in zip(maps, STATES, strict=True)])
    most_m = 3.0 if frame in ("TEME", "TOD", "MOD") else 1e-3  # the 1976 precession is 0.07″ off by 2024
    assert error_m(one(oem(segment(TIMES_S, given, REF_FRAME=frame))), TIMES_S, STATES).max() < most_m


@pytest.mark.parametrize(
    ("system", "ahead_s"), [("TAI", 37), ("GPS", 18), ("TT", 69.184), ("TDB", 69.184 + 0.00151), ("UT1", -0.0043)]
)
def test_each_time_system_gives_the_same_orbit(system, ahead_s):
    ephemeris = one(oem(segment(TIMES_S + ahead_s, STATES, TIME_SYSTEM=system)))
    assert abs((ephemeris.start - START).total_seconds()) < (2e-3 if system == "UT1" else 5e-5)


def test_a_leap_second_takes_a_second():
    start = parse_utc("2016-12-31T23:40:00")
    text = oem(segment(TIMES_S - (TIMES_S > 1200), STATES, start)).replace(
        "2017-01-01T00:00:00.0", "2016-12-31T23:59:60.0"
    )
    wanted_s = np.array([1170.0, 1231.0])
    assert error_m(one(text), np.array([1170.0, 1230.0]), coast(wanted_s), start).max() < 0.01


def burned(at_s, dv_m_s, times_s):
    before = coast(np.array([at_s]))[0]
    after = before + np.append(np.zeros(3), dv_m_s * rtn(before)[1])
    return np.vstack([coast(times_s[times_s < at_s]), coast(times_s[times_s >= at_s], after, at_s)])


@pytest.mark.parametrize("is_marked", [True, False])
def test_a_burn_is_not_interpolated_across_even_where_no_segment_marks_it(is_marked):
    at_s, wanted_s = 1000.0, np.arange(5.0, 2340, 10)
    text = oem(segment(TIMES_S, burned(at_s, 2.0, TIMES_S)))
    if is_marked:  # with states beyond the useable spans, as readers' polynomials need
        first, last = TIMES_S[:22], TIMES_S[12:]
        after = burned(at_s, 2.0, np.array([0.0, 1.0, at_s, 2340.0]))[-1]
        text = oem(
            segment(first, coast(first), USEABLE_STOP_TIME=stamp(at_s)),
            segment(last, coast(last[::-1], after, 2340.0)[::-1], USEABLE_START_TIME=stamp(at_s)),
        )
    ephemeris = one(text)
    assert error_m(ephemeris, wanted_s, burned(at_s, 2.0, wanted_s)).max() < 0.1
    assert ephemeris.seconds_from(START, ephemeris.arcs.breaks_s()) == pytest.approx(at_s, abs=0.1)


@pytest.mark.parametrize("is_marked", [True, False])
def test_there_is_no_orbit_in_a_gap_or_beyond_the_ends(is_marked):
    kept = (TIMES_S <= 600) | (TIMES_S >= 1500)
    parts = [TIMES_S <= 600, TIMES_S >= 1500] if is_marked else [kept]
    ephemeris = one(oem(*(segment(TIMES_S[each], STATES[each]) for each in parts)))
    has_orbit = np.isfinite(
        ephemeris.states_at(START, np.array([-0.001, 0, 600, 600.001, 1499.9, 1500, 2340, 2340.001]))
    )
    assert has_orbit[:, 0].tolist() == [False, True, True, False, False, True, True, False]


def covariance_block(time_s, matrix, frame):
    lines = (" ".join(f"{value / 1e6:.16e}" for value in matrix[row, : row + 1]) for row in range(6))
    return "\n".join([f"EPOCH = {stamp(time_s)}", f"COV_REF_FRAME = {frame}", *lines, ""])


@pytest.mark.parametrize("frame", ["RTN", "EME2000", "TNW", "RSW_ROTATING", "ITRF"])
def test_each_frame_gives_the_same_covariance(frame):
    expected, state = np.array(made.covariance(10.0, 200.0, 30.0)), STATES[5]
    axes, zero = rtn(state), np.zeros((3, 3))
    heading = state[3:] / np.linalg.norm(state[3:])
    fixed = np.linalg.inv([itrf_state_to_eme2000(each, START + timedelta(seconds=300)) for each in np.eye(6)]).T[:3, :3]
    rate = np.linalg.norm(np.cross(state[:3], state[3:])) / (state[:3] @ state[:3])
    turn, spin = {
        "RTN": (np.eye(3), 0.0),
        "EME2000": (axes.T, 0.0),
        "TNW": (np.array([heading, np.cross(axes[2], heading), axes[2]]) @ axes.T, 0.0),
        "RSW_ROTATING": (np.eye(3), rate),
        "ITRF": (fixed @ axes.T, SPIN),
    }[frame]
    to_frame = np.block([[turn, zero], [spin * np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 0]]) @ turn, turn]])
    block = covariance_block(300, to_frame @ expected @ to_frame.T, frame)
    ephemeris = one(f"{PLAIN}COVARIANCE_START\n{block}COVARIANCE_STOP\n")
    found, later = ephemeris.covariances_rtn_at(START, np.array([300.0, 301.0]))
    scale = np.sqrt(np.outer(expected.diagonal(), expected.diagonal()))
    assert found / scale == pytest.approx(expected / scale, abs=1e-4) and np.isnan(later).all()


def as_ocm():
    lines = (" ".join(map(str, [t, *state, 0, 0, 0])) for t, state in zip(TIMES_S, STATES, strict=True))
    return (
        f"CCSDS_OCM_VERS = 3.0\nMETA_START\nOBJECT_DESIGNATOR = 1\nEPOCH_TZERO = {stamp(0)}\nMETA_STOP\nTRAJ_START\n"
        "TRAJ_REF_FRAME = EME2000\nTRAJ_TYPE = CARTPVA\nTRAJ_UNITS = [m, m, m, m/s, m/s, m/s, m/s**2, m/s**2, m/s**2]\n"
        + "\n".join(lines)
        + "\nTRAJ_STOP\nCOV_START\nCOV_REF_FRAME = RSW_INERTIAL\nCOV_TYPE = CARTP\nCOV_ORDERING = UTM\n"
        "60 1e-4 0 0 4e-2 0 9e-4\nCOV_STOP\n"
    )


def as_stk():
    lines = (" ".join(map(str, [t, *state[:3] / 1e3])) for t, state in zip(TIMES_S, STATES, strict=True))
    return (
        f"stk.v.11.0\nBEGIN Ephemeris\nScenarioEpoch {START:%d %b %Y %H:%M:%S}\nCoordinateSystem J2000\n"
        "DistanceUnit Kilometers\nCovarianceCoordinateSystem RIC\nEphemerisTimePos\n"
        + "\n".join(lines)
        + "\nCovarianceTimePos\n60 1e-4 0 4e-2 0 0 9e-4\nEND Ephemeris\n"
    )


@pytest.mark.parametrize("text", [as_ocm(), as_stk()], ids=["ocm", "stk"])
def test_relative_times_other_units_and_position_covariances_are_read(text):
    ephemeris, wanted_s = one(text), np.arange(0.0, 2340, 25)
    assert error_m(ephemeris, wanted_s, coast(wanted_s)).max() < 0.1
    assert ephemeris.covariances_rtn_at(START, np.array([60.0]))[0].diagonal() == pytest.approx(
        [100, 4e4, 900, 0, 0, 0]
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text.replace("EME2000", "MCI"), "line 8: REF_FRAME is 'MCI'"),
        (lambda text: text.replace("REF_FRAME = EME2000\n", ""), "REF_FRAME is missing"),
        (lambda text: text.replace("EME2000", "ITRF"), "do not follow each other"),
        (lambda text: text.replace("= UTC", "= MET"), "line 9: TIME_SYSTEM is 'MET'"),
        (lambda text: text.replace("T00:07:00", "T00:05:30"), "line 20: its time is before"),
        (lambda text: text.replace(".", ","), "a comma could mark decimals"),
        (lambda text: text.partition("META_START")[0], "no META_START"),
        (lambda _: oem(segment(TIMES_S, STATES * 1e3)), "line 13: the state is inside the Earth or far beyond it"),
        (lambda _: oem(segment(TIMES_S, STATES / [1, 1, 1, 10, 10, 10])), "line 13: the state is too slow"),
        (lambda _: oem(segment(TIMES_S * 1.1, STATES)), "do not follow each other"),
        (lambda _: oem(segment(TIMES_S[:1], STATES[:1])), "fewer than two states"),
        (lambda _: '<!DOCTYPE x [<!ENTITY a "b">]>\n<oem id="CCSDS_OEM_VERS"></oem>', "declares XML entities"),
        (lambda _: "<oem><body>", "the XML is damaged"),
        (lambda _: as_ocm().replace("CARTPVA", "KEPLERIAN"), "TRAJ_TYPE is 'KEPLERIAN'"),
        (lambda _: as_stk().replace("BEGIN Ephemeris", "CentralBody Moon"), "line 2: CentralBody is 'Moon'"),
    ],
)
def test_a_bad_ephemeris_is_refused_with_its_cause_and_is_a_caution_in_a_folder(change, cause, tmp_path):
    (tmp_path / "bad.txt").write_text(change(PLAIN))
    with pytest.raises(InputError, match=f"bad.txt: .*{cause}"):
        read_files([tmp_path])
    (tmp_path / "good.oem").write_text(PLAIN)
    assert "records_skipped" in [each.code for each in read_files([tmp_path]).load_findings]


def test_a_bad_line_and_a_cut_last_line_cost_only_themselves():
    for text, line in ((PLAIN.replace("T00:07:00.000000 ", "T00:07:00.000000 x"), 20), (PLAIN[:-9], 52)):
        library = read_text(text)
        assert f"line {line}:" in library.warnings[0] and codes(library) == ["record_skipped"]
        assert error_m(library.ephemerides[0], TIMES_S[:-1], STATES[:-1]).max() < 0.01


def test_starlinks_file_survives_a_lost_line_windows_line_ends_and_an_archive(reference, tmp_path):
    lines = lzma.decompress(starlink_file().read_bytes()).decode().splitlines()[:404]
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr(f"day/{starlink_file().stem}", "\r\n".join(lines[:45] + lines[46:]).encode("utf-16"))
    (tmp_path / "all.zip").write_bytes(packed.getvalue())
    library = read_files([tmp_path / "all.zip"])
    assert (
        "line 45: it has 20 values" in library.warnings[0] and library.ephemerides[0].label == "STARLINK-2729 (48430)"
    )
    assert (np.delete(starlink_rows()[:100, :6], 10, axis=0) * 1e3 == library.ephemerides[0].states).all()


def test_too_many_states_are_refused_whole(monkeypatch):
    monkeypatch.setattr(limits, "MOST_STATES", 39)
    with pytest.raises(InputError, match="limit of 39 states"):
        read_text(PLAIN)
