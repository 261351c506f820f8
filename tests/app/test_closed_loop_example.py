"""The opening example: its stored plan is a real, current result, and shows the closed loop."""

import numpy as np
import pytest

from debrisgui import __version__
from debrisgui.app.application import Application
from debrisgui.formats import load_example
from debrisgui.studies.hindsight import knowledge, true_miss_rtn_m
from tests.support import codes, planned


def figures(result):
    steps, spreads = result.replay.steps, result.replay.encounters[0].spreads
    return {
        "risks": [result.risk_before, result.risk_after, result.min_distance_m, *(step.risk for step in steps)],
        "burns": [burn.size_m_s for burns in (result.burns, *(step.planned for step in steps)) for burn in burns],
        "misses": [np.linalg.norm(step.sightings[0].planned.miss_rtn_m) for step in steps],
        "spreads": np.trace(spreads.other_rtn_m2, axis1=1, axis2=2),
    }


def test_the_stored_plan_is_what_planning_gives_today():
    """If this fails, run `python packaging/make_examples.py closed-loop`."""
    stored, fresh = load_example("closed-loop").result, planned("closed-loop")
    assert (stored.version, stored.scenario, stored.status) == (__version__, fresh.scenario, fresh.status)
    assert (stored.cautions, stored.warnings, stored.assumptions) == (fresh.cautions, fresh.warnings, fresh.assumptions)
    assert [burn.start for burn in stored.burns] == [burn.start for burn in fresh.burns]
    for name, values in figures(fresh).items():
        assert figures(stored)[name] == pytest.approx(values, rel=2e-3), name


def test_the_stored_plan_is_current_when_opened_and_the_command_line_plans_afresh(cli, caplog):
    application = Application()
    application.take_in(application.read_project(load_example("closed-loop")))
    assert application.current_result.status == "safe" and not application.current_result.cautions
    with caplog.at_level("INFO", "debrisgui.avoidance.optimize"):
        out = cli("plan", "--example", "closed-loop", "--json")[1]
    assert "Attempt 1 for moment" in caplog.text and (out["status"], out["cautions"]) == ("safe", [])


def test_each_fix_shrinks_the_zone_and_revises_the_plan_and_only_the_burns_clear_it():
    result = load_example("closed-loop").result
    replay = result.replay
    known = [knowledge(replay, 0, number) for number in range(len(replay.steps))]
    reach_m = np.array([step.reach_m for step in known])
    assert len(known) == 6 and reach_m[-1] > reach_m[0] / 4
    assert reach_m[1:] / reach_m[:-1] == pytest.approx(np.full(5, 0.725), abs=0.125)
    third_m_s = [step.planned[-1].size_m_s if step.planned else 0.0 for step in replay.steps]
    assert (np.abs(np.diff(third_m_s)) > 1e-3).all()
    assert len(result.burns) == 2 and result.delta_v_m_s < 0.1
    assert known[-1].risk > 10 * replay.epsilon and result.risk_after <= replay.epsilon
    assert result.min_distance_m > 3 * np.linalg.norm(true_miss_rtn_m(replay, 0, replay.coast))


@pytest.mark.parametrize("name", ["closed-loop", "iridium-cosmos"])
def test_cosmos_2251_is_not_taken_for_an_active_satellite(name):
    result = planned(name)
    assert "active" not in result.outcomes[0].before.conjunction.secondary.covariance_source
    assert ("assumed_covariance" in codes(result)) == (name == "iridium-cosmos")
