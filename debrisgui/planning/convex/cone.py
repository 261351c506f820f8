"""One second-order cone program: the cheapest thrust in given slots that meets a set of linear cuts."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import clarabel
import numpy as np
from scipy import sparse

from debrisgui.numeric import Array, Indices, Mask, norm
from debrisgui.orbits.burns import Burns
from debrisgui.planning.cost import Cost
from debrisgui.planning.limits import Limits

_SOLVED = (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved)
_SLACK_BUDGET = 1e3  # a budget this many times the need would only spoil the scaling
_FEW_SLOTS = 32  # with more, the program starts on a few and adds those that its duals favour
_MOST_PRICINGS = 30  # rounds of adding slots
_COST_WHEN_SHORT = 1e-5  # only breaks ties between plans that fall equally short


class RiskAllocation(NamedTuple):
    """For several threats: the score that a cut needs at each share of ε that its event might get."""

    event: int
    shares: Array
    scores: Array


@dataclass(frozen=True, eq=False)
class Cuts:
    """Scores `constant + rows(slots) · Δv`, each at least `required`, or at least what its allocation asks.

    `rows` gives (cuts × slots × 3). With ladders, the events' shares sum to at most `budget`.
    """

    rows: Callable[[Burns], Array]
    constant: Array
    required: Array
    allocations: tuple[RiskAllocation, ...] = ()
    budget: float = 1.0


class Solution(NamedTuple):
    """`shortfall` is by how much the scores miss what is required: 0 for a feasible plan."""

    shortfall: float
    cost: float
    burns: Burns

    @property
    def merit(self) -> tuple[float, float]:
        """A key that ranks solutions: the least shortfall first, then the least cost."""
        return round(self.shortfall, 3), self.cost


class _Rows:
    """Sparse rows of A·x + s = b, gathered a block at a time."""

    def __init__(self) -> None:
        self.count = 0
        self._parts: list[tuple[Indices, Indices, Array]] = []
        self._bounds: list[Array] = []

    def add(self, columns: np.ndarray, values: Array | float, bounds: Array | float) -> None:
        """One row for each row of `columns`."""
        rows = np.repeat(self.count + np.arange(len(columns)), columns.shape[1])
        self._parts.append((rows, columns.ravel(), (values + np.zeros(columns.shape)).ravel()))
        self._bounds.append(bounds + np.zeros(len(columns)))
        self.count += len(columns)

    def matrix(self, width: int) -> tuple[sparse.csc_matrix, Array]:
        rows, columns, values = (np.concatenate(part) for part in zip(*self._parts, strict=True))
        order = np.lexsort((rows, columns))
        pointers = np.searchsorted(columns[order], np.arange(width + 1))
        return sparse.csc_matrix((values[order], rows[order], pointers), (self.count, width)), np.concatenate(
            self._bounds
        )


def solve_cone(slots: Burns, cuts: Cuts, limits: Limits, cost: Cost, floors: Array | None = None) -> Solution | None:
    """The cheapest plan, else the one that falls least short; None if the limits contradict each other.

    `floors` gives each slot a direction along which it must burn at least the least burn size.
    """
    gains = cuts.rows(slots) * limits.axes
    chosen = np.ones(len(slots), dtype=bool)
    if cost.kind == "fuel" and len(slots) > _FEW_SLOTS and floors is None:
        chosen = _promising(gains, cuts, limits.caps_m_s(slots))
    # Fuel-optimal plans use few slots. So solve on some, and add those that the dual prices say would help.
    for _ in range(_MOST_PRICINGS):
        solution, prices = _solve_all(slots[chosen], gains[:, chosen], cuts, limits, cost, floors)
        worth = norm(np.tensordot(prices, gains, 1)) * ~chosen
        if solution is None or worth.max() < 1.0005:
            break
        peaks = (worth >= np.roll(worth, 1)) & (worth >= np.roll(worth, -1))
        best = np.argsort(-(worth + peaks * worth.max()) * (worth > 1))[: max(_FEW_SLOTS // 2, chosen.sum() // 2)]
        chosen[best[worth[best] > 1]] = True
    return solution


def _promising(gains: Array, cuts: Cuts, caps_m_s: Array) -> Mask:
    """For each cut alone, the slots that would meet it most cheaply, and a few more."""
    chosen = np.zeros(len(caps_m_s), dtype=bool)
    for strengths, need in zip(norm(gains), cuts.required - cuts.constant, strict=True):
        order = np.argsort(-strengths)
        reach = np.cumsum(strengths[order] * np.minimum(caps_m_s[order], 1e6))
        chosen[order[: int(1.1 * np.searchsorted(reach, need)) + 3]] = True
    return chosen


def _solve_all(
    slots: Burns, gains: Array, cuts: Cuts, limits: Limits, cost: Cost, floors: Array | None
) -> tuple[Solution | None, Array]:
    """The solution, and what a unit of each cut's score is worth in m/s."""
    axes = np.flatnonzero(limits.axes)
    gains, caps = gains[:, :, axes], limits.caps_m_s(slots)
    # Δv is scaled to be of order one, whether it is millimetres or hundreds of metres a second.
    needs = np.maximum(cuts.required - cuts.constant, 0.0) / np.maximum(norm(gains).max(axis=1), 1e-12)
    scale = float(np.clip(max(min(needs.max(), caps.sum()), limits.min_burn_m_s * (floors is not None)), 1e-5, 1e3))

    # The variables: each slot's size and Δv, the shortfall, and with allocations each cut's score and event's share.
    block = np.arange(len(slots) * (1 + len(axes))).reshape(len(slots), -1)
    size, dv, short = block[:, :1], block[:, 1:], block.size
    score = short + 1 + np.arange(len(cuts.allocations))[:, None]
    events = sorted({allocation.event for allocation in cuts.allocations})
    share = short + 1 + len(score) + np.arange(len(events))
    width = short + 1 + len(score) + len(share)

    rows = _Rows()
    slopes = -scale * gains.reshape(len(gains), -1)
    everywhere = np.tile(np.append(dv.ravel(), short), (len(gains), 1))
    slopes = np.column_stack([slopes, -np.ones(len(gains))])
    if cuts.allocations:
        rows.add(np.hstack([everywhere, score]), np.column_stack([slopes, np.ones(len(gains))]), cuts.constant)
        for column, (event, shares, scores) in zip(score[:, 0], cuts.allocations, strict=True):
            # Chords of a convex curve lie above it, so they never ask too little.
            chords, own = np.diff(scores) / np.diff(shares), share[events.index(event)]
            # The solver's tolerance is relative to the largest row, so a steep chord would excuse any other.
            steepness = np.maximum(np.abs(chords), 1.0)
            rows.add(
                np.tile([column, own], (len(chords), 1)),
                np.column_stack([-np.ones(len(chords)), chords]) / steepness[:, None],
                (chords * shares[:-1] - scores[:-1]) / steepness,
            )
            rows.add(np.array([[own], [own]]), np.array([[-1.0], [1.0]]), np.array([-shares[0], shares[-1]]))
        rows.add(share[None], 1.0, cuts.budget)
    else:
        rows.add(everywhere, slopes, cuts.constant - cuts.required)
    budget_row = None
    capped = np.isfinite(caps)
    if limits.per_axis:
        for sign in (1.0, -1.0):
            rows.add(dv[capped].reshape(-1, 1), sign, np.repeat(caps[capped], len(axes)) / scale)
    else:
        rows.add(size[capped], 1.0, caps[capped] / scale)
    if limits.max_total_m_s < _SLACK_BUDGET * scale:
        budget_row = rows.count
        rows.add(size.T, 1.0, max(limits.max_total_m_s - 2e-6 * len(slots), 0.0) / scale)
    if floors is not None:
        rows.add(dv, -floors[:, axes], -(limits.min_burn_m_s + 3e-6) / scale)
    rows.add(np.array([[short], [short]]), np.array([[-1.0], [1.0]]), 0.0)
    cones = [clarabel.NonnegativeConeT(rows.count), *[clarabel.SecondOrderConeT(block.shape[1])] * len(slots)]
    short_row = rows.count - 1
    rows.add(block.reshape(-1, 1), -1.0, 0.0)
    matrix, bounds = rows.matrix(width)

    linear, squares = np.zeros(width), np.zeros(width)
    linear[size] = 1.0 if cost.kind == "fuel" else 1e-7
    if cost.kind == "energy":
        weights = cost.energy_weights(slots)[:, axes]
        squares[dv] = 2 * len(slots) * weights / weights.min()
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    for weight in (1.0, _COST_WHEN_SHORT):
        quadratic = sparse.csc_matrix((weight * squares, np.arange(width), np.arange(width + 1)), (width, width))
        objective = weight * linear
        objective[short] = weight < 1
        answer = clarabel.DefaultSolver(quadratic, objective, matrix, bounds, cones, settings).solve()
        if answer.status in _SOLVED:
            values, chosen = np.array(answer.x), np.zeros((len(slots), 3))
            chosen[:, axes] = scale * values[dv]
            burns = slots.with_dv(chosen)
            shortfall = float(values[short]) if weight < 1 and values[short] > 1e-6 else 0.0
            duals = np.array(answer.z)
            prices = scale * duals[: len(gains)] / (weight + (0.0 if budget_row is None else duals[budget_row]))
            return Solution(shortfall, float(cost.of(burns)), burns), prices
        bounds[short_row] = 1e3 * (1 + np.abs(cuts.required - cuts.constant).max())
    return None, np.zeros(len(gains))
