"""An inbox's event as a workspace and a request, and what the inbox adds to files that are opened beside it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from debrisgui.assessment.selection import Selection
from debrisgui.common.times import format_utc, next_minute
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain import units
from debrisgui.domain.case import Case
from debrisgui.domain.case_building import build_case
from debrisgui.domain.events import SAME_EVENT_S, events
from debrisgui.domain.gaps import Gap, gap, gaps_of
from debrisgui.domain.governing import current_cdms
from debrisgui.domain.history import latest_data
from debrisgui.domain.known_maneuvers import TIME_TO_RECORD, burn_gap
from debrisgui.domain.library import Library
from debrisgui.domain.maneuvers import COUNTED, INBOX, Maneuver, ManeuverLog, distinct_burns
from debrisgui.domain.settings import Settings
from debrisgui.domain.wording import Severity
from debrisgui.domain.workspace import InboxData, Request, Workspace
from debrisgui.inbox.burns import decided_maneuvers
from debrisgui.inbox.lost_burns import lost_burns, no_longer_decided, rests_on
from debrisgui.inbox.store.grouping import with_norad_ids
from debrisgui.inbox.store.messages import pass_key
from debrisgui.inbox.store.problems import open_problems
from debrisgui.inbox.unknown_burns import passes_of, unknown_burns
from debrisgui.inbox.view import Shown, View

_WEEK = timedelta(days=7)


def _cdms(view: View, number: int, satellite_id: str) -> list[Conjunction]:
    return [message.conjunction.seen_from(satellite_id) for message in view.event(number).messages]


def _event_gaps(view: View, shown: Shown, targets: Sequence[Conjunction]) -> Iterator[Gap]:
    satellite, summary = shown.summary.satellite, shown.summary
    yield from gaps_of(open_problems(view.inbox))
    if satellite.id not in view.profiles:
        craft = Settings().spacecraft
        yield gap("no_profile", satellite.label, mass_kg=craft.mass_kg, thrust_n=craft.thrust_n)
    lost = lost_burns(view, satellite.id) if any(cdm.primary.ephemeris_name for cdm in targets) else []
    for burn in distinct_burns(called_off.burn for called_off in lost if rests_on(called_off, targets)):
        yield burn_gap("lost_burn_in_ephemeris", burn)
    yield from gaps_of(unknown_burns(view, passes_of(current_cdms(targets)), planned_again=shown.number))
    if view.as_of and view.as_of < view.clock - TIME_TO_RECORD:  # a view of the past must not pass for today's
        has_later = view.inbox.value("SELECT last_issued_s > ? FROM events WHERE id = ?", view.as_of_s, shown.number)
        severity: Severity = "caution" if has_later or summary.tca > view.clock else "note"
        yield gap("inbox_as_of", severity=severity, time=format_utc(view.as_of, 0))


def event_selection(view: View, shown: Shown, is_alone: bool = False) -> Selection:
    """Gather what the inbox knows for one event. A past event is taken as of its latest CDM.

    Args:
        view: The inbox at one time.
        shown: The event, whose CDMs become the targets.
        is_alone: Whether to leave out the satellite's other events.
    """
    satellite_id, tca = shown.summary.satellite.id, shown.summary.tca
    is_ahead = tca > view.now
    now = view.now if is_ahead else min(shown.summary.issued or tca, tca)
    rows = targets = _cdms(view, shown.number, satellite_id)
    ahead = [] if is_alone else view.ahead(now, satellite_id)
    for other in sorted(ahead, key=lambda event: (event.summary.tca, event.summary.debris)):
        if other.number != shown.number and (is_ahead or other.summary.tca < tca + _WEEK):
            rows = rows + _cdms(view, other.number, satellite_id)
    gaps = {satellite_id: tuple(_event_gaps(view, shown, targets))}
    data = InboxData(view.profiles, decided_maneuvers(view, now, rows), gaps, is_source=True)
    settings = Settings().with_values({"maneuver.now": view.as_of if is_ahead else None})
    workspace = Workspace(Library(conjunctions=tuple(rows)), inbox=data).with_table(rows)
    return Selection(workspace, Request(settings=settings).choosing(targets, view.profiles))


def event_case(view: View, shown: Shown, keeps_planned_burns: bool = False, is_alone: bool = False) -> Case:
    """Build the case for an event at the view's time."""
    workspace, request = event_selection(view, shown, is_alone)
    return build_case(
        workspace, request.but(keeps_planned_burns=keeps_planned_burns), view.as_of or next_minute(view.now)
    )


