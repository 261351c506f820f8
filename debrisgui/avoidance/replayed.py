"""A finished plan's satellite, ready to be flown again: with the planner's forces, or with precise ones."""

from collections.abc import Iterable

from debrisgui.assessment.encounter_builder import vehicle_at
from debrisgui.assessment.input_checks import check_inputs
from debrisgui.domain.maneuvers import readings
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.settings import Burn
from debrisgui.orbits.ephemeris.table import OrbitState, Thrust
from debrisgui.planning.vehicle import Vehicle


def vehicle_of(result: Result) -> Vehicle:
    """The satellite as the plan flew it, in seconds from the replay's epoch."""
    replay = result.replay
    return vehicle_at(result.scenario, result.satellite, replay.epoch, replay.start_s, replay.coast.states[0])


def thrusts(burns: Iterable[Burn]) -> tuple[Thrust, ...]:
    """Burns as precise forces fly them."""
    return tuple(Thrust(start=each.start, duration_s=each.duration_s, dv_m_s=each.dv_rtn_m_s) for each in burns)


def drag_m2_kg(scenario: Scenario, given_m2_kg: float | None) -> float | None:
    """The satellite's Cd·A/m as the settings have it, or else as its source does."""
    set_m2_kg = scenario.forces.satellite_cd_area_over_mass_m2_kg if scenario.forces.drag else 0.0
    return given_m2_kg if set_m2_kg is None else set_m2_kg


def state_at_tca(result: Result) -> OrbitState:
    """The satellite at the first TCA as its source has it, with the flown burns that this surely includes."""
    scenario, first = result.scenario, result.outcomes[0].before.conjunction
    satellite = first.primary
    if not scenario.uncertainty.satellite_covariance:  # the plan took it as exact, which an ephemeris must not
        rows = (each.seen_from(satellite.id) for each in scenario.conjunctions if each.identity == first.identity)
        as_loaded = next(rows, first.but(primary=satellite.but(covariance_rtn_m=None)))
        satellite = check_inputs(as_loaded, scenario.with_settings({"satellite_covariance": True})).conjunction.primary
    return OrbitState(
        epoch=first.tca,
        state_eme2000_m=satellite.state_eme2000_m,
        covariance_rtn_m=satellite.covariance_rtn_m,
        cd_area_over_mass_m2_kg=drag_m2_kg(scenario, satellite.cd_area_over_mass_m2_kg),
        cr_area_over_mass_m2_kg=satellite.cr_area_over_mass_m2_kg,
        burns=thrusts(readings(first, scenario.maneuver)[0]),
    )
