"""Every file that can be exported, and writing a set of them all or not at all."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path

from debrisgui.common.progress import Progress, Work, finish
from debrisgui.domain.case import Case
from debrisgui.domain.events import events
from debrisgui.domain.figures import Assessment
from debrisgui.domain.findings import Finding
from debrisgui.domain.result import Result
from debrisgui.domain.setting_groups import RiskSettings
from debrisgui.formats.atomic import all_or_none, file_stem, make_folder, writing
from debrisgui.formats.ccsds.orbit_messages import opm_text, verdict_comments
from debrisgui.formats.ccsds.writing import after_cdm_text, cdm_text
from debrisgui.formats.outputs import check_output
from debrisgui.formats.project.file import SUFFIX, Project, project_text
from debrisgui.formats.results_json import assessments_json, calibration_json, conjunction_json, json_text, plan_json
from debrisgui.formats.submission.texts import oem_text
from debrisgui.formats.table_csv import csv_text
from debrisgui.orbits.constants import DAY_S
from debrisgui.report.blocks import Report, Snapshot
from debrisgui.report.charts.assessment_charts import assessed_plane_chart, dilution_chart, evolution_chart
from debrisgui.report.charts.chart import Chart
from debrisgui.report.charts.drawing import chart_bytes
from debrisgui.report.charts.error_charts import backtest_chart
from debrisgui.report.command_sheet import compose_sheet, sheet_rows
from debrisgui.report.contents import compose, project_charts
from debrisgui.report.html import html_text
from debrisgui.report.memo import compose_memo
from debrisgui.report.operator_note import note_exports
from debrisgui.report.pdf import pdf_bytes
from debrisgui.report.runs import least_miss_m
from debrisgui.report.summary import flags
from debrisgui.studies.calibration.calibrate import Calibration
from debrisgui.studies.ephemeris.export import Span, export_ephemeris
from debrisgui.studies.options import Option

_BOUNDS = ("ellipsoid", "moment", "unimodal")
_FIGURES = ("tca", "miss_m", "speed_m_s", "hbr_m", "pc_2d")
Exports = dict[str, Callable[[], str | bytes]]
"""File names, each with the function that makes its content."""


def chart_exports(charts: Sequence[Chart]) -> Exports:
    """Each chart as PNG, SVG and PDF, and its data as CSV."""
    exports: Exports = {}
    for chart in charts:
        exports |= {f"{chart.key}.{kind}": partial(chart_bytes, chart, kind) for kind in ("png", "svg", "pdf")}
        exports[f"{chart.key}.csv"] = partial(lambda chart: csv_text(chart.rows()), chart)
    return exports


def _plan_oem(project: Project, result: Result) -> str:
    """A week of the plan's trajectory, or as much more as its run takes. As a candidate, it outranks no real orbit."""
    days = max(Span().days, math.ceil((result.replay.end_s - result.replay.start_s) / DAY_S + 0.1))
    work = export_ephemeris(project.library(), result.satellite.id, result, Span(days=days), result.scenario)
    return oem_text(finish(work)._replace(is_candidate=True))


def _runs_csv(project: Project) -> str:
    header = "run change status delta_v_m_s miss_m risk_model epsilon risk seconds invented on_other_data"
    rows = (
        (
            *(run.number, run.change, plan.status, plan.delta_v_m_s, least_miss_m(plan)),
            *(risk.model, risk.limit, plan.risk_after, run.seconds, plan.scenario.is_invented),
            not run.is_on_data_of(project.scenario),
        )
        for run in project.runs
        for plan, risk in [(run.result, run.result.scenario.risk)]
    )
    return csv_text([header.split(), *rows])


def plan_exports(
    project: Project,
    stills: Sequence[tuple[str, str, bytes]] = (),
    movie: tuple[str, bytes] = ("", b""),
    failure: str = "",
    options: Sequence[Option] = (),
    memo: Report | None = None,
    now: datetime | None = None,
) -> Exports:
    """A plan's files. After the project come the fields of `app.pictures.Rendered`, then options, memo and clock."""
    result, snapshots = project.result, [Snapshot(*still) for still in stills]
    assert result is not None
    count = len(result.outcomes)
    after_names = [f"after-{number}.cdm" for number in range(1, count + 1)] if count > 1 else ["after.cdm"]
    return {
        "report.pdf": lambda: pdf_bytes(compose(project, snapshots, failure, options)),
        "report.html": lambda: html_text(compose(project, snapshots, failure, options)),
        "memo.pdf": lambda: pdf_bytes(memo or compose_memo(result, options, None)),
        "commands.pdf": lambda: pdf_bytes(compose_sheet(result, now)),
        "commands.csv": lambda: csv_text(sheet_rows(result, now)),
        "result.json": lambda: json_text(plan_json(result)),
        "ephemeris.oem": partial(_plan_oem, project, result),
        "burns.opm": partial(opm_text, result),
        **{
            name: partial(after_cdm_text, outcome.after, verdict_comments(result))
            for name, outcome in zip(after_names, result.outcomes, strict=True)
        },
        **note_exports(result),
        f"project{SUFFIX}": lambda: project_text(project),
        **{f"{snapshot.key}.png": partial(bytes, snapshot.png) for snapshot in snapshots},
        **({f"playback.{movie[0]}": lambda: movie[1]} if movie[1] else {}),
        **({"runs-table.csv": partial(_runs_csv, project)} if len(project.runs) > 1 else {}),
        **chart_exports(project_charts(project)),
    }


