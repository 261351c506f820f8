"""The words and tables that the window, the terminal and the reports all show."""

from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

from debrisgui import __version__
from debrisgui.common.times import format_utc
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain import units
from debrisgui.domain.attitude import (
    area_words,
    attitude_words,
    fired,
    is_by_attitude,
    spans_words,
    time_turned,
    without_burn_words,
)
from debrisgui.domain.burn import Burn
from debrisgui.domain.burn_changes import brief_change_words, order_words, price_words
from debrisgui.domain.case import Case
from debrisgui.domain.data_quality import too_uncertain
from debrisgui.domain.evaluation import Evaluation, Status
from debrisgui.domain.figures import Assessment, NonlinearPc, Outcome
from debrisgui.domain.findings import Finding, blockers, has
from debrisgui.domain.history import changed_burns, new_burns, new_delta_v_m_s, ordered_changes
from debrisgui.domain.recommendation import Recommendation
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import case_of
from debrisgui.domain.search import volume_words
from debrisgui.risk import RISK_MODELS


class Table(NamedTuple):
    """Cells of plain text. The header may be empty."""

    header: tuple[str, ...]
    rows: Sequence[tuple[str, ...]]


PLAIN_HEADLINES = ("SAFE", "NO ACTION NEEDED")
"""Those of a verdict that needs no qualification."""
INVENTED = " (INVENTED)"
"""The end of every headline about an invented encounter."""


class Verdict(NamedTuple):
    """`tone` is a key of `palette.VERDICTS`."""

    tone: str
    headline: str
    sentence: str

    @property
    def is_plain(self) -> bool:
        """Whether it is good, with no caution and nothing left out."""
        return self.headline.removesuffix(INVENTED) in PLAIN_HEADLINES


def figures_sentence(model: str, epsilon: float, pcs: Sequence[float], risk: float, is_sum: bool) -> str:
    """Give the Pc, before and after the burns if there are two, and then the model's own figure against ε."""
    risk_model, summed = RISK_MODELS[model], "summed " * is_sum
    pc = " to ".join(map(units.brief_pc, pcs))
    pc = f"the {summed}Pc {'goes from' if len(pcs) > 1 else 'is'} {pc}"
    against = f"{'above' if risk > epsilon else 'within'} ε = {units.limit(epsilon)}"
    if risk_model.is_bound:
        return f"{pc}. {risk_model.scope} it is {'then ' * (len(pcs) > 1)}at most {units.probability(risk)}, {against}."
    if risk > 1.01 * pcs[-1] and risk > epsilon:
        return f"{pc}, but a check puts it at {units.probability(risk)}, {against}."
    return f"{pc}, {against}."


def _result_figures(result: Result) -> str:
    """Word a plan's figures. Its Pc changes only if there are burns, or news during the run."""
    has_new = bool(new_burns([result]) or changed_burns(result))  # and then the change that is shown is theirs alone
    pairs = (((own.with_known_burns if has_new else None) or own.before, own.after) for own in result.outcomes)
    before, after = (min(sum(row.pc or 0.0 for row in rows), 1.0) for rows in zip(*pairs, strict=True))
    risk, has_changed = result.scenario.risk, result.burns or units.brief_pc(before) != units.brief_pc(after)
    pcs = [before, after] if has_changed else [after]
    return figures_sentence(risk.model, risk.limit, pcs, min(result.risk_after, 1.0), len(result.outcomes) > 1)


def in_plans_words(result: Result, text: str) -> str:
    """Return a text about a plan, with no word of burns if the plan only changes the satellite's attitude."""
    return without_burn_words(text, result.scenario.own_words) if result.is_by_attitude else text


def cost_words(burns: Sequence[Burn]) -> str:
    """Give what some burns cost: their Δv or, for spans of drag, the time out of the usual attitude."""
    if is_by_attitude(burns):
        return f"{time_turned(burns)} turned"
    return units.speed(sum(burn.size_m_s for burn in fired(burns)))


