"""Plans that meet their own constraint and would still be wrong."""

from dataclasses import replace

import numpy as np
import pytest

from debrisgui.analysis import Library, Scenario, Search, finish, plan, rescreen, select
from debrisgui.avoidance.checks.report import CheckReport
from debrisgui.avoidance.evaluate import ATTEMPT_CHECKS
from debrisgui.domain.findings import finding, ranked
from debrisgui.formats import read_files
from debrisgui.formats.results_json import plan_json
from debrisgui.orbits.elements import Sgp4Orbit
from debrisgui.report import summary
from tests import made
from tests.esa import esa_cases, replayed_risk
from tests.support import codes, dop853, planned, quick_plan, rtn


def test_any_checks_blocker_rules_out_safe(monkeypatch):
    monkeypatch.setitem(ATTEMPT_CHECKS, "epsilon", lambda attempt: CheckReport([finding("reentry")]))
    result = finish(plan(Scenario(conjunctions=(made.message(),)), advise=False))
    assert result.status == "infeasible" and "atmosphere" in summary.verdict(result).sentence


def test_findings_are_ranked_and_like_ones_merge():
    stale = [finding("stale_elements", f"OBJ-{number}", age_s=2e6) for number in range(20)]
    merged = ranked([finding("small_epsilon"), *stale, finding("reentry"), finding("small_epsilon")])
    assert [each.severity for each in merged] == ["blocker", "caution", "note"]
    assert "19 more" in merged[1].text and merged[1].subject.count("OBJ") == 20


def test_burns_that_bring_a_loaded_conjunction_to_act_are_planned_again():
    target = made.message()
    alone = finish(plan(Scenario(conjunctions=(target,))))
    other = made.message(3, at_h=4.0, aimed_at=alone.burns)
    scenario = Scenario(conjunctions=(target,), others=(other,))
    result = finish(plan(scenario))
    assert result.outcomes[1].before.level == "clear" and "replanned_with_conjunction" in codes(result)
    assert result.status == "safe" and not result.not_covered
    assert replayed_risk(Scenario(conjunctions=(target, other)), plan_json(result)) < 0.0102
    own = finish(plan(scenario.with_settings({"given": alone.burns})))
    assert (own.status, codes(own, "blocker")) == ("infeasible", ["brought_to_act"])


@pytest.fixture(scope="module")
def trap():
    """A catalogue in which the cheapest dodge of one object runs into another, half a day later."""
    first = made.crossing_set(2, 0.0, [40.0, 0, 0])
    search = Search(made.hours(-12), 1.2)
    alone = finish(plan(select(Library((made.SATELLITE_SET, first)), search=search)))
    state = Sgp4Orbit(made.SATELLITE_SET, made.TCA).at(np.array([-7 * 3600.0]))[0]
    burns = [((each.start - made.TCA).total_seconds(), each.duration_s, each.dv_rtn_m_s) for each in alone.burns]
    flown, coast = (dop853(state, -7 * 3600.0, 12 * 3600.0, each) for each in (burns, ()))
    second = made.crossing_set(3, 12.0, rtn(coast) @ (flown - coast)[:3], inclination_deg=88.0)
    return alone, Library((made.SATELLITE_SET, first, second)), search


def test_a_plan_that_rescreening_refutes_is_made_again_and_a_second_run_keeps_to_it(trap):
    alone, library, search = trap
    result = finish(rescreen(alone, library, search))
    assert result.status == "safe" and result.burns != alone.burns and "replanned_after_rescreening" in codes(result)
    assert {each.after.conjunction.secondary.id for each in result.outcomes} == {"2", "3"}
    assert all(each.after.level != "act" for each in result.rescreening.outcomes)
    assert finish(plan(result.scenario)).burns == result.burns


def test_a_burn_of_ones_own_that_rescreening_refutes_is_not_safe(trap):
    alone, library, search = trap
    result = finish(rescreen(finish(plan(alone.scenario.with_settings({"given": alone.burns}))), library, search))
    assert result.status == "infeasible" and "rescreened_act" in codes(result, "blocker")
    assert summary.verdict(result).headline.startswith("NOT SAFE")


