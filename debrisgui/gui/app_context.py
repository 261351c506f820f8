"""What every command of the window needs: the document, the queues, and ways to tell and ask the user."""

import logging
import sys
import traceback
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox

from debrisgui import __version__
from debrisgui.app.files import write_atomic
from debrisgui.common.errors import OUT_OF_MEMORY, InputError
from debrisgui.common.home import data_folder
from debrisgui.common.progress import as_work
from debrisgui.gui.job_queue import JobQueue
from debrisgui.gui.keyboard import line_of, release_focus
from debrisgui.gui.main_window import MainWindow
from debrisgui.gui.model.document import Document
from debrisgui.gui.render_scheduler import RenderScheduler

_log = logging.getLogger(__name__)
_STATUS_MS = 15_000


def _log_fault(error: BaseException) -> Path:
    """Log an unexpected error, also to a file that a user can send on, and say where that is."""
    path = data_folder() / "errors.log"
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(logging.FileHandler(path, encoding="utf-8")) as file:
            file.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%dT%H:%M:%S%z"))
            _log.addHandler(file)
            _log.error("debrisgui %s %s", __version__, sys.platform, exc_info=error)
            _log.removeHandler(file)
    return path


class Status(NamedTuple):
    """The line that the bottom strip has to show."""

    text: str = ""
    is_verdict: bool = False


