from datetime import timedelta
from itertools import pairwise, product

import numpy as np
import pytest

from debrisgui.analysis import Scenario, finish, plan, replan_from
from debrisgui.avoidance.setup import make_solver
from debrisgui.common.times import parse_utc
from debrisgui.formats import read_files
from debrisgui.formats.results_json import plan_json
from debrisgui.orbits.kepler import period_s
from debrisgui.risk import RISK_MODELS
from tests.esa import by_slsqp, esa_cases, esa_targets, replayed_risk
from tests.support import MU, dop853, example, open_loop, planned, quick_plan, rtn, solve


def replays_safely(result):
    assert result.status in ("safe", "no_action")
    assert replayed_risk(result.scenario, plan_json(result)) <= 1.01 * result.scenario.risk.limit
    return result


def flown(name, **settings):
    return replays_safely(planned(name, drag=False, **settings))


def seconds_before(result, moment):
    return (result.outcomes[0].before.conjunction.tca - moment).total_seconds()


def test_a_sample_of_esas_conjunctions(reference):
    """Where the linearised reference is out of reach, a general optimiser must do no better than we do."""
    for scenario, row in esa_cases(reference, stride=60):
        for number, (_, limited, _, allowed_mm_s) in enumerate(esa_targets(scenario, row)):
            result = replays_safely(finish(plan(limited)))
            if result.delta_v_m_s * 1e3 > allowed_mm_s:
                assert number > 0, row
                assert result.delta_v_m_s < 1.002 * by_slsqp(
                    limited, np.array([[0, 1, 0], [0, -1, 0]]) * result.delta_v_m_s
                )


def test_a_free_burn_time_is_never_dearer_than_a_fixed_one(reference):
    for scenario, _ in esa_cases(reference, stride=150):
        free = replays_safely(
            finish(plan(scenario.with_settings({"burn_at": (), "lead": "3orbits", "style": "impulse"})))
        )
        for orbits in (0.3, 0.5, 1.5, 2.4, 2.5, 2.6, 3.0):
            fixed = finish(plan(scenario.with_settings({"burn_at": f"{orbits}orbits"})))
            assert (
                free.delta_v_m_s <= fixed.delta_v_m_s * (1 + 5e-4) + 2e-6
            )  # the solver stops within this of its optimum


@pytest.mark.parametrize(("solver", "model", "cost"), list(product(["convex", "cem"], RISK_MODELS, ["fuel", "energy"])))
@pytest.mark.slow
def test_every_solver_works_with_every_model_propagator_and_cost(solver, model, cost):
    settings = {"solver": solver, "model": model, "cost": cost, "lead": "2h", "period": "30min", "samples": 100}
    linear = planned("cdm", drag=False, **settings)
    replays_safely(linear.but(scenario=linear.scenario.but(conjunctions=linear.scenario.conjunctions[-1:])))
    for propagator in ("unscented", "monte-carlo"):
        result = planned("cdm", drag=False, propagator=propagator, **settings)
        assert result.status == "safe"
        assert result.delta_v_m_s == pytest.approx(linear.delta_v_m_s, rel=0.1)


def test_on_the_paper_example_convex_costs_no_more_than_cem():
    for seed in range(3):
        scenario = example("paper", tracking="none", step_s=0.25, seed=seed)
        problem = open_loop(scenario)
        convex, cem = (
            solve(make_solver(scenario.with_settings({"solver": name})), problem) for name in ("convex", "cem")
        )
        assert problem.risk(convex) <= 0.05
        assert problem.cost.of(convex) <= problem.cost.of(cem)


def test_on_the_paper_example_moment_saves_thirty_percent():
    moment, ellipsoid = (
        np.mean(
            [planned("paper", solver="convex", model=model, step_s=0.25, seed=seed).delta_v_m_s for seed in range(4)]
        )
        for model in ("moment", "ellipsoid")
    )
    assert moment < 0.7 * ellipsoid


def test_the_example_where_dodging_the_first_object_alone_makes_the_second_worse():
    both = example("two-threats", drag=False)
    alone = finish(plan(both.but(conjunctions=both.conjunctions[:1])))
    second = both.but(conjunctions=both.conjunctions[1:])
    assert replayed_risk(second, {"burns": []}) < 0.01 < 0.5 < replayed_risk(second, plan_json(alone))
    together = flown("two-threats")
    assert together.burns[0].dv_rtn_m_s[1] * alone.burns[0].dv_rtn_m_s[1] < 0
    assert together.risk_after == pytest.approx(sum(each.after.plane.by_model["moment"] for each in together.outcomes))


