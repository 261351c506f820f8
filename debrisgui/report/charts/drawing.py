"""Draw a `Chart` with matplotlib, for a file."""

import io
import math
import threading
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from debrisgui.common import palette
from debrisgui.report.charts.chart import CONTOUR, Chart, HeatMap, Panel, Series, heat_colours
from debrisgui.report.lettering import drawable

_LOCK = threading.Lock()  # matplotlib's settings and font cache are shared between threads
_FONT_PT = 8.5
_USUAL_IN, _LEAST_IN, _DPI = (7.5, 3.8), (5.0, 2.4), 200


def _settings(is_dark: bool) -> dict[Any, Any]:
    keys = {
        palette.INK: ("text.color", "axes.labelcolor", "grid.color"),
        palette.FAINT: ("axes.edgecolor", "xtick.color", "ytick.color"),
        palette.PAPER: ("figure.facecolor", "axes.facecolor", "savefig.facecolor"),
    }
    return {key: palette.tint(colour, is_dark) for colour, own in keys.items() for key in own} | {
        "font.family": "DejaVu Sans",
        "font.size": _FONT_PT,
        "grid.alpha": 0.12,
        "axes.grid": True,
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.useoffset": False,
        "text.parse_math": False,  # names come from users' files
        "text.usetex": False,
        "svg.hashsalt": "debrisgui",
    }


def _draw_series(axes: Axes, series: Series, is_zoomed: bool) -> object:
    if series.kind == "area":
        fill = series.colour + "38"
        return axes.fill(series.x, series.y, facecolor=fill, edgecolor=series.colour, ls=series.style)[0]
    if series.kind == "level":
        return axes.axhline(series.y[0], color=series.colour, ls=series.style, lw=1.3)
    if series.kind == "mark":
        return axes.axvline(series.x[0], color=series.colour, ls=series.style, lw=1.1)
    if series.spread is not None and series.kind == "band":
        low, high = series.y - series.spread, series.y + series.spread
        shade = axes.fill_between(series.x, low, high, color=series.colour, alpha=0.14, lw=0)
        bars = axes.errorbar(series.x, series.y, series.spread, fmt=series.style, color=series.colour, alpha=0.55, ms=5)
        return shade, bars[0]
    if series.spread is not None:
        return axes.errorbar(series.x, series.y, series.spread, fmt=series.style, color=series.colour, capsize=3, ms=4)
    is_cross = series.style == "x"  # it may mark the points of other series, so it must show over their error bars
    return axes.plot(
        series.x,
        series.y,
        series.style,
        color=series.colour,
        zorder=3 if is_cross else 2,
        lw=1.5,
        ms=8 if is_cross else 6 if len(series.x) < 2 else 3.5,
        mew=1.6,
        clip_on=is_zoomed or len(series.x) != 1,
    )[0]


def _tick(value: float, position: object) -> str:
    return f"{value:g}" if 1e-3 <= abs(value) < 1e6 else f"{value:.0e}".replace("e-0", "e-").replace("e+0", "e")


def _draw_heat(axes: Axes, heat: HeatMap, is_dark: bool) -> None:
    z, norm = np.maximum(heat.z, heat.ends[0]), LogNorm(*heat.ends)
    colours, line = ListedColormap(heat_colours(np.linspace(0, 1, 256), is_dark)), palette.tint(CONTOUR, is_dark)
    mesh = axes.pcolormesh(heat.x, heat.y, z, norm=norm, cmap=colours, shading="gouraud", rasterized=True)
    if z.min() < heat.level < z.max():
        axes.contour(heat.x, heat.y, np.log(z), [np.log(heat.level)], colors=line, linestyles="solid")
    bar = axes.inset_axes((1.02, 0, 0.025, 1))
    axes.figure.colorbar(mesh, bar, label=heat.label, format=FuncFormatter(_tick)).minorticks_off()
    axes.grid(False)


