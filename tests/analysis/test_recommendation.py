"""What is recommended, what the options are, and how a pair's approaches and poor data set the levels."""

import re
from datetime import timedelta

import numpy as np
import pytest

from debrisgui.analysis import Burn, Scenario, Search, assess, finish, plan, replan_from, select
from debrisgui.app.event_files import event_memo
from debrisgui.avoidance.planner import optimize
from debrisgui.common.progress import Budget, Progress
from debrisgui.common.times import parse_utc, system_clock
from debrisgui.domain.maneuvers import Maneuver
from debrisgui.domain.result import result_of
from debrisgui.formats import read_files
from debrisgui.inbox.store.database import open_inbox
from debrisgui.inbox.view import View
from debrisgui.report.memo import compose_memo
from debrisgui.report.summary import verdict
from debrisgui.studies.options import weigh_options
from tests import made
from tests.inboxes import ACT, CLEAR, WATCH, Box, this_week
from tests.real_pairs import pair_scenario
from tests.support import MU, codes, dop853, example, quick_plan, rows, rtn
from tests.weeks import WEEK, catalogue

COLLISION = parse_utc("2009-02-10T16:56")
NEARLY_ACT = 36.0  # a radial miss whose Pc is a little under the act level


def planned_for(*cdms, **settings):
    return finish(plan(Scenario(conjunctions=cdms).with_settings(settings)))


def maneuverable(cdm):
    return cdm.but(secondary=cdm.secondary.but(maneuverable=True))


@pytest.mark.parametrize(
    ("cdm", "action", "words"),
    [
        (made.message(radial_m=CLEAR), "none", "No burn is advised"),
        (made.message(radial_m=WATCH), "monitor", "no burn for now"),
        (made.message(radial_m=ACT, issued_h=-48), "monitor", "wait for the next CDM"),
        (made.message(radial_m=ACT, issued_h=-8), "burn", "the Any distribution plan of"),
        (maneuverable(made.message(radial_m=ACT, issued_h=-48)), "coordinate", "can maneuver too"),
        (maneuverable(made.message(radial_m=WATCH)), "monitor", "under the act level"),
    ],
)
def test_the_action_follows_the_level_the_time_left_and_the_other_object(cdm, action, words):
    recommendation = planned_for(cdm).recommendation
    assert recommendation.action == action and words.lower() in recommendation.text.lower()
    assert recommendation.text.count(". ") <= 1


def test_a_burn_that_pc_does_not_call_for_is_planned_but_not_recommended():
    result = planned_for(made.message(radial_m=70.0))
    assert result.status == "safe" and result.burns and result.recommendation.action == "none"


def test_an_event_that_the_plan_leaves_out_is_weighed_too():
    clear, other = made.message(radial_m=CLEAR, issued_h=-8), made.message(3, at_h=1.0, issued_h=-8)
    recommendation = finish(plan(Scenario(conjunctions=(clear,), others=(other,)))).recommendation
    assert recommendation.action == "burn" and "OBJ-3" in recommendation.text


def test_a_plan_that_failed_or_leaves_the_event_at_act_is_never_the_one_to_commit_to():
    cdm = made.message(issued_h=-8)
    for settings in {"max_delta_v_m_s": 1e-5}, {"model": "gaussian", "epsilon": 5e-3}:
        recommendation = planned_for(cdm, **settings).recommendation
        assert recommendation.action == "burn" and "plan of" not in recommendation.text


def test_the_commands_give_it(cli, tmp_path):
    (path,) = made.written(tmp_path, made.message(issued_h=-8))
    document, text = cli("plan", path, "--json")[1], cli("plan", path)[1]
    assert document["recommendation"]["action"] == "burn" and document["recommendation"]["text"][:30] in text
    assert re.search(r"Pc goes from 0\.031 to .* at most 0\.0", text)


def test_the_options_rise_in_price_and_the_gaussian_one_aims_under_the_trigger():
    options = finish(weigh_options(planned_for(made.message())))
    assert [option.title for option in options] == ["No burn", "Gaussian Pc", "Heavy tails", "Any distribution"]
    prices = [option.result.delta_v_m_s for option in options]
    assert prices == sorted(prices) and prices[0] == 0 < prices[1]
    assert options[1].result.outcomes[0].after.pc == pytest.approx(3.2e-6, rel=0.02)
    assert options[2].result.risk_after == pytest.approx(1e-4, rel=0.02)
    aimed = finish(weigh_options(planned_for(made.message(), target_pc=1e-7)))[1]
    assert aimed.result.outcomes[0].after.pc == pytest.approx(1e-7, rel=0.02)


