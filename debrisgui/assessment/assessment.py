"""Build an `Assessment` from a conjunction's source data, or from a threat after some burns."""

from collections.abc import Sequence

import numpy as np

from debrisgui.assessment.encounter_builder import AnchoredConjunction
from debrisgui.assessment.input_checks import CheckedConjunction
from debrisgui.assessment.passes import LinearPasses, Planes, linear_passes
from debrisgui.assessment.probability import GaussianFigures, fast_figures, slow_figures, stated_pc_findings
from debrisgui.assessment.shared_density import correlated_risks
from debrisgui.common.errors import InputError, OutOfOrbitError
from debrisgui.common.numeric import Array, apply
from debrisgui.common.record import as_tuples
from debrisgui.common.times import after, format_utc, seconds_between
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.domain.data_quality import dilution_findings
from debrisgui.domain.figures import Assessment, Geometry, Level, Risks
from debrisgui.domain.findings import at_level, finding
from debrisgui.domain.levels import level_of
from debrisgui.domain.settings import Settings
from debrisgui.orbits.burns import Burns
from debrisgui.orbits.frames import rotate_covariance, rtn_axes, rtn_turn
from debrisgui.orbits.kepler import is_in_orbit
from debrisgui.planning.constraint_points import ConstraintPoints
from debrisgui.planning.evaluator import EncounterEvaluator
from debrisgui.planning.threat import Threat
from debrisgui.planning.vehicle import Vehicle
from debrisgui.risk import RISK_MODELS
from debrisgui.risk.best_pc import NEGLIGIBLE_PC
from debrisgui.risk.clearance import clearance

# On NASA CARA's published CDMs, CARA's radius is up to this many times the sum of the exclusion radii.
_MOST_RADIUS_SHORTFALL = 3.3
_NOTABLE_RATIO = 1.1
_FAST_M_S = 1000.0


def _miss_rtn_m(conjunction: Conjunction) -> Array:
    primary = conjunction.primary.state
    return np.asarray(rtn_axes(primary) @ (conjunction.secondary.state - primary)[:3])


def _tightest_plane(threat: Threat, points: ConstraintPoints) -> Planes:
    point = points.tightest()
    rtn = rtn_axes(threat.satellite.at(point.times_s) if threat.slow else threat.satellite.state[None])
    return Planes(point.times_s, point.satellite - point.debris, point.covariance_m2, np.array([point.radius_m]), rtn)


def geometry_of(threat: Threat, points: ConstraintPoints) -> Geometry:
    """Return a threat's tightest constraint point, in the RTN axes of the satellite with no new burns."""
    return _tightest_plane(threat, points).geometries(points.planar)[0]


def _with_level(assessment: Assessment, checked: CheckedConjunction, settings: Settings) -> Assessment:
    """Set the assessment's level, and adjust its findings to that level."""
    pc = checked.conjunction.stated_pc if assessment.pc is None else assessment.level_pc
    level: Level = "attached"
    if not checked.attached:
        is_trusted = assessment.is_usable and not checked.has_placeholder
        level = level_of(pc, assessment.risk("moment"), is_trusted, settings.levels)
    findings, stated_pc, act_pc = assessment.findings, checked.conjunction.stated_pc, settings.levels.act_pc
    if level != "act" and stated_pc and stated_pc >= act_pc:
        findings += (finding("provider_pc_at_act", checked.conjunction.secondary.label, stated=stated_pc, pc=pc),)
    if level == "watch":
        findings += tuple(dilution_findings(assessment.but(level=level), settings.levels))
    could_be_act = level != "act" and (pc or 0.0) * _MOST_RADIUS_SHORTFALL**2 >= act_pc
    return assessment.but(level=level, findings=tuple(at_level(found, level, could_be_act) for found in findings))


