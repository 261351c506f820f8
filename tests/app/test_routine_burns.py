"""Routine burns from files of several dates. Each miss and each place that matters is scipy's."""

import re
from datetime import UTC, datetime, timedelta
from itertools import combinations, pairwise

import numpy as np
import pytest

from debrisgui.domain.history import new_burns
from debrisgui.domain.maneuvers import Maneuver, ManeuverLog
from debrisgui.domain.routine_burns import schedules_in
from debrisgui.formats import read_files
from tests import ephemerides, made
from tests.app.test_fleet_burns import along_track
from tests.support import codes, dop853, rtn

ROUTINE, ELSEWHERE = along_track(-15, 0.02), along_track(5.5, 0.001)


def flown(state, begin_s, end_s, burns):
    if begin_s == end_s:
        return state
    listed = (((burn.start - made.TCA).total_seconds(), burn.duration_s, burn.dv_rtn_m_s) for burn in burns)
    return dop853(state, begin_s, end_s, sorted(burn for burn in listed if begin_s <= burn[0] < end_s))


def orbit_file(box, name, burns, made_h, start_h=-22, unlisted=(), state=made.SATELLITE, object_id=1):
    """An OCM that lists its burns, or an OEM that does not, until 6 hours after `made.TCA`."""
    times_s, every = np.arange(start_h * 3600, 6 * 3600 + 1, 180), [*burns, *unlisted]
    states = [flown(dop853(state, 0, -22 * 3600), -22 * 3600, times_s[0], every)]
    for begin_s, end_s in pairwise(times_s):
        states.append(flown(states[-1], begin_s, end_s, every))
    start, created = (f"{made.hours(at_h):%FT%T}" for at_h in (start_h, made_h))
    segment = ephemerides.segment(times_s, states, made.TCA, OBJECT_NAME=f"OBJ-{object_id}", OBJECT_ID=object_id)
    if name.endswith(".oem"):
        return ephemerides.written(box.folder / name, ephemerides.oem(segment, created=created))
    lines = ["CCSDS_OCM_VERS = 3.0", f"CREATION_DATE = {created}", "ORIGINATOR = MAKER", "META_START"]
    lines += [f"OBJECT_NAME = OBJ-{object_id}", f"OBJECT_DESIGNATOR = {object_id}", "TIME_SYSTEM = UTC"]
    lines += [f"EPOCH_TZERO = {start}", "META_STOP", "TRAJ_START", "TRAJ_REF_FRAME = EME2000"]
    lines += [segment.partition("META_STOP")[2].strip(), "TRAJ_STOP"]
    for place, burn in enumerate(burns):
        lines += ["MAN_START", f"MAN_ID = SK-{place}", "MAN_BASIS = PLANNED", "MAN_DEVICE_ID = THR_1"]
        lines += ["MAN_REF_FRAME = RSW_ROTATING", "MAN_COMPOSITION = TIME_ABSOLUTE, DV_X, DV_Y, DV_Z"]
        lines += [" ".join([f"{burn.start:%FT%T.%f}", *(str(part / 1e3) for part in burn.dv_rtn_m_s)]), "MAN_STOP"]
    return ephemerides.written(box.folder / name, "\n".join([*lines, ""]))


def export_error_m(box, burns):
    rows = (line.split() for line in (box.folder / "out.oem").read_text().splitlines())
    place_km = next(row[1:4] for row in rows if len(row) == 7 and row[0].startswith(f"{made.hours(3):%FT%T}"))
    truth = flown(dop853(made.SATELLITE, 0, -22 * 3600), -22 * 3600, 3 * 3600, burns)
    return np.linalg.norm(np.array(place_km, float) * 1e3 - truth[:3])


def debris_file(box, cdm):
    """The other object's own ephemeris."""
    state = dop853(cdm.secondary.state, (cdm.tca - made.TCA).total_seconds(), -22 * 3600)
    state, object_id = dop853(state, -22 * 3600, 0), cdm.secondary.id
    return orbit_file(box, f"debris-{object_id}.oem", [], -22, state=state, object_id=object_id)


SEARCH = "--primary", 1, "--start", made.hours(-12), "--days", 0.72, "--threshold-km", 20
SEARCH += "--set", "assumed_sigma_rtn_m=10,50,10", "--set", "assumed_growth_m_per_day=10"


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
    avoiding = planned(made.message(3, -2), daily).burns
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
    words = old, debris_file(box, made.message()), "--secondary", 2, *SEARCH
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
    assert export_error_m(box, [ROUTINE, burn]) < 1


