"""Avoidance by differential drag: a satellite with no thruster turns more or less area to the airflow.

The search ranks a grid of plans on a linear model, and then sets the lengths of the best on the nonlinear dynamics.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from debrisgui.common.numeric import Array, Indices, Mask, norm
from debrisgui.conjunction.plane import instant_form, plane_form
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.planning.constraint_points import ConstraintPoints, summed_risk
from debrisgui.planning.drag_vehicle import DragVehicle
from debrisgui.planning.problem import Problem, Solving
from debrisgui.risk.clearance import signed_clearance

_AIM = 0.98  # of the limit, which leaves room for precise forces to differ a little
_SHORTEST_S = 60.0
_STARTS, _LENGTHS, _LENGTHS_OF_A_PAIR = 12, 60, 14
_MOST_INSTANTS = 24  # of a slow pass that the linear model watches
_MOST_POLISHED = 4
_GROWTH = 1.15
_TRIED = (0.3, 0.6, 1.0)  # shares of the allowed time
_WORTH_TRYING = 1.4  # a plan that the linear model finds this much longer than a safe one cannot beat it
_WORTHWHILE = 0.95  # a plan that fails anyway must cut the risk to this share


class Turn(NamedTuple):
    """A stretch in one attitude, measured in the seconds that the windows allow. A gap between windows cuts it.

    `change_m2_kg` is the change of Cd·A/m from the usual attitude's.
    """

    change_m2_kg: float
    begin_s: float
    end_s: float


class _Airflow:
    """The drag along the satellite's orbit through the allowed windows, as tables over the allowed time."""

    def __init__(self, vehicle: DragVehicle, windows_s: Array) -> None:
        self.windows_s, self.opens_s = windows_s, np.append(0.0, np.cumsum(np.diff(windows_s)))
        self.slots = sum((vehicle.unit_drag(*window_s) for window_s in windows_s.tolist()), NO_BURNS)
        self.edges_s = np.append(0.0, np.cumsum(self.slots.duration_s))
        self._along_m_s = np.append(0.0, np.cumsum(self.slots.dv_rtn_m_s[:, 1]))

    @property
    def allowed_s(self) -> float:
        """The total length of the windows."""
        return float(self.opens_s[-1])

    def allowed_by(self, time_s: float) -> float:
        """How much of the allowed time has gone by at a time of the run."""
        return float(np.clip(time_s - self.windows_s[:, 0], 0.0, np.diff(self.opens_s)).sum())

    def time_to_give(self, along_m_s: float) -> float:
        """How long a Cd·A/m of 1 m²/kg takes to give a (negative) along-track Δv. It is infinite if it never does."""
        return float(np.interp(-along_m_s, -self._along_m_s, self.edges_s, right=np.inf))

    def span_counts(self, begins_s: Array, ends_s: Array) -> Array:
        """How many spans the windows cut each turn into."""
        counts = np.searchsorted(self.opens_s, ends_s - 1.0) - np.searchsorted(self.opens_s, begins_s, "right") + 1
        return np.asarray(np.where(ends_s > begins_s, counts, 0))

    def spans(self, turns: list[Turn]) -> Burns:
        """The turns as the propagator takes them: one span in each window that each turn reaches."""
        found = NO_BURNS
        for turn in turns:
            ends_s = np.clip([[turn.begin_s], [turn.end_s]], self.opens_s[:-1], self.opens_s[1:])
            is_used = ends_s[1] - ends_s[0] >= 1.0
            starts_s = (self.windows_s[:, 0] + ends_s[0] - self.opens_s[:-1])[is_used]
            ends_s = ends_s[:, is_used]
            along_m_s = turn.change_m2_kg * np.diff(np.interp(ends_s, self.edges_s, self._along_m_s), axis=0)[0]
            found += Burns(starts_s, ends_s[1] - ends_s[0], along_m_s[:, None] * [0.0, 1.0, 0.0])
        return found.as_printed()


def _watched(points: ConstraintPoints) -> ConstraintPoints:
    """The tightest instants of a slow pass, and a few of the rest."""
    if len(points.times_s) <= _MOST_INSTANTS:
        return points
    tightest = np.argsort(signed_clearance(points.form)[0])[:4]
    return points.only(np.union1d(tightest, np.linspace(0, len(points.times_s) - 1, _MOST_INSTANTS).astype(int)))


