"""A plot described as data, so that its picture and its CSV cannot disagree."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self

import numpy as np

from debrisgui.common import palette
from debrisgui.common.numeric import Array

CONTOUR = palette.SERIES[0]
LINES, MARKERS = ("-", "--", "-.", ":"), ("o", "s", "^", "d")
"""The styles that tell compared series apart in greyscale."""
Q_AXIS = "Q (km²/s⁴ over 0.01 s)"
_NEEDLE = 2.5  # a stretch leaves a needle at least this many times as long as it is thin
_STRETCHES = np.outer(10.0 ** np.arange(9), (1, 2, 3, 5)).ravel()


@dataclass(frozen=True, eq=False)
class Series:
    """`style` is a matplotlib format such as `--` or `o`. Lines differ in it too, for greyscale.

    A `spread` is drawn as error bars. A `band` also shades the space between them, as a backdrop for other series.
    """

    label: str
    x: Array
    y: Array
    colour: str
    style: str = "-"
    kind: Literal["line", "area", "level", "mark", "band"] = "line"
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

    @property
    def ends(self) -> tuple[float, float]:
        """The values at the two ends of the colour scale."""
        return min(max(self.z.min(), self.level * 1e-4), self.level / 2), max(self.z.max(), self.level * 2)


def heat_colours(shares: Array, is_dark: bool) -> Array:
    """Return the RGB, from 0 to 1, along a heat map's scale, which runs from the background to the risk's pink."""
    low, high = (np.array(palette.rgb(palette.tint(colour, is_dark))) for colour in (palette.PAPER, palette.SAFE_SET))
    return np.asarray(low + (0.04 + 0.96 * np.clip(shares, 0, 1)[..., None] ** 1.5) * (high - low))


def contour(label: str) -> Series:
    """The legend's entry for a heat map's contour."""
    return Series(label, np.zeros(0), np.zeros(0), CONTOUR)


class Scale(NamedTuple):
    """A plane's fixed proportions: a length on y, which is named `axis`, is drawn `stretch` times as long as on x."""

    stretch: float = 1.0
    axis: str = ""

    @property
    def words(self) -> str:
        """What the chart says of it."""
        return "True scale" if self.stretch == 1 else f"{self.axis} scale ×{self.stretch:,.0f}"


def plane_scale(series: Sequence[Series], axis: str) -> Scale:
    """Choose the scale of a plane. It is true unless its largest outline and its whole content are both needles."""
    outlines = [(np.ptp(shape.x), np.ptp(shape.y)) for shape in series if len(shape.x) > 1]
    if not outlines:
        return Scale()
    whole = np.ptp(np.concatenate([shape.x for shape in series])), np.ptp(np.concatenate([shape.y for shape in series]))
    slenderness = min(length / max(width, 1e-300) for length, width in (max(outlines), whole))
    return Scale(float(_STRETCHES[slenderness >= _NEEDLE * _STRETCHES].max(initial=1.0)), axis)


@dataclass(frozen=True, eq=False)
class Panel:
    """One pair of axes.

    `clock` is (origin, unit) in seconds where x is playback time, so that a cursor can follow it. A plane, where x and
    y are both lengths, has a `scale`, which holds at any size of picture.
    """

    x_label: str
    y_label: str
    series: tuple[Series, ...]
    log_x: bool = False
    log_y: bool = False
    y_range: tuple[float, float] | None = None
    clock: tuple[float, float] | None = None
    heat: HeatMap | None = None
    scale: Scale | None = None
    x_range: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Chart:
    """`key` names its files; `caption` says how to read it."""

    key: str
    title: str
    caption: str
    panels: tuple[Panel, ...]
    is_invented: bool = False

    def marked(self, is_invented: bool) -> Self:
        """Return the chart, saying in its title and its data if it is of an invented encounter."""
        if not is_invented or self.is_invented:
            return self
        return replace(self, title=f"{self.title} (invented encounter)", is_invented=True)

    def reworded(self, words: Callable[[str], str]) -> Self:
        """Return the chart with its caption and its series' labels put into other words."""
        panels = (
            replace(panel, series=tuple(replace(series, label=words(series.label)) for series in panel.series))
            for panel in self.panels
        )
        return replace(self, caption=words(self.caption), panels=tuple(panels))

    def at_true_scale(self) -> Self:
        """Return the chart with no plane stretched."""
        return replace(self, panels=tuple(replace(panel, scale=panel.scale and Scale()) for panel in self.panels))

    def tinted(self, is_dark: bool) -> Self:
        """Return the chart in the colours for a dark background, or for a light one."""

        def tinted(panel: Panel) -> Panel:
            series = (replace(curve, colour=palette.tint(curve.colour, is_dark)) for curve in panel.series)
            return replace(panel, series=tuple(series))

        return replace(self, panels=tuple(map(tinted, self.panels)))

    @property
    def legend(self) -> list[Series]:
        """The first series of each name."""
        named: dict[str, Series] = {}
        for series in (series for panel in self.panels for series in panel.series):
            named.setdefault(series.label, series)
        return list(named.values())

    def rows(self) -> Iterator[tuple[object, ...]]:
        """A header, then every plotted value, for the chart's CSV."""
        yield "series", "x_quantity", "x", "y_quantity", "y", "y_deviation", "value", *["note"] * self.is_invented
        yield from ((*row, "invented encounter") for row in self._values()) if self.is_invented else self._values()

    def _values(self) -> Iterator[tuple[object, ...]]:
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
