"""A margin is a claim about other burns, so those are flown and judged as the user's own."""

from datetime import timedelta

import pytest

from debrisgui.analysis import Scenario, finish, plan
from tests import made
from tests.support import planned


def off(result, scale=1.0, late_s=0.0):
    """The status of the plan's burns, all off alike and then flown exactly."""
    burns = tuple(
        each.but(
            start=each.start + timedelta(seconds=late_s), dv_rtn_m_s=tuple(scale * part for part in each.dv_rtn_m_s)
        )
        for each in result.burns
    )
    exact = {"given": burns, "magnitude_error_percent": 0, "pointing_error_deg": 0}
    return finish(plan(result.scenario.with_settings(exact))).status


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("iridium-cosmos", {}),
        ("cdm", {"magnitude_error_percent": 3}),
        ("two-threats", {"magnitude_error_percent": 2, "pointing_error_deg": 1}),
        ("iras-ggse4", {"model": "gaussian", "magnitude_error_percent": 5}),
        ("iras-ggse4", {"max_drift_km": 40, "magnitude_error_percent": 2}),
    ],
)
@pytest.mark.slow
def test_a_plan_holds_at_its_margin_and_fails_well_beyond_it(name, settings):
    result = planned(name, **settings)
    smaller, larger, late = result.margin.smaller, result.margin.larger, result.margin.late_s
    assert (
        off(result, 1 - smaller.amount) == off(result, 1 + larger.amount) == off(result, late_s=late.amount) == "safe"
    )
    assert smaller.limited_by and off(result, 1 - 1.1 * smaller.amount - 0.006) == "infeasible"
    assert not larger.limited_by or off(result, 1 + 1.1 * larger.amount + 0.006) == "infeasible"
    assert not late.limited_by or off(result, late_s=3 * late.amount + 1) == "infeasible"


def test_a_plan_with_no_new_burn_or_no_safe_one_has_no_margin():
    assert planned("cdm", epsilon=0.99).margin is None and planned("cdm", epsilon=0.99).drift is None
    assert planned("cdm", max_delta_v_m_s=0.001).margin is None


@pytest.mark.parametrize(
    ("settings", "lead_s", "late_s", "limited_by"),
    [
        ({}, 12, 10, "TCA"),
        ({"cutoff": "1min"}, 12, 10, "TCA"),
        ({"cutoff": "5s"}, 12, 5, "the allowed burn times"),
        ({"no_burn": "170min/1h"}, 3 * 3600 - 100, 420, "the allowed burn times"),
        ({}, 3 * 3600, 3600, ""),
    ],
)
def test_a_burn_may_not_be_later_than_is_possible_even_if_it_is_not_needed(settings, lead_s, late_s, limited_by):
    burn = {"start": made.hours(-lead_s / 3600), "dv_rtn_m_s": (0, 0, 1e-3)}
    scenario = Scenario(conjunctions=(made.message(radial_m=400.0),)).with_settings(settings | {"given": [burn]})
    late = finish(plan(scenario)).margin.late_s
    assert (late.amount, late.limited_by) == (late_s, limited_by)


def test_the_papers_burns_must_still_end_before_tca():
    result = planned("paper")
    last = result.burns[-1]
    end = last.start + timedelta(seconds=last.duration_s + result.margin.late_s.amount)
    assert end <= result.outcomes[0].before.conjunction.tca
