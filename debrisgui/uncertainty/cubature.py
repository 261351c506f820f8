"""Converged moments from a fifth-degree cubature rule.

With n standard variables the rule has the centre, the 2n points at ±√3 on an axis and the 2n(n−1) points at
±√3 on two axes, weighted 1 + (n² − 7n)/18, (4 − n)/18 and 1/36. It is exact up to fourth moments, so it gets the
variance that an orbit's curve adds. Nearly all of that curve lies along each source's widest axis, so those axes
get a finer Gauss-Hermite grid.
"""

import math
from collections import defaultdict
from functools import cache
from itertools import combinations, product

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from debrisgui.common.numeric import Array, dense, kernel, simd_kernel
from debrisgui.uncertainty.covariance import without_negative_variance
from debrisgui.uncertainty.protocol import ErrorModel, Moments

_NODES, _WIDEST_NODES = 3, 7


@cache
def cubature_rule(sources: int) -> tuple[Array, Array]:
    """The points (points × 6·sources) and their weights.

    The rule is a sum of Gauss-Hermite grids: one for each pair of axes, less what those count twice.
    """
    count = 6 * sources
    weights: dict[tuple[float, ...], float] = defaultdict(float)

    def add_grid(axes: tuple[int, ...], nodes: int, times: float) -> None:
        places, shares = hermegauss(nodes)
        for chosen in product(range(nodes), repeat=len(axes)):
            point = np.zeros(count)
            point[list(axes)] = places[list(chosen)]
            weights[tuple(point.round(14) + 0.0)] += times * float(np.prod(shares[list(chosen)] / shares.sum()))

    add_grid((), _NODES, math.comb(count - 1, 2))
    for axis in range(count):
        add_grid((axis,), _NODES, 2 - count)
    for pair in combinations(range(count), 2):
        add_grid(pair, _NODES, 1)
    widest = range(0, count, 6)
    for nodes, sign in ((_WIDEST_NODES, 1), (_NODES, -1)):
        add_grid((), nodes, sign * math.comb(sources - 1, 2))
        for axis in widest:
            add_grid((axis,), nodes, sign * (2 - sources))
        for pair in combinations(widest, 2):
            add_grid(pair, nodes, sign)
    used = {point: weight for point, weight in weights.items() if abs(weight) > 1e-12}
    return np.array(list(used)), np.array(list(used.values()))


@simd_kernel
def _weighted_product(weights: Array, first: Array, i: int, second: Array, j: int) -> float:
    """Σ w aᵢ bⱼ over the points, which are the columns."""
    total = 0.0
    for point in range(len(weights)):
        total += weights[point] * first[i, point] * second[j, point]
    return total


@kernel
def _fit(values: Array, errors: Array, weights: Array) -> tuple[Array, Array, Array]:
    """For each row of values y (points × k) at errors z (variables × points): μ = Σ w y, B Bᵀ and Σ w r rᵀ,
    where B = Σ w (y − μ) zᵀ and r = y − μ − B z.
    """
    rows, points, size = values.shape
    mean, linear, curved = np.empty((rows, size)), np.zeros((rows, size, size)), np.empty((rows, size, size))
    residual, slope, ones = np.empty((size, points)), np.empty((size, len(errors))), np.ones((1, points))
    for row in range(rows):
        for i in range(size):
            for point in range(points):
                residual[i, point] = values[row, point, i]
            mean[row, i] = centre = _weighted_product(weights, residual, i, ones, 0)
            for point in range(points):
                residual[i, point] -= centre
            for variable in range(len(errors)):
                slope[i, variable] = _weighted_product(weights, residual, i, errors, variable)
            for variable in range(len(errors)):
                along = slope[i, variable]
                for point in range(points):
                    residual[i, point] -= along * errors[variable, point]
            for j in range(i + 1):
                for variable in range(len(errors)):
                    linear[row, i, j] += slope[i, variable] * slope[j, variable]
                linear[row, j, i] = linear[row, i, j]
                curved[row, i, j] = curved[row, j, i] = _weighted_product(weights, residual, i, residual, j)
    return mean, linear, curved


class Cubature:
    """The default propagator, and the one by which every other is checked."""

    name = "cubature"
    follows_orbit = True

    def moments(self, model: ErrorModel) -> Moments:
        """P = B Bᵀ + Σ w r rᵀ, where B is the best linear fit to the errors and r what it leaves.

        Some weights are negative. Only the second term can suffer from that, and it is kept semi-definite.
        """
        errors, weights = cubature_rule(model.sources)
        mean, linear, curved = _fit(dense(model.widest_first().propagate(errors)), dense(errors.T), weights)
        return Moments(mean, linear + without_negative_variance(np.nan_to_num(curved)))
