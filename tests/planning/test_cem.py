import numpy as np
import pytest

from debrisgui.avoidance.resolve import resolve
from debrisgui.avoidance.setup import make_solver, prepare
from debrisgui.domain.scenario import case_of
from debrisgui.orbits.burns import NO_BURNS
from debrisgui.planning.problem import Tuning
from debrisgui.planning.rollouts import Rollouts
from tests.support import example, open_loop, solve


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("cost", ["energy", "fuel"])
def test_cost_is_within_a_tenth_of_the_closed_form(seed, cost):
    """Over ten seconds the motion is straight and the covariance round, so the optimum is known."""
    scenario = example(
        "paper",
        solver="cem",
        tracking="none",
        seed=seed,
        cost=cost,
        noise_position_m2_s=50,
        noise_velocity_m2_s3=50,
        thrust_n=1e5,
    )
    problem = open_loop(scenario)
    burns = solve(make_solver(scenario), problem)
    sigma = np.sqrt(100 + 100 + 50 * 10 + 50 * 10**3 / 3)
    needed, levers = np.sqrt(3 / 0.05) * sigma + 100 - 41, np.arange(10) + 0.5
    optimum = needed**2 / (levers @ levers) if cost == "energy" else needed / levers.max()
    assert problem.risk(burns) <= 0.05
    assert 0.99 * optimum < problem.cost.of(burns) < 1.1 * optimum


def test_with_nothing_feasible_trajectory_risk_orders_the_candidates_even_inside_the_disc():
    problem = prepare(resolve(case_of(example("paper", tracking="none")))).mpc.open_loop()
    slots = problem.limits.slots(problem.steps_s)
    outward = np.sign(
        problem.constraint_points(NO_BURNS)[0].form.miss_m[0]
        @ problem.constraint_points(NO_BURNS)[0].form.axes[0]
        @ problem.threats[0].satellite.state[:3]
    )
    candidates = np.zeros((4, len(slots), 3))
    candidates[:, 0, 0] = outward * np.array([0, 1, 3, 40])
    scores = Rollouts(problem, slots, Tuning(256, 40, 0.1, 0.95, None)).score(candidates)
    assert not scores.feasible.any()
    assert np.isfinite(scores.trajectory_risk).all()
    assert scores.ranking().tolist() == [3, 2, 1, 0]
