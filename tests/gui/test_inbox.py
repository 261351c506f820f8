"""The inbox, in the window."""

import json
import shutil
from datetime import UTC, datetime, timedelta

import pytest
from pypdf import PdfReader
from PySide6.QtCore import QDateTime, QPoint, Qt, QTimeZone
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLabel

from debrisgui.analysis import finish
from debrisgui.app.inbox import decide
from debrisgui.app.inbox_tasks import in_one_step
from debrisgui.formats import load_project
from debrisgui.inbox import words
from debrisgui.inbox.sources import folder
from tests import made
from tests.app.test_fleet_burns import along_track, opm_of
from tests.gui.driver import LEFT
from tests.inboxes import ACT, CLEAR, WATCH, Box, this_week
from tests.support import codes


@pytest.fixture(autouse=True)
def quick_folder_and_no_real_notification(monkeypatch, notifications):
    monkeypatch.setattr(folder, "QUIET_S", 0.2)


@pytest.fixture
def box(tmp_path):
    return Box(tmp_path, "home/inbox.sqlite")


def cells(app, title):
    model = app.controller.inbox_panel.model
    return [model.index(line, words.COLUMNS.index(title)).data() for line in range(model.rowCount())]


def dialog(app):
    (shown,) = (each for each in app.main_window.findChildren(QDialog) if each.isVisible())
    return shown


def inbox_menu(app, text):
    app.menu(app.controller.menus.inbox, text)


def until(app, title, expected):
    app.wait(lambda: cells(app, title) == expected)
    app.settle()


def test_a_day(app, tmp_path, pick, notifications, box):
    panel, arrivals, tca = app.controller.inbox_panel, tmp_path / "arrivals", this_week(made.message()).tca

    def arrive(*messages):
        made.written(arrivals, *(this_week(each, tca) for each in messages))

    assert not box.path.exists()
    arrive(made.message(2, 0, WATCH, -70), made.message(3, 5, CLEAR, -70))
    pick(arrivals)
    inbox_menu(app, "Monitor a folder")
    until(app, "Level", ["watch", "clear"])
    assert cells(app, "Changed") == ["new", "new"] and not notifications()
    app.click(panel.seen)

    app.click(panel.profile)
    app.settle()
    for key, text in (("spacecraft.mass_kg", "4200"), ("maneuver.commit", "3 h")):
        app.type(dialog(app).forms[0].editors[key], text, enter=False)
    app.click(dialog(app).buttons.button(QDialogButtonBox.StandardButton.Save))
    arrive(made.message(2, 0, ACT, -60))
    until(app, "Level", ["act", "clear"])
    assert cells(app, "Changed") == ["was watch", ""] and cells(app, "Pc")[0].endswith("▲")
    decide_by = cells(app, "Decide by")[0]
    assert len(notifications()) == 1 and "OBJ-2" in notifications()[0][-1]
    assert "still at act at the deadline" in panel.details.words.text()

    app.press(app.controller.menus.plan)
    app.wait(lambda: app.document.current_result)
    app.settle()
    result = app.document.current_result
    assert app.verdict.startswith("SAFE") and app.controller.page == "Encounter"
    assert decide_by == f"{result.burns[0].start + (made.hours(-3) - made.TCA):%Y-%m-%d %H:%M}"
    assert result.burns[0].duration_s == pytest.approx(result.delta_v_m_s * 4200 / 20, rel=0.01)
    app.click(app.controller.result.record)
    dialog(app).note.setPlainText("<b>Go</b>")
    app.click(dialog(app).record)
    until(app, "Decision", ["burn planned", ""])
    assert "none needs action" in panel.headline.text() and "&lt;b&gt;Go" in panel.details.words.text()
    assert app.document.current_result is result and not app.document.modified

    burns = [each.but(start=each.start - (tca - made.TCA)) for each in result.burns]
    arrive(made.message(2, 0, ACT, -50, aimed_at=burns))
    until(app, "Decision", ["reopened", ""])
    assert "does not hold" in panel.details.words.text() and "reopened" in notifications()[1][-1]
    assert app.document.current_result is None and len(app.document.scenario.conjunctions) == 3
    assert not app.controller.menus.undo.isEnabled()
    assert not app.verdict.startswith("SAFE") and len(notifications()) == 2
    app.click(panel.decide)
    warnings = " ".join(each.text() for each in dialog(app).findChildren(QLabel))
    assert "does not hold" in warnings and "calls its planned burn off" in warnings
    dialog(app).reject()