def _failed(result: Result) -> tuple[str, str]:
    own, causes, figures = bool(result.scenario.maneuver.given), blockers(result.findings), _result_figures(result)
    if not causes or has(causes, "above_epsilon"):
        if own:
            burn = "your burn" if any(other.size_m_s for other in result.scenario.maneuver.given) else "no new burn"
            return "NOT SAFE", f"With {burn} {figures}"
        if result.scenario.spacecraft.steers_by_drag and has(result.findings, "no_uplink"):
            return "INFEASIBLE", f"No pass can carry a command to turn. As it stands {figures}"
        if result.scenario.spacecraft.steers_by_drag:
            return "INFEASIBLE", f"Drag is too weak to meet ε. With the best change of attitude, {figures}"
        if not result.scenario.spacecraft.has_thruster:
            return (
                "INFEASIBLE",
                f"With no thruster and no drag areas, the satellite cannot move. As it stands {figures}",
            )
        return "INFEASIBLE", f"No plan meets ε. With the best that was found, {figures}"
    if own or has(causes[:1], "own_plan_fails"):
        return "NOT SAFE", causes[0].text
    return "INFEASIBLE", f"No plan passes every check. {causes[0].text}"


def is_too_uncertain(result: Result) -> bool:
    """Whether no burn was sought because a target's orbit is too uncertain to plan on."""
    is_sought = result.scenario.maneuver.given or new_burns([result]) or not has(result.findings, "too_uncertain")
    return not is_sought and any(too_uncertain(outcome.before) for outcome in result.outcomes)


def is_catalogue_unchecked(result: Result) -> bool:
    """Whether a plan has burns that were not screened against a catalogue that was loaded beside it."""
    was_loaded = result.scenario.catalogue or has(result.findings, "catalogue_unchecked")  # as older projects say it
    return bool(result.burns and was_loaded and not (result.catalogue or result.rescreening))


def uncovered_passes(result: Result) -> list[Finding]:
    """Return the findings of other passes by the same objects that neither the plan nor its screening covers."""
    repeats = (found for found in result.findings if found.code == "repeat_not_covered")
    return [found for found in repeats if found.severity != "note" or not result.catalogue]


def riskiest_encounter(result: Result) -> int:
    """Return the index of the encounter that was riskiest before the burns."""
    risks = [outcome.before.risk(result.scenario.risk.model) or 0.0 for outcome in result.outcomes]
    return risks.index(max(risks))


def qualified(status: Status, headline: str, cautions: int, evaluation: Evaluation) -> tuple[str, str]:
    """Return a verdict's tone, and its headline with the counts of its cautions and of the events it leaves out."""
    tone: str = status
    if cautions and status != "infeasible":
        tone, headline = "doubtful", f"{headline}, WITH {units.count(cautions, 'caution').upper()}"
    if left_out := evaluation.not_covered:
        headline += f"; {len(left_out):,} NOT COVERED"
    if at_act := sum(event.level == "act" for event in left_out):
        headline += f" ({at_act:,} AT ACT)"
    return tone, headline


def _spans_words(result: Result) -> str:
    """Word the new spans of drag, or else the earlier ones, if they are all that the plan does."""
    new = new_burns([result])
    if not is_by_attitude(new or result.burns):
        return ""
    if not new:
        return f"The earlier change of attitude, {spans_words(result.burns)}"
    return spans_words(new) + ", after the earlier maneuver" * (len(new) < len(result.burns))


