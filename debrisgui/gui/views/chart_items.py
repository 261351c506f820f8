"""A `Panel` as pyqtgraph items. Logarithmic axes hold the logarithm of the data."""

import html
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
import pyqtgraph as pg
from contourpy import contour_generator
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPolygonF
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPolygonItem

from debrisgui.common import palette
from debrisgui.common.numeric import Array
from debrisgui.domain import units
from debrisgui.report.charts.chart import CONTOUR, HeatMap, Panel, Series, heat_colours

# By matplotlib's format: the pen's style or the symbol, and how the legend shows it.
_LINES = {
    "--": (Qt.PenStyle.DashLine, "–&nbsp;–"),
    "-.": (Qt.PenStyle.DashDotLine, "–&nbsp;·"),
    ":": (Qt.PenStyle.DotLine, "····"),
    "-": (Qt.PenStyle.SolidLine, "━━"),
}
_SYMBOLS = {
    "o": ("o", "●"),
    "s": ("s", "■"),
    "^": ("t1", "▲"),
    "D": ("d", "◆"),
    "d": ("d", "◆"),
    "x": ("x", "✖"),
    "+": ("+", "✚"),
    ".": ("o", "•"),
}
_NEAR_PX = 14


def _parts(style: str) -> tuple[str, str]:
    """The marker and the line of a format such as `s--`."""
    return (style[0], style[1:]) if style[0] in _SYMBOLS else ("", style)


def legend_entry(series: Series) -> str:
    """A series' sign and name, as rich text that does not break."""
    marker, line = _parts(series.style)
    sign = "■" if series.kind == "area" else _SYMBOLS[marker][1] if marker else f"<b>{_LINES[line][1]}</b>"
    name = html.escape(series.label).replace(" ", "&nbsp;")
    return f'<nobr><span style="color:{series.colour}">{sign}</span>&nbsp;{name}</nobr>'


def heat_legend(heat: HeatMap, is_dark: bool) -> str:
    """A heat map's colour scale, as rich text."""
    low, high = map(units.probability, heat.ends)
    colours = (QColor.fromRgbF(*rgb).name() for rgb in heat_colours(np.linspace(0, 1, 8), is_dark))
    cells = "".join(f'<span style="color:{colour}">█</span>' for colour in colours)
    return f"<nobr>{html.escape(heat.label)} {low} {cells} {high}</nobr>"


def number(value: float) -> str:
    """A tick's or a point's value."""
    return f"{value:,.6g}" if value == 0 or 1e-3 <= abs(value) < 1e6 else f"{value:.3g}".replace("e-0", "e-")


class _Axis(pg.AxisItem):  # type: ignore[misc]
    def logTickValues(self, low: float, high: float, size: float, usual: Any) -> Any:
        """Powers of ten, and 2 and 5 times them where there is room."""
        per_decade_px, decades = size / max(high - low, 1e-9), np.arange(np.floor(max(low, -310)), min(high, 310) + 1)
        least_px = 22 if self.orientation == "left" else 50
        if per_decade_px > 3.4 * least_px:
            steps = np.arange(1, 10) if per_decade_px > 20 * least_px else [1, 2, 5]
            return [(1.0, np.add.outer(decades, np.log10(steps)).ravel().tolist())]
        return [(1.0, decades[decades % np.ceil(least_px / max(per_decade_px, 1e-9)) == 0].tolist())]

    def tickStrings(self, values: Any, scale: float, spacing: float) -> list[str]:
        return [number(10.0 ** min(value, 300) if self.logMode else round(value, 12) + 0.0) for value in values]


def _pen(colour: str, line: str, width: float = 1.6) -> Any:
    return pg.mkPen(colour, width=width, style=_LINES[line][0]) if line else None