@pytest.mark.parametrize("solver", ["convex", "cem"])
@pytest.mark.parametrize("cdm", [made.message(), made.slow_message((5, 10, 0), (0.3, 0, 0.4))], ids=["fast", "slow"])
def test_each_solver_plans_for_heavy_tails(solver, cdm):
    result = planned_for(cdm, model="elliptical", solver=solver)
    assert result.status == "safe" and result.scenario.risk.limit == 1e-4
    assert result.outcomes[0].after.pc <= result.risk_after <= 1e-4


def least_impulse_m_s(cdm):
    """The least impulse 2.5 orbits ahead for a bound of 1e-4, on a fixed plane and with scipy's sensitivities."""
    own, other = cdm.primary.state, cdm.secondary.state
    plane = np.linalg.svd((other - own)[None, 3:])[2][1:]
    covariance = sum(
        plane @ rtn(body.state).T @ np.array(body.covariance_rtn_m)[:3, :3] @ rtn(body.state) @ plane.T
        for body in (cdm.primary, cdm.secondary)
    )
    axis_m = 1 / (2 / np.linalg.norm(own[:3]) - own[3:] @ own[3:] / MU)
    start_s = -5 * np.pi * (axis_m**3 / MU) ** 0.5
    early = dop853(own, 0, start_s)
    gains = [plane @ (dop853(early, start_s, 0, [(start_s, 0, 0.01 * axis)]) - own)[:3] / 0.01 for axis in np.eye(3)]
    size = cdm.hbr_m**2 / np.linalg.det(covariance) ** 0.5 / 1e-4
    angles = np.linspace(0, 2 * np.pi, 1440)
    sides = np.column_stack([np.cos(angles), np.sin(angles)]) @ np.linalg.inv(np.linalg.cholesky(covariance))
    needed = cdm.hbr_m * np.linalg.norm(sides, axis=1) + min(size**0.5, (4 * size) ** 0.25)
    return ((needed - sides @ plane @ (other - own)[:3]) / np.linalg.norm(gains @ sides.T, axis=0)).min()


def test_heavy_tails_costs_about_a_third_of_any_distribution_on_nasas_cases(reference):
    """A plan costs more than the optimum only where a check asks for it, as that of the shared density error does."""
    listed = rows(reference / "cara" / "expected.csv")
    files = [row["file"] for row in listed if row["pc_2d_valid"] == "1" and float(row["pc_2d"]) >= 1e-4]
    scenarios = [
        select(read_files(reference / "cara" / name)).with_settings({"burn_at": "2.5orbits"}) for name in files
    ]
    plans = [quick_plan(each.with_settings({"model": "elliptical"})) for each in scenarios]
    excess = np.array([each.delta_v_m_s / least_impulse_m_s(each.scenario.conjunctions[0]) for each in plans])
    is_plain = [not each.findings for each in plans]
    assert len(plans) == 9 and excess.min() > 0.99 and list(excess[is_plain]) == pytest.approx([1, 1], abs=0.005)
    share = sum(each.delta_v_m_s for each in plans) / sum(quick_plan(each).delta_v_m_s for each in scenarios)
    assert 0.3 < share < 0.4


def repeats(*misses_m, debris=2):
    return tuple(made.message(debris, 1.7 * orbit, miss_m) for orbit, miss_m in enumerate(misses_m))


def test_a_pairs_cdms_are_summed_but_updates_and_other_objects_are_not():
    update, stranger = made.message(radial_m=NEARLY_ACT, issued_h=-30), made.message(3, 9.0, NEARLY_ACT)
    cdms = (*repeats(*[NEARLY_ACT] * 3, CLEAR), update, stranger)
    table = {row.conjunction.source: row for row in finish(assess(Scenario(conjunctions=cdms)))}
    pair = [table[cdm.source] for cdm in cdms[:4]]
    assert all(row.pc < 1e-4 for row in pair)
    assert [row.pair_pc for row in pair] == pytest.approx([sum(row.pc for row in pair)] * 4)
    assert [row.level for row in (*pair, table[stranger.source])] == ["act", "act", "act", "clear", "watch"]


def test_the_inbox_sums_only_the_approaches_that_are_still_to_come(tmp_path):
    box = Box(tmp_path)
    box.add(*repeats(*[NEARLY_ACT] * 3))
    assert [entry.summary.level for entry in box.listing(-10).entries] == ["act"] * 3
    assert [entry.summary.level for entry in box.listing(2.5).entries] == ["watch"]


