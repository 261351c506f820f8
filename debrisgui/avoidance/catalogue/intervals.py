"""Search for feasible intervals: burns near the cheapest that clear the targets with acceptable induced risk.

A percent more Δv, or a few minutes' change of time, moves the satellite by kilometres days later. So feasible plans
lie in narrow intervals, which no descent method finds. This module scans for them in bands of rising cost.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.catalogue.induced_risk import InducedRiskModel
from debrisgui.avoidance.catalogue.maneuvered_orbit import ManeuveredOrbit, tube_for
from debrisgui.avoidance.catalogue.span import ScreeningSpan
from debrisgui.avoidance.drag import drag_solver
from debrisgui.avoidance.margins import whole_problem
from debrisgui.avoidance.setup import Run, return_opens_s
from debrisgui.common.numeric import Array, Mask, unit
from debrisgui.common.progress import Progress, Work
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.planning.convex.linear_model import LinearModel
from debrisgui.planning.drag_vehicle import DragVehicle

BANDS = ((1.0, 1.1), (1.1, 1.35), (1.35, 2.0), (2.0, 3.2))
"""Bands of cost, as multiples of the cheapest plan's."""
_LEAST_SIZES, _DRIFT_STEP_M = 101, 2e3  # sizes per band; the drift between two is below an interval's width
_TRIM_TIMES = 12
_SHIFTS_PER_ORBIT, _SHIFTED_ORBITS = 24, 1.25
_MOST_WHOLE_ORBITS = 8
_MOST_TUBE_M = 400e3  # beyond this a band is searched only from its cheap end
_CLEAR = 0.95  # of the limit, since the model is good to a few percent
_BEYOND_PREMIUM = 1.05  # the cost factor worth paying to raise no Pc outside the screening volume


class Family(NamedTuple):
    """The plans `fixed` + s × `scaled`, which cost `base` + s times the cheapest."""

    fixed: Burns
    scaled: Burns
    base: float = 0.0

    def at(self, size: float) -> Burns:
        """Return the plan for s = `size`, with the burns' times and durations unchanged."""
        return self.fixed + self.scaled.with_dv(size * self.scaled.dv_rtn_m_s)


class FeasibleInterval(NamedTuple):
    """One feasible plan: its price, its rounded burns, and whether it also spares objects outside the volume."""

    price: float
    burns: Burns
    spares_beyond: bool


def executable(run: Run, burns: Burns) -> Burns | None:
    """Return the burns in the thruster's steps and with the durations they need, or None if they break a limit."""
    limits, last_s = run.limits, run.last_tca_s
    if step_m_s := limits.step_m_s:
        burns = burns.with_dv(unit(burns.dv_rtn_m_s) * step_m_s * np.round(burns.sizes_m_s / step_m_s)[:, None])
    if isinstance(vehicle := run.builder.vehicle, DragVehicle):
        solver = drag_solver(run.case.spacecraft, run.overrides.density_scale)
        if (spans := solver.spans_giving(vehicle, burns, limits.latest_s)) is None:
            return None
        burns = spans
    elif not limits.impulsive:
        sizes_m_s = np.abs(burns.dv_rtn_m_s).max(axis=1) if limits.per_axis else burns.sizes_m_s
        needed_s = np.ceil((sizes_m_s + 5e-6) / limits.acceleration_m_s2 * 1e3 + 1) / 1e3
        # A burn that just fills its window, or the longest burn, must not outgrow that by the room left for rounding.
        is_enough = sizes_m_s <= limits.acceleration_m_s2 * burns.duration_s + 3e-6
        needed_s = np.minimum(needed_s, np.where(is_enough, burns.duration_s, math.inf))
        needed_s = np.minimum(needed_s, np.floor(limits.max_burn_s * 1e3 + 1e-4) / 1e3)
        if limits.movable(run.mpc.cost):
            burns = replace(burns, duration_s=needed_s)
        else:
            burns = replace(burns, duration_s=np.where(burns.start_s > last_s, needed_s, burns.duration_s))
    burns, fixed = burns.as_printed(), run.mpc.flown
    before_tca = limits.remaining(fixed, limits.earliest_s, limits.latest_s)
    whole = replace(before_tca, latest_s=max(last_s, float(burns.end_s.max(initial=0.0))), fixed_times_s=())
    overlapping = (burns.start_s[1:] < burns.end_s[:-1]).any()
    if overlapping or before_tca.broken_by(burns[burns.start_s <= last_s]) or whole.broken_by(burns):
        return None
    return burns


