import numpy as np
import pytest

from debrisgui.analysis import finish, open_executor, plan, study
from debrisgui.domain.scenario import case_of
from debrisgui.formats import load_project
from debrisgui.studies.trade_space import trade_space
from tests.local_server import dask_cluster
from tests.support import codes, contour_error, example, open_loop, planned, quick_plan

QUICK = example("paper", solver="convex", step_s=0.5)


@pytest.mark.slow
def test_a_study_is_the_same_here_in_a_pool_on_dask_and_when_resumed():
    pytest.importorskip("distributed")
    here = finish(study(QUICK, "noise", (0.005, 0.05), 2))
    assert here.complete and len(here.runs) == 12
    assert all(low.delta_v_m_s < high.delta_v_m_s for low, high in zip(here.runs[:3], here.runs[3:6], strict=True))
    stopped = next(
        event.partial
        for event in study(QUICK, "noise", (0.005, 0.05), 2)
        if event.partial and len(event.partial.runs) == 7
    )
    events = []
    with open_executor(workers=2) as pool:
        assert finish(study(QUICK, "noise", (0.005, 0.05), 2, pool, stopped), events.append) == here
    assert len(events[0].partial.runs) == 7
    with dask_cluster(workers=1, threads=2) as cluster, open_executor(cluster.scheduler_address) as executor:
        assert finish(study(QUICK, "noise", (0.005, 0.05), 2, executor)) == here


def test_the_command_keeps_its_runs_and_resumes(cli, tmp_path):
    words = (
        "study",
        "epsilon",
        "--example",
        "cdm",
        "--values",
        "0.05,0.01",
        "--workers",
        1,
        "--json",
        "--save",
        tmp_path / "p",
    )
    first = cli(*words, "--seeds", 1)[1]
    assert len(load_project(tmp_path / "p").studies[0].runs) == 6
    assert cli(*words, "--seeds", 2)[1]["runs"][:6] == first["runs"]
    assert cli(*words[:4], "--values", "2")[0] == 2


def test_one_run_claims_no_deviation(cli):
    words = ("study", "epsilon", "--example", "cdm", "--values", "0.05", "--workers", 1, "--seeds")
    assert "±" not in cli(*words, 1)[1]
    assert "±" in cli(*words, 2)[1]


@pytest.mark.slow
def test_the_propagators_agree_over_ten_seconds_and_differ_over_two_days():
    def thin_sigmas(scenario):
        return np.array(
            [
                run.first_sightings[0].unmaneuvered.form().sigma_m[0, 0]
                for run in finish(study(scenario, "propagators")).runs
            ]
        )

    short, (linear, unscented, monte_carlo) = thin_sigmas(QUICK), thin_sigmas(example("long-horizon"))
    assert short == pytest.approx(short[0], rel=0.01)
    assert min(unscented, monte_carlo) > 1.1 * linear


def test_a_study_shows_a_poor_propagators_own_plan_and_that_it_is_not_safe():
    linear, unscented, _ = finish(study(example("long-horizon", samples=200), "propagators")).runs
    assert (linear.status, unscented.status) == ("infeasible", "safe")
    assert linear.delta_v_m_s < 0.5 * unscented.delta_v_m_s


@pytest.mark.parametrize(
    ("name", "settings"), [("iridium-cosmos", {}), ("cdm", {"model": "gaussian"}), ("two-threats", {})]
)
def test_the_maps_contour_is_within_a_percent_of_flying_each_burn(name, settings):
    scenario = example(name, **settings)
    space = next(event.partial for event in trade_space(case_of(scenario)) if event.partial)
    assert space.risks.shape == (100, 100)
    assert contour_error(space, open_loop(scenario), stride=9) < 0.01


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("long-horizon", {}),
        ("iras-ggse4", {"thruster": "electric"}),
        ("cdm", {"magnitude_error_percent": 8, "propagator": "linear"}),
    ],
)
@pytest.mark.slow
def test_a_cell_of_the_map_has_the_risk_that_trying_its_burn_gives(name, settings):
    scenario = example(name, **settings)
    space = next(event.partial for event in trade_space(case_of(scenario)) if event.partial)
    near = np.argwhere((space.risks > 0.003) & (space.risks < 0.02))
    for row, column in near[:: len(near) // 6]:
        burn = space.burn_at(space.times_s[row], space.sizes_m_s[column])
        tried = quick_plan(scenario.with_settings({"given": (burn,)}))
        flown = quick_plan(tried.scenario.with_settings({"propagator": "cubature"}))
        assert space.risks[row, column] == pytest.approx(max(tried.risk_after, flown.risk_after), rel=0.02)


def test_the_optimum_and_the_curves_agree_with_planning():
    scenario = example("cdm")
    space, result = finish(trade_space(case_of(scenario))), planned("cdm")
    assert abs(space.optimum[1]) == pytest.approx(result.delta_v_m_s, rel=0.01)
    waiting = np.array(space.by_lead_s.delta_v_m_s)
    assert waiting[0] == pytest.approx(result.delta_v_m_s, rel=1e-3) and (np.diff(waiting) > -1e-3 * waiting[1:]).all()
    assert space.by_epsilon["moment"].delta_v_m_s[3] == pytest.approx(result.delta_v_m_s, rel=1e-3)
    for scale, status in ((1.02, "safe"), (0.9, "infeasible")):
        burn = space.burn_at(space.optimum[0], scale * space.optimum[1])
        tried = finish(plan(scenario.with_settings({"given": (burn,)})))
        assert (tried.status, tried.burns[0].dv_rtn_m_s) == (status, burn.dv_rtn_m_s)
        assert codes(tried, "caution") == []


def test_a_typed_burn_is_judged_and_held_to_the_limits(cli):
    status, out, _ = cli("plan", "--example", "cdm", "--json", "--burn", "8h,0,-40,0")
    assert (status, out["burns"][0]["dv_rtn_m_s"]) == (0, [0, -0.04, 0])
    assert "the allowed burn times" in out["cautions"][0]
    assert cli("plan", "--example", "cdm", "--burn", "3h,0,1,0")[1].startswith("NOT SAFE")
    assert cli("plan", "--example", "cdm", "--burn", "3h,1")[0] == 2
