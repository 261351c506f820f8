"""Two-body orbits in equinoctial elements (Broucke and Cefola 1972).

The elements are mean motion, the two eccentricity components, the two inclination components and mean
longitude. An error that is Gaussian in them follows the orbit's curve; a Cartesian one leaves it.
"""

import math
from collections.abc import Sequence

import numpy as np

from debrisgui.common.errors import OutOfOrbitError
from debrisgui.common.numeric import Array, Mask, dense, kernel, norm, transposed
from debrisgui.orbits.constants import EARTH_RADIUS_M, MU_M3_S2
from debrisgui.orbits.frames import rotate_state, rtn_axes

NO_CLOSED_ORBIT = "An object re-enters or leaves Earth orbit during the run. Check its drag, and any burns."
_NUDGE = np.array([10.0, 10.0, 10.0, 1e-2, 1e-2, 1e-2])
_NUDGES = np.vstack([np.diag(_NUDGE), -np.diag(_NUDGE)])


def shape_of(state: Array | Sequence[float]) -> tuple[float, float]:
    """Semi-latus rectum (m) and eccentricity."""
    x, y, z, vx, vy, vz = state.tolist() if isinstance(state, np.ndarray) else state
    radius_m, speed2 = math.sqrt(x * x + y * y + z * z), vx * vx + vy * vy + vz * vz
    semi_latus_m = max(radius_m**2 * speed2 - (x * vx + y * vy + z * vz) ** 2, 0.0) / MU_M3_S2
    return semi_latus_m, math.sqrt(max(1 - semi_latus_m * (2 / radius_m - speed2 / MU_M3_S2), 0.0))


def perigee_radius_m(state: Array) -> float:
    """The osculating perigee, p / (1 + e), from the Earth's centre."""
    semi_latus_m, eccentricity = shape_of(state)
    return semi_latus_m / (1 + eccentricity)


def semi_major_axis_m(state: Array) -> float:
    """The osculating a = 1 / (2/r − v²/μ), by vis-viva."""
    return 1 / (2 / math.sqrt(state[:3] @ state[:3]) - float(state[3:] @ state[3:]) / MU_M3_S2)


def is_in_orbit(states: Array) -> Mask:
    """Whether each state (… × 6) is above the ground and bound to the Earth.

    Height alone does not tell. Drag in the low air is too stiff for the integrator's step, so a trajectory that has
    re-entered comes out as NaN, or on an open orbit at any distance.
    """
    with np.errstate(all="ignore"):
        radius_m, speed_m_s = norm(states[..., :3]), norm(states[..., 3:])
        return np.asarray((radius_m > 0.99 * EARTH_RADIUS_M) & (radius_m * speed_m_s**2 < 2 * MU_M3_S2))


def period_s(state: Array) -> float:
    """The osculating period, 2π √(a³/μ). A state that is on no closed orbit is refused."""
    if not (size_m := semi_major_axis_m(state)) > 0:
        raise OutOfOrbitError(NO_CLOSED_ORBIT)
    return math.tau * math.sqrt(size_m**3 / MU_M3_S2)


def size_and_rate(states: Array) -> tuple[Array, Array]:
    """The osculating semi-major axis (m) and mean motion (rad/s) of each of many states (… × 6)."""
    size_m = 1 / (2 / norm(states[..., :3]) - norm(states[..., 3:]) ** 2 / MU_M3_S2)
    return size_m, np.sqrt(MU_M3_S2 / size_m) / size_m


@kernel
def plane_axes(p: float, q: float) -> tuple[tuple[float, float, float], tuple[float, float, float]]:
    """The equinoctial axes in the orbit plane (Broucke and Cefola 1972), with s = 1 + p² + q²:

    f = (1 − p² + q², 2pq, −2p) / s and g = (2pq, 1 + p² − q², 2q) / s.
    """
    scale = 1 / (1 + p * p + q * q)
    f = ((1 - p * p + q * q) * scale, 2 * p * q * scale, -2 * p * scale)
    g = (2 * p * q * scale, (1 + p * p - q * q) * scale, 2 * q * scale)
    return f, g


