"""The formats of orbits that are recognized and not read. Such a file must not pass for a stray one."""

import math
import re
from itertools import islice

from debrisgui.formats.syntax.text import lines_of
from debrisgui.orbits.constants import EARTH_RADIUS_M, MU_M3_S2

_ADVICE = "which is not read. Convert it to a CCSDS OEM, in KVN or XML"
_HEAD, _LINES, _LONGEST_LINE = 100_000, 200, 2000
_BINARY = (
    (
        re.compile(rb"DAF/SPK|NAIF/DAF|DAFETF NAIF DAF ENCODED TRANSFER FILE\s+'DAF/SPK"),
        "a SPICE ephemeris kernel (SPK)",
    ),
    (re.compile(rb"EPHEM   .{0,200}?\0", re.DOTALL), "a Code 500 ephemeris"),
    (
        re.compile(rb"[^\n]{0,16}stk\.v\.\d[\d.]*.{0,200}?\0\0\0", re.DOTALL),
        "a binary file of STK's, such as an ephemeris",
    ),
)
_TEXT = tuple(
    (re.compile(pattern, re.IGNORECASE | re.MULTILINE), kind)
    for pattern, kind in (
        (r"^\W{0,9}FreeFlyer [\w. ()]{0,60}Ephemeris\s*$", "a FreeFlyer ephemeris"),
        (r"^ *\d\.?\d* +(N|\S*\s?\S*\s?NAV)[^\n]{0,60}RINEX VERSION / TYPE", "a RINEX navigation file"),
        (r"\$\$SOE(\s|\\n)", "a table of JPL's Horizons"),
        (r"^(<>)? *SP VECTOR/COVARIANCE MESSAGE", "a vector covariance message (VCM)"),
        (r"^\*+ *Week +\d+ almanac for PRN", "a GPS almanac (YUMA)"),
        (r"^%=ORBEX", "an ORBEX orbit"),
        (r"^GIIRV", "an improved inter-range vector (IIRV)"),
        (r"\A\s*stk\.v\.\d(?s:.*?)^\s?BEGIN Satellite\b", "a satellite of an STK scenario"),
        (r"\A\s*[\[{](?s:.*?)CCSDS_O[CEP]M_VERS", "a CCSDS orbit message in JSON"),
        (r'"cartesian(Velocity)?"\s*:\s*\[(?:[^\]]{0,99},){13}', "a CZML trajectory"),
    )
)
# The last name is a column of our own command sheet.
_OF_MESSAGES = re.compile(r"(?<![a-z])(TCA|MISS.?DIST|BSTAR|CCSDS_(CDM|OMM))|MEAN.?MOTION|do_not_send", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_TIME = re.compile(r"(?<![a-z])(t|time\w*|epoch|date\w*|utc\w*|m?jd)(?![a-z])|Gregorian|ModJulian", re.IGNORECASE)
_AXES = [re.compile(rf"(?<![a-z])(r|p|pos|position)?{axis}(?![a-z])", re.IGNORECASE) for axis in "xyz"]
_ELEMENTS = [re.compile(name, re.IGNORECASE) for name in (r"semi.?major|\bsma\b", r"\becc", r"\binc", r"raan|node")]


def unread_binary_orbits(head: bytes) -> str:
    """What a file that starts with these bytes is, if it is a binary one of orbits; or nothing."""
    return next((f"{kind}, {_ADVICE}" for start, kind in _BINARY if start.match(head)), "")


def _holds_orbit(numbers: list[float], needs_velocity: bool) -> bool:
    """Whether some numbers in a row are a position in Earth orbit, in km or m, and then a velocity that suits it."""
    for first in range(len(numbers) - (5 if needs_velocity else 2)):
        for metres in (1e3, 1.0):
            radius_m = metres * math.hypot(*numbers[first : first + 3])
            speed_m_s = metres * math.hypot(*numbers[first + 3 : first + 6])
            if EARTH_RADIUS_M < radius_m < 1e8 and (
                not needs_velocity or 0.3 < speed_m_s * math.sqrt(radius_m / MU_M3_S2) < 1.42
            ):
                return True
    return False


def _is_table_of_states(text: str) -> bool:
    """Whether its heading names a time and orbital elements, or most of its rows hold a position in Earth orbit."""
    rows, names_axes = [], False
    for line in (line[:_LONGEST_LINE] for line in islice(lines_of(text), _LINES)):
        words = re.split(r'[\s;|"\[\]{}]+' if ";" in line else r'[\s,|"\[\]{}]+', line)
        numbers = [float(plain) for word in words if _NUMBER.fullmatch(plain := word.replace(",", "."))]
        if len(numbers) >= 3:
            rows.append(numbers)
        elif not rows and _TIME.search(line):
            names_axes |= all(axis.search(line) for axis in _AXES)
            if all(name.search(line) for name in _ELEMENTS) and re.search(r"\n[^\n]*\d\.\d", text):
                return True
    return sum(_holds_orbit(numbers, not names_axes) for numbers in rows) > max(0.8 * len(rows), 0 if names_axes else 2)


def unread_orbits(text: str) -> str:
    """What a text in which no reader found a record is, if it is one of orbits; or nothing."""
    head = text[:_HEAD]
    kind = next((kind for mark, kind in _TEXT if mark.search(head)), "")
    if not kind and not _OF_MESSAGES.search(head) and _is_table_of_states(head):
        kind = "a table of states in a layout of its own"
    return kind and f"{kind}, {_ADVICE}"
