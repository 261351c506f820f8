"""The Gaussian collision probability: the industry's 2D Pc on an encounter plane."""

import math

import numpy as np
from scipy.special import log_ndtr

from debrisgui.common.numeric import Array, dense, kernel
from debrisgui.conjunction.plane import PrincipalForm
from debrisgui.risk.clearance import nearest_point, signed_clearance
from debrisgui.risk.protocol import Epsilons

_NODES, _WEIGHTS = (dense(values) for values in np.polynomial.legendre.leggauss(12))
_ROOT_TAU = math.sqrt(math.tau)
_REACH_SIGMAS = 9.0  # beyond this from its peak, the integrand is below 3e-18 of it
_MOST_PANELS = 256  # of Gauss-Legendre quadrature


@kernel
def _scaled_tail(x: float) -> float:
    """exp(x²/2) times the upper normal tail, which does not underflow."""
    if x < 25.0:
        return 0.5 * math.erfc(x / math.sqrt(2.0)) * math.exp(0.5 * x * x)
    y = 1 / (x * x)
    return (1 - y * (1 - 3 * y * (1 - 5 * y * (1 - 7 * y * (1 - 9 * y))))) / (x * _ROOT_TAU)


@kernel
def _log_disc_integral(miss_m: Array, sigma_m: Array, radius_m: float, gradient: Array) -> float:
    """ln Pc for one miss; writes its gradient.

    The wide axis is integrated exactly along each chord of the disc, and the thin axis by Gauss-Legendre
    panels in x = R sin θ, doubled until they agree. The panels cover only the neighbourhood of the disc's
    most likely point and the integrand is scaled by its value there, so tails keep full relative accuracy.
    """
    m = max(nearest_point(miss_m, sigma_m, radius_m, gradient), 0.0)
    peak_m = miss_m[0] - m * gradient[0] * sigma_m[0] ** 2
    low = math.asin(min(max((peak_m - _REACH_SIGMAS * sigma_m[0]) / radius_m, -1.0), 1.0))
    high = math.asin(min(max((peak_m + _REACH_SIGMAS * sigma_m[0]) / radius_m, -1.0), 1.0))
    wide_m = abs(miss_m[1])
    panels, previous = 1, -1.0
    while True:
        total, thin_slope, wide_slope = 0.0, 0.0, 0.0
        half_width = (high - low) / panels / 2
        for panel in range(panels):
            for node in range(len(_NODES)):
                angle = low + half_width * (2 * panel + 1 + _NODES[node])
                half_chord_m = radius_m * math.cos(angle)
                u = (radius_m * math.sin(angle) - miss_m[0]) / sigma_m[0]
                near, far = (wide_m - half_chord_m) / sigma_m[1], (wide_m + half_chord_m) / sigma_m[1]
                if near > 0.0:
                    exponent, near_density = m * m - u * u - near * near, 1.0
                    far_density = math.exp(-2 * wide_m * half_chord_m / sigma_m[1] ** 2)
                    chord = _scaled_tail(near) - _scaled_tail(far) * far_density
                else:
                    exponent, near_density = m * m - u * u, math.exp(-0.5 * near * near)
                    far_density = math.exp(-0.5 * far * far)
                    chord = 0.5 * (math.erf(far / math.sqrt(2.0)) - math.erf(near / math.sqrt(2.0)))
                weight = _WEIGHTS[node] * half_width * half_chord_m * math.exp(0.5 * min(exponent, 0.0))
                total += weight * chord
                thin_slope += weight * chord * u
                wide_slope += weight * (far_density - near_density)
        if not abs(total - previous) > 1e-9 * total or panels == _MOST_PANELS:
            break
        panels, previous = 2 * panels, total
    if not total > 0.0:  # thousands of deviations out, where the leading term is all that matters
        gradient *= -m
        return -0.5 * m * m
    gradient[0] = thin_slope / (total * sigma_m[0])
    gradient[1] = math.copysign(1.0, miss_m[1]) * wide_slope / (total * sigma_m[1] * _ROOT_TAU)
    return min(math.log(total / (sigma_m[0] * _ROOT_TAU)) - 0.5 * m * m, 0.0)


