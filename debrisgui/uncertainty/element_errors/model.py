"""The fitted numbers, and the growth of errors that they give a set."""

import json
from functools import cache
from typing import Annotated

import numpy as np
from pydantic import Field

from debrisgui.common.bundled import RESOURCES
from debrisgui.common.numeric import Array
from debrisgui.common.record import Record
from debrisgui.uncertainty.defaults import SIGMA_RTN_M
from debrisgui.uncertainty.element_errors.growth import MOST_ALONG_RAD, Growth
from debrisgui.uncertainty.element_errors.traits import CLASSES, HIGH, Traits, ramp

SHIPPED_FILE = RESOURCES / "element-errors.json"
# What two sets share cannot be seen between them. These floors are the greater of Sentinel-3A's errors against its
# precise orbit and those of Flohrer, Krag and Klinkrad (2008).
_LOW_FLOOR_M, _HIGH_FLOOR_M = np.array([110.0, 500.0, 210.0]), np.array([359.0, 500.0, 210.0])
_ECCENTRIC_DOUBLING_DAYS, _TRANSFER_PERIOD_S = 2.0, 43_200.0
# Whatever an object's history shows, the air ahead is no better known than a CDM's density forecast says.
_LEAST_DRAG_SHARE = 0.15
_LEAST_AIR_SHARE = 0.5  # a B* near zero, from a poor fit or from thrust, does not spare an object a storm's drag
_STORM_HEIGHT_M, _STORM_HEIGHT_FACTORS = 600e3, (0.5, 1.25)
_OLD_SETS_FACTOR, _OLD_SETS_YEARS = 3.0, (2013.0, 2014.0)
_SIGMA_OVER_GEOMETRIC_MEAN = 0.635  # as a logarithm, for a Gaussian
_SCALE_RANGE = np.log([0.02, 3000.0])

_Size = Annotated[float, Field(ge=0, le=1e7)]
_Least = Annotated[float, Field(ge=1e-3, le=1e7)]  # a history is measured in these, so none may be zero
_Weight = Annotated[float, Field(ge=-20, le=20)]
_Weights = tuple[_Weight, _Weight, _Weight, _Weight, _Weight]


class ClassErrors(Record):
    """One class's 1σ errors between sets, which add in quadrature. t is the age in days.

    Along-track: `along_m`, `along_m_day` t, `along_m_day2` t², `raising_m_day2` t² × newness, and with D and A as
    `Traits` has them, `drag_days` D t, `drag_share` D t² and `air_share` A t². Radial and cross-track: a constant, a
    rate, and a share of the along-track error. `history` has a row for each axis: a constant and the weights of its
    `Evidence`, which counts half at `half_pairs` pairs of earlier sets.
    """

    radial_m: _Least
    radial_m_day: _Size
    radial_share: _Size
    along_m: _Least
    along_m_day: _Size
    along_m_day2: _Size
    cross_m: _Least
    cross_m_day: _Size
    cross_share: _Size
    raising_m_day2: _Size
    drag_days: _Size
    drag_share: _Size
    air_share: _Size
    history: tuple[_Weights, _Weights, _Weights]
    half_pairs: float = Field(gt=0, le=1e7)


TERMS = tuple(ClassErrors.model_fields)[:13]
DRAG_TERMS = slice(10, 13)


class StormErrors(Record):
    """The 1σ along-track errors that a geomagnetic storm adds, in quadrature. Every class meets the same air.

    With F and s from `storm_exposure`, and D as `Traits` has it, they are `drag_share` D F h for a storm during the
    prediction, and `spoiled_share` D s t² for one just before the epoch. The factor h rises with the perigee's height,
    since a storm thickens thin air the most.
    """

    drag_share: _Size
    spoiled_share: _Size


def _shipped_storm() -> StormErrors:
    return shipped_model().storm


class ErrorModel(Record):
    """The errors of each class of object, and of storms. `name` says what they were fitted to.

    A model with no class of dead payloads takes them as active. One with no storm term takes the shipped one.
    """

    name: str = Field(max_length=200)
    debris: ClassErrors
    starlink: ClassErrors
    active: ClassErrors
    high: ClassErrors
    dead: ClassErrors | None = None
    storm: StormErrors = Field(default_factory=_shipped_storm)

    @property
    def classes(self) -> list[ClassErrors]:
        """In the order of `CLASSES`."""
        return [getattr(self, name) or self.active for name in CLASSES]


@cache
def shipped_model() -> ErrorModel:
    """The model that `debrisgui calibrate --save` fitted to the reference histories."""
    return ErrorModel.model_validate(json.loads(SHIPPED_FILE.read_text(encoding="utf-8"))["model"])


