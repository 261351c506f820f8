"""What the window shows of the method: the cloud, the search, the drift and the options."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from debrisgui.analysis import Scenario, finish, plan
from debrisgui.assessment.growth import growth
from debrisgui.avoidance.orbit_change import drift_rtn_m, orbit_change
from debrisgui.avoidance.recorder import Recorder
from debrisgui.formats import Project, load_project, save_project
from debrisgui.report.choices import options_table
from debrisgui.studies.hindsight import has_news, knowledge, true_miss_rtn_m
from debrisgui.studies.options import weigh_options
from debrisgui.uncertainty import PROPAGATORS
from tests import made
from tests.support import example, planned

RATE = 2 * np.pi / made.ORBIT_S


def grown(name, propagators=tuple(PROPAGATORS), **settings):
    scenario = example(name, **settings)
    return finish(growth(scenario.conjunctions[-1], scenario, propagators))


def rounds_of(scenario):
    events = []
    result = finish(plan(scenario, live=True), events.append)
    return result, [event.detail for event in events if event.detail]


def test_an_element_sets_cloud_starts_at_its_epoch_and_grows_at_the_assumed_rate():
    found = grown("iridium-cosmos", error_model="table")
    age_days = np.ptp(found.times_s) / 86400
    assert age_days == pytest.approx(1.2072, abs=1e-3) and "2009-02-09T11:57" in found.origin
    assert [len(found.spreads[name].points_m[0]) for name in ("linear", "unscented", "monte-carlo")] == [0, 13, 2000]
    along_m = found.spreads["monte-carlo"].points_m[[0, -1], :, 0].std(axis=1)
    assert along_m[1] == pytest.approx(np.hypot(471, 1500 * age_days), rel=0.02) and along_m[0] < 600


def test_over_a_long_horizon_the_cloud_bends_with_the_orbit_out_of_the_linear_ellipsoid():
    found, state = (
        grown("long-horizon", ["linear", "monte-carlo"]),
        example("long-horizon").conjunctions[0].secondary.state,
    )
    along_m, up_m, _ = found.spreads["monte-carlo"].points_m[-1].T.astype(float)
    # Near perigee gravity is across the path, which so curves with a radius of v²/g.
    radius_m = state[3:] @ state[3:] / (made.MU / (state[:3] @ state[:3]))
    assert np.polyfit(along_m, up_m, 2)[0] == pytest.approx(-1 / (2 * radius_m), rel=0.05)
    assert (np.abs(up_m) > 3 * found.spreads["linear"].covariance_m2[-1, 1, 1] ** 0.5).mean() > 0.15


def test_the_convex_solver_prices_every_way_round_the_safe_set():
    result, (search,) = rounds_of(example("cdm"))
    geometry = result.replay.steps[0].sightings[0].unmaneuvered
    form = geometry.form()
    sigmas = np.linalg.norm((search.misses_rtn_m[0] @ form.axes[0].T)[:, :2] / form.sigma_m[0, :2], axis=1)
    assert len(sigmas) == 48 and sigmas.min() > 99**0.5
    assert sigmas.max() == pytest.approx(99**0.5 + 12 / form.sigma_m[0, 0], rel=1e-3)
    assert search.best_m_s == pytest.approx(result.delta_v_m_s, rel=0.02) and len(search.kept) == 2


def test_the_sampled_elites_get_cheaper_and_watching_changes_nothing(monkeypatch):
    result, rounds = rounds_of(example("paper"))
    first = [each for each in rounds if each.step == 0]
    dearest_m_s = [each.delta_v_m_s[each.kept].max() for each in first]
    assert len(first) > 3 and {each.step for each in rounds} > {0} and dearest_m_s[-1] < dearest_m_s[0]
    # The covariance is a ball here, so a candidate is safe beyond √(3/ε) deviations and the radius.
    geometry = result.replay.steps[0].sightings[0].planned
    across_m = np.linalg.norm((first[0].misses_rtn_m[0] @ geometry.form().axes[0].T)[:, :2], axis=1)
    assert across_m[first[0].feasible].min() == pytest.approx(60**0.5 * 415 + 100, rel=0.02)
    monkeypatch.setattr(Recorder, "round_of", None)  # a script's run never comes here
    assert finish(plan(example("paper"))).burns == result.burns


def test_the_drift_and_the_change_of_orbit_are_those_of_hills_equations():
    scenario = Scenario(conjunctions=(made.message(),)).with_settings({"j2": False, "drag": False})
    burn = {"start": made.hours(-3), "dv_rtn_m_s": (0, 0.1, 0.2)}
    replay = finish(plan(scenario.with_settings({"given": [burn]}))).replay
    angles = np.linspace(0, 3 * 3600 * RATE, 7)
    expected_m = np.column_stack(
        [0.2 * (1 - np.cos(angles)), 0.4 * np.sin(angles) - 0.3 * angles, 0.2 * np.sin(angles)]
    )
    assert drift_rtn_m(replay, angles / RATE - 3 * 3600) == pytest.approx(expected_m / RATE, abs=1.0)
    assert orbit_change(replay) == pytest.approx((0.2 / RATE, 0.2 / made.SPEED_M_S, -0.3 * 86400), rel=1e-3)


def test_the_papers_controller_burned_on_a_safe_set_that_later_shrank():
    replay = planned("paper").replay
    first, last, truth = knowledge(replay, 0, 0), knowledge(replay, 0, -1), replay.encounters[0].truth
    assert has_news(replay, 0) and not has_news(planned("cdm").replay, 0)
    assert (first.miss_m, first.risk) == pytest.approx((41, 1), abs=0.1) and last.reach_m < first.reach_m / 10
    least = minimize_scalar(lambda t: np.linalg.norm((replay.coast.at(t) - truth.at(t))[:3]), bounds=(-1, 1))
    assert np.linalg.norm(true_miss_rtn_m(replay, 0, replay.coast)) == pytest.approx(least.fun, abs=0.1)


def test_each_option_is_the_plan_that_its_settings_give(tmp_path):
    result = planned("cdm", epsilon=0.005)
    no_burn, pc_alone, _, robust = options = finish(weigh_options(result))
    assert robust.result is result and (no_burn.result.status, no_burn.result.burns) == ("infeasible", ())
    assert result.pc_only_delta_v_m_s < pc_alone.result.delta_v_m_s < result.delta_v_m_s
    assert no_burn.result.risk_after == pytest.approx(result.risk_before, rel=1e-3)
    for option in options[:3]:  # and from there, the same options again
        adopted = finish(plan(result.scenario.with_settings(option.settings)))
        again = finish(weigh_options(adopted, earlier=[result.scenario.risk]))
        assert [each.result.burns for each in again] == [each.result.burns for each in options]
    assert all(all(row) for row in options_table(options).rows)
    save_project(Project(scenario=no_burn.result.scenario, result=no_burn.result), tmp_path / "p")
    assert finish(plan(load_project(tmp_path / "p").scenario)).status == "infeasible"


def test_no_burn_after_a_flown_one_keeps_the_flown_one(week):
    flown = load_project(week["flown"]).result
    no_burn = finish(weigh_options(flown))[0].result
    assert [each.role for each in no_burn.burns] == ["flown"] and no_burn.status == "safe"
