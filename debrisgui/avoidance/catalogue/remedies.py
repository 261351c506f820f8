"""From burns that fail against the catalogue, find burns that pass: nearby ones, or a plan with another target."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from debrisgui.avoidance.attempt import Attempt, run_controller
from debrisgui.avoidance.catalogue.intervals import BANDS, FeasibleInterval, feasible_intervals, groups_of
from debrisgui.avoidance.catalogue.screener import Screener
from debrisgui.avoidance.catalogue.span import unburned_row
from debrisgui.avoidance.evaluate import QUICK_CHECKS, check_attempt
from debrisgui.avoidance.margins import whole_problem
from debrisgui.avoidance.setup import SolverOverrides
from debrisgui.avoidance.trial import Trial
from debrisgui.common.progress import Progress, Work, because, counted, stage, within
from debrisgui.domain.events import same_pass
from debrisgui.domain.findings import finding
from debrisgui.planning.problem import Given

_MOST_PROPAGATED, _MOST_CHECKED, _MOST_SCREENED = 40, 6, 3  # of one search's intervals
_MOST_ADDED = 2
_POLISH = (1.0, 1.05)
_SEARCHING, _TRYING = "Searching for other burns", "Trying other burns"
_INDUCED, _BEYOND = "The burns add too much risk elsewhere", "The burns add risk beyond the screening volume"


def _first_that_passes(screener: Screener, cheapest: Attempt, found: Sequence[FeasibleInterval]) -> Work[Trial | None]:
    """Propagate, check and screen the burns of each interval in turn, with the cheap tests first."""
    problem, checked, screened = whole_problem(cheapest), 0, 0
    for interval in found[:_MOST_PROPAGATED]:
        if checked == _MOST_CHECKED or screened == _MOST_SCREENED:
            break
        low, middle, high = ((checked + share) / _MOST_CHECKED for share in (0.0, 0.2, 1.0))
        yield Progress(low, _TRYING)
        if not problem.risk(interval.burns) <= max(problem.limit, cheapest.constraint):
            continue
        attempt = yield from stage(run_controller(cheapest.run, solver=Given(interval.burns)), low, low, _TRYING)
        checking = counted(check_attempt(attempt, QUICK_CHECKS), len(QUICK_CHECKS) // 2)
        trial, checked = (yield from stage(checking, low, middle, _TRYING)), checked + 1
        if not trial.has_failed:
            trial, screened = (yield from within(screener.checked(trial), middle, high)), screened + 1
            if not trial.has_failed:
                return trial
    return None


def _nearby(screener: Screener, cheapest: Attempt, bands: Sequence[tuple[float, float]]) -> Work[Trial | None]:
    """Find the first burns that pass, among those whose Δv over the cheapest plan's lies in each band in turn."""
    assert screener.span
    searches = list(product(bands, groups_of(cheapest)))
    for done, (band, families) in enumerate(searches):
        low, middle, high = ((done + share) / len(searches) for share in (0.0, 0.4, 1.0))
        words = f"{_SEARCHING}: {done + 1} of at most {len(searches)}"
        found = yield from stage(feasible_intervals(screener.span, cheapest, families, band), low, middle, words)
        if trial := (yield from within(_first_that_passes(screener, cheapest, found), middle, high)):
            return trial
    return None


def _polished(screener: Screener, trial: Trial) -> Work[Trial]:
    """Spend a little more Δv, if that also avoids induced risk outside the screening volume."""
    assert screener.span
    searching = feasible_intervals(screener.span, trial.attempt, next(groups_of(trial.attempt)), _POLISH)
    found = [interval for interval in (yield from stage(searching, 0.0, 0.4, _SEARCHING)) if interval.spares_beyond]
    better = yield from within(_first_that_passes(screener, trial.attempt, found), 0.4, 1.0)
    return better if better and better.screening and better.screening.beyond < 1 else trial


def _with_worst_as_target(screener: Screener, trial: Trial) -> Work[SolverOverrides | None]:
    """Return the overrides that make a target of the worst conjunction that the burns induce."""
    assert screener.span and trial.screening
    run, worst = trial.attempt.run, trial.screening.worst_conjunction
    if worst is None or any(same_pass(worst, row.conjunction) for row in run.rows):
        return None
    row = next((row for row in screener.span.other_cdms(run) if row.conjunction == worst), None)
    if row is None and worst.is_searched:
        row = yield from unburned_row(worst, run.case)
    if row is None or not row.assessment.is_usable:
        return None
    note = finding("replanned_with_conjunction", row.subject, time=row.time)
    added, induced = (*run.overrides.added, row), run.overrides.induced + 1
    return replace(run.overrides, added=added, induced=induced, notes=(*run.overrides.notes, note))


def spare_catalogue(
    screener: Screener, trial: Trial, cheapest: Trial, is_thorough: bool
) -> Work[tuple[Trial, SolverOverrides | None]]:
    """Look for burns that pass the check against the catalogue.

    The user's own burns are never changed. Nor are a closed loop's, since others would be chosen with hindsight.

    Returns:
        The trial to go on with, which is `cheapest` if nothing passes, and the overrides for another attempt if any.
    """
    attempt, induced = trial.attempt, trial.attempt.run.overrides.induced
    is_free = not attempt.case.maneuver.given and attempt.case.uncertainty.tracking == "none" and len(attempt.new_burns)
    if not trial.has_failed:
        may_polish = is_free and is_thorough and not induced and trial.screening and trial.screening.beyond >= 1
        return (yield from because(_BEYOND, _polished(screener, trial))) if may_polish else trial, None
    if not is_free or trial.failed_checks != ["catalogue"]:
        return cheapest, None
    bands = BANDS[:1] if induced else BANDS if is_thorough else BANDS[:2]
    if found := (yield from because(_INDUCED, _nearby(screener, attempt, bands))):
        return found, None
    if is_thorough and induced < _MOST_ADDED:
        adding = stage(_with_worst_as_target(screener, trial), 0.0, 0.0, "Adding a target")
        return cheapest, (yield from because(_INDUCED, adding))
    return cheapest, None
