"""Screen a satellite against the catalogue objects that have known burns, with those burns applied."""

from debrisgui.assessment.catalogue import Catalogue
from debrisgui.assessment.screening import screen_catalogue, surveyed
from debrisgui.assessment.table import assess_rows
from debrisgui.avoidance.catalogue.maneuvered_orbit import ManeuveredOrbit, coasting_vehicle
from debrisgui.common.executors import for_kernels
from debrisgui.common.progress import Work
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.case import Case
from debrisgui.domain.library import Library
from debrisgui.domain.maneuvers import ManeuverLog, possibly_lacking
from debrisgui.orbits.burns import NO_BURNS
from debrisgui.orbits.ephemeris.table import Ephemeris
from debrisgui.orbits.maneuvered import Maneuvered


def _maneuvered_orbits(case: Case, catalogue: Catalogue) -> dict[str, list[Maneuvered]]:
    """Return, by id, each other object's orbits with the known burns: one for each set that its source may lack."""
    orbits = {}
    for object_id in sorted({entry.satellite_id for entry in case.other_maneuvers} & catalogue.row_of.keys()):
        row = catalogue.row_of[object_id]
        log = ManeuverLog(maneuvers=tuple(entry for entry in case.other_maneuvers if entry.satellite_id == object_id))
        source = catalogue.objects[row]
        burns = possibly_lacking(source, log.fixed_burns)
        if burns and catalogue.bodies["until_s"][row] > 0:
            most_included = sum(isinstance(source, Ephemeris) or burn.start < source.epoch for burn in burns[:-1])
            vehicle = coasting_vehicle(catalogue, row)
            orbits[object_id] = [
                ManeuveredOrbit(catalogue, row, vehicle, catalogue.start, burns[count:]).moved(NO_BURNS)[row]
                for count in range(most_included + 1)
            ]
    return orbits


def at_act_by_other_burns(
    case: Case, catalogue: Catalogue, row: int, own: Maneuvered | None = None
) -> Work[list[Conjunction]]:
    """Find the satellite's future close approaches that are at `act` once the other objects make their burns.

    Args:
        case: The case, whose `other_maneuvers` give the burns.
        catalogue: The catalogue over the screening span.
        row: The satellite's row in it.
        own: The satellite's orbit, if it maneuvers too.
    """
    satellite_id, library, orbits = catalogue.objects[row].id, catalogue.library, _maneuvered_orbits(case, catalogue)
    if not orbits:
        return []
    ids = {satellite_id, *orbits}
    few = Library(
        tuple(tle for tle in library.element_sets if tle.id in ids),
        ephemerides=tuple(table for table in library.ephemerides if table.id in ids),
        facts=library.known_facts,
    )
    found = list[Conjunction]()
    with for_kernels(None) as workers:
        part = yield from surveyed(few, catalogue.search, catalogue.start, workers)
        for turn in range(max(map(len, orbits.values()))):
            others = {object_id: own_orbits[turn] for object_id, own_orbits in orbits.items() if turn < len(own_orbits)}
            moved = others | ({satellite_id: own} if own else {})
            screening = yield from screen_catalogue(
                part, [satellite_id, *others], {part.row_of[object_id]: orbit for object_id, orbit in moved.items()}
            )
            found += (
                met for met in screening.conjunctions if met.primary.id == satellite_id and met.secondary.id in others
            )
    assessed, clock = (yield from assess_rows(found, case)), case.but(targets=(*case.targets, *found))
    return [
        met
        for met, figures in zip(found, assessed, strict=True)
        if figures.level == "act" and not clock.has_passed(met)
    ]
