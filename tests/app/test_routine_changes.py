"""Typed routine burns, thrust arcs, and changes to either. Every miss that matters is replayed with scipy."""

from datetime import timedelta

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from debrisgui import analysis
from debrisgui.app.application import Application
from debrisgui.common.errors import InputError
from debrisgui.common.progress import finish
from debrisgui.domain.burn import Burn
from debrisgui.domain.history import changed_burns, new_burns
from debrisgui.domain.maneuvers import BurnSchedule, ManeuverLog
from debrisgui.domain.routine_burns import with_routine_burns
from debrisgui.domain.settings import Settings
from debrisgui.formats import read_files
from debrisgui.formats.project.file import load_project, save_project
from debrisgui.report.choices import options_table
from debrisgui.studies.options import change_option, weigh_options
from tests import ephemerides, made
from tests.app.test_fleet_burns import along_track
from tests.app.test_routine_burns import SEARCH, debris_file, export_error_m, orbit_file
from tests.support import codes, dop853, rtn

KEEPING = along_track(-5, 0.04)
ARC = Burn(start=made.hours(-30), duration_s=36 * 3600, dv_rtn_m_s=(0.0, 3.24, 0.0))
GAUSSIAN = "--risk", "gaussian", "--epsilon", "1e-6"


def typed(*burns):
    return "; ".join(
        f"{burn.start:%F %T},0,{burn.dv_rtn_m_s[1] * 1e3},0" + f",{burn.duration_s}s" * bool(burn.duration_s)
        for burn in burns
    )


def routine(*burns):
    return "--set", f"routine={typed(*burns)}"


def listed(burns):
    return sorted(((burn.start - made.TCA).total_seconds(), burn.duration_s, burn.dv_rtn_m_s) for burn in burns)


def replayed_miss_m(cdm, burns):
    """The miss when the satellite that would coast to `made.SATELLITE` makes these burns."""
    begin_s, tca_s = min([0.0, *(start_s for start_s, _, _ in listed(burns))]), (cdm.tca - made.TCA).total_seconds()
    own = dop853(dop853(made.SATELLITE, 0, begin_s), begin_s, tca_s, listed(burns))

    def apart_m(time_s):
        return np.linalg.norm((dop853(own, 0, time_s) - dop853(cdm.secondary.state, 0, time_s))[:3])

    return minimize_scalar(apart_m, bounds=(-60, 60), method="bounded", options={"xatol": 1e-7}).fun


def miss_m(result):
    return result.outcomes[0].after.conjunction.miss_m


def plan_of(scenario):
    return finish(analysis.plan(scenario))


def planned_by_api(cdm, **settings):
    return plan_of(analysis.Scenario(conjunctions=cdm).with_settings(model="gaussian", epsilon=1e-6, **settings))


def changes_among(options):
    return {option.change.kind: option for option in options if option.change}


# The form


def test_typed_burns_are_kept_in_one_form():
    settings = Settings().with_settings(routine="11 Mar 2024 09:00, 0, 2 m/s, 0, 1d; Mar 10, 2024, 07:00,1,-20,0;")
    assert settings.maneuver.routine == ("2024-03-10T07:00:00Z,1,-20,0", "2024-03-11T09:00:00Z,0,2000,0,24h")
    assert Settings().with_settings(routine=settings.typed("routine")) == settings
    assert settings.with_settings(routine="none") == Settings()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("3h,0,20,0", "START,R,T,N"),
        ("2024-03-10 07:00,0,20", "START,R,T,N"),
        ("2024-03-10 07:00,0,0,0", "more than zero"),
        ("2024-03-10 07:00,0,20,0,200d", "115 days"),
        ("2024-03-10 07:00,0,20,0,2h; 2024-03-10 08:00,0,5,0", "before the previous one has ended"),
    ],
)
def test_a_bad_routine_burn_is_refused(text, cause):
    with pytest.raises(InputError, match=f"Routine burns.*{cause}"):
        Settings().with_settings(routine=text)


@pytest.mark.parametrize("size_m_s", [0.04, 0.05])
def test_a_burn_that_is_both_typed_and_in_a_file_counts_once(box, planned, size_m_s):
    file = orbit_file(box, "a.ocm", [KEEPING], -22)
    plan = planned(made.message(), file, *routine(along_track(-5, size_m_s)))
    assert [burn.size_m_s for burn in plan.burns] == [pytest.approx(0.04)]
    assert ("typed_burn_disagrees" in {found.code for found in plan.findings}) is (size_m_s != 0.04)


