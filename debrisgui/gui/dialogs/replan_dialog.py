"""Plan again from the burns already flown."""

from collections.abc import Callable

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QLineEdit

from debrisgui.analysis.inputs.replanning import replan_from
from debrisgui.errors import InputError
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.orbits.times import after, format_utc, parse_utc


class ReplanDialog(QDialog):
    def __init__(self, context: AppContext, playback_s: float, plan: Callable[[], None]) -> None:
        super().__init__(context.main_window)
        assert context.document.result
        self._document, self._result, self._plan = context.document, context.document.result, plan
        self.setWindowTitle("Replan")
        issued = [
            each.created
            for each in context.document.state.found
            if each.created and each not in self._result.scenario.conjunctions
        ]
        self.now = QLineEdit(format_utc(max(issued, default=after(self._result.replay.epoch, playback_s)), 0))
        widgets.named(
            self.now, "Time now (UTC)", "Burns that start before this count as flown; no new burn starts before it."
        )
        self.included = QCheckBox("The latest files already include the flown burns")
        widgets.named(
            self.included,
            self.included.text(),
            "Tick this if the satellite's orbit in them was found after those burns.",
        )
        self.complaint = widgets.label(role=QPalette.ColorRole.BrightText)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self._replan)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)
        rows = widgets.form()
        rows.addRow("Time now (UTC)", self.now)
        hint = widgets.label(
            "The last plan's burns up to this time are kept as flown, and the rest is solved again on the "
            "latest message of each event. Load later CDMs first, with File ▸ Add files."
        )
        self.setLayout(widgets.column(hint, rows, self.included, self.complaint, buttons, margin=12))
        self.setMinimumWidth(440)

    def _replan(self) -> None:
        document = self._document
        messages = tuple(each for each in document.state.found if each.created)
        try:
            scenario = replan_from(self._result, parse_utc(self.now.text()), messages, self.included.isChecked())
        except InputError as error:
            self.complaint.setText(str(error))
            return
        document.edit(scenario=scenario)
        self.accept()
        self._plan()
