"""What a replay holds for the views: each step's plan, the horizon, and the covariances over time."""

import numpy as np
import pytest

from debrisgui.analysis import Scenario, finish, plan
from debrisgui.avoidance.planner import preview
from debrisgui.common.times import seconds_between
from debrisgui.domain.scenario import case_of
from tests import made
from tests.support import dop853, example, planned, rtn


def circular(**settings):
    return Scenario(conjunctions=(made.message(),)).with_settings({"j2": False, "drag": False} | settings)


@pytest.mark.parametrize(
    "settings", [{"burn_at": "3h", "return_to_orbit": True}, {"tracking": "fixes", "period": "1h"}]
)
def test_the_burns_that_the_steps_plan_for_themselves_are_those_executed_whether_or_not_the_run_is_watched(settings):
    replay, watched = (finish(plan(circular(**settings), live=live)).replay for live in (False, True))
    executed = []
    for step in replay.steps:
        starts_s = [seconds_between(replay.epoch, burn.start) for burn in step.planned]
        assert all(start_s >= step.time_s for start_s in starts_s)
        executed += [
            b
            for b, start_s in zip(step.planned, starts_s, strict=True)
            if start_s < step.until_s or step is replay.steps[-1]
        ]
    assert replay.burns and tuple(executed) == replay.burns
    assert [step.planned for step in watched.steps] == [step.planned for step in replay.steps]


def test_a_fixed_burn_is_in_no_steps_plan_and_steps_with_one_plan_share_it():
    fixed = {"start": made.hours(-8), "dv_rtn_m_s": (0, 0, 0.001)}
    replay = finish(plan(circular(flown=[fixed], flown_in_source="no"))).replay
    assert replay.steps[0].planned == replay.burns[1:] != () and replay.steps[1].planned is replay.steps[0].planned


@pytest.mark.parametrize(("horizon", "horizon_s"), [(None, None), ("6h", None), ("2h", 7200)])
def test_the_horizon_is_given_only_if_it_falls_short_of_tca(horizon, horizon_s):
    assert preview(case_of(circular(horizon=horizon))).horizon_s == horizon_s


def test_the_covariance_grows_as_scipy_propagates_it_and_is_zero_where_there_is_none():
    scenario = circular(j2=True, covariance="fix", fix_sigma_m=1.0, fix_sigma_m_s=0.01, satellite_covariance=False)
    replay = preview(case_of(scenario))
    spreads = replay.encounters[0].spreads
    assert (spreads.times_s[0], spreads.times_s[-1]) == (replay.start_s, replay.end_s)
    assert (np.diff(spreads.times_s) > 0).all() and not spreads.satellite_rtn_m2.any()
    first = dop853(scenario.conjunctions[0].secondary.state, 0, replay.start_s)
    for time_s, found_m2 in list(zip(spreads.times_s, spreads.other_rtn_m2, strict=True))[4::20]:
        nudges = np.vstack([np.zeros(6), np.diag([1.0] * 3 + [0.01] * 3)])
        mean, *moved = (dop853(first + nudge, replay.start_s, time_s) for nudge in nudges)
        errors_m = (np.array(moved) - mean)[:, :3] @ rtn(mean).T
        assert found_m2.diagonal() == pytest.approx((errors_m**2).sum(axis=0), rel=0.01)


def test_at_tca_the_covariances_are_the_cdms_own():
    cdm, encounter = example("cdm").conjunctions[-1], planned("cdm").replay.encounters[0]
    at_tca = encounter.spreads.times_s.tolist().index(encounter.tca_s)
    for found, body in (
        (encounter.spreads.satellite_rtn_m2, cdm.primary),
        (encounter.spreads.other_rtn_m2, cdm.secondary),
    ):
        assert found[at_tca] == pytest.approx(np.array(body.covariance_rtn_m)[:3, :3], abs=1e-3)


def test_the_covariance_drops_at_each_fix_but_not_in_a_preview():
    scenario = circular(covariance="fix", tracking="fixes", period="1h")
    replay = finish(plan(scenario)).replay
    spreads = replay.encounters[0].spreads
    sizes_m2 = np.trace(spreads.other_rtn_m2, axis1=1, axis2=2)
    fixes = np.flatnonzero(np.isin(spreads.times_s, [step.time_s for step in replay.steps[1:]]))
    assert len(fixes) == 5 and (sizes_m2[fixes + 1] < sizes_m2[fixes]).all()
    assert np.diff(spreads.times_s)[fixes] == pytest.approx(1e-3)
    assert np.trace(preview(case_of(scenario)).encounters[0].spreads.other_rtn_m2[-1]) > 10 * sizes_m2[-1]
