"""A burn, a change to a routine one, and the arithmetic on lists of burns."""

import math
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import pairwise
from typing import Literal

import numpy as np
from pydantic import Field

from debrisgui.common.record import MadeByScripts, Record, Utc, Vector3, as_tuples
from debrisgui.common.times import after, format_utc, seconds_between
from debrisgui.domain import units
from debrisgui.orbits.burns import Burns


class Burn(Record, metaclass=MadeByScripts):
    """A constant acceleration along the satellite's own RTN axes.

    Attributes:
        start: When it starts, in UTC.
        duration_s: How long it lasts. An impulse has 0.
        dv_rtn_m_s: Its radial, along-track and cross-track Δv.
        propellant_kg: The propellant that it uses.
        role: `avoid`; `return`, for a burn back to the orbit; or `flown`, for one that was fixed before the plan.
        area_m2: For a span of differential drag, the area that the satellite turns to the airflow. No thruster fires,
            and the Δv is the change of drag over the span. A thruster's burn has None.
        drag_change_m2_kg: The change of Cd·A/m that gives a span its Δv, by the mass and the areas of its plan.
    """

    start: Utc
    duration_s: float = Field(0.0, ge=0, le=1e7)
    dv_rtn_m_s: Vector3
    propellant_kg: float = 0.0
    role: Literal["avoid", "return", "flown"] = "avoid"
    area_m2: float | None = None
    drag_change_m2_kg: float | None = None

    @property
    def size_m_s(self) -> float:
        """The magnitude of the burn's Δv."""
        return math.hypot(*self.dv_rtn_m_s)

    @property
    def key(self) -> tuple[datetime, tuple[float, ...]]:
        """What makes two records the same burn: the start, and the Δv to the µm/s."""
        return self.start, tuple(round(component, 6) for component in self.dv_rtn_m_s)

    @property
    def end(self) -> datetime:
        """When the burn ends."""
        return after(self.start, self.duration_s)

    def between(self, start: datetime, end: datetime) -> tuple["Burn", ...]:
        """Return the part of a finite burn that lies between two times: one burn, or none."""
        if start <= self.start and self.end <= end:
            return (self,)
        start, end = max(start, self.start), min(end, self.end)
        if start >= end:
            return ()
        duration_s = seconds_between(start, end)
        r, t, n = (component * duration_s / self.duration_s for component in self.dv_rtn_m_s)
        return (self.but(start=start, duration_s=duration_s, dv_rtn_m_s=(r, t, n)),)

    def contains(self, other: "Burn") -> bool:
        """Whether another burn is this one, or a part of it."""
        if self.key == other.key or not (self.duration_s and other.duration_s):
            return self.key == other.key
        return any(math.dist(part.dv_rtn_m_s, other.dv_rtn_m_s) < 1e-7 for part in self.between(other.start, other.end))


def distinct_burns(burns: Iterable[Burn], but: Iterable[Burn] = ()) -> tuple[Burn, ...]:
    """Return the burns in time order, each once, without those of `but`."""
    left_out = {burn.key for burn in but}
    distinct = {burn.key: burn for burn in burns if burn.key not in left_out}
    return tuple(distinct[key] for key in sorted(distinct))


def burn_arrays(burns: Sequence[Burn], epoch: datetime) -> Burns:
    """Return the burns as the propagator takes them: in time order, at seconds from `epoch`."""
    burns = sorted(burns, key=lambda burn: burn.start)
    return Burns(
        np.array([seconds_between(epoch, burn.start) for burn in burns]),
        np.array([burn.duration_s for burn in burns]),
        np.array([burn.dv_rtn_m_s for burn in burns]).reshape(-1, 3),
    )


def net_burns(fixed: Sequence[Burn], included: Sequence[Burn]) -> tuple[Burn, ...]:
    """Return the burns that turn an orbit which has the `included` burns into one that has the `fixed` ones.

    Where thrust is taken out they are negative, so they are for propagating and never for showing.
    """
    terms = [burn for burn in distinct_burns(fixed, but=included) if burn.size_m_s]
    if not (surplus := distinct_burns(included, but=fixed)):
        return tuple(terms)
    terms += [burn.but(dv_rtn_m_s=as_tuples(-np.array(burn.dv_rtn_m_s))) for burn in surplus]
    finite, net = [burn for burn in terms if burn.duration_s], []
    impulses = [burn for burn in terms if not burn.duration_s]
    spans = pairwise(sorted({edge for burn in finite for edge in (burn.start, burn.end)}))
    groups = [[burn for burn in impulses if burn.start == start] for start in {burn.start for burn in impulses}]
    for group in (*groups, *([part for burn in finite for part in burn.between(*span)] for span in spans)):
        if np.abs(dv_m_s := np.sum([burn.dv_rtn_m_s for burn in group], axis=0)).max() > 1e-7:
            net.append(group[0].but(dv_rtn_m_s=as_tuples(dv_m_s)))
    return distinct_burns(net)


def burn_name(burn: Burn) -> str:
    """Describe a burn by its size and start, or a span of drag by its length and area."""
    if burn.area_m2 is not None:
        return (
            f"{units.span(burn.duration_s)} with a drag area of {burn.area_m2:,.4g} m² from {format_utc(burn.start, 0)}"
        )
    return f"{units.speed(burn.size_m_s)} at {format_utc(burn.start, 0)}"


ChangeKind = Literal["move", "resize", "skip", "pause"]


class BurnChange(Record):
    """A change to a routine burn, made to avoid something.

    Attributes:
        kind: `move`, `resize`, `skip` or, for a thrust arc, `pause`.
        original: The burn as the routine plan has it.
        replacement: The burns that are executed in its place. A skip has none, and a pause has the arc's two parts.
        state: `proposed` until it is recorded in the inbox, and then `planned`, `executed` or `cancelled`.
        planned_for: The other object's id and the TCA of each event that it was made for.
        lacking_in: Identifies the CDMs and the orbits that it was made on, which cannot include it.
    """

    kind: ChangeKind
    original: Burn
    replacement: tuple[Burn, ...]
    state: Literal["proposed", "planned", "executed", "cancelled"] = "proposed"
    planned_for: tuple[tuple[str, Utc], ...] = ()
    lacking_in: tuple[str, ...] = ()

    @property
    def key(self) -> tuple[object, ...]:
        """What makes two records the same change."""
        return self.original.key, *(burn.key for burn in self.replacement)

    @property
    def start(self) -> datetime:
        """The time from which the satellite departs from its routine plan. The command must reach it before then."""
        first = self.replacement[0] if self.replacement else self.original
        if self.kind == "pause" and first.start == self.original.start:
            return first.end
        return min(first.start, self.original.start)

    @property
    def burns(self) -> tuple[Burn, ...]:
        """The replacement, and a burn of zero size at the original's start if nothing else starts then.

        That burn marks where the orbit leaves the one that the data may show, so that a run covers it from there.
        """
        if any(burn.start == self.original.start for burn in self.replacement):
            return self.replacement
        return distinct_burns([*self.replacement, self.original.but(duration_s=0.0, dv_rtn_m_s=(0.0, 0.0, 0.0))])

    @property
    def extra_m_s(self) -> float:
        """The Δv that it adds to the routine plan. It is negative where Δv is deferred, and must be made up."""
        return round(sum(burn.size_m_s for burn in self.replacement) - self.original.size_m_s, 9)
