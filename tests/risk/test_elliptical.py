"""The elliptical bound against distributions that scipy integrates."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from debrisgui.conjunction.plane import instant_form
from debrisgui.risk import RISK_MODELS
from debrisgui.risk.clearance import clearance
from debrisgui.risk.distributions import DISTRIBUTIONS, HardBody
from debrisgui.risk.protocol import boundary
from tests.risk.test_bounds import COVARIANCE, flat

MODEL = RISK_MODELS["elliptical"]
NODES, WEIGHTS = np.polynomial.legendre.leggauss(48)


def student(freedom, dimensions):
    return stats.multivariate_t(shape=np.eye(dimensions) * (freedom - 2) / freedom, df=freedom).pdf


def mixture(share, wide, dimensions):
    """Gaussians of two scales, whose variance is 1 on average."""
    parts = (share, wide), (1 - share, (1 - share * wide) / (1 - share))
    laws = [(weight, stats.multivariate_normal(cov=variance * np.eye(dimensions))) for weight, variance in parts]
    return lambda points: sum(weight * law.pdf(points) for weight, law in laws)


def densities(dimensions):
    yield stats.multivariate_normal(cov=np.eye(dimensions)).pdf
    yield from (student(freedom, dimensions) for freedom in (2.5, 3, 4, 8))
    yield from (mixture(share, wide, dimensions) for share, wide in ((0.1, 9), (0.02, 25), (0.002, 400)))


def in_body(density, miss, sigma, radius):
    """Integrate a density of unit covariance over a disc or a ball, in polar coordinates."""
    lengths, angles = radius * (NODES + 1) / 2, np.pi * (NODES + 1)
    if len(miss) == 2:
        directions, solid = np.column_stack([np.cos(angles), np.sin(angles)]), np.pi * WEIGHTS
    else:
        height, angle = (each.ravel() for each in np.meshgrid(NODES, angles))
        across = np.sqrt(1 - height**2)
        directions = np.column_stack([across * np.cos(angle), across * np.sin(angle), height])
        solid = np.pi * np.outer(WEIGHTS, WEIGHTS).ravel()
    values = density((miss + lengths[:, None, None] * directions) / sigma) / np.prod(sigma)
    return (radius / 2 * WEIGHTS * lengths ** (len(miss) - 1)) @ values @ solid


@given(st.floats(-12, 12), st.floats(-12, 12), st.floats(10, 300), st.floats(10, 3000), st.floats(1, 20))
def test_no_bell_shape_exceeds_it_on_the_plane(x, y, sigma_x, sigma_y, radius):
    sigma = np.array([sigma_x, sigma_y])
    form = flat(x * sigma_x, y * sigma_y, sigma_x, sigma_y, radius)
    worst = max(in_body(density, sigma * [x, y], sigma, radius) for density in densities(2))
    assert worst <= MODEL.risk(form)[0] <= RISK_MODELS["unimodal"].risk(form)[0]


@pytest.mark.parametrize("deviations", [0.5, 1.5, 2.3, 4, 9])
@pytest.mark.parametrize("radius", [2.0, 15.0])
def test_no_bell_shape_exceeds_it_at_an_instant(deviations, radius):
    sigma = np.array([20.0, 200.0, 40.0])
    miss = deviations * sigma * [0.6, 0.64, 0.48]
    bound = MODEL.risk(instant_form(miss[None], np.diag(sigma**2), radius))[0]
    assert 0 < max(in_body(density, miss, sigma, radius) for density in densities(3)) <= bound


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("deviations", [3.0, 6.0])
def test_a_spike_on_a_plateau_approaches_it_as_the_body_shrinks(dimensions, deviations):
    """The plateau just takes in the body, so the probability is its density times the body's volume."""
    shares = []
    for radius in (0.3, 0.03, 0.003):
        reach, miss = deviations + radius, np.array([[deviations, 0, 0]])
        form = flat(deviations, 0, 1, 1, radius) if dimensions == 2 else instant_form(miss, np.eye(3), radius)
        shares.append((dimensions + 2) / reach**2 * (radius / reach) ** dimensions / MODEL.risk(form)[0])
    assert shares == sorted(shares) and 0.98 < shares[-1] <= 1


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("name", ["Scale mixture", "Worst bell shape"])
def test_the_trials_of_verify_have_the_covariance_and_keep_the_bound(name, dimensions):
    draws = DISTRIBUTIONS[name](np.random.default_rng(1), 1_000_000, HardBody(3.5, 4.5, dimensions))
    assert np.cov(draws.T) == pytest.approx(np.eye(3), abs=0.03)
    miss = np.array([[4.0, 0, 0]])
    form = flat(4, 0, 1, 1, 0.5) if dimensions == 2 else instant_form(miss, np.eye(3), 0.5)
    hits = np.mean(np.linalg.norm((draws - miss)[:, :dimensions], axis=1) < 0.5)
    assert 0 < hits <= MODEL.risk(form)[0]
    if name == "Worst bell shape":
        assert hits == pytest.approx((dimensions + 2) / 4.5**2 * (0.5 / 4.5) ** dimensions, rel=0.15)


@pytest.mark.parametrize("epsilon", [1e-2, 1e-4, 1e-6])
@pytest.mark.parametrize("radius", [1.0, 10.0, 200.0])
def test_the_required_clearance_gives_the_limit(epsilon, radius):
    for form in flat(30, 50, 20, 300, radius), instant_form(np.array([[3.0, 1, 0.3]]), COVARIANCE, radius):
        at_limit = boundary(MODEL, form, epsilon)
        assert MODEL.risk(at_limit)[0] == pytest.approx(epsilon, rel=1e-3)
        assert clearance(at_limit)[0] > 0
