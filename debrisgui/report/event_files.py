"""An inbox's event as a file: a project, or a memo with its record of decisions."""

from pathlib import Path

from debrisgui.avoidance.planner import plan
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work
from debrisgui.domain import units
from debrisgui.formats.atomic import write_atomic
from debrisgui.formats.outputs import check_output
from debrisgui.formats.project.file import SUFFIX, save_project
from debrisgui.inbox.listing import entry_for
from debrisgui.inbox.lost_burns import no_longer_decided
from debrisgui.inbox.scenarios import event_project
from debrisgui.inbox.store.decisions import plan_of
from debrisgui.inbox.view import Shown, View
from debrisgui.inbox.words import alerts, decision_sentence
from debrisgui.report.memo import compose_memo
from debrisgui.report.pdf import pdf_bytes
from debrisgui.studies.options import weigh_options
from debrisgui.studies.waiting.forecast import forecast_if_any

EVENT_FILES = {SUFFIX: "debrisgui project", ".pdf": "Decision memo"}


def export_event(view: View, shown: Shown, path: Path) -> Work[None]:
    """By the path's suffix. A memo has the decided plan while that holds, and else a new one."""
    if path.suffix.lower() not in EVENT_FILES:
        raise InputError(f"{path}: an event is exported as a project ({SUFFIX}) or as a decision memo (.pdf).")
    check_output(path, [view.inbox.path])
    project = event_project(view, shown)
    if path.suffix.lower() == SUFFIX:
        save_project(project, path)
        return
    entry, _ = yield from entry_for(view, shown)
    remarks, burn = alerts(entry), entry.burn
    decided = plan_of(view.inbox, burn.plan) if burn and burn.plan else None
    if decided and not (entry.reopened or entry.plan_fails or no_longer_decided(view, decided.scenario.maneuver.flown)):
        result, summary = decided, entry.summary
        latest = f"The latest message has the event at {summary.level}, with a Pc of {units.probability(summary.pc)}."
        remarks.append(f"The plan and the options below are those of the decision. {latest}")
    else:
        result = yield from plan(project.scenario)
        if burn:
            remarks.append("The plan below is a new one. It is not the burn that was decided on.")
        if burn and burn.kind == "burn_planned" and not (entry.is_burn_due or entry.is_past):
            remarks.append("To follow it, even if it has no burn, call that burn off.")
    options = yield from weigh_options(result)
    forecast = yield from forecast_if_any(project.scenario, result if result.scenario == project.scenario else None)
    record = [decision_sentence(each) for each in entry.decisions]
    write_atomic(path, pdf_bytes(compose_memo(result, options, forecast, record, remarks)))
