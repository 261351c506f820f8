"""What the spacecraft may do, and the slots in which a solver may place thrust."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from debrisgui.common.numeric import Array, Mask, norm, unit
from debrisgui.orbits.burns import Burns
from debrisgui.planning.cost import Cost

TIMES = "the allowed burn times"


@dataclass(frozen=True)
class Limits:
    """With `fixed_times_s`, the only burns are impulses of any size at those times.

    `reserved_s` holds the start and the end of each fixed burn that lies ahead: see `around`. `fixed_s` holds those of
    every fixed burn, from which new burns keep the rest too.

    `direction` is 1 for thrust only along +T, -1 for only along -T, and otherwise 0. An impulse takes no time, and is
    no larger than the thruster gives in `max_burn_s`. A `step_m_s` of 0 allows any size.
    """

    earliest_s: float
    latest_s: float
    acceleration_m_s2: float
    per_axis: bool = False
    style: str = "finite"
    fixed_times_s: tuple[float, ...] = ()
    blackouts_s: tuple[tuple[float, float], ...] = ()
    along_track_only: bool = False
    min_burn_m_s: float = 0.0
    max_burns: int | None = None
    max_total_m_s: float = math.inf
    reserved_s: tuple[tuple[float, float], ...] = ()
    direction: int = 0
    max_burn_s: float = math.inf
    rest_s: float = 0.0
    step_m_s: float = 0.0
    fixed_s: tuple[tuple[float, float], ...] = ()

    @property
    def impulsive(self) -> bool:
        """Whether a solver places impulses, not finite thrust."""
        return self.style == "impulse" or bool(self.fixed_times_s)

    @property
    def axes(self) -> Array:
        """1 for each of R, T and N along which thrust is allowed."""
        return np.array([0.0, 1.0, 0.0]) if self.along_track_only or self.direction else np.ones(3)

    def usable(self, vectors: Array) -> Array:
        """The part of each RTN vector along which the thruster may push."""
        vectors = vectors * self.axes
        return np.asarray(vectors * (self.direction * vectors >= 0)) if self.direction else vectors

    @property
    def has_duty_cycle(self) -> bool:
        """Whether there is a longest burn, or a rest between burns."""
        return self.max_burn_s < math.inf or self.rest_s > 0

    @property
    def rest_ms(self) -> int:
        """The least time from one new burn's end to the next one's start. Two impulses never share an instant."""
        return max(math.ceil(self.rest_s * 1e3 - 1e-4), int(self.impulsive))

    @property
    def least_m_s(self) -> float:
        """The smallest burn worth solving for. With steps, it is just under the smallest allowed number of them."""
        if not self.step_m_s:
            return self.min_burn_m_s
        return max(max(math.ceil(self.min_burn_m_s / self.step_m_s - 1e-9), 1) * self.step_m_s - 1e-5, 0.0)

    def in_whole_steps_s(self, durations_s: Array) -> Array:
        """Durations cut to what the whole steps that fit in each take at full thrust."""
        if not (self.step_m_s and 0 < self.acceleration_m_s2 < math.inf):
            return durations_s
        sizes_m_s = self.step_m_s * np.floor((self.acceleration_m_s2 * durations_s + 2e-6) / self.step_m_s)
        needed_s = np.ceil((sizes_m_s + 5e-6) / self.acceleration_m_s2 * 1e3) / 1e3
        return np.asarray(np.minimum(durations_s, needed_s * (sizes_m_s > 0)))

    def movable(self, cost: Cost) -> bool:
        """Whether burns may be put at any time, and not only on the control steps or at fixed times."""
        return self.style != "continuous" and cost.kind == "fuel" and not self.fixed_times_s

    def uncapped(self) -> "Limits":
        """The same limits with a thruster of any strength."""
        return replace(self, acceleration_m_s2=math.inf)

    def around(self, fixed: Burns) -> "Limits":
        """The same limits, with the times reserved of those fixed burns that start after `earliest_s`.

        New burns may come before such a burn or after it. It is no part of the plan, so it takes nothing from the most
        burns or from the Δv budget.
        """
        ahead = fixed[fixed.start_s > self.earliest_s]
        return replace(self, reserved_s=tuple(zip(ahead.start_s.tolist(), ahead.end_s.tolist(), strict=True)))

    def is_reserved(self, burns: Burns) -> Mask:
        """Whether each burn is one of the fixed burns that lie ahead, which are known by their start times."""
        return np.isin(burns.start_s, [start_s for start_s, _ in self.reserved_s])

    def windows_s(self) -> list[tuple[float, float]]:
        """The spans in which burning is allowed, on whole milliseconds so that rounding cannot leave them."""
        return self._windows_s

    @property
    def open_s(self) -> float:
        """The summed length of the windows."""
        return sum(high_s - low_s for low_s, high_s in self._windows_s)

    @cached_property
    def _windows_s(self) -> list[tuple[float, float]]:
        spans, begin_s, rest_s = [], self.earliest_s, self.rest_s
        resting_s = [(low_s - rest_s, high_s + rest_s) for low_s, high_s in self.reserved_s + self.fixed_s if rest_s]
        for low_s, high_s in sorted([*self.blackouts_s, *self.reserved_s, *resting_s]):
            spans.append((begin_s, min(low_s - 1e-3, self.latest_s)))
            begin_s = max(begin_s, high_s + 1e-3)
        spans.append((begin_s, self.latest_s))
        rounded = [(math.ceil(low * 1e3 - 1e-4) / 1e3, math.floor(high * 1e3 + 1e-4) / 1e3) for low, high in spans]
        return [(low_s, high_s) for low_s, high_s in rounded if high_s >= low_s]

    def reopened(self, edges_s: Array) -> "Limits":
        """With one more window after the last, over `edges_s`. Where burn times are fixed, each of those is one."""
        return replace(
            self,
            latest_s=float(edges_s[-1]),
            blackouts_s=(*self.blackouts_s, (self.latest_s + 1e-3, float(edges_s[0]) - 1e-3)),
            fixed_times_s=(*self.fixed_times_s, *edges_s.tolist()) if self.fixed_times_s else (),
        )

    def slots(self, edges_s: Array) -> Burns:
        """Empty burns that tile the windows, cut at `edges_s`."""
        starts: list[float] = []
        durations: list[float] = []
        for low_s, high_s in self.windows_s():
            if self.fixed_times_s:
                cuts_s = np.array([time_s for time_s in self.fixed_times_s if low_s <= time_s <= high_s])
            else:
                cuts_s = np.unique(np.append(edges_s[(edges_s > low_s) & (edges_s < high_s)], [low_s, high_s]).round(3))
            starts.extend(cuts_s if self.impulsive else cuts_s[:-1])
            durations.extend(np.zeros(len(cuts_s)) if self.impulsive else np.diff(cuts_s))
        return Burns(np.array(starts), np.array(durations), np.zeros((len(starts), 3)))

    def caps_m_s(self, slots: Burns) -> Array:
        """The most Δv of each slot, in all or on each axis. It leaves room for rounding to the µm/s."""
        if (self.impulsive and math.isinf(self.max_burn_s)) or math.isinf(self.acceleration_m_s2):
            return np.full(len(slots), np.inf)
        durations_s = (
            self.in_whole_steps_s(np.full(len(slots), self.max_burn_s)) if self.impulsive else slots.duration_s
        )
        return np.maximum(self.acceleration_m_s2 * durations_s - 1e-6, 0.0)

    def within_thrust(self, slots: Burns, dv_rtn_m_s: Array) -> Array:
        """Each slot's Δv, cut to the allowed directions and to what the thruster gives in that slot."""
        dv, caps = self.usable(dv_rtn_m_s), self.caps_m_s(slots)
        if self.per_axis:
            return np.asarray(np.clip(dv, -caps[:, None], caps[:, None]))
        return np.asarray(dv * np.minimum(1.0, caps / np.maximum(norm(dv), 1e-200))[..., None])

    def admit(self, slots: Burns, dv_rtn_m_s: Array) -> Array:
        """Candidate plans (any number × slots × 3) cut back to what the limits allow.

        The slots must keep the duty cycle themselves, as those of `duty_cycle.even_train` do.
        """
        if not self.step_m_s:
            return self.cut_back(slots, dv_rtn_m_s)
        dv = replace(self, step_m_s=0.0, min_burn_m_s=0.0).cut_back(slots, dv_rtn_m_s)
        sizes_m_s, least = norm(dv), max(math.ceil(self.least_m_s / self.step_m_s), 1)
        counts = np.round(sizes_m_s / self.step_m_s)
        counts = np.where(sizes_m_s == sizes_m_s.max(axis=-1, keepdims=True, initial=1e-9), counts.clip(least), counts)
        counts = np.minimum(counts, np.floor((self.most_along_m_s(slots, dv) + 3e-6) / self.step_m_s))
        counts *= counts >= least
        counts *= np.cumsum(counts, axis=-1) * self.step_m_s <= self.max_total_m_s + 1e-9
        return np.asarray(unit(dv) * (counts * self.step_m_s)[..., None])

    def most_along_m_s(self, slots: Burns, dv_rtn_m_s: Array) -> Array:
        """The largest burn that each slot can give in the direction of its Δv."""
        shares = np.maximum(np.abs(unit(dv_rtn_m_s)).max(axis=-1), 0.5) if self.per_axis else 1.0
        return np.asarray(self.caps_m_s(slots) / shares)

    def cut_back(self, slots: Burns, dv_rtn_m_s: Array) -> Array:
        """As `admit`, but not yet rounded to whole steps."""
        dv = self.within_thrust(slots, dv_rtn_m_s)
        if self.max_burns is not None:
            dv = dv * (np.argsort(np.argsort(-norm(dv), axis=-1), axis=-1) < self.max_burns)[..., None]
        budget_m_s = max(self.max_total_m_s - 1e-6 * len(slots), 0.0)
        dv = dv * np.minimum(1.0, budget_m_s / np.maximum(norm(dv).sum(axis=-1), 1e-200))[..., None, None]
        return np.asarray(dv * (norm(dv) >= self.least_m_s + 1e-6)[..., None])

    def is_in_time(self, burns: Burns) -> Mask:
        """Whether each burn lies wholly within the allowed times."""
        lows_s, highs_s = np.reshape(self.windows_s(), (-1, 2)).T[:, :, None]
        inside: Mask = ((burns.start_s >= lows_s - 2e-3) & (burns.end_s <= highs_s + 2e-3)).any(axis=0)
        for start_s, end_s in self.reserved_s:  # the slack above must not let two burns run together
            inside &= ((burns.end_s <= start_s) | (burns.start_s >= end_s)) & (burns.start_s != start_s)
        return inside

    def broken_by(self, burns: Burns) -> list[str]:
        """The limits that a burn list does not keep, in words."""
        dv, sizes_m_s, step_m_s = burns.dv_rtn_m_s, burns.sizes_m_s, self.step_m_s
        unresting = replace(self, max_burn_s=math.inf, rest_s=0.0) if self.has_duty_cycle else self
        too_strong = norm(unresting.within_thrust(burns, dv) - self.usable(dv)) > 5e-6
        too_large = norm(replace(self, step_m_s=0.0).within_thrust(burns, dv) - self.usable(dv)) > 5e-6
        # A typed burn is given the time for 2 µm/s more than its size, and a stepped size is rounded as it is printed.
        slack_s, slack_m_s = 2e-3 + min(3e-6 / (self.acceleration_m_s2 or math.inf), 1.0), 1e-6 * (step_m_s > 0)
        off_step_m_s = np.abs(sizes_m_s - step_m_s * np.round(sizes_m_s / step_m_s)) if step_m_s else np.zeros(0)
        broken = {
            TIMES: not unresting.is_in_time(burns).all(),
            "the thrust": too_strong.any() or (not self.impulsive and (self._gaps_s(burns) < -slack_s).any()),
            "along-track only": not self.direction and (dv * (1 - self.axes)).any(),
            "prograde only" if self.direction > 0 else "retrograde only": self.direction
            and (dv != self.usable(dv)).any(),
            "the longest burn": ((burns.duration_s > self.max_burn_s + slack_s) | (too_large & ~too_strong)).any(),
            "the rest between burns": self.rest_s and self._least_rest_s(burns) < self.rest_s - slack_s,
            "the burn step": (off_step_m_s > 1e-6).any(),
            "the least burn": (sizes_m_s < self.min_burn_m_s - slack_m_s).any(),
            "the most burns": self.max_burns is not None and len(burns) > self.max_burns,
            "the Δv budget": burns.total_m_s > self.max_total_m_s + slack_m_s * len(burns),
        }
        return [name for name, is_broken in broken.items() if is_broken]

    def broken_by_plan(self, burns: Burns, last_tca_s: float) -> list[str]:
        """As `broken_by`, for a solver's plan. It must keep any fixed times, and may burn again after the last TCA."""
        before = burns[burns.start_s <= last_tca_s]
        off_time_s = np.abs(before.start_s[:, None] - np.array(self.fixed_times_s)).min(axis=1, initial=math.inf)
        is_in_time = self.is_in_time(before).all() and not (self.fixed_times_s and (off_time_s > 2e-3).any())
        broken = replace(self, latest_s=max(self.latest_s, burns.end_s.max(initial=0.0))).broken_by(burns)
        return broken if is_in_time or TIMES in broken else [TIMES, *broken]

    @staticmethod
    def _gaps_s(burns: Burns) -> Array:
        """The time from each burn's end to the next one's start."""
        ordered = burns[np.argsort(burns.start_s)]
        return ordered.start_s[1:] - ordered.end_s[:-1]

    def _least_rest_s(self, burns: Burns) -> float:
        """The shortest time between one of the burns and any other, new or fixed."""
        starts_s, ends_s = np.reshape(self.reserved_s + self.fixed_s, (-1, 2)).T[:, :, None]
        to_fixed_s = np.maximum(starts_s - burns.end_s, burns.start_s - ends_s)
        return float(np.append(self._gaps_s(burns), to_fixed_s).min(initial=math.inf))

    def remaining(self, flown: Burns, from_s: float, until_s: float) -> "Limits":
        """What is left between two times once some burns have been executed.

        Reserved ones only keep their own times.
        """
        flown = flown[~self.is_reserved(flown)]
        busy_s = (flown.end_s + np.maximum(1e-3 * (flown.duration_s == 0), self.rest_s)).max(initial=-math.inf)
        return replace(
            self,
            earliest_s=max(self.earliest_s, from_s, busy_s),
            latest_s=min(self.latest_s, until_s),
            max_burns=None if self.max_burns is None else max(self.max_burns - len(flown), 0),
            max_total_m_s=max(self.max_total_m_s - flown.total_m_s, 0.0),
        )
