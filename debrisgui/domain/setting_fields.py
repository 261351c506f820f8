"""How a setting is declared. The window's forms and `--set` are both built from these fields."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from debrisgui.common.errors import InputError
from debrisgui.domain import typed


def checked_duration(text: str) -> str:
    """A duration stays text, since one in orbits has no length until there is an orbit."""
    typed.duration_s(text, 1.0)
    return text.strip()


def _listed_stations(value: Any) -> Any:
    """Take stations as text, as a list of triples or texts, or as one triple."""
    if isinstance(value, str):
        return typed.stations(value)
    if not isinstance(value, list | tuple):
        return () if value is None else value
    if value and isinstance(value[0], int | float):
        value = [value]
    if any(isinstance(item, list | tuple) and len(item) != 3 for item in value):
        raise InputError("each station needs three numbers: its latitude, its longitude and its least elevation")
    return [station for item in value for station in (typed.stations(item) if isinstance(item, str) else [item])]


def form_field(default: Any, title: str, tip: str, unit: str = "", rare: bool = False, **options: Any) -> Any:
    """`blank` says what an empty value means. An empty box shows that, or else an `example`."""
    hints: dict[str, Any] = {"blank": "", "example": "", "in_form": True}
    extra: dict[str, Any] = {"unit": unit, "rare": rare} | {
        name: options.pop(name, value) for name, value in hints.items()
    }
    return Field(default, title=title, description=tip, json_schema_extra=extra, **options)


Duration = Annotated[str, AfterValidator(checked_duration)]
Positive = Annotated[float, Field(gt=0, le=1e7)]
Window = Annotated[str, AfterValidator(typed.window)]
Stations = Annotated[
    tuple[Annotated[typed.Station, AfterValidator(typed.checked_station)], ...], BeforeValidator(_listed_stations)
]
