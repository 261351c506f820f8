"""A pair of objects that meets on many orbits is one hazard, whose summed Pc sets the level of its approaches."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.data_quality import dilution_findings, heavy_tail_bound
from debrisgui.domain.events import SAME_EVENT_S, has_unknown_id
from debrisgui.domain.figures import Assessment, Level
from debrisgui.domain.findings import finding, with_pair_findings
from debrisgui.domain.levels import URGENCY, level_of
from debrisgui.domain.setting_groups import LevelSettings

_LONGEST_GAP = timedelta(days=7)  # CDMs whose TCAs are further apart were not in one screening span


class Approach(NamedTuple):
    """What sets one close approach's place among its pair's. `pair` is None for one that is never summed."""

    pair: Hashable
    tca: datetime
    is_searched: bool = False


def pair_key(first_id: str, second_id: str) -> Hashable:
    """Return what the CDMs about one pair share, or None if either object is unknown."""
    return None if has_unknown_id(first_id, second_id) else frozenset([first_id, second_id])


def approach_of(row: Conjunction) -> Approach:
    """Describe a conjunction for `repeated`. A fleet's screening lists each approach once for each of its members."""
    ids = row.primary.id, row.secondary.id
    pair = ids if row.is_searched else None if row.hypothetical else pair_key(*ids)
    return Approach(pair, row.tca, row.is_searched)


def repeated(approaches: Sequence[Approach], now: datetime | None = None) -> Iterator[list[list[int]]]:
    """Yield each pair that meets more than once: for each meeting in time order, the indices that describe it.

    While a pair has a meeting after `now`, those that are over are left out.
    """
    by_pair = defaultdict(list)
    for index, approach in enumerate(approaches):
        if approach.pair is not None:
            by_pair[approach.pair].append(index)
    for indices in (indices for indices in by_pair.values() if len(indices) > 1):
        indices = [index for index in indices if now and approaches[index].tca > now] or indices
        series, last = list[list[list[int]]](), None
        for index in sorted(indices, key=lambda index: approaches[index].tca):
            _, tca, is_searched = approaches[index]
            if last is None or (tca - last > _LONGEST_GAP and not is_searched):
                series.append([])
            if not series[-1] or (last and (tca - last).total_seconds() >= SAME_EVENT_S):
                series[-1].append([])
            series[-1][-1].append(index)
            last = tca
        yield from (meetings for meetings in series if len(meetings) > 1)


def summed_pc(meetings: Iterable[Sequence[int]], pcs: Sequence[float | None] | Mapping[int, float]) -> float:
    """Sum a pair's Pc. Of the alternative solutions for one meeting, the highest counts."""
    return min(sum(max(pcs[index] or 0.0 for index in meeting) for meeting in meetings), 1.0)


def pair_level(own: Level, pair_pc: float, is_searched: bool, levels: LevelSettings) -> Level:
    """Return an approach's level within its pair. A CDM that clears its own approach is believed."""
    if own == "clear" and not is_searched:
        return own
    return max(own, level_of(pair_pc, 0.0, True, levels), key=URGENCY.__getitem__)


def with_pair_levels(
    rows: Sequence[Assessment],
    levels_of: Callable[[str], LevelSettings],
    now: datetime | None,
) -> list[Assessment]:
    """Give each repeated approach its pair's summed Pc, and the level that this sets.

    Args:
        rows: Assessed conjunctions. Superseded CDMs and attached objects are left as they are.
        levels_of: Gives a satellite's thresholds, by its id.
        now: The time before which approaches are over.
    """
    marked, pcs, level_pcs = list(rows), [row.pc for row in rows], [row.level_pc for row in rows]
    approaches = [
        Approach(None, row.conjunction.tca)
        if row.superseded_by or row.level == "attached"
        else approach_of(row.conjunction)
        for row in rows
    ]
    for meetings in repeated(approaches, now):
        pair_pc, level_pc = summed_pc(meetings, pcs), summed_pc(meetings, level_pcs)
        bounds = {at: heavy_tail_bound(rows[at].but(pair_bound=None)) for meeting in meetings for at in meeting}
        pair_bound = summed_pc(meetings, bounds)
        first = rows[meetings[0][0]].conjunction
        note = finding("repeated_approaches", first.secondary.label, count=len(meetings), pc=pair_pc)
        for index in (index for meeting in meetings for index in meeting):
            levels = levels_of(rows[index].conjunction.primary.id)
            level = pair_level(rows[index].level, level_pc, first.is_searched, levels)
            row = rows[index].but(level=level, pair_pc=pair_pc, pair_bound=pair_bound)
            marked[index] = row.but(findings=with_pair_findings(row.findings, note, *dilution_findings(row, levels)))
    return marked


def with_pair_of(row: Assessment, summed: Assessment) -> Assessment:
    """Give a new assessment of an approach the pair's Pc and level that an earlier one had."""
    if (summed.pair_pc or 0.0) <= (summed.pc or 0.0):
        return row
    level = max(row.level, summed.level, key=URGENCY.__getitem__)
    return row.but(pair_pc=summed.pair_pc, pair_bound=summed.pair_bound, level=level)
