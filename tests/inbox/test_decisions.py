"""Profiles, deadlines and decisions, and what reopens an event."""

import pytest
from pypdf import PdfReader

from debrisgui.analysis import InputError, Scenario, finish, plan
from debrisgui.formats import Project, load_project, save_project
from debrisgui.inbox.alarms import Alarms
from debrisgui.report.summary import burn_table, verdict
from tests import made
from tests.inboxes import ACT, CLEAR, WATCH
from tests.support import IRIDIUM_TLE, codes


def test_a_profile_sets_the_level_the_deadline_and_the_plan(box, cli):
    box.add(made.message(radial_m=WATCH))
    assert (box.entry(-20).summary.level, box.entry(-20).decide_by) == ("watch", made.hours(-6))
    assert "no_profile" in codes(box.scenario(-20), "caution")
    settings = "mass_kg=420,000", "thrust_n=1000", "least_hbr_m=60 m", "commit=5h"
    assert cli("inbox", "profile", "obj-1", "--inbox", box.path, *(f"--set={each}" for each in settings))[0] == 0
    commit_by = finish(plan(box.scenario(-20))).commit_by
    assert (box.entry(-20).summary.level, box.entry(-20).decide_by) == ("act", commit_by)
    assert made.hours(-11) <= commit_by < made.hours(-10.5)
    (burn,) = finish(plan(box.scenario(-8))).burns
    assert burn.start >= made.hours(-3) and burn.duration_s == pytest.approx(burn.size_m_s * 420, rel=0.01)
    assert cli("inbox", "profile", "1", "--remove", "--inbox", box.path)[0] == 0
    assert box.entry(-20).summary.level == "watch"
    assert cli("inbox", "profile", "1", "--set", "now=2024-03-01", "--inbox", box.path)[0] == 2


def test_an_ordinary_plan_uses_the_profile_but_options_and_projects_come_first(cli, tmp_path):
    (path,) = made.written(tmp_path, made.message())

    def mass_kg(*words):
        cli("plan", *words, "--save", tmp_path / "out.debris")
        return load_project(tmp_path / "out.debris").scenario.spacecraft.mass_kg

    assert mass_kg(path) == 500 and not (tmp_path / "home").exists()
    cli("inbox", "profile", "1", "--set", "mass_kg=2000")
    assert mass_kg(tmp_path / "out.debris") == 500 and mass_kg(path, "--no-profile") == 500
    assert mass_kg(path) == 2000 and mass_kg(path, "--set", "mass_kg=70") == 70


def test_the_object_with_a_profile_is_the_satellite(box):
    box.add(made.message())
    box.profile("2", mass_kg=80)
    assert box.scenario(-20, debris=1).conjunctions[0].primary.id == "2"


def test_a_weak_thruster_brings_the_deadline_forward(box):
    box.add(made.message(issued_h=-72))
    box.profile(thrust_n=1e-4, commit="1h")
    entry = box.entry(-60)
    start_h = (entry.decide_by - made.TCA).total_seconds() / 3600 + 1
    assert start_h < -6.5 and not entry.has_no_plan

    def status(lead_h):
        return finish(plan(box.scenario(-60).with_settings({"lead": f"{lead_h}h"}), advise=False)).status

    assert (status(-start_h), status(-0.9 * start_h)) == ("safe", "infeasible")
    box.profile(max_delta_v_m_s=1e-5)
    assert box.entry(-60).has_no_plan


def test_a_dismissal_stands_until_a_message_raises_the_level_and_a_later_fall_does_not_undo_that(box):
    box.add(made.message(2, 0, WATCH, -50))
    box.decide(-45, "dismiss", note="falling")
    box.add(made.message(2, 0, CLEAR, -40), made.message(2, 0, WATCH, -35))
    assert box.entry(-46).decision is None and box.entry(-30).is_settled
    box.add(made.message(2, 0, ACT, -25), made.message(2, 0, WATCH, -15))
    assert box.entry(-30).is_settled
    for at_h in (-20, -10):
        assert (
            box.entry(at_h).needs_action and box.entry(at_h).decision is None and "at act" in box.entry(at_h).reopened
        )
    box.decide(-9, "dismiss")
    assert box.entry(-8).is_settled


