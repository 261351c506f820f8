"""Plans against a catalogue that is cut down to what one satellite can meet."""

from dataclasses import replace
from datetime import timedelta
from functools import cache

import numpy as np
import pytest

from debrisgui.analysis import Library, Scenario, assess, finish, plan, replan_from, rescreen, verify
from debrisgui.assessment.probability import with_nonlinear_pc
from debrisgui.common.times import format_utc, parse_utc
from debrisgui.conjunction.searched import nearest_pass
from debrisgui.domain.events import same_pass
from debrisgui.formats import load_project, read_files
from debrisgui.formats.ccsds.writing import cdm_text
from debrisgui.report.charts.trade_charts import risk_map_chart
from debrisgui.report.choices import options_table
from debrisgui.studies.options import weigh_options
from debrisgui.studies.trade_space import trade_space
from tests import made
from tests.support import application_with, codes
from tests.thrusters import faults
from tests.weeks import WEEK, neighbours, plan_in_catalogue, screened, written

CBERS = "32062"  # its cheapest plan harms another object
RASH_START = parse_utc("2023-09-07T03:52:24.384Z")  # 1.1 m/s then puts it in the way of an Iridium
OPTIONS = "--whole-catalogue", "--start", "2023-09-05T00:00Z", "--json"
pytestmark = pytest.mark.usefixtures("reference")


@cache
def scenario_of(**settings):
    return screened(neighbours(CBERS), CBERS).scenario.with_settings(settings)


@cache
def in_catalogue(**settings):
    return finish(plan_in_catalogue(scenario_of(**settings), neighbours(CBERS), WEEK))


@pytest.fixture
def path(tmp_path):
    return written(neighbours(CBERS), tmp_path / "catalogue.3le")


def test_the_cheapest_burn_is_refuted_as_ones_own_and_the_plan_moves_to_a_lane():
    cheapest, result = finish(plan(scenario_of())), in_catalogue()
    own = in_catalogue(given=cheapest.burns)
    assert own.status == "infeasible" and own.burns == cheapest.burns
    assert {"catalogue_harm", "catalogue_sum", "catalogue_act"} & set(codes(own, "blocker"))
    assert result.status == "safe" and "moved_to_lane" in codes(result)
    assert result.catalogue.targets_only_delta_v_m_s == pytest.approx(cheapest.delta_v_m_s)
    assert cheapest.delta_v_m_s < result.delta_v_m_s < 1.1 * cheapest.delta_v_m_s
    assert in_catalogue(given=result.burns).status == "safe"


@pytest.mark.parametrize("step_m_s", [0.0, 0.002])
def test_a_train_that_is_moved_to_a_lane_keeps_the_thrusters_limits(step_m_s):
    result = in_catalogue(direction="prograde", max_burn="3s", burn_step_m_s=step_m_s)
    assert result.status == "safe" and "moved_to_lane" in codes(result) and len(result.burns) > 5
    assert not faults(result, "prograde", 3, 3, step_m_s)


def test_the_order_of_the_catalogue_plays_no_part():
    backwards = Library(neighbours(CBERS).element_sets[::-1])
    assert finish(plan_in_catalogue(scenario_of(), backwards, WEEK)).burns == in_catalogue().burns


@pytest.mark.slow
def test_where_no_plan_meets_both_tiers_the_blocker_and_the_limit_are_named():
    budget_m_s = round(1.002 * in_catalogue().catalogue.targets_only_delta_v_m_s, 4)
    result = in_catalogue(max_delta_v_m_s=budget_m_s)
    blocker = result.findings[0]
    assert (result.status, blocker.severity) == ("infeasible", "blocker") and result.risk_after <= 0.01
    rows = [*result.catalogue.conjunctions, *(each.after for each in result.catalogue.beyond)]
    assert blocker.subject in blocker.text and blocker.subject in {each.conjunction.secondary.label for each in rows}
    assert "maneuver.max_delta_v_m_s" in result.advice[0] and "levels.act_pc" in result.advice[-1]
    assert "choose FENGYUN 1C DEB (38793) yourself" in result.advice[-1]
    level = float(result.advice[-1].split(" to ")[-1].split()[0])
    assert level > result.outcomes[0].before.pc
    assert in_catalogue(max_delta_v_m_s=budget_m_s, act_pc=level).status == "safe"


@pytest.mark.slow
def test_a_return_to_the_place_is_advised_where_no_lane_is_clear():
    result = in_catalogue(act_pc=4e-6)
    assert result.status == "infeasible" and "maneuver.return_to_place" in result.advice[0]