@pytest.mark.slow
def test_the_example_fleet_at_another_date_and_its_exports(app, tmp_path, pick, box):
    panel = app.controller.inbox_panel
    inbox_menu(app, "example fleet")
    assert "invented" in panel.source.text() and cells(app, "Level")[:3] == ["act", "act", "watch"]
    for action, name in zip(panel.export.menu().actions(), ("memo.pdf", "event.debris"), strict=True):
        pick(tmp_path / name)
        action.trigger()
        app.settle()
    assert "INVENTED DEBRIS 1" in PdfReader(tmp_path / "memo.pdf").pages[0].extract_text()
    assert load_project(tmp_path / "event.debris").scenario.spacecraft.mass_kg == 1150
    panel.date.setDateTime(
        QDateTime.fromString("2026-02-26T00:00:00Z", Qt.DateFormat.ISODate).toTimeZone(QTimeZone.utc())
    )
    app.settle()
    assert cells(app, "CDMs") == ["1"] and cells(app, "Other object") == ["INVENTED DEBRIS 11 (99211)"]
    app.click(panel.leave)
    app.settle()
    assert "empty" in panel.headline.text() and not box.path.exists()


@pytest.mark.parametrize("is_zipped", [False, True])
def test_an_export_that_is_dropped_on_any_page_is_imported(app, box, tmp_path, is_zipped):
    source, tca = Box(tmp_path, "source.sqlite"), this_week(made.message()).tca
    source.add(*(this_week(made.message(debris, debris, WATCH, -70), tca) for debris in (2, 3)))
    source.profile(mass_kg=900)
    finish(in_one_step(source.path, None, lambda view: decide(view, view.numbered(1), "dismiss")))
    box.profile(mass_kg=300)
    path = source.export()
    app.drop(shutil.make_archive(path, "zip", path) if is_zipped else path)
    words_shown = app.alert()
    assert "Imported 1 decision" in words_shown and "The profile of OBJ-1 (1) stays" in words_shown
    until(app, "Decision", ["", "dismissed"])
    assert app.controller.page == "Fleet" and not app.document.library.messages


def test_several_events_are_dismissed_at_once_and_messages_from_a_script_show_up(app, box):
    panel = app.controller.inbox_panel
    inbox_menu(app, "Show the inbox")
    app.drop(*made.written(box.folder / "in", *(this_week(made.message(each, each, WATCH, -70)) for each in (2, 3))))
    until(app, "Level", ["watch", "watch"])
    place = QPoint(120, panel.table.rowViewportPosition(1) + 8)
    app.qtbot.mouseClick(panel.table.viewport(), LEFT, Qt.KeyboardModifier.ShiftModifier, place)
    assert not app.controller.menus.plan.isEnabled()
    app.click(panel.decide)
    dialog(app).choices["dismiss"].setChecked(True)
    app.click(dialog(app).record)
    until(app, "Decision", ["dismissed", "dismissed"])
    box.add(this_week(made.message(3, 3, ACT, -60)))
    until(app, "Decision", ["reopened", "dismissed"])
    box.decide((datetime.now(UTC) - made.TCA) / timedelta(hours=1), "burn_flown", debris=3)
    app.wait(lambda: "on record with no plan" in panel.warning.text())
    assert "burn not checked" in cells(app, "Notes")


def test_opened_files_get_their_satellites_profile_and_never_anothers(app, box):
    box.profile(mass_kg=4200)
    stranger = made.message(5, 1.0, WATCH)
    ours, theirs = made.written(box.folder / "in", made.message(), stranger.but(primary=stranger.primary.but(id="4")))
    for paths, mass_kg in (([ours], 4200), ([theirs], 500), ([ours, theirs], 4200)):
        app.drop(*paths)
        assert app.document.scenario.spacecraft.mass_kg == mass_kg
    result = app.plan()
    app.click_event("OBJ-5")
    assert app.document.scenario.spacecraft.mass_kg == 500 and app.cells("Plan")[0].startswith("safe")
    app.click_event("OBJ-2")
    assert app.document.current_result is result


def test_the_plan_for_open_files_goes_out_of_date_when_the_inbox_knows_better_and_not_for_a_clear_event(app, box):
    box.add(made.message())
    app.drop(*made.written(box.folder / "in", made.message()))
    result = app.plan()
    with app.qtbot.waitSignal(app.controller.inbox.monitor.changed):
        box.add(made.message(3, 2.0, CLEAR))
    app.settle()
    assert app.document.current_result is result
    box.add(made.message(issued_h=-10))
    app.wait(lambda: app.document.current_result is None)
    assert "inbox_has_later" in codes(app.plan(), "caution")


def test_waiting_is_among_the_options_for_messages_alone(app, tmp_path, pick):
    options = app.controller.options.table
    app.controller.show_tab("Options")
    app.plan()
    assert options.isVisible() and options.buttons["Wait"].isHidden()
    app.open_example("cdm")
    result = app.plan()
    app.click(options.buttons["Wait"])
    app.settle()
    assert (
        all(words in app.tab_text("Options") for words in ("forecast only", "% at act"))
        and app.document.current_result is result
    )
    pick(tmp_path / "memo.pdf")
    app.menu(app.controller.menus.export, "memo")
    assert len(PdfReader(tmp_path / "memo.pdf").pages) == 1