def test_a_decision_does_not_speak_for_a_message_that_arrived_while_it_was_being_made(box):
    box.add(made.message(2, 0, WATCH, -50))
    shown = box.entry(-20).shown
    box.add(made.message(2, 0, ACT, -25))
    box.decide(-20, "dismiss", shown=shown)
    assert box.entry(-20).reopened


def test_one_dismissed_at_act_is_reopened_by_a_tenfold_pc_and_watching_settles_nothing(box):
    box.add(made.message(2, 0, 32.0, -50))
    box.decide(-45, "watch")
    assert box.entry(-44).summary.level == "act" and box.entry(-44).needs_action
    box.decide(-43, "dismiss")
    box.add(made.message(2, 0, 31.0, -40), made.message(2, 0, 0.0, -30))
    assert box.entry(-35).is_settled and box.entry(-25).reopened


def test_a_stricter_profile_reopens_what_was_dismissed(box):
    box.add(made.message(radial_m=WATCH))
    box.decide(-20, "dismiss")
    box.profile(act_pc=1e-7)
    assert box.entry(-19).needs_action and "profile" in box.entry(-19).reopened
    box.add(made.message(radial_m=WATCH, issued_h=-18))
    assert "profile" in box.entry(-17).reopened


def moved_onto(burns, debris=2, at_h=0.0, issued_h=-15.0):
    """A message that has the debris just where the burns put the satellite."""
    return made.message(debris, at_h, ACT, issued_h, aimed_at=burns)


def tighter(message):
    return message.but(secondary=message.secondary.but(covariance_rtn_m=made.covariance(6, 80, 6)))


def test_a_planned_burn_outlasts_a_message_that_it_holds_for_and_not_one_that_refutes_it(box):
    box.add(made.message())
    result = box.plan_burn(-20)
    box.add(tighter(made.message(issued_h=-18)))
    assert box.entry(-17).is_settled and box.entry(-17).summary.level == "act"
    box.add(moved_onto(result.burns))
    entry = box.entry(-14)
    assert entry.summary.level != "act" and entry.needs_action and "does not hold" in entry.reopened
    assert box.entry(-17).is_settled and not box.scenario(-14).maneuver.flown


@pytest.mark.parametrize(("epsilon", "holds"), [(0.01, False), (0.005, True)])
def test_a_plan_for_a_smaller_epsilon_than_the_profiles_has_room_for_a_slightly_wider_message(box, epsilon, holds):
    box.add(message := made.message())
    box.decide(-20, "burn_planned", result=finish(plan(box.scenario(-20).with_settings({"epsilon": epsilon}))))
    wider = message.secondary.but(covariance_rtn_m=made.covariance(9, 165, 9))
    box.add(made.message(issued_h=-18).but(secondary=wider))
    assert box.entry(-17).is_settled == holds


def test_a_burn_that_flies_into_another_object_is_reopened_though_that_event_looks_clear(box):
    box.add(made.message())
    result = box.plan_burn(-20)
    box.add(moved_onto(result.burns, debris=3, at_h=9.0))
    assert box.entry(-14, debris=3).summary.level == "clear"
    assert box.listing(-14).entries[0].summary.debris.id == "2" and "OBJ-3" in box.entry(-14).reopened
    assert box.entry(-14, debris=3).decide_by == result.burns[0].start.replace(second=0, microsecond=0)


def test_that_other_event_needs_action_even_once_the_burns_own_has_passed(box):
    box.add(made.message())
    result = box.plan_burn(-20)
    box.decide(-2, "burn_flown")
    box.add(moved_onto(result.burns, debris=3, at_h=9.0))
    assert box.entry(1, debris=3).needs_action and box.entry(1, debris=3).pc_with_burns > 0.01
    box.decide(1, "dismiss", debris=3)
    assert box.entry(2, debris=3).is_settled


