"""Export the current plan."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from debrisgui.app.application import Application
from debrisgui.app.event_files import event_memo
from debrisgui.app.inbox_tasks import in_view
from debrisgui.app.opening import InboxEvent
from debrisgui.app.pictures import render
from debrisgui.common.progress import Work
from debrisgui.domain.case import Case
from debrisgui.domain.result import Result
from debrisgui.domain.setting_groups import RiskSettings
from debrisgui.formats.project.file import Project
from debrisgui.report.blocks import Report
from debrisgui.report.contents import project_charts
from debrisgui.report.exports import Exports, chart_exports, plan_exports, write_files, write_folder
from debrisgui.report.memo import compose_memo
from debrisgui.studies.options import Option, weigh_options
from debrisgui.studies.waiting.forecast import Forecast, forecast_if_any


class PlanExport(NamedTuple):
    """What was open when an export was asked for. The user may go on to other things while it waits.

    Attributes:
        project: The project, with its current plan.
        case: The plan's case.
        event: The inbox's event that it is for, if it came from the inbox.
        protected: The files that no export may replace.
        now: The clock, by which the command sheet tells whether the commit time has passed.
        options: The plan's options, if they have been weighed.
        forecast: The forecast of waiting, if it has been made.
        tried_risks: The risk models and limits that the user has tried, oldest first.
    """

    project: Project
    case: Case
    event: InboxEvent | None
    protected: Sequence[Path]
    now: datetime | None = None
    options: Sequence[Option] = ()
    forecast: Forecast | None = None
    tried_risks: Sequence[RiskSettings] = ()

    @property
    def result(self) -> Result:
        """The plan."""
        assert self.project.result
        return self.project.result


def plan_export(application: Application, project: Project | None = None) -> PlanExport:
    """Take what there is to export of an application that has a current plan."""
    project = project or application.project().current()
    return PlanExport(project, application.case, application.event, application.protected_files, application.clock())


def _memo(export: PlanExport, options: Sequence[Option]) -> Work[Report]:
    """An inbox's event has one memo, with its record of decisions, wherever it is exported from."""
    if event := export.event:
        return (
            yield from in_view(
                event.path,
                event.as_of,
                lambda view: event_memo(view, view.numbered(view.event_of(event.cdms).number), export.result),
            )
        )
    forecast = export.forecast or (yield from forecast_if_any(export.case, export.result))
    recommendation = export.result.recommendation_at(export.now) if export.now else None
    return compose_memo(export.result, options, forecast, recommendation=recommendation)


def _exports(export: PlanExport, movie_kind: str | None, with_memo: bool) -> Work[tuple[Exports, str]]:
    """Prepare every export, with a sentence on any picture that could not be rendered. None renders no picture."""
    project = export.project
    options = export.options or (yield from weigh_options(export.result, export.case.orbits, export.tried_risks))
    memo = (yield from _memo(export, options)) if with_memo else None
    if movie_kind is None:
        return plan_exports(project, options=options, memo=memo, now=export.now), ""
    rendered = yield from render(export.result, project.studies, movie_kind, project.runs)
    return plan_exports(project, *rendered, options, memo, export.now), rendered.failure


def export_file(export: PlanExport, name: str, path: Path, encounter: int = 0) -> Work[tuple[list[Path], str]]:
    """Write the one export of a name to a path. Return that, and a sentence on any picture that is missing."""
    exports, failure = plan_exports(export.project, now=export.now), ""
    if name.startswith(("report", "memo")):
        exports, failure = yield from _exports(
            export, "none" if name.startswith("report") else None, name.startswith("memo")
        )
    make = exports.get(name) or exports[f"after-{encounter + 1}.cdm"]
    return (yield from write_files({path: make}, export.protected)), failure


def export_folder(
    export: PlanExport, folder: Path, movie_kind: str, more: Exports | None = None
) -> Work[tuple[list[Path], str]]:
    """Write every export into a folder. Return the paths, and a sentence on any picture that is missing."""
    exports, failure = yield from _exports(export, movie_kind, with_memo=True)
    return (yield from write_folder(folder, exports | (more or {}), export.protected)), failure


def export_charts(export: PlanExport, folder: Path) -> Work[tuple[list[Path], str]]:
    """Write the plots and their data into a folder."""
    return (yield from write_folder(folder, chart_exports(project_charts(export.project)), export.protected)), ""