def test_cerise_is_at_act_by_the_sum_of_its_approaches(cli, reference):
    span = "--primary", "23606", "--start", "1996-07-23T09:48", "--days", "1.1", "--json"
    path = reference / "consistency" / "cerise.3le"
    document = cli("plan", path, "--whole-catalogue", *span)[1]
    assert document["status"] == "safe" and document["recommendation"]["action"] == "get_data"
    found = cli("screen", path, *span)[1]["conjunctions"]
    assert max(row["pc"] for row in found) < 1e-4 < found[0]["pair_pc"]
    assert found[0]["pair_pc"] == pytest.approx(sum(row["pc"] for row in found))
    assert {row["level"] for row in found} == {"act"}


@pytest.mark.parametrize("hours", [72, 80, 96])
def test_iridium_is_never_a_bare_no_action_in_the_days_before_its_collision(cli, reference, hours):
    path = reference / "formats" / "omm_spacetrack_history_iridium33_cosmos2251.csv"
    span = "--start", (COLLISION - timedelta(hours=hours)).isoformat(), "--days", hours / 24 + 0.1
    document = cli("plan", path, "--primary", "24946", "--whole-catalogue", *span, "--json")[1]
    assert document["recommendation"]["action"] == "get_data"
    assert document["status"] != "no_action" or "diluted_pc" in codes(document, "caution")


def test_a_diluted_pc_is_a_caution_even_where_it_meets_the_limit():
    cdm = made.message()
    wide = widened(cdm, 150, 8000, 150)
    result = planned_for(wide, model="gaussian", epsilon=1e-4)
    assert result.status == "no_action" and result.outcomes[0].before.level == "watch"
    assert "diluted_pc" in codes(result, "caution") and result.recommendation.action == "get_data"


@pytest.mark.parametrize("pair", [("47904", "56701"), ("44762", "47726"), ("56481", "51955")])
def test_no_burn_is_sought_on_orbits_that_are_too_uncertain(reference, pair):
    result = finish(plan(pair_scenario(*pair)))
    assert not result.burns and "too_uncertain" in codes(result, "caution") and result.status != "safe"
    assert result.recommendation.action == "get_data"
    assert "1σ of" in result.recommendation.text and "operator's ephemeris" in result.recommendation.text


def test_a_budget_cancels_the_work_that_overruns_it():
    closed = []

    def work(events):
        try:
            yield from [Progress(0.0, "")] * events
            return "done"
        finally:
            closed.append(events)

    budget = Budget(10)
    assert [finish(budget.limiting(work(4), cost)) for cost in (1, 2)] == ["done", None] and closed == [4, 4]


def test_a_search_for_advice_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr("debrisgui.avoidance.advice._MOST_EVENTS", 3)
    advice = planned_for(made.message(), max_delta_v_m_s=1e-5).advice[0]
    assert "was stopped" in advice and "maneuver.max_delta_v_m_s" in advice


def test_the_papers_scenario_with_too_little_thrust_gets_its_advice():
    result = finish(plan(example("paper", tracking="none", thrust_n=1500)))
    assert result.status == "infeasible" and result.advice[0].startswith("Raise the thrust")


def test_a_cdm_at_act_leads_a_request_for_data_and_the_others_at_act_are_counted():
    cdm, wide = made.message(issued_h=-48), made.message(3, 2.0, issued_h=-48)
    wide = widened(wide, 150, 8000, 150)
    recommendation = planned_for(cdm, wide, made.message(4, 4.0, 20.0, issued_h=-48)).recommendation
    assert recommendation.action == "monitor" and "OBJ-2 (2) is at act" in recommendation.text
    assert recommendation.text.endswith("; OBJ-4 (4) is at act too.")


def test_the_memo_of_a_decided_burn_says_to_execute_it_and_later_to_confirm_it(tmp_path):
    box = Box(tmp_path)
    box.add(made.message())
    box.plan_burn(-20)
    for at_h, words in (-19, "Execute the planned burn of"), (-1, "Confirm that the planned burn of"):
        with open_inbox(box.path) as inbox:
            memo = finish(event_memo(View(inbox, made.hours(at_h), system_clock()), box.entry(at_h).shown))
        assert words in str(memo.blocks[0]) and "falls from 0.031 to" in str(memo.blocks[0])


