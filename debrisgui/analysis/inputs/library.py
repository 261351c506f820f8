"""Everything that has been loaded, and the conjunctions that it holds."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.conjunction.approach import find_approaches
from debrisgui.conjunction.model import Conjunction
from debrisgui.errors import InputError
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.elements import ElementSet, catalogue_number
from debrisgui.orbits.times import format_utc

MOST_DAYS = 366.0


@dataclass(frozen=True)
class Search:
    """Where to look for approaches of element sets. With no `start` it begins at their newest epoch."""

    start: datetime | None = None
    days: float = 7.0
    threshold_m: float = 5000.0

    def __post_init__(self) -> None:
        if not 0 < self.days <= MOST_DAYS:
            raise InputError(
                f"The search window must be more than 0 and at most {MOST_DAYS:g} days, not {self.days:g}."
            )
        if not 0 < self.threshold_m <= 1e6:
            raise InputError(
                f"The threshold must be more than 0 and at most 1,000 km, not {self.threshold_m / 1e3:g} km."
            )


@dataclass(frozen=True)
class Library:
    """`warnings` name each record that was skipped or repaired while loading."""

    element_sets: tuple[ElementSet, ...] = ()
    conjunctions: tuple[Conjunction, ...] = ()
    scenario: Scenario | None = None
    warnings: tuple[str, ...] = ()

    @classmethod
    def merged(cls, parts: Sequence["Library"]) -> "Library":
        """The parts as one, with exact repeats kept once. The last scenario stands."""
        if len(parts) == 1:
            return parts[0]
        return cls(
            tuple(dict.fromkeys(elements for part in parts for elements in part.element_sets)),
            tuple(dict.fromkeys(conjunction for part in parts for conjunction in part.conjunctions)),
            next((part.scenario for part in reversed(parts) if part.scenario), None),
            tuple(warning for part in parts for warning in part.warnings),
        )

    @property
    def empty(self) -> bool:
        return not (self.element_sets or self.conjunctions or self.scenario)

    @cached_property
    def by_id(self) -> dict[str, list[ElementSet]]:
        """Each object's element sets, with the objects in the order loaded."""
        groups = defaultdict(list)
        for elements in self.element_sets:
            groups[elements.id].append(elements)
        return dict(groups)

    @cached_property
    def ids_by_label(self) -> dict[str, str]:
        return {history[-1].label: object_id for object_id, history in self.by_id.items()}

    @property
    def messages(self) -> tuple[Conjunction, ...]:
        """The conjunctions that cannot be found again from element sets."""
        return tuple(each for each in self.conjunctions if each.primary.elements is None)

    def history(self, object_id: str) -> list[ElementSet]:
        found = self.by_id.get(catalogue_number(object_id))
        if not found:
            known = ", ".join(list(self.by_id)[:6]) + (", …" if len(self.by_id) > 6 else "")
            raise InputError(f"No element set has the id {object_id}. The ids loaded are: {known or 'none'}.")
        return found

    def elements_at(self, object_id: str, start: datetime) -> ElementSet:
        """The newest set at or before `start`, or failing that the oldest."""
        history = self.history(object_id)
        earlier = [elements for elements in reversed(history) if elements.epoch <= start]
        return max(earlier, key=lambda each: each.epoch) if earlier else min(history, key=lambda each: each.epoch)

    def newest_epoch(self, *object_ids: str) -> datetime:
        return max(elements.epoch for object_id in object_ids for elements in self.history(object_id))

    def approaches(self, primary_id: str, secondary_id: str, search: Search | None = None) -> list[Conjunction]:
        """A pair's approaches within the threshold, and at least the closest, in time order."""
        search = search or Search()
        start = search.start or self.newest_epoch(primary_id, secondary_id)
        pair = self.elements_at(primary_id, start), self.elements_at(secondary_id, start)
        notes = tuple(
            f"Of {len(self.by_id[each.id])} element sets for {each.label}, that of {format_utc(each.epoch)} is used."
            for each in pair
            if len(self.by_id[each.id]) > 1
        )
        found = find_approaches(*pair, start, search.days * DAY_S, search.threshold_m)
        return [conjunction.but(notes=conjunction.notes + notes) for conjunction in found]
