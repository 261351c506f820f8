"""The geometry of a pass: the encounter plane, and the miss in the covariance's principal axes."""

import math
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, Indices, Mask, apply, kernel, norm, transposed, unit
from debrisgui.orbits.constants import MU_M3_S2
from debrisgui.orbits.frames import triad
from debrisgui.orbits.kepler_batch import LANES, ORBITS, fly, load

_LEAST_VARIANCE_M2 = 1e-12
_SLOW_SHARE_OF_ORBITAL_SPEED = 0.004  # 30 m/s in low orbit
_SLOW_SHARE_OF_ORBIT = 0.05
_CROSSING_SIGMAS = 5.0


class PrincipalForm(NamedTuple):
    """Mean misses (n × 3) and their standard deviations, along `axes` (n × 3 × 3, rows), thinnest first.

    On an encounter plane the last axis is the relative velocity. Its deviation is infinite and its miss
    zero, which turns the keep-out sphere into the tube that the satellite sweeps.
    """

    miss_m: Array
    sigma_m: Array
    radius_m: Array
    axes: Array

    def take(self, rows: Indices | Mask | slice) -> "PrincipalForm":
        """The chosen rows alone."""
        return PrincipalForm(*(field[rows] for field in self))

    def with_misses(self, miss_m: Array) -> "PrincipalForm":
        """The same covariances against other misses, given as (any number × n × 3) and flattened."""
        rows = np.tile(np.arange(len(self.miss_m)), miss_m.size // self.miss_m.size)
        return self.take(rows)._replace(miss_m=miss_m.reshape(-1, 3))


def plane_form(miss_m: Array, velocity_m_s: Array, covariance_m2: Array, radius_m: Array | float) -> PrincipalForm:
    """Project misses (n × 3) onto the planes normal to their relative velocities (n × 3)."""
    along = unit(velocity_m_s)
    basis = triad(along, np.eye(3)[np.argmin(np.abs(along), axis=-1)])[:, 1:]
    variances, vectors = np.linalg.eigh(np.nan_to_num(basis @ covariance_m2 @ transposed(basis)))
    axes = np.concatenate([transposed(vectors) @ basis, along[:, None]], axis=1)
    sigma_m = np.sqrt(np.maximum(variances, _LEAST_VARIANCE_M2))
    return PrincipalForm(
        apply(axes, miss_m) * [1.0, 1.0, 0.0],
        np.column_stack([sigma_m, np.full(len(axes), np.inf)]),
        np.zeros(len(axes)) + radius_m,
        axes,
    )


def instant_form(miss_m: Array, covariance_m2: Array, radius_m: float) -> PrincipalForm:
    """Misses (n × 3) at one instant each, in all three dimensions."""
    variances, vectors = np.linalg.eigh(np.nan_to_num(covariance_m2))
    axes = np.broadcast_to(transposed(vectors), (len(miss_m), 3, 3))
    sigma_m = np.broadcast_to(np.sqrt(np.maximum(variances, _LEAST_VARIANCE_M2)), miss_m.shape)
    return PrincipalForm(apply(axes, miss_m), sigma_m, np.full(len(miss_m), radius_m), axes)


def is_slow(velocity_m_s: Array, covariance_m2: Array, radius_m: Array | float, period_s: Array | float) -> Mask:
    """Whether each pass lasts too long for straight-line motion, and so has no encounter plane."""
    speed_m_s, along = np.maximum(norm(velocity_m_s), 1e-300), unit(velocity_m_s)
    crawling = speed_m_s < _SLOW_SHARE_OF_ORBITAL_SPEED * (math.tau * MU_M3_S2 / period_s) ** (1 / 3)
    tca_unknown = 3 * np.sqrt(np.trace(covariance_m2, axis1=-2, axis2=-1)) > speed_m_s * period_s / 8
    # The spread along the path given the place in the plane (Coppola 2012) sets how long the crossing takes.
    weighted = np.linalg.solve(covariance_m2 + 1e-4 * np.eye(3), along[..., None])[..., 0]
    sigma_m = 1 / np.sqrt(np.maximum(np.sum(along * weighted, axis=-1), 1e-300))
    lingering = 2 * (_CROSSING_SIGMAS * sigma_m + radius_m) > speed_m_s * _SLOW_SHARE_OF_ORBIT * period_s
    return np.asarray(crawling | tca_unknown | lingering)


def time_to_closest_s(relative: Array) -> Array:
    """How long until straight-line motion brings each relative state closest."""
    velocity = relative[..., 3:]
    return np.asarray(-np.sum(relative[..., :3] * velocity, axis=-1) / np.sum(velocity**2, axis=-1))


@kernel
def own_closest_approach(first: Array, second: Array, reach_orbits: float) -> tuple[Array, Array]:
    """Propagate each pair of equinoctial element rows to its closest approach: the delays, and first minus second.

    Newton's method on Δr·Δv = 0, with steps of −Δr·Δv/|Δv|², within `reach_orbits` of the first's period.
    """
    delays_s, relative = np.zeros(len(first)), np.empty((len(first), 6))
    both = np.empty(2, ORBITS)
    for begin in range(0, len(first), LANES):
        a, b = both[0], both[1]  # in the loop, which keeps `both` alive
        lanes, times_s = min(LANES, len(first) - begin), delays_s[begin:]
        for lane in range(lanes):
            load(a, lane, first, begin + lane)
            load(b, lane, second, begin + lane)
        for _ in range(30):
            fly(a, times_s, lanes)
            fly(b, times_s, lanes)
            moved = False
            for lane in range(lanes):
                closing, speed2 = 0.0, 0.0
                for axis in range(3):
                    apart_m = a.position_m[axis, lane] - b.position_m[axis, lane]
                    parting_m_s = a.velocity_m_s[axis, lane] - b.velocity_m_s[axis, lane]
                    relative[begin + lane, axis], relative[begin + lane, 3 + axis] = apart_m, parting_m_s
                    closing, speed2 = closing + apart_m * parting_m_s, speed2 + parting_m_s**2
                if closing * closing > 1e-10 * speed2:
                    reach_s = reach_orbits * math.tau / a.rate_rad_s[lane]
                    times_s[lane], moved = min(max(times_s[lane] - closing / speed2, -reach_s), reach_s), True
            if not moved:
                break
    return delays_s, relative
