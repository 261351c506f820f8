"""Factoring and repairing covariances whose entries span many orders of magnitude."""

import numpy as np
from scipy.linalg.lapack import dpotrf

from debrisgui.common.numeric import Array, transposed


def _correlation_eigen(covariance: Array) -> tuple[Array, Array, Array]:
    sigma = np.sqrt(np.abs(np.diagonal(covariance, axis1=-2, axis2=-1)))
    divisor = np.where(sigma > 0, sigma, 1.0)
    values, vectors = np.linalg.eigh(covariance / divisor[..., :, None] / divisor[..., None, :])
    return sigma, values, vectors


def factor(covariance: Array) -> Array:
    """L with L Lᵀ = covariance: Cholesky's, or an eigen-factor where it is only semi-definite."""
    try:
        return np.asarray(np.linalg.cholesky(covariance), dtype=np.float64)
    except np.linalg.LinAlgError:
        sigma, values, vectors = _correlation_eigen(covariance)
        root = vectors * np.sqrt(np.maximum(values, 0.0))[..., None, :] @ transposed(vectors)
        return np.asarray(sigma[..., :, None] * root)


def symmetric_power(covariance: Array, exponent: float, least_variance: float) -> Array:
    """V Λᵖ Vᵀ, with no eigenvalue taken as less than `least_variance`."""
    variances, vectors = np.linalg.eigh(covariance)
    return np.asarray(vectors * np.maximum(variances, least_variance) ** exponent @ vectors.T)


def widest_first_turn(position_slopes: Array) -> Array:
    """The rotation of six standard variables that puts first the one that moves a position (… × 3 × 6) most."""
    return np.asarray(np.linalg.eigh(transposed(position_slopes) @ position_slopes)[1][..., ::-1])


def without_negative_variance(covariances: Array) -> Array:
    """Each covariance (n × k × k) with any negative eigenvalue raised to zero."""
    doubtful = np.zeros(len(covariances), dtype=bool)
    for size in range(1, covariances.shape[-1] + 1):  # Sylvester's criterion spares most of them the decomposition
        doubtful |= np.linalg.det(covariances[:, :size, :size]) <= 0
    values, vectors = np.linalg.eigh(covariances[doubtful])
    mended = covariances.copy()
    mended[doubtful] = vectors * np.maximum(values, 0.0)[:, None] @ transposed(vectors)
    return mended


def is_semi_definite(covariance: Array) -> bool:
    """Whether no direction has a negative variance, beyond rounding."""
    positive_definite = dpotrf(covariance)[1] == 0  # the usual case, and far quicker to tell
    return bool(positive_definite or _correlation_eigen(covariance)[1].min() > -1e-9)


def repaired(covariance: Array) -> Array:
    """A semi-definite 6×6 covariance near this one. A sound position block is kept exactly as it is."""
    if is_semi_definite(covariance):
        return covariance
    values, vectors = np.linalg.eigh(covariance[:3, :3])
    values = np.maximum(values, 0.0)
    position = covariance[:3, :3] if is_semi_definite(covariance[:3, :3]) else vectors * values @ vectors.T
    # Velocity is a regression on position plus a residual; only the residual can be at fault now.
    inverse = vectors * np.where(values > 1e-14 * values.max(), 1 / np.maximum(values, 1e-300), 0.0) @ vectors.T
    slope = covariance[3:, :3] @ inverse
    explained = slope @ position @ slope.T
    values, vectors = np.linalg.eigh(covariance[3:, 3:] - explained)
    residual = vectors * np.maximum(values, 0.0) @ vectors.T
    return np.block([[position, position @ slope.T], [slope @ position, explained + residual]])
