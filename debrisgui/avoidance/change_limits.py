"""The limits that a change to a routine burn must keep. They are those of a new burn, over a longer time."""

import math
from dataclasses import replace
from datetime import datetime, timedelta

from debrisgui.avoidance.resolve import resolve
from debrisgui.avoidance.setup import Run, prepare, return_opens_s
from debrisgui.common.times import seconds_between
from debrisgui.domain.burn import Burn, BurnChange, burn_arrays
from debrisgui.domain.burn_matching import overlap
from debrisgui.domain.case import Case
from debrisgui.domain.commit import why_no_command
from debrisgui.domain.maneuvers import LEAST_ARC_S
from debrisgui.domain.timing import usual_lead_s
from debrisgui.orbits.kepler import period_s
from debrisgui.planning.limits import TIMES, Limits


def run_for_changing(case: Case, burn: Burn) -> Run:
    """Prepare a run whose burn window reaches back to a routine burn, unless the user has set the lead.

    It still waits for the clock, the data and the time to commit.
    """
    first = min(case.targets, key=lambda row: row.tca)
    orbit_s = period_s(first.primary.state)
    opens = burn.start - timedelta(seconds=orbit_s)
    if burn.duration_s >= LEAST_ARC_S:
        opens = max(burn.start, min(burn.end, first.tca) - timedelta(seconds=usual_lead_s(orbit_s)))
    lead_s = math.ceil(seconds_between(opens, first.tca))
    values: dict[str, object] = {"maneuver.given": (), "maneuver.burn_at": ()}
    if not case.maneuver.lead and lead_s > usual_lead_s(orbit_s):
        values["maneuver.lead"] = f"{lead_s}s"
    return prepare(resolve(case.with_values(values)))


def why_not_commandable(run: Run, start: datetime) -> str:
    """Say why no command can take effect at a time, on a run from `run_for_changing`. Return "" if one can."""
    if seconds_between(run.builder.epoch, start) >= run.limits.earliest_s:
        return ""
    cause = why_no_command(start, run.rows[0].conjunction, run.case, run.case.known_time)
    return cause or "that is before the earliest allowed burn (maneuver.lead)"


def _waivable(limits: Limits, change: BurnChange) -> Limits:
    """Return the limits that a change may break if the routine burn does."""
    if change.kind != "resize":
        return limits
    if change.extra_m_s <= 0:
        return replace(limits, step_m_s=0.0)
    return replace(limits, step_m_s=0.0, direction=0, along_track_only=False, max_burn_s=math.inf)


def broken_by_change(run: Run, change: BurnChange) -> list[str]:
    """Name the limits that a change breaks, on a run from `run_for_changing`.

    A limit that the routine burn itself does not keep is not held against it, except that a moved burn must have an
    allowed time, which may be up to an orbit after the last TCA. A new size must be in whole steps, and a burn may not
    grow in a forbidden direction or past the longest burn.
    """
    if change.replacement and not run.case.spacecraft.has_thruster:
        return ["it has no thruster"]
    log, epoch, limits = run.case.maneuvers.as_scheduled, run.builder.epoch, run.limits
    rest = log.keeping(lambda _, burn: burn.key != change.original.key).but(changes=run.case.maneuvers.changes)
    others = [burn for burn in rest.fixed_burns if burn.size_m_s]
    fixed = burn_arrays(others, epoch)
    over_s = return_opens_s(run.mpc.threats_at(math.inf))
    limits = replace(
        limits,
        latest_s=over_s + run.resolved.timing.orbit_s,
        blackouts_s=(*limits.blackouts_s, (limits.latest_s, over_s)),
        max_burns=None,
        max_total_m_s=math.inf,
        fixed_s=tuple(zip(fixed.start_s.tolist(), fixed.end_s.tolist(), strict=True)),
    ).around(fixed)
    already = set(_waivable(limits, change).broken_by(burn_arrays([change.original], epoch)))
    already -= {TIMES if change.kind == "move" else ""}
    broken = [name for name in limits.broken_by(burn_arrays(change.replacement, epoch)) if name not in already]
    is_too_soon = seconds_between(epoch, change.start) < limits.earliest_s
    is_in_the_way = any(
        overlap(new, burn) and not overlap(change.original, burn) for new in change.replacement for burn in others
    )
    broken += [TIMES] * (is_too_soon or is_in_the_way)
    budget_m_s = run.case.maneuver.max_delta_v_m_s
    broken += ["the Δv budget"] * (budget_m_s is not None and change.extra_m_s > budget_m_s)
    return list(dict.fromkeys(broken))
