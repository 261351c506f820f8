"""Describe the loaded orbits as a satellite's catalogue."""

from collections.abc import Iterable

from debrisgui.common.times import seconds_between
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.case import CatalogueUse
from debrisgui.domain.library import Library
from debrisgui.domain.result import Result
from debrisgui.domain.search import Search
from debrisgui.orbits.constants import DAY_S


def has_other_objects(library: Library, conjunctions: Iterable[Conjunction]) -> bool:
    """Whether a library has the orbits of objects that are in none of these conjunctions."""
    known = {body.id for row in conjunctions for body in (row.primary, row.secondary)}
    return any(object_id not in known for object_id in library.objects)


def catalogue_use(library: Library, satellite_id: str | None, search: Search | None) -> CatalogueUse:
    """Describe a library as a satellite's catalogue."""
    has_satellite = satellite_id in library.objects
    return CatalogueUse(digest=library.digest, objects=len(library.objects), has_satellite=has_satellite, search=search)


def upgraded(result: Result, library: Library) -> Result:
    """Fill in the catalogue of a plan that an earlier release saved beside a library, since its scenario named none."""
    scenario, check, satellite_id = result.scenario, result.catalogue, result.satellite.id
    if result.checks or not (check or has_other_objects(library, scenario.conjunctions + scenario.others)):
        return result
    search = None
    if check and satellite_id in library.objects:
        is_open = scenario.catalogue or check.start == library.screening_start([satellite_id])
        days = seconds_between(check.start, check.end) / DAY_S
        search = Search(None if is_open else check.start, days, check.threshold_m, check.box_rtn_m)
    use = catalogue_use(library, satellite_id, search)
    # The migration marks a plan whose catalogue had changed since it was made.
    return result.but(scenario=scenario.but(catalogue=use.but(digest="changed") if scenario.catalogue else use))