@pytest.mark.parametrize("change", ["called off", "withdrawn", "message", "none"])
def test_an_event_that_is_dismissed_because_anothers_burn_clears_it_rests_on_that_burn(box, cli, change):
    box.add(made.message(), later := made.message(3, 9.0))
    burns = box.plan_burn(-20).burns
    box.decide(-19, "dismiss", debris=3)
    box.add(later.but(created=made.hours(-18.5)))
    assert box.entry(-18, debris=3).is_settled and box.entry(-18, debris=3).is_cleared_by_burn
    if change == "called off":
        box.decide(-17, "dismiss")
    elif change == "withdrawn":
        cli("inbox", "decide", 1, "withdraw", "--inbox", box.path)
    elif change == "message":  # so vague that it is at act with the burn or without
        onto = moved_onto(burns, debris=3, at_h=9.0, issued_h=-17)
        box.profile(act_pc=1e-6)
        box.add(onto.but(secondary=onto.secondary.but(covariance_rtn_m=made.covariance(100, 3000, 100))))
    entry = box.entry(-16, debris=3)
    assert entry.summary.level == "act" and not entry.pc_with_burns and entry.needs_action == (change != "none")


def test_a_dismissal_does_not_rest_on_the_burn_that_it_calls_off(box):
    box.add(made.message())
    box.plan_burn(-20)
    box.decide(-19, "dismiss")
    assert box.entry(-18).is_settled


def test_the_next_events_plan_flies_the_burn_decided_on_and_has_a_budget_of_its_own(box):
    box.profile(max_burns=1)
    box.add(made.message())
    first = box.plan_burn(-20)
    box.add(moved_onto(first.burns, debris=3, at_h=9.0, issued_h=-19.0))
    second = box.plan_burn(-18, debris=3)
    assert second.status == "safe" and [each.role for each in second.burns] == ["flown", "avoid"]
    assert not second.evaluation.not_covered and burn_table(second).rows[0][0].endswith("(already planned)")
    assert made.message(3, 9.0, ACT, burns=second.burns, aimed_at=first.burns).miss_m > 100
    assert not any(each.needs_action for each in box.listing(-17).entries)


@pytest.mark.parametrize("is_undone", [False, True])
def test_the_next_events_plan_keeps_what_an_earlier_burn_won_and_does_not_cry_wolf_over_it(box, is_undone):
    box.add(made.message())
    first = box.plan_burn(-20)
    box.add(moved_onto(first.burns, debris=3, at_h=1.62, issued_h=-19.0))
    scenario = box.scenario(-18, debris=3)
    (burn,) = first.burns
    back = burn.but(start=burn.start + (made.hours(1.62) - made.TCA), dv_rtn_m_s=(0, -2 * burn.dv_rtn_m_s[1], 0))
    given = back if is_undone else back.but(start=made.hours(0.3), dv_rtn_m_s=(0, 0.2, 0))
    second = finish(plan(scenario.with_settings({"given": [given]})))
    assert (second.status == "safe") != is_undone
    assert ("cleared_by_earlier_burn" in codes(second)) != is_undone
    planned = box.plan_burn(-18, debris=3)
    assert planned.status == "safe" and "not_covered" not in codes(planned) and "ACT" not in verdict(planned).headline
    assert not any(each.needs_action for each in box.listing(-17).entries)


def test_an_earlier_event_is_planned_without_a_later_burn_and_then_the_two_are_checked_together(box):
    box.add(made.message())
    box.plan_burn(-20)
    box.add(made.message(3, -8.0, ACT, -19))
    second = box.plan_burn(-18, debris=3)
    assert second.status == "safe" and "planned_burn_later" in codes(second, "caution")
    kept = box.scenario(-7).maneuver.flown
    assert [each.start for each in kept] == [each.start for each in second.burns] and box.entry(
        -17, debris=3
    ).is_settled


def test_a_planned_burn_that_is_in_the_way_is_replaced_by_one_plan_for_both(box):
    box.add(made.message())
    first = box.plan_burn(-20)
    box.add(made.message(3, -5.0, ACT, -19))
    both = box.plan_burn(-18, debris=3)
    assert both.status == "safe" and len(both.outcomes) == 2 and "planned_burn_replaced" in codes(both)
    assert all(each.is_settled for each in box.listing(-17).entries)
    assert first.burns[0].start not in [each.start for each in box.scenario(-1).maneuver.flown]
    assert len(finish(plan(box.scenario(-17))).outcomes) == 2


