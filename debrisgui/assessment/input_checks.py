"""Fill in a conjunction's radius and covariances, and say what is doubtful about it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from debrisgui.assessment.assumed_covariance import Assumed, AssumedCovariances
from debrisgui.assessment.cdm_checks import orbit_fit_findings, thrust_findings
from debrisgui.assessment.ephemeris_checks import used_finding
from debrisgui.common.record import as_tuples
from debrisgui.conjunction.attachment import is_attached
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.conjunction.search.refinement import CO_ORBITING_M_S
from debrisgui.domain.events import is_placeholder
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.maneuverability import coordination_findings
from debrisgui.domain.object_names import is_called
from debrisgui.domain.radii import radius_of
from debrisgui.domain.setting_groups import UncertaintySettings
from debrisgui.domain.settings import Settings
from debrisgui.orbits.constants import EARTH_RADIUS_M
from debrisgui.uncertainty.covariance import is_semi_definite, repaired
from debrisgui.uncertainty.defaults import with_natural_velocity

_LEAST_SPEED_M_S = 1e-7
_ZERO = as_tuples(np.zeros((6, 6)))


class CheckedConjunction(NamedTuple):
    """A conjunction with the radius and covariances that will be used. A blocker finding prevents planning."""

    conjunction: Conjunction
    findings: tuple[Finding, ...]
    attached: bool
    assessable: bool = True  # whether any figure can be computed for it
    has_placeholder: bool = False  # whether a covariance in use is a placeholder


def check_inputs(conjunction: Conjunction, settings: Settings) -> CheckedConjunction:
    """Apply the settings' radius and covariance settings to one conjunction."""
    return check_rows([conjunction], settings, AssumedCovariances(settings.uncertainty))[0]


def check_rows(
    conjunctions: Sequence[Conjunction], settings: Settings, covariances: AssumedCovariances
) -> list[CheckedConjunction]:
    """Apply `check_inputs` to many conjunctions, computing their assumed covariances together."""
    uncertainty, conjunctions = settings.uncertainty, list(map(_with_ephemeris_covariances, conjunctions))
    lacking = [
        (body, row)
        for row in conjunctions
        for body, instead in zip((row.primary, row.secondary), _exact_sources(uncertainty), strict=True)
        if not instead and _is_assumed(body, uncertainty)
    ]
    assumed = iter(covariances.of_objects(lacking))
    return [_checked(row, settings, assumed) for row in conjunctions]


def _with_ephemeris_covariances(conjunction: Conjunction) -> Conjunction:
    """Give each object from an ephemeris that ephemeris's covariance at TCA, or None if it has none then."""
    for role, body in (("primary", conjunction.primary), ("secondary", conjunction.secondary)):
        if body.ephemeris:
            (covariance,) = body.ephemeris.covariances_rtn_at(conjunction.tca, np.zeros(1))
            given = body.but(
                covariance_rtn_m=as_tuples(covariance) if np.isfinite(covariance).all() else None,
                covariance_is_default=body.ephemeris.covariance_is_assumed,
                covariance_source=body.ephemeris.covariance_source,
            )
            conjunction = conjunction.but(**{role: given})
    return conjunction


def _ephemeris_findings(conjunction: Conjunction) -> Iterator[Finding]:
    for body, other in ((conjunction.primary, conjunction.secondary), (conjunction.secondary, conjunction.primary)):
        if body.ephemeris:
            yield used_finding(body.ephemeris, body.elements is not None)
            if body.covariance_rtn_m is None:
                yield finding("ephemeris_lacks_covariance", body.label)
            is_unconfirmed = not (body.id.isdecimal() or body.ephemeris.claimed.user_id)
            if is_unconfirmed and conjunction.speed_m_s < CO_ORBITING_M_S:
                yield finding("may_be_itself", body.label, other=other.label)


def _exact_sources(uncertainty: UncertaintySettings) -> tuple[str, str]:
    """Name what replaces the primary's and the secondary's covariance at TCA; "" if nothing does."""
    primary = "" if uncertainty.satellite_covariance else "none: it is taken as exact"
    return primary, "a simulated fix" if uncertainty.covariance == "fix" else ""


def _is_assumed(body: SpaceObject, uncertainty: UncertaintySettings) -> bool:
    return body.covariance_rtn_m is None or body.flown_set is not None or uncertainty.covariance == "assumed"


