"""Turn a threat's gates into the figures that people read."""

import numpy as np

from debrisgui.analysis.assess.encounter_builder import AnchoredConjunction, EncounterBuilder
from debrisgui.analysis.assess.probability import curvature_warning, stated_pc_warnings
from debrisgui.analysis.result import Assessment, Geometry, Risks
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.numeric import Array
from debrisgui.orbits.burns import Burns
from debrisgui.orbits.frames import rotate_covariance, rtn_axes, rtn_turn
from debrisgui.orbits.times import after
from debrisgui.planning.constraint_points import ConstraintPoints
from debrisgui.planning.threat import Threat
from debrisgui.record import Vector3, as_tuples
from debrisgui.risk import RISK_MODELS
from debrisgui.risk.clearance import clearance

SLOW_WARNING = (
    "This is a slow encounter with no encounter plane, so the 2D assumptions fail. The three-dimensional "
    "constraint is applied for at least half an orbit either side of TCA, and its bound holds for each instant, not "
    "for the pass as a whole."
)


def miss_rtn_m(conjunction: Conjunction) -> Vector3:
    """The secondary from the primary, as a CDM gives it."""
    primary = conjunction.primary.state
    miss: Vector3 = as_tuples(rtn_axes(primary) @ (conjunction.secondary.state - primary)[:3])
    return miss


def geometry_of(threat: Threat, points: ConstraintPoints) -> Geometry:
    point = points.tightest()
    axes = rtn_axes(threat.satellite.at(point.times_s)[0] if threat.slow else threat.satellite.state)
    relative = (point.satellite - point.debris)[0]
    return Geometry(
        time_s=point.times_s[0],
        miss_rtn_m=as_tuples(axes @ relative[:3]),
        velocity_rtn_m_s=as_tuples(axes @ relative[3:]),
        covariance_rtn_m2=as_tuples(axes @ point.covariance_m2[0] @ axes.T),
        radius_m=point.radius_m,
        planar=point.planar,
    )


def _risks(threat: Threat, points: ConstraintPoints) -> Risks:
    return Risks(
        geometry=geometry_of(threat, points),
        clearance=float(clearance(points.form).min()),
        by_model={name: points.risk(model) for name, model in RISK_MODELS.items()},
    )


def _as_flown(
    builder: EncounterBuilder, anchored: AnchoredConjunction, threat: Threat, time_s: float, burns: Burns, turned: bool
) -> Conjunction:
    """The conjunction that the burns and the latest estimate give at a time, in the source's frame.

    A fast pass keeps the covariances of the original TCA, fixed in inertial axes unless `turned`.
    """
    moment = after(builder.epoch, time_s)
    times_s, vehicle = np.array([builder.seconds(moment)]), builder.evaluator.vehicle
    (coasting, own), (_, other) = (
        each.linearised() for each in (threat.forecasts(times_s) if threat.slow else threat.at_tca)
    )
    flown = vehicle.states(times_s, burns)[0]
    own_covariance = rotate_covariance(rtn_turn(coasting[0], flown) if turned else np.eye(3), own[0] @ own[0].T)

    def moved(space_object: SpaceObject, state: Array, covariance: Array) -> SpaceObject:
        state = anchored.to_source(state)
        covariance_rtn = rotate_covariance(rtn_axes(state) @ anchored.turn_to_source, covariance)
        return space_object.but(state_eme2000_m=as_tuples(state), covariance_rtn_m=as_tuples(covariance_rtn))

    return anchored.conjunction.but(
        tca=moment,
        primary=moved(
            anchored.conjunction.primary, flown, own_covariance + vehicle.execution_covariance(times_s, burns)[0]
        ),
        secondary=moved(anchored.conjunction.secondary, threat.debris.at(times_s)[0], other[0] @ other[0].T),
        stated_miss_m=None,
        stated_pc=None,
    )


def assess_points(
    builder: EncounterBuilder, anchored: AnchoredConjunction, threat: Threat, points: ConstraintPoints, burns: Burns
) -> Assessment:
    plane = builder.evaluator.closest(threat, points, burns) if threat.slow else points
    conjunction, along_orbits, findings = anchored.conjunction, None, anchored.findings
    if (
        len(burns)
        or threat is not anchored.threat
        or threat.debris.time_s != threat.tca_s
        or threat.debris.noise_density.any()
    ):
        conjunction = _as_flown(builder, anchored, threat, float(plane.times_s[0]), burns, turned=False)
        along_orbits = _as_flown(builder, anchored, threat, threat.tca_s, burns, turned=True)
    risks = _risks(threat, plane)
    pc_2d = risks.by_model["gaussian"]
    # Noise and fixes are Gaussian in Cartesian terms, so a check made in orbital elements does not apply.
    in_elements = not threat.debris.noise_density.any() and threat.debris.time_s == threat.tca_s
    doubt = (
        SLOW_WARNING if threat.slow else curvature_warning(along_orbits or conjunction, pc_2d) if in_elements else ""
    )
    return Assessment(
        conjunction=conjunction,
        miss_rtn_m=miss_rtn_m(conjunction),
        plane=risks,
        along_pass=_risks(threat, points) if threat.slow else None,
        along_orbits=along_orbits,
        pc_2d_valid=not doubt,
        cautions=(*findings.blockers, *findings.cautions),
        warnings=(
            *filter(None, [doubt]),
            *findings.warnings,
            *stated_pc_warnings(conjunction.stated_pc, pc_2d, plane.form),
        ),
    )
