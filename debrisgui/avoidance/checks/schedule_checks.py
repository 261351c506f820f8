"""Check new burns against the uplinks, the shadows and the daily no-burn hours."""

from collections.abc import Iterator

import numpy as np

from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.checks.report import CheckReport, amended
from debrisgui.avoidance.schedule import SHADOW_MARGIN_S, track_between
from debrisgui.common.numeric import Array
from debrisgui.common.times import after, format_utc
from debrisgui.domain.commit import carrying
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.timing import Timing, daily_windows_s
from debrisgui.domain.visibility import Spans, shadows_s
from debrisgui.domain.wording import Severity
from debrisgui.orbits.burns import Burns

_SLACK_S = 2e-3
_AROUND_S = 3600.0  # of the burns, to see how far a shadow reaches beyond one


def _depths_s(burns: Burns, spans_s: Spans) -> Array:
    """Return how far each burn would have to move to leave the span that it is deepest in, or 0 if it is in none."""
    begins_s, ends_s = np.reshape(spans_s, (-1, 2)).T
    depths_s = np.minimum(burns.end_s[:, None] - begins_s, ends_s - burns.start_s[:, None])
    return np.asarray(np.where(depths_s > _SLACK_S, depths_s, 0.0).max(axis=1, initial=0.0))


def _time(timing: Timing, time_s: float) -> str:
    return format_utc(after(timing.epoch, time_s), 0)


def _uplink_findings(attempt: Attempt, severity: Severity | None) -> Iterator[Finding]:
    """Say that no pass can carry the burns, or that the first pass holds them back."""
    timing, uplinks, burns = attempt.run.resolved.timing, attempt.run.schedule.uplinks, attempt.new_burns
    if len(burns) and not carrying(uplinks, after(timing.epoch, burns.start_s[0] + _SLACK_S)):
        yield finding("burn_before_uplink", severity=severity, time=_time(timing, burns.start_s[0]))
    elif attempt.run.lacks_uplink:
        yield finding("no_uplink")
    elif timing.waits_for_uplink and not attempt.case.maneuver.given:
        yield finding("uplink_clamped", date=_time(timing, timing.earliest_s))


def schedule_limits(attempt: Attempt, severity: Severity | None) -> CheckReport:
    """Name each limit of the schedule that the new burns break. Shadows are those of the maneuvered orbit."""
    run, timing, burns, remedy = attempt.run, attempt.run.resolved.timing, attempt.new_burns, None
    findings = list(_uplink_findings(attempt, severity)) if attempt.case.spacecraft.stations else []
    if not len(burns):
        return CheckReport(findings)
    span_s = float(burns.start_s[0]) - _AROUND_S, float(burns.end_s.max()) + _AROUND_S
    for hours, spans_s in daily_windows_s(attempt.case.maneuver, timing.epoch, *span_s).items():
        for start_s in burns.start_s[_depths_s(burns, spans_s) > 0][:1]:
            findings.append(
                finding("burn_in_daily_window", severity=severity, time=_time(timing, start_s), hours=hours)
            )
    if attempt.case.maneuver.sunlit_only:
        depths_s = _depths_s(burns, shadows_s(track_between(run.builder.vehicle, attempt.burns, *span_s), timing.epoch))
        if depths_s.any():
            findings.append(
                finding("burn_in_shadow", severity=severity, time=_time(timing, burns.start_s[depths_s > 0][0]))
            )
            margin_s = run.overrides.shadow_margin_s + 1.5 * float(depths_s.max()) + SHADOW_MARGIN_S
            remedy = amended(attempt, shadow_margin_s=margin_s)
    return CheckReport(findings, remedy)
