"""What each screening provider asks of an ephemeris. docs/ephemerides.md says how far each rule was checked."""

from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np

from debrisgui.common.times import format_utc
from debrisgui.formats.submission.texts import Contact
from debrisgui.orbits.constants import DAY_S
from debrisgui.studies.ephemeris.export import Export

DEEP_SPACE_PERIOD_S = 225 * 60.0
_SPACEX_POINTS, _SPACEX_DAYS = 6, 21
_TRACSS_PADDING = 5
_CONTACT_WORDS = Contact(
    "the owner", "the operator", "the country", "a contact's name", "a contact's phone", "a contact's e-mail"
)


class Provider(NamedTuple):
    """Its formats, the first of which is its usual one; and its rules, which give whatever an export lacks."""

    title: str
    formats: tuple[str, ...]
    lacks: Callable[[Export, Contact, bool], Iterator[str]]
    deep_space_days: float = 7.0
    padding: int = 0
    names_by_rule: bool = False


def _lacks_number(export: Export) -> Iterator[str]:
    if not (export.id.isdecimal() and len(export.id) <= 9):
        yield f"a catalogue number, which {export.id} is not"


def _nothing(export: Export, contact: Contact, is_deep_space: bool) -> Iterator[str]:
    yield from ()


def _spacex(export: Export, contact: Contact, is_deep_space: bool) -> Iterator[str]:
    if len(export.even.times_s) < _SPACEX_POINTS:
        yield f"at least {_SPACEX_POINTS} points"
    if not (np.diagonal(export.even.covariances_rtn, axis1=1, axis2=2)[:, :3] > 0).all():
        yield "a position covariance that is not zero, at every point"
    if export.last > datetime.now(UTC) + timedelta(days=_SPACEX_DAYS):
        yield f"an end at most {_SPACEX_DAYS} days from now, and this one's is {format_utc(export.last, 0)}"


def _space_track(export: Export, contact: Contact, is_deep_space: bool) -> Iterator[str]:
    yield from _lacks_number(export)
    covered_s = sum(points.times_s[-1] - points.times_s[0] for points in export.segments)
    days, where = (10, "in deep space") if is_deep_space else (7, "near the Earth")
    if covered_s < days * DAY_S - export.step_s:
        yield f"{days} days of ephemeris {where}, and this one has {covered_s / DAY_S:.2f}"


def _tracss(export: Export, contact: Contact, is_deep_space: bool) -> Iterator[str]:
    yield from _lacks_number(export)
    yield from (words for words, given in zip(_CONTACT_WORDS, contact, strict=True) if not given.strip())
    (begin_s, end_s), first, last = export.useable_s, export.segments[0], export.segments[-1]
    if min((first.times_s < begin_s).sum(), (last.times_s > end_s).sum()) < _TRACSS_PADDING:
        yield f"{_TRACSS_PADDING} states beyond each end of the useable span, with no burn among them"


NO_PROVIDER = Provider("No provider", ("oem", "itc", "ocm"), _nothing)
PROVIDERS = {
    "spacex": Provider("SpaceX", ("oem", "itc"), _spacex),
    "space-track": Provider("Space-Track", ("itc", "oem"), _space_track, deep_space_days=10.0, names_by_rule=True),
    "tracss": Provider("TraCSS", ("ocm",), _tracss, padding=_TRACSS_PADDING),
}
