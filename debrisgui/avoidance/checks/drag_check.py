"""The check of a satellite with no thruster: nothing may fire, and precise forces must confirm each shift by drag."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.checks.report import CheckReport, amended, risk_finding, tightened
from debrisgui.avoidance.drag import MARGIN_S, cd_area_over_mass_m2_kg, precise_states, turned_states
from debrisgui.avoidance.replayed import thrusts
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array, apply, norm, transposed
from debrisgui.common.progress import finish
from debrisgui.common.record import as_tuples
from debrisgui.common.times import after
from debrisgui.domain.attitude import area_words, fired, spans_of
from debrisgui.domain.burn import Burn, burn_name
from debrisgui.domain.findings import Finding, finding
from debrisgui.orbits.ephemeris.table import OrbitState
from debrisgui.orbits.frames import rtn_axes
from debrisgui.orbits.precise.space_weather import table_in_use
from debrisgui.planning.constraint_points import summed_risk

TOLERANCE = 0.1
"""How far the shift with precise forces may be from the planned one, as a share of it."""
_SHARE_OF_LARGEST, _LEAST_SHIFT_M = 0.2, 20.0  # a smaller shift is held to the tolerance of one this large
_RISK_MARGIN = 1.01
_UNLIKE_THE_CDM = 3.0  # a fitted Cd·A/m takes up the error of the density, so only this ratio points to a slip


@lru_cache(maxsize=4)
def _usual_states(at_tca: OrbitState, times_s: tuple[float, ...]) -> Array:
    return finish(precise_states(at_tca, np.array(times_s)))


def _offsets_m(moved: Array, reference: Array) -> Array:
    """Return how far up, along the orbit and across it some states are from others. Along the orbit is an arc."""
    position_m, radius_m = apply(rtn_axes(reference), moved[:, :3]), norm(reference[:, :3])
    along_m = radius_m * np.arctan2(position_m[:, 1], position_m[:, 0])
    return np.column_stack([norm(position_m) - radius_m, along_m, position_m[:, 2]])


def shifts_m(attempt: Attempt, spans: Sequence[Burn]) -> tuple[Array, Array]:
    """Return the shift that new spans give at each threat's TCA: as planned, and with precise forces."""
    run, spacecraft = attempt.run, attempt.case.spacecraft
    vehicle, epoch, fixed = run.builder.vehicle, run.builder.epoch, run.mpc.flown
    tcas_s = np.array([threat.tca_s for threat in attempt.last.threats])
    unturned = vehicle.states(tcas_s, fixed)
    first_s = float(tcas_s.min())
    start_s = min(float(attempt.new_burns.start_s.min()), first_s) - MARGIN_S
    at_tca = OrbitState(
        epoch=after(epoch, first_s),
        state_eme2000_m=as_tuples(unturned[tcas_s.argmin()]),
        cd_area_over_mass_m2_kg=cd_area_over_mass_m2_kg(spacecraft),
        burns=thrusts(run.resolved.flown),
    )
    usual = _usual_states(at_tca, (start_s - first_s, *(tcas_s - first_s).tolist()))
    if not np.isfinite(usual).all():
        raise InputError("With precise forces, the satellite is not in orbit throughout the run.")
    start = at_tca.but(epoch=after(epoch, start_s), state_eme2000_m=as_tuples(usual[0]))
    turned = finish(turned_states(start, spacecraft, spans, tcas_s - start_s))
    return _offsets_m(vehicle.states(tcas_s, attempt.burns), unturned), _offsets_m(turned, usual[1:])


def _risk_if_moved(attempt: Attempt, moves_rtn_m: Array) -> float:
    """Return the summed risk with the satellite displaced at each threat."""
    risks = []
    for points, move_m in zip(attempt.last.points, moves_rtn_m, strict=True):
        satellite = points.satellite.copy()
        satellite[:, :3] += transposed(rtn_axes(satellite)) @ move_m
        risks.append(attempt.run.mpc.model.risk(points.form_for(satellite)).max())
    return float(summed_risk(np.array(risks), [points.event for points in attempt.last.points]))


