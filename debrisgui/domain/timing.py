"""Convert the durations and dates in the settings to seconds from one epoch."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array
from debrisgui.common.times import parse_utc, seconds_between
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.attitude import timed_maneuver
from debrisgui.domain.burn import Burn
from debrisgui.domain.maneuver_settings import ManeuverSettings
from debrisgui.domain.settings import Settings
from debrisgui.domain.typed import daily_hours_s, duration_s, is_date
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.kepler import period_s

LONGEST_RUN_S = 30 * DAY_S
_DEFAULT_LEAD_S = 6 * 3600.0
_DEFAULT_LEAD_ORBITS = 1.5
_DEFAULT_STEPS = 24
_MOST_STEPS = 2000
_MOST_INTEGRATOR_STEPS = 2e6


@dataclass(frozen=True)
class Timing:
    """The times of a run, in seconds from `epoch`, which is the first TCA truncated to a whole millisecond.

    The run starts at `start_s`. The lead time alone allows a burn from `lead_s`, and all the user's limits together
    from `allowed_s`. A burn that the solver places must also wait for its data, until `ready_s`, and for its
    uplink, until `earliest_s`. No command can be sent before `command_s`. `blackouts_s` are the dated windows of
    `no_burn_s`, the daily ones and the shadows. Uplinks, daily windows and shadows are added when a run is prepared.
    """

    epoch: datetime
    orbit_s: float
    start_s: float
    lead_s: float
    allowed_s: float
    ready_s: float
    earliest_s: float
    command_s: float
    cutoff_s: float
    commit_s: float
    fixed_times_s: tuple[float, ...]
    no_burn_s: tuple[tuple[float, float], ...]
    blackouts_s: tuple[tuple[float, float], ...]
    period_s: float | None
    horizon_s: float
    max_burn_s: float
    rest_s: float
    run_after_s: float
    keep_for_s: float
    return_within_s: float

    @property
    def waits_for_data(self) -> bool:
        """Whether the date of the data, rather than a limit of the user's, sets the earliest burn."""
        return self.ready_s > self.allowed_s and not self.waits_for_uplink

    @property
    def waits_for_uplink(self) -> bool:
        """Whether the first usable pass over a ground station, or the lack of one, sets the earliest burn."""
        return self.earliest_s > self.ready_s

    def seconds(self, moment: datetime) -> float:
        """Convert a date to seconds from the epoch."""
        return seconds_between(self.epoch, moment)

    def control_steps_s(self, last_tca_s: float, end_s: float) -> tuple[Array, float]:
        """Return the boundaries of the control steps, up to the end of the run, and the control period."""
        span_s = last_tca_s - self.start_s
        usual_s = min(math.ceil(span_s / _DEFAULT_STEPS * 1e3) / 1e3, round(self.horizon_s / 4, 3))
        period_s = max(usual_s if self.period_s is None else self.period_s, 1e-2)
        if period_s > self.horizon_s:
            raise InputError(
                f"A horizon of {self.horizon_s:g} s is shorter than the control period, so it could miss the encounter."
            )
        if span_s / period_s > _MOST_STEPS:
            raise InputError(
                f"The run would have more than {_MOST_STEPS} steps; lengthen the control period or the horizon."
            )
        count = min(math.ceil((end_s - self.start_s) / period_s), 2 * _MOST_STEPS)
        return (self.start_s + period_s * np.arange(max(count, 1) + 1)).round(3), period_s


def check_span(settings: Settings, span_s: float) -> None:
    """Raise `InputError` if a run is too long, or needs too many integrator steps."""
    step_s = settings.forces.step_s
    if not span_s <= LONGEST_RUN_S:
        raise InputError(f"The run would last more than {LONGEST_RUN_S / DAY_S:g} days, which is the most.")
    if step_s and span_s / step_s > _MOST_INTEGRATOR_STEPS:
        raise InputError(f"An integrator step of {step_s:g} s is too short for this run; clear forces.step_s.")


def usual_lead_s(orbit_s: float, cutoff_s: float = 0.0) -> float:
    """Return the default time before TCA at which thrust may start, leaving room for a burn before `cutoff_s`."""
    return max(_DEFAULT_LEAD_S, cutoff_s + _DEFAULT_LEAD_ORBITS * orbit_s)


def daily_windows_s(
    maneuver: ManeuverSettings, epoch: datetime, begin_s: float, end_s: float
) -> dict[str, list[tuple[float, float]]]:
    """Return the spans of each daily no-burn window that reach between two times, in seconds from `epoch`."""
    midnight_s = seconds_between(epoch, epoch.replace(hour=0, minute=0, second=0, microsecond=0))
    days = range(math.floor((begin_s - midnight_s) / DAY_S) - 1, math.ceil((end_s - midnight_s) / DAY_S) + 1)
    windows = {}
    for window in maneuver.no_burn:
        if hours_s := daily_hours_s(window):
            spans_s = ((midnight_s + day * DAY_S + hours_s[0], midnight_s + day * DAY_S + hours_s[1]) for day in days)
            windows[window] = [(low_s, high_s) for low_s, high_s in spans_s if high_s >= begin_s and low_s <= end_s]
    return windows


def with_room_s(maneuver: ManeuverSettings, epoch: datetime, from_s: float, room_s: float) -> float:
    """Return how far from `from_s` a span must reach to hold `room_s` outside the daily no-burn hours.

    A negative `room_s` counts backward. The length that is returned is positive, and grows by at most a day.
    """
    way, longest_s = math.copysign(1.0, room_s), abs(room_s) + DAY_S
    windows_s = daily_windows_s(maneuver, epoch, from_s - longest_s, from_s + longest_s).values()
    ahead_s = sorted(sorted(way * (end_s - from_s) for end_s in span_s) for spans_s in windows_s for span_s in spans_s)
    open_s, needed_s = 0.0, abs(room_s)
    for low_s, high_s in ahead_s:
        if low_s - open_s >= needed_s:
            break
        open_s, needed_s = max(open_s, high_s), needed_s - max(low_s - open_s, 0.0)
    return min(open_s + needed_s, longest_s)


