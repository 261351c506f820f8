"""Routine burns in the window: their table, and changes to them among the options."""

from debrisgui.gui.dialogs.routine_dialog import RoutineDialog
from debrisgui.gui.panels.setup.spacecraft_extras import ExecutedBurnsNote
from tests import made
from tests.app.test_routine_changes import ARC, KEEPING, typed


def test_a_routine_burn_is_listed_in_a_table_and_skipped_in_one_click(app, tmp_path):
    app.drop(*made.written(tmp_path, made.message(aimed_at=[KEEPING])))
    app.controller.setup.folds["Controller"].header.setChecked(True)
    form = next(form for form in app.controller.setup.forms if "maneuver.routine" in form.editors)
    form.routine_table.click()
    dialog = app.main_window.findChild(RoutineDialog)
    app.type(dialog.rows[0][0], "10 Mar 2024 07:00", enter=False)
    app.type(dialog.rows[0][2], "fast", enter=False)
    dialog.buttons.accepted.emit()
    assert "row 1" in dialog.complaint.text() and dialog.isVisible() and len(dialog.rows) == 2
    app.type(dialog.rows[0][2], "40", enter=False)
    dialog.buttons.accepted.emit()
    assert app.document.scenario.maneuver.routine == ("2024-03-10T07:00:00Z,0,40,0",)

    app.controller.show_tab("Options")
    first = app.plan()
    assert "it is safe to move" in app.panel_text() and "must be made up" in app.tab_text("Options")
    app.click(app.controller.options.table.buttons["Skip a burn"])
    app.settle()
    assert app.verdict == "SAFE" and "skip the burn of 40.0 mm/s" in app.controller.result.recommendation.text()
    app.controller.menus.undo.trigger()
    assert app.document.current_result is first


def test_the_user_can_say_that_the_cdm_includes_an_arc(app, tmp_path):
    app.drop(*made.written(tmp_path, made.message(ephemeris="own")))
    app.set("maneuver.routine", typed(ARC))
    answer = app.main_window.findChild(ExecutedBurnsNote).answer
    assert answer.isVisible() and answer.currentText() == "Unknown"
    answer.textActivated.emit("Yes")
    case = app.document.case
    assert [len(included) for included in case.maneuvers.hypotheses(case.targets[0])] == [1]
