"""Verify's trial with errors drawn from those measured on real TLEs."""

import numpy as np

from debrisgui.assessment.assumed_covariance import set_errors
from debrisgui.common.numeric import Array
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.domain.figures import Geometry
from debrisgui.domain.setting_groups import UncertaintySettings
from debrisgui.orbits.frames import rtn_axes
from debrisgui.uncertainty.covariance import factor, symmetric_power
from debrisgui.uncertainty.element_errors.shapes import draw, shipped_cells

REAL_ERRORS = "Real errors"
_LEAST_VARIANCE_M2 = 1e-12
_ALONG_FIRST = [1, 0, 2]  # the order in which the measured errors were normalised


def is_measured(body: SpaceObject, settings: UncertaintySettings) -> bool:
    """Whether an assessed object's covariance is the fitted model's own."""
    is_tracked = settings.tracking == "fixes" or not np.any(body.covariance_rtn_m or 0)
    return body.flown_set is not None and not settings.uses_table and not is_tracked


def _normalised(body: SpaceObject, settings: UncertaintySettings, rng: np.random.Generator, count: int) -> Array:
    """Draw the measured errors of an object's class. Any other covariance gets the debris shape at unit variance."""
    if body.flown_set and is_measured(body, settings):
        return draw(shipped_cells()[set_errors(body.flown_set, settings.calibration).shape], rng, count)
    errors = draw(shipped_cells()["debris"], rng, count)
    return np.asarray(errors / np.sqrt(np.mean(errors**2, axis=0)))


def real_positions_m(
    conjunction: Conjunction, geometry: Geometry, settings: UncertaintySettings, rng: np.random.Generator, count: int
) -> Array:
    """Sample the other object's RTN positions about their mean, with an error drawn for each object.

    They are stretched from the two objects' own covariances to the geometry's, which follows the orbits' curve.
    """
    positions_m, linear_m2 = np.zeros((count, 3)), np.zeros((3, 3))
    for body in (conjunction.primary, conjunction.secondary):
        lower = factor(np.array(body.covariance_rtn_m)[np.ix_(_ALONG_FIRST, _ALONG_FIRST)])
        spread_m = (
            rtn_axes(conjunction.primary.state) @ rtn_axes(body.state).T @ lower[np.ix_(_ALONG_FIRST, _ALONG_FIRST)]
        )
        positions_m += _normalised(body, settings, rng, count) @ spread_m.T
        linear_m2 += spread_m @ spread_m.T
    standard = positions_m @ symmetric_power(linear_m2, -0.5, _LEAST_VARIANCE_M2)
    return np.asarray(standard @ symmetric_power(np.array(geometry.covariance_rtn_m2), 0.5, _LEAST_VARIANCE_M2))
