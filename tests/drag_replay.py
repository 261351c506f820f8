"""A replay of a plan by drag that shares no code with the product: scipy, J2, and NRLMSISE-00 called at each step."""

import math
from datetime import timedelta

import erfa
import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import newton

from debrisgui.common.times import parse_utc
from debrisgui.orbits.precise.flight import _satkit  # only to load the bundled space weather, offline
from tests.esa import plane_risk
from tests.support import SPIN, dop853, rates, rtn

DRAG_COEFFICIENT = 2.2


def unit_drag(moment, state):
    """−½ρ|w|w, the drag on a Cd·A/m of 1 m²/kg."""
    turned = erfa.era00(2440587.5, moment.timestamp() / 86400)
    longitude, latitude, altitude = erfa.gc2gd(1, state[:3])
    density = _satkit().density.nrlmsise(
        float(altitude), float(latitude), float((longitude - turned + math.pi) % math.tau - math.pi), moment
    )[0]
    wind = state[3:] - np.array([-SPIN * state[1], SPIN * state[0], 0.0])
    return -0.5 * density * np.linalg.norm(wind) * wind


def flown(state, origin, begin, end, area_over_mass):
    def slopes(time, now):
        found = rates(time, now, True, 0.0, None)
        found[3:] += DRAG_COEFFICIENT * area_over_mass * unit_drag(origin + timedelta(seconds=time), now)
        return found

    return solve_ivp(slopes, (begin, end), state, "DOP853", rtol=1e-10, atol=1e-6).y[:, -1] if end != begin else state


def replayed(scenario, printed):
    """The shift at each TCA (RTN, m) of a plan's JSON, and its summed risk with the error of the density."""
    conjunctions, craft = sorted(scenario.conjunctions, key=lambda row: row.tca), scenario.spacecraft
    origin, usual = conjunctions[0].tca, craft.drag_areas_m2[1] / craft.mass_kg
    spans = [
        ((parse_utc(span["start"]) - origin).total_seconds(), span["duration_s"], span["area_m2"] / craft.mass_kg)
        for span in printed["attitude"]
    ]
    begin = min(spans[0][0], 0.0)
    first, shifts, total = flown(conjunctions[0].primary.state, origin, 0, begin, usual), [], 0.0
    for row in conjunctions:
        tca = (row.tca - origin).total_seconds()
        coast, state, time = flown(first, origin, begin, tca, usual), first, begin
        for start, duration, ratio in (span for span in spans if span[0] < tca):
            state = flown(flown(state, origin, time, start, usual), origin, start, min(start + duration, tca), ratio)
            time = min(start + duration, tca)
        state, source = flown(state, origin, time, tca, usual), row.primary.state
        shifts.append(rtn(coast) @ (state - coast)[:3])
        moved = source + np.kron(np.eye(2), rtn(source).T @ rtn(coast)) @ (state - coast)

        def relative(delay, moved=moved, other=row.secondary.state):
            return dop853(moved, 0, delay) - dop853(other, 0, delay)

        delay = newton(lambda delay, f=relative: np.dot(*f(delay).reshape(2, 3)), 0.0, x1=0.1, tol=1e-6)
        closest, own = relative(delay), dop853(moved, 0, delay)
        # The error of the density lies along the shift, which follows the orbit round.
        arc = [np.linalg.norm(state[:3]) - np.linalg.norm(coast[:3]), *shifts[-1][1:]]
        error = craft.density_error_percent / 100 * rtn(own).T @ arc
        covariance = np.outer(error, error) + sum(
            rtn(body.state).T @ np.array(body.covariance_rtn_m)[:3, :3] @ rtn(body.state)
            for body in (row.primary, row.secondary)
        )
        plane = np.linalg.svd(closest[None, 3:])[2][1:]
        total += plane_risk(scenario.risk.model, plane @ closest[:3], plane @ covariance @ plane.T, row.hbr_m)
    return np.array(shifts), total
