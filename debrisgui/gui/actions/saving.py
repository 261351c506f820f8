"""Saving the project, and not losing it."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QEventLoop

from debrisgui.app.files import SUFFIX, file_stem, save_project
from debrisgui.common.progress import as_work
from debrisgui.domain import units
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.worker import Worker

_MOST_RECENT = 8


def suggested_stem(context: AppContext) -> str:
    """A file name for the document: its own, or the satellite and the day of TCA."""
    document = context.document
    if document.path:
        return document.path.stem
    chosen = document.scenario.conjunctions
    return file_stem(
        f"{chosen[0].primary.name or chosen[0].primary.id} {chosen[0].tca:%Y-%m-%d}" if chosen else "scenario"
    )


class Saving:
    """Save, Save As, and the copy from which unsaved work is recovered."""

    def __init__(self, context: AppContext) -> None:
        self._context = context
        self._worker = Worker(context)

    def save(self, ask_where: bool = False) -> bool:
        """Returns once the file is safely written, or has failed. The window keeps painting meanwhile."""
        context, document = self._context, self._context.document
        if not context.commit_typing() or self._worker.busy:
            return False
        path = document.path
        if ask_where or path is None:
            path = context.pick_target(
                "Save the project", suggested_stem(context) + SUFFIX, {SUFFIX: "debrisgui project"}
            )
        if path is None:
            return False
        project, contents, generation, loop = document.project(), document.contents(), document.generation, QEventLoop()

        def failed(error: Exception) -> None:
            context.report(error)
            loop.exit(1)

        self._worker.start(as_work(lambda: save_project(project, path)), lambda _: loop.exit(0), on_error=failed)
        if loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents) != 0:
            return False
        if document.generation == generation:  # or else other files came meanwhile, and this path is not theirs
            document.mark_saved(path, contents)
        self.add_recent([path])
        context.say(f"Saved {path}")
        return True

    def may_discard(self) -> bool:
        """Whether the open work may be replaced, after offering to save it."""
        if not self._context.document.modified:
            return True
        answer = self._context.ask("The open project has unsaved changes.", ["Save", "Discard", "Cancel"])
        outcomes: dict[str, Callable[[], bool]] = {
            "Save": self.save,
            "Discard": lambda: True,
            "Cancel": lambda: False,
        }
        return outcomes[answer]()

    def may_close(self) -> bool:
        """Whether the window may close. Exports that were asked for are not dropped unasked."""
        exports = self._context.exports
        if exports.busy:
            question = f"{units.count(len(exports.titles), 'export')} still to finish."
            answer = self._context.ask(question, ["Finish, then quit", "Quit now", "Cancel"])
            if answer == "Cancel":
                return False
            if answer != "Quit now":
                exports.wait()
        return self.may_discard()

    def recent(self) -> list[str]:
        stored = self._context.main_window.preferences.value("recent") or []
        return [str(path) for path in stored] if isinstance(stored, list) else [str(stored)]

    def add_recent(self, paths: Sequence[Path]) -> None:
        names = dict.fromkeys([*map(str, paths), *self.recent()])
        self._context.main_window.preferences.setValue("recent", list(names)[:_MOST_RECENT])
