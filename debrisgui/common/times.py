"""UTC instants as files give them. Like SGP4, intervals ignore leap seconds."""

import re
import time
from datetime import UTC, datetime, timedelta

from debrisgui.common.errors import InputError

_INSTANT = re.compile(
    r"(\d{4})[-/](?:(\d\d?)[-/](\d\d?)|(\d{3}))"
    r"(?:(?:T|\s+)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d*)?))?)?"
    r"\s*(?:Z|UTC|([+-])(\d\d):?(\d\d)?)?",
    re.IGNORECASE | re.ASCII,
)
_YEARS = range(1957, 2200)
_HALF_OF_LAST_DIGIT = tuple(timedelta(microseconds=10 ** (6 - digits) // 2) for digits in range(7))


def parse_utc(text: str) -> datetime:
    """Read an ISO 8601 instant, by calendar date or by day of year. With no zone it is UTC."""
    found = _INSTANT.fullmatch(text.strip())
    try:
        if not found:
            raise ValueError("other orders of day and month are ambiguous, so write it as 2024-01-12T16:39:03Z")
        year, month, day, day_of_year, hour, minute, second, sign, zone_h, zone_min = found.groups()
        if int(year) not in _YEARS:
            raise ValueError(f"the year must be {_YEARS[0]} to {_YEARS[-1]}")
        try:
            moment = datetime(int(year), int(month or 1), int(day or 1), int(hour or 0), int(minute or 0), tzinfo=UTC)
        except ValueError:  # Python's own words differ from one version to the next
            raise ValueError("the month, the day, the hour or the minute is out of range") from None
        moment += timedelta(days=int(day_of_year or 1) - 1)
        second_s = float((second or "0").replace(",", "."))
        if moment.year != int(year) or second_s >= 61:
            raise ValueError("the day or the second is out of range")
        if int(zone_h or 0) > (12 if sign == "-" else 14) or int(zone_min or 0) > 59:
            raise ValueError("no time zone has that offset")
    except ValueError as error:
        raise InputError(f"{text!r} is not a UTC time: {error}") from None
    zone_s = (int(zone_h or 0) * 3600 + int(zone_min or 0) * 60) * (-1 if sign == "-" else 1)
    return after(moment, second_s - zone_s)


def as_utc(value: object) -> datetime:
    """A datetime or a text as a UTC instant. A time with no zone is taken as UTC."""
    if isinstance(value, datetime):
        return value.replace(tzinfo=UTC) if value.tzinfo is None else value.astimezone(UTC)
    return parse_utc(str(value))


def format_utc(moment: datetime, digits: int = 3) -> str:
    """ISO 8601 with `Z`, rounded to `digits` decimals of a second."""
    rounded = moment + _HALF_OF_LAST_DIGIT[digits]
    return rounded.isoformat("T", "microseconds")[: 20 + digits].rstrip(".") + "Z"


def format_minute(moment: datetime) -> str:
    """A time to the minute, as a sentence gives it."""
    return f"{moment:%Y-%m-%d %H:%M} UTC"


def after(moment: datetime, seconds: float) -> datetime:
    """The instant `seconds` later, to the microsecond."""
    return moment + timedelta(seconds=float(seconds))


def from_unix(time_s: float) -> datetime:
    """The instant of a Unix time. Unlike `datetime.fromtimestamp` on Windows, it takes those before 1970."""
    return after(datetime(1970, 1, 1, tzinfo=UTC), time_s)


def next_minute(moment: datetime) -> datetime:
    """Round a reading of the clock up to a whole minute, so that plans that are made moments apart agree."""
    return moment.replace(second=0, microsecond=0) + timedelta(minutes=1)


def seconds_between(earlier: datetime, later: datetime) -> float:
    """`later` minus `earlier`: negative if they are the other way round."""
    return (later - earlier).total_seconds()


def system_clock() -> datetime:
    """Return the time now. Only `app` and the released API read it for a verdict, and they hand it down in the case."""
    return datetime.fromtimestamp(time.time(), UTC)
