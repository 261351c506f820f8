import numpy as np
import pytest

from debrisgui.orbits.dynamics import Dynamics, sample_times_s
from debrisgui.orbits.frames import rotate_covariance
from debrisgui.uncertainty import PROPAGATORS
from debrisgui.uncertainty.between_nodes import PositionsBetweenNodes
from debrisgui.uncertainty.covariance import factor, repaired
from debrisgui.uncertainty.cubature import Cubature, cubature_rule
from debrisgui.uncertainty.defaults import assumed_covariance_rtn
from debrisgui.uncertainty.forecast import Estimate, Forecast
from tests.support import LEO, rtn

FIX = np.diag([100.0] * 3 + [1.0] * 3)


def moments(name, estimate, time, samples=50):
    mean, covariance = PROPAGATORS[name](samples, 0).moments(Forecast(estimate, np.array([time])))
    return mean[0], covariance[0]


@pytest.mark.parametrize("name", PROPAGATORS)
def test_over_ten_seconds_each_gives_the_straight_line_moments(name):
    estimate = Estimate(0.0, LEO, FIX, Dynamics(), np.full(6, 500.0))
    mean, covariance = moments(name, estimate, 10.0)
    variance = 100 + 1 * 10**2 + 500 * 10 + 500 * 10**3 / 3
    assert covariance[:3, :3] == pytest.approx(variance * np.eye(3), abs=5e-3 * variance)
    assert mean[:3] == pytest.approx(Dynamics().state_at(LEO, 0, 10)[:3], abs=2)


def test_over_half_a_day_the_point_methods_see_the_curvature_that_linear_misses():
    estimate, time = Estimate(0.0, LEO, FIX, Dynamics()), 43_200.0
    nominal, linear = moments("linear", estimate, time)
    axes = rtn(nominal)
    # Points spread along an arc have their mean inside it, by σ²/2r.
    sag = -(axes[1] @ linear[:3, :3] @ axes[1]) / (2 * np.linalg.norm(nominal[:3]))
    assert sag < -1000
    assert nominal == pytest.approx(Dynamics().state_at(LEO, 0, time))
    shifts = {name: axes[0] @ (moments(name, estimate, time, 20_000)[0] - nominal)[:3] for name in PROPAGATORS}
    assert shifts["monte-carlo"] == pytest.approx(sag, rel=0.02)
    assert shifts["cubature"] == pytest.approx(sag, rel=0.02)
    assert shifts["unscented"] == pytest.approx(sag * 12 / 13, rel=0.02)  # the paper's weights give 2n/(2n+1) of it


@pytest.mark.parametrize("sources", [1, 2, 3])
def test_the_cubature_rule_has_a_gaussians_moments_up_to_the_fifth_and_higher_ones_on_the_widest_axes(sources):
    points, weights = cubature_rule(sources)
    rng, last = np.random.default_rng(0), 6 * (sources - 1)
    for direction in rng.normal(size=(5, 6 * sources)):
        along = points @ direction / np.linalg.norm(direction)
        assert [weights @ along**power for power in range(6)] == pytest.approx([1, 0, 1, 0, 3, 0], abs=1e-9)
    widest = (points[:, 0] + points[:, last]) / (2 if sources == 1 else np.sqrt(2))
    assert [weights @ widest**6, weights @ widest**8] == pytest.approx([15, 105])


def test_positions_between_nodes_are_those_of_flying_each_point():
    estimate, times = Estimate(0.0, LEO, FIX / 1e4, Dynamics()), np.linspace(-2900.0, 31_000.0, 40)
    nodes = Forecast(estimate, sample_times_s(LEO, -3000.0, 32_000.0))
    between, flown = (
        Cubature().moments(PositionsBetweenNodes(nodes, times)),
        Cubature().moments(Forecast(estimate, times)),
    )
    assert between.mean == pytest.approx((flown.mean - estimate.at(times))[:, :3], abs=1e-4)
    assert np.linalg.eigvalsh(between.covariance) == pytest.approx(
        np.linalg.eigvalsh(flown.covariance[:, :3, :3]), rel=1e-3
    )


def test_process_noise_matches_a_simulated_random_walk():
    density, step, count = np.array([0, 0, 0, 1e-6, 1e-6, 1e-6]), 30.0, 200
    rng, points = np.random.default_rng(0), np.tile(LEO, (4000, 1))
    for _ in range(count):
        points = Dynamics().state_at(points, 0, step / 2) + rng.normal(size=points.shape) * np.sqrt(density * step)
        points = Dynamics().state_at(points, 0, step / 2)
    for name in PROPAGATORS:
        covariance = moments(name, Estimate(0.0, LEO, np.zeros((6, 6)), Dynamics(), density), step * count, 500)[1]
        assert np.sqrt(np.diag(covariance)) == pytest.approx(points.std(axis=0), rel=0.05)


def test_an_assumed_covariance_drifts_at_its_stated_rate_and_no_faster():
    at_epoch = assumed_covariance_rtn(LEO, 0.0, (102, 471, 126), 1500)
    assert np.sqrt(np.diag(at_epoch)[:3]) == pytest.approx([102, 471, 126], rel=0.01)
    estimate = Estimate(0.0, LEO, rotate_covariance(rtn(LEO).T, at_epoch), Dynamics(j2=False))
    state, covariance = moments("linear", estimate, 2 * 86400.0)
    assert np.sqrt(rtn(state)[1] @ covariance[:3, :3] @ rtn(state)[1]) == pytest.approx(np.hypot(471, 3000), rel=0.03)


def test_a_semi_definite_covariance_is_factored_and_an_indefinite_one_repaired():
    singular = np.outer([1e4, 1, 0, 1e-3, 0, 0], [1e4, 1, 0, 1e-3, 0, 0])
    assert factor(singular) @ factor(singular).T == pytest.approx(singular)
    broken = FIX.copy()
    broken[0, 3] = broken[3, 0] = 50.0
    mended = repaired(broken)
    assert np.linalg.eigvalsh(mended).min() > -1e-9
    assert mended[:3, :3] == pytest.approx(FIX[:3, :3])
