"""Each event's plan, as the Events table shows it."""

from collections import defaultdict
from typing import NamedTuple

from debrisgui.analysis import units
from debrisgui.analysis.result import Assessment, Result
from debrisgui.gui.model.document import Document
from debrisgui.report import summary
from debrisgui.report.choices import short_verdict


class EventPlan(NamedTuple):
    """`after` is the event with the plan's burns; None if the plan no longer holds. `tone` is that of a verdict."""

    words: str
    tone: str
    after: Assessment | None
    result: Result

    @property
    def is_settled(self) -> bool:
        return self.tone in ("safe", "no_action")


def _words(result: Result) -> str:
    """A Gaussian plan says so, since it is held to less."""
    words = short_verdict(result)
    if result.status == "safe":
        words = f"{words}, {units.speed(result.delta_v_m_s)}"
    return words if result.scenario.risk_model.is_bound else f"{words} (Pc alone)"


def event_plans(document: Document) -> dict[int, EventPlan]:
    """By event, the latest plan that was made for it."""
    index, plans = document.events, {}
    for result in document.plans:
        holds, words, tone = document.still_holds(result), _words(result), summary.verdict(result).tone
        for outcome in result.outcomes:
            row = index.row_of.get(outcome.before.conjunction.identity)
            if row is None:
                continue
            event = index.event_of[row]
            if result.scenario.is_what_if and index.is_real[event]:
                continue
            if not holds:
                plans[event] = EventPlan("out of date", "none", None, result)
            elif outcome.before.level != "act" and index.levels[event] == "act":
                plans[event] = EventPlan("only for a milder message", "doubtful", None, result)
            else:
                plans[event] = EventPlan(words, tone, outcome.after, result)
    return plans


def rival_burns_warning(plans: dict[int, EventPlan]) -> str:
    """Separate plans for one satellite each take the others' burns as not flown."""
    by_satellite: dict[str, dict[int, Result]] = defaultdict(dict)
    for plan in plans.values():
        if plan.after and plan.result.status != "infeasible":
            by_satellite[plan.result.satellite.label][id(plan.result)] = plan.result
    at_odds = [
        label
        for label, results in by_satellite.items()
        if sum(any(burn.role != "flown" for burn in each.burns) for each in results.values()) > 1
    ]
    if not at_odds:
        return ""
    names = units.names(at_odds, 2)
    return f"The plans for {names} each hold only if flown alone. To fly more, plan those events together."