@kernel
def _log_disc_integrals(miss_m: Array, sigma_m: Array, radius_m: Array) -> tuple[Array, Array]:
    """ln ∬ N(x; μ, σ) dx over |x| ≤ R and its gradient, for each row: see `_log_disc_integral`."""
    values, gradients = np.empty(len(miss_m)), np.empty_like(miss_m)
    for row in range(len(miss_m)):
        values[row] = _log_disc_integral(miss_m[row], sigma_m[row], radius_m[row], gradients[row])
    return values, gradients


def _log_instant_bounds(form: PrincipalForm) -> tuple[Array, Array]:
    """ln of an upper bound for one instant: the probability of the cube, or half-space, that holds the sphere."""
    near = (np.abs(form.miss_m) - form.radius_m[:, None]) / form.sigma_m
    far = (np.abs(form.miss_m) + form.radius_m[:, None]) / form.sigma_m
    log_near = log_ndtr(-near)
    logs = log_near + np.log(-np.expm1(np.minimum(log_ndtr(-far) - log_near, -1e-300)))
    slopes = np.exp(np.minimum(-(far**2) / 2 - logs, 50.0)) - np.exp(np.minimum(-(near**2) / 2 - logs, 50.0))
    cube, gradients = logs.sum(axis=1), np.sign(form.miss_m) * slopes / (form.sigma_m * _ROOT_TAU)
    m, outward = signed_clearance(form)
    half_space = log_ndtr(-m)
    rate = np.exp(np.minimum(-(m**2) / 2 - half_space, 50.0)) / _ROOT_TAU
    tighter = (m > 0) & (half_space < cube)
    return np.where(tighter, half_space, cube), np.where(tighter[:, None], -rate[:, None] * outward, gradients)


def log_pc(form: PrincipalForm) -> tuple[Array, Array]:
    """ln Pc of each miss, and its gradient."""
    planar = np.isinf(form.sigma_m[:, 2])
    values, gradients = np.empty(len(planar)), np.empty((len(planar), 3))
    values[planar], gradients[planar] = _log_disc_integrals(*(dense(field[planar]) for field in form[:3]))
    if not planar.all():
        values[~planar], gradients[~planar] = _log_instant_bounds(form.take(~planar))
    return values, gradients


def _log_peak(form: PrincipalForm) -> Array:
    """ln Pc of a zero miss. A solver passes one covariance many times over, so runs share one integral."""
    key = np.column_stack([form.sigma_m, form.radius_m])
    fresh = np.append(True, (key[1:] != key[:-1]).any(axis=1))
    distinct = form.take(fresh)
    return np.asarray(log_pc(distinct._replace(miss_m=np.zeros_like(distinct.miss_m)))[0][np.cumsum(fresh) - 1])


class Gaussian:
    """The `RiskModel` of the usual collision probability."""

    title = noun = "Gaussian Pc"
    holds_for = "a Gaussian distribution only"
    scope = "For Gaussian errors"
    is_bound = ignores_size = False
    epsilons = Epsilons(1e-6, (1e-9, 1e-2), (1e-4, 1e-5, 1e-6), (1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8))

    def risk(self, form: PrincipalForm) -> Array:
        return np.where(np.isfinite(form.miss_m).all(axis=1), np.exp(log_pc(form)[0]), 1.0)

    def score(self, form: PrincipalForm) -> tuple[Array, Array]:
        """√(2 ln(peak Pc / Pc)), which is the Mahalanobis distance when the disc is small."""
        values, gradients = log_pc(form)
        scores = np.sqrt(2 * np.maximum(_log_peak(form) - values, 0.0))
        gradients = -gradients / np.maximum(scores, 1e-4)[:, None]
        flat = scores < 1e-4  # deep inside a large disc, Pc is 1 and shows no way out
        if flat.any():
            depths, gradients[flat] = signed_clearance(form.take(flat))
            scores[flat] = np.minimum(depths, 0.0)
        return scores, gradients

    def required_score(self, form: PrincipalForm, limit: Array | float) -> Array:
        return np.asarray(np.sqrt(2 * np.maximum(_log_peak(form) - np.log(limit), 0.0)))
