"""An event as the inbox lists it, and the list."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from debrisgui.domain.findings import Finding
from debrisgui.domain.levels import URGENCY
from debrisgui.inbox.store.decisions import Decision, burn_in_force
from debrisgui.inbox.store.summaries import Summary
from debrisgui.inbox.view import Shown


@dataclass(frozen=True)
class Entry:
    """One event in the inbox's list.

    `reopened` says why its latest decision no longer settles it. `level_seen` is its level when the user last looked,
    or None if it is new. `has_no_plan` means that no start gives a safe plan. `pc_with_burns` is set where another
    event's burn puts it at `act`, or makes it much worse there. `plan_fails` says why its own burn does not hold, even
    if the user has accepted that. `is_burn_due` means that a planned burn should have begun. `is_cleared_by_burn` means
    that another event's burn takes it out of `act`.
    """

    shown: Shown
    decide_by: datetime
    is_past: bool
    has_profile: bool
    decisions: Sequence[Decision]
    level_seen: str | None
    new_messages: int
    reopened: str = ""
    has_no_plan: bool = False
    pc_with_burns: float | None = None
    plan_fails: str = ""
    is_burn_due: bool = False
    is_cleared_by_burn: bool = False

    @property
    def number(self) -> int:
        """The event's number in its inbox."""
        return self.shown.number

    @property
    def summary(self) -> Summary:
        """The event's figures."""
        return self.shown.summary

    @property
    def decision(self) -> Decision | None:
        """The decision in force: the latest, unless the event has been reopened."""
        return self.decisions[-1] if self.decisions and not self.reopened else None

    @property
    def burn(self) -> Decision | None:
        """The decision on its burn that is in force, whether or not that still holds."""
        return burn_in_force(self.decisions)

    @property
    def is_settled(self) -> bool:
        """Whether nothing more is asked of the user. To watch an event does not settle it."""
        return self.decision is not None and self.decision.kind != "watch"

    @property
    def needs_action(self) -> bool:
        """Whether it is open, real and unsettled, and at `act` or reopened."""
        is_open = not (self.is_past or self.summary.hypothetical or self.is_settled)
        return is_open and (self.summary.level == "act" or bool(self.reopened or self.pc_with_burns))

    @property
    def _tier(self) -> float:
        if (self.pc_with_burns and not self.is_settled) or (self.reopened and self.burn):  # a burn may be the danger
            return URGENCY["act"]
        if self.decision and self.decision.kind == "burn_planned":  # it is still to be flown
            return (URGENCY["act"] + URGENCY["watch"]) / 2
        return -1 if self.is_settled else URGENCY[self.summary.level]

    @property
    def rank(self) -> tuple[object, ...]:
        """A sort key: by level, and then by deadline. Settled events come later, and past events come last."""
        summary = self.summary
        return (
            self.is_past,
            summary.hypothetical,
            -self._tier,
            self.decide_by.replace(second=0),
            summary.tca,
            summary.satellite,
            summary.debris,
        )


class Listing(NamedTuple):
    """The entries in order, at `now`. `last_message` is the id to which `mark_seen` would bring the user."""

    entries: list[Entry]
    now: datetime
    as_of: datetime | None
    findings: tuple[Finding, ...]
    last_message: int