def _linear_risks(problem: Problem, air: _Airflow, plans: Array) -> Array:
    """The summed risk of many plans (plans × turns × 3), to first order and with the error of the density."""
    vehicle, points = problem.evaluator.vehicle, list(map(_watched, problem.constraint_points(NO_BURNS)))
    times_s = np.concatenate([own.times_s for own in points])
    effects = vehicle.sensitivity(problem.flown, times_s).of(air.slots, slice(0, 3))
    by_slot_m = np.einsum("tsij,sj->tis", effects, air.slots.dv_rtn_m_s).reshape(-1, len(air.slots))
    tables_m = np.cumsum(np.pad(by_slot_m, ((0, 0), (1, 0))), axis=1)
    by_turn_m = np.array([np.diff(np.interp(plans[..., 1:], air.edges_s, table_m))[..., 0] for table_m in tables_m])
    shifts_m = (by_turn_m * plans[..., 0]).sum(axis=-1).T.reshape(len(plans), -1, 3)
    risks, first = [], 0
    for own in points:
        shift_m = shifts_m[:, first : (first := first + len(own.times_s))]
        spread_m2 = own.covariance_m2 + vehicle.magnitude_error**2 * shift_m[..., None] * shift_m[..., None, :]
        relative = own.satellite - own.debris
        miss_m, spread_m2 = (relative[:, :3] + shift_m).reshape(-1, 3), spread_m2.reshape(-1, 3, 3)
        if own.planar:
            form = plane_form(miss_m, np.tile(relative[:, 3:], (len(plans), 1)), spread_m2, own.radius_m)
        else:
            form = instant_form(miss_m, spread_m2, own.radius_m)
        risks.append(problem.model.risk(form).reshape(len(plans), -1).max(axis=1))
    return summed_risk(np.column_stack(risks), [own.event for own in points])


