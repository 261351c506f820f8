"""Fill in a conjunction's radius and covariances, and say what is doubtful about it."""

from dataclasses import dataclass, field

import numpy as np

from debrisgui.analysis import units
from debrisgui.analysis.scenario import Scenario
from debrisgui.analysis.settings import DEFAULT_HBR_M, UncertaintySettings
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.numeric import Array
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.times import format_utc, seconds_between
from debrisgui.record import as_tuples
from debrisgui.uncertainty.defaults import SIGMA_RTN_M, assumed_covariance_rtn, orbit_class

STALE_DAYS = 10.0
_LEAST_SPEED_M_S = 1e-7


@dataclass
class Findings:
    """A blocker is a caution so grave that no plan is made."""

    blockers: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    assessable: bool = True


def vet(conjunction: Conjunction, scenario: Scenario) -> tuple[Conjunction, Findings]:
    findings = Findings(warnings=list(conjunction.notes))
    if scenario.risk.hbr_m is not None:
        conjunction = conjunction.but(hbr_m=scenario.risk.hbr_m, hbr_source="set by you")
    elif conjunction.hbr_m is None:
        conjunction = conjunction.but(hbr_m=DEFAULT_HBR_M, hbr_source="default")
        findings.warnings.append(f"No hard-body radius is given, so the default of {DEFAULT_HBR_M:g} m is used.")
    if conjunction.speed_m_s < _LEAST_SPEED_M_S:
        findings.assessable = False
        cause = "states coincide" if conjunction.miss_m < 1e-3 else "velocities are the same"
        findings.blockers.append(f"The assessment can't be made: the two objects' {cause}.")

    settings = scenario.uncertainty
    objects = {}
    for role, space_object in (("primary", conjunction.primary), ("secondary", conjunction.secondary)):
        covariance: Array = np.zeros((6, 6))
        if (role == "primary" and settings.satellite_covariance) or (
            role == "secondary" and settings.covariance != "fix"
        ):
            covariance = _covariance_rtn(space_object, conjunction, settings, findings)
        objects[role] = space_object.but(covariance_rtn_m=as_tuples(covariance))
    return conjunction.but(**objects), findings


def _covariance_rtn(
    space_object: SpaceObject, conjunction: Conjunction, settings: UncertaintySettings, findings: Findings
) -> Array:
    if space_object.covariance_rtn_m is not None and settings.covariance != "assumed":
        return np.array(space_object.covariance_rtn_m)
    epoch = space_object.elements.epoch if space_object.elements else conjunction.created or conjunction.tca
    age_s = seconds_between(epoch, conjunction.tca)
    sigma_m = settings.assumed_sigma_rtn_m or SIGMA_RTN_M[orbit_class(space_object.state)]
    findings.warnings.append(
        f"{space_object.label} has an assumed covariance: 1σ of {' / '.join(f'{value:g}' for value in sigma_m)} m "
        f"(R / T / N) at {format_utc(epoch, 0)}, growing {units.length(settings.assumed_growth_m_per_day, 2)} "
        "a day along-track."
    )
    if abs(age_s) > STALE_DAYS * DAY_S:
        findings.cautions.append(
            f"The elements of {space_object.label} are stale: their epoch is {units.span(abs(age_s))} from TCA."
        )
    return assumed_covariance_rtn(space_object.state, age_s, sigma_m, settings.assumed_growth_m_per_day)