def test_a_profiles_burn_counts_in_the_inbox_until_it_is_long_past(box):
    box.profile(routine=typed(along_track(-24 * 200, 0.1), along_track(-24 * 6, 0.1), KEEPING))
    box.add(made.message(aimed_at=[KEEPING]))
    assert [burn.key for burn in box.case(-20).maneuvers.fixed_burns] == [KEEPING.key]
    assert box.entry(-20).summary.level == "clear" and box.entry(-20).needs_action


def test_one_satellites_typed_burns_are_not_anothers(box):
    application = Application(clock=lambda: made.hours(-20))
    finish(application.open(made.written(box.folder, made.message())))
    application.change_settings({"routine": typed(KEEPING)})
    assert application.case.maneuvers.fixed_burns
    application.swap()
    assert not application.case.maneuvers.fixed_burns


# Changes


@pytest.mark.parametrize("is_included", [True, False, None])
def test_each_change_is_where_scipy_puts_it_whatever_the_cdm_includes(is_included):
    """Where that is unknown, the CDM's own miss is the dangerous one, and the burn may or may not be in it."""
    burns = [] if is_included is False else [KEEPING]
    cdm = made.message(burns=burns, aimed_at=[KEEPING], ephemeris="own" * bool(burns))
    plan = planned_by_api(cdm, routine=typed(KEEPING), flown_in_source=is_included)
    assert new_burns([plan]) and "it is safe to move" in plan.advice[0]
    options = finish(weigh_options(plan))
    found = changes_among(options)
    assert set(found) == {"move", "resize"} | ({"skip"} if is_included is not None else set())
    for option in found.values():
        new = option.change.replacement
        misses_m = [replayed_miss_m(cdm, new)] + [replayed_miss_m(cdm, [KEEPING, *new])] * (is_included is None)
        assert option.result.status == "safe" and not new_burns([option.result])
        assert miss_m(option.result) == pytest.approx(min(misses_m), abs=0.5) and min(misses_m) > 40
    cells = {row[0]: dict(zip(options_table(options).header, row, strict=True)) for row in options_table(options).rows}
    assert cells["Δv"]["Move a burn"] == "no extra" and cells["To make up"]["Move a burn"] == "none"
    if is_included is not None:
        assert cells["Δv"]["Skip a burn"] == "no extra" and cells["To make up"]["Skip a burn"] == "40.0 mm/s"
        assert "kip the burn of 40.0 mm/s at 2024-03-10T07:00:00Z" in found["skip"].result.recommendation.text


def test_a_change_keeps_the_time_to_commit_and_the_no_burn_windows():
    cdm = made.message(aimed_at=[KEEPING], issued_h=-8)
    with pytest.raises(InputError, match=r"commit time.* has passed"):
        finish(change_option(planned_by_api(cdm, routine=typed(KEEPING), commit="3.5h"), "skip"))
    plan = planned_by_api(cdm, routine=typed(KEEPING), commit="2.99h", no_burn="4.99h/3h")
    assert finish(change_option(plan, "move")).change.replacement[0].start >= made.hours(-3)


def test_a_skip_that_puts_another_cdm_at_act_is_not_offered(cli, box):
    files = [made.written(box.folder, cdm)[0] for cdm in (made.message(aimed_at=[KEEPING]), made.message(3, 2))]
    out = cli("plan", *files, "--secondary", 2, *routine(KEEPING), *GAUSSIAN, "--options", "--json")[1]
    options = {option["title"]: option for option in out["options"]}
    assert options["Skip a burn"]["status"] is None and "OBJ-3" in options["Skip a burn"]["obstacle"]
    assert options["Move a burn"]["status"] == "safe" and options["Move a burn"]["extra_delta_v_m_s"] == 0


