"""Check a CDM: the fit behind each orbit, and the change from the previous CDM."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from debrisgui.assessment.assumed_covariance import set_covariance
from debrisgui.common.numeric import Array, norm
from debrisgui.common.times import format_utc, seconds_between
from debrisgui.conjunction.model import Conjunction, OrbitFit, SpaceObject
from debrisgui.conjunction.plane import plane_form
from debrisgui.domain import units
from debrisgui.domain.events import is_later, is_update, source_of, superseded
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.governing import ALTERNATIVE_GOVERNS_FOR, is_preferred
from debrisgui.domain.maneuvers import COUNTED, ManeuverLog, ManeuverState
from debrisgui.domain.setting_groups import UncertaintySettings
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.elements import ElementSet, Sgp4Orbit
from debrisgui.orbits.ephemeris.sources import eme2000_states
from debrisgui.orbits.frames import ahead_rad, rtn_axes

# NASA CARA's 27 published CDMs have 20 observations or more, a weighted rms of 2.7 at most, and 89% accepted.
_LEAST_OBSERVATIONS, _MOST_WEIGHTED_RMS, _LEAST_ACCEPTED_PERCENT = 15, 3.0, 80.0
_MOST_UNSEEN_S = 5 * DAY_S
_LEAST_THRUST_M_S2 = 1e-9  # less than this moves an object by under 12 m in a day
_MOST_JUMP_SIGMAS = 4.0  # two CDMs with true Gaussian covariances exceed this at most once in 3,000
_DISAGREES_SIGMAS, _DISAGREES_FROM_M = 4.0, 5e3
_LEAST_SPEED_M_S = 100.0  # below it TCA moves so freely that two misses are not of the same moment


def orbit_fit_findings(body: SpaceObject, conjunction: Conjunction) -> Iterator[Finding]:
    """Check the provider's orbit fit, unless the state comes from an operator's ephemeris."""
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


def thrust_findings(body: SpaceObject) -> Iterator[Finding]:
    """Caution if a CDM says that an object is thrusting. An acceleration that it gives outranks its flag."""
    fit = body.orbit_fit or OrbitFit()
    if fit.thrust_m_s2 is None:
        if fit.models_thrust:
            yield finding("thrusting", body.label, evidence="its orbit was fitted with in-track thrust")
    elif abs(fit.thrust_m_s2) >= _LEAST_THRUST_M_S2:
        yield finding("thrusting", body.label, evidence=f"it is propagated with {fit.thrust_m_s2:.2g} m/s² in-track")


def _position_covariance_m2(body: SpaceObject) -> Array:
    axes = rtn_axes(body.state)
    return np.asarray(axes.T @ np.array(body.covariance_rtn_m)[:3, :3] @ axes)


def _may_have_burned(
    log: ManeuverLog, states: Sequence[ManeuverState], earlier: Conjunction, later: Conjunction
) -> bool:
    """Whether the satellite has a burn before TCA that the earlier of two CDMs may lack, and the later may include."""
    own = log.keeping(lambda entry, _: entry.satellite_id in ("", later.primary.id))
    burns = (burn for burn in own.burns(*states) if burn.start < later.tca)
    return any(log.includes(earlier, burn) is not True and log.includes(later, burn) is not False for burn in burns)


def jump_findings(latest: Conjunction, replaced: Sequence[Conjunction], log: ManeuverLog) -> Iterator[Finding]:
    """Check the change of miss on the encounter plane against both CDMs' covariances. A burn explains any jump."""
    earlier = [cdm for cdm in replaced if cdm.created and is_later(latest, cdm) and source_of(cdm) == source_of(latest)]
    if not earlier or latest.speed_m_s < _LEAST_SPEED_M_S:
        return
    before = max(earlier, key=lambda cdm: (cdm.created, cdm.miss_m)).seen_from(latest.primary.id)
    bodies = before.primary, before.secondary, latest.primary, latest.secondary
    has_burned = _may_have_burned(log, (*COUNTED, "unconfirmed"), before, latest)
    if has_burned or any(body.covariance_rtn_m is None for body in bodies):
        return
    was, now = (cdm.secondary.state - cdm.primary.state for cdm in (before, latest))
    covariance_m2 = np.sum([_position_covariance_m2(body) for body in bodies], axis=0)
    form = plane_form((now - was)[None, :3], now[None, 3:], covariance_m2[None], 0.0)
    sigmas = float(norm(form.miss_m / np.maximum(form.sigma_m, 1.0))[0])  # states are rounded to the metre or better
    if sigmas > _MOST_JUMP_SIGMAS:
        yield finding("message_jumps", latest.secondary.label, moved_m=float(norm(form.miss_m)[0]), sigmas=sigmas)