def test_a_lanes_margin_holds_against_the_catalogue():
    result = in_catalogue()
    (burn,), margin = result.burns, result.margin

    def status(scale=1.0, late_s=0.0):
        dv = tuple(scale * each for each in burn.dv_rtn_m_s)
        return in_catalogue(given=(burn.but(dv_rtn_m_s=dv, start=burn.start + timedelta(seconds=late_s)),)).status

    assert status(1 - margin.smaller.amount) == status(1 + margin.larger.amount) == "safe"
    assert status(late_s=margin.late_s.amount) == "safe"
    assert margin.larger.limited_by == "the other conjunctions"
    assert "infeasible" in {status(1 + margin.larger.amount + each) for each in (0.002, 0.005)}


@pytest.mark.parametrize(
    "settings",
    [{"max_drift_km": 150}, {"return_to_place": True}, {"thruster": "electric"}, {"magnitude_error_percent": 2}],
)
def test_limits_and_thrusters_go_with_the_catalogue(settings):
    result = in_catalogue(**settings)
    assert result.status == "safe" and "limits_broken" not in codes(result)
    assert result.catalogue.others_pc_after <= result.catalogue.others_pc_before + 1e-5
    assert ("narrow_lane" in codes(result)) is ("magnitude_error_percent" in settings)
    assert abs(result.drift.along_m) <= 1e3 * settings.get("max_drift_km", np.inf)


def test_execution_errors_widen_the_satellites_covariance_in_the_catalogues_rows():
    (burn,) = in_catalogue().burns
    exact, rough = (
        in_catalogue(given=(burn,), magnitude_error_percent=each).catalogue.conjunctions[-1] for each in (0, 2)
    )
    added_m2 = rough.conjunction.primary.covariance_rtn_m[1][1] - exact.conjunction.primary.covariance_rtn_m[1][1]
    drift_m = 3 * burn.dv_rtn_m_s[1] * (exact.conjunction.tca - burn.start).total_seconds()
    assert added_m2**0.5 == pytest.approx(0.02 * abs(drift_m), rel=0.02)


def test_a_flown_burn_stays_in_the_orbit_that_is_screened():
    first = in_catalogue()
    later = replan_from(first, first.burns[0].start + timedelta(hours=1))
    result = finish(plan_in_catalogue(later, neighbours(CBERS), WEEK))
    assert result.status == "safe" and [each.role for each in result.burns] == ["flown"]
    ours, theirs = ([each.conjunction.miss_m for each in one.catalogue.conjunctions] for one in (result, first))
    assert ours == pytest.approx(theirs, abs=1)


def test_a_pass_that_a_flown_burn_brought_to_act_becomes_a_target():
    (burn,) = in_catalogue().burns
    rash = in_catalogue(given=(burn.but(dv_rtn_m_s=(0.0, 1.1, 0.0), duration_s=0.0, start=RASH_START),))
    harmed = max(rash.catalogue.conjunctions, key=lambda each: each.pc)
    assert rash.status == "infeasible" and harmed.level == "act"
    later = replan_from(rash, RASH_START + timedelta(hours=1))
    result = finish(plan_in_catalogue(later, neighbours(CBERS), WEEK))
    assert result.status == "safe" and result.scenario == later and result.burns[-1].role != "flown"
    assert any(same_pass(harmed.conjunction, each.before.conjunction) for each in result.outcomes)
    assert all(each.level != "act" for each in result.catalogue.conjunctions)
    options = finish(weigh_options(result))
    assert all("catalogue_unchecked" in codes(each.result, "caution") for each in options if each.result is not result)
    assert {row[0]: row[-1] for row in options_table(options).rows}["Burn time"].startswith("T+")


def test_a_flown_burn_that_only_a_later_message_includes_is_added_to_the_element_set():
    first = in_catalogue()
    (burn,), passed = first.burns, first.outcomes[0].after.conjunction
    bodies = {role: getattr(passed, role).but(elements=None) for role in ("primary", "secondary")}
    message = passed.but(created=burn.start + timedelta(hours=2), **bodies)
    settings = {"flown": (burn,), "flown_in_source": True, "now": message.created, "lead": "3h", "epsilon": 0.02}
    scenario = Scenario(conjunctions=(message,)).with_settings(settings)
    result = finish(plan_in_catalogue(scenario, neighbours(CBERS), WEEK))
    assert not result.burns
    ours, theirs = ([each.conjunction.miss_m for each in one.catalogue.conjunctions] for one in (result, first))
    assert ours == pytest.approx(theirs, abs=50)


