"""Parse typed ground stations."""

import re

from debrisgui.common.errors import InputError
from debrisgui.domain.typed.quantities import plain

Station = tuple[float, float, float]
"""A ground station's WGS84 latitude, its longitude east and its least elevation, in degrees."""

_FORM = "give each station as LAT, LON, LEAST ELEVATION in degrees, as in 78.2, 15.4, 5, with semicolons between them"
_NUMBER = r"(?:\d+\.?\d*|\.\d+)"
_SIZE = (
    rf"(?P<sign>[+-]?)(?P<degrees>{_NUMBER}(?:e-\d\d)?) ?(?:°|deg(?:rees?)?)? ?"
    rf"(?:(?P<minutes>{_NUMBER}) ?' ?(?:(?P<seconds>{_NUMBER}) ?\" ?)?)?"
)
_LETTER = "(?P<letter>[nsew])? ?"
_MARKS = str.maketrans({"º": "°", "˚": "°", "′": "'", "″": '"', "”": '"', "(": " ", ")": " "})


def _angles(text: str) -> list[tuple[float, str]]:
    """Return each angle of a text in degrees, with the letter of its hemisphere. Return none if it holds more."""
    pattern = re.compile(rf"{_LETTER + _SIZE if text[:1].isalpha() else _SIZE + _LETTER}(?![.])[,/]? ?", re.ASCII)
    angles = []
    for found in pattern.finditer(text) if not pattern.sub("", text) else ():
        sign, letter = found["sign"], found["letter"] or ""
        degrees, minutes, seconds = (float(found[name] or 0) for name in ("degrees", "minutes", "seconds"))
        if sign == "-" and letter:
            raise InputError(f"it is ambiguous, as it has both a minus sign and {letter.upper()}; give only one")
        if max(minutes, seconds) >= 60:
            raise InputError("minutes and seconds of arc must be under 60")
        size = degrees + minutes / 60 + seconds / 3600
        angles.append((-size if sign == "-" or letter in ("s", "w") else size, letter))
    return angles


def _station(text: str) -> Station:
    text = plain(text.translate(_MARKS)).replace("''", '"')
    if len(angles := _angles(text)) != 3 and " " in text:  # the commas may be decimal ones
        angles = _angles(re.sub(r"(?<=\d),(?=\d)", ".", text))
    if len(angles) != 3:
        raise InputError(_FORM)
    first, second, (elevation, letter) = angles
    is_swapped = first[1] in ("e", "w") and second[1] in ("n", "s")
    (latitude, north), (longitude, east) = (second, first) if is_swapped else (first, second)
    if north not in ("", "n", "s") or east not in ("", "e", "w") or letter:
        raise InputError("the latitude, N or S, comes first, then the longitude, E or W, and then the least elevation")
    return latitude, longitude, elevation


def stations(text: str) -> list[Station]:
    """Parse stations such as `78.2, 15.4, 5; 72°S 2.5°E 10`. Semicolons or new lines separate them."""
    return (
        [] if text.strip().lower() == "none" else [_station(part) for part in re.split("[;\n]", text) if part.strip()]
    )


def checked_station(station: Station) -> Station:
    """Refuse a station that is off the Earth or could see nothing. Its longitude is returned within ±180°."""
    latitude, longitude, elevation = station
    if abs(latitude) > 90:
        raise InputError(f"a latitude of {latitude:g}° is off the Earth; it comes first, and lies between -90° and 90°")
    if abs(longitude) > 360:
        raise InputError(f"a longitude of {longitude:g}° is off the Earth; it must lie between -360° and 360°")
    if not 0 <= elevation < 90:
        raise InputError(f"a least elevation of {elevation:g}° is impossible; it must be from 0° to under 90°")
    if abs(longitude) > 180:
        longitude = (longitude + 180) % 360 - 180
    return round(latitude, 6), round(longitude, 6), round(elevation, 6)  # as a form prints them, to about 10 cm