def _later_cdms(view: View, rows: Sequence[Conjunction]) -> Iterator[Gap]:
    cdms = [row for row in rows if row.created]
    for latest in (cdms[group[-1]] for group in events(cdms)):
        first_id, second_id, tca_s, date_s = pass_key(latest)
        query = (
            "SELECT max(issued_s), event FROM messages WHERE first_id = ? AND second_id = ? AND tca_s BETWEEN ? AND ?"
        )
        ((last_s, number),) = view.inbox.rows(query, first_id, second_id, tca_s - SAME_EVENT_S, tca_s + SAME_EVENT_S)
        if last_s and last_s > date_s:
            time, level = format_utc(datetime.fromtimestamp(last_s, UTC), 0), view.numbered(number).summary.level
            yield gap("inbox_has_later", latest.secondary.label, time=time, level=level)


def _other_events(view: View, case: Case, satellite_id: str) -> Iterator[Gap]:
    """Name the satellite's events that the open files lack, from the date of their data to a week after their span."""
    times = [row.tca for row in case.conjunctions]
    if case.screened and case.orbits and satellite_id in case.orbits.objects:
        start = case.screened.search.start or case.orbits.screening_start([satellite_id])
        times += [start, case.screened.search.end(start)]
    if not times:
        return
    begin, end = case.not_before or min([*times, latest_data(case.conjunctions) or times[0]]), max(times) + _WEEK
    condition = "last_tca_s > ? AND first_tca_s < ? AND ? IN (first_id, second_id)"
    known = defaultdict(list)
    for row in (row for row in case.conjunctions if not (row.is_searched or row.hypothetical)):
        first_id, second_id, tca_s, _ = pass_key(with_norad_ids(view.inbox, row))
        known[frozenset((first_id, second_id))].append(tca_s)
    lacking = []
    for event in view.where(
        condition, begin.timestamp(), math.inf if end > view.now else end.timestamp(), satellite_id
    ):
        summary = event.summary
        tcas_s = known[frozenset((summary.satellite.id, summary.debris.id))]
        if not (summary.hypothetical or any(abs(tca_s - summary.tca.timestamp()) <= SAME_EVENT_S for tca_s in tcas_s)):
            lacking.append(summary.seen_from(satellite_id))
    if lacking:
        at_act = [summary.debris.label for summary in lacking if summary.level == "act"]
        words = {"events": units.count(len(lacking), "other event"), "at_act": units.names(at_act, 4) or "none"}
        yield gap("inbox_has_others", lacking[0].satellite.label, severity="caution" if at_act else "note", **words)


def beside_files(view: View, workspace: Workspace, requests: Iterable[Request]) -> InboxData:
    """Gather what the inbox adds to open files: its profiles and maneuvers, and a gap for each CDM that they lack.

    Args:
        view: The inbox.
        workspace: The open files.
        requests: A request for each satellite whose gaps are wanted.
    """
    files = replace(workspace, inbox=InboxData())
    cases = {request.satellite_id: build_case(files, request, next_minute(view.now)) for request in requests}
    gaps, rows = {}, [row for case in cases.values() for row in case.conjunctions]
    for satellite_id, case in cases.items():
        found = [*_later_cdms(view, case.conjunctions), *gaps_of(unknown_burns(view, passes_of(case.conjunctions)))]
        gaps[satellite_id or ""] = (*found, *(_other_events(view, case, satellite_id) if satellite_id else ()))
    dates = [row.data_date or row.tca for row in rows]
    dates += [workspace.library.catalogue_date] if workspace.library.objects else []
    logs = decided_maneuvers(view, min([view.now, *dates]), rows)
    for satellite_id, saved in workspace.maneuvers.items():
        if burns := no_longer_decided(view, saved.burns(*COUNTED, "unconfirmed")):
            cancelled = Maneuver(satellite_id=satellite_id, burns=burns, state="cancelled", source=INBOX)
            logs[satellite_id] = logs.get(satellite_id, ManeuverLog()).with_maneuvers(cancelled)
    return InboxData(view.profiles, logs, gaps)
