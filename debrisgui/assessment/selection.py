"""From a library to a scenario. Whatever was loaded for the satellite ends up in `conjunctions` or in `others`."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial

from debrisgui.assessment.assumed_covariance import narrow_search_findings
from debrisgui.assessment.ephemeris_checks import COVERAGE_CODES, coverage_findings
from debrisgui.common.errors import InputError
from debrisgui.common.times import parse_utc
from debrisgui.conjunction.model import Conjunction
from debrisgui.conjunction.searched import find_approaches, nearest_pass
from debrisgui.domain import units
from debrisgui.domain.events import SAME_EVENT_S, Passes, same_pass, satellite_of
from debrisgui.domain.findings import Finding, finding, without
from debrisgui.domain.history import saved_for, with_burns_of, with_history
from debrisgui.domain.library import Library
from debrisgui.domain.maneuvers import with_answer_settled
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.search import Search
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.ephemeris.sources import ephemeris_at

SEARCH_CODES = (
    "search_window",
    "narrow_search",
    "not_screened",
    "screening_stopped",
    "newer_elements",
    "primary_not_screened",
    "left_out",
    "decaying",
    "stale_objects",
    "replanned_after_rescreening",
    "week_asked",
    "older_set_used",
    "act_beyond_volume",
    "catalogue_cut_short",
    *COVERAGE_CODES,
)
"""The findings of a search, which the next search replaces."""
_MOST_SEARCHED = 12  # more objects than this are a catalogue, and are screened only on request


def choose(scenario: Scenario, chosen: Sequence[Conjunction], table: Iterable[Conjunction]) -> Scenario:
    """The scenario that plans for `chosen`, with the satellite's other rows of `table` beside them.

    Burns belong to a satellite, so those of another are left behind.
    """
    satellite_id = satellite_of(chosen)
    if satellite_of(scenario.conjunctions) not in (None, satellite_id):
        scenario = with_burns_of(scenario, Scenario())
    if satellite_id is None:
        return scenario.but(conjunctions=tuple(chosen), others=())
    planned = {each.seen_from(satellite_id): None for each in chosen}
    rows = [each for each in table if each.involves(satellite_id)]
    # A fleet's screening lists a pass once for each of its two members.
    own = Passes(each for each in (*planned, *rows) if each.primary.id == satellite_id and each.is_searched)
    rows = [
        each.seen_from(satellite_id)
        for each in rows
        if each.primary.id == satellite_id or not (each.is_searched and each in own)
    ]
    return scenario.but(
        conjunctions=tuple(planned), others=tuple(dict.fromkeys(row for row in rows if row not in planned))
    )


def table_with(scenario: Scenario, table: Iterable[Conjunction]) -> tuple[Conjunction, ...]:
    """A table whose rows for the scenario's satellite are the scenario's own."""
    satellite_id = satellite_of(scenario.conjunctions)

    def is_own(row: Conjunction) -> bool:
        return row.primary.id == satellite_id or (row.secondary.id == satellite_id and not row.is_searched)

    return tuple(dict.fromkeys([*scenario.conjunctions, *scenario.others, *(row for row in table if not is_own(row))]))


def covers(scenario: Scenario, other: Scenario) -> bool:
    """Whether a scenario plans for every event that another does, and for the same satellite."""
    own = Passes(scenario.conjunctions)
    is_covered = all(each in own for each in other.conjunctions)
    return is_covered and satellite_of(scenario.conjunctions) == satellite_of(other.conjunctions)


def with_news(scenario: Scenario, loaded: Iterable[Conjunction]) -> Scenario:
    """The scenario that also plans for each loaded conjunction of its satellite that it did not know."""
    satellite_id = satellite_of(scenario.conjunctions)
    known = {*scenario.conjunctions, *scenario.others}
    if satellite_id is None:
        return scenario.but(conjunctions=tuple(dict.fromkeys([*scenario.conjunctions, *loaded])))
    news = [each for each in loaded if each.involves(satellite_id) and not {each, each.swapped()} & known]
    if not news:
        return scenario
    # Left as they were written, messages from the other object's side could make that one the satellite.
    chosen = [each.seen_from(satellite_id) for each in (*scenario.conjunctions, *news)]
    # A message is better data than element sets are, and the same pass must not count twice.
    told = Passes(each for each in chosen if not (each.is_searched or each.hypothetical))
    chosen = [each for each in chosen if not (each.is_searched and each in told)]
    return choose(with_answer_settled(scenario), chosen, scenario.others)


def is_outdated(conjunction: Conjunction, library: Library) -> bool:
    """Whether a searched pass would now come from another ephemeris, or from a set that was loaded since."""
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
    """Whether one was loaded since a pass was searched for. It may bring passes that are far from this one."""
    bodies = (conjunction.primary, conjunction.secondary) if conjunction.is_searched else ()
    return any(library.is_news(each) for body in bodies for each in library.ephemerides_by_id.get(body.id, ()))


def _with_newer_elements(scenario: Scenario, library: Library, search: Search) -> Scenario:
    """A saved pair's passes, found again if newer element sets or ephemerides were loaded beside the project."""
    outdated = partial(is_outdated, library=library)

    def moved(conjunction: Conjunction) -> Conjunction:
        pair = library.sources_at(conjunction.primary.id, None), library.sources_at(conjunction.secondary.id, None)
        return nearest_pass(pair, conjunction.tca, SAME_EVENT_S)

    stale = [each for each in scenario.conjunctions if outdated(each) or _has_new_ephemeris(each, library)]
    if not stale and not any(map(outdated, scenario.others)):
        return scenario
    pairs = {(each.primary.id, each.secondary.id): each.secondary.label for each in stale}
    found = [each for pair in pairs for each in library.approaches(*pair, search)]

    def refreshed(rows: Iterable[Conjunction]) -> list[Conjunction]:
        current = (moved(each) if outdated(each) else each for each in rows)
        return [each for each in current if not each.is_searched or not any(same_pass(each, new) for new in found)]

    notes = [finding("newer_elements", label) for label in pairs.values()]
    notes += [search.window(library.pair_start(*pair)) for pair in pairs]
    notes += [
        each for pair in pairs for each in coverage_findings(library, pair, (), library.pair_start(*pair), search)
    ]
    kept = (
        without(scenario.findings, "search_window", "narrow_search", "newer_elements", *COVERAGE_CODES)
        if pairs
        else scenario.findings
    )
    scenario = with_answer_settled(scenario).but(findings=(*kept, *notes))
    return choose(scenario, [*found, *refreshed(scenario.conjunctions)], refreshed(scenario.others))


