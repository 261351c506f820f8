"""A scenario: conjunctions of one satellite, and every setting needed to assess and avoid them."""

import json
from collections.abc import Mapping
from datetime import datetime
from typing import Any, Self, get_args, get_origin

from pydantic import Field, ValidationError
from pydantic.fields import FieldInfo

from debrisgui.analysis import units
from debrisgui.analysis.findings import Finding
from debrisgui.analysis.inputs.settings import (
    THRUSTERS,
    Burn,
    BurnInMessage,
    ControllerSettings,
    ForceSettings,
    LevelSettings,
    ManeuverSettings,
    RiskSettings,
    SpacecraftSettings,
    UncertaintySettings,
)
from debrisgui.conjunction.model import Conjunction
from debrisgui.errors import InputError
from debrisgui.orbits.times import format_utc
from debrisgui.record import Record, first_complaint
from debrisgui.risk import RISK_MODELS
from debrisgui.risk.protocol import RiskModel
from debrisgui.uncertainty import PROPAGATORS
from debrisgui.uncertainty.protocol import Propagator


class Scenario(Record):
    """All that a verdict depends on, so that equal scenarios get equal verdicts wherever they are planned.

    `conjunctions` are those to plan for, and `others` whatever else was loaded for the same satellite: a plan lists
    them as not covered, and must not bring them to `act`. `findings` are what loading and searching had to say.
    """

    name: str = ""
    description: str = ""
    risk: RiskSettings = Field(default_factory=RiskSettings)
    levels: LevelSettings = Field(default_factory=LevelSettings)
    uncertainty: UncertaintySettings = Field(default_factory=UncertaintySettings)
    spacecraft: SpacecraftSettings = Field(default_factory=SpacecraftSettings)
    maneuver: ManeuverSettings = Field(default_factory=ManeuverSettings)
    forces: ForceSettings = Field(default_factory=ForceSettings)
    controller: ControllerSettings = Field(default_factory=ControllerSettings)
    conjunctions: tuple[Conjunction, ...] = ()
    others: tuple[Conjunction, ...] = ()
    findings: tuple[Finding, ...] = ()

    @property
    def risk_model(self) -> RiskModel:
        """The model that `risk.model` names."""
        return RISK_MODELS[self.risk.model]

    @property
    def propagator(self) -> Propagator:
        """The propagator that `uncertainty.propagator` names."""
        return PROPAGATORS[self.uncertainty.propagator](self.uncertainty.samples, self.controller.seed)

    @property
    def source(self) -> str:
        """The files that the conjunctions came from, each named once."""
        return ", ".join(dict.fromkeys(conjunction.source for conjunction in self.conjunctions))

    @property
    def is_what_if(self) -> bool:
        """Whether it plans for hypothetical messages alone."""
        return all(each.hypothetical for each in self.conjunctions)

    def has_passed(self, conjunction: Conjunction) -> bool:
        """Whether a TCA is before the time that the user gave as now."""
        return self.maneuver.now is not None and conjunction.tca <= self.maneuver.now

    def setting(self, key: str) -> Any:
        """One setting's value, by the key that forms and `--set` use."""
        group, name = _full_key(key).split(".")
        return getattr(getattr(self, group), name)

    def typed(self, key: str) -> str:
        """A setting as one would type it; empty where it is left to its default."""
        return _to_text(self.risk.limit if _full_key(key) == "risk.epsilon" else self.setting(key))

    def described(self, key: str) -> str:
        """A setting with its unit, or what leaving it empty means."""
        text = self.typed(key)
        return f"{text} {hint(key, 'unit')}".strip() if text else str(hint(key, "blank") or "none")

    def with_settings(self, changes: Mapping[str, Any]) -> Self:
        """A validated copy. Keys are `group.field`, or the field alone; values may be text, as typed.

        The key `thruster` takes a preset's name, and sets the thrust and the specific impulse.
        """
        scenario, changes = self, dict(changes)
        for key in changes.keys() & {"flown_in_source", "maneuver.flown_in_source"}:
            said = changes[key] not in (None, "", "unknown")
            changes = {"maneuver.flown_in_source_said": said} | changes | {key: changes[key] if said else False}
        if preset := changes.pop("thruster", None) or changes.pop("spacecraft.thruster", None):
            if preset not in THRUSTERS:
                raise InputError(f"There is no thruster preset {preset!r}: choose one of {', '.join(THRUSTERS)}.")
            changes = dict(zip(("spacecraft.thrust_n", "spacecraft.isp_s"), THRUSTERS[preset], strict=True)) | changes
        for key, value in changes.items():
            key = _full_key(key)
            group, name = key.split(".")
            settings: Record = getattr(scenario, group)
            try:
                parsed = _from_text(value, SETTINGS[key]) if isinstance(value, str) else value
                settings = settings.model_validate({**dict(settings), name: parsed})
            except (ValidationError, json.JSONDecodeError) as error:
                cause = first_complaint(error)[1] if isinstance(error, ValidationError) else "it is not valid JSON"
                if name == "epsilon":
                    cause = "it is a probability, so it must lie strictly between 0 and 1"
                raise InputError(f"{SETTINGS[key].title} ({key}) cannot be {value!r}: {cause}.") from None
            scenario = scenario.but(**{group: settings})
        return scenario


SETTINGS: dict[str, FieldInfo] = {
    f"{group}.{name}": field
    for group, info in Scenario.model_fields.items()
    if isinstance(info.annotation, type) and issubclass(info.annotation, Record)
    for name, field in info.annotation.model_fields.items()
}


def _full_key(key: str) -> str:
    for full in SETTINGS:
        if key in (full, full.partition(".")[2]):
            return full
    raise InputError(f"There is no setting {key!r}. The settings are: {', '.join(SETTINGS)}.")


def hint(key: str, name: str) -> Any:
    """A setting's `unit`, `blank`, `choices` or `rare`."""
    extra = SETTINGS[_full_key(key)].json_schema_extra
    assert isinstance(extra, dict)
    return extra[name]


def _to_text(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(_to_text, value))
    if isinstance(value, Burn):
        return f"{units.speed(value.size_m_s)} at {format_utc(value.start)}"
    if isinstance(value, BurnInMessage):
        return f"{format_utc(value.burn_start, 0)} {'in' if value.included else 'not in'} {value.digest}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return format_utc(value)
    if isinstance(value, float):
        return f"{value:.10g}"
    return "" if value is None else str(value)


def _from_text(text: str, field: FieldInfo) -> Any:
    text = text.strip()
    kinds = (field.annotation, *get_args(field.annotation))
    if type(None) in kinds and text.lower() in ("", "none", "null"):
        return None
    if text.startswith("["):
        return json.loads(text)
    if any(get_origin(kind) is tuple for kind in kinds):
        return [part.strip() for part in text.split(",") if part.strip()]
    return text
