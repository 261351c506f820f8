"""One CCSDS message as named fields, whatever syntax it came in, with errors that name the line and field."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from itertools import takewhile
from typing import Any, NamedTuple, TypeVar

from debrisgui.common.errors import InputError
from debrisgui.common.times import after, parse_utc
from debrisgui.formats import limits
from debrisgui.formats.syntax.text import excerpt, one_line

_MOST_FLAWS = 1000
_WORD_START = re.compile(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
OBJECTS = ("SAT1_", "SAT2_")
_ABSENT = {"", "nil", "null", "n/a"}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?", re.ASCII)
_HAS_SECONDS = re.compile(r"\d:\d\d:\d\d")
_COMMENT = re.compile(r"(SAT._)?COMMENT_\d+")
# What starts with a number or with an object goes on with the statement before it, as in `HBR = 5 m, secondary = 45 m`.
_BETWEEN_STATEMENTS = re.compile(
    r"\n|(?:;|, )(?!\s*(?:(?:primary|secondary|(?:object|sat) ?[12])[\s=:]+)?[\d.])", re.IGNORECASE
)
_LONGEST_STATEMENT = 200
# Space-Track's older tables and LeoLabs cut a time to the second, and give the rest in a field with this suffix.
_PARTS_OF_A_SECOND = {"_FRACTION": 1e3, "_MICROSECONDS": 1e6}
_Value = TypeVar("_Value")


@lru_cache(maxsize=4096)
def key_of(name: str) -> str:
    """A column's heading or a JSON key as CCSDS writes keywords: `meanMotion` and `Mean motion` are MEAN_MOTION."""
    words = "_".join(name.split())
    return (words if "_" in words else _WORD_START.sub("_", words)).upper()


def keyed(record: dict[str, Any]) -> dict[str, Any]:
    """A JSON record under its keys' CCSDS forms."""
    if "MEAN_MOTION" in record and "EPOCH" in record:  # a catalogue's, of which there are many
        return record
    return {key_of(name): value for name, value in record.items()}


class Entry(NamedTuple):
    """A keyword of a KVN or XML file, in upper case."""

    key: str
    value: str
    unit: str
    line: int