def test_a_sync_fills_the_inbox(app, space_track):
    record = json.loads(made.cdm_texts(this_week(made.message(radial_m=CLEAR)))["json"])[0]
    space_track.rows["cdm"] = [record | {"CDM_ID": "1"}]
    inbox_menu(app, "Space-Track")
    app.click(dialog(app).download)
    until(app, "Level", ["clear"])
    assert "Last synced" in app.controller.inbox_panel.source.text()


def test_a_damaged_inbox_is_named_and_keeps_no_file_from_opening(app, box):
    box.path.parent.mkdir(exist_ok=True)
    box.path.write_text("not a database\n" * 50)
    inbox_menu(app, "Show the inbox")
    assert "damaged" in app.controller.inbox_panel.warning.text()
    app.open_example("cdm")
    assert app.plan().status == "safe"


@pytest.mark.slow
def test_another_event_that_is_chosen_among_the_open_ones_flies_the_burn_just_recorded(app, box):
    tca = this_week(made.message()).tca
    box.add(this_week(made.message(issued_h=-60), tca))
    inbox_menu(app, "Show the inbox")
    app.press(app.controller.menus.plan)
    app.wait(lambda: app.document.current_result)
    app.settle()
    burns = [each.but(start=each.start - (tca - made.TCA)) for each in app.document.current_result.burns]
    app.click(app.controller.result.record)
    app.click(dialog(app).record)
    until(app, "Decision", ["burn planned"])
    box.add(this_week(made.message(3, 9.0, ACT, -55, aimed_at=burns), tca))
    app.wait(lambda: len(app.document.events.groups) == 2)
    app.controller.show_page("Events")
    app.click_event("OBJ-3")
    assert [each.role for each in app.plan().burns] == ["flown", "avoid"]


def test_a_plan_that_replaces_another_events_burn_stays_current_when_it_is_recorded(app, box):
    tca = this_week(made.message()).tca
    box.add(this_week(made.message(issued_h=-70), tca))
    box.plan_burn((datetime.now(UTC) - made.TCA) / timedelta(hours=1))
    box.add(this_week(made.message(3, -3.0, ACT, -69), tca))
    inbox_menu(app, "Show the inbox")
    app.press(app.controller.menus.plan)
    app.wait(lambda: app.document.current_result)
    app.settle()
    result = app.document.current_result
    app.click(app.controller.result.record)
    app.click(dialog(app).record)
    until(app, "Decision", ["burn planned", "burn planned"])
    assert "planned_burn_replaced" in codes(result) and app.document.current_result is result


def test_a_decision_after_a_burn_fell_due_asks_whether_it_was_flown(app, box):
    now = datetime.now(UTC)
    tca = now + timedelta(hours=4)
    box.add(this_week(made.message(issued_h=-30), tca))
    box.plan_burn((now - timedelta(hours=10) - made.TCA) / timedelta(hours=1))
    inbox_menu(app, "Show the inbox")
    app.click(app.controller.inbox_panel.decide)
    dialog(app).choices["watch"].setChecked(True)
    app.answers = ["It was executed"]
    app.click(dialog(app).record)
    until(app, "Decision", ["monitoring"])
    assert [each.kind for each in box.entry().decisions] == ["burn_planned", "burn_flown", "watch"]


def test_the_profile_dialog_keeps_what_was_typed_for_each_satellite_and_open_files_follow(app, box):
    stranger = made.message(5, 1.0, WATCH)
    box.add(made.message(), stranger.but(primary=stranger.primary.but(id="4", name="OBJ-4")))
    app.drop(*made.written(box.folder / "in", made.message()))
    inbox_menu(app, "Profiles")
    for place, text in enumerate(("4200", "900")):
        dialog(app).satellite.setCurrentIndex(place)
        app.type(editor := dialog(app).forms[0].editors["spacecraft.mass_kg"], text, enter=False)
        editor.editingFinished.emit()
    app.click(dialog(app).buttons.button(QDialogButtonBox.StandardButton.Save))
    app.settle()
    assert [box.scenario(-20, each).spacecraft.mass_kg for each in (2, 5)] == [4200, 900]
    assert app.document.scenario.spacecraft.mass_kg == 4200


def test_the_list_shows_every_caution_that_the_command_line_gives(app, box, cli, short_flights, monkeypatch):
    monkeypatch.setattr(made, "TCA", datetime.now(UTC).replace(microsecond=0) + timedelta(hours=19))
    routine = along_track(-15, 0.02)
    box.add(cdm := made.message(aimed_at=[routine]))
    (file,), saved = made.written(box.folder / "in", cdm), box.folder / "saved.debris"
    cli("plan", file, opm_of(box, routine), "--save", saved)
    cli("inbox", "decide", 1, "burn-planned", "--plan", saved, "--inbox", box.path)
    (caution,) = cli("inbox", "list", "--json", "--inbox", box.path)[1]["findings"]
    inbox_menu(app, "Show the inbox")
    app.wait(lambda: caution["text"] in app.controller.inbox_panel.warning.text())
    assert caution["code"] == "inbox_counts_routine"
