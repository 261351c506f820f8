"""Close approaches as arrays, so that a whole table is assessed in a few vectorized operations."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, Indices, Mask, apply, dense, transposed
from debrisgui.conjunction.model import Conjunction
from debrisgui.conjunction.plane import is_slow, own_closest_approach, plane_form, time_to_closest_s
from debrisgui.domain.figures import Geometry, Risks
from debrisgui.orbits.frames import rotate_state, rtn_axes
from debrisgui.planning.evaluator import TCA_TOLERANCE_S
from debrisgui.risk import RISK_MODELS
from debrisgui.risk.clearance import clearance
from debrisgui.uncertainty.orbit_pair import OrbitPairs, orbit_pairs, rtn_factors, states_and_covariances
from debrisgui.uncertainty.protocol import Propagator
from debrisgui.uncertainty.relative import REACH_ORBITS, MissAtTca


class Planes(NamedTuple):
    """Encounter planes: the satellite's state minus the other object's mean (n × 6), and the covariance.

    Both are in inertial axes. `rtn` (n × 3 × 3) holds the axes in which each plane is reported.
    """

    times_s: Array
    relative: Array
    covariance_m2: Array
    radii_m: Array
    rtn: Array

    def take(self, rows: Indices | Mask) -> "Planes":
        """Return the selected rows."""
        return Planes(*(field[rows] for field in self))

    def geometries(self, planar: bool = True) -> list[Geometry]:
        """Return each plane as a `Geometry`."""
        columns = (
            self.times_s,
            apply(self.rtn, self.relative[:, :3]),
            apply(self.rtn, self.relative[:, 3:]),
            self.rtn @ self.covariance_m2 @ transposed(self.rtn),
            self.radii_m,
        )
        return [
            Geometry(
                time_s=time_s,
                miss_rtn_m=miss,
                velocity_rtn_m_s=velocity,
                covariance_rtn_m2=covariance,
                radius_m=radius_m,
                planar=planar,
            )
            for time_s, miss, velocity, covariance, radius_m in zip(
                *(column.tolist() for column in columns), strict=True
            )
        ]

    def risks(self, pcs_2d: Array) -> list[Risks]:
        """Return every model's risk on each plane. The Gaussian Pc is passed in: it does not follow these moments."""
        form = plane_form(self.relative[:, :3], self.relative[:, 3:], self.covariance_m2, self.radii_m)
        figures = np.column_stack([model.risk(form) if model.is_bound else pcs_2d for model in RISK_MODELS.values()])
        return [
            Risks(geometry=geometry, clearance=least, by_model=dict(zip(RISK_MODELS, row, strict=True)))
            for geometry, least, row in zip(self.geometries(), clearance(form).tolist(), figures.tolist(), strict=True)
        ]


class LinearPasses(NamedTuple):
    """Conjunctions as their sources give them: linear planes, orbits, and the misses' Jacobians (n × 3 × 12).

    `apart_m` is the secondary's position less the primary's, at the stated TCA.
    """

    planes: Planes
    pairs: OrbitPairs
    slopes: Array
    slow: Mask
    apart_m: Array

    def take(self, rows: Mask) -> "LinearPasses":
        """Return the selected rows."""
        planes, pairs = self.planes.take(rows), OrbitPairs(*(field[rows] for field in self.pairs))
        return LinearPasses(planes, pairs, self.slopes[rows], self.slow[rows], self.apart_m[rows])

    def propagated(self, propagator: Propagator) -> Planes:
        """Return the planes of fast encounters, with a propagator's mean and covariance."""
        if not propagator.follows_orbit:
            return self.planes
        shift_m, covariance_m2 = propagator.moments(MissAtTca(self.pairs, self.slopes))
        relative = self.planes.relative.copy()
        relative[:, :3] += shift_m
        return self.planes._replace(relative=relative, covariance_m2=covariance_m2)


def linear_passes(conjunctions: Sequence[Conjunction]) -> LinearPasses:
    """Linearize checked conjunctions. A fast one whose TCA was rounded is moved to its true closest approach."""
    states, covariances_rtn = states_and_covariances(conjunctions)
    pairs, rtn = orbit_pairs(states, rtn_factors(covariances_rtn)), rtn_axes(states)
    covariance_m2 = (transposed(rtn) @ covariances_rtn[..., :3, :3] @ rtn).sum(axis=1)
    spread_m = transposed(rtn) @ pairs.factors_rtn[..., :3, :]
    relative, radii_m = states[:, 0] - states[:, 1], np.array([row.hbr_m for row in conjunctions])
    slow = is_slow(relative[:, 3:], covariance_m2, radii_m, 2 * np.pi / pairs.elements[:, 0, 0])
    times_s = np.zeros(len(conjunctions))
    if (off := ~slow & (np.abs(time_to_closest_s(relative)) >= TCA_TOLERANCE_S)).any():
        first, second = (dense(pairs.elements[off, body]) for body in (0, 1))
        times_s[off], closest = own_closest_approach(first, second, REACH_ORBITS)
        relative[off] = rotate_state(transposed(pairs.axes[off]), closest)
    slopes = np.concatenate([spread_m[:, 0], -spread_m[:, 1]], axis=-1)
    planes = Planes(times_s, relative, covariance_m2, radii_m, rtn[:, 0])
    return LinearPasses(planes, pairs, slopes, slow, states[:, 1, :3] - states[:, 0, :3])
