"""Report anomalies in an object's TLE history."""

from collections.abc import Iterator

import numpy as np

from debrisgui.common.numeric import Indices, Mask
from debrisgui.common.times import format_utc
from debrisgui.domain import units
from debrisgui.domain.findings import Finding, finding
from debrisgui.orbits.constants import DAY_S
from debrisgui.uncertainty.element_errors.history import Cleaned, Histories
from debrisgui.uncertainty.element_errors.residuals import MOST_AGE_DAYS


def cleaning_findings(history: Cleaned) -> Iterator[Finding]:
    """Report the TLEs that were dropped from a history."""
    label = history.sets[-1].label
    if history.repeats:
        yield finding("repeated_sets", label, sets=units.count(history.repeats, "element set"))
    if history.foreign:
        yield finding("foreign_sets", label, sets=units.count(history.foreign, "element set"))


def _by_object(histories: Histories, places: Indices) -> list[Indices]:
    parts = np.split(places, np.flatnonzero(np.diff(histories.objects[places])) + 1)
    return parts if len(places) else []


def history_findings(histories: Histories, is_wild: Mask) -> Iterator[Finding]:
    """Report each object's outlier TLEs, and its longest gap."""
    for places in _by_object(histories, np.flatnonzero(is_wild)):
        last = histories.sets[places[-1]]
        yield finding(
            "wild_sets", last.label, sets=units.count(len(places), "wild set"), epoch=format_utc(last.epoch, 0)
        )
    gaps_days = np.diff(histories.days) * (np.diff(histories.objects) == 0)
    for places in _by_object(histories, np.flatnonzero(gaps_days > MOST_AGE_DAYS)):
        longest = places[gaps_days[places].argmax()]
        before = histories.sets[longest]
        yield finding("history_gap", before.label, gap_s=gaps_days[longest] * DAY_S, epoch=format_utc(before.epoch, 0))
