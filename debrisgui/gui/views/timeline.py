"""The playback's slider."""

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QSlider

from debrisgui.common import palette
from debrisgui.gui import widgets

_TICKS = 10_000
_INSET_PX = 8


class Timeline(QSlider):
    """A slider from 0 to 1 that marks the burns and each TCA, and goes straight to where it is clicked."""

    moved = Signal(float)

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        tip = "Drag to scrub. Green marks are burns and diamonds are TCAs; the scale opens out near them."
        widgets.named(self, "Timeline", tip)
        self.setRange(0, _TICKS)
        self.setSingleStep(_TICKS // 200)
        self.setPageStep(_TICKS // 10)
        self.setMinimumHeight(30)
        self.valueChanged.connect(lambda value: self.moved.emit(value / _TICKS))
        self.set_marks([], [])

    def set_marks(self, burns: list[tuple[float, float]], passes: list[float]) -> None:
        self._burns, self._passes = burns, passes
        self.update()

    def show_position(self, position: float) -> None:
        self.blockSignals(True)
        self.setValue(round(position * _TICKS))
        self.blockSignals(False)

    def _x(self, position: float) -> float:
        return _INSET_PX + position * (self.width() - 2 * _INSET_PX)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(palette.THRUST))
            for begin, end in self._burns:
                painter.drawRect(round(self._x(begin)), 1, max(round(self._x(end) - self._x(begin)) - 1, 3), 6)
            painter.setBrush(QColor(palette.SAFE_SET))
            for x in map(self._x, self._passes):
                painter.drawPolygon(QPolygonF([QPointF(x - 5, 5), QPointF(x, 0), QPointF(x + 5, 5), QPointF(x, 10)]))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setValue(round((event.position().x() - _INSET_PX) / (self.width() - 2 * _INSET_PX) * _TICKS))
        super().mousePressEvent(event)