@pytest.mark.slow
def test_a_change_is_screened_and_exported_on_an_ephemeris_that_holds_the_burn(cli, box, planned, run):
    target = made.message(aimed_at=[KEEPING])
    words = orbit_file(box, "a.ocm", [KEEPING], -22), debris_file(box, target), "--whole-catalogue", *SEARCH, *GAUSSIAN
    beside = debris_file(box, near := made.message(5, 3, radial_m=900.0))
    plan = planned(beside, *words, "--change", "skip")
    assert plan.status == "safe" and miss_m(plan) == pytest.approx(replayed_miss_m(target, []), abs=1)
    (screened,) = (row.conjunction for row in plan.catalogue.conjunctions if row.conjunction.secondary.id == "5")
    assert screened.miss_m == pytest.approx(replayed_miss_m(near, []), abs=1)

    for kind in ("skip", "move"):
        (change,) = changed_burns(planned(*words, "--change", kind))
        out = run("ephemeris", box.folder / "saved.debris", "--days", 1.1, "--save", box.folder / "out.oem")
        assert not codes(out, "blocker") and export_error_m(box, change.replacement) < 1
        (exported,) = read_files([box.folder / "out.oem"]).ephemerides
        assert [thrust.start for thrust in exported.burns] == [burn.start for burn in change.replacement]

    # This one stays under act, but above the limit on the risk that a maneuver may induce.
    for radial_m in (10.0, 38.0):
        options = run("plan", debris_file(box, made.message(4, 4, radial_m)), *words, "--options")["options"]
        assert "OBJ-4" in next(option["obstacle"] for option in options if option["title"] == "Skip a burn")


def test_an_adopted_change_is_saved_undone_and_withdrawn(box, planned):
    cdm = made.message(burns=[KEEPING], aimed_at=[KEEPING], ephemeris="own")
    plan = planned(cdm, *routine(KEEPING), *GAUSSIAN, "--set", "flown_in_source=yes", "--change", "skip")
    assert [change.kind for change in changed_burns(plan)] == ["skip"] and plan.delta_v_m_s == 0
    application = Application(clock=lambda: made.hours(-20))
    finish(application.open([box.folder / "saved.debris"]))
    assert application.current_result.scenario == plan.scenario
    application.withdraw_changes()
    assert application.current_result is None and new_burns([finish(application.plan())])
    application.undo()
    assert application.current_result.scenario == plan.scenario

    application.clock = lambda: made.hours(-4)
    application.notice_time()
    assert application.current_result is None
    application.replan(made.hours(-4))
    later = finish(application.plan())
    assert "change_unconfirmed" in {found.code for found in later.findings} and "Confirm" in later.recommendation.text
    assert miss_m(later) == pytest.approx(replayed_miss_m(cdm, []), abs=0.5)


@pytest.mark.parametrize("kind", ["skip", "move"])
def test_a_later_file_that_shows_the_change_counts_it_once_and_another_revision_ends_it(box, planned, kind):
    cdm = made.message(aimed_at=[KEEPING])
    plan = planned(cdm, orbit_file(box, "old.ocm", [KEEPING], -22), *GAUSSIAN, "--change", kind)
    saved = (box.folder / "saved.debris").rename(box.folder / "first.debris")
    shown = [*changed_burns(plan)[0].replacement, along_track(5.5, 0.001)]
    again = planned(saved, orbit_file(box, "new.ocm", shown, -20, start_h=-20))
    assert again.status == "safe" and miss_m(again) == pytest.approx(miss_m(plan), abs=0.01)
    revised = planned(saved, orbit_file(box, "new.ocm", [other := along_track(-5, 0.09)], -20, start_h=-20))
    assert "change_lapsed" in {found.code for found in revised.findings} and not changed_burns(revised)
    assert miss_m(revised) == pytest.approx(replayed_miss_m(cdm, [other]), abs=0.5)


@pytest.mark.parametrize("burns", [[], [KEEPING]], ids=["it shows the skip", "it still has the burn"])
def test_a_later_cdm_on_an_ephemeris_may_show_the_change_or_not(box, planned, burns):
    """The other object is now where the skip puts the satellite."""
    first = made.message(burns=[KEEPING], aimed_at=[KEEPING], ephemeris="own")
    planned(first, *routine(KEEPING), *GAUSSIAN, "--set", "flown_in_source=yes", "--change", "skip")
    later = made.message(burns=burns, issued_h=-15, ephemeris="next")
    assert new_burns([planned(box.folder / "saved.debris", later)])


@pytest.mark.parametrize("kind", ["skip", "move"])
def test_a_change_is_decided_checked_again_and_called_off_in_the_inbox(box, kind):
    box.add(made.message(aimed_at=[KEEPING]))
    with pytest.raises(InputError, match="Put them in the profile"):
        box.decide(-20, "burn_planned", result=planned_by_api(made.message(aimed_at=[KEEPING]), routine=typed(KEEPING)))
    box.profile(routine=typed(KEEPING), model="gaussian", epsilon=1e-6)
    option = finish(change_option(plan_of(box.scenario(-20)), kind))
    box.decide(-20, "burn_planned", result=option.result)
    assert not box.entry(-19).needs_action and not box.entry(-19).plan_fails
    assert [change.state for change in box.case(-19).maneuvers.changes] == ["planned"]
    assert box.entry(-4).is_burn_due

    box.add(made.message(aimed_at=option.change.replacement, issued_h=-15))
    assert box.entry(-14).reopened
    box.decide(-13, "watch")
    assert [burn.key for burn in box.case(-12).maneuvers.fixed_burns] == [KEEPING.key]


