"""What was said of a satellite's burns stays with it, whatever is chosen, stopped or saved next."""

import pytest

from debrisgui.formats import load_project
from debrisgui.gui.panels.events.event_table import NAME
from tests import made


def plan_cell(app, debris):
    return next(words for name, words in zip(app.cells(NAME), app.cells("Plan"), strict=True) if debris in name)


def reopen(app, pick, path):
    pick(path)
    assert app.controller.saving.save()
    app.drop(path)


@pytest.fixture
def two_satellites(app, week, tmp_path):
    app.drop(*made.written(tmp_path, made.message(), made.message(3, at_h=2.0, radial_m=900.0)), week["stranger.cdm"])
    return app


def test_a_flown_burn_outdates_the_satellites_other_plans_and_outlasts_saving(two_satellites, pick, tmp_path):
    app = two_satellites
    for debris in ("(3)", "(2)"):
        app.click_event(debris)
        app.plan()
    app.replan("2024-03-10T09:00Z")
    flown = app.document.scenario.maneuver.flown
    app.click_event("(5)")
    assert flown and plan_cell(app, "(3)") == "out of date" and plan_cell(app, "(2)").startswith("safe")
    app.click_event("(3)")
    reopen(app, pick, tmp_path / "p.debris")
    for debris in ("(5)", "(3)"):
        app.click_event(debris)
    assert app.document.scenario.maneuver.flown == flown and app.verdict == "OUT OF DATE"


def test_a_stopped_replans_answer_is_kept_also_for_the_command_line(two_satellites, pick, cli, tmp_path):
    app = two_satellites
    app.click_event("(2)")
    app.plan()
    app.start_replan("2024-03-10T09:00Z")
    app.controller.menus.stop.trigger()
    app.click_event("(5)")
    reopen(app, pick, tmp_path / "p.debris")
    app.click_event("(2)")
    assert app.document.scenario.maneuver.flown and app.verdict == "OUT OF DATE"
    printed = cli("plan", tmp_path / "p.debris", "--primary", "1", "--save", tmp_path / "q.debris", "--json")[1]
    assert printed["burns"][0]["role"] == "flown" and not load_project(tmp_path / "q.debris").burn_records


def test_a_later_earliest_time_or_a_damaged_update_outdates_the_table(two_satellites, week, tmp_path):
    app = two_satellites
    app.click_event("(2)")
    app.plan()
    app.document.change_settings({"now": "2024-03-10T11:00Z"})
    assert plan_cell(app, "(2)") == "out of date"
    app.controller.menus.undo.trigger()
    assert plan_cell(app, "(2)").startswith("safe")
    (damaged,) = made.written(tmp_path, made.message(issued_h=-8.0))
    damaged.write_text(damaged.read_text()[:900])
    app.add_files(damaged, week["stranger.cdm"])
    app.alert()
    assert plan_cell(app, "(2)") == "out of date"
