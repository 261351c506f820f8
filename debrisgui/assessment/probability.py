"""A conjunction's Gaussian figures: the 2D Pc, the best Pc, and the sampled nonlinear Pc."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from debrisgui.assessment.passes import Planes
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.figures import Assessment, Geometry, NonlinearPc
from debrisgui.domain.findings import Finding, finding
from debrisgui.orbits.kepler import period_s
from debrisgui.risk.best_pc import MOST_CURVATURE_EFFECT, NEGLIGIBLE_PC, best_pc
from debrisgui.risk.nonlinear import QUICK, fast_window_s, nonlinear_pc
from debrisgui.uncertainty.orbit_pair import OrbitPairs, orbit_pair

_SLOW_WINDOW_ORBITS = 0.5


class GaussianFigures(NamedTuple):
    """`pc` is `pc_2d` where that is `valid`. `geometry` is the plane of `pc`, or for a slow encounter of `pc_2d`."""

    pc_2d: float
    pc: float
    valid: bool
    geometry: Geometry


def fast_figures(linear: Planes, pairs: OrbitPairs | None) -> list[GaussianFigures]:
    """Compute the Pc of fast encounters. With no `pairs`, the 2D Pc is taken as valid."""
    best = best_pc(linear.relative, linear.covariance_m2, linear.radii_m, pairs)
    planes = linear._replace(relative=best.relative, covariance_m2=best.covariance_m2)
    return list(map(GaussianFigures, best.pc_2d.tolist(), best.pc.tolist(), best.valid.tolist(), planes.geometries()))


def slow_figures(linear: Planes, conjunction: Conjunction) -> GaussianFigures:
    """Sample the Pc of one slow encounter to a few percent, with a fixed seed so that it repeats."""
    half_window_s = _SLOW_WINDOW_ORBITS * period_s(conjunction.primary.state)
    pc = nonlinear_pc(orbit_pair(conjunction), half_window_s, np.random.default_rng(0), QUICK).value
    return fast_figures(linear, None)[0]._replace(pc=pc, valid=False)


def stated_pc_findings(conjunction: Conjunction, figures: GaussianFigures) -> Iterator[Finding]:
    """Note if the file's stated Pc differs from ours, with the likely reason."""
    stated, pc_2d = conjunction.stated_pc, figures.pc_2d
    if stated is None or max(stated, pc_2d) < max(NEGLIGIBLE_PC, MOST_CURVATURE_EFFECT * min(stated, pc_2d)):
        return
    form = figures.geometry.form()
    miss_m, sigma_m, radius_m = np.abs(form.miss_m[0, :2]), form.sigma_m[0, :2], form.radius_m[0]
    square = float(np.prod(ndtr((radius_m - miss_m) / sigma_m) - ndtr((-radius_m - miss_m) / sigma_m)))
    code = "file_pc_is_square" if abs(square - stated) < 0.02 * stated else "file_pc_differs"
    yield finding(code, conjunction.secondary.label, stated=stated, pc_2d=pc_2d)


def with_nonlinear_pc(assessment: Assessment, seed: int, half_window_s: float | None = None) -> Assessment:
    """Add the Pc sampled along the curved orbits, to about half a percent."""
    if assessment.plane is None:
        return assessment
    conjunction = assessment.along_orbits or assessment.conjunction
    pair, orbit_s = orbit_pair(conjunction), period_s(conjunction.primary.state)
    if half_window_s is None:
        half_window_s = _SLOW_WINDOW_ORBITS * orbit_s if assessment.along_pass else fast_window_s(pair, orbit_s)
    value, error = nonlinear_pc(pair, half_window_s, np.random.default_rng(seed))
    return assessment.but(nonlinear=NonlinearPc(value=value, standard_error=error, half_window_s=half_window_s))
