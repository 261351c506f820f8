"""Parse values as users type them. Command-line options, `--set` and the window's fields all use these parsers.

A parser raises `InputError` with only the cause, and `about` adds the name of the option or field. Nothing is guessed:
ambiguous text is rejected, and the error gives both interpretations.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from debrisgui.common.errors import InputError
from debrisgui.domain.typed.pictures import movie_length, picture_size
from debrisgui.domain.typed.quantities import choice, items, number, numbers, whole_number
from debrisgui.domain.typed.stations import Station, checked_station, stations
from debrisgui.domain.typed.times import daily_hours_s, days, duration_s, instant, is_date, moment, window

__all__ = [
    "Station",
    "about",
    "checked_station",
    "choice",
    "daily_hours_s",
    "days",
    "duration_s",
    "instant",
    "is_date",
    "items",
    "moment",
    "movie_length",
    "number",
    "numbers",
    "picture_size",
    "stations",
    "whole_number",
    "window",
]


@contextmanager
def about(name: str, value: object) -> Iterator[None]:
    """Add the name and value of an option or field to any `InputError` that is raised inside the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name} cannot be {value!r}: {error}.") from None
