"""Make an invented encounter, and edit any scenario as one."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from debrisgui.avoidance.planner import check_plannable
from debrisgui.common.errors import InputError
from debrisgui.common.record import shared_fields
from debrisgui.domain.design import Design, Satellite
from debrisgui.domain.library import Library
from debrisgui.domain.scenario import Scenario, without_record
from debrisgui.domain.settings import Settings
from debrisgui.formats.reading import read_text
from debrisgui.studies.invention.conjunctions import conjunctions_of, design_of, miss_at
from debrisgui.studies.invention.from_tles import made_to_meet, satellite_on

__all__ = [
    "check_plannable",
    "design_of",
    "invented_scenario",
    "meeting_of",
    "miss_at",
    "overrides_of",
    "satellite_from_text",
    "satellite_on",
]


def invented_scenario(design: Design, settings: Settings, description: str = "") -> Scenario:
    """Return the scenario of a design. Of the settings, it leaves out all that ties them to real events."""
    maneuver = without_record(settings.maneuver).but(now=None, given=())
    own = settings.but(name="Invented encounter", description=description, maneuver=maneuver).with_other_profiles_of(
        Settings()
    )
    return Scenario.model_construct(**shared_fields(own, Settings), conjunctions=conjunctions_of(design))


def overrides_of(name: str, is_satellite: bool, settings: Settings) -> Mapping[str, Any]:
    """Return the changes that clear any setting, such as the hard-body radius, that overrides a field of the form."""
    uncertainty, risk = settings.uncertainty, settings.risk
    if name == "radius_m" and (risk.hbr_m or risk.least_hbr_m):
        return {"risk.hbr_m": None, "risk.least_hbr_m": None}
    changes: dict[str, Any] = {}
    if name == "sigma_rtn_m" and is_satellite and not uncertainty.satellite_covariance:
        changes["uncertainty.satellite_covariance"] = True
    if name == "sigma_rtn_m" and uncertainty.covariance in (("assumed",) if is_satellite else ("assumed", "fix")):
        changes["uncertainty.covariance"] = "source"
    return changes


def satellite_from_text(text: str, satellite: Satellite) -> Satellite:
    """Return a satellite on the orbit of the one object whose TLE is in a text."""
    library = read_text(text)
    if len(library.by_id) != 1:
        raise InputError(f"Give the TLE of one object. This text has those of {len(library.by_id):,}.")
    return satellite_on(library.elements_at(next(iter(library.by_id)), None), satellite)


def meeting_of(
    library: Library, ids: tuple[str, str], miss_m: tuple[float, float], settings: Settings, tca: datetime | None = None
) -> Scenario:
    """Return the scenario in which two loaded objects, the satellite first, are made to pass at a miss."""
    own, other = (library.with_history(library.elements_at(object_id, tca)) for object_id in ids)
    design, changed = made_to_meet(own, other, miss_m, settings, tca)
    return invented_scenario(design, settings, changed)
