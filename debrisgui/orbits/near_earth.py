"""SGP4 for near-Earth orbits, compiled, for filters that propagate a whole catalogue.

The equations are those of Hoots and Roehrich (1980), with the corrections of Vallado et al. (2006). It agrees with
the `sgp4` package to a millimetre, and no reported state comes from it. Lengths are in Earth radii and times in
minutes, as in the theory, except where a name says otherwise.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, kernel

RADIUS_M = 6378135.0  # WGS-72, like the rest
KE = 60.0 / math.sqrt(RADIUS_M**3 / 3.986008e14)
J2, _J3, _J4 = 0.001082616, -0.00000253881, -0.00000165597
_DEEP_SPACE_MINUTES = 225.0
_SIMPLE_DRAG_BELOW_M = 220e3

TERMS = [
    *(
        (name, np.float64)
        for name in (
            *("size", "motion", "eccentricity", "inclination", "sin_i", "cos_i", "node", "perigee", "anomaly"),
            *("anomaly_rate", "perigee_rate", "node_rate", "node_2", "perigee_drag", "anomaly_drag", "eta"),
            *("anomaly_drag_0", "c1", "b_c4", "b_c5", "sin_anomaly_0", "d2", "d3", "d4"),
            *("longitude_3", "longitude_4", "longitude_5", "j3_longitude", "j3_eccentricity"),
        )
    ),
    ("is_deep", np.bool_),
]
"""The fields of a record that holds one set's constants."""

State = tuple[float, float, float, float, float, float]


class MeanOrbit(NamedTuple):
    """An orbit with all but J2's short-period terms. The eccentricity vector is measured from the node.

    `longitude` is the mean anomaly plus the argument of perigee plus the node, and is not wrapped.
    """

    size: float
    ex: float
    ey: float
    inclination: float
    node: float
    longitude: float


@kernel
def _drag_terms(terms: Any, bstar: float) -> None:
    """C₁ to C₅ and D₂ to D₄, for a density that falls as ((q₀ − s)/(r − s))⁴."""
    a, n, e, cos2 = terms.size, terms.motion, terms.eccentricity, terms.cos_i**2
    perigee_m = (a * (1 - e) - 1) * RADIUS_M
    floor_m = min(max(perigee_m - 78e3, 20e3), 78e3)
    s = 1 + floor_m / RADIUS_M
    xi = 1 / (a - s)
    eta = a * e * xi
    eta2, psi2, zonal = eta * eta, abs(1 - eta * eta), 3 * cos2 - 1
    density = ((120e3 - floor_m) / RADIUS_M * xi) ** 4
    scale = density / psi2**3.5
    oblate = 0.375 * J2 * xi / psi2 * zonal * (8 + 3 * eta2 * (8 + eta2))
    c1 = bstar * scale * n * (a * (1 + 1.5 * eta2 + e * eta * (4 + eta2)) + oblate)
    steady = -3 * zonal * (1 - 2 * e * eta + eta2 * (1.5 - 0.5 * e * eta))
    turning = 0.75 * (1 - cos2) * (2 * eta2 - e * eta * (1 + eta2)) * math.cos(2 * terms.perigee)
    shape = eta * (2 + 0.5 * eta2) + e * (0.5 + 2 * eta2) - J2 * xi / (a * psi2) * (steady + turning)
    terms.c1, terms.eta = c1, eta
    terms.b_c4 = bstar * 2 * n * scale * a * (1 - e * e) * shape
    if perigee_m < _SIMPLE_DRAG_BELOW_M:
        return
    terms.b_c5 = bstar * 2 * scale * a * (1 - e * e) * (1 + 2.75 * (eta2 + e * eta) + e * eta * eta2)
    if e > 1e-4:
        terms.perigee_drag = bstar * -2 * density * xi * _J3 / J2 * n * terms.sin_i / e * math.cos(terms.perigee)
        terms.anomaly_drag = -2 / 3 * density * bstar / (e * eta)
    terms.anomaly_drag_0, terms.sin_anomaly_0 = (1 + eta * math.cos(terms.anomaly)) ** 3, math.sin(terms.anomaly)
    d2 = 4 * a * xi * c1**2
    d3 = 4 / 3 * a * xi**2 * (17 * a + s) * c1**3
    d4 = 2 / 3 * (a * c1) ** 2 * xi**3 * (221 * a + 31 * s) * c1**2
    terms.d2, terms.d3, terms.d4 = d2, d3, d4
    terms.longitude_3 = d2 + 2 * c1**2
    terms.longitude_4 = (3 * d3 + c1 * (12 * d2 + 10 * c1**2)) / 4
    terms.longitude_5 = (3 * d4 + 12 * c1 * d3 + 6 * d2**2 + 15 * c1**2 * (2 * d2 + c1**2)) / 5