def test_a_message_is_the_target_and_the_catalogue_its_background(cli, path, tmp_path):
    target = in_catalogue().outcomes[0].before
    dated = target.but(conjunction=target.conjunction.but(created=WEEK.start))
    (tmp_path / "target.cdm").write_text(cdm_text(dated))
    status, out, _ = cli("plan", tmp_path / "target.cdm", path, *OPTIONS)
    assert (status, out["status"], out["source"]) == (0, "safe", str(tmp_path / "target.cdm"))
    assert out["catalogue"]["others_pc_before"] == pytest.approx(in_catalogue().catalogue.others_pc_before)
    assert out["delta_v_m_s"] == pytest.approx(in_catalogue().delta_v_m_s, rel=0.1)
    assert "catalogue_unchecked" in codes(cli("plan", tmp_path / "target.cdm", path, "--json")[1], "caution")

    without = Library(tuple(each for each in neighbours(CBERS).element_sets if each.id != CBERS))
    status, _, error = cli("plan", tmp_path / "target.cdm", written(without, path), *OPTIONS)
    assert status == 2 and "CBERS 2B" in error


def test_a_message_takes_the_place_of_a_saved_pass_as_if_it_had_come_first(cli, path, tmp_path):
    saved, message, target = tmp_path / "week.debris", tmp_path / "target.cdm", in_catalogue().outcomes[0].before
    message.write_text(cdm_text(target.but(conjunction=target.conjunction.but(created=WEEK.start))))
    cli("plan", path, "--primary", CBERS, *OPTIONS, "--save", saved)
    first = cli("plan", message, path, *OPTIONS)[1]
    for files in ([saved, message], [message, saved, "--save", saved], [saved]):
        out = cli("plan", *files, "--json")[1]
        assert (len(out["conjunctions"]), out["burns"], out["cautions"]) == (1, first["burns"], first["cautions"])


def test_another_message_is_kept_from_harm_like_the_catalogue():
    """It is the pass that the first plan comes nearest, told with a radius that makes it harm."""
    first = in_catalogue()
    created = max(first.catalogue.conjunctions, key=lambda each: each.pc).conjunction
    assert not any(same_pass(created, each.conjunction) for each in first.catalogue.before)
    unburned = nearest_pass((created.primary.sources, created.secondary.sources), created.tca, 900)
    told = finish(assess(Scenario(conjunctions=(unburned,))))[0].conjunction
    bodies = {
        role: getattr(told, role).but(elements=None, covariance_is_default=False) for role in ("primary", "secondary")
    }
    scenario = scenario_of().but(others=(*scenario_of().others, told.but(hbr_m=45.0, created=WEEK.start, **bodies)))
    own = finish(plan_in_catalogue(scenario.with_settings({"given": first.burns}), neighbours(CBERS), WEEK))
    assert own.status == "infeasible" and own.findings[0].subject == created.secondary.label
    result = finish(plan_in_catalogue(scenario, neighbours(CBERS), WEEK))
    assert result.status == "safe" and result.burns != first.burns


def test_the_command_plans_for_what_is_at_act_and_a_saved_plan_is_checked_again_unless_refused(cli, path, tmp_path):
    saved = tmp_path / "week.debris"
    status, out, _ = cli("plan", path, "--primary", CBERS, *OPTIONS, "--save", saved)
    week = out["catalogue"]
    assert (status, out["status"], [each["before"]["level"] for each in out["conjunctions"]]) == (0, "safe", ["act"])
    assert (week["start"], week["end"]) == ("2023-09-05T00:00:00.000Z", "2023-09-12T00:00:00.000Z")
    assert (
        week["pc_after"] == pytest.approx(sum(each["pc"] for each in week["conjunctions"])) and week["pc_before"] > 1e-4
    )
    assert out["margin"]["smaller"]["limited_by"] and out["drift"]["along_m"] and not out["cautions"]
    assert cli("plan", saved, *OPTIONS)[1]["burns"] == out["burns"]
    again = cli("plan", saved, "--verify", "--json")[1]
    assert (again["burns"], again["catalogue"]) == (out["burns"], week)
    assert "catalogue_unchecked" in codes(cli("plan", saved, "--no-whole-catalogue", "--json")[1], "caution")


def test_a_saved_plan_keeps_its_window_and_volume_but_for_what_is_typed(cli, path, tmp_path):
    saved, search = tmp_path / "week.debris", ("--days", "5", "--box-km", "1,10,10")
    cli("plan", path, "--primary", CBERS, *OPTIONS, *search, "--save", saved)
    for typed, end in (((), "10"), (("--days", "4"), "09")):
        week = cli("plan", saved, "--json", *typed)[1]["catalogue"]
        assert (week["start"][:13], week["end"][8:10], week["box_rtn_m"]) == ("2023-09-05T00", end, [1e3, 1e4, 1e4])


