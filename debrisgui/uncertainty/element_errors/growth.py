"""How an element set's errors grow with its age, and the covariance that follows from that."""

from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, Indices, dense, kernel
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.kepler import size_and_rate
from debrisgui.uncertainty.defaults import orbital_errors
from debrisgui.uncertainty.element_errors.residuals import Residuals

MOST_ALONG_RAD = 0.3
"""A deviation along the orbit grows no further than this, since its moments would then mean nothing."""


class Growth(NamedTuple):
    """Variances in m², for each of some sets, as polynomials in the age t in days:

    along = along_0 + along_2 t² + along_4 t⁴ is how far the object is early or late;
    radial = radial_0 + radial_2 t² + radial_share × along comes from the orbit's shape, and cross from its plane.

    A storm adds storm_2 F² + spoiled_4 s² t⁴ to along, where F and s are the first and last rows of `storm_exposure`.
    """

    radial_0: Array
    radial_2: Array
    radial_share: Array
    along_0: Array
    along_2: Array
    along_4: Array
    cross_0: Array
    cross_2: Array
    cross_share: Array
    mean_motion_rad_s: Array
    most_along_m: Array
    storm_2: Array
    spoiled_4: Array

    def scaled(self, factors: Array) -> "Growth":
        """With the radial, along-track and cross-track deviations multiplied by factors (3 × sets).

        The storm terms stay as they are, since an object's calm weeks say nothing of them.
        """
        radial, along, cross = factors**2
        # The shape's part of the along-track error grows with the rest.
        swing = 4 * np.maximum(along - radial.clip(1), 0)
        return self._replace(
            radial_0=self.radial_0 * radial,
            radial_2=self.radial_2 * radial,
            along_0=self.along_0 * along + self.radial_0 * swing,
            along_2=self.along_2 * along + self.radial_2 * swing,
            along_4=self.along_4 * along,
            cross_0=self.cross_0 * cross,
            cross_2=self.cross_2 * cross,
        )


@kernel
def _variances(row: Array, t: float, exposure: Array) -> tuple[float, float, float, float, float]:
    """Radial, along and cross of one `Growth` row at age t; along's covariance with its rate; and the rate's variance.

    A term c tᵖ of the displacement has the rate p c tᵖ⁻¹. Once it is held at its most, the two part company.
    """
    storm, storm_rate, along_4 = exposure[0], exposure[1], row[5] + row[12] * exposure[2] ** 2
    along = row[3] + row[4] * t * t + along_4 * t**4 + row[11] * storm * storm
    held = min(along, row[10] ** 2)
    with_rate = (row[4] * t + 2 * along_4 * t**3 + row[11] * storm * storm_rate) * held / max(along, 1e-300)
    radial, cross = row[0] + row[1] * t * t + row[2] * held, row[6] + row[7] * t * t + row[8] * held
    return radial, held, cross, with_rate, row[4] + 4 * along_4 * t * t + row[11] * storm_rate * storm_rate


@kernel
def _position_covariance(row: Array, age_days: float, exposure: Array) -> tuple[float, float, float, float]:
    """RR, RT, TT and NN. An orbit that is δa higher falls behind at (3/2) n δa, and one whose shape is off by σ
    radially is off by 2σ along-track (Clohessy and Wiltshire 1960).
    """
    radial, along, cross, with_rate, rate = _variances(row, age_days, exposure)
    days = 1 / (1.5 * row[9] * DAY_S)
    return radial + days * days * rate, -days * with_rate, along + 4 * radial, cross


@kernel
def _whitened(rows: Array, places: Indices, age_days: Array, exposure: Array, errors_m: Array) -> Array:
    """L⁻¹ times each error, where L Lᵀ is its covariance with the along-track axis first; and then the determinant."""
    out = np.empty((4, len(places)))
    for pair in range(len(places)):
        rr, rt, tt, nn = _position_covariance(rows[:, places[pair]], age_days[pair], exposure[:, pair])
        slope = rt / tt
        rest = rr - slope * rt
        out[0, pair] = (errors_m[0, pair] - slope * errors_m[1, pair]) / np.sqrt(rest)
        out[1, pair], out[2, pair] = errors_m[1, pair] / np.sqrt(tt), errors_m[2, pair] / np.sqrt(nn)
        out[3, pair] = rest * tt * nn
    return out


