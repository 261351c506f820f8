"""Every file that can be exported, and writing a set of them all or not at all."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from debrisgui.analysis.progress import Progress, Work
from debrisgui.analysis.result import Assessment
from debrisgui.analysis.scenario import Scenario
from debrisgui.errors import InputError
from debrisgui.formats.atomic import replacing
from debrisgui.formats.project import SUFFIX, Project, project_text
from debrisgui.formats.results_json import assessments_json, json_text, plan_json
from debrisgui.formats.table_csv import csv_text
from debrisgui.report.blocks import Snapshot
from debrisgui.report.chart import Chart
from debrisgui.report.contents import compose, result_charts
from debrisgui.report.drawing import chart_bytes
from debrisgui.report.html import html_text
from debrisgui.report.plane_chart import plane_chart

Exports = dict[str, Callable[[], str | bytes]]
"""File names, each with the function that makes its content."""


def chart_exports(charts: Sequence[Chart]) -> Exports:
    exports: Exports = {}
    for chart in charts:
        exports |= {f"{chart.key}.{kind}": partial(chart_bytes, chart, kind) for kind in ("png", "svg", "pdf")}
        exports[f"{chart.key}.csv"] = partial(lambda chart: csv_text(chart.rows()), chart)
    return exports


def plan_exports(project: Project, stills: Sequence[tuple[str, str, bytes]] = ()) -> Exports:
    result, snapshots = project.result, [Snapshot(*still) for still in stills]
    assert result is not None
    return {
        "report.html": lambda: html_text(compose(project, snapshots)),
        "result.json": lambda: json_text(plan_json(result)),
        f"project{SUFFIX}": lambda: project_text(project),
        **{f"{snapshot.key}.png": partial(bytes, snapshot.png) for snapshot in snapshots},
        **chart_exports(result_charts(result)),
    }


def assessment_exports(assessments: Sequence[Assessment], warnings: Sequence[str], scenario: Scenario) -> Exports:
    risk = scenario.risk
    charts = [
        plane_chart(
            each.governing.geometry,
            None,
            risk.model,
            risk.limit,
            each.conjunction.secondary.label,
            f"-{number}",
        )
        for number, each in enumerate(assessments, 1)
        if each.governing
    ]
    return {
        "conjunctions.json": lambda: json_text(assessments_json(assessments, warnings)),
        **chart_exports(charts),
    }


def write_files(makers: Mapping[Path, Callable[[], str | bytes]]) -> Work[list[Path]]:
    """Earlier files are replaced only once every new one has been made."""
    with ExitStack() as stack:
        for index, (path, make) in enumerate(makers.items()):
            yield Progress(index / len(makers), f"Writing {path.name}")
            if path.is_dir():
                raise InputError(f"{path}: cannot be written: it is a folder.")
            content = make()
            stack.enter_context(replacing(path)).write_bytes(
                content.encode("utf-8", "replace") if isinstance(content, str) else content
            )
    return list(makers)


def write_folder(folder: Path, exports: Exports) -> Work[list[Path]]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: the folder cannot be made: {error.strerror or error}.") from None
    return (yield from write_files({folder / name: make for name, make in exports.items()}))
