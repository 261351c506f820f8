"""Checks on the 2D Pc: whether its assumptions hold, how it compares with the file's, and the nonlinear Pc."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr

from debrisgui.analysis import units
from debrisgui.analysis.result import Assessment, NonlinearPc
from debrisgui.conjunction.model import Conjunction
from debrisgui.conjunction.plane import PrincipalForm
from debrisgui.orbits.kepler import period_s
from debrisgui.risk.design_point import peak_overlap
from debrisgui.risk.nonlinear import fast_window_s, nonlinear_pc
from debrisgui.uncertainty.orbit_pair import orbit_pair

_MOST_CURVATURE_EFFECT = 1.05
_NEGLIGIBLE_PC = 1e-12
_SLOW_WINDOW_ORBITS = 0.5


def curvature_warning(conjunction: Conjunction, pc_2d: float) -> str:
    """Why the 2D Pc of a fast pass cannot be trusted, or nothing."""
    at_peak = peak_overlap(orbit_pair(conjunction), period_s(conjunction.primary.state) / 4)[1]
    if max(at_peak, pc_2d) < max(_NEGLIGIBLE_PC, _MOST_CURVATURE_EFFECT * min(at_peak, pc_2d)):
        return ""
    return (
        f"The 2D assumptions fail: the uncertainty curves along the orbits, which takes the 2D Pc of "
        f"{units.probability(pc_2d)} to about {units.probability(at_peak)}. Use the nonlinear Pc."
    )


def stated_pc_warnings(stated: float | None, pc_2d: float, form: PrincipalForm) -> Iterator[str]:
    if stated is None or max(stated, pc_2d) < max(_NEGLIGIBLE_PC, 1.05 * min(stated, pc_2d)):
        return
    miss_m, sigma_m, radius_m = np.abs(form.miss_m[0, :2]), form.sigma_m[0, :2], form.radius_m[0]
    square = float(np.prod(ndtr((radius_m - miss_m) / sigma_m) - ndtr((-radius_m - miss_m) / sigma_m)))
    both = f"The file's own Pc is {units.probability(stated)} and ours is {units.probability(pc_2d)}"
    if abs(square - stated) < 0.02 * stated:
        yield f"{both}: the file's matches the square that encloses the hard-body disc, not the disc."
    else:
        yield f"{both}; its maker may have used another radius, method or covariance scale."


def with_nonlinear_pc(assessment: Assessment, seed: int, half_window_s: float | None = None) -> Assessment:
    if assessment.plane is None:
        return assessment
    conjunction = assessment.along_orbits or assessment.conjunction
    pair, orbit_s = orbit_pair(conjunction), period_s(conjunction.primary.state)
    if half_window_s is None:
        half_window_s = _SLOW_WINDOW_ORBITS * orbit_s if assessment.along_pass else fast_window_s(pair, orbit_s)
    value, error = nonlinear_pc(pair, half_window_s, np.random.default_rng(seed))
    return assessment.but(nonlinear=NonlinearPc(value=value, standard_error=error, half_window_s=half_window_s))