@kernel
def to_elements(states: Array) -> Array:
    """Elements of each state (orbits × 6). Singular for a retrograde equatorial orbit: turn the axes first."""
    out = np.empty_like(states)
    for row in range(len(states)):
        x, y, z, vx, vy, vz = states[row]
        hx, hy, hz = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
        h, r = math.sqrt(hx * hx + hy * hy + hz * hz), math.sqrt(x * x + y * y + z * z)
        a = 1 / (2 / r - (vx * vx + vy * vy + vz * vz) / MU_M3_S2)
        p, q = hx / (h + hz), -hy / (h + hz)
        f, g = plane_axes(p, q)
        along_f, along_g = x * f[0] + y * f[1] + z * f[2], x * g[0] + y * g[1] + z * g[2]
        e_f = h / MU_M3_S2 * (vx * g[0] + vy * g[1] + vz * g[2]) - along_f / r
        e_g = -h / MU_M3_S2 * (vx * f[0] + vy * f[1] + vz * f[2]) - along_g / r
        root = np.sqrt(1 - e_f * e_f - e_g * e_g)
        b = 1 / (1 + root)
        sine = e_g + ((1 - e_g * e_g * b) * along_g - e_f * e_g * b * along_f) / (a * root)
        cosine = e_f + ((1 - e_f * e_f * b) * along_f - e_f * e_g * b * along_g) / (a * root)
        out[row, 0], out[row, 1], out[row, 2], out[row, 3], out[row, 4] = (
            np.sqrt(MU_M3_S2 / a**3),
            e_f,
            e_g,
            p,
            q,
        )
        out[row, 5] = math.atan2(sine, cosine) + e_g * cosine - e_f * sine
    return out


@kernel
def state_after(elements: Array, elapsed_s: float, out: Array) -> None:
    """The state `elapsed_s` after the elements' epoch; NaN if they describe no closed orbit."""
    n, e_f, e_g = elements[0], elements[1], elements[2]
    if not (n > 0 and e_f * e_f + e_g * e_g < 1):
        out[:] = np.nan
        return
    longitude = elements[5] + n * elapsed_s
    eccentric, sine, cosine = longitude, 0.0, 1.0
    for _ in range(60):
        sine, cosine = math.sin(eccentric), math.cos(eccentric)
        step = (eccentric + e_g * cosine - e_f * sine - longitude) / (1 - e_g * sine - e_f * cosine)
        if abs(step) < 1e-8:  # one more Newton step is exact to rounding, and needs no new sine
            sine, cosine = sine - step * cosine, cosine + step * sine
            break
        eccentric -= min(max(step, -0.7), 0.7)
    a = (MU_M3_S2 / (n * n)) ** (1 / 3)
    b = 1 / (1 + math.sqrt(1 - e_f * e_f - e_g * e_g))
    ff, gg, fg = 1 - e_f * e_f * b, 1 - e_g * e_g * b, e_f * e_g * b
    rate = n * a / (1 - e_f * cosine - e_g * sine)
    f, g = plane_axes(elements[3], elements[4])
    for axis in range(3):
        out[axis] = a * ((gg * cosine + fg * sine - e_f) * f[axis] + (ff * sine + fg * cosine - e_g) * g[axis])
        out[3 + axis] = rate * ((fg * cosine - gg * sine) * f[axis] + (ff * cosine - fg * sine) * g[axis])


@kernel
def to_states(elements: Array) -> Array:
    """The Cartesian state of each row of equinoctial elements: `state_after` with no time elapsed."""
    out = np.empty_like(elements)
    for row in range(len(elements)):
        state_after(elements[row], 0.0, out[row])
    return out


def element_jacobian(states: Array) -> Array:
    """The derivative (… × 6 × 6) of the elements by each state, by central differences."""
    nudged = states[..., None, :] + _NUDGES
    elements = to_elements(dense(nudged.reshape(-1, 6))).reshape(nudged.shape)
    change = elements[..., :6, :] - elements[..., 6:, :]
    change[..., 5] = (change[..., 5] + math.pi) % math.tau - math.pi
    return np.asarray(transposed(change) / (2 * _NUDGE))


def displace_along_orbit(state: Array, errors: Array) -> Array:
    """The states that Cartesian `errors` (orbits × 6) give when they are added through the elements."""
    axes = rtn_axes(state)
    turned = rotate_state(axes, state)
    elements = to_elements(turned[None].copy()) + rotate_state(axes, errors) @ element_jacobian(turned).T
    return rotate_state(axes.T, to_states(dense(elements)))


def shared_axes(first: Array, second: Array) -> Array:
    """Axes (… × 3 × 3) in which neither orbit is near the elements' singularity."""
    axes = rtn_axes(first)
    opposed = np.sum(rtn_axes(second)[..., 2, :] * axes[..., 2, :], axis=-1) < -0.5
    return np.where(opposed[..., None, None], axes[..., [1, 2, 0], :], axes)
