"""Shows a `Chart` that can be zoomed, panned and read under the pointer."""

import html
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QPalette, QShowEvent
from PySide6.QtWidgets import QFrame, QLabel, QMenu, QWidget

from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.views.chart_items import PanelPlot, heat_legend, legend_entry
from debrisgui.gui.views.chart_saving import ChartSaver
from debrisgui.report.charts.chart import Chart

_HOW = "Scroll to zoom, drag to pan, and right-click to copy or save."


class ChartView(QWidget):
    """One chart, made only when it is in sight. `explain` may add to what is read out at a place in a panel."""

    clicked = Signal(int, float, float)  # the panel, and the place in its data
    pointed = Signal(object)  # the same three, or None when the pointer leaves
    dragged = Signal(float, float, bool)  # the handle's place in the first panel, and whether it has been let go

    def __init__(self, context: AppContext, name: str, empty_text: str = "") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setMinimumSize(160, 110)
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.chart: Chart | None = None
        self.plots: list[PanelPlot] = []
        self.explain: Callable[[int, float, float], str] = lambda panel, x, y: ""
        self._context, self._saver = context, ChartSaver(context)
        self._make: Callable[[], Chart] | None = None
        self._due = self._is_zoomed = self._is_true_scale = False
        self._time_s: float | None = None
        self._handle: tuple[float, float] | None = None

        self.canvas: Any = pg.GraphicsLayoutWidget()
        self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.canvas.setAntialiasing(True)
        self.canvas.setAcceptDrops(False)
        self.canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.canvas.setFrameShape(QFrame.Shape.NoFrame)
        self.canvas.ci.setContentsMargins(0, 8, 12, 0)
        self.canvas.scene().sigMouseMoved.connect(self._point)
        self.canvas.scene().sigMouseClicked.connect(self._click)
        self.legend, self.empty = (
            widgets.rich_label(),
            widgets.label(empty_text, role=QPalette.ColorRole.PlaceholderText),
        )
        for label in (self.legend, self.empty):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.readout = QLabel(self, textFormat=Qt.TextFormat.PlainText, margin=4)
        self.readout.setAutoFillBackground(True)
        self.readout.setBackgroundRole(QPalette.ColorRole.Window)
        self.readout.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.fit_button = widgets.button("Fit", "Zoom out to all of the data.", self.fit)
        self.fit_button.setParent(self)
        layout = widgets.column(self.canvas, self.empty, self.legend, margin=2, grows=self.canvas)
        layout.setSpacing(4)
        self.setLayout(layout)
        for widget in (self.canvas, self.legend, self.readout, self.fit_button):
            widget.hide()
        self._set_ink()

    def show_chart(self, make: Callable[[], Chart] | None, keep_zoom: bool = False) -> None:
        """With `keep_zoom`, the new chart is the same one at another moment."""
        self._make, self._due = make, True
        self._is_zoomed &= keep_zoom
        if make is None:
            self._draw()
        elif self.isVisible():
            self._context.renders.ask(self._draw)

    def set_time(self, time_s: float | None) -> None:
        """Put the cursor of each panel that follows the playback."""
        self._time_s = time_s
        for plot in self._shown_plots() if self.isVisible() else ():
            if plot.panel.clock and time_s is not None:
                plot.cursor.setValue((time_s - plot.panel.clock[0]) / plot.panel.clock[1])
                plot.cursor.setVisible(True)

    def set_handle(self, place: tuple[float, float] | None) -> None:
        """Offer a ring to drag at a place in the first panel, or none."""
        self._handle = place
        if self.plots and not self.is_dragging:
            self.plots[0].handle.setVisible(place is not None)
            self.plots[0].handle.setPos(*place or (0, 0))

    @property
    def is_dragging(self) -> bool:
        """Whether the handle is held. The chart then stays as it is, so that nothing moves under the pointer."""
        return bool(self.plots and self.plots[0].handle.moving)

    def _drag(self, is_over: bool) -> None:
        if is_over or self.is_dragging:
            place = self.plots[0].handle.pos()
            self.dragged.emit(place.x(), place.y(), is_over)

    def set_true_scale(self, is_true_scale: bool) -> None:
        """Draw planes with no stretch, or let a needle be stretched."""
        self._is_true_scale = is_true_scale
        self.show_chart(self._make)

    def fit(self) -> None:
        self._is_zoomed = False
        self.fit_button.hide()
        for plot in self._shown_plots():
            plot.fit()

    def save(self) -> None:
        """Ask for a file, and write the chart to it as it is zoomed."""
        if chart := self._as_seen():
            self._saver.save(chart)

    def copy(self) -> None:
        """Put the chart on the clipboard as it is zoomed."""
        if chart := self._as_seen():
            self._saver.copy(chart)

    def menu(self) -> QMenu:
        """Make the menu of a right click."""
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for text, slot in (
            ("Fit to the data", self.fit),
            ("Copy this plot", self.copy),
            ("Save this plot…", self.save),
        ):
            menu.addAction(text).triggered.connect(slot)
        menu.addSeparator()
        self._saver.add_choices(menu)
        return menu

    def _as_seen(self) -> Chart | None:
        if self._due:  # it has been out of sight
            self._draw()
        chart = self.chart and self.chart.marked(self._context.document.case.is_invented)
        if not (chart and self._is_zoomed):
            return chart
        return replace(chart, panels=tuple(map(PanelPlot.as_zoomed, self.plots, chart.panels)))

    def _is_dark(self) -> bool:
        return self.palette().base().color().lightness() < 128

    def _resized(self) -> None:
        """A plane keeps its scale, so another shape of box needs other ranges."""
        for plot in () if self._is_zoomed else self._shown_plots():
            if plot.panel.scale:
                plot.fit()

    def _shown_plots(self) -> list[PanelPlot]:
        return self.plots[: len(self.chart.panels)] if self.chart else []

    def _arrange(self, count: int) -> None:
        """Plots are costly to make, so those not needed are kept aside."""
        while len(self.plots) < count:
            self.plots.append(PanelPlot())
            self.plots[-1].set_dark(self._is_dark())
            self.plots[-1].handle.sigPositionChanged.connect(lambda: self._drag(False))
            self.plots[-1].handle.sigPositionChangeFinished.connect(lambda: self._drag(True))
            self.plots[-1].box.sigResized.connect(self._resized)
            self.plots[-1].box.sigRangeChangedManually.connect(self._zoomed)
        for column, plot in enumerate(self.plots):
            is_placed = plot.item in self.canvas.ci.items
            if column < count and not is_placed:
                self.canvas.addItem(plot.item, 0, column)
            elif column >= count and is_placed:
                self.canvas.removeItem(plot.item)

    def _draw(self) -> None:
        self._due = False
        chart = self._make() if self._make else None
        self.chart = chart = chart.at_true_scale() if chart and self._is_true_scale else chart
        for widget in (self.canvas, self.legend):
            widget.setVisible(chart is not None)
        self.empty.setVisible(chart is None)
        if chart:
            chart = chart.tinted(is_dark := self._is_dark())
            self._arrange(len(chart.panels))
            for plot, panel in zip(self.plots, chart.panels, strict=False):
                plot.show(panel)
            scales = [heat_legend(panel.heat, is_dark) for panel in chart.panels if panel.heat]
            self.legend.setText(" &nbsp; ".join([*scales, *map(legend_entry, chart.legend)]))
            self.legend.setToolTip(f"<p>{html.escape(chart.caption)} {_HOW}</p>")
            self.setAccessibleDescription(chart.caption)
            self.set_time(self._time_s)
            self.set_handle(self._handle)
        if not self._is_zoomed:
            self.fit()
        # Left until the next paint, the new layout and ranges would ask for two more.
        self.canvas.ci.layout.activate()
        self.canvas.scene().prepareForPaint()

    def _zoomed(self) -> None:
        self._is_zoomed = True
        self.fit_button.resize(self.fit_button.sizeHint().height() * 2, self.fit_button.sizeHint().height())
        self.fit_button.move(self.width() - self.fit_button.width() - 6, 6)
        self.fit_button.show()
        self.fit_button.raise_()

    def _place_of(self, position: QPointF) -> tuple[int, float, float] | None:
        """The panel under a point of the canvas, and the place in it."""
        for number, plot in enumerate(self._shown_plots()):
            if plot.box.sceneBoundingRect().contains(position):
                place = plot.box.mapSceneToView(position)
                return number, place.x(), place.y()
        return None

    def _point(self, position: QPointF) -> None:
        place = self._place_of(position)
        self.readout.setVisible(place is not None)
        if place is None:
            self.pointed.emit(None)
            return
        plot = self.plots[place[0]]
        in_data = place[0], *plot.to_data(*place[1:])
        self.readout.setText(f"{plot.values_at(*place[1:])}\n{self.explain(*in_data)}".strip())
        self.readout.adjustSize()
        x, width = round(position.x()), self.readout.width()
        y = min(round(position.y()) + 12, self.height() - self.readout.height())
        self.readout.move(x + 18 if x + 18 + width < self.width() else max(x - 12 - width, 0), max(y, 0))
        self.readout.raise_()
        self.pointed.emit(in_data)

    def _click(self, event: Any) -> None:
        place = self._place_of(event.scenePos())
        if place and event.button() == Qt.MouseButton.LeftButton and not event.double():
            self.clicked.emit(place[0], *self.plots[place[0]].to_data(*place[1:]))

    def _set_ink(self) -> None:
        self.canvas.setBackground(self.palette().base().color())
        for plot in self.plots:
            plot.set_dark(self._is_dark())

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.chart:
            self.menu().popup(event.globalPos())

    def leaveEvent(self, event: QEvent) -> None:
        self.readout.hide()
        self.pointed.emit(None)

    def showEvent(self, event: QShowEvent) -> None:
        if self._due:
            self._context.renders.ask(self._draw)
        self.set_time(self._time_s)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and hasattr(self, "fit_button"):
            self._set_ink()
            if self.chart:
                self.show_chart(self._make, keep_zoom=True)
