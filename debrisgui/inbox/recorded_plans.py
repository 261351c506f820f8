"""What recorded plans tell the inbox beyond their own burns. It stays known when a plan is called off or replaced."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import datetime
from functools import lru_cache

from debrisgui.domain.burn import Burn, BurnChange, burn_name, distinct_burns
from debrisgui.domain.burn_changes import stand_in
from debrisgui.domain.coordination import OTHER_OPERATOR
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.history import changed_burns, kept_as_uplinked, new_burns
from debrisgui.domain.maneuvers import INBOX, BurnSchedule, Maneuver, ManeuverLog, is_tracked_since
from debrisgui.domain.routine_burns import dropped_burns, in_date_order, with_routine_burns
from debrisgui.domain.scenario import log_of
from debrisgui.inbox.lost_burns import no_longer_decided
from debrisgui.inbox.store.decisions import WITH_LATER_PLAN, Decision, KeptPlan, decisions_on, plan_of, plan_text
from debrisgui.inbox.view import BURNS_MATTER_FOR, Shown, View

_COUNTS_ON_BURNS = re.compile(
    rf'"role":\s*"flown"|"dated":|"{OTHER_OPERATOR}"'
)  # most plans do not, and need not be parsed


def _with_plans(view: View, since: datetime) -> list[Decision]:
    """Return the decisions that have a plan, and are recent enough to matter to data of a date."""
    events = f"{WITH_LATER_PLAN} OR (start_s IS NULL AND at_s > ?)"
    since_s = (since - BURNS_MATTER_FOR).timestamp()
    records = decisions_on(view.inbox, view.as_of, events, since_s, since_s, with_yielding=True).values()
    return [decision for record in records for decision in record if decision.plan]


def _burn_plans(view: View, since: datetime) -> list[KeptPlan]:
    return sorted({decision.plan for decision in _with_plans(view, since) if decision.is_burn and decision.plan})


def _recorded_burns(view: View, since: datetime, satellite_id: str) -> list[Burn]:
    return new_burns(
        plan_of(view.inbox, kept) for kept in _burn_plans(view, since) if kept.satellite_id == satellite_id
    )


def ids_with_burn_plans(view: View, since: datetime) -> set[str]:
    """Return the satellites for which a plan was recorded as a burn, whether or not it still stands."""
    return {kept.satellite_id for kept in _burn_plans(view, since)}


def called_off_burns(view: View, since: datetime, satellite_ids: Collection[str]) -> dict[str, tuple[Burn, ...]]:
    """Return the burns of these satellites' recorded plans that have since been called off or replaced, by id."""
    planned = ids_with_burn_plans(view, since).intersection(satellite_ids)
    lost = ((known, no_longer_decided(view, _recorded_burns(view, since, known))) for known in sorted(planned))
    return {satellite_id: burns for satellite_id, burns in lost if burns}


def recorded_changes(view: View, since: datetime, satellite_id: str) -> dict[Burn, BurnChange]:
    """Return the changes to routine burns in a satellite's recorded plans, each by its stand-in. The latest counts."""
    plans = (plan_of(view.inbox, kept) for kept in _burn_plans(view, since) if kept.satellite_id == satellite_id)
    return {stand_in(change): change for plan in plans for change in changed_burns(plan)}


def called_off_changes(view: View, since: datetime, satellite_id: str) -> tuple[BurnChange, ...]:
    """Return a satellite's recorded changes that have since been called off or replaced."""
    changes = recorded_changes(view, since, satellite_id)
    return tuple(changes[lost].but(state="cancelled") for lost in no_longer_decided(view, list(changes)))


