"""Each event's plan, as the Events table shows it."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from debrisgui.domain import units
from debrisgui.domain.figures import Assessment
from debrisgui.domain.history import new_burns
from debrisgui.domain.levels import danger
from debrisgui.domain.result import Result
from debrisgui.domain.types import Conjunction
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
    def bound_model(self) -> str:
        scenario = self.result.scenario
        return scenario.risk.model if scenario.risk_model.is_bound else "moment"

    @property
    def is_settled(self) -> bool:
        return self.tone in ("safe", "no_action")


def _words(result: Result) -> str:
    """A Gaussian plan says so, since it is held to less."""
    words = short_verdict(result)
    if result.status == "safe":
        words = f"{words}, {units.speed(result.delta_v_m_s)}"
    return words if result.scenario.risk_model.is_bound else f"{words} (Gaussian Pc)"


def _event_plan(result: Result, after: Assessment, lead: Assessment, holds: bool) -> EventPlan:
    """What a plan says of an event, for which the row `lead` stands."""
    if result.satellite.id != lead.conjunction.primary.id:
        return EventPlan(f"for {result.satellite.label}", "none", None, result)
    if not holds:
        return EventPlan("out of date", "none", None, result)
    if not lead.conjunction.is_searched and any(
        assessment.conjunction.identity == lead.conjunction.identity for assessment in result.not_covered
    ):
        return EventPlan("only for a lower-risk CDM", "doubtful", None, result)
    return EventPlan(_words(result), summary.verdict(result).tone, after, result)


def _pair_plan(plan: EventPlan, approaches: Sequence[Conjunction], document: Document) -> EventPlan:
    """What a plan says of a pair's repeated approaches, of which it may cover only some."""
    planned = {outcome.before.conjunction.identity: outcome.after for outcome in plan.result.outcomes}
    ahead = [row for row in approaches if row.identity in planned or not document.case.has_passed(row)]
    afters = [planned[row.identity] for row in ahead if row.identity in planned]
    if len(afters) < len(ahead):
        return EventPlan(f"only for {len(afters)} of {len(ahead)} approaches", "doubtful", None, plan.result)
    return plan._replace(after=max(afters, key=danger))


def event_plans(document: Document) -> dict[int, EventPlan]:
    """By event, the plan on show; or else the latest that holds; or else the latest."""
    index, current, plans = document.events, document.current_result, dict[int, EventPlan]()
    for result in sorted(document.plans, key=lambda other: other is current):
        holds = document.still_holds(result)
        for outcome in result.outcomes:
            row = index.row_of.get(outcome.before.conjunction.identity)
            if row is None or (result.scenario.is_what_if and index.is_real[index.event_of[row]]):
                continue
            event = index.event_of[row]
            plan = _event_plan(result, outcome.after, index.assessments[index.leads[event]], holds)
            if index.is_pair(event) and plan.after:
                plan = _pair_plan(plan, [index.found[row] for row in index.groups[event]], document)
            is_own = result.satellite.id == index.assessments[index.leads[event]].conjunction.primary.id
            if plan.after or event not in plans or (is_own and not plans[event].after):
                plans[event] = plan
    return plans


def conflicting_plans_warning(plans: dict[int, EventPlan]) -> str:
    """A plan takes as not executed the burns of its satellite's other plans, and of any plan for its debris."""
    holding = {id(plan.result): plan.result for plan in plans.values() if plan.after}.values()
    burning = [plan for plan in holding if plan.status == "safe" and new_burns([plan])]
    counts = Counter(plan.satellite.id for plan in burning)
    at_odds = {
        plan.satellite.label: None
        for plan in burning
        if counts[plan.satellite.id] > 1 or any(row.before.conjunction.secondary.id in counts for row in plan.outcomes)
    }
    if not at_odds:
        return ""
    names = units.names(list(at_odds), 2)
    return (
        f"The plans for {names} each hold only if executed alone. To execute more than one, plan a satellite's events "
        "together."
    )
