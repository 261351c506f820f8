"""Choose the conjunctions to plan for from what was loaded, searching pairs of orbits where that is needed."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import NamedTuple

from debrisgui.assessment.assumed_covariance import narrow_search_findings
from debrisgui.assessment.ephemeris_checks import coverage_findings
from debrisgui.common.errors import InputError
from debrisgui.common.times import parse_utc
from debrisgui.conjunction.model import Conjunction
from debrisgui.conjunction.searched import find_approaches, nearest_pass
from debrisgui.domain import units
from debrisgui.domain.case_building import other_conjunctions, table_with
from debrisgui.domain.events import SAME_EVENT_S, Passes, satellite_of
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.gaps import EPHEMERIS_GAPS, SEARCH_GAPS, gaps_except, gaps_of, gaps_of_kind
from debrisgui.domain.governing import speaks_for
from debrisgui.domain.history import saved_for
from debrisgui.domain.library import Library
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.search import Search
from debrisgui.domain.workspace import InboxData, Request, Workspace, request_of, workspace_of
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.ephemeris.sources import ephemeris_at
from debrisgui.uncertainty.element_errors.traits import is_passive_name

_MOST_SEARCHED = 12  # more objects than this are a catalogue, and are screened only on request


class Selection(NamedTuple):
    """A workspace, and the request that is made of it."""

    workspace: Workspace
    request: Request

    @property
    def others(self) -> list[Conjunction]:
        """The satellite's conjunctions that are not targets."""
        satellite_id = self.request.satellite_id or ""
        return other_conjunctions(self.request.targets, self.workspace.table.involving(satellite_id), satellite_id)

    def choosing(self, targets: Sequence[Conjunction]) -> "Selection":
        """Return the selection of other targets from the same table."""
        request = self.request.choosing(targets, self.workspace.inbox.profiles)
        if request.screened and request.screened.satellite_id != request.satellite_id:
            request = request.but(screened=None)
        return self._replace(request=request)

    def with_rows(self, targets: Sequence[Conjunction], others: Iterable[Conjunction]) -> "Selection":
        """Return the selection in which these targets and others are all of their satellite's rows in the table."""
        request = self.choosing(targets).request
        others = other_conjunctions(request.targets, others, request.satellite_id or "")
        return Selection(self.workspace.with_table(table_with(request.targets, others, self.workspace.table)), request)

    def with_gaps(self, found: Iterable[Finding], replacing: Sequence[str] = ()) -> "Selection":
        """Return the selection with a search's findings, in place of any gaps of some kinds."""
        gaps = (*gaps_except(self.workspace.gaps, *replacing), *gaps_of(found))
        return self._replace(workspace=replace(self.workspace, gaps=tuple(dict.fromkeys(gaps))))


def with_news(selection: Selection, news: Sequence[Conjunction]) -> Selection:
    """Return the selection with those of `news` that involve its satellite added to the targets."""
    targets, satellite_id = selection.request.targets, selection.request.satellite_id
    if satellite_id is None:
        return selection.choosing([*targets, *news])
    chosen = [row.seen_from(satellite_id) for row in (*targets, *news) if row.involves(satellite_id)]
    if len(chosen) == len(targets):
        return selection
    # A CDM is better data than TLEs are, and the same close approach must not count twice.
    chosen = [row for row in chosen if not (row.is_searched and speaks_for(chosen, row))]
    return selection.with_rows(chosen, [row for row in selection.others if row not in targets])


def is_outdated(conjunction: Conjunction, library: Library) -> bool:
    """Whether a close approach would now come from another ephemeris, or from a TLE that was loaded since."""
    for body in (conjunction.primary, conjunction.secondary) if conjunction.is_searched else ():
        sources = library.sources_at(body.id, None)
        if ephemeris := ephemeris_at(sources, conjunction.tca):
            if body.ephemeris is None or body.ephemeris.digest != ephemeris.digest:
                return True
        elif body.ephemeris or (
            body.elements and sources[-1].epoch > body.elements.epoch and library.is_news(sources[-1])
        ):
            return True
    return False


