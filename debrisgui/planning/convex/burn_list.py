"""From thrust spread over a grid of slots to a short list of burns that obeys the spacecraft's limits."""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass, replace

import numpy as np

from debrisgui.common.numeric import Array, unit
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.planning.convex.cone import Cuts, Solution, solve_cone, used
from debrisgui.planning.convex.train import cheapest_train
from debrisgui.planning.convex.whole_steps import roundings
from debrisgui.planning.cost import Cost
from debrisgui.planning.duty_cycle import best_train
from debrisgui.planning.limits import Limits

_SUBDIVISIONS = 6  # of a slot, when a burn's time is refined
_MOST_REFINED_SLOTS = 60  # more is an arc of thrust, whose timing gains nothing
_SAME_DIRECTION = math.cos(math.radians(25))
_ROOM = (1.003, 1.03, 1.1, 1.3, 1.8, 3.0)  # how much longer than at full thrust a burn may be made
_ROOM_IN_TRAIN = (_ROOM[0], 1.3, 3.0)  # few of a train's burns can grow, and a new train may serve better
_NEARLY_FREE = 1.005  # if the duty cycle adds less to the cost than this, no train is sought
_MINOR = 0.03  # a burn this small a part of the plan is dropped if that costs next to nothing


@dataclass(frozen=True)
class BurnListBuilder:
    """`cuts_at` gives the cuts that hold near a plan. `grid_s` is the width of the slots that were searched."""

    limits: Limits
    cost: Cost
    cuts_at: Callable[[Burns], Cuts]
    grid_s: float
    period_s: float

    def _solve(self, slots: Burns, cuts: Cuts, floored: bool = False) -> Solution | None:
        """With `floored`, each slot burns at least the least burn, along the Δv that it has."""
        floors = unit(slots.dv_rtn_m_s) if floored else None
        return solve_cone(slots, cuts, self.limits, self.cost, floors) if len(slots) else None

    def shape(self, burns: Burns) -> Generator[None, None, Solution | None]:
        """The burn list that a gridded solution comes to, or None if it has no thrust or none fits."""
        burns = used(burns)
        if not len(burns):
            return None
        limits, free_cost = self.limits, float(self.cost.of(burns))
        if not limits.movable(self.cost):
            solution = self.settle(burns)
        else:
            burns = self._refined(burns)
            solution = self.settle(self._merged(burns, _SAME_DIRECTION))
            # With no thrust to spare, the steering must be finer. Each change of direction would cost a rest.
            if (solution is None or solution.shortfall) and not limits.has_duty_cycle:
                solution = _best(solution, self.settle(self._merged(burns, math.cos(math.radians(5)))))
        is_dear = limits.has_duty_cycle and solution and solution.cost > _NEARLY_FREE * free_cost
        if is_dear or self._needs_train(solution):
            solution = _best(solution, (yield from self._train(burns, solution)), slack=_NEARLY_FREE)
        return (yield from self._pruned(solution)) if solution else None

    def corrected(self, burns: Burns, may_add: bool = True) -> Generator[None, None, Solution | None]:
        """The burns settled on new cuts. With `may_add`, a train that now falls short is made anew."""
        solution = self.settle(burns, floored=self.limits.least_m_s > 0)
        if may_add and self._needs_train(solution) and (train := (yield from self._train(burns, solution))):
            solution = _best(solution, (yield from self._pruned(train)))
        return solution

    def _needs_train(self, solution: Solution | None) -> bool:
        """Whether burns fall short, and the cause may be the duty cycle, or slots that hold too few whole steps."""
        limits = self.limits
        is_cut = limits.has_duty_cycle or (limits.step_m_s > 0 and not limits.impulsive)
        return is_cut and (solution is None or solution.shortfall > 0)

    def _train(self, burns: Burns, so_far: Solution | None) -> Generator[None, None, Solution | None]:
        """The cheapest train for the cuts near the burns, with each of its burns as long as it needs."""
        seed = so_far.burns if so_far else NO_BURNS
        train = _tidy((yield from cheapest_train(self.limits, self.cost, self.cuts_at(burns), self.grid_s, seed)))
        if train and self.limits.movable(self.cost):
            return _best(self.settle(train.burns), train, slack=1.02)
        return train

    def roundings(self, burns: Burns) -> Array:
        """Δv (plans × burns × 3) in whole steps near that of the burns, for `sized` to make burn lists of."""
        limits, longest = self.limits, burns
        if limits.movable(self.cost):
            lows_s, highs_s = np.array(limits.windows_s())[self._window_of(burns)].T
            longest = replace(burns, duration_s=np.minimum(highs_s - lows_s, limits.max_burn_s))
        return roundings(limits, burns, limits.most_along_m_s(longest, burns.dv_rtn_m_s))

    def sized(self, burns: Burns) -> Burns | None:
        """The burns as printed, each as long as it needs, or None if they then break a limit."""
        wanted = burns[burns.sizes_m_s > 0]
        sized = self._placed(wanted, 1.0).as_printed() if len(wanted) else wanted
        return None if len(sized) < len(wanted) or self.limits.broken_by(sized) else sized

    def _refined(self, burns: Burns) -> Burns:
        """Solved again on a finer grid round the slots in use."""
        if len(burns) > _MOST_REFINED_SLOTS:
            return burns
        step_s = self.grid_s / _SUBDIVISIONS
        reach = np.arange(-_SUBDIVISIONS, 2 * _SUBDIVISIONS + 1)
        slots = self.limits.slots(step_s * np.unique(np.round(burns.start_s / step_s)[:, None] + reach))
        near = np.abs(slots.start_s[:, None] - burns.start_s - self.grid_s / 2).min(axis=1) < 1.6 * self.grid_s
        solution = self._solve(slots[near & (slots.duration_s < 1.5 * step_s)], self.cuts_at(burns))
        return used(solution.burns) if solution and len(used(solution.burns)) else burns

    def _merged(self, burns: Burns, alike: float) -> Burns:
        """Neighbouring slots that thrust the same way become one burn, about their centre of effort."""
        groups: list[list[int]] = []
        window, directions = self._window_of(burns), unit(burns.dv_rtn_m_s)
        for index in range(len(burns)):
            last = groups[-1] if groups else []
            touching = (
                bool(last)
                and burns.start_s[index] - burns.end_s[last[-1]] < 1.01 * self.grid_s
                and window[index] == window[last[0]]
            )
            if touching and directions[index] @ unit(burns.dv_rtn_m_s[last].sum(axis=0)) > alike:
                last.append(index)
            else:
                groups.append([index])
        dv = np.array([burns.dv_rtn_m_s[group].sum(axis=0) for group in groups])
        middles_s = np.array(
            [
                np.average((burns.start_s + burns.duration_s / 2)[group], weights=burns.sizes_m_s[group])
                for group in groups
            ]
        )
        # A burn whose strongest slot opens its window wants to start as early as it can.
        opens_s = np.array(self.limits.windows_s())[window[[group[0] for group in groups]], 0]
        pinned = [
            burns.start_s[group[0]] == opens and burns.sizes_m_s[group[0]] >= 0.99 * burns.sizes_m_s[group].max()
            for group, opens in zip(groups, opens_s, strict=True)
        ]
        return self._placed(Burns(np.where(pinned, opens_s, middles_s), np.zeros(len(dv)), dv), 1.0)

    def _window_of(self, burns: Burns) -> np.ndarray:
        opens_s = [low_s for low_s, _ in self.limits.windows_s()]
        return np.maximum(np.searchsorted(opens_s, burns.start_s + burns.duration_s / 2 + 1e-6) - 1, 0)

    def _placed(self, burns: Burns, room: float) -> Burns:
        """The burns with `room` times their full-thrust length, in their windows and clear of each other.

        A burn may be cut short, or left out, to keep the duty cycle.
        """
        limits = self.limits
        if not limits.movable(self.cost):
            return self._rested(burns)
        sizes_m_s = np.maximum(burns.sizes_m_s, limits.least_m_s) * room
        if limits.step_m_s:
            sizes_m_s = limits.step_m_s * np.maximum(np.ceil((sizes_m_s - 2e-6) / limits.step_m_s), 1)
        if limits.per_axis:
            on_axis_m_s = np.abs(burns.dv_rtn_m_s).max(axis=1)
            sizes_m_s = sizes_m_s if limits.step_m_s else np.maximum(on_axis_m_s, limits.least_m_s) * room
        lengths_ms = 0 * sizes_m_s if limits.impulsive else np.ceil((sizes_m_s + 5e-6) / limits.acceleration_m_s2 * 1e3)
        lengths_ms = np.minimum(lengths_ms, np.floor(limits.max_burn_s * 1e3 + 1e-4))
        starts_ms, window = (
            np.round((burns.start_s + burns.duration_s / 2) * 1e3 - lengths_ms / 2),
            self._window_of(burns),
        )
        for number in np.unique(window):
            low_s, high_s = limits.windows_s()[number]
            inside, low_ms, high_ms = np.flatnonzero(window == number), round(low_s * 1e3), round(high_s * 1e3)
            lengths_ms[inside] = np.floor(
                lengths_ms[inside] * min(1.0, (high_ms - low_ms) / max(lengths_ms[inside].sum(), 1))
            )
            starts_ms[inside[burns.start_s[inside] <= low_s]] = low_ms
            for index in inside:
                starts_ms[index] = max(starts_ms[index], low_ms)
                low_ms = starts_ms[index] + lengths_ms[index]
            for index in inside[::-1]:
                starts_ms[index] = high_ms = min(starts_ms[index], high_ms - lengths_ms[index])
        return self._rested(Burns(starts_ms / 1e3, lengths_ms / 1e3, burns.dv_rtn_m_s))

    def _rested(self, burns: Burns) -> Burns:
        """The burns cut to the longest burn and to whole steps, and moved apart by the rest where they may move."""
        limits = self.limits
        if not ((limits.has_duty_cycle or limits.step_m_s) and len(burns)):
            return burns
        burns = burns[np.argsort(burns.start_s, kind="stable")]
        lengths_s = np.minimum(burns.duration_s, np.floor(limits.max_burn_s * 1e3 + 1e-4) / 1e3)
        if limits.movable(self.cost):
            lows_ms, highs_ms = np.round(np.array(limits.windows_s())[self._window_of(burns)].T * 1e3)
            starts_ms, lengths_ms = np.round(burns.start_s * 1e3), np.round(lengths_s * 1e3)
            packed_ms = np.cumsum(lengths_ms + limits.rest_ms) - lengths_ms - limits.rest_ms
            starts_ms, next_ms = packed_ms + np.maximum.accumulate(starts_ms - packed_ms), math.inf
            for index in reversed(range(len(burns))):
                end_ms = min(starts_ms[index] + lengths_ms[index], highs_ms[index], next_ms - limits.rest_ms)
                starts_ms[index] = max(end_ms - lengths_ms[index], lows_ms[index])
                lengths_ms[index] = end_ms - starts_ms[index]
                next_ms = starts_ms[index] if lengths_ms[index] >= 0 else next_ms
            burns = Burns(starts_ms / 1e3, lengths_ms / 1e3, burns.dv_rtn_m_s)[lengths_ms >= 0]
        else:
            burns = replace(burns, duration_s=lengths_s)
            burns = burns[best_train(burns, burns.sizes_m_s, limits.rest_ms)]
        may_be_full = limits.caps_m_s(burns) < 2 * (burns.total_m_s + limits.step_m_s)
        burns = replace(
            burns, duration_s=np.where(may_be_full, limits.in_whole_steps_s(burns.duration_s), burns.duration_s)
        )
        return burns[limits.caps_m_s(burns) > 0]

    def scaled(self, burns: Burns, scale: float) -> Burns:
        """The burns made larger or smaller together, each as long as it then needs, within the limits."""
        sized = self._placed(burns.with_dv(scale * burns.dv_rtn_m_s), _ROOM[0])
        return sized.with_dv(self.limits.cut_back(sized, sized.dv_rtn_m_s)).as_printed()

    def settle(self, burns: Burns, floored: bool = False) -> Solution | None:
        """The best Δv for these burns, each made as long as it needs."""
        cuts, movable = self.cuts_at(burns), self.limits.movable(self.cost) and not self.limits.impulsive
        if not movable:
            return _tidy(self._solve(self._placed(burns, 1.0), cuts, floored))
        # A brief burn acts the same at any length, so it is solved with no cap and sized afterwards.
        if burns.total_m_s < self.limits.acceleration_m_s2 * self.grid_s:
            free = replace(self, limits=self.limits.uncapped())._solve(self._placed(burns, 1.0), cuts, floored)
            sized = free and not free.shortfall and self._placed(free.burns, _ROOM[0])
            brief = free and sized and len(sized) == len(free.burns) and sized.duration_s.max() < 2 * self.grid_s
            if (
                free
                and sized
                and brief
                and (self.limits.within_thrust(sized, sized.dv_rtn_m_s) == sized.dv_rtn_m_s).all()
            ):
                return _tidy(free._replace(burns=sized))
        best, tried = None, NO_BURNS
        for room in _ROOM_IN_TRAIN if self.limits.has_duty_cycle else _ROOM:
            slots = self._placed(burns, room)
            if slots.key == tried.key:
                continue
            solution, tried = self._solve(slots, cuts, floored), slots
            if solution and not solution.shortfall and room > _ROOM[0]:
                solution = _best(
                    self._solve(self._placed(solution.burns, _ROOM[0]), cuts, floored), solution, slack=1.003
                )
            if solution and best and best.shortfall and solution.shortfall > 0.999 * best.shortfall:
                break
            best = _best(best, solution)
            if best and not best.shortfall:
                break
        return _tidy(best)

    def _without(self, burns: Burns, index: int) -> Solution | None:
        """The plan less one burn, whose effort the others take up."""
        rest = burns[np.arange(len(burns)) != index]
        return self.settle(rest.with_dv(rest.dv_rtn_m_s * burns.total_m_s / rest.total_m_s))

    def _pruned(self, solution: Solution) -> Generator[None, None, Solution | None]:
        """Drop burns while there are too many, or while one is too small to keep or not worth its trouble."""
        most, least_m_s = self.limits.max_burns or math.inf, self.limits.least_m_s
        spread, forced = self.cost.kind == "energy", False
        while len(burns := solution.burns) > 1:
            yield
            order = np.argsort(burns.sizes_m_s)
            if len(burns) > most:
                forced = True
                if len(burns) > most + 8:
                    rest = burns[np.sort(order[len(burns) // 5 :])]
                    trial = self.settle(rest.with_dv(rest.dv_rtn_m_s * burns.total_m_s / rest.total_m_s))
                else:
                    trial = _best(*(self._without(burns, index) for index in order[:5]))
                if trial is None:
                    return None
            elif burns.sizes_m_s[order[0]] < least_m_s:
                trial, kept = self._without(burns, order[0]), self.settle(burns, floored=True)
                if kept and _best(trial, kept) is kept:
                    return kept
            elif burns.sizes_m_s[order[0]] < _MINOR * burns.total_m_s and not spread and not solution.shortfall:
                trial = self._without(burns, order[0])
                trial = trial if _best(trial, solution, slack=1.002) is trial else None
            else:
                break
            if trial is None:
                break
            solution = trial
        if forced and self.limits.movable(self.cost):
            solution = yield from self._retimed(solution)
        return self.settle(solution.burns, floored=True) if (solution.burns.sizes_m_s < least_m_s).any() else solution

    def _retimed(self, solution: Solution) -> Generator[None, None, Solution]:
        """The times that suited many burns need not suit the few that are left."""
        for shift_s in self.period_s * np.array([1 / 4, 1 / 8, 1 / 16, 1 / 48]):
            for index in range(len(solution.burns)):
                yield
                for sign in (1, -1):
                    burns = solution.burns
                    moved = Burns(
                        burns.start_s + sign * shift_s * (np.arange(len(burns)) == index),
                        burns.duration_s,
                        burns.dv_rtn_m_s,
                    )
                    solution = _best(solution, self.settle(moved[np.argsort(moved.start_s)])) or solution
        return solution


def _tidy(solution: Solution | None) -> Solution | None:
    return solution._replace(burns=used(solution.burns)) if solution and len(used(solution.burns)) else None


def _best(*solutions: Solution | None, slack: float = 1.0) -> Solution | None:
    """The best of those that exist. The first wins unless it costs more than `slack` times another."""
    ranked = [
        ((solution.merit[0], solution.cost / (slack if not index else 1.0)), index)
        for index, solution in enumerate(solutions)
        if solution
    ]
    return solutions[min(ranked)[1]] if ranked else None
