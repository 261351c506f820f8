"""Turn screenings and searches into a table, and choose targets from it."""

from concurrent.futures import Executor
from dataclasses import replace
from datetime import datetime

from debrisgui.assessment.screening import screen
from debrisgui.assessment.selection import Selection, is_outdated
from debrisgui.avoidance.catalogue.span import check_has_satellite
from debrisgui.avoidance.catalogue.targets import screen_satellite, targets_from
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work, because, stage, within
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.case import TargetScreening
from debrisgui.domain.case_building import build_case
from debrisgui.domain.events import Passes, satellite_of
from debrisgui.domain.gaps import SEARCH_GAPS, gaps_except, gaps_of_kind
from debrisgui.domain.history import plans_for
from debrisgui.domain.library import Library
from debrisgui.domain.maneuvers import COUNTED
from debrisgui.domain.plan import CatalogueCheck
from debrisgui.domain.search import Search

_WIDER_THRESHOLDS_M = 50e3, 500e3


def satellite_without_choice(selection: Selection, primary: str | None) -> str | None:
    """Find the satellite to screen for its targets, where no conjunction of its own is chosen or loaded as a CDM."""
    library, request = selection.workspace.library, selection.request
    # A screening that found nothing may still hold earlier plans, whose events are no longer a choice.
    saved = () if request.screened and not request.targets else library.scenarios
    chosen = [*library.messages, *(row for scenario in saved for row in scenario.conjunctions)]
    if primary:
        satellite_id = library.object_id(primary)
        rows = (row for row in chosen if row.involves(satellite_id))
        return None if any(row.primary.id == satellite_id or not row.is_searched for row in rows) else satellite_id
    if chosen or (len(library.objects) <= 2 and not request.screened):
        return None
    if screened_id := request.satellite_id or satellite_of(library.conjunctions):  # a project's table
        return screened_id
    raise InputError(f"{len(library.objects):,} objects were loaded. Name the satellite with --primary.")


def _is_newest(row: Conjunction, library: Library) -> bool:
    """Whether a close approach was found from the newest orbits that are loaded."""
    bodies = row.primary, row.secondary
    if not (row.is_searched and all(body.id in library.objects for body in bodies)):
        return False
    tles = filter(None, (body.flown_set for body in bodies))
    return all(tle.epoch == library.newest_epoch(tle.id) for tle in tles) and not is_outdated(row, library)


def _nearest_approach(
    library: Library, satellite_id: str, search: Search, executor: Executor | None
) -> Work[tuple[Conjunction, ...]]:
    """Find a close approach outside the screening volume. A plan for it then screens the orbit with its known burns."""
    for threshold_m in _WIDER_THRESHOLDS_M:
        wider = replace(search, threshold_m=threshold_m, box_rtn_m=None)
        words = f"Nothing is in the screening volume. Screening again within {threshold_m / 1e3:g} km"
        if found := (yield from stage(screen(library, [satellite_id], wider, executor), 0.0, 1.0, words)).conjunctions:
            return (min(found, key=lambda row: row.miss_m),)
    return ()


def screened_for_targets(
    selection: Selection, satellite_id: str, search: Search, now: datetime, executor: Executor | None
) -> Work[tuple[Selection, CatalogueCheck]]:
    """Screen a satellite, and choose whatever is at `act`, with any CDMs about it.

    Earlier targets stay while their screening stands, or if the satellite may have maneuvered for them.
    """
    workspace, request = selection
    library, earlier = workspace.library, request.screened
    check_has_satellite(library, satellite_id, satellite_id)
    screened = TargetScreening(
        satellite_id=satellite_id,
        label=library.objects[satellite_id].label,
        search=search,
        orbit_count=library.orbit_count,
    )
    targets = request.targets if request.satellite_id == satellite_id else ()
    request = request.turned_to(satellite_id, workspace.inbox.profiles).but(targets=targets, screened=screened)
    case = build_case(workspace, request, now)
    screening = screen_satellite(case, library, satellite_id, search, executor)
    found = yield from because("Finding what to plan for", within(screening, 0.0, 0.95))
    planned = (burn for plan in plans_for(satellite_id, workspace.plans) for burn in plan.burns)
    has_burns = bool(case.maneuvers.burns(*COUNTED, "unconfirmed")) or any(
        burn.start < library.data_date(satellite_id) for burn in planned
    )
    cdms = [row for row in workspace.table if not row.is_searched]
    own_cdms = [cdm.seen_from(satellite_id) for cdm in cdms if cdm.involves(satellite_id)]
    kept = targets if targets and (has_burns or earlier == screened) else own_cdms
    targets = yield from stage(targets_from(found, kept, case, has_burns), 0.95, 1.0, "Choosing the targets")
    if not targets and case.maneuvers.fixed_burns:
        targets = yield from _nearest_approach(library, satellite_id, search, executor)
    searched = [row for row in targets if row.is_searched]
    spoken_for = Passes(searched)
    fleet = [row for row in workspace.table if not row.involves(satellite_id) and _is_newest(row, library)]
    table = [*cdms, *fleet, *searched, *(row for row in found.table if row not in spoken_for)]
    chosen = Selection(workspace.with_table(table), request).choosing(targets)
    return chosen.with_gaps(found.findings, SEARCH_GAPS), found.check


def with_searched_pair(selection: Selection, pair: Selection) -> Selection:
    """Plan for a pair that was just searched. Its close approaches replace its rows; the satellite's others stay."""
    workspace, satellite_id, targets = selection.workspace, pair.request.satellite_id, pair.request.targets
    searched = {row.secondary.id for row in (*targets, *pair.others) if row.is_searched}
    kept = [
        row
        for row in workspace.table
        if row.is_searched and (row.primary.id != satellite_id or row.secondary.id not in searched)
    ]
    gaps, found = workspace.gaps, pair.workspace.gaps
    if not any(row.primary.id == satellite_id for row in kept):  # the table was of other satellites
        kept, gaps = [], gaps_except(gaps, *SEARCH_GAPS)
    elif gaps_of_kind(gaps, "not_screened"):
        gaps = gaps_except(gaps, "not_screened")
    else:  # the catalogue was screened
        found = gaps_except(found, "not_screened")
    workspace = workspace.with_table([*pair.workspace.table, *kept], [*gaps, *found])
    return Selection(workspace, selection.request.but(screened=None)).choosing(targets)


def swapped(selection: Selection) -> Selection:
    """Let the other object maneuver in place of the satellite."""
    workspace, request = selection
    chosen = {row.identity for row in request.targets}
    # A fleet's screening has the close approach from each side already, and both rows stay.
    twins = {row.identity: row for row in workspace.table if row.is_searched}
    turned = [twins.get(row.swapped().identity, row.swapped()) for row in request.targets]
    table = (
        row.swapped() if row.identity in chosen and row.swapped().identity not in twins else row
        for row in workspace.table
    )
    return Selection(workspace.with_table(table, gaps_except(workspace.gaps, "passive_satellite")), request).choosing(
        turned
    )
