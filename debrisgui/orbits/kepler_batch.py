"""Many two-body orbits at once, each in a "lane", so that the loops over them become SIMD instructions.

The motion is that of `kepler.state_after`. No lane's state depends on any other's, even in its rounding.
"""

import math
from typing import Any

import numpy as np

from debrisgui.common.numeric import Array, kernel
from debrisgui.orbits.constants import MU_M3_S2
from debrisgui.orbits.kepler import plane_axes

LANES = 64
_NUMBERS = ("rate_rad_s", "e_f", "e_g", "epoch_longitude", "longitude", "eccentric", "sine", "cosine")
_VECTORS = ("centre_m", "by_cosine_m", "by_sine_m", "position_m", "velocity_m_s")
ORBITS = np.dtype([(name, float, LANES) for name in _NUMBERS] + [(name, float, (3, LANES)) for name in _VECTORS])
"""A record of orbits. Its fixed layout shows the compiler that no two of its arrays overlap.

numba frees an array after its last mention, even while one of its records is in use. So a kernel takes its records
from their array anew in each turn of its outermost loop.
"""
Orbits = Any

_QUARTER_TURN = 1.5707963267341256, 6.077100506506192e-11  # π/2 as a sum, whose first term multiplies exactly
_SINE_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(8, 0, -1))
_COSINE_SERIES = tuple((-1) ** k / math.factorial(2 * k) for k in range(8, 0, -1))


@kernel
def _sine_and_cosine(angle: float) -> tuple[float, float]:
    """Taylor's series about the nearest quarter turn (Cody and Waite 1980). The library's own do not vectorise."""
    quarters = np.floor(angle * (2 / math.pi) + 0.5)
    x = angle - quarters * _QUARTER_TURN[0] - quarters * _QUARTER_TURN[1]
    x2, sine, cosine = x * x, 0.0, 0.0
    for term in range(8):
        sine, cosine = (sine + _SINE_SERIES[term]) * x2, (cosine + _COSINE_SERIES[term]) * x2
    sine, cosine = x + x * sine, 1 + cosine
    quadrant = quarters - 4 * np.floor(quarters / 4)
    if quadrant == 1 or quadrant == 3:
        sine, cosine = cosine, -sine
    return (-sine, -cosine) if quadrant >= 2 else (sine, cosine)


@kernel
def load(orbits: Orbits, lane: int, elements: Array, row: int) -> None:
    """Put a row of equinoctial elements in a lane, as the ellipse r = c + p cos F + q sin F (Broucke and Cefola 1972).

    Elements of no closed orbit give NaN.
    """
    n, e_f, e_g = elements[row, 0], elements[row, 1], elements[row, 2]
    if not (n > 0 and e_f * e_f + e_g * e_g < 1):
        n = math.nan
    a = (MU_M3_S2 / (n * n)) ** (1 / 3)
    b = 1 / (1 + np.sqrt(1 - e_f * e_f - e_g * e_g))
    ff, gg, fg = 1 - e_f * e_f * b, 1 - e_g * e_g * b, e_f * e_g * b
    f, g = plane_axes(elements[row, 3], elements[row, 4])
    orbits.rate_rad_s[lane], orbits.e_f[lane], orbits.e_g[lane] = n, e_f, e_g
    orbits.epoch_longitude[lane] = elements[row, 5]
    for axis in range(3):
        orbits.centre_m[axis, lane] = -a * (e_f * f[axis] + e_g * g[axis])
        orbits.by_cosine_m[axis, lane] = a * (gg * f[axis] + fg * g[axis])
        orbits.by_sine_m[axis, lane] = a * (fg * f[axis] + ff * g[axis])


@kernel
def fly(orbits: Orbits, elapsed_s: Array, lanes: int) -> None:
    """Set the position and velocity in the first lanes, each at its own time.

    Newton's method on Kepler's equation, λ = F + e_g cos F − e_f sin F.
    """
    for i in range(lanes):
        orbits.longitude[i] = orbits.eccentric[i] = orbits.epoch_longitude[i] + orbits.rate_rad_s[i] * elapsed_s[i]
    for _ in range(60):
        moving = 0
        for i in range(lanes):
            eccentric, e_f, e_g = orbits.eccentric[i], orbits.e_f[i], orbits.e_g[i]
            sine, cosine = _sine_and_cosine(eccentric)
            step = (eccentric + e_g * cosine - e_f * sine - orbits.longitude[i]) / (1 - e_g * sine - e_f * cosine)
            # A last step is exact to rounding, and needs no new sine. Such a lane stays put while the others go on.
            orbits.sine[i], orbits.cosine[i] = sine - step * cosine, cosine + step * sine
            is_moving = abs(step) >= 1e-8
            orbits.eccentric[i] = eccentric - min(max(step, -0.7), 0.7) if is_moving else eccentric
            moving += is_moving
        if not moving:
            break
    for i in range(lanes):
        sine, cosine = orbits.sine[i], orbits.cosine[i]
        rate = orbits.rate_rad_s[i] / (1 - orbits.e_f[i] * cosine - orbits.e_g[i] * sine)
        for axis in range(3):
            p_m, q_m = orbits.by_cosine_m[axis, i], orbits.by_sine_m[axis, i]
            orbits.position_m[axis, i] = orbits.centre_m[axis, i] + p_m * cosine + q_m * sine
            orbits.velocity_m_s[axis, i] = rate * (q_m * cosine - p_m * sine)
