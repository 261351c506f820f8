"""Search the sides on the linear model, shape a burn list, then re-linearise until it holds in the real dynamics."""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import norm, unit
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.planning.candidates import IterationSnapshot
from debrisgui.planning.convex.burn_list import BurnListBuilder
from debrisgui.planning.convex.cone import solve_cone, used
from debrisgui.planning.convex.linear_model import LinearModel
from debrisgui.planning.convex.sides import best_sides, confined_sides, several_sides, single_burns, weighed_edge
from debrisgui.planning.problem import AIM, Problem, Solving

_SLOTS_PER_ORBIT = {"one": 72, "several": 16}
_LEAST_SLOTS, _MOST_SLOTS = 24, {"one": 4000, "several": 900}
_MOST_CANDIDATES = 3  # choices of side that are refined in the full dynamics
_MOST_RELINEARISATIONS = 16  # before the best plan so far is taken
_MOST_SHORT_TRAINS = 2  # once so many of those have fallen short, no new train is sought
_MOST_ROUNDINGS, _ROUNDINGS_AT_ONCE = 8, 32  # of a plan, so many are propagated, and so many priced together
_DOUBT_PER_M = 1e-5  # the linear model's relative error in cost, for each metre of drift
_ON_TARGET, _NEAR_TARGET = 0.999, 0.99
_SHAPING_GAIN = 0.98  # timing the burns more finely than the grid saves no more than this
_SAME_SIDE = 0.99  # the cosine between two misses, in deviations
_FAR_OFF = 1.05  # times the limit
_LARGER = (1.1, 1.5, 3.0)
_MOST_SCALINGS, _SCALE_TOLERANCE = 24, 1e-4  # in the search for a plan's size
_MOST_FOR_LIMITS = 100.0  # times the Δv that would do with no limits on the orbit
_STOP_TIMES_PER_ORBIT = 12  # for a stop to the drift, where burns are not free to move
_SMALL_SHIFT_M = 2000.0  # up to this, the slopes about the unmaneuvered flight still serve


class _Plan(NamedTuple):
    """Burns as printed, with their risk on the nonlinear dynamics. Plans order by `excess`, then cost."""

    excess: float
    cost: float
    model: LinearModel

    @property
    def merit(self) -> tuple[float, float]:
        return self.excess, self.cost


def _failure_of(model: LinearModel) -> _Plan:
    problem = model.problem
    excess = 0.0 if model.risk <= problem.limit else float(f"{model.risk / problem.limit:.4g}")
    if breach := problem.breach(model.base):
        excess = float(f"{max(excess, 1.0) * (1 + breach):.4g}")
    return _Plan(excess, float(problem.cost.of(model.base)), model)


@dataclass(frozen=True)
class Convex:
    """The `Solver` that linearises the miss in the burns.

    If `quick`, it propagates only the start that the linear model likes best. That is within about a percent of the
    optimum, which is enough for a price.
    """

    quick: bool = False
    exact = True

    def solve(self, problem: Problem, warm: Burns) -> Solving:
        # Limits on the orbit only take plans away, so a cheapest plan that keeps them unasked is still the cheapest.
        burns = yield from _cheapest(replace(problem, orbit_limits=None), self.quick)
        if problem.breach(burns):
            burns = yield from _cheapest(_with_stop_window(_within_reason(problem, burns)), self.quick)
        return burns


def _within_reason(problem: Problem, unconfined: Burns) -> Problem:
    """With a budget. Limits that leave no sensible plan can still be kept by thrusting back and forth at any price."""
    limits = problem.limits
    most_m_s = _MOST_FOR_LIMITS * max((problem.flown + unconfined).total_m_s, limits.least_m_s)
    return replace(problem, limits=replace(limits, max_total_m_s=min(limits.max_total_m_s, most_m_s)))


def _with_stop_window(problem: Problem) -> Problem:
    """The problem with burns allowed after the last pass too, where those may be needed to stop a drift."""
    if not (problem.orbit_limits and problem.orbit_limits.stop_window_s):
        return problem
    opens_s, closes_s = problem.orbit_limits.stop_window_s
    count = math.ceil(_STOP_TIMES_PER_ORBIT * (closes_s - opens_s) / problem.threats[0].period_s)
    edges_s = np.linspace(opens_s, closes_s, count + 1).round(3)
    steps_s = np.append(problem.steps_s[problem.steps_s < opens_s], edges_s)
    return replace(problem, limits=problem.limits.reopened(edges_s), steps_s=steps_s)