def with_wider_search(scenario: Scenario, library: Library, search: Search) -> Scenario:
    """A saved scenario that also plans for its pairs' other passes within `search`, from where it was searched."""
    known = scenario.conjunctions + scenario.others
    starts = [parse_utc(str(each.values["start"])) for each in scenario.findings if each.code == "search_window"]
    pairs = dict.fromkeys((each.primary.id, each.secondary.id) for each in scenario.conjunctions if each.is_searched)
    found: list[Conjunction] = []
    windows = []
    for pair in pairs:
        start = min(starts, default=library.pair_start(*pair))
        first, second = (library.sources_at(each, None) for each in pair)
        approaches = find_approaches(first, second, start, search.days * DAY_S, search.volume.reach_m)
        found += filter(search.volume.holds_miss, approaches)
        windows += [search.window(start), *coverage_findings(library, pair, (), start, search)]
    scenario = with_news(scenario, [each for each in found if not any(same_pass(each, row) for row in known)])
    return scenario.but(findings=tuple(dict.fromkeys([*scenario.findings, *windows])))


def _from_messages(
    given: Sequence[Conjunction], primary_id: str | None, secondary_ids: Sequence[str]
) -> list[Conjunction]:
    known = {each.id for conjunction in given for each in (conjunction.primary, conjunction.secondary)}
    for object_id in filter(None, [primary_id, *secondary_ids]):
        if object_id not in known:
            raise InputError(
                f"No conjunction involves the id {object_id}. The ids loaded are: {', '.join(sorted(known)[:12])}."
            )

    def fits(conjunction: Conjunction) -> bool:
        return primary_id in (None, conjunction.primary.id) and conjunction.secondary.id in (secondary_ids or known)

    chosen = [each if fits(each) else each.swapped() for each in given if fits(each) or fits(each.swapped())]
    if not chosen:
        raise InputError(f"No conjunction is between {primary_id} and {', '.join(secondary_ids)}.")
    return chosen


def _pair_ids(library: Library, primary_id: str | None, secondary_ids: Sequence[str]) -> tuple[str, Sequence[str]]:
    """The satellite and the debris among the element sets. Of just two objects, neither need be named."""
    for object_id in filter(None, [primary_id, *secondary_ids]):
        library.searchable_id(object_id)
    spare = [each for each in library.ids_as_loaded if each != primary_id and each not in secondary_ids]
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


def _with_other_objects(scenario: Scenario, library: Library, search: Search) -> Scenario:
    """The satellite's passes of a few more element sets join `others`. A whole catalogue only gets a note."""
    satellite_id, rows = satellite_of(scenario.conjunctions), scenario.conjunctions + scenario.others
    searched = {satellite_id, *(each.secondary.id for each in rows if each.is_searched)}
    again = {each.secondary.id for each in scenario.others if library.scenario and _has_new_ephemeris(each, library)}
    searched -= again - {each.secondary.id for each in scenario.conjunctions if each.is_searched}
    rest = [each for each in library.objects if each not in searched]
    if not rest or satellite_id is None:
        return scenario
    found: list[Conjunction] = []
    notes: list[Finding] = []
    unsearched = set(rest)
    if satellite_id in library.objects and len(rest) <= _MOST_SEARCHED:
        for object_id in rest:
            with suppress(InputError):  # one that has decayed stays among those not searched
                approaches = library.approaches(satellite_id, object_id, search)
                found += filter(search.volume.holds_miss, approaches)
                unsearched.remove(object_id)
                start = search.start or library.pair_start(satellite_id, object_id)
                notes += coverage_findings(library, [object_id], (), start, search)
    if unsearched:
        notes.append(
            finding("not_screened", objects=units.count(len(unsearched), "other object"), unsearched=len(unsearched))
        )
    scenario = scenario.but(findings=(*without(scenario.findings, "not_screened"), *notes))
    renewed = Passes(found)
    kept = [each for each in scenario.others if not (each.is_searched and each in renewed)]
    return choose(scenario, scenario.conjunctions, [*kept, *found])


