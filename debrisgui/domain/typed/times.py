"""Parse typed times, durations and time windows."""

import re
from contextlib import suppress
from datetime import datetime
from itertools import pairwise

from debrisgui.common.errors import InputError
from debrisgui.common.plain_values import plain_value
from debrisgui.common.times import after, as_utc, format_utc, parse_utc, system_clock
from debrisgui.domain.typed.quantities import DIGITS, SECONDS, decimal, number, plain
from debrisgui.orbits.constants import DAY_S

_ORBITS = ("orbit", "orbits", "rev", "revs", "revolution", "revolutions", "period", "periods")
_TERM = re.compile(rf"({DIGITS})(e[+-]?\d{{1,3}})? ?([a-z]+)(?: and)? ?", re.ASCII)
_USUAL_ORBIT_S = 6000.0

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\.?"
_DAY, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", r"(?P<year>\d{4})"
_DATES = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        rf"{_DAY}[ ./-]*{_MONTH}[ ,/-]*{_YEAR}",
        rf"{_MONTH}[ /-]*{_DAY}[ ,/-]+{_YEAR}",
        rf"{_YEAR}[ /-]{_MONTH}[ /-]{_DAY}",
        rf"{_YEAR}[./-](?P<month>\d\d?)[./-](?P<day>\d\d?)(?!\d)",
        rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<first>\d\d?)[./-](?P<second>\d\d?)[./-]{_YEAR}",
    )
]
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_TIME_OF_DAY = re.compile(
    r"(?:(?:t|,? (?:at )?)(\d\d?)(?::?(\d\d)(?::?(\d\d(?:[.,]\d+)?))?)? ?([ap]m)?)?"
    r" ?(?:z|utcg?|gmt)? ?(?:([+-])(\d\d?)(?::?(\d\d))?)?",
    re.ASCII,
)
_FROM_NOW = re.compile(r"now(?: ?([+-]) ?(.+))?")
_DATE_MARK = re.compile(rf"now|today|tomorrow|{'|'.join(_MONTHS)}|\d[-/]\d|\d\.\d+\.\d|^\d{{8}}(t|$)")
_HOUR = r"(\d\d?):(\d\d)(?::(\d\d))? ?([ap]m)? ?(?:z|utc|gmt)?"
_DAILY = re.compile(rf"(?:daily )?{_HOUR} ?(?:/|-|to) ?{_HOUR}(?: daily)?", re.ASCII)
_EXAMPLE = "write it as 2024-01-12 16:39, 12 Jan 2024 16:39 or now"


def is_date(text: str) -> bool:
    """Whether text that may be an instant or a duration is meant as an instant."""
    return bool(_DATE_MARK.search(plain(text)))


def duration_s(text: str, period_s: float | None = None) -> float:
    """Parse a duration such as `6h` or `1 h 30 min`. `2.5 orbits` is accepted if `period_s` is given."""
    text, sizes_s = plain(text), {name: float(size) for name, size in SECONDS.items()}
    if period_s is not None:
        sizes_s |= dict.fromkeys(_ORBITS, period_s)
    if text == "0":
        return 0.0
    if re.fullmatch(r"\d+(:\d\d){1,2}(\.\d+)?", text):
        raise InputError("it is ambiguous, as a time of day or a duration; give the date too, or write it as 1h 30min")
    terms = _TERM.findall(text)
    if not terms or _TERM.sub("", text) or any(unit not in sizes_s for _, _, unit in terms):
        units = "s, min, h or d" if period_s is None else "s, min, h, d or orbits"
        raise InputError(f"it is not a duration: give a number and {units}, as in 6h")
    order = [_USUAL_ORBIT_S if unit in _ORBITS else sizes_s[unit] for _, _, unit in terms]
    if any(later >= earlier for earlier, later in pairwise(order)):
        raise InputError("it is more than one duration; in a list, separate them with commas")
    return sum(float(f"{decimal(digits):f}{exponent}") * sizes_s[unit] for digits, exponent, unit in terms)


def days(text: str) -> float:
    """Parse a number of days, or a duration with units, and return days."""
    return duration_s(text) / DAY_S if plain(text)[-1:].isalpha() or ":" in text else number(text, "days")


def _year_month_day(date: dict[str, str]) -> tuple[int, int, int]:
    year = int(date["year"])
    if "month" in date:
        month = _MONTHS.index(date["month"]) + 1 if date["month"] in _MONTHS else int(date["month"])
        return year, month, int(date["day"])
    low, high = sorted((int(date["first"]), int(date["second"])))
    if 0 < low < high <= 12:
        readings = (f"{day} {_MONTHS[month - 1].title()} {year}" for day, month in ((low, high), (high, low)))
        raise InputError(f"it is ambiguous, as day or month first; write {' or '.join(readings)}")
    return year, low, high


