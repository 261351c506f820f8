"""Plans that meet their constraint and would still be wrong, and inputs at the edge of what can be flown."""

import pytest

from debrisgui.analysis import InputError, Scenario, finish, plan
from debrisgui.formats import read_files, read_text
from debrisgui.formats.results_json import plan_json
from tests.esa import replayed_risk
from tests.support import example, planned, rows


@pytest.fixture
def cara(reference):
    def scenario(prefix, **settings):
        (path,) = (reference / "cara").glob(f"{prefix}*")
        return Scenario(conjunctions=read_files([path]).conjunctions).with_settings(settings)

    return scenario


def test_a_linear_plan_that_curvature_undoes_is_made_again_to_hold_for_both(cara):
    scenario = cara("000045121_conj_000045957", epsilon=1e-4, drag=False)
    result = finish(plan(scenario))
    assert result.status == "safe" and any("unscented one's" in text for text in result.warnings)
    assert replayed_risk(scenario, plan_json(result)) <= 1.01e-4
    again = finish(plan(scenario.with_settings({"given": result.burns, "propagator": "unscented"})))
    assert again.status == "safe"
    assert not planned("iridium-cosmos").cautions


def test_a_hit_on_an_earlier_orbit_is_planned_for(reference):
    library = read_files([reference / "alfano" / "AlfanoTestCase06.cdm"])
    result = finish(plan(Scenario(conjunctions=library.conjunctions), advise=False))
    assert result.status == "infeasible" or result.min_distance_m > 10
    assert result.replay.encounters[0].half_pass_s > 10_000


def test_a_docked_pair_is_never_safe(reference):
    row = rows(reference / "screening" / "socrates_slow.csv")[0]
    library = read_text("\n".join(row[f"tle{a}_line{b}"] for a in "12" for b in "12"))
    closest = min(library.approaches(*library.by_id), key=lambda each: each.miss_m)
    result = finish(plan(Scenario(conjunctions=(closest,)).with_settings({"lead": "2h"}), advise=False))
    assert result.status == "infeasible" or result.min_distance_m > 20


def test_a_step_too_long_for_the_orbit_cannot_spoil_the_verdict():
    result = planned("two-threats", integrator="rk4", step_s=120, drag=False)
    assert replayed_risk(result.scenario, plan_json(result)) == pytest.approx(result.risk_after, rel=2e-3)


@pytest.mark.parametrize(
    ("prefix", "settings"),
    [
        ("000045121_conj_000045957", {"epsilon": 1e-6}),
        ("000020580_conj_000002017", {"epsilon": 1e-6}),
        ("000027424_conj_000031201", {"epsilon": 1e-12}),
        ("000027424_conj_000031201", {"epsilon": 1e-12, "solver": "cem", "lead": "1h", "thrust_n": 1e4}),
        ("000027424_conj_000031201", {"burn_at": "1s", "hbr_m": 20}),
    ],
)
def test_a_limit_that_asks_for_an_enormous_burn_still_gets_a_verdict(cara, prefix, settings):
    result = finish(plan(cara(prefix, **settings), advise=False))
    assert result.delta_v_m_s < 950
    assert (result.status == "infeasible") == (result.risk_after > result.scenario.risk.limit)


def test_a_short_horizon_still_sees_the_encounter():
    assert planned("cdm", horizon="10min").status == "safe"
    with pytest.raises(InputError, match="shorter than the control period"):
        finish(plan(example("cdm", horizon="10min", period="15min")))


def test_the_epsilon_that_the_advice_offers_does_give_a_verdict_within_it():
    offered = planned("cdm", max_delta_v_m_s=0.01).advice[-1].split()[-2]
    assert planned("cdm", max_delta_v_m_s=0.01, epsilon=offered).status == "safe"


def test_a_fixed_burn_time_does_not_override_the_earliest_burn():
    result = planned("cdm", burn_at="8h", lead="1h")
    assert result.status == "infeasible" and "maneuver.burn_at" in result.advice[0]


def test_a_new_start_searches_an_examples_pair_again(cli):
    out = cli("assess", "--example", "iridium-cosmos", "--start", "2009-02-11T00:00Z", "--json")[1]
    assert out["conjunctions"][0]["tca"] > "2009-02-11"


def test_a_limit_that_no_miss_could_break_is_a_caution():
    result = planned("iridium-cosmos", model="gaussian", epsilon=0.01)
    assert result.status == "no_action" and "not even a direct hit" in result.cautions[0]
