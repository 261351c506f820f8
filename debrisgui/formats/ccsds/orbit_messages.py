"""Writing a plan's burns as an OPM (CCSDS 502.0), and the comments that every orbit message of ours has."""

import numpy as np

from debrisgui.avoidance.checks.precise_forces import precise_start
from debrisgui.common.progress import finish
from debrisgui.common.times import format_utc
from debrisgui.domain.attitude import fired, spans_of
from debrisgui.domain.burn import Burn
from debrisgui.domain.findings import finding
from debrisgui.domain.result import Result, plan_of_result
from debrisgui.domain.scenario import log_of
from debrisgui.formats.ccsds.cdm import INVENTED_COMMENT
from debrisgui.formats.ccsds.writing import comments, header, line, plain, stamp, state_lines
from debrisgui.formats.ephemeris.naming import CANDIDATE_MARK, OPERATIONAL_MARK
from debrisgui.formats.file_names import with_file_names
from debrisgui.orbits.precise.flight import (
    FORCES,
    USUAL_DRAG_COEFFICIENT,
    USUAL_PRESSURE_COEFFICIENT,
    areas_over_mass_m2_kg,
)


def _role(result: Result, burn: Burn) -> str:
    """Name a burn's role. One that was fixed before the plan is `flown` only if it is on record as executed."""
    entry = log_of(result.scenario).maneuver_of(burn) if burn.role == "flown" else None
    if entry and entry.purpose == "routine":
        return "routine"
    return "planned" if entry and entry.state != "executed" else burn.role


def verdict_comments(result: Result) -> list[str]:
    """The verdict, so that no file can be passed on without it."""
    risk, cautions = result.scenario.risk, with_file_names(result).cautions
    simulated = [finding("simulated_tracking").text] if result.scenario.uncertainty.is_simulated else []
    return [
        *[INVENTED_COMMENT] * result.scenario.is_invented,
        (
            f"debrisgui {result.version}: {result.status}; {risk.model} risk {result.risk_after:.3e} against a "
            f"limit of {risk.limit:g}."
        ),
        *dict.fromkeys([*simulated, *cautions]),
    ]


def identity_comments(object_id: str, is_candidate: bool) -> list[str]:
    """What an OEM and an OPM have no keyword for: the catalogue number, and whether burns are only planned."""
    number = [f"NORAD_ID = {object_id}"] if object_id.isdecimal() else []
    return [*number, CANDIDATE_MARK if is_candidate else OPERATIONAL_MARK]


def opm_text(result: Result) -> str:
    """The state just before the run, and the plan's burns. It is no estimate of that time, so it is a candidate."""
    satellite, start, mass_kg = (
        result.satellite,
        finish(precise_start(plan_of_result(result))),
        result.scenario.spacecraft.mass_kg,
    )
    drag_m2_kg, pressure_m2_kg = areas_over_mass_m2_kg(start)
    notes = [
        *identity_comments(satellite.id, is_candidate=True),
        *verdict_comments(result),
        f"The state is propagated back from the first TCA, {format_utc(result.outcomes[0].before.conjunction.tca, 0)}.",
        f"Forces: {FORCES}.",
        *(
            f"Change of attitude, with no thrust: DRAG_AREA is {span.area_m2:g} m**2 for {span.duration_s:.0f} s from "
            f"{format_utc(span.start)}. An OPM cannot hold that, so screen the exported ephemeris."
            for span in spans_of(result.burns)
        ),
    ]
    lines = [
        *header("OPM", "2.0", notes, None),
        line("OBJECT_NAME", plain(satellite.name or satellite.id)),
        line("OBJECT_ID", plain(satellite.designator or satellite.id)),
        line("CENTER_NAME", "EARTH"),
        line("REF_FRAME", "EME2000"),
        line("TIME_SYSTEM", "UTC"),
        line("EPOCH", stamp(start.epoch)),
        *state_lines(np.array(start.state_eme2000_m)),
        line("MASS", mass_kg, "kg"),
        line("SOLAR_RAD_AREA", pressure_m2_kg * mass_kg / USUAL_PRESSURE_COEFFICIENT, "m**2"),
        line("SOLAR_RAD_COEFF", USUAL_PRESSURE_COEFFICIENT),
        line("DRAG_AREA", drag_m2_kg * mass_kg / USUAL_DRAG_COEFFICIENT, "m**2"),
        line("DRAG_COEFF", USUAL_DRAG_COEFFICIENT),
    ]
    for burn in (burn for burn in fired(result.burns) if burn.size_m_s):
        lines += comments([f"Role: {_role(result, burn)}. A constant acceleration along the turning RTN axes."])
        lines += [line("MAN_EPOCH_IGNITION", stamp(burn.start)), line("MAN_DURATION", f"{burn.duration_s:.3f}", "s")]
        lines += [line("MAN_DELTA_MASS", -burn.propellant_kg, "kg"), line("MAN_REF_FRAME", "RTN")]
        lines += [line(f"MAN_DV_{axis}", f"{value / 1e3:.9f}", "km/s") for axis, value in enumerate(burn.dv_rtn_m_s, 1)]
    return "\n".join([*lines, ""])