def _resized(run: Run, burns: Burns) -> Family:
    """Return the family of larger plans. In a train or in steps, only the burn that has the most room grows.

    With a return all grow together, since that keeps it a return.
    """
    limits = run.limits
    if len(burns) == 1 or run.case.maneuver.undoes_new_burns or not (limits.has_duty_cycle or limits.step_m_s):
        return Family(NO_BURNS, burns)
    until_s = np.minimum(burns.start_s + limits.max_burn_s, np.append(burns.start_s[1:] - limits.rest_s, math.inf))
    room = -burns.sizes_m_s if limits.impulsive else until_s - burns.end_s
    grows = np.arange(len(burns)) == room.argmax()
    scaled = burns[grows].with_dv(unit(burns.dv_rtn_m_s[grows]) * burns.total_m_s)
    return Family(burns[~grows], scaled, burns[~grows].total_m_s / burns.total_m_s)


def _shifted(run: Run, burns: Burns) -> list[Family]:
    """Return the burns at other times: all round the nearest orbits, and at the same place on other orbits."""
    orbit_s, shifts_s = run.resolved.timing.orbit_s, np.zeros(1)
    if run.limits.movable(run.mpc.cost):
        near = round(_SHIFTS_PER_ORBIT * _SHIFTED_ORBITS)
        orbits = np.union1d(
            np.arange(-near, near + 1) / _SHIFTS_PER_ORBIT, np.arange(-_MOST_WHOLE_ORBITS, _MOST_WHOLE_ORBITS + 1)
        )
        shifts_s = (orbit_s * orbits[np.argsort(np.abs(orbits), kind="stable")]).round(3)
    ahead = (burns.start_s <= run.last_tca_s).sum()
    moved = (replace(burns, start_s=burns.start_s + shift_s) for shift_s in shifts_s.tolist())
    return [
        _resized(run, shifted)
        for shifted in moved
        if (shifted.start_s <= run.last_tca_s).sum() == ahead and executable(run, shifted) is not None
    ]


def _trims(attempt: Attempt, sign: float) -> list[Family]:
    """Add an along-track trim burn after the last encounter. It changes the drift but not the targets' misses."""
    run, burns = attempt.run, attempt.new_burns
    begin_s = max(return_opens_s(attempt.last.threats), float(burns.end_s.max()) + max(60.0, run.limits.rest_s + 1.0))
    times_s = begin_s + run.resolved.timing.orbit_s * np.arange(_TRIM_TIMES) / _TRIM_TIMES
    dv_rtn_m_s = np.array([[0.0, sign * burns.total_m_s, 0.0]])
    return [Family(burns, Burns(np.array([time_s]), np.zeros(1), dv_rtn_m_s), 1.0) for time_s in times_s.round(3)]


def groups_of(attempt: Attempt) -> Iterator[list[Family]]:
    """Yield groups of families that drift alike: as planned, reversed, and with a trim burn."""
    run, burns = attempt.run, attempt.new_burns
    yield _shifted(run, burns)
    yield _shifted(run, burns.with_dv(-burns.dv_rtn_m_s))
    if not run.case.maneuver.returns and run.limits.acceleration_m_s2 > 0:
        for sign in (run.limits.direction,) if run.limits.direction else (-1.0, 1.0):
            yield _trims(attempt, sign)


def _sizes(orbit: ManeuveredOrbit, family: Family, band: tuple[float, float]) -> Array:
    """Return evenly spaced sizes over a band, or over as much of it as one tube can hold."""
    drift_m = tube_for(orbit.response(family.scaled)[0]).along_m
    width = min(band[1] - band[0], 2 * _MOST_TUBE_M / max(drift_m, 1.0))
    return (
        np.linspace(band[0], band[0] + width, max(_LEAST_SIZES, round(width * drift_m / _DRIFT_STEP_M))) - family.base
    )


