"""The settings of a case, by the keys that the forms and `--set` use, and the reading of typed values."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from datetime import datetime
from functools import lru_cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Self, Union, get_args, get_origin

from pydantic import Field, ValidationError
from pydantic.fields import FieldInfo

from debrisgui.common.errors import InputError
from debrisgui.common.record import Record, first_complaint
from debrisgui.common.times import format_utc
from debrisgui.domain import typed, units
from debrisgui.domain.maneuvers import Burn, BurnInMessage
from debrisgui.domain.setting_groups import (
    TABLE_GROWTH_M_PER_DAY,
    THRUSTERS,
    ControllerSettings,
    Duration,
    ForceSettings,
    LevelSettings,
    ManeuverSettings,
    RiskSettings,
    SpacecraftSettings,
    UncertaintySettings,
    Window,
    checked_duration,
)
from debrisgui.risk import RISK_MODELS
from debrisgui.risk.protocol import RiskModel
from debrisgui.uncertainty import PROPAGATORS
from debrisgui.uncertainty.element_errors.model import ErrorModel
from debrisgui.uncertainty.protocol import Propagator

_LIST_ITEMS: dict[Any, Callable[[str], str]] = {Duration: checked_duration, Window: typed.window}


class Settings(Record):
    """Every setting that is needed to assess conjunctions and to avoid them.

    `other_radii_m` gives, by object id, the least hard-body radius that the profile of another object asks for.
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
    other_radii_m: tuple[tuple[str, float], ...] = ()

    @property
    def risk_model(self) -> RiskModel:
        """The model that `risk.model` names."""
        return RISK_MODELS[self.risk.model]

    @property
    def propagator(self) -> Propagator:
        """The propagator that `uncertainty.propagator` names."""
        return PROPAGATORS[self.uncertainty.propagator](self.uncertainty.samples, self.controller.seed)

    def setting(self, key: str) -> Any:
        """Return one setting's value, by the key that forms and `--set` use."""
        group, name = full_key(key).split(".")
        return getattr(getattr(self, group), name)

    def typed(self, key: str) -> str:
        """Return a setting as a user would type it, or an empty string if it is left blank."""
        return _to_text(self.risk.limit if full_key(key) == "risk.epsilon" else self.setting(key))

    def described(self, key: str) -> str:
        """Return a setting as text with its unit or, if it is blank, what a blank means."""
        text = self.typed(key)
        return f"{text} {hint(key, 'unit')}".strip() if text else str(hint(key, "blank") or "none")

    def with_values(self, values: Mapping[str, Any]) -> Self:
        """Return a copy with values that are known to be valid, by their full keys."""
        groups: dict[str, dict[str, Any]] = defaultdict(dict)
        for key, value in values.items():
            group, name = key.split(".")
            groups[group][name] = value
        return self.but(**{group: getattr(self, group).but(**changes) for group, changes in groups.items()})

    def with_settings(self, changes: Mapping[str, Any]) -> Self:
        """Return a validated copy with changes. Keys are `group.field` or the field alone, and values may be text.

        The key `thruster` takes a preset's name, and sets the thrust and the specific impulse.
        """
        settings, changes = self, dict(changes)
        if preset := changes.pop("thruster", None) or changes.pop("spacecraft.thruster", None):
            with typed.about("The thruster preset", preset):
                thrust_n, isp_s = THRUSTERS[typed.choice(preset, THRUSTERS)]
            changes = {"spacecraft.thrust_n": thrust_n, "spacecraft.isp_s": isp_s} | changes
        changes = {full_key(key): value for key, value in changes.items()}
        if (key := "maneuver.flown_in_source") in changes:
            is_answered = str(changes[key]).strip().lower() not in ("none", "", "unknown")
            changes = (
                {"maneuver.flown_in_source_said": is_answered} | changes | {key: changes[key] if is_answered else False}
            )
        for key, value in changes.items():
            group = key.partition(".")[0]
            with typed.about(f"{SETTINGS[key].title} ({key})", value):
                settings = settings.but(**{group: _with_setting(getattr(settings, group), key, value)})
        return settings.but(uncertainty=_with_one_error_model(settings.uncertainty, changes))


