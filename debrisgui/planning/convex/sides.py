"""The search over which side of each piece of debris to pass.

The unsafe region is convex, so the problem is convex once a side is chosen, and has a local optimum on each.
"""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from debrisgui.common.numeric import Array, Indices, apply, norm, transposed
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.planning.candidates import Candidates, IterationSnapshot
from debrisgui.planning.convex.cone import Solution, solve_cone, used
from debrisgui.planning.convex.linear_model import LinearModel
from debrisgui.planning.cost import Cost
from debrisgui.risk.protocol import boundary

_ROUND_POINTS = 48  # directions in which the edge of the unsafe region is first tried
_ZOOM_POINTS = 9  # each zoom on a cheap direction narrows the search fourfold
_MOST_SIDES = 4
_ROUGH_POINTS = 12  # fewer, where each must be solved for, or there are many conjunctions
_OUT_OF_REACH = 1e12  # the least cost of a line that the thruster cannot reach
_SCAN_TIMES = 16  # burn times tried for a starting plan
_SCAN_SIZES = np.geomspace(1e-4, 30.0, 44)
_MOST_SCAN_SEEDS = 4
_DEARER_ACROSS = 3.0  # among fast passes, a start off the track that costs this many times the cheapest is no use
_MODEST = (2.0, 5.0, 15.0)  # times the cheapest lone burn
_HOPELESS = 1.5  # a side whose first solution costs this many times the best so far will not beat it
_ALL_PAIRS_UP_TO = 4  # conjunctions; with more, changing two sides at once costs too much


def _line_costs(model: LinearModel, slots: Burns, gains: Array, needs: Array, cost: Cost) -> Array:
    """The least cost of each line (lines × slots × 3 of gain), in closed form. Beyond reach, it is huge."""
    limits = model.problem.limits
    caps = np.minimum(limits.caps_m_s(slots), 1e6)
    if limits.per_axis:  # in a box, each axis saturates on its own
        reach = np.abs(gains).sum(axis=2) @ caps
        caps = caps * np.sqrt(3)
    else:
        reach = norm(gains) @ caps
    strengths = np.maximum(norm(gains), 1e-30)
    if cost.kind == "energy":
        costs = needs**2 / np.maximum((gains**2 / cost.energy_weights(slots)).sum(axis=(1, 2)), 1e-60)
    else:  # fill the most effective slots first
        order = np.argsort(-strengths, axis=1)
        strengths, caps = np.take_along_axis(strengths, order, 1), caps[order]
        before = np.cumsum(strengths * caps, axis=1) - strengths * caps
        costs = np.clip((needs[:, None] - before) / strengths, 0.0, caps).sum(axis=1)
    return np.asarray(np.where(needs <= reach, costs, _OUT_OF_REACH * needs / np.maximum(reach, 1e-30)))


def _edge(model: LinearModel, slots: Burns, point: int, limit: float, angles: Array) -> tuple[Array, Array, Array]:
    """Points round the edge of one plane's unsafe region, and for each the slots' gains towards it and the need."""
    risk_model, form = model.problem.model, model.form.take(np.array([point]))
    reach_m = np.append(risk_model.required_score(form, limit)[0] * form.sigma_m[0, :2] + form.radius_m, 0.0)
    rays = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]) * reach_m
    edge = boundary(risk_model, form.with_misses(rays), limit)
    normals = risk_model.score(edge)[1]
    needs = np.maximum(np.sum(normals * (edge.miss_m - model.unmoved_m[point]), axis=1), 0.0)
    return edge.miss_m, model.problem.limits.usable(np.tensordot(normals, model.effect(slots)[point], (1, 1))), needs


def _dips(costs: Array) -> Indices:
    """The local minima of costs round a circle, cheapest first."""
    dips = np.flatnonzero((costs <= np.roll(costs, 1)) & (costs <= np.roll(costs, -1)))
    return np.asarray(dips[np.argsort(costs[dips])[:_MOST_SIDES]])


