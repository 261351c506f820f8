"""Keep a copy of unsaved work, and offer it after a crash."""

import os
import secrets
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from debrisgui.app.files import SUFFIX, Project, load_project, save_project, write_atomic
from debrisgui.app.opening import Opened
from debrisgui.common.home import data_folder
from debrisgui.common.progress import as_work
from debrisgui.common.times import format_minute
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.worker import Worker

_DELAY_MS = 2000


def _lock_of(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # only the death of its process frees it
    return lock


def _keep_copy(project: Project | None, path: Path, own_path: Path | None) -> None:
    """Write the copy, and beside it the name of the project's own file. With no project, remove both."""
    name_file = path.with_suffix(".name")
    if project and own_path:
        write_atomic(name_file, os.fsencode(own_path))
    else:
        name_file.unlink(missing_ok=True)
    if project:
        save_project(project, path)
    else:
        path.unlink(missing_ok=True)


def _own_path(path: Path) -> Path | None:
    name_file = path.with_suffix(".name")
    return Path(os.fsdecode(name_file.read_bytes())) if name_file.exists() else None


class Recovery(QObject):
    """Each window has its own copy, locked while it runs, so that two windows never offer each other's."""

    def __init__(self, context: AppContext) -> None:
        super().__init__(context)
        self._context, self._folder = context, data_folder() / "unsaved"
        self._worker = Worker(self)
        self._take(self._folder / f"{secrets.token_hex(6)}{SUFFIX}")
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self._keep)
        context.document.subscribe(self._changed, "file")

    def _take(self, path: Path) -> None:
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
        self.path, self._lock = path, _lock_of(path)
        self._lock.tryLock(0)

    def _changed(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _keep(self) -> None:
        document, path = self._context.document, self.path
        work = as_work(partial(_keep_copy, document.project() if document.modified else None, path, document.path))
        self._worker.start(
            work,
            lambda _: None,
            on_error=lambda error: self._context.say(f"Unsaved work cannot be backed up: {error}"),
            interrupt=False,
        )

    def offer(self) -> bool:
        """Ask about each copy that a dead window left. Returns whether one is being restored."""
        for path in sorted(self._folder.glob(f"[!.]*{SUFFIX}"), key=lambda file: -file.stat().st_mtime):
            lock = _lock_of(path)
            if not lock.tryLock(0):
                continue
            when = datetime.fromtimestamp(path.stat().st_mtime, UTC)
            what = f"unsaved changes to {own_path.name}" if (own_path := _own_path(path)) else "unsaved work"
            answer = self._context.ask(
                f"debrisgui did not close properly. It kept {what} from {format_minute(when)}.",
                ["Restore", "Discard", "Later"],
            )
            lock.unlock()
            if answer == "Discard":
                _keep_copy(None, path, None)
            elif answer == "Restore":
                self._restore(path)
                return True
        return False

    def _restore(self, path: Path) -> None:
        def restored(opened: Opened) -> None:
            self._context.document.take_in(opened)
            self._context.document.mark_saved(_own_path(path), None)
            self._lock.unlock()
            self._take(path)  # it stays on disk until the work is saved or given up
            self._context.say("Restored the unsaved work. Save it to keep it.")

        reading = as_work(lambda: self._context.document.read_project(load_project(path)))
        self._context.jobs.add("Restoring", lambda: reading, restored)

    def shut_down(self) -> None:
        """The user has saved or discarded the work, so its copy goes."""
        self._timer.stop()
        self._worker.shut_down()
        with suppress(OSError):
            _keep_copy(None, self.path, None)
        self._lock.unlock()
