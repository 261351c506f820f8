"""Burns that are on record with no plan. No check can fly them, so each is a caution wherever it may matter."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.maneuvers import TRACKED_WITHIN
from debrisgui.inbox.store.decisions import Decision
from debrisgui.inbox.view import BURNS_MATTER_FOR, View

_EVENTS = """id IN (SELECT event FROM decisions JOIN messages ON messages.id = message
    WHERE plan IS NULL AND kind IN ('burn_planned', 'burn_flown')) AND last_tca_s > ?"""


class Pass(NamedTuple):
    """The two objects of an event, the date of its data, and its TCA."""

    object_ids: tuple[str, str]
    date: datetime
    tca: datetime


def passes_of(rows: Iterable[Conjunction]) -> list[Pass]:
    """One for each message."""
    return [Pass((each.primary.id, each.secondary.id), each.data_date or each.tca, each.tca) for each in rows]


def _in_force(decisions: Sequence[Decision]) -> Iterator[Decision]:
    """A flown burn stays, and any later decision takes the place of a planned one."""
    for each in decisions:
        if each.is_burn and not each.plan and (each.kind == "burn_flown" or each is decisions[-1]):
            yield each


def unknown_burns(view: View, passes: Sequence[Pass], planned_again: int | None = None) -> list[Finding]:
    """A caution for each such burn that a pass's data may lack. One only planned for `planned_again` is left out."""
    findings = []
    since = min((each.date for each in passes), default=view.now) - BURNS_MATTER_FOR
    for number, decisions in view.decisions(_EVENTS, since.timestamp()).items():
        for burn in _in_force(decisions):
            if burn.kind == "burn_planned" and number == planned_again:
                continue
            for summary in (each.summary for each in view.where("id = ?", number)):
                latest = min(burn.at, summary.tca) if burn.kind == "burn_flown" else summary.tca
                own = (each for each in passes if summary.satellite.id in each.object_ids)
                if any(each.date < latest + TRACKED_WITHIN and each.tca > burn.at - TRACKED_WITHIN for each in own):
                    findings.append(finding("burn_without_plan", summary.satellite.label, debris=summary.debris.label))
    return list(dict.fromkeys(findings))
