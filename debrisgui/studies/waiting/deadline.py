"""By when a burn must start, and by when it must be decided."""

import math
from datetime import datetime
from typing import NamedTuple

from debrisgui.avoidance.planner import bare_plan
from debrisgui.avoidance.resolve import Resolved, known_from
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Progress, Work, relay
from debrisgui.common.times import after, seconds_between
from debrisgui.domain.history import new_delta_v_m_s
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.settings import ManeuverSettings
from debrisgui.domain.timing import usual_lead_s
from debrisgui.domain.typed import duration_s
from debrisgui.orbits.constants import DAY_S

_SHORTEST_LEAD_S = 60.0
_LONGEST_LEAD_S = 7 * DAY_S
_CLOSE_ENOUGH = 1.05  # the ratio of a lead that is safe to one that is not


class Start(NamedTuple):
    """How long before TCA thrust may begin, and the Δv of the safe plan that this allows."""

    lead_s: float
    delta_v_m_s: float


def normal_lead_s(maneuver: ManeuverSettings, orbit_s: float) -> float:
    """How long before TCA thrust must be free to begin, for a burn at the normal price. A later one costs more."""
    if maneuver.burn_at:
        return min(duration_s(each, orbit_s) for each in maneuver.burn_at)
    usual_s = usual_lead_s(orbit_s, duration_s(maneuver.cutoff, orbit_s))
    return min(usual_s, duration_s(maneuver.lead, orbit_s)) if maneuver.lead else usual_s


def decide_by(tca: datetime, lead_s: float, maneuver: ManeuverSettings, orbit_s: float) -> datetime:
    """The last whole minute at which one can commit to thrust from `lead_s` before TCA."""
    notice_s = min(lead_s + duration_s(maneuver.commit, orbit_s), 365 * DAY_S)
    return after(tca, -notice_s).replace(second=0, microsecond=0)


def starting_from(resolved: Resolved, lead_s: float) -> Scenario:
    """The scenario in which the decision is already taken, and thrust may begin `lead_s` before the first TCA."""
    scenario, start = resolved.scenario, after(resolved.planned[0].conjunction.tca, -lead_s - 1e-3)
    changes = {"now": start, "commit": "0s", "given": (), "solver": "convex", "tracking": "none"}
    if not (scenario.maneuver.lead or scenario.maneuver.burn_at) and lead_s > usual_lead_s(resolved.timing.orbit_s):
        changes["lead"] = f"{lead_s:.3f}s"
    return scenario.with_settings(changes)


def _tried(resolved: Resolved, lead_s: float) -> Work[Start | None]:
    try:
        work = bare_plan(starting_from(resolved, lead_s))
        result = yield from relay(work, lambda _: Progress(0.3, "Finding the last time for a safe plan"))
    except InputError:
        return None
    return None if result.status == "infeasible" else Start(lead_s, new_delta_v_m_s(result))


def _narrowed(resolved: Resolved, too_late_s: float, safe: Start) -> Work[Start]:
    """Bisection. An earlier start allows every plan that a later one does."""
    while safe.lead_s > _CLOSE_ENOUGH * too_late_s:
        lead_s = math.sqrt(safe.lead_s * too_late_s)
        if found := (yield from _tried(resolved, lead_s)):
            safe = found
        else:
            too_late_s = lead_s
    return safe


def deadline_start(resolved: Resolved) -> Work[Start | None]:
    """The normal start, or where that has no safe plan, the last earlier one that has. None if no start has one."""
    first = resolved.planned[0]
    normal_s = normal_lead_s(resolved.scenario.maneuver, resolved.timing.orbit_s)
    if normal := (yield from _tried(resolved, normal_s)):
        return normal
    ages_s = [seconds_between(date, first.conjunction.tca) for date in known_from(first, resolved.scenario)]
    earliest_s = min([_LONGEST_LEAD_S, *ages_s])
    earliest = (yield from _tried(resolved, earliest_s)) if earliest_s > normal_s else None
    return (yield from _narrowed(resolved, max(normal_s, _SHORTEST_LEAD_S), earliest)) if earliest else None


def last_safe_start(resolved: Resolved, safe: Start) -> Work[Start]:
    """The latest start that has a safe plan at any price, to 5% of its lead, given one that has."""
    if safe.lead_s <= _SHORTEST_LEAD_S or safe.lead_s > normal_lead_s(
        resolved.scenario.maneuver, resolved.timing.orbit_s
    ):
        return safe
    return (yield from _tried(resolved, _SHORTEST_LEAD_S)) or (yield from _narrowed(resolved, _SHORTEST_LEAD_S, safe))
