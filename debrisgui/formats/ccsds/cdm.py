"""Reading Conjunction Data Messages (CCSDS 508.0)."""

import math
import re
from datetime import datetime
from functools import partial

import numpy as np
from pydantic import ValidationError

from debrisgui.conjunction.model import DEFAULT_HBR_M, Conjunction, SpaceObject
from debrisgui.errors import InputError
from debrisgui.formats.syntax.fields import Fields
from debrisgui.formats.syntax.text import excerpt
from debrisgui.numeric import Array
from debrisgui.orbits.elements import catalogue_number
from debrisgui.orbits.frames import (
    EME2000_FROM_GCRF,
    eme2000_from_teme,
    itrf_state_to_eme2000,
    rotate_state,
)
from debrisgui.record import as_tuples, first_complaint

ORIGINATOR = "DEBRISGUI"
AFTER_BURNS = "After the planned burns."
CANDIDATE_EPHEMERIS = "DEBRISGUI_special"
STATE_KEYS = ("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_AXES = ("R", "T", "N", "RDOT", "TDOT", "NDOT")
# Each covariance keyword, its row and column, and how many of the two are velocities.
COVARIANCE_KEYS = [
    (f"C{_AXES[row]}_{_AXES[column]}", row, column, row // 3 + column // 3)
    for row in range(6)
    for column in range(row + 1)
]
_COVARIANCE_UNITS = [{f"m2{per}": 1.0, f"km2{per}": 1e6} for per in ("", "/s", "/s2")]
_METRES = {"m": 1.0, "km": 1e3}
_RADIUS = re.compile(
    r"(?:combined[ _])?(?:(hbr|hard[ _-]?body[ _]radius)|(operator[ _]hard[ _]body[ _]radius)"
    r"|(exclusion[ _]volume[ _]radius))\s*[=:]\s*(\S*?)\s*(?:\[?\s*(k?m)\s*\]?)?",
    re.IGNORECASE,
)
_RADIUS_KINDS = ("HBR", "operator's hard-body radius", "exclusion volume radius")
_TIME_KEYS = ("TIME_LASTOB_START", "TIME_LASTOB_END", "_SCREEN_PERIOD", "_ENTRY_TIME", "_EXIT_TIME")
_MOST_FLAWS_NAMED = 4

SUMMARY_MESSAGE = (
    "is a summary of conjunctions, with no states or covariance, so no risk can be computed from it. Download the "
    "full CDMs (Space-Track's cdm class, as KVN, XML or JSON), or element sets of the two objects"
)


def _state_eme2000(fields: Fields, prefix: str, tca: datetime) -> Array:
    units = [{"km": 1e3, "m": 1.0}] * 3 + [{"km/s": 1e3, "m/s": 1.0}] * 3
    state = np.array([fields.number(prefix + key, unit) for key, unit in zip(STATE_KEYS, units, strict=True)])
    if fields.text(prefix + "ORBIT_CENTER").upper() not in ("", "EARTH"):
        raise fields.fault(prefix + "ORBIT_CENTER", "is not EARTH; only Earth orbits are supported")
    frame = fields.required(prefix + "REF_FRAME").upper()
    if frame in ("EME2000", "J2000"):
        return state
    if frame in ("GCRF", "ICRF", "TEME"):
        return rotate_state(eme2000_from_teme(tca) if frame == "TEME" else EME2000_FROM_GCRF, state)
    if re.fullmatch(r"ITRF[-_ ]?\d*", frame):
        return itrf_state_to_eme2000(state, tca)
    raise fields.fault(prefix + "REF_FRAME", f"is {excerpt(frame)}; it must be EME2000, GCRF or ITRF")


def _covariance_rtn(fields: Fields, prefix: str, notes: list[str]) -> Array:
    """The position terms are needed. Without sound velocity terms, those are all left at zero."""
    covariance = np.zeros((6, 6))
    for key, row, column, velocities in COVARIANCE_KEYS:
        try:
            covariance[row, column] = covariance[column, row] = fields.number(
                prefix + key, _COVARIANCE_UNITS[velocities]
            )
        except InputError as error:
            if not velocities:
                raise
            notes.append(f"{error}. The velocity covariance is ignored.")
            covariance[3:] = covariance[:, 3:] = 0.0
            break
    return covariance


def _ephemeris_name(fields: Fields, prefix: str) -> str:
    """The ephemeris behind an object's state; empty where the originator determined the orbit itself."""
    name = fields.text(prefix + "EPHEMERIS_NAME")
    if name.upper() not in ("", "NONE", "UNKNOWN"):
        return name
    # Release 0.1 marked the message after a plan's burns with only this comment.
    comments = (fields.text(key) for key in fields.values if key.startswith("COMMENT"))
    if prefix == "SAT1_" and fields.text("ORIGINATOR") == ORIGINATOR and AFTER_BURNS in comments:
        return CANDIDATE_EPHEMERIS
    return ""


def _space_object(fields: Fields, prefix: str, tca: datetime, notes: list[str]) -> SpaceObject:
    object_id = catalogue_number(fields.required(prefix + "OBJECT_DESIGNATOR"))
    drag = fields.optional(prefix + "CD_AREA_OVER_MASS", partial(fields.number, units={"m2/kg": 1.0}), [])
    try:
        return SpaceObject(
            id=object_id,
            name=fields.text(prefix + "OBJECT_NAME"),
            designator=fields.text(prefix + "INTERNATIONAL_DESIGNATOR"),
            state_eme2000_m=as_tuples(_state_eme2000(fields, prefix, tca)),
            covariance_rtn_m=as_tuples(_covariance_rtn(fields, prefix, notes)),
            covariance_is_default=fields.text(prefix + "COVARIANCE_METHOD").upper() == "DEFAULT",
            ephemeris_name=_ephemeris_name(fields, prefix),
            cd_area_over_mass_m2_kg=None if drag is None else min(max(drag, 0.0), 100.0),
        )
    except ValidationError as error:
        raise fields.fault(
            prefix + "X", f"and the rest of the state cannot be right: {first_complaint(error)[1]}"
        ) from None


def _radius(fields: Fields, notes: list[str]) -> tuple[float | None, str]:
    """The combined radius and its source: an HBR comment, else the sum of the two objects' own radii."""
    found: dict[str, dict[int, float]] = {"": {}, "SAT1_": {}, "SAT2_": {}}
    for key in fields.values:
        prefix = key[:5] if key[:5] in found else ""
        text = f"HBR = {fields.text(key)} {fields.units.get(key, '')}" if key == prefix + "HBR" else fields.text(key)
        match = (
            _RADIUS.fullmatch(text.strip()) if ("COMMENT" in key or key.endswith("HBR")) and len(text) < 120 else None
        )
        if match:
            try:
                radius_m = (
                    float(match[4].replace(",", "." if fields.decimal_comma else ","))
                    * _METRES[(match[5] or "m").lower()]
                )
            except ValueError:
                radius_m = math.nan
            if 1e-3 <= radius_m <= 1e5:
                found[prefix][next(kind for kind in range(3) if match[kind + 1])] = radius_m
            elif radius_m != 0:
                where = f"{fields.source}: line {fields.line_of(key) or fields.line}"
                notes.append(f"{where}: the radius {excerpt(match[4])} cannot be used, and is ignored.")
    if 0 in found[""]:
        return found[""][0], "file's HBR comment"
    own = [min(found[prefix].items()) for prefix in ("SAT1_", "SAT2_") if found[prefix]]
    if len(own) == 2:
        kinds = " and ".join(dict.fromkeys(_RADIUS_KINDS[kind] for kind, _ in own))
        return own[0][1] + own[1][1], f"file's {kinds}, {own[0][1]:g} m + {own[1][1]:g} m"
    if own:
        return (
            own[0][1] + DEFAULT_HBR_M / 2,
            f"file's {_RADIUS_KINDS[own[0][0]]}, {own[0][1]:g} m, + {DEFAULT_HBR_M / 2:g} m by default",
        )
    return None, ""


def _unneeded_flaws(fields: Fields) -> list[str]:
    """One warning for all that is wrong in the fields that the assessment does not use."""
    flaws = list(fields.flaws)
    for key, unit in [(key, fields.units.get(key, "")) for key in fields.values if "COMMENT" not in key]:
        try:
            if unit.startswith("["):
                raise fields.fault(key, "has an unclosed unit bracket")
            if key.startswith("RELATIVE_") and not key.endswith("_UNIT") and fields.text(key):
                fields.number(key, _METRES if "POSITION" in key else {"m/s": 1.0, "km/s": 1e3})
            elif fields.text(key) and (unit or fields.text(key).lower() == "nan"):
                Fields(fields.source, fields.line, {key: fields.values[key]}, line_of=fields.line_of).number(
                    key, {"": 1.0}
                )
            elif fields.text(key) and key.endswith(_TIME_KEYS):
                fields.time(key)
        except InputError as error:
            flaws.append(str(error).removeprefix(f"{fields.source}: "))
    if not flaws:
        return []
    if len(flaws) > _MOST_FLAWS_NAMED:
        flaws[_MOST_FLAWS_NAMED:] = [f"and {len(flaws) - _MOST_FLAWS_NAMED} more"]
    return [f"{fields.source}: flaws in fields that are not needed are ignored: {'; '.join(flaws)}."]


def read_cdm(fields: Fields) -> Conjunction:
    """The conjunction of one message, in EME2000."""
    notes: list[str] = []
    tca = fields.time("TCA")
    primary, secondary = (_space_object(fields, prefix, tca, notes) for prefix in ("SAT1_", "SAT2_"))
    hbr_m, hbr_source = _radius(fields, notes)
    try:
        return Conjunction(
            source=fields.source,
            tca=tca,
            primary=primary,
            secondary=secondary,
            hbr_m=hbr_m,
            hbr_source=hbr_source,
            created=fields.optional("CREATION_DATE", fields.time, notes),
            stated_miss_m=fields.optional("MISS_DISTANCE", partial(fields.number, units=_METRES), notes),
            stated_pc=fields.optional("COLLISION_PROBABILITY", partial(fields.number, units={"n/a": 1.0}), notes),
            originator=fields.text("ORIGINATOR"),
            notes=(*notes, *_unneeded_flaws(fields)),
        )
    except ValidationError as error:
        raise fields.fault("SAT2_OBJECT_DESIGNATOR", f"cannot be right: {first_complaint(error)[1]}") from None
