"""The settings of a case, by the keys that the forms and `--set` use, and the reading of typed values."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache
from types import UnionType
from typing import Any, Literal, Self, Union, get_args, get_origin

from pydantic import Field, ValidationError
from pydantic.fields import FieldInfo

from debrisgui.common.errors import InputError
from debrisgui.common.plain_values import plain_value
from debrisgui.common.record import Record, first_complaint
from debrisgui.domain import typed
from debrisgui.domain.field_text import from_text, to_text
from debrisgui.domain.maneuver_settings import ManeuverSettings
from debrisgui.domain.setting_fields import Duration
from debrisgui.domain.setting_groups import (
    DENSITY_PER_Q,
    TABLE_GROWTH_M_PER_DAY,
    ControllerSettings,
    ForceSettings,
    LevelSettings,
    PaperSettings,
    RiskSettings,
    UncertaintySettings,
)
from debrisgui.domain.spacecraft_settings import THRUSTERS, SpacecraftSettings
from debrisgui.planning import SOLVERS
from debrisgui.risk import RISK_MODELS
from debrisgui.risk.protocol import RiskModel
from debrisgui.uncertainty import PROPAGATORS
from debrisgui.uncertainty.as_published import STAGE_NOISE_SCALE, AsPublished
from debrisgui.uncertainty.monte_carlo import MonteCarlo
from debrisgui.uncertainty.protocol import Propagator

REGISTRIES: dict[str, Mapping[str, object]] = {
    "uncertainty.propagator": PROPAGATORS,
    "risk.model": RISK_MODELS,
    "controller.solver": SOLVERS,
}
"""The settings to which a script can add choices."""
_BUILT_IN = {key: frozenset(names) for key, names in REGISTRIES.items()}
OTHER_PROFILE_FIELDS = {
    "other_radii_m": "risk.least_hbr_m",
    "other_sizes_m": "spacecraft.radius_m",
    "other_thrusts_n": "spacecraft.thrust_n",
}
"""The fields of `Settings` that hold a setting of each other object's profile, with the key of that setting."""
NOISE_KEYS = ("uncertainty.noise_position_m2_s", "uncertainty.noise_velocity_m2_s3")


class Settings(Record):
    """Every setting that is needed to assess conjunctions and to avoid them.

    Attributes:
        name: A title, as the examples have.
        description: A sentence or two about it.
        risk: The risk model, ε and the hard-body radius.
        levels: The thresholds of `act` and `watch`.
        uncertainty: The propagator, the source of the covariances, the tracking and the process noise.
        spacecraft: The satellite's mass and thruster.
        maneuver: When and how it may burn, and what it has executed.
        forces: The force model and its integrator.
        controller: The solver and the MPC loop.
        paper: The switches that reproduce the paper.
        other_radii_m: By object id, the least hard-body radius that the profile of another object asks for.
        other_sizes_m: By object id, the radius that another object's profile gives that object itself.
        other_thrusts_n: By object id, the thrust of each other object that has a profile, and so is the user's own.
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
    paper: PaperSettings = Field(default_factory=PaperSettings)
    other_radii_m: tuple[tuple[str, float], ...] = ()
    other_sizes_m: tuple[tuple[str, float], ...] = ()
    other_thrusts_n: tuple[tuple[str, float], ...] = ()

    @property
    def risk_model(self) -> RiskModel:
        """The model that `risk.model` names."""
        return RISK_MODELS[self.risk.model]

    @property
    def propagator(self) -> Propagator:
        """The propagator that `uncertainty.propagator` names."""
        return self.propagator_named(self.uncertainty.propagator, self.uncertainty.samples)

    def propagator_named(self, name: str, samples: int) -> Propagator:
        """Make any of the propagators, with this seed and the `paper` switches."""
        paper, seed = self.paper, self.controller.seed
        if name == "monte-carlo" and (paper.stage_noise or paper.raw_samples):
            scale = STAGE_NOISE_SCALE if paper.stage_noise else 1.0
            return AsPublished(MonteCarlo(samples, seed, paper.raw_samples), scale)
        sound = PROPAGATORS[name](samples, seed)
        if name == "unscented" and (paper.noiseless_unscented or paper.printed_sigma_points):
            return AsPublished(sound, float(not paper.noiseless_unscented), paper.printed_sigma_points)
        return sound

    @property
    def registered_choices(self) -> list[str]:
        """The names of its propagator, risk model and solver, where a script added them."""
        return [self.setting(key) for key in REGISTRIES if self.setting(key) in registered(key)]

    @property
    def paper_q(self) -> float | None:
        """The process noise as the paper's Q, or None if it differs between position and velocity, as Q cannot."""
        position, velocity = map(self.setting, NOISE_KEYS)
        return float(velocity / DENSITY_PER_Q) if position == velocity else None

    def is_swamped_by_errors(self, burns: int) -> bool:
        """Whether the size error of so many burns takes over half of ε, under a bound that ignores the objects' size.

        A miss that grows with a burn is never more than 1/σ of its own error, so the bound has a floor near σ² (by
        Cantelli's inequality). Close to that floor the Δv grows without limit.
        """
        error = self.spacecraft.magnitude_error_percent / 100
        is_floored = self.spacecraft.has_thruster and self.risk_model.ignores_size
        return is_floored and 0 < self.risk.limit * burns < 2 * error**2

    def setting(self, key: str) -> Any:
        """Return one setting's value, by the key that forms and `--set` use."""
        group, name = full_key(key).split(".")
        return getattr(getattr(self, group), name)

    def typed(self, key: str) -> str:
        """Return a setting as a user would type it, or an empty string if it is left blank."""
        if full_key(key) == "maneuver.routine":
            return "; ".join(self.maneuver.routine)
        return to_text(self.risk.limit if full_key(key) == "risk.epsilon" else self.setting(key))

    def described(self, key: str) -> str:
        """Return a setting as text with its unit or, if it is blank, what a blank means."""
        text = self.typed(key)
        return f"{text} {hint(key, 'unit')}".strip() if text else str(hint(key, "blank") or "none")

    def with_other_profiles_of(self, other: "Settings") -> Self:
        """Return a copy with what other settings hold of other objects' profiles."""
        return self.but(**{name: getattr(other, name) for name in OTHER_PROFILE_FIELDS})

    def with_values(self, values: Mapping[str, Any]) -> Self:
        """Return a copy with values that are known to be valid, by their full keys."""
        groups: dict[str, dict[str, Any]] = defaultdict(dict)
        for key, value in values.items():
            group, name = key.split(".")
            groups[group][name] = value
        return self.but(**{group: getattr(self, group).but(**changes) for group, changes in groups.items()})

    def with_settings(self, changes: Mapping[str, Any] | None = None, **named: Any) -> Self:
        """Return a validated copy with changes. Keys are `group.field` or the field alone, and values may be text.

        Two keys are shorthands. `thruster` takes a preset's name, and sets the thrust and the specific impulse. `Q`
        takes the paper's process noise, and sets both spectral densities.
        """
        settings, changes = self, by_full_keys({} if changes is None else changes) | by_full_keys(named)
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


