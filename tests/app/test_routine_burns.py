"""Routine burns from files of several dates. Each miss and each place that matters is scipy's."""

from itertools import combinations

import numpy as np
import pytest

from debrisgui.domain.history import new_burns
from debrisgui.domain.maneuvers import Maneuver, ManeuverLog
from tests import ephemerides, made
from tests.app.test_fleet_burns import along_track
from tests.support import codes, dop853

ROUTINE, ELSEWHERE = along_track(-15, 0.02), along_track(5.5, 0.001)


def flown(state, begin_s, end_s, burns):
    listed = (((burn.start - made.TCA).total_seconds(), burn.duration_s, burn.dv_rtn_m_s) for burn in burns)
    return dop853(state, begin_s, end_s, sorted(burn for burn in listed if begin_s <= burn[0] < end_s))


def orbit_file(box, name, burns, made_h, start_h=-22, unlisted=(), state=made.SATELLITE, object_id=1):
    """An OCM that lists its burns, or an OEM that does not, until 6 hours after `made.TCA`."""
    state, rows = dop853(state, 0, start_h * 3600), []
    for time_s in range(start_h * 3600, 6 * 3600 + 1, 180):
        rows.append(" ".join([f"{made.hours(time_s / 3600):%FT%T}", *map(str, state / 1e3)]))
        state = flown(state, time_s, time_s + 180, [*burns, *unlisted])
    start, stop, created = (f"{made.hours(at_h):%FT%T}" for at_h in (start_h, 6, made_h))
    head = [f"CREATION_DATE = {created}", "ORIGINATOR = MAKER", "META_START", f"OBJECT_NAME = OBJ-{object_id}"]
    if name.endswith(".oem"):
        meta = [f"OBJECT_ID = {object_id}", "CENTER_NAME = EARTH", "REF_FRAME = EME2000", "TIME_SYSTEM = UTC"]
        lines = [
            "CCSDS_OEM_VERS = 2.0",
            *head,
            *meta,
            f"START_TIME = {start}",
            f"STOP_TIME = {stop}",
            "META_STOP",
            *rows,
        ]
    else:
        meta = [f"OBJECT_DESIGNATOR = {object_id}", "TIME_SYSTEM = UTC", f"EPOCH_TZERO = {start}", "META_STOP"]
        lines = ["CCSDS_OCM_VERS = 3.0", *head, *meta, "TRAJ_START", "TRAJ_REF_FRAME = EME2000", *rows, "TRAJ_STOP"]
        for place, burn in enumerate(burns):
            lines += ["MAN_START", f"MAN_ID = SK-{place}", "MAN_BASIS = PLANNED", "MAN_DEVICE_ID = THR_1"]
            lines += ["MAN_REF_FRAME = RSW_ROTATING", "MAN_COMPOSITION = TIME_ABSOLUTE, DV_X, DV_Y, DV_Z"]
            lines += [" ".join([f"{burn.start:%FT%T.%f}", *(str(part / 1e3) for part in burn.dv_rtn_m_s)]), "MAN_STOP"]
    return ephemerides.written(box.folder / name, "\n".join([*lines, ""]))


@pytest.fixture
def export(cli, box):
    words = "--days", 1, "--operational", "--save", box.folder / "out.oem", "--inbox", box.path, "--json"
    return lambda *files: cli("ephemeris", *files, *words)[1]


@pytest.mark.parametrize("made_h", [-22, -21.9])
def test_an_oem_of_the_same_orbit_does_not_hide_an_ocms_burns(box, planned, made_h):
    files = orbit_file(box, "a.ocm", [ROUTINE], -22), orbit_file(box, "a.oem", [ROUTINE], made_h)
    assert [burn.role for burn in planned(made.message(aimed_at=[ROUTINE]), *files).burns] == ["flown", "avoid"]


@pytest.mark.parametrize("is_executed", [True, False])
def test_our_own_export_neither_cancels_nor_confirms_a_burn_that_it_does_not_list(box, planned, export, is_executed):
    executed = [ROUTINE] * is_executed
    daily = orbit_file(box, "daily.oem", executed, -21, start_h=-21)
    avoiding = planned(made.message(3, -2, burns=executed), daily).burns
    export(box.folder / "saved.debris")
    cdm = made.message(at_h=2, aimed_at=[*executed, *avoiding])
    plan = planned(cdm, orbit_file(box, "a.ocm", [ROUTINE], -23), box.folder / "out.oem")
    assert plan.status == "safe" and new_burns([plan])


