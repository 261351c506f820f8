"""What a replan does with burns that a ground station pass has already carried."""

from datetime import timedelta

import pytest

from debrisgui.analysis import Library, finish
from debrisgui.app.application import Application
from debrisgui.domain.history import new_burns
from debrisgui.domain.replanning import NOT_FLOWN
from debrisgui.report import summary
from tests import made
from tests.support import codes

STATIONS = "48, 11, 5; -33.9, -70.7, 5"
MINUTE = timedelta(minutes=1)


def planned(**settings):
    clock = [made.hours(-20)]
    application = Application(clock=lambda: clock[0])
    application.take_in(finish(application.read_library(Library(conjunctions=(made.message(),)))))
    application.change_settings({"stations": STATIONS} | settings)
    result = finish(application.plan())
    assert result.status == "safe" and result.uplink.end + 12 * MINUTE < result.burns[0].start
    return application, result, clock


@pytest.mark.parametrize("settings", [{"max_burn": "0.4s", "rest": "20min"}, {"return_to_orbit": True}])
def test_a_replan_after_the_uplink_keeps_every_burn_and_adds_none(settings):
    application, first, clock = planned(**settings)
    clock[0] = first.uplink.end + MINUTE
    application.replan(clock[0])
    result = finish(application.plan())
    assert len(first.burns) > 1 and [burn.key for burn in result.burns] == [burn.key for burn in first.burns]
    assert result.status == "safe" and not new_burns([result]) and "burn_taken_as_uplinked" in codes(result, "caution")
    assert all("(uplinked)" in row[0] for row in summary.burn_table(result).rows)
    application.replan(clock[0], [NOT_FLOWN] * len(first.burns))
    assert all(burn.role != "flown" for burn in finish(application.plan()).burns)


def test_a_replan_before_the_uplink_keeps_nothing_and_a_new_plan_after_it_has_a_caution():
    application, first, clock = planned()
    application.replan(first.uplink.start - MINUTE)
    assert not application.case.maneuvers.fixed_burns
    application.undo()
    clock[0] = first.uplink.end + 11 * MINUTE
    assert "burn_may_be_uplinked" in codes(finish(application.plan()), "caution")


def test_a_return_waits_for_a_pass_after_tca():
    application, _, clock = planned()
    clock[0] = made.hours(-0.01)
    application.replan(clock[0])
    application.change_settings({"return_to_orbit": True})
    result = finish(application.plan())
    assert result.status == "safe" and made.TCA < result.uplink.end <= new_burns([result])[0].start
