"""A CDM in JSON that is nested as its XML is, flattened to the keys of Space-Track's JSON."""

import re
from collections.abc import Iterator
from typing import Any

from debrisgui.formats.syntax.fields import OBJECTS, key_of, keyed

_VALUE_KEYS = ("VALUE", "#TEXT", "$")
_UNIT_KEYS = ("UNITS", "UNIT", "@UNITS")
_SECOND = re.compile(r"2$|SECONDARY")
_FIRST = re.compile(r"1$|PRIMARY")


def _leaves(value: Any, key: str) -> Iterator[tuple[str, Any]]:
    """A value may come with its unit, as in {"value": 715, "units": "m"}."""
    if isinstance(value, list):
        for item in value:
            yield from _leaves(item, key)
    elif not isinstance(value, dict):
        yield key, value
    else:
        inner = keyed(value)
        if value_key := next((name for name in _VALUE_KEYS if name in inner), None):
            yield key, inner[value_key]
            yield from ((key + "_UNIT", inner[name]) for name in _UNIT_KEYS if name in inner)
        else:
            for name, item in inner.items():
                yield from _leaves(item, name)


def _covariances(value: Any) -> int:
    return sum(key == "CR_R" for key, _ in _leaves(value, ""))


def _parts(value: Any, key: str) -> Iterator[tuple[str, Any, bool]]:
    """Each branch with its key, and whether it is an object's: the largest that holds just one covariance."""
    count = _covariances(value)
    if count < 2:
        yield key, value, count == 1
    elif isinstance(value, dict):
        for name, item in value.items():
            yield from _parts(item, key_of(name))
    else:
        for item in value:
            yield from _parts(item, key)


def _flat(leaves: Iterator[tuple[str, Any]], values: dict[str, Any], repeated: set[str], prefix: str) -> None:
    for key, value in leaves:
        name = f"{prefix}COMMENT_{len(values)}" if key in ("COMMENT", "COMMENTS") else prefix + key
        if values.setdefault(name, value) != value:
            repeated.add(name)


def _is_secondary(key: str, branch: Any) -> bool | None:
    said = str(dict(_leaves(branch, key)).get("OBJECT", key)).upper()
    if _SECOND.search(said):
        return True
    return False if _FIRST.search(said) else None


def _is_whole(branch: Any) -> bool:
    return _covariances(branch) == 2 and {"TCA", "CREATION_DATE"} <= dict(_leaves(branch, "")).keys()


def flattened(record: dict[str, Any]) -> tuple[dict[str, Any], set[str]] | None:
    """The fields of the one CDM that a record is, and those given twice with different values; or None."""
    if _covariances(record) != 2 or any(map(_is_whole, record.values())):
        return None
    parts = list(_parts(record, ""))
    objects = [(key, branch) for key, branch, is_object in parts if is_object]
    if _is_secondary(*objects[0]) or _is_secondary(*objects[1]) is False:
        objects.reverse()
    values, repeated = dict[str, Any](), set[str]()
    for key, branch, is_object in parts:
        if not is_object:
            _flat(_leaves(branch, key), values, repeated, "")
    for prefix, (key, branch) in zip(OBJECTS, objects, strict=True):
        _flat(_leaves(branch, key), values, repeated, prefix)
    return values, repeated