def verdict(result: Result) -> Verdict:
    """The verdict in words. Its headline says what the plan leaves out."""
    risk, figures = result.scenario.risk, _result_figures(result)
    if is_too_uncertain(result):
        headline, sentence = "TOO UNCERTAIN TO PLAN", f"No burn was sought. As it stands {figures}"
    elif result.status == "infeasible":
        headline, sentence = _failed(result)
    elif result.status == "safe" and (spans := _spans_words(result)):
        headline, sentence = "SAFE", f"{spans}: {figures}"
    elif result.status == "safe" and (changes := result.scenario.maneuver.changes) and not new_burns([result]):
        headline, sentence = "SAFE", f"{order_words(changes)}: {figures}"
    elif result.status == "safe" and 0 < len(new := new_burns([result])) < len(result.burns):
        headline = "SAFE"
        sentence = (
            f"{units.count(len(new), 'new burn')}, Δv {units.speed(new_delta_v_m_s(result))}: with the earlier burns "
            f"counted, {figures}"
        )
        sentence += f" {order_words(own)}, too." if (own := ordered_changes(result)) else ""
    elif result.status == "safe":
        burns = units.count(len(result.burns), "burn")
        headline = "SAFE"
        sentence = f"Your {burns}" if any(burn.size_m_s for burn in result.scenario.maneuver.given) else burns
        sentence += f", Δv {units.speed(result.delta_v_m_s)}: {figures}"
        shared = [outcome.before.correlated for outcome in result.outcomes]
        if result.risk_before <= risk.limit < (was := sum(risks.by_model[risk.model] for risks in shared if risks)):
            sentence += f" With no burn, the shared density error put that figure at {units.probability(was)}."
    else:
        headline, sentence = (
            "NO ACTION NEEDED",
            f"With no {'new ' * bool(result.burns)}burn {figures}",
        )
    if result.catalogue and result.status == "safe":
        objects, volume = units.count(result.catalogue.objects, "object"), volume_words(result.catalogue.volume)
        until = format_utc(result.catalogue.end, 0)[:10]
        sentence += f" Of {objects}, no other that comes within {volume} by {until} exceeds the limits on induced risk."
    evaluation = result.evaluation
    tone, headline = qualified(result.status, headline, len(result.cautions), evaluation)
    if not evaluation.not_covered and uncovered_passes(result):
        headline += "; ANOTHER PASS NOT COVERED"
    if is_catalogue_unchecked(result) and result.status == "safe":
        headline += "; CATALOGUE NOT CHECKED"
    if result.scenario.is_invented:
        headline += INVENTED
    if result.version != __version__:
        sentence += f" This is the verdict of debrisgui {result.version}: plan again for today's checks."
    return Verdict(tone, headline, in_plans_words(result, sentence))


def overdue(said: Verdict) -> Verdict:
    """Reword the verdict of a plan whose commit time has passed."""
    return Verdict("doubtful", "TOO LATE TO COMMIT", f"If it was committed in time: {said.headline.lower()}.")


def brief_sentence(result: Result) -> str:
    """The verdict's sentence in a few words, to go beside the key figures. It is whole unless all is plainly well."""
    is_by_shared_density = result.status == "safe" and result.risk_before <= result.scenario.risk.limit
    is_unusual = result.version != __version__ or is_by_shared_density or is_too_uncertain(result)
    if result.status == "infeasible" or is_unusual:
        return verdict(result).sentence
    if result.status == "no_action":
        return in_plans_words(result, f"Within ε with no {'new ' * bool(result.burns)}burn")
    if changes := result.scenario.maneuver.changes:
        more = f", and {units.speed(new_delta_v_m_s(result))} in new burns" * bool(new_burns([result]))
        return f"Routine burn changed: {', '.join(map(brief_change_words, changes))}{more}"
    if spans := _spans_words(result):
        return spans
    count, noun, delta_v_m_s = len(result.burns), "burn", result.delta_v_m_s
    if not (new := new_burns([result])):
        noun = "earlier burn"
    elif len(new) < count:
        count, noun, delta_v_m_s = len(new), "new burn", new_delta_v_m_s(result)
    whose = "Your " * any(burn.size_m_s for burn in result.scenario.maneuver.given)
    return f"{whose}{units.count(count, noun)}, {units.speed(delta_v_m_s)}{' in all' * (count > 1)}"


def key_figures(
    model: str, before: Assessment, after: Assessment | None = None, checked: float | None = None
) -> list[tuple[str, str]]:
    """The title and the value of the miss, the Pc and the bound, with the value after the burns if that is given.

    `checked` takes the place of the model's last figure, where a check found a higher one.
    """
    rows, bound = [before, after] if after else [before], model if RISK_MODELS[model].is_bound else "moment"
    pcs, bounds = [row.pc for row in rows], [row.risk(bound) for row in rows]
    if checked is not None:
        (bounds if bound == model else pcs)[-1] = checked
    return [
        ("Miss distance", " → ".join(units.length(row.conjunction.miss_m) for row in rows)),
        ("Collision probability", " → ".join(map(units.brief_pc, pcs))),
        (f"{RISK_MODELS[bound].scope}, at most", " → ".join(map(units.probability, bounds))),
    ]


