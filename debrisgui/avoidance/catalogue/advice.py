"""What to relax where no plan both fixes the targets and spares the catalogue."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from debrisgui.assessment.catalogue import Catalogue
from debrisgui.avoidance.advice import lifted_limits
from debrisgui.avoidance.catalogue.induced_risk import harm_limit
from debrisgui.avoidance.catalogue.intervals import BANDS
from debrisgui.avoidance.catalogue.remedies import Trial, in_a_lane, may_be_moved, trial_of
from debrisgui.avoidance.catalogue.span import Week
from debrisgui.avoidance.optimize import judged_attempt
from debrisgui.avoidance.resolve import Resolved, resolve
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work
from debrisgui.domain import units
from debrisgui.domain.scenario import Scenario


def _relaxed(scenario: Scenario) -> Iterator[tuple[str, dict[str, Any]]]:
    """The changes that could open a lane: a limit of the user's lifted, or a plan that disturbs the week less."""
    for trials in lifted_limits(scenario):
        yield trials[-1]
    if scenario.maneuver.burn_at:
        yield "Let the burn time be free (maneuver.burn_at)", {"burn_at": ()}
    if scenario.uncertainty.tracking != "none":
        yield "Plan on the latest estimate alone (uncertainty.tracking)", {"tracking": "none"}
    if not scenario.maneuver.return_to_place:
        yield "Return to the place on the orbit (maneuver.return_to_place)", {"return_to_place": True}
    if scenario.risk_model.is_bound:
        limit = harm_limit(scenario)
        yield (
            f"Hold the targets to a Gaussian Pc of {units.limit(limit)} (risk.model)",
            {"model": "gaussian", "epsilon": limit},
        )


def _level_that_accepts(scenario: Scenario, first: Trial) -> str:
    """The act level at which a plan's harm is allowed. A target that it takes off `act` must not be forgotten."""
    least_pc = 1.02 * first.catalogue.harm * scenario.levels.act_pc
    if least_pc >= 0.5:
        return ""
    step = 10.0 ** (math.floor(math.log10(least_pc)) - 1)
    act_pc = math.ceil(least_pc / step) * step
    words = f"set the act level to {units.limit(act_pc)} (levels.act_pc)."
    rows = first.attempt.run.resolved.planned
    if lost := [
        row.subject for row in rows if row.assessment.level == "act" and (row.assessment.level_pc or 0) < act_pc
    ]:
        words += f" Then choose {units.names(lost, 3)} yourself: it is as dangerous, but no longer at act."
    return words


def what_to_relax(
    scenario: Scenario, first: Trial, catalogue_of: Callable[[Resolved], Work[Catalogue]]
) -> Work[tuple[str, ...]]:
    """Each change that was tried and gives a plan that holds; and the level at which the cheapest plan would."""
    advice = []
    for words, changes in _relaxed(scenario):
        try:
            resolved = resolve(scenario.with_settings(changes))
            attempt, judgement = yield from judged_attempt(resolved)
            if judgement.refuted:
                continue
            week = Week((yield from catalogue_of(resolved)), attempt.run)
            trial: Trial | None = yield from trial_of(week, attempt, judgement)
            if trial and not trial.holds:
                trial = (yield from in_a_lane(week, attempt, BANDS[:2])) if may_be_moved(trial) else None
        except InputError:
            continue
        if trial:
            advice.append(f"{words}: that gives a safe plan of about {units.speed(trial.attempt.burns.total_m_s)}.")
    if level := _level_that_accepts(scenario, first):
        advice.append(f"{'Or accept' if advice else 'Accept'} that harm: {level}")
    return tuple(advice)
