"""Plans for a thruster with one direction, a longest burn, a rest between burns and a step in burn size."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from debrisgui.analysis import Burn, InputError, Scenario, finish, plan
from debrisgui.avoidance.optimize import Options, solve
from debrisgui.avoidance.own_burns import typed_burn
from debrisgui.domain.burn import burn_arrays
from debrisgui.domain.scenario import case_of
from debrisgui.domain.spacecraft_settings import STARTING_ERRORS
from debrisgui.formats import read_files
from debrisgui.formats.results_json import plan_json
from debrisgui.orbits.burns import Burns
from debrisgui.planning.convex.linear_model import LinearModel
from debrisgui.planning.problem import Given
from debrisgui.studies import trade_space
from tests import made
from tests.esa import esa_cases, replayed_risk
from tests.support import codes, example, flown_risk, open_loop, planned, quick_plan
from tests.thrusters import faults

WEAK = {"thrust_n": 0.005}  # 6 mm/s in ten minutes, where the example needs 24
TRAIN = WEAK | {"max_burn": "10min"}
KEPT = {"longest_s": 600, "rest_s": 600}
SHORT_WINDOWS = ",".join(f"{minute}min/{minute - 6}min" for minute in range(355, 10, -10))


def one_pass(**settings):
    return Scenario(conjunctions=(made.message(),)).with_settings(settings)


@pytest.mark.parametrize("direction", ["any", "prograde", "retrograde"])
@pytest.mark.parametrize("burn_s", [2, 900], ids=["chemical", "electric"])
def test_scipy_confirms_plans_with_every_limit_on_real_conjunctions(reference, direction, burn_s):
    for scenario, _ in esa_cases(reference, stride=700):
        free = scenario.with_settings({"burn_at": (), "model": "gaussian", "epsilon": 1e-6, "direction": direction})
        need_m_s = quick_plan(free).delta_v_m_s
        step_m_s, longest_s = float(f"{need_m_s / 30:.1g}"), 0.4 * burn_s
        limits = {"thrust_n": 500 * need_m_s / burn_s, "max_burn": f"{longest_s}s", "burn_step_m_s": step_m_s}
        result = quick_plan(free.with_settings(limits, rest="10min"))
        assert result.status == "safe" and len(result.burns) > 2
        assert not faults(result, direction, longest_s, 600, step_m_s)
        assert replayed_risk(result.scenario, plan_json(result)) <= 1.02e-6


def test_a_prograde_thruster_passes_on_the_other_side():
    free, prograde = planned("cdm"), planned("cdm", direction="prograde")
    assert free.burns[0].dv_rtn_m_s[1] < 0 and prograde.status == "safe" and not faults(prograde, "prograde")
    misses_m = [result.outcomes[0].after.miss_rtn_m for result in (free, prograde)]
    assert np.dot(*misses_m) < 0


@pytest.mark.parametrize("step_m_s", [0.004, 0.011, 0.1])
@pytest.mark.parametrize("others", [(), (made.message(3, 1.3), made.message(4, 2.9))], ids=["one", "three"])
def test_no_single_burn_of_fewer_whole_steps_is_safe(step_m_s, others):
    settings = {"burn_step_m_s": step_m_s, "style": "impulse", "along_track_only": True}
    scenario = Scenario(conjunctions=(made.message(), *others)).with_settings(settings)
    result, problem = quick_plan(scenario), open_loop(scenario)
    assert result.status == "safe" and not faults(result, step_m_s=step_m_s)
    fewer = round(result.delta_v_m_s / step_m_s) - 1
    for time_s in np.linspace(problem.limits.earliest_s, -3 * 3600, 25) if fewer else ():
        assert min(flown_risk(problem, time_s, sign * fewer * step_m_s) for sign in (1, -1)) > problem.limit


@pytest.mark.parametrize(("longest_min", "rest_min"), [(10, 10), (10, 45), (4, 20)])
def test_a_train_costs_no_more_than_the_best_that_integer_programming_finds(longest_min, rest_min):
    limits = {"max_burn": f"{longest_min}min", "rest": f"{rest_min}min", "direction": "retrograde"}
    scenario = example("cdm", thrust_n=0.01, **limits)
    result, problem = quick_plan(scenario), open_loop(scenario)
    assert result.status == "safe" and not faults(result, "retrograde", 60 * longest_min, 60 * rest_min)
    model = LinearModel(problem, burn_arrays(result.burns, result.replay.epoch))
    cuts, minutes = model.cuts(model.form.miss_m), np.arange(0, 360 - longest_min)
    count, cap_mm_s = len(minutes), 0.02 * 60 * longest_min
    slots = Burns(problem.limits.earliest_s + 60.0 * minutes, np.full(count, 60.0 * longest_min), np.zeros((count, 3)))
    clashes = (minutes - minutes[:, None] >= 0) & (minutes - minutes[:, None] < longest_min + rest_min)
    constraints = [  # on each start's Δv in mm/s, and then on whether it is used
        LinearConstraint(np.append(-cuts.rows(slots)[0, :, 1] / 1e3, 0 * minutes), cuts.required - cuts.constant),
        LinearConstraint(np.hstack([np.eye(count), -cap_mm_s * np.eye(count)]), ub=0),
        LinearConstraint(np.hstack([0 * clashes, clashes]), ub=1),
    ]
    is_choice = np.repeat([0, 1], count)
    best = milp(1 - is_choice, constraints=constraints, integrality=is_choice, options={"mip_rel_gap": 0.002})
    assert 1e3 * result.delta_v_m_s < 1.01 * best.fun


@pytest.mark.parametrize(
    "settings",
    [
        {"style": "impulse"},
        {"style": "continuous"},
        {"cost": "energy"},
        {"burn_at": "6h, 5.9h, 4.3h, 4.2h, 2.6h, 0.9h, 0.8h", "thrust_n": 0.01},
        {"min_burn_m_s": 0.004, "max_burns": 5},
        {"no_burn": SHORT_WINDOWS, "thrust_n": 0.01},
        {"max_drift_km": 10},
        {"tracking": "fixes", "period": "1h"},
        {"solver": "cem", "period": "30min", "population": 100},
        STARTING_ERRORS,
    ],
    ids=lambda settings: next(iter(settings)),
)
def test_every_kind_of_run_plans_a_train_in_whole_steps(settings):
    result = quick_plan(example("cdm", **TRAIN | {"burn_step_m_s": 0.001} | settings))
    assert result.status == "safe" and not faults(result, **KEPT, step_m_s=0.001)


@pytest.mark.slow
def test_a_slow_encounter_gets_a_train_in_whole_steps():
    slow = Scenario(conjunctions=(made.slow_message((5, 20, 3), (0.02, 0.01, 0.05)),))
    result = quick_plan(slow.with_settings(thrust_n=0.01, max_burn="2min", burn_step_m_s=0.0004))
    assert result.status == "safe" and not faults(result, "any", 120, 120, 0.0004)


@pytest.mark.parametrize(
    ("settings", "code"),
    [({"return_to_orbit": True, "rest": "30min"}, "orbit_restored"), ({"return_to_place": True}, "place_restored")],
)
def test_a_return_is_a_train_too(settings, code):
    result = quick_plan(example("cdm", thrust_n=0.01, max_burn="10min", burn_step_m_s=0.0001, **settings))
    rest_s = 1800 if "rest" in settings else 600
    assert result.status == "safe" and code in codes(result) and not faults(result, "any", 600, rest_s, 0.0001)


def test_a_return_with_one_direction_is_said_to_be_impossible_and_takes_nothing_from_the_avoidance():
    result = quick_plan(example("cdm", direction="prograde", return_to_orbit=True, max_burns=1))
    assert result.status == "safe" and "return_impossible" in codes(result, "caution")
    assert result.burns == planned("cdm", direction="prograde").burns


@pytest.mark.parametrize(("at_h", "is_in_cdm"), [(-6.5, "no"), (-25.0, "yes")])
def test_the_rest_holds_after_an_executed_burn_even_if_the_cdm_includes_it(at_h, is_in_cdm):
    executed, rest_h = Burn(start=made.hours(at_h), dv_rtn_m_s=(0, 0, 0.001)), -at_h - 4
    scenario = one_pass(flown=[executed], flown_in_source=is_in_cdm, rest=f"{rest_h}h")
    result = quick_plan(scenario)
    assert result.status == "safe" and result.burns[-1].start >= made.hours(-4)
    early = Burn(start=made.hours(-5), duration_s=10, dv_rtn_m_s=(0, 0.1, 0))
    assert "the rest between burns" in broken(quick_plan(scenario.with_settings(given=[early])))


def broken(result):
    return "".join(found.text for found in result.findings if found.code == "limits_broken")


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ([("6h", "0, 6, 0"), ("340min", "0, 6, 0")], ""),
        ([("6h", "0, -6, 0")], "prograde only"),
        ([("6h", "0, 8, 0")], "the longest burn"),
        ([("6h", "0, 6, 0"), ("345min", "0, 6, 0")], "the rest between burns"),
        ([("6h", "0, 5, 0")], "the burn step"),
    ],
)
def test_ones_own_burns_are_told_just_the_limit_that_they_break(typed, words):
    scenario = example("cdm", **TRAIN, direction="prograde", burn_step_m_s=0.002)
    result = quick_plan(scenario.with_settings(given=[typed_burn(case_of(scenario), *burn) for burn in typed]))
    assert broken(result) == (words and f"These burns break the spacecraft's limits: {words}.")


@pytest.mark.parametrize("late_m_s", [0.0, 0.0005], ids=["before TCA", "after it"])
def test_any_solvers_plan_that_breaks_a_limit_is_not_safe(late_m_s):
    dv_rtn_m_s = np.array([[0, 0.1 if late_m_s else 0.1005, 0], [0, late_m_s, 0]])
    careless = Given(Burns(np.array([-20000.0, 500.0]), np.full(2, 5.0), dv_rtn_m_s))
    for step_m_s, failed in ((0.0, []), (0.001, ["spacecraft_limits"])):
        solution = finish(solve(case_of(one_pass(burn_step_m_s=step_m_s)), Options(solver=careless)))
        assert solution.trial.failed_checks == failed


@pytest.mark.parametrize(
    ("settings", "keys"),
    [
        ({"direction": "prograde", "max_delta_v_m_s": 0.03}, ["direction"]),
        ({"burn_step_m_s": 0.1, "max_burn": "1s"}, ["max_burn", "burn_step_m_s"]),
        (TRAIN | {"rest": "3h"}, ["max_burn", "rest"]),
    ],
)
def test_where_the_limits_leave_no_plan_the_advice_names_them(settings, keys):
    result = planned("cdm", **settings)
    assert result.status == "infeasible" and not broken(result)
    assert all(any(f"(maneuver.{key}): that gives a safe" in line for line in result.advice) for key in keys)


@pytest.mark.parametrize("change", [{"max_burn": "0s"}, {"rest": "-1h"}, {"burn_step_m_s": -1}, {"direction": "up"}])
def test_a_bad_limit_is_refused_by_name(change):
    with pytest.raises(InputError, match=f"maneuver.{next(iter(change))}"):
        one_pass(**change)


def test_the_margin_and_the_trade_map_offer_only_what_the_thruster_can_do(monkeypatch):
    larger = planned("cdm", max_burn="0.7s").margin.larger  # 28 mm/s, for a burn of 24.1
    assert larger.limited_by == "the longest burn" and 0.14 < larger.amount <= 0.16
    monkeypatch.setattr(trade_space, "CELLS", 12)
    scenario = example("cdm", direction="retrograde", max_burn="1.1s", burn_step_m_s=0.01)
    space = next(event.partial for event in trade_space.trade_space(case_of(scenario)) if event.partial)
    assert space.sizes_m_s[0] == pytest.approx(-0.04) and space.sizes_m_s[-1] < 0
    assert space.optimum[1] == space.burn_at(-2e4, -0.027).dv_rtn_m_s[1] == -0.03


def test_with_the_starting_errors_a_plan_states_its_margin_for_a_short_burn_and_that_margin_holds():
    def status_when_short(result, share):
        burns = [burn.but(dv_rtn_m_s=tuple((1 - share) * np.array(burn.dv_rtn_m_s))) for burn in result.burns]
        return quick_plan(example("cdm", given=burns)).status

    assert planned("cdm").margin.smaller.amount == 0 and status_when_short(planned("cdm"), 0.005) == "infeasible"
    result = planned("cdm", **STARTING_ERRORS)
    stated = result.margin.smaller.amount
    assert stated > 0.03 and status_when_short(result, stated) == status_when_short(result, 0.03) == "safe"


@pytest.mark.slow
def test_a_drift_limit_under_which_every_slot_is_idle_gives_a_verdict(reference):
    cdms = read_files(sorted((reference / "cara").glob("000045121_conj_000045957*"))).conjunctions
    scenario = Scenario(conjunctions=cdms).with_settings(direction="retrograde", max_drift_km=30)
    assert finish(plan(scenario)).status == "infeasible"