def test_a_flown_burn_stands_if_tracking_shows_it_and_not_if_it_fell_short(box):
    box.add(made.message())
    (burn,) = box.plan_burn(-20).burns
    with pytest.raises(InputError, match="not due"):
        box.decide(-19, "burn_flown")
    assert "planned_burn_due" in codes(finish(plan(box.scenario(-2))), "caution")
    box.decide(-2, "burn_flown")
    assert "planned_burn_due" not in codes(finish(plan(box.scenario(-2)))) and box.scenario(-2).maneuver.flown
    box.add(tighter(made.message(issued_h=-1.5, burns=[burn])))
    assert box.entry(-1.2).is_settled
    weak = burn.but(dv_rtn_m_s=tuple(0.3 * each for each in burn.dv_rtn_m_s))
    box.add(made.message(issued_h=-1.0, burns=[weak]))
    assert box.entry(-0.8).reopened


def test_a_plan_is_recorded_only_for_its_own_events_and_for_each_of_those(box):
    box.add(made.message(), made.message(3, 2.0), made.message(4, 5.0, CLEAR))
    both = finish(plan(Scenario(conjunctions=(made.message(), made.message(3, 2.0)))))
    with pytest.raises(InputError, match="not for event"):
        box.decide(-20, "burn_planned", debris=4, result=both)
    with pytest.raises(InputError, match="was due"):
        box.decide(-0.5, "burn_planned", result=both)
    assert len(box.decide(-20, "burn_planned", result=both)) == 2
    assert box.entry(-19).is_settled and box.entry(-19, debris=3).is_settled


def test_a_script_exports_plans_decides_and_withdraws(box, cli, tmp_path):
    box.add(made.message(), made.message(3, 2.0, CLEAR))
    common = "--inbox", box.path, "--as-of", "2024-03-09T16:00"
    assert cli("inbox", "export", tmp_path / "e.debris", "--event", 1, *common)[0] == 0
    status, out, _ = cli("plan", tmp_path / "e.debris", "--save", tmp_path / "e.debris", "--json")
    assert (status, out["status"], len(out["not_covered"])) == (0, "safe", 1)
    assert cli("inbox", "decide", 1, "burn-planned", "--plan", tmp_path / "e.debris", "--note", "ok", *common)[0] == 0
    event = cli("inbox", "list", "--json", *common)[1]["events"][0]
    assert (event["decision"], event["needs_action"], event["decisions"][0]["note"]) == ("burn_planned", False, "ok")
    assert cli("inbox", "decide", 1, "withdraw", *common)[0] == 0
    assert cli("inbox", "list", "--json", *common)[1]["events"][0]["needs_action"]
    assert cli("inbox", "decide", 99, "dismiss", *common)[0] == 2


def test_an_alarm_is_raised_once_for_each_new_act(box):
    alarms = Alarms()
    box.add(
        made.message(2, 0, WATCH, -50),
        made.message(3, 1, ACT, -50, ephemeris="special"),
        made.message(4, -49, ACT, -60),
    )
    box.add(
        *(made.message(2, 0, miss_m, at_h) for miss_m, at_h in ((ACT, -40), (ACT + 1, -30), (CLEAR, -20), (ACT, -10)))
    )
    assert [len(alarms.new_in(box.listing(at_h))) for at_h in (-45, -35, -25, -15, -5)] == [0, 1, 0, 0, 1]


@pytest.mark.parametrize("has_burned_too", [False, True])
def test_a_burn_counts_for_an_event_that_lists_another_of_our_satellites_first(box, has_burned_too):
    for object_id in "13":
        box.profile(object_id, mass_kg=500)
    box.add(made.message())
    result = box.plan_burn(-20)
    if has_burned_too:
        other = made.message(7, -10.0)
        box.add(other.but(primary=other.primary.but(id="3", name="OBJ-3")))
        box.plan_burn(-20, debris=7)
    box.add(moved_onto(result.burns, debris=3, at_h=9.0).swapped())
    (entry,) = box.listing(1).entries
    scenario = box.scenario(1, entry.summary.debris.id)
    assert entry.needs_action and entry.pc_with_burns > 0.01
    again = finish(plan(scenario))
    assert again.status == "safe" and again.burns[-1].role == "avoid"
    assert ("debris_has_burned" in codes(again, "caution")) is has_burned_too