class Normalised(NamedTuple):
    """Errors (3 × pairs) in deviations, the radial one given the along-track one; and each covariance's ln det."""

    errors_sigma: Array
    log_determinants: Array

    @property
    def squares(self) -> Array:
        """The square of each one's Mahalanobis distance."""
        return np.asarray(np.einsum("ij,ij->j", self.errors_sigma, self.errors_sigma))

    @property
    def distances(self) -> Array:
        """The Mahalanobis distance of each."""
        return np.sqrt(self.squares)


def normalised(residuals: Residuals, growth: Growth) -> Normalised:
    """Residuals against the covariance of the TLE in use."""
    flown = np.ascontiguousarray(residuals.flown, np.intp)
    age_days, exposure, errors_m = map(dense, (residuals.age_days, residuals.exposure, residuals.errors_m))
    whitened = _whitened(dense(growth), flown, age_days, exposure, errors_m)
    return Normalised(whitened[:3], np.log(whitened[3]))


def storm_widening(growth: Growth, places: Indices, age_days: Array, exposure: Array) -> Array:
    """Return the factor by which storms widen the along-track σ of the sets at `places`, at those ages."""
    along_0, along_2, along_4, storm_2, spoiled_4, most_m = (
        column[places]
        for column in (
            growth.along_0 + 4 * growth.radial_0,
            growth.along_2 + 4 * growth.radial_2,
            *(growth.along_4, growth.storm_2, growth.spoiled_4, growth.most_along_m),
        )
    )
    calm = along_0 + along_2 * age_days**2 + along_4 * age_days**4
    stormy = calm + storm_2 * exposure[0] ** 2 + spoiled_4 * (exposure[2] * age_days**2) ** 2
    return np.asarray(np.sqrt(np.minimum(stormy, most_m**2) / np.minimum(calm, most_m**2)))


@kernel
def _covariances(rows: Array, age_days: Array, exposure: Array, errors: Array) -> Array:
    """Σ vᵢⱼ eᵢ eⱼᵀ, with v the `_variances` of each row. `errors` (6 × rows × 6) holds e: ahead and its rate, two
    changes of the orbit's shape, and two of its plane.
    """
    out = np.empty((len(rows), 6, 6))
    for row in range(len(rows)):
        radial, along, cross, with_rate, rate = _variances(rows[row], age_days[row], exposure[:, row])
        e = errors[:, row]
        for i in range(6):
            for j in range(i + 1):
                drift = along * e[0, i] * e[0, j] + rate * e[1, i] * e[1, j]
                drift += with_rate * (e[0, i] * e[1, j] + e[1, i] * e[0, j])
                shape, plane = e[2, i] * e[2, j] + e[3, i] * e[3, j], e[4, i] * e[4, j] + e[5, i] * e[5, j]
                out[row, i, j] = out[row, j, i] = drift + radial * shape + cross * plane
    return out


def covariances_rtn(growth_rows: Array, states: Array, ages_s: Array, exposure: Array) -> Array:
    """The covariances (n × 6 × 6) of sets whose states at those ages are `states`. Each row (n × 13) is a `Growth`,
    and `exposure` is the `storm_exposure` of each.

    Each error is one that an orbit can have, so the covariance keeps its size when it is propagated on for an orbit.
    """
    errors, (size_m, rate_rad_s) = orbital_errors(states), size_and_rate(states)
    # The rate is of the mean position, which on an eccentric orbit moves at n a, and not at the object's own speed.
    gaining = -errors.larger / (1.5 * rate_rad_s * size_m * DAY_S)[:, None]
    terms = errors.ahead, gaining, errors.higher, errors.steeper + 2 * errors.ahead, errors.across, errors.tilted
    return _covariances(dense(growth_rows), dense(ages_s / DAY_S), dense(exposure), np.array(terms))
