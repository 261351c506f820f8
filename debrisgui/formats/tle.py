"""Two- and three-line element sets."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from debrisgui.common.errors import InputError
from debrisgui.formats.contents import Contents
from debrisgui.formats.syntax.text import one_line
from debrisgui.orbits.elements import ElementSet, catalogue_number, implausible, wrong_theory

_FLAGS = re.ASCII | re.IGNORECASE
_ID = r"([0-9A-HJ-NP-Z ][\d ]{3}\d)"
_ANGLE = r"((?:\d\d| \d|  )\d\.\d{4}|   \.\d{4})"
_FIRST = re.compile(
    rf"1 {_ID}[A-Z ] (.{{8}}) ([\d ]\d)((?:\d\d| \d|  )\d\.\d{{8}}) .{{10}} .{{8}} "
    r"([ +-][\d ]{5}(?=[ +-][\d ](?: |$))|[ \d]{5}(?=-\d\d))([ +-]\d\d?|  )(?: (\S?)|$)",
    _FLAGS,
)
_SECOND = re.compile(rf"2 {_ID} {_ANGLE} {_ANGLE} ([\d ]{{6}}\d) {_ANGLE} {_ANGLE} ([\d ]\d\.\d{{8}})", _FLAGS)
# The same fields when the columns have moved, as when a web page collapses runs of spaces.
_LOOSE_ANGLE = r"(\d{0,3}\.\d{4})"
_LOOSE_FIRST = re.compile(
    r"1\s+([0-9A-HJ-NP-Z]?\d{1,4})[A-Z]?\s+(?:(\d{5}[A-Z]{0,3})\s+)?(\d\d)(\d{3}\.\d{8})\s+\S+\s+\S+\s+"
    r"([+-]?\d{5})([+-]\d\d?)\s+(?:(\d)\s)?",
    _FLAGS,
)
_LOOSE_SECOND = re.compile(
    rf"2\s+([0-9A-HJ-NP-Z]?\d{{1,4}})\s+{_LOOSE_ANGLE}\s+{_LOOSE_ANGLE}\s+(\d{{7,8}})\s+{_LOOSE_ANGLE}\s+{_LOOSE_ANGLE}"
    r"\s+(\d\d?\.\d{8})",
    _FLAGS,
)
_DATA_LINE = re.compile(r"[12]\s+[A-Z]?\d{1,5}[A-Z]?\s+\d", _FLAGS)
_TLE_FIELDS = re.compile(r" \d{5}\.\d{8} |\.\d{4} \d{7} ")  # an epoch, or a node and an eccentricity
_DIGIT_VALUES = bytes(byte - 48 if 48 <= byte <= 57 else int(byte == 45) for byte in range(256))
_NEW_YEAR = [datetime(year + (2000 if year < 57 else 1900), 1, 1, tzinfo=UTC) for year in range(100)]
COLUMNS = 69
LONGEST_NAME = 48
_SECOND_FIELDS = (
    ("inclination", 8, 16),
    ("node", 17, 25),
    ("eccentricity", 26, 33),
    ("argument of perigee", 34, 42),
    ("mean anomaly", 43, 51),
    ("mean motion", 52, 63),
)


def is_full_line(line: str) -> bool:
    """Whether a line has a TLE line's length, number and checksum digit."""
    return len(line) == COLUMNS and line[1] == " " and line[0] in "12" and line[-1].isdigit()


def _checksum(line: str) -> str:
    return str(sum(line[:-1].encode("ascii", "replace").translate(_DIGIT_VALUES)) % 10)


def _layout_fault(line: str) -> str:
    if len(line) < COLUMNS - 8:
        return f"it has {len(line)} characters where a TLE line has {COLUMNS}"
    for name, begin, end in _SECOND_FIELDS if line[0] == "2" else (("epoch", 18, 32), ("drag term", 53, 61)):
        if not re.fullmatch(r" *[\d.+-]+", line[begin:end]):
            return f"the {name} in columns {begin + 1} to {end} is {line[begin:end]!r}, which is not a number"
    return "its fields are not in the standard columns"


