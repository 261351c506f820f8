"""Record what is decided about an event."""

from collections.abc import Callable, Sequence

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit, QRadioButton

from debrisgui.app.inbox import Kind
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext

_CHOICES = {
    "burn_planned": "Burn planned: each later CDM is checked against this plan",
    "burn_flown": "Burn executed",
    "watch": "Monitor: wait for better tracking, and keep the event open",
    "dismiss": "Dismiss: no burn, unless a later CDM raises its level",
}


class DecisionDialog(QDialog):
    """One of some `kinds` of decision, and a note."""

    def __init__(
        self,
        context: AppContext,
        about: str,
        kinds: Sequence[Kind],
        suggested: Kind,
        warning: str,
        record: Callable[[Kind, str], None],
    ) -> None:
        super().__init__(context.main_window)
        self.setWindowTitle("Record a decision")
        self.choices = {kind: QRadioButton(_CHOICES[kind]) for kind in kinds}
        self.note = QPlainTextEdit(placeholderText="Why, and who agreed (optional)", tabChangesFocus=True)
        widgets.named(self.note, "Note", "It is kept with the decision, and printed in the memo.")
        caution = widgets.label(warning, role=QPalette.ColorRole.BrightText)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.record = self.buttons.addButton("Record", QDialogButtonBox.ButtonRole.AcceptRole)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.accepted.connect(lambda: record(self._chosen(), self.note.toPlainText().strip()))
        self.finished.connect(self.deleteLater)
        parts = widgets.label(about, bold=True), *self.choices.values(), caution, self.note, self.buttons
        self.setLayout(widgets.column(*parts, margin=12))
        self.choices[suggested].setChecked(True)
        caution.setVisible(bool(warning))
        self.resize(widgets.ems(self, 42), widgets.ems(self, 22))

    def _chosen(self) -> Kind:
        return next(kind for kind, button in self.choices.items() if button.isChecked())
