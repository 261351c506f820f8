"""The burns that an event's decisions amount to."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from debrisgui.common.numeric import norm
from debrisgui.common.times import seconds_between
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.burn import Burn, distinct_burns
from debrisgui.domain.history import commands_of, counted_on, is_uplinked, kept_as_uplinked
from debrisgui.domain.result import Result
from debrisgui.inbox.store.decisions import Decision, plan_of
from debrisgui.inbox.view import View
from debrisgui.orbits.constants import MU_M3_S2

_SAME_ORBIT_M, _MOST_APART_S = 2.0, 10.0


class DecidedBurns(NamedTuple):
    """One event's executed burns (`flown`), the burns that are still only `planned`, and the plans behind them.

    A change to a routine burn is among them as its `stand_in`.
    """

    flown: tuple[Burn, ...]
    planned: tuple[Burn, ...]
    plans: tuple[Result, ...]

    def uplinked(self, now: datetime) -> tuple[Burn, ...]:
        """Return the planned burns whose uplink pass has ended."""
        sent = {burn.key for burn in commands_of(plan for plan in self.plans if is_uplinked(plan, now))}
        sent |= {burn.key for plan in self.plans for burn in kept_as_uplinked(plan)}
        return tuple(burn for burn in self.planned if burn.key in sent)


def calls_off_remainder(decision: Decision, executed: Decision | None) -> bool:
    """Whether a decision says that the burns of an executed plan which have not begun will not be executed.

    Such a decision is stored as monitoring or dismissing, with that very plan.
    """
    return bool(not decision.is_burn and executed and decision.plan == executed.plan)


def decided_burns(view: View, decisions: Sequence[Decision]) -> DecidedBurns:
    """Work out an event's burns. A later decision calls a planned burn off, unless its own plan includes that burn.

    A plan that is recorded as executed may have burns still to come, such as a return. They count as planned until
    they begin. Until then a new plan replaces them, and the user may call them off.
    """
    flown, remainder, planned = list[Burn](), list[Burn](), list[Burn]()
    plans, executed = list[Result](), None
    for decision in decisions:
        flown += [burn for burn in remainder if burn.start <= decision.at]
        remainder = [] if calls_off_remainder(decision, executed) else [*distinct_burns(remainder, but=flown)]
        if not decision.is_burn:
            planned = []
        elif decision.plan and not (executed and decision.plan == executed.plan):
            plans.append(plan := plan_of(view.inbox, decision.plan))
            kept = {burn.key for burn in counted_on(plan)}
            planned = [*(burn for burn in planned if burn.key in kept), *kept_as_uplinked(plan), *commands_of([plan])]
            remainder = [burn for burn in remainder if burn.key in kept]
        if decision.kind == "burn_flown":
            remainder, planned, executed = remainder + planned, [], decision if decision.plan else executed
    flown += [burn for burn in remainder if burn.start <= view.now]
    return DecidedBurns(distinct_burns(flown), distinct_burns(remainder + planned, but=flown), tuple(plans))


def due_burn(view: View, decisions: Sequence[Decision]) -> Decision | None:
    """Return the decision on an event's latest burn that should have begun and is still only planned."""
    due = [decision for decision in decisions if decision.due_since(view.now)]
    planned = decided_burns(view, decisions).planned if due else ()
    first_burns = (
        (decision, commands_of([plan_of(view.inbox, decision.plan)])[:1]) for decision in reversed(due) if decision.plan
    )
    return next((decision for decision, burns in first_burns if not distinct_burns(burns, but=planned)), None)


def is_on_same_orbit(first: Conjunction, second: Conjunction) -> bool:
    """Whether two CDMs of one event have the satellite on the very same orbit, as one ephemeris gives it."""
    apart_s, state = seconds_between(first.tca, second.tca), first.primary.state
    if abs(apart_s) > _MOST_APART_S:
        return False
    place_m = state[:3] * (1 - MU_M3_S2 * apart_s**2 / (2 * norm(state[:3]) ** 3)) + state[3:] * apart_s
    return bool(norm(place_m - second.primary.state[:3]) < _SAME_ORBIT_M)