def _grid(problem: Problem, air: _Airflow, changes_m2_kg: list[float]) -> Array:
    """The plans to rank (plans × 2 turns × 3): one turn, and for several events also a second after it."""
    total_s = air.allowed_s
    shares = np.union1d(np.geomspace(1e-3, 1, _LENGTHS // 2), np.linspace(0, 1, _LENGTHS // 2 + 1)[1:])
    passes_s = [air.allowed_by(threat.tca_s) for threat in problem.threats]
    # Where on the orbit a short turn falls sets how dense the air is, and which way the satellite moves radially.
    in_first_orbit_s = np.linspace(0, min(problem.threats[0].period_s, total_s), _STARTS, endpoint=False)
    starts_s = np.unique(
        [*in_first_orbit_s, *np.linspace(0, total_s, _STARTS, endpoint=False), *air.opens_s[:-1][:_STARTS], *passes_s]
    )
    plans = [
        [(change, begin_s, begin_s + share * (total_s - begin_s)), (0.0, total_s, total_s)]
        for change in changes_m2_kg
        for begin_s in starts_s[starts_s < total_s]
        for share in shares
    ]
    if len({threat.event for threat in problem.threats}) > 1:
        shares = np.linspace(0, 1, _LENGTHS_OF_A_PAIR + 1)[1:] ** 1.5
        plans += [
            [(first, 0.0, end_s), (second, begin_s, begin_s + share * (total_s - begin_s))]
            for first in changes_m2_kg
            for second in changes_m2_kg
            for end_s in total_s * shares[:-1]
            for begin_s in np.linspace(end_s, total_s, 4, endpoint=False)[int(first == second) :]
            for share in shares
        ]
    grid = np.array(plans)
    grid[..., 1:] = np.minimum(grid[..., 1:].round(), total_s)
    most = problem.limits.max_burns
    return grid if most is None else grid[air.span_counts(grid[..., 1], grid[..., 2]).sum(axis=1) <= most]


def _stretched(air: _Airflow, plan: Array, factor: float) -> Burns:
    """The spans of a plan whose turns each last `factor` times as long, in whole minutes, as far as there is room."""
    lengths_s = _SHORTEST_S * np.ceil(factor * (plan[:, 2] - plan[:, 1]) / _SHORTEST_S)
    ends_s = np.minimum(plan[:, 1] + lengths_s, [plan[1, 1], air.allowed_s])
    return air.spans([Turn(change, begin_s, end_s) for (change, begin_s, _), end_s in zip(plan, ends_s, strict=True)])


def _is_allowed(problem: Problem, spans: Burns) -> bool:
    most = problem.limits.max_burns
    return (most is None or len(spans) <= most) and not problem.breach(spans)


def _polished(problem: Problem, air: _Airflow, plan: Array) -> Burns | None:
    """Stretch or shrink a plan until it just meets the limit on the nonlinear dynamics. None means that it cannot."""
    safe: list[Burns] = []
    excesses: dict[bytes, float] = {}

    def excess(factor: float) -> float:
        spans = _stretched(air, plan, factor)
        if spans.key not in excesses:
            excesses[spans.key] = math.log(np.clip(problem.risk(spans), 1e-300, 1e3) / (_AIM * problem.limit))
            safe.extend([spans] * (excesses[spans.key] <= 0))
        return excesses[spans.key]

    step = 1 / _GROWTH if excess(1.0) <= 0 else _GROWTH
    for factor in step ** np.arange(1, 7):
        if (excess(factor) <= 0) != (excess(1.0) <= 0):
            brentq(excess, factor / step, factor, rtol=2e-3)
            break
    allowed = (spans for spans in sorted(safe, key=_time_s) if _is_allowed(problem, spans))
    return next(allowed, None)


def _time_s(spans: Burns) -> float:
    return float(spans.duration_s.sum())


def _best_of_each_kind(plans: Array, order: Indices, is_wanted: Mask) -> Iterator[Array]:
    """Yield the first wanted plan of each choice of attitudes, taking the plans in some order."""
    wanted = plans[order[is_wanted[order]]]
    firsts = np.unique(wanted[..., 0], axis=0, return_index=True)[1]
    yield from wanted[np.sort(firsts)[:_MOST_POLISHED]]


def _by_trial(problem: Problem, air: _Airflow, plans: Array, risks: Array, unturned: float) -> Solving:
    """Propagate the least risky plans and a few long ones, since the linear model is poor for a large shift."""
    tried = [NO_BURNS]
    changes, total_s = np.unique(plans[:, 0, 0]), air.allowed_s
    long_ones = [[(change, 0.0, share * total_s), (0.0, total_s, total_s)] for change in changes for share in _TRIED]
    for plan in [*_best_of_each_kind(plans, np.argsort(risks), risks < unturned), *np.array(long_ones)]:
        yield None
        spans = _stretched(air, plan, 1.0)
        if problem.risk(spans) <= _AIM * problem.limit:
            spans = _polished(problem, air, plan) or spans
        if problem.risk(spans) < max(_WORTHWHILE * unturned, problem.limit) and _is_allowed(problem, spans):
            tried.append(spans)
    return min(tried, key=lambda spans: (max(problem.risk(spans), problem.limit), _time_s(spans)))


@dataclass(frozen=True)
class DragSolver:
    """Finds the least total time out of the usual attitude that meets the limit, or else the least risk.

    Attributes:
        changes_m2_kg: The change of Cd·A/m in each other attitude.
    """

    changes_m2_kg: tuple[float, ...]
    exact: bool = True

    def spans_giving(self, vehicle: DragVehicle, wanted: Burns, latest_s: float) -> Burns | None:
        """The spans that start as some burns do and last until they give the same Δv, or None if that is too late."""
        spans = NO_BURNS
        for start_s, along_m_s in zip(wanted.start_s.tolist(), wanted.dv_rtn_m_s[:, 1].tolist(), strict=True):
            change = max(self.changes_m2_kg) if along_m_s < 0 else min(self.changes_m2_kg)
            if not (change and vehicle.start_s <= start_s < latest_s):
                return None
            air = _Airflow(vehicle, np.array([[start_s, latest_s]]))
            if not (length_s := air.time_to_give(along_m_s / change)) <= air.allowed_s:
                return None
            spans += air.spans([Turn(change, 0.0, min(math.ceil(length_s), air.allowed_s))])
        return spans

    def solve(self, problem: Problem, warm: Burns) -> Solving:
        yield None
        windows_s = np.array([window for window in problem.limits.windows_s() if window[1] - window[0] >= _SHORTEST_S])
        changes_m2_kg, unturned = [change for change in self.changes_m2_kg if change], problem.risk(NO_BURNS)
        if unturned <= problem.limit or not (len(windows_s) and changes_m2_kg):
            return NO_BURNS
        assert isinstance(problem.evaluator.vehicle, DragVehicle)
        air = _Airflow(problem.evaluator.vehicle, windows_s)
        if not (norm(air.slots.dv_rtn_m_s).any() and len(plans := _grid(problem, air, changes_m2_kg))):
            return NO_BURNS
        yield None
        risks, times_s = _linear_risks(problem, air, plans), (plans[..., 2] - plans[..., 1]).sum(axis=1)
        best: Burns | None = None
        for plan in _best_of_each_kind(plans, np.lexsort((risks, times_s)), risks <= _AIM * problem.limit):
            yield None
            is_worth_trying = best is None or np.diff(plan[:, 1:]).sum() < _WORTH_TRYING * _time_s(best)
            if is_worth_trying and (spans := _polished(problem, air, plan)) is not None:
                best = min(best or spans, spans, key=_time_s)
        if best is not None:
            return best
        return (yield from _by_trial(problem, air, plans, risks, unturned))