def learn(box, planned, *files):
    """Record a plan that is made with some files, for a harmless event before the others."""
    box.add(far := made.message(9, -4, 5000.0))
    box.decide(-12, "watch", 9, result=planned(far, *files))


def test_an_orbit_that_includes_a_burn_in_doubt_has_a_caution(box, planned):
    learn(box, planned, orbit_file(box, "new.ocm", [ELSEWHERE], -13, start_h=-13))
    plan = planned(
        orbit_file(box, "old.ocm", [ROUTINE], -22), debris_file(box, made.message()), "--secondary", 2, *SEARCH
    )
    assert "routine_burn_in_doubt" in {found.code for found in plan.findings}


def test_the_catalogue_is_screened_on_an_oem_that_may_include_a_burn_after_the_target(box, planned):
    later = along_track(1, 0.05)
    words = orbit_file(box, "daily.oem", [later], -22), debris_file(box, made.message()), "--whole-catalogue", *SEARCH
    cheapest = new_burns([planned(*words)])
    in_the_way = debris_file(box, made.message(4, 4, aimed_at=[*cheapest, later]))
    unaware = new_burns([planned(in_the_way, *words)])
    learn(box, planned, orbit_file(box, "a.ocm", [later], -23))
    for burns in (unaware, new_burns([planned(in_the_way, *words)])):
        assert np.linalg.norm(np.subtract(burns[0].dv_rtn_m_s, cheapest[0].dv_rtn_m_s)) > 1e-3


def test_an_export_asks_whether_an_oem_includes_a_burn_after_the_target(box, planned, export):
    later = along_track(1, 0.02)
    files = orbit_file(box, "a.ocm", [later], -22), orbit_file(box, "daily.oem", [later], -21, start_h=-21)
    plan = planned(made.message(), made.message(3, 4, 30000.0), *files)
    assert "export_burn_in_doubt" in codes(export(box.folder / "saved.debris"), "blocker")
    export(box.folder / "saved.debris", "--set", "flown_in_source=yes")
    assert export_error_m(box, [*new_burns([plan]), later]) < 1


@pytest.mark.parametrize("knows_the_burn", [True, False])
def test_our_own_export_does_not_bring_back_a_cancelled_burn(box, planned, export, knows_the_burn):
    routine = along_track(-10, 0.02)
    learn(box, planned, orbit_file(box, "old.ocm", [routine], -22))
    avoiding = new_burns([planned(made.message(2, -3, aimed_at=[routine], issued_h=-19.5))])
    export(box.folder / "saved.debris")
    if not knows_the_burn:
        box.path.unlink()
        box.profile(mass_kg=500)
    files = orbit_file(box, "new.ocm", [ELSEWHERE], -20, start_h=-20), box.folder / "out.oem"
    assert new_burns([planned(made.message(3, 4, aimed_at=avoiding, issued_h=-19), *files)])


def test_a_later_file_that_lists_an_executed_burn_confirms_it(box, planned):
    old, new = orbit_file(box, "old.ocm", [ROUTINE], -22), orbit_file(box, "new.ocm", [ROUTINE], -13, start_h=-13)
    assert planned(made.message(), old, new).status == "no_action"
    assert new_burns([planned(made.message(aimed_at=[ROUTINE]), new)])
    achieved = orbit_file(box, "achieved.ocm", [along_track(-15, 0.019)], -13, start_h=-13)
    assert [burn.size_m_s for burn in planned(made.message(), old, achieved).burns] == [pytest.approx(0.019)]


def test_a_burn_before_a_files_first_state_is_turned_to_the_axes_of_its_own_time(box):
    path = orbit_file(box, "new.ocm", [ROUTINE], -13, start_h=-13)
    along = rtn(dop853(made.SATELLITE, 0, -15 * 3600))[1]
    text = path.read_text().replace("RSW_ROTATING", "EME2000")
    path.write_text(text.replace(" 0.0 2e-05 0.0", "".join(f" {part * 2e-5}" for part in along)))
    (schedule,) = schedules_in(read_files([path]), "1")
    assert schedule.burns[0].dv_rtn_m_s == pytest.approx(ROUTINE.dv_rtn_m_s, abs=1e-5)