@pytest.mark.parametrize("is_executed", [True, False])
def test_a_burn_from_before_a_later_file_may_have_been_executed_or_postponed(box, planned, is_executed):
    later = along_track(-10, 0.02)
    files = orbit_file(box, "old.ocm", [ROUTINE], -22), orbit_file(box, "new.ocm", [later], -13, start_h=-13)
    box.add(cdm := made.message(aimed_at=[ROUTINE] * is_executed + [later]), far := made.message(3, 4, 5000.0))
    assert new_burns([plan := planned(cdm, *files)])
    assert "routine_burn_in_doubt" in {found.code for found in plan.findings}
    box.decide(-12, "dismiss", 3, result=planned(far, *files))
    assert box.entry(-12).summary.level == "clear" and box.entry(-12).needs_action


def test_an_operators_ephemeris_may_have_any_of_three_routine_burns():
    burns = tuple(along_track(at_h, 0.02) for at_h in (-15, -10, -5))
    log = ManeuverLog(maneuvers=(Maneuver(satellite_id="1", burns=burns, state="planned", purpose="routine"),))
    every = [chosen for count in range(4) for chosen in combinations(burns, count)]
    assert sorted(log.hypotheses(made.message(ephemeris="own")), key=every.index) == every


def test_a_newer_file_that_makes_a_burn_needless_reopens_what_the_dropped_burn_had_cleared(box, planned):
    box.add(cdm := made.message(aimed_at=[ROUTINE]), made.message(3, -8))
    box.decide(-21, "burn_planned", result=planned(cdm, orbit_file(box, "old.ocm", [ROUTINE], -22)))
    box.decide(-21, "dismiss", 3)
    assert not box.entry(-21, 3).needs_action
    box.decide(-19, "dismiss", result=planned(cdm, orbit_file(box, "new.ocm", [ELSEWHERE], -20, start_h=-20)))
    assert box.entry(-19, 3).needs_action and not box.entry(-19).needs_action


def test_an_orbit_that_includes_a_dropped_burn_has_a_caution_in_a_plan_and_in_an_export(box, planned, export):
    old = orbit_file(box, "old.ocm", [ROUTINE], -22)
    debris = orbit_file(box, "debris.oem", [], -22, state=made.message().secondary.state, object_id=2)
    words = old, debris, "--primary", 1, "--secondary", 2, "--start", made.hours(-19), "--days", 1, "--threshold-km", 20
    box.add(far := made.message(3, 4, 5000.0))
    for is_dropped in (False, True):
        assert ("routine_burn_revised" in {found.code for found in planned(*words).findings}) is is_dropped
        assert ("export_cancelled_burn" in codes(export(old), "caution")) is is_dropped
        box.decide(-19, "dismiss", 3, result=planned(far, orbit_file(box, "new.ocm", [ELSEWHERE], -20, start_h=-20)))


@pytest.mark.parametrize("is_listed", [True, False])
def test_an_export_never_adds_a_burn_that_a_newer_file_has_beside_a_routine_one(box, planned, export, is_listed):
    (burn,) = new_burns([planned(made.message(aimed_at=[ROUTINE]), orbit_file(box, "old.ocm", [ROUTINE], -22))])
    copy = [burn.but(start=burn.start.replace(microsecond=0), duration_s=0.0)]
    listed, unlisted = (copy, []) if is_listed else ([], copy)
    newer = orbit_file(box, "new.ocm", [ROUTINE, *listed], -20, start_h=-20, unlisted=unlisted)
    out = export(box.folder / "saved.debris", newer)
    if not is_listed:
        assert out["file"] is None and "export_counts_twice" in codes(out, "blocker")
        return
    rows = (line.split() for line in (box.folder / "out.oem").read_text().splitlines())
    place_km = next(row[1:4] for row in rows if len(row) == 7 and row[0].startswith(f"{made.hours(3):%FT%T}"))
    truth = flown(dop853(made.SATELLITE, 0, -20 * 3600), -20 * 3600, 3 * 3600, [ROUTINE, burn])
    assert np.linalg.norm(np.array(place_km, float) * 1e3 - truth[:3]) < 1
