"""One object's measured errors beside the model's, for a plot."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from debrisgui.assessment.assumed_covariance import NOTED_WIDENING, set_covariance, state_at
from debrisgui.common.numeric import Array, Indices, Mask
from debrisgui.common.times import after
from debrisgui.domain.setting_groups import UncertaintySettings
from debrisgui.orbits.constants import DAY_S, EARTH_RADIUS_M
from debrisgui.orbits.elements import ElementSet
from debrisgui.orbits.precise.space_weather import ap_in_use
from debrisgui.uncertainty.element_errors.growth import storm_widening
from debrisgui.uncertainty.element_errors.history import cleaned, history_of, learn, maneuvers
from debrisgui.uncertainty.element_errors.residuals import MOST_AGE_DAYS, Residuals

_AGES_DAYS = np.linspace(0.0, MOST_AGE_DAYS, 33)


class ObjectErrors(NamedTuple):
    """One object's modelled and measured errors.

    `sigmas_m` (3 × ages) are those of the TLE in use, `flown`, and `class_sigmas_m` the same with no history. The rest
    describes the history: `epochs_days` count from that TLE, and `maneuvers` are indices into them.
    """

    flown: ElementSet
    source: str
    ages_days: Array
    sigmas_m: Array
    class_sigmas_m: Array | None
    residuals: Residuals
    spans_maneuver: Mask
    spans_storm: Mask
    epochs_days: Array
    heights_m: Array
    is_wild: Mask
    maneuvers: Indices


def _sigmas_m(elements: ElementSet, settings: UncertaintySettings) -> tuple[Array, str]:
    state = state_at(elements, elements.epoch)
    found = [set_covariance(elements, state, after(elements.epoch, age * DAY_S), settings) for age in _AGES_DAYS]
    return np.sqrt([assumed.covariance_rtn.diagonal()[:3] for assumed in found]).T, found[-1].source


def object_errors(flown: ElementSet, settings: UncertaintySettings) -> ObjectErrors:
    """Measure the errors of a TLE and the earlier ones that it carries. Pairs with an outlier are left out."""
    history = history_of(cleaned([*flown.earlier, flown]).sets, ap_in_use())
    learned = learn(history, settings.calibration)
    is_wild = learned.steps.is_wild
    pairs, burns = history.residuals, maneuvers(history, is_wild)
    pairs = pairs.take(~is_wild[pairs.flown] & ~is_wild[pairs.later])
    sigmas_m, source = _sigmas_m(flown, settings)
    return ObjectErrors(
        flown,
        source,
        _AGES_DAYS,
        sigmas_m,
        _sigmas_m(replace(flown, earlier=()), settings)[0] if flown.earlier and not settings.uses_table else None,
        pairs,
        np.searchsorted(burns, pairs.later, "right") > np.searchsorted(burns, pairs.flown, "right"),
        storm_widening(learned.alone, pairs.flown, pairs.age_days, pairs.exposure) >= NOTED_WIDENING,
        history.days - history.days[-1],
        np.array([tle.semi_major_axis_m for tle in history.sets]) - EARTH_RADIUS_M,
        is_wild,
        burns,
    )
