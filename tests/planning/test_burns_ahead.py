"""New burns go before as well as after a fixed burn that lies ahead. scipy flies each plan again."""

import numpy as np
import pytest

from debrisgui.analysis import Burn, InputError, Scenario, finish, plan
from debrisgui.formats.results_json import plan_json
from debrisgui.orbits.burns import Burns
from debrisgui.planning.limits import Limits
from debrisgui.planning.risk_map import risk_map
from tests import made
from tests.esa import replayed_risk
from tests.support import open_loop


def routine(at_h, duration_s=0.0, dv_rtn_m_s=(0.0, 0.02, 0.01)):
    return Burn(start=made.hours(at_h), duration_s=duration_s, dv_rtn_m_s=dv_rtn_m_s, role="flown")


def scenario_with(fixed, tcas_h=(0.0,), **settings):
    """The messages lack the fixed burn, and their debris is aimed at where it puts the satellite."""
    messages = tuple(made.message(2 + number, at_h, aimed_at=[fixed]) for number, at_h in enumerate(tcas_h))
    return Scenario(conjunctions=messages).with_settings({"flown": (fixed,), "now": made.hours(-6), **settings})


def span_s(burn):
    start_s = (burn.start - made.TCA).total_seconds()
    return start_s, start_s + burn.duration_s


def checked_new_burns(scenario):
    """The new burns of a plan that is safe by scipy, holds the fixed burn as it was, and keeps clear of it."""
    result, (fixed,) = finish(plan(scenario, advise=False)), scenario.maneuver.flown
    assert result.status == "safe"
    assert 0.8 * scenario.risk.limit < replayed_risk(scenario, plan_json(result)) < 1.01 * scenario.risk.limit
    (kept,) = (burn for burn in result.burns if burn.role == "flown")
    assert kept.but(propellant_kg=0.0) == fixed
    new, (begin_s, end_s) = [burn for burn in result.burns if burn.role != "flown"], span_s(fixed)
    assert new and all(stop_s < begin_s or start_s > end_s for start_s, stop_s in map(span_s, new))
    return new


def test_a_train_rests_before_and_after_a_fixed_burn_that_lies_ahead():
    fixed = routine(-5.4, 600)
    new = checked_new_burns(scenario_with(fixed, thrust_n=0.01, max_burn="5min", rest="20min"))
    assert new[0].start < fixed.start < new[-1].start
    spans_s = np.array(sorted(map(span_s, [fixed, *new])))
    assert (spans_s[1:, 0] - spans_s[:-1, 1]).min() >= 1200 - 1e-6


def total_m_s(burns):
    return sum(burn.size_m_s for burn in burns)


@pytest.fixture(scope="module")
def alone():
    """The plan with no fixed burn."""
    return finish(plan(Scenario(conjunctions=(made.message(),)).with_settings({"now": made.hours(-6)}))).burns


@pytest.mark.parametrize(
    "fixed",
    [routine(-1 / 6), routine(-3, 600), routine(-0.05, 600), routine(0), routine(2, 60)],
    ids=["ten minutes before", "in the window", "through TCA", "at TCA", "after"],
)
def test_a_fixed_burn_ahead_leaves_the_plan_as_cheap_as_it_is_with_none(alone, fixed):
    new = checked_new_burns(scenario_with(fixed))
    assert new[0].start < fixed.start and total_m_s(new) == pytest.approx(total_m_s(alone), rel=0.02)


@pytest.mark.parametrize(
    "settings",
    [{"style": "impulse"}, {"style": "finite"}, {"style": "continuous"}, {"solver": "cem"}],
    ids=lambda settings: next(iter(settings.values())),
)
def test_new_burns_make_way_for_a_fixed_burn_at_the_best_time(alone, settings):
    fixed = routine(span_s(alone[0])[0] / 3600 - 0.05, 360)
    assert total_m_s(checked_new_burns(scenario_with(fixed, **settings))) < 1.2 * total_m_s(alone)


