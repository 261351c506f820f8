"""What the report says, in order."""

from collections.abc import Iterator, Sequence

from debrisgui.common.times import format_utc
from debrisgui.conjunction.model import SpaceObject
from debrisgui.domain import units
from debrisgui.domain.result import Result
from debrisgui.domain.runs import ticked
from debrisgui.formats.file_names import with_file_names
from debrisgui.formats.project.file import Project
from debrisgui.report import catalogue_summary, check_tables, choices, summary
from debrisgui.report.attitude import in_plans_terms
from debrisgui.report.blocks import Block, Bullets, Heading, Paragraph, Report, Snapshot
from debrisgui.report.charts.chart import Chart
from debrisgui.report.charts.error_charts import object_errors_chart
from debrisgui.report.charts.plane_chart import replay_plane_chart
from debrisgui.report.charts.run_charts import distance_chart, risk_chart, thrust_chart
from debrisgui.report.charts.run_overlays import runs_chart
from debrisgui.report.charts.study_charts import study_chart, study_table, study_title
from debrisgui.report.charts.trade_charts import trade_charts
from debrisgui.report.coordination import coordination_blocks
from debrisgui.report.inputs import input_blocks
from debrisgui.report.method import citation, method_paragraph
from debrisgui.report.runs import CAVEAT, runs_table
from debrisgui.studies.calibration.object_errors import object_errors
from debrisgui.studies.options import Option

_FIRST_PAGE_ROWS = 6
_CATALOGUE_ROWS = 60


def _bodies(result: Result) -> list[SpaceObject]:
    rows = [outcome.before.conjunction for outcome in result.outcomes]
    return [body for conjunction in rows for body in (conjunction.primary, conjunction.secondary)]


def result_charts(result: Result) -> list[Chart]:
    """The plots of a plan."""
    replay, indices = result.replay, range(len(result.outcomes))
    learned = dict.fromkeys(body.flown_set for body in _bodies(result) if body.flown_set and body.flown_set.earlier)
    return [
        *(replay_plane_chart(replay, index) for index in indices),
        *(distance_chart(replay, index) for index in indices),
        thrust_chart(replay),
        risk_chart(replay),
        *(
            object_errors_chart(object_errors(tle, result.scenario.uncertainty), key=f"-{number}")
            for number, tle in enumerate(learned, 1)
        ),
    ]


def project_charts(project: Project) -> list[Chart]:
    """The plots of a project's plan, trade space, studies and ticked runs."""
    charts = [
        *(result_charts(project.result) if project.result else ()),
        *(trade_charts(project.trade_space) if project.trade_space else ()),
        *(study_chart(study) for study in project.studies if study.runs),
        *_runs_charts(project),
    ]
    return [chart.marked(project.scenario.is_invented) for chart in charts]


def _runs_charts(project: Project) -> list[Chart]:
    return [runs_chart(runs, project.scenario)] if (runs := ticked(project.runs)) else []


def _gaps(result: Result) -> list[str]:
    """What lies behind a headline's "not covered", which may be only a note."""
    gaps = [finding.text for finding in result.findings if finding.code == "repeat_not_covered"][:_FIRST_PAGE_ROWS]
    if labels := list(dict.fromkeys(event.conjunction.secondary.label for event in result.evaluation.not_covered)):
        gaps.append(f"The plan does not cover the close approaches with {units.names(labels, 3)}, listed further on.")
    return gaps


def _options(options: Sequence[Option]) -> tuple[Block, ...]:
    changes = (Bullets(tuple(sentences)),) if (sentences := choices.change_sentences(options)) else ()
    return (Heading("Options"), choices.options_table(options), *changes) if options else ()


def _first_page(result: Result, options: Sequence[Option], pictures: Sequence[Snapshot]) -> Iterator[Block]:
    """It stands alone, and has every caution. Long tables are cut short here, and given in full further on."""
    yield summary.recommendation_block(result.recommendation)
    yield summary.verdict(result)
    yield from pictures
    yield Bullets(tuple(dict.fromkeys([*assumed_sentences(result), *result.advice, *result.cautions, *_gaps(result)])))
    if story := choices.why_it_burned(result.replay, _by_risk(result)[0]):
        yield Paragraph(story)
    if len(result.outcomes) == 1:
        yield summary.pass_table(result.outcomes)
    yield Heading("Attitude" if result.is_by_attitude else "Burns")
    if result.burns:
        yield summary.burn_table(result, _FIRST_PAGE_ROWS)
    totals = f"{summary.totals(result, with_pc_only=not options)} {choices.orbit_sentence(result.replay)}"
    totals = " ".join([totals, *catalogue_summary.margin_and_drift(result)])
    if len(result.burns) > _FIRST_PAGE_ROWS:
        totals += f" All {len(result.burns)} burns are listed further on."
    yield Paragraph(totals)
    yield Heading("Risk before and after")
    if len(result.outcomes) > 1:
        shown = [result.outcomes[index] for index in sorted(_by_risk(result)[:_FIRST_PAGE_ROWS])]
        yield summary.encounter_table(shown, result.scenario.risk.model)
        if len(shown) < len(result.outcomes):
            yield Paragraph(f"These are the riskiest after the plan. All {len(result.outcomes)} are listed further on.")
    else:
        yield summary.comparison(result.outcomes[0])
    yield from _options(options)
    limits = [summary.radius_sentence([outcome.before for outcome in result.outcomes]), *result.assumptions[:2]]
    yield Paragraph(" ".join(limits))


