"""When no plan is safe, find out which limit to relax."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

from debrisgui.avoidance.optimize import price_m_s
from debrisgui.avoidance.resolve import Resolved
from debrisgui.avoidance.trial import Trial
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Budget, Progress, Work, relay
from debrisgui.common.times import after, format_utc
from debrisgui.domain import units
from debrisgui.domain.case import Case
from debrisgui.domain.settings import SETTINGS

_Change = tuple[str, dict[str, Any]]
_MOST_EVENTS = 1500  # progress events in one search for advice, which is some seconds of work
_SLOW_PASS_COST = 4  # each event of a slow pass propagates it again, and counts as this many
# Each limit that a user may have added, and the words for lifting it.
_LIFTED = {
    "maneuver.cutoff": "Let burns go on until TCA",
    "maneuver.no_burn": "Remove the no-burn windows",
    "maneuver.sunlit_only": "Allow burns in shadow",
    "spacecraft.stations": "Find an earlier uplink, through another station or a lower elevation",
    "maneuver.along_track_only": "Allow thrust in every direction",
    "maneuver.direction": "Allow thrust both prograde and retrograde",
    "maneuver.max_burn": "Allow longer burns",
    "maneuver.rest": "Shorten the rest between burns to 1 s",
    "maneuver.burn_step_m_s": "Allow burns of any size",
    "maneuver.min_burn_m_s": "Drop the least burn size",
    "maneuver.max_burns": "Allow more burns",
    "maneuver.max_delta_v_m_s": "Raise the Δv budget",
    "maneuver.return_to_orbit": "Give up the return to the orbit",
    "maneuver.return_to_place": "Give up the return to the place",
    "maneuver.max_drift_km": "Allow more drift",
    "maneuver.altitude_band_km": "Widen the altitude band",
    "maneuver.longitude_box_deg": "Widen the longitude box",
    "spacecraft.magnitude_error_percent": "Make burn sizes more exact",
    "spacecraft.pointing_error_deg": "Point the burns more exactly",
    "controller.horizon": "Let the controller look further ahead",
}


def _earlier_starts(resolved: Resolved, is_costly: bool) -> Iterator[list[_Change]]:
    """Yield changes that allow an earlier first burn. There are none if the data or the clock sets its start.

    If `is_costly`, planning takes longer in step with the lead, so only one longer lead is offered.
    """
    maneuver, lead_s = resolved.case.maneuver, max(-resolved.timing.lead_s, 1.0)
    if resolved.timing.commit_s:
        yield [("Commit to the burn at shorter notice (maneuver.commit)", {"maneuver.commit": "0s"})]
    if resolved.timing.waits_for_uplink:
        return
    if resolved.timing.waits_for_data or (
        resolved.case.not_before != maneuver.now and resolved.timing.allowed_s > resolved.timing.lead_s
    ):
        return
    if maneuver.now and not resolved.case.maneuvers.fixed_burns:
        yield [("Allow an earlier start (maneuver.now)", {"maneuver.now": None})]
    if maneuver.burn_at:
        yield [("Let the burn time be free (maneuver.burn_at)", {"maneuver.burn_at": ()})]
        if maneuver.lead:
            yield [("Clear the earliest burn (maneuver.lead)", {"maneuver.lead": None})]
        return
    factors = [times for times in (2, 5, 20, 200) if times == 2 or lead_s * times < 4e5]
    leads_s = [float(f"{lead_s * times:.2g}") for times in (factors[:2][-1:] if is_costly else factors)]
    yield [
        (
            f"Start {units.span(earlier_s)} before TCA (maneuver.lead)",
            {"maneuver.lead": f"{earlier_s}s", "controller.period": None},
        )
        for earlier_s in leads_s
    ]


def lifted_limits(case: Case) -> Iterator[list[_Change]]:
    """Yield the change that removes each limit that the user put on the burns."""
    for key, words in _LIFTED.items():
        if key == "maneuver.rest":  # left empty, it is as long as the longest burn
            if case.maneuver.rest or case.maneuver.max_burn:
                yield [(f"{words} ({key})", {key: "1s"})]
        elif case.setting(key) != SETTINGS[key].default:
            yield [(f"{words} ({key})", {key: SETTINGS[key].default})]


def _more_thrust(case: Case) -> Iterator[list[_Change]]:
    """Yield higher thrusts, lowest first. For an impulse at a fixed time, only a longest burn makes thrust matter."""
    if case.maneuver.burn_at and not case.maneuver.max_burn:
        return
    thrusts_n = [float(f"{max(case.spacecraft.thrust_n, 1e-3) * times:.2g}") for times in (2, 10, 100, 1e4)]
    yield [
        (f"Raise the thrust to {thrust_n:g} N (spacecraft.thrust_n)", {"spacecraft.thrust_n": thrust_n})
        for thrust_n in thrusts_n
    ]


def _last_resort(resolved: Resolved, limits: list[list[_Change]], is_complete: bool) -> str:
    if limits:
        keys = ", ".join(next(iter(trials[0][1])) for trials in limits)
        if not is_complete:
            return f"The search for a limit to relax was stopped, since it is slow here. Try these yourself: {keys}."
        return f"No change of one or two limits suffices. Relax several ({keys}), or get better tracking."
    date = format_utc(after(resolved.timing.epoch, resolved.timing.earliest_s), 0)
    return f"No limit is in the way: no burn can start before {date}, which is too late to help. Get better tracking."


def _tried(case: Case, words: str, changes: dict[str, Any]) -> Work[str]:
    """Return the advice if the changes give a safe plan, and otherwise ""."""
    try:
        work = price_m_s(case.with_settings({"solver": "convex", **changes}))
        delta_v_m_s = yield from relay(work, lambda _: Progress(0.97, "No safe plan: looking for the limit to relax"))
    except InputError:
        return ""
    return "" if delta_v_m_s is None else f"{words}: that gives a safe plan of about {units.speed(delta_v_m_s)}."


def _search(case: Case, limits: list[list[_Change]], advice: list[str]) -> Work[bool]:
    """Add to `advice` the mildest change of each limit that gives a safe plan, or a pair if no single one does."""
    for trials in limits:
        for trial in trials:
            if found := (yield from _tried(case, *trial)):
                advice.append(found)
                break
    for first, second in combinations((trials[-1] for trials in limits if trials[-1][1]), 2):
        words = f"{first[0]}, and {second[0][0].lower()}{second[0][1:]}"
        if not advice and (found := (yield from _tried(case, words, first[1] | second[1]))):
            advice.append(found)
    return True


def what_to_change(failed: Trial) -> Work[tuple[str, ...]]:
    """Return advice on which limits to change for a safe plan. The search is bounded, and says if it was cut short."""
    run, too_soon = failed.attempt.run, failed.is_too_soon
    resolved, case, advice = run.resolved, run.resolved.case, list[str]()
    threats = [account.anchored.threat for account in run.accounts]
    has_noise = any(threat.has_noise for threat in threats)
    is_slow = not has_noise and any(threat.slow for threat in threats)
    limits = list(_earlier_starts(resolved, has_noise or is_slow))
    solvers: list[list[_Change]] = []
    if not too_soon:  # or else only an earlier start can help
        limits = [*lifted_limits(case), *limits, *_more_thrust(case)]
        solvers = [[("Use the convex solver (controller.solver)", {})]] * (case.controller.solver != "convex")
    else:
        limits += [trials for trials in lifted_limits(case) if "spacecraft.stations" in trials[0][1]]
    search = _search(case, solvers + limits, advice)
    is_complete = yield from Budget(_MOST_EVENTS).limiting(search, _SLOW_PASS_COST if is_slow else 1)
    if not advice:
        advice.append(_last_resort(resolved, limits, bool(is_complete)))
    if run.lacks_uplink:
        advice.insert(0, "No pass that you can still commit to ends before TCA (spacecraft.stations).")
    return tuple(advice)
