"""Reword a report for a plan that changes the satellite's attitude, in which nothing burns."""

from collections.abc import Collection, Iterable
from functools import partial

from debrisgui.domain.attitude import without_burn_words
from debrisgui.domain.result import Result
from debrisgui.report.blocks import Block, Bullets, Heading, Paragraph, Snapshot
from debrisgui.report.charts.chart import Chart
from debrisgui.report.summary import Table


def _reworded(block: Block, kept: Collection[str]) -> Block:
    words = partial(without_burn_words, kept=kept)
    match block:
        case Heading() | Paragraph():
            return block._replace(text=words(block.text))
        case Bullets():
            return Bullets(tuple(map(words, block.items)))
        case Table():
            return Table(tuple(map(words, block.header)), [tuple(map(words, row)) for row in block.rows])
        case Snapshot():
            return block._replace(caption=words(block.caption))
        case Chart():
            return block.reworded(words)
    return block


def in_plans_terms(result: Result, blocks: Iterable[Block], quoted: Iterable[str] = ()) -> tuple[Block, ...]:
    """Return a plan's blocks, with no word of burns if it has none. The `quoted` texts are users' own, and are kept."""
    if not result.is_by_attitude:
        return tuple(blocks)
    kept = [*quoted, *result.scenario.own_words]
    return tuple(_reworded(block, kept) for block in blocks)
