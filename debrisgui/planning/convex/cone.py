"""One second-order cone program: the cheapest thrust in given slots that meets a set of linear cuts."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import clarabel
import numpy as np
from scipy import sparse

from debrisgui.common.numeric import Array, Indices, Mask, norm
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.planning.convex.allocation import LEAST_SHARE, RiskAllocation
from debrisgui.planning.convex.room import LimitHeadroom
from debrisgui.planning.cost import Cost
from debrisgui.planning.limits import Limits

_SOLVED = (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved)
_SLACK_BUDGET = 1e3  # a budget this many times the need would only spoil the scaling
_DUST = 1e-4  # of the largest burn: what an interior-point method leaves in unused slots
_FEW_SLOTS = 32  # with more, the program starts on a few and adds those that its duals favour
_NEEDIEST = 4  # of the cuts that share ε, so many choose the first slots
_IDLE_WORTH = 0.7  # of its cost: a slot that is worth less is far from being used
_MOST_PRICINGS = 30  # rounds of adding slots and edges
_MOST_STALLS = 3  # rounds that fall as short as the one before, after which the limits on the orbit are given up
_COST_WHEN_SHORT = 1e-5  # only breaks ties between plans that fall equally short
_TRESPASS_WEIGHT = 1e3  # a plan falls short of the cuts before it crosses a limit on the orbit
_BINDS = 1e-4  # the least price of an edge that binds, as a share of the highest


@dataclass(frozen=True, eq=False)
class Cuts:
    """Scores `constant + rows(slots) · Δv`, each at least `required`, or at least what `allocation` asks.

    `rows` gives (cuts × slots × 3). The burns must also keep within any `room`.
    """

    rows: Callable[[Burns], Array]
    constant: Array
    required: Array
    allocation: RiskAllocation | None = None
    room: LimitHeadroom | None = None


class Solution(NamedTuple):
    """`shortfall` is by how much the scores miss what is required: 0 for a feasible plan.

    `primer` gives what a m/s on each axis of any slots would be worth, by the program's dual prices.
    """

    shortfall: float
    cost: float
    burns: Burns
    primer: Callable[[Burns], Array] | None = None

    @property
    def merit(self) -> tuple[float, float]:
        """A key that ranks solutions: the least shortfall first, then the least cost."""
        return round(self.shortfall, 3), self.cost


class _Edges(NamedTuple):
    """Rows `gains · Δv ≤ left_m_s`, from the limits on the orbit."""

    gains: Array
    left_m_s: Array


class _Answer(NamedTuple):
    """A solution, and what a unit of each cut's score and of each edge's room is worth in m/s."""

    solution: Solution
    cut_prices: Array
    edge_prices: Array
    trespasses: bool

    def priced(self, cut_gains: Array, edge_gains: Array) -> Array:
        """What a m/s on each axis of each slot is worth."""
        return np.tensordot(self.cut_prices, cut_gains, 1) - np.tensordot(self.edge_prices, edge_gains, 1)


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


def solve_cone(
    slots: Burns,
    cuts: Cuts,
    limits: Limits,
    cost: Cost,
    floors: Array | None = None,
    *,
    near: Burns = NO_BURNS,
    ceiling: float = np.inf,
) -> Solution | None:
    """The cheapest plan, else the one that falls least short; None if the limits contradict each other.

    `floors` gives each slot a direction along which it must burn at least the least burn size. The slots of a like
    plan, `near`, are tried first. The search for fuel is given up, with None, once it must cost more than `ceiling`.
    """
    gains = cuts.rows(slots) * limits.axes
    chosen = np.ones(len(slots), dtype=bool)
    ceiling = ceiling if cost.kind == "fuel" else np.inf
    if ceiling < np.inf and _least_m_s(limits.usable(gains), cuts).max() > ceiling:
        return None
    if cost.kind == "fuel" and len(slots) > _FEW_SLOTS and floors is None:
        chosen = _promising(limits.usable(gains), cuts, limits.caps_m_s(slots)) | np.isin(slots.start_s, near.start_s)
    room, held = cuts.room, cuts.room.binding if cuts.room else np.zeros(0, np.intp)
    stalls, shortfall = 0, np.inf
    # Fuel-optimal plans use few slots. So solve on some, and add those that the dual prices say would help.
    for _ in range(_MOST_PRICINGS):
        edges = _Edges(np.zeros((0, len(slots), 3)), np.zeros(0))
        if room:
            edges = _Edges(room.gains(held, slots) * limits.axes, room.left_m_s[held])
        some_edges = edges._replace(gains=edges.gains[:, chosen])
        answer = _solve_all(slots[chosen], gains[:, chosen], cuts, some_edges, limits, cost, floors, ceiling)
        if answer is None:
            return None
        primer = partial(_primer, cuts, held, answer)
        worth = norm(limits.usable(answer.priced(gains, edges.gains)))
        idle = chosen & (worth < _IDLE_WORTH)
        worth[chosen], count = 0.0, len(held)
        if room:
            room.binding = held[answer.edge_prices > _BINDS * answer.edge_prices.max(initial=0.0)]
            held = held if answer.trespasses else np.union1d(held, room.crossed(answer.solution.burns))
            stalls += answer.solution.shortfall > 0.9 * shortfall
            shortfall = answer.solution.shortfall or np.inf
        # Scaled down until no slot is worth more than it costs, the prices bound the cost from below.
        if ceiling < np.inf and answer.solution.cost / ceiling + answer.solution.shortfall > max(worth.max(), 1.0):
            return None
        if (worth.max() < 1.0005 and len(held) == count) or stalls == _MOST_STALLS:
            break
        peaks = (worth >= np.roll(worth, 1)) & (worth >= np.roll(worth, -1))
        best = np.argsort(-(worth + peaks * worth.max()) * (worth > 1))[: max(_FEW_SLOTS // 2, chosen.sum() // 2)]
        chosen[best[worth[best] > 1]] = True
        # Each edge is a dense row, so idle slots are dear.
        if room and chosen.sum() > 2 * _FEW_SLOTS and (chosen & ~idle).any():
            chosen &= ~idle
    if answer and answer.solution.shortfall and ceiling < np.inf:  # to fall short was cheaper, which proves nothing
        return solve_cone(slots, cuts, limits, cost, floors, near=used(answer.solution.burns))
    return answer.solution._replace(primer=primer) if answer else None


def _primer(cuts: Cuts, held: Indices, answer: _Answer, slots: Burns) -> Array:
    return answer.priced(cuts.rows(slots), cuts.room.gains(held, slots) if cuts.room else np.zeros((0, len(slots), 3)))


def _least_m_s(gains: Array, cuts: Cuts) -> Array:
    """The Δv that each cut needs by itself, in its best slot and with all of ε."""
    return np.asarray(np.maximum(cuts.required - cuts.constant, 0.0) / np.maximum(norm(gains).max(axis=1), 1e-12))


def used(burns: Burns) -> Burns:
    """The burns that are more than the cone solver's rounding."""
    return burns[burns.sizes_m_s > max(_DUST * burns.sizes_m_s.max(initial=0.0), 1e-7)]


