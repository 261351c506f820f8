"""Graduated axes, so that a stretched picture still gives its size in every direction."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from debrisgui.common import palette
from debrisgui.common.numeric import Array
from debrisgui.domain import units
from debrisgui.scene.drawing.canvas import Canvas

_LEAST_TICKS = 2


class Axis(NamedTuple):
    """A unit `direction`, the stretch of it to graduate, and the words for its negative and positive ends."""

    direction: Array
    low_m: float
    high_m: float
    names: tuple[str, str]


def round_down(value: float) -> float:
    """Return the greatest 1, 2 or 5 times a power of ten that is no more than the value."""
    decade = 10.0 ** math.floor(math.log10(value))
    return max(step * decade for step in (1, 2, 5) if step * decade <= value * (1 + 1e-9))


def round_factors(needed: Array) -> Array:
    """Return stretches of at least 1, in figures that can be read out."""
    return np.array([float(f"{value:.2g}") if value > 10 else max(round(value), 1) for value in needed])


def draw_rulers(canvas: Canvas, origin: Array, matrix: Array, axes: Sequence[Axis]) -> None:
    """Draw axes with a dot at each round distance, and label the farthest. `matrix` takes metres to the scene."""
    for number, axis in enumerate(axes):
        per_metre = matrix @ axis.direction
        step_m = round_down(max(-axis.low_m, axis.high_m) / _LEAST_TICKS)
        marks_m = step_m * np.arange(math.ceil(axis.low_m / step_m), math.floor(axis.high_m / step_m) + 1)
        farthest_m = marks_m[-1] if marks_m[-1] >= -marks_m[0] else marks_m[0]
        canvas.line(origin + np.outer([axis.low_m, axis.high_m], per_metre), palette.FAINT, 1.0, 0.45)
        canvas.dots(origin + np.outer(marks_m, per_metre), palette.FAINT, 3.5)
        words = f"{units.round_length(abs(farthest_m))} {axis.names[int(farthest_m > 0)]}"
        canvas.label(f"ruler {number}", words, origin + farthest_m * per_metre, palette.FAINT, 3.0)
