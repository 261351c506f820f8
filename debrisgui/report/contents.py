"""What the report says, in order."""

from collections.abc import Iterator, Sequence

from debrisgui.common.times import format_utc
from debrisgui.conjunction.model import SpaceObject
from debrisgui.domain import units
from debrisgui.domain.result import Result
from debrisgui.domain.setting_words import in_words
from debrisgui.domain.settings import SETTINGS, hint
from debrisgui.formats.file_names import file_name, with_file_names
from debrisgui.formats.project.file import Project
from debrisgui.report import catalogue_summary, choices, summary
from debrisgui.report.blocks import Block, Bullets, Heading, Paragraph, Report, Snapshot
from debrisgui.report.charts.chart import Chart
from debrisgui.report.charts.error_charts import object_errors_chart
from debrisgui.report.charts.plane_chart import replay_plane_chart
from debrisgui.report.charts.run_charts import distance_chart, risk_chart, thrust_chart
from debrisgui.report.charts.study_charts import TITLES, study_chart, study_table
from debrisgui.report.charts.trade_charts import trade_charts
from debrisgui.report.summary import Table
from debrisgui.studies.calibration.object_errors import object_errors
from debrisgui.studies.options import Option

_FIRST_PAGE_ROWS, _FIRST_PAGE_NOTES = 8, 4
_CATALOGUE_ROWS = 60
_FITTED_KEYS = ("uncertainty.calibration",)
_TABLE_KEYS = ("uncertainty.assumed_sigma_rtn_m", "uncertainty.assumed_growth_m_per_day")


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


def _inputs(result: Result) -> Table:
    rows: list[tuple[str, ...]] = []
    for conjunction in (outcome.before.conjunction for outcome in result.outcomes):
        for role, body in (("Satellite", conjunction.primary), ("Other object", conjunction.secondary)):
            epoch = f"CDM of {format_utc(conjunction.created, 0)}" if conjunction.created else "state at TCA"
            epoch = body.source_words or epoch
            source = body.orbit_source.source if body.orbit_source else conjunction.source
            rows.append((role, body.label, epoch, file_name(source)))
            if body.covariance_source:
                rows.append(("Covariance", f"of {body.label}", epoch, body.covariance_source))
        rows.append(
            (
                "Radius",
                f"{conjunction.hbr_m:g} m",
                f"for the TCA of {format_utc(conjunction.tca, 0)}",
                conjunction.hbr_source,
            )
        )
    return Table(("Input", "Value", "Date", "Source"), list(dict.fromkeys(rows)))


def _settings(result: Result) -> Table:
    scenario, rows = result.scenario, [outcome.before.conjunction for outcome in result.outcomes]
    used = {"risk.hbr_m": units.names(list(dict.fromkeys(f"{conjunction.hbr_m:.4g} m" for conjunction in rows)), 4)}
    unused = _FITTED_KEYS if scenario.uncertainty.uses_table else _TABLE_KEYS
    cells = [
        (str(SETTINGS[key].title), used.get(key) or in_words(scenario, key))
        for key in SETTINGS
        if (hint(key, "in_form") or scenario.setting(key)) and key not in unused
    ]
    return Table(("Setting", "Value"), list(cells))


def project_charts(project: Project) -> list[Chart]:
    """The plots of a project's plan, trade space and studies."""
    trade = trade_charts(project.trade_space) if project.trade_space else []
    return [
        *(result_charts(project.result) if project.result else ()),
        *trade,
        *(study_chart(study) for study in project.studies if study.runs),
    ]