@pytest.mark.parametrize("is_executed", [True, False])
def test_nothing_is_added_to_the_orbit_of_a_file_from_after_a_burn_in_doubt(box, planned, export, is_executed):
    executed = [ROUTINE] * is_executed
    learn(box, planned, orbit_file(box, "old.ocm", [ROUTINE], -22))
    new = orbit_file(box, "new.ocm", [ELSEWHERE], -13, start_h=-13, unlisted=executed)
    plan = planned(made.message(aimed_at=executed, issued_h=-16), new)
    export(box.folder / "saved.debris")
    assert export_error_m(box, [*executed, *new_burns([plan])]) < 1


@pytest.mark.parametrize("late_s", [0, 120])
def test_a_burn_that_was_reported_as_executed_counts_once_and_stays_confirmed(box, planned, late_s):
    executed = along_track(-15 + late_s / 3600, 0.02)
    files = orbit_file(box, "1.ocm", [ROUTINE], -22), orbit_file(box, "2.ocm", [executed], -13, start_h=-13)
    third = orbit_file(box, "3.ocm", [ELSEWHERE], -10, start_h=-10, unlisted=[executed])
    plan = planned(made.message(), *files, third)
    assert plan.status == "no_action" and [burn.start for burn in plan.burns] == [executed.start]


@pytest.mark.parametrize("second", [["--burn", "6h,0,16,0"], []], ids=["another burn", "no burn"])
def test_a_later_export_puts_an_earlier_exports_burn_in_doubt(box, planned, export, second):
    daily, exports, burns = orbit_file(box, "daily.oem", [], -22), [], ()
    for made_h, words in ((-20, ["--burn", "7h,0,-20,0"]), (-19, second)):
        burns = planned(made.message(radial_m=3000.0), daily, *words).burns
        export(box.folder / "saved.debris")
        text = re.sub(
            "CREATION_DATE.*", f"CREATION_DATE = {made.hours(made_h):%FT%T}", (box.folder / "out.oem").read_text()
        )
        exports.append(ephemerides.written(box.folder / f"export{made_h}.oem", text))
    assert new_burns([planned(made.message(3, 4, aimed_at=burns), *exports)])


def test_the_answer_about_executed_burns_says_nothing_of_a_later_events_planned_burn(box):
    (oem,) = read_files([orbit_file(box, "daily.oem", [], -13, start_h=-13)]).ephemerides
    executed, later = along_track(-15, 0.02), along_track(3, 0.02)
    log = ManeuverLog(answer=True).with_maneuvers(
        Maneuver(satellite_id="1", burns=(executed,), state="executed"),
        Maneuver(satellite_id="1", burns=(later,), state="planned"),
    )
    assert log.source_hypotheses(made.message(), [oem]) == [(executed,), (executed, later)]
    assert log.hypotheses(made.message(at_h=5, issued_h=-13, ephemeris="own")) == [(executed,), (executed, later)]


def test_a_file_does_not_hold_the_reverse_of_its_burn(box):
    path = orbit_file(box, "a.ocm", [ROUTINE], -22)
    path.write_text(path.read_text().replace("RSW_ROTATING", "TNW").replace(" 0.0 2e-05 0.0", " 2e-05 0 0"))
    (table,) = read_files([path]).ephemerides
    assert table.holds(ROUTINE.start, (0, 0.02, 0)) and not table.holds(ROUTINE.start, (0, -0.02, 0))


def test_an_export_names_a_planned_burn_that_only_the_answer_puts_in_its_source(box, planned, export, monkeypatch):
    monkeypatch.setattr(made, "TCA", datetime.now(UTC).replace(microsecond=0) + timedelta(hours=19))
    box.add(first := made.message())
    box.decide(-20, "burn_planned", result=(plan := planned(first)))
    planned(made.message(3, 4, 30000.0), orbit_file(box, "daily.oem", [], -22, start_h=-20))
    assert "export_burn_in_doubt" in codes(export(box.folder / "saved.debris"), "blocker")
    assert "export_known_burn" in codes(export(box.folder / "saved.debris", "--set", "flown_in_source=yes"), "caution")
    export(box.folder / "saved.debris", "--set", "flown_in_source=no")
    assert export_error_m(box, plan.burns) < 1
