"""A table in which the user lists a satellite's routine burns."""

from collections.abc import Callable, Sequence

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QLineEdit, QWidget

from debrisgui.common.errors import InputError
from debrisgui.domain.typed_routine import checked_routine, routine_burn, routine_cells, routine_text
from debrisgui.gui import widgets

_COLUMNS = {
    "Start (UTC)": "2027-01-15 09:30",
    "R (mm/s)": "0",
    "T (mm/s)": "0",
    "N (mm/s)": "0",
    "Duration": "impulse",
}
_HINT = (
    "List the burns that are already planned, such as for station keeping. Give a thrust arc as one burn, with its "
    "whole Δv and its duration. A burn that an open OPM or OCM also has counts once. Empty a row to remove it."
)


class RoutineDialog(QDialog):
    """A row for each burn, and an empty one for the next. `apply` gets the value of `maneuver.routine`."""

    def __init__(self, parent: QWidget, texts: Sequence[str], apply: Callable[[tuple[str, ...]], None]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Routine burns")
        self._apply, self._grid = apply, QGridLayout()
        self.rows: list[list[QLineEdit]] = []
        self.complaint = widgets.label(role=QPalette.ColorRole.BrightText)
        self.complaint.hide()
        for column, title in enumerate(_COLUMNS):
            self._grid.addWidget(widgets.caption(title), 0, column)
            self._grid.setColumnStretch(column, 1 if column else 2)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.accepted.connect(self._answer)
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)
        table = widgets.scrolling(widgets.column(self._grid, self.complaint, None))
        self.setLayout(widgets.column(widgets.label(_HINT), table, self.buttons, margin=12, grows=table))
        self.resize(widgets.ems(self, 46), widgets.ems(self, 22))
        for text in texts:
            self._add_row(routine_cells(routine_burn(text)))
        self._keep_an_empty_row()

    def _add_row(self, cells: Sequence[str]) -> None:
        previous: QWidget | None = self.rows[-1][-1] if self.rows else None
        self.rows.append([])
        for column, ((title, example), text) in enumerate(zip(_COLUMNS.items(), cells, strict=True)):
            editor = QLineEdit(text, placeholderText=example)
            widgets.named(editor, f"{title} of burn {len(self.rows)}", _HINT)
            editor.textEdited.connect(self._keep_an_empty_row)
            self._grid.addWidget(editor, len(self.rows), column)
            self.rows[-1].append(editor)
            if previous:
                self.setTabOrder(previous, editor)
            previous = editor

    def _keep_an_empty_row(self) -> None:
        if not self.rows or any(editor.text() for editor in self.rows[-1]):
            self._add_row([""] * len(_COLUMNS))

    def _texts(self) -> list[str]:
        texts = []
        for number, row in enumerate(self.rows, 1):
            if any(cells := [editor.text().strip() for editor in row]):
                try:
                    texts.append(routine_text(cells))
                except InputError as error:
                    row[0].setFocus()
                    raise InputError(f"in row {number}, {error}") from None
        return texts

    def _answer(self) -> None:
        try:
            texts = checked_routine(self._texts())
        except InputError as error:
            self.complaint.setText(f"These burns cannot be used: {str(error).rstrip('.')}.")
            self.complaint.show()
            return
        self.accept()
        self._apply(texts)
