"""Orbit Mean-elements Messages (CCSDS 502.0)."""

import re

from debrisgui.common.errors import InputError
from debrisgui.formats.syntax.fields import Fields
from debrisgui.formats.syntax.text import excerpt
from debrisgui.orbits.elements import ElementSet, catalogue_number, implausible, wrong_theory

_DEGREES = {"deg": 1.0}
_ID = re.compile(r"(\d{1,9}|[A-HJ-NP-Z]\d{4})([.,]0)?", re.IGNORECASE | re.ASCII)
_EXPECTED = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SGP", "SDP4", "TLE"),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "CENTER_NAME": ("EARTH",),
}


def _id(fields: Fields) -> str:
    if not fields.text("NORAD_CAT_ID") and fields.text("OBJECT_ID"):
        return fields.text("OBJECT_ID")  # not yet catalogued
    found = _ID.fullmatch(fields.required("NORAD_CAT_ID"))
    if not found:
        raise fields.fault("NORAD_CAT_ID", f"is {excerpt(fields.text('NORAD_CAT_ID'))}, not an id of up to nine digits")
    return catalogue_number(found[1])


def check_theory(fields: Fields) -> None:
    """Refuse the theories and frames that SGP4 would misread."""
    for key, allowed in _EXPECTED.items():
        if key in fields.values and (fields.text(key).upper() or allowed[0]) not in allowed:
            raise fields.fault(key, f"is {excerpt(fields.text(key))}; SGP4 needs {allowed[0]}")
    kind = fields.text("EPHEMERIS_TYPE").removesuffix(".0").removesuffix(",0")
    if kind.upper() not in _EXPECTED["MEAN_ELEMENT_THEORY"] and (fault := wrong_theory(kind)):
        raise fields.fault("EPHEMERIS_TYPE", fault)


def read_omm(fields: Fields, notes: list[str]) -> ElementSet:
    """The element set in one OMM that has passed `check_theory`."""
    elements = ElementSet(
        _id(fields),
        fields.text("OBJECT_NAME"),
        fields.precise_time("EPOCH", notes),
        fields.number("MEAN_MOTION", {"rev/day": 1.0, "rev/d": 1.0}),
        fields.number("ECCENTRICITY", {"n/a": 1.0}),
        fields.number("INCLINATION", _DEGREES),
        fields.number("RA_OF_ASC_NODE", _DEGREES),
        fields.number("ARG_OF_PERICENTER", _DEGREES),
        fields.number("MEAN_ANOMALY", _DEGREES),
        fields.number("BSTAR", {"1/er": 1.0}),
        fields.text("OBJECT_ID"),
        fields.source,
    )
    if fault := implausible(elements):
        raise InputError(f"{fields.source}: line {fields.line}: {fault}")
    return elements
