"""The burns that an inbox believes its satellites will make. Each miss that matters is scipy's, by `made.message`."""

from dataclasses import replace

import numpy as np
import pytest

from debrisgui.analysis import InputError, finish
from debrisgui.app.application import Application
from debrisgui.avoidance.planner import optimize
from debrisgui.common.times import parse_utc
from debrisgui.domain.burn import Burn
from debrisgui.domain.findings import finding, ranked
from debrisgui.domain.history import new_burns
from debrisgui.domain.maneuvers import Maneuver, ManeuverLog
from debrisgui.formats.project.file import Project, save_project
from debrisgui.inbox.deciding import decide
from debrisgui.inbox.store.database import open_inbox
from debrisgui.inbox.view import View
from debrisgui.orbits.elements import Sgp4Orbit
from tests import ephemerides, made
from tests.inboxes import WATCH
from tests.support import codes, dop853, rtn


def along_track(at_h, dv_m_s):
    return Burn(start=made.hours(at_h), dv_rtn_m_s=(0.0, dv_m_s, 0.0))


ROUTINE = along_track(-20, 0.02)


def place_m(burns):
    """Where scipy has the satellite, after some burns, 60 hours after `made.TCA`."""
    listed = sorted(((burn.start - made.TCA).total_seconds(), burn.duration_s, burn.dv_rtn_m_s) for burn in burns)
    return dop853(dop853(made.SATELLITE, 0, -21 * 3600), -21 * 3600, 60 * 3600, listed)[:3]


def of_second_satellite(cdm):
    return cdm.but(primary=cdm.primary.but(id="2", name="OBJ-2"))


def test_the_other_satellites_later_burn_reopens_an_event_that_was_already_checked(box, planned):
    shared = made.message(at_h=3)
    state = dop853(shared.secondary.state, 3 * 3600, 3.05 * 3600)
    radial, along, normal = rtn(state)
    debris = np.append(state[:3] + 10 * radial, 7500 * (np.cos(1.7) * along + np.sin(1.7) * normal))
    second = made.message(5).but(
        tca=made.hours(3.05), primary=made._body(2, state, (4, 30, 4)), secondary=made._body(5, debris, (8, 150, 8))
    )
    box.add(shared, second)
    box.profile("2", mass_kg=500)
    box.decide(-20, "burn_planned", result=planned(shared))
    assert not box.entry(-20).needs_action
    box.decide(-20, "burn_planned", 5, result=planned(second))  # the same burn, so the two move together
    assert "does not hold" in box.entry(-20).reopened


@pytest.mark.parametrize("earlier", [(), ("--burn", "18h,0,-300,0")], ids=["alone", "after one that the TLE includes"])
def test_a_catalogue_objects_decided_burn_is_screened_with_it(box, run, planned, earlier):
    own = replace(made.SATELLITE_SET, epoch=made.hours(-44))
    meeting_m = Sgp4Orbit(own, made.TCA).at(np.zeros(1))[0, :3]
    other = made.set_through(meeting_m, made.TCA, replace(own, id="2", name="OBJ-2", inclination_deg=85.0))
    state = Sgp4Orbit(other, made.TCA).at(np.zeros(1))[0]
    shift_m = (dop853(dop853(state, 0, -30 * 3600), -30 * 3600, 0, [(-30 * 3600, 0.0, (0, 0.2, 0))]) - state)[:3]
    other = made.set_through(meeting_m - shift_m, made.TCA, other)
    catalogue = made.omm_file(box.folder / "sets.json", own, other, made.crossing_set(7, 3, (4000.0, 0.0, 0.0)))
    words = (
        "plan",
        catalogue,
        "--primary",
        1,
        "--whole-catalogue",
        "--start",
        made.hours(-44),
        "--days",
        3,
        "--hbr",
        200,
    )
    assert run(*words)["status"] == "no_action"

    box.add(cdm := of_second_satellite(made.message(5, -27, issued_h=-48)))
    box.decide(-46, "burn_planned", 5, result=planned(cdm, *earlier, "--burn", "3h,0,200,0"))
    out = run(*words)
    befores = (row["before"] for row in out["conjunctions"])
    (target,) = (row for row in befores if abs((parse_utc(row["tca"]) - made.TCA).total_seconds()) < 60)
    assert out["status"] == "safe" and (target["secondary"]["id"], target["level"]) == ("2", "act")
    assert target["miss_m"] < 0.02 * np.linalg.norm(shift_m)
    assert "at_act_by_its_burn" in codes(run(*words, "--secondary", 7, "--burn", "3h,0,0.001,0"), "caution")


