"""Values as people type them. Options, `--set` and the window's fields all read through here.

Each reader raises `InputError` with only the cause, and `about` adds whose value it was. Nothing is guessed: a text
with two readings is refused, and the message gives both.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from debrisgui.common.errors import InputError
from debrisgui.domain.typed.quantities import choice, items, number, numbers, whole_number
from debrisgui.domain.typed.times import days, duration_s, instant, is_date, window

__all__ = [
    "about",
    "choice",
    "days",
    "duration_s",
    "instant",
    "is_date",
    "items",
    "number",
    "numbers",
    "whole_number",
    "window",
]


@contextmanager
def about(name: str, value: object) -> Iterator[None]:
    """Put the name of an option or a field, and its value, in a refusal."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name} cannot be {value!r}: {error}.") from None