def test_tracking_from_after_an_executed_skip_has_nothing_taken_out(box):
    box.profile(routine=typed(KEEPING), model="gaussian", epsilon=1e-6)
    box.add(made.message(aimed_at=[KEEPING]))
    box.decide(-20, "burn_planned", result=finish(change_option(plan_of(box.scenario(-20)), "skip")).result)
    box.decide(-4, "burn_flown")
    box.add(made.message(aimed_at=[KEEPING], issued_h=-3))
    assert not box.entry(-2.5).needs_action
    box.add(made.message(issued_h=-2))
    assert box.entry(-1.5).needs_action


# Arcs


def until(arc, at_h):
    share = (made.hours(at_h) - arc.start).total_seconds() / arc.duration_s
    return arc.but(duration_s=share * arc.duration_s, dv_rtn_m_s=(0.0, share * arc.dv_rtn_m_s[1], 0.0))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("included", "answer"),
    [([ARC], None), ([until(ARC, -8)], False), ([until(ARC, -8)], None)],
    ids=["all, unsaid", "until its tracking", "until its tracking, unsaid"],
)
def test_a_satellite_that_is_raising_its_orbit_pauses(included, answer):
    cdm = made.message(burns=included, aimed_at=[ARC], issued_h=-8)
    plan = planned_by_api(cdm, routine=typed(ARC), flown_in_source=answer)
    assert plan.status == "infeasible" and "it is safe to pause" in plan.advice[0]
    assert miss_m(plan) == pytest.approx(10, abs=1.5)
    option = finish(change_option(plan, "pause"))
    before, after = option.change.replacement
    assert before.start == ARC.start and made.hours(-6) <= before.end < after.start and after.end == ARC.end
    assert option.result.status == "safe"
    assert miss_m(option.result) == pytest.approx(replayed_miss_m(cdm, [before, after]), abs=1.5)
    assert ("arc_either_way" in {found.code for found in option.result.findings}) is (answer is None)


def test_the_thrust_errors_of_an_arc_that_a_cdm_includes_do_not_dilute_its_risk():
    cdm = made.message(burns=[ARC], aimed_at=[ARC], issued_h=-8, ephemeris="own")
    plan = planned_by_api(cdm, routine=typed(ARC), magnitude_error_percent=2, pointing_error_deg=1)
    assert plan.outcomes[0].after.pc == pytest.approx(plan.outcomes[0].before.pc, rel=0.02)


def test_an_arc_of_months_is_propagated_only_where_it_matters(box, planned):
    arc = Burn(start=made.hours(-24 * 40), duration_s=24 * 3600 * 42, dv_rtn_m_s=(0.0, 72.576, 0.0))
    words = *routine(arc), *GAUSSIAN, "--set", "flown_in_source=yes", "--change", "pause"
    plan = planned(made.message(ephemeris="own"), *words)
    assert plan.status == "safe" and plan.replay.start_s == pytest.approx(-6 * 3600)
    assert load_project(box.folder / "saved.debris").scenario.maneuver.changes[0].original.key == arc.key


@pytest.mark.slow
def test_a_pause_waits_for_the_clock_and_is_exported_on_an_ephemeris_that_has_the_arc(box, run):
    times_s, start = np.arange(-30 * 3600, 6 * 3600 + 1, 180), dop853(made.SATELLITE, 0, -30 * 3600)
    states = [start]
    for _ in times_s[1:]:
        states.append(dop853(states[-1], 0, 180, [(0, 180, np.multiply(ARC.dv_rtn_m_s, 180 / ARC.duration_s))]))
    segment = ephemerides.segment(times_s, states, made.TCA, OBJECT_NAME="OBJ-1", OBJECT_ID=1)
    oem = ephemerides.written(box.folder / "a.oem", ephemerides.oem(segment, created=f"{made.hours(-20):%FT%T}"))
    cdm = made.message(burns=[ARC], aimed_at=[ARC], issued_h=-8, ephemeris="own")
    application = Application(clock=lambda: made.hours(-3))
    finish(application.open([oem, *made.written(box.folder, cdm)]))
    application.change_settings({"routine": typed(ARC), "flown_in_source": True, "commit": "30min"})
    option = finish(change_option(finish(application.plan()), "pause", application.library))
    application.change_settings(option.settings)
    plan = finish(application.plan())
    assert plan.status == "safe" and not new_burns([plan]) and option.change.start >= made.hours(-2.5)
    assert plan.recommendation.text.startswith("Pause the thrust")

    save_project(application.project(), saved := box.folder / "saved.debris")
    out = run("ephemeris", saved, "--days", 1.45, "--save", box.folder / "out.oem")
    (exported,) = read_files([box.folder / "out.oem"]).ephemerides
    truth = dop853(start, -30 * 3600, 3 * 3600, listed(option.change.replacement))
    assert not codes(out, "blocker")
    assert np.linalg.norm(exported.states_at(made.hours(3), np.zeros(1))[0, :3] - truth[:3]) < 2


