"""The maneuvers that an inbox's decisions amount to, and which CDMs are known to lack them."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from debrisgui.common.numeric import norm
from debrisgui.common.times import seconds_between
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.history import new_burns
from debrisgui.domain.maneuvers import (
    INBOX,
    Burn,
    BurnInMessage,
    Maneuver,
    ManeuverLog,
    ManeuverState,
    distinct_burns,
    statement,
)
from debrisgui.domain.replanning import settled_by
from debrisgui.domain.result import Result
from debrisgui.inbox.store.decisions import Decision, plan_of
from debrisgui.inbox.view import View
from debrisgui.orbits.constants import MU_M3_S2

_SAME_ORBIT_M, _MOST_APART_S = 2.0, 10.0


class DecidedBurns(NamedTuple):
    """One event's executed burns (`flown`), the burns that are still only `planned`, and the plans behind them."""

    flown: tuple[Burn, ...]
    planned: tuple[Burn, ...]
    plans: tuple[Result, ...]


def decided_burns(view: View, decisions: Sequence[Decision]) -> DecidedBurns:
    """Work out an event's burns. A later decision calls a planned burn off, unless its own plan includes that burn."""
    flown: list[Burn] = []
    planned: list[Burn] = []
    plans = []
    for decision in decisions:
        if not decision.is_burn:
            planned = []
        elif decision.plan:
            plans.append(plan := plan_of(view.inbox, decision.plan))
            called_off = distinct_burns(planned, but=plan.burns)
            planned = [*distinct_burns(planned, but=called_off), *new_burns([plan])]
        if decision.kind == "burn_flown":
            flown, planned = flown + planned, []
    return DecidedBurns(distinct_burns(flown), distinct_burns(planned, but=flown), tuple(plans))


def due_burn(view: View, decisions: Sequence[Decision]) -> Decision | None:
    """Return the decision on an event's latest burn that should have begun and is still only planned."""
    due = [decision for decision in decisions if decision.due_since(view.now)]
    planned = decided_burns(view, decisions).planned if due else ()
    first_burns = (
        (decision, new_burns([plan_of(view.inbox, decision.plan)])[:1]) for decision in reversed(due) if decision.plan
    )
    return next((decision for decision, burns in first_burns if not distinct_burns(burns, but=planned)), None)


def is_on_same_orbit(first: Conjunction, second: Conjunction) -> bool:
    """Whether two CDMs of one event have the satellite on the very same orbit, as one ephemeris gives it."""
    apart_s, state = seconds_between(first.tca, second.tca), first.primary.state
    if abs(apart_s) > _MOST_APART_S:
        return False
    place_m = state[:3] * (1 - MU_M3_S2 * apart_s**2 / (2 * norm(state[:3]) ** 3)) + state[3:] * apart_s
    return bool(norm(place_m - second.primary.state[:3]) < _SAME_ORBIT_M)


def _unchanged(plan: Result, messages: Sequence[Conjunction]) -> Iterator[BurnInMessage]:
    """State that a plan's burns are not in any CDM whose operator ephemeris is the one that the plan was made on."""
    planned_on = [cdm for cdm in plan.scenario.conjunctions + plan.scenario.others if cdm.primary.ephemeris_name]
    for message in (cdm for cdm in messages if cdm.primary.ephemeris_name):
        if any(is_on_same_orbit(cdm, message) for cdm in planned_on):
            yield from (statement(burn, message, False) for burn in new_burns([plan]))


def decided_maneuvers(
    view: View, since: datetime, cdms: Sequence[Conjunction], loaded_ids: Iterable[str] = ()
) -> dict[str, ManeuverLog]:
    """Return the decided maneuvers that data of a date may lack, of each object that is in some CDMs or is loaded."""
    logs, wanted = {}, {*loaded_ids, *(body.id for cdm in cdms for body in (cdm.primary, cdm.secondary))}
    for satellite_id, records in view.burn_records(since).items():
        if satellite_id not in wanted:
            continue
        own = [cdm.seen_from(satellite_id) for cdm in cdms if cdm.involves(satellite_id)]
        maneuvers, statements = dict[tuple[str, str], Maneuver](), list[BurnInMessage]()
        for decisions in records:
            decided = decided_burns(view, decisions)
            summary = view.numbered(decisions[0].event).summary.seen_from(satellite_id)
            statements += (stated for plan in decided.plans for stated in (*settled_by(plan), *_unchanged(plan, own)))
            states: dict[ManeuverState, tuple[Burn, ...]] = {"planned": decided.planned, "executed": decided.flown}
            for state, burns in states.items():
                fixed = tuple(burn.but(role="flown") for burn in burns)
                entry = Maneuver(satellite_id=satellite_id, burns=fixed, state=state, source=INBOX)
                shared = maneuvers.get((state, entry.id), entry).planned_for  # one plan may be for several events
                maneuvers[state, entry.id] = entry.but(planned_for=(*shared, (summary.debris.id, summary.tca)))
        log = ManeuverLog().with_statements(statements)
        for key in sorted(maneuvers, reverse=True):  # a burn that is executed for one event is so for all
            log = log.with_maneuvers(maneuvers[key])
        logs[satellite_id] = log
    return logs
