"""Whether to trust a message: the fit behind each orbit, and the step from the message before."""

from collections.abc import Iterator, Sequence

import numpy as np

from debrisgui.common.numeric import Array, norm
from debrisgui.common.times import seconds_between
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.conjunction.plane import plane_form
from debrisgui.domain import units
from debrisgui.domain.events import is_later, lineage
from debrisgui.domain.findings import Finding, finding, has
from debrisgui.domain.scenario import Scenario
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.frames import rtn_axes

# NASA CARA's 27 published messages have 20 observations or more, a weighted rms of 2.7 at most, and 89% accepted.
_LEAST_OBSERVATIONS, _MOST_WEIGHTED_RMS, _LEAST_ACCEPTED_PERCENT = 15, 3.0, 80.0
_MOST_UNSEEN_S = 5 * DAY_S
_MOST_JUMP_SIGMAS = 4.0  # which two honest Gaussian messages exceed once in 3,000 times at most
_LEAST_SPEED_M_S = 100.0  # below it TCA moves so freely that two misses are not of the same moment


def orbit_fit_findings(body: SpaceObject, conjunction: Conjunction) -> Iterator[Finding]:
    """A state from an operator's ephemeris does not rest on the provider's fit."""
    fit = body.orbit_fit
    if fit is None or body.ephemeris_name:
        return
    if fit.observations is not None and fit.observations < _LEAST_OBSERVATIONS:
        yield finding("few_observations", body.label, observations=units.count(fit.observations, "observation"))
    if fit.last_observation and conjunction.created:
        age_s = seconds_between(fit.last_observation, min(conjunction.created, conjunction.tca))
        if age_s > _MOST_UNSEEN_S:
            yield finding("old_observation", body.label, age_s=age_s)
    if fit.weighted_rms is not None and fit.weighted_rms > _MOST_WEIGHTED_RMS:
        yield finding("poor_fit", body.label, cause=f"its weighted rms is {fit.weighted_rms:.3g}, where 1 is expected")
    if (accepted := fit.residuals_accepted_percent) is not None and accepted < _LEAST_ACCEPTED_PERCENT:
        yield finding("poor_fit", body.label, cause=f"only {accepted:.3g}% of its residuals were accepted")


def _position_covariance_m2(body: SpaceObject) -> Array:
    axes = rtn_axes(body.state)
    return np.asarray(axes.T @ np.array(body.covariance_rtn_m)[:3, :3] @ axes)


def jump_findings(latest: Conjunction, replaced: Sequence[Conjunction], scenario: Scenario) -> Iterator[Finding]:
    """The miss's step on the encounter plane, against both messages' covariances. A burn explains any."""
    earlier = [
        each for each in replaced if each.created and is_later(latest, each) and lineage(each) == lineage(latest)
    ]
    if not earlier or latest.speed_m_s < _LEAST_SPEED_M_S:
        return
    before = max(earlier, key=lambda each: (each.created, each.miss_m)).seen_from(latest.primary.id)
    bodies = before.primary, before.secondary, latest.primary, latest.secondary
    burns = scenario.maneuver.flown + scenario.maneuver.unconfirmed
    has_burned = any(burn.start < latest.tca for burn in burns) or has(scenario.findings, "burn_in_ephemeris")
    if has_burned or any(each.covariance_rtn_m is None for each in bodies):
        return
    was, now = (each.secondary.state - each.primary.state for each in (before, latest))
    covariance_m2 = np.sum([_position_covariance_m2(each) for each in bodies], axis=0)
    form = plane_form((now - was)[None, :3], now[None, 3:], covariance_m2[None], 0.0)
    sigmas = float(norm(form.miss_m / np.maximum(form.sigma_m, 1.0))[0])  # states are rounded to the metre or better
    if sigmas > _MOST_JUMP_SIGMAS:
        yield finding("message_jumps", latest.secondary.label, moved_m=float(norm(form.miss_m)[0]), sigmas=sigmas)