def opm_of(box, *burns, made_h=-22):
    lines = []
    for burn in burns:
        lines += [f"MAN_EPOCH_IGNITION = {burn.start:%FT%T}", "MAN_DURATION = 0", "MAN_DELTA_MASS = -0.001"]
        lines += ["MAN_REF_FRAME = RTN", "MAN_DV_1 = 0", f"MAN_DV_2 = {burn.dv_rtn_m_s[1] / 1e3}", "MAN_DV_3 = 0"]
    text = ephemerides.opm(dop853(made.SATELLITE, 0, -22 * 3600), f"{made.hours(-22):%FT%T}", *lines)
    text = text.replace("\n", f"\nCREATION_DATE = {made.hours(made_h):%FT%T}\n", 1)
    return ephemerides.written(box.folder / f"made{made_h}.opm", text)


@pytest.fixture
def opm(box, short_flights):
    return opm_of(box, ROUTINE)


def fixed_starts(box, at_h, debris):
    return [burn.start for burn in box.case(at_h, debris).maneuvers.fixed_burns]


def test_a_return_does_not_undo_a_routine_burn_that_came_before_the_plan(planned, opm):
    plan = planned(made.message(aimed_at=[ROUTINE]), opm, "--set", "return_to_place=yes")
    assert "place_restored" in {found.code for found in plan.findings}
    assert np.linalg.norm(place_m(plan.burns) - place_m([ROUTINE])) < 100


def test_a_recorded_plan_brings_the_routine_burn_that_it_counts_on(box, planned, opm):
    box.add(cdm := made.message(aimed_at=[ROUTINE]))
    plan = planned(cdm, opm)
    box.decide(-21, "burn_planned", result=plan)
    assert len(plan.burns) == 2 and not box.entry(-21).needs_action
    box.add(made.message(4, 4, issued_h=-41, aimed_at=plan.burns))
    assert box.entry(-21, 4).summary.level == "clear" and box.entry(-21, 4).needs_action
    assert [found.code for found in box.listing(-21).findings] == ["inbox_counts_routine"]


def test_a_routine_burn_outlasts_its_plan_a_plan_that_never_knew_it_and_a_candidate_export(box, run, planned, opm):
    unaware = planned(other := made.message(3, 10))
    box.add(cdm := made.message(aimed_at=[ROUTINE]), other, moved := made.message(4, 4, aimed_at=[ROUTINE]))
    box.decide(-21, "burn_planned", result=planned(cdm, opm))
    run("ephemeris", box.folder / "saved.debris", "--days", 1, "--save", candidate := box.folder / "candidate.oem")
    box.decide(-21, "watch")
    assert box.entry(-21, 4).needs_action
    assert [burn.role for burn in planned(moved, candidate).burns] == ["flown", "avoid"]
    box.decide(-21, "burn_planned", 3, result=unaware)
    assert box.entry(-21, 4).needs_action


@pytest.mark.parametrize(
    "files",
    [{-24: [5], -23: [-20]}, {-24: [5], -23: [-20, 5]}, {-24: [-20], -23: [-15], -22: [-20]}, {-22: [], -24: [5]}],
)
def test_the_inbox_has_the_routine_burns_of_the_newest_file_that_came_with_a_plan(box, planned, short_flights, files):
    box.add(cdm := made.message(), made.message(3, 20, 5000.0))
    for made_h, starts_h in files.items():
        opm = opm_of(box, *(along_track(at_h, 0.02) for at_h in starts_h), made_h=made_h)
        box.decide(-21, "burn_planned", result=planned(cdm, opm, "--burn", "3h,0,50,0"))
    assert {*fixed_starts(box, -21, 3)} == {made.hours(at_h) for at_h in (-3, *files[max(files)])}