def test_rescreening_keeps_a_plan_in_its_lane_and_adds_no_caution():
    first = in_catalogue()
    result = finish(rescreen(first, neighbours(CBERS), WEEK))
    assert result.rescreening.outcomes and (result.status, result.burns) == ("safe", first.burns)
    assert result.catalogue.others_pc_after == first.catalogue.others_pc_after
    assert all(each.values["time"] > "2023-09-12" for each in result.findings if each.severity != "note")


def test_rescreening_with_other_element_sets_checks_the_plan_against_those():
    result = finish(rescreen(in_catalogue().with_catalogue_changed(), neighbours(CBERS), WEEK))
    assert result.catalogue and "catalogue_changed" not in codes(result)


def test_a_plan_that_verify_refutes_is_made_again_against_the_catalogue():
    first = in_catalogue()
    (outcome,) = first.outcomes
    sampled = with_nonlinear_pc(outcome.after, 0).nonlinear.but(value=0.5)
    refuted = first.but(outcomes=(outcome.but(after=outcome.after.but(nonlinear=sampled)),))
    again = finish(verify(refuted, 1000, neighbours(CBERS)))
    assert (again.burns, again.catalogue.start) == (first.burns, WEEK.start)
    assert "catalogue_unusable" in codes(finish(verify(refuted, 1000)), "caution")


def test_a_saved_check_is_put_in_doubt_by_any_element_set_that_is_loaded_beside_it(cli, path, reference, tmp_path):
    saved, other = tmp_path / "week.debris", reference / "formats" / "omm_celestrak_iss.kvn"
    cli("plan", path, "--primary", CBERS, *OPTIONS, "--save", saved)
    for files, is_in_doubt in (([saved, path], False), ([saved, other], True), ([other, saved], True)):
        (result,) = read_files(files).plans
        assert ("catalogue_changed" in codes(result, "caution")) is is_in_doubt


def test_a_project_that_was_saved_without_its_catalogue_does_not_pass_for_checked(cli, path, tmp_path):
    debris_id, saved = in_catalogue().outcomes[0].before.conjunction.secondary.id, tmp_path / "pair.debris"
    cli("plan", path, "--primary", CBERS, "--secondary", debris_id, *OPTIONS[1:], "--save", saved)
    assert "catalogue_lacking" in codes(cli("plan", saved, "--whole-catalogue", "--json")[1], "caution")
    assert not cli("plan", saved, path, *OPTIONS)[1]["cautions"]


def test_a_chosen_pass_does_not_hide_another_at_act(cli, path):
    rows = [each for each in in_catalogue().catalogue.before if each.level == "clear" and each.risk("moment") < 0.01]
    out = cli("plan", path, "--primary", CBERS, "--secondary", rows[0].conjunction.secondary.id, *OPTIONS)[1]
    assert out["status"] == "no_action" and out["not_covered"][0]["level"] == "act"
    assert "not_covered" in codes(out, "caution")


@pytest.mark.parametrize("satellite_id", ["39634", "41866"])
def test_with_nothing_at_act_the_answer_is_no_action_under_a_plans_keys(cli, satellite_id, path, tmp_path):
    keys = set(cli("plan", path, "--primary", CBERS, *OPTIONS)[1])
    sets = dict.fromkeys(neighbours(satellite_id).element_sets + neighbours(CBERS).element_sets[:5])
    saved, path = tmp_path / "quiet.debris", written(Library(tuple(sets)), path)
    status, out, _ = cli("plan", path, "--primary", satellite_id, *OPTIONS, "--save", saved)
    assert (status, out["status"], out["burns"], set(out)) == (0, "no_action", [], keys)
    assert len(out["catalogue"]["conjunctions"]) == {"39634": 12, "41866": 0}[satellite_id]
    for options in (("--primary", satellite_id, *OPTIONS), ("--json",)):
        assert cli("plan", saved, *options)[1]["catalogue"] == out["catalogue"]


def test_a_start_before_the_satellites_newest_set_is_a_caution():
    (own,) = neighbours(CBERS).history(CBERS)
    library = Library((*neighbours(CBERS).element_sets, replace(own, epoch=own.epoch + timedelta(days=1))))
    assert "older_set_used" in codes(finish(plan_in_catalogue(scenario_of(), library, WEEK)), "caution")
    for search, is_said in ((WEEK, True), (replace(WEEK, start=None), False)):
        assert ("older_set_used" in codes(screened(library, CBERS, search).scenario)) is is_said