def _first_page(result: Result, options: Sequence[Option]) -> Iterator[Block]:
    """It stands alone, so long lists are cut short here and given in full further on."""
    notes, riskiest = result.advice + result.cautions, _riskiest(result)
    yield summary.verdict(result)
    if len(notes) > _FIRST_PAGE_NOTES:
        notes = (*notes[:_FIRST_PAGE_NOTES], "More cautions are on the last page.")
    yield Bullets((*assumed_sentences(result), *notes))
    if story := choices.why_it_burned(result.replay, riskiest):
        yield Paragraph(story)
    if len(result.outcomes) == 1:
        yield summary.pass_table(result.outcomes)
    yield Heading("Burns")
    if result.burns:
        yield summary.burn_table(result, _FIRST_PAGE_ROWS)
    totals = f"{summary.totals(result, with_pc_only=not options)} {choices.orbit_sentence(result.replay)}"
    totals = " ".join([totals, *catalogue_summary.margin_and_drift(result)])
    if len(result.burns) > _FIRST_PAGE_ROWS:
        totals += f" All {len(result.burns)} burns are listed further on."
    yield Paragraph(totals)
    yield Heading("Risk before and after")
    if len(result.outcomes) > 1:
        yield summary.encounter_table(result.outcomes, result.scenario.risk.model)
    else:
        yield summary.comparison(result.outcomes[0])
    if options:
        yield Heading("Options")
        yield choices.options_table(options)
    limits = [finding.text for finding in result.findings if finding.code == "coordinate"][:1]
    limits += [summary.radius_sentence([outcome.before for outcome in result.outcomes]), *result.assumptions[:2]]
    yield Paragraph(" ".join(limits))


def assumed_sentences(result: Result) -> tuple[str, ...]:
    """The warning that a result rests on an assumed covariance, if it does."""
    bodies = _bodies(result)
    if any(body.flown_set for body in bodies):
        return ("This result rests on an assumed covariance. It is for analysis, not for flight decisions.",)
    return (
        ("This result rests on an assumed covariance.",) if any(body.covariance_is_default for body in bodies) else ()
    )


def _riskiest(result: Result) -> int:
    risks = [outcome.after.risk(result.scenario.risk.model) or 0.0 for outcome in result.outcomes]
    return risks.index(max(risks))


def _blocks(
    project: Project, result: Result, snapshots: Sequence[Snapshot], failure: str, options: Sequence[Option]
) -> Iterator[Block]:
    yield from _first_page(result, options)
    yield Heading("The encounter", new_page=True)
    if len(result.outcomes) > 1:
        yield summary.pass_table(result.outcomes)
    yield replay_plane_chart(result.replay, _riskiest(result))
    yield from snapshots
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
    yield from (chart for index, chart in enumerate(result_charts(result)) if index != _riskiest(result))
    yield Heading("Verification")
    if result.verification:
        yield summary.trial_table(result)
    yield Paragraph(
        summary.nonlinear_after(result) if result.verification else "This plan has not been verified by sampling."
    )
    if result.prices:
        yield Heading("The price of robustness")
        yield summary.price_table(result)
    if result.rescreening:
        yield Heading("Re-screening")
        yield Paragraph(summary.rescreening_sentence(result.rescreening))
        if result.rescreening.outcomes:
            yield summary.rescreening_table(result)
    if project.trade_space:
        yield Heading("Trade space")
        yield from trade_charts(project.trade_space)
    for study in (earlier for earlier in project.studies if earlier.runs):
        yield from (Heading(f"Study: {TITLES[study.kind]}"), study_chart(study), study_table(study))
    yield Heading("Inputs")
    if result.scenario.description:
        yield Paragraph(result.scenario.description)
    yield _inputs(result)
    yield _settings(result)
    yield Heading("Findings and assumptions")
    yield Bullets(result.advice + result.cautions + result.warnings + result.assumptions)


def compose(
    project: Project, snapshots: Sequence[Snapshot] = (), failure: str = "", options: Sequence[Option] = ()
) -> Report:
    """The report on a project, which must hold a result. `failure` says why there are no snapshots."""
    assert project.result is not None
    result = with_file_names(project.result)
    first = result.outcomes[0].before.conjunction
    more = f" and {len(result.outcomes) - 1} more" if len(result.outcomes) > 1 else ""
    return Report(
        f"Collision avoidance: {first.primary.label}",
        f"{first.secondary.label}{more}, TCA "
        f"{format_utc(first.tca)} · debrisgui {result.version} · "
        f"seed {result.scenario.controller.seed}",
        tuple(_blocks(project, result, snapshots, failure, options)),
    )
