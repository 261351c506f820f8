"""The words and tables that the window, the terminal and the reports all show."""

from collections.abc import Sequence
from typing import NamedTuple

from debrisgui.analysis import units
from debrisgui.analysis.inputs.settings import Burn, RiskSettings
from debrisgui.analysis.result import Assessment, NonlinearPc, Outcome, Price, Rescreening, Result
from debrisgui.orbits.times import format_utc

RISK_NAMES = {
    "moment": "Moment bound",
    "ellipsoid": "Ellipsoid bound",
    "unimodal": "Unimodal bound",
    "gaussian": "Gaussian Pc",
}


class Table(NamedTuple):
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]


class Verdict(NamedTuple):
    """`tone` is a key of `palette.VERDICTS`."""

    tone: str
    headline: str
    sentence: str


def verdict(result: Result) -> Verdict:
    risk = result.scenario.risk
    figure = "Gaussian Pc" if risk.model == "gaussian" else f"{risk.model} bound"
    figure = f"summed {figure}" if len(result.outcomes) > 1 else figure
    before, after, limit = (
        units.probability(result.risk_before),
        units.probability(result.risk_after),
        f"ε = {risk.limit:g}",
    )
    own = bool(result.scenario.maneuver.given)
    if result.status == "infeasible" and own:
        return Verdict("infeasible", "NOT SAFE", f"With your burn the {figure} is {after}, above {limit}.")
    if result.status == "infeasible":
        return Verdict("infeasible", "INFEASIBLE", f"No plan meets {limit}. The best {figure} reached is {after}.")
    if result.status == "safe":
        headline, sentence = (
            "SAFE",
            f"{'Your ' * own}{units.count(len(result.burns), 'burn')}, Δv {units.speed(result.delta_v_m_s)}",
        )
        sentence += f": the {figure} goes from {before} to {after}, within {limit}."
    else:
        headline, sentence = "NO ACTION NEEDED", f"The {figure} is {after} with no burn, within {limit}."
    if result.cautions:
        return Verdict("doubtful", f"{headline}, WITH {units.count(len(result.cautions), 'caution').upper()}", sentence)
    return Verdict(result.status, headline, sentence)


def risk_of(assessment: Assessment, model: str) -> float | None:
    """A slow pass's bounds are those of its worst instant; its Gaussian Pc stays the 2D figure."""
    risks = assessment.plane if model == "gaussian" else assessment.governing
    return risks.by_model[model] if risks else None


def risk_level(assessment: Assessment, model: str, settings: RiskSettings) -> str:
    """A key of `palette.LEVELS`, against the chosen ε if it is this model's, else the model's usual one."""
    risk = risk_of(assessment, model)
    limit = settings.limit if model == settings.model else RiskSettings(model=model).limit
    if risk is None or assessment.superseded_by:
        return "none"
    doubtful = assessment.cautions or (model == "gaussian" and not assessment.pc_2d_valid)
    return "high" if risk > limit else "near" if risk > limit / 10 or doubtful else "low"


def comparison(outcome: Outcome) -> Table:
    pair = (outcome.before, outcome.after)
    rows = [("Miss distance", *(units.length(each.conjunction.miss_m) for each in pair))]
    rows += [(name, *(units.probability(risk_of(each, model)) for each in pair)) for model, name in RISK_NAMES.items()]
    if outcome.before.along_pass and outcome.after.along_pass:
        instants = (outcome.before.along_pass, outcome.after.along_pass)
        rows[-1] = ("Gaussian, at any instant ≤", *(units.probability(each.by_model["gaussian"]) for each in instants))
    if outcome.after.nonlinear:
        rows.append(("Nonlinear Pc", "", units.probability(outcome.after.nonlinear.value)))
    return Table(("", "Before", "After"), rows)


def encounter_table(outcomes: Sequence[Outcome], model: str) -> Table:
    """Before and after for each of several conjunctions, in the figure that the plan is held to."""
    rows = [
        (
            outcome.before.conjunction.secondary.label,
            format_utc(outcome.before.conjunction.tca, 0),
            *(units.length(each.conjunction.miss_m) for each in (outcome.before, outcome.after)),
            *(units.probability(risk_of(each, model)) for each in (outcome.before, outcome.after)),
        )
        for outcome in outcomes
    ]
    return Table(("Debris", "TCA (UTC)", "Miss before", "Miss after", "Risk before", "Risk after"), rows)


def burn_table(burns: Sequence[Burn]) -> Table:
    rows = [
        (
            format_utc(burn.start) + f" ({burn.role})" * (burn.role != "avoid"),
            f"{burn.duration_s:,.3f}" if burn.duration_s else "impulse",
            *(f"{component * 1e3:,.3f}" for component in burn.dv_rtn_m_s),
            units.mass(burn.propellant_kg),
        )
        for burn in burns
    ]
    return Table(("Start (UTC)", "Duration (s)", "Δv R (mm/s)", "Δv T (mm/s)", "Δv N (mm/s)", "Propellant"), rows)


