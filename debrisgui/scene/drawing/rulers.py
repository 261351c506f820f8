"""Graduated axes, so that a stretched picture still gives its size in every direction."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkRenderingCore import vtkRenderer

from debrisgui.common.numeric import Array
from debrisgui.domain import units
from debrisgui.scene.drawing.actors import Dots, Lines
from debrisgui.scene.drawing.overlay import FAINT, Label

_COLOUR = "#566170"
_LEAST_TICKS = 2


class Axis(NamedTuple):
    """A unit `direction`, the stretch of it to graduate, and the words for its negative and positive ends."""

    direction: Array
    low_m: float
    high_m: float
    names: tuple[str, str]


def round_down(value: float) -> float:
    """The greatest 1, 2 or 5 times a power of ten that is no more than the value."""
    decade = 10.0 ** math.floor(math.log10(value))
    return max(step * decade for step in (1, 2, 5) if step * decade <= value * (1 + 1e-9))


class Rulers:
    """Axes through the origin with a dot at each round distance. The farthest dot of each is labelled."""

    def __init__(self, renderer: vtkRenderer) -> None:
        self._lines, self._ticks = Lines(renderer, _COLOUR, "axes", 1.0), Dots(renderer, FAINT, "axes", 3.0)
        self.props = [self._lines, self._ticks]
        self._labels: list[Label] = []

    @property
    def labels(self) -> list[Label]:
        return self._labels if self._lines.visible else []

    def set(self, matrix: Array, axes: Sequence[Axis]) -> None:
        """`matrix` takes metres to the scene."""
        lines, ticks, self._labels = [], [], []
        for axis in axes:
            per_metre = matrix @ axis.direction
            step_m = round_down(max(-axis.low_m, axis.high_m) / _LEAST_TICKS)
            marks_m = step_m * np.arange(math.ceil(axis.low_m / step_m), math.floor(axis.high_m / step_m) + 1)
            farthest_m = marks_m[-1] if marks_m[-1] >= -marks_m[0] else marks_m[0]
            lines.append(np.outer([axis.low_m, axis.high_m], per_metre))
            ticks.append(np.outer(marks_m, per_metre))
            words = f"{units.round_length(abs(farthest_m))} {axis.names[int(farthest_m > 0)]}"
            self._labels.append(Label(words, farthest_m * per_metre, FAINT))
        self._lines.set(np.array(lines))
        self._ticks.set(np.vstack(ticks))
