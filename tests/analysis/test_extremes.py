"""Inputs at the edge of what can be flown."""

import pytest

from debrisgui.analysis import InputError, Scenario, finish, plan
from debrisgui.formats import read_files
from debrisgui.formats.results_json import plan_json
from tests.esa import replayed_risk
from tests.support import example, planned


@pytest.fixture
def cara(reference):
    def scenario(prefix, **settings):
        (path,) = (reference / "cara").glob(f"{prefix}*")
        return Scenario(conjunctions=read_files([path]).conjunctions).with_settings(settings)

    return scenario


def test_a_step_too_long_for_the_orbit_cannot_spoil_the_verdict():
    result = planned("two-threats", integrator="rk4", step_s=120, drag=False)
    assert replayed_risk(result.scenario, plan_json(result)) == pytest.approx(result.risk_after, rel=2e-3)


@pytest.mark.parametrize(
    ("prefix", "settings", "status"),
    [
        ("000045121_conj_000045957", {"epsilon": 1e-6}, "safe"),
        ("000020580_conj_000002017", {"epsilon": 1e-6}, "safe"),
        ("000027424_conj_000031201", {"epsilon": 1e-12}, "infeasible"),
        ("000027424_conj_000031201", {"epsilon": 1e-12, "solver": "cem", "lead": "1h", "thrust_n": 1e4}, "infeasible"),
        ("000027424_conj_000031201", {"burn_at": "1s", "hbr_m": 20}, "infeasible"),
    ],
)
@pytest.mark.slow
def test_a_limit_that_asks_for_an_enormous_burn_still_gets_a_verdict(cara, prefix, settings, status):
    result = finish(plan(cara(prefix, **settings), advise=False))
    assert result.status == status and result.delta_v_m_s < 950
    assert (result.status == "infeasible") == (result.risk_after > result.scenario.risk.limit)


def test_a_short_horizon_still_sees_the_encounter():
    assert planned("cdm", horizon="10min").status == "safe"
    with pytest.raises(InputError, match="shorter than the control period"):
        finish(plan(example("cdm", horizon="10min", period="15min")))


def test_the_advice_names_the_limit_and_never_offers_a_higher_epsilon():
    (advice,) = planned("cdm", max_delta_v_m_s=0.01).advice
    assert "maneuver.max_delta_v_m_s" in advice and "ε" not in advice


def test_a_fixed_burn_time_does_not_override_the_earliest_burn():
    result = planned("cdm", burn_at="8h", lead="1h")
    assert result.status == "infeasible" and "maneuver.burn_at" in result.advice[0]


def test_a_new_start_searches_an_examples_pair_again(cli):
    out = cli("assess", "--example", "iridium-cosmos", "--start", "2009-02-11T00:00Z", "--json")[1]
    assert out["conjunctions"][0]["tca"] > "2009-02-11"