def _has_new_ephemeris(conjunction: Conjunction, library: Library) -> bool:
    """Whether an ephemeris was loaded since the search. It may bring close approaches far from this one."""
    bodies = (conjunction.primary, conjunction.secondary) if conjunction.is_searched else ()
    return any(library.is_news(table) for body in bodies for table in library.ephemerides_by_id.get(body.id, ()))


def _span_findings(library: Library, pair: tuple[str, str], start: datetime, search: Search) -> list[Finding]:
    return [search.window(start), *coverage_findings(library, pair, (), start, search)]


def _with_newer_orbits(selection: Selection, search: Search) -> Selection:
    """Search a saved pair again if newer TLEs or ephemerides were loaded beside its project."""
    library, targets, others = selection.workspace.library, selection.request.targets, selection.others
    outdated = partial(is_outdated, library=library)

    def moved(row: Conjunction) -> Conjunction:
        pair = library.sources_at(row.primary.id, None), library.sources_at(row.secondary.id, None)
        return library.described(nearest_pass(pair, row.tca, SAME_EVENT_S))

    stale = [row for row in targets if outdated(row) or _has_new_ephemeris(row, library)]
    if not stale and not any(map(outdated, others)):
        return selection
    pairs = {(row.primary.id, row.secondary.id): row.secondary.label for row in stale}
    found = [row for pair in pairs for row in library.approaches(*pair, search)]

    def refreshed(rows: Iterable[Conjunction]) -> list[Conjunction]:
        current = (moved(row) if outdated(row) else row for row in rows)
        return [row for row in current if not (row.is_searched and row in Passes(found))]

    notes = [finding("newer_elements", label) for label in pairs.values()]
    notes += [note for pair in pairs for note in _span_findings(library, pair, library.pair_start(*pair), search)]
    replacing = ("search_window", "narrow_search", "newer_elements", *EPHEMERIS_GAPS) if pairs else ()
    return selection.with_rows([*found, *refreshed(targets)], refreshed(others)).with_gaps(notes, replacing)


def with_wider_search(selection: Selection, search: Search) -> Selection:
    """Also plan for a saved pair's other close approaches within `search`, from where its saved search began."""
    library, targets = selection.workspace.library, selection.request.targets
    known = Passes([*targets, *selection.others])
    starts = [parse_utc(str(span.facts["start"])) for span in gaps_of_kind(selection.workspace.gaps, "search_window")]
    found, notes = list[Conjunction](), []
    for pair in dict.fromkeys((row.primary.id, row.secondary.id) for row in targets if row.is_searched):
        start = min(starts, default=library.pair_start(*pair))
        first, second = (library.sources_at(object_id, None) for object_id in pair)
        approaches = find_approaches(first, second, start, search.days * DAY_S, search.volume.reach_m)
        found += map(library.described, filter(search.volume.holds_miss, approaches))
        notes += _span_findings(library, pair, start, search)
    return with_news(selection, [row for row in found if row not in known]).with_gaps(notes)


def _matching(given: Sequence[Conjunction], primary_id: str | None, secondary_ids: Sequence[str]) -> list[Conjunction]:
    known = {body.id for row in given for body in (row.primary, row.secondary)}
    for object_id in filter(None, [primary_id, *secondary_ids]):
        if object_id not in known:
            raise InputError(
                f"No conjunction involves the id {object_id}. The ids loaded are: {', '.join(sorted(known)[:12])}."
            )

    def fits(row: Conjunction) -> bool:
        return primary_id in (None, row.primary.id) and row.secondary.id in (secondary_ids or known)

    chosen = [row if fits(row) else row.swapped() for row in given if fits(row) or fits(row.swapped())]
    if not chosen:
        raise InputError(f"No conjunction is between {primary_id} and {', '.join(secondary_ids)}.")
    return chosen


