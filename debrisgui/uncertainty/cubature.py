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

from debrisgui.numeric import Array, transposed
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


class Cubature:
    """The default propagator, and the judge of every other."""

    name = "cubature"
    follows_orbit = True

    def moments(self, model: ErrorModel) -> Moments:
        """P = B Bᵀ + Σ w r rᵀ, where B is the best linear fit to the errors and r what it leaves.

        Some weights are negative. Only the second term can suffer from that, and it is kept semi-definite.
        """
        errors, weights = cubature_rule(model.sources)
        values = model.widest_first().propagate(errors)
        mean = weights @ values
        slope = (errors.T * weights) @ values
        residual = values - mean[:, None]
        residual -= errors @ slope
        curved = np.nan_to_num(transposed(residual) @ (weights[:, None] * residual))
        return Moments(mean, transposed(slope) @ slope + without_negative_variance(curved))