@dataclass(slots=True)
class Fields:
    """A CDM's keys for each object start with `SAT1_` or `SAT2_`, as in Space-Track's JSON.

    `flaws` are faults of syntax, which matter only if a field that is needed turns out to be missing.
    `leading` are the comments that come just before an OBJECT line, and so belong to that object.
    """

    source: str
    line: int
    values: dict[str, Any] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    line_of: Callable[[str], int | None] = lambda key: None
    repeated: set[str] = field(default_factory=set)
    flaws: list[str] = field(default_factory=list)
    decimal_comma: bool = False
    leading: set[str] = field(default_factory=set)

    def fault(self, key: str, cause: str) -> InputError:
        """An error that names the file, the line and the field."""
        name = re.sub(r"^SAT([12])_(.*)", r"\2 of OBJECT\1", key)
        return InputError(f"{self.source}: line {self.line_of(key) or self.line}: {name} {cause}")

    def text(self, key: str) -> str:
        """The value, or nothing if it is absent."""
        value = self.values.get(key)
        text = "" if value is None else one_line(str(value).strip())
        return "" if len(text) < 5 and text.lower() in _ABSENT else text

    def required(self, key: str) -> str:
        """The text of a field that must be there, with one value."""
        if key in self.repeated:
            raise self.fault(key, "is given twice, with different values")
        if text := self.text(key):
            return text
        hint = f" ({self.flaws[0]})" if self.flaws and key not in self.values else ""
        raise self.fault(
            key, "is empty" if key in self.values else f"is missing from the message that starts here{hint}"
        )

    def number(self, key: str, units: Mapping[str, float]) -> float:
        """The value times its unit's factor. The first of `units` is the standard's, taken if none is given."""
        number = self.values.get(key)
        if type(number) is not float or key in self.repeated:
            text = self.required(key)
            if self.decimal_comma and "." not in text:
                text = text.replace(",", ".")
            if not _NUMBER.fullmatch(text):
                why = "; a comma could mark decimals or thousands, so use a point" if "," in text else ""
                raise self.fault(key, f"is {excerpt(self.text(key))}, which is not a number{why}")
            number = float(text.lower().replace("d", "e"))
        unit = self.units.get(key) or self.values.get(key + "_UNIT")
        scale = (
            units.get(re.sub(r"[\s*^]|(?<=/s)ec", "", str(unit).lower().replace("²", "2")))
            if unit
            else next(iter(units.values()))
        )
        if scale is None:
            raise self.fault(key, f"is in {excerpt(unit)}, which is not a unit that it can have")
        if not math.isfinite(number) or abs(number) > 1e30:
            raise self.fault(key, f"is {excerpt(self.text(key))}, which is out of range")
        return number * scale

    def statements(self, key: str, topic: re.Pattern[str]) -> Iterator[tuple[str, str]]:
        """What a comment or a provider's own field says on a topic: an object's prefix, and `label = value`."""
        prefix, value = key[:5] if key[:5] in OBJECTS else "", self.values[key]
        for item in value if isinstance(value, list) else [value]:
            text = "" if item is None else str(item).strip()
            if topic.search(key) and not topic.search(text) and text.lower() not in _ABSENT:
                unit = self.units.get(key) or self.text(key + "_UNIT") or self.text(key + "_UNITS")
                text = f"{key.removeprefix(prefix).replace('_', ' ')} = {text} {unit}"
            for part in filter(topic.search, _BETWEEN_STATEMENTS.split(text)):
                yield prefix, one_line(part.strip()[:_LONGEST_STATEMENT])

    def precise_time(self, key: str, notes: list[str]) -> datetime:
        """A required instant, with the part of a second that some providers give in another field."""
        if not any(key + suffix in self.values for suffix in ("_ISO", *_PARTS_OF_A_SECOND)):
            return self.time(key)
        iso = self.optional(key + "_ISO", self.time, notes)
        try:
            moment = self.time(key)
        except InputError:
            if iso is None:
                raise
            return iso
        if iso and abs((iso - moment).total_seconds()) < 1:
            moment = iso
        elif iso:
            notes.append(f"{self.fault(key + '_ISO', f'is not the time that {key} is')}. It is ignored.")
        for suffix, per_second in _PARTS_OF_A_SECOND.items():
            parts = self.optional(key + suffix, lambda name: self.number(name, {"n/a": 1.0}), notes) or 0.0
            if not 0 <= parts < per_second:
                notes.append(f"{self.fault(key + suffix, 'is not within a second')}. It is ignored.")
            elif not moment.microsecond:
                moment = after(moment, parts / per_second)
        return moment

    def time(self, key: str) -> datetime:
        """A required field as a UTC instant."""
        text = self.required(key)
        try:
            moment = parse_utc(text[:64])
        except InputError as error:
            raise self.fault(key, f"cannot be read: {error}") from None
        if not _HAS_SECONDS.search(text):
            raise self.fault(key, f"is {excerpt(text)}, with no seconds; a spreadsheet may have cut them off")
        return moment

    def optional(self, key: str, read: Callable[[str], _Value], warnings: list[str]) -> _Value | None:
        """A field that we can do without: a flaw in it is only a warning."""
        try:
            return read(key) if self.text(key) else None
        except InputError as error:
            warnings.append(f"{error}. It is ignored.")
            return None


def _give_leading_comments(fields: Fields, prefix: str) -> None:
    """A comment comes at the start of what it is about."""
    for key in list(takewhile(_COMMENT.fullmatch, reversed(fields.values))):
        own = f"{prefix}{key[key.index('COMMENT') :]}"
        fields.values[own] = fields.values.pop(key)
        fields.leading.add(own)


def messages(entries: Iterable[Entry], source: str) -> Iterator[Fields]:
    """Gather a stream of keywords into messages. An entry with no key is a line that could not be read."""
    current, lines, prefix = Fields(source, 1), dict[str, int](), ""

    def has_content() -> bool:
        return any(not name.startswith("COMMENT") for name in lines)

    for key, value, unit, line in entries:
        starts = key.startswith("CCSDS_") and key.endswith("_VERS")
        # Messages run together with their headers lost must not be read as one.
        again = (key == "OBJECT_NAME" and "EPOCH" in lines) or (key == "TCA" and prefix != "")
        if not lines or ((starts or again) and has_content()):
            if lines:
                yield current
            lines, prefix = {}, ""
            current = Fields(source, line, line_of=lines.get)
        elif starts:  # comments above the header are kept, and any other preamble is not the message's
            current.line, current.flaws = line, []
        if len(lines) > limits.MOST_FIELDS:
            raise limits.too_many_fields(source)
        if not key:
            if len(current.flaws) < _MOST_FLAWS:
                current.flaws.append(f"line {line} cannot be read: {excerpt(value)}")
            lines.setdefault("COMMENT", line)
            continue
        if key == "OBJECT":
            prefix = f"SAT{value.strip()[-1:]}_"
            _give_leading_comments(current, prefix)
        if key == "COMMENT":
            key = f"{prefix}COMMENT_{len(lines)}"
        elif not key.startswith("USER_DEFINED"):  # those come last, and are the whole message's
            key = prefix + key
        if current.values.setdefault(key, value) != value:
            current.repeated.add(key)
        lines[key] = line
        if unit:
            current.units[key] = unit
    if has_content():
        yield current