def weighed_edge(model: LinearModel, slots: Burns) -> Candidates:
    """For one encounter plane: the least Δv that takes the pass beyond each point round its edge."""
    angles = np.linspace(0, 2 * np.pi, _ROUND_POINTS, endpoint=False)
    points_m, gains, needs = _edge(model, slots, 0, model.limit, angles)
    fuel_m_s = _line_costs(model, slots, gains, needs, replace(model.problem.cost, kind="fuel"))
    kept = _dips(_line_costs(model, slots, gains, needs, model.problem.cost))
    where = model.problem.threats, model.points[0].times_s, (points_m @ model.form.axes[0])[:, None]
    return Candidates("sides", *where, fuel_m_s, fuel_m_s < _OUT_OF_REACH, kept)


def weighed_plans(model: LinearModel, solutions: Sequence[Solution]) -> Candidates:
    """Choices of side that have been solved, each where it passes every threat's tightest point."""
    scores = model.problem.model.score(model.form)[0]
    rows = [int(np.argmin(np.where(model.owner == threat, scores, np.inf))) for threat in range(len(model.points))]
    misses_m = np.array(
        [apply(transposed(model.form.axes), model.misses_m(solution.burns))[rows] for solution in solutions]
    )
    times_s = np.concatenate([points.times_s for points in model.points])[rows]
    order = sorted(range(len(solutions)), key=lambda index: solutions[index].merit)
    delta_v_m_s = np.array([solution.burns.total_m_s for solution in solutions])
    feasible = np.array([not solution.shortfall for solution in solutions])
    return Candidates(
        "sides", model.problem.threats, times_s, misses_m, delta_v_m_s, feasible, np.array(order[:_MOST_SIDES])
    )


def best_sides(model: LinearModel, slots: Burns, point: int, limit: float, zooms: int = 3) -> list[Array]:
    """For one encounter plane alone: the locally cheapest points all the way round its edge, cheapest first."""
    if model.problem.model.required_score(model.form.take(np.array([point])), limit)[0] <= 0:
        return [model.unmoved_m[point]]

    def costs_at(angles: Array) -> tuple[Array, Array]:
        points_m, gains, needs = _edge(model, slots, point, limit, angles)
        return _line_costs(model, slots, gains, needs, model.problem.cost), points_m

    width = 2 * np.pi / _ROUND_POINTS
    angles = width * np.arange(_ROUND_POINTS)
    angles = angles[_dips(costs_at(angles)[0])]
    for _ in range(zooms):
        trials = angles[:, None] + np.linspace(-width, width, _ZOOM_POINTS)
        costs, points_m = costs_at(trials.ravel())
        best = costs.reshape(trials.shape).argmin(axis=1) + _ZOOM_POINTS * np.arange(len(angles))
        angles, width = trials.ravel()[best], 2 * width / (_ZOOM_POINTS - 1)
    order = best[np.argsort(costs[best])]
    return list(points_m[order[costs[order] <= 2 * costs[order[0]]]])


def _rough_side(model: LinearModel, slots: Burns, point: int, limit: float) -> Array:
    """About the first of `best_sides`, which is enough to start a descent from."""
    if model.problem.model.required_score(model.form.take(np.array([point])), limit)[0] <= 0:
        return np.asarray(model.unmoved_m[point])
    points_m, gains, needs = _edge(model, slots, point, limit, np.linspace(0, 2 * np.pi, _ROUGH_POINTS, endpoint=False))
    return np.asarray(points_m[_line_costs(model, slots, gains, needs, model.problem.cost).argmin()])