def by_full_keys(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return changes under their settings' full keys, with each shorthand replaced by the settings that it sets."""
    if not isinstance(changes, Mapping):
        raise InputError(f"Settings are given as a dict, as in {{'epsilon': 0.01}}, not as {type(changes).__name__}.")
    implied, named = dict[str, Any](), dict[str, Any]()
    for key, value in ((str(key), plain_value(value)) for key, value in changes.items()):
        if key in ("thruster", "spacecraft.thruster"):
            with typed.about("The thruster preset", value):
                preset = THRUSTERS[typed.choice(str(value), THRUSTERS)] if value else ()
            implied |= zip(("spacecraft.thrust_n", "spacecraft.isp_s"), preset, strict=False)
        elif key.lower() in ("q", "uncertainty.q"):
            with typed.about("Q", value):
                if (q := typed.number(str(value))) < 0:
                    raise InputError("it is a variance, so it cannot be negative")
            implied |= dict.fromkeys(NOISE_KEYS, q * DENSITY_PER_Q)
        else:
            named[full_key(key)] = value
    return implied | named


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
    """Return a setting's display hint: `unit`, `blank`, `example`, `in_form` or `rare`."""
    extra = SETTINGS[full_key(key)].json_schema_extra
    assert isinstance(extra, dict)
    return extra[name]


def choices_of(key: str) -> tuple[str, ...]:
    """Return the names that a setting chooses among, or nothing if it is not a choice."""
    kind = SETTINGS[key].annotation
    return tuple(REGISTRIES.get(key) or (get_args(kind) if get_origin(kind) is Literal else ()))


def registered(key: str) -> tuple[str, ...]:
    """Return the choices that a script has added to one of the `REGISTRIES`."""
    return tuple(name for name in REGISTRIES[key] if name not in _BUILT_IN[key])


def has_registered() -> bool:
    """Whether a script has added any choice. Another process would lack it, so work must then stay in this one."""
    return any(map(registered, REGISTRIES))


def is_duration(key: str) -> bool:
    """Whether a setting is one duration, which is kept as text such as `6h`."""
    return Duration in (SETTINGS[key].rebuild_annotation(), *_optional_parts(key))


def _optional_parts(key: str) -> tuple[Any, ...]:
    kind = SETTINGS[key].annotation
    return get_args(kind) if get_origin(kind) in (UnionType, Union) else (kind,)


def is_numeric(key: str) -> bool:
    """Whether a setting is one number or one duration, and so can be swept."""
    return is_duration(key) or not {int, float}.isdisjoint(_optional_parts(key))


def _as_typed(text: str, key: str) -> str:
    """Remove the words that `described` adds to a value."""
    if text.lower() == hint(key, "blank").lower():
        return ""
    unit = hint(key, "unit")
    return re.sub(rf"\s+{unit}\b", "", text, flags=re.IGNORECASE) if unit.startswith(("before", "after")) else text


def _with_setting(settings: Record, key: str, value: Any) -> Record:
    name = key.partition(".")[2]
    if name == "calibration" and isinstance(value, str):
        if value == to_text(getattr(settings, name)):
            return settings
        raise InputError("it is read from a file, with --calibration FILE")
    if name == "routine" and isinstance(value, str):  # each burn has commas of its own
        value = [text for text in re.split(r"[;\n]", _as_typed(value.strip(), key)) if text.strip()]
    if is_duration(key) and isinstance(value, int | float):
        value = f"{value:.15g}s"
    if name in ("burn_at", "attached_ids") and isinstance(value, tuple | int | float):  # their items are text
        items, unit = value if isinstance(value, tuple) else (value,), "s" * (name == "burn_at")
        value = tuple(f"{item:.15g}{unit}" if isinstance(item, int | float) else item for item in items)
    if isinstance(value, str):
        value = from_text(_as_typed(value.strip(), key), SETTINGS[key].annotation, hint(key, "unit"))
    try:
        return settings.model_validate({**dict(settings), name: value})
    except ValidationError as error:
        if name == "epsilon":
            raise InputError("it is a probability, so it must lie strictly between 0 and 1") from None
        raise InputError(first_complaint(error)[1]) from None
