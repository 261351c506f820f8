"""Place a scenario's conjunctions on one numerically flown orbit.

SGP4 or a CDM defines each pass, and a numerical orbit drifts from either. So the satellite is anchored at
the first TCA and integrated backward to the start, and each piece of debris is placed so that, in RTN, it
passes that orbit just as its source says.
"""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from debrisgui.analysis.inputs.input_checks import Findings
from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.analysis.result import burn_arrays
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.errors import InputError
from debrisgui.numeric import Array
from debrisgui.orbits.burns import NO_BURNS
from debrisgui.orbits.constants import DAY_S, EARTH_RADIUS_M
from debrisgui.orbits.dynamics import Dynamics, usual_step_s
from debrisgui.orbits.frames import rotate_covariance, rotate_state, rtn_axes, rtn_turn
from debrisgui.orbits.kepler import period_s
from debrisgui.orbits.times import duration_s, seconds_between
from debrisgui.planning.constraint_points import EncounterEvaluator
from debrisgui.planning.threat import Threat
from debrisgui.planning.vehicle import Vehicle
from debrisgui.uncertainty import PROPAGATORS
from debrisgui.uncertainty.forecast import Estimate

DEFAULT_CD_AREA_OVER_MASS_M2_KG = 0.01
_DEFAULT_LEAD_S = 6 * 3600.0
_DEFAULT_LEAD_ORBITS = 1.5
LONGEST_RUN_S = 30 * DAY_S
_MOST_INTEGRATOR_STEPS = 2e6


@dataclass(frozen=True, eq=False)
class AnchoredConjunction:
    """A vetted conjunction and its threat, with the map back from the numerical orbit to the source's."""

    conjunction: Conjunction
    findings: Findings
    threat: Threat

    def to_source(self, state: Array) -> Array:
        source, numerical = self.conjunction.primary.state, self.threat.satellite.state
        return source + rotate_state(rtn_turn(numerical, source), state - numerical)

    @property
    def turn_to_source(self) -> Array:
        return rtn_turn(self.threat.satellite.state, self.conjunction.primary.state)