class AppContext(QObject):
    """The window's document and its queues for work and for exports, with its status line, alerts and file dialogs."""

    logged = Signal(str)
    tab_wanted = Signal(str)
    page_wanted = Signal(str)
    status_changed = Signal()
    turned = Signal()  # another project is open, or other events are chosen

    def __init__(self, main_window: MainWindow, renders: RenderScheduler) -> None:
        super().__init__(main_window)
        self.main_window = main_window
        self.document = Document()
        self.jobs, self.exports = JobQueue(self, self.report), JobQueue(self, self.report)
        self.renders = renders
        self.status, self._doing = Status(), ""
        self._job: object = None
        self._subject: object = None
        self._status_timer = QTimer(self, singleShot=True, interval=_STATUS_MS)
        self._status_timer.timeout.connect(lambda: self._set_status(Status()))
        self.jobs.progressed.connect(self._show_progress)
        self.jobs.changed.connect(self._drop_progress)
        self.document.subscribe(self._follow_scenario, "scenario", "opened")
        self.refusals = 0
        self._last_fault = ""
        self._alert: QMessageBox | None = None

    @property
    def inbox_path(self) -> Path:
        """The user's own inbox."""
        assert self.document.inbox_path
        return self.document.inbox_path

    def say(self, text: str, details: Sequence[str] = (), is_verdict: bool = False) -> None:
        """Put a line in the bottom strip for a while, and it and its details in the Log tab."""
        self._set_status(Status(text.partition("\n")[0], is_verdict))
        self._status_timer.start()
        self.logged.emit("\n    ".join([text, *details]))

    def _set_status(self, status: Status) -> None:
        self._status_timer.stop()
        if status != self.status:
            self.status = status
            self.status_changed.emit()

    def _show_progress(self, fraction: float, message: str) -> None:
        if message != self._doing:
            self._doing = message
            self._set_status(Status(message))

    def _drop_progress(self) -> None:
        """The words of one job must not stand beside the next, or after the last."""
        if self.jobs.running is not self._job:
            if self.status.text == self._doing:
                self._set_status(Status())
            self._job, self._doing = self.jobs.running, ""

    def _follow_scenario(self) -> None:
        """Nothing that was said of one scenario may linger under another, nor a verdict under other settings."""
        subject = self.document.generation, self.document.case.targets
        has_turned, self._subject = subject != self._subject, subject
        if self.status.is_verdict or (has_turned and self.status.text != self._doing):
            self._set_status(Status())
        if has_turned:
            self.turned.emit()

    def refuse(self, error: InputError) -> None:
        """Note that a typed value was refused; the form shows why."""
        self.refusals += 1
        self.say(str(error))

    def commit_typing(self) -> bool:
        """Apply a value that is still being typed. Returns False if it was refused."""
        before, editor = self.refusals, line_of(self.main_window.focusWidget())
        if editor and editor.isModified():
            editor.editingFinished.emit()
        if editor and self.refusals == before:
            release_focus(self.main_window.focusWidget())
        return self.refusals == before

    def report(self, error: BaseException) -> None:
        """Show an error. The window lives on, and an unexpected error is written to the log."""
        text, details = str(error), ""
        if isinstance(error, MemoryError):
            text = OUT_OF_MEMORY
        elif not isinstance(error, InputError):
            details = "".join(traceback.format_exception(error))
            if details == self._last_fault and self._alert and self._alert.isVisible():
                return  # a fault in a timer comes again at every tick
            self._last_fault = details
            log = _log_fault(error)
            text = (
                f"Something went wrong inside debrisgui: {type(error).__name__}: {error}\n\nYour work is "
                f"untouched. The details are in {log}."
            )
        self.say(text)
        self.alert(text, details)

    def alert(self, text: str, details: str = "") -> None:
        """One box serves all, so that a repeating fault cannot bury the window."""
        if self._alert is None:
            self._alert = self._box(QMessageBox.Icon.Warning)
        self._alert.setText(text)
        self._alert.setDetailedText(details)
        self._alert.open()

    def _box(self, icon: QMessageBox.Icon) -> QMessageBox:
        box = QMessageBox(self.main_window)
        box.setIcon(icon)
        box.setWindowTitle("debrisgui")
        box.setTextFormat(Qt.TextFormat.PlainText)
        return box

    def ask(self, question: str, answers: Sequence[str]) -> str:
        """The answer chosen. The first is the default, and Escape gives the last."""
        box = self._box(QMessageBox.Icon.Question)
        box.setText(question)
        buttons = [box.addButton(answer, QMessageBox.ButtonRole.ActionRole) for answer in answers]
        box.setDefaultButton(buttons[0])
        box.setEscapeButton(buttons[-1])
        box.exec()
        box.deleteLater()
        return next(
            (answer for answer, button in zip(answers, buttons, strict=True) if button is box.clickedButton()),
            answers[-1],
        )

    def _folder(self) -> str:
        return str(self.main_window.preferences.value("folder", str(Path.cwd())))

    def _remember(self, folder: Path) -> None:
        self.main_window.preferences.setValue("folder", str(folder))

    def pick_files(self, title: str) -> list[Path]:
        paths = [Path(name) for name in QFileDialog.getOpenFileNames(self.main_window, title, self._folder())[0]]
        if paths:
            self._remember(paths[0].parent)
        return paths

    def pick_folder(self, title: str) -> Path | None:
        name = QFileDialog.getExistingDirectory(self.main_window, title, self._folder())
        if name:
            self._remember(Path(name))
        return Path(name) if name else None

    def pick_target(self, title: str, stem: str, kinds: dict[str, str]) -> Path | None:
        """A file to write. `kinds` maps each allowed suffix to its description."""
        filters = {f"{words} (*{suffix})": suffix for suffix, words in kinds.items()}
        name, chosen = QFileDialog.getSaveFileName(
            self.main_window, title, str(Path(self._folder(), stem)), ";;".join(filters)
        )
        if not name:
            return None
        path = Path(name)
        self._remember(path.parent)
        if path.suffix.lower() not in kinds:
            path = path.with_name(path.name + filters.get(chosen, next(iter(kinds))))
            if (
                path.exists()
                and self.ask(f"{path.name} already exists. Replace it?", ["Replace", "Cancel"]) != "Replace"
            ):
                return None
        try:
            self.document.check_output(path)
        except InputError as error:
            self.report(error)
            return None
        return path

    def save_file(self, stem: str, kinds: dict[str, str], make: Callable[[str], str | bytes]) -> None:
        """Ask where, then write what `make` gives for the chosen suffix."""
        if path := self.pick_target("Save", stem, kinds):
            work = as_work(lambda: write_atomic(path, make(path.suffix.lower())))
            self.exports.add(f"Saving {path.name}", lambda: work, lambda _: self.say(f"Saved {path}"))

    @staticmethod
    def clipboard_text() -> str:
        return QApplication.clipboard().text()