@lru_cache(maxsize=4)
def counted_maneuvers(view: View, since: datetime) -> Mapping[str, ManeuverLog]:
    """Return, by object, the maneuvers that recorded plans count on and that no decision is about.

    Those are burns that the user gave as executed, the schedules of routine burns from orbit files, and the burns that
    another operator announced. A plan brings them with any decision, since they may be just what makes a burn needless.
    """
    logs, schedules = defaultdict[str, ManeuverLog](ManeuverLog), list[BurnSchedule]()
    plans = sorted({decision.plan for decision in _with_plans(view, since) if decision.plan})
    announced, burn_plans = dict[str, list[Maneuver]](), set(_burn_plans(view, since))
    for kept in (kept for kept in plans if announced or _COUNTS_ON_BURNS.search(plan_text(view.inbox, kept.id))):
        scenario, satellite_id = plan_of(view.inbox, kept).scenario, kept.satellite_id
        schedules += scenario.schedules
        for other_id in {row.secondary.id for row in scenario.conjunctions}:  # the latest plan against it has them all
            typed = (entry for entry in scenario.maneuvers if entry.source == OTHER_OPERATOR)
            announced[other_id] = [entry for entry in typed if entry.satellite_id == other_id]
        announced = {other_id: entries for other_id, entries in announced.items() if entries}
        record, log = log_of(scenario), logs[satellite_id]
        log = log.with_only(distinct_burns(log.fixed_burns, but=record.burns("cancelled")))
        executed = record.keeping(lambda entry, _: not entry.source).burns("executed")
        if kept in burn_plans:  # its decision answers for these, and can still call them off
            executed = distinct_burns(executed, but=kept_as_uplinked(plan_of(view.inbox, kept)))
        logs[satellite_id] = log.with_statements(record.statements).with_maneuvers(
            Maneuver(satellite_id=satellite_id, burns=executed, state="executed", source=INBOX)
        )
    for object_id, entries in announced.items():
        logs[object_id] = logs[object_id].with_maneuvers(*entries)
    for object_id in {schedule.object_id for schedule in schedules}:
        own = in_date_order(schedule for schedule in schedules if schedule.object_id == object_id)
        logs[object_id] = logs[object_id].but(schedules=own)
    # An older plan does not say which of its burns came from the inbox, where they may since have been called off.
    current = (
        (object_id, log.with_only(distinct_burns(log.fixed_burns, but=no_longer_decided(view, log.fixed_burns))))
        for object_id, log in logs.items()
    )
    return {object_id: log for object_id, log in current if log.maneuvers or log.schedules}


def maneuvering_ids(view: View) -> set[str]:
    """Return the objects that have a decided burn, one that a recorded plan counts on, or one in a profile."""
    listed = (known for known, profile in view.profiles.items() if profile.settings.get("maneuver.routine"))
    return {*listed, *view.burn_records(view.now), *counted_maneuvers(view, view.now)}


def routine_cautions(view: View, ahead: Collection[Shown]) -> Iterator[Finding]:
    """Name the routine burns that bear on an open event, the next first. Their files may be out of date."""
    for object_id, log in counted_maneuvers(view, view.now).items():
        own = (event.summary for event in ahead if object_id in (event.summary.satellite.id, event.summary.debris.id))
        summaries = [summary.seen_from(object_id) for summary in own]
        for listed in dropped_burns(with_routine_burns(log)[0]):
            if any(event.is_on_ephemeris and listed.may_linger_in(event.issued, event.tca) for event in summaries):
                yield listed.lingering_gap().as_finding()
        routine, _ = with_routine_burns(log.but(called_off=tuple(_recorded_burns(view, view.now, object_id))))
        files = {
            burn: entry.source for entry in routine.maneuvers if entry.purpose == "routine" for burn in entry.burns
        }
        changes = recorded_changes(view, view.now, object_id)
        changed = (changes[own].original for own in distinct_burns(changes, but=no_longer_decided(view, list(changes))))
        for burn in sorted(
            distinct_burns(files, but=changed), key=lambda burn: (burn.start < view.now, abs(burn.start - view.now))
        ):
            if any(
                burn.start < event.tca and not is_tracked_since(burn, event.issued or burn.start) for event in summaries
            ):
                label = summaries[0].satellite.label
                yield finding("inbox_counts_routine", label, burn=burn_name(burn), file=files[burn])
