"""Recognise a file by its content and hand it to its reader."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from debrisgui.analysis.inputs.library import Library
from debrisgui.analysis.progress import Progress, Work, finish
from debrisgui.errors import InputError
from debrisgui.formats.ccsds.cdm import SUMMARY_MESSAGE, read_cdm
from debrisgui.formats.ccsds.omm import read_omm
from debrisgui.formats.project.file import Project, is_project, parse_project
from debrisgui.formats.syntax.csv_syntax import csv_messages, find_header
from debrisgui.formats.syntax.fields import Fields
from debrisgui.formats.syntax.json_syntax import json_messages
from debrisgui.formats.syntax.kvn import is_kvn, kvn_messages
from debrisgui.formats.syntax.text import decode, read_bytes, tidy
from debrisgui.formats.syntax.xml_syntax import xml_messages
from debrisgui.formats.tle import read_tle

_MOST_CAUSES = 12
_JSON_START = re.compile(r'\s*(\[\s*[\[{\]]|\{\s*["}])')
_XML_START = re.compile(r"\s*<(\?xml|!|(\w+:)?(ndm|omm|cdm|xml)\b)", re.IGNORECASE)
_PAGE = re.compile(r"<(html|pre)\b", re.IGNORECASE)  # element sets saved from a web page


def listed(causes: Iterable[str]) -> str:
    """Causes for one message, a line each, cut short when there are many."""
    lines = list(causes)
    more = [f"… and {len(lines) - _MOST_CAUSES:,} more."] * (len(lines) > _MOST_CAUSES)
    return "\n".join(lines[:_MOST_CAUSES] + more)


def _read_messages(messages: Iterable[Fields], warnings: list[str]) -> Library:
    element_sets, conjunctions = [], []
    for fields in messages:
        keys = fields.values.keys()
        try:
            if keys & {"MIN_RNG", "SAT_1_ID", "TCA_RANGE"}:
                raise InputError(f"{fields.source}: {SUMMARY_MESSAGE}")
            if keys & {"TCA", "CCSDS_CDM_VERS", "SAT1_X"}:
                conjunctions.append(read_cdm(fields))
            elif keys & {"MEAN_MOTION", "CCSDS_OMM_VERS", "MEAN_ANOMALY"}:
                element_sets.append(read_omm(fields))
                warnings.extend(f"{fields.source}: {flaw}. It is ignored." for flaw in fields.flaws)
            else:
                raise InputError(f"{fields.source}: line {fields.line}: this record is neither an OMM nor a CDM")
        except InputError as error:
            warnings.append(f"{error}." + " The record is skipped." * (SUMMARY_MESSAGE not in str(error)))
    return Library(tuple(element_sets), tuple(conjunctions), warnings=tuple(dict.fromkeys(warnings)))


def read_text(text: str, source: str = "pasted text") -> Library:
    """Read the content of any supported file. Raises `InputError` if it holds nothing usable."""
    if is_project(text.lstrip("\ufeff")):
        return parse_project(text.lstrip("\ufeff"), source).library()
    text = tidy(text)
    if not text.strip():
        raise InputError(f"{source}: is empty.")
    warnings: list[str] = []
    if _XML_START.match(text) and not _PAGE.search(text[:2000]):
        library = _read_messages(xml_messages(text, source, warnings), warnings)
    elif _JSON_START.match(text):
        library = _read_messages(json_messages(text, source, warnings), warnings)
    elif is_kvn(text):
        library = _read_messages(kvn_messages(text, source), warnings)
    elif header_at := find_header(text):
        library = _read_messages(csv_messages(text, source, header_at, warnings), warnings)
    else:
        library = read_tle(text, source)
    if library.empty:
        raise InputError(listed(library.warnings) or f"{source}: holds no TLE, OMM, CDM or debrisgui project.")
    return library


def as_project(path: Path) -> Project | None:
    """The project in a file, with its results; None if the file is something else."""
    text = decode(read_bytes(path), str(path))[0].lstrip("\ufeff") if path.is_file() else ""
    return parse_project(text, str(path)) if is_project(text) else None


def expand(paths: Iterable[Path | str]) -> list[Path]:
    """The files named, with each folder replaced by the visible files under it."""
    files = []
    for path in map(Path, paths):
        if not path.is_dir():
            files.append(path)
            continue
        inside = sorted(
            each
            for each in path.rglob("*")
            if each.is_file() and not any(part.startswith(".") for part in each.relative_to(path).parts)
        )
        if not inside:
            raise InputError(f"{path}: the folder holds no files.")
        files.extend(inside)
    return list(dict.fromkeys(files))


def reading(paths: Iterable[Path | str]) -> Work[Library]:
    files, parts = expand(paths), []
    for index, path in enumerate(files):
        yield Progress(index / len(files), f"Reading {path.name}")
        try:
            text, warnings = decode(read_bytes(path), str(path))
            part = read_text(text, str(path))
            parts.append(replace(part, warnings=(*warnings, *part.warnings)))
        except InputError as error:
            causes = str(error).split("\n")
            if len(files) > 1 and not causes[-1].endswith("is skipped."):
                causes[-1] += " The file is skipped."
            parts.append(Library(warnings=tuple(causes)))
    library = Library.merged(parts)
    if library.empty:
        raise InputError(listed(library.warnings) or "No file was given.")
    return library


def read_files(paths: Iterable[Path | str]) -> Library:
    """Read files and folders. A bad file or record becomes a warning; `InputError` means that all were bad."""
    return finish(reading(paths))
