"""Shortcuts work wherever the focus is, and a field keeps only what is typed."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit

from debrisgui.gui.keyboard import line_of


def hit(app, keys):
    QTest.keySequence(app.main_window.windowHandle(), QKeySequence(keys))


def commands(menu):
    return [leaf for each in menu.actions() for leaf in (commands(each.menu()) if each.menu() else [each])]


def listen(app, keys):
    """Bind the keys to nothing but a list of the times that they were pressed."""
    for action in app.main_window.findChildren(QAction):
        if QKeySequence(keys) in action.shortcuts():
            action.setShortcuts([])
    heard, action = [], QAction(app.main_window, shortcut=QKeySequence(keys))
    action.triggered.connect(lambda: heard.append(keys))
    app.controller.menus.all.addAction(action)
    return heard


@pytest.fixture(autouse=True)
def active(app):
    app.wait(app.main_window.isActiveWindow)


def test_no_field_eats_a_shortcut(app):
    controller = app.controller
    keys = [key.toString() for action in commands(controller.menus.all) for key in action.shortcuts()]
    assert len(keys) == len(set(keys)) and {"Ctrl+Z", "Ctrl+D", "Ctrl+E", "F5", "Alt+1"} <= set(keys)
    heard = {each: listen(app, each) for each in keys if "+" in each or (each[0] == "F" and each[1:])}
    controller.show_tab("Trade space")
    fields = app.editor("risk.epsilon"), controller.setup.objects.satellite, controller.trade.when
    for count, field in enumerate(fields, 1):
        field.setFocus()
        for each in heard:
            hit(app, each)
        assert field.hasFocus() and [each for each, times in heard.items() if len(times) != count] == []


def test_undo_takes_back_typing_and_then_what_was_applied(app):
    field = app.editor("risk.epsilon")
    app.type(field, "0.02")
    app.settle()
    assert not field.hasFocus()
    field.setFocus()
    field.end(False)
    app.qtbot.keyClicks(field, "5")
    hit(app, "Ctrl+Z")
    assert (field.text(), app.document.scenario.risk.limit) == ("0.02", 0.02)
    hit(app, "Ctrl+Z")
    assert (field.text(), app.document.scenario.risk.limit) == ("0.01", 0.01)
    hit(app, "Ctrl+A")
    hit(app, "Ctrl+C")
    assert QApplication.clipboard().text() == "0.01"


def test_space_is_free_once_a_field_is_left(app):
    heard, field = listen(app, "Space"), app.editor("risk.epsilon")
    assert line_of(app.main_window.focusWidget()) is None
    ways_out = (
        lambda: hit(app, "Return"),
        app.plan,
        lambda: app.qtbot.mouseClick(app.controller.result.card, Qt.MouseButton.LeftButton),
    )
    for count, leave in enumerate(ways_out):
        app.type(field, f"0.0{count + 2}", enter=False)
        hit(app, "Space")
        assert field.text().endswith(" ") and len(heard) == count
        leave()
        app.settle()
        hit(app, "Space")
        assert len(heard) == count + 1 and app.document.scenario.risk.limit == pytest.approx(0.02 + count / 100)
    app.controller.show_page("Events")
    assert not isinstance(app.main_window.focusWidget(), QLineEdit)


def test_tab_goes_down_the_panel_and_space_presses_the_button_that_it_reaches(app):
    heard, setup = listen(app, "Space"), app.controller.setup
    setup.objects.satellite.setFocus()
    reached = []
    for _ in range(7):
        hit(app, "Tab")
        reached.append(app.main_window.focusWidget().accessibleName())
    assert reached == [
        "Other object",
        "Propagator",
        "Safe against",
        "Accepted risk, ε",
        "ε slider",
        "Plan",
        "Encounter",
    ]
    hit(app, "Space")
    assert setup.folds["Encounter"].header.isChecked() and not heard
