"""Tell a satellite's own modules and docked vehicles from objects that only stay near it.

Speed and distance cannot do that: formations and fresh launches are as slow and as near. The catalogue marks
attachment by giving the attached object a copy of its host's element set, which for a station may be an older one.
"""

import re
from dataclasses import replace

import numpy as np

from debrisgui.common.numeric import norm
from debrisgui.common.times import seconds_between
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.orbits.elements import ElementSet, Sgp4Orbit

_STATION_OF_CORE = {"25544": "ISS", "48274": "CSS"}
_MODULE_NAME = re.compile(r"(ISS|CSS) \(", re.IGNORECASE)
_DEBRIS_NAME = re.compile(r"\b(DEB|R/B|OBJECT)\b", re.IGNORECASE)
# Two sets of one station, a day apart, agree to about a kilometre. Anything let go drifts farther in hours.
_SAME_ORBIT_M, _SAME_ORBIT_M_S = 3000.0, 3.0


def _station(body: SpaceObject) -> str | None:
    named = _MODULE_NAME.match(body.name)
    return named[1].upper() if named else _STATION_OF_CORE.get(body.id)


def _is_copy(first: ElementSet, second: ElementSet) -> bool:
    if first.epoch != second.epoch:  # nearly always, and far quicker to tell
        return False
    return replace(first, id=second.id, name=second.name, designator=second.designator, source=second.source) == second


def _stay_together(first: ElementSet, second: ElementSet) -> bool:
    """Whether the two are in the same place at the epoch of each."""
    epochs_s = np.array([0.0, seconds_between(first.epoch, second.epoch)])
    relative = Sgp4Orbit(first, first.epoch).at(epochs_s) - Sgp4Orbit(second, first.epoch).at(epochs_s)
    return bool((norm(relative[:, :3]) < _SAME_ORBIT_M).all() and (norm(relative[:, 3:]) < _SAME_ORBIT_M_S).all())


def is_attached(conjunction: Conjunction) -> bool:
    """Whether the two objects are parts of one body."""
    primary, secondary = conjunction.primary, conjunction.secondary
    stations = _station(primary), _station(secondary)
    if stations[0] and stations[0] == stations[1]:
        return True
    if not (primary.elements and secondary.elements):
        return False
    if _is_copy(primary.elements, secondary.elements):
        return True
    if not any(stations) or _DEBRIS_NAME.search(f"{primary.name} {secondary.name}"):
        return False
    return _stay_together(primary.elements, secondary.elements)
