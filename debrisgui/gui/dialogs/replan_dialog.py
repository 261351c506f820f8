"""Plan again from the burns already executed."""

from collections.abc import Callable
from contextlib import suppress
from datetime import datetime

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit

from debrisgui.common.errors import InputError
from debrisgui.common.times import after, format_utc
from debrisgui.domain import typed
from debrisgui.domain.burn import burn_name
from debrisgui.domain.history import latest_data
from debrisgui.domain.replanning import NOT_FLOWN, Answer, burns_begun, taken_as_executed
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext

_ANSWERS: dict[str, Answer] = {
    "Executed; unknown whether CDMs include it": None,
    "Executed; later CDMs include it": True,
    "Executed; later CDMs do not include it": False,
    "It was not executed": NOT_FLOWN,
}


class ReplanDialog(QDialog):
    """Asks the time, and of each burn begun by then whether it was executed, and is in the later CDMs."""

    def __init__(self, context: AppContext, playback_s: float, plan: Callable[[], None]) -> None:
        super().__init__(context.main_window)
        self._document, self._earlier, self._plan = context.document, context.document.plans_to_carry_on, plan
        earlier, scenario = self._earlier[0], self._document.scenario
        self.setWindowTitle("Replan")
        has_news = scenario.maneuver.unconfirmed or not {*scenario.conjunctions} <= {*earlier.scenario.conjunctions}
        issued = latest_data(scenario.conjunctions) if has_news else None
        self.now = QLineEdit(format_utc(issued or after(earlier.replay.epoch, playback_s), 0))
        widgets.named(
            self.now, "Time now (UTC)", "Burns that start before this count as executed; no new burn starts before it."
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
            "The satellite's planned burns that have begun or been uplinked by this time are kept. The rest is solved "
            "again on the latest CDM of each event. Load later CDMs first, with File ▸ Add files."
        )
        self.setLayout(widgets.column(hint, self._rows, self.complaint, buttons, margin=12))
        self.setMinimumWidth(640)

    def _now(self) -> datetime:
        with typed.about("The time", self.now.text()):
            return typed.instant(self.now.text())

    def _list_burns(self) -> None:
        with suppress(InputError):  # the time is still being typed
            situation = self._earlier, self._document.case.maneuvers, self._now()
            burns, flown = burns_begun(*situation), taken_as_executed(*situation)
            while len(self.answers) > len(burns):
                self._rows.removeRow(self.answers.pop())
            for burn in burns[len(self.answers) :]:
                tip = "Whether this burn was executed, and whether the satellite's orbit in later CDMs includes it."
                self.answers.append(widgets.Choice(burn_name(burn), tip, _ANSWERS))
                if burn.start >= self._now():
                    self.answers[-1].setToolTip("If this uplinked burn is not on board, say that it was not executed.")
                if burn not in flown:  # a later plan has taken its place, so only the user knows
                    self.answers[-1].setPlaceholderText("Was it executed?")
                    self.answers[-1].setCurrentIndex(-1)
                self._rows.addRow(burn_name(burn), self.answers[-1])

    def _replan(self) -> None:
        if any(choice.currentIndex() < 0 for choice in self.answers):
            self.complaint.setText("For each burn, say whether it was executed.")
            return
        answers = [_ANSWERS[choice.currentText()] for choice in self.answers]
        try:
            self._document.replan(self._now(), answers)
        except InputError as error:
            self.complaint.setText(str(error))
            return
        self.accept()
        self._plan()
