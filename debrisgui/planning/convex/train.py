"""A train of burns near the best times, for a thruster that must rest, or whose steps do not fit its slots.

The cone program's prices give the primer vector: what a m/s is worth at each time. The train that delivers enough of
that worth for the least Δv is found by dynamic programming, with a bisection on the least worth for which a burn is
made. The cone program then sizes that train's burns, and its new prices choose the next train.
"""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from debrisgui.common.numeric import Array, norm
from debrisgui.orbits.burns import Burns
from debrisgui.planning.convex.cone import Cuts, Solution, solve_cone, used
from debrisgui.planning.cost import Cost
from debrisgui.planning.duty_cycle import best_train, even_train, possible_burns, train_around
from debrisgui.planning.limits import Limits

_MOST_STARTS = 1500  # with more, only the best parts of the windows are searched
_SHORTER = 0.7 ** np.arange(10)  # the lengths that are tried, as shares of the longest
_AMPLE = 1.5  # times the Δv with no duty cycle: no one burn needs more
_BISECTIONS = 10
_MOST_ROUNDS = 5
_SPARE = 1e-6  # the weight of a slot that is not needed by the prices, and only fills a gap in the train
_GAIN = 0.995  # a round that saves less is the last


def _primer(solution: Solution, slots: Burns) -> Array:
    """The primer vector of each slot, scaled so that a plan must deliver a worth of 1."""
    assert solution.primer
    delivered = float(np.sum(solution.primer(solution.burns) * solution.burns.dv_rtn_m_s))
    return solution.primer(slots) / max(delivered * (_AMPLE if solution.shortfall else 1.0), 1e-30)


def _slots_to_try(limits: Limits, grid: Burns, free: Solution, grid_s: float) -> Burns:
    """The burns from which trains are made. `free` is the solution on the `grid`, with no duty cycle."""
    ample_s = (_AMPLE * free.burns.total_m_s + limits.least_m_s + limits.step_m_s) / limits.acceleration_m_s2
    longest_s = min(limits.max_burn_s, limits.open_s, max(ample_s, 0.01 if limits.style == "finite" else grid_s))
    pitch_s = longest_s * (not limits.impulsive) + limits.rest_ms / 1e3
    if pitch_s < grid_s and limits.open_s > _MOST_STARTS * pitch_s and not limits.fixed_times_s:
        worth = norm(limits.usable(_primer(free, grid)))
        weak_s = grid.start_s[np.argsort(-worth)[max(int(_MOST_STARTS * pitch_s / grid_s), 2) :]].tolist()
        limits = replace(limits, blackouts_s=(*limits.blackouts_s, *((low_s, low_s + grid_s) for low_s in weak_s)))
    lengths_s = longest_s * _SHORTER[(longest_s * _SHORTER > 3 * grid_s) | (_SHORTER == 1)]
    slots = possible_burns(limits, limits.in_whole_steps_s(lengths_s).tolist(), grid_s)
    return replace(slots, duration_s=limits.in_whole_steps_s(slots.duration_s))


def _trains_for(slots: Burns, worth: Array, caps_m_s: Array, rest_ms: int) -> list[Burns]:
    """The cheapest train that delivers a worth of 1, and the one that just fails to. Spare slots fill their gaps."""
    low, high = 0.0, float(worth.max())
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        chosen = best_train(slots, caps_m_s * (worth - middle), rest_ms)
        low, high = (middle, high) if caps_m_s[chosen] @ worth[chosen] >= 1 else (low, middle)
    values = (caps_m_s * (np.maximum(worth - least, 0.0) + _SPARE * (worth + 0.01 * high)) for least in (low, high))
    return [slots[best_train(slots, value, rest_ms)] for value in values]


def cheapest_train(
    limits: Limits, cost: Cost, cuts: Cuts, grid_s: float, seed: Burns
) -> Generator[None, None, Solution | None]:
    """The best train found that meets the cuts, or falls least short. One that holds the burns `seed` is tried too."""
    grid = limits.slots(np.concatenate([np.arange(*window_s, grid_s) for window_s in limits.windows_s()]))
    if cost.kind == "energy":  # it is least with the thrust spread over all the time that there is
        slots = even_train(limits, np.arange(limits.earliest_s, limits.latest_s + grid_s, grid_s))
        slots = replace(slots, duration_s=limits.in_whole_steps_s(slots.duration_s))
        return solve_cone(slots, cuts, limits, cost) if len(slots) else None
    free = solve_cone(grid, cuts, limits, cost, near=seed) if limits.acceleration_m_s2 else None
    if free is None or (free.shortfall and not limits.has_duty_cycle):
        return None
    if not len(slots := _slots_to_try(limits, grid, free, grid_s)):
        return None
    caps_m_s = np.minimum(limits.caps_m_s(slots), _AMPLE * free.burns.total_m_s)
    primers, best, tried = [_primer(free, slots)], None, set[bytes]()
    is_one_line = len(cuts.constant) == 1 and not cuts.room  # then the prices are the same for any train
    for _ in range(_MOST_ROUNDS):
        trains = _trains_for(slots, norm(limits.usable(np.mean(primers, axis=0))), caps_m_s, limits.rest_ms)
        if len(seed) and not is_one_line:
            trains.append(
                train_around(
                    seed, slots, caps_m_s * norm(limits.usable(_primer(best or free, slots))) ** 4, limits.rest_ms
                )
            )
        last, latest = best, None
        for train in trains:
            yield
            if len(train) and train.key not in tried and (solution := solve_cone(train, cuts, limits, cost)):
                best = solution if best is None or solution.merit < best.merit else best
                latest = latest or solution
            tried.add(train.key)
        if best is None or is_one_line or free.shortfall:
            break
        if last and not (last.shortfall or best.cost < _GAIN * last.cost):
            break
        seed = used(best.burns)
        primers.append(_primer(latest or best, slots))
    return best
