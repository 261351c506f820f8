"""The table's rows, grouped into satellites and events, with the columns that are sorted and filtered as arrays."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from debrisgui.domain.events import events, same_pass, superseded
from debrisgui.domain.figures import Assessment
from debrisgui.domain.levels import urgency
from debrisgui.domain.pairs import approach_of
from debrisgui.domain.types import Conjunction

Identity = tuple[object, ...]


def _or_worst(risk: float | None) -> float:
    return np.inf if risk is None else risk


def _with_pairs_joined(groups: Sequence[list[int]], rows: Sequence[Conjunction]) -> list[list[int]]:
    joined: dict[object, list[int]] = defaultdict(list)
    for number, group in enumerate(groups):
        first = rows[group[0]]
        joined[approach_of(first).pair if first.is_searched else number] += group
    return list(joined.values())


class EventIndex:
    """Made off the GUI thread, so that nothing there need go through every row.

    `assessments` are of the first rows of `found`, or of all. `groups` holds each event's rows, oldest first, and
    `leads` the row that stands for it. A searched pair's repeated approaches count as one event, in time order.
    The arrays have an entry for each event.
    """

    def __init__(self, found: Sequence[Conjunction] = (), assessments: Sequence[Assessment] = ()) -> None:
        self.found, self.assessments = found, assessments
        loaded = found[: len(assessments)]
        self.groups = _with_pairs_joined(events(loaded), loaded)
        keys = [urgency(assessment) for assessment in assessments]
        self.leads = [max(reversed(group), key=keys.__getitem__) for group in self.groups]
        self.row_of: dict[Identity, int] = {conjunction.identity: row for row, conjunction in enumerate(loaded)}
        self.event_of = {row: event for event, group in enumerate(self.groups) for row in group}
        self._by_object: dict[str, list[Conjunction]] = defaultdict(list)
        for conjunction in found:
            for object_id in {conjunction.primary.id, conjunction.secondary.id}:
                self._by_object[object_id].append(conjunction)

        leads = [assessments[row] for row in self.leads]
        pairs = [(assessment.conjunction.primary, assessment.conjunction.secondary) for assessment in leads]
        satellites = {own.id: own.label for own, _ in pairs}
        self.satellite_labels = list(satellites.values())
        numbers = {object_id: number for number, object_id in enumerate(satellites)}
        self.satellites = np.array([numbers[own.id] for own, _ in pairs], dtype=np.intp)
        self.satellite_numbers = numbers
        self.debris_ids = {conjunction.secondary.id for conjunction in found}
        self.levels = np.array([assessment.level for assessment in leads], dtype="U8")
        self.is_real = np.array([not assessment.conjunction.hypothetical for assessment in leads], dtype=bool)
        self.pcs = np.array([_or_worst(self.pc_of(event)) for event in range(len(leads))])
        self.bounds = np.array([_or_worst(assessment.risk("moment")) for assessment in leads])
        self.misses_m = np.array([assessment.conjunction.miss_m for assessment in leads])
        self.tcas_s = np.array([assessment.conjunction.tca.timestamp() for assessment in leads])
        self.spans_s = np.array(
            [[loaded[group[end]].tca.timestamp() for end in (0, -1)] for group in self.groups]
        ).reshape(-1, 2)
        self.urgency_ranks = _ranks([keys[row] for row in self.leads])
        self.name_ranks = _ranks([other.label.casefold() for _, other in pairs])
        self.search_texts = [
            f"{own.label} {own.designator} {other.label} {other.designator} {lead.conjunction.tca:%Y-%m-%d}".casefold()
            for lead, (own, other) in zip(leads, pairs, strict=True)
        ]
        self.latest_message: datetime | None = max(
            filter(None, (conjunction.created for conjunction in loaded)), default=None
        )
        self.has_assumed_covariance = any(
            assessment.conjunction.secondary.covariance_is_default
            or assessment.conjunction.primary.covariance_is_default
            for assessment in leads
        )

    def involving(self, object_id: str) -> Sequence[Conjunction]:
        """An object's rows, in the table's order."""
        return self._by_object.get(object_id, ())

    def is_pair(self, event: int) -> bool:
        """Whether an event is a searched pair's several approaches."""
        first, last = (self.found[self.groups[event][end]] for end in (0, -1))
        return first.is_searched and not same_pass(first, last)

    def pc_of(self, event: int) -> float | None:
        """An event's Pc, which for a pair's several approaches is their sum."""
        lead = self.assessments[self.leads[event]]
        return lead.pair_pc if lead.conjunction.is_searched and lead.pair_pc else lead.pc

    def updates_of(self, row: int) -> list[int]:
        """The rows about the same close approach as one, oldest first."""
        event = self.event_of[row]
        if not self.is_pair(event):
            return self.groups[event]
        return [other for other in self.groups[event] if same_pass(self.found[other], self.found[row])]

    def source_rows(self, row: int) -> list[int]:
        """A CDM with those that it updates and those that update it, but no alternative solution."""
        group = self.updates_of(row)
        replaced, own = superseded([self.found[index] for index in group]), group.index(row)
        return [index for place, index in enumerate(group) if replaced.get(place, place) == replaced.get(own, own)]

    def earlier_pc(self, event: int) -> float | None:
        """The Pc of the CDM that the event's lead updates, if there is one."""
        lead = self.leads[event]
        earlier = [row for row in self.source_rows(lead) if row != lead] if len(self.groups[event]) > 1 else []
        return self.assessments[earlier[-1]].pc if earlier else None


def _ranks(keys: Sequence[str] | Sequence[tuple[bool, tuple[int, float, float]]]) -> np.ndarray:
    """Each key's place when they are sorted."""
    return np.argsort(np.array(sorted(range(len(keys)), key=keys.__getitem__), dtype=np.intp))