def unassessed(checked: CheckedConjunction, settings: Settings) -> Assessment:
    """Return an assessment without figures, for a conjunction that allows none."""
    miss_rtn_m = as_tuples(_miss_rtn_m(checked.conjunction))
    bare = Assessment(conjunction=checked.conjunction, miss_rtn_m=miss_rtn_m, findings=checked.findings)
    return _with_level(bare, checked, settings)


def failed(checked: CheckedConjunction, error: InputError, settings: Settings) -> Assessment:
    """Return an assessment without figures, with the error as a finding."""
    cause = finding("cannot_assess", checked.conjunction.secondary.label, cause=str(error))
    return unassessed(checked._replace(findings=(*checked.findings, cause), assessable=False), settings)


def _assessment(
    checked: CheckedConjunction,
    settings: Settings,
    propagator: str,
    miss_rtn_m: Array,
    plane: Risks,
    figures: GaussianFigures,
    correlated: Risks | None,
    along_pass: Risks | None = None,
) -> Assessment:
    conjunction = checked.conjunction
    findings = [*checked.findings, *stated_pc_findings(conjunction, figures)]
    if along_pass:
        findings.append(
            finding("slow_pass" if conjunction.speed_m_s < _FAST_M_S else "long_pass", conjunction.secondary.label)
        )
    elif not figures.valid:
        findings.append(finding("invalid_2d", conjunction.secondary.label, pc_2d=figures.pc_2d, pc=figures.pc))
    if correlated and (pc := correlated.by_model["gaussian"]) > max(_NOTABLE_RATIO * figures.pc_2d, NEGLIGIBLE_PC):
        use = "The level and any plan answer for both."
        if figures.pc < figures.pc_2d:
            use = "The orbits' curve makes both too high, so the level lowers it as it does the other."
        findings.append(
            finding("shared_density", conjunction.secondary.label, correlated=pc, pc_2d=figures.pc_2d, use=use)
        )
    elif conjunction.shares_density and not correlated:
        findings.append(finding("unsound_density", conjunction.secondary.label))
    assessment = Assessment(
        conjunction=conjunction,
        miss_rtn_m=as_tuples(miss_rtn_m),
        pc=figures.pc,
        pair_pc=figures.pc,
        pc_method="2d" if figures.valid else "nonlinear",
        pc_geometry=figures.geometry,
        propagator=propagator,
        plane=plane,
        along_pass=along_pass,
        correlated=correlated,
        pc_2d_valid=figures.valid,
        findings=tuple(findings),
    )
    return _with_level(assessment, checked, settings)


def assess_fast(rows: Sequence[CheckedConjunction], passes: LinearPasses, settings: Settings) -> list[Assessment]:
    """Assess a batch of fast encounters as their sources give them."""
    propagator, figures = settings.propagator, fast_figures(passes.planes, passes.pairs)
    propagated = passes.propagated(propagator)
    planes = propagated.risks(np.array([figure.pc_2d for figure in figures]))
    correlated = correlated_risks([row.conjunction for row in rows], passes.planes, propagated)
    misses_rtn_m = apply(passes.planes.rtn, passes.apart_m)
    return [
        _assessment(checked, settings, propagator.name, miss_rtn_m, plane, own, shared)
        for checked, miss_rtn_m, plane, own, shared in zip(rows, misses_rtn_m, planes, figures, correlated, strict=True)
    ]


