"""Download from Space-Track. Its client is imported only once something is asked of it."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QLineEdit

from debrisgui.app.files import reading
from debrisgui.app.inbox import Added, open_inbox
from debrisgui.app.space_track import Account, known_account, known_user, remember
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work
from debrisgui.gui import widgets
from debrisgui.gui.actions.opening import Opening
from debrisgui.gui.app_context import AppContext

MESSAGES, CATALOGUE, HISTORY = "Your CDMs, into the inbox", "The catalogue", "An object's history"


class _Downloaded(NamedTuple):
    added: Added | None
    path: Path | None
    note: str


def _download(inbox_path: Path, typed: Account, keeps: bool, what: str, object_id: str) -> Work[_Downloaded]:
    from debrisgui.app.space_track import fetch_catalogue, fetch_history, space_track, sync_cdms

    account, note = typed if typed.password else known_account(typed.user), ""
    if typed.password and keeps:
        try:
            remember(typed)
        except InputError as error:
            note = str(error)
    with space_track(account) as session:
        if what == MESSAGES:
            with open_inbox(inbox_path) as inbox:
                return _Downloaded((yield from sync_cdms(inbox, session)), None, note)
        sets = yield from (fetch_catalogue(session) if what == CATALOGUE else fetch_history(session, object_id))
        return _Downloaded(None, sets.path, f"{sets.note} {note}".strip())


class SpaceTrackDialog(QDialog):
    """Asks for the login and for what to download. Element sets are opened, or added to the open project."""

    def __init__(self, context: AppContext, opening: Opening, on_added: Callable[[Added], None]) -> None:
        super().__init__(context.main_window)
        self._context, self._opening, self._on_added = context, opening, on_added
        self.setWindowTitle("Space-Track")
        self.user = QLineEdit(known_user())
        self.password = QLineEdit(echoMode=QLineEdit.EchoMode.Password, placeholderText="empty: use the saved password")
        self.keeps = QCheckBox("Keep the password in the system's keyring")
        self.what = widgets.Choice("Download", "CDMs need an operator's account.", (MESSAGES, CATALOGUE, HISTORY))
        self.object_id = QLineEdit(context.document.satellite_id or "", placeholderText="25544")
        self.adding = QCheckBox("Add to the open project")
        self.adding.setChecked(not context.document.scenario.name)
        widgets.named(self.user, "User", "Your Space-Track account.")
        widgets.named(self.password, "Password", "It is never written to debrisgui's own files.")
        widgets.named(self.object_id, "Catalogue number", "The object whose recent element sets you want.")
        rows = widgets.form()
        for title, field in (
            ("User", self.user),
            ("Password", self.password),
            ("", self.keeps),
            ("Download", self.what),
        ):
            rows.addRow(title, field)
        rows.addRow("Number", self.object_id)
        rows.addRow("", self.adding)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.download = self.buttons.addButton("Download", QDialogButtonBox.ButtonRole.AcceptRole)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.accepted.connect(self._start)
        self.finished.connect(self.deleteLater)
        self.what.currentTextChanged.connect(self._enable)
        self.user.textChanged.connect(self._enable)
        hint = widgets.label("This contacts space-track.org, which allows CDMs every 8 hours and the catalogue hourly.")
        self.setLayout(widgets.column(hint, rows, self.buttons, margin=12))
        self.setMinimumWidth(widgets.ems(self, 36))
        self._enable()

    def _enable(self) -> None:
        self.object_id.setEnabled(self.what.currentText() == HISTORY)
        self.adding.setEnabled(self.what.currentText() != MESSAGES)
        self.download.setEnabled(bool(self.user.text().strip()))

    def _start(self) -> None:
        context, opening, on_added, adds = self._context, self._opening, self._on_added, self.adding.isChecked()
        typed = Account(self.user.text().strip(), self.password.text())
        work = _download(
            context.inbox_path, typed, self.keeps.isChecked(), self.what.currentText(), self.object_id.text()
        )

        def done(downloaded: _Downloaded) -> None:
            if downloaded.path:
                opening.open_library(reading([downloaded.path]), adds, note=downloaded.note)
            elif downloaded.added:
                on_added(downloaded.added)
                if downloaded.note:
                    context.alert(downloaded.note)

        context.jobs.add("Asking Space-Track", lambda: work, done)
