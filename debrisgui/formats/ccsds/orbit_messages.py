"""Writing the maneuvered flight as an OEM and its burns as an OPM (CCSDS 502.0)."""

from collections.abc import Iterator

from debrisgui.analysis.plan.ephemeris import Ephemeris, ephemeris
from debrisgui.analysis.result import Result
from debrisgui.formats.ccsds.writing import comments, header, line, plain, stamp, state_lines
from debrisgui.formats.file_names import with_file_names
from debrisgui.orbits.constants import EARTH_RADIUS_M, J2, MU_M3_S2

_DRAG_COEFFICIENT = 2.2


def standing_of(result: Result) -> list[str]:
    """The verdict, so that no file can be passed on without it."""
    risk = result.scenario.risk
    return [
        (
            f"debrisgui {result.version}: {result.status}; {risk.model} risk {result.risk_after:.3e} against a "
            f"limit of {risk.limit:g}."
        ),
        *with_file_names(result).cautions,
    ]


def _notes(result: Result, flight: Ephemeris) -> list[str]:
    dynamics = flight.dynamics
    forces = [f"GM {MU_M3_S2 / 1e9} km**3/s**2"]
    if dynamics.j2:
        forces.append(f"J2 {J2} about the z axis with radius {EARTH_RADIUS_M / 1e3} km")
    if dynamics.cd_area_over_mass_m2_kg:
        forces.append("drag in Vallado's exponential atmosphere")
    return [
        *standing_of(result),
        f"Forces: {', '.join(forces)}.",
        "The orbit is anchored at the first TCA, and drifts from the real one away from it.",
    ]


def _metadata(result: Result) -> Iterator[str]:
    satellite = result.outcomes[0].before.conjunction.primary
    yield line("OBJECT_NAME", plain(satellite.name or satellite.id))
    yield line("OBJECT_ID", plain(satellite.designator or satellite.id))
    yield line("CENTER_NAME", "EARTH")
    yield line("REF_FRAME", "EME2000")
    yield line("TIME_SYSTEM", "UTC")


def oem_text(result: Result) -> str:
    """The flight with the plan's burns, as an OEM with covariances."""
    flight = ephemeris(result)
    lines = [*header("OEM", "2.0", _notes(result, flight), None), "META_START", *_metadata(result)]
    lines += [line("START_TIME", stamp(flight.moments[0])), line("STOP_TIME", stamp(flight.moments[-1])), "META_STOP"]
    lines += [
        " ".join([stamp(moment), *(f"{value / 1e3:.15e}" for value in state)])
        for moment, state in zip(flight.moments, flight.states, strict=True)
    ]
    lines.append("COVARIANCE_START")
    for row, covariance in zip(flight.covariance_rows, flight.covariances / 1e6, strict=True):
        lines += [line("EPOCH", stamp(flight.moments[row])), line("COV_REF_FRAME", "EME2000")]
        lines += [" ".join(f"{value:.15e}" for value in covariance[index, : index + 1]) for index in range(6)]
    return "\n".join([*lines, "COVARIANCE_STOP", ""])


def opm_text(result: Result) -> str:
    """The state at the start of the run and the plan's burns, as an OPM."""
    flight, mass_kg = ephemeris(result), result.scenario.spacecraft.mass_kg
    lines = [
        *header("OPM", "2.0", _notes(result, flight), None),
        *_metadata(result),
        line("EPOCH", stamp(flight.moments[0])),
    ]
    lines += [*state_lines(flight.states[0]), line("MASS", mass_kg, "kg")]
    lines += [
        line("DRAG_AREA", flight.dynamics.cd_area_over_mass_m2_kg * mass_kg / _DRAG_COEFFICIENT, "m**2"),
        line("DRAG_COEFF", _DRAG_COEFFICIENT),
    ]
    for burn in result.burns:
        lines += comments([f"Role: {burn.role}. A constant acceleration along the turning RTN axes."])
        lines += [line("MAN_EPOCH_IGNITION", stamp(burn.start)), line("MAN_DURATION", f"{burn.duration_s:.3f}", "s")]
        lines += [line("MAN_DELTA_MASS", -burn.propellant_kg, "kg"), line("MAN_REF_FRAME", "RTN")]
        lines += [line(f"MAN_DV_{axis}", f"{value / 1e3:.9f}", "km/s") for axis, value in enumerate(burn.dv_rtn_m_s, 1)]
    return "\n".join([*lines, ""])
