"""Correlate the two objects' errors through their shared error in atmospheric density (Casali et al. 2018)."""

from collections.abc import Sequence

import numpy as np

from debrisgui.assessment.passes import Planes
from debrisgui.common.numeric import Array, Indices, apply, transposed
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.conjunction.plane import plane_form
from debrisgui.domain.figures import Risks
from debrisgui.orbits.frames import rtn_axes
from debrisgui.risk import RISK_MODELS

_LEAST_SIGMA_M = 1e-5  # a plane's form has less only where its variance was negative


def _shifts_m(bodies: Sequence[SpaceObject]) -> Array:
    """Return each object's σG (density sigma times sensitivity), in inertial axes."""
    errors = [body.density_error for body in bodies if body.density_error]
    shifts_rtn_m = np.array([np.multiply(error.sigma, error.sensitivity_rtn_m) for error in errors])
    return apply(transposed(rtn_axes(np.array([body.state_eme2000_m for body in bodies]))), shifts_rtn_m)


def _less(planes: Planes, rows: Indices, shared_rtn_m2: Array) -> Planes:
    chosen = planes.take(rows)
    return chosen._replace(covariance_m2=chosen.covariance_m2 - transposed(chosen.rtn) @ shared_rtn_m2 @ chosen.rtn)


def correlated_risks(conjunctions: Sequence[Conjunction], linear: Planes, propagated: Planes) -> list[Risks | None]:
    """Return each conjunction's risks with the covariance C₁ + C₂ − σ₁σ₂(G₁G₂ᵀ + G₂G₁ᵀ).

    The Pc is that of the `linear` plane. An entry is None where a CDM lacks the terms, or they leave no valid
    covariance.
    """
    found: list[Risks | None] = [None] * len(conjunctions)
    rows = np.flatnonzero([conjunction.shares_density for conjunction in conjunctions])
    if not len(rows):
        return found
    first = apply(linear.rtn[rows], _shifts_m([conjunctions[row].primary for row in rows.tolist()]))
    second = apply(linear.rtn[rows], _shifts_m([conjunctions[row].secondary for row in rows.tolist()]))
    product = first[:, :, None] * second[:, None, :]
    linear, propagated = (_less(planes, rows, product + transposed(product)) for planes in (linear, propagated))
    form = plane_form(linear.relative[:, :3], linear.relative[:, 3:], linear.covariance_m2, linear.radii_m)
    risks = propagated.risks(RISK_MODELS["gaussian"].risk(form))
    for row, risk, sigma_m in zip(rows, risks, form.sigma_m[:, 0], strict=True):
        found[row] = risk if sigma_m > _LEAST_SIGMA_M else None
    return found
