"""The words and tables for what is asked of a finished plan: its verification, its prices and its re-screening."""

import math

from debrisgui.domain import units
from debrisgui.domain.plan import DistributionTrial, Rescreening
from debrisgui.domain.result import Result
from debrisgui.domain.setting_words import choice_words
from debrisgui.report.summary import Table, encounter_table, in_plans_words, with_error
from debrisgui.risk.distributions import is_excluded
from debrisgui.studies.real_errors import REAL_ERRORS


def _against_limit(trial: DistributionTrial, model: str, limit: float) -> str:
    if trial.low > limit:
        return "above, as the model excludes it" if is_excluded(trial.distribution, model) else "above"
    if trial.high <= limit:
        return "within"
    return "at the limit" if trial.collisions else "none seen"


def trial_table(result: Result) -> Table:
    """A row for each distribution that a verified plan was tried against."""
    assert result.verification
    limit = result.scenario.risk.limit
    rows = [
        (
            trial.distribution,
            f"{trial.collisions:,} in {trial.samples:,}",
            " to ".join(units.probability(end) if end else "0" for end in (trial.low, trial.high)),
            _against_limit(trial, result.scenario.risk.model, limit),
        )
        for trial in result.verification.trials
    ]
    return Table(("Other object", "Collisions", "Frequency (95%)", f"ε = {units.limit(limit)}"), list(rows))


def nonlinear_after(result: Result) -> str:
    """The sentences on a verified plan's sampled Pc and its precise replay."""
    assert result.verification
    words = f"Nonlinear Pc after the plan: {with_error(result.verification.nonlinear)}."
    if (precise := result.verification.precise) and any(burn.role != "flown" for burn in result.burns):
        moved = units.length(max(math.hypot(*shift_m) for shift_m in precise.shifts_rtn_m))
        words += (
            f" Propagated with precise forces, the burns end up to {moved} from the plan, and its "
            f"{result.scenario.risk_model.noun} is {units.probability(precise.risk)}."
        )
    if any(outcome.after.along_pass for outcome in result.outcomes):
        words += " A slow encounter is sampled at its tightest instant."
    if any(trial.distribution == REAL_ERRORS for trial in result.verification.trials):
        words += f" “{REAL_ERRORS}” are drawn from those measured on element sets."
    return in_plans_words(result, words)


def price_table(result: Result) -> Table:
    """What the plan costs under each risk model, and the risks that it then leaves. No catalogue is screened."""
    rows = [
        (
            choice_words("risk.model", price.model),
            units.limit(price.epsilon),
            price.status.replace("_", " ")
            if price.status == "infeasible" or result.is_by_attitude
            else units.speed(price.delta_v_m_s),
            *(units.probability(price.risks.get(model)) for model in ("moment", "elliptical", "gaussian")),
        )
        for price in result.prices
    ]
    cost = ("Plan" if result.is_by_attitude else "Δv") + ", targets alone" * bool(result.catalogue)
    return Table(("Risk model", "ε", cost, "Worst-case bound", "Heavy-tail bound", "Gaussian Pc"), rows)


def rescreening_sentence(found: Rescreening) -> str:
    """What a re-screening covered and found."""
    return (
        f"Against {units.count(found.objects, 'object')} for {units.days(found.days)}, the burns create or worsen "
        f"{units.count(len(found.outcomes), 'conjunction') if found.outcomes else 'no conjunction'} within "
        f"{units.length(found.threshold_m, 2)}."
    )


def rescreening_table(result: Result) -> Table:
    """The conjunctions that a re-screened plan's burns create or worsen."""
    assert result.rescreening
    return encounter_table(result.rescreening.outcomes, result.scenario.risk.model)
