import numpy as np
import pytest

from debrisgui.analysis import finish, price_of_robustness, verify
from debrisgui.risk.distributions import DISTRIBUTIONS, WORST_CASE, HardBody
from tests.support import planned


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_each_distribution_has_the_stated_moments(name):
    draws = DISTRIBUTIONS[name](np.random.default_rng(0), 2_000_000, HardBody(3.0, 3.5, 2))
    assert draws.mean(axis=0) == pytest.approx(np.zeros(3), abs=0.005)
    # With three degrees of freedom, the sample covariance itself converges slowly.
    assert np.cov(draws.T) == pytest.approx(np.eye(3), abs=0.1 if name == "Student-t" else 0.005)


@pytest.mark.parametrize("name", ["cdm", "iridium-cosmos", "two-threats"])
def test_no_distribution_beats_a_moment_plan_and_the_worst_case_reaches_it(name):
    *others, worst = finish(verify(planned(name))).verification.trials
    assert all(trial.high < 0.01 for trial in others)
    assert worst.collisions / worst.samples == pytest.approx(0.01, abs=4 * np.sqrt(0.01 / worst.samples))


def test_the_gaussian_frequency_matches_the_2d_pc():
    result = planned("cdm", model="gaussian", epsilon=2e-3)
    gaussian, *_, worst = finish(verify(result)).verification.trials
    assert gaussian.collisions / gaussian.samples == pytest.approx(2e-3, abs=4 * np.sqrt(2e-3 / gaussian.samples))
    assert worst.low > 0.05


def test_more_robustness_costs_more():
    prices = {price.model: price for price in finish(price_of_robustness(planned("cdm"))).prices}
    assert sorted(prices, key=lambda model: prices[model].delta_v_m_s) == [
        "gaussian",
        "unimodal",
        "elliptical",
        "moment",
        "ellipsoid",
    ]
    assert prices["moment"].delta_v_m_s == planned("cdm").delta_v_m_s
    assert prices["gaussian"].risks["moment"] > 0.01


def test_a_heavy_tails_plan_holds_for_each_bell_shape_and_the_worst_comes_near():
    result = finish(verify(planned("cdm", model="elliptical", epsilon=1e-3)))
    trials = {trial.distribution: trial for trial in result.verification.trials}
    assert result.status == "safe" and trials[WORST_CASE].low > 1e-3
    assert all(trials[name].high < 1e-3 for name in ("Gaussian", "Student-t", "Scale mixture", "Worst bell shape"))
    assert trials["Worst bell shape"].low > trials["Student-t"].high
