"""Find TLE lines wherever they stand in a text: in a table's cells, between quotes, or two on one line."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from debrisgui.formats.syntax.csv_syntax import DELIMITERS, cells_of
from debrisgui.formats.syntax.fields import key_of
from debrisgui.formats.syntax.text import lines_of
from debrisgui.formats.tle import COLUMNS, LONGEST_NAME, is_full_line

_SHORTEST = 44
_LONGEST_ROW = 10_000
# The id and the next two fields, which no other text has by chance. A line may follow an escaped line break.
_START = re.compile(
    r"(?:(?<![\w.])|(?<=\\[nr]))"
    r"(?:1 {1,5}([A-Z]?\d{1,5})[A-Z]? {1,10}(?:\w{1,8} {1,9})?\d[\d ]{3,4}\.\d{8}(?= )"
    r"|2 {1,5}([A-Z]?\d{1,5}) {1,4}\d{0,3}\.\d{4} {1,4}\d{0,3}\.\d{4}(?= ))",
    re.ASCII | re.IGNORECASE,
)
_REST = re.compile(r"[ \d.+-]*", re.ASCII)
_HINT = re.compile(r"\.\d{8}")  # an epoch or a mean motion; far quicker to look for
_NAME_KEY = re.compile(r"((PRIMARY|SECONDARY|OBJECT|OBJ|SAT|SATELLITE|SPACECRAFT|TLE)_?[12]?_?)?(NAME|LINE_?0)_?[12]?")
_LESSER_NAME_KEY = re.compile(r"TLE_?0|SATELLITE|SPACECRAFT|OBJECT|TITLE|HEADER")
_NOT_A_NAME = re.compile(r"[\W\d]*([TZ][\W\d]*){0,2}|(tle|line|data|value|element|result|text|raw)s?\W*_?\d?", re.I)


class TleLine(NamedTuple):
    """A first or second line, with its object's catalogue number as written, and its name if that is known."""

    text: str
    number: str
    name: str = ""

    @property
    def is_first(self) -> bool:
        """Whether it is a line 1."""
        return self.text[0] == "1"


def holds_tle(text: str) -> bool:
    """Whether there is a TLE line anywhere in a text."""
    hint = _HINT.search(text)
    return bool(hint and _START.search(text, max(hint.start() - COLUMNS, 0)))


def as_name(text: str) -> str:
    """A value as an object's name, or nothing if it is a number, a date, a label or prose."""
    text = text.strip(" \t\"'>,;|[]").removeprefix("0 ")
    is_plain = len(text) <= LONGEST_NAME and text.count(" ") <= 5 and not re.search(r'[=:"{,;\t]', text)
    return text if is_plain and not _NOT_A_NAME.fullmatch(text) else ""


def tle_lines(text: str) -> list[TleLine]:
    """The TLE lines in a cell or a string. What comes just before a first line is taken as its name."""
    if len(text) < _SHORTEST or not _HINT.search(text):
        return []
    starts, lines, done = list(_START.finditer(text)), [], 0
    for start, following in zip(starts, [*(match.start() for match in starts[1:]), len(text)], strict=False):
        rest = _REST.match(text, start.end(), min(following, start.start() + COLUMNS + 1))
        end = rest.end() if rest else start.end()
        before = re.split(r"\\[nr]|[\n\r]", text[max(done, start.start() - COLUMNS) : start.start()])
        name = as_name(next(filter(str.strip, reversed(before)), "")) if start[1] else ""
        lines.append(TleLine(text[start.start() : end].rstrip(), (start[1] or start[2]).lstrip("0"), name))
        done = end
    return lines


@lru_cache(maxsize=4096)
def _name_rank(key: str) -> int:
    if _NAME_KEY.fullmatch(key):
        return 0 if "LINE" not in key else 1
    return 2 if _LESSER_NAME_KEY.fullmatch(key) else 3


def names_in(record: Mapping[str, Any]) -> list[str]:
    """The names that a record gives its objects, from the best kind of key that it has."""
    for rank in range(3):
        names = [value for key, value in record.items() if _name_rank(key) == rank and isinstance(value, str)]
        if any(names):
            return [name.strip().removeprefix("0 ") for name in names]
    return []


def named(lines: Sequence[TleLine], names: Sequence[str]) -> list[TleLine]:
    """The lines with these names, if there is one for each set: a wrong name would pick the wrong object."""
    places = [place for place, line in enumerate(lines) if line.is_first]
    if len(places) != len(names):
        return list(lines)
    given = dict(zip(places, names, strict=True))
    return [line if line.name else line._replace(name=given.get(place, "")) for place, line in enumerate(lines)]


def in_pairs(lines: Sequence[TleLine]) -> Iterator[str]:
    """The lines of one record as a TLE file has them, though it may list all the first lines before the second.

    If an object lacks a line its order stays, so that no line is paired with one of another epoch.
    """
    firsts, seconds = defaultdict[str, list[TleLine]](list), defaultdict[str, list[TleLine]](list)
    for line in lines:
        (firsts if line.is_first else seconds)[line.number].append(line)
    partners = {number: iter(some) for number, some in seconds.items() if len(some) == len(firsts[number])}
    for line in lines:
        if line.name:
            yield f"0 {line.name}"
        if line.number not in partners:
            yield line.text
        elif line.is_first:
            yield from (line.text, next(partners[line.number]).text)


def _row_lines(row: str, lines: list[TleLine], header: str) -> list[TleLine]:
    """A table's row takes its names from the columns that the header calls so, or else from its one cell of words."""
    delimiter = max(DELIMITERS, key=row.count)
    if delimiter not in row or len(row) > _LONGEST_ROW:
        return lines
    cells, keys = cells_of(row, delimiter), list(map(key_of, cells_of(header, delimiter)))
    if len(cells) == len(keys):
        lines = [line for cell in cells for line in tle_lines(cell)] or lines
        if names := names_in(dict(zip(keys, cells, strict=True))):
            return named(lines, names)
    return named(lines, [name for cell in cells if (name := as_name(cell))])


def _lines_inside(line: str) -> list[TleLine]:
    """Nothing for a line that is a TLE line itself, perhaps damaged or with some program's numbers after it."""
    if is_full_line(line):
        return []
    inside = tle_lines(line)
    if len(inside) == 1 and line.startswith(inside[0].text):
        follows = line.removeprefix(inside[0].text)[:1]
        return inside if follows and follows in DELIMITERS + '"' else []
    return inside


def numbered_lines(text: str) -> Iterable[tuple[int, str]]:
    """Each line of a text with its number; but for a line that has TLE lines inside it, those."""
    header, has_rows = "", False
    for number, line in enumerate(map(str.strip, lines_of(text)), 1):
        if inside := _lines_inside(line):
            if not has_rows and any(delimiter in header and delimiter in line for delimiter in DELIMITERS):
                yield number, "#"  # the header is no object's name
            has_rows = True
            yield from ((number, tle_line) for tle_line in in_pairs(_row_lines(line, inside, header)))
            continue
        if not has_rows and line.strip("|-: "):
            header = line[:_LONGEST_ROW]
        yield number, line
