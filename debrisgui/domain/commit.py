"""The one commit time: which ground station pass carries a plan's command, and by when the plan must be committed."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from debrisgui.common.times import after, format_minute, from_unix, seconds_between
from debrisgui.conjunction.model import DEFAULT_CD_AREA_OVER_MASS_M2_KG, Conjunction
from debrisgui.domain.attitude import timed_maneuver
from debrisgui.domain.burn import Burn, BurnChange
from debrisgui.domain.maneuver_settings import ManeuverSettings
from debrisgui.domain.plan import PlanFigures, Uplink
from debrisgui.domain.settings import Settings
from debrisgui.domain.timing import LONGEST_RUN_S, burn_window_lead_s
from debrisgui.domain.typed import Station, duration_s
from debrisgui.domain.visibility import SHORTEST_SPAN_S, passes_s
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.dynamics import Dynamics, sample_times_s, true_pole
from debrisgui.orbits.kepler import is_in_orbit, period_s
from debrisgui.orbits.track import Track

_LONGEST_PASS_S = 3600.0  # nobody waits for the end of a longer one, which in GEO never comes
_CONTACT_S = 600
_LOOKS_BACK_S = (DAY_S / 2, 7 * DAY_S)
_LONGEST_S = 365 * DAY_S


def station_name(station: Station) -> str:
    """Name a station by its place, as in `78.23°N 15.39°E`."""
    latitude, longitude, _ = station
    return f"{abs(latitude):g}°{'S' if latitude < 0 else 'N'} {abs(longitude):g}°{'W' if longitude < 0 else 'E'}"


def _contacts(station: Station, rise_s: int, set_s: int) -> Iterator[Uplink]:
    """Yield a pass between two Unix times, or if it is long, its parts between whole ten minutes of UTC."""
    is_long = set_s - rise_s >= _LONGEST_PASS_S
    cuts_s = range(rise_s - rise_s % _CONTACT_S + _CONTACT_S, set_s, _CONTACT_S) if is_long else ()
    for start_s, end_s in pairwise([rise_s, *cuts_s, set_s]):
        if end_s - start_s >= SHORTEST_SPAN_S:
            yield Uplink.model_construct(station=station_name(station), start=from_unix(start_s), end=from_unix(end_s))


def usable_uplinks(
    track_over: Callable[[float, float], Track],
    epoch: datetime,
    stations: Sequence[Station],
    burns_s: tuple[float, float],
    from_s: float = -math.inf,
) -> list[Uplink]:
    """List the passes that can carry a command for some burns, by their starts. Their times are whole seconds.

    Args:
        track_over: Gives the satellite's track between two times.
        epoch: The time from which the others are counted.
        stations: The ground stations.
        burns_s: The first and the last time at which a burn may start. The list reaches back to a pass that ends
            before the first, if there is one within a week.
        from_s: No pass that begins before this can be used.
    """
    (first_s, last_s), unix_s, found = burns_s, epoch.timestamp(), list[Uplink]()
    for back_s in _LOOKS_BACK_S:
        if (begin_s := max(from_s, first_s - back_s)) >= last_s:
            break
        passes = passes_s(track_over(begin_s - _LONGEST_PASS_S, last_s + _LONGEST_PASS_S), epoch, stations)
        begin, end = after(epoch, begin_s), after(epoch, last_s)
        found = [
            uplink
            for station, spans_s in zip(stations, passes, strict=True)
            for rise_s, set_s in spans_s
            for uplink in _contacts(station, math.ceil(unix_s + rise_s), math.floor(unix_s + set_s))
            if begin <= uplink.start and uplink.end <= end
        ]
        if begin_s == from_s or carrying(found, after(epoch, first_s)):
            break
    return sorted(found, key=lambda uplink: uplink.start)


def carrying(uplinks: Iterable[Uplink], burn_start: datetime) -> Uplink | None:
    """Return the last of some passes that ends before a burn."""
    return max((uplink for uplink in uplinks if uplink.end <= burn_start), key=lambda own: own.start, default=None)


@lru_cache(maxsize=256)
def uplink_before(burn_start: datetime, cdm: Conjunction, stations: tuple[Station, ...]) -> Uplink | None:
    """Return the last pass that ends before a burn, on the orbit of a conjunction's primary."""
    state, start_s = cdm.primary.state, seconds_between(cdm.tca, burn_start)
    if not (stations and abs(start_s) <= LONGEST_RUN_S and is_in_orbit(state[None]).all()):
        return None
    drag_m2_kg = cdm.primary.cd_area_over_mass_m2_kg
    dynamics = Dynamics(
        cd_area_over_mass_m2_kg=DEFAULT_CD_AREA_OVER_MASS_M2_KG if drag_m2_kg is None else drag_m2_kg,
        pole=true_pole(cdm.tca.date()),
    )

    def track_over(begin_s: float, end_s: float) -> Track:
        times_s = sample_times_s(state, begin_s, end_s)
        return Track(times_s=times_s, states=dynamics.propagate(state, 0.0, times_s))

    return carrying(usable_uplinks(track_over, cdm.tca, stations, (start_s, start_s)), burn_start)


