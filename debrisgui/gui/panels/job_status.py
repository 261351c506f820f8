"""The bottom strip's account of a queue of jobs."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QProgressBar, QSizePolicy, QWidget

from debrisgui.gui import widgets
from debrisgui.gui.job_queue import JobQueue


class JobStatus(QWidget):
    """What is under way and what waits, with a button that stops the first. It shows only while there is any."""

    def __init__(self, queue: JobQueue, name: str, say: Callable[[str], None]) -> None:
        super().__init__()
        self._queue, self._say = queue, say
        self.words, self.bar = QLabel(textFormat=Qt.TextFormat.PlainText), QProgressBar(maximum=1000, textVisible=False)
        self.bar.setFixedSize(widgets.ems(self, 9), 5)
        self.bar.setAccessibleName(f"Progress of the {name}")
        self.stop_button = widgets.tool_button("close", f"Stop the {name}", f"Stop the {name} under way.", self.stop)
        self.words.setFont(widgets.scaled(self.font(), widgets.SMALL))
        self._job: object = None
        self.setLayout(widgets.row(self.words, self.bar, self.stop_button))
        self.setContentsMargins(widgets.MARGIN, 0, 0, 0)
        self.setSizePolicy(QSizePolicy.Policy.Maximum, QSizePolicy.Policy.Preferred)
        queue.changed.connect(self._display)
        queue.progressed.connect(lambda fraction, _: self.bar.setValue(round(fraction * self.bar.maximum())))
        self._display()

    def stop(self) -> None:
        if title := self._queue.stop():
            self._say(f"Stopped: {title[0].lower()}{title[1:]}.")

    def _display(self) -> None:
        title, *waiting = self._queue.titles or [""]
        self.words.setText(f"{title}; next: {', '.join(waiting[:3]).lower()}" if waiting else title)
        self.setVisible(bool(title))
        if self._queue.running is not self._job:
            self._job = self._queue.running
            self.bar.setValue(0)