def _promising(gains: Array, cuts: Cuts, caps_m_s: Array) -> Mask:
    """For each cut alone, the slots that would meet it most cheaply, and a few more."""
    chosen = np.arange(len(caps_m_s)) < (0 if len(gains) else _FEW_SLOTS)
    rows = np.argsort(-_least_m_s(gains, cuts))[: _NEEDIEST if cuts.allocation else None]
    for strengths, need in zip(norm(gains[rows]), (cuts.required - cuts.constant)[rows], strict=True):
        order = np.argsort(-strengths)
        reach = np.cumsum(strengths[order] * np.minimum(caps_m_s[order], 1e6))
        chosen[order[: int(1.1 * np.searchsorted(reach, need)) + 3]] = True
    return chosen


def _solve_all(
    slots: Burns,
    gains: Array,
    cuts: Cuts,
    edges: _Edges,
    limits: Limits,
    cost: Cost,
    floors: Array | None,
    ceiling: float,
) -> _Answer | None:
    """On every one of the slots. With a finite `ceiling`, each unit of shortfall is allowed, at that cost."""
    axes = np.flatnonzero(limits.axes)
    gains, caps = gains[:, :, axes], limits.caps_m_s(slots)
    # Δv is scaled to be of order one, whether it is millimetres or hundreds of metres a second.
    need_m_s = max(_least_m_s(gains, cuts).max(initial=0.0), -edges.left_m_s.min(initial=0.0))
    scale = float(np.clip(max(min(need_m_s, caps.sum()), limits.least_m_s * (floors is not None)), 1e-5, 1e3))

    # The variables: each slot's size and Δv, the shortfall, the trespass beyond the edges, and with an allocation
    # each cut's score and each event's share.
    block = np.arange(len(slots) * (1 + len(axes))).reshape(len(slots), -1)
    size, dv, short, trespass = block[:, :1], block[:, 1:], block.size, block.size + 1
    allocation = cuts.allocation
    score = trespass + 1 + np.arange(len(gains) if allocation else 0)[:, None]
    share = trespass + 1 + len(score) + np.arange(len(allocation.most) if allocation else 0)
    width = trespass + 1 + len(score) + len(share)

    rows = _Rows()
    slopes = -scale * gains.reshape(len(gains), dv.size)
    everywhere = np.tile(np.append(dv.ravel(), short), (len(gains), 1))
    slopes = np.column_stack([slopes, -np.ones(len(gains))])
    if allocation:
        rows.add(np.hstack([everywhere, score]), np.column_stack([slopes, np.ones(len(gains))]), cuts.constant)
        # The solver's tolerance is relative to the largest row, so a steep chord would excuse any other.
        steepness = np.maximum(np.abs(allocation.slope), 1.0)
        rows.add(
            np.column_stack([score[allocation.cut], share[allocation.event[allocation.cut]]]),
            np.column_stack([-1 / steepness, allocation.slope / steepness]),
            -allocation.intercept / steepness,
        )
        rows.add(share[:, None], -1.0, -LEAST_SHARE)
        rows.add(share[:, None], 1.0, allocation.most)
        rows.add(share[None], 1.0, allocation.budget)
    else:
        rows.add(everywhere, slopes, cuts.constant - cuts.required)
    edge_rows = rows.count + np.arange(len(edges.gains))
    rows.add(
        np.tile(np.append(dv.ravel(), trespass), (len(edge_rows), 1)),
        np.column_stack([edges.gains[:, :, axes].reshape(len(edge_rows), dv.size), -np.ones(len(edge_rows))]),
        edges.left_m_s / scale,
    )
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
        rows.add(dv, -floors[:, axes], -(limits.least_m_s + 3e-6) / scale)
    if limits.direction:
        rows.add(dv, -float(limits.direction), 0.0)
    rows.add(np.array([[short], [trespass], [short], [trespass]]), np.array([[-1.0], [-1.0], [1.0], [1.0]]), 0.0)
    cones = [clarabel.NonnegativeConeT(rows.count), *[clarabel.SecondOrderConeT(block.shape[1])] * len(slots)]
    short_row, trespass_row = rows.count - 2, rows.count - 1
    rows.add(block.reshape(-1, 1), -1.0, 0.0)
    matrix, bounds = rows.matrix(width)

    linear, squares = np.zeros(width), np.zeros(width)
    linear[size] = 1.0 if cost.kind == "fuel" else 1e-7
    if cost.kind == "energy":
        weights = cost.energy_weights(slots)[:, axes]
        squares[dv] = 2 * len(slots) * weights / weights.min()
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.direct_solve_method = "qdldl"  # its threaded choice for a large program is ten times slower on ours
    tries = [(scale / ceiling, True)] if ceiling < np.inf else [(1.0, False), (_COST_WHEN_SHORT, True)]
    for weight, may_fall_short in tries:
        quadratic = sparse.csc_matrix((weight * squares, np.arange(width), np.arange(width + 1)), (width, width))
        objective = weight * linear
        if may_fall_short:
            bounds[short_row] = np.inf  # the solver drops such a row
            bounds[trespass_row] = -2 * edges.left_m_s.min(initial=0.0) / scale
            objective[short], objective[trespass] = 1.0, _TRESPASS_WEIGHT * (len(edge_rows) > 0)
        answer = clarabel.DefaultSolver(quadratic, objective, matrix, bounds, cones, settings).solve()
        if answer.status in _SOLVED:
            values, chosen = np.array(answer.x), np.zeros((len(slots), 3))
            chosen[:, axes] = scale * values[dv]
            burns = slots.with_dv(limits.usable(chosen))
            short_by, trespass_by = (
                slack if may_fall_short and slack > 1e-6 else 0.0 for slack in values[[short, trespass]]
            )
            solution = Solution(float(short_by + _TRESPASS_WEIGHT * trespass_by), float(cost.of(burns)), burns)
            duals = np.array(answer.z)
            duals /= weight + (0.0 if budget_row is None else duals[budget_row])
            return _Answer(solution, scale * duals[: len(gains)], duals[edge_rows], trespass_by > 0)
    return None
