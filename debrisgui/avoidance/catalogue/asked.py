"""The record that a scenario's targets, or their absence, came from a screening and not from the user's choice."""

from typing import NamedTuple

from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.library import Library
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.search import Search

_TEXTS = ("start", "days", "threshold_km", "box_km")


class WeekAsked(NamedTuple):
    """Whose week was screened, in what search, and among how many element sets and ephemerides."""

    satellite_id: str
    label: str
    search: Search
    set_count: int

    def is_outdated(self, library: Library, search: Search) -> bool:
        """Whether the element sets or the search are no longer those that were screened."""
        return (self.search, self.set_count) != (search, library.orbit_count)

    def note(self) -> Finding:
        """The record as a finding of the scenario, so that it is saved and undone with it."""
        texts = dict(zip(_TEXTS, self.search.texts(), strict=True))
        return finding("week_asked", self.label, severity=None, id=self.satellite_id, sets=self.set_count, **texts)


def week_asked(scenario: Scenario | None) -> WeekAsked | None:
    """A scenario's record, if it has one."""
    for each in scenario.findings if scenario else ():
        if each.code == "week_asked":
            search = Search.from_text(*(str(each.values[name]) for name in _TEXTS))
            return WeekAsked(str(each.values["id"]), each.subject, search, int(each.values["sets"] or 0))
    return None