class EncounterBuilder:
    """Times are seconds from `epoch`, the first TCA cut to a whole millisecond."""

    def __init__(self, scenario: Scenario, anchor: Conjunction, start_s: float | None = None) -> None:
        self.scenario = scenario
        self.epoch = anchor.tca.replace(microsecond=anchor.tca.microsecond // 1000 * 1000)
        self.first_tca_s = self.seconds(anchor.tca)
        self.period_s = period_s(anchor.primary.state)
        maneuver, spacecraft, uncertainty = scenario.maneuver, scenario.spacecraft, scenario.uncertainty
        self.flown = burn_arrays(() if maneuver.flown_in_source else maneuver.flown, self.epoch) + NO_BURNS
        self.given = burn_arrays(maneuver.given, self.epoch) + NO_BURNS
        self.start_s = (
            float((self.flown + self.given).start_s.min(initial=self.earliest_burn_s())) if start_s is None else start_s
        )
        self.check_span(-self.start_s)
        dynamics = self._dynamics(anchor.primary, scenario.forces.satellite_cd_area_over_mass_m2_kg)
        state = dynamics.state_at(anchor.primary.state, self.first_tca_s, self.start_s)
        vehicle = Vehicle(
            dynamics,
            self.start_s,
            state,
            spacecraft.magnitude_error_percent / 100,
            math.radians(spacecraft.pointing_error_deg),
        )
        self.evaluator = EncounterEvaluator(
            vehicle, PROPAGATORS[uncertainty.propagator](uncertainty.samples, scenario.controller.seed)
        )

    def seconds(self, moment: datetime) -> float:
        return seconds_between(self.epoch, moment)

    def duration_s(self, text: str) -> float:
        return duration_s(text, self.period_s)

    def check_span(self, span_s: float) -> None:
        step_s = self.scenario.forces.step_s
        if not span_s <= LONGEST_RUN_S:
            raise InputError(f"The run would last more than {LONGEST_RUN_S / DAY_S:g} days, which is the most.")
        if step_s and span_s / step_s > _MOST_INTEGRATOR_STEPS:
            raise InputError(f"An integrator step of {step_s:g} s is too short for this run; clear forces.step_s.")

    def fixed_times_s(self) -> tuple[float, ...]:
        spans_s = {self.duration_s(text) for text in self.scenario.maneuver.burn_at}
        self.check_span(max(spans_s, default=0.0))
        return tuple(sorted({round(self.first_tca_s - span_s, 3) for span_s in spans_s}))

    def earliest_burn_s(self) -> float:
        lead = self.scenario.maneuver.lead
        if fixed_s := self.fixed_times_s():
            return fixed_s[0]
        lead_s = max(_DEFAULT_LEAD_S, _DEFAULT_LEAD_ORBITS * self.period_s) if lead is None else self.duration_s(lead)
        self.check_span(lead_s)
        return math.ceil((self.first_tca_s - lead_s) * 1e3 - 1e-4) / 1e3

    def _dynamics(self, space_object: SpaceObject, override_m2_kg: float | None) -> Dynamics:
        forces = self.scenario.forces
        choices = (override_m2_kg, space_object.cd_area_over_mass_m2_kg, DEFAULT_CD_AREA_OVER_MASS_M2_KG)
        cd_area_over_mass = next(value for value in choices if value is not None) if forces.drag else 0.0
        # A step too long for the orbit would make the misses wrong, and with them the verdict.
        step_s = forces.step_s and min(forces.step_s, 2 * usual_step_s(space_object.state, forces.integrator))
        return Dynamics(forces.j2, cd_area_over_mass, forces.integrator, step_s)

    def fix_sigma(self) -> Array:
        uncertainty = self.scenario.uncertainty
        return np.repeat([uncertainty.fix_sigma_m, uncertainty.fix_sigma_m_s], 3)

    def place(self, conjunction: Conjunction, findings: Findings, watch_s: float = 0.0) -> AnchoredConjunction:
        assert conjunction.hbr_m is not None, "vet the conjunction first"
        vehicle, uncertainty = self.evaluator.vehicle, self.scenario.uncertainty
        tca_s = self.seconds(conjunction.tca)
        self.check_span(tca_s - self.start_s)
        source = conjunction.primary.state
        satellite = vehicle.states(np.array([tca_s]))[0]
        if not np.linalg.norm(satellite[:3]) > 0.99 * EARTH_RADIUS_M:
            raise InputError(f"{conjunction.primary.label} does not stay in orbit over the run; check its drag.")
        debris = satellite + rotate_state(rtn_turn(source, satellite), conjunction.secondary.state - source)

        def estimate(state: Array, given: SpaceObject, dynamics: Dynamics, noise: Array) -> Estimate:
            turn = rtn_turn(source, satellite) @ rtn_axes(given.state).T
            covariance = rotate_covariance(turn, np.array(given.covariance_rtn_m))
            return Estimate(tca_s, state, covariance, dynamics, noise, self.start_s)

        dynamics = self._dynamics(conjunction.secondary, self.scenario.forces.debris_cd_area_over_mass_m2_kg)
        noise = np.repeat([uncertainty.noise_position_m2_s, uncertainty.noise_velocity_m2_s3], 3)
        known = estimate(debris, conjunction.secondary, dynamics, noise)
        if uncertainty.covariance == "fix":
            at_start = dynamics.state_at(debris, tca_s, self.start_s)
            known = Estimate(self.start_s, at_start, np.diag(self.fix_sigma() ** 2), dynamics, noise, self.start_s)
        own = estimate(satellite, conjunction.primary, vehicle.dynamics, np.zeros(6))
        return AnchoredConjunction(conjunction, findings, Threat(tca_s, conjunction.hbr_m, own, known, watch_s))