def growth_of_terms(squares: Array, traits: Traits) -> Growth:
    """The growth in calm weather, from the squares of `TERMS`: 13 numbers, or 13 × sets."""
    radial, radial_rate, radial_share, along, rate, bend, cross, cross_rate, cross_share = squares[:9]
    raising, days, share, air = squares[9:]
    drag, rate_rad_s = traits.drag_m_day2**2, traits.mean_motion_rad_s
    along_2, along_4 = (
        rate + days * drag,
        bend + share * drag + air * traits.air_m_day2**2 + raising * traits.newness**2,
    )
    most_m = MOST_ALONG_RAD * traits.size_m
    columns = radial, radial_rate, radial_share, along, along_2, along_4, cross, cross_rate, cross_share
    zeros = np.zeros_like(rate_rad_s)
    return Growth._make([*(column + zeros for column in columns), rate_rad_s, most_m, zeros, zeros])


def with_storms(growth: Growth, storm: StormErrors, traits: Traits) -> Growth:
    """Return a growth with these storm terms."""
    height = np.clip(traits.perigee_m / _STORM_HEIGHT_M, *_STORM_HEIGHT_FACTORS)
    storm_2 = storm.drag_share**2 * (traits.drag_m_day2**2 + (_LEAST_AIR_SHARE * traits.air_m_day2) ** 2)
    return growth._replace(storm_2=storm_2 * height**2, spoiled_4=(storm.spoiled_share * traits.drag_m_day2) ** 2)


def _blended(by_class: Array, traits: Traits) -> Array:
    """Each set's numbers (… × sets), between those of its low class and those of high orbits."""
    by_class = np.moveaxis(by_class, 0, -1)
    return np.asarray(by_class[..., traits.low_class] * (1 - traits.high) + by_class[..., HIGH, None] * traits.high)


def class_growth(model: ErrorModel, traits: Traits) -> Growth:
    """The errors between sets that the class alone gives. An eccentric orbit keeps the drag of its perigee."""
    by_class = np.array([[getattr(errors, term) for term in TERMS] for errors in model.classes]) ** 2
    squares = _blended(by_class, traits)
    squares[DRAG_TERMS] = by_class[traits.low_class, DRAG_TERMS].T
    return with_storms(growth_of_terms(squares, traits), model.storm, traits)


def scales_of_weights(weights: Array, half_pairs: Array | float, evidence: Array, pairs: Array) -> Array:
    """exp(n/(n + n₀) (b + w · evidence)) for each axis (3 × sets). `weights` is 3 × 5, with an axis for the sets."""
    learned = weights[:, 0] + np.einsum("ij...,ij...->i...", weights[:, 1:], evidence)
    # The weights suit an object that is like its class. One that is far worse must be given its own errors in full.
    learned = np.maximum(learned, evidence[:, 0] + _SIGMA_OVER_GEOMETRIC_MEAN)
    return np.asarray(np.exp(np.clip(pairs / (pairs + half_pairs) * learned, *_SCALE_RANGE)))


def history_scales(model: ErrorModel, traits: Traits, evidence: Array, pairs: Array) -> Array:
    """By how much each set's own history multiplies its class's deviations (3 × sets)."""
    weights = _blended(np.array([errors.history for errors in model.classes]), traits)
    half_pairs = _blended(np.array([errors.half_pairs for errors in model.classes]), traits)
    return scales_of_weights(weights, half_pairs, evidence, pairs)


def with_floor(growth: Growth, traits: Traits) -> Growth:
    """With the error that an object's sets share, and margins for what the data lacks: seasons and eccentric orbits."""
    older = 1 + (_OLD_SETS_FACTOR - 1) * (1 - ramp(traits.year, *_OLD_SETS_YEARS))
    floor_m = (np.outer(_LOW_FLOOR_M, 1 - traits.high) + np.outer(_HIGH_FLOOR_M, traits.high)) * older
    # The Moon's pull, which SGP4 follows poorly, grows with the period.
    lunar = np.maximum(2 * np.pi / traits.mean_motion_rad_s / _TRANSFER_PERIOD_S, 1.0) ** 1.5
    eccentric_m2 = np.outer(SIGMA_RTN_M["GTO"], traits.eccentric * lunar) ** 2
    (radial_0, along_0, cross_0), growing = floor_m**2 + eccentric_m2, 3 * eccentric_m2 / _ECCENTRIC_DOUBLING_DAYS**2
    return growth._replace(
        radial_0=growth.radial_0 + radial_0,
        radial_2=growth.radial_2 + growing[0],
        along_0=growth.along_0 + along_0,
        along_2=growth.along_2 + growing[1],
        along_4=growth.along_4 + (_LEAST_DRAG_SHARE * traits.drag_m_day2) ** 2,
        cross_0=growth.cross_0 + cross_0,
        cross_2=growth.cross_2 + growing[2],
    )