@kernel
def set_terms(terms: Any, elements: Array) -> None:
    """Fill a zeroed record from n (rev/day), e, i, Ω, ω, M (degrees) and B*: Brouwer's mean motion, and the rates."""
    kozai, e = elements[0] * math.tau / 1440, elements[1]
    terms.eccentricity, terms.inclination, terms.node = e, math.radians(elements[2]), math.radians(elements[3])
    terms.perigee, terms.anomaly = math.radians(elements[4]), math.radians(elements[5])
    sin_i, cos_i, beta = math.sin(terms.inclination), math.cos(terms.inclination), math.sqrt(1 - e * e)
    cos2 = cos_i * cos_i
    first = (KE / kozai) ** (2 / 3)
    oblate = 0.75 * J2 * (3 * cos2 - 1) / beta**3
    delta = oblate / first**2
    n = kozai / (1 + oblate / (first * (1 - delta / 3 - delta**2 - 134 / 81 * delta**3)) ** 2)
    terms.sin_i, terms.cos_i, terms.motion, terms.size = sin_i, cos_i, n, (KE / n) ** (2 / 3)
    terms.is_deep = math.tau / n >= _DEEP_SPACE_MINUTES
    _drag_terms(terms, elements[6])

    p2 = (terms.size * beta**2) ** 2
    j2 = 1.5 * J2 * n / p2
    j2_j2, j4 = 0.5 * j2 * J2 / p2, -15 / 32 * _J4 * n / p2**2
    terms.anomaly_rate = n + beta * (j2 / 2 * (3 * cos2 - 1) + j2_j2 / 16 * (13 - 78 * cos2 + 137 * cos2**2))
    terms.perigee_rate = (
        j2 / 2 * (5 * cos2 - 1) + j2_j2 / 16 * (7 - 114 * cos2 + 395 * cos2**2) + j4 * (3 - 36 * cos2 + 49 * cos2**2)
    )
    terms.node_rate = cos_i * (-j2 + j2_j2 / 2 * (4 - 19 * cos2) + 2 * j4 * (3 - 7 * cos2))
    terms.node_2 = -3.5 * beta**2 * j2 * cos_i * terms.c1
    terms.j3_eccentricity = -0.5 * _J3 / J2 * sin_i
    terms.j3_longitude = terms.j3_eccentricity / 2 * (3 + 5 * cos_i) / max(1 + cos_i, 1.5e-12)


@kernel
def mean_orbit(terms: Any, t: float) -> MeanOrbit:
    """The secular effects of J2, J4 and drag, and J3's long-period ones. The size is NaN where SGP4 gives up."""
    anomaly, perigee = terms.anomaly + terms.anomaly_rate * t, terms.perigee + terms.perigee_rate * t
    node = terms.node + t * (terms.node_rate + t * terms.node_2)
    shift = terms.perigee_drag * t + terms.anomaly_drag * (
        (1 + terms.eta * math.cos(anomaly)) ** 3 - terms.anomaly_drag_0
    )
    size = terms.size * (1 - t * (terms.c1 + t * (terms.d2 + t * (terms.d3 + t * terms.d4)))) ** 2
    e = terms.eccentricity - terms.b_c4 * t - terms.b_c5 * (math.sin(anomaly + shift) - terms.sin_anomaly_0)
    if not -0.001 <= e < 1:
        size = math.nan
    e = max(e, 1e-6)
    gained = t * t * (1.5 * terms.c1 + t * (terms.longitude_3 + t * (terms.longitude_4 + t * terms.longitude_5)))
    ex, ey, p = e * math.cos(perigee - shift), e * math.sin(perigee - shift), size * (1 - e * e)
    longitude = anomaly + perigee + node + terms.motion * gained + terms.j3_longitude * ex / p
    return MeanOrbit(size, ex, ey + terms.j3_eccentricity / p, terms.inclination, node, longitude)