@pytest.mark.parametrize(
    ("settings", "holds"),
    [
        ({"model": "gaussian", "epsilon": 1e-4}, True),
        ({"model": "gaussian", "epsilon": 5e-3}, False),
        ({"hbr_m": 1}, False),
        ({"mass_kg": 5}, False),
    ],
)
def test_a_plan_on_other_settings_settles_an_event_only_if_it_leaves_act_and_can_be_flown(box, settings, holds):
    box.add(made.message())
    box.profile(mass_kg=900)
    box.decide(-20, "burn_planned", result=finish(plan(box.scenario(-20).with_settings(settings))))
    assert box.entry(-19).is_settled == holds


@pytest.mark.parametrize(
    "change", [{"epsilon": 1e-4}, {"max_delta_v_m_s": 1e-3}, {"no_burn": "7h/1h"}, {"commit": "3h"}]
)
def test_a_plan_is_held_to_a_profile_that_has_changed(box, change):
    box.add(made.message())
    box.plan_burn(-20)
    box.profile(**change)
    assert box.entry(-19).is_settled == ("commit" in change)


@pytest.mark.parametrize("kind", ["watch", "dismiss", "burn_flown"])
def test_no_later_decision_ends_the_check_of_a_flown_burn_until_its_failure_is_dismissed(box, kind):
    box.add(made.message())
    (burn,) = box.plan_burn(-20).burns
    box.decide(-19, "burn_planned", note="uplinked")
    box.decide(-2, "burn_flown")
    box.decide(-1.9, kind)
    box.add(made.message(issued_h=-1.0, burns=[burn.but(dv_rtn_m_s=tuple(0.3 * each for each in burn.dv_rtn_m_s))]))
    assert "does not hold" in box.entry(-0.8).reopened and "either way" in box.entry(-0.8).reopened
    box.decide(-0.75, "watch")
    assert box.entry(-0.72).needs_action
    box.decide(-0.7, "dismiss")
    assert box.entry(-0.6).is_settled and "does not hold" in box.entry(-0.6).plan_fails


def test_one_dismissed_at_act_is_reopened_by_a_burn_or_a_radius_that_makes_it_much_worse(box):
    box.profile(act_pc=1e-300)
    box.add(made.message())
    burns = finish(plan(box.scenario(-20))).burns
    late = made.message(3, 4.0, ACT, -22, aimed_at=[each.but(dv_rtn_m_s=(0, 0.005, 0)) for each in burns])
    box.add(late)
    box.decide(-21, "dismiss", debris=3)
    given = burns[0].but(dv_rtn_m_s=(0, 0.005, 0))
    box.decide(
        -20,
        "burn_planned",
        result=finish(plan(Scenario(conjunctions=(made.message(),)).with_settings({"given": [given]}))),
    )
    assert box.entry(1, debris=3).summary.level == "act" and box.entry(1, debris=3).needs_action
    assert box.entry(-20.5, debris=3).is_settled
    box.profile(act_pc=1e-300, least_hbr_m=200)
    assert box.entry(-20.5, debris=3).reopened


def test_the_command_guards_against_a_hasty_or_misdated_decision(box, cli):
    box.add(made.message())
    assert "--even-at-act" in decided(box, cli, -21, 1, "dismiss")[1]
    assert "still to come" in cli("inbox", "decide", 1, "watch", "--inbox", box.path, "--as-of", "now + 1d")[2]
    box.plan_burn(-20)
    assert "Record whether 1 planned burn" in cli("inbox", "list", "--inbox", box.path, "--as-of", made.hours(-1))[1]
    assert "--not-flown" in decided(box, cli, -1, 1, "watch")[1] and box.scenario(-0.5).maneuver.flown
    assert decided(box, cli, -1, 1, "watch", "--not-flown")[0] == 0 and not box.scenario(-0.5).maneuver.flown


def decided(box, cli, at_h, number, *words):
    """The exit status of a decision by command, and all that it printed."""
    status, out, err = cli("inbox", "decide", number, *words, "--inbox", box.path, "--as-of", made.hours(at_h))
    return status, out + err