def test_ten_conjunctions_over_three_days_with_an_electric_thruster():
    result = flown("ten-threats")
    assert len(result.outcomes) == 10 and len(result.burns) <= 5
    assert all(burn.size_m_s <= 1e-4 * burn.duration_s for burn in result.burns)


@pytest.mark.parametrize("solver", ["convex", "cem"])
def test_every_limit_of_a_real_spacecraft_is_kept(solver):
    limits = {"thrust_n": 0.1, "lead": "9h", "cutoff": "1h", "no_burn": "8h/6h", "along_track_only": True}
    result = flown("two-threats", solver=solver, epsilon=1e-4, min_burn_m_s=0.03, max_burns=2, **limits)
    assert 1 <= len(result.burns) <= 2
    for burn in result.burns:
        begins_s = seconds_before(result, burn.start)
        ends_s = begins_s - burn.duration_s
        assert begins_s <= 9 * 3600 and ends_s >= (1 - 2.6) * 3600
        assert ends_s >= 8 * 3600 or begins_s <= 6 * 3600
        assert burn.dv_rtn_m_s[0] == burn.dv_rtn_m_s[2] == 0
        assert 0.03 <= burn.size_m_s <= 0.1 / 500 * burn.duration_s


def test_low_thrust_gives_a_few_arcs_that_do_not_overlap():
    result = planned("iras-ggse4", thruster="electric")
    assert result.status == "safe" and len(result.burns) <= 4
    assert all(a.start + timedelta(seconds=a.duration_s) <= b.start for a, b in pairwise(result.burns))
    assert result.propellant_kg == pytest.approx(500 * (1 - np.exp(-result.delta_v_m_s / (1600 * 9.80665))))
    assert len(planned("iras-ggse4", thruster="electric", max_burns=1).burns) == 1


def test_execution_error_matches_scattered_burns():
    result = planned(
        "two-threats", drag=False, magnitude_error_percent=3, pointing_error_deg=2, style="impulse", max_burns=1
    )
    assert result.status == "safe" and result.delta_v_m_s > flown("two-threats").delta_v_m_s
    (burn,), outcome = result.burns, result.outcomes[0]
    begin, dv = -seconds_before(result, burn.start), np.array(burn.dv_rtn_m_s)
    first = dop853(outcome.before.conjunction.primary.state, 0, begin)
    errors = [0.03 * dv, *(np.radians(2) * burn.size_m_s * np.linalg.svd(dv[None])[2][1:])]
    ends = np.array([dop853(first, begin, 0, [(begin, 0, dv + error)])[:3] for error in (0 * dv, *errors)])
    added = np.trace(np.array(outcome.after.conjunction.primary.covariance_rtn_m)[:3, :3]) - np.trace(
        np.array(outcome.before.conjunction.primary.covariance_rtn_m)[:3, :3]
    )
    assert added == pytest.approx(((ends[1:] - ends[0]) ** 2).sum(), rel=0.01)


def test_the_return_restores_the_orbit():
    result = planned("iras-ggse4", return_to_orbit=True, j2=False, drag=False)
    assert [burn.role for burn in result.burns][:2] == ["avoid", "return"]
    burns = [(-seconds_before(result, burn.start), burn.duration_s, burn.dv_rtn_m_s) for burn in result.burns]
    original = result.outcomes[0].before.conjunction.primary.state

    def shape(state):
        momentum = np.cross(state[:3], state[3:])
        return np.append(momentum / 7400, 7e6 * (np.cross(state[3:], momentum) / MU - rtn(state)[0]))

    moved, restored = (
        np.abs(
            shape(dop853(dop853(original, 0, -22_000, j2=False), -22_000, 20_000, each, False)) - shape(original)
        ).max()
        for each in (burns[:1], burns)
    )
    assert restored < 0.01 * moved


@pytest.mark.parametrize(
    ("limits", "remedy"),
    [
        (["no_burn=7h/0s"], "maneuver.no_burn"),
        (["cutoff=7h"], "maneuver.cutoff"),
        (["min_burn_m_s=0.5", "max_delta_v_m_s=0.4"], "maneuver.min_burn_m_s"),
        (["max_burns=0", "cutoff=99d"], "maneuver.max_burns"),
    ],
)
def test_contradictory_limits_name_the_one_to_relax(cli, limits, remedy):
    status, out, _ = cli("plan", "--example", "iras-ggse4", "--json", *(f"--set={each}" for each in limits))
    assert (status, out["status"]) == (3, "infeasible")
    assert remedy in out["advice"][0]


