"""A satellite's burns are never lost: not beside another project, another satellite or another event."""

from itertools import permutations

from debrisgui.analysis import Scenario, finish, plan, replan_from
from debrisgui.formats import load_project, read_files
from debrisgui.formats.results_json import plan_json
from tests import made
from tests.esa import replayed_risk

NOW = made.hours(-3)


def roles(out):
    return [burn["role"] for burn in out["burns"]]


def cautions(out):
    return [each["code"] for each in out["findings"] if each["severity"] == "caution"]


def clears_the_hit(week, out):
    """By scipy, with the first burn flown."""
    flown = roles(out)[:1] == ["flown"]
    return flown and replayed_risk(Scenario(conjunctions=(week["hit"],)), out) < 0.0103


def test_a_fleets_project_keeps_each_satellites_flown_burns(cli, week, tmp_path):
    cli("plan", week["flown"], week["stranger.cdm"], "--primary", 4, "--save", tmp_path / "fleet")
    for more in (["--primary", 1], ["--secondary", 3], ["--primary", 1, "--replan", NOW]):
        assert clears_the_hit(week, cli("plan", tmp_path / "fleet", week["hit.cdm"], *more, "--json")[1])


def test_a_replan_takes_the_burns_of_every_events_plan_in_any_order(cli, week, tmp_path):
    for files in permutations([week["planned"], week["unaware"]]):
        out = cli("plan", *files, "--replan", NOW, "--json")[1]
        assert clears_the_hit(week, out) and not cautions(out)


def test_each_satellite_is_planned_with_the_settings_of_its_own_project(cli, week, tmp_path):
    strict = cli("plan", week["planned"], "--epsilon", 0.001, "--json", "--save", tmp_path / "strict")[1]
    out = cli("plan", tmp_path / "strict", week["stranger"], "--primary", 1, "--json", "--save", tmp_path / "both")[1]
    assert out["burns"] == strict["burns"]
    assert {each.satellite.id for each in load_project(tmp_path / "both").all_plans} == {"1", "4"}


def test_a_burn_that_was_due_before_the_news_is_a_caution_until_the_user_says(cli, week, tmp_path):
    out = cli("plan", week["planned"], week["hit.cdm"], "--json", "--save", tmp_path / "p")[1]
    assert "flown" not in roles(out) and cautions(out) == ["burn_unconfirmed"]
    for more in ([], ["--replan", made.hours(-3.5)]):
        assert cautions(cli("plan", tmp_path / "p", *more, "--json")[1]) == ["burn_unconfirmed"]
    replan = ("plan", tmp_path / "p", "--replan", made.hours(-3.5), "--json", "--includes-burn")
    out = cli(*replan, "no")[1]
    assert clears_the_hit(week, out) and not cautions(out)
    out = cli(*replan, "not-flown", "--save", tmp_path / "q")[1]
    assert "flown" not in roles(out) and not cautions(out)
    assert not cautions(cli("plan", tmp_path / "q", week["planned"], "--json")[1])


def test_news_from_before_the_burn_raises_no_caution(cli, week, tmp_path):
    (early,) = made.written(tmp_path, made.message(radial_m=12.0, issued_h=-10.0))
    assert not cautions(cli("plan", week["planned"], early, "--json")[1])


def test_the_wrong_number_of_answers_is_refused_with_the_burns_to_answer_for(cli, week):
    status, _, error = cli("plan", week["planned"], "--replan", NOW, *["--includes-burn", "no"] * 2)
    assert status == 2 and "mm/s at 2024-03-10T06:0" in error


def test_an_event_that_was_dodged_and_has_passed_is_only_a_note(cli, week, tmp_path):
    (later,) = made.written(tmp_path, made.message(3, at_h=9.0))
    assert cli("plan", week["planned"], later, "--replan", made.hours(1))[1].splitlines()[0] == "SAFE"


def test_a_table_says_that_it_leaves_out_flown_burns_and_a_plan_names_other_satellites(cli, week):
    assert cautions(cli("assess", week["flown"], week["hit.cdm"], "--json")[1]) == ["table_without_burns"]
    out = cli("plan", week["planned"], week["stranger.cdm"], "--json")[1]
    assert [each["subject"] for each in out["findings"] if each["code"] == "several_satellites"] == [
        "OBJ-1 (1), OBJ-4 (4)"
    ]


def test_a_burn_said_not_to_be_flown_stays_so_beside_an_older_project(cli, week, tmp_path):
    denied = cli(
        "plan", week["flown"], "--replan", NOW, "--includes-burn", "not-flown", "--json", "--save", tmp_path / "p"
    )
    assert roles(denied[1]) == ["avoid"]
    for files in permutations([week["flown"], tmp_path / "p"]):
        for more in ([], ["--replan", NOW]):
            assert cli("plan", *files, *more, "--json")[1]["burns"] == denied[1]["burns"]


def test_a_message_whose_ephemeris_may_hold_the_planned_burn_does_not_call_it_off(cli, tmp_path):
    cli("plan", *made.written(tmp_path, made.message(ephemeris="ops")), "--save", tmp_path / "p")
    burns = [
        each.but(dv_rtn_m_s=(0, 1.1 * each.dv_rtn_m_s[1], 0)) for each in load_project(tmp_path / "p").result.burns
    ]
    for held, expected in ((burns, ["burn_in_ephemeris"]), ((), [])):
        news = made.written(tmp_path, made.message(issued_h=-10.0, ephemeris="ops", burns=held))
        assert cautions(cli("plan", tmp_path / "p", *news, "--json")[1]) == expected


def test_a_replan_asks_about_the_burn_of_a_plan_that_another_has_partly_replaced(cli, tmp_path):
    cli("plan", *made.written(tmp_path, made.message(), made.message(3, at_h=3.0)), "--save", tmp_path / "p")
    cleared = made.written(tmp_path, made.message(3, at_h=3.0, radial_m=900.0, issued_h=-20.0))
    cli("plan", tmp_path / "p", *cleared, "--secondary", 3, "--save", tmp_path / "p")
    assert "burn_unconfirmed" in cautions(cli("plan", tmp_path / "p", "--replan", made.hours(1), "--json")[1])


def test_a_plan_for_a_what_if_leaves_the_real_plan_in_force(week):
    project = load_project(week["planned"])
    what_if = finish(plan(Scenario(conjunctions=(made.message(radial_m=900.0, ephemeris="special"),))))
    scenario = replan_from(project.with_plan(what_if).all_plans, NOW)
    assert [each.start for each in scenario.maneuver.flown] == [project.result.burns[0].start]


def test_the_api_replans_from_all_of_a_projects_plans(week):
    plans = read_files([week["planned"], week["unaware"]]).plans
    assert clears_the_hit(week, plan_json(finish(plan(replan_from(plans, NOW)))))


def test_a_what_if_at_act_with_a_new_object_is_a_caution(cli, week, tmp_path):
    burns = load_project(week["planned"]).result.burns
    screened = made.message(3, at_h=2.0, issued_h=-10.0, burns=burns, aimed_at=burns, ephemeris="special")
    assert cautions(cli("plan", week["planned"], *made.written(tmp_path, screened), "--json")[1]) == ["what_if_at_act"]