def conjunction_with_burns(
    vehicle: Vehicle, anchored: AnchoredConjunction, threat: Threat, time_s: float, burns: Burns, carried: bool
) -> Conjunction:
    """Return the conjunction at a time, given the burns and the latest estimate, in the source's frame.

    If `carried`, each covariance is propagated along its own orbit to that time. Otherwise it stays as it was at the
    original TCA, fixed in inertial axes, which is the linear model of a fast encounter.
    """
    source = anchored.conjunction
    moment = after(source.tca, time_s - anchored.threat.tca_s)
    times_s = np.array([anchored.threat.tca_s + seconds_between(source.tca, moment)])
    satellite, secondary = vehicle.states(times_s, burns)[0], threat.debris.at(times_s)[0]
    for body, state in ((source.primary, satellite), (source.secondary, secondary)):
        if not is_in_orbit(state):
            raise OutOfOrbitError(
                f"{body.label} does not stay in orbit until {format_utc(moment, 0)}; check its drag, and any burns."
            )
    forecasts = threat.forecasts(times_s) if carried else threat.at_tca
    (coasting, own), (_, other) = (forecast.linearised() for forecast in forecasts)
    own_covariance = rotate_covariance(rtn_turn(coasting[0], satellite) if carried else np.eye(3), own[0] @ own[0].T)

    def moved(body: SpaceObject, state: Array, covariance: Array) -> SpaceObject:
        state = anchored.to_source(state)
        covariance_rtn = rotate_covariance(rtn_axes(state) @ anchored.turn_to_source, covariance)
        density = body.density_error if threat.is_at_source else None
        if density and not carried:
            turned_m = rtn_axes(state) @ rtn_axes(body.state).T @ density.sensitivity_rtn_m
            density = density.but(sensitivity_rtn_m=as_tuples(turned_m))
        return body.but(
            state_eme2000_m=as_tuples(state), covariance_rtn_m=as_tuples(covariance_rtn), density_error=density
        )

    return source.but(
        tca=moment,
        primary=moved(source.primary, satellite, own_covariance + vehicle.execution_covariance(times_s, burns)[0]),
        secondary=moved(source.secondary, secondary, other[0] @ other[0].T),
        stated_miss_m=None,
        stated_pc=None,
    )


def assess_threat(
    settings: Settings,
    evaluator: EncounterEvaluator,
    anchored: AnchoredConjunction,
    threat: Threat,
    burns: Burns,
    points: ConstraintPoints | None = None,
) -> Assessment:
    """Assess a conjunction after the burns, on the estimate `threat`. Pass the evaluator's `points` if known."""
    by_moments = EncounterEvaluator(evaluator.vehicle, evaluator.propagator)
    if points is None or (evaluator.for_pc and not threat.slow):
        (points,) = by_moments.constraint_points([threat], burns)
    plane = by_moments.closest(threat, points, burns) if threat.slow else points

    conjunction, along_orbits = anchored.conjunction, None
    if len(burns) or threat.debris is not anchored.threat.debris or not threat.is_at_source:
        carried = threat.slow or evaluator.plane_propagator.follows_orbit
        conjunction = conjunction_with_burns(
            evaluator.vehicle, anchored, threat, float(plane.times_s[0]), burns, carried
        )
        along_orbits = conjunction_with_burns(evaluator.vehicle, anchored, threat, threat.tca_s, burns, carried=True)

    linear = linear_passes([conjunction]).planes._replace(
        times_s=plane.times_s, rtn=rtn_axes(anchored.conjunction.primary.state)[None]
    )
    along_pass = None
    if threat.slow:
        figures = slow_figures(linear, along_orbits or conjunction)
        along_pass = Risks(
            geometry=geometry_of(threat, points),
            clearance=float(clearance(points.form).min()),
            by_model={name: points.risk(model) for name, model in RISK_MODELS.items()},
        )
    else:
        pairs = None if threat.has_noise else linear_passes([along_orbits or conjunction]).pairs
        (figures,) = fast_figures(linear, pairs)
    propagated = _tightest_plane(threat, plane)
    (risks,) = propagated.risks(np.array([figures.pc_2d]))
    (correlated,) = correlated_risks([conjunction], linear, propagated)
    checked, name = anchored.checked._replace(conjunction=conjunction), evaluator.propagator.name
    assessment = _assessment(checked, settings, name, _miss_rtn_m(conjunction), risks, figures, correlated, along_pass)
    return assessment.but(along_orbits=along_orbits)
