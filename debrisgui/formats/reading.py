"""Recognise a file by its content and hand it to its reader."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from debrisgui.analysis.findings import Finding, finding, has
from debrisgui.analysis.inputs.library import Library
from debrisgui.analysis.progress import Progress, Work, finish
from debrisgui.errors import InputError
from debrisgui.formats.ccsds.cdm import SUMMARY_MESSAGE, read_cdm
from debrisgui.formats.ccsds.omm import check_theory, read_omm
from debrisgui.formats.project.file import Project, is_project, parse_project
from debrisgui.formats.syntax.csv_syntax import csv_messages, find_header
from debrisgui.formats.syntax.fields import Fields
from debrisgui.formats.syntax.json_syntax import json_messages
from debrisgui.formats.syntax.kvn import is_kvn, kvn_messages
from debrisgui.formats.syntax.text import decode, noted, read_bytes, skipped, tidy
from debrisgui.formats.syntax.xml_syntax import xml_messages
from debrisgui.formats.tle import read_tle

_MOST_CAUSES = 12
_JSON_START = re.compile(r'\s*(\[\s*[\[{\]]|\{\s*["}])')
_XML_START = re.compile(r"\s*<(\?xml|!|(\w+:)?(ndm|omm|cdm|xml)\b)", re.IGNORECASE)
_PAGE = re.compile(r"<(html|pre)\b", re.IGNORECASE)  # element sets saved from a web page
_DATA_SUFFIXES = {".cdm", ".kvn", ".omm", ".tle", ".3le", ".debris"}
_DATA_MARK = re.compile(
    r"CCSDS_(CDM|OMM)_VERS|<(\w{1,40}:)?(cdm|omm)\b|^[12] [\w ]\d{4}[A-Z ] ?[\d ]{3}"
    r'|(MEAN_MOTION|MISS_?DISTANCE|MIN_RNG|TCA_RANGE)"?[ \t]{0,99}[=:>,;\t]|"format"\s{0,9}:\s{0,9}"debrisgui"',
    re.IGNORECASE | re.MULTILINE,
)


def listed(causes: Iterable[str]) -> str:
    """Causes for one message, a line each, cut short when there are many."""
    lines = list(causes)
    if len(lines) > _MOST_CAUSES:
        lines[_MOST_CAUSES:] = [f"… and {len(lines) - _MOST_CAUSES:,} more."]
    return "\n".join(lines)


def _read_messages(messages: Iterable[Fields], findings: list[Finding]) -> Library:
    element_sets, conjunctions = [], []
    for fields in messages:
        keys = fields.values.keys()
        try:
            if keys & {"MIN_RNG", "SAT_1_ID", "TCA_RANGE"}:
                findings.append(skipped(fields.source, f"{SUMMARY_MESSAGE}."))
            elif keys & {"TCA", "CCSDS_CDM_VERS", "SAT1_X"}:
                conjunctions.append(read_cdm(fields))
            elif keys & {"MEAN_MOTION", "CCSDS_OMM_VERS", "MEAN_ANOMALY"}:
                check_theory(fields)
                element_sets.append(read_omm(fields, fields.flaws))
                findings.extend(noted(fields.source, f"{flaw}. It is ignored.") for flaw in fields.flaws)
            else:
                raise InputError(f"{fields.source}: line {fields.line}: this record is neither an OMM nor a CDM")
        except InputError as error:
            findings.append(skipped(fields.source, f"{error}. The record is skipped."))
    return Library(tuple(element_sets), tuple(conjunctions), findings=tuple(dict.fromkeys(findings)))


def read_text(text: str, source: str = "pasted text") -> Library:
    """Read the content of any supported file. Raises `InputError` if it holds nothing usable."""
    if is_project(text.lstrip("\ufeff")):
        return parse_project(text.lstrip("\ufeff"), source).library()
    text = tidy(text)
    if not text.strip():
        raise InputError(f"{source}: is empty.")
    findings: list[Finding] = []
    if _XML_START.match(text) and not _PAGE.search(text[:2000]):
        library = _read_messages(xml_messages(text, source, findings), findings)
    elif _JSON_START.match(text):
        library = _read_messages(json_messages(text, source, findings), findings)
    elif is_kvn(text):
        library = _read_messages(kvn_messages(text, source), findings)
    elif header_at := find_header(text):
        library = _read_messages(csv_messages(text, source, header_at, findings), findings)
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


def _seems_data(path: Path, text: str | None) -> bool:
    """Whether anything suggests that an unusable file was meant as data: a damaged message may hide a conjunction."""
    return text is None or path.suffix.lower() in _DATA_SUFFIXES or bool(_DATA_MARK.search(text))


def _read_file(path: Path, among_others: bool) -> Library:
    """One of several files that holds nothing usable gives a finding, and not an error."""
    source, text = str(path), None
    try:
        text, findings = decode(read_bytes(path), source)
        part = read_text(text, source)
        return replace(part, findings=(*findings, *part.findings))
    except InputError as error:
        if not among_others:
            raise
        if not _seems_data(path, text):
            return Library(findings=(finding("stray_file", source),))
        return Library(findings=(skipped(source, f"{error} Nothing was loaded from it."),))


def is_stray(path: Path) -> bool:
    """Whether a file holds nothing usable, and was not meant to."""
    return has(_read_file(path, among_others=True).findings, "stray_file")


def reading(paths: Iterable[Path | str]) -> Work[Library]:
    """`read_files`, with progress."""
    files, parts = expand(paths), []
    for index, path in enumerate(files):
        yield Progress(index / len(files), f"Reading {path.name}")
        parts.append(_read_file(path, len(files) > 1))
    library = Library.merged(parts)
    if library.empty:
        raise InputError(listed(library.warnings) or "No file was given.")
    return library


def project_behind(library: Library, paths: Sequence[Path | str]) -> Project | None:
    """Of the files that a library was read from, the project whose scenario it has, with its results."""
    for path in expand(paths) if library.scenario else ():
        with suppress(InputError):  # the library's findings name it already
            project = as_project(path)
            scenario = project.library().scenario if project else None
            if scenario and library.scenario and scenario.but(findings=()) == library.scenario.but(findings=()):
                return project
    return None


def read_files(paths: Iterable[Path | str]) -> Library:
    """Read files and folders. A bad file or record becomes a warning; `InputError` means that all were bad."""
    return finish(reading(paths))
