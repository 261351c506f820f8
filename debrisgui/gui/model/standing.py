"""What the banner says while the chosen events have no plan that is current."""

from debrisgui.avoidance.catalogue.asked import week_asked
from debrisgui.avoidance.catalogue.targets import no_target_findings
from debrisgui.domain import units
from debrisgui.domain.events import satellite_of
from debrisgui.domain.findings import Finding
from debrisgui.domain.history import with_unconfirmed
from debrisgui.gui.model.document import Document
from debrisgui.report.summary import Verdict
from debrisgui.report.week import no_target_verdict
from debrisgui.risk import RISK_MODELS

_LOADING = Verdict("none", "LOADING…", "The first start also compiles the kernels, which takes a moment.")


def quiet_week(document: Document) -> tuple[Verdict, tuple[Finding, ...]] | None:
    """The verdict on a satellite that Plan has screened, and its findings, for as long as its rows bear it out."""
    asked = week_asked(document.scenario)
    if asked is None or document.scenario.conjunctions or document.events.found is not document.state.found:
        return None
    if asked.set_count != document.state.library.orbit_count:
        return None
    rows = [each for each in document.assessments if each.conjunction.involves(asked.satellite_id)]
    rows = [each for each in rows if not document.scenario.has_passed(each.conjunction)]
    if len(document.assessments) < len(document.state.found) or any(each.level == "act" for each in rows):
        return None
    findings = no_target_findings(document.scenario.findings, rows)
    return no_target_verdict(asked.label, rows, findings), findings


def standing(document: Document, is_busy: bool) -> Verdict:
    """Only a plan that was made for just these events can be out of date."""
    scenario, preview = document.scenario, document.preview
    if document.live:
        return Verdict("none", "PLANNING…", document.frame.caption if document.frame else "Stop cancels the run.")
    if scenario.conjunctions and satellite_of(scenario.conjunctions) is None:
        return Verdict("none", "SEVERAL SATELLITES", "One plan moves one satellite. Select the events of one.")
    if document.obstacle:
        return Verdict("infeasible", "NO PLAN CAN BE MADE", document.obstacle)
    if is_busy and not document.generation:
        return _LOADING
    if quiet := quiet_week(document):
        return quiet[0]
    if not scenario.conjunctions and len(document.state.library.objects) > 2:
        return Verdict(
            "none", "NOTHING TO PLAN YET", "Pick your satellite and press Plan, or press Screen for a fleet."
        )
    if not scenario.conjunctions:
        return Verdict("none", "NOTHING TO PLAN YET", "Open element sets or CDMs, and pick an event.")
    was_planned = document.own_plan is not None and document.wider_plan is None
    if with_unconfirmed(scenario, document.plans).maneuver.unconfirmed:
        advice = "The latest data may include an earlier plan's burn. If that burn has begun, choose Run ▸ Replan."
        return Verdict("none", "OUT OF DATE" if was_planned else "WAS A BURN FLOWN?", advice)
    if was_planned:
        return Verdict("none", "OUT OF DATE", "An input has changed since the last plan. Press Plan again.")
    if not preview:
        return _LOADING
    risk, limit = preview.steps[0].risk, preview.epsilon
    figure, relation = RISK_MODELS[preview.risk_model].noun, "above" if risk > limit else "against"
    words = f"With no new burn the {figure} is {units.probability(risk)}, {relation} ε = {units.limit(limit)}."
    return Verdict("none", "READY TO PLAN", f"{words} Press Plan.")
