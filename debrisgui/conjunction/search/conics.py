"""Each orbit, for an hour or a few, as a fixed ellipse traversed at a steady rate, with margins that hold the real one.

Over its segment a body is within `tilt` of the ellipse's plane. In that plane it is within `swing` of where the
ellipse has it at a mean anomaly that is off by at most `lag`. Its inverse radius is within `sag` of the ellipse's in
that direction. Lengths are in Earth radii, and angles in radians.
"""

import math
from typing import Any

import numpy as np

from debrisgui.common.numeric import Array, kernel
from debrisgui.conjunction.search.flights import error_between_m, orbit_at
from debrisgui.orbits.mean_table import wrapped
from debrisgui.orbits.near_earth import J2, RADIUS_M, MeanOrbit, drag_wobble

CONIC = np.dtype(
    [
        *((name, np.float64, 3) for name in ("normal", "to_perigee", "past_perigee")),
        ("attitude", np.float64, 4),
        *((name, np.float64) for name in ("eccentricity", "inverse_p", "anomaly", "rate_rad_s", "low", "high")),
        *((name, np.float64) for name in ("tilt", "swing", "lag", "sag")),
    ]
)
"""`anomaly` is the mean anomaly at the segment's middle, and `attitude` the quaternion of the RTN axes that it gives.
The body keeps between the radii `low` and `high`.
"""

_SAFETY = 1.1  # for the terms of higher order
_FLOOR = 2e-6  # 13 m, for rounding to single precision
_WILD = 10.0
_ROUND = 0.05


@kernel
def _departure(middle: MeanOrbit, other: MeanOrbit, cos_i: float, sin_i: float) -> tuple[float, float, float, float]:
    """From one mean orbit to another: the angle gone in the plane, the plane's turn, |Δe| and |Δ(1/p)|."""
    node, inclination = wrapped(other.node - middle.node), other.inclination - middle.inclination
    sin_turn, cos_turn = math.sin(cos_i * node), math.cos(cos_i * node)
    ex, ey = other.ex * cos_turn - other.ey * sin_turn, other.ex * sin_turn + other.ey * cos_turn
    inverse_p = 1 / (other.size * (1 - ex * ex - ey * ey)) - 1 / (middle.size * (1 - middle.ex**2 - middle.ey**2))
    return (
        other.longitude - middle.longitude + (cos_i - 1) * node,
        math.sqrt(inclination**2 + ((sin_i + abs(inclination)) * node) ** 2),
        math.sqrt((ex - middle.ex) ** 2 + (ey - middle.ey) ** 2),
        abs(inverse_p),
    )


@kernel
def _set_axes(conic: Any, orbit: MeanOrbit, cos_i: float, sin_i: float) -> None:
    """The perifocal axes, and the quaternion of the turns by Ω, i and the mean argument of latitude."""
    e, sin_n, cos_n = conic.eccentricity, math.sin(orbit.node), math.cos(orbit.node)
    cos_w, sin_w = (orbit.ex / e, orbit.ey / e) if e > 0 else (1.0, 0.0)
    node, ahead = (cos_n, sin_n, 0.0), (-sin_n * cos_i, cos_n * cos_i, sin_i)
    conic.normal[0], conic.normal[1], conic.normal[2] = sin_n * sin_i, -cos_n * sin_i, cos_i
    for axis in range(3):
        conic.to_perigee[axis] = cos_w * node[axis] + sin_w * ahead[axis]
        conic.past_perigee[axis] = cos_w * ahead[axis] - sin_w * node[axis]
    conic.anomaly = wrapped(orbit.longitude - orbit.node - math.atan2(sin_w, cos_w))
    cos_half, sin_half = math.sqrt((1 + cos_i) / 2), math.sqrt((1 - cos_i) / 2)
    cos_l, sin_l = math.cos(orbit.longitude / 2), math.sin(orbit.longitude / 2)
    conic.attitude[0], conic.attitude[3] = cos_half * cos_l, cos_half * sin_l
    conic.attitude[1] = sin_half * (cos_n * cos_l + sin_n * sin_l)
    conic.attitude[2] = sin_half * (sin_n * cos_l - cos_n * sin_l)


@kernel
def _inverse_radius(conic: Any, anomaly: float) -> float:
    """1/r at a mean anomaly in [0, π], by Newton's method from E = π, which converges for every e."""
    e, eccentric = conic.eccentricity, math.pi
    for _ in range(30):
        step = (eccentric - e * math.sin(eccentric) - anomaly) / (1 - e * math.cos(eccentric))
        eccentric -= step
        if abs(step) < 1e-7:
            break
    return float(conic.inverse_p * (1 - e * e) / (1 - e * math.cos(eccentric)))


@kernel
def _set_band(conic: Any, half_s: float) -> None:
    """The least and greatest radius. An eccentric orbit visits only a part of its range in one segment."""
    e, slack = conic.eccentricity, conic.sag
    nearest, farthest = conic.inverse_p * (1 + e), conic.inverse_p * (1 - e)
    reach = conic.rate_rad_s * half_s + conic.lag
    if e > _ROUND and reach < math.pi:
        slack += e * conic.inverse_p * conic.swing
        nearest = _inverse_radius(conic, max(abs(conic.anomaly) - reach, 0.0))
        farthest = _inverse_radius(conic, min(abs(conic.anomaly) + reach, math.pi))
    conic.low, conic.high = max(1 / (nearest + slack), 0.9), 1 / max(farthest - slack, 1e-4)