def _checked(conjunction: Conjunction, settings: Settings, assumed: Iterator[Assumed]) -> CheckedConjunction:
    """Check one conjunction. `assumed` yields the covariance of each object that needs one, in turn."""
    subject = conjunction.secondary.label
    findings = [finding("source_note", subject, text=text) for text in conjunction.notes]
    if conjunction.invented:
        findings.append(finding("invented"))
    if conjunction.hypothetical:
        findings.append(finding("what_if", subject, source=conjunction.source))
    said_attached = any(is_called(conjunction.secondary, name) for name in settings.levels.attached_ids)
    if attached := said_attached or is_attached(conjunction):
        findings.append(finding("attached", subject))
    elif not conjunction.is_searched:  # a screening has hundreds of such rows; choosing one makes this a caution
        findings += coordination_findings(conjunction, settings, "note")
    radius = radius_of(conjunction, settings)
    findings += [*radius.findings, *_state_findings(conjunction)]
    if conjunction.primary.ephemeris or conjunction.secondary.ephemeris:
        findings += _ephemeris_findings(conjunction)
    uncertainty = settings.uncertainty
    primary, secondary = _with_covariances(conjunction, uncertainty, assumed, findings)
    has_no_errors = _is_exact(primary) and _is_exact(secondary) and uncertainty.covariance != "fix"
    given = zip((conjunction.primary, conjunction.secondary), _exact_sources(uncertainty), strict=True)
    return CheckedConjunction(
        conjunction.but(
            primary=primary,
            secondary=secondary,
            hbr_m=radius.metres,
            hbr_source=radius.source,
            hbr_kind=radius.kind,
            hbr_doubts=radius.doubts,
        ),
        tuple(findings),
        attached,
        assessable=not (has_no_errors or _has_filler_states(conjunction)),
        has_placeholder=uncertainty.covariance != "assumed"
        and any(is_placeholder(body) and not instead for body, instead in given),
    )


def _is_exact(body: SpaceObject) -> bool:
    return not any(any(row[:3]) for row in (body.covariance_rtn_m or _ZERO)[:3])


def _has_filler_states(conjunction: Conjunction) -> bool:
    """Whether the states are placeholders: equal velocities, or equal positions despite a stated miss."""
    is_filler = conjunction.miss_m < 1e-3 and (conjunction.stated_miss_m or 0) > 1
    return is_filler or conjunction.speed_m_s < _LEAST_SPEED_M_S


def _state_findings(conjunction: Conjunction) -> list[Finding]:
    findings, subject = [], conjunction.secondary.label
    miss_m, stated_m = conjunction.miss_m, conjunction.stated_miss_m
    if _has_filler_states(conjunction):
        findings.append(finding("states_coincide" if miss_m < 1e-3 else "same_velocity", subject))
    # The margin allows for states and a TCA that were rounded when the CDM was written.
    if stated_m is not None and abs(miss_m - stated_m) > 10 + 0.01 * stated_m:
        gross = abs(miss_m - stated_m) > 100 + 0.5 * stated_m
        findings.append(
            finding(
                "contradicted_miss",
                subject,
                severity="blocker" if gross else "caution",
                miss_m=miss_m,
                stated_m=stated_m,
            )
        )
    return findings


def _with_covariances(
    conjunction: Conjunction, uncertainty: UncertaintySettings, assumed: Iterator[Assumed], findings: list[Finding]
) -> tuple[SpaceObject, SpaceObject]:
    def filled(body: SpaceObject, instead: str) -> SpaceObject:
        findings.extend(thrust_findings(body))
        if instead:
            exact = {"covariance_rtn_m": _ZERO, "covariance_is_default": True, "density_error": None}
            return body.but(covariance_source=instead, **exact)
        if _is_assumed(body, uncertainty):
            return _with_assumed_covariance(body, next(assumed), findings)
        findings.extend(orbit_fit_findings(body, conjunction))
        return _with_given_covariance(body, findings)

    from_fix = uncertainty.covariance == "fix"
    primary, secondary = map(filled, (conjunction.primary, conjunction.secondary), _exact_sources(uncertainty))
    satellite_exact, other_exact = _is_exact(primary), _is_exact(secondary)
    if other_exact and not from_fix:
        findings.append(finding("zero_covariance" if satellite_exact else "zero_debris_covariance", secondary.label))
    elif satellite_exact and uncertainty.satellite_covariance and not conjunction.invented:
        findings.append(finding("zero_satellite_covariance", primary.label))
    return primary, secondary


def _with_given_covariance(body: SpaceObject, findings: list[Finding]) -> SpaceObject:
    given = covariance = np.array(body.covariance_rtn_m)
    if (sigma_m := float(np.abs(given.diagonal()[:3]).max()) ** 0.5) >= EARTH_RADIUS_M:
        findings.append(finding("huge_covariance", body.label, sigma_m=sigma_m))
    elif body.covariance_is_default and not body.ephemeris:
        findings.append(finding("default_covariance", body.label))
    if not is_semi_definite(given):
        findings.append(
            finding("repaired_velocity" if is_semi_definite(given[:3, :3]) else "repaired_covariance", body.label)
        )
        covariance = repaired(given)
    if not covariance[3:].any() and covariance.any():
        findings.append(finding("no_velocity_terms", body.label))
        covariance = with_natural_velocity(body.state, covariance)
    source = "the message, which marks it as a default" if body.covariance_is_default else "the message"
    body = body.but(covariance_source=body.covariance_source or source)
    return body if covariance is given else body.but(covariance_rtn_m=as_tuples(covariance))


def _with_assumed_covariance(body: SpaceObject, assumed: Assumed, findings: list[Finding]) -> SpaceObject:
    findings += assumed.findings
    return body.but(
        covariance_rtn_m=as_tuples(assumed.covariance_rtn),
        covariance_is_default=True,
        covariance_source=assumed.source,
        density_error=None,
    )