def assumed_sentences(result: Result) -> tuple[str, ...]:
    """The warnings that a result rests on an assumed covariance or on simulated tracking, if it does."""
    bodies, assumed = _bodies(result), "This result rests on an assumed covariance."
    simulated = ("The tracking in this run is simulated.",) if result.scenario.uncertainty.is_simulated else ()
    if any(body.flown_set for body in bodies):
        return f"{assumed} It is for analysis, not for flight decisions.", *simulated
    return (assumed, *simulated) if any(body.covariance_is_default for body in bodies) else simulated


def _by_risk(result: Result) -> list[int]:
    """The outcomes' indices, from the riskiest after the plan."""
    risks = [outcome.after.risk(result.scenario.risk.model) or 0.0 for outcome in result.outcomes]
    return sorted(range(len(risks)), key=lambda index: -risks[index])


def _blocks(
    project: Project, result: Result, snapshots: Sequence[Snapshot], failure: str, options: Sequence[Option]
) -> Iterator[Block]:
    riskiest = _by_risk(result)[0]
    first_options, later_options = ((), options) if snapshots else (options, ())  # page one has room for either
    yield from _first_page(result, first_options, snapshots[:1])
    yield Heading("Method", new_page=True)
    yield from (Paragraph(method_paragraph(result)), Paragraph(citation(result)))
    yield from input_blocks(result)
    yield from _options(later_options)
    yield from coordination_blocks(result)
    yield Heading("The encounter")
    if len(result.outcomes) > _FIRST_PAGE_ROWS:
        yield summary.encounter_table(result.outcomes, result.scenario.risk.model)
    if len(result.outcomes) > 1:
        yield summary.pass_table(result.outcomes)
    yield replay_plane_chart(result.replay, riskiest)
    yield from snapshots[1:]
    if not snapshots:
        yield Paragraph(failure or "No 3D picture was rendered.")
    if len(result.burns) > _FIRST_PAGE_ROWS:
        yield Heading("All burns")
        yield summary.burn_table(result)
    if result.not_covered:
        yield Heading("Not covered")
        yield summary.not_covered_table(result)
    if result.catalogue:
        yield Heading("The rest of the catalogue")
        yield Paragraph(catalogue_summary.catalogue_sentence(result.catalogue))
        if (table := catalogue_summary.changes_table(result, _CATALOGUE_ROWS)).rows:
            yield table
    yield Heading("Plots")
    yield from (chart for index, chart in enumerate(result_charts(result)) if index != riskiest)
    yield Heading("Verification")
    if result.verification:
        yield check_tables.trial_table(result)
    yield Paragraph(
        check_tables.nonlinear_after(result) if result.verification else "This plan has not been verified by sampling."
    )
    if result.prices:
        yield Heading("The price of robustness")
        yield check_tables.price_table(result)
    if result.rescreening:
        yield Heading("Re-screening")
        yield Paragraph(check_tables.rescreening_sentence(result.rescreening))
        if result.rescreening.outcomes:
            yield check_tables.rescreening_table(result)
    if len(project.runs) > 1:
        assert project.result
        yield from (Heading("Runs"), Paragraph(CAVEAT), runs_table(project.runs, project.result))
        yield from _runs_charts(project)
    if project.trade_space:
        yield Heading("Trade space")
        yield from trade_charts(project.trade_space)
    for study in (earlier for earlier in project.studies if earlier.runs):
        yield from (Heading(f"Study: {study_title(study.kind)}"), study_chart(study), study_table(study))
    yield Heading("Notes and assumptions")
    yield Bullets(result.warnings + result.assumptions)


def compose(
    project: Project, snapshots: Sequence[Snapshot] = (), failure: str = "", options: Sequence[Option] = ()
) -> Report:
    """The report on a project, which must hold a result. `failure` says why there are no snapshots."""
    assert project.result is not None
    result = with_file_names(project.result)
    first = result.outcomes[0].before.conjunction
    more = f" and {len(result.outcomes) - 1} more" if len(result.outcomes) > 1 else ""
    return Report(
        f"{'Invented encounter' if first.invented else 'Collision avoidance'}: {first.primary.label}",
        f"{first.secondary.label}{more}, TCA "
        f"{format_utc(first.tca)} · debrisgui {result.version} · "
        f"seed {result.scenario.controller.seed}",
        in_plans_terms(result, _blocks(project, result, snapshots, failure, options)),
    )
