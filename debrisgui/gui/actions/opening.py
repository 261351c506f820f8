"""Bring files, pasted text and examples into the document."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit

from debrisgui.analysis import units
from debrisgui.analysis.assess.table import assess_one
from debrisgui.analysis.inputs.library import Library, Search
from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.analysis.inputs.selection import choose, first_pick
from debrisgui.analysis.progress import Progress, Work
from debrisgui.errors import InputError
from debrisgui.formats.project.examples import load_example
from debrisgui.formats.project.file import Project
from debrisgui.formats.reading import as_project, listed, read_text, reading
from debrisgui.gui import widgets
from debrisgui.gui.actions.saving import Saving
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.model.document import State
from debrisgui.gui.worker import as_work

_MOST_LOGGED = 500


class Opened(NamedTuple):
    state: State
    project: Project | None = None
    path: Path | None = None


def from_project(project: Project, path: Path | None = None) -> Opened:
    library = project.library()
    if project.scenario.conjunctions:
        # This loads the kernels that drawing a result needs, which must not happen on the GUI thread.
        assess_one(project.scenario.conjunctions[0], project.scenario)
    return Opened(State(library, project.conjunctions or library.conjunctions, project.scenario), project, path)


def _from_library(library: Library) -> Opened:
    """With CDMs or just two objects there is something to plan at once; otherwise the user picks."""
    found = library.conjunctions
    alone = len(library.ids_by_label) == 1 and not found
    if len(library.by_id) == 2 and not found:
        found = choose(library, None, (), Search(), to_plan=False)
    elif alone and (library.warnings or len(set(library.element_sets)) < len(library.element_sets)):
        try:
            choose(library, None, (), Search(), to_plan=False)
        except InputError as error:
            raise InputError(listed([*library.warnings, str(error)])) from None
    return Opened(State(library, found, (library.scenario or Scenario()).but(conjunctions=first_pick(found))))


class PasteDialog(QDialog):
    def __init__(self, context: AppContext) -> None:
        super().__init__(context.main_window)
        self.setWindowTitle("Paste element sets or a CDM")
        self.editor = QPlainTextEdit(context.clipboard_text())
        self.editor.setAccessibleName("Pasted text")
        self.editor.setTabChangesFocus(True)
        self.editor.setStyleSheet("font-family: monospace")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Open | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        hint = widgets.label("Paste TLE lines, an OMM or a CDM. Of two objects, the first is the satellite.")
        self.setLayout(widgets.column(hint, self.editor, buttons, margin=10))
        self.resize(680, 300)


class Opening:
    """Nothing changes until the new data has been read in full."""

    def __init__(self, context: AppContext, saving: Saving) -> None:
        self._context, self._saving = context, saving

    def pick_files(self, add: bool = False) -> None:
        if paths := self._context.pick_files("Add files" if add else "Open TLE, OMM, CDM or project files"):
            self.open_paths(paths, add)

    def pick_folder(self) -> None:
        if folder := self._context.pick_folder("Open every file in a folder"):
            self.open_paths([folder])

    def paste(self) -> None:
        dialog = PasteDialog(self._context)
        dialog.accepted.connect(lambda: self.open_text(dialog.editor.toPlainText()))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def open_paths(self, names: Sequence[Path | str], add: bool = False) -> None:
        paths = [Path(name).absolute() for name in names]

        def read() -> Work[Library | Opened]:
            if len(paths) == 1 and not add and (project := as_project(paths[0])):
                return from_project(project, paths[0])
            return (yield from reading(paths))

        self.start(read(), add, paths)

    def open_text(self, text: str) -> None:
        self.start(as_work(lambda: read_text(text)))

    def open_example(self, name: str) -> None:
        self.start(as_work(lambda: from_project(load_example(name))))

    def start(
        self, source: Work[Library | Opened], add: bool = False, paths: Sequence[Path] = (), note: str = ""
    ) -> None:
        state = self._context.document.state

        def work() -> Work[tuple[Opened, Library, bool]]:
            yield Progress(0.0, "Loading")
            read = yield from source
            if isinstance(read, Opened):
                return read, read.state.library, False
            # A lone object is half of a pair, so it joins one that is waiting for its other half.
            halves = all(len(each.by_id) == 1 and not each.conjunctions for each in (read, state.library))
            if add or halves:
                return _from_library(Library.merged([state.library, read])), read, add
            return _from_library(read), read, False

        self._context.worker.start(work(), lambda done: self._adopt(*done, paths, note))

    def _adopt(self, opened: Opened, read: Library, add: bool, paths: Sequence[Path], note: str) -> None:
        context, document, state = self._context, self._context.document, opened.state
        if add:
            found = tuple({each.identity: each for each in state.found + document.state.found}.values())
            chosen = document.scenario.conjunctions or state.scenario.conjunctions
            document.edit(library=state.library, found=found, scenario=document.scenario.but(conjunctions=chosen))
        elif self._saving.may_discard():
            if document.own_spacecraft and not opened.project and not read.scenario:
                opened = Opened(replace(state, scenario=state.scenario.but(spacecraft=document.scenario.spacecraft)))
                note += " Your spacecraft is kept; the other settings are back at their defaults."
            document.load(*opened)
        else:
            return
        self._saving.add_recent(paths)
        counts = [(len(read.by_id), "object"), (len(read.conjunctions), "conjunction")]
        text = f"Loaded {' and '.join(units.count(*pair) for pair in counts if pair[0]) or 'an empty project'}."
        if opened.project and opened.project.scenario.description:
            text = opened.project.scenario.description
        elif len(state.library.by_id) == 1 and not state.found:
            text += " Open a second object to pair it with."
        context.say(f"{text} {note.strip()}".strip(), read.warnings[:_MOST_LOGGED])
        if len(state.found) > 1 and not (opened.project and (opened.project.result or opened.project.scenario.name)):
            context.tab_wanted.emit("Conjunctions")
        if read.warnings:
            context.alert(f"{text} Please note:\n\n{listed(read.warnings)}")
