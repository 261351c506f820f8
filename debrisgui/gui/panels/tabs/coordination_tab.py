"""The tab for an event in which both objects can move: the prices, the other object's burn, and the note."""

import html
from collections.abc import Callable

from PySide6.QtWidgets import QApplication, QLineEdit, QPlainTextEdit, QWidget

from debrisgui.app.files import file_stem
from debrisgui.app.studies import typed_other_burn
from debrisgui.common.errors import InputError
from debrisgui.domain.burn import Burn, burn_name
from debrisgui.domain.result import Result
from debrisgui.gui import theme, widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.report.coordination import TITLE, direction_words, sentences
from debrisgui.report.operator_note import addressed_ids, operator_note


def _markup(result: Result, other_id: str, label: str) -> str:
    said = [text for entry in result.coordination if entry.other_id == other_id for text in sentences(result, entry)]
    found = [own.text for own in result.evaluation.check("coordination").findings if own.subject == label]
    if not (said or found):
        return html.escape(f"Nothing shows that {label} can maneuver.")
    return widgets.markup_notes(TITLE, said) + widgets.markup_notes("What the check found", dict.fromkeys(found))


class CoordinationTab(QWidget):
    """It is about the other object of the encounter on show. `plan` plans again, or evaluates the burns it is given."""

    def __init__(self, context: AppContext, plan: Callable[..., None]) -> None:
        super().__init__()
        self._context, self._document, self._plan = context, context.document, plan
        self.words, self.known, self.refusal = widgets.rich_label(), widgets.label(), widgets.label()
        self.refusal.setStyleSheet(f"color: {theme.colour('danger')}")
        self.refusal.hide()
        self.when, self.dv = (
            QLineEdit(placeholderText="UTC, or 3h before TCA"),
            QLineEdit(placeholderText="R, T, N mm/s"),
        )
        widgets.named(self.when, "Time of their burn", "A UTC time, or a duration before TCA.")
        widgets.named(self.dv, "Δv of their burn", "In mm/s, along the other object's own R, T and N axes.")
        self.add = widgets.button("Add their burn", "Judge a burn that the other operator has announced.", self._add)
        self.remove = widgets.button("Remove", "Remove the burns that were typed for this object.", self._set_burns)
        self.dv.returnPressed.connect(self._add)
        self.note = QPlainTextEdit(readOnly=True)
        widgets.named(self.note, "Note to the operator", "A draft for you to send. debrisgui sends nothing.")
        self.copy = widgets.button("Copy", "Copy the note.", self._copy)
        self.save = widgets.button("Save…", "Save the note as a text file.", self._save)
        heading = widgets.caption("Note to its operator, for you to send")
        self.draft = widgets.holder(
            widgets.column(widgets.row(heading, self.copy, self.save, grows=heading), self.note, grows=self.note)
        )
        words = widgets.scrolling(widgets.column(self.words, None))
        self._known = widgets.holder(widgets.row(self.known, self.remove, grows=self.known))
        left = widgets.column(words, self._known, widgets.row(self.when, self.dv, self.add), self.refusal, grows=words)
        layout = widgets.row(left, self.draft, margin=widgets.PANEL_MARGIN)
        layout.setStretch(0, 5)
        layout.setStretch(1, 4)
        self.setLayout(layout)
        context.document.subscribe(self._display, "result", "assessments")
        self._display()

    @property
    def _other_id(self) -> str | None:
        pair = self._document.focused_and_first()
        return pair[0].secondary.id if pair else None

    def _display(self) -> None:
        document, pair = self._document, self._document.focused_and_first()
        result, other = None if document.live else document.current_result, pair[0].secondary if pair else None
        typed = document.other_burns(other.id) if other else ()
        self.known.setText(f"Their burns: {'; '.join(f'{burn_name(own)}, {direction_words([own])}' for own in typed)}")
        self._known.setVisible(bool(typed))
        self.add.setEnabled(other is not None)
        self.words.setText(_markup(result, other.id, other.label) if result and other else "Make a plan first.")
        note = operator_note(result, other.id) if result and other and other.id in addressed_ids(result) else ""
        if note != self.note.toPlainText():
            self.note.setPlainText(note)
        self.draft.setVisible(bool(note))

    def _add(self) -> None:
        if not (other_id := self._other_id):
            return
        try:
            burn = typed_other_burn(self._document.case, other_id, self.when.text(), self.dv.text())
        except InputError as error:
            self.refusal.setText(str(error))
            self.refusal.show()
            return
        self.when.clear()
        self.dv.clear()
        self._set_burns(*self._document.other_burns(other_id), burn)

    def _set_burns(self, *burns: Burn) -> None:
        self.refusal.hide()
        if other_id := self._other_id:
            self._document.set_other_burns(other_id, burns)
            self._plan(*self._document.case.maneuver.given, watched=False)

    def _copy(self) -> None:
        QApplication.clipboard().setText(self.note.toPlainText())
        self._context.say("The note is on the clipboard.")

    def _save(self) -> None:
        note, stem = self.note.toPlainText(), file_stem(f"note-to-operator-{self._other_id}")
        self._context.save_file(stem, {".txt": "Text"}, lambda _: note)
