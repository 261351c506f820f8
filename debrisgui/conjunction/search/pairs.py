"""Which pairs can meet within a segment, and when, from their ellipses alone.

Three tests run on many pairs at once, in single precision: the radii overlap, the two paths come near where their
planes cross, and the two objects are about equally far round from that crossing. The paths and the timing of the few
that pass are then tested at each crossing. The tests are those of Hoots, Crawford and Roehrich (1984), with a
quaternion form of the timing test that holds for coplanar orbits too.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from debrisgui.common.numeric import Array, Indices, kernel, simd_kernel
from debrisgui.conjunction.search.flights import Bodies
from debrisgui.orbits.mean_table import wrapped

Columns = NDArray[np.float32]
_NORMAL, _SHAPE, _ATTITUDE = 0, 3, 6
_INVERSE_P, _SHAPE_SIZE, _RATE, _PHASE, _TILT, _SAG, _LOW, _HIGH, _INVERSE_LOW = range(10, 19)
_COPLANAR = 0.7  # the sine of the widest arc about a crossing that is still worth timing
MOST_WINDOWS = 64


@kernel
def columns_of(conics: Bodies, order: Indices, half_s: float) -> Columns:
    """The conics in `order`, with a row for each quantity, so that a test of many pairs vectorises."""
    columns = np.empty((_INVERSE_LOW + 1, len(order)), np.float32)
    for place in range(len(order)):
        conic: Any = conics[order[place]]
        e = conic.eccentricity
        for axis in range(3):
            columns[_NORMAL + axis, place] = conic.normal[axis]
            columns[_SHAPE + axis, place] = e * conic.inverse_p * conic.to_perigee[axis]
        for axis in range(4):
            columns[_ATTITUDE + axis, place] = conic.attitude[axis]
        columns[_INVERSE_P, place], columns[_SHAPE_SIZE, place] = conic.inverse_p, e * conic.inverse_p
        columns[_RATE, place] = conic.rate_rad_s * half_s
        # The true anomaly is within 2e + e³ of the mean one up to e = 0.5, beyond which this rules nothing out.
        columns[_PHASE, place] = (2 * e + e**3 if e < 0.5 else math.pi) + conic.swing + conic.lag
        columns[_TILT, place], columns[_SAG, place] = conic.tilt, conic.sag
        columns[_LOW, place], columns[_HIGH, place], columns[_INVERSE_LOW, place] = conic.low, conic.high, 1 / conic.low
    return columns


@simd_kernel
def mark_pairs(
    own: Columns, columns: Columns, begin: int, reach: float, radial: float, kept: NDArray[np.uint8]
) -> None:
    """Write 1 in `kept` for each column from `begin` on that may come within `reach`, and `radial` in radius, of `own`.

    Let γ bound the angle between the two, K = n₁ × n₂ and E = e₁/p₁ − e₂/p₂. The inverse radii differ by
    1/p₁ − 1/p₂ ± E·K/|K| at a crossing, and a meeting is within an arc of √2 γ/|K| of one. The z part of the
    quaternion from one's RTN axes to the other's is cos(I/2) sin(Δθ/2), which is at most sin(γ/2) at a meeting.
    """
    f = np.float32
    nx, ny, nz, ex, ey, ez, qw, qx, qy, qz, inverse_p, shape, rate, phase, tilt, sag, low, high, inverse_low = own
    arc, gap, root_2 = f(1.6 * reach), f(radial), f(1.4143)  # asin x ≤ 1.6 x
    for offset in range(len(kept)):
        at = np.uint64(begin + offset)
        near = min(inverse_low, columns[_INVERSE_LOW, at])
        angle = arc * near + tilt + columns[_TILT, at]
        bx, by, bz = columns[_NORMAL, at], columns[_NORMAL + 1, at], columns[_NORMAL + 2, at]
        kx, ky, kz = ny * bz - nz * by, nz * bx - nx * bz, nx * by - ny * bx
        sine = np.sqrt(kx * kx + ky * ky + kz * kz)
        shapes = (ex - columns[_SHAPE, at]) * kx + (ey - columns[_SHAPE + 1, at]) * ky
        shapes += (ez - columns[_SHAPE + 2, at]) * kz
        slack = gap * near * max(inverse_low, columns[_INVERSE_LOW, at]) + sag + columns[_SAG, at]
        apart = abs(abs(inverse_p - columns[_INVERSE_P, at]) * sine - abs(shapes))
        paths = apart <= slack * sine + root_2 * angle * (shape + columns[_SHAPE_SIZE, at])
        twist = qw * columns[_ATTITUDE + 3, at] - qz * columns[_ATTITUDE, at]
        twist += qy * columns[_ATTITUDE + 1, at] - qx * columns[_ATTITUDE + 2, at]
        timing = abs(twist + twist) <= angle + phase + columns[_PHASE, at] + abs(rate - columns[_RATE, at])
        radii = (columns[_LOW, at] <= high + gap) & (low <= columns[_HIGH, at] + gap)
        kept[offset] = paths & timing & radii


@kernel
def _passage_s(conic: Any, cos_v: float, sin_v: float, arc: float) -> tuple[float, float]:
    """When, from the segment's middle, a body passes a true anomaly; and for how long it may be within `arc` of it.

    dM/df = (1 − e²)^(3/2)/(1 + e cos f)², which is taken at its greatest over the arc.
    """
    e = conic.eccentricity
    beta, arc = math.sqrt(1 - e * e), arc + conic.swing
    anomaly = math.atan2(beta * sin_v, e + cos_v) - e * beta * sin_v / (1 + e * cos_v)
    slowest = beta**3 / max(1 + e * (cos_v - arc), 1 - e) ** 2
    return wrapped(anomaly - conic.anomaly) / conic.rate_rad_s, (arc * slowest + conic.lag) / conic.rate_rad_s


@kernel
def _along(axis: Array, x: float, y: float, z: float) -> float:
    """A vector's part along an axis."""
    return float(axis[0] * x + axis[1] * y + axis[2] * z)