def test_an_approach_at_act_outside_the_screening_volume_is_not_called_clear(cli, tmp_path):
    path = made.omm_file(tmp_path / "sets.json", made.SATELLITE_SET, made.crossing_set(2, 0, (150.0, 0, 0)))
    words = "--primary", "1", "--whole-catalogue", "--days", "1.2", "--threshold-km", "0.1", "--hbr", "60", "--json"
    document = cli("plan", path, *words)[1]
    assert "act_beyond_volume" in codes(document, "caution") and document["recommendation"]["action"] == "get_data"


def cerise(reference):
    search = Search(parse_utc("1996-07-23T09:48"), 1.1)
    library = read_files(reference / "consistency" / "cerise.3le")
    return select(library, "23606", ["18208"], search)


def widened(cdm, *sigma_m):
    return cdm.but(secondary=cdm.secondary.but(covariance_rtn_m=made.covariance(*sigma_m)))


def test_a_pair_is_diluted_by_the_sum_of_its_bounds():
    cdms = [widened(cdm, 300, 20_000, 300) for cdm in repeats(*[330.0] * 5)]
    result = planned_for(*cdms, model="gaussian", epsilon=1e-4)
    bounds = [outcome.before.risk("elliptical") for outcome in result.outcomes]
    assert max(bounds) < 1e-4 < sum(bounds) and result.status == "no_action"
    assert "diluted_pc" in codes(result, "caution") and result.recommendation.action == "get_data"


def raised_pair(burns):
    """Three CDMs that are clear as they stand, and that some burns bring to just under the act level each."""
    return [made.message(3, 3.0 + 1.7 * orbit, NEARLY_ACT, aimed_at=burns) for orbit in range(3)]


def test_a_burn_may_not_bring_another_pair_to_act_by_its_sum():
    alone = planned_for(made.message())
    others = tuple(raised_pair(alone.burns))
    assert finish(plan(Scenario(conjunctions=(made.message(),), others=others))).burns != alone.burns
    own = Scenario(conjunctions=(made.message(),), others=others).with_settings({"given": alone.burns})
    assert "brought_to_act" in codes(finish(plan(own)), "blocker")


def test_the_inbox_sees_a_pair_that_a_decided_burn_brings_to_act(tmp_path):
    box = Box(tmp_path)
    box.add(made.message())
    box.add(*raised_pair(box.plan_burn(-20).burns))
    assert all(entry.needs_action for entry in box.listing(-19).entries if entry.summary.debris.id == "3")


def test_an_event_at_act_by_its_pairs_sum_can_be_settled(tmp_path):
    box = Box(tmp_path)
    box.add(*repeats(*[NEARLY_ACT] * 3))
    for entry in box.listing(-10).entries:
        box.decide(-10, "dismiss", shown=entry.shown)
    assert [(entry.reopened, entry.needs_action) for entry in box.listing(-9).entries] == [("", False)] * 3


def test_nothing_is_recommended_that_cannot_be_done():
    cdm = made.message(issued_h=-8)
    assert planned_for(cdm).recommendation.text.startswith("As of 2024-03-10, burn")
    burn = Burn(start=made.hours(-3), duration_s=10, dv_rtn_m_s=(0, 0.3, 0))
    assert "your burn" in planned_for(cdm, given=[burn]).recommendation.text
    assert "your burn" not in planned_for(cdm, given=[burn], max_delta_v_m_s=0.05).recommendation.text
    assert finish(plan(replan_from(planned_for(cdm), made.hours(1)))).recommendation.action == "none"


def test_an_uncertain_orbit_asks_for_data_beside_another_target(reference):
    scenario = select(catalogue(), "47904", ["56701", "56442"], WEEK)
    assert finish(plan(scenario)).recommendation.action == "get_data"


def test_a_pairs_deadline_and_memo_answer_for_its_other_approaches(reference):
    whole = cerise(reference)
    result = finish(plan(whole))
    one = finish(plan(whole.but(conjunctions=whole.conjunctions[-1:], others=whole.conjunctions[:-1])))
    assert "1996-07-24" not in one.recommendation.text and one.recommendation.action == "get_data"
    assert codes(result).count("repeated_approaches") == 1
    listed = compose_memo(result, (), None).blocks[2].rows
    assert max(float(row[3]) for row in listed[:-1]) == pytest.approx(8.7e-5, rel=0.01)
    assert listed[-1][0] == f"And {len(result.outcomes) - 8} more"


def test_a_what_if_storm_is_a_caution_wherever_it_widens_a_covariance():
    assert "what_if_storm" in codes(finish(plan(example("iridium-cosmos", storm_ap=200))), "caution")
    assert "what_if_storm" not in codes(planned_for(made.message(), storm_ap=200))


