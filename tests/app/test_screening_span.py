"""Where the screening span starts."""

from dataclasses import replace
from datetime import timedelta

from debrisgui.analysis import Library, Search, finish
from debrisgui.app.application import Application
from debrisgui.common.times import parse_utc
from debrisgui.formats import read_files
from tests.support import ROOT

COLLISION = parse_utc("2009-02-10T16:55:59.8")


def test_a_catalogue_dated_after_the_time_of_a_replan_does_not_hide_an_event_in_between():
    pair = read_files([ROOT / "resources/examples/iridium-cosmos.tle"]).element_sets
    later = [
        replace(pair[0], id=str(90000 + number), name=f"HIGH {number}", designator="", mean_motion_rev_day=number + 2.0)
        for number in range(3)
    ]
    library = Library((*pair, *(replace(tle, epoch=COLLISION + timedelta(hours=3)) for tle in later)))
    assert library.screening_start(["24946"]) > COLLISION
    application = Application()
    application.take_in(application.read_as_saved(library))
    application.turn_to("24946")
    application.change_settings({"now": (now := COLLISION - timedelta(hours=5))})
    _, check = finish(application.find_targets("24946", Search(days=0.1)))
    assert (check.start, check.end) == (now, COLLISION + timedelta(hours=3, days=0.1))
    assert any(abs(row.conjunction.tca - COLLISION) < timedelta(seconds=1) for row in check.conjunctions)