def with_earlier_sets(scenario: Scenario, library: Library) -> Scenario:
    """A saved pass learns from earlier sets that were loaded beside its project."""
    conjunctions, others = (
        tuple(dict.fromkeys(map(library.with_histories, rows))) for rows in (scenario.conjunctions, scenario.others)
    )
    return scenario.but(conjunctions=conjunctions, others=others)


def _from_elements(
    base: Scenario, library: Library, primary_id: str | None, secondary_ids: Sequence[str], search: Search
) -> Scenario:
    primary_id, secondary_ids = _pair_ids(library, primary_id, secondary_ids)
    found = [each for secondary_id in secondary_ids for each in library.approaches(primary_id, secondary_id, search)]
    windows = [search.window(search.start or library.pair_start(primary_id, each)) for each in secondary_ids]
    for each in secondary_ids:
        start = search.start or library.pair_start(primary_id, each)
        windows += coverage_findings(library, [primary_id, each], (), start, search)
    flown = dict.fromkeys(body.sources[0] for each in found for body in (each.primary, each.secondary))
    windows += narrow_search_findings(flown, search.start or library.pair_start(primary_id, secondary_ids[0]), search)
    rest = [each for each in library.conjunctions if not (each.is_searched and any(map(each.involves, secondary_ids)))]
    base = base.but(findings=(*without(base.findings, *SEARCH_CODES), *windows))
    return choose(base, found, rest)


def select(
    library: Library, primary_id: str | None = None, secondary_ids: Sequence[str] = (), search: Search | None = None
) -> Scenario:
    """The scenario that the loaded files and these ids mean, with a project's settings if one was loaded.

    With no ids it plans for every message, for a project's own choice and whatever is new beside it, or for every
    pass of two element sets.
    """
    search, saved = search or Search(), library.scenario
    primary_id = library.object_id(primary_id) if primary_id else None
    secondary_ids = list(dict.fromkeys(map(library.object_id, secondary_ids)))
    if primary_id in secondary_ids:
        raise InputError(f"The satellite and the debris are the same object, {primary_id}. Pick two objects.")
    base = saved or Scenario()
    if primary_id != satellite_of(base.conjunctions):
        base = next(iter(saved_for(primary_id, library.scenarios)), base)
    if secondary_ids:
        base = base.but(findings=without(base.findings, "week_asked"))
    saved_pairs = [(each.primary.id, each.secondary.id) for each in base.conjunctions if each.is_searched]
    if search.start and saved_pairs and not secondary_ids:  # a saved pair is searched again from the new start
        primary_id = primary_id or saved_pairs[0][0]
        secondary_ids = list(dict.fromkeys(each for pair in saved_pairs for each in pair if each != primary_id))
    loaded = tuple(dict.fromkeys(base.conjunctions + library.conjunctions))
    in_elements = bool(primary_id and secondary_ids) and all(
        each in library.objects for each in [primary_id, *secondary_ids]
    )
    searched_again = bool(search.start and saved)
    in_loaded = all(
        any(row.involves(primary_id or each) and row.involves(each) for row in loaded) for each in secondary_ids
    )
    only_what_ifs = (
        not saved and all(each.hypothetical for each in loaded) and (in_elements or len(library.objects) == 2)
    )

    if not loaded or only_what_ifs or (in_elements and (searched_again or not in_loaded)):
        scenario = _from_elements(base, library, primary_id, secondary_ids, search)
    elif base.conjunctions and not secondary_ids and primary_id in (None, satellite_of(base.conjunctions)):
        scenario = _with_newer_elements(with_news(base, loaded), library, search)
    else:
        # A table from which nothing was chosen stays unchosen when messages join it.
        messages = [each for each in library.messages if primary_id is None or each.involves(primary_id)]
        is_news = messages and not (base.conjunctions or secondary_ids)
        chosen = _from_messages(messages if is_news else loaded, primary_id, secondary_ids)
        scenario = _with_newer_elements(choose(with_answer_settled(base), chosen, loaded), library, search)
    if not saved or any(map(library.is_news, library.element_sets)) or any(map(library.is_news, library.ephemerides)):
        scenario = _with_other_objects(scenario, library, search)
    scenario = with_earlier_sets(scenario, library)
    scenario, findings = with_history(scenario, library.scenarios, library.plans), scenario.findings
    if library.messages and satellite_of(library.messages) is None:
        labels = units.names(sorted({each.primary.label for each in library.messages}), 4)
        findings = (*without(findings, "several_satellites"), finding("several_satellites", labels))
    return scenario.but(findings=tuple(dict.fromkeys(findings + library.load_findings)))