def summed_figure(result: Result) -> tuple[str, str]:
    """The title and the value of the sum that a plan for several conjunctions holds within ε."""
    risks = (result.risk_before, result.risk_after) if result.burns else (result.risk_after,)
    figure = "Bound" if result.scenario.risk_model.is_bound else "Pc"
    return f"{figure}, summed over all {len(result.outcomes):,}", " → ".join(map(units.probability, risks))


def pc_only_sentence(result: Result) -> str:
    """What the usual rule would cost, to set beside the plan's Δv; empty where that is not known."""
    rule, delta_v_m_s = f"Pc ≤ {units.limit(result.scenario.levels.act_pc)}", result.pc_only_delta_v_m_s
    if delta_v_m_s is None or result.scenario.maneuver.changes:
        return ""
    fixed_m_s = sum(burn.size_m_s for burn in result.burns if burn.role == "flown")  # the price includes these
    if (new_m_s := delta_v_m_s - fixed_m_s) > 1e-6:
        return f"{rule} alone would cost {units.speed(new_m_s)}{' in new burns' * bool(fixed_m_s)}."
    return in_plans_words(result, f"{rule} alone would need no {'new ' * bool(fixed_m_s)}burn.")


def radius_sentence(assessments: Sequence[Assessment]) -> str:
    """The hard-body radius that the figures rest on, and where it came from."""
    rows = [assessment.conjunction for assessment in assessments]
    radii = list(dict.fromkeys(f"{conjunction.hbr_m:.4g} m ({conjunction.hbr_source})" for conjunction in rows))
    return f"Hard-body radius: {units.names(radii, 2)}."


def _figures(assessment: Assessment) -> dict[str, float | None]:
    """Each risk model's figure by its title, and the 2D Pc too where it is not the best."""
    figures = {model.title: assessment.risk(name) for name, model in RISK_MODELS.items()}
    if is_repeated(assessment):
        figures["Pc of all the pair's approaches"] = assessment.pair_pc
    if assessment.plane and not assessment.pc_2d_valid:
        figures["2D Pc (invalid)"] = assessment.plane.by_model["gaussian"]
    if assessment.correlated:
        figures["2D Pc, shared density"] = assessment.pc_2d_correlated
    return figures


def is_repeated(assessment: Assessment) -> bool:
    """Whether its pair has other approaches whose Pc is summed with its own."""
    return has(assessment.findings, "repeated_approaches")


def _miss_rtn(assessment: Assessment) -> str:
    return ", ".join(f"{value:z.{int(assessment.conjunction.miss_m < 1e3)}f}" for value in assessment.miss_rtn_m)


def data_date(conjunction: Conjunction) -> str:
    """The date of a conjunction's CDM, or of its debris's orbit, with any ephemeris of the satellite."""
    if conjunction.invented:
        return "invented"
    if conjunction.created:
        return f"CDM of {format_utc(conjunction.created, 0)}"
    own = f"; the satellite's {conjunction.primary.source_words}" if conjunction.primary.ephemeris else ""
    return f"{conjunction.secondary.source_words or 'undated'}{own}"


def pass_table(outcomes: Sequence[Outcome]) -> Table:
    """Each conjunction as its source gives it."""
    rows = [
        (
            assessment.conjunction.secondary.label,
            format_utc(assessment.conjunction.tca),
            _miss_rtn(assessment),
            units.speed(assessment.conjunction.speed_m_s),
            data_date(assessment.conjunction),
        )
        for assessment in (outcome.before for outcome in outcomes)
    ]
    return Table(("Other object", "TCA (UTC)", "Miss R, T, N (m)", "Relative speed", "Data"), rows)


def comparison(outcome: Outcome) -> Table:
    """One conjunction before and after the burns."""
    pair = (outcome.before, outcome.after)
    rows = [
        ("Level", *(assessment.level for assessment in pair)),
        ("Miss distance", *(units.length(assessment.conjunction.miss_m) for assessment in pair)),
        ("Miss R, T, N (m)", *map(_miss_rtn, pair)),
    ]
    before, after = map(_figures, pair)
    rows += [(name, *(units.probability(figures.get(name)) for figures in (before, after))) for name in before | after]
    if outcome.after.nonlinear:
        rows.append(("Nonlinear Pc", "not sampled", units.probability(outcome.after.nonlinear.value)))
    return Table(("Figure", "Before", "After"), rows)


