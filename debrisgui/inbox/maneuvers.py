"""The maneuvers that an inbox's decisions amount to, and which CDMs are known to lack them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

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
from debrisgui.domain.scenario import log_of
from debrisgui.inbox.burns import decided_burns, is_on_same_orbit
from debrisgui.inbox.lost_burns import no_longer_decided
from debrisgui.inbox.view import View


def _unchanged(plan: Result, messages: Sequence[Conjunction]) -> Iterator[BurnInMessage]:
    """State that a plan's burns are not in any CDM whose operator ephemeris is the one that the plan was made on."""
    planned_on = [cdm for cdm in plan.scenario.conjunctions + plan.scenario.others if cdm.primary.ephemeris_name]
    for message in (cdm for cdm in messages if cdm.primary.ephemeris_name):
        if any(is_on_same_orbit(cdm, message) for cdm in planned_on):
            yield from (statement(burn, message, False) for burn in new_burns([plan]))


def _counted_on(view: View, plans: Sequence[tuple[int, Result]]) -> dict[str, ManeuverLog]:
    """Return, by object, the maneuvers that recorded plans count on and that no decision is about.

    Those are routine maneuvers from orbit files, and burns that the user gave as executed. Up to its last TCA, a later
    plan's routine maneuvers replace an earlier one's.
    """
    logs = defaultdict[str, ManeuverLog](ManeuverLog)
    for _, plan in sorted(plans, key=lambda recorded: recorded[0]):
        scenario, satellite_id, own = plan.scenario, plan.satellite.id, log_of(plan.scenario)
        until = max(row.tca for row in scenario.conjunctions + scenario.others)
        routine = [entry for entry in scenario.maneuvers if entry.purpose == "routine"]
        for object_id in {satellite_id, *(entry.satellite_id for entry in routine)}:
            earlier = [entry for entry in logs[object_id].maneuvers if entry.purpose == "routine"]
            replaced = [burn for entry in earlier for burn in entry.burns if burn.start < until]
            log = logs[object_id].with_only(distinct_burns(logs[object_id].fixed_burns, but=replaced))
            logs[object_id] = log.with_maneuvers(*(entry for entry in routine if entry.satellite_id == object_id))
        executed = own.without_routine().burns("executed")
        if not no_longer_decided(view, executed):  # an older plan does not say which of its burns came from the inbox
            entry = Maneuver(satellite_id=satellite_id, burns=executed, state="executed", source=INBOX)
            logs[satellite_id] = logs[satellite_id].with_maneuvers(entry)
    return dict(logs)


def decided_maneuvers(
    view: View, since: datetime, cdms: Sequence[Conjunction], loaded_ids: Iterable[str] = ()
) -> dict[str, ManeuverLog]:
    """Return the decided maneuvers that data of a date may lack, of each object that is in some CDMs or is loaded."""
    logs, plans = {}, list[tuple[int, Result]]()
    wanted = {*loaded_ids, *(body.id for cdm in cdms for body in (cdm.primary, cdm.secondary))}
    for satellite_id, records in view.burn_records(since).items():
        if satellite_id not in wanted:
            continue
        own = [cdm.seen_from(satellite_id) for cdm in cdms if cdm.involves(satellite_id)]
        maneuvers, statements = dict[tuple[str, str], Maneuver](), list[BurnInMessage]()
        for decisions in records:
            decided = decided_burns(view, decisions)
            plan_ids = (decision.plan.id for decision in decisions if decision.is_burn and decision.plan)
            plans += zip(plan_ids, decided.plans, strict=True)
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
    for object_id, counted in _counted_on(view, plans).items():
        log = logs.get(object_id, ManeuverLog())
        logs[object_id] = log.but(maneuvers=counted.with_maneuvers(*log.maneuvers).maneuvers)
    return logs
