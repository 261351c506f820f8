"""Fill in a conjunction's radius and covariances, and say what is doubtful about it."""

from dataclasses import dataclass, field

import numpy as np

from debrisgui.analysis import units
from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.analysis.inputs.settings import UncertaintySettings
from debrisgui.conjunction.model import DEFAULT_HBR_M, Conjunction, SpaceObject
from debrisgui.numeric import Array
from debrisgui.orbits.constants import DAY_S, EARTH_RADIUS_M
from debrisgui.orbits.elements import STALE_DAYS
from debrisgui.orbits.times import format_utc, seconds_between
from debrisgui.record import as_tuples
from debrisgui.uncertainty.covariance import is_semi_definite, repaired
from debrisgui.uncertainty.defaults import SIGMA_RTN_M, assumed_covariance_rtn, orbit_class, with_natural_velocity

_LEAST_SPEED_M_S = 1e-7
_USE_ASSUMED = "To use an assumed one, set uncertainty.covariance to assumed."


@dataclass
class Findings:
    """A blocker is a caution so grave that no plan is made."""

    blockers: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    assessable: bool = True


def check_inputs(conjunction: Conjunction, scenario: Scenario) -> tuple[Conjunction, Findings]:
    findings = Findings(warnings=list(conjunction.notes))
    if scenario.risk.hbr_m is not None:
        conjunction = conjunction.but(hbr_m=scenario.risk.hbr_m, hbr_source="set by you")
    elif conjunction.hbr_m is None:
        conjunction = conjunction.but(hbr_m=DEFAULT_HBR_M, hbr_source="default")
        findings.warnings.append(f"No hard-body radius is given, so the default of {DEFAULT_HBR_M:g} m is used.")
    # Equal positions are a direct hit only if the file says so; otherwise they are filler.
    if conjunction.speed_m_s < _LEAST_SPEED_M_S or (conjunction.miss_m < 1e-3 and (conjunction.stated_miss_m or 0) > 1):
        findings.assessable = False
        cause = "states coincide" if conjunction.miss_m < 1e-3 else "velocities are the same"
        findings.blockers.append(f"The assessment can't be made: the two objects' {cause}.")

    _check_stated_miss(conjunction, findings)

    settings = scenario.uncertainty
    objects = {}
    for role, space_object in (("primary", conjunction.primary), ("secondary", conjunction.secondary)):
        covariance: Array = np.zeros((6, 6))
        if (role == "primary" and settings.satellite_covariance) or (
            role == "secondary" and settings.covariance != "fix"
        ):
            covariance = _covariance_rtn(space_object, conjunction, settings, findings)
        objects[role] = space_object.but(covariance_rtn_m=as_tuples(covariance))
    if settings.covariance != "fix" and not any(np.any(each.covariance_rtn_m) for each in objects.values()):
        findings.assessable = False
        findings.blockers.append(f"The assessment can't be made: the covariance is zero, a placeholder. {_USE_ASSUMED}")
    elif not np.any(objects["secondary"].covariance_rtn_m) and settings.covariance != "fix":
        findings.cautions.append(
            f"The covariance of {conjunction.secondary.label} is zero, a placeholder. {_USE_ASSUMED}"
        )
    elif not np.any(objects["primary"].covariance_rtn_m) and settings.satellite_covariance:
        findings.warnings.append(
            f"The covariance of {conjunction.primary.label} is zero, a placeholder: it is taken as exact."
        )
    return conjunction.but(**objects), findings


def _check_stated_miss(conjunction: Conjunction, findings: Findings) -> None:
    """The margin allows for states and a TCA that were rounded when the message was written."""
    stated_m = conjunction.stated_miss_m
    if stated_m is None or abs(conjunction.miss_m - stated_m) <= 10 + 0.01 * stated_m:
        return
    text = (
        f"The states contradict MISS_DISTANCE: they are {units.length(conjunction.miss_m)} apart, but the file "
        f"says {units.length(stated_m)}. One of the two is wrong, so these figures cannot be trusted."
    )
    (findings.blockers if abs(conjunction.miss_m - stated_m) > 100 + 0.5 * stated_m else findings.cautions).append(text)


def _given_covariance(space_object: SpaceObject, findings: Findings) -> Array:
    covariance, whose = np.array(space_object.covariance_rtn_m), f"The covariance of {space_object.label}"
    if (sigma_m := float(np.sqrt(np.abs(np.diag(covariance)[:3]).max()))) >= EARTH_RADIUS_M:
        findings.blockers.append(
            f"{whose} is a placeholder, with a deviation of {units.length(sigma_m)}. {_USE_ASSUMED}"
        )
    elif space_object.covariance_is_default:
        findings.cautions.append(f"{whose} is a placeholder: the file marks it as a default, not a calculated one.")
    if not is_semi_definite(covariance[:3, :3]):
        findings.cautions.append(f"{whose} is not positive semi-definite, and was repaired.")
    elif not is_semi_definite(covariance):
        findings.warnings.append(f"{whose} was repaired in its velocity terms, which were not positive semi-definite.")
    covariance = repaired(covariance)
    if covariance.any() and not covariance[3:].any():
        findings.warnings.append(f"{whose} has no velocity terms; those that orbital motion implies are used.")
        return with_natural_velocity(space_object.state, covariance)
    return covariance


def _covariance_rtn(
    space_object: SpaceObject, conjunction: Conjunction, settings: UncertaintySettings, findings: Findings
) -> Array:
    if space_object.covariance_rtn_m is not None and not space_object.elements and settings.covariance != "assumed":
        return _given_covariance(space_object, findings)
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
