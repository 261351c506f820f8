"""What an inbox adds to files and projects that are opened beside it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from debrisgui.common.progress import finish
from debrisgui.common.times import format_utc, next_minute
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain import units
from debrisgui.domain.case import Case
from debrisgui.domain.case_building import build_case
from debrisgui.domain.events import SAME_EVENT_S, events
from debrisgui.domain.gaps import Gap, gap, gaps_of
from debrisgui.domain.governing import current_cdms
from debrisgui.domain.history import latest_data
from debrisgui.domain.maneuvers import COUNTED, INBOX, Maneuver, ManeuverLog
from debrisgui.domain.workspace import InboxData, Request, Workspace
from debrisgui.inbox.checks import pcs_with_burns
from debrisgui.inbox.lost_burns import no_longer_decided
from debrisgui.inbox.maneuvers import decided_maneuvers
from debrisgui.inbox.recorded_plans import maneuvering_ids
from debrisgui.inbox.store.database import NotWritableError
from debrisgui.inbox.store.grouping import with_norad_ids
from debrisgui.inbox.store.messages import pass_key
from debrisgui.inbox.store.upgrading import read_open_events_again
from debrisgui.inbox.unknown_burns import passes_of, unknown_burns
from debrisgui.inbox.view import View

_WEEK = timedelta(days=7)


def _lacking_cdms(view: View, rows: Sequence[Conjunction]) -> Iterator[Gap]:
    """Name each open event for which the inbox has a later CDM, or an alternative solution while it is at `act`."""
    cdms = [row for row in rows if row.created]
    for group in events(cdms):
        latest, loaded = cdms[group[-1]], {(cdms[index].created, cdms[index].originator) for index in group}
        first_id, second_id, tca_s, date_s = pass_key(with_norad_ids(view.inbox, latest))
        query = (
            "SELECT max(issued_s), event FROM messages WHERE first_id = ? AND second_id = ? AND tca_s BETWEEN ? AND ?"
        )
        ((last_s, number),) = view.inbox.rows(query, first_id, second_id, tca_s - SAME_EVENT_S, tca_s + SAME_EVENT_S)
        if not last_s:
            continue
        level, dates = view.numbered(number).summary.level, [datetime.fromtimestamp(last_s, UTC)] * (last_s > date_s)
        if level == "act" and not dates:
            known = [
                *(message.conjunction for message in view.event(number).messages),
                *(cdms[index] for index in group),
            ]
            current = (cdm for cdm in current_cdms(known) if not cdm.hypothetical)
            dates = [cdm.created for cdm in current if cdm.created and (cdm.created, cdm.originator) not in loaded]
        if dates:
            yield gap("inbox_has_later", latest.secondary.label, time=format_utc(max(dates), 0), level=level)


def _at_act_with_burns(view: View, satellite_id: str) -> set[int]:
    """Return the numbers of the satellite's events that its decided burns put at `act`."""
    if satellite_id not in maneuvering_ids(view):
        return set()
    pcs = finish(pcs_with_burns(view, satellite_id, view.ahead(view.now, satellite_id)))
    return {number for number, pc in pcs.items() if pc >= view.profile(satellite_id).as_settings.levels.act_pc}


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
            lacking.append(event.seen_from(satellite_id))
    if lacking:
        induced = _at_act_with_burns(view, satellite_id)
        at_act = [
            event.summary.debris.label for event in lacking if event.summary.level == "act" or event.number in induced
        ]
        words = {"events": units.count(len(lacking), "other event"), "at_act": units.names(at_act, 4) or "none"}
        yield gap(
            "inbox_has_others", lacking[0].summary.satellite.label, severity="caution" if at_act else "note", **words
        )


def beside_files(view: View, workspace: Workspace, requests: Iterable[Request]) -> InboxData:
    """Gather what the inbox adds to open files: its profiles and maneuvers, and a gap for each CDM that they lack.

    Args:
        view: The inbox.
        workspace: The open files.
        requests: A request for each satellite whose gaps are wanted.
    """
    with suppress(NotWritableError):
        finish(read_open_events_again(view.inbox, view.now))
    files = replace(workspace, inbox=InboxData())
    requests = list(requests)
    # The other object of an event may be the one to move, if it is the user's too.
    met = (row for request in requests for row in request.targets if row.secondary.id in view.profiles)
    requests = [*(Request(targets=(row.swapped(),)) for row in met), *requests]
    by_satellite = {request.satellite_id: request for request in requests}
    cases = {own_id: build_case(files, request, next_minute(view.now)) for own_id, request in by_satellite.items()}
    gaps, rows = {}, [row for case in cases.values() for row in case.conjunctions]
    for satellite_id, case in cases.items():
        found = [*_lacking_cdms(view, case.conjunctions), *gaps_of(unknown_burns(view, passes_of(case.conjunctions)))]
        gaps[satellite_id or ""] = (*found, *(_other_events(view, case, satellite_id) if satellite_id else ()))
    cdms = workspace.library.messages
    dates = [row.data_date or row.tca for row in (*rows, *cdms)]
    dates += [workspace.library.catalogue_date] if workspace.library.objects else []
    loaded = {*workspace.library.objects, *(body.id for cdm in cdms for body in (cdm.primary, cdm.secondary))}
    logs = decided_maneuvers(view, min([view.now, *dates]), rows, loaded)
    for satellite_id, saved in workspace.maneuvers.items():
        if burns := no_longer_decided(view, saved.burns(*COUNTED, "unconfirmed")):
            cancelled = Maneuver(satellite_id=satellite_id, burns=burns, state="cancelled", source=INBOX)
            logs[satellite_id] = logs.get(satellite_id, ManeuverLog()).with_maneuvers(cancelled)
    return InboxData(view.profiles, logs, gaps)