def trial_table(result: Result) -> Table:
    assert result.verification
    limit = result.scenario.risk.limit
    rows = [
        (
            trial.distribution,
            f"{trial.collisions:,} in {trial.samples:,}",
            " to ".join(units.probability(end) if end else "0" for end in (trial.low, trial.high)),
            "above"
            if trial.low > limit
            else "within"
            if trial.high <= limit
            else "at"
            if trial.collisions
            else "none seen",
        )
        for trial in result.verification.trials
    ]
    return Table(("Debris", "Collisions", "Frequency (95%)", f"ε = {limit:g}"), list(rows))


def nonlinear_after(result: Result) -> str:
    assert result.verification
    slow = " A slow pass is tried at its tightest instant." * any(each.after.along_pass for each in result.outcomes)
    return f"Nonlinear Pc after the plan: {with_error(result.verification.nonlinear)}.{slow}"


def price_table(prices: Sequence[Price]) -> Table:
    rows = [
        (
            price.model,
            f"{price.epsilon:g}",
            "infeasible" if price.status == "infeasible" else units.speed(price.delta_v_m_s),
            *(units.probability(price.risks[model]) for model in ("moment", "gaussian")),
        )
        for price in prices
    ]
    return Table(("Risk model", "ε", "Δv", "Moment bound", "Gaussian Pc"), rows)


def rescreening_sentence(found: Rescreening) -> str:
    return (
        f"Against {units.count(found.objects, 'object')} for {found.days:g} days, the burns create or worsen "
        f"{units.count(len(found.outcomes), 'conjunction') if found.outcomes else 'no conjunction'} within "
        f"{units.length(found.threshold_m, 2)}."
    )


def rescreening_table(result: Result) -> Table:
    assert result.rescreening
    return encounter_table(result.rescreening.outcomes, result.scenario.risk.model)


def totals(result: Result) -> str:
    to = "simulated true" if result.replay.encounters[0].truth else "mean"
    return (
        f"Δv {units.speed(result.delta_v_m_s)}, propellant {units.mass(result.propellant_kg)}. "
        f"Least distance to the {to} debris: {units.length(result.min_distance_m)}."
    )


def conjunction_table(assessments: Sequence[Assessment]) -> Table:
    rows = [
        (
            each.conjunction.primary.label,
            each.conjunction.secondary.label,
            format_utc(each.conjunction.tca),
            units.length(each.conjunction.miss_m),
            units.speed(each.conjunction.speed_m_s),
            *(units.probability(risk_of(each, model)) for model in ("gaussian", "moment")),
            flags(each),
        )
        for each in assessments
    ]
    return Table(("Satellite", "Debris", "TCA (UTC)", "Miss", "Speed", "Gaussian Pc", "Moment bound", "Notes"), rows)


def flags(assessment: Assessment) -> str:
    passes, created = assessment.conjunction.grouped_passes, assessment.conjunction.created
    notes = {
        f"co-orbiting, {passes} grouped": passes,
        "can't be assessed": assessment.plane is None,
        "slow": assessment.along_pass is not None and not passes,
        "2D Pc invalid": assessment.plane is not None and not assessment.pc_2d_valid,
        f"nonlinear Pc {with_error(assessment.nonlinear) if assessment.nonlinear else ''}": assessment.nonlinear,
        "superseded": assessment.superseded_by is not None,
        f"issued {format_utc(created, 0) if created else ''}": created,
        "stale": any("stale" in text for text in assessment.cautions),
        units.count(len(assessment.cautions), "caution"): assessment.cautions,
    }
    return ", ".join(words for words, applies in notes.items() if applies)


def facts(assessment: Assessment) -> Table:
    conjunction = assessment.conjunction
    rows = [
        ("Miss distance", units.length(conjunction.miss_m)),
        (
            "Miss R, T, N (m)",
            ", ".join(f"{value:.{int(conjunction.miss_m < 1e3)}f}" for value in assessment.miss_rtn_m),
        ),
        ("Relative speed", units.speed(conjunction.speed_m_s)),
        ("Hard-body radius", f"{conjunction.hbr_m:g} m"),
        ("Radius from", conjunction.hbr_source),
        *((name, units.probability(risk_of(assessment, model))) for model, name in RISK_NAMES.items()),
    ]
    if conjunction.stated_pc is not None:
        rows.append(("File's own Pc", units.probability(conjunction.stated_pc)))
    if assessment.nonlinear:
        rows.append(("Nonlinear Pc", with_error(assessment.nonlinear)))
    return Table((), list(rows))


def with_error(pc: NonlinearPc) -> str:
    return units.probability(pc.value) + (f" ± {pc.standard_error / pc.value:.2%}" if pc.value else "")