def _split_date(text: str) -> tuple[tuple[int, int, int], str]:
    """Split a text into the date that it starts with and the rest."""
    for word, ahead_s in (("today", 0.0), ("tomorrow", DAY_S)):
        if text.startswith(word):
            date = after(system_clock(), ahead_s)
            return (date.year, date.month, date.day), text.removeprefix(word)
    for pattern in _DATES:
        if found := pattern.match(text):
            return _year_month_day(found.groupdict()), text[found.end() :]
    if re.match(r"\d\d?[./-]\d\d?[./-]\d\d(?!\d)", text):
        raise InputError(f"it is ambiguous, as any of its numbers could be the year; {_EXAMPLE}")
    raise InputError(f"it is not a UTC time; {_EXAMPLE}")


def _iso_text(text: str) -> str:
    (year, month, day), rest = _split_date(_WEEKDAY.sub("", text))
    clock = _TIME_OF_DAY.fullmatch(rest)
    if not clock:
        raise InputError("its time of day cannot be read; give it in UTC or with an offset, as in 16:39 or 17:39+01:00")
    hour, minute, second, half, sign, zone_h, zone_min = clock.groups()
    if (sign and not hour) or (half and not 1 <= int(hour) <= 12):
        raise InputError(f"it is not a UTC time; {_EXAMPLE}")
    hours = int(hour) % 12 + (12 if half == "pm" else 0) if half else int(hour or 0)
    zone = f"{sign}{int(zone_h):02}:{zone_min or '00'}" if sign else "Z"
    return f"{year:04}-{month:02}-{day:02}T{hours:02}:{minute or '00'}:{second or '00'}{zone}"


def instant(text: str) -> datetime:
    """Parse a time: ISO 8601, `20 Dec 2026 12:00`, `20/12/2026`, `now` or `now + 6h`. With no offset, it is UTC."""
    with suppress(InputError):
        return parse_utc(text)
    text = plain(text)
    if found := _FROM_NOW.fullmatch(text):
        offset_s = duration_s(found[2]) if found[2] else 0.0
        if offset_s > 36_500 * DAY_S:
            raise InputError("it is too far from now")
        return after(system_clock().replace(microsecond=0), -offset_s if found[1] == "-" else offset_s)
    return parse_utc(_iso_text(text))


def moment(value: object) -> datetime:
    """Return a script's time as UTC: a datetime with or without a zone, a date, numpy's, or text as it is typed."""
    if isinstance(value := plain_value(value), datetime):
        return as_utc(value)
    if not (isinstance(value, str) or hasattr(value, "isoformat")):
        raise InputError(f"A time is a datetime, or text such as '2024-01-12T16:39Z', and not {value!r:.60}.")
    try:
        return instant(str(value))
    except InputError as error:
        raise InputError(f"The time cannot be {value!r}: {error}.") from None


def _window_end(text: str) -> str:
    if not is_date(text):
        duration_s(text, 1.0)
        return text
    with suppress(InputError):
        parse_utc(text.replace("/", "|"))
        return text
    return format_utc(instant(text))


def _second_of_day(hour: str, minute: str, second: str | None, half: str | None) -> int:
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    time_s = 3600 * hours + 60 * int(minute) + int(second or 0)
    if time_s > DAY_S or max(int(minute), int(second or 0)) > 59 or (half and not 1 <= int(hour) <= 12):
        raise InputError("a time of day must be from 00:00 to 24:00")
    return time_s


def daily_hours_s(text: str) -> tuple[int, int] | None:
    """Parse UTC hours that repeat daily, such as `22:00/06:00`, or return None if the text is of another form.

    Returns:
        The start and the end in seconds from midnight. The end is the later, so it may be on the next day.
    """
    if not (found := _DAILY.fullmatch(plain(text))):
        return None
    begin_s, end_s = _second_of_day(*found.groups()[:4]), _second_of_day(*found.groups()[4:])
    if (end_s - begin_s) % DAY_S == 0:
        raise InputError("daily hours that end when they start leave either no time to burn or all of it")
    return begin_s, end_s + int(DAY_S) * (end_s < begin_s)


def _time_of_day(time_s: int) -> str:
    minutes, seconds = divmod(time_s if time_s == DAY_S else time_s % int(DAY_S), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + f":{seconds:02}" * bool(seconds)


def window(text: str) -> str:
    """Normalize two times, durations or times of day, joined by `/` or `to`, to `START/END` with ISO 8601 dates."""
    if hours_s := daily_hours_s(text):
        return "/".join(map(_time_of_day, hours_s))
    marks = list(re.finditer(r"\s+to\s+", text, re.IGNORECASE)) or list(re.finditer("/", text))
    cause = InputError(
        "write a window as START/END, each a UTC time or a duration before TCA, as in 3h/2h, or as daily hours in UTC, "
        "as in 09:00/17:00"
    )
    for mark in marks:
        try:
            return f"{_window_end(text[: mark.start()])}/{_window_end(text[mark.end() :])}".strip()
        except InputError as error:
            if len(marks) == 1 or mark is marks[len(marks) // 2]:
                cause = error
    raise cause
