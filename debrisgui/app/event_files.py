"""An inbox's event as a file: a project, or a memo with its record of decisions."""

from pathlib import Path

from debrisgui.app.application import Application
from debrisgui.app.opening import opened_event
from debrisgui.avoidance.evaluate import DATA_CHECKS, evaluate
from debrisgui.avoidance.optimize import Options
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work
from debrisgui.domain import units
from debrisgui.domain.events import covers
from debrisgui.domain.recommending import recommend
from debrisgui.domain.result import Result, plan_of_result, result_of
from debrisgui.domain.scenario import case_of
from debrisgui.formats.atomic import write_atomic
from debrisgui.formats.outputs import check_output
from debrisgui.formats.project.file import SUFFIX, save_project
from debrisgui.inbox.listing import entry_for
from debrisgui.inbox.lost_burns import no_longer_decided
from debrisgui.inbox.store.decisions import plan_of
from debrisgui.inbox.view import Shown, View
from debrisgui.inbox.words import alerts, decision_sentence
from debrisgui.inbox.workspace import event_case, event_selection
from debrisgui.report.blocks import Report
from debrisgui.report.memo import compose_memo
from debrisgui.report.pdf import pdf_bytes
from debrisgui.studies.options import weigh_options
from debrisgui.studies.own_pair import plan_together
from debrisgui.studies.waiting.forecast import forecast_if_any

EVENT_FILES = {SUFFIX: "debrisgui project", ".pdf": "Decision memo"}


def event_memo(view: View, shown: Shown, proposal: Result | None = None) -> Work[Report]:
    """Compose an event's decision memo. It has the decided plan while that holds, and else a proposal or a new plan."""
    case, (entry, _) = event_case(view, shown), (yield from entry_for(view, shown))
    remarks, burn = alerts(entry), entry.burn
    decided = plan_of(view.inbox, burn.plan) if burn and burn.plan else None
    if decided and not (entry.reopened or entry.plan_fails or no_longer_decided(view, decided.scenario.maneuver.flown)):
        result, summary = decided, entry.summary
        latest = f"The latest CDM has the event at {summary.level}, with a Pc of {units.probability(summary.pc)}."
        remarks.append(f"The plan and the options below are those of the decision. {latest}")
        kept = event_case(view, shown.seen_from(decided.satellite.id), keeps_planned_burns=True)
        recommendation = recommend(kept, (yield from evaluate(kept, checks=DATA_CHECKS)))
    else:
        if proposal and not covers(proposal.scenario.conjunctions, case.targets):  # it is for another event
            proposal = None
        result = proposal or result_of((yield from plan_together(event_selection(view, shown), case, Options())))
        case = plan_of_result(result).case.but(now=case.now, planned_starts=case.planned_starts)
        recommendation = result.recommendation_at(view.now)
        if burn:
            remarks.append("The plan below is a new one. It is not the burn that was decided on.")
        if burn and burn.kind == "burn_planned" and not (entry.is_burn_due or entry.is_past):
            remarks.append("To follow it, even if it has no burn, call that burn off.")
    options = yield from weigh_options(result)
    is_current = case_of(result.scenario).fingerprint == case.fingerprint
    forecast = yield from forecast_if_any(case, result if is_current else None)
    return compose_memo(
        result,
        options,
        forecast,
        [decision_sentence(decision) for decision in entry.decisions],
        remarks,
        recommendation,
    )


def export_event(view: View, shown: Shown, path: Path, proposal: Result | None = None) -> Work[None]:
    """Write an event as a project or as a decision memo, by the path's suffix. `proposal` is as in `event_memo`."""
    if path.suffix.lower() not in EVENT_FILES:
        raise InputError(f"{path}: an event is exported as a project ({SUFFIX}) or as a decision memo (.pdf).")
    check_output(path, [view.inbox.path])
    if path.suffix.lower() == SUFFIX:
        application = Application(clock=lambda: view.clock)
        application.take_in(opened_event(view, shown))
        save_project(application.project(), path)
    else:
        write_atomic(path, pdf_bytes((yield from event_memo(view, shown, proposal))))
