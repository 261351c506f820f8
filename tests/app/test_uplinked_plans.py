"""What a replan does with burns that a ground station pass has already carried."""

from datetime import timedelta

import pytest

from debrisgui.analysis import InputError, Library, finish
from debrisgui.app.application import Application
from debrisgui.app.inbox_tasks import in_one_step, record_decision
from debrisgui.domain.history import new_burns
from debrisgui.domain.replanning import NOT_FLOWN
from debrisgui.inbox.deciding import BurnUplinkedError
from debrisgui.report import summary
from debrisgui.report.command_sheet import reason_not_to_send
from debrisgui.studies.options import change_option
from tests import made
from tests.app.test_both_can_move import replayed
from tests.app.test_routine_changes import KEEPING, typed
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
    clock[0] = first.uplink.end + MINUTE
    result = finish(application.plan())
    assert "burn_may_be_uplinked" in codes(result, "caution") and "on board" in reason_not_to_send(result, clock[0])


def test_a_return_waits_for_a_pass_after_tca():
    application, _, clock = planned()
    clock[0] = made.hours(-0.01)
    application.replan(clock[0])
    application.change_settings({"return_to_orbit": True})
    result = finish(application.plan())
    assert result.status == "safe" and made.TCA < result.uplink.end <= new_burns([result])[0].start


def test_a_plan_that_is_not_safe_is_not_taken_as_uplinked():
    application, _, clock = planned()
    application.change_settings({"max_delta_v_m_s": 0.002})
    unsafe = finish(application.plan())
    assert unsafe.status == "infeasible" and unsafe.uplink.end + MINUTE < unsafe.burns[0].start
    clock[0] = unsafe.uplink.end + MINUTE
    application.replan(clock[0])
    assert not application.case.maneuvers.fixed_burns


def from_inbox(box, moment):
    application = Application(box.path, clock=lambda: moment)
    application.take_in(finish(application.read_event(box.path, None, 1)))
    return application


def record(box, application):
    choice = application.decision("burn_planned")
    finish(in_one_step(box.path, None, lambda view: record_decision(view, choice), clock=application.clock()))


def test_the_inbox_keeps_a_recorded_burn_once_its_pass_has_ended(box):
    box.add(made.message())
    box.profile(stations=STATIONS)
    first = finish((application := from_inbox(box, made.hours(-20))).plan())
    record(box, application)
    now = first.uplink.end + 20 * MINUTE
    now_h = (now - made.TCA) / (60 * MINUTE)
    box.add(update := made.message(aimed_at=first.burns, radial_m=0, issued_h=now_h - 0.1))  # now the burn hits
    with pytest.raises(BurnUplinkedError):
        box.decide(now_h, "dismiss")
    for minutes in (0, 10):  # the second time, the second plan is not yet uplinked
        result = finish((application := from_inbox(box, now + minutes * MINUTE)).plan())
        assert result.status == "safe" and "burn_taken_as_uplinked" in codes(result, "caution")
        assert replayed(update, [*first.burns, *new_burns([result])], ())[0] < 1e-6
        record(box, application)


def test_a_plan_that_a_check_gave_an_earlier_target_can_be_recorded(box):
    box.add(made.message(3, 1.0))
    box.profile(mass_kg=500)
    alone = finish(from_inbox(box, made.hours(-20)).plan())
    box.add(made.message(2, 0.0, 0, aimed_at=alone.burns))
    result = finish((application := from_inbox(box, made.hours(-20))).plan())
    assert len(result.outcomes) > len(result.scenario.conjunctions)
    record(box, application)
    assert all(entry.decision for entry in box.listing(-19.9).entries)


def test_an_uplinked_skip_is_kept_by_a_replan_and_by_the_next_cdm(tmp_path):
    clock = [made.hours(-20)]
    application = Application(clock=lambda: clock[0])
    finish(application.open(made.written(tmp_path / "first", made.message(aimed_at=[KEEPING]))))
    application.change_settings({"stations": STATIONS, "routine": typed(KEEPING), "model": "gaussian", "epsilon": 1e-6})
    application.change_settings(finish(change_option(finish(application.plan()), "skip")).settings)
    clock[0] = finish(application.plan()).uplink.end + MINUTE
    application.replan(clock[0])
    assert finish(application.plan()).status != "infeasible"
    finish(application.open(made.written(tmp_path / "next", made.message(issued_h=-12))))  # without the burn, it hits
    assert finish(application.plan()).status != "no_action"


def hours(moment):
    return (moment - made.TCA) / (60 * MINUTE)


def after_the_pass(box, is_recorded):
    """A first plan, and the application once a CDM after its uplink pass has put that very burn on the debris."""
    box.add(made.message())
    box.profile(stations=STATIONS)
    clock = [made.hours(-20)]
    application = Application(box.path, clock=lambda: clock[0])
    application.take_in(finish(application.read_event(box.path, None, 1)))
    first = finish(application.plan())
    if is_recorded:
        record(box, application)
    clock[0] = first.uplink.end + 20 * MINUTE
    box.add(made.message(aimed_at=first.burns, radial_m=0, issued_h=hours(clock[0]) - 0.1))
    finish(application.refresh())
    return first, application


def test_a_second_plan_cannot_deny_the_burn_that_it_counts_on_and_outlasts_its_confirmation(box):
    first, application = after_the_pass(box, is_recorded=True)
    second, now = finish(application.plan()), application.clock()
    choice = application.decision("burn_planned")._replace(was_not_executed=True)
    with pytest.raises(InputError, match="includes the burn"):
        finish(in_one_step(box.path, None, lambda view: record_decision(view, choice), clock=now))
    record(box, application)
    between = first.burns[0].start + (new_burns([second])[0].start - first.burns[0].start) / 2
    box.decide(hours(between), "burn_flown")
    log = from_inbox(box, between).workspace.inbox.maneuvers["1"]
    assert [burn.key for burn in log.burns("executed")] == [first.burns[0].key]
    assert [burn.key for burn in log.planned_avoidance] == [burn.key for burn in new_burns([second])]
    assert not box.entry(hours(between)).plan_fails


def test_a_burn_that_was_never_recorded_must_be_settled_by_a_replan_and_can_then_be_called_off(box):
    first, application = after_the_pass(box, is_recorded=False)
    now = application.clock()
    application.change_settings({"epsilon": 0.004})  # so that it needs a burn even without the first
    finish(application.plan())
    with pytest.raises(InputError, match="may be on board"):
        record(box, application)
    application.replan(now, [None])
    finish(application.plan())
    record(box, application)
    assert first.burns[0].key in {burn.key for burn in from_inbox(box, now).case.uplinked_burns}
    box.decide(hours(now) + 0.01, "watch", was_not_executed=True)
    assert not from_inbox(box, now + MINUTE).case.maneuvers.fixed_burns


def test_a_burn_that_is_not_on_board_is_called_off_for_each_of_its_events(box):
    box.add(made.message(), made.message(3, 1.0))
    box.profile(stations=STATIONS)
    application = from_inbox(box, made.hours(-20))
    application.choose(list(application.table))
    now = finish(application.plan()).uplink.end + MINUTE
    record(box, application)
    box.decide(hours(now), "watch", was_not_executed=True)
    assert [entry.needs_action for entry in box.listing(hours(now) + 0.01).entries] == [True, True]
    assert not from_inbox(box, now + MINUTE).case.maneuvers.fixed_burns
