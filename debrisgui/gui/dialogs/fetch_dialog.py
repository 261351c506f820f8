"""Fetch element sets from CelesTrak."""

from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QLineEdit

from debrisgui.app.downloads import QUERIES, Fetched, UnreachableError, fetch, fetch_satcat
from debrisgui.common.progress import as_work
from debrisgui.gui import widgets
from debrisgui.gui.actions.opening import Opening
from debrisgui.gui.app_context import AppContext

_SATCAT = "SATCAT"


class FetchDialog(QDialog):
    """Asks for a CelesTrak query, and opens what it returns."""

    def __init__(self, context: AppContext, opening: Opening) -> None:
        super().__init__(context.main_window)
        self.setWindowTitle("Fetch from CelesTrak")
        self.kind = widgets.Choice(
            "Fetch by",
            "A catalogue number, part of a name, one of CelesTrak's groups, or SATCAT for every object's class.",
            [*QUERIES, _SATCAT],
        )
        self.value = QLineEdit(placeholderText="25544, STARLINK or active")
        widgets.named(self.value, "What to fetch", "The number, the name or the group.")
        self.kind.currentTextChanged.connect(lambda kind: self.value.setEnabled(kind != _SATCAT))
        self.adding = QCheckBox("Add to the objects already loaded")
        self.adding.setChecked(not context.document.scenario.name)  # an example is replaced, not added to
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.buttons.addButton("Fetch", QDialogButtonBox.ButtonRole.AcceptRole)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.accepted.connect(
            lambda: _start(context, opening, self.kind.currentText(), self.value.text(), self.adding.isChecked())
        )
        self.finished.connect(self.deleteLater)
        hint = widgets.label("This contacts celestrak.org once. A download is reused for two hours.")
        self.setLayout(
            widgets.column(
                hint, widgets.row(self.kind, self.value, grows=self.value), self.adding, self.buttons, margin=12
            )
        )
        self.setMinimumWidth(420)
        self.value.setFocus()


def _start(context: AppContext, opening: Opening, kind: str, value: str, add: bool, use_cache: bool = False) -> None:
    def done(fetched: Fetched) -> None:
        opening.open_library(as_work(lambda: fetched.library), add, note=fetched.note)

    def failed(error: Exception) -> None:
        if not isinstance(error, UnreachableError):
            context.report(error)
        elif context.ask(str(error), ["Use the cache", "Cancel"]) == "Use the cache":
            _start(context, opening, kind, value, add, use_cache=True)

    def download() -> Fetched:
        return fetch_satcat(use_cache) if kind == _SATCAT else fetch(kind, value, use_cache)

    context.jobs.add("Fetching", lambda: as_work(download), done, on_error=failed)