def _first_sizes(model: LinearModel, per_m_s: Array) -> Indices:
    """For each trial burn, the first of the scanned sizes that clears the riskiest point, found by bisection."""
    risks = model.point_risks(model.form.with_misses(model.unmoved_m))
    worst = int(risks.argmax())
    low, high = np.zeros(len(per_m_s), np.intp), np.full(len(per_m_s), len(_SCAN_SIZES))
    while risks[worst] > model.limit and (open_ := np.flatnonzero(low < high)).size:
        middle = (low[open_] + high[open_]) // 2
        misses_m = model.unmoved_m[worst] + _SCAN_SIZES[middle, None] * per_m_s[open_, worst]
        clear = model.point_risks(model.form.take(np.array([worst])).with_misses(misses_m)) <= model.limit
        high[open_[clear]], low[open_[~clear]] = middle[clear], middle[~clear] + 1
    return low


def single_burns(model: LinearModel, slots: Burns) -> list[Burns]:
    """The cheapest lone burns, along each axis, that clear every threat: consistent sides to start from."""
    limits = model.problem.limits
    trial = slots[np.unique(np.linspace(0, len(slots) - 1, _SCAN_TIMES).round().astype(np.intp))]
    early = slots[np.unique(np.linspace(0, min(len(slots) - 1, 24), _SCAN_TIMES).round().astype(np.intp))]
    trial = early + trial[trial.start_s > early.start_s[-1]]
    signs = (limits.direction,) if limits.direction else (1.0, -1.0)
    ways = np.array([sign * np.eye(3)[axis] for axis in np.flatnonzero(limits.axes) for sign in signs])
    per_m_s = np.einsum("gkij,wj->wkgi", model.effect(trial), ways)
    firsts = _first_sizes(model, per_m_s.reshape(-1, *per_m_s.shape[2:])).reshape(len(ways), -1)
    found: list[Burns] = []
    for number, size_m_s in enumerate(_SCAN_SIZES):
        if found and model.all_planar and not model.room and size_m_s > _DEARER_ACROSS * found[0].total_m_s:
            firsts[ways[:, 1] == 0] = len(_SCAN_SIZES)
        way, time = np.nonzero(firsts <= number)
        if not len(way):
            continue
        clear = model.total_risks(model.unmoved_m + size_m_s * per_m_s[way, time]) <= model.limit
        for way_index, first in zip(*np.unique(way[clear], return_index=True), strict=True):
            found.append(trial[time[clear][[first]]].with_dv(size_m_s * ways[[way_index]]))
            firsts[way_index] = len(_SCAN_SIZES)
        if len(found) >= _MOST_SCAN_SEEDS:
            break
    return found[:_MOST_SCAN_SEEDS]


def descend(
    model: LinearModel, slots: Burns, misses_m: Array, rounds: int, near: Burns = NO_BURNS, to_beat: float = np.inf
) -> Solution | None:
    """Solve, move the lines to where the misses now are, and solve again (the convex-concave procedure).

    `near` is a plan whose slots may serve. The descent ends early where it cannot come down to the cost `to_beat`.
    """
    problem, best = model.problem, None
    for _ in range(rounds):
        cuts = model.cuts(misses_m)
        solution = solve_cone(slots, cuts, problem.limits, problem.cost, near=near, ceiling=_HOPELESS * to_beat)
        if solution is None:
            break
        gain = best.cost - solution.cost if best and not best.shortfall else np.inf
        best, near = solution, used(solution.burns)
        misses_m = model.misses_m(near)
        if gain < 0.002 * (best.cost + gain) < np.inf or best.cost - 3 * gain > to_beat:
            break
    return best


def _to_beat(model: LinearModel, found: Sequence[Solution]) -> float:
    """The least cost so far. Of a slow pass, or before limits on the burn list, that says too little of the rest."""
    limits = model.problem.limits
    if not model.all_planar or limits.max_burns or limits.min_burn_m_s:
        return np.inf
    return min((solution.cost for solution in found if solution.cost and not solution.shortfall), default=np.inf)


