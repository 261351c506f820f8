"""CCSDS keyword = value notation."""

import re
from collections.abc import Iterator

from debrisgui.formats.syntax.fields import Entry, Fields, messages
from debrisgui.formats.syntax.text import lines_of

_KEY = re.compile(r"[A-Z][A-Z0-9_]*", re.ASCII)
_MARK = re.compile(
    r"^[ \t>]{0,200}(CCSDS_\w{3}_VERS|CN_N|X_DOT|MISS_DISTANCE|MEAN_MOTION)[ \t]{0,200}=", re.IGNORECASE | re.MULTILINE
)


def is_kvn(text: str) -> bool:
    """Whether a text looks like a CCSDS message in this notation."""
    return "=" in text and bool(_MARK.search(text))


def kvn_entries(text: str) -> Iterator[Entry]:
    """Each line. One that is no keyword and value has no key."""
    for number, whole_line in enumerate(lines_of(text), 1):
        line = whole_line.strip().lstrip("> ")  # as a reply quotes it
        if line[:7].upper() == "COMMENT":
            yield Entry("COMMENT", line[7:].lstrip(" \t="), "", number)
        elif line and line[0] != "#":
            key, equals, value = line.partition("=")
            key, unit = key.strip().upper(), ""
            if not (equals and _KEY.fullmatch(key)):
                yield Entry("", line, "", number)
                continue
            if "[" in value and not key.endswith(("NAME", "_FOR")) and not key.startswith("OPERATOR_"):
                value, _, unit = value.partition("[")
                # An unclosed bracket is kept, so that no reader can take it for a unit.
                unit = unit[:-1].strip() if unit.endswith("]") else "[" + unit
            yield Entry(key, value.strip(), unit, number)


def kvn_messages(text: str, source: str) -> Iterator[Fields]:
    """Each message in a KVN text."""
    return messages(kvn_entries(text), source)