def saved_plan(box, scenario):
    result, path = finish(plan(scenario)), box.folder / "plan.debris"
    save_project(Project(scenario=result.scenario, result=result), path)
    return "--plan", path


def test_another_plan_does_not_silently_take_the_place_of_a_burn_that_is_past_due(box, cli):
    box.add(made.message())
    (burn,) = box.plan_burn(-20).burns
    late = saved_plan(box, Scenario(conjunctions=(made.message(),)).with_settings({"lead": "2h"}))
    assert "--not-flown" in decided(box, cli, -3, 1, "burn-planned", *late)[1]
    assert "includes the burn" in decided(box, cli, -3, 1, "burn-flown", "--not-flown")[1]
    assert [each.start for each in box.scenario(-2.5).maneuver.flown] == [burn.start]
    assert decided(box, cli, -3, 1, "burn-planned", *late, "--not-flown")[0] == 0
    assert not box.scenario(-2.5).maneuver.flown


def test_a_plan_that_follows_a_burn_past_due_is_recorded_only_once_that_is_known_to_be_flown(box, cli):
    box.add(made.message())
    (burn,) = box.plan_burn(-20).burns
    box.add(moved_onto([burn], issued_h=-7))
    second = saved_plan(box, box.scenario(-5))
    assert "record burn-flown first" in decided(box, cli, -5, 1, "burn-planned", *second)[1]
    assert box.entry(-4.99).is_burn_due and decided(box, cli, -5, 1, "burn-flown")[0] == 0
    assert decided(box, cli, -4.99, 1, "burn-planned", *second)[0] == 0
    assert decided(box, cli, -4.98, 1, "watch", "--not-flown")[0] == 0
    assert box.entry(-4.9).needs_action and [each.start for each in box.scenario(-4.9).maneuver.flown] == [burn.start]


def test_a_plan_that_burns_at_once_can_be_recorded_a_minute_later(box):
    box.add(made.message())
    result = finish(plan(box.scenario(-0.5)))
    assert result.burns[0].start < made.hours(-0.49)
    box.decide(-0.48, "burn_planned", result=result)
    assert box.entry(-0.47).is_burn_due


def test_the_command_says_at_once_that_a_plan_fails_and_guards_an_event_that_a_burn_puts_at_act(box, cli):
    box.add(made.message())
    stale = saved_plan(box, box.scenario(-20))
    box.add(moved_onto(load_project(stale[1]).result.burns, debris=3, at_h=9.0))
    status, said = decided(box, cli, -14, 1, "burn-planned", *stale)
    assert status == 0 and "Event 1: Reopened" in said and "Event 2: With another decided" in said
    status, said = decided(box, cli, -13, 2, "dismiss")
    assert status == 2 and "With another decided" in said and "--even-at-act" in said


def test_a_plan_for_two_events_is_called_off_by_both_and_withdrawn_by_either(box, cli):
    box.add(made.message(), made.message(3, 2.0))
    both = saved_plan(box, Scenario(conjunctions=(made.message(), made.message(3, 2.0))))
    decided(box, cli, -20, 1, "burn-planned", *both)
    assert "for events 2, 1" in decided(box, cli, -20, 2, "withdraw")[1]
    assert not any(each.decisions for each in box.listing(-19).entries)
    decided(box, cli, -19, 1, "burn-planned", *both)
    assert "still planned, for event 2" in decided(box, cli, -18, 1, "watch")[1]
    assert "is called off" in decided(box, cli, -18, 2, "watch")[1]


def test_a_plan_from_plain_files_counts_a_burn_in_the_inbox(box, cli):
    box.add(made.message())
    (path,) = made.written(box.folder / "in", moved_onto(box.plan_burn(-20).burns, debris=3, at_h=9.0))
    out = cli("plan", path, "--inbox", box.path, "--json")[1]
    assert out["status"] == "safe" and [burn["role"] for burn in out["burns"]] == ["flown", "avoid"]


