"""One object under two ids, as when one provider numbers it in a catalogue of its own."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from debrisgui.analysis.findings import Finding, finding
from debrisgui.analysis.inputs.object_names import plain_designator, plain_name
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.orbits.elements import ElementSet


def _bodies(conjunctions: Sequence[Conjunction]) -> Iterator[SpaceObject]:
    return (body for each in conjunctions for body in (each.primary, each.secondary))


def _lacks_norad_id(body: SpaceObject) -> bool:
    return bool(body.catalogue) and not body.id.isdecimal()


def _marks(body: SpaceObject | ElementSet) -> list[str]:
    """What identifies an object for sure, besides its id."""
    own_id = f"{body.catalogue}:{body.catalogue_id}" if isinstance(body, SpaceObject) and body.catalogue else ""
    return [mark for mark in (plain_designator(body.designator), own_id) if mark]


def with_norad_ids(
    conjunctions: tuple[Conjunction, ...], element_sets: Sequence[ElementSet], kept_ids: Collection[str]
) -> tuple[Conjunction, ...]:
    """Each object under the NORAD id that other data gives its designator. Burns are saved under `kept_ids`."""
    if not any(map(_lacks_norad_id, _bodies(conjunctions))):
        return conjunctions
    norad_ids = defaultdict(set)
    known: list[SpaceObject | ElementSet] = [*_bodies(conjunctions), *element_sets]
    for each in known:
        for mark in _marks(each) if each.id.isdecimal() else ():
            norad_ids[mark].add(each.id)

    def renumbered(body: SpaceObject, other: SpaceObject) -> SpaceObject:
        ids = {each for mark in _marks(body) for each in norad_ids[mark]} - {other.id}
        if len(ids) != 1 or not _lacks_norad_id(body) or body.id in kept_ids:
            return body
        return body.but(id=ids.pop())

    rows = []
    for row in conjunctions:
        primary = renumbered(row.primary, row.secondary)
        rows.append(row.but(primary=primary, secondary=renumbered(row.secondary, primary)))
    return tuple(dict.fromkeys(rows))


def _may_be_one(first: SpaceObject, second: SpaceObject) -> bool:
    designators = plain_designator(first.designator), plain_designator(second.designator)
    if all(designators):
        return designators[0] == designators[1]
    if first.catalogue == second.catalogue:
        return first.catalogue_id == second.catalogue_id != ""
    return plain_name(first.name) == plain_name(second.name) != "" or (first.catalogue_id or first.id) == (
        second.catalogue_id or second.id
    )


def two_id_findings(messages: Sequence[Conjunction]) -> list[Finding]:
    """A caution for each satellite that another message may be about under another id."""
    objects = {(each.id, each.name, each.designator, each.catalogue): each for each in _bodies(messages)}.values()
    alike = defaultdict(list)
    for each in objects:
        for clue in _clues(each):
            alike[clue].append(each)
    pairs = {
        tuple(sorted([satellite.label, other.label]))
        for satellite in {each.primary.id: each.primary for each in messages}.values()
        for clue in _clues(satellite)
        for other in alike[clue]
        if other.id != satellite.id and _may_be_one(satellite, other)
    }
    return [finding("two_ids", first, other=second) for first, second in sorted(pairs)]


def _clues(body: SpaceObject) -> set[str]:
    return {plain_designator(body.designator), plain_name(body.name), body.catalogue_id, body.id} - {"", "unknown"}