@kernel
def drag_wobble(terms: Any) -> float:
    """How far drag's once-an-orbit terms can move the eccentricity vector, from one extreme to the other."""
    eta = abs(terms.eta)
    turn = abs(terms.anomaly_drag) * (6 * eta + 2 * eta**3)
    return float(2 * abs(terms.b_c5) + (terms.eccentricity + 2 * abs(terms.b_c5)) * min(turn, 2.0))


@kernel
def state_of(orbit: MeanOrbit) -> State:
    """The TEME state in m and m/s: Kepler's equation, and then J2's short-period terms."""
    a, ex, ey = orbit.size, orbit.ex, orbit.ey
    mean = (orbit.longitude - orbit.node) % math.tau
    eccentric, sin_e, cos_e = mean, 0.0, 0.0
    for _ in range(12):
        sin_e, cos_e = math.sin(eccentric), math.cos(eccentric)
        step = (mean - ey * cos_e + ex * sin_e - eccentric) / (1 - ex * cos_e - ey * sin_e)
        if not abs(step) > 1e-6:
            sin_e, cos_e = sin_e + step * cos_e, cos_e - step * sin_e
            break
        eccentric += min(max(step, -0.95), 0.95)
    e_cos, e_sin, beta = ex * cos_e + ey * sin_e, ex * sin_e - ey * cos_e, math.sqrt(1 - ex * ex - ey * ey)
    p, r, root_a = a * beta * beta, a * (1 - e_cos), math.sqrt(a)
    sin_u = a / r * (sin_e - ey - ex * e_sin / (1 + beta))
    cos_u = a / r * (cos_e - ex + ey * e_sin / (1 + beta))
    sin_2u, cos_2u = 2 * sin_u * cos_u, 1 - 2 * sin_u * sin_u

    sin_i, cos_i, k1 = math.sin(orbit.inclination), math.cos(orbit.inclination), 0.5 * J2 / p
    k2, zonal, rate = k1 / p, 3 * cos_i * cos_i - 1, k1 / (a * root_a)
    radius = r * (1 - 1.5 * k2 * beta * zonal) + 0.5 * k1 * sin_i * sin_i * cos_2u
    climb = root_a * e_sin / r - rate * sin_i * sin_i * sin_2u
    across = root_a * beta / r + rate * (sin_i * sin_i * cos_2u + 1.5 * zonal)
    sin_u, cos_u = _turned(sin_u, cos_u, -0.25 * k2 * (7 * cos_i * cos_i - 1) * sin_2u)
    node = orbit.node + 1.5 * k2 * cos_i * sin_2u
    sin_n, cos_n = math.sin(node), math.cos(node)
    sin_i, cos_i = _turned(sin_i, cos_i, 1.5 * k2 * cos_i * sin_i * cos_2u)

    ux, uy, uz = cos_n * cos_u - sin_n * cos_i * sin_u, sin_n * cos_u + cos_n * cos_i * sin_u, sin_i * sin_u
    vx, vy, vz = -cos_n * sin_u - sin_n * cos_i * cos_u, cos_n * cos_i * cos_u - sin_n * sin_u, sin_i * cos_u
    radius, climb, across = radius * RADIUS_M, climb * RADIUS_M * KE / 60, across * RADIUS_M * KE / 60
    return (
        radius * ux,
        radius * uy,
        radius * uz,
        climb * ux + across * vx,
        climb * uy + across * vy,
        climb * uz + across * vz,
    )


@kernel
def _turned(sine: float, cosine: float, small: float) -> tuple[float, float]:
    """The sine and cosine of an angle that has grown by a few milliradians at most, by their series."""
    sin_small, cos_small = small - small**3 / 6, 1 - small * small / 2
    return sine * cos_small + cosine * sin_small, cosine * cos_small - sine * sin_small
