"""Shows a `Chart`. It is made and drawn off the GUI thread, so that a plot never stalls the window."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from debrisgui.gui.app_context import AppContext
from debrisgui.gui.worker import Worker, as_work
from debrisgui.report.charts.chart import Chart
from debrisgui.report.charts.drawing import Ink, Picture, chart_picture
from debrisgui.report.exports import chart_exports

_DPI = 96
_PAUSE_MS, _BUSY_PAUSE_MS = 40, 700  # drawing competes with a run for the processor
_LEAST_PX = (240, 150)
_KINDS = {".png": "PNG image", ".svg": "SVG drawing", ".pdf": "PDF document", ".csv": "Data as CSV"}


class ChartView(QWidget):
    """A widget that shows one chart, redrawn to its size."""

    clicked = Signal(int, float, float)  # the panel, and the place in its data

    def __init__(self, context: AppContext, name: str, empty_text: str = "") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setMinimumHeight(110)
        self.empty_text = empty_text
        self.chart: Chart | None = None
        self.picture: Picture | None = None
        self._context = context
        self._make: Callable[[], Chart] | None = None
        self._image = QImage()
        self._due = False
        self._time_s: float | None = None
        self._worker = Worker(self)
        self._worker.failed.connect(context.report)
        self._settle = QTimer(self, singleShot=True)
        self._settle.timeout.connect(self._draw)
        save = QAction("Save this plot…", self)
        save.triggered.connect(self.save)
        self.addAction(save)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    @property
    def up_to_date(self) -> bool:
        return not (self._due and self.isVisible()) and self._worker.idle

    def show_chart(self, make: Callable[[], Chart] | None) -> None:
        self._make = make
        if make is None:
            self._worker.stop()
            self.chart, self.picture, self._image = None, None, QImage()
            self.update()
        self._request()

    def set_time(self, time_s: float) -> None:
        self._time_s = time_s
        self.update()

    def save(self) -> None:
        if chart := self.chart:
            self._context.save_file(chart.key, _KINDS, lambda suffix: chart_exports([chart])[chart.key + suffix]())

    def _request(self) -> None:
        self._due = True
        if not self._settle.isActive():
            self._settle.start(_BUSY_PAUSE_MS if self._context.worker.busy else _PAUSE_MS)

    def _draw(self) -> None:
        make = self._make
        if not self.isVisible():
            return
        self._due = False
        if make is None:
            return
        # A cramped view gets a smaller drawing of the same layout, not a collapsed one.
        ratio = self.devicePixelRatioF()
        size_px = max(round(self.width() * ratio), 8), max(round(self.height() * ratio), 8)
        dpi = _DPI * ratio * min(1.0, max(self.width(), 8) / _LEAST_PX[0], max(self.height(), 8) / _LEAST_PX[1])
        ink = Ink(self.palette().text().color().name(), self.palette().base().color().name())

        def draw() -> tuple[Chart, Picture]:
            chart = make()
            return chart, chart_picture(chart, size_px, dpi, ink)

        self._worker.start(as_work(draw), self._show_picture, interrupt=False)

    def _show_picture(self, drawn: tuple[Chart, Picture]) -> None:
        self.chart, self.picture = drawn
        height, width, _ = self.picture.pixels.shape
        self._image = QImage(self.picture.pixels.data, width, height, QImage.Format.Format_RGBA8888).copy()
        self.setToolTip(f"<p>{self.chart.caption} Right-click to save it.</p>")
        self.setAccessibleDescription(self.chart.caption)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            if self.chart is None or self.picture is None:
                painter.setPen(self.palette().placeholderText().color())
                text = "" if self._make else self.empty_text
                painter.drawText(
                    self.rect().adjusted(16, 0, -16, 0),
                    Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap,
                    text,
                )
                return
            painter.drawImage(self.rect(), self._image)
            painter.setPen(QPen(self.palette().text().color(), 1.2))
            across, down = self.width() / self._image.width(), self.height() / self._image.height()
            for panel, box, transform in zip(
                self.chart.panels, self.picture.boxes, self.picture.transforms, strict=True
            ):
                if panel.clock and self._time_s is not None:
                    x = transform.transform([(self._time_s - panel.clock[0]) / panel.clock[1], 1.0])[0]
                    if box[0] <= x <= box[2]:
                        painter.drawLine(*(QPointF(x * across, self.height() - y * down) for y in (box[1], box[3])))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.picture is None or event.button() != Qt.MouseButton.LeftButton:
            return
        x = event.position().x() / self.width() * self._image.width()
        y = (1 - event.position().y() / self.height()) * self._image.height()
        for index, (box, transform) in enumerate(zip(self.picture.boxes, self.picture.transforms, strict=True)):
            if box[0] <= x <= box[2] and box[1] <= y <= box[3]:
                self.clicked.emit(index, *transform.inverted().transform([x, y]).tolist())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._request()

    def showEvent(self, event: QShowEvent) -> None:
        if self._due:
            self._request()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._request()