def may_be_on_board(burn: Burn, cdm: Conjunction, settings: Settings, now: datetime | None) -> bool:
    """Whether the last pass that could carry a burn's command has ended, and the burn has yet to start."""
    uplink = uplink_before(burn.start, cdm, settings.spacecraft.stations)
    return bool(now and uplink and uplink.end <= now <= burn.start)


def commit_time(burn_start: datetime, uplink: Uplink | None, maneuver: ManeuverSettings, orbit_s: float) -> datetime:
    """Return the last whole second at which a burn can be committed: `commit` before its uplink, or before itself."""
    notice_s = min(duration_s(maneuver.commit, orbit_s), _LONGEST_S)
    return after(uplink.start if uplink else burn_start, -notice_s).replace(microsecond=0)


class Commitment(NamedTuple):
    """When a plan's first new burn starts, and by when it must be committed."""

    burn_start: datetime
    commit_by: datetime


def command_start(burns: Iterable[Burn], changes: Iterable[BurnChange] = ()) -> datetime | None:
    """Return when a plan first departs from what is decided: by a new burn, or by one of the `changes` to command."""
    starts = [burn.start for burn in burns if burn.role != "flown" and burn.size_m_s]
    return min([*starts, *(change.start for change in changes)], default=None)


def commitment_of(plan: PlanFigures, changes: Iterable[BurnChange] = ()) -> Commitment | None:
    """Return the commitment of a plan with its changes, or None if it commands nothing or no pass can carry that."""
    start = command_start(plan.burns, changes)
    return Commitment(start, plan.commit_by) if start and plan.commit_by else None


def window_opening(tca: datetime, maneuver: ManeuverSettings, orbit_s: float, lead_s: float = 0.0) -> datetime:
    """Return when an event's burn window opens, or `lead_s` before TCA if that is earlier."""
    return after(tca, -min(max(lead_s, burn_window_lead_s(maneuver, orbit_s, tca)), _LONGEST_S))


def commit_minute(burn_start: datetime, uplink: Uplink | None, maneuver: ManeuverSettings, orbit_s: float) -> datetime:
    """Return the commit time of a burn whose plan is not at hand. It is an estimate, so it is a whole minute."""
    return commit_time(burn_start, uplink, maneuver, orbit_s).replace(second=0)


def commit_estimate(burn_start: datetime, cdm: Conjunction, settings: Settings) -> datetime:
    """Return `commit_minute` with the uplink that the orbit of a conjunction's primary gives."""
    uplink = uplink_before(burn_start, cdm, settings.spacecraft.stations)
    return commit_minute(burn_start, uplink, settings.maneuver, period_s(cdm.primary.state))


def why_no_command(start: datetime, cdm: Conjunction, settings: Settings, now: datetime | None) -> str:
    """Say why the stations or the time to commit let no command take effect at `start`, or return "" if they do."""
    stations = settings.spacecraft.stations
    if stations and not uplink_before(start, cdm, stations):
        return "no pass over a ground station comes in time to carry the command (spacecraft.stations)"
    if now and (commit_by := commit_estimate(start, cdm, settings)) < now:
        keys = "maneuver.commit" + ", spacecraft.stations" * bool(stations)
        return f"the commit time, {format_minute(commit_by)}, has passed ({keys})"
    return ""


def event_deadline(
    cdm: Conjunction,
    settings: Settings,
    planned: Iterable[datetime] = (),
    lead_s: float = 0.0,
    commitment: Commitment | None = None,
) -> datetime:
    """Return an event's one deadline: the time by which its first burn must be committed.

    That is its plan's commit time. With no plan, it is that of a burn at the opening of the window, which is never
    later than that of a plan made in time.

    Args:
        cdm: The event, with the satellite as its primary.
        settings: The satellite's limits and stations.
        planned: The starts of burns that are planned and have not begun. An earlier one brings the deadline forward.
        lead_s: How long before TCA a burn must start, where the usual window has no safe plan.
        commitment: That of the plan for the event, if there is one.
    """
    maneuver, orbit_s = timed_maneuver(settings, cdm), period_s(cdm.primary.state)
    opening = commitment.burn_start if commitment else window_opening(cdm.tca, maneuver, orbit_s, lead_s)
    start = min([opening, *planned])
    if commitment and seconds_between(start, opening) < 1.0:
        return commitment.commit_by
    return commit_estimate(start, cdm, settings)