def _draw_panel(axes: Axes, panel: Panel, legend: dict[str, Any], is_dark: bool) -> None:
    if panel.heat:
        _draw_heat(axes, panel.heat, is_dark)
    for series in panel.series:
        legend.setdefault(series.label, _draw_series(axes, series, panel.x_range is not None))
    axes.set(xlabel=drawable(panel.x_label), ylabel=drawable(panel.y_label))
    for logarithmic, axis, scale in (
        (panel.log_x, axes.xaxis, axes.set_xscale),
        (panel.log_y, axes.yaxis, axes.set_yscale),
    ):
        if logarithmic:
            scale("log")
            low, high = axis.get_view_interval()
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 40 * low else (1,), numticks=6))
            axis.set_major_formatter(FuncFormatter(_tick))
            axis.set_minor_formatter(NullFormatter())
        else:
            axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    if panel.clock:
        axes.margins(x=0.01)
    if panel.x_range:
        axes.set_xlim(panel.x_range)
    if panel.y_range:
        axes.set_ylim(panel.y_range)
    if panel.scale:
        axes.set_aspect(panel.scale.stretch, adjustable="box" if panel.x_range else "datalim")
        axes.set_title(panel.scale.words, loc="right", fontsize=_FONT_PT, pad=3)


def _figure(chart: Chart, size_in: tuple[float, float], dpi: float, is_dark: bool) -> Figure:
    figure = Figure(size_in, dpi, layout="constrained")
    FigureCanvasAgg(figure)
    legend: dict[str, Any] = {}
    for index, panel in enumerate(chart.tinted(is_dark).panels):
        _draw_panel(figure.add_subplot(1, len(chart.panels), index + 1), panel, legend, is_dark)
    labels = [drawable(label) for label in legend]
    if labels:
        entry_in = (0.56 * max(map(len, labels)) + 3.6) * _FONT_PT / 72
        beside = size_in[0] > 3 * size_in[1] and entry_in < size_in[0] / 3
        columns = 1 if beside else min(max(int(size_in[0] / entry_in), 1), len(labels))
        columns = math.ceil(len(labels) / math.ceil(len(labels) / columns))
        place: Any = "outside right center" if beside else "outside lower center"
        figure.legend(
            legend.values(),
            labels,
            loc=place,
            ncols=columns,
            frameon=False,
            columnspacing=1.0,
            labelspacing=0.3,
        )
    figure.suptitle(drawable(chart.title), fontsize=_FONT_PT + 2, fontweight="bold")
    return figure


def chart_figure(chart: Chart) -> Figure:
    """The chart as a figure for a script to change and save."""
    with _LOCK, rc_context(_settings(is_dark=False)):
        figure = _figure(chart, _USUAL_IN, _DPI, is_dark=False)
        figure.draw_without_rendering()  # the ticks are made only now, and so take these settings
    return figure


def chart_bytes(
    chart: Chart, kind: str, size_in: tuple[float, float] = _USUAL_IN, dpi: float = _DPI, is_dark: bool = False
) -> bytes:
    """The chart as the content of a `png`, `svg` or `pdf` file."""
    out = io.BytesIO()
    with _LOCK, rc_context(_settings(is_dark)):
        _figure(chart, size_in, dpi, is_dark).savefig(out, format=kind)
    return out.getvalue()


def report_size_in(chart: Chart, width_in: float) -> tuple[float, float]:
    """A chart's size on a page. A plane cannot spread sideways, so it gets more height."""
    return width_in, width_in * (0.54 if chart.panels[0].scale else 0.42)


def sized_chart_bytes(chart: Chart, kind: str, size_px: tuple[int, int], is_dark: bool) -> bytes:
    """The chart at a size in pixels. Its lettering grows with it, as far as leaves room for the axes."""
    width, height = size_px
    dpi = min(math.sqrt(width * height / math.prod(_USUAL_IN)), width / _LEAST_IN[0], height / _LEAST_IN[1])
    return chart_bytes(chart, kind, ((width + 0.01) / dpi, (height + 0.01) / dpi), dpi, is_dark)
