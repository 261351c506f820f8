"""The tables of objects that have been loaded so far, which are kept in the user's data folder."""

import json
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from debrisgui.common.errors import InputError
from debrisgui.common.home import data_folder
from debrisgui.conjunction.facts import FactsById, ObjectFacts, merged_facts
from debrisgui.domain.findings import finding
from debrisgui.domain.library import Library
from debrisgui.formats.atomic import make_folder, write_atomic

_TABLE = TypeAdapter(dict[str, ObjectFacts])


def kept_path() -> Path:
    """Return where the facts are kept."""
    return data_folder() / "objects.json"


def kept_stamp() -> str:
    """Return a text that changes whenever the kept facts do. It is empty while there are none."""
    try:
        status = kept_path().stat()
    except OSError:
        return ""
    return f"{status.st_mtime_ns} {status.st_size}"


@lru_cache(maxsize=1)
def _read(path: Path, stamp: str) -> FactsById | None:
    try:
        return _TABLE.validate_json(path.read_bytes()) if stamp else {}
    except (OSError, ValidationError):
        return None


def kept_facts() -> FactsById:
    """Return the kept facts, or none if their file cannot be read."""
    return _read(kept_path(), kept_stamp()) or {}


def keep_facts(facts: FactsById) -> None:
    """Add facts to those that are kept. Raises `InputError` if they cannot be written."""
    if (merged := merged_facts(earlier := kept_facts(), facts)) != earlier:
        make_folder(kept_path().parent)
        write_atomic(kept_path(), json.dumps(merged, separators=(",", ":")))


def with_kept_facts(library: Library) -> Library:
    """Keep a library's own tables, and return it with the kept facts. A project's objects gain only radii."""
    findings = []
    try:
        keep_facts(library.facts)
    except InputError as error:
        findings.append(finding("loading_note", text=f"The table of objects is used, but could not be kept. {error}"))
    if (kept := _read(kept_path(), kept_stamp())) is None:
        findings.append(finding("kept_tables_damaged", str(kept_path())))
    if not (kept or findings) or library.is_invented:
        return library
    earlier = {**(kept or {}), **library.earlier_facts}
    if not (library.scenario and library.scenario.name):  # an example stays as it is
        for key in (key for key, own in library.earlier_facts.items() if not own.radius_m and key in (kept or {})):
            earlier[key] = earlier[key].updated(ObjectFacts(*(kept or {})[key][:3]))
    return replace(library, earlier_facts=earlier, findings=(*library.findings, *findings))
