"""Writing CCSDS messages, in KVN and EME2000."""

import unicodedata
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime

from debrisgui.common.numeric import Array
from debrisgui.common.times import format_utc
from debrisgui.conjunction.model import OrbitFit, SpaceObject
from debrisgui.domain.figures import Assessment
from debrisgui.formats.ccsds.cdm import (
    AFTER_BURNS,
    CANDIDATE_EPHEMERIS,
    COVARIANCE_KEYS,
    INVENTED_COMMENT,
    INVENTED_MARK,
    ORIGINATOR,
    STATE_KEYS,
)
from debrisgui.formats.ccsds.identity import OPERATOR_KEYS
from debrisgui.orbits.frames import rtn_axes

_LONGEST_VALUE = 200
_SPELLED = str.maketrans(
    {"ε": "epsilon", "σ": " sigma", "Δ": "delta-", "±": "+/-", "≤": "<=", "−": "-", "·": "*", "²": "^2", "▸": ">"}
)


def plain(text: str) -> str:
    """One line of the printable ASCII that KVN allows, with nothing that a reader would take for syntax."""
    text = "".join(
        char for char in unicodedata.normalize("NFKD", " ".join(text.split())) if not unicodedata.combining(char)
    )
    text = "".join(char if " " <= char <= "~" else "?" for char in text).translate(str.maketrans("[]", "()"))
    return text[:_LONGEST_VALUE] or "UNKNOWN"


def stamp(moment: datetime) -> str:
    """A CCSDS time: UTC to the microsecond, with no zone."""
    return format_utc(moment, 6).removesuffix("Z")


def line(key: str, value: str | float, unit: str = "") -> str:
    """One keyword = value line. Numbers have the 16 significant digits that CCSDS allows."""
    text = value if isinstance(value, str) else f"{value:.15e}"
    return f"{key:28} = {text} [{unit}]" if unit else f"{key:28} = {text}"


def comments(texts: Iterable[str]) -> Iterator[str]:
    """A COMMENT line for each text."""
    return (f"COMMENT {plain(text.translate(_SPELLED))}" for text in texts)


def header(
    kind: str, version: str, notes: Iterable[str], created: datetime | None, originator: str = ORIGINATOR
) -> Iterator[str]:
    """The lines that open a message. `created` defaults to now."""
    yield line(f"CCSDS_{kind}_VERS", version)
    yield from comments(notes)
    yield line("CREATION_DATE", stamp(created or datetime.now(UTC)))
    yield line("ORIGINATOR", originator)


def state_lines(state: Array) -> Iterator[str]:
    """An SI state as the six lines from X to Z_DOT, in km and km/s."""
    return (
        line(key, value / 1e3, "km/s" if "DOT" in key else "km") for key, value in zip(STATE_KEYS, state, strict=True)
    )


def _orbit_fit_lines(fit: OrbitFit) -> Iterator[str]:
    if fit.last_observation:
        yield line("TIME_LASTOB_END", stamp(fit.last_observation))
    if fit.observations is not None:
        yield line("OBS_USED", str(fit.observations))
    if fit.residuals_accepted_percent is not None:
        yield line("RESIDUALS_ACCEPTED", f"{fit.residuals_accepted_percent:.10g}", "%")
    if fit.weighted_rms is not None:
        yield line("WEIGHTED_RMS", f"{fit.weighted_rms:.10g}")


