import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from debrisgui.conjunction.plane import instant_form, plane_form
from debrisgui.risk import RISK_MODELS
from debrisgui.risk.clearance import clearance, signed_clearance
from debrisgui.risk.protocol import boundary

ALONG = np.array([[0.0, 0.0, 1.0]])
RING = np.exp(1j * np.linspace(0, 2 * np.pi, 200_001))
COVARIANCE = np.array([[900.0, 300, 100], [300, 400, -50], [100, -50, 2500]])
SHAPES = {
    "skewed": stats.expon(),
    "lognormal": stats.lognorm(1.0),
    "heavy": stats.t(2.5),
    "pareto": stats.pareto(2.8),
}


def flat(x, y, sigma_x, sigma_y, radius):
    return plane_form(np.array([[x, y, 7.0]]), ALONG, np.diag([sigma_x**2, sigma_y**2, 1.0]), radius)


@given(st.floats(-500, 500), st.floats(-500, 500), st.floats(1, 300), st.floats(1, 300), st.floats(1, 50))
def test_clearance_is_the_least_mahalanobis_distance_to_the_disc(x, y, sigma_x, sigma_y, radius):
    brute = np.hypot((radius * RING.real - x) / sigma_x, (radius * RING.imag - y) / sigma_y).min()
    assert clearance(flat(x, y, sigma_x, sigma_y, radius))[0] == pytest.approx(
        brute * (np.hypot(x, y) > radius), abs=1e-3
    )


def test_clearance_stays_ordered_inside_the_disc():
    values = [signed_clearance(flat(x, 0, 10, 20, 50))[0][0] for x in (0, 10, 49, 51)]
    assert values == pytest.approx([-5, -4, -0.1, 0.1])


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("sign", [1, -1])
def test_theorem_one_holds_by_sampling(shape, sign):
    """At the limit, no more than ε of the debris leaves the safe set, nor is the CVaR of the loss positive."""
    law, epsilon, rng = SHAPES[shape], 0.05, np.random.default_rng(3)
    standard = sign * (law.rvs((400_000, 3), random_state=rng) - law.mean()) / law.std()
    debris = standard @ np.linalg.cholesky(COVARIANCE).T
    form = boundary(RISK_MODELS["ellipsoid"], instant_form(np.array([[3.0, 1, 0.3]]), COVARIANCE, 100.0), epsilon)
    m2 = clearance(form)[0] ** 2
    assert m2 == pytest.approx(3 / epsilon)
    loss = np.sort((standard**2).sum(axis=1) / m2 - 1)
    assert (loss > 0).mean() <= epsilon
    assert loss[-20_000:].mean() <= 0
    hits = np.linalg.norm(debris - form.miss_m[0] @ form.axes[0], axis=1) < 100
    assert hits.mean() <= min(RISK_MODELS["moment"].risk(form)[0], (loss > 0).mean())


def test_a_worst_case_distribution_attains_the_moment_bound():
    sigma, miss, radius = np.array([20.0, 90.0]), np.array([95.0, 160.0]), 15.0
    edge = miss + radius * (1 - 1e-9) * np.column_stack([RING.real, RING.imag])
    nearest = edge[np.argmin(np.linalg.norm(edge / sigma, axis=1))] / sigma
    bound = RISK_MODELS["moment"].risk(flat(*miss, *sigma, radius))[0]
    # One atom on the disc, and two behind the mean that restore both moments.
    across = np.array([-nearest[1], nearest[0]]) / np.linalg.norm(nearest) / np.sqrt(1 - bound)
    behind = -nearest * bound / (1 - bound)
    atoms, weights = np.array([nearest, behind + across, behind - across]) * sigma, [bound, *[(1 - bound) / 2] * 2]
    assert weights @ atoms == pytest.approx([0, 0], abs=1e-9)
    assert atoms.T * weights @ atoms == pytest.approx(np.diag(sigma**2), rel=1e-6, abs=1e-3)
    assert weights @ (np.linalg.norm(atoms - miss, axis=1) <= radius) == pytest.approx(bound)


@pytest.mark.parametrize("name", RISK_MODELS)
@pytest.mark.parametrize("epsilon", [0.3, 0.01, 1e-6])
def test_the_boundary_is_where_the_risk_equals_epsilon(name, epsilon):
    form = boundary(RISK_MODELS[name], flat(3, 40, 8, 20, 25), epsilon)
    assert RISK_MODELS[name].risk(form)[0] == pytest.approx(epsilon, rel=1e-4)


@pytest.mark.parametrize(
    ("miss", "sigma", "radius"), [(0, 10, 5), (30, 10, 5), (50.5, 0.05, 50), (120, 8, 10), (3, 1e4, 2)]
)
def test_pc_of_a_round_covariance_is_a_noncentral_chi_square(miss, sigma, radius):
    expected = stats.ncx2.cdf((radius / sigma) ** 2, 2, (miss / sigma) ** 2)
    pc = RISK_MODELS["gaussian"].risk(flat(0.6 * miss, 0.8 * miss, sigma, sigma, radius))[0]
    assert pc == pytest.approx(expected, rel=1e-7, abs=0)


def test_pc_of_a_needle_matches_quadrature():
    expected = integrate.dblquad(
        lambda r, angle: r * stats.norm.pdf(r * np.cos(angle), 25, 3) * stats.norm.pdf(r * np.sin(angle), 900, 2000),
        *(-np.pi, np.pi, 0, 12),
        epsabs=0,
        epsrel=1e-9,
    )[0]
    assert RISK_MODELS["gaussian"].risk(flat(25, 900, 3, 2000, 12))[0] == pytest.approx(expected, rel=1e-8, abs=0)


def test_the_instantaneous_gaussian_figure_bounds_the_sphere():
    form = instant_form(np.array([[30.0, 0, 10]]), 400 * np.eye(3), 8.0)
    exact = stats.ncx2.cdf(64 / 400, 3, 1000 / 400)
    assert exact < RISK_MODELS["gaussian"].risk(form)[0] < 2 * exact


@pytest.mark.parametrize("name", RISK_MODELS)
def test_a_miss_that_cannot_be_computed_is_never_safe(name):
    assert RISK_MODELS[name].risk(flat(np.nan, 1e4, 1, 2, 3))[0] == 1