def with_routine_burn(cdms, burn, **settings):
    routine = Maneuver(satellite_id="1", burns=(burn,), state="planned", purpose="routine", source="a.opm")
    return finish(plan(Scenario(conjunctions=cdms, maneuvers=(routine,)).with_settings(flown=[burn], **settings)))


def test_a_planned_burn_that_makes_the_event_is_named_and_the_headline_counts_it():
    burn = Burn(start=made.hours(-10), dv_rtn_m_s=(0, 0.02, 0))
    result = with_routine_burn(made.message(aimed_at=[burn]), burn, flown_in_source="no")
    assert result.recommendation.text.count("review the planned burn of 20.0 mm/s") == 1
    assert "the Pc goes from 0.031 to" in verdict(result).sentence


def test_a_decided_burn_is_not_forgotten_when_its_event_clears_or_another_is_chosen(tmp_path):
    box = Box(tmp_path)
    box.add(made.message(), made.message(3, 9.0, CLEAR))
    burns = box.plan_burn(-20).burns
    assert result_of(finish(optimize(box.case(-19, debris=3)))).recommendation.text.startswith("Execute the planned")
    box.add(made.message(issued_h=-18, aimed_at=burns))
    assert "must be called off or checked" in result_of(finish(optimize(box.case(-17)))).recommendation.text


def test_a_burn_for_debris_does_not_wait_on_another_operator():
    result = planned_for(made.message(), maneuverable(made.message(3, 30.0, 20.0)))
    text = result.recommendation.text
    assert "Whatever they do" in text and text.endswith(
        f"OBJ-2 (2) is at act too and must be decided by {result.burns[0].start:%Y-%m-%d %H:%M} UTC."
    )


def test_the_deadline_is_that_of_the_first_event_at_act_whichever_is_chosen():
    first, later = made.message(issued_h=-48), maneuverable(made.message(3, 30.0, 20.0, issued_h=-48))
    text = finish(plan(Scenario(conjunctions=(later,), others=(first,)))).recommendation.text
    assert "by 2024-03-10 06:00" in text and "for every event at act" in text


def test_the_deadline_respects_a_window_with_no_burns():
    cdms = made.message(3, -30.0, CLEAR, issued_h=-48), made.message(issued_h=-48)
    result = planned_for(*cdms, no_burn=[f"{made.hours(-29).isoformat()}/{made.hours(1).isoformat()}"])
    assert result.status == "safe" and "by 2024-03-09" in result.recommendation.text


def test_a_burn_that_another_event_needs_is_never_the_one_to_cancel():
    burn = Burn(start=made.hours(-10), dv_rtn_m_s=(0, 0.02, 0))
    cdms = made.message(), made.message(3, 4.0, aimed_at=[burn]), made.message(4, 6.0, aimed_at=[burn])
    text = with_routine_burn(cdms, burn, flown_in_source="no").recommendation.text
    assert "cancel" not in text and text.endswith("keep the planned burn, which takes OBJ-2 (2) out of act.")
    undoing = Burn(start=made.hours(-5), dv_rtn_m_s=(0, -0.04, 0))
    result = with_routine_burn(cdms[:1], burn, flown_in_source="no", given=[undoing])
    assert result.status == "infeasible" and "do not make the new burn" in result.recommendation.text


def test_an_earlier_event_under_act_does_not_hurry_the_decision():
    cdm = made.message(issued_h=-48)
    both = planned_for(cdm, made.message(3, -36.0, 70.0, issued_h=-48)).recommendation
    assert both.action == planned_for(cdm).recommendation.action == "monitor" and "by 2024-03-10 06:00" in both.text


def test_an_own_burn_that_fails_is_advised_against():
    burn = Burn(start=made.hours(-5), dv_rtn_m_s=(0, 0.02, 0))
    assert "Do not make your burn" in planned_for(made.message(aimed_at=[burn]), given=[burn]).recommendation.text


def test_an_event_at_act_that_only_the_inbox_has_is_not_passed_over(cli, tmp_path):
    box = Box(tmp_path)
    box.add(this_week(made.message()))
    (path,) = made.written(tmp_path / "files", this_week(made.message(3, 2.0, CLEAR)))
    recommendation = cli("plan", path, "--inbox", box.path, "--json")[1]["recommendation"]
    assert recommendation["action"] == "get_data" and "OBJ-2 (2) at act" in recommendation["text"]
