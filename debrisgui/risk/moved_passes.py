"""The Pc of many fast passes, for many sizes of a burn at once: quick enough to search and to map."""

import math
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, Mask, kernel

_FAR2 = 80.0  # a squared Mahalanobis distance beyond which no Pc counts
# A pass just outside the volume may really be inside: by this share of how far it was moved, up to a limit.
_EDGE_SHARE, _EDGE_M = 0.01, 150.0


class Passes(NamedTuple):
    """Passes on their encounter planes: misses (n × 2), and covariances as xx, xy and yy (n × 3).

    `to_rtn` (n × 3 × 2) takes a miss to the satellite's RTN axes. A pass that is `always_listed` has a message.
    """

    misses_m: Array
    covariances_m2: Array
    radii_m: Array
    to_rtn: Array
    always_listed: Mask


class Shifts(NamedTuple):
    """What burns of size s add to each pass: `fixed_m` + s `slopes_m` to its miss, and to its covariance
    `fixed_m2` + s² `slopes_m2`.
    """

    fixed_m: Array
    slopes_m: Array
    fixed_m2: Array
    slopes_m2: Array


@kernel
def _pc(x: float, y: float, xx: float, xy: float, yy: float, radius_m: float) -> float:
    """R² exp(−m²/2)/(2√det Σ), where Σ includes the disc's own spread of R²/4 on each axis."""
    xx, yy = xx + radius_m**2 / 4, yy + radius_m**2 / 4
    determinant = xx * yy - xy * xy
    m2 = (yy * x * x - 2 * xy * x * y + xx * y * y) / determinant
    return min(radius_m**2 * math.exp(-m2 / 2) / (2 * math.sqrt(determinant)), 1.0) if m2 < _FAR2 else 0.0


@kernel
def _is_listed(passes: Passes, row: int, x: float, y: float, volume_m: Array, edge_m: float) -> bool:
    """Whether a miss is within `edge_m` of the volume, which is a radius and then three half-widths."""
    if passes.always_listed[row]:
        return True
    for axis in range(3):
        if abs(passes.to_rtn[row, axis, 0] * x + passes.to_rtn[row, axis, 1] * y) > volume_m[1 + axis] + edge_m:
            return False
    return bool(x * x + y * y <= (volume_m[0] + edge_m) ** 2)


@kernel
def _moved_pc(passes: Passes, shifts: Shifts, row: int, size: float) -> tuple[float, float, float]:
    """One pass's Pc and its miss, with the burns at a size."""
    x = passes.misses_m[row, 0] + shifts.fixed_m[row, 0] + size * shifts.slopes_m[row, 0]
    y = passes.misses_m[row, 1] + shifts.fixed_m[row, 1] + size * shifts.slopes_m[row, 1]
    xx = passes.covariances_m2[row, 0] + shifts.fixed_m2[row, 0] + size * size * shifts.slopes_m2[row, 0]
    xy = passes.covariances_m2[row, 1] + shifts.fixed_m2[row, 1] + size * size * shifts.slopes_m2[row, 1]
    yy = passes.covariances_m2[row, 2] + shifts.fixed_m2[row, 2] + size * size * shifts.slopes_m2[row, 2]
    return _pc(x, y, xx, xy, yy, passes.radii_m[row]), x, y


@kernel
def _is_out_of_reach(passes: Passes, shifts: Shifts, row: int, low: float, high: float) -> bool:
    """Whether no size from `low` to `high` can give a pass a Pc, as seen along either axis of its plane."""
    for axis in range(2):
        fixed_m, slope_m = passes.misses_m[row, axis] + shifts.fixed_m[row, axis], shifts.slopes_m[row, axis]
        first_m, last_m = fixed_m + low * slope_m, fixed_m + high * slope_m
        variance_m2 = passes.covariances_m2[row, 2 * axis] + shifts.fixed_m2[row, 2 * axis] + passes.radii_m[row] ** 2
        variance_m2 += max(low * low, high * high) * shifts.slopes_m2[row, 2 * axis]
        if first_m * last_m > 0 and min(first_m**2, last_m**2) > _FAR2 * variance_m2:
            return True
    return False


@kernel
def each_pass(passes: Passes, shifts: Shifts, size: float, volume_m: Array) -> tuple[Array, Mask]:
    """Each pass's Pc at one size, and whether the volume then holds it."""
    pcs, listed = np.empty(len(passes.radii_m)), np.empty(len(passes.radii_m), np.bool_)
    for row in range(len(pcs)):
        pcs[row], x, y = _moved_pc(passes, shifts, row, size)
        listed[row] = _is_listed(passes, row, x, y, volume_m, 0.0)
    return pcs, listed


@kernel
def over_sizes(passes: Passes, shifts: Shifts, sizes: Array, volume_m: Array, unharmed: Array) -> Array:
    """For each size: the listed passes' summed Pc; and the highest Pc above its `unharmed` one, listed and not.

    `unharmed` (n × 2) is what a pass may have if it is listed, and if it is not.
    """
    figures, low, high = np.zeros((3, len(sizes))), sizes.min(), sizes.max()
    for row in range(len(passes.radii_m)):
        if _is_out_of_reach(passes, shifts, row, low, high):
            continue
        for column in range(len(sizes)):
            pc, x, y = _moved_pc(passes, shifts, row, sizes[column])
            if pc > 0:
                moved_m = math.hypot(x - passes.misses_m[row, 0], y - passes.misses_m[row, 1])
                listed = _is_listed(passes, row, x, y, volume_m, min(_EDGE_SHARE * moved_m, _EDGE_M))
                figures[0, column] += pc if listed else 0.0
                kind = 0 if listed else 1
                if pc > unharmed[row, kind]:
                    figures[1 + kind, column] = max(figures[1 + kind, column], pc)
    return figures
