"""The best Gaussian figure for a fast pass: the 2D Pc where it is valid, else the Pc at the likeliest collision."""

from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, Mask, apply, transposed
from debrisgui.conjunction.plane import plane_form
from debrisgui.orbits.frames import rotate_state
from debrisgui.risk import GAUSSIAN
from debrisgui.risk.design_point import FAR, likeliest_collisions
from debrisgui.uncertainty.orbit_pair import OrbitPairs

MOST_CURVATURE_EFFECT = 1.05
NEGLIGIBLE_PC = 1e-12


class BestPc(NamedTuple):
    """Each pass's figures, with the relative state (n × 6) and the covariance (n × 3 × 3) that give `pc`.

    Where `moved`, those belong to the likeliest collision, `delays_s` after the epoch of the orbits.
    """

    pc_2d: Array
    pc: Array
    valid: Mask
    moved: Mask
    delays_s: Array
    relative: Array
    covariance_m2: Array


def best_pc(relative: Array, covariance_m2: Array, radii_m: Array, pairs: OrbitPairs | None) -> BestPc:
    """From the linear model at TCA, in inertial axes. With no `pairs`, there is no curvature to allow for."""
    pc_2d = GAUSSIAN.risk(plane_form(relative[:, :3], relative[:, 3:], covariance_m2, radii_m))
    if pairs is None:
        valid = np.ones(len(pc_2d), dtype=bool)
        return BestPc(pc_2d, pc_2d, valid, ~valid, np.zeros(len(pc_2d)), relative, covariance_m2)
    likeliest = likeliest_collisions(pairs.elements, pairs.spread, radii_m)
    curved_pc = likeliest.pc
    larger, smaller = np.maximum(curved_pc, pc_2d), np.minimum(curved_pc, pc_2d)
    valid = larger < np.maximum(NEGLIGIBLE_PC, MOST_CURVATURE_EFFECT * smaller)
    moved = ~valid & (likeliest.clearance < FAR)

    mean = likeliest.states.copy()
    mean[:, :3] -= apply(likeliest.slopes[:, :3], likeliest.errors)
    spread_m = transposed(pairs.axes) @ likeliest.slopes[:, :3]
    return BestPc(
        pc_2d,
        np.where(moved, curved_pc, pc_2d),
        valid,
        moved,
        np.where(moved, likeliest.times_s, 0.0),
        np.where(moved[:, None], rotate_state(transposed(pairs.axes), mean), relative),
        np.where(moved[:, None, None], spread_m @ transposed(spread_m), covariance_m2),
    )
