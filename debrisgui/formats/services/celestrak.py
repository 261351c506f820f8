"""Element sets from CelesTrak, fetched only on request.

CelesTrak blocks addresses that repeat failing requests, so nothing here ever retries.
"""

import hashlib
import os
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

from debrisgui import __version__
from debrisgui.analysis import units
from debrisgui.analysis.findings import has
from debrisgui.analysis.inputs.library import Library
from debrisgui.errors import InputError
from debrisgui.formats.atomic import file_stem, write_atomic
from debrisgui.formats.limits import MOST_FILE_BYTES
from debrisgui.formats.reading import read_text
from debrisgui.formats.syntax.text import decode, excerpt
from debrisgui.home import data_folder
from debrisgui.orbits.elements import catalogue_number

URL = "https://celestrak.org/NORAD/elements/gp.php"
QUERIES = {"number": "CATNR", "name": "NAME", "group": "GROUP"}
FRESH_S = 2 * 3600
_TIMEOUT_S = 30


class UnreachableError(InputError):
    """The service gave no data, but an older download of the same query is at hand."""


@dataclass(frozen=True)
class Fetched:
    """The element sets of one query, the file that caches them, and a sentence on how fresh they are."""

    library: Library
    path: Path
    note: str


def _cached(path: Path, source: str, why: str) -> Fetched:
    note = f"{why}: this is the download of {units.span(time.time() - path.stat().st_mtime)} ago."
    return Fetched(read_text(decode(path.read_bytes())[0], source), path, note)


def _get(url: str) -> tuple[int, bytes]:
    try:
        with urlopen(Request(url, headers={"User-Agent": f"debrisgui/{__version__}"}), timeout=_TIMEOUT_S) as response:
            body = response.read(MOST_FILE_BYTES)
            if response.length:
                raise HTTPException("the download was cut short")
            return response.status, body
    except HTTPError as error:
        with error:
            return error.code, error.read(10_000)


def fetch(kind: str, value: str, use_cache: bool = False) -> Fetched:
    """Objects by `number`, `name` or `group`. With `use_cache`, an earlier download of any age is used."""
    value = catalogue_number(value) if kind == "number" else value.strip()
    if not value or (kind == "number" and not (value.isdecimal() and len(value) <= 9)):
        given = f", not {excerpt(value)}" if value else ""
        raise InputError(f"Give a catalogue {kind} to fetch{given}.")
    # Always OMM: the TLE format leaves out every id from 100000 up.
    url = f"{os.environ.get('DEBRISGUI_CELESTRAK_URL', URL)}?{urlencode({QUERIES[kind]: value, 'FORMAT': 'json'})}"
    source = f"CelesTrak {kind} {value}"
    path = (
        data_folder()
        / "celestrak"
        / f"{file_stem(value).lower()}-{hashlib.sha256(url.lower().encode()).hexdigest()[:12]}.json"
    )
    age_s = time.time() - path.stat().st_mtime if path.exists() else None
    if age_s is not None and (use_cache or 0 <= age_s < FRESH_S):
        with suppress(InputError):  # a damaged copy is as good as none
            return _cached(path, source, "From the cache")
        age_s = None
    if use_cache:
        raise InputError(f"The cache holds no download of the {kind} {value}.")

    def failure(cause: str) -> InputError:
        if age_s is None:
            return InputError(f"{cause} Nothing is cached for this query.")
        return UnreachableError(f"{cause} The cache holds a download from {units.span(age_s)} ago.")

    try:
        status, body = _get(url)
    except (OSError, HTTPException) as error:
        raise failure(
            f"CelesTrak cannot be reached, so you may be offline ({getattr(error, 'reason', error)})."
        ) from None
    text = decode(body)[0]
    if "no gp data found" in text[:1000].lower() or text.strip() == "[]":
        raise InputError(f"CelesTrak has no element sets for the {kind} {value} (No GP data found).")
    if status == 403 and age_s is not None:
        return _cached(
            path, source, "CelesTrak refused (403), which can mean that the data is unchanged since your last download"
        )
    if status != 200 or text.lstrip()[:1] != "[":
        raise failure(
            f"CelesTrak answered {status}: {excerpt(' '.join(text.split()), 200)}. It was not asked again, "
            "because repeated errors get an address blocked."
        )
    library = read_text(text, source)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if not has(library.findings, "record_skipped"):
            write_atomic(path, body)
    except (OSError, InputError) as error:
        library = replace(library, warnings=(*library.warnings, f"The download could not be cached: {error}"))
    return Fetched(library, path, f"Downloaded {units.count(len(library.by_id), 'object')} from CelesTrak.")
