"""A satellite's profile: the settings that belong to it and its operator, and not to one event."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from debrisgui.common.errors import InputError
from debrisgui.domain.findings import finding, without
from debrisgui.domain.scenario import SETTINGS, Scenario, full_key, hint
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
_RISK_KEYS = ("risk.model", "risk.epsilon")


def profile_settings(scenario: Scenario) -> dict[str, Any]:
    """The part of a scenario that a profile holds."""
    return {key: scenario.setting(key) for key in PROFILE_KEYS}


@dataclass(frozen=True, eq=False)
class Profile:
    """`settings` has keys of `PROFILE_KEYS`. Any that it lacks is at its default."""

    object_id: str
    name: str = ""
    settings: Mapping[str, Any] = field(default_factory=dict)

    @property
    def label(self) -> str:
        """The satellite, as tables show it."""
        return object_label(self.object_id, self.name)

    @cached_property
    def scenario(self) -> Scenario:
        """The default scenario with these settings."""
        return Scenario().with_settings(self.settings)

    def changed(self, changes: Mapping[str, Any]) -> "Profile":
        """With other values, which may be text as typed. Raises `InputError` for a setting that it does not hold."""
        for key in changes:
            if key.rpartition(".")[2] != "thruster" and full_key(key) not in PROFILE_KEYS:
                raise InputError(f"A profile does not hold {full_key(key)}. It holds: {', '.join(PROFILE_KEYS)}.")
        return Profile(self.object_id, self.name, profile_settings(self.scenario.with_settings(changes)))


def with_profile(scenario: Scenario, profile: Profile | None) -> Scenario:
    """The scenario with a profile's settings, and a note that says so. With None, they are back at their defaults."""
    findings = without(scenario.findings, "profile_used")
    if profile:
        findings += (
            finding("profile_used", profile.label, id=profile.object_id, mass_kg=profile.scenario.spacecraft.mass_kg),
        )
    return scenario.with_settings(profile_settings(profile.scenario if profile else Scenario())).but(findings=findings)


def profile_in_force(scenario: Scenario) -> str | None:
    """The id of the satellite from whose profile a scenario's settings began, if they did."""
    return next((str(each.values["id"]) for each in scenario.findings if each.code == "profile_used"), None)


def for_satellite(scenario: Scenario, satellite_id: str | None, profiles: Mapping[str, Profile]) -> Scenario:
    """The settings once the user turns to a satellite: its own profile's, and never another's.

    A risk model or an ε that they have changed stays. So do limits that they typed before they chose a satellite.
    """
    in_force = profile_in_force(scenario)
    if satellite_id in (None, in_force) or (in_force is None and satellite_id not in profiles):
        return scenario
    before = profile_settings(profiles.get(in_force or "", Profile("")).scenario)
    typed = {key: value for key, value in profile_settings(scenario).items() if value != before[key]}
    kept = {}
    if not (in_force or scenario.conjunctions):
        kept = {key: value for key, value in typed.items() if not key.startswith("spacecraft.")}
    if typed.keys() & _RISK_KEYS:
        kept |= {key: scenario.setting(key) for key in _RISK_KEYS}
    return with_profile(scenario, profiles.get(satellite_id or "")).with_settings(kept)
