"""The Kalman filter of simulated fixes."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.linalg import eigh
from scipy.stats import chi2, kstest

from debrisgui.orbits.dynamics import Dynamics
from debrisgui.orbits.frames import rotate_covariance, rtn_axes
from debrisgui.planning.threat import Threat
from debrisgui.planning.tracking import fixes, simulate_truth, updated
from debrisgui.uncertainty.defaults import assumed_covariance_rtn, with_natural_velocity
from debrisgui.uncertainty.forecast import Estimate
from tests.support import LEO, dop853, planned

SIGMA = np.repeat([30.0, 0.1], 3)
STEPS_S = np.linspace(-12000, 0, 6)
USUAL = assumed_covariance_rtn(LEO, 86400, (50, 300, 80), 1000)
NEEDLE = assumed_covariance_rtn(LEO, 86400, (5, 100, 5), 300e3)
POSITION_ONLY = with_natural_velocity(LEO, np.diag([20.0, 500, 30, 0, 0, 0]) ** 2)
NOISE = np.repeat([0.1, 1e-6], 3)


def estimate(covariance_rtn, noise=(0,) * 6):
    covariance = rotate_covariance(rtn_axes(LEO).T, covariance_rtn)
    return Estimate(0.0, LEO, covariance, Dynamics(), np.array(noise, dtype=float), STEPS_S[0])


def tracked(first, seed):
    rng = np.random.default_rng(seed)
    truth = simulate_truth(first, STEPS_S, 0.0, rng)
    return truth, [
        threat.debris for _, threat in fixes(Threat(0.0, 10.0, first, first), truth, STEPS_S[1:-1], SIGMA, rng)
    ]


def test_one_update_is_the_textbook_one_on_scipys_transition_matrix():
    first, time_s = estimate(USUAL / 100), -3000.0
    nudges = np.diag([1.0] * 3 + [1e-3] * 3)
    transition = np.array([(dop853(LEO + n, 0, time_s) - dop853(LEO - n, 0, time_s)) / (2 * n.sum()) for n in nudges]).T
    mean, prior = dop853(LEO, 0, time_s), transition @ first.covariance @ transition.T
    innovation = np.array([40, -25, 10, 0.05, 0.1, -0.2])
    gain = prior @ np.linalg.inv(prior + np.diag(SIGMA**2))
    found = updated(first, time_s, mean + innovation, SIGMA)
    assert (found.state - mean) / SIGMA == pytest.approx(gain @ innovation / SIGMA, abs=2e-3)
    assert eigh(found.covariance, prior - gain @ prior)[0] == pytest.approx(np.ones(6), rel=5e-3)
    assert (found.time_s, found.noise_from_s) == (time_s, time_s)


@pytest.mark.parametrize("covariance_rtn", [USUAL, NEEDLE, POSITION_ONLY], ids=["usual", "needle", "3x3"])
def test_with_no_process_noise_the_covariance_predicted_for_tca_never_grows(covariance_rtn):
    def at_tca_m2(known):
        return rotate_covariance(rtn_axes(known.at(np.zeros(1))), known.covariance_at(np.zeros(1)))[0, :3, :3]

    predicted_m2 = list(map(at_tca_m2, tracked(estimate(covariance_rtn), 1)[1]))
    for earlier_m2, later_m2 in pairwise(predicted_m2):
        assert eigh(later_m2, earlier_m2)[0].max() < 1.001  # in every direction
    assert np.trace(predicted_m2[-1]) < np.trace(predicted_m2[0]) / 10


@pytest.mark.slow
@pytest.mark.parametrize(
    ("first", "size"),
    [(estimate(USUAL), 6), (estimate(NEEDLE), 6), (estimate(POSITION_ONLY), 3), (estimate(USUAL, NOISE), 6)],
    ids=["usual", "needle", "3x3", "noise"],
)
def test_the_normalized_error_follows_its_chi_squared_law(first, size):
    squares = []
    for seed in range(400):
        truth, estimates = tracked(first, seed)
        for known in estimates[1], estimates[-1]:
            error = (known.state - truth.at(known.time_s))[:size]
            squares.append(error @ np.linalg.solve(known.covariance[:size, :size], error))
    for sample in squares[::2], squares[1::2]:
        assert kstest(sample, chi2(size).cdf).pvalue > 0.01
        assert np.mean(sample) == pytest.approx(size, abs=3 * (2 * size / 400) ** 0.5)


def test_an_exact_estimate_ignores_a_fix_and_one_that_is_lost_restarts_from_it():
    mean = dop853(LEO, 0, -3000)
    exact = updated(estimate(np.zeros((6, 6))), -3000.0, mean + SIGMA, SIGMA)
    assert exact.state == pytest.approx(mean, abs=0.01) and not exact.covariance.any()
    far = dop853(LEO, 0, -5500)
    lost = updated(estimate(assumed_covariance_rtn(LEO, 0, (100, 2e7, 100), 0)), -3000.0, far, SIGMA)
    assert (np.abs(lost.state - far) < 3 * SIGMA).all() and (lost.covariance.diagonal() <= SIGMA**2).all()


def test_fixes_do_not_make_the_iridium_plan_dearer():
    without, with_fixes = planned("iridium-cosmos"), planned("iridium-cosmos", tracking="fixes")
    assert with_fixes.status == "safe" and with_fixes.delta_v_m_s < 1.2 * without.delta_v_m_s