def test_an_arc_that_each_days_file_lists_from_its_own_start_counts_once():
    def file(from_h):
        start = made.hours(from_h)
        burns = ARC.between(start, ARC.end)
        return BurnSchedule(object_id="1", source=f"{from_h}", dated=start, start=start, stop=ARC.end, burns=burns)

    log, _ = with_routine_burns(ManeuverLog(schedules=(file(-30), file(-20), file(-10))))
    assert sum(burn.size_m_s for burn in log.fixed_burns) == pytest.approx(ARC.size_m_s)


# NASA's CDMs


def replayed_from_cdm_m(cdm, change):
    """scipy takes the original burn out of a CDM's state, going backward, and then makes the change."""
    start_s = (change.original.start - cdm.tca).total_seconds()
    state = dop853(cdm.primary.state, 0, start_s)
    state[3:] -= np.array(change.original.dv_rtn_m_s) @ rtn(state)
    burns = [((burn.start - cdm.tca).total_seconds(), 0.0, burn.dv_rtn_m_s) for burn in change.replacement]
    own = dop853(dop853(state, start_s, start_s - 86400 / 4), start_s - 86400 / 4, 0, burns)

    def apart_m(time_s):
        return np.linalg.norm((dop853(own, 0, time_s) - dop853(cdm.secondary.state, 0, time_s))[:3])

    return minimize_scalar(apart_m, bounds=(-60, 60), method="bounded", options={"xatol": 1e-7}).fun


def changes_to_a_reference_cdm(path):
    """Each change's miss, by debrisgui and by scipy, where the CDM includes a burn four hours before TCA."""
    (cdm,) = read_files([path]).conjunctions
    cdm = cdm.but(primary=cdm.primary.but(ephemeris_name="own"))
    burn = Burn(start=(cdm.tca - timedelta(hours=4)).replace(microsecond=0), dv_rtn_m_s=(0.0, 0.2, 0.0))
    plan = planned_by_api(cdm, routine=typed(burn), flown_in_source=True, drag=False)
    options = changes_among(finish(weigh_options(plan))).values()
    return [(miss_m(option.result), replayed_from_cdm_m(cdm, option.change)) for option in options]


@pytest.mark.slow
def test_changes_on_a_real_cdm_are_where_scipy_puts_them(reference):
    ours, replayed = zip(*changes_to_a_reference_cdm(min((reference / "cara").glob("000025994*"))), strict=True)
    assert len(ours) == 3 and ours == pytest.approx(replayed, abs=1)


# CDMs that report thrust


@pytest.mark.parametrize("number", [1, 2])
@pytest.mark.parametrize(
    ("lines", "is_thrusting"),
    [
        ("INTRACK_THRUST = YES", True),
        ("THRUST_ACCELERATION = -2.5e-5 [m/s**2]", True),
        ("INTRACK_THRUST = YES\nTHRUST_ACCELERATION = 0 [m/s**2]", False),
        ("INTRACK_THRUST = NO\nTHRUST_ACCELERATION = 0.000000000001 [m/s**2]", False),
    ],
)
def test_a_cdm_that_says_that_an_object_is_thrusting_gets_a_caution(box, run, number, lines, is_thrusting):
    (path,) = made.written(box.folder, made.message(radial_m=5000.0))
    text = path.read_text()
    name = next(line for line in text.splitlines() if line.startswith("OBJECT_NAME") and f"OBJ-{number}" in line)
    path.write_text(text.replace(name, f"{name}\n{lines}"))
    box.add(path)
    for said in (run("assess", path), run("plan", path), box.entry(-20).summary.cautions):
        assert (f"OBJ-{number} ({number}) is thrusting" in str(said)) is is_thrusting
