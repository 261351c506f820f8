"""Bring files, pasted text and examples into the document."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit

from debrisgui.app.files import listed, load_example, read_text
from debrisgui.app.opening import Opened
from debrisgui.common.progress import Progress, Work, as_work
from debrisgui.domain import units
from debrisgui.domain.events import same_pass
from debrisgui.domain.findings import without
from debrisgui.domain.library import Library
from debrisgui.domain.spacecraft_settings import SpacecraftSettings
from debrisgui.domain.types import Ephemeris
from debrisgui.gui import widgets
from debrisgui.gui.actions.saving import Saving
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.dialogs.identify_dialog import IdentifyDialog

_MOST_LOGGED = 500
_PASTE_ANY = "Paste TLE lines, an OMM or a CDM. Of two objects, the first is the satellite."


class PasteDialog(QDialog):
    """A box into which element sets or a CDM are pasted."""

    def __init__(self, context: AppContext, text: str, request: str = _PASTE_ANY) -> None:
        super().__init__(context.main_window)
        self.setWindowTitle("Paste")
        self.editor = QPlainTextEdit(text)
        self.editor.setAccessibleName("Pasted text")
        self.editor.setTabChangesFocus(True)
        self.editor.setStyleSheet("font-family: monospace")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Open | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        hint = widgets.label(request)
        self.setLayout(widgets.column(hint, self.editor, buttons, margin=10))
        self.resize(680, 300)


class Opening:
    """Nothing changes until the new data has been read in full."""

    def __init__(self, context: AppContext, saving: Saving) -> None:
        self._context, self._document, self._saving = context, context.document, saving

    def pick_files(self, add: bool = False) -> None:
        if paths := self._context.pick_files(
            "Add files" if add else "Open element sets, CDMs, ephemerides or projects"
        ):
            self.open_paths(paths, add)

    def pick_folder(self) -> None:
        if folder := self._context.pick_folder("Open every file in a folder"):
            self.open_paths([folder])

    def paste(self, text: str = "") -> None:
        dialog = PasteDialog(self._context, text or self._context.clipboard_text())
        dialog.accepted.connect(lambda: self.open_text(dialog.editor.toPlainText()))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def open_paths(self, names: Sequence[Path | str], add: bool = False) -> None:
        paths = [Path(name).absolute() for name in names]

        self.start(lambda: self._document.read_paths(paths, add), add, paths)

    def open_text(self, text: str) -> None:
        self.open_library(as_work(lambda: read_text(text)))

    def open_example(self, name: str, then: Callable[[], None] | None = None) -> None:
        self.start(lambda: as_work(lambda: self._document.read_project(load_example(name))), then=then)

    def open_library(self, source: Work[Library], add: bool = False, note: str = "") -> None:
        """Open what some work reads, or add it to the open project."""

        def work() -> Work[Opened]:
            return (yield from self._document.read_library((yield from source), add))

        self.start(work, add, note=note)

    def identify(self) -> None:
        """Ask which object each ephemeris is of, and take the loaded data in again with the answers."""

        def done(opened: Opened) -> None:
            self._document.take_in(opened)
            library = self._document.library
            text = f"The files now give {units.count(len(library.objects), 'object')}."
            self._context.say(text, [doubt.text for doubt in library.identity_doubts])

        def apply(objects: Mapping[Ephemeris, str]) -> None:
            self._context.jobs.add("Identifying files", lambda: self._document.read_identities(objects), done)

        IdentifyDialog(self._context, apply).open()

    def start(
        self,
        begin: Callable[[], Work[Opened]],
        add: bool = False,
        paths: Sequence[Path] = (),
        note: str = "",
        then: Callable[[], None] | None = None,
    ) -> None:
        """Read in the background, and call `then` if what was read is taken in."""

        def work() -> Work[Opened]:
            yield Progress(0.0, "Loading")
            return (yield from begin())

        def done(opened: Opened) -> None:
            if self._adopt(opened, paths, note) and then:
                then()

        self._context.jobs.add("Adding files" if add else "Opening", work, done)

    def _adopt(self, opened: Opened, paths: Sequence[Path], note: str) -> bool:
        context, document, read = self._context, self._document, opened.library
        if not (opened.is_added or self._saving.may_discard()):
            return False
        known = document.library.identity_doubts if opened.is_added else ()
        document.take_in(opened)
        doubts = [] if opened.project else [doubt for doubt in document.library.identity_doubts if doubt not in known]
        if opened.inbox_error:
            note += f" No satellite's profile is used. {opened.inbox_error}"
        if opened.is_added:
            note += " The project's plans and burns are added, and your settings are kept." * bool(read.scenario)
        elif document.case.profile and not (read.scenario or opened.event):
            note += f" The settings are those of the profile of {document.case.profile.label}."
        elif document.case.spacecraft != SpacecraftSettings() and not (read.scenario or opened.event):
            note += " Your spacecraft is kept; the other settings are back at their defaults."
        self._saving.add_recent(paths)
        counts = [(len(read.objects), "object"), (len(read.conjunctions), "conjunction")]
        text = f"Loaded {' and '.join(units.count(*pair) for pair in counts if pair[0]) or 'an empty project'}."
        if read.facts:
            table = f"The size or class of {units.count(len(read.facts), 'object')} is loaded, and kept for later."
            text = table if read.is_only_facts else f"{text} {table}"
        if opened.project and opened.project.scenario.description:
            text = opened.project.scenario.description
        elif len(document.library.objects) == 1 and not document.table:
            text += " Open a second object to pair it with."
            if len(document.library.element_sets) > 1:
                context.tab_wanted.emit("TLE accuracy")
        context.say(f"{text} {note.strip()}".strip(), read.warnings[:_MOST_LOGGED])
        is_ready = opened.project and (opened.project.result or document.case.name or document.case.screened)
        has_choice = any(not same_pass(conjunction, document.table[0]) for conjunction in document.table)
        if not read.is_only_facts:
            context.page_wanted.emit("Events" if has_choice and not is_ready else "Encounter")
        if worth_a_look := (*without(read.findings, "stray_file"), *doubts):
            context.alert(f"{text} Please note:\n\n{listed(finding.text for finding in worth_a_look)}")
        return True
