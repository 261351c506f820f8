"""Read files, projects, examples and the inbox, without changing anything that is open."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from debrisgui.assessment.selection import Selection, selected
from debrisgui.assessment.table import riskiest
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.events import Passes, same_pass, with_satellites_first
from debrisgui.domain.gaps import gap
from debrisgui.domain.library import Library
from debrisgui.domain.workspace import InboxData, Request, settings_by_satellite
from debrisgui.formats.project.file import Project
from debrisgui.formats.reading import listed
from debrisgui.inbox.beside_files import beside_files
from debrisgui.inbox.store.database import open_inbox
from debrisgui.inbox.store.decisions import burn_in_force, plan_of
from debrisgui.inbox.view import Shown, View
from debrisgui.inbox.workspace import event_selection


class InboxEvent(NamedTuple):
    """The inbox that the open event came from, the time as of which it is shown, and whether it has a planned burn."""

    path: Path
    as_of: datetime | None
    cdms: tuple[Conjunction, ...]
    has_planned_burn: bool = False


class Opened(NamedTuple):
    """What was read, ready for `Application.take_in`.

    Attributes:
        selection: The workspace, and what is chosen in it.
        library: What the new files alone held.
        project: The project behind them, if there is one.
        path: The project's file, if it was opened alone and so is the place to save.
        inputs: The files that were read.
        event: The inbox's event, if that is what was opened.
        is_added: Whether it joins what was open before.
        inbox_error: Why the inbox could not be read, if it could not.
    """

    selection: Selection
    library: Library
    project: Project | None = None
    path: Path | None = None
    inputs: tuple[Path, ...] = ()
    event: InboxEvent | None = None
    is_added: bool = False
    inbox_error: str = ""


def inbox_data(path: Path | None, selection: Selection, now: datetime) -> InboxData:
    """Read what an inbox adds to some open files: nothing if they are invented, or if there is no such inbox."""
    if path is None or not path.exists() or selection.workspace.is_invented:
        return InboxData()
    workspace, request = selection
    planned = (Request(targets=plan.scenario.conjunctions) for plan in workspace.plans)
    with open_inbox(path, create=False) as inbox:
        return beside_files(View(inbox, None, now), workspace, [*planned, request])


def with_inbox(selection: Selection, data: InboxData) -> Selection:
    """Return a selection with what the inbox says now."""
    return selection._replace(workspace=replace(selection.workspace, inbox=data))


def first_choice(start: Selection) -> Work[Selection]:
    """Choose what to show of new files: the riskiest event of several satellites, and nothing of a catalogue."""
    library = start.workspace.library
    repeated = len(set(library.element_sets)) < len(library.element_sets)
    is_one_set = len({(tle.id, tle.epoch) for tle in library.element_sets}) == 1 and not library.ephemerides
    has_choice = start.request.targets or library.messages or (library.conjunctions and not library.scenario)
    if not (has_choice or len(library.objects) == 2 or (is_one_set and (library.warnings or repeated))):
        return start
    try:
        selection = selected(start)
    except InputError as error:
        raise InputError(listed([*library.warnings, str(error)])) from None
    if selection.request.satellite_id:
        return selection
    workspace, request = selection
    workspace = workspace.with_table(with_satellites_first(workspace.table))
    first = yield from riskiest(workspace.table, settings_by_satellite(request, workspace.inbox.profiles))
    return Selection(workspace, request).choosing([row for row in workspace.table if first and same_pass(row, first)])


def opened_event(view: View, shown: Shown) -> Opened:
    """Open an inbox's event, with the plan of its latest decision if that was a burn."""
    decisions = view.decisions_on(shown)
    kept = decisions[-1].plan if decisions and decisions[-1].is_burn else None
    plan = plan_of(view.inbox, kept) if kept else None
    is_turned = plan and plan.satellite.id == shown.summary.debris.id  # the user's other satellite is to move
    workspace, request = event_selection(view, shown.seen_from(shown.summary.debris.id) if is_turned else shown)
    if plan:
        workspace = replace(workspace, plans=(plan,), gaps=(gap("catalogue_not_kept"),) if plan.catalogue else ())
    burn = burn_in_force(decisions)
    event = InboxEvent(view.inbox.path, view.as_of, request.targets, bool(burn and burn.kind == "burn_planned"))
    return Opened(Selection(workspace, request), workspace.library, event=event)


def with_later_event(selection: Selection, latest: Selection) -> Selection:
    """Bring an open event up to date with the inbox. A new CDM about a target's event becomes a target too."""
    workspace, request = with_inbox(selection, latest.workspace.inbox)
    known = {row.identity for row in workspace.table}
    if news := [row for row in latest.workspace.table if row.identity not in known]:
        library, targets = workspace.library, Passes(request.targets)
        workspace = replace(workspace, library=replace(library, conjunctions=(*library.conjunctions, *news)))
        workspace = workspace.with_table([*workspace.table, *news])
        request = request.choosing([*request.targets, *filter(targets.__contains__, news)], workspace.inbox.profiles)
    return Selection(workspace, request)
