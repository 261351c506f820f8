"""Export the current result."""

from pathlib import Path

from debrisgui.analysis import units
from debrisgui.analysis.progress import Work
from debrisgui.formats.project import Project
from debrisgui.gui.desk import Desk
from debrisgui.gui.saving import suggested_stem
from debrisgui.report.contents import result_charts
from debrisgui.report.exports import chart_exports, plan_exports, write_files, write_folder
from debrisgui.scene.studio import render_stills

# Menu text: the exports that it offers, with their descriptions.
FILES = {
    "&Report…": {"report.html": "HTML page"},
    "Result as &JSON…": {"result.json": "JSON"},
}


class Exporting:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk

    def _start(self, work: Work[list[Path]]) -> None:
        def done(paths: list[Path]) -> None:
            self._desk.say(
                f"Saved {paths[0]}"
                if len(paths) == 1
                else f"Saved {units.count(len(paths), 'file')} in {paths[0].parent}"
            )

        self._desk.worker.start(work, done)

    def one_file(self, kinds: dict[str, str]) -> None:
        project, names = self._desk.document.project(), {Path(name).suffix: name for name in kinds}
        stem = f"{suggested_stem(self._desk)}-{Path(next(iter(kinds))).stem}"
        path = self._desk.pick_target("Export", stem, {suffix: kinds[name] for suffix, name in names.items()})
        if path:
            self._start(_one_file(project, names[path.suffix.lower()], path))

    def folder(self, everything: bool) -> None:
        """Exports get a folder of their own, so that they replace nothing but earlier exports."""
        desk, project = self._desk, self._desk.document.project()
        parent = desk.pick_folder("Choose where to make the export folder")
        folder = parent and parent / suggested_stem(desk)
        if folder and (
            not folder.exists() or desk.ask(f"Replace the exports in {folder}?", ["Replace", "Cancel"]) == "Replace"
        ):
            self._start(_folder(project, folder, everything))


def _one_file(project: Project, name: str, path: Path) -> Work[list[Path]]:
    assert project.result
    stills = (yield from render_stills(project.result.replay)) if name.startswith("report") else []
    return (yield from write_files({path: plan_exports(project, stills)[name]}))


def _folder(project: Project, folder: Path, everything: bool) -> Work[list[Path]]:
    assert project.result
    if not everything:
        return (yield from write_folder(folder, chart_exports(result_charts(project.result))))
    stills = yield from render_stills(project.result.replay)
    return (yield from write_folder(folder, plan_exports(project, stills)))
