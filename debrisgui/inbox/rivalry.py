"""Which records of burns are rivals: each may be another account of one burn, so they must not simply add up."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

from debrisgui.common.times import seconds_between
from debrisgui.domain.burn import Burn, distinct_burns
from debrisgui.domain.history import commands_of
from debrisgui.inbox.burns import decided_burns
from debrisgui.inbox.store.decisions import (
    WITH_LATER_PLAN,
    WITH_RIVAL,
    Decision,
    decisions_on,
    keep_rivals,
    plan_of,
    set_aside,
)
from debrisgui.inbox.view import BURNS_MATTER_FOR, View

_MAY_BE_ONE_BURN_S = 600.0


class Claim(NamedTuple):
    """Some decisions on one burn, oldest first, and the new burns of their plan, if they have one."""

    decisions: list[Decision]
    burns: Sequence[Burn]

    @property
    def events(self) -> set[int]:
        """The numbers of the events that it is for."""
        return {decision.event for decision in self.decisions}

    @property
    def rank(self) -> tuple[object, ...]:
        """An executed burn prevails over a planned one, then one that has a plan, and then the later record."""
        last = self.decisions[-1]
        return any(own.kind == "burn_flown" for own in self.decisions), bool(last.plan), last.at, last.recorded

    def is_same_burn(self, other: "Claim") -> bool:
        """Whether both have a plan, and with the very same burns."""
        return bool(self.burns) and {burn.key for burn in self.burns} == {burn.key for burn in other.burns}

    def is_rival_of(self, other: "Claim") -> bool:
        """Whether the two are for one event, or move one satellite at nearly the same time."""
        own, theirs = self.decisions[0].plan, other.decisions[0].plan
        if self.events & other.events:
            return True
        return bool(own and theirs and own.satellite_id == theirs.satellite_id) and any(
            -second.duration_s - _MAY_BE_ONE_BURN_S
            < seconds_between(first.start, second.start)
            < first.duration_s + _MAY_BE_ONE_BURN_S
            for first, second in product(self.burns, other.burns)
        )


def claim_of(view: View, *decisions: Decision) -> Claim:
    """Return what some decisions on one burn claim."""
    plan = decisions[0].plan
    return Claim(list(decisions), commands_of([plan_of(view.inbox, plan)]) if plan else [])


def holds(view: View, decision: Decision, record: Sequence[Decision]) -> bool:
    """Whether a decision's burn is still planned or executed, given its event's decisions."""
    if not decision.plan:
        return decision.kind == "burn_flown" or decision is record[-1]
    decided = decided_burns(view, record)
    return not distinct_burns(claim_of(view, decision).burns[:1], but=decided.flown + decided.planned)


def not_counted(view: View, satellite_id: str) -> list[Decision]:
    """Return the decisions that a withdrawal may bring back: those set aside, and a satellite's burns called off."""
    since_s = (view.now - BURNS_MATTER_FOR).timestamp()
    records = view.decisions(f"id IN ({WITH_LATER_PLAN})", since_s).values()
    called_off = (
        own
        for record in records
        for own in record
        if own.is_burn and own.plan and own.plan.satellite_id == satellite_id and not holds(view, own, record)
    )
    return [*set_aside(view.inbox, view.as_of), *called_off]


def note_rivals(view: View, some: Iterable[Decision], others: Iterable[Decision]) -> None:
    """Mark the rivals between two sets of decisions, each of which was made while none of the other counted."""
    sides = [[own for own in side if own.is_burn and own.plan and not own.withdrawn] for side in (some, others)]
    if all(sides):
        for own, other in product(*([claim_of(view, decision) for decision in side] for side in sides)):
            if own.is_rival_of(other):
                keep_rivals(view.inbox, own.decisions[0].id, [other.decisions[0].id])
                keep_rivals(view.inbox, other.decisions[0].id, [own.decisions[0].id])


def counted_claims(view: View, record: Sequence[Decision]) -> Iterator[Claim]:
    """Give each burn that counts for an event. The decisions on an executed one are those that say so."""
    by_burn = defaultdict(list)
    for decision in (own for own in record if own.is_burn and holds(view, own, record)):
        by_burn[tuple(burn.key for burn in claim_of(view, decision).burns)].append(decision)
    for decisions in by_burn.values():
        yield claim_of(view, *([own for own in decisions if own.kind == "burn_flown"] or decisions))


def doubled_burns(view: View) -> Iterator[tuple[Claim, Claim]]:
    """Give each two rival burns that both count, though neither was ever recorded while the other did.

    It rests only on the decisions in force, so it holds whatever imports and withdrawals have led to them.
    """
    records = decisions_on(view.inbox, view.as_of, WITH_RIVAL).values()
    for first, second in combinations([claim for own in records for claim in counted_claims(view, own)], 2):
        are_apart = all(other.id in own.rivals for own, other in product(first.decisions, second.decisions))
        if are_apart and not first.is_same_burn(second):
            yield first, second
