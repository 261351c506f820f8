"""The kinds of value that a project file's schema is made of, and how each is written and read."""

import base64
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from pydantic_core import to_jsonable_python

Json = Any


class DamageError(ValueError):
    """A file that does not fit the schema. `place` is the path of keys to the fault."""

    def __init__(self, cause: str, place: tuple[str | int, ...] = ()) -> None:
        super().__init__(cause)
        self.place = place


@dataclass
class Pool:
    """Each conjunction, history, ephemeris and planned burn is written once, and referred to by its place in a list."""

    places: dict[str, dict[Any, int]] = field(default_factory=lambda: defaultdict(dict))
    read: dict[str, list[Any]] = field(default_factory=dict)


class Kind(Protocol):
    """One kind of value. What it reads is still to be validated by the record that takes it."""

    def write(self, value: Any, pool: Pool) -> Json:
        """The value as JSON."""

    def read(self, value: Json, pool: Pool) -> Any:
        """The JSON as a record's field. Raises `DamageError`."""


def _expect(value: Json, kind: type, words: str) -> None:
    if not isinstance(value, kind) or isinstance(value, bool):
        raise DamageError(f"it should be {words}")


def _read_at(key: str | int, kind: Kind, value: Json, pool: Pool) -> Any:
    try:
        return None if value is None else kind.read(value, pool)
    except DamageError as error:
        raise DamageError(str(error), (key, *error.place)) from None


class Plain:
    """Text, numbers, dates in ISO 8601, and lists or maps of those."""

    def write(self, value: Any, pool: Pool) -> Json:
        return to_jsonable_python(value)

    def read(self, value: Json, pool: Pool) -> Any:
        return value


class Packed:
    """Bulk numbers that nobody reads by eye, as base64 little-endian doubles: exact and compact."""

    def write(self, value: Any, pool: Pool) -> Json:
        return {"shape": list(value.shape), "float64": base64.b64encode(value.astype("<f8").tobytes()).decode()}

    def read(self, value: Json, pool: Pool) -> Any:
        try:
            return np.frombuffer(base64.b64decode(value["float64"]), "<f8").reshape(value["shape"])
        except (KeyError, TypeError, ValueError):
            raise DamageError("it should be a packed array") from None


@dataclass(frozen=True)
class Pooled:
    """A value, as its place in the pool of its kind."""

    noun: str = "conjunction"

    def write(self, value: Any, pool: Pool) -> Json:
        return pool.places[self.noun].setdefault(value, len(pool.places[self.noun]))

    def read(self, value: Json, pool: Pool) -> Any:
        _expect(value, int, f"the number of a {self.noun}")
        if not 0 <= value < len(pool.read[self.noun]):
            raise DamageError(f"there is no {self.noun} {value}")
        return pool.read[self.noun][value]


@dataclass(frozen=True)
class ListOf:
    """A list of one kind."""

    kind: Kind

    def write(self, value: Any, pool: Pool) -> Json:
        return [self.kind.write(item, pool) for item in value]

    def read(self, value: Json, pool: Pool) -> Any:
        _expect(value, list, "a list")
        return [_read_at(index, self.kind, item, pool) for index, item in enumerate(value)]


@dataclass(frozen=True)
class MapOf:
    """Values of one kind, by name."""

    kind: Kind

    def write(self, value: Any, pool: Pool) -> Json:
        return {key: self.kind.write(item, pool) for key, item in value.items()}

    def read(self, value: Json, pool: Pool) -> Any:
        _expect(value, dict, "an object")
        return {key: _read_at(key, self.kind, item, pool) for key, item in value.items()}


class Fields:
    """An object with fixed keys: `plain` ones, separated by spaces, and others with their kinds.

    A key fills the field of the same name, unless `renamed` gives another.
    """

    def __init__(self, plain: str = "", renamed: Mapping[str, str] | None = None, **kinds: Kind) -> None:
        self.kinds: dict[str, Kind] = {**dict.fromkeys(plain.split(), Plain()), **kinds}
        self.fields = {key: (renamed or {}).get(key, key) for key in self.kinds}

    def write(self, value: Any, pool: Pool) -> Json:
        values = ((key, getattr(value, name)) for key, name in self.fields.items())
        return {key: None if item is None else self.kinds[key].write(item, pool) for key, item in values}

    def read(self, value: Json, pool: Pool) -> Any:
        _expect(value, dict, "an object")
        if unknown := value.keys() - self.kinds.keys():
            raise DamageError("there is no such key", (min(unknown),))
        return {self.fields[key]: _read_at(key, self.kinds[key], item, pool) for key, item in value.items()}
