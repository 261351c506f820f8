"""The shapes that show a risk limit, for plots and for the 3D view."""

from functools import lru_cache

import numpy as np

from debrisgui.common.numeric import Array
from debrisgui.conjunction.plane import PrincipalForm, instant_form
from debrisgui.domain.figures import Geometry
from debrisgui.risk import RISK_MODELS
from debrisgui.risk.protocol import boundary


@lru_cache(maxsize=256)
def kappa(geometry: Geometry, model: str, epsilon: float) -> float:
    """Return the size of the keep-out zone (the safe set) in standard deviations; 0 where no miss can exceed ε."""
    return float(RISK_MODELS[model].required_score(geometry.form(), epsilon)[0])


def bound_kappa(model: str, epsilon: float) -> float:
    """Return `kappa` for a risk bound, for which it is the same in every geometry."""
    any_form = instant_form(np.zeros((1, 3)), np.eye(3)[None], 1.0)
    return float(RISK_MODELS[model].required_score(any_form, epsilon)[0])


def limit_points(form: PrincipalForm, model: str, epsilon: float, directions: Array) -> Array:
    """Return the misses at which the risk equals ε, in principal axes, along whitened unit `directions`."""
    size = RISK_MODELS[model].required_score(form, epsilon)[0]
    if size <= 0:
        return np.zeros_like(directions)
    reach_m = np.where(np.isfinite(form.sigma_m), size * form.sigma_m + form.radius_m, 0.0)
    return boundary(RISK_MODELS[model], form.with_misses(directions * reach_m), epsilon).miss_m


def circle(count: int = 181) -> Array:
    """Return unit directions round the encounter plane, as a closed loop."""
    angles = np.linspace(0, 2 * np.pi, count)
    return np.column_stack([np.cos(angles), np.sin(angles), np.zeros(count)])
