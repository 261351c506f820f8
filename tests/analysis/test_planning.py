import numpy as np
import pytest

from debrisgui.analysis import InputError, Scenario, finish, plan
from debrisgui.formats.results_json import plan_json
from tests.support import example, planned


def paper(seed, q=0.05, **settings):
    # A coarser integrator step changes nothing over fifteen seconds, and keeps these many runs quick.
    return planned(
        "paper", seed=seed, step_s=0.25, noise_position_m2_s=q * 1e4, noise_velocity_m2_s3=q * 1e4, **settings
    )


@pytest.mark.parametrize("propagator", ["linear", "unscented", "monte-carlo"])
@pytest.mark.slow
def test_the_paper_example_clears_100_m_on_ten_seeds(propagator):
    results = [paper(seed, propagator=propagator) for seed in range(10)]
    assert [result.status for result in results] == ["safe"] * 10
    assert min(result.min_distance_m for result in results) > 100


@pytest.mark.slow
def test_smaller_epsilon_and_larger_q_each_give_more_distance_and_more_dv():
    """The expected values are from a straight-line model with an exact solver, over 200 runs."""
    table = {(0.05, 0.005): (670, 72), (0.05, 0.01): (910, 99), (0.01, 0.01): (1810, 210), (0.05, 0.05): (1840, 208)}
    means = {}
    for (epsilon, q), expected in table.items():
        results = [paper(seed, q, epsilon=epsilon) for seed in range(6)]
        means[epsilon, q] = np.mean([(result.min_distance_m, result.delta_v_m_s) for result in results], axis=0)
        assert means[epsilon, q] == pytest.approx(expected, rel=0.15)
    assert (means[0.01, 0.01] > means[0.05, 0.01]).all()
    assert (means[0.05, 0.05] > means[0.05, 0.01]).all() and (means[0.05, 0.01] > means[0.05, 0.005]).all()


@pytest.mark.slow
def test_a_seed_repeats_a_run_exactly():
    first, again, other = (
        plan_json(finish(plan(example("paper", propagator="monte-carlo", seed=seed)))) for seed in (4, 4, 5)
    )
    assert first == again
    assert first["burns"] != other["burns"]


def test_a_fix_sees_the_truths_velocity_and_not_its_position_noise():
    steps = planned("paper").replay.steps
    jumps = np.diff([step.sightings[0].unmaneuvered.miss_rtn_m for step in steps], axis=0)
    # One second of noise moves the predicted miss by 22 m/s times the time to go, on each axis.
    assert (np.linalg.norm(jumps, axis=1) < 4 * 22.4 * np.arange(10, 1, -1)).all()


@pytest.mark.parametrize(("name", "miss_m"), [("iridium-cosmos", 583.9), ("iras-ggse4", 68.7)])
def test_with_no_thrust_a_run_reproduces_the_sgp4_miss_and_is_infeasible(name, miss_m):
    result = planned(name, thrust_n=0)
    assert result.min_distance_m == pytest.approx(miss_m, abs=1)
    assert (result.status, result.delta_v_m_s) == ("infeasible", 0)


def test_a_safe_pass_costs_nothing():
    result = planned("iridium-cosmos", solver="cem", epsilon=0.95)
    assert (result.status, result.burns, result.delta_v_m_s) == ("no_action", (), 0)


def test_where_thrust_cannot_suffice_the_best_risk_and_a_remedy_are_given():
    result = planned("iridium-cosmos", solver="cem", lead="20min", thrust_n=0.1)
    assert result.status == "infeasible"
    assert 0.01 < result.risk_after < result.risk_before
    assert any("maneuver.lead" in line for line in result.advice)
    assert any("spacecraft.thrust_n" in line for line in result.advice)
    assert all(burn.size_m_s <= 0.1 / 500 * burn.duration_s for burn in result.burns)


def test_a_realistic_run_spends_centimetres_a_second():
    result = planned("iras-ggse4", solver="cem")
    assert result.status == "safe"
    assert 0.01 < result.delta_v_m_s < 1
    assert result.outcomes[0].after.plane.by_model["moment"] == result.risk_after <= 0.01
    assert any("assumed covariance" in text for text in result.warnings)


def test_live_events_carry_one_more_step_each():
    events = []
    finish(plan(example("paper", step_s=0.25), live=True), events.append)
    assert [len(event.partial.steps) for event in events if event.partial] == list(range(1, 11))


@pytest.mark.parametrize("settings", [{"lead": "400d"}, {"period": "1s"}, {"step_s": 0.001}])
def test_runs_too_large_to_finish_are_refused(settings):
    with pytest.raises(InputError, match=r"days|steps|too short"):
        finish(plan(example("iridium-cosmos", **settings)))


def test_an_empty_scenario_is_refused():
    with pytest.raises(InputError, match="no conjunction"):
        finish(plan(Scenario()))