def test_a_saved_project_is_told_of_the_inboxs_other_events_and_of_a_new_profile(box, cli, tmp_path):
    def findings(severity):
        return codes(cli("plan", tmp_path / "e.debris", "--inbox", box.path, "--json")[1], severity)

    box.add(made.message(), made.message(3, 2.0, CLEAR))
    cli("inbox", "export", tmp_path / "e.debris", "--event", 1, "--inbox", box.path, "--as-of", made.hours(-20))
    assert findings("caution") == ["no_profile"] and "inbox_has_others" not in findings("note")
    box.add(made.message(4, 3.0, CLEAR, -19), made.message(5, -30.0, ACT, -40))
    box.profile(mass_kg=900)
    assert findings("caution") == ["profile_is_newer"] and "inbox_has_others" in findings("note")
    box.add(made.message(4, 3.0, ACT, -18))
    assert "inbox_has_others" in findings("caution")


def test_a_saved_project_no_longer_counts_on_a_burn_that_is_called_off(box, cli):
    box.add(made.message(), made.message(3, 9.0))
    box.plan_burn(-20)
    words = "plan", saved_plan(box, box.scenario(-19, debris=3))[1], "--inbox", box.path, "--json"
    out = cli(*words)[1]
    assert codes(out, "caution") == ["no_profile"] and out["burns"][0]["role"] == "flown"
    box.decide(-18, "dismiss")
    out = cli(*words)[1]
    assert [burn["role"] for burn in out["burns"]] == ["avoid"] and "not_covered" in codes(out, "caution")


def test_a_burn_with_no_plan_on_record_is_a_caution_on_whatever_may_lack_it(box, cli):
    box.add(made.message())
    box.decide(-20, "burn_planned")
    assert not box.listing(-19).findings and "burn_without_plan" not in codes(box.scenario(-19))
    (path,) = made.written(box.folder / "in", made.message(3, 100.0, CLEAR))
    box.add(path)
    assert "burn_without_plan" in codes(box.listing(-19), "caution")
    box.decide(-18, "watch")
    assert not box.listing(-17).findings
    box.decide(-4, "burn_flown")
    box.decide(-3, "dismiss")
    for each in box.listing(1), box.scenario(1, debris=3), cli("plan", path, "--inbox", box.path, "--json")[1]:
        assert "burn_without_plan" in codes(each, "caution")
    box.add(made.message(3, 100.0, CLEAR, issued_h=70))
    assert not box.listing(71).findings and "burn_without_plan" not in codes(box.scenario(71, debris=3))


def test_a_dismissal_on_milder_figures_than_the_inboxs_settles_nothing(box):
    box.add(made.message())
    elsewhere = finish(plan(Scenario(conjunctions=(made.message(), made.message(2, 0, 4000.0, -22)))))
    box.decide(-20, "dismiss", result=elsewhere)
    assert box.entry(-19).needs_action
    box.add(made.message(3, 1, CLEAR))
    shown = box.entry(-20, debris=3).shown
    box.profile(least_hbr_m=500)
    box.decide(-20, "dismiss", shown=shown)
    assert box.entry(-19, debris=3).needs_action


def test_an_earlier_date_and_a_saved_project_do_not_pass_for_today(box, cli, tmp_path):
    box.add(made.message(2, 0, 4000.0, -30))
    cli("inbox", "export", tmp_path / "e.debris", "--event", 1, "--inbox", box.path, "--as-of", made.hours(-25))
    assert codes(cli("plan", tmp_path / "e.debris", "--inbox", box.path, "--json")[1], "caution") == ["no_profile"]
    box.add(made.message(2, 0, ACT, -20))
    assert "inbox_as_of" in codes(box.scenario(-25), "caution") and "inbox_as_of" in codes(box.scenario(-15), "note")
    assert "inbox_has_later" in codes(cli("plan", tmp_path / "e.debris", "--inbox", box.path, "--json")[1], "caution")


def memo_text(box, cli, at_h):
    words = "--event", 1, "--inbox", box.path, "--as-of", made.hours(at_h)
    assert cli("inbox", "export", box.folder / "memo.pdf", *words)[0] == 0
    return " ".join(PdfReader(box.folder / "memo.pdf").pages[0].extract_text().split())