@kernel
def meeting_windows(first: Any, second: Any, reach: float, radial: float, half_s: float, windows: Array) -> int:
    """Fill `windows` with the spans in which two conics may meet, and return their number.

    A row is the span's ends and each body's time at the crossing, in seconds from the segment's middle. Orbits that
    are too nearly coplanar for that get the whole segment, and NaN.
    """
    a, b = first.normal, second.normal
    x, y, z = a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
    sine = math.sqrt(x * x + y * y + z * z)
    angle = 1.1 * reach / max(first.low, second.low) + first.tilt + second.tilt
    count = 0
    if angle < _COPLANAR * sine:
        arc = math.asin(angle / sine)
        cos_1, sin_1 = _along(first.to_perigee, x, y, z) / sine, _along(first.past_perigee, x, y, z) / sine
        cos_2, sin_2 = _along(second.to_perigee, x, y, z) / sine, _along(second.past_perigee, x, y, z) / sine
        shape_1, shape_2 = first.eccentricity * first.inverse_p, second.eccentricity * second.inverse_p
        slack = radial / (first.low * second.low) + first.sag + second.sag
        slack += arc * (shape_1 * (abs(sin_1) + arc / 2) + shape_2 * (abs(sin_2) + arc / 2))
        period_1, period_2 = math.tau / first.rate_rad_s, math.tau / second.rate_rad_s
        for side in (1.0, -1.0):
            if abs(first.inverse_p - second.inverse_p + side * (shape_1 * cos_1 - shape_2 * cos_2)) > slack:
                continue
            time_1, width_1 = _passage_s(first, side * cos_1, side * sin_1, arc)
            time_2, width_2 = _passage_s(second, side * cos_2, side * sin_2, arc)
            time_1 += period_1 * math.ceil((-half_s - width_1 - time_1) / period_1)
            while time_1 - width_1 <= half_s and count < MOST_WINDOWS:
                begin_s, end_s = max(time_1 - width_1, -half_s), min(time_1 + width_1, half_s)
                time_2 += period_2 * math.ceil((begin_s - width_2 - time_2) / period_2)
                while time_2 - width_2 <= end_s and count < MOST_WINDOWS:
                    windows[count, 0], windows[count, 1] = max(begin_s, time_2 - width_2), min(end_s, time_2 + width_2)
                    windows[count, 2], windows[count, 3] = time_1, time_2
                    count, time_2 = count + 1, time_2 + period_2
                time_1 += period_1
        if count < MOST_WINDOWS:
            return count
    windows[0, 0], windows[0, 1], windows[0, 2], windows[0, 3] = -half_s, half_s, math.nan, math.nan
    return 1
