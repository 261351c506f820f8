"""What a table of radii or a satellite catalogue (SATCAT) says of one object."""

from collections.abc import Mapping
from typing import NamedTuple

from debrisgui.orbits.elements import Status

LARGE_RCS_M2 = 1.0
"""The radar cross-section at which Space-Track's class LARGE begins."""


class ObjectFacts(NamedTuple):
    """One object's entries in the loaded tables. A field that no table gives is empty.

    Attributes:
        radius_m: Its hard-body radius.
        radius_sigma_m: That radius's 1σ uncertainty.
        radius_source: What the table says that the radius rests on.
        status: What SATCAT says that it is.
        dead_by_year: For a dead payload, the year of that SATCAT, which does not say when the payload died.
        designator: Its international designator, by which SATCAT's entry is checked.
        rcs_m2: Its radar cross-section, or the least of its class of cross-sections.
    """

    radius_m: float | None = None
    radius_sigma_m: float = 0.0
    radius_source: str = ""
    status: Status = ""
    dead_by_year: int = 0
    designator: str = ""
    rcs_m2: float = 0.0

    def updated(self, later: "ObjectFacts") -> "ObjectFacts":
        """Return these facts with whatever a later table gives in their place."""
        radius, status = later if later.radius_m else self, later if later.status else self
        return ObjectFacts(*radius[:3], *status[3:5], later.designator or self.designator, later.rcs_m2 or self.rcs_m2)


NO_FACTS = ObjectFacts()
FactsById = Mapping[str, ObjectFacts]


def merged_facts(*tables: FactsById) -> FactsById:
    """Merge tables by object. Where two give the same fact, the later one counts."""
    filled = [table for table in tables if table]
    merged = dict(filled[0]) if len(filled) > 1 else next(iter(filled), {})
    for table in filled[1:]:
        assert isinstance(merged, dict)
        merged.update({key: merged[key].updated(facts) if key in merged else facts for key, facts in table.items()})
    return merged