def test_an_operators_ephemeris_may_have_a_later_routine_burn_and_not_an_earlier_avoidance():
    avoiding, routine = along_track(-6, 0.01), along_track(-2, 0.02)
    log = ManeuverLog().with_maneuvers(
        Maneuver(satellite_id="1", burns=(avoiding,), state="planned"),
        Maneuver(satellite_id="1", burns=(routine,), state="planned", purpose="routine"),
    )
    assert {*log.hypotheses(made.message(ephemeris="own"))} == {(), (avoiding,), (routine,), (avoiding, routine)}
    assert log.hypotheses(made.message(at_h=4, issued_h=0)) == [(), (avoiding,), (avoiding, routine)]


def test_a_replan_on_a_cdm_that_includes_the_burn_says_that_the_return_is_still_needed(box, run, planned):
    burns = planned(made.message(), "--set", "return_to_place=yes").burns
    (update,) = made.written(box.folder / "later", made.message(issued_h=-3, burns=burns[:1]))
    words = "plan", box.folder / "saved.debris", update, "--replan", made.hours(-2), "--includes-burn", "yes"
    assert "return_left_out" in codes(run(*words), "caution")


def test_a_finished_return_gives_a_clear_event_no_new_burn(box):
    box.add(made.message())
    box.profile(return_to_place=True)
    burns = box.plan_burn(-20).burns
    box.decide(-3, "burn_flown")
    box.add(made.message(3, 50, 3000.0, issued_h=30, burns=burns, aimed_at=burns))
    assert not new_burns([finish(optimize(box.case(31, 3)))])


def test_a_replan_is_told_that_the_burn_it_takes_as_executed_was_called_off(box, run, planned):
    box.add(cdm := made.message())
    box.decide(-20, "burn_planned", result=planned(cdm))
    box.decide(-19, "watch")
    out = run("plan", box.folder / "saved.debris", "--replan", made.hours(-3))
    assert "inbox_burn_called_off" in codes(out, "caution")


def test_a_plan_for_the_other_object_is_told_of_a_burn_that_may_have_been_executed(box, run, planned):
    plan = planned(made.message())
    (update,) = made.written(box.folder / "later", made.message(issued_h=-3, aimed_at=plan.burns))
    assert "other_burn_unconfirmed" in codes(
        run("plan", box.folder / "saved.debris", update, "--primary", 2), "caution"
    )


@pytest.mark.parametrize("limit", [{"max_burns": 3}, {"max_delta_v_m_s": 0.04}])
def test_another_events_burns_do_not_use_up_the_half_that_a_return_leaves(box, limit):
    box.add(made.message())
    box.profile(return_to_orbit=True, **limit)
    burns = box.plan_burn(-20).burns
    box.decide(-3, "burn_flown")
    box.add(made.message(6, 30, issued_h=9, burns=burns, aimed_at=burns))
    assert box.plan_burn(10, 6).status == "safe"


def test_a_recorded_replan_brings_the_executed_burn_that_was_never_recorded(box, planned):
    first = planned(cdm := made.message(), "--set", "lead=20h")
    box.add(cdm, later := made.message(3, 2, issued_h=-25, aimed_at=first.burns))
    plan = planned(box.folder / "saved.debris", later, "--replan", made.hours(-10))
    box.decide(-10, "burn_planned", 3, result=plan)
    assert not any(entry.needs_action for entry in box.listing(-10).entries)
    box.add(made.message(4, 4, issued_h=-22, aimed_at=plan.burns))
    assert box.entry(-10, 4).needs_action
    box.decide(-10, "watch", 3)
    box.decide(-10, "watch")
    assert fixed_starts(box, -10, 3) == [first.burns[0].start]

    save_project(Project(scenario=first.scenario, result=first), earlier := box.folder / "first.debris")
    box.add(update := made.message(3, 2, issued_h=-21))
    corrected = planned(earlier, update, "--replan", made.hours(-10), "--includes-burn", "not-flown")
    box.decide(-10, "burn_planned", 3, result=corrected)
    assert first.burns[0].start not in fixed_starts(box, -10, 4)