def confined_sides(model: LinearModel, slots: Burns) -> Generator[IterationSnapshot | None, None, list[Solution]]:
    """For one encounter plane within limits on the orbit: the optimum on each side of it, best first."""
    seeds_m: Array = model.unmoved_m
    floors: Array = np.zeros(1)
    if model.problem.model.required_score(model.form, model.limit)[0] > 0:
        angles = np.linspace(0, 2 * np.pi, _ROUGH_POINTS, endpoint=False)
        seeds_m, gains, needs = _edge(model, slots, 0, model.limit, angles)
        floors = _line_costs(model, slots, gains, needs, model.problem.cost)  # the limits can only add to these
    tried: dict[int, Solution] = {}
    for index in np.argsort(floors).tolist():
        if any(not candidate.shortfall and 2 * candidate.cost < floors[index] for candidate in tried.values()):
            break
        if solution := descend(model, slots, seeds_m[index, None], 1):
            tried[index] = solution
        yield partial(weighed_plans, model, tuple(tried.values())) if tried else None
    ranks = np.full(len(floors), np.inf)
    ranks[sorted(tried, key=lambda index: tried[index].merit)] = np.arange(len(tried))
    found = (descend(model, slots, model.misses_m(tried[dip].burns), 8) for dip in _dips(ranks) if dip in tried)
    return sorted(filter(None, found), key=lambda candidate: candidate.merit)


def _flips(model: LinearModel, misses_m: Array) -> Iterator[Array]:
    """The misses with one threat that matters, or two of a few, moved to the other side."""
    risks = model.risks(misses_m)[0]
    matters = [
        threat for threat in np.argsort(-risks) if risks[threat] > 0.02 * model.limit and model.points[threat].planar
    ]
    pairs = combinations(matters, 2) if len(risks) <= _ALL_PAIRS_UP_TO else ()
    for threats in (*((threat,) for threat in matters), *pairs):
        yield np.where(np.isin(model.owner, threats)[:, None], -misses_m, misses_m)


def several_sides(model: LinearModel, slots: Burns) -> Generator[IterationSnapshot | None, None, list[Solution]]:
    """For several threats or a slow pass: good combinations of sides, best first. Not every one is tried."""
    own = model.unmoved_m.copy()
    threatened = model.risks(own)[0] > model.limit / len(model.points)
    many = len(model.points) > _ALL_PAIRS_UP_TO
    for threat in np.flatnonzero(threatened):
        if model.points[threat].planar:
            point = int(np.searchsorted(model.owner, threat))
            share = model.limit / threatened.sum()
            own[point] = _rough_side(model, slots, point, share) if many else best_sides(model, slots, point, share)[0]
    singles, found = single_burns(model, slots), list[Solution]()
    seeds = [*((burns, model.misses_m(burns)) for burns in singles), (NO_BURNS, own)]
    # Within limits on the orbit a dear side is slow to solve, so all are first tried against a modest cost.
    modest = [times * float(model.problem.cost.of(singles[0])) for times in _MODEST] if model.room and singles else []
    for most in (*modest, np.inf):
        for near, seed in seeds:
            found.extend(filter(None, [descend(model, slots, seed, 4, near, min(most, _to_beat(model, found)))]))
            yield partial(weighed_plans, model, tuple(found)) if found else None
        if any(not solution.shortfall for solution in found):
            break
    for _ in range(len(model.points) if len(model.points) > 1 and found else 0):
        best = min(found, key=lambda solution: solution.merit)
        for seed in _flips(model, model.misses_m(best.burns)):
            trial = descend(model, slots, seed, 2, used(best.burns), _to_beat(model, found))
            yield partial(weighed_plans, model, (*found, trial)) if trial else None
            if trial and trial.merit < (best.merit[0], 0.995 * best.cost):
                found.append(descend(model, slots, model.misses_m(trial.burns), 3, used(trial.burns)) or trial)
                break
        else:
            break
    distinct = {
        f"{solution.shortfall:.2g} {solution.cost:.3g}": solution
        for solution in sorted(found, key=lambda candidate: candidate.merit, reverse=True)
    }
    return sorted(distinct.values(), key=lambda solution: solution.merit)
