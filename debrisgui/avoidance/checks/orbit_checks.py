"""Checks on where the burns leave the orbit: its limits, and the return to it."""

from collections.abc import Iterator

import numpy as np

from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.checks.report import CheckReport
from debrisgui.common.numeric import norm
from debrisgui.common.times import after, format_utc
from debrisgui.domain.burn import burn_name
from debrisgui.domain.findings import Finding, finding
from debrisgui.planning.convex.orbit_return import orbit_error
from debrisgui.planning.orbit_limits import Corridor, OrbitLimits

_RESTORED_SHARE = 0.05  # of the avoidance burns' change to the orbit
_PLACE_SHARE = 0.01  # of the farthest that the satellite has been from its place
_NAMES = {"drift": "drift limit", "altitude": "altitude band", "longitude": "longitude box"}


def _breach_finding(attempt: Attempt, corridor: Corridor, figure: float, time: str) -> Finding:
    """Make the blocker for burns that take a quantity out of its corridor."""
    if corridor.kind == "drift":
        return finding("drift_exceeded", drift_m=abs(figure), limit_m=corridor.high, time=time)
    if corridor.kind == "altitude":
        band = f"{corridor.low / 1e3:.10g} to {corridor.high / 1e3:.10g} km"
        return finding("leaves_band", altitude_km=figure / 1e3, band=band)
    box_deg = attempt.case.maneuver.longitude_box_deg
    assert box_deg is not None
    from_deg = -180.0 if min(box_deg) < 0 else 0.0  # in the range that the box was typed in
    box = f"{box_deg[0]:.10g}° to {box_deg[1]:.10g}°"
    return finding("leaves_box", longitude_deg=(figure - from_deg) % 360 + from_deg, time=time, box=box)


def _limit_findings(attempt: Attempt, limits: OrbitLimits) -> Iterator[Finding]:
    run, burns = attempt.run, attempt.burns

    def time(index: np.intp) -> str:
        return format_utc(after(run.builder.epoch, limits.times_s[index]), 0)

    watched = limits.times_s >= (burns.start_s[0] if len(burns) else -np.inf)
    for corridor, changes, overshoots in zip(
        limits.corridors, limits.changes(burns), limits.overshoots(burns), strict=True
    ):
        outside = watched & ((corridor.unburned < corridor.low) | (corridor.unburned > corridor.high))
        if outside.any():
            yield finding("outside_unburned", limit=_NAMES[corridor.kind], time=time(outside.argmax()))
        if not np.isfinite(changes).all():
            yield finding("reentry")
        elif overshoots[worst := overshoots.argmax()] > 0:
            yield _breach_finding(attempt, corridor, float(corridor.unburned[worst] + changes[worst]), time(worst))
    before_return = burns[burns.start_s <= run.last_tca_s]
    if len(before_return) < len(burns) and not (run.case.maneuver.returns or run.case.maneuver.given):
        broken = limits.overshoots(before_return).max(axis=1) > 0
        if names := [
            _NAMES[limit.kind] for limit, is_broken in zip(limits.corridors, broken, strict=True) if is_broken
        ]:
            yield finding("return_added", limit=" and its ".join(names))


def orbit_limits(attempt: Attempt) -> CheckReport:
    """Check the drift limit, the altitude band and the longitude box with the nonlinear dynamics."""
    limits = attempt.run.orbit_limits
    return CheckReport(list(_limit_findings(attempt, limits)) if limits else [])


def orbit_return(attempt: Attempt) -> CheckReport:
    """Report on the return, and on an executed burn of this plan's that it cannot see, as the CDMs include it."""
    case, seen = attempt.case, attempt.run.resolved.flown
    own = case.maneuvers.keeping(lambda entry, _: not entry.source).burns("executed") if case.maneuver.returns else ()
    unseen = [burn for burn in own if burn not in seen]
    is_undone = abs(sum(burn.dv_rtn_m_s[1] for burn in own)) <= _RESTORED_SHARE * sum(burn.size_m_s for burn in own)
    left_out = [finding("return_left_out", burn=burn_name(unseen[0]))] if unseen and not is_undone else []
    return CheckReport([*left_out, *_restoration(attempt).findings])


def _restoration(attempt: Attempt) -> CheckReport:
    """Say how well the return burns restore the orbit, and the place on it if that was asked for."""
    maneuver = attempt.case.maneuver
    if not (maneuver.returns and len(attempt.burns)):
        return CheckReport()
    replay, burns, vehicle = attempt.replay, attempt.burns, attempt.run.builder.vehicle
    kept = attempt.run.kept_by_return(burns)
    if len(kept) == len(burns):
        return CheckReport()
    left_m, made_m = (
        float(np.abs(orbit_error(vehicle, applied, replay.end_s, attempt.run.kept_by_return(applied)).shape_m).max())
        for applied in (burns, burns[burns.start_s < attempt.run.last_tca_s])
    )
    reference = vehicle.states(replay.flown.times_s, kept) if len(kept) else replay.coast.states
    apart_m = norm((replay.flown.states - reference)[:, :3])
    drift_m, restored = float(apart_m[-1]), left_m < _RESTORED_SHARE * made_m
    if not restored and maneuver.direction != "any":
        return CheckReport([finding("return_impossible", direction=maneuver.direction, error_m=left_m)])
    findings = [finding("orbit_restored" if restored else "orbit_not_restored", error_m=left_m, drift_m=drift_m)]
    if not maneuver.return_to_place:
        return CheckReport(findings)
    in_time = (
        burns[~np.isin(burns.start_s, kept.start_s)].end_s.max()
        <= attempt.run.last_tca_s + attempt.run.resolved.timing.return_within_s + 2e-3
    )
    if restored and in_time and drift_m < _PLACE_SHARE * apart_m.max():
        return CheckReport([finding("place_restored", error_m=left_m, drift_m=drift_m)])
    return CheckReport([*findings, finding("place_not_restored", drift_m=drift_m)])
