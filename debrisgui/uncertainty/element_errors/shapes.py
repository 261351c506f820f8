"""The shape of real errors: a histogram of their sizes in deviations, from which new ones can be drawn."""

import json
from functools import cache

import numpy as np

from debrisgui.common.numeric import Array
from debrisgui.uncertainty.element_errors.model import SHIPPED_FILE

Cells = list[list[int]]
"""Rows of three exponents and a count: so many errors were between 2ᵏ and 2ᵏ⁺¹ deviations on each axis."""
_LEAST_EXPONENT, _MOST_EXPONENT = -4, 10  # the lowest cell reaches down to zero


def cells_of(errors_sigma: Array) -> Cells:
    """Of normalised errors (3 × n). Their signs are dropped."""
    sizes = np.clip(np.abs(errors_sigma), 2.0**_LEAST_EXPONENT, 2.0**_MOST_EXPONENT)
    shape = (_MOST_EXPONENT - _LEAST_EXPONENT + 1,) * 3
    counts = np.bincount(np.ravel_multi_index(tuple(np.log2(sizes / 2.0**_LEAST_EXPONENT).astype(int)), shape))
    used = np.flatnonzero(counts)
    cells: Cells = np.column_stack(
        [np.transpose(np.unravel_index(used, shape)) + _LEAST_EXPONENT, counts[used]]
    ).tolist()
    return cells


def draw(cells: Cells, rng: np.random.Generator, count: int) -> Array:
    """Normalised errors (count × 3), each from anywhere in a cell and of either sign."""
    table = np.array(cells)
    exponents = table[rng.choice(len(table), count, p=table[:, 3] / table[:, 3].sum()), :3]
    within = rng.random((count, 3))
    sizes = 2.0**exponents * np.where(exponents == _LEAST_EXPONENT, 2 * within, 2**within)
    return np.asarray(sizes * rng.choice([-1, 1], (count, 3)))


@cache
def shipped_cells() -> dict[str, Cells]:
    """For each class, measured against the shipped model. The key of one with its history ends in `+history`."""
    cells: dict[str, Cells] = json.loads(SHIPPED_FILE.read_text(encoding="utf-8"))["residuals"]
    return cells
