"""Export the current result."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from debrisgui.common.progress import Work
from debrisgui.domain import units
from debrisgui.domain.settings import RiskSettings
from debrisgui.formats.project.file import Project
from debrisgui.gui.actions.saving import suggested_stem
from debrisgui.gui.app_context import AppContext
from debrisgui.report.contents import project_charts
from debrisgui.report.exports import Exports, chart_exports, plan_exports, write_files, write_folder
from debrisgui.scene.studio import render, render_movie
from debrisgui.studies.options import Option, weigh_options
from debrisgui.studies.waiting.forecast import Forecast, forecast_if_any

# Menu text: the exports that it offers, with their descriptions.
FILES = {
    "&Report…": {"report.pdf": "PDF document", "report.html": "HTML page"},
    "&Decision memo…": {"memo.pdf": "PDF document"},
    "Playback as a &movie…": {"playback.mp4": "MP4 video", "playback.gif": "GIF animation"},
    "&Burns as OPM…": {"burns.opm": "CCSDS OPM"},
    "&CDM after the maneuver…": {"after.cdm": "CCSDS CDM"},
    "Result as &JSON…": {"result.json": "JSON"},
}


class _Snapshot(NamedTuple):
    """What was on show when an export was asked for. The user may go on to other things while it waits."""

    project: Project
    encounter: int
    options: tuple[Option, ...]
    last_bound: RiskSettings | None
    forecast: Forecast | None


class _Exported(NamedTuple):
    paths: list[Path]
    failure: str = ""


class Exporting:
    """The Export menu's actions: each asks where to write, then joins the queue of exports."""

    def __init__(self, context: AppContext) -> None:
        self._context = context

    def _snapshot(self) -> _Snapshot | None:
        """None if a value that was still being typed has outdated the plan."""
        document = self._context.document
        if not self._context.commit_typing() or document.current_result is None:
            self._context.say("Nothing was exported: the plan is out of date.")
            return None
        return _Snapshot(
            document.project().current(),
            document.shown_index,
            document.current_options,
            document.last_bound,
            document.current_forecast,
        )

    def _add(self, path: Path, begin: Callable[[], Work[_Exported]]) -> None:
        def done(exported: _Exported) -> None:
            paths = exported.paths
            what = paths[0] if len(paths) == 1 else f"{units.count(len(paths), 'file')} in {paths[0].parent}"
            self._context.say(f"Saved {what}")
            if exported.failure:
                self._context.alert(f"{exported.failure} The rest was saved.")

        self._context.exports.add(f"Exporting {path.name}", begin, done)

    def one_file(self, kinds: dict[str, str]) -> None:
        if (snapshot := self._snapshot()) is None:
            return
        names = {Path(name).suffix: name for name in kinds}
        stem = f"{suggested_stem(self._context)}-{Path(next(iter(kinds))).stem}"
        if path := self._context.pick_target("Export", stem, {suffix: kinds[name] for suffix, name in names.items()}):
            self._add(path, partial(_one_file, snapshot, names[path.suffix.lower()], path))

    def folder(self, everything: bool) -> None:
        """Exports get a folder of their own, so that they replace nothing but earlier exports."""
        if (snapshot := self._snapshot()) is None:
            return
        context, stem = self._context, suggested_stem(self._context)
        parent = context.pick_folder("Choose where to make the export folder")
        folder = parent and parent / stem
        if folder and (
            not folder.exists() or context.ask(f"Replace the exports in {folder}?", ["Replace", "Cancel"]) == "Replace"
        ):
            self._add(folder, partial(_folder, snapshot, folder, everything))


def _choices(snapshot: _Snapshot, with_forecast: bool) -> Work[tuple[tuple[Option, ...], Forecast | None]]:
    result, forecast = snapshot.project.result, snapshot.forecast
    assert result
    if with_forecast and forecast is None:
        forecast = yield from forecast_if_any(result.scenario, result)
    return snapshot.options or (yield from weigh_options(result, snapshot.last_bound)), forecast


def _with_reports(snapshot: _Snapshot, movie_kind: str, with_memo: bool) -> Work[tuple[Exports, str]]:
    """Every export, and a sentence on any picture that could not be rendered."""
    project = snapshot.project
    assert project.result
    options, forecast = yield from _choices(snapshot, with_memo)
    rendered = yield from render(project.result.replay, project.studies, movie_kind)
    return plan_exports(project, *rendered, options, forecast), rendered.failure


def _one_file(snapshot: _Snapshot, name: str, path: Path) -> Work[_Exported]:
    assert snapshot.project.result
    if name.startswith("playback"):
        content = yield from render_movie(snapshot.project.result.replay, path.suffix.lower()[1:])
        return _Exported((yield from write_files({path: lambda: content})))
    exports, failure = plan_exports(snapshot.project), ""
    if name.startswith("report"):
        exports, failure = yield from _with_reports(snapshot, "none", with_memo=False)
    elif name.startswith("memo"):
        options, forecast = yield from _choices(snapshot, with_forecast=True)
        exports = plan_exports(snapshot.project, options=options, forecast=forecast)
    make = exports.get(name) or exports[f"after-{snapshot.encounter + 1}.cdm"]
    return _Exported((yield from write_files({path: make})), failure)


def _folder(snapshot: _Snapshot, folder: Path, everything: bool) -> Work[_Exported]:
    if not everything:
        return _Exported((yield from write_folder(folder, chart_exports(project_charts(snapshot.project)))))
    exports, failure = yield from _with_reports(snapshot, "mp4", with_memo=True)
    return _Exported((yield from write_folder(folder, exports)), failure)
