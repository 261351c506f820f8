"""Tell what one record is, and read it as an element set or a conjunction."""

from debrisgui.common.errors import InputError
from debrisgui.formats.ccsds.cdm import read_cdm
from debrisgui.formats.ccsds.omm import check_theory, read_omm
from debrisgui.formats.contents import Contents
from debrisgui.formats.limits import LimitError
from debrisgui.formats.syntax.fields import Fields, keyed
from debrisgui.formats.tle import read_tle
from debrisgui.formats.tle_in_text import TleLine, in_pairs, named, names_in
from debrisgui.formats.unusable import SUMMARY, server_error
from debrisgui.formats.wrappers import Unwrapper

_SUMMARY_KEYS = {"TCA", "MIN_RNG", "MISS_DISTANCE", "TCA_RANGE"}


def skip_other(fields: Fields, contents: Contents) -> None:
    """Say what a record with no elements or states is."""
    keys = fields.values.keys()
    if error := server_error(keyed(fields.values)):
        contents.server_error = error
        contents.skip(f"line {fields.line}: this is {error}. Records may be missing.")
    elif keys & {"CCSDS_CDM_VERS", "CCSDS_OMM_VERS", "SAT1_Y", "SAT2_X", "SAT1_REF_FRAME"}:
        read_message(fields, contents)  # which names what is missing
    elif keys & _SUMMARY_KEYS:
        contents.skip(f"is {SUMMARY}.")
    else:
        contents.skip(f"line {fields.line}: this record is neither an OMM nor a CDM. It is skipped.")


def read_message(fields: Fields, contents: Contents, comments: tuple[str, ...] = ()) -> None:
    """Add an OMM or a CDM to `contents`, or why it is skipped. `comments` are what its wrappers say of it."""
    try:
        if fields.values.keys() & {"TCA", "CCSDS_CDM_VERS", "SAT1_X"}:
            if comments:
                fields.values["COMMENT_OF_WRAPPER"] = list(comments)
            contents.add_cdm(read_cdm(fields))
        else:
            _read_element_set(fields, contents)
    except LimitError:
        raise
    except InputError as error:
        contents.skip(f"{error}. The record is skipped.")


def _read_element_set(fields: Fields, contents: Contents) -> None:
    """Its own TLE lines stand in for a record that lacks a field, or whose epoch a spreadsheet has cut."""
    check_theory(fields)
    notes: list[str] = []
    try:
        elements = read_omm(fields, notes)
    except InputError:
        if _read_own_lines(fields, contents):
            return
        raise
    if elements.epoch.microsecond or not _read_own_lines(fields, contents):
        contents.add_element_set(elements)
        for note in (*notes, *(f"{flaw}. It is ignored." for flaw in fields.flaws)):
            contents.note(note)


def _read_own_lines(fields: Fields, contents: Contents) -> bool:
    found = (other for value in fields.values.values() for other in Unwrapper(contents.source).found_in(value))
    lines = named([line for line in found if isinstance(line, TleLine)], names_in(fields.values))
    read_tle(((fields.line, line) for line in in_pairs(lines)), contents)
    return bool(lines)
