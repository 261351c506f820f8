"""What the banner says while the chosen events have no plan that is current."""

from typing import NamedTuple

from debrisgui.app.studies import evaluate_without_targets
from debrisgui.domain import units
from debrisgui.domain.attitude import without_burn_words
from debrisgui.domain.events import satellite_of
from debrisgui.domain.findings import Finding, ranked
from debrisgui.domain.recommendation import Recommendation
from debrisgui.domain.recommending import recommend
from debrisgui.domain.types import CHECKING_PROPAGATOR, RISK_MODELS
from debrisgui.gui.model.document import Document
from debrisgui.report.catalogue_summary import no_target_verdict
from debrisgui.report.summary import INVENTED, Verdict

_LOADING = Verdict("none", "LOADING…", "The first start also compiles the kernels, which takes a moment.")


class NoTarget(NamedTuple):
    """What there is to say of a screened satellite that has no target."""

    verdict: Verdict
    findings: tuple[Finding, ...]
    recommendation: Recommendation


def no_target_status(document: Document) -> NoTarget | None:
    """The verdict on a screened satellite that has no target, while that screening is current."""
    case = document.case
    is_assessed = document.events.found is document.table and len(document.assessments) == len(document.table)
    if case.screened is None or case.targets or not is_assessed:
        return None
    rows = [row for row in document.assessments if row.conjunction.involves(case.screened.satellite_id)]
    evaluation = evaluate_without_targets(case, rows)
    if evaluation.check("catalogue").outcome == "not_run" or evaluation.not_covered:
        return None
    return NoTarget(no_target_verdict(case, rows, evaluation), ranked(evaluation.findings), recommend(case, evaluation))


def banner(document: Document, is_busy: bool) -> Verdict:
    """Only a plan that was made for just these events can be out of date."""
    scenario, preview = document.scenario, document.preview
    if document.live:
        return Verdict("none", "PLANNING…", document.frame.caption if document.frame else "Stop cancels the run.")
    if scenario.conjunctions and satellite_of(scenario.conjunctions) is None:
        return Verdict(
            "none", "SEVERAL SATELLITES", "A plan is for one satellite. Select the events of only one satellite."
        )
    if document.obstacle:
        return Verdict("infeasible", "NO PLAN CAN BE MADE", document.obstacle)
    if is_busy and not document.generation:
        return _LOADING
    if quiet := no_target_status(document):
        return quiet.verdict
    if document.case.screened and not scenario.conjunctions:
        return Verdict("none", "OUT OF DATE", "An input has changed since the screening. Press Plan again.")
    if not scenario.conjunctions and len(document.library.objects) > 2:
        if chosen := document.library.objects.get(document.request.settings_for or ""):
            return Verdict("none", "READY TO PLAN", f"Plan screens {chosen.label}, and avoids whatever is at act.")
        return Verdict(
            "none", "NOTHING TO PLAN YET", "Pick your satellite and press Plan, or press Screen for a fleet."
        )
    if not scenario.conjunctions:
        return Verdict("none", "NOTHING TO PLAN YET", "Open TLEs or CDMs and pick an event, or press New.")
    was_planned = document.plan_for(scenario.conjunctions) is not None and document.wider_plan is None
    if document.case.maneuvers.burns("unconfirmed"):
        advice = "The latest data may include an earlier plan's burn. If that burn has begun, choose Run ▸ Replan."
        return Verdict("none", "OUT OF DATE" if was_planned else "WAS A BURN EXECUTED?", advice)
    if was_planned:
        return Verdict("none", "OUT OF DATE", "An input has changed since the last plan. Press Plan again.")
    if not preview:
        return _LOADING
    risk, limit = min(preview.steps[0].risk, 1.0), preview.epsilon
    model, relation = RISK_MODELS[preview.risk_model], "above" if risk > limit else "against"
    figure = f"the Pc {model.scope.lower()} is at most" if model.is_bound else "the Gaussian Pc is"
    burns = "the known burns and no new one," if preview.burns else "no new burn"
    burns = burns if scenario.spacecraft.has_thruster else without_burn_words(burns)
    words = f"With {burns} {figure} {units.probability(risk)}, {relation} ε = {units.limit(limit)}."
    if scenario.risk_model.is_bound and (name := scenario.uncertainty.propagator) != CHECKING_PROPAGATOR.name:
        use = "is checked" if scenario.uncertainty.keep_propagator else "may be made again"
        words += f" That is by the {name} propagator; its plan {use} with {CHECKING_PROPAGATOR.name}."
    return Verdict("none", "READY TO PLAN" + INVENTED * scenario.is_invented, f"{words} Press Plan.")