@pytest.mark.parametrize(("radial_m", "status"), [(4000.0, "no_action"), (40.0, "safe")])
def test_rescreening_lists_a_pass_at_act_that_no_burn_changes(radial_m, status):
    earlier = made.crossing_set(3, -9.0, [20.0, 0, 0], inclination_deg=88.0)
    pair = (made.SATELLITE_SET, made.crossing_set(2, 0.0, [radial_m, 0, 0]))
    search = Search(made.hours(-12), 0.6)
    planned_alone = finish(plan(select(Library(pair), search=search)))
    result = finish(rescreen(planned_alone, Library((*pair, earlier)), search))
    assert result.status == status and "not_covered" in codes(result, "caution")
    assert (result.not_covered[0].conjunction.secondary.id, result.not_covered[0].level) == ("3", "act")
    assert finish(rescreen(result, Library((*pair, earlier)), search)).not_covered == result.not_covered
    assert finish(plan(result.scenario)).cautions == result.cautions


def test_rescreening_without_the_catalogue_leaves_its_objects_not_screened(trap):
    _, library, search = trap
    crowd = [replace(made.SATELLITE_SET, id=str(100 + n), mean_motion_rev_day=13 - n / 10) for n in range(15)]
    pair, catalogue = Library(library.element_sets[:2]), Library((*library.element_sets[:2], *crowd))
    result = finish(plan(select(catalogue, "1", ["2"], search)))
    assert "not_screened" in codes(finish(rescreen(result, pair, search)))
    assert "not_screened" not in codes(finish(rescreen(result, catalogue, search)))


def test_rescreening_against_a_catalogue_of_another_year_is_a_caution(trap):
    _, library, _ = trap
    later = Library(tuple(replace(each, epoch=made.hours(24 * 400)) for each in library.element_sets))
    result = finish(rescreen(finish(plan(Scenario(conjunctions=(made.message(),)))), later, Search(days=0.5)))
    assert "stale_catalogue" in codes(result, "caution")


def least_distance_m(conjunction, burns, from_s, until_s):
    """Between the two means, flown by scipy."""
    listed = [((each.start - conjunction.tca).total_seconds(), each.duration_s, each.dv_rtn_m_s) for each in burns]
    own, other = (dop853(each.state, 0, -7 * 3600.0) for each in (conjunction.primary, conjunction.secondary))
    own, other = dop853(own, -7 * 3600.0, from_s, listed), dop853(other, -7 * 3600.0, from_s)
    least = np.inf
    for time_s in np.arange(from_s, until_s, 120.0):
        least = min(least, np.linalg.norm((own - other)[:3]))
        own, other = dop853(own, time_s, time_s + 120), dop853(other, time_s, time_s + 120)
    return least


def test_a_slow_pass_gets_a_nonlinear_pc_and_a_plan():
    slow = made.slow_message([15.0, 0, 0], [0, -0.4, 0.0])
    result = finish(plan(Scenario(conjunctions=(slow,))))
    (outcome,) = result.outcomes
    assert (outcome.before.level, outcome.before.pc_method, outcome.after.level) == ("act", "nonlinear", "clear")
    assert result.status == "safe" and 0 < result.pc_only_delta_v_m_s < result.delta_v_m_s
    assert least_distance_m(slow, result.burns, -made.ORBIT_S / 2, made.ORBIT_S / 2) > 50


def test_a_slow_pass_that_comes_back_three_orbits_later_is_no_cause_for_no_action():
    """The debris is 1.8 km ahead at TCA, in a higher orbit, and drifts back through the satellite."""
    drift_m_s = 1800 / (3 * made.ORBIT_S)
    height_m = drift_m_s / (1.5 * 2 * np.pi / made.ORBIT_S)
    slow = made.slow_message([height_m, 1800.0, 0], [0, -drift_m_s, 0.0], sigma_m=(6, 20, 6))
    result = quick_plan(Scenario(conjunctions=(slow,)))
    assert result.risk_before < 0.01 and least_distance_m(slow, (), 2 * made.ORBIT_S, 4 * made.ORBIT_S) < 75
    assert result.status == "safe" and "replanned_longer_watch" in codes(result)
    assert least_distance_m(slow, result.burns, 0.0, 6 * made.ORBIT_S) > 10 + 9 * np.hypot(6, 6)


