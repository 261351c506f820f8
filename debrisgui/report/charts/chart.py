"""A plot described as data, so that its picture and its CSV cannot disagree."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from debrisgui.common.numeric import Array


@dataclass(frozen=True, eq=False)
class Series:
    """`style` is a matplotlib format such as `--` or `o`. Lines differ in it too, for greyscale."""

    label: str
    x: Array
    y: Array
    colour: str
    style: str = "-"
    kind: Literal["line", "area", "level", "mark"] = "line"
    spread: Array | None = None


def level(label: str, y: float, colour: str, style: str = ":") -> Series:
    """A horizontal line across the panel."""
    return Series(label, np.array([np.nan]), np.array([y]), colour, style, "level")


def mark(label: str, x: float, colour: str, style: str = ":") -> Series:
    """A vertical line across the panel."""
    return Series(label, np.array([x]), np.array([np.nan]), colour, style, "mark")


def point(label: str, x: float, y: float, colour: str, style: str) -> Series:
    """A single marker."""
    return Series(label, np.array([x]), np.array([y]), colour, style)


@dataclass(frozen=True, eq=False)
class HeatMap:
    """Positive values `z` (y × x) on a logarithmic colour scale, with a contour at `level`."""

    x: Array
    y: Array
    z: Array
    label: str
    level: float


@dataclass(frozen=True, eq=False)
class Panel:
    """`clock` is (origin, unit) in seconds where x is playback time, so that a cursor can follow it."""

    x_label: str
    y_label: str
    series: tuple[Series, ...]
    log_x: bool = False
    log_y: bool = False
    y_range: tuple[float, float] | None = None
    clock: tuple[float, float] | None = None
    heat: HeatMap | None = None


@dataclass(frozen=True, eq=False)
class Chart:
    """`key` names its files; `caption` says how to read it."""

    key: str
    title: str
    caption: str
    panels: tuple[Panel, ...]

    def rows(self) -> Iterator[tuple[object, ...]]:
        """A header, then every plotted value, for the chart's CSV."""
        yield "series", "x_quantity", "x", "y_quantity", "y", "y_deviation", "value"
        for panel in self.panels:
            if heat := panel.heat:
                for (row, column), value in np.ndenumerate(heat.z):
                    yield (
                        heat.label,
                        panel.x_label,
                        float(heat.x[column]),
                        panel.y_label,
                        float(heat.y[row]),
                        "",
                        float(value),
                    )
            for series in panel.series:
                spread = np.full(len(series.x), np.nan) if series.spread is None else series.spread
                for values in zip(series.x, series.y, spread, strict=True):
                    x, y, deviation = ("" if np.isnan(value) else float(value) for value in values)
                    yield series.label, panel.x_label, x, panel.y_label, y, deviation, ""
