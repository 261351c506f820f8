"""Which of a satellite's decided burns a plan must fly, and which messages include them."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from debrisgui.assessment.replanning import settled_by
from debrisgui.common.numeric import norm
from debrisgui.common.times import after, format_utc, seconds_between
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.history import each_once, new_burns
from debrisgui.domain.maneuvers import includes, statement
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.settings import Burn, BurnInMessage, ManeuverSettings
from debrisgui.domain.timing import usual_lead_s
from debrisgui.domain.typed import duration_s
from debrisgui.inbox.store.decisions import Decision, plan_of
from debrisgui.inbox.view import Shown, View
from debrisgui.orbits.constants import MU_M3_S2
from debrisgui.studies.waiting.deadline import normal_lead_s

TRACKED_WITHIN = timedelta(days=3)  # a message that is this much later than a burn is taken to include it
_SAME_ORBIT_M, _MOST_APART_S = 2.0, 10.0


class DecidedBurns(NamedTuple):
    """One event's burns that are on record as `flown`, and those of its plan in force that are only `planned`."""

    flown: tuple[Burn, ...]
    planned: tuple[Burn, ...]
    plans: tuple[Result, ...]


NOT_DECIDED = DecidedBurns((), (), ())


def decided_burns(view: View, decisions: Sequence[Decision]) -> DecidedBurns:
    """A later decision calls a planned burn off, unless its own plan took that burn as flown."""
    flown: list[Burn] = []
    planned: list[Burn] = []
    plans = []
    for decision in decisions:
        if not decision.is_burn:
            planned = []
        elif decision.plan:
            plans.append(plan := plan_of(view.inbox, decision.plan))
            called_off = each_once(planned, but=plan.burns)
            planned = [*each_once(planned, but=called_off), *new_burns([plan])]
        if decision.kind == "burn_flown":
            flown, planned = flown + planned, []
    return DecidedBurns(each_once(flown), each_once(planned, but=flown), tuple(plans))


def due_burn(view: View, decisions: Sequence[Decision]) -> Decision | None:
    """The decision on an event's latest burn that should have begun, and is still only planned."""
    due = [each for each in decisions if each.due_since(view.now)]
    starts = {format_utc(each.start, 0) for each in decided_burns(view, decisions).planned} if due else set()
    return next(
        (each for each in reversed(due) if (start := each.due_since(view.now)) and format_utc(start, 0) in starts), None
    )


def is_on_same_orbit(first: Conjunction, second: Conjunction) -> bool:
    """Whether two messages about one pass have the satellite on the very same orbit, as one ephemeris gives it."""
    apart_s, state = seconds_between(first.tca, second.tca), first.primary.state
    if abs(apart_s) > _MOST_APART_S:
        return False
    place_m = state[:3] * (1 - MU_M3_S2 * apart_s**2 / (2 * norm(state[:3]) ** 3)) + state[3:] * apart_s
    return bool(norm(place_m - second.primary.state[:3]) < _SAME_ORBIT_M)


def _unchanged(plan: Result, messages: Sequence[Conjunction]) -> Iterator[BurnInMessage]:
    """An operator's ephemeris may hold a burn before it is flown, but not one that is as it was before the plan."""
    planned_on = [each for each in plan.scenario.conjunctions + plan.scenario.others if each.primary.ephemeris_name]
    for message in (each for each in messages if each.primary.ephemeris_name):
        if any(is_on_same_orbit(each, message) for each in planned_on):
            yield from (statement(burn, message, False) for burn in new_burns([plan]))


def _statements(
    messages: Sequence[Conjunction], burns: Sequence[Burn], plans: Sequence[Result]
) -> tuple[BurnInMessage, ...]:
    starts = {each.start for each in burns}
    tracked = [
        statement(burn, each, True)
        for burn in burns
        for each in messages
        if each.created and each.created > burn.start + TRACKED_WITHIN
    ]
    known = (each for plan in plans for each in (*settled_by(plan), *_unchanged(plan, messages)))
    return tuple(dict.fromkeys([*tracked, *(each for each in known if each.burn_start in starts)]))


def may_include(messages: Sequence[Conjunction], burns: Sequence[Burn], plans: Sequence[Result]) -> list[Burn]:
    """Those of the burns that some message may or may not include."""
    maneuver = ManeuverSettings(flown_in_messages=_statements(messages, burns, plans))
    return [burn for burn in burns if any(includes(each, burn, maneuver) is None for each in messages)]


def with_burns(scenario: Scenario, burns: Sequence[Burn], plans: Sequence[Result]) -> Scenario:
    """The burns as fixed. For a message that may or may not include one, the plan holds either way."""
    messages = scenario.conjunctions + scenario.others
    maneuver = scenario.maneuver.but(flown_in_messages=_statements(messages, burns, plans))
    lacking = (burn.but(role="flown") for burn in burns if not all(includes(each, burn, maneuver) for each in messages))
    return scenario.but(maneuver=maneuver.but(flown=each_once(lacking)))


def with_budget_beyond(scenario: Scenario, burns: Sequence[Burn]) -> Scenario:
    """A profile's limits are for one plan, so other events' burns do not use them up."""
    maneuver = scenario.maneuver
    if maneuver.max_burns is not None:
        maneuver = maneuver.but(max_burns=maneuver.max_burns + len(burns))
    if maneuver.max_delta_v_m_s is not None:
        maneuver = maneuver.but(max_delta_v_m_s=maneuver.max_delta_v_m_s + sum(each.size_m_s for each in burns))
    return scenario.but(maneuver=maneuver)


def planned_again(
    view: View, shown: Shown, decided: dict[int, DecidedBurns], now: datetime
) -> tuple[list[Burn], set[int]]:
    """The planned burns that a new plan for an event does not fly, and the other events that it must answer for.

    A plan can add burns only after those that are fixed. So it takes the place of any that would be in its way.
    """
    summary, maneuver = shown.summary, view.profile(shown.summary.satellite.id).scenario.maneuver
    start = max(now, after(summary.tca, -normal_lead_s(maneuver, summary.orbit_s)))
    own = [each for each in decided.get(shown.number, NOT_DECIDED).planned if each.start >= now]
    dropped, joined = list(own), set()
    for number, each in decided.items():
        due = [burn for burn in each.planned if burn.start >= now]
        if any(burn in own or burn.start > start for burn in due):
            dropped += due
            if any(burn in own or burn.start < summary.tca for burn in due):
                joined.add(number)
    return dropped, joined - {shown.number}


def dealt_with(view: View, shown: Shown, decided: dict[int, DecidedBurns], others: Sequence[Shown]) -> set[int]:
    """The events that have burns of their own, and are over before any burn for this one can start."""
    summary, maneuver = shown.summary, view.profile(shown.summary.satellite.id).scenario.maneuver
    leads_s = (duration_s(each, summary.orbit_s) for each in filter(None, [maneuver.lead, *maneuver.burn_at]))
    earliest = after(summary.tca, -max(leads_s, default=usual_lead_s(summary.orbit_s)))
    return {each.number for each in others if each.number in decided and each.summary.tca < earliest}
