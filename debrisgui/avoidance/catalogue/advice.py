"""Advise what to relax when no plan both clears the targets and passes the catalogue check."""

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import suppress
from typing import Any

from debrisgui.avoidance.advice import lifted_limits
from debrisgui.avoidance.catalogue.induced_risk import induced_pc_limit
from debrisgui.avoidance.optimize import Options, solve
from debrisgui.avoidance.trial import Trial
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work, as_part
from debrisgui.domain import units
from debrisgui.domain.case import Case

_MOST_TRIALS = 6  # each one screens the catalogue again


def _relaxed(case: Case) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield changes that could open a feasible interval: a user's limit lifted, or a plan that drifts less."""
    for trials in lifted_limits(case):
        yield trials[-1]
    if case.maneuver.burn_at:
        yield "Let the burn time be free (maneuver.burn_at)", {"burn_at": ()}
    if case.uncertainty.tracking != "none":
        yield "Plan on the latest estimate alone (uncertainty.tracking)", {"tracking": "none"}
    if not case.maneuver.return_to_place:
        yield "Return to the place on the orbit (maneuver.return_to_place)", {"return_to_place": True}
    if case.risk_model.is_bound:
        limit = induced_pc_limit(case)
        yield (
            f"Hold the targets to a Gaussian Pc of {units.limit(limit)} (risk.model)",
            {"model": "gaussian", "epsilon": limit},
        )


def _level_that_accepts(case: Case, first: Trial) -> str:
    """Advise the act level that allows a plan's induced risk, and name the targets that it would take off `act`."""
    assert first.screening
    least_pc = 1.02 * first.screening.induced_share * case.levels.act_pc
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


def what_to_relax(case: Case, first: Trial, executor: Executor | None) -> Work[tuple[str, ...]]:
    """Return each change that was tried and gives a safe plan, and the act level that allows the cheapest plan."""
    advice, changes_to_try = [], list(_relaxed(case))
    trials, untried = changes_to_try[:_MOST_TRIALS], changes_to_try[_MOST_TRIALS:]
    for done, (words, changes) in enumerate(trials):
        with suppress(InputError):
            solving = solve(case.with_settings(changes), Options(executor=executor, is_thorough=False))
            solution = yield from as_part(solving, done, len(trials), f"Relaxing limit {done + 1} of {len(trials)}")
            if (delta_v_m_s := solution.trial.price_m_s) is not None:
                advice.append(f"{words}: that gives a safe plan of about {units.speed(delta_v_m_s)}.")
    if untried and not advice:
        advice.append(f"These changes were not tried, and may help: {'; '.join(words for words, _ in untried)}.")
    if level := _level_that_accepts(case, first):
        advice.append(f"{'Or accept' if advice else 'Accept'} the induced risk: {level}")
    return tuple(advice)