def test_a_pair_that_is_too_close_before_any_burn_can_act_is_never_safe():
    side_by_side = made.slow_message([0, 30.0, 0], [0, 0, 0.002])
    result = quick_plan(Scenario(conjunctions=(side_by_side,)).with_settings({"lead": "3h"}))
    assert result.status == "infeasible" and codes(result, "blocker") == ["too_soon_to_avoid"]


def test_a_slow_pass_that_has_begun_when_its_data_arrives_is_named_as_the_cause(caplog):
    begun = made.slow_message([0, 30.0, 0], [0.05, 0, 0.05]).but(created=made.hours(-0.01))
    with caplog.at_level("INFO", "debrisgui"):
        result = finish(plan(Scenario(conjunctions=(begun,))))
    assert result.status == "infeasible" and "too_soon_to_avoid" in codes(result, "blocker")
    assert "no burn can start before 2024-03-10T11:59:24Z" in result.advice[0]
    assert sum("for moment" in line for line in caplog.messages) == 1  # no limit is tried in vain


def test_a_lead_that_the_data_rules_out_is_not_advised():
    late = Scenario(conjunctions=(made.message(issued_h=-0.25),)).with_settings({"thrust_n": 0.01})
    result = finish(plan(late))
    assert result.status == "infeasible" and "spacecraft.thrust_n" in result.advice[0]
    assert not any("maneuver.lead" in line for line in result.advice)


@pytest.mark.slow
def test_a_hit_on_an_earlier_orbit_is_planned_for(reference):
    library = read_files([reference / "alfano" / "AlfanoTestCase06.cdm"])
    result = quick_plan(select(library))
    assert result.status == "safe" and result.min_distance_m > 10 and "replanned_longer_watch" in codes(result)


def test_a_fast_pass_that_comes_again_at_the_other_node_is_planned_for():
    """Two circular orbits of one size and inclination meet at both of their crossings."""
    first = made.message()
    own = first.primary.state
    twin = first.secondary.but(state_eme2000_m=tuple(own * [1, 1, 1, 1, 1, -1] + [10, 0, 0, 0, 0, 0]))
    scenario = Scenario(conjunctions=(first.but(secondary=twin),)).with_settings({"lead": "1.3orbits"})
    result = quick_plan(scenario)
    assert len(result.outcomes) > 1 and result.outcomes[0].before.level == "act"
    assert result.status == "safe" and all(each.after.level == "clear" for each in result.outcomes)


def test_a_messages_other_pass_below_act_is_a_caution_and_costs_no_fuel(reference):
    """ESA's case 2068 meets its debris an orbit earlier too, with a Pc of 3e-6."""
    scenario, row = next(case for case in esa_cases(reference) if case[1]["id"] == 2068)
    result = quick_plan(scenario.with_settings({"model": "gaussian", "epsilon": row["exact_pc_after_published"]}))
    assert result.delta_v_m_s * 1e3 == pytest.approx(row["published_dv_mm_s"], rel=0.01)
    assert result.status == "safe" and "repeat_not_covered" in codes(result, "caution")
    assert "ANOTHER PASS NOT COVERED" in summary.verdict(result).headline


def test_a_small_disagreement_of_the_judge_is_planned_away_with_the_chosen_propagator(reference):
    scenario = select(read_files((reference / "cara").glob("000040115*"))).with_settings({"propagator": "linear"})
    result = finish(plan(scenario))
    assert (result.status, result.propagator_used) == ("safe", "linear") and "replanned_tighter" in codes(result)
    assert finish(plan(scenario.with_settings({"given": result.burns, "propagator": "cubature"}))).status == "safe"


def test_the_pc_only_price_is_that_of_a_gaussian_plan_at_the_act_level():
    robust, gaussian = planned("cdm"), planned("cdm", model="gaussian", epsilon=1e-4)
    assert robust.pc_only_delta_v_m_s == pytest.approx(gaussian.delta_v_m_s, rel=0.01)
    assert 0 < robust.pc_only_delta_v_m_s < robust.delta_v_m_s
    assert planned("cdm", act_pc=0.5).pc_only_delta_v_m_s == 0
    assert planned("cdm", thrust_n=0).pc_only_delta_v_m_s is None


def test_a_limit_so_lax_that_it_leaves_a_row_at_act_is_a_caution():
    result = planned("iridium-cosmos", model="gaussian", epsilon=0.01)
    assert (result.status, codes(result, "caution")) == ("no_action", ["still_at_act", "diluted"])
