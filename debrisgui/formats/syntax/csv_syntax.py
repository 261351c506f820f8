"""Messages as the rows of a table, as providers serve it or as a spreadsheet saves it again."""

import csv
import io
from collections.abc import Iterator
from itertools import islice

from debrisgui.analysis.findings import Finding
from debrisgui.formats.syntax.fields import Fields
from debrisgui.formats.syntax.text import skipped

_TITLE_ROWS = 50
_DELIMITERS = ",;\t|"
_KNOWN = {"MEAN_MOTION", "EPOCH", "ECCENTRICITY", "INCLINATION", "TCA", "SAT1_X", "MIN_RNG", "SAT_1_ID", "CDM_ID"}


def _cells(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _keys(line: str, delimiter: str) -> list[str]:
    return ["_".join(cell.upper().split()) for cell in _cells(line[:100_000], delimiter)]


def find_header(text: str) -> tuple[int, str] | None:
    """The header's line number and the delimiter, if this is a table of messages."""
    for number, line in enumerate(islice(io.StringIO(text[:1_000_000]), _TITLE_ROWS), 1):
        for delimiter in _DELIMITERS:
            if delimiter in line and len(_KNOWN.intersection(_keys(line, delimiter))) >= 2:
                return number, delimiter
    return None


def _rows(lines: Iterator[tuple[int, str]], delimiter: str, width: int) -> Iterator[tuple[int, str]]:
    """The lines, with two joined where a quoted cell holds a line break."""
    held: tuple[int, str] | None = None
    for number, line in lines:
        if held and line.count('"') % 2 and (held[1] + line).count(delimiter) < 2 * (width - 1):
            yield held[0], held[1].rstrip("\n") + " " + line
            held = None
            continue
        if held:
            yield held
        held = (number, line) if line.count('"') % 2 else None
        if not held:
            yield number, line
    if held:
        yield held


def csv_messages(text: str, source: str, header_at: tuple[int, str], findings: list[Finding]) -> Iterator[Fields]:
    """A line at a time, so that one stray quote cannot swallow the rows after it."""
    first, delimiter = header_at
    lines = islice(enumerate(io.StringIO(text), 1), first - 1, None)
    keys = _keys(next(lines)[1], delimiter)
    while not keys[-1]:
        keys.pop()
    repeated = {key for key in set(keys) if keys.count(key) > 1} if len(set(keys)) < len(keys) < 2000 else set()
    for number, line in _rows(lines, delimiter, len(keys)):
        try:
            cells = _cells(line, delimiter)
        except csv.Error as error:
            findings.append(skipped(source, f"line {number}: the row is damaged ({error}). It is skipped."))
            continue
        if not "".join(cells).strip():
            continue
        if "EPOCH" in line.upper() and _KNOWN.intersection(again := _keys(line, delimiter)):
            keys = again  # downloads joined end to end
        elif len(cells) < len(keys) or "".join(cells[len(keys) :]).strip():
            findings.append(
                skipped(source, f"line {number}: the row has {len(cells)} cells, not {len(keys)}. It is skipped.")
            )
        else:
            values = dict(zip(keys, cells, strict=False))
            sample = values.get("MEAN_MOTION") or values.get("SAT1_X", "")
            yield Fields(source, number, values, repeated=repeated, decimal_comma="," in sample and "." not in sample)