def _with_one_error_model(settings: UncertaintySettings, changed_keys: Iterable[str]) -> UncertaintySettings:
    """Keep to one TLE error model. A fixed σ or growth selects the table. Selecting the fitted model resets both."""
    given = {key.partition(".")[2] for key in changed_keys}
    wants_fitted = settings.error_model == "fitted" if "error_model" in given else "calibration" in given
    gives_size = "assumed_growth_m_per_day" in given or (
        "assumed_sigma_rtn_m" in given and settings.assumed_sigma_rtn_m
    )
    fitted = settings.but(
        error_model="fitted", assumed_sigma_rtn_m=None, assumed_growth_m_per_day=TABLE_GROWTH_M_PER_DAY
    )
    if wants_fitted and gives_size and settings.but(error_model="fitted") != fitted:
        raise InputError("A fixed σ or growth belongs to the table, and cannot go with the fitted error model.")
    if wants_fitted:
        return fitted
    return settings.but(error_model="table") if gives_size else settings


SETTINGS: dict[str, FieldInfo] = {
    f"{group}.{name}": field
    for group, info in Settings.model_fields.items()
    if isinstance(info.annotation, type) and issubclass(info.annotation, Record)
    for name, field in info.annotation.model_fields.items()
}

SETTING_GROUPS = tuple(dict.fromkeys(key.partition(".")[0] for key in SETTINGS))


@lru_cache(maxsize=512)
def full_key(key: str) -> str:
    """Return a setting's key with its group, from either form."""
    for full in SETTINGS:
        if key.lower().replace("-", "_") in (full, full.partition(".")[2]):
            return full
    raise InputError(f"There is no setting {key!r}. The settings are: {', '.join(SETTINGS)}.")


def hint(key: str, name: str) -> Any:
    """Return a setting's display hint: `unit`, `blank`, `choices` or `rare`."""
    extra = SETTINGS[full_key(key)].json_schema_extra
    assert isinstance(extra, dict)
    return extra[name]


def _to_text(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(_to_text, value))
    if isinstance(value, Burn):
        return f"{units.speed(value.size_m_s)} at {format_utc(value.start)}"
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


def _as_typed(text: str, key: str) -> str:
    """Remove the words that `described` adds to a value."""
    if text.lower() == hint(key, "blank").lower():
        return ""
    unit = hint(key, "unit")
    return re.sub(rf"\s+{unit}\b", "", text, flags=re.IGNORECASE) if unit.startswith(("before", "after")) else text


def _with_setting(settings: Record, key: str, value: Any) -> Record:
    name = key.partition(".")[2]
    if name == "calibration" and isinstance(value, str):
        if value == _to_text(getattr(settings, name)):
            return settings
        raise InputError("it is read from a file, with --calibration FILE")
    if isinstance(value, str):
        value = _from_text(_as_typed(value.strip(), key), SETTINGS[key].annotation, hint(key, "unit"))
    try:
        return settings.model_validate({**dict(settings), name: value})
    except ValidationError as error:
        if name == "epsilon":
            raise InputError("it is a probability, so it must lie strictly between 0 and 1") from None
        raise InputError(first_complaint(error)[1]) from None


def _from_text(text: str, kind: Any, unit: str) -> Any:
    """Parse text as a value of a field's type. Durations and names stay text, for the field itself to validate."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (UnionType, Union) and NoneType in parts:
        return None if text.lower() in ("", "none", "null") else _from_text(text, parts[0], unit)
    if origin is Annotated:
        return _from_text(text, parts[0], unit)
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
    if kinds[0] is str and re.fullmatch(r"[\d\s]+", text):  # ids, unlike names, hold no spaces
        return text.split()
    return [] if text.lower() == "none" else typed.items(text, _LIST_ITEMS.get(kinds[0], str))
