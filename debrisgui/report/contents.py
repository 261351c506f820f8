"""What the report says, in order."""

from collections.abc import Iterator, Sequence

from debrisgui.analysis.result import Result
from debrisgui.analysis.scenario import SETTINGS, Scenario
from debrisgui.formats.project import Project
from debrisgui.orbits.times import format_utc
from debrisgui.report import summary
from debrisgui.report.blocks import Block, Bullets, Heading, Paragraph, Report, Snapshot
from debrisgui.report.chart import Chart
from debrisgui.report.plane_chart import replay_plane_chart
from debrisgui.report.run_charts import distance_chart, risk_chart, thrust_chart
from debrisgui.report.summary import Table

NO_PICTURES = "No 3D picture could be rendered, because no display or OpenGL was available."


def result_charts(result: Result) -> list[Chart]:
    replay, indices = result.replay, range(len(result.outcomes))
    return [
        *(replay_plane_chart(replay, index) for index in indices),
        *(distance_chart(replay, index) for index in indices),
        thrust_chart(replay),
        risk_chart(replay),
    ]


def _inputs(result: Result) -> Table:
    rows: list[tuple[str, ...]] = []
    for conjunction in (outcome.before.conjunction for outcome in result.outcomes):
        for role, each in (("Satellite", conjunction.primary), ("Debris", conjunction.secondary)):
            epoch = f"elements of {format_utc(each.elements.epoch, 0)}" if each.elements else "state at TCA"
            if conjunction.created and not each.elements:
                epoch = f"message of {format_utc(conjunction.created, 0)}"
            rows.append((role, each.label, epoch, each.elements.source if each.elements else conjunction.source))
        rows.append(
            (
                "Radius",
                f"{conjunction.hbr_m:g} m",
                f"TCA {format_utc(conjunction.tca)}",
                conjunction.hbr_source,
            )
        )
    return Table(("Input", "Value", "Epoch", "Source"), list(dict.fromkeys(rows)))


def _settings(scenario: Scenario) -> Table:
    cells = [(str(SETTINGS[key].title), scenario.described(key)) for key in SETTINGS]
    cells += [("", "")] * (len(cells) % 2)
    half = len(cells) // 2
    return Table(
        ("Setting", "Value") * 2,
        [left + right for left, right in zip(cells[:half], cells[half:], strict=True)],
    )


def _blocks(result: Result, snapshots: Sequence[Snapshot]) -> Iterator[Block]:
    charts = result_charts(result)
    yield summary.verdict(result)
    if result.advice or result.cautions:
        yield Bullets(result.advice + result.cautions)
    yield Heading("Burns")
    if result.burns:
        yield summary.burn_table(result.burns)
    yield Paragraph(summary.totals(result))
    yield Heading("Risk before and after")
    for outcome in result.outcomes:
        yield summary.comparison(outcome)
    yield charts[0]
    yield Heading("3D views", new_page=True)
    yield from snapshots
    if not snapshots:
        yield Paragraph(NO_PICTURES)
    yield Heading("Plots")
    yield from charts[1:]
    yield Heading("Verification")
    if result.verification:
        yield summary.trial_table(result)
    yield Paragraph(
        summary.nonlinear_after(result) if result.verification else "This plan has not been verified by sampling."
    )
    if result.prices:
        yield Heading("The price of robustness")
        yield summary.price_table(result.prices)
    if result.rescreening:
        yield Heading("Re-screening")
        yield Paragraph(summary.rescreening_sentence(result.rescreening))
        yield from [summary.rescreening_table(result)] * bool(result.rescreening.outcomes)
    yield Heading("Inputs")
    if result.scenario.description:
        yield Paragraph(result.scenario.description)
    yield _inputs(result)
    yield _settings(result.scenario)
    yield Heading("Assumptions and warnings")
    yield Bullets(result.cautions + result.warnings + result.assumptions)


def compose(project: Project, snapshots: Sequence[Snapshot] = ()) -> Report:
    result = project.result
    assert result is not None
    first = result.outcomes[0].before.conjunction
    return Report(
        f"Collision avoidance: {first.primary.label}",
        f"{first.secondary.label}, TCA {format_utc(first.tca)} · debrisgui {result.version} · "
        f"seed {result.scenario.controller.seed}",
        tuple(_blocks(result, snapshots)),
    )