def encounter_table(outcomes: Sequence[Outcome], model: str) -> Table:
    """Before and after for each of several conjunctions, in the figure that the plan is held to."""
    rows = [
        (
            outcome.before.conjunction.secondary.label,
            format_utc(outcome.before.conjunction.tca, 0),
            *(units.length(assessment.conjunction.miss_m) for assessment in (outcome.before, outcome.after)),
            *(units.probability(assessment.risk(model)) for assessment in (outcome.before, outcome.after)),
            outcome.after.level,
        )
        for outcome in outcomes
    ]
    figure = "Bound" if RISK_MODELS[model].is_bound else "Pc"
    figures = ("Miss before", "Miss after", f"{figure} before", f"{figure} after", "Level after")
    return Table(("Other object", "TCA (UTC)", *figures), rows)


_CHANGED_ROLES = {"move": "routine, moved", "resize": "routine, resized", "pause": "routine, with a pause"}


def _start_words(burn: Burn, case: Case) -> str:
    """Give a burn's start, and its role unless it is a new avoidance burn."""
    log = case.maneuvers
    entry = log.maneuver_of(burn) if burn.role == "flown" else None
    role = "already planned" if entry and entry.state != "executed" else burn.role.replace("flown", "executed")
    role = "uplinked" if any(own.key == burn.key for own in case.uplinked_burns) else role
    if entry and (change := log.change_of(burn)):
        role = _CHANGED_ROLES[change.kind] if burn.size_m_s else "routine, not made at this time"
    return format_utc(burn.start) if role == "avoid" else f"{format_utc(burn.start)} ({role})"


def _attitude_table(result: Result, most: int | None) -> Table:
    rows = [
        (
            _start_words(span, case_of(result.scenario, result.made_at)),
            format_utc(span.start + timedelta(seconds=span.duration_s)),
            units.span(span.duration_s),
            area_words(span.area_m2 or 0.0),
            "more" if span.dv_rtn_m_s[1] < 0 else "less",
        )
        for span in result.burns[:most]
    ]
    return Table(("Turn at (UTC)", "Turn back at (UTC)", "Duration", "Area", "Drag"), rows)


def burn_table(result: Result, most: int | None = None) -> Table:
    """A row for each of a plan's burns or spans of drag, or for the first few."""
    if is_by_attitude(result.burns):
        return _attitude_table(result, most)
    rows = [
        (
            _start_words(burn, case_of(result.scenario, result.made_at)),
            f"{burn.duration_s:,.3f}" if burn.duration_s or not burn.size_m_s else "impulse",
            *(f"{component * 1e3:,.3f}" for component in burn.dv_rtn_m_s),
            units.mass(burn.propellant_kg) if burn.area_m2 is None else f"none: {attitude_words(burn)}",
        )
        for burn in result.burns[:most]
    ]
    return Table(("Start (UTC)", "Duration (s)", "Δv R (mm/s)", "Δv T (mm/s)", "Δv N (mm/s)", "Propellant"), rows)


def spent_sentence(result: Result) -> str:
    """The plan's Δv and propellant, or its time out of the usual attitude."""
    if result.is_by_attitude:
        return f"Time out of the usual attitude: {time_turned(result.burns) if result.burns else 'none'}."
    return f"Δv {units.speed(result.delta_v_m_s)}, propellant {units.mass(result.propellant_kg)}."


def totals(result: Result, with_pc_only: bool = True) -> str:
    """The plan's Δv, propellant and least distance, in sentences."""
    to = "simulated true" if result.replay.encounters[0].truth else "mean"
    sentences = (
        spent_sentence(result),
        *(f"The change {price_words(own)}." for own in changed_burns(result)),
        pc_only_sentence(result) if with_pc_only else "",
        f"Least distance to the other object's {to} position: {units.length(result.min_distance_m)}.",
    )
    return " ".join(filter(None, sentences))