def conjunction_rows(assessments: Sequence[Assessment]) -> Iterator[Sequence[object]]:
    """A header, then a CSV row for each conjunction."""
    names = ("primary_id", "primary_name", "secondary_id", "secondary_name")
    yield (
        *names,
        *_FIGURES,
        *(f"bound_{name}" for name in _BOUNDS),
        "notes",
        "source",
        "level",
        "pc",
        "pc_method",
        "pc_2d_correlated",
        "primary_covariance",
        "secondary_covariance",
        "bound_elliptical",
        "pair_pc",
        "hbr_source",
    )
    for assessment in assessments:
        row = conjunction_json(assessment)
        figures = (row[key] for key in _FIGURES)
        objects = (*row["primary"].values(), *row["secondary"].values())
        bounds = (row["bounds"][name] for name in _BOUNDS)
        yield (
            *objects,
            *figures,
            *bounds,
            flags(assessment),
            row["source"],
            row["level"],
            row["pc"],
            row["pc_method"],
            row["pc_2d_correlated"],
            *row["covariance_source"].values(),
            row["bounds"]["elliptical"],
            row["pair_pc"],
            row["hbr_source"],
        )


def cdm_name(assessment: Assessment) -> str:
    """A file name from a conjunction's two objects and TCA."""
    conjunction = assessment.conjunction
    return (
        file_stem(f"{conjunction.primary.id[:12]}-{conjunction.secondary.id[:12]}-{conjunction.tca:%Y%m%dT%H%M%S}")
        + ".cdm"
    )


def table_exports(assessments: Sequence[Assessment], loaded: Sequence[Finding], now: datetime | None = None) -> Exports:
    """The table as JSON and CSV, and a CDM for each conjunction that came from element sets."""
    return {
        "conjunctions.json": lambda: json_text(assessments_json(assessments, loaded, now)),
        "conjunctions.csv": lambda: csv_text(conjunction_rows(assessments)),
        **{
            cdm_name(assessment): partial(cdm_text, assessment)
            for assessment in assessments
            if assessment.conjunction.is_searched
        },
    }


def assessment_charts(assessments: Sequence[Assessment], risk: RiskSettings, is_numbered: bool = True) -> list[Chart]:
    """The plots of each event."""
    charts = []
    for group in events([assessment.conjunction for assessment in assessments]):
        latest, key = assessments[group[-1]], f"-{group[-1] + 1}" * is_numbered
        if latest.plane:
            charts += [assessed_plane_chart(latest, risk, key), dilution_chart(latest, key)]
        if len(group) > 1:
            charts.append(evolution_chart([assessments[index] for index in group], key))
    return [chart.marked(any(row.conjunction.invented for row in assessments)) for chart in charts]


def assessment_exports(assessments: Sequence[Assessment], loaded: Sequence[Finding], case: Case) -> Exports:
    """The table's files, and the plots of each event."""
    return table_exports(assessments, loaded, case.now) | chart_exports(assessment_charts(assessments, case.risk))


def calibration_exports(calibration: Calibration) -> Exports:
    """A calibration's scores, and the plot of its backtest."""
    charts = [backtest_chart(calibration)] if calibration.backtests else []
    return {"scores.json": lambda: json_text(calibration_json(calibration)), **chart_exports(charts)}


def write_files(makers: Mapping[Path, Callable[[], str | bytes]], inputs: Sequence[Path] = ()) -> Work[list[Path]]:
    """Write all the files or none. None may be among `inputs`."""
    for path in makers:
        check_output(path, inputs, path.suffix == SUFFIX)
    with all_or_none() as files:
        for index, (path, make) in enumerate(makers.items()):
            yield Progress(index / len(makers), f"Writing {path.name}")
            with writing(path):
                files.add(path, make())
    return list(makers)


def write_folder(folder: Path, exports: Exports, inputs: Sequence[Path] = ()) -> Work[list[Path]]:
    """Write the files into a folder, which is made if need be. Returns their paths."""
    make_folder(folder)
    return (yield from write_files({folder / name: make for name, make in exports.items()}, inputs))
