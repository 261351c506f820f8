"""Turn a run's ground stations, shadows and daily no-burn hours into the times at which it may burn."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from debrisgui.avoidance.resolve import Resolved
from debrisgui.domain.burn import burn_arrays
from debrisgui.domain.commit import usable_uplinks
from debrisgui.domain.plan import Uplink
from debrisgui.domain.timing import LONGEST_RUN_S, Timing, daily_windows_s
from debrisgui.domain.visibility import Spans, shadows_s
from debrisgui.orbits.burns import Burns
from debrisgui.orbits.dynamics import sample_times_s
from debrisgui.orbits.track import Track
from debrisgui.planning.vehicle import Vehicle

SHADOW_MARGIN_S = 10.0
"""How far a planned burn keeps from each shadow at first. The burns move the shadows, so a check may widen it."""


class Schedule(NamedTuple):
    """What limits a run's burns in time, on the orbit with no new burn. Spans are in seconds from the run's epoch.

    Attributes:
        uplinks: The passes that can carry a command.
        shadows_s: The shadows, if burns must be in sunlight.
        daily_s: The spans of each daily no-burn window, by its text.
    """

    uplinks: list[Uplink]
    shadows_s: Spans
    daily_s: dict[str, Spans]

    def blackouts_s(self, shadow_margin_s: float) -> tuple[tuple[float, float], ...]:
        """Return the daily hours, and the shadows with a margin on each side."""
        shadows = ((begin_s - shadow_margin_s, end_s + shadow_margin_s) for begin_s, end_s in self.shadows_s)
        return *(span_s for spans_s in self.daily_s.values() for span_s in spans_s), *shadows


def track_between(vehicle: Vehicle, burns: Burns, begin_s: float, end_s: float) -> Track:
    """Propagate the satellite over a span, which may begin before the run."""
    times_s = sample_times_s(vehicle.state, begin_s, end_s)
    return Track(times_s=times_s, states=vehicle.states(times_s, burns))


def closed_times(resolved: Resolved, vehicle: Vehicle, burns: Burns, begin_s: float, end_s: float) -> Schedule:
    """Return the shadows and the daily hours between two times, on the orbit with some burns."""
    maneuver, epoch = resolved.case.maneuver, resolved.timing.epoch
    is_limited = maneuver.sunlit_only and begin_s < end_s
    shadows = shadows_s(track_between(vehicle, burns, begin_s, end_s), epoch) if is_limited else []
    return Schedule([], shadows, daily_windows_s(maneuver, epoch, begin_s, end_s))


def schedule_of(resolved: Resolved, vehicle: Vehicle, last_tca_s: float, last_burn_s: float) -> Schedule:
    """Work out the schedule of a run in which the solver's burns, the return included, end by `last_burn_s`."""
    case, timing = resolved.case, resolved.timing
    fixed = burn_arrays(resolved.flown, timing.epoch)
    own = burn_arrays([burn for burn in case.maneuver.given if burn.size_m_s], timing.epoch)
    changes_s = [timing.seconds(change.start) for change in case.maneuvers.proposed_changes]
    first_s = min([timing.lead_s, *own.start_s.tolist(), *changes_s])
    last_s = max([last_burn_s, first_s + 1.0, *own.end_s.clip(max=2 * LONGEST_RUN_S).tolist()])
    uplinks: list[Uplink] = []
    if stations := case.spacecraft.stations:
        # After a replan, the first new burn may be a return.
        starts_s = first_s, last_s if case.maneuver.returns else min(max([last_tca_s, *own.start_s[:1]]), last_s)
        track_over = partial(track_between, vehicle, fixed)
        uplinks = usable_uplinks(track_over, timing.epoch, stations, starts_s, timing.command_s)
    return closed_times(resolved, vehicle, fixed, first_s, last_s)._replace(uplinks=uplinks)


def scheduled(resolved: Resolved, schedule: Schedule, last_tca_s: float, shadow_margin_s: float) -> Timing:
    """Return a run's timing with the earliest burn and the blackouts that its schedule sets."""
    timing, earliest_s = resolved.timing, resolved.timing.ready_s
    if resolved.case.spacecraft.stations:
        # With no pass, the window opens only once it has closed.
        uplinked_s = min((timing.seconds(uplink.end) for uplink in schedule.uplinks), default=last_tca_s + 1.0)
        earliest_s = max(earliest_s, math.ceil(uplinked_s * 1e3 - 1e-4) / 1e3)
    return replace(timing, earliest_s=earliest_s, blackouts_s=timing.no_burn_s + schedule.blackouts_s(shadow_margin_s))