@kernel
def fit_conic(conic: Any, body: Any, knots: Array, begin_s: float, end_s: float) -> None:
    """A body's ellipse from `begin_s` to `end_s`, or for as much of that as it is in orbit.

    The mean elements are compared with those at the middle, at both ends and at each knot. SGP4's own short-period
    terms are added at their amplitudes: with k = J2/2p², they are 3k|sin i cos i|/2 across, k/4 along and
    k p sin²i/2 in the radius. A change Δe at a fixed mean longitude moves the true one by under 3Δe/(1 − e)^(3/2).
    """
    last_s = min(end_s, body.until_s)
    middle_s = (begin_s + last_s) / 2
    middle = orbit_at(body, knots, middle_s)
    sin_i, cos_i = math.sin(middle.inclination), math.cos(middle.inclination)
    first = _departure(middle, orbit_at(body, knots, begin_s), cos_i, sin_i)
    last = _departure(middle, orbit_at(body, knots, last_s), cos_i, sin_i)
    rate_rad_s = (last[0] - first[0]) / (last_s - begin_s)
    lag, tilt, shape, size = (
        abs(first[0] + last[0]) / 2,
        max(first[1], last[1]),
        max(first[2], last[2]),
        max(first[3], last[3]),
    )
    if body.knot_count:
        for knot in range(int(begin_s / body.knot_s) + 1, int(last_s / body.knot_s) + 1):
            departure = _departure(middle, orbit_at(body, knots, knot * body.knot_s), cos_i, sin_i)
            lag = max(lag, abs(departure[0] - rate_rad_s * (knot * body.knot_s - middle_s)))
            tilt, shape, size = max(tilt, departure[1]), max(shape, departure[2]), max(size, departure[3])
    else:
        shape += 2 * drag_wobble(body)

    e = math.sqrt(middle.ex**2 + middle.ey**2)
    beta, p = math.sqrt(1 - e * e), middle.size * (1 - e * e)
    k2, perigee, error = 0.5 * J2 / p**2, p / (1 + e), error_between_m(body, knots, begin_s, last_s) / RADIUS_M
    conic.eccentricity, conic.inverse_p = e, 1 / (p * (1 - 1.5 * k2 * beta * (3 * cos_i**2 - 1)))
    conic.rate_rad_s, conic.lag = rate_rad_s, _SAFETY * lag + _FLOOR
    conic.tilt = _SAFETY * (tilt + 1.5 * k2 * abs(sin_i * cos_i) + error / perigee) + _FLOOR
    along = k2 / 4 + 2 * conic.tilt**2 + error / perigee
    most_e = min(e + shape, 0.9999)
    conic.swing = _SAFETY * (along + 3 * shape / ((1 - most_e) * math.sqrt(1 - most_e))) + _FLOOR
    radial = (0.5 * k2 * p * sin_i**2 + error) / perigee**2
    conic.sag = _SAFETY * (radial + (shape + e * along) / p + (1 + most_e) * size) + _FLOOR
    _set_axes(conic, middle, cos_i, sin_i)
    conic.anomaly = wrapped(conic.anomaly + rate_rad_s * ((begin_s + end_s) / 2 - middle_s))
    is_known = first[3] + last[3] < math.inf
    if last_s < end_s or not (is_known and rate_rad_s > 0 and conic.tilt + conic.swing + conic.lag < _WILD):
        _give_up(conic, body, is_known)
    else:
        _set_band(conic, (end_s - begin_s) / 2)


@kernel
def _give_up(conic: Any, body: Any, has_band: bool) -> None:
    """Margins that rule nothing out but by height, for a body whose orbit is ending."""
    high = 1 / max(conic.inverse_p * (1 - conic.eccentricity) - conic.sag, 1e-4) if has_band else math.inf
    conic.low, conic.high = 0.9, high if high < body.farthest_m / RADIUS_M else body.farthest_m / RADIUS_M
    conic.normal[:], conic.to_perigee[:], conic.past_perigee[:], conic.attitude[:] = 0.0, 0.0, 0.0, 0.0
    conic.eccentricity, conic.inverse_p, conic.anomaly, conic.rate_rad_s = 0.0, 1.0, 0.0, 1e-3
    conic.tilt, conic.swing, conic.lag, conic.sag = _WILD, _WILD, _WILD, _WILD


@kernel
def widen(conic: Any, along_m: float, radial_m: float, half_s: float) -> None:
    """Make the margins hold a tube: the same orbit, up to `along_m` early or late and `radial_m` off it."""
    if conic.tilt < _WILD:
        radial, perigee = radial_m / RADIUS_M, 1 / (conic.inverse_p * (1 + conic.eccentricity))
        conic.lag += along_m / RADIUS_M / perigee
        conic.tilt += radial / perigee
        conic.sag += radial / perigee**2
        _set_band(conic, half_s)