def _with_whole_steps(run: Run, family: Family, sizes: Array) -> tuple[Array, Mask]:
    """Return the sizes with those at which the family's largest scaled burn is in whole steps, and a mask of those."""
    if not run.limits.step_m_s:
        return sizes, np.ones(len(sizes), dtype=bool)
    step = run.limits.step_m_s / family.scaled.sizes_m_s.max()
    whole = step * np.unique(np.round(sizes / step))
    whole = whole[(whole > sizes[0] - 1e-3) & (whole < sizes[-1] + 1e-3)]
    sizes = whole if step < np.ptp(sizes) / len(sizes) else np.union1d(sizes, whole)
    return sizes, np.isin(sizes, whole)


def _fixing_targets(attempt: Attempt, families: Sequence[Family], sizes: Array) -> Iterator[tuple[Family, Mask]]:
    """Yield each family that keeps the targets within ε to first order, with a mask of the sizes that do."""
    problem, reference = whole_problem(attempt), families[0].at(float(sizes.mean()))
    if not problem.flyable(reference):
        return
    model = LinearModel(problem, reference)
    for family in families:
        fixed_m = model.unmoved_m + (model.shift_m(family.fixed) if len(family.fixed) else 0.0)
        fixes = model.total_risks(fixed_m + sizes[:, None, None] * model.shift_m(family.scaled)) <= problem.limit
        if fixes.any():
            yield family, fixes


def _intervals_of(
    run: Run, family: Family, sizes: Array, fixes: Mask, models: Sequence[InducedRiskModel]
) -> Iterator[FeasibleInterval]:
    """Yield the cheapest plans of each feasible interval. The model is inexact, so neighbouring sizes must pass too."""
    risks = [model.induced_risk(family.scaled, sizes, family.fixed) for model in models]
    share, beyond = (maximum_filter1d(np.max(figures, axis=0), 3) for figures in list(zip(*risks, strict=True))[1:])
    for spares, clear in ((True, (share < _CLEAR) & (beyond < _CLEAR)), (False, share < _CLEAR)):
        places = np.flatnonzero(clear & fixes)
        firsts = np.flatnonzero(np.diff(places, prepend=-2) > 1)
        # An interval's first plan may just miss the targets' limit when propagated, so later ones are kept too.
        for place in np.unique(places[np.minimum(firsts[:, None] + [0, 3, 10], len(places) - 1)]).tolist():
            burns = executable(run, family.at(float(sizes[place])))
            if burns is not None and run.keeps_orbit_limits(run.mpc.flown + burns):
                yield FeasibleInterval(burns.total_m_s * (1.0 if spares else _BEYOND_PREMIUM), burns, spares)


def feasible_intervals(
    span: ScreeningSpan, attempt: Attempt, families: Sequence[Family], band: tuple[float, float]
) -> Work[list[FeasibleInterval]]:
    """Return the families' plans within a band of cost that the linear models find feasible, best first."""
    if not families:
        return []
    run = attempt.run
    sizes, is_whole = _with_whole_steps(run, families[0], _sizes(span.orbits[0], families[0], band))
    fixing = [(family, fixes & is_whole) for family, fixes in _fixing_targets(attempt, families, sizes)]
    fixing = [(family, fixes) for family, fixes in fixing if fixes.any()]
    if not fixing:
        return []
    reference, models = fixing[0][0].at(float(sizes.mean())), []
    for orbit in span.orbits:
        centre_m, departures_m = orbit.response(reference)[0], []
        for family, _ in fixing:
            fixed_m = orbit.response(family.fixed)[0] - centre_m if len(family.fixed) else -centre_m
            departures_m.append(fixed_m + sizes[[0, -1], None, None] * orbit.response(family.scaled)[0])
        models.append((yield from span.induced_risk_model(run, orbit, reference, tube_for(np.array(departures_m)))))
    found: list[FeasibleInterval] = []
    for family, fixes in fixing:
        yield Progress(0.0, "Searching for a feasible interval")
        found += _intervals_of(run, family, sizes, fixes, models)
    return sorted(found, key=lambda interval: interval.price)
