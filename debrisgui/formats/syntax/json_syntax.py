"""The values of a JSON text: one, a list of them, or one on each line."""

import json
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from debrisgui.formats import limits
from debrisgui.formats.syntax.fields import Fields

_BETWEEN = re.compile(r'(?:[\s,\]]++|\[(?!\s*+"))*+')  # a list of strings may be a file's lines, and so is one value
_BETWEEN_IN_WRAPPER = re.compile(r'(?:[\s,\[\]}]++|"[^"\\]{0,200}+"\s*+:)*+')
_NEXT_OBJECT = re.compile(r"\}\s*,?\s*(?=\{)")
_WINDOW = 1 << 16
_LARGEST_RECORD = 1 << 22  # parsed, JSON takes up to 25 times the room of its text


class Value(NamedTuple):
    """`place` has no fields yet, but knows the lines. A value that `is_entry` is no member of a wrapper."""

    value: Any
    place: Fields
    is_entry: bool


class _WrapperError(Exception):
    """An object or a list too large to be one record."""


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
        if size >= _LARGEST_RECORD and text[begin] in "{[":
            raise _WrapperError
        size *= 8


def json_values(text: str, source: str, skip: Callable[[str], None]) -> Iterator[Value]:
    """Each entry of a list is parsed alone, so that a damaged one costs no other. A large wrapper is stepped into."""
    decoder, line, counted, end = json.JSONDecoder(strict=False), 1, 0, 0
    depth, wrappers, damaged = 0, 0, False
    while between := (_BETWEEN_IN_WRAPPER if wrappers else _BETWEEN).match(text, end):
        marks = re.sub(r'"[^"]*"', "", between[0]) if wrappers else between[0]
        depth, wrappers = depth + marks.count("[") - marks.count("]"), max(wrappers - marks.count("}"), 0)
        if not damaged and depth + wrappers > limits.MOST_NESTING:
            raise limits.too_deep(source)
        if (begin := between.end()) >= len(text):
            break
        line, counted = line + text.count("\n", counted, begin), begin
        try:
            value, end = _decode(decoder, text, begin)
        except _WrapperError:
            depth, wrappers = (depth, wrappers + 1) if text[begin] == "{" else (depth + 1, wrappers)
            end = begin + 1
        except RecursionError:
            raise limits.too_deep(source) from None
        except ValueError as error:
            at, cause = (error.lineno, error.msg) if isinstance(error, json.JSONDecodeError) else (1, "Number too long")
            skip(f"line {line + at - 1}: the JSON is damaged ({cause}). The record is skipped.")
            resume = _NEXT_OBJECT.search(text, begin)
            damaged, end = True, resume.end() if resume else len(text)
        else:
            place = Fields(source, line, line_of=partial(_line_of, text, begin, end, line))
            yield Value(value, place, is_entry=not marks.rstrip().endswith(":"))
    if (depth > 0 or wrappers) and not damaged:
        skip(f"line {line}: the JSON is cut short after this record. Any that followed are missing.")
