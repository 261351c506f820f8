"""The thruster's errors and limits, in the window."""

from PySide6.QtWidgets import QDialogButtonBox

from tests import made
from tests.gui.test_inbox import dialog, inbox_menu
from tests.inboxes import Box
from tests.thrusters import faults


def test_a_new_encounter_and_a_new_profile_have_errors_and_the_limits_are_set_with_the_spacecraft(app, tmp_path):
    app.controller.inventing.new()
    app.settle()
    assert app.controller.setup.thruster.currentText() == "Chemical"
    box = Box(tmp_path, "home/inbox.sqlite")
    box.add(made.message())
    app.drop(*made.written(tmp_path / "in", made.message()))
    app.controller.setup.folds["Spacecraft"].header.setChecked(True)
    assert app.editor("maneuver.max_burn").isVisible()
    inbox_menu(app, "Profiles")
    for key, text in (("max_burn", "0.2 s"), ("burn_step_m_s", "0.002")):
        app.type(editor := dialog(app).forms[0].editors[f"maneuver.{key}"], text, enter=False)
        editor.editingFinished.emit()
    app.click(dialog(app).buttons.button(QDialogButtonBox.StandardButton.Save))
    app.settle()
    assert box.scenario(-20).spacecraft.magnitude_error_percent == 3
    result = app.plan()
    assert result.status == "safe" and len(result.burns) > 1 and not faults(result, "any", 0.2, 0.2, 0.002)