@pytest.mark.parametrize("settings", [{"solver": "cem"}, {"horizon": "3h"}], ids=["cem", "short horizon"])
def test_later_control_steps_still_burn_before_a_fixed_burn(alone, settings):
    fixed = routine(-1 / 6, 30)
    new = checked_new_burns(scenario_with(fixed, **settings))
    assert new[0].start < fixed.start and total_m_s(new) < 2 * total_m_s(alone)


def test_a_fixed_burn_between_two_passes_counts_for_the_second():
    new = checked_new_burns(scenario_with(routine(1, 60), (0.0, made.ORBIT_S * 2 / 3600)))
    assert new[0].start < made.TCA


def test_a_fixed_burn_ahead_takes_nothing_from_the_plans_budget(alone):
    fixed = routine(-1, dv_rtn_m_s=(0.0, 0.0, 1.0))
    assert len(checked_new_burns(scenario_with(fixed, max_burns=1, max_delta_v_m_s=1.5 * total_m_s(alone)))) == 1


def test_no_new_burn_shares_the_start_of_a_fixed_one():
    (new,) = checked_new_burns(scenario_with(routine(-5.5), burn_at=("5.5h", "1h")))
    assert new.start == made.hours(-1)


def test_the_users_own_burn_at_the_start_of_a_fixed_one_is_refused_and_not_dropped():
    own = Burn(start=made.hours(-2), dv_rtn_m_s=(0.0, 0.5, 0.0))
    with pytest.raises(InputError, match="same time as a burn that is already fixed"):
        finish(plan(scenario_with(routine(-2), given=(own,))))


def test_the_errors_of_a_fixed_burn_long_after_the_pass_change_nothing():
    errors = {"magnitude_error_percent": 5, "pointing_error_deg": 2}
    problem = open_loop(scenario_with(routine(120, 300, (0.0, 1.0, 0.0)), **errors))
    plain = open_loop(Scenario(conjunctions=(made.message(),)).with_settings(errors))
    new = Burns(np.array([-15_000.0]), np.zeros(1), np.array([[0.0, 0.05, 0.0]]))
    assert problem.risk(new) == pytest.approx(plain.risk(new), rel=1e-6)


def test_the_risk_map_holds_on_both_sides_of_a_fixed_burn():
    fixed = routine(-3, 120)
    scenario, times_s, sizes_m_s = scenario_with(fixed), np.array([-15_000.0, -9000.0]), np.linspace(-0.05, 0.05, 10)

    def burns_of_size(size_m_s):
        return Burns(times_s, np.zeros(2), np.tile([0.0, size_m_s, 0.0], (2, 1)))

    problem = open_loop(scenario)
    assert problem.limits.earliest_s == -6 * 3600
    for time_s, risk in zip(times_s, risk_map(problem, burns_of_size, sizes_m_s)[:, -1], strict=True):
        burns = sorted([fixed, routine(time_s / 3600, 0.0, (0.0, 0.05, 0.0))], key=span_s)
        printed = [{"start": str(b.start), "duration_s": b.duration_s, "dv_rtn_m_s": b.dv_rtn_m_s} for b in burns]
        assert risk == pytest.approx(replayed_risk(scenario, {"burns": printed}), rel=0.02)


def test_only_a_burn_that_has_begun_puts_off_new_ones_and_uses_the_budget():
    fixed = Burns(np.array([-10.0, 50.0]), np.array([30.0, 0.0]), np.array([[0.0, 1.0, 0.0], [0.0, 2.0, 0.0]]))
    limits = Limits(0.0, 100.0, 1.0, style="impulse", max_burns=3, max_total_m_s=5.0).around(fixed)
    left = limits.remaining(fixed, 0.0, 100.0)
    assert left.windows_s() == [(20.0, 49.999), (50.001, 100.0)]
    assert (left.max_burns, left.max_total_m_s) == (2, 4.0)
    assert limits.remaining(fixed, 60.0, 100.0).max_burns == 2
    assert left.broken_by(fixed[np.array([1])]) == ["the allowed burn times"]