def _cheapest(problem: Problem, quick: bool) -> Solving:
    limits = problem.limits
    if not limits.windows_s() or limits.max_burns == 0 or not (limits.impulsive or limits.acceleration_m_s2):
        return NO_BURNS
    model = LinearModel(problem, NO_BURNS)
    best = _failure_of(model)
    if best.excess:
        best, surprised = yield from _search(model, best, quick)
        if surprised and len(best.model.base):
            # The first linear model was far off, so the sides and times that it chose may be too.
            best, _ = yield from _search(LinearModel(problem, best.model.base), best, quick)
    return best.model.base


def _grid(problem: Problem, kind: str) -> tuple[Burns, float]:
    limits = problem.limits
    if not limits.movable(problem.cost):
        return limits.slots(problem.steps_s), problem.cost.period_s
    span_s = limits.open_s
    grid_s = min(problem.threats[0].period_s / _SLOTS_PER_ORBIT[kind], span_s / _LEAST_SLOTS)
    grid_s = max(grid_s, span_s / _MOST_SLOTS[kind], 0.012)
    edges_s = [np.arange(low_s, high_s, grid_s) for low_s, high_s in limits.windows_s()]
    return limits.slots(np.concatenate(edges_s)), grid_s


def _doubt(problem: Problem, burns: Burns) -> float:
    """The share by which the linear model may overprice a plan. It grows with the drift along the orbit."""
    drift_m = 3 * abs(burns.dv_rtn_m_s[:, 1] @ (problem.threats[0].tca_s - burns.start_s))
    return min(0.002 + _DOUBT_PER_M * float(drift_m), 0.15)


def _might_beat(model: LinearModel, start: Burns, cost: float, surprise: float) -> bool:
    """Whether a start is worth shaping and confirming. Limits on the burn list only add to its cost."""
    problem = model.problem
    if problem.cost.of(start) * (1 - _doubt(problem, start) - 2 * surprise) > cost or not problem.flyable(start):
        return False
    # One flight shows how far the start must really be scaled.
    form = problem.constraint_points(start)[0].form
    cuts = model.cuts(model.misses_m(start))
    reached = problem.model.score(form)[0][0] - problem.model.required_score(form, model.limit)[0]
    needed = cuts.required[0] - cuts.constant[0]
    scale = needed / max(needed + reached, 1e-9)
    return bool(problem.cost.of(start.with_dv(scale * start.dv_rtn_m_s)) * (0.997 - abs(scale - 1) / 4) < cost)


def _adds_nothing(model: LinearModel, start: Burns, tried: list[Burns], surprise: float, best_cost: float) -> bool:
    """Among fast passes: whether a start is on the sides of one that was tried, or dearer beyond the model's error."""
    problem = model.problem
    if not model.all_planar or problem.limits.max_burns or problem.limits.min_burn_m_s or not tried:
        return False
    is_coarse = problem.limits.has_duty_cycle or problem.limits.step_m_s
    if is_coarse and _SHAPING_GAIN * best_cost > problem.cost.of(tried[0]):  # then a dearer start may end cheaper
        return bool(problem.cost.of(start) > _SHAPING_GAIN * best_cost)
    if problem.cost.of(start) * (_SHAPING_GAIN - 2 * surprise) > problem.cost.of(tried[0]):
        return True
    ours, *theirs = (unit(model.misses_m(used(burns)) / model.form.sigma_m) for burns in (start, *tried))
    return any((np.sum(ours * side, axis=1) > _SAME_SIDE).all() for side in theirs)


def _one_plane(model: LinearModel, slots: Burns, quick: bool) -> list[Burns]:
    """The optimum on each side that might be the best, and any other orbit that serves nearly as well."""
    problem, found, others = model.problem, [], []
    for point_m in (
        best_sides(model, slots, 0, model.limit, zooms=1)[:1] if quick else best_sides(model, slots, 0, model.limit)
    ):
        cuts = model.cuts(point_m[None])
        solution = solve_cone(slots, cuts, problem.limits, problem.cost)
        found.extend([solution] if solution else [])
        if (
            solution
            and problem.limits.movable(problem.cost)
            and len(used(solution.burns)) <= 2
            and not solution.shortfall
        ):
            gains = problem.limits.usable(cuts.rows(slots)[0])
            strengths = np.pad(norm(gains), 1)
            peaks = np.flatnonzero((strengths[1:-1] > strengths[:-2]) & (strengths[1:-1] >= strengths[2:]))
            peaks = peaks[np.argsort(-strengths[peaks + 1])][1:]
            for peak in np.unique(np.concatenate([peaks[:2], np.sort(peaks)[:1]]))[:, None]:
                others.append(
                    slots[peak].with_dv(gains[peak] * (cuts.required - cuts.constant) / norm(gains[peak]) ** 2)
                )
    ranked = [candidate.burns for candidate in sorted(found, key=lambda solution: solution.merit)]
    return ranked[:1] + sorted(ranked[1:] + others, key=lambda burns: burns.total_m_s)


