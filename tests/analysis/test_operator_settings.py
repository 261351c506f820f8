"""The settings that describe an operator's own satellite and habits."""

import pytest

from debrisgui.analysis import Scenario, assess, finish, plan
from tests import made
from tests.support import codes


@pytest.mark.parametrize(
    ("stated_m", "settings", "used_m"),
    [
        (None, {"least_hbr_m": 3}, 3),
        (10, {"least_hbr_m": 60}, 60),
        (80, {"least_hbr_m": 60}, 80),
        (10, {"least_hbr_m": 60, "hbr_m": 5}, 5),
    ],
)
def test_the_least_radius_replaces_the_default_and_never_shrinks_a_stated_one(stated_m, settings, used_m):
    scenario = Scenario(conjunctions=(made.message().but(hbr_m=stated_m),)).with_settings(settings)
    assert finish(assess(scenario))[0].conjunction.hbr_m == used_m


@pytest.mark.parametrize(("issued_h", "now"), [(-24, made.hours(-5)), (-5, None)])
def test_no_burn_starts_sooner_than_it_can_be_committed_to(issued_h, now):
    scenario = Scenario(conjunctions=(made.message(issued_h=issued_h),)).with_settings({"commit": "3h", "now": now})
    result = finish(plan(scenario))
    assert result.status == "safe" and result.burns[0].start >= made.hours(-2)
    assert ("commit_clamped" in codes(result)) == (now is None)


def test_too_long_a_notice_is_named_as_the_obstacle():
    result = finish(plan(Scenario(conjunctions=(made.message(issued_h=-2),)).with_settings({"commit": "3h"})))
    assert result.status == "infeasible" and "maneuver.commit" in result.advice[0]
