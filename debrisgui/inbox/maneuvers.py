"""The maneuvers that an inbox's decisions amount to, and which CDMs are known to lack them."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.burn import Burn, BurnChange, distinct_burns
from debrisgui.domain.burn_changes import stand_in
from debrisgui.domain.history import changed_burns, new_burns
from debrisgui.domain.maneuvers import (
    INBOX,
    BurnInMessage,
    Maneuver,
    ManeuverLog,
    ManeuverState,
    state_digest,
    statement,
)
from debrisgui.domain.replanning import settled_by
from debrisgui.domain.result import Result
from debrisgui.inbox.burns import DecidedBurns, decided_burns, is_on_same_orbit
from debrisgui.inbox.recorded_plans import called_off_burns, called_off_changes, counted_maneuvers, ids_with_burn_plans
from debrisgui.inbox.view import View


def _on_same_ephemeris(plan: Result, messages: Sequence[Conjunction]) -> list[Conjunction]:
    """Return the CDMs whose operator ephemeris is the one that a plan was made on."""
    planned_on = [cdm for cdm in plan.scenario.conjunctions + plan.scenario.others if cdm.primary.ephemeris_name]
    on_ephemeris = (cdm for cdm in messages if cdm.primary.ephemeris_name)
    return [message for message in on_ephemeris if any(is_on_same_orbit(cdm, message) for cdm in planned_on)]


def _unchanged(plan: Result, messages: Sequence[Conjunction]) -> Iterator[BurnInMessage]:
    """State that a plan's burns are not in any CDM whose operator ephemeris is the one that the plan was made on."""
    for message in _on_same_ephemeris(plan, messages):
        yield from (statement(burn, message, False) for burn in new_burns([plan]))


def _decided_changes(decided: DecidedBurns, messages: Sequence[Conjunction]) -> dict[Burn, BurnChange]:
    """Return the changes to routine burns that an event's decisions amount to, each by its stand-in."""
    changes = {}
    for plan in decided.plans:
        for change in changed_burns(plan):
            if (own := stand_in(change)) in decided.planned + decided.flown:
                lacking_in = {*change.lacking_in, *map(state_digest, _on_same_ephemeris(plan, messages))}
                state = "executed" if own in decided.flown else "planned"
                changes[own] = change.but(state=state, lacking_in=tuple(sorted(lacking_in)))
    return changes


def decided_maneuvers(
    view: View, since: datetime, cdms: Sequence[Conjunction], loaded_ids: Iterable[str] = ()
) -> dict[str, ManeuverLog]:
    """Return the decided maneuvers that data of a date may lack, of each object that is in some CDMs or is loaded."""
    logs = {}
    wanted = {*loaded_ids, *(body.id for cdm in cdms for body in (cdm.primary, cdm.secondary))}
    for satellite_id, records in view.burn_records(since).items():
        if satellite_id not in wanted:
            continue
        own = [cdm.seen_from(satellite_id) for cdm in cdms if cdm.involves(satellite_id)]
        maneuvers, statements = dict[tuple[str, str], Maneuver](), list[BurnInMessage]()
        changes: dict[Burn, BurnChange] = {}
        for decisions in records:
            decided = decided_burns(view, decisions)
            summary = view.numbered(decisions[0].event).summary.seen_from(satellite_id)
            statements += (stated for plan in decided.plans for stated in (*settled_by(plan), *_unchanged(plan, own)))
            changes |= _decided_changes(decided, own)
            states: dict[ManeuverState, tuple[Burn, ...]] = {
                "planned": distinct_burns(decided.planned, but=decided.uplinked(view.now)),
                "uplinked": decided.uplinked(view.now),
                "executed": decided.flown,
            }
            for state, burns in states.items():
                fixed = tuple(burn.but(role="flown") for burn in burns if burn not in changes)
                entry = Maneuver(satellite_id=satellite_id, burns=fixed, state=state, source=INBOX)
                shared = maneuvers.get((state, entry.id), entry).planned_for  # one plan may be for several events
                maneuvers[state, entry.id] = entry.but(planned_for=(*shared, (summary.debris.id, summary.tca)))
        log = ManeuverLog(changes=tuple(changes.values())).with_statements(statements)
        for key in sorted(maneuvers, reverse=True):  # a burn that is executed for one event is so for all
            log = log.with_maneuvers(maneuvers[key])
        logs[satellite_id] = log
    for object_id, counted in counted_maneuvers(view, since).items():
        log = logs.get(object_id, ManeuverLog())
        logs[object_id] = (
            counted.with_maneuvers(*log.maneuvers).with_statements(log.statements).but(changes=log.changes)
        )
    for object_id, burns in called_off_burns(view, since, wanted).items():
        logs[object_id] = logs.get(object_id, ManeuverLog()).but(called_off=burns)
    for object_id in sorted(wanted & ids_with_burn_plans(view, since)):
        if lost := called_off_changes(view, since, object_id):
            log = logs.get(object_id, ManeuverLog())
            logs[object_id] = log.but(changes=(*log.changes, *lost))
    return logs
