"""Turn a threat's gates into the figures that people read."""

import numpy as np

from debrisgui.analysis.result import Assessment, Geometry, Risks
from debrisgui.analysis.world import Placed, World
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.numeric import Array
from debrisgui.orbits.burns import Burns
from debrisgui.orbits.frames import rotate_covariance, rtn_axes
from debrisgui.orbits.times import after
from debrisgui.planning.gates import Gates
from debrisgui.planning.threat import Threat
from debrisgui.record import Vector3, as_tuples
from debrisgui.risk import RISK_MODELS
from debrisgui.risk.clearance import clearance

SLOW_WARNING = (
    "This is a slow encounter with no encounter plane, so the 2D assumptions fail. The three-dimensional "
    "constraint is applied for half an orbit either side of TCA, and its bound holds for each instant, not "
    "for the pass as a whole."
)


def miss_rtn_m(conjunction: Conjunction) -> Vector3:
    """The secondary from the primary, as a CDM gives it."""
    primary = conjunction.primary.state
    miss: Vector3 = as_tuples(rtn_axes(primary) @ (conjunction.secondary.state - primary)[:3])
    return miss


def geometry_of(threat: Threat, gates: Gates) -> Geometry:
    gate = gates.tightest()
    axes = rtn_axes(threat.satellite.states(gate.times_s)[0] if threat.slow else threat.satellite.state)
    relative = (gate.satellite - gate.debris)[0]
    return Geometry(
        time_s=gate.times_s[0],
        miss_rtn_m=as_tuples(axes @ relative[:3]),
        velocity_rtn_m_s=as_tuples(axes @ relative[3:]),
        covariance_rtn_m2=as_tuples(axes @ gate.covariance_m2[0] @ axes.T),
        radius_m=gate.radius_m,
        planar=gate.planar,
    )


def _risks(threat: Threat, gates: Gates) -> Risks:
    return Risks(
        geometry=geometry_of(threat, gates),
        clearance=float(clearance(gates.form).min()),
        by_model={name: gates.risk(model) for name, model in RISK_MODELS.items()},
    )


def _as_flown(world: World, placed: Placed, threat: Threat, plane: Gates, burns: Burns) -> Conjunction:
    """The conjunction that the burns and the latest estimate give, in the source's frame."""
    tca = after(world.epoch, plane.times_s[0])
    times_s = np.array([world.seconds(tca)])
    vehicle = world.lookout.vehicle
    # A fast pass keeps the covariances of the original TCA, fixed in inertial axes.
    spreads = [
        forecast.linearised()[1][0] for forecast in (threat.forecasts(times_s) if threat.slow else threat.at_tca)
    ]

    def moved(space_object: SpaceObject, state: Array, covariance: Array) -> SpaceObject:
        state = placed.to_source(state)
        covariance_rtn = rotate_covariance(rtn_axes(state) @ placed.turn_to_source, covariance)
        return space_object.but(state_eme2000_m=as_tuples(state), covariance_rtn_m=as_tuples(covariance_rtn))

    own = spreads[0] @ spreads[0].T + vehicle.execution_covariance(times_s, burns)[0]
    return placed.conjunction.but(
        tca=tca,
        primary=moved(placed.conjunction.primary, vehicle.states(times_s, burns)[0], own),
        secondary=moved(placed.conjunction.secondary, threat.debris.states(times_s)[0], spreads[1] @ spreads[1].T),
    )


def appraise(world: World, placed: Placed, threat: Threat, gates: Gates, burns: Burns) -> Assessment:
    plane = world.lookout.closest(threat, gates, burns) if threat.slow else gates
    conjunction = placed.conjunction
    if len(burns) or threat is not placed.threat:
        conjunction = _as_flown(world, placed, threat, plane, burns).but(stated_miss_m=None, stated_pc=None)
    elif threat.debris.time_s != threat.tca_s or threat.debris.noise_density.any():
        conjunction = _as_flown(world, placed, threat, plane, burns)
    findings = placed.findings
    return Assessment(
        conjunction=conjunction,
        miss_rtn_m=miss_rtn_m(conjunction),
        plane=_risks(threat, plane),
        along_pass=_risks(threat, gates) if threat.slow else None,
        cautions=(*findings.blockers, *findings.cautions),
        warnings=(*findings.warnings, *[SLOW_WARNING] * threat.slow),
    )
