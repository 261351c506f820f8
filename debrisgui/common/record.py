"""The immutable, serialisable base of scenarios and results."""

import base64
import gc
import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainSerializer, PlainValidator, ValidationError

from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array
from debrisgui.common.plain_values import plain_value
from debrisgui.common.times import as_utc, format_utc

_LONGEST_VALUE = 100


def _brief(value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"<array {value.shape}>"
    if isinstance(value, datetime):
        return format_utc(value)
    if isinstance(value, tuple | list | dict) and len(value) > 6:
        return f"<{len(value):,} items>"
    text = repr(value)
    return text if len(text) <= _LONGEST_VALUE or isinstance(value, str) else f"<{type(value).__name__}>"


class Record(BaseModel):
    """A frozen, validated value. Unknown fields, NaN and infinity are refused."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __repr__(self) -> str:
        """Give each field briefly. In full, a record's arrays and the records inside it would fill many screens."""
        return f"{type(self).__name__}({', '.join(f'{name}={_brief(value)}' for name, value in self.__repr_args__())})"

    def __str__(self) -> str:
        return repr(self)

    def but(self, **changes: Any) -> Self:
        """A copy with some fields replaced. The new values are trusted, not validated."""
        copy = object.__new__(type(self))  # as `model_copy` does, in a quarter of its time
        object.__setattr__(copy, "__dict__", self.__dict__ | changes)
        object.__setattr__(copy, "__pydantic_fields_set__", self.__pydantic_fields_set__.union(changes))
        object.__setattr__(copy, "__pydantic_extra__", None)
        object.__setattr__(copy, "__pydantic_private__", None)
        return copy


class RecordError(InputError, ValidationError):
    """A script's fault in making a record. Programs for earlier releases catch it as pydantic's error."""

    def __str__(self) -> str:
        place, cause = first_complaint(self)
        return f"{self.title}'s {place or 'values'} cannot be used: {cause.rstrip('.')}."


class MadeByScripts(type(BaseModel)):  # type: ignore[misc]
    """The metaclass of a record that scripts make. It takes numpy's values, and a fault is an `InputError`."""

    def __call__(cls, /, *positional: Any, **fields: Any) -> Any:
        if positional:
            raise InputError(f"{cls.__name__} takes its fields by name: {', '.join(cls.model_fields)}.")
        try:
            return super().__call__(**{name: plain_value(value) for name, value in fields.items()})
        except ValidationError as error:
            raise RecordError.from_exception_data(error.title, error.errors()) from None  # type: ignore[arg-type]


def shared_fields(record: Record, base: type[Record]) -> dict[str, Any]:
    """Return the fields that a record has from one of its base classes."""
    return {name: getattr(record, name) for name in base.model_fields}


def digest_of(value: object) -> str:
    """Return a short digest of a value's `repr`, which is the same in every process."""
    return hashlib.sha256(repr(value).encode("utf-8", "replace")).hexdigest()[:16]


@contextmanager
def collector_paused() -> Iterator[None]:
    """For making many records: they hold no cycles, yet Python would search all of them for some again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _unpack(value: Any) -> Array:
    if isinstance(value, dict):
        try:
            value = np.frombuffer(base64.b64decode(value["float64"]), "<f8").reshape(value["shape"])
        except (KeyError, TypeError) as error:
            raise ValueError("not a packed array") from error
    array = np.array(value, dtype=np.float64)
    array.flags.writeable = False
    return array


def _pack(array: Array) -> dict[str, Any]:
    return {"shape": array.shape, "float64": base64.b64encode(array.astype("<f8").tobytes()).decode()}


PackedArray = Annotated[Array, PlainValidator(_unpack), PlainSerializer(_pack)]
"""Bulk numbers that nobody reads by eye: exact and compact in a file."""

Utc = Annotated[datetime, BeforeValidator(as_utc)]
Vector3 = tuple[float, float, float]
Vector6 = tuple[float, float, float, float, float, float]
Matrix3 = tuple[Vector3, Vector3, Vector3]
Matrix6 = tuple[Vector6, Vector6, Vector6, Vector6, Vector6, Vector6]


def as_tuples(array: Array) -> Any:
    """A vector or matrix in the form that a record stores."""
    values = array.tolist()
    return tuple(map(tuple, values)) if array.ndim == 2 else tuple(values)


def first_complaint(error: ValidationError) -> tuple[str, str]:
    """The field at fault and the cause, without pydantic's framing."""
    detail = error.errors()[0]
    cause = detail["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    return ".".join(map(str, detail["loc"])), cause
