"""Which lines the Events table shows, and in what order."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, Indices, Mask
from debrisgui.gui.model.event_index import EventIndex

SATELLITE, EVENT, MESSAGE = range(3)


@dataclass(frozen=True)
class EventFilter:
    """`plan` is "any", "planned", "unplanned" or "attention". A figure that cannot be computed passes its filter."""

    text: str = ""
    levels: tuple[str, ...] = ()
    least_pc: float = 0.0
    least_bound: float = 0.0
    within_s: float | None = None
    plan: str = "any"

    def passes(self, index: EventIndex, now_s: float, is_planned: Mask, is_settled: Mask, is_moved: Mask) -> Mask:
        """For each event. One is settled if a plan that still holds makes it safe, with no caution.

        One `is_moved` if its satellite has a known burn.
        """
        shown = (index.pcs >= self.least_pc) & (index.bounds >= self.least_bound)
        if self.levels:
            shown &= np.isin(index.levels, self.levels)
        if self.within_s is not None:
            shown &= (now_s <= index.spans_s.max(axis=1)) & (index.spans_s.min(axis=1) <= now_s + self.within_s)
        if self.plan == "attention":
            shown &= ~is_settled & (is_planned | is_moved | (index.levels == "act"))
        elif self.plan != "any":
            shown &= is_planned == (self.plan == "planned")
        for word in self.text.casefold().split():
            shown &= np.fromiter((word in text for text in index.search_texts), bool, len(shown))
        return shown


class Lines(NamedTuple):
    """Each line's kind, and the number of its satellite, of its event, or of its CDM's row."""

    kinds: Indices
    numbers: Indices


def lay_out(index: EventIndex, shown: Mask, keys: Array, folded: Collection[int], unfolded: Collection[int]) -> Lines:
    """Events by rising `keys` under their satellites, which come in the order of their first events.

    `folded` satellites hide their events, and `unfolded` events list their CDMs, the latest first, or
    their approaches in time order.
    """
    events = np.flatnonzero(shown)
    events = events[np.argsort(keys[events], kind="stable")]
    satellites, firsts = np.unique(index.satellites[events], return_index=True)
    places = np.zeros(len(index.satellite_labels), dtype=np.intp)
    places[satellites] = firsts
    events = events[np.argsort(places[index.satellites[events]], kind="stable")]
    owners = index.satellites[events]
    starts = np.flatnonzero(np.diff(owners, prepend=-1))
    is_listed = np.insert(~np.isin(owners, list(folded)), starts, True)
    kinds = np.insert(np.full(len(events), EVENT), starts, SATELLITE)[is_listed]
    numbers = np.insert(events, starts, owners[starts])[is_listed]
    opened = np.flatnonzero((kinds == EVENT) & np.isin(numbers, list(unfolded)))
    messages = [
        (line + 1, row)
        for line in opened.tolist()
        for row in index.groups[numbers[line]][:: 1 if index.is_pair(numbers[line]) else -1]
    ]
    after, rows = np.array(messages, dtype=np.intp).reshape(-1, 2).T
    return Lines(np.insert(kinds, after, MESSAGE), np.insert(numbers, after, rows))
