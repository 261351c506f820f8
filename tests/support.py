"""Shared inputs, and an independent integrator to check ours against."""

import csv
import math
import os
from bisect import bisect
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from scipy.integrate import ode

from debrisgui.analysis import finish, plan
from debrisgui.app.application import Application
from debrisgui.avoidance.planner import bare_plan
from debrisgui.avoidance.resolve import resolve
from debrisgui.avoidance.setup import prepare
from debrisgui.domain.library import Library
from debrisgui.domain.result import result_of
from debrisgui.domain.scenario import case_of
from debrisgui.formats import load_example
from debrisgui.formats.project.examples import EXAMPLES
from debrisgui.orbits.atmosphere import BANDS
from debrisgui.orbits.burns import NO_BURNS, Burns

ROOT = Path(__file__).resolve().parent.parent
REFERENCE = Path(os.environ.get("DEBRISGUI_REFERENCE_DATA") or ROOT.parent / "shared" / "data")
RELEASED = "57edf87"  # the commit of release 0.1
IRIDIUM_TLE = EXAMPLES / "iridium-cosmos.tle"
MU, RADIUS, J2, SPIN = 3.986004418e14, 6378137.0, 1.08262668e-3, 7.292115e-5
LEO = np.array([6_900_000.0, 10_000.0, -20_000.0, 5.0, 4700.0, 5980.0])
_BANDS = BANDS.tolist()


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def example(name, **settings):
    return load_example(name).scenario.with_settings(settings)


@cache
def planned(name, **settings):
    return finish(plan(example(name, **settings)))


def quick_plan(scenario):
    """Plan with no advice, margin or drift."""
    return result_of(finish(bare_plan(case_of(scenario))), scenario)


def application_with(scenario, library=None):
    """An application in which a scenario is open beside some orbits."""
    application, rows = Application(), scenario.conjunctions + scenario.others
    application.take_in(application.read_as_saved(replace(library or Library(), scenario=scenario, conjunctions=rows)))
    return application


def open_loop(scenario):
    return prepare(resolve(case_of(scenario))).mpc.open_loop()


def codes(result, severity=None):
    """The codes of a record's findings, or of a JSON document's."""
    findings = result["findings"] if isinstance(result, dict) else [dict(each) for each in result.findings]
    return [each["code"] for each in findings if severity in (None, each["severity"])]


def with_checksum(line):
    return line[:68] + str(sum(int(char) if char.isdigit() else char == "-" for char in line[:68]) % 10)


def rtn(state):
    radial = state[:3] / np.linalg.norm(state[:3])
    normal = np.cross(state[:3], state[3:])
    normal /= np.linalg.norm(normal)
    return np.array([radial, np.cross(normal, radial), normal])


def rates(time, state, j2, cd_area_over_mass, thrust_rtn):
    """In plain floats, which for one state are ten times as quick as arrays."""
    x, y, z, vx, vy, vz = state.tolist()
    size = math.hypot(x, y, z)
    pull, oblate, lean = -MU / size**3, 1.5 * J2 * (RADIUS / size) ** 2 if j2 else 0.0, 5 * (z / size) ** 2
    ax, ay, az = (
        pull * x * (1 + oblate * (1 - lean)),
        pull * y * (1 + oblate * (1 - lean)),
        pull * z * (1 + oblate * (3 - lean)),
    )
    if cd_area_over_mass:
        altitude_km = (size - RADIUS) / 1e3
        base, density, scale = _BANDS[bisect(_BANDS, [altitude_km, math.inf]) - 1]
        wx, wy, wz = vx + SPIN * y, vy - SPIN * x, vz
        drag = 0.5 * density * math.exp((base - altitude_km) / scale) * cd_area_over_mass * math.hypot(wx, wy, wz)
        ax, ay, az = ax - drag * wx, ay - drag * wy, az - drag * wz
    slopes = np.array([vx, vy, vz, ax, ay, az])
    if thrust_rtn is not None:
        slopes[3:] += thrust_rtn @ rtn(state)
    return slopes


def dop853(state, begin, end, burns=(), j2=True, cd_area_over_mass=0.0):
    """scipy's integrator, through burns given as (start, duration, RTN Δv)."""

    def leg(state, begin, end, thrust=None):
        if begin == end:
            return state
        flight = ode(lambda time, now: rates(time, now, j2, cd_area_over_mass, thrust))
        flight.set_integrator("dop853", rtol=1e-13, atol=1e-9, nsteps=10**7).set_initial_value(state)
        state = flight.integrate(end - begin)
        assert flight.successful()
        return state.copy()

    for start, duration, dv in burns:
        if start < end:
            state = leg(state, begin, start)
            begin = min(start + duration, end)
            if duration:
                state = leg(state, start, begin, np.array(dv) / duration)
            else:
                state = state + np.append(np.zeros(3), np.array(dv) @ rtn(state))
    return leg(state, begin, end)


def solve(solver, problem):
    solving = solver.solve(problem, NO_BURNS)
    while True:
        try:
            next(solving)
        except StopIteration as stop:
            return stop.value


def flown_risk(problem, time_s, size_m_s):
    return problem.risk(Burns(np.array([time_s]), np.zeros(1), np.array([[0.0, size_m_s, 0.0]])))


def contour_error(space, problem, stride):
    """The worst relative error in Δv of a risk map's ε contour, against the same grid flown cell by cell."""
    errors, sizes = [], space.sizes_m_s
    for time_s, mapped in zip(
        space.times_s[::stride], np.log(space.risks[::stride] / problem.limit + 1e-300), strict=True
    ):
        for left in np.flatnonzero(mapped[:-1] * mapped[1:] < 0):
            flown = np.log([flown_risk(problem, time_s, size) / problem.limit for size in sizes[left : left + 2]])
            ours, theirs = (
                sizes[left] + (sizes[1] - sizes[0]) * a / (a - b) for a, b in (mapped[left : left + 2], flown)
            )
            errors.append(abs(ours / theirs - 1))
    return max(errors)
