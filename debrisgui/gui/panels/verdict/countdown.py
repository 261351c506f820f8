"""The live countdown to a plan's commit time."""

from datetime import datetime

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from debrisgui.common.times import seconds_between
from debrisgui.domain.result import Result
from debrisgui.gui import widgets
from debrisgui.gui.model.document import Document


def time_left(commit_by: datetime, now: datetime) -> str:
    """Word the time that is left until a commit time."""
    if (left_s := seconds_between(now, commit_by)) < 0:
        return "The commit time has passed"
    minutes, seconds = divmod(int(left_s), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    return f"Commit in {f'{days} d ' * bool(days)}{hours:02}:{minutes:02}:{seconds:02}"


class Countdown(QWidget):
    """Counts down to the commit time, and names the uplink pass. A plan that was made in hindsight has no countdown."""

    expired = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._is_overdue = document, False
        self._result: Result | None = None
        self.left, self.details = widgets.label(), widgets.label()
        self.left.setFont(widgets.scaled(self.font(), 1.0, bold=True))
        self.details.setFont(widgets.scaled(self.font(), widgets.SMALL))
        self.setAccessibleName("Commit time")
        self.setLayout(layout := widgets.column(self.left, self.details))
        layout.setSpacing(1)
        self._timer = QTimer(self, interval=500)
        self._timer.timeout.connect(self.tick)
        self.hide()

    def display(self, result: Result | None) -> None:
        """Show a plan's commit time, if it has one that could be kept."""
        commit_by = result and result.live_commit_by
        self._result = result if commit_by else None
        self.setVisible(bool(commit_by))
        self._timer.stop()
        if result and commit_by:
            lines = [f"{commit_by:%Y-%m-%d %H:%M:%S} UTC"]
            if uplink := result.uplink:
                lines += [f"Uplink {uplink.start:%H:%M} to {uplink.end:%H:%M}", f"over {uplink.station}"]
            self.details.setText("\n".join(lines))
            self._is_overdue = result.is_overdue(self._document.clock())
            self._timer.start()
            self.tick()

    def tick(self) -> None:
        """Read the clock."""
        result, now = self._result, self._document.clock()
        if not (result and result.commit_by):
            return
        self.left.setText(time_left(result.commit_by, now))
        if result.commit_by < now:
            self._timer.stop()
        if result.is_overdue(now) and not self._is_overdue:
            self._is_overdue = True
            self.expired.emit()