def _automatic_lead_s(maneuver: ManeuverSettings, orbit_s: float, tca: datetime, usual_s: float) -> float:
    """Return the usual lead, or a longer one if the daily no-burn hours leave too little room for a burn in it."""
    cutoff_s, room_s = duration_s(maneuver.cutoff, orbit_s), min(_DEFAULT_LEAD_ORBITS * orbit_s, _DEFAULT_LEAD_S)
    has_hours = any(map(daily_hours_s, maneuver.no_burn)) and cutoff_s < LONGEST_RUN_S
    return max(usual_s, cutoff_s + with_room_s(maneuver, tca, -cutoff_s, -room_s)) if has_hours else usual_s


def burn_window_lead_s(maneuver: ManeuverSettings, orbit_s: float, tca: datetime) -> float:
    """Return how long before TCA a plan's first burn may start."""
    if maneuver.burn_at:
        return max(duration_s(lead, orbit_s) for lead in maneuver.burn_at)
    if maneuver.lead:
        return duration_s(maneuver.lead, orbit_s)
    return _automatic_lead_s(maneuver, orbit_s, tca, usual_lead_s(orbit_s, duration_s(maneuver.cutoff, orbit_s)))


def epoch_of(first: Conjunction) -> datetime:
    """Return TCA truncated to a whole millisecond, so that printed burn times are exact."""
    return first.tca.replace(microsecond=first.tca.microsecond // 1000 * 1000)


def resolve_timing(
    settings: Settings,
    first: Conjunction,
    data_dates: Sequence[datetime] = (),
    fixed: Sequence[Burn] = (),
    not_before: datetime | None = None,
) -> Timing:
    """Work out the timing of a run that starts before the `fixed` burns and goes on past the conjunction `first`.

    No burn that the solver places starts before `not_before`, or before any of `data_dates`.
    """
    maneuver, controller = timed_maneuver(settings, first), settings.controller
    epoch, orbit_s = epoch_of(first), period_s(first.primary.state)
    tca_s = seconds_between(epoch, first.tca)

    def length_s(text: str) -> float:
        return duration_s(text, orbit_s)

    def time_s(text: str) -> float:
        return seconds_between(epoch, parse_utc(text)) if is_date(text) else tca_s - length_s(text)

    leads_s = [length_s(text) for text in maneuver.burn_at]
    asked_s = _automatic_lead_s(maneuver, orbit_s, first.tca, usual_lead_s(orbit_s))
    asked_s = length_s(maneuver.lead) if maneuver.lead else asked_s
    check_span(settings, max(leads_s or [asked_s]))
    fixed_times_s = tuple(sorted({round(tca_s - before_s, 3) for before_s in leads_s}))
    lead_s = fixed_times_s[0] if fixed_times_s else math.ceil((tca_s - asked_s) * 1e3 - 1e-4) / 1e3
    earliest_s = max(lead_s, tca_s - asked_s - 1e-3) if maneuver.lead else lead_s
    commit_s = length_s(maneuver.commit)
    now_s = seconds_between(epoch, not_before) + commit_s if not_before else -math.inf
    earliest_s = max(earliest_s, now_s)
    data_s = max((seconds_between(epoch, date) for date in data_dates if date < first.tca), default=-math.inf)
    data_s += commit_s
    clamped = data_s > earliest_s and not fixed_times_s
    ready_s = math.ceil(data_s * 1e3) / 1e3 if clamped else earliest_s
    dated = [window for window in maneuver.no_burn if not daily_hours_s(window)]
    blackouts_s = [[time_s(end) for end in window.split("/")] for window in dated]
    no_burn_s = tuple((min(ends_s), max(ends_s)) for ends_s in blackouts_s)
    for window, (begin_s, end_s) in zip(dated, blackouts_s, strict=True):
        # In ISO 8601 this form is a start and a length.
        if end_s < begin_s and list(map(is_date, window.split("/"))) == [True, False]:
            raise InputError(
                f"The no-burn window {window} ends before it starts, since a duration counts back from TCA. "
                "Give its end as a time."
            )
    for key in ("keep_for", "return_within", "commit"):
        if length_s(text := getattr(maneuver, key)) > LONGEST_RUN_S:
            raise InputError(f"maneuver.{key} is {text}, and the most is {LONGEST_RUN_S / DAY_S:g} days.")
    return Timing(
        epoch=epoch,
        orbit_s=orbit_s,
        start_s=min([lead_s, *(seconds_between(epoch, burn.start) for burn in fixed)]),
        lead_s=lead_s,
        allowed_s=earliest_s,
        ready_s=ready_s,
        earliest_s=ready_s,
        command_s=max(now_s, data_s),
        cutoff_s=length_s(maneuver.cutoff),
        commit_s=commit_s,
        fixed_times_s=fixed_times_s,
        no_burn_s=no_burn_s,
        blackouts_s=no_burn_s,
        period_s=length_s(controller.period) if controller.period else None,
        horizon_s=length_s(controller.horizon) if controller.horizon else math.inf,
        max_burn_s=length_s(maneuver.max_burn) if maneuver.max_burn else math.inf,
        rest_s=length_s(maneuver.rest or maneuver.max_burn or "0s"),
        run_after_s=max(length_s(controller.run_after), 1.0),
        keep_for_s=length_s(maneuver.keep_for),
        return_within_s=length_s(maneuver.return_within),
    )
