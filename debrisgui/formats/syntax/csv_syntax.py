"""Messages as the rows of a table, as providers serve it or as a spreadsheet saves it again."""

import csv
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from debrisgui.formats.syntax.fields import Fields, key_of
from debrisgui.formats.syntax.text import lines_of

DELIMITERS = ",;\t|"
TITLE_ROWS = 50
_LONGEST_ROW = 1_000_000
_KNOWN = {"MEAN_MOTION", "EPOCH", "ECCENTRICITY", "INCLINATION", "TCA", "SAT1_X", "CDM_ID"}
_KNOWN |= {"MIN_RNG", "SAT_1_ID", "TCA_RANGE", "MISS_DISTANCE"}  # of summaries


def _cells(line: str, delimiter: str) -> list[str]:
    if len(line) > _LONGEST_ROW:
        raise csv.Error("it is too long")
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def cells_of(line: str, delimiter: str) -> list[str]:
    """The cells of a row, or none if it is damaged."""
    with suppress(csv.Error):
        return _cells(line, delimiter)
    return []


def _keys(line: str, delimiter: str) -> list[str]:
    return list(map(key_of, cells_of(line[:100_000], delimiter)))


class Header(NamedTuple):
    """Where a table starts. One that `has_messages` gives elements or states, and any other only a summary."""

    line: int
    delimiter: str
    has_messages: bool


def find_header(text: str) -> Header | None:
    """The header, if this is a table of messages or their summaries."""
    for number, line in enumerate(islice(lines_of(text), TITLE_ROWS), 1):
        for delimiter in DELIMITERS:
            if delimiter in line and len(known := _KNOWN.intersection(_keys(line, delimiter))) >= 2:
                return Header(number, delimiter, "SAT1_X" in known or {"MEAN_MOTION", "EPOCH"} <= known)
    return None


def _rows(lines: Iterator[tuple[int, str]], delimiter: str, width: int) -> Iterator[tuple[int, str]]:
    """The lines, with two joined where a quoted cell holds a line break."""
    held: tuple[int, str] | None = None
    for number, line in lines:
        if held and line.count('"') % 2 and (held[1] + line).count(delimiter) < 2 * (width - 1):
            yield held[0], held[1] + " " + line
            held = None
            continue
        if held:
            yield held
        held = (number, line) if line.count('"') % 2 else None
        if not held:
            yield number, line
    if held:
        yield held


def _repeats_header(line: str, cells: list[str]) -> bool:
    capitals = line.upper()
    return ("EPOCH" in capitals or "TCA" in capitals) and len(_KNOWN.intersection(map(key_of, cells))) >= 2


def csv_messages(text: str, source: str, header: Header, skip: Callable[[str], None]) -> Iterator[Fields]:
    """A line at a time, so that one stray quote cannot swallow the rows after it."""
    first, delimiter, _ = header
    lines = islice(enumerate(lines_of(text), 1), first - 1, None)
    keys = _keys(next(lines)[1], delimiter)
    while not keys[-1]:
        keys.pop()
    repeated = {key for key in set(keys) if keys.count(key) > 1} if len(set(keys)) < len(keys) < 2000 else set()
    for number, line in _rows(lines, delimiter, len(keys)):
        try:
            cells = _cells(line, delimiter)
        except csv.Error as error:
            skip(f"line {number}: the row is damaged ({error}). It is skipped.")
            continue
        if not "".join(cells).strip():
            continue
        if _repeats_header(line, cells):
            keys = list(map(key_of, cells))  # downloads joined end to end
        elif len(cells) < len(keys) or "".join(cells[len(keys) :]).strip():
            skip(f"line {number}: the row has {len(cells)} cells, not {len(keys)}. It is skipped.")
        else:
            values = dict(zip(keys, cells, strict=False))
            sample = values.get("MEAN_MOTION") or values.get("SAT1_X", "")
            yield Fields(source, number, values, repeated=repeated, decimal_comma="," in sample and "." not in sample)
