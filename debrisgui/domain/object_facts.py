"""Give the objects of a conjunction what the loaded tables say of them."""

from dataclasses import replace

from debrisgui.conjunction.facts import NO_FACTS, FactsById, ObjectFacts
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.domain.object_names import plain_designator
from debrisgui.orbits.elements import ElementSet
from debrisgui.uncertainty.element_errors.traits import has_name, is_passive_name

# NASA's radar estimates and defaults up to these radii are those of fragments.
_MOST_FRAGMENT_M = {"SFK RCS Estimate": 0.15, "Default": 1.1}


def facts_for(table: FactsById, object_id: str, name: str, designator: str, year: int) -> ObjectFacts:
    """Look up an object, leaving out whatever cannot be true of it in a given year.

    An operator's own number, or an example's, may be some fragment's catalogue number too. So an entry is dropped if
    its designator differs, and a fragment's size or status if the object is named as a payload.
    """
    facts = table.get(object_id, NO_FACTS)
    own, listed = plain_designator(designator), plain_designator(facts.designator)
    is_listed = bool(own) and own == listed
    if facts is NO_FACTS or (own and listed and not is_listed):
        return NO_FACTS
    if has_name(name) and not is_passive_name(name):
        if facts.radius_m and facts.radius_m <= _MOST_FRAGMENT_M.get(facts.radius_source, 0.0):
            facts = facts._replace(radius_m=None, radius_sigma_m=0.0, radius_source="")
        if facts.status in ("debris", "rocket body") and not is_listed:
            facts = facts._replace(status="")
    return facts._replace(status="", dead_by_year=0) if year < facts.dead_by_year - 1 else facts


def with_status(tle: ElementSet, table: FactsById) -> ElementSet:
    """Return a TLE with its object's status, if the table has that object."""
    if tle.id not in table:
        return tle
    status = facts_for(table, tle.id, tle.name, tle.designator, tle.epoch.year).status
    return tle if status == tle.status else replace(tle, status=status)


def _described(body: SpaceObject, table: FactsById, year: int) -> SpaceObject:
    if body.id not in table:
        return body
    facts = facts_for(table, body.id, body.name, body.designator, year)
    return body.but(
        facts=None if facts == NO_FACTS else facts, elements=body.elements and with_status(body.elements, table)
    )


def described(row: Conjunction, table: FactsById) -> Conjunction:
    """Return a conjunction whose objects carry their facts. An invented one has none, whatever its ids."""
    if row.invented or not (row.primary.id in table or row.secondary.id in table):
        return row
    primary, secondary = (_described(body, table, row.tca.year) for body in (row.primary, row.secondary))
    return row.but(primary=primary, secondary=secondary)
