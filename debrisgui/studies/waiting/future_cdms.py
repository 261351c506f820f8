"""Sample the CDMs that further tracking may bring.

If the covariance on the encounter plane shrinks from Σ to Σ′, the later mean miss is drawn about today's with the
covariance Σ − Σ′. The two Gaussians then add up to today's, so the later Pc averages to today's Pc.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from debrisgui.assessment.passes import linear_passes
from debrisgui.common.numeric import Array, Indices
from debrisgui.common.record import as_tuples
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.conjunction.plane import PrincipalForm, plane_form
from debrisgui.domain.figures import Assessment
from debrisgui.orbits.frames import rtn_axes
from debrisgui.risk import GAUSSIAN
from debrisgui.studies.waiting.shrinking import Shrinking

_SAMPLES = 8192


class FutureCdmSamples(NamedTuple):
    """Weighted samples of a later CDM: its miss and σ′/σ on today's short and long axes (n × 2), and its Pc."""

    miss_m: Array
    ratios: Array
    pcs: Array
    weights: Array

    def quantile(self, values: Array, share: float) -> float:
        """Return the weighted quantile of `values`, one for each sample."""
        order = np.argsort(values)
        return float(values[order[np.searchsorted(np.cumsum(self.weights[order]), share)]])

    def evenly(self, chosen: Indices, count: int) -> Indices:
        """Pick `count` of the `chosen` samples that represent equal weights, from least shrunk to most."""
        order = chosen[np.argsort(-self.ratios[chosen, 1], kind="stable")]
        shares = np.cumsum(self.weights[order]) / self.weights[order].sum()
        return order[np.searchsorted(shares, (np.arange(count) + 0.5) / count)]


def level_form(assessment: Assessment) -> PrincipalForm:
    """Return the plane of a fast encounter's best Pc, with the shared density error if that sets its level."""
    geometry, plane, shared = assessment.pc_geometry, assessment.plane, assessment.correlated
    assert geometry and plane
    if shared and assessment.pc_2d_valid and assessment.level_pc != assessment.pc:
        change_m2 = np.subtract(shared.geometry.covariance_rtn_m2, plane.geometry.covariance_rtn_m2)
        geometry = geometry.but(covariance_rtn_m2=as_tuples(geometry.covariance_rtn_m2 + change_m2))
    return geometry.form()


def sample_futures(assessment: Assessment, shrinking: Shrinking) -> FutureCdmSamples:
    """Sample future CDMs. Half are conditioned on a collision, to cover the rare ones with a high Pc."""
    from scipy.stats import qmc  # slow to import

    form = level_form(assessment)
    miss_m, sigma_m = form.miss_m[0, :2], form.sigma_m[0, :2]
    uniform = np.tile(qmc.Sobol(4, rng=0).random(_SAMPLES // 2).clip(1e-12, 1 - 1e-12), (2, 1))
    ratios = shrinking.ratios(uniform[:, :2])
    ratios[:, 1] = np.maximum(ratios[:, 1], ratios[:, 0] * sigma_m[0] / sigma_m[1])  # the long axis stays the longer
    step_m = sigma_m * np.sqrt(1 - np.minimum(ratios, 1.0) ** 2)
    # The standard step z given a hit, with the disc taken as a Gaussian of the same variance.
    blurred_m2 = sigma_m**2 + form.radius_m[0] ** 2 / 4
    centre, width = -miss_m * step_m / blurred_m2, np.sqrt(1 - step_m**2 / blurred_m2)
    z = ndtri(uniform[:, 2:])
    z[_SAMPLES // 2 :] = (centre + width * z)[_SAMPLES // 2 :]
    log_odds = np.sum(z**2 / 2 - ((z - centre) / width) ** 2 / 2 - np.log(width), axis=1)
    weights = np.exp(-np.logaddexp(0.0, log_odds))
    later = form.take(np.zeros(_SAMPLES, dtype=int))
    later.miss_m[:, :2], later.sigma_m[:, :2] = miss_m + step_m * z, sigma_m * ratios
    # Where the orbits' curve and the shared density error both count, the level's Pc is not quite this plane's.
    own_pc = float(GAUSSIAN.risk(form)[0])
    scale = (assessment.level_pc or 0.0) / own_pc if own_pc else 1.0
    return FutureCdmSamples(
        later.miss_m[:, :2], ratios, np.minimum(scale * GAUSSIAN.risk(later), 1.0), weights / weights.sum()
    )


def _tracked(body: SpaceObject, axes: Array, ratios: Array) -> SpaceObject:
    """Return the object after measurements that shrink its sigma along two inertial axes by `ratios`.

    C′ = C − (1 − r²) C h hᵀ C / (hᵀ C h) is the Kalman update that does so.
    """
    covariance = np.array(body.covariance_rtn_m)
    for axis, ratio in zip(axes @ rtn_axes(body.state).T, ratios, strict=True):
        shared = covariance[:, :3] @ axis
        if (variance_m2 := shared[:3] @ axis) > 0:
            covariance -= (1 - ratio**2) * np.outer(shared, shared) / variance_m2
    density = body.density_error and body.density_error.but(sigma=body.density_error.sigma * float(ratios[1]))
    return body.but(covariance_rtn_m=as_tuples(covariance), density_error=density)


def future_cdm(assessment: Assessment, miss_m: Array, ratios: Array) -> Conjunction:
    """Build one sampled CDM from today's. The other object is moved within the encounter plane."""
    today = assessment.conjunction
    planes = linear_passes([today]).planes
    linear = plane_form(planes.relative[:, :3], planes.relative[:, 3:], planes.covariance_m2, planes.radii_m)
    axes = linear.axes[0, :2]
    signs = np.where(np.sum(level_form(assessment).axes[0, :2] @ planes.rtn[0] * axes, axis=1) < 0, -1.0, 1.0)
    state = today.secondary.state
    state[:3] -= (signs * miss_m - linear.miss_m[0, :2]) @ axes
    secondary = _tracked(today.secondary, axes, ratios).but(state_eme2000_m=as_tuples(state))
    return today.but(
        primary=_tracked(today.primary, axes, ratios), secondary=secondary, stated_miss_m=None, stated_pc=None
    )
