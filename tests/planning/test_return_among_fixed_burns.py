"""A return undoes the avoidance, and not a fixed burn that lies ahead."""

import numpy as np
import pytest

from debrisgui.analysis import Scenario, finish, plan
from tests import made
from tests.planning.test_burns_ahead import checked_new_burns, routine, scenario_with, span_s


def state_after(burns, at_h):
    return made.message(at_h=at_h, burns=sorted(burns, key=span_s)).primary.state


@pytest.mark.parametrize("at_h", [-1 / 6, 0.5, 30])
def test_the_return_is_to_the_place_that_the_fixed_burn_gives(at_h):
    fixed = routine(at_h, 300, (0.0, 0.1, 0.0))
    new = checked_new_burns(scenario_with(fixed, return_to_place=True, return_within="8h"))
    returning = [burn for burn in new if burn.role == "return"]
    wanted = state_after([fixed], 32)
    with_return, without = (
        np.linalg.norm((state_after([fixed, *burns], 32) - wanted)[:3]) for burns in (new, new[: -len(returning)])
    )
    assert with_return < 5 and without > 1000


def test_a_fixed_burn_alone_calls_for_no_return():
    settings = {"flown": (routine(1),), "now": made.hours(-6), "return_to_orbit": True}
    result = finish(plan(Scenario(conjunctions=(made.message(radial_m=3000.0),)).with_settings(settings)))
    assert [burn.role for burn in result.burns] == ["flown"]


def test_a_drift_is_stopped_around_a_fixed_burn():
    fixed = routine(0.5, 600, (0.0, 0.0, 0.05))
    new = checked_new_burns(scenario_with(fixed, max_drift_km=5, keep_for="2d"))
    assert np.linalg.norm((state_after([fixed, *new], 48) - state_after([fixed], 48))[:3]) < 5050