@pytest.mark.parametrize("case", [1, 4, 8])
@pytest.mark.slow
def test_a_slow_encounter_is_clear_at_every_instant(reference, case):
    (conjunction,) = read_files([reference / "alfano" / f"AlfanoTestCase{case:02}.cdm"]).conjunctions
    result = quick_plan(Scenario(conjunctions=(conjunction,)))
    assert result.status == "safe" and any("each instant" in text for text in result.warnings)
    burns = [(-seconds_before(result, burn.start), burn.duration_s, burn.dv_rtn_m_s) for burn in result.burns]
    nudges = np.diag([1.0] * 3 + [1e-4] * 3)
    bodies, begin = (conjunction.primary, conjunction.secondary), result.replay.start_s
    first = dop853(conjunction.primary.state, 0, begin)
    sphere = np.random.default_rng(0).normal(size=(20_000, 3))
    sphere *= conjunction.hbr_m / np.linalg.norm(sphere, axis=1)[:, None]
    for time in [
        *np.linspace(-0.5, 0.5, 7) * period_s(conjunction.primary.state),
        *np.linspace(2.5, 3.5, 5) * period_s(conjunction.primary.state),
        result.outcomes[0].after.along_pass.geometry.time_s,
    ]:
        covariance = np.zeros((3, 3))
        for body in bodies:
            slopes = np.array(
                [dop853(body.state + nudge, 0, time) - dop853(body.state - nudge, 0, time) for nudge in nudges]
            ).T[:3] / (2 * np.diag(nudges))
            slopes = slopes @ np.kron(np.eye(2), rtn(body.state).T)
            covariance += slopes @ np.array(body.covariance_rtn_m) @ slopes.T
        edge = (dop853(first, begin, time, burns) - dop853(bodies[1].state, 0, time))[:3] + sphere
        assert 1 / (1 + np.einsum("ni,ij,nj->n", edge, np.linalg.inv(covariance), edge).min()) <= 0.0101


def test_a_gaussian_plan_for_a_slow_pass_holds_for_the_whole_pass(reference):
    library = read_files([reference / "cara" / "000048901_conj_000048903_20211220_012535_20211215_145954.cdm"])
    result = quick_plan(Scenario(conjunctions=library.conjunctions).with_settings({"model": "gaussian"}))
    assert result.status == "safe"  # its 2D Pc of 4e-168 would have asked for no action
    assert result.outcomes[0].after.nonlinear.value <= 1e-6


def test_a_later_message_is_solved_from_the_burns_already_flown():
    first, _, last = example("cdm").conjunctions
    earlier = finish(
        plan(Scenario(conjunctions=(first,)).with_settings({"drag": False, "epsilon": 0.3, "lead": "12h"}))
    )
    now = parse_utc("2020-01-29T20:00Z")
    result = finish(plan(replan_from(earlier, now, (last,)).with_settings({"epsilon": 0.001})))
    assert result.burns[0].but(role="avoid") == earlier.burns[0]
    assert [(burn.role, burn.start >= now) for burn in result.burns] == [("flown", False), ("avoid", True)]
    replays_safely(result.but(scenario=result.scenario.but(conjunctions=(last,))))
    # The message is older than the burn, so it cannot include it, whatever the flag says.
    flagged = finish(plan(replan_from(earlier, now, (last,), flown_in_source=True).with_settings({"epsilon": 0.001})))
    assert flagged.burns == result.burns


def test_messages_can_be_replayed_as_they_were_issued():
    result = planned("cdm", tracking="messages", lead="2.5d")
    seen = {step.sightings[0].unmaneuvered.miss_rtn_m for step in result.replay.steps}
    assert result.status == "safe" and len(seen) == 3


@pytest.mark.parametrize("model", ["moment", "ellipsoid"])
def test_a_laxer_limit_on_two_threats_is_always_met_for_less(model):
    # At this lead, badly scaled rows let the cone solver pass off "no burn" as a solution.
    results = [
        finish(plan(example("two-threats", lead="21599.999s", model=model, epsilon=epsilon)))
        for epsilon in (0.005, 0.01, 0.02, 0.05)
    ]
    assert {each.status for each in results} == {"safe"}
    assert (np.diff([each.delta_v_m_s for each in results]) < 0).all()