class PanelPlot:
    """One panel of a chart.

    Its items are used again and never dropped, since Python might collect them on a worker's thread.
    """

    def __init__(self) -> None:
        axes = {side: _Axis(side, maxTickLength=-4) for side in ("left", "bottom")}
        self.item: Any = pg.PlotItem(axisItems=axes, enableMenu=False)
        self.item.hideButtons()
        for axis in axes.values():
            axis.enableAutoSIPrefix(False)
            axis.setStyle(maxTickLevel=1, maxTextLevel=1)
        # Axes that sized themselves would have every change painted three times.
        line_px = axes["left"].label.font().pointSizeF() * 1.6
        axes["bottom"].setTickDensity(0.7)
        axes["bottom"].setStyle(hideOverlappingLabels=False)
        axes["left"].setWidth(4.4 * line_px)
        axes["bottom"].setHeight(2.5 * line_px)
        self.box: Any = self.item.getViewBox()
        self.box.disableAutoRange()
        self.cursor, self.marker = pg.InfiniteLine(angle=90), pg.ScatterPlotItem(size=17, brush=None)
        self._image = pg.ImageItem(axisOrder="row-major")
        self._contour = pg.PlotCurveItem(antialias=True, connect="finite")
        self.handle: Any = pg.TargetItem(size=22, symbol="o", brush=pg.mkBrush(0, 0, 0, 1))
        self.handle.setCursor(Qt.CursorShape.OpenHandCursor)
        self.handle.hide()
        for item, depth in (
            (self.handle, 1001),
            (self._image, -2),
            (self._contour, -1),
            (self.cursor, 1000),
            (self.marker, 1000),
        ):
            item.setZValue(depth)
            self.box.addItem(item, ignoreBounds=True)
        self.scale_note: Any = pg.LabelItem(parent=self.box)
        self.scale_note.anchor(itemPos=(1, 0), parentPos=(1, 0))
        self.panel, self._is_dark = Panel("", "", ()), False
        self._items: dict[tuple[object, ...], list[Any]] = {}

    def set_dark(self, is_dark: bool) -> None:
        """Colour all but the series, which come tinted, for a dark background or a light one."""
        self._is_dark = is_dark
        ink, faint = (palette.tint(colour, is_dark) for colour in (palette.INK, palette.FAINT))
        self.cursor.setPen(pg.mkPen(ink, width=1))
        self.marker.setPen(ink)
        self.handle.setPen(pg.mkPen(ink, width=2))
        self._contour.setPen(_pen(palette.tint(CONTOUR, is_dark), "-"))
        self.scale_note.setText(self.scale_note.text, color=ink)
        for side in ("left", "bottom"):
            self.item.getAxis(side).setPen(faint + "70")
            self.item.getAxis(side).setTextPen(faint)

    def to_view(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Data as the plot holds it."""
        with np.errstate(divide="ignore", invalid="ignore"):
            x, y = np.log10(x) if self.panel.log_x else x, np.log10(y) if self.panel.log_y else y
        return np.where(np.isfinite(x), x, np.nan), np.where(np.isfinite(y), y, np.nan)

    def to_data(self, x: float, y: float) -> tuple[float, float]:
        return 10.0 ** min(x, 300) if self.panel.log_x else x, 10.0 ** min(y, 300) if self.panel.log_y else y

    def _make_items(self, series: Series) -> list[Any]:
        marker, line = _parts(series.style)
        if series.kind in ("level", "mark"):
            return [pg.InfiniteLine(angle=0 if series.kind == "level" else 90, pen=_pen(series.colour, line, 1.2))]
        items = []
        if series.kind in ("area", "band"):
            area, fill = QGraphicsPolygonItem(), QColor(series.colour)
            fill.setAlpha(50 if series.kind == "area" else 36)
            area.setBrush(fill)
            area.setPen(_pen(series.colour, line, 1.0) or pg.mkPen(None))
            items.append(area)
        elif line:
            items.append(pg.PlotCurveItem(pen=_pen(series.colour, line), antialias=True, connect="finite"))
        if marker:
            size = {".": 4, "x": 12, "+": 13}.get(marker, 8) * (0.75 if line else 1.0)
            items.append(pg.ScatterPlotItem(symbol=_SYMBOLS[marker][0], size=size, pen=None, brush=series.colour))
        if series.spread is not None:
            items.append(pg.ErrorBarItem(pen=series.colour))
        return items

    def _place(self, series: Series, item: Any) -> None:
        x, y = self.to_view(series.x, series.y)
        is_known = np.isfinite(x) & np.isfinite(y)
        if isinstance(item, pg.InfiniteLine):
            item.setValue(float(np.nan_to_num(y[0] if series.kind == "level" else x[0])))
        elif isinstance(item, QGraphicsPolygonItem):
            if series.spread is not None:
                x, y = np.append(x, x[::-1]), np.append(y + series.spread, (y - series.spread)[::-1])
            polygon: QPolygonF = pg.functions.create_qpolygonf(len(x))
            pg.functions.ndarray_from_qpolygonf(polygon)[:] = np.column_stack([x, y])
            item.setPolygon(polygon)
        elif isinstance(item, pg.ErrorBarItem):
            item.setData(x=x, y=y, top=series.spread, bottom=series.spread)
        elif isinstance(item, pg.ScatterPlotItem):
            item.setData(x[is_known], y[is_known])
        else:
            item.setData(x, y)

    def _draw_heat(self, heat: HeatMap) -> None:
        low, high = heat.ends
        logs, level = np.log10(np.maximum(heat.z, low)), np.log10(heat.level)
        shares = (logs - np.log10(low)) / np.log10(high / low)
        self._image.setImage(
            (255 * heat_colours(shares, self._is_dark)).astype(np.uint8), levels=None, autoLevels=False
        )
        cell_x, cell_y = (float(np.ptp(axis)) / (len(axis) - 1) for axis in (heat.x, heat.y))
        self._image.setRect(
            QRectF(heat.x[0] - cell_x / 2, heat.y[0] - cell_y / 2, len(heat.x) * cell_x, len(heat.y) * cell_y)
        )
        points: Any = contour_generator(heat.x, heat.y, logs, line_type="ChunkCombinedNan").lines(level)[0][0]
        self._contour.setData(*(np.zeros((0, 2)) if points is None else points).T)

    def _show_series(self) -> None:
        used, counts = set[tuple[object, ...]](), Counter[tuple[object, ...]]()
        for depth, series in enumerate(self.panel.series):
            look = series.kind, series.style, series.colour, series.spread is None, self.panel.clock is None
            counts[look] += 1
            key: tuple[object, ...] = (*look, counts[look])
            used.add(key)
            if key not in self._items:
                self._items[key] = self._make_items(series)
                for item in self._items[key]:
                    if self.panel.clock and isinstance(item, pg.PlotCurveItem):  # the cursor keeps passing over it
                        item.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
                    self.box.addItem(item, ignoreBounds=True)
            for item in self._items[key]:
                item.setZValue(depth)
                self._place(series, item)
        for key, items in self._items.items():
            for item in items:
                item.setVisible(key in used)

    def show(self, panel: Panel) -> None:
        if panel.scale != self.panel.scale:
            self.box.setAspectLocked(bool(panel.scale), 1 / panel.scale.stretch if panel.scale else 1)
            self.scale_note.setText(panel.scale.words if panel.scale else "")
        self.panel = panel
        self._show_series()
        for item in (self._image, self._contour):
            item.setVisible(panel.heat is not None)
        if panel.heat:
            self._draw_heat(panel.heat)
        for side, label, is_log in (("bottom", panel.x_label, panel.log_x), ("left", panel.y_label, panel.log_y)):
            axis = self.item.getAxis(side)
            if (axis.labelText, axis.logMode) != (html.escape(label), is_log):
                axis.logMode, axis.picture = is_log, None
                axis.setLabel(html.escape(label))
                axis.resizeEvent()  # pyqtgraph centres a title only then
        self.cursor.setVisible(False)

    def fit(self) -> None:
        """Zoom to all of the data."""
        panel = self.panel
        places = [self.to_view(series.x, series.y) for series in panel.series]
        places += [
            (series.x * np.nan, series.y + sign * series.spread)
            for series in panel.series
            if series.spread is not None
            for sign in (-1, 1)
        ]
        if panel.heat:
            places = [(panel.heat.x, panel.heat.y)]
        ranges = []
        for values in map(np.concatenate, zip((np.zeros(0), np.zeros(0)), *places, strict=True)):
            known = values[np.isfinite(values)]
            low, high = (known.min(), known.max()) if len(known) else (0.0, 1.0)
            ranges.append((low, high) if high > low else (low - 0.5, high + 0.5))
        if panel.y_range:
            ranges[1] = tuple(self.to_view(np.ones(2), np.array(panel.y_range))[1])
        self.box.setRange(xRange=ranges[0], yRange=ranges[1], padding=0.0 if panel.heat else 0.05)

    def as_zoomed(self, panel: Panel) -> Panel:
        """Return a panel cut to the ranges that are on show."""
        (left, right), (bottom, top) = self.box.viewRange()
        (left, bottom), (right, top) = self.to_data(left, bottom), self.to_data(right, top)
        return replace(panel, x_range=(left, right), y_range=(bottom, top))

    def values_at(self, x: float, y: float) -> str:
        """The data point near a place in the plot, or else that place."""
        panel, (x_per_px, y_per_px) = self.panel, self.box.viewPixelSize()
        name, (data_x, data_y), nearest_px = "", self.to_data(x, y), float(_NEAR_PX)
        for series in (curve for curve in panel.series if curve.kind in ("line", "band") and len(curve.x)):
            own_x, own_y = self.to_view(series.x, series.y)
            apart_px = np.nan_to_num(np.hypot((own_x - x) / x_per_px, (own_y - y) / y_per_px), nan=np.inf)
            if apart_px.min() <= nearest_px:
                index = int(np.argmin(apart_px))
                name, data_x, data_y, nearest_px = series.label, series.x[index], series.y[index], apart_px[index]
        lines = [
            name,
            f"{panel.x_label}: {number(float(f'{data_x:.4g}'))}",
            f"{panel.y_label}: {number(float(f'{data_y:.4g}'))}",
        ]
        if heat := panel.heat:
            value = heat.z[np.abs(heat.y - data_y).argmin(), np.abs(heat.x - data_x).argmin()]
            lines.append(f"{heat.label}: {units.probability(float(value))}")
        return "\n".join(filter(None, lines))
