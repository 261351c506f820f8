"""A progress bar goes backwards only with a new reason, and never stands near full through a screening."""

from itertools import pairwise

import pytest

from debrisgui.app.application import Application
from debrisgui.common.progress import Progress, because, finish, stage, within
from debrisgui.common.times import parse_utc
from debrisgui.domain.search import Search
from debrisgui.formats.project.examples import load_example

WEEK = Search(parse_utc("2023-09-05T00:00Z"))


def events_of(work):
    events = []
    return events, finish(work, events.append)


def reason(event):
    return event.message.rpartition(". ")[0]


def check(events):
    assert all(0 <= event.fraction <= 1 and event.message for event in events)
    for before, after in pairwise(events):
        assert after.fraction >= before.fraction - 1e-12 or reason(after) != reason(before), (before, after)


def test_a_part_keeps_its_words_and_a_stage_has_one_message_and_never_goes_back():
    def work():
        yield from (Progress(0.5, "Reading", "rows"), Progress(0.25, "Sorting"))

    assert events_of(because("Again", within(work(), 0.5, 1.0)))[0] == [
        Progress(0.75, "Again. Reading", "rows"),
        Progress(0.625, "Again. Sorting"),
    ]
    assert events_of(stage(work(), 0.0, 0.5, "Loading"))[0] == [Progress(0.25, "Loading")] * 2


@pytest.mark.parametrize("changes", [{}, {"max_delta_v_m_s": 1e-4}, {"return_to_orbit": True}])
def test_a_plan_with_no_catalogue(changes):
    application = Application()
    application.take_in(application.read_project(load_example("cdm")))
    application.change_settings(changes)
    events, result = events_of(application.plan())
    check(events)
    assert len({event.fraction for event in events if event.message == "Checking the plan"}) > 5
    assert (result.status == "infeasible") == any(reason(event) == "No plan is safe" for event in events)


def test_screen_plan_and_rescreen_against_a_whole_catalogue(reference):
    application = Application()
    finish(application.open([reference / "screening" / "catalog.3le"]))
    screening, _ = events_of(application.screen(["32062"], WEEK))
    application.turn_to("32062")
    planning, result = events_of(application.plan(WEEK))
    rescreening, _ = events_of(application.rescreening(result, WEEK))
    for events in (screening, planning, rescreening):
        check(events)
    for events in (planning, rescreening):
        searching = [event.fraction for event in events if event.message == "Screening the maneuvered orbit"]
        assert max(searching) < 0.7 and max(searching) - min(searching) > 0.1
    assert reason(planning[0]) == "Finding what to plan for"
