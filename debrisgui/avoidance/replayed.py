"""Set up a finished plan's satellite for propagation, with the planner's forces or with precise ones."""

from collections.abc import Iterable

from debrisgui.assessment.encounter_builder import vehicle_at
from debrisgui.assessment.input_checks import check_inputs
from debrisgui.domain.burn import Burn
from debrisgui.domain.plan import Plan
from debrisgui.domain.settings import Settings
from debrisgui.orbits.ephemeris.table import OrbitState, Thrust
from debrisgui.planning.vehicle import Vehicle


def vehicle_of(plan: Plan) -> Vehicle:
    """Return the satellite as the plan propagated it. Times are seconds from the replay's epoch."""
    replay = plan.replay
    return vehicle_at(plan.case, plan.satellite, replay.epoch, replay.start_s, replay.coast.states[0])


def thrusts(burns: Iterable[Burn]) -> tuple[Thrust, ...]:
    """Convert burns for the precise propagator."""
    return tuple(
        Thrust(start=burn.start, duration_s=burn.duration_s, dv_m_s=burn.dv_rtn_m_s) for burn in burns if burn.size_m_s
    )


def drag_m2_kg(case: Settings, given_m2_kg: float | None) -> float | None:
    """Return the satellite's Cd·A/m from the settings, or else from its source."""
    set_m2_kg = case.forces.satellite_cd_area_over_mass_m2_kg if case.forces.drag else 0.0
    return given_m2_kg if set_m2_kg is None else set_m2_kg


def state_at_tca(plan: Plan) -> OrbitState:
    """Return the source's state of the satellite at the first TCA, with the fixed burns that it surely includes."""
    case, first = plan.case, plan.evaluation.targets[0].before.conjunction
    satellite = first.primary
    if not case.uncertainty.satellite_covariance:  # the plan took it as exact, which an ephemeris must not
        rows = (target.seen_from(satellite.id) for target in case.targets if target.identity == first.identity)
        as_loaded = next(rows, first.but(primary=satellite.but(covariance_rtn_m=None)))
        satellite = check_inputs(as_loaded, case.with_settings({"satellite_covariance": True})).conjunction.primary
    return OrbitState(
        epoch=first.tca,
        state_eme2000_m=satellite.state_eme2000_m,
        covariance_rtn_m=satellite.covariance_rtn_m,
        cd_area_over_mass_m2_kg=drag_m2_kg(case, satellite.cd_area_over_mass_m2_kg),
        cr_area_over_mass_m2_kg=satellite.cr_area_over_mass_m2_kg,
        burns=thrusts(case.maneuvers.hypotheses(first)[0]),
    )
