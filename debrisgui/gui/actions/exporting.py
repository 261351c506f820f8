"""Export the current result."""

from pathlib import Path
from typing import NamedTuple

from debrisgui.analysis import units
from debrisgui.analysis.progress import Work
from debrisgui.formats.project.file import Project
from debrisgui.gui.actions.saving import suggested_stem
from debrisgui.gui.app_context import AppContext
from debrisgui.report.contents import project_charts
from debrisgui.report.exports import chart_exports, plan_exports, write_files, write_folder
from debrisgui.scene.studio import Rendered, render, render_movie

# Menu text: the exports that it offers, with their descriptions.
FILES = {
    "&Report…": {"report.pdf": "PDF document", "report.html": "HTML page"},
    "Playback as a &movie…": {"playback.mp4": "MP4 video", "playback.gif": "GIF animation"},
    "Ephemeris as &OEM…": {"ephemeris.oem": "CCSDS OEM"},
    "&Burns as OPM…": {"burns.opm": "CCSDS OPM"},
    "&CDM after the maneuver…": {"after.cdm": "CCSDS CDM"},
    "Result as &JSON…": {"result.json": "JSON"},
}


class _Exported(NamedTuple):
    paths: list[Path]
    failure: str = ""


class Exporting:
    """The Export menu's actions: each asks where to write, then writes in the background."""

    def __init__(self, context: AppContext) -> None:
        self._context = context

    def _start(self, work: Work[_Exported]) -> None:
        def done(exported: _Exported) -> None:
            paths = exported.paths
            what = paths[0] if len(paths) == 1 else f"{units.count(len(paths), 'file')} in {paths[0].parent}"
            self._context.say(f"Saved {what}")
            if exported.failure:
                self._context.alert(f"{exported.failure} The rest was saved.")

        self._context.worker.start(work, done)

    def one_file(self, kinds: dict[str, str]) -> None:
        project, names = self._context.document.project().current(), {Path(name).suffix: name for name in kinds}
        stem = f"{suggested_stem(self._context)}-{Path(next(iter(kinds))).stem}"
        path = self._context.pick_target("Export", stem, {suffix: kinds[name] for suffix, name in names.items()})
        if path:
            self._start(_one_file(project, names[path.suffix.lower()], self._context.document.shown_index, path))

    def folder(self, everything: bool) -> None:
        """Exports get a folder of their own, so that they replace nothing but earlier exports."""
        context, project = self._context, self._context.document.project().current()
        parent = context.pick_folder("Choose where to make the export folder")
        folder = parent and parent / suggested_stem(context)
        if folder and (
            not folder.exists() or context.ask(f"Replace the exports in {folder}?", ["Replace", "Cancel"]) == "Replace"
        ):
            self._start(_folder(project, folder, everything))


def _one_file(project: Project, name: str, encounter: int, path: Path) -> Work[_Exported]:
    assert project.result
    if name.startswith("playback"):
        content = yield from render_movie(project.result.replay, path.suffix.lower()[1:])
        return _Exported((yield from write_files({path: lambda: content})))
    rendered = (yield from render(project.result.replay, project.studies)) if name.startswith("report") else Rendered()
    exports = plan_exports(project, *rendered)
    paths = yield from write_files({path: exports.get(name) or exports[f"after-{encounter + 1}.cdm"]})
    return _Exported(paths, rendered.failure)


def _folder(project: Project, folder: Path, everything: bool) -> Work[_Exported]:
    assert project.result
    if not everything:
        return _Exported((yield from write_folder(folder, chart_exports(project_charts(project)))))
    rendered = yield from render(project.result.replay, project.studies, "mp4")
    return _Exported((yield from write_folder(folder, plan_exports(project, *rendered))), rendered.failure)