def test_no_action_does_not_quote_a_pass_that_is_over(cli, path):
    out = cli("plan", path, "--primary", CBERS, *OPTIONS[:-1], "--set", "maneuver.now=2023-09-08T00:00Z")[1]
    assert out.startswith("NO ACTION NEEDED") and "38793" not in out and "3.83e-4" not in out


def test_a_pass_at_act_outside_the_volume_is_a_caution_on_no_action():
    target = in_catalogue().outcomes[0].before.conjunction
    application = screened(neighbours(CBERS), CBERS, replace(WEEK, threshold_m=0.9 * target.miss_m))
    (caution,) = (found for found in finish(application.evaluate()).findings if found.severity == "caution")
    assert (
        not application.case.targets
        and caution.code == "act_beyond_volume"
        and format_utc(target.tca, 0) in caution.text
    )


def test_the_trade_map_gives_the_summed_pc_that_flying_each_burn_does():
    work = trade_space(application_with(scenario_of(), neighbours(CBERS)).case_with(WEEK))
    space = next(each.partial for each in work if each.partial and each.partial.others_pc is not None)
    work.close()
    clear = np.argwhere((space.risks <= 0.01) & (space.others_harm < 0.9) & (np.abs(space.sizes_m_s) < 1.0))
    for row, column in [clear[0], clear[-1], (10, 40), (50, 62), (80, 55)]:
        flown = in_catalogue(given=(space.burn_at(space.times_s[row], space.sizes_m_s[column]),))
        assert space.others_pc[row, column] == pytest.approx(flown.catalogue.others_pc_after, rel=0.15, abs=1e-6)
    assert len(risk_map_chart(space, ()).panels) == 2


@pytest.fixture
def saved(cli, path, tmp_path):
    saved = tmp_path / "week.debris"
    cli("plan", path, "--primary", CBERS, *OPTIONS, "--save", saved)
    return saved


@pytest.fixture
def twin(tmp_path):
    """A new object on the threat's orbit."""
    (threat,) = neighbours(CBERS).history("38793")
    return made.omm_file(tmp_path / "twin.json", replace(threat.alone(), id="69993"))


def debris_ids(path):
    return sorted(each.secondary.id for each in load_project(path).scenario.conjunctions)


@pytest.mark.parametrize(
    "options",
    [(), ("--start", "2023-09-05T03:00Z"), ("--replan", "2023-09-07T05:00Z")],
    ids=["same search", "later start", "burn flown"],
)
@pytest.mark.slow
def test_a_saved_week_takes_up_what_new_element_sets_put_at_act(cli, saved, twin, tmp_path, options):
    again = tmp_path / "again.debris"
    cli("plan", twin, saved, *options, "--json", "--save", again)
    assert debris_ids(again) == ["38793", "69993"]


@pytest.mark.slow
def test_a_saved_week_takes_up_what_a_lower_level_puts_at_act(cli, saved):
    at_act = sorted(each.conjunction.secondary.id for each in in_catalogue().catalogue.before if each.pc > 1e-7)
    cli("plan", saved, "--set", "act_pc=1e-7", "--burn-at", "3h", "--json", "--save", saved)
    assert debris_ids(saved) == at_act and len(at_act) > 1


def test_a_saved_week_lets_go_of_a_target_that_a_newer_set_clears(cli, saved, tmp_path):
    (own,) = neighbours(CBERS).history(CBERS)
    newer = made.omm_file(tmp_path / "newer.json", replace(own.alone(), epoch=own.epoch + timedelta(seconds=2)))
    for files in ((saved, newer), (saved,)):
        status, out, _ = cli("plan", *files, "--json", "--save", saved)
        assert (status, out["status"], out["burns"], debris_ids(saved)) == (0, "no_action", [], [])
        assert {each.primary.elements.epoch for each in load_project(saved).conjunctions} == {
            own.epoch + timedelta(seconds=2)
        }


def test_a_set_from_after_the_planned_burn_does_not_clear_its_target_unasked(cli, saved, tmp_path):
    (own,) = neighbours(CBERS).history(CBERS)
    later = made.omm_file(tmp_path / "later.json", replace(own.alone(), epoch=parse_utc("2023-09-07T06:00Z")))
    out = cli("plan", saved, later, "--json", "--save", saved)[1]
    assert "38793" in debris_ids(saved) and load_project(saved).scenario.maneuver.unconfirmed and out["cautions"]


def test_a_saved_choice_of_ones_own_stays_among_new_element_sets(cli, path, twin, tmp_path):
    saved = tmp_path / "pair.debris"
    cli("plan", path, "--primary", CBERS, "--secondary", "38793", *OPTIONS, "--save", saved)
    cli("plan", saved, twin, "--save", saved)
    assert debris_ids(saved) == ["38793"]
