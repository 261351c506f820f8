"""A satellite's profile: the settings that belong to it and its operator, and not to one event."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from debrisgui.common.errors import InputError
from debrisgui.domain.maneuver_settings import THRUSTER_LIMITS, TIMELINE_KEYS
from debrisgui.domain.settings import OTHER_PROFILE_FIELDS, SETTINGS, Settings, by_full_keys, hint
from debrisgui.domain.spacecraft_settings import STARTING_ERRORS
from debrisgui.orbits.elements import object_label

PROFILE_KEYS = (
    *(key for key in SETTINGS if key.startswith("spacecraft.")),
    "risk.least_hbr_m",
    "risk.model",
    "risk.epsilon",
    *(key for key in SETTINGS if key.startswith("levels.")),
    "uncertainty.prefer",
    *(key for key in SETTINGS if key.startswith("maneuver.") and hint(key, "in_form") and key != "maneuver.now"),
    "forces.satellite_cd_area_over_mass_m2_kg",
)
_CARRIED_KEYS = (*THRUSTER_LIMITS, *TIMELINE_KEYS, *(key for key in SETTINGS if key.startswith("spacecraft.")))
_OF_ONE_SATELLITE = ("spacecraft.radius_m", "maneuver.routine")


def own_spacecraft(settings: Settings, is_same_satellite: bool) -> dict[str, Any]:
    """Return the settings that describe the user's spacecraft, and so outlast opening other files."""
    keys = (key for key in PROFILE_KEYS if key in _CARRIED_KEYS or key in _OF_ONE_SATELLITE)
    return {key: settings.setting(key) for key in keys if is_same_satellite or key not in _OF_ONE_SATELLITE}


def profile_settings(settings: Settings) -> dict[str, Any]:
    """Return the part of some settings that a profile holds."""
    return {key: settings.setting(key) for key in PROFILE_KEYS}


@dataclass(frozen=True, eq=False)
class Profile:
    """One satellite's profile. `settings` has keys of `PROFILE_KEYS`, and any that it lacks is at its default."""

    object_id: str
    name: str = ""
    settings: Mapping[str, Any] = field(default_factory=dict)

    @property
    def label(self) -> str:
        """The satellite, as tables show it."""
        return object_label(self.object_id, self.name)

    @cached_property
    def as_settings(self) -> Settings:
        """The default settings, with this profile's in their place."""
        return Settings().with_settings(self.settings)

    @property
    def or_new(self) -> "Profile":
        """This profile or, if it is blank, the one that a user starts from, whose thruster has execution errors."""
        return self if self.settings else self.changed(STARTING_ERRORS)

    def changed(self, changes: Mapping[str, Any]) -> "Profile":
        """Return the profile with other values, which may be text. Raises `InputError` for a key that it lacks."""
        for key in by_full_keys(changes):
            if key not in PROFILE_KEYS:
                raise InputError(f"A profile does not hold {key}. It holds: {', '.join(PROFILE_KEYS)}.")
        settings = self.as_settings.with_settings(changes)
        if names := settings.registered_choices:
            raise InputError(f"A profile cannot hold {names[0]}, since the inbox is also read without your script.")
        return Profile(self.object_id, self.name, profile_settings(settings))


def with_other_profiles(settings: Settings, profiles: Mapping[str, Profile]) -> Settings:
    """Return settings with the radii and the thrust that each of some objects' profiles set."""

    def values(name: str, key: str) -> tuple[tuple[str, float], ...]:
        given = ((object_id, profile.as_settings.setting(key)) for object_id, profile in profiles.items())
        known = {object_id: value for object_id, value in given if value is not None}
        return tuple(sorted((dict(getattr(settings, name)) | known).items()))

    return settings.but(**{name: values(name, key) for name, key in OTHER_PROFILE_FIELDS.items()})