def _object_lines(number: int, body: SpaceObject) -> Iterator[str]:
    assert body.covariance_rtn_m is not None, "only an assessed conjunction can be written"
    yield line("OBJECT", f"OBJECT{number}")
    in_satcat = body.id.isdecimal() or not body.catalogue
    yield line("OBJECT_DESIGNATOR", plain(body.id if in_satcat else body.catalogue_id))
    yield line("CATALOG_NAME", "SATCAT" if in_satcat else plain(body.catalogue))
    yield line("OBJECT_NAME", plain(body.name))
    yield line("INTERNATIONAL_DESIGNATOR", plain(body.designator))
    for name, key in OPERATOR_KEYS.items():
        if text := getattr(body.operator, name, ""):
            yield line(key, plain(text))
    yield line("EPHEMERIS_NAME", plain(body.ephemeris_name or "NONE"))
    yield line("COVARIANCE_METHOD", "DEFAULT" if body.covariance_is_default else "CALCULATED")
    yield line("MANEUVERABLE", {True: "YES", False: "NO", None: "N/A"}[body.maneuverable])
    yield line("REF_FRAME", "EME2000")
    if (fit := body.orbit_fit or OrbitFit()).models_thrust:
        yield line("INTRACK_THRUST", "YES")
    yield from _orbit_fit_lines(fit)
    if body.cd_area_over_mass_m2_kg is not None:
        yield line("CD_AREA_OVER_MASS", body.cd_area_over_mass_m2_kg, "m**2/kg")
    if body.cr_area_over_mass_m2_kg is not None:
        yield line("CR_AREA_OVER_MASS", body.cr_area_over_mass_m2_kg, "m**2/kg")
    if fit.thrust_m_s2 is not None:
        yield line("THRUST_ACCELERATION", fit.thrust_m_s2, "m/s**2")
    if density := body.density_error:
        yield f"COMMENT DCP Density Forecast Uncertainty = {density.sigma:.15e}"
        vector = " ".join(f"{value:.15e}" for value in density.sensitivity_rtn_m)
        yield f"COMMENT DCP Sensitivity Vector RTN Pos = {vector} [m]"
    yield from state_lines(body.state)
    if body.covariance_is_default and body.covariance_source:
        yield from comments([f"The covariance is from {body.covariance_source}."])
    for key, row, column, velocities in COVARIANCE_KEYS:
        yield line(key, body.covariance_rtn_m[row][column], ("m**2", "m**2/s", "m**2/s**2")[velocities])


def cdm_text(assessment: Assessment, notes: Iterable[str] = (), created: datetime | None = None) -> str:
    """An assessed conjunction as a CDM. A copy of a message keeps its date, so that it outdates no real one."""
    conjunction = assessment.conjunction
    primary, secondary = conjunction.primary, conjunction.secondary
    velocity_rtn = rtn_axes(primary.state) @ (secondary.state - primary.state)[3:]
    created = created or conjunction.created or datetime.now(UTC)
    # The mark is in the message's id as well as in a comment, since other tools drop comments.
    mark, marks = f"{INVENTED_MARK}_" * conjunction.invented, [INVENTED_COMMENT] * conjunction.invented
    lines = [
        *header("CDM", "1.0", dict.fromkeys([*marks, *notes, *assessment.cautions]), created),
        line(
            "MESSAGE_ID",
            plain(f"{mark}{primary.id}_conj_{secondary.id}_{conjunction.tca:%Y%m%d_%H%M%S}_{created:%Y%m%d_%H%M%S}"),
        ),
        f"COMMENT HBR = {conjunction.hbr_m:.16g} [m]",
        line("TCA", stamp(conjunction.tca)),
        line("MISS_DISTANCE", f"{conjunction.miss_m:.3f}", "m"),
        line("RELATIVE_SPEED", f"{conjunction.speed_m_s:.6f}", "m/s"),
        *(
            line(f"RELATIVE_POSITION_{axis}", f"{value:.3f}", "m")
            for axis, value in zip("RTN", assessment.miss_rtn_m, strict=True)
        ),
        *(
            line(f"RELATIVE_VELOCITY_{axis}", f"{value:.6f}", "m/s")
            for axis, value in zip("RTN", velocity_rtn, strict=True)
        ),
    ]
    if assessment.plane:
        lines.append(line("COLLISION_PROBABILITY", f"{assessment.plane.by_model['gaussian']:.6e}"))
        lines.append(line("COLLISION_PROBABILITY_METHOD", "FOSTER-1992"))
    return "\n".join([*lines, *_object_lines(1, primary), *_object_lines(2, secondary), ""])


def after_cdm_text(assessment: Assessment, notes: Iterable[str]) -> str:
    """A conjunction after a plan's burns. It is marked as a what-if, since they have not been flown."""
    conjunction = assessment.conjunction
    candidate = conjunction.but(primary=conjunction.primary.but(ephemeris_name=CANDIDATE_EPHEMERIS))
    return cdm_text(assessment.but(conjunction=candidate), [AFTER_BURNS, *notes], datetime.now(UTC))