def _pair_ids(library: Library, primary_id: str | None, secondary_ids: Sequence[str]) -> tuple[str, Sequence[str]]:
    """Find the satellite and the other objects among the orbits. Of just two objects, neither need be named."""
    for object_id in filter(None, [primary_id, *secondary_ids]):
        library.searchable_id(object_id)
    spare = [object_id for object_id in library.ids_as_loaded if object_id not in (primary_id, *secondary_ids)]
    if library.is_only_facts:
        raise InputError("Only a table of objects was loaded. It is kept; open TLEs or CDMs to use it.")
    if len(library.objects) == 1:
        label = next(iter(library.objects.values())).label
        if len(library.element_sets) > 1:
            raise InputError(f"The element sets are all of the same object, {label}. A conjunction needs two objects.")
        raise InputError(f"Only one object, {label}, was loaded. A conjunction needs two.")
    if len(library.objects) > 2 and not (primary_id and secondary_ids):
        raise InputError(
            f"{len(library.objects):,} objects were loaded. Name the pair with --primary and --secondary, "
            "or use screen."
        )
    return primary_id or (spare or secondary_ids)[0], secondary_ids or spare[-1:]


def _with_other_objects(selection: Selection, search: Search) -> Selection:
    """Add the satellite's close approaches with a few more objects. A whole catalogue is only noted as unscreened."""
    library, targets, others = selection.workspace.library, selection.request.targets, selection.others
    satellite_id, is_saved = selection.request.satellite_id, library.scenario is not None
    again = {row.secondary.id for row in others if is_saved and _has_new_ephemeris(row, library)}
    searched = {row.secondary.id for row in others if row.is_searched} - again
    searched |= {row.secondary.id for row in targets if row.is_searched}
    rest = [object_id for object_id in library.objects if object_id not in searched and object_id != satellite_id]
    if not rest or satellite_id is None:
        return selection
    found, notes, unsearched = list[Conjunction](), list[Finding](), set(rest)
    for object_id in rest if satellite_id in library.objects and len(rest) <= _MOST_SEARCHED else ():
        with suppress(InputError):  # one that has decayed stays among those not searched
            found += filter(search.volume.holds_miss, library.approaches(satellite_id, object_id, search))
            unsearched.remove(object_id)
            start = search.start or library.pair_start(satellite_id, object_id)
            notes += coverage_findings(library, [object_id], (), start, search)
    if count := len(unsearched):
        notes.append(finding("not_screened", objects=units.count(count, "other object"), unsearched=count))
    renewed = Passes(found)
    kept = [row for row in others if not (row.is_searched and row in renewed)]
    return selection.with_rows(targets, [*kept, *found]).with_gaps(notes, ["not_screened"])


def with_earlier_sets(selection: Selection) -> Selection:
    """Let saved close approaches learn from earlier TLEs that were loaded beside their project."""
    workspace, request = selection
    with_histories = workspace.library.with_histories
    targets = tuple(dict.fromkeys(map(with_histories, request.targets)))
    return Selection(workspace.with_table(map(with_histories, workspace.table)), request.but(targets=targets))


def with_pair(selection: Selection, primary_id: str | None, secondary_ids: Sequence[str], search: Search) -> Selection:
    """Search the satellite's orbit against some other objects', and plan for every close approach that is found."""
    library = selection.workspace.library
    primary_id, secondary_ids = _pair_ids(library, primary_id, secondary_ids)
    found = [row for secondary_id in secondary_ids for row in library.approaches(primary_id, secondary_id, search)]
    starts = {other: search.start or library.pair_start(primary_id, other) for other in secondary_ids}
    notes = [note for other in starts for note in _span_findings(library, (primary_id, other), starts[other], search)]
    sources = dict.fromkeys(body.sources[0] for row in found for body in (row.primary, row.secondary))
    notes += narrow_search_findings(sources, starts[secondary_ids[0]], search)
    table = selection.workspace.table.involving(primary_id)
    rest = [row for row in table if not (row.is_searched and any(map(row.involves, secondary_ids)))]
    return selection.with_rows(found, rest).with_gaps(notes, SEARCH_GAPS)


def _with_payload_moving(selection: Selection) -> Selection:
    """Debris and rocket bodies maneuver only if the user says so, by naming one or by giving it a profile."""
    targets, satellite_id = selection.request.targets, selection.request.satellite_id
    if satellite_id is None or satellite_id in selection.workspace.inbox.profiles:
        return selection
    satellite, other = targets[0].primary, targets[0].secondary
    if satellite.maneuverable or not is_passive_name(satellite.name):
        return selection
    if all(row.secondary.id == other.id for row in targets) and not is_passive_name(other.name):
        return selection.with_rows([row.swapped() for row in targets], selection.workspace.table)
    return selection.with_gaps([finding("passive_satellite", satellite.label)])


