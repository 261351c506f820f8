"""Settings as the window and the report word them. Keys and typed forms are for `--set` and for files."""

import re

from debrisgui.domain import units
from debrisgui.domain.settings import SETTINGS, Settings, hint, is_duration

_CHOICES = {
    "risk.model": {
        "moment": "Any distribution",
        "ellipsoid": "Any, as in the paper",
        "unimodal": "Any with one peak",
        "gaussian": "Gaussian only (Pc)",
        "elliptical": "Heavy tails",
    },
    "uncertainty.propagator": {"monte-carlo": "Monte Carlo", "cubature": "Cubature"},
    "uncertainty.covariance": {
        "source": "The file, or else assumed",
        "assumed": "The assumed one",
        "fix": "A fix at the start",
    },
    "uncertainty.error_model": {"fitted": "Fitted model", "table": "Fixed table"},
    "uncertainty.tracking": {"none": "First estimate only", "fixes": "Simulated fixes", "messages": "CDMs as issued"},
    "maneuver.style": {"finite": "Full thrust", "impulse": "Impulses", "continuous": "Throttled"},
    "maneuver.direction": {"any": "Any", "prograde": "Prograde only", "retrograde": "Retrograde only"},
    "forces.integrator": {"rk8": "Runge-Kutta, order 8", "rk4": "Runge-Kutta, order 4"},
    "controller.solver": {"convex": "Convex (cheapest)", "cem": "Cross-entropy, as in the paper"},
    "controller.cost": {"fuel": "Total Δv", "energy": "Squared thrust, as in the paper"},
}
_WHEN_BLANK = {
    "uncertainty.assumed_sigma_rtn_m": "the usual for the class of orbit",
    "maneuver.lead": "6 h before TCA, or 1.5 orbits if longer",
    "forces.satellite_cd_area_over_mass_m2_kg": "from the CDM, or else a default",
    "forces.debris_cd_area_over_mass_m2_kg": "from the CDM, or else a default",
}


def title_of(key: str) -> str:
    """A setting's name."""
    return str(SETTINGS[key].title)


def choice_words(key: str, choice: str) -> str:
    """One of a setting's choices, in words."""
    return _CHOICES.get(key, {}).get(choice, choice.replace("-", " ").capitalize())


def in_field(settings: Settings, key: str) -> str:
    """A setting as its box in a form shows it. A duration gets a space before its unit: "0.1 orbits"."""
    if key == "risk.epsilon" and float(units.limit(settings.risk.limit)) == settings.risk.limit:
        return units.limit(settings.risk.limit)
    if hint(key, "unit").startswith(("before", "after")) or is_duration(key):
        return re.sub(r"(?<=\d)(s|min|h|d|orbits?)\b", r" \1", settings.typed(key))
    return settings.typed(key)


def in_words(settings: Settings, key: str) -> str:
    """A setting's value for a reader: with its unit, or with what an empty one means."""
    if key in _CHOICES:
        return choice_words(key, settings.setting(key))
    if text := in_field(settings, key):
        return f"{text} {hint(key, 'unit')}".strip()
    if key == "maneuver.lead" and settings.spacecraft.steers_by_drag:
        return "as early as the data allow, up to 7 days before TCA"
    return _WHEN_BLANK.get(key) or hint(key, "blank") or "none"
