"""Choose the conjunctions that a user means from what they loaded."""

from collections.abc import Sequence

from debrisgui.analysis.inputs.library import Library, Search
from debrisgui.conjunction.events import superseded
from debrisgui.conjunction.model import Conjunction
from debrisgui.errors import InputError
from debrisgui.orbits.elements import catalogue_number


def closest(approaches: Sequence[Conjunction]) -> Conjunction:
    """The nearest of a pair's approaches, with a note about any others."""
    nearest = min(approaches, key=lambda each: each.miss_m)
    if len(approaches) == 1:
        return nearest
    note = f"This pair passes close {len(approaches)} times in the window; only the closest pass is covered."
    return nearest.but(notes=(*nearest.notes, note))


def first_pick(found: Sequence[Conjunction]) -> tuple[Conjunction, ...]:
    """What to show first of a table of conjunctions."""
    replaced = superseded(found)
    latest = [each for index, each in enumerate(found) if index not in replaced]
    if all(each.primary.elements for each in latest):
        return (closest(latest),) if latest else ()
    return (min(latest, key=lambda each: each.miss_m),)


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


def _from_elements(
    library: Library, primary_id: str | None, secondary_ids: Sequence[str], search: Search, closest_only: bool
) -> list[Conjunction]:
    for object_id in filter(None, [primary_id, *secondary_ids]):
        library.history(object_id)
    spare = [each for each in library.by_id if each != primary_id and each not in secondary_ids]
    if len(library.by_id) == 1:
        label = library.element_sets[0].label
        if len(library.element_sets) > 1:
            raise InputError(f"The element sets are all of the same object, {label}. A conjunction needs two objects.")
        raise InputError(f"Only one object, {label}, was loaded. A conjunction needs two.")
    if len(library.by_id) > 2 and not (primary_id and secondary_ids):
        raise InputError(
            f"{len(library.by_id):,} objects were loaded. Name the pair with --primary and --secondary, or use screen."
        )
    primary_id = primary_id or (spare or secondary_ids)[0]
    found = []
    for secondary_id in secondary_ids or spare[-1:]:
        approaches = library.approaches(primary_id, secondary_id, search)
        found.extend([closest(approaches)] if closest_only else approaches)
    return found


def choose(
    library: Library, primary_id: str | None, secondary_ids: Sequence[str], search: Search, to_plan: bool
) -> tuple[Conjunction, ...]:
    """The loaded conjunctions that fit the ids, and those of the element sets. A plan takes a pair's closest."""
    primary_id = catalogue_number(primary_id) if primary_id else None
    secondary_ids = list(dict.fromkeys(map(catalogue_number, secondary_ids)))
    if primary_id in secondary_ids:
        raise InputError(f"The satellite and the debris are the same object, {primary_id}. Pick two objects.")
    given = (library.scenario.conjunctions if library.scenario else ()) or library.conjunctions
    if search.start and library.scenario and given and given[0].primary.elements and not secondary_ids:
        pair = [given[0].primary.id, given[0].secondary.id]  # a saved pair is searched again from the new start
        primary_id = primary_id or pair[0]
        secondary_ids = [each for each in pair if each != primary_id][:1]
    in_elements = bool(primary_id and secondary_ids) and all(
        each in library.by_id for each in [primary_id, *secondary_ids]
    )
    in_messages = {each.id for conjunction in given for each in (conjunction.primary, conjunction.secondary)}
    if not given or (
        in_elements and not (in_messages >= {primary_id, *secondary_ids} and not (search.start and library.scenario))
    ):
        return tuple(_from_elements(library, primary_id, secondary_ids, search, to_plan))
    chosen = _from_messages(given, primary_id, secondary_ids)
    if library.element_sets and not library.scenario:
        note = "Element sets were loaded too and are not used here; name a pair of them to use them."
        chosen[0] = chosen[0].but(notes=(*chosen[0].notes, note))
    return tuple(chosen)
