"""An inbox's event as a file: a project, or a memo with its record of decisions."""

from pathlib import Path

from debrisgui.analysis.plan.planner import plan
from debrisgui.analysis.progress import Work
from debrisgui.analysis.studies.options import weigh_options
from debrisgui.analysis.waiting.forecast import forecast_if_any
from debrisgui.errors import InputError
from debrisgui.formats.atomic import write_atomic
from debrisgui.formats.project.file import SUFFIX, save_project
from debrisgui.inbox.scenarios import event_project
from debrisgui.inbox.view import Shown, View
from debrisgui.inbox.words import decision_sentence
from debrisgui.report.memo import compose_memo
from debrisgui.report.pdf import pdf_bytes

EVENT_FILES = {SUFFIX: "debrisgui project", ".pdf": "Decision memo"}


def export_event(view: View, shown: Shown, path: Path) -> Work[None]:
    """By the path's suffix. A memo has the decided plan if nothing has changed since, and else today's."""
    if path.suffix.lower() not in EVENT_FILES:
        raise InputError(f"{path}: an event is exported as a project ({SUFFIX}) or as a decision memo (.pdf).")
    project = event_project(view, shown)
    if path.suffix.lower() == SUFFIX:
        save_project(project, path)
        return
    result = project.current().result or (yield from plan(project.scenario))
    options, forecast = (yield from weigh_options(result)), (yield from forecast_if_any(result.scenario, result))
    record = [decision_sentence(each) for each in view.decisions_on(shown)]
    write_atomic(path, pdf_bytes(compose_memo(result, options, forecast, record)))