def _doubts(attempt: Attempt, spans: Sequence[Burn]) -> Iterator[Finding]:
    """Report what makes the size of the drag doubtful: no space weather, or areas and a mass unlike the CDM's."""
    first, weather = attempt.run.rows[0].conjunction, table_in_use()[1]
    if spans[0].start < weather.first or after(spans[-1].start, spans[-1].duration_s) > weather.last:
        yield finding("no_space_weather", first.primary.label, first=f"{weather.first:%F}", last=f"{weather.last:%F}")
    own, fitted = cd_area_over_mass_m2_kg(attempt.case.spacecraft), first.primary.cd_area_over_mass_m2_kg
    if first.created and fitted and not 1 / _UNLIKE_THE_CDM < own / fitted < _UNLIKE_THE_CDM:
        yield finding("drag_unlike_cdm", first.primary.label, own=own, fitted=fitted)


def _confirmed(attempt: Attempt, spans: Sequence[Burn]) -> CheckReport:
    case, planned_m, precise_m = attempt.case, *shifts_m(attempt, spans)
    sizes_m = norm(planned_m)
    shares = norm(precise_m - planned_m) / np.maximum(sizes_m, max(_SHARE_OF_LARGEST * sizes_m.max(), _LEAST_SHIFT_M))
    worst = int(shares.argmax() if shares.max() > TOLERANCE else sizes_m.argmax())
    figures: dict[str, Any] = {"planned_m": float(sizes_m[worst]), "precise_m": float(norm(precise_m[worst]))}
    subject, doubts = attempt.run.rows[attempt.run.accounts[worst].row].subject, list(_doubts(attempt, spans))
    if shares[worst] > TOLERANCE:
        ratio = float(np.sum(precise_m * planned_m) / np.sum(planned_m**2))
        is_curable = ratio > 0 and abs(ratio - 1) > TOLERANCE / 4
        remedy = amended(attempt, density_scale=attempt.run.overrides.density_scale * ratio) if is_curable else None
        return CheckReport([finding("drag_shift_off", subject, **figures), *doubts], remedy)
    risk, limit = _risk_if_moved(attempt, precise_m - planned_m), case.risk.limit
    if attempt.constraint <= limit and risk > _RISK_MARGIN * limit:
        note = risk_finding(case, "replanned_for_precise_forces", risk=risk)
        refuted = risk_finding(case, "precise_forces_refute", risk=risk)
        return CheckReport([refuted, *doubts], tightened(attempt, 0.97 * limit / risk, note), risk)
    return CheckReport([finding("drag_shift_confirmed", subject, **figures), *doubts])


def _new_burns_report(attempt: Attempt) -> CheckReport:
    spacecraft, run = attempt.case.spacecraft, attempt.run
    new = [burn for burn in attempt.replay.burns if burn.role != "flown"] if len(attempt.new_burns) else []
    if fired(new) and not spacecraft.has_thruster:
        return CheckReport([finding("burn_without_thruster")])
    if not (spans := spans_of(new)):
        is_uncounted = spacecraft.has_thruster and spans_of(run.resolved.flown)
        return CheckReport([finding("density_error_left_out")] if is_uncounted else [])
    least_m2, _, greatest_m2 = (spacecraft.steers_by_drag and spacecraft.drag_areas_m2) or (np.inf, 0.0, 0.0)
    for area_m2 in (span.area_m2 or 0.0 for span in spans):
        if not least_m2 <= area_m2 <= greatest_m2:
            return CheckReport([finding("area_out_of_reach", area=area_words(area_m2))])
    try:
        return _confirmed(attempt, spans)
    except InputError as error:
        return CheckReport([finding("cannot_assess", cause=str(error))])


def drag(attempt: Attempt) -> CheckReport:
    """Check that the burns to come suit the satellite, and confirm the shift of its new spans with precise forces."""
    case, report = attempt.case, _new_burns_report(attempt)
    planned = [] if case.spacecraft.has_thruster else fired(case.maneuvers.burns("planned", "uplinked"))
    ahead = [burn for burn in planned if burn.size_m_s and not (case.not_before and burn.end < case.not_before)]
    cautions = (finding("fixed_burn_without_thruster", burn=burn_name(burn)) for burn in ahead[:1])
    return report._replace(findings=[*report.findings, *cautions])