def as_saved(library: Library, inbox: InboxData | None = None) -> Selection:
    """Return what a library holds, with the request of any project in it."""
    workspace = replace(workspace_of(library), inbox=inbox or InboxData())
    return Selection(workspace, request_of(library.scenario or Scenario()))


def selected(
    start: Selection, primary_id: str | None = None, secondary_ids: Sequence[str] = (), search: Search | None = None
) -> Selection:
    """Choose the targets that the loaded files and some ids mean.

    With no ids, the targets are every CDM; or a project's own choice and whatever is new beside it; or every close
    approach of two orbits.

    Args:
        start: What was loaded, as `as_saved` gives it.
        primary_id: The satellite, by id, name or designator.
        secondary_ids: The objects to plan against.
        search: Where pairs of orbits are searched.
    """
    library, search = start.workspace.library, search or Search()
    primary_id = library.object_id(primary_id) if primary_id else None
    secondary_ids = list(dict.fromkeys(map(library.object_id, secondary_ids)))
    if primary_id in secondary_ids:
        raise InputError(f"The satellite and the other object are the same object, {primary_id}. Pick two objects.")
    saved = (
        next(iter(saved_for(primary_id, library.scenarios)), None) if primary_id != start.request.satellite_id else None
    )
    base = saved or library.scenario or Scenario()
    selection = start.choosing(base.conjunctions) if saved else start
    if saved and request_of(saved).settings.but(maneuver=start.request.settings.maneuver) != start.request.settings:
        # The satellite comes from another project, which has settings of its own.
        selection = start._replace(request=request_of(saved))
    if secondary_ids:
        selection = selection._replace(request=selection.request.but(screened=None))
    saved_pairs = [(row.primary.id, row.secondary.id) for row in base.conjunctions if row.is_searched]
    if search.start and saved_pairs and not secondary_ids:  # a saved pair is searched again from the new start
        primary_id = primary_id or saved_pairs[0][0]
        secondary_ids = list(dict.fromkeys(other for pair in saved_pairs for other in pair if other != primary_id))

    loaded = tuple(dict.fromkeys(base.conjunctions + library.conjunctions))
    has_orbits = bool(primary_id and secondary_ids) and {primary_id, *secondary_ids} <= library.objects.keys()
    is_loaded = all(
        any(row.involves(primary_id or other) and row.involves(other) for row in loaded) for other in secondary_ids
    )
    only_candidates = not library.scenario and all(row.hypothetical for row in loaded)
    if (
        not loaded
        or (only_candidates and (has_orbits or len(library.objects) == 2))
        or (has_orbits and (bool(search.start and library.scenario) or not is_loaded))
    ):
        selection = with_pair(selection, primary_id, secondary_ids, search)
    elif base.conjunctions and not secondary_ids and primary_id in (None, selection.request.satellite_id):
        known = {*base.conjunctions, *base.others}
        news = [row for row in loaded if not {row, row.swapped()} & known]
        selection = _with_newer_orbits(with_news(selection, news), search)
    else:
        # A table from which nothing was chosen stays unchosen when CDMs join it.
        cdms = [cdm for cdm in library.messages if primary_id is None or cdm.involves(primary_id)]
        is_news = cdms and not (base.conjunctions or secondary_ids)
        selection = selection.choosing(_matching(cdms if is_news else loaded, primary_id, secondary_ids))
        selection = _with_newer_orbits(selection, search)
    if not (primary_id or secondary_ids or library.scenario):
        selection = _with_payload_moving(selection)
    if not library.scenario or library.has_new_orbits:
        selection = _with_other_objects(selection, search)
    if library.messages and satellite_of(library.messages) is None:
        labels = units.names(sorted({cdm.primary.label for cdm in library.messages}), 4)
        selection = selection.with_gaps([finding("several_satellites", labels)], ["several_satellites"])
    return with_earlier_sets(selection)
