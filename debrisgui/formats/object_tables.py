"""Read NASA's table of radii, and the satellite catalogue (SATCAT) as CelesTrak and Space-Track serve it."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from itertools import islice

from debrisgui.common.errors import InputError
from debrisgui.conjunction.facts import LARGE_RCS_M2, NO_FACTS, ObjectFacts
from debrisgui.formats.contents import Contents
from debrisgui.formats.syntax.csv_syntax import DELIMITERS, TITLE_ROWS, Header, cells_of, csv_messages
from debrisgui.formats.syntax.fields import Fields, key_of, keyed
from debrisgui.formats.syntax.json_syntax import json_values
from debrisgui.formats.syntax.text import excerpt, lines_of
from debrisgui.formats.unusable import UnusableError
from debrisgui.orbits.elements import Status, catalogue_number

_LEAST_M, _MOST_M = 1e-3, 1e3  # the largest in NASA's table is 250 m, for a satellite with wire antennas
_METRES = {"m": 1.0}
_STATUS_OF_TYPE: dict[str, Status] = {
    "R/B": "rocket body",
    "ROCKET BODY": "rocket body",
    "DEB": "debris",
    "DEBRIS": "debris",
}
# CelesTrak counts as active whatever is operational, partly so, a backup, a spare or on an extended mission.
_STATUS_OF_CODE: dict[str, Status] = {"-": "dead", **dict.fromkeys("+PBSX", "working")}
_OF_OTHER_RECORDS = {"EPOCH", "MEANMOTION", "TCA", "TLELINE1", "LINE1", "TLE1"}
_FIXED_COLUMNS = re.compile(r"\d{4}-\d{3}[A-Z ]{3}  \d{5} [M ][* ]. .{24}  ")
_FIRST_RECORD = re.compile(r"\s*\[?\s*\{([^{}]{0,3000})\}")
_YEAR = re.compile(r"\b(19[5-9]|20\d)\d\b")


def _plain(key: str) -> str:
    return key_of(key).replace("_", "")


def _number(fields: Fields, key: str) -> float | None:
    return None if fields.text(key).lower() in ("", "nan") else fields.number(key, _METRES)


def _radius_facts(fields: Fields) -> ObjectFacts:
    radius_m, sigma_m = _number(fields, "HBR"), _number(fields, "HBRSIGMA") or 0.0
    if radius_m is None:
        return NO_FACTS
    if not _LEAST_M <= radius_m <= _MOST_M:
        raise fields.fault("HBR", f"is {radius_m:g} m, but a radius lies between 1 mm and {_MOST_M:,g} m")
    if not 0 <= sigma_m <= _MOST_M:
        raise fields.fault("HBRSIGMA", f"is {sigma_m:g} m, but an uncertainty lies between 0 and {_MOST_M:,g} m")
    return ObjectFacts(radius_m, sigma_m, fields.text("HBRSOURCE")[:60])


def _satcat_facts(fields: Fields) -> ObjectFacts:
    kind = fields.text("OBJECTTYPE").upper()
    status = _STATUS_OF_TYPE.get(kind) or _STATUS_OF_CODE.get(fields.text("OPSSTATUSCODE").upper(), "")
    rcs_m2 = _number(fields, "RCS") or LARGE_RCS_M2 * (fields.text("RCSSIZE").upper() == "LARGE")
    if rcs_m2 < 0:
        raise fields.fault("RCS", f"is {rcs_m2:g} m², but an area cannot be negative")
    return ObjectFacts(status=status, designator=fields.text("OBJECTID") or fields.text("INTLDES"), rcs_m2=rcs_m2)


_Reader = tuple[str, Callable[[Fields], ObjectFacts]]
_SATCAT: _Reader = "NORADCATID", _satcat_facts


def _reader_for(keys: Collection[str]) -> _Reader | None:
    """Return the key of the object's id and the function that reads a row, if these are an object table's keys."""
    if not _OF_OTHER_RECORDS.isdisjoint(keys):
        return None
    if "HBR" in keys and ("OBJECTID" in keys or "NORADCATID" in keys):
        return "NORADCATID" if "NORADCATID" in keys else "OBJECTID", _radius_facts
    return _SATCAT if "NORADCATID" in keys and ("OBJECTTYPE" in keys or "OPSSTATUSCODE" in keys) else None


def _fixed_rows(text: str, contents: Contents) -> Iterator[Fields]:
    """CelesTrak's older text form, which flags payloads and leaves the rest to their names."""
    for number, line in enumerate(lines_of(text), 1):
        if _FIXED_COLUMNS.match(line):
            code = line[21] * (line[20] == "*")
            values = {"OBJECTID": line[:11], "NORADCATID": line[13:18], "OPSSTATUSCODE": code, "RCS": line[119:127]}
            yield Fields(contents.source, number, values)
        elif line.strip():
            contents.skip(f"line {number}: is not a row of SATCAT. It is skipped.")


def _rows(text: str, contents: Contents) -> tuple[_Reader, Iterator[Fields]] | None:
    source, skip = contents.source, contents.skip
    if first := _FIRST_RECORD.match(text):
        reader = _reader_for(set(map(_plain, re.findall(r'"([^"]{1,40})"\s*:', first[1]))))
        records = (entry for entry in json_values(text, source, skip) if isinstance(entry.value, dict))
        return reader and (reader, (replace(place, values=keyed(value)) for value, place, _ in records))
    for number, line in enumerate(islice(lines_of(text), TITLE_ROWS), 1):
        if _FIXED_COLUMNS.match(line):
            return _SATCAT, _fixed_rows(text, contents)
        for delimiter in (mark for mark in DELIMITERS if mark in line[:2000]):
            if reader := _reader_for(set(map(_plain, cells_of(line[:2000], delimiter)))):
                rows = csv_messages(text, source, Header(number, delimiter, False), skip)
                return reader, (replace(row, decimal_comma=delimiter != ",") for row in rows)
    return None


def read_object_table(text: str, contents: Contents) -> bool:
    """Add the facts of a table of radii or a SATCAT to `contents`. Return whether the text is either."""
    if not (found := _rows(text, contents)):
        return False
    ((id_key, read), rows), facts = found, contents.facts
    for fields in rows:
        fields.values = {key.replace("_", ""): value for key, value in fields.values.items()}
        object_id = catalogue_number(fields.text(id_key).removesuffix(".0"))
        if _plain(object_id) == id_key:  # downloads joined end to end
            continue
        try:
            if not object_id.isdecimal():
                raise fields.fault(id_key, f"is {excerpt(object_id)}, which is not a catalogue number")
            if (own := read(fields)) != NO_FACTS:
                earlier = facts.get(key := str(int(object_id)), NO_FACTS)
                is_smaller = own.radius_m and own.radius_m < (earlier.radius_m or 0.0)  # of two rows, the larger counts
                facts[key] = earlier if is_smaller else earlier.updated(own)
        except InputError as error:
            contents.skip(f"{error}. The row is skipped.")
    # A SATCAT has no date, but it is no older than its latest launch.
    year = max((int(launch[0]) for own in facts.values() if (launch := _YEAR.match(own.designator))), default=0)
    facts |= {key: own._replace(dead_by_year=year) for key, own in facts.items() if own.status == "dead"}
    if not contents.count:
        raise UnusableError(contents.source, "a table of objects that gives no radius and no class")
    return True
