"""What the spacecraft may do, and the slots in which a solver may place thrust."""

import math
from dataclasses import dataclass, replace

import numpy as np

from debrisgui.common.numeric import Array, Mask, norm
from debrisgui.orbits.burns import Burns
from debrisgui.planning.cost import Cost


@dataclass(frozen=True)
class Limits:
    """With `fixed_times_s`, the only burns are impulses of any size at those times.

    `reserved_s` holds the start and the end of each fixed burn that lies ahead: see `around`.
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

    @property
    def impulsive(self) -> bool:
        """Whether a solver places impulses, not finite thrust."""
        return self.style == "impulse" or bool(self.fixed_times_s)

    @property
    def axes(self) -> Array:
        """1 for each of R, T and N along which thrust is allowed."""
        return np.array([0.0, 1.0, 0.0]) if self.along_track_only else np.ones(3)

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
        spans, begin_s = [], self.earliest_s
        for low_s, high_s in sorted(self.blackouts_s + self.reserved_s):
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
        if self.impulsive or math.isinf(self.acceleration_m_s2):
            return np.full(len(slots), np.inf)
        return np.maximum(self.acceleration_m_s2 * slots.duration_s - 1e-6, 0.0)

    def within_thrust(self, slots: Burns, dv_rtn_m_s: Array) -> Array:
        """Each slot's Δv, cut to the allowed axes and to what the thruster gives in that slot."""
        dv, caps = dv_rtn_m_s * self.axes, self.caps_m_s(slots)
        if self.per_axis:
            return np.asarray(np.clip(dv, -caps[:, None], caps[:, None]))
        return np.asarray(dv * np.minimum(1.0, caps / np.maximum(norm(dv), 1e-200))[..., None])

    def admit(self, slots: Burns, dv_rtn_m_s: Array) -> Array:
        """Candidate plans (any number × slots × 3) cut back to what the limits allow."""
        dv = self.within_thrust(slots, dv_rtn_m_s)
        if self.max_burns is not None:
            dv = dv * (np.argsort(np.argsort(-norm(dv), axis=-1), axis=-1) < self.max_burns)[..., None]
        budget_m_s = max(self.max_total_m_s - 1e-6 * len(slots), 0.0)
        dv = dv * np.minimum(1.0, budget_m_s / np.maximum(norm(dv).sum(axis=-1), 1e-200))[..., None, None]
        return np.asarray(dv * (norm(dv) >= self.min_burn_m_s + 1e-6)[..., None])

    def is_in_time(self, burns: Burns) -> Mask:
        """Whether each burn lies wholly within the allowed times."""
        inside = np.zeros(len(burns), dtype=bool)
        for low_s, high_s in self.windows_s():
            inside |= (burns.start_s >= low_s - 2e-3) & (burns.end_s <= high_s + 2e-3)
        for start_s, end_s in self.reserved_s:  # the slack above must not let two burns run together
            inside &= ((burns.end_s <= start_s) | (burns.start_s >= end_s)) & (burns.start_s != start_s)
        return inside

    def broken_by(self, burns: Burns) -> list[str]:
        """The limits that a burn list does not keep, in words."""
        broken = {
            "the allowed burn times": not self.is_in_time(burns).all(),
            "the thrust": (
                norm(self.within_thrust(burns, burns.dv_rtn_m_s) - burns.dv_rtn_m_s * self.axes) > 5e-6
            ).any(),
            "along-track only": (burns.dv_rtn_m_s * (1 - self.axes)).any(),
            "the least burn": (burns.sizes_m_s < self.min_burn_m_s).any(),
            "the most burns": self.max_burns is not None and len(burns) > self.max_burns,
            "the Δv budget": burns.total_m_s > self.max_total_m_s,
        }
        return [name for name, is_broken in broken.items() if is_broken]

    def remaining(self, flown: Burns, from_s: float, until_s: float) -> "Limits":
        """What is left between two times once some burns have been executed.

        Reserved ones only keep their own times.
        """
        flown = flown[~self.is_reserved(flown)]
        busy_s = (flown.end_s + 1e-3 * (flown.duration_s == 0)).max(initial=-math.inf)
        return replace(
            self,
            earliest_s=max(self.earliest_s, from_s, busy_s),
            latest_s=min(self.latest_s, until_s),
            max_burns=None if self.max_burns is None else max(self.max_burns - len(flown), 0),
            max_total_m_s=max(self.max_total_m_s - flown.total_m_s, 0.0),
        )