def conjunction_table(assessments: Sequence[Assessment]) -> Table:
    """A row for each conjunction, in the order given."""
    rows = [
        (
            assessment.level,
            assessment.conjunction.primary.label,
            assessment.conjunction.secondary.label,
            format_utc(assessment.conjunction.tca),
            units.length(assessment.conjunction.miss_m),
            units.speed(assessment.conjunction.speed_m_s),
            units.probability(assessment.pc),
            units.probability(assessment.risk("moment")),
            flags(assessment),
        )
        for assessment in assessments
    ]
    return Table(
        ("Level", "Satellite", "Other object", "TCA (UTC)", "Miss", "Speed", "Pc", "Worst-case bound", "Notes"), rows
    )


def not_covered_table(result: Result) -> Table:
    """The satellite's conjunctions that a plan leaves out, as they stand with no burn."""
    rows = [
        (
            assessment.conjunction.secondary.label,
            format_utc(assessment.conjunction.tca, 0),
            "candidate CDM" if assessment.conjunction.hypothetical else assessment.level,
            units.probability(assessment.pc),
        )
        for assessment in result.not_covered
    ]
    return Table(("Not covered", "TCA (UTC)", "Level", "Pc"), rows)


def flags(assessment: Assessment) -> str:
    """A few words on what sets a row apart."""
    conjunction, words = assessment.conjunction, []
    if assessment.superseded_by:
        words.append("riskier alternative solution governs" if has(assessment.findings, "outranked") else "superseded")
    if conjunction.invented:
        words.append("invented")
    if conjunction.hypothetical:
        words.append("candidate CDM")
    if conjunction.grouped_passes:
        words.append(f"co-orbiting, {conjunction.grouped_passes} grouped")
    elif assessment.along_pass:
        words.append("long uncertainty" if has(assessment.findings, "long_pass") else "slow")
    if is_repeated(assessment):
        words.append(f"pair's Pc {units.probability(assessment.pair_pc)}")
    if has(assessment.findings, "diluted_pc"):
        words.append("diluted")
    if assessment.plane is None:
        words.append("can't be assessed")
    elif not assessment.pc_2d_valid:
        words.append("2D Pc invalid")
    if has(assessment.findings, "shared_density"):
        words.append(f"Pc {units.probability(assessment.pc_2d_correlated)} with shared density")
    if assessment.nonlinear:
        words.append(f"nonlinear Pc {with_error(assessment.nonlinear)}")
    if conjunction.created:
        words.append(f"issued {format_utc(conjunction.created, 0)}")
    if has(assessment.findings, "stale_elements"):
        words.append("stale")
    if assessment.cautions:
        words.append(units.count(len(assessment.cautions), "caution"))
    return ", ".join(words)


def covariance_sources(conjunction: Conjunction) -> list[tuple[str, str]]:
    """Where each object's covariance came from. A result of an older release does not say."""
    roles = {"Satellite's covariance": conjunction.primary, "Other object's covariance": conjunction.secondary}
    return [(role, body.covariance_source) for role, body in roles.items() if body.covariance_source]


def facts(assessment: Assessment) -> Table:
    """All the figures of one conjunction."""
    conjunction = assessment.conjunction
    rows = [
        ("Level", assessment.level),
        ("Miss distance", units.length(conjunction.miss_m)),
        ("Miss R, T, N (m)", _miss_rtn(assessment)),
        ("Relative speed", units.speed(conjunction.speed_m_s)),
        ("Hard-body radius", f"{conjunction.hbr_m:g} m"),
        ("Radius source", conjunction.hbr_source),
        *((name, units.probability(figure)) for name, figure in _figures(assessment).items()),
    ]
    if conjunction.stated_pc is not None:
        rows.append(("File's own Pc", units.probability(conjunction.stated_pc)))
    if assessment.nonlinear:
        rows.append(("Nonlinear Pc", with_error(assessment.nonlinear)))
    return Table((), [*rows, *covariance_sources(conjunction)])


def with_error(pc: NonlinearPc) -> str:
    """A sampled Pc and its relative standard error."""
    return units.probability(pc.value) + (f" ± {pc.standard_error / pc.value:.2%}" if pc.value else "")


def recommendation_block(recommendation: Recommendation) -> Verdict:
    """A recommendation, in the form in which a report shows a verdict."""
    return Verdict("none", "Recommendation", recommendation.text)