def _search(
    model: LinearModel, best: _Plan, quick: bool
) -> Generator[IterationSnapshot | None, None, tuple[_Plan, bool]]:
    """The best plan found, and whether the nonlinear dynamics disagreed much with `model`."""
    problem = model.problem
    lone = len(model.owner) == 1
    in_closed_form = lone and not model.room
    slots, grid_s = _grid(problem, "one" if in_closed_form else "several")
    if not len(slots):
        return best, False
    if in_closed_form:
        if not len(model.base):  # about another plan, the edge's prices are only extrapolated
            yield partial(weighed_edge, model, slots)
        starts = _one_plane(model, slots, quick)
    else:
        solutions = yield from (confined_sides if lone else several_sides)(model, slots)
        starts = [
            solution.burns
            for solution in solutions[:_MOST_CANDIDATES]
            if not model.all_planar or solution.merit <= (solutions[0].merit[0], 1.1 * solutions[0].cost)
        ]
        if problem.limits.max_burns or problem.limits.least_m_s or not model.all_planar:
            starts += single_burns(model, slots)[:2]
    surprise, tried = 0.0, list[Burns]()
    for start in starts:
        if quick and not best.excess:
            break
        if not (lone or best.excess) and _adds_nothing(model, start, tried, surprise, best.cost):
            continue
        tried.append(start)
        if in_closed_form and not best.excess and not _might_beat(model, start, best.cost, surprise):
            continue
        shaped = yield from _builder(model, grid_s).shape(start)
        if shaped:
            plan = yield from _confirmed(model, shaped.burns, grid_s, quick)
            surprise = max(
                surprise, abs(plan.cost / shaped.cost - 1), float(bool(plan.excess) != bool(shaped.shortfall))
            )
            if problem.limits.step_m_s and plan.merit < best.merit:
                plan = yield from _in_whole_steps(plan, grid_s)
            best = min(best, plan, key=lambda plan: plan.merit)
    return best, surprise > 0.03


def _builder(model: LinearModel, grid_s: float) -> BurnListBuilder:
    problem = model.problem
    return BurnListBuilder(
        problem.limits,
        problem.cost,
        lambda burns: model.cuts(model.misses_m(burns)),
        grid_s,
        problem.threats[0].period_s,
    )


def _finished(plans: list[_Plan], nearly_linear: bool) -> bool:
    last, problem = plans[-1], plans[-1].model.problem
    on_target = not last.excess and last.model.risk > _ON_TARGET * problem.limit
    if len(plans) == 1:
        return on_target and nearly_linear and len(last.model.owner) == 1
    if on_target:
        return last.cost > 0.999 * plans[-2].cost
    stalled = last.excess == plans[-2].excess and math.isclose(last.cost, plans[-2].cost, rel_tol=1e-4)
    return stalled and not 0 < last.excess < _FAR_OFF


def _adrift(plans: list[_Plan]) -> bool:
    """Whether two corrections running have left a plan unsafe and no better, so that the linear model is no guide."""
    model = plans[-1].model
    if len(plans) < 3 or not model.all_planar or (len(model.owner) == 1 and not model.room):
        return False
    return all(later.excess > max(_FAR_OFF, 0.98 * earlier.excess) for earlier, later in pairwise(plans[-3:]))


