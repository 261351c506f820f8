"""Plan again from the burns already flown."""

from collections.abc import Callable
from contextlib import suppress

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit

from debrisgui.analysis import units
from debrisgui.analysis.inputs.replanning import burns_begun, carry_on
from debrisgui.errors import InputError
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.orbits.times import after, format_utc, parse_utc

_ANSWERS = {"Not known: hold either way": None, "Later messages include it": True, "They do not include it": False}


class ReplanDialog(QDialog):
    """Asks the time, and for each burn flown by then whether the messages later than it include it."""

    def __init__(self, context: AppContext, playback_s: float, plan: Callable[[], None]) -> None:
        super().__init__(context.main_window)
        earlier = context.document.plan_to_carry_on
        assert earlier
        self._document, self._earlier, self._plan = context.document, earlier, plan
        self.setWindowTitle("Replan")
        known = earlier.scenario.conjunctions
        issued = [each.created for each in self._document.scenario.conjunctions if each.created and each not in known]
        self.now = QLineEdit(format_utc(max(issued, default=after(earlier.replay.epoch, playback_s)), 0))
        widgets.named(
            self.now, "Time now (UTC)", "Burns that start before this count as flown; no new burn starts before it."
        )
        self.complaint = widgets.label(role=QPalette.ColorRole.BrightText)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self._replan)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)
        self._rows = widgets.form()
        self._rows.addRow("Time now (UTC)", self.now)
        self.answers: list[widgets.Choice] = []
        self.now.textChanged.connect(self._list_burns)
        self._list_burns()
        hint = widgets.label(
            "The last plan's burns up to this time are kept as flown, and the rest is solved again on the "
            "latest message of each event. Load later CDMs first, with File ▸ Add files."
        )
        self.setLayout(widgets.column(hint, self._rows, self.complaint, buttons, margin=12))
        self.setMinimumWidth(520)

    def _list_burns(self) -> None:
        with suppress(InputError):  # the time is still being typed
            burns = burns_begun(self._earlier, parse_utc(self.now.text()))
            while len(self.answers) > len(burns):
                self._rows.removeRow(self.answers.pop())
            for burn in burns[len(self.answers) :]:
                name = f"{units.speed(burn.size_m_s)} at {format_utc(burn.start, 0)}"
                tip = "Whether the satellite's orbit in the messages issued after this burn was found with it."
                self.answers.append(widgets.Choice(name, tip, _ANSWERS))
                self._rows.addRow(name, self.answers[-1])

    def _replan(self) -> None:
        answers = [_ANSWERS[each.currentText()] for each in self.answers]
        try:
            scenario = carry_on(self._earlier, self._document.scenario, parse_utc(self.now.text()), answers)
        except InputError as error:
            self.complaint.setText(str(error))
            return
        self._document.edit(scenario=scenario)
        self.accept()
        self._plan()