def test_on_the_operators_ephemeris_a_repeat_lacks_the_burn_and_a_clear_message_may_rest_on_it(box, cli):
    box.add(made.message(ephemeris="OP"))
    burns = box.plan_burn(-20).burns
    box.add(made.message(issued_h=-18, ephemeris="OP"))
    assert box.entry(-17).is_settled
    box.add(tighter(made.message(issued_h=-16, ephemeris="OP", burns=burns)))
    assert box.entry(-15).is_settled and box.entry(-15).summary.level == "clear"
    assert "burn_in_ephemeris" in codes(finish(plan(box.scenario(-15))), "caution")
    assert "must then still be executed" in cli("inbox", "show", 1, "--inbox", box.path, "--as-of", made.hours(-15))[1]
    box.decide(-14, "watch")
    assert "called off" in box.entry(-13).reopened
    box.add(made.message(issued_h=-12, ephemeris="OP"))
    assert box.entry(-11).needs_action


@pytest.mark.parametrize("screened_h", [-22, -16, -13.5])  # before the burn is recorded, and after it is called off
def test_every_event_that_an_ephemeris_cleared_by_a_burn_needs_action_when_that_is_called_off(box, screened_h):
    def messages(issued_h, burns=()):
        return [
            tighter(made.message(debris, at_h, ACT, issued_h, ephemeris="OP", burns=burns))
            for debris, at_h in ((2, 0.0), (3, 3.0))
        ]

    box.add(*messages(-24))
    burns = box.plan_burn(-20).burns
    box.add(*messages(screened_h, burns))
    assert box.entry(-15).is_settled and box.entry(-15, debris=3).needs_action == (screened_h > -15)
    (alarms := Alarms()).new_in(box.listing(-15))
    box.decide(-14, "watch")
    box.add(*messages(-13, burns))  # the provider still has the old ephemeris
    assert all(each.needs_action and each.summary.level == "clear" for each in box.listing(-12).entries)
    assert len(alarms.new_in(box.listing(-12))) == (1 if screened_h > -15 else 2)
    assert "lost_burn_in_ephemeris" in codes(box.scenario(-12, debris=3), "caution")
    box.decide(-11, "dismiss", debris=3)
    assert box.entry(-10, debris=3).is_settled
    box.add(*messages(-9))
    assert box.entry(-8, debris=3).needs_action and "lost_burn_in_ephemeris" not in codes(box.scenario(-8, debris=3))


def test_a_plan_that_counts_on_a_burn_which_is_called_off_is_reopened(box):
    box.add(made.message())
    box.add(moved_onto(box.plan_burn(-20).burns, debris=3, at_h=9.0, issued_h=-19.0))
    box.plan_burn(-18, debris=3)
    box.decide(-17, "dismiss")
    assert "counts on the burn" in box.entry(-16, debris=3).reopened


def test_a_memo_has_the_decided_plan_while_it_holds_and_says_when_it_has_another(box, cli):
    box.add(made.message())
    decided = finish(plan(box.scenario(-20).with_settings({"epsilon": 0.002})))
    box.decide(-20, "burn_planned", result=decided)
    size = f"{decided.burns[0].dv_rtn_m_s[1] * 1e3:.3f}"
    assert size in memo_text(box, cli, -19)
    box.add(moved_onto(decided.burns, issued_h=-18))
    text = memo_text(box, cli, -17)
    assert size not in text and "Reopened" in text and "not the burn that was decided on" in text
    assert "call that burn off" in text
    box.decide(-2, "burn_flown")
    box.decide(-1.5, "dismiss")
    assert "does not hold" in memo_text(box, cli, -1)


def test_a_profile_follows_its_satellite_into_a_screening_and_not_into_anothers_plan(cli, tmp_path):
    cli("inbox", "profile", "22675", "--set", "mass_kg=85", "--set", "least_hbr_m=40")
    for primary, radius_m in (("22675", 40), ("24946", 40)):  # the radius is the pair's
        assert (
            cli("screen", IRIDIUM_TLE, "--primary", primary, "--threshold-km", 50, "--json")[1]["conjunctions"][0][
                "hbr_m"
            ]
            == radius_m
        )
    source, saved = IRIDIUM_TLE, tmp_path / "saved.debris"
    for primary, mass_kg in (("22675", 85), ("24946", 500), ("22675", 85)):
        cli("plan", source, "--primary", primary, "--save", saved)
        source = saved
        assert load_project(saved).scenario.spacecraft.mass_kg == mass_kg
