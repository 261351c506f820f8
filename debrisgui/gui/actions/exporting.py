"""Export the current result."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from debrisgui.app.exporting import PlanExport, export_charts, export_file, export_folder, plan_export
from debrisgui.common.progress import Work
from debrisgui.domain import units
from debrisgui.gui.actions.saving import suggested_stem
from debrisgui.gui.app_context import AppContext

# Menu text: the exports that it offers, with their descriptions.
FILES = {
    "&Report…": {"report.pdf": "PDF document", "report.html": "HTML page"},
    "&Decision memo…": {"memo.pdf": "PDF document"},
    "Command &sheet…": {"commands.pdf": "PDF document", "commands.csv": "CSV table"},
    "&Burns as OPM…": {"burns.opm": "CCSDS OPM"},
    "&CDM after the maneuver…": {"after.cdm": "CCSDS CDM"},
    "Result as &JSON…": {"result.json": "JSON"},
}


class Exporting:
    """The Export menu's actions: each asks where to write, then joins the queue of exports."""

    def __init__(self, context: AppContext) -> None:
        self._context = context

    def _snapshot(self) -> PlanExport | None:
        """None if a value that was still being typed has outdated the plan."""
        document = self._context.document
        if not self._context.commit_typing() or document.current_result is None:
            self._context.say("Nothing was exported: the plan is out of date.")
            return None
        return plan_export(document)._replace(
            options=document.current_options,
            forecast=document.current_forecast,
            tried_risks=tuple(document.tried_risks.values()),
        )

    def _add(self, path: Path, begin: Callable[[], Work[tuple[list[Path], str]]]) -> None:
        def done(exported: tuple[list[Path], str]) -> None:
            paths, failure = exported
            what = paths[0] if len(paths) == 1 else f"{units.count(len(paths), 'file')} in {paths[0].parent}"
            self._context.say(f"Saved {what}")
            if failure:
                self._context.alert(f"{failure} The rest was saved.")

        self._context.exports.add(f"Exporting {path.name}", begin, done)

    def one_file(self, kinds: dict[str, str]) -> None:
        if (snapshot := self._snapshot()) is None:
            return
        names = {Path(name).suffix: name for name in kinds}
        stem = f"{suggested_stem(self._context)}-{Path(next(iter(kinds))).stem}"
        if path := self._context.pick_target("Export", stem, {suffix: kinds[name] for suffix, name in names.items()}):
            self._add(
                path,
                partial(export_file, snapshot, names[path.suffix.lower()], path, self._context.document.shown_index),
            )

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
            self._add(
                folder,
                partial(export_folder, snapshot, folder, "mp4")
                if everything
                else partial(export_charts, snapshot, folder),
            )
