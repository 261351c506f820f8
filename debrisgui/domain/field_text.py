"""The value of a form's field as text, and back. The field's type says how the text is read."""

import json
import re
from collections.abc import Callable
from datetime import datetime
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from debrisgui.common.errors import InputError
from debrisgui.common.times import format_utc
from debrisgui.domain import typed, units
from debrisgui.domain.burn import Burn, BurnChange
from debrisgui.domain.burn_changes import change_words
from debrisgui.domain.maneuvers import BurnInMessage
from debrisgui.domain.setting_fields import Duration, Window, checked_duration
from debrisgui.uncertainty.element_errors.model import ErrorModel

_LIST_ITEMS: dict[Any, Callable[[str], str]] = {Duration: checked_duration, Window: typed.window}


def to_text(value: Any) -> str:
    """Return a field's value as a user would type it."""
    if isinstance(value, tuple):
        return ("; " if value and isinstance(value[0], tuple) else ", ").join(map(to_text, value))
    if isinstance(value, Burn):
        return f"{units.speed(value.size_m_s)} at {format_utc(value.start)}"
    if isinstance(value, BurnChange):
        return change_words(value)
    if isinstance(value, BurnInMessage):
        return f"{format_utc(value.burn_start, 0)} {'in' if value.included else 'not in'} {value.digest}"
    if isinstance(value, ErrorModel):
        return value.name
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return format_utc(value)
    if isinstance(value, float):
        return f"{value:.10g}"
    return "" if value is None else str(value)


def from_text(text: str, kind: Any, unit: str) -> Any:
    """Parse text as a value of a field's type. Durations and names stay text, for the field itself to validate."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (UnionType, Union) and NoneType in parts:
        return None if text.lower() in ("", "none", "null") else from_text(text, parts[0], unit)
    if origin is Annotated:
        return from_text(text, parts[0], unit)
    if origin is tuple:
        return _from_list(text, parts, unit)
    if origin is Literal:
        return typed.choice(text, parts)
    if kind is float:
        return typed.number(text, unit)
    if kind is int:
        return typed.whole_number(text)
    return typed.instant(text) if kind is datetime else text


def _from_list(text: str, kinds: tuple[Any, ...], unit: str) -> Any:
    if text.startswith("["):
        try:
            return json.loads(text)
        except (ValueError, RecursionError):
            raise InputError("it is not valid JSON") from None
    if kinds[-1] is not Ellipsis:
        return typed.numbers(text, unit, len(kinds))
    if typed.Station in get_args(kinds[0]):
        return typed.stations(text)
    if kinds[0] is str and re.fullmatch(r"[\d\s]+", text):  # ids, unlike names, hold no spaces
        return text.split()
    return [] if text.lower() == "none" else typed.items(text, _LIST_ITEMS.get(kinds[0], str))