def test_a_new_plan_replaces_the_return_of_a_plan_that_is_under_way(box):
    box.add(made.message())
    box.profile(return_to_place=True)
    first = box.plan_burn(-20)
    box.add(made.message(issued_h=-7, aimed_at=first.burns[:1]))
    box.decide(-3, "burn_flown")
    second = box.plan_burn(-3)
    assert {burn.role for burn in first.burns[1:]} == {"return"} and second.burns[0].key == first.burns[0].key
    box.add(made.message(4, 14, issued_h=-7, aimed_at=second.burns))
    assert box.entry(-3, 4).needs_action


def test_a_later_events_return_leaves_an_earlier_plans_own_return_to_it(box):
    box.add(made.message())
    box.profile(return_to_place=True)
    first = box.plan_burn(-20)
    box.decide(-3, "burn_flown")
    box.add(made.message(3, 14, issued_h=-7, aimed_at=first.burns))
    second = box.plan_burn(4, 3)
    assert "place_restored" in {found.code for found in second.findings}
    assert np.linalg.norm(place_m([*first.burns, *new_burns([second])]) - place_m([])) < 100


def test_the_burn_still_to_come_of_an_executed_plan_can_be_called_off(box, planned):
    def monitor(debris, at_h=-2):
        with open_inbox(box.path) as inbox:
            view = View(inbox, made.hours(at_h), made.hours(at_h))
            decide(view, box.entry(at_h, debris).shown, "watch", was_not_executed=True)

    cdms = made.message(), made.message(3, 20, aimed_at=[along_track(-6, -0.02)])
    box.add(*cdms)
    own = (f"--burn={made.hours(at_h):%FT%T},0,{dv},0" for at_h, dv in ((-6, -20), (12, -60)))
    box.decide(-20, "burn_planned", result=planned(*cdms, *own))
    box.decide(-3, "burn_flown")
    box.decide(-3, "watch", 3)
    assert not box.entry(-2, 3).needs_action  # monitoring alone calls nothing off once the plan is under way
    monitor(3)
    monitor(2)
    assert "does not hold" in box.entry(-2, 3).reopened
    with pytest.raises(InputError, match="on record as executed"):
        monitor(3, -1)
    box.decide(-1, "burn_flown")
    assert fixed_starts(box, -1, 3) == [made.hours(-6)]


def test_replacing_a_shared_plan_says_that_its_burn_stays_for_the_other_event(box, cli, planned):
    box.add(*(cdms := (made.message(), made.message(3, 2))))
    box.decide(-20, "burn_planned", result=planned(*cdms))
    planned(cdms[0], "--set", "lead=12h")
    words = "--plan", box.folder / "saved.debris", "--as-of", made.hours(-20), "--inbox", box.path
    assert "still planned, for event 2" in cli("inbox", "decide", 1, "burn-planned", *words)[1]


@pytest.mark.parametrize("news", ["none", "called off", "inbox", "file"])
def test_an_export_says_when_its_plan_is_called_off_or_has_later_cdms(box, run, planned, news):
    box.add(cdm := made.message())
    box.decide(-20, "burn_planned", result=(plan := planned(cdm)))
    update = made.message(issued_h=-19, aimed_at=plan.burns)
    if news == "called off":
        box.decide(-19, "watch")
    box.add(*[update] * (news == "inbox"))
    files = made.written(box.folder / "later", update) if news == "file" else ()
    out = run("ephemeris", box.folder / "saved.debris", *files, "--days", 1, "--save", box.folder / "out.oem")
    expected = {"none": set(), "called off": {"export_cancelled_burn"}}.get(news, {"export_plan_outdated"})
    assert set(codes(out, "caution")) - {"export_from_message", "export_exact_burns"} == expected


def test_a_second_profile_does_not_end_the_alarm_of_a_stricter_one(box):
    box.add(made.message(radial_m=WATCH))
    box.profile("2", act_pc=1e-6)
    box.profile("1", mass_kg=400)
    (entry,) = box.listing(-20).entries
    assert entry.summary.level == "act" and entry.needs_action


