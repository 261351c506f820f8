"""Messages as JSON objects: one, a list of them, or one on each line."""

import json
import re
from collections.abc import Iterator
from functools import partial
from typing import Any

from debrisgui.analysis.findings import Finding
from debrisgui.errors import InputError
from debrisgui.formats.syntax.fields import MOST_NESTING, Fields
from debrisgui.formats.syntax.text import skipped

_BETWEEN = re.compile(r"[\s,\[\]]*")
_NEXT_OBJECT = re.compile(r"\}\s*,?\s*(?=\{)")
_MESSAGE_KEYS = {"MEAN_MOTION", "EPOCH", "TCA"}
_WINDOW = 1 << 16


def _too_deep(source: str) -> InputError:
    return InputError(f"{source}: is nested deeper than the limit of {MOST_NESTING} levels.")


def _records(value: Any, source: str, depth: int) -> Iterator[dict[str, Any]]:
    """The messages in a value, looking inside wrappers such as {"data": [...]}."""
    if depth > MOST_NESTING:
        raise _too_deep(source)
    if isinstance(value, dict):
        values = (
            value if not _MESSAGE_KEYS.isdisjoint(value) else {key.strip().upper(): each for key, each in value.items()}
        )
        value = [each for each in value.values() if isinstance(each, dict | list)]
        if not value or not _MESSAGE_KEYS.isdisjoint(values):
            yield values
            return
    for each in value if isinstance(value, list) else ():
        yield from _records(each, source, depth + 1)


def _line_of(text: str, begin: int, end: int, line: int, key: str) -> int | None:
    offset = text[begin : min(end, begin + _WINDOW)].upper().find(f'"{key}"')
    return line + text.count("\n", begin, begin + offset) if offset >= 0 else None


def _decode(decoder: json.JSONDecoder, text: str, begin: int) -> tuple[Any, int]:
    """Tried on a slice first: the decoder's errors count lines from the start, which would be quadratic."""
    size = 1 << 10
    while True:
        try:
            value, length = decoder.raw_decode(text[begin : begin + size])
            return value, begin + length
        except json.JSONDecodeError as error:
            cut_short = error.pos > size - 32 or error.msg.startswith("Unterminated")
            if begin + size >= len(text) or not cut_short:
                raise
        size *= 8


def json_messages(text: str, source: str, findings: list[Finding]) -> Iterator[Fields]:
    """Each object is parsed alone, so that a damaged one costs no other."""
    decoder, line, counted, end = json.JSONDecoder(strict=False), 1, 0, 0
    while between := _BETWEEN.match(text, end):
        if between[0].count("[") - between[0].count("]") > MOST_NESTING:
            raise _too_deep(source)
        if (begin := between.end()) >= len(text):
            return
        line, counted = line + text.count("\n", counted, begin), begin
        try:
            value, end = _decode(decoder, text, begin)
            if not isinstance(value, dict):
                raise json.JSONDecodeError("Expecting an object", "", 0)
        except RecursionError:
            raise _too_deep(source) from None
        except ValueError as error:
            at, cause = (error.lineno, error.msg) if isinstance(error, json.JSONDecodeError) else (1, "Number too long")
            findings.append(
                skipped(source, f"line {line + at - 1}: the JSON is damaged ({cause}). The record is skipped.")
            )
            resume = _NEXT_OBJECT.search(text, begin)
            end = resume.end() if resume else len(text)
            continue
        for values in _records(value, source, 1):
            yield Fields(source, line, values, line_of=partial(_line_of, text, begin, end, line))
