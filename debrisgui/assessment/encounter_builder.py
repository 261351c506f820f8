"""Place a satellite's conjunctions on one numerically propagated orbit.

SGP4 or a CDM defines each close approach, and a numerical orbit drifts from either. So the satellite is anchored at the
first TCA and integrated backward to the start, and each other object is placed so that, in RTN, it passes that orbit
just as its source says.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from debrisgui.assessment.input_checks import CheckedConjunction
from debrisgui.common.errors import OutOfOrbitError
from debrisgui.common.numeric import Array
from debrisgui.common.times import seconds_between
from debrisgui.conjunction.model import DEFAULT_CD_AREA_OVER_MASS_M2_KG, Conjunction, SpaceObject
from debrisgui.domain.attitude import fired
from debrisgui.domain.case import Case
from debrisgui.domain.setting_groups import UncertaintySettings
from debrisgui.domain.settings import Settings
from debrisgui.domain.timing import check_span
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.orbits.dynamics import Dynamics, true_pole, usual_step_s
from debrisgui.orbits.frames import rotate_covariance, rotate_state, rtn_axes, rtn_turn
from debrisgui.orbits.kepler import is_in_orbit
from debrisgui.planning.drag_vehicle import DragVehicle
from debrisgui.planning.threat import Threat
from debrisgui.planning.vehicle import Vehicle
from debrisgui.uncertainty.forecast import Estimate

_ANCHOR_ROUNDS = 4


@dataclass(frozen=True, eq=False)
class AnchoredConjunction:
    """A checked conjunction and its threat, with the map back from the numerical orbit to the source's."""

    checked: CheckedConjunction
    threat: Threat
    included: Burns  # the executed burns that its source is assumed to include

    @property
    def conjunction(self) -> Conjunction:
        """The conjunction as its source gives it."""
        return self.checked.conjunction

    @property
    def turn_to_source(self) -> Array:
        """The rotation from the numerical orbit's axes at TCA to the source's."""
        return rtn_turn(self.threat.satellite.state, self.conjunction.primary.state)

    def to_source(self, state: Array) -> Array:
        """Map a state near the numerical orbit to the same place relative to the source's orbit."""
        return self.conjunction.primary.state + rotate_state(self.turn_to_source, state - self.threat.satellite.state)


def _dynamics(settings: Settings, body: SpaceObject, override_m2_kg: float | None, epoch: datetime) -> Dynamics:
    forces = settings.forces
    choices = (override_m2_kg, body.cd_area_over_mass_m2_kg, DEFAULT_CD_AREA_OVER_MASS_M2_KG)
    cd_area_over_mass = next(value for value in choices if value is not None) if forces.drag else 0.0
    # A step too long for the orbit would make the misses wrong, and with them the verdict.
    step_s = forces.step_s and min(forces.step_s, 2 * usual_step_s(body.state, forces.integrator))
    return Dynamics(forces.j2, cd_area_over_mass, forces.integrator, step_s, true_pole(epoch.date()))


def vehicle_at(settings: Settings, satellite: SpaceObject, epoch: datetime, start_s: float, state: Array) -> Vehicle:
    """Build the satellite with the settings' forces and execution errors, from its state at `start_s`."""
    spacecraft = settings.spacecraft
    dynamics = _dynamics(settings, satellite, settings.forces.satellite_cd_area_over_mass_m2_kg, epoch)
    errors = spacecraft.magnitude_error_percent / 100, math.radians(spacecraft.pointing_error_deg)
    if spacecraft.steers_by_drag:
        known = settings.maneuvers.fixed_burns if isinstance(settings, Case) else settings.maneuver.flown
        fired_s = tuple(burn.duration_s for burn in fired([*known, *settings.maneuver.given]))
        density_error = spacecraft.density_error_percent / 100
        return DragVehicle(dynamics, start_s, state, density_error, epoch=epoch, fired_s=fired_s, fired_errors=errors)
    return Vehicle(dynamics, start_s, state, *errors)


def fix_sigma(uncertainty: UncertaintySettings) -> Array:
    """Return the standard deviations of a simulated fix's six components."""
    return np.repeat([uncertainty.fix_sigma_m, uncertainty.fix_sigma_m_s], 3)


class EncounterBuilder:
    """Turns conjunctions into threats on one satellite's numerical orbit, from `start_s` seconds after `epoch`.

    With the burns `included`, that orbit passes through the satellite's state in `first`.
    """

    def __init__(
        self, settings: Settings, first: Conjunction, epoch: datetime, start_s: float, included: Burns = NO_BURNS
    ) -> None:
        self.settings, self.epoch = settings, epoch
        check_span(settings, -start_s)
        tca_s, source = seconds_between(epoch, first.tca), first.primary.state
        dynamics, coasting = vehicle_at(settings, first.primary, epoch, tca_s, source).dynamics, source
        state = dynamics.state_at(coasting, tca_s, start_s)
        for _ in range(_ANCHOR_ROUNDS if len(included) else 0):
            maneuvered = dynamics.state_at(state, start_s, tca_s, included)
            coasting = source + rotate_state(rtn_turn(maneuvered, source), coasting - maneuvered)
            state = dynamics.state_at(coasting, tca_s, start_s)
        self.vehicle = vehicle_at(settings, first.primary, epoch, start_s, state)

    def anchor(
        self, conjunctions: Sequence[CheckedConjunction], included: Burns = NO_BURNS
    ) -> list[AnchoredConjunction]:
        """Place conjunctions on the orbit, assuming that their sources include the burns `included`."""
        tcas_s = np.array([seconds_between(self.epoch, checked.conjunction.tca) for checked in conjunctions])
        check_span(self.settings, tcas_s.max() - self.vehicle.start_s)
        states = self.vehicle.states(tcas_s, included)
        if not is_in_orbit(states).all():
            label = conjunctions[0].conjunction.primary.label
            raise OutOfOrbitError(f"{label} does not stay in orbit over the run; check its drag.")
        return [
            AnchoredConjunction(checked, self._threat(checked.conjunction, tca_s, state), included)
            for checked, tca_s, state in zip(conjunctions, tcas_s.tolist(), states, strict=True)
        ]

    def _threat(self, conjunction: Conjunction, tca_s: float, satellite: Array) -> Threat:
        assert conjunction.hbr_m is not None
        settings, uncertainty, start_s = self.settings, self.settings.uncertainty, self.vehicle.start_s
        source = conjunction.primary.state
        turn = rtn_turn(source, satellite)
        other = satellite + rotate_state(turn, conjunction.secondary.state - source)

        def covariance(body: SpaceObject) -> Array:
            return rotate_covariance(turn @ rtn_axes(body.state).T, np.array(body.covariance_rtn_m))

        dynamics = _dynamics(
            settings, conjunction.secondary, settings.forces.debris_cd_area_over_mass_m2_kg, self.epoch
        )
        noise = np.repeat([uncertainty.noise_position_m2_s, uncertainty.noise_velocity_m2_s3], 3)
        if uncertainty.covariance == "fix":
            at_start = dynamics.state_at(other, tca_s, start_s)
            known = Estimate(start_s, at_start, np.diag(fix_sigma(uncertainty) ** 2), dynamics, noise, start_s)
        else:
            known = Estimate(tca_s, other, covariance(conjunction.secondary), dynamics, noise, start_s)
        own = Estimate(tca_s, satellite, covariance(conjunction.primary), self.vehicle.dynamics)
        return Threat(tca_s, conjunction.hbr_m, own, known)