def _left_act_on_ephemeris(
    cdms: Sequence[Conjunction], latest: Conjunction, is_at_act: Callable[[Conjunction], bool]
) -> bool:
    """Whether an event's last CDM at `act` was followed by one on a new ephemeris of the satellite's."""
    own = [cdm for cdm in cdms if cdm.originator == latest.originator and is_later(latest, cdm)]
    last_at_act = next((cdm for cdm in reversed(own) if is_at_act(cdm)), None)
    if last_at_act is None:
        return False
    following = next(cdm for cdm in (*own, latest) if cdm.primary.ephemeris_name and is_later(cdm, last_at_act))
    return following.primary.ephemeris_name != last_at_act.primary.ephemeris_name


def ended_alarm_findings(
    cdms: Sequence[Conjunction],
    governing: Conjunction,
    is_at_act: Callable[[Conjunction], bool],
    prefer: str | None,
    log: ManeuverLog,
) -> Iterator[Finding]:
    """Caution where an event has left `act`, or stays there, for a reason other than better data.

    Args:
        cdms: All of the event's CDMs, oldest first, each with the satellite as its primary.
        governing: The one that governs.
        is_at_act: Says whether a CDM is at `act`.
        prefer: The user's setting. To name an ephemeris in it confirms that this is the one being followed.
        log: The satellite's maneuvers. An executed one explains a new ephemeris.
    """
    real, subject = [cdm for cdm in cdms if cdm.created and not cdm.hypothetical], governing.secondary.label
    if len(real) < 2 or governing.hypothetical or is_preferred(governing, prefer):
        return
    if is_at_act(governing):
        updates = [cdm for cdm in real if is_update(cdm, governing)]
        yield from (finding("placeholder_update", subject, source=cdm.source) for cdm in updates[-1:])
        return
    replaced, newest = superseded(real), real[-1].created
    for cdm in (cdm for index, cdm in enumerate(real) if index not in replaced):
        if cdm.created and newest and newest - cdm.created > ALTERNATIVE_GOVERNS_FOR and is_at_act(cdm):
            yield finding("old_solution_at_act", subject, source=cdm.source, time=format_utc(cdm.created, 0))
    latest = next((cdm for cdm in reversed(real) if cdm.primary.ephemeris_name), None)
    is_explained = _may_have_burned(log, ("executed",), real[0], governing)
    if (
        latest
        and not is_explained
        and governing.primary.ephemeris_name
        and _left_act_on_ephemeris(real, latest, is_at_act)
    ):
        yield finding("left_act_on_ephemeris", subject, ephemeris=latest.primary.ephemeris_name)


def tle_disagreement(tle: ElementSet, cdm: Conjunction, uncertainty: UncertaintySettings) -> Iterator[Finding]:
    """Caution if a TLE has the satellite, at a CDM's TCA, farther from the CDM's state than their errors explain."""
    (state,) = eme2000_states(Sgp4Orbit(tle, cdm.tca), cdm.tca, np.zeros(1))
    if not np.isfinite(state).all():
        return
    covariance_m2 = set_covariance(tle, state, cdm.tca, uncertainty).covariance_rtn[:3, :3]
    covariance_m2 = covariance_m2 + np.array(cdm.primary.covariance_rtn_m or np.zeros((6, 6)))[:3, :3]
    radii_m = norm(np.array([state[:3], cdm.primary.state[:3]]))
    apart_m = rtn_axes(state) @ (cdm.primary.state - state)[:3]
    off_m = np.abs(
        [radii_m[1] - radii_m[0], radii_m[0] * ahead_rad(cdm.primary.state[None], state[None])[0], apart_m[2]]
    )
    if (off_m > np.maximum(_DISAGREES_SIGMAS * np.sqrt(covariance_m2.diagonal()), _DISAGREES_FROM_M)).any():
        yield finding("tle_disagrees", tle.label, time=format_utc(cdm.tca, 0), apart_m=float(norm(apart_m)))