def test_a_plan_goes_out_of_date_when_its_burn_falls_due_unrecorded(tmp_path):
    now = [made.hours(-20)]
    application = Application(clock=lambda: now[0])
    finish(application.open(made.written(tmp_path, made.message())))
    (burn,) = finish(application.plan()).burns
    for now[0], is_current in ((burn.start, True), (made.hours(-1), False)):
        application.notice_time()
        assert bool(application.current_result) is is_current


def test_merged_findings_with_no_subject_name_none():
    (merged,) = ranked(finding("export_known_burn", burn=name) for name in "abc")
    assert merged.text.endswith("There are 2 more like it.")


def test_the_later_file_gives_the_routine_burns_whether_it_is_open_saved_or_in_the_inbox(
    box, run, planned, short_flights
):
    box.add(cdm := made.message(), moved := made.message(4, 4, aimed_at=[ROUTINE]))
    box.decide(-21, "burn_planned", result=planned(cdm, opm_of(box, ROUTINE, made_h=-23), "--burn", "3h,0,50,0"))
    assert ROUTINE.start in [burn.start for burn in planned(moved, opm_of(box, made_h=-24)).burns]
    saved = (box.folder / "saved.debris").rename(box.folder / "earlier.debris")
    box.decide(-21, "burn_planned", result=planned(cdm, opm_of(box, made_h=-22), "--burn", "3h,0,50,0"))
    assert ROUTINE.start not in [burn.start for burn in planned(saved).burns]


def test_a_cdm_on_an_ephemeris_that_may_have_a_dropped_routine_burn_has_a_caution(box, run, planned, short_flights):
    box.add(cdm := made.message(), stale := made.message(4, 4, burns=[ROUTINE], ephemeris="own"))
    for made_h, burns in ((-25, [ROUTINE]), (-22, [])):
        assert "routine_burn_revised" not in {found.code for found in box.listing(-21).findings}
        box.decide(-21, "burn_planned", result=planned(cdm, opm_of(box, *burns, made_h=made_h), "--burn", "3h,0,50,0"))
    assert "routine_burn_revised" in {found.code for found in box.listing(-21).findings}
    assert "routine_burn_revised" in {found.code for found in planned(stale).findings}


def test_a_files_rounded_copy_of_a_burn_counts_once_and_not_at_all_when_that_is_called_off(box, planned, short_flights):
    box.add(cdm := made.message(), other := made.message(3, 10, 5000.0))
    plan = planned(cdm, "--burn", "3h,0,50.04,0")
    opm = opm_of(box, along_track(-3 + 1 / 3600, 0.05))
    box.decide(-21, "burn_planned", 3, result=planned(other, opm, "--burn", "1h,0,1,0"))
    box.decide(-21, "burn_planned", result=plan)
    assert [start for start in fixed_starts(box, -21, 3) if start < made.TCA] == [made.hours(-3)]
    box.decide(-20, "watch")
    again = planned(cdm, opm)
    assert new_burns([again]) and "burn_records_disagree" in {found.code for found in again.findings}


def test_a_later_ephemeris_that_lists_no_burns_does_not_cancel_an_opms(box, planned, opm):
    times_s = np.arange(0.0, 7200.0, 60.0)
    states = ephemerides.coast(times_s, dop853(made.SATELLITE, 0, -21 * 3600))
    rows = (
        " ".join([f"{made.hours(-21 + t / 3600):%FT%T}", *map(str, s / 1e3)])
        for t, s in zip(times_s, states, strict=True)
    )
    span = f"START_TIME = {made.hours(-21):%FT%T}\nSTOP_TIME = {made.hours(-21 + times_s[-1] / 3600):%FT%T}"
    meta = f"OBJECT_NAME = OBJ-1\nOBJECT_ID = 1\nCENTER_NAME = EARTH\nREF_FRAME = EME2000\nTIME_SYSTEM = UTC\n{span}"
    text = "\n".join(["CCSDS_OEM_VERS = 2.0", "ORIGINATOR = MAKER", "META_START", meta, "META_STOP", *rows, ""])
    plan = planned(made.message(aimed_at=[ROUTINE]), opm, ephemerides.written(box.folder / "later.oem", text))
    assert [burn.role for burn in plan.burns] == ["flown", "avoid"]
