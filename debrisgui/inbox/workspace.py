"""An inbox's event as a workspace and a request."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from debrisgui.assessment.selection import Selection
from debrisgui.common.times import format_utc, next_minute
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.burn import distinct_burns
from debrisgui.domain.burn_matching import burn_gap
from debrisgui.domain.case import Case
from debrisgui.domain.case_building import build_case
from debrisgui.domain.gaps import Gap, gap, gaps_of
from debrisgui.domain.governing import current_cdms
from debrisgui.domain.known_maneuvers import TIME_TO_RECORD
from debrisgui.domain.library import Library
from debrisgui.domain.settings import Settings
from debrisgui.domain.wording import Severity
from debrisgui.domain.workspace import InboxData, Request, Workspace
from debrisgui.inbox.lost_burns import lost_burns, rests_on
from debrisgui.inbox.maneuvers import decided_maneuvers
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
    other_id, taken, gaps = shown.summary.debris.id, {shown.number}, {}
    for own_id in (satellite_id, other_id) if other_id in view.profiles else (satellite_id,):  # either may move
        ahead = [] if is_alone else view.ahead(now, own_id)
        for other in sorted(ahead, key=lambda event: (event.summary.tca, event.summary.debris)):
            if other.number not in taken and (is_ahead or other.summary.tca < tca + _WEEK):
                rows = rows + _cdms(view, other.number, own_id)
                taken.add(other.number)
        gaps[own_id] = tuple(_event_gaps(view, shown.seen_from(own_id), [cdm.seen_from(own_id) for cdm in targets]))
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
