"""How a setting is declared. The window's forms and `--set` are both built from these fields."""

from typing import Annotated, Any

from pydantic import AfterValidator, Field

from debrisgui.domain import typed


def checked_duration(text: str) -> str:
    """A duration stays text, since one in orbits has no length until there is an orbit."""
    typed.duration_s(text, 1.0)
    return text.strip()


def form_field(default: Any, title: str, tip: str, unit: str = "", rare: bool = False, **options: Any) -> Any:
    """`blank` says what an empty value means."""
    hints: dict[str, Any] = {"blank": "", "in_form": True}
    extra: dict[str, Any] = {"unit": unit, "rare": rare} | {
        name: options.pop(name, value) for name, value in hints.items()
    }
    return Field(default, title=title, description=tip, json_schema_extra=extra, **options)


Duration = Annotated[str, AfterValidator(checked_duration)]
Positive = Annotated[float, Field(gt=0, le=1e7)]
Window = Annotated[str, AfterValidator(typed.window)]