def _confirmed(model: LinearModel, burns: Burns, grid_s: float, quick: bool) -> Generator[None, None, _Plan]:
    """Propagate the burns, and correct them from there until they are safe and no longer get cheaper."""
    problem, limits = model.problem, model.problem.limits
    plans, shortfalls = list[_Plan](), 0
    for attempt in range(_MOST_RELINEARISATIONS):
        yield
        printed = burns.with_dv(limits.cut_back(burns, burns.dv_rtn_m_s)).as_printed()
        while len(printed) and not problem.flyable(printed):
            printed = printed.with_dv(limits.cut_back(printed, printed.dv_rtn_m_s / 2)).as_printed()
        small = norm(model.shift_m(printed) - model.shift_m(model.base)).max() < _SMALL_SHIFT_M
        # A lone pass is solved to its very optimum, which takes the exact slopes.
        reusable = len(model.owner) > 1 or (small and (attempt or not len(model.base)))
        model = LinearModel(problem, printed, model if reusable else None)
        plans.append(_failure_of(model))
        is_good_enough = quick and not plans[-1].excess and model.risk > _NEAR_TARGET * problem.limit
        if not len(printed) or is_good_enough or _finished(plans, small) or _adrift(plans):
            break
        if attempt >= _MOST_RELINEARISATIONS // 2 and all(plan.excess for plan in plans):
            model.limit *= 0.97 ** (attempt - _MOST_RELINEARISATIONS // 2 + 1)  # closing in from outside: overshoot
        elif plans[-1].excess:
            model.limit *= 0.9995**attempt  # in case it is the rounding of the list that tips it over
        solution = yield from _builder(model, grid_s).corrected(printed, may_add=shortfalls < _MOST_SHORT_TRAINS)
        if solution is None:
            break
        shortfalls += solution.shortfall > 0
        burns = used(solution.burns)
    return (yield from _scaled_to_limit(min(plans, key=lambda plan: plan.merit), grid_s))


def _scaled_to_limit(plan: _Plan, grid_s: float) -> Generator[None, None, _Plan]:
    """The plan at the size that just meets the limit, found by flying it.

    The linear model holds each covariance still. A long drift shrinks or swells a curved one, and then that model
    can get the size badly wrong, however often it is made again.
    """
    problem, burns = plan.model.problem, plan.model.base
    if not len(burns) or _NEAR_TARGET * problem.limit < plan.model.risk <= problem.limit:
        return plan
    if problem.orbit_limits and plan.excess and plan.model.risk <= problem.limit:
        return plan  # it is a limit on the orbit that it breaks
    if not plan.excess and burns.total_m_s < problem.limits.step_m_s + 1e-6:
        return plan
    builder = _builder(plan.model, grid_s)
    risks, unsafe, safe = {1.0: plan.model.risk}, 0.0, 1.0
    if plan.excess:
        unsafe, safe = 1.0, math.inf
        for scale in _LARGER:
            yield
            risks[scale] = problem.risk(builder.scaled(burns, scale))
            if risks[scale] <= problem.limit:
                safe = scale
                break
    for turn in range(_MOST_SCALINGS if safe < math.inf else 0):
        yield
        middle = (unsafe + safe) / 2
        # Every third turn halves the bracket, in case the risk is far from a power of the size.
        if turn % 3 < 2 and 0 < risks[safe] < AIM * problem.limit < risks.get(unsafe, 0.0) < math.inf:
            target = (_ON_TARGET + AIM) / 2 * problem.limit
            share = math.log(risks[unsafe] / target) / math.log(risks[unsafe] / risks[safe])
            middle = unsafe * (safe / unsafe) ** min(share, 1.0)
        risk = risks[middle] = problem.risk(builder.scaled(burns, middle))
        unsafe, safe = (unsafe, middle) if risk <= AIM * problem.limit else (middle, safe)
        if _ON_TARGET * problem.limit < risk <= AIM * problem.limit or safe - unsafe < _SCALE_TOLERANCE:
            break
    if safe in (1.0, math.inf):
        return plan
    scaled = _failure_of(LinearModel(problem, builder.scaled(burns, safe), plan.model))
    return min(plan, scaled, key=lambda plan: plan.merit)


def _in_whole_steps(plan: _Plan, grid_s: float) -> Generator[None, None, _Plan]:
    """The cheapest rounding of a plan to whole steps that is safe when it is propagated, or else the nearest one."""
    model, burns = plan.model, plan.model.base
    problem, builder = model.problem, _builder(model, grid_s)
    if not len(burns):
        return plan
    options = builder.roundings(burns)
    costs = problem.cost.of(burns.with_dv(options))
    options = options[np.argsort(costs)][np.sort(costs) > _SHAPING_GAIN * plan.cost]
    plans: list[_Plan] = []
    while len(options) and len(plans) < _MOST_ROUNDINGS and not plan.excess:
        yield
        some, options = options[:_ROUNDINGS_AT_ONCE], options[_ROUNDINGS_AT_ONCE:]
        risks = model.total_risks(model.unmoved_m + np.einsum("gkij,nkj->ngi", model.effect(burns), some))
        order = np.lexsort((risks, np.round(problem.cost.of(burns.with_dv(some)) / plan.cost, 9)))
        for place in np.flatnonzero(risks[order] <= problem.limit):
            sized = builder.sized(burns.with_dv(some[order[place]]))
            if sized is None or not (problem.flyable(sized) and _keeps_orbit_limits(problem, sized)):
                continue
            # The rest are priced about this one, whose covariance has the execution errors of its size.
            model = LinearModel(problem, sized, model)
            if not (rounded := _failure_of(model)).excess:
                return rounded
            plans.append(rounded)
            options = np.concatenate([some[order[place + 1 :]], options])
            break
    nearest = builder.sized(burns.with_dv(problem.limits.admit(burns, burns.dv_rtn_m_s)))
    plans.append(
        _failure_of(LinearModel(problem, nearest if nearest and problem.flyable(nearest) else NO_BURNS, model))
    )
    return min(plans, key=lambda plan: plan.merit)


def _keeps_orbit_limits(problem: Problem, burns: Burns) -> bool:
    """Whether the burns keep the limits on the orbit to first order."""
    return problem.orbit_limits is None or problem.orbit_limits.kept_by(problem.flown + burns)