def _fields(line: str, number: int, first: bool, contents: Contents) -> tuple[str, ...]:
    found = (_FIRST if first else _SECOND).match(line)
    if found:
        # Some programs append their own numbers after the checksum.
        if len(line) >= COLUMNS and line[68] != " " and line[68] != (expected := _checksum(line[:COLUMNS])):
            raise InputError(f"line {number}: the checksum is {line[68]} but should be {expected}, so a digit is wrong")
        return found.groups("")
    found = (_LOOSE_FIRST if first else _LOOSE_SECOND).match(line)
    if not found or line[-1] != _checksum(line):
        raise InputError(f"line {number}: {_layout_fault(line)}")
    contents.note(f"line {number}: the columns are shifted; the fields were read by their spacing.")
    return found.groups("")


def _element_set(first: tuple[int, str], second: tuple[int, str], name: str, contents: Contents) -> ElementSet:
    (one, first_line), (two, second_line) = first, second
    number, designator, year, day, mantissa, exponent, theory = _fields(first_line, one, True, contents)
    if fault := wrong_theory(theory):
        raise InputError(f"line {one}: the ephemeris type in column 63 {fault}")
    again, inclination, node, eccentricity, perigee, anomaly, motion = _fields(second_line, two, False, contents)
    object_id = catalogue_number(number)
    if again != number and catalogue_number(again) != object_id:
        raise InputError(f"line {two}: its id, {again.strip()}, differs from {number.strip()} on the line before")
    if not 1 <= float(day) < 367:
        raise InputError(f"line {one}: the epoch's day of the year is {day.strip()}")
    designator = designator.strip().upper()
    if designator[:5].isdecimal() and len(designator) > 4:
        designator = f"{_NEW_YEAR[int(designator[:2])].year}-{designator[2:]}"
    elements = ElementSet(
        object_id,
        name,
        _NEW_YEAR[int(year)] + timedelta(float(day) - 1),
        float(motion),
        float("." + eccentricity.replace(" ", "0")),
        float(inclination),
        float(node),
        float(perigee),
        float(anomaly),
        float(f"{mantissa[:-5]}.{mantissa[-5:].replace(' ', '0')}e{exponent.strip() or 0}"),
        designator,
        contents.source,
    )
    if fault := implausible(elements):
        raise InputError(f"line {two}: {fault}")
    return elements


def _as_name(line: str) -> str:
    """The name that a line above an element set gives, or nothing if it is prose."""
    if line.startswith("0 "):
        return line[2:].strip()
    line = line.strip('>", ') or "#"  # as a reply or a one-column table has it
    return "" if len(line) > LONGEST_NAME or line[0] == "#" or line[-1] == ":" or line.count(" ") > 5 else line


def read_tle(lines: Iterable[tuple[int, str]], contents: Contents) -> None:
    """Every element set in some numbered, stripped lines. A damaged one is skipped, and its line named."""
    name, first = "", None

    def skip(cause: str) -> None:
        contents.skip(f"{cause}. The element set{f' of {name}' if name else ''} is skipped.")

    for number, line in lines:
        if not line:
            continue
        is_data = is_full_line(line) or bool(_DATA_LINE.match(line))
        if first and not (is_data and line[0] == "2"):
            skip(f"line {first[0]}: no second line follows this first line")
            name, first = "", None
        if not is_data:
            if LONGEST_NAME < len(line) < 80 and _TLE_FIELDS.search(line) and sum(map(str.isdigit, line)) > 35:
                skip(f"line {number}: this looks like a damaged TLE line")
            name = one_line(_as_name(line))
        elif line[0] == "1":
            first = number, line
        else:
            try:
                if not first:
                    raise InputError(f"line {number}: no first line comes before this second line")
                elements = _element_set(first, (number, line), name, contents)
            except InputError as error:
                skip(str(error))
            else:
                contents.add_element_set(elements)
            name, first = "", None
    if first:
        skip(f"line {first[0]}: no second line follows this first line")
