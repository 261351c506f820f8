"""When a satellite with no thruster has no safe plan, find out what would give it one."""

from collections.abc import Iterator
from typing import Any

from debrisgui.avoidance.advice import lifted_limits
from debrisgui.avoidance.evaluate import COST_CHECKS
from debrisgui.avoidance.optimize import Options, solve
from debrisgui.avoidance.resolve import Resolved
from debrisgui.avoidance.trial import Trial
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work
from debrisgui.domain import units
from debrisgui.domain.attitude import LONGEST_LEAD_S, area_words, time_turned, without_burn_words
from debrisgui.domain.case import Case
from debrisgui.domain.recommendation import option_title

_Change = tuple[str, dict[str, Any]]
_NO_AREAS = (
    "The satellite has no thruster. To plan by drag, give the least, the usual and the greatest area that it can turn "
    "to the airflow (spacecraft.drag_areas_m2)."
)
_OF_A_THRUSTER = ("spacecraft.magnitude_error_percent", "spacecraft.pointing_error_deg", "maneuver.along_track_only")


def _earlier_starts(resolved: Resolved) -> Iterator[list[_Change]]:
    """Yield the changes that let the satellite turn sooner, as far as its data and the clock allow."""
    maneuver = resolved.case.maneuver
    if resolved.timing.commit_s:
        yield [("Commit at shorter notice (maneuver.commit)", {"maneuver.commit": "0s"})]
    if maneuver.now and not resolved.case.maneuvers.fixed_burns:
        yield [("Allow an earlier start (maneuver.now)", {"maneuver.now": None})]
    if maneuver.lead and -resolved.timing.lead_s < LONGEST_LEAD_S:
        yield [("Start as early as the data allow (clear maneuver.lead)", {"maneuver.lead": None})]


def _greater_areas(case: Case) -> list[_Change]:
    """Return greater areas, the smallest first."""
    assert case.spacecraft.drag_areas_m2
    least_m2, usual_m2, greatest_m2 = case.spacecraft.drag_areas_m2
    return [
        (
            f"Turn {area_words(area_m2)} to the airflow, if the satellite can (spacecraft.drag_areas_m2)",
            {"spacecraft.drag_areas_m2": (least_m2, usual_m2, area_m2)},
        )
        for area_m2 in (float(f"{greatest_m2 * times:.2g}") for times in (1.5, 3, 10))
    ]


def _changes(resolved: Resolved) -> Iterator[list[_Change]]:
    case = resolved.case
    yield from (trials for trials in lifted_limits(case) if not any(key in trials[0][1] for key in _OF_A_THRUSTER))
    yield from _earlier_starts(resolved)
    yield _greater_areas(case)
    if case.risk_model.ignores_size:
        words = f"Plan for {option_title('elliptical')} at the act level (risk.model)"
        yield [(words, {"risk.model": "elliptical", "risk.epsilon": case.levels.act_pc})]


def _tried(case: Case, words: str, changes: dict[str, Any]) -> Work[str]:
    """Return the advice if the changes give a plan within ε, and otherwise an empty string."""
    try:
        trial = (yield from solve(case.with_settings(changes), Options(COST_CHECKS))).trial
    except InputError:
        return ""
    if trial.has_failed:
        return ""
    new = [span for span in trial.attempt.replay.burns if span.role != "flown"]
    outcome = f"about {time_turned(new)} out of the usual attitude is enough" if new else "the usual attitude is enough"
    return f"{without_burn_words(words)}: then {outcome}."


def what_is_left(failed: Trial) -> Work[tuple[str, ...]]:
    """Return the mildest change of each kind with which drag suffices, and say why if the risk model cannot be met."""
    resolved, case = failed.attempt.run.resolved, failed.attempt.case
    if not case.spacecraft.steers_by_drag:
        return (_NO_AREAS,)
    if "risk" not in failed.failed_checks and "orbit_limits" not in failed.failed_checks:
        return ("Drag clears the targets, but fails another check. Another start (maneuver.lead) may pass that.",)
    advice = []
    for trials in _changes(resolved):
        for trial in trials:
            if found := (yield from _tried(case, *trial)):
                advice.append(found)
                break
    advice = advice or ["No start that the data allow suffices, nor does ten times the greatest area."]
    error = case.spacecraft.density_error_percent / 100
    if case.risk.model == "moment" and (floor := error**2 / (1 + error**2)) > max(
        case.risk.limit, failed.risk_after / 3
    ):
        advice.append(
            f"The density is uncertain by {100 * error:g}% (spacecraft.density_error_percent), and so is any shift by "
            f"drag. That alone keeps the {case.risk_model.noun} from falling much under {units.probability(floor)}."
        )
    return tuple(advice)
