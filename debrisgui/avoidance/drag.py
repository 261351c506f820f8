"""Differential drag: the solver for a satellite's areas, and a precise propagation in which its area changes."""

import math
from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise

import numpy as np

from debrisgui.assessment.state_propagation import propagated_states
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array
from debrisgui.common.progress import Work
from debrisgui.common.record import as_tuples
from debrisgui.common.times import after, seconds_between
from debrisgui.domain.attitude import spans_of
from debrisgui.domain.burn import Burn, burn_name
from debrisgui.domain.case import Case
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.spacecraft_settings import SpacecraftSettings
from debrisgui.orbits.dynamics import Dynamics, true_pole
from debrisgui.orbits.ephemeris.arcs import Arcs
from debrisgui.orbits.ephemeris.table import OrbitState
from debrisgui.orbits.iers.leap_seconds import elapsed_s
from debrisgui.orbits.precise.flight import USUAL_DRAG_COEFFICIENT
from debrisgui.planning.drag_solver import DragSolver

MARGIN_S = 1.0


def cd_area_over_mass_m2_kg(spacecraft: SpacecraftSettings, area_m2: float | None = None) -> float:
    """Return the satellite's Cd·A/m with an area to the airflow, or else in its usual attitude."""
    assert spacecraft.drag_areas_m2
    return USUAL_DRAG_COEFFICIENT * (area_m2 or spacecraft.drag_areas_m2[1]) / spacecraft.mass_kg


def drag_change_m2_kg(spacecraft: SpacecraftSettings, area_m2: float | None) -> float | None:
    """Return how much turning an area to the airflow changes the satellite's Cd·A/m, if both are known."""
    if not (area_m2 and spacecraft.drag_areas_m2):
        return None
    return cd_area_over_mass_m2_kg(spacecraft, area_m2) - cd_area_over_mass_m2_kg(spacecraft)


def _as_of_today(span: Burn, spacecraft: SpacecraftSettings) -> Burn:
    """Return a span with the Δv that the present mass and areas give it. Its area is cut to one that is in reach."""
    if not (span.area_m2 and span.drag_change_m2_kg and spacecraft.drag_areas_m2):
        return span
    area_m2 = min(max(span.area_m2, spacecraft.drag_areas_m2[0]), spacecraft.drag_areas_m2[2])
    change_m2_kg = drag_change_m2_kg(spacecraft, area_m2) or 0.0
    if math.isclose(change_m2_kg, span.drag_change_m2_kg, rel_tol=1e-6):
        return span
    dv_m_s = as_tuples(np.multiply(span.dv_rtn_m_s, change_m2_kg / span.drag_change_m2_kg).round(6))
    return span.but(area_m2=area_m2, drag_change_m2_kg=change_m2_kg, dv_rtn_m_s=dv_m_s)


def with_spans_of_today(case: Case) -> tuple[Case, list[Finding]]:
    """Work out a case's fixed spans again if its mass or areas have changed, with a caution for each.

    What is commanded is an attitude, and not a Δv. A span that is over is kept, since the areas may have changed since.
    """
    log, now, remade, findings = case.maneuvers, case.not_before, dict[object, Burn](), []
    for span in spans_of(log.fixed_burns):
        today = _as_of_today(span, case.spacecraft)
        if today is span:
            continue
        is_over = span in case.executed_burns and (now is None or span.end <= now)
        remade |= {} if is_over else {span.key: today}
        percent = 100 * (today.drag_change_m2_kg or 0.0) / (span.drag_change_m2_kg or 1.0)
        findings.append(
            finding("past_span_differs" if is_over else "span_remade", span=burn_name(span), percent=percent)
        )
    if not remade:
        return case, findings
    entries = (entry.but(burns=tuple(remade.get(burn.key, burn) for burn in entry.burns)) for entry in log.maneuvers)
    return case.but(maneuvers=log.but(maneuvers=tuple(entries))), findings


def drag_solver(spacecraft: SpacecraftSettings, density_scale: float = 1.0) -> DragSolver:
    """Build the solver for a satellite's attitudes, in air that is `density_scale` times as dense as the model's."""
    assert spacecraft.drag_areas_m2
    least, usual, greatest = (cd_area_over_mass_m2_kg(spacecraft, area_m2) for area_m2 in spacecraft.drag_areas_m2)
    return DragSolver((density_scale * (greatest - usual), density_scale * (least - usual)))


def precise_states(initial: OrbitState, times_s: Array) -> Work[Array]:
    """Propagate with precise forces to times in seconds from the state's epoch. States after re-entry are NaN."""
    times_s = elapsed_s(initial.epoch, times_s)
    rows = yield from propagated_states(initial, times_s.min() - MARGIN_S, times_s.max() + MARGIN_S)
    joined = np.ones(len(rows.times_s) - 1, bool)
    return Arcs(*rows, joined, Dynamics(pole=true_pole(initial.epoch.date()))).at(times_s)


def _from_later(initial: OrbitState, epoch: datetime, state: Array) -> OrbitState:
    """Return the same satellite from a later state, with what is left of each burn."""
    left = []
    for burn in initial.burns:
        gone_s = seconds_between(burn.start, epoch)
        if gone_s <= 0:
            left.append(burn)
        elif gone_s < burn.duration_s:
            dv_m_s = as_tuples(np.multiply(burn.dv_m_s, 1 - gone_s / burn.duration_s))
            left.append(burn.but(start=epoch, duration_s=burn.duration_s - gone_s, dv_m_s=dv_m_s))
    return initial.but(epoch=epoch, state_eme2000_m=as_tuples(state), burns=tuple(left))


def turned_states(
    initial: OrbitState, spacecraft: SpacecraftSettings, spans: Sequence[Burn], times_s: Array
) -> Work[Array]:
    """Propagate forward with precise forces, with each span's area in place of the usual one while it lasts.

    Args:
        initial: The satellite before the first span, in its usual attitude.
        spacecraft: Its mass and its areas.
        spans: The spans out of that attitude. Their Δv plays no part.
        times_s: The times that are wanted, in seconds from the state's epoch.
    """
    starts_s = [seconds_between(initial.epoch, span.start) for span in spans]
    ends_s = [start_s + span.duration_s for start_s, span in zip(starts_s, spans, strict=True)]
    edges_s = np.unique(np.clip([0.0, *starts_s, *ends_s, times_s.max()], 0.0, times_s.max()).round(6))
    states, current = np.full((len(times_s), 6), np.nan), initial
    for begin_s, end_s in pairwise(edges_s.tolist()):
        middle_s, is_wanted = (begin_s + end_s) / 2, (begin_s <= times_s) & (times_s <= end_s + 1e-6)
        held = zip(spans, starts_s, ends_s, strict=True)
        areas_m2 = (span.area_m2 for span, from_s, until_s in held if from_s < middle_s < until_s)
        current = current.but(cd_area_over_mass_m2_kg=cd_area_over_mass_m2_kg(spacecraft, next(areas_m2, None)))
        reached = yield from precise_states(current, np.append(times_s[is_wanted], end_s) - begin_s)
        if not np.isfinite(reached).all():
            raise InputError("With precise forces, the satellite re-enters before the last TCA.")
        states[is_wanted], current = reached[:-1], _from_later(current, after(initial.epoch, end_s), reached[-1])
    return states
