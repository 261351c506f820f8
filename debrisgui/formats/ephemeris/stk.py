"""STK's ephemeris file (.e), with Cartesian states at seconds from its ScenarioEpoch."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from debrisgui.common.errors import InputError
from debrisgui.formats.contents import Contents
from debrisgui.formats.ephemeris.building import Covariances, Segment, add_ephemeris
from debrisgui.formats.ephemeris.frames import frame_named
from debrisgui.formats.ephemeris.naming import Naming
from debrisgui.formats.ephemeris.rows import Line, timed_rows
from debrisgui.formats.ephemeris.time_systems import from_texts, utc_of
from debrisgui.formats.syntax.text import excerpt

_STATE_COUNTS = {"ephemeristimepos": (3,), "ephemeristimeposvel": (6,), "ephemeristimeposvelacc": (9,)}
_COVARIANCE_SIZES = {"covariancetimepos": 3, "covariancetimeposvel": 6}
_METRES = {"meters": 1.0, "kilometers": 1e3, "feet": 0.3048}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_GREGORIAN = re.compile(r"(\d\d?) ([A-Za-z]{3}) (\d{4}) (\S+)")
_Keywords = dict[str, tuple[int, str, str]]  # by lower case: the line, the keyword as written, and its value


def _parts(text: str) -> tuple[_Keywords, dict[str, list[Line]]]:
    """The keywords, and the lines of numbers under each."""
    keywords: _Keywords = {}
    sections: dict[str, list[Line]] = defaultdict(list)
    section = ""
    for number, line in enumerate(text.split("\n"), 1):
        words = line.split()
        if not words or words[0].startswith("#"):
            continue
        if not words[0][0].isalpha():
            sections[section].append((number, words))
            continue
        words = words[1:] if words[0].lower() == "begin" and len(words) > 1 else words
        section = words[0].lower()
        keywords.setdefault(section, (number, words[0], " ".join(words[1:])))
    return keywords, sections


def _value(keywords: _Keywords, key: str, default: str, allowed: Sequence[str] = ()) -> str:
    number, name, value = keywords.get(key, (1, key, default))
    if allowed and value.lower() not in allowed:
        raise InputError(f"line {number}: {name} is {excerpt(value)}; it must be {' or '.join(allowed)}")
    return value.lower() if allowed else value


def _tai_ns(keywords: _Keywords, key: str) -> int:
    number, name, value = keywords[key]
    if (found := _GREGORIAN.fullmatch(value)) and found[2].lower() in _MONTHS:
        value = f"{found[3]}-{_MONTHS.index(found[2].lower()) + 1}-{found[1]}T{found[4]}"
    try:
        return int(from_texts([value], "UTC")[0])
    except InputError as error:
        raise InputError(f"line {number}: {name} cannot be read: {error}") from None


def _frame(keywords: _Keywords, key: str, default: str, may_be_local: bool = False) -> tuple[str, datetime | None]:
    number, name, value = keywords.get(key, (1, key, default))
    of_epoch = value.lower().endswith("ofepoch") and "coordinatesystemepoch" in keywords
    try:
        frame = frame_named(f"{value[:-5]}date" if of_epoch else value, may_be_local)
    except InputError as error:
        raise InputError(f"line {number}: {name} {error}") from None
    return frame, utc_of(_tai_ns(keywords, "coordinatesystemepoch")) if of_epoch else None


def _covariances(
    keywords: _Keywords, lines: Sequence[Line], size: int, epoch_ns: int, scale_m: float, contents: Contents
) -> Covariances:
    """A matrix may take any number of lines."""
    forms = {"lowertriangular": np.tril_indices(size), "lt": np.tril_indices(size)}
    forms |= {"uppertriangular": np.triu_indices(size), "ut": np.triu_indices(size)}
    first, second = forms[_value(keywords, "covarianceformat", "lt", list(forms))]
    matrices: list[tuple[int, list[str]]] = []
    for number, words in lines:
        if not matrices or len(matrices[-1][1]) > len(first):
            matrices.append((number, []))
        matrices[-1][1].extend(words)
    rows, full = timed_rows(matrices, (len(first),), contents, "UTC", epoch_ns), np.zeros((len(matrices), 6, 6))
    full = full[: len(rows.lines)]
    full[:, first, second] = full[:, second, first] = rows.values * scale_m**2
    key = "covariancecoordinatesystem" if "covariancecoordinatesystem" in keywords else "coordinatesystem"
    return Covariances(rows.tai_ns, full[:, *np.tril_indices(6)], *_frame(keywords, key, "Fixed", may_be_local=True))


def read_stk(text: str, contents: Contents) -> None:
    """Add the file's ephemeris. A time that comes twice, as at a segment's boundary, starts a new arc."""
    keywords, sections = _parts(text)
    kind = next((keyword for keyword in _STATE_COUNTS if sections[keyword]), None)
    if kind is None or "scenarioepoch" not in keywords:
        raise InputError("it is a file of STK's with no ScenarioEpoch, or no EphemerisTimePos or EphemerisTimePosVel")
    _value(keywords, "centralbody", "Earth", ["earth"])
    _value(keywords, "timeformat", "EpSec", ["epsec", "iso-ymd"])
    epoch_ns, scale_m = (
        _tai_ns(keywords, "scenarioepoch"),
        _METRES[_value(keywords, "distanceunit", "Meters", list(_METRES))],
    )
    rows = timed_rows(sections[kind], _STATE_COUNTS[kind], contents, "UTC", epoch_ns)
    segment = Segment(
        rows._replace(values=rows.values[:, :6] * scale_m), *_frame(keywords, "coordinatesystem", "Fixed")
    )
    covariances = [
        _covariances(keywords, sections[key], size, epoch_ns, scale_m, contents)
        for key, size in _COVARIANCE_SIZES.items()
        if sections[key]
    ]
    add_ephemeris(contents, Naming(), [segment], covariances)
