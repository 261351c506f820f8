"""The pieces that a report is made of. All text in them is plain; each renderer escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from debrisgui.domain import units
from debrisgui.report.charts.chart import Chart
from debrisgui.report.summary import Table, Verdict


class Heading(NamedTuple):
    """A section's title."""

    text: str
    new_page: bool = False


class Paragraph(NamedTuple):
    """Running text."""

    text: str


class Bullets(NamedTuple):
    """A bulleted list."""

    items: tuple[str, ...]


class Listing(NamedTuple):
    """Lines in which the columns matter, such as a TLE's."""

    lines: tuple[str, ...]


class Snapshot(NamedTuple):
    """A picture of a 3D view."""

    key: str
    caption: str
    png: bytes


Block = Heading | Paragraph | Bullets | Listing | Table | Verdict | Chart | Snapshot


@dataclass(frozen=True)
class Report:
    """A whole report, ready for the HTML or the PDF renderer."""

    title: str
    subtitle: str
    blocks: tuple[Block, ...]
    is_one_page: bool = False


def cut_short(lines: Sequence[str], noun: str, most: int = 4) -> tuple[str, ...]:
    """Return the first few items of a list for a one-page report, and a count of the rest."""
    more = [f"And {units.count(len(lines) - most, f'more {noun}')}."] if len(lines) > most else []
    return *lines[:most], *more
