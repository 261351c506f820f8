"""The decision memo: one page on which someone else can judge whether to burn or to wait."""

from collections.abc import Iterator, Sequence

from debrisgui.assessment.table import assess_rows
from debrisgui.common.progress import finish
from debrisgui.common.times import format_utc
from debrisgui.domain import units
from debrisgui.domain.events import events
from debrisgui.domain.levels import urgency
from debrisgui.domain.recommendation import Recommendation
from debrisgui.domain.result import Result
from debrisgui.domain.setting_words import in_words
from debrisgui.formats.file_names import with_file_names
from debrisgui.report import choices, summary, waiting
from debrisgui.report.attitude import in_plans_terms
from debrisgui.report.blocks import Block, Bullets, Heading, Paragraph, Report, cut_short
from debrisgui.report.catalogue_summary import commit_sentence
from debrisgui.report.charts.assessment_charts import evolution_chart
from debrisgui.report.contents import assumed_sentences
from debrisgui.report.coordination import coordination_blocks
from debrisgui.report.summary import Table, Verdict
from debrisgui.studies.options import Option
from debrisgui.studies.waiting.forecast import ONLY_FOR, Forecast

_MOST_LISTED = 4
_UNDECIDED = (
    "Burn ☐      Wait ☐      Dismiss ☐            By ______________________      Time (UTC) ______________________"
)


def _events(result: Result) -> Table:
    """List the riskiest events in time order, and count the rest."""
    # A known burn that the CDM lacks may be what makes an event dangerous.
    unavoided = (max(own.before, own.with_known_burns or own.before, key=urgency) for own in result.outcomes)
    before = sorted(unavoided, key=lambda row: -(row.level_pc or 0.0))
    listed, rest = before[: 2 * _MOST_LISTED], before[2 * _MOST_LISTED :]
    rows = [
        (
            assessment.conjunction.secondary.label,
            format_utc(assessment.conjunction.tca, 0),
            assessment.level,
            units.probability(assessment.pc),
            units.length(assessment.conjunction.miss_m),
            summary.data_date(assessment.conjunction),
        )
        for assessment in sorted(listed, key=lambda row: row.conjunction.tca)
    ]
    if rest:
        level, pc = max(rest, key=urgency).level, units.probability(sum(row.pc or 0.0 for row in rest))
        rows.append((f"And {len(rest):,} more", "various", level, f"{pc} in all", "various", "various"))
    return Table(("Other object", "TCA (UTC)", "Level", "Pc", "Miss", "Data"), rows)


def _basis(result: Result) -> str:
    scenario = result.scenario
    mass, thrust, commit = (
        in_words(scenario, f) for f in ("spacecraft.mass_kg", "spacecraft.thrust_n", "maneuver.commit")
    )
    radius = summary.radius_sentence([outcome.before for outcome in result.outcomes])
    means = f"{thrust} of thrust" if scenario.spacecraft.has_thruster else "no thruster"
    commit = commit.replace("the burn", "the uplink pass") if scenario.spacecraft.stations else commit
    return f"Planned for {mass} and {means}, committing {commit}. {radius}"


def _blocks(
    result: Result,
    options: Sequence[Option],
    forecast: Forecast | None,
    record: Sequence[str],
    remarks: Sequence[str],
    recommendation: Recommendation,
) -> Iterator[Block]:
    yield summary.recommendation_block(recommendation)
    yield Paragraph(f"Effect on the mission: {choices.mission_effect(result)}")
    yield _events(result)
    yield Heading("Decision")
    yield (
        Bullets(cut_short(record[::-1], "decision"))
        if record
        else Paragraph(_UNDECIDED.replace(" ", "\N{NO-BREAK SPACE}"))
    )
    if remarks:
        yield Verdict("none", "Current assessment", " ".join(remarks))
    yield Heading("If you burn")
    yield summary.verdict(result)
    yield Bullets((*assumed_sentences(result), *cut_short(result.advice + result.cautions, "caution")))
    if result.burns:
        yield summary.burn_table(result, _MOST_LISTED)
    if len(result.burns) > _MOST_LISTED:
        yield Paragraph(f"All {len(result.burns)} burns are in the report.")
    yield Paragraph(f"{commit_sentence(result)} {_basis(result)}".strip())
    yield from coordination_blocks(result)
    yield Heading("If you wait: a forecast")
    if forecast:
        yield Bullets(tuple(waiting.wait_sentences(forecast)))
    else:
        yield Paragraph(ONLY_FOR)
    if options:
        yield Heading("Options")
        yield choices.options_table(options, forecast)
    messages = result.scenario.conjunctions
    if forecast and len(messages) > 1:
        yield evolution_chart(finish(assess_rows([messages[index] for index in events(messages)[0]], result.scenario)))


def compose_memo(
    result: Result,
    options: Sequence[Option],
    forecast: Forecast | None,
    record: Sequence[str] = (),
    remarks: Sequence[str] = (),
    recommendation: Recommendation | None = None,
) -> Report:
    """`record` has a sentence for each decision so far, oldest first. `remarks` say how it and the plan stand today.

    A `recommendation` takes the place of the plan's own, which is of the time when that was made.
    """
    result = with_file_names(result)
    as_of = f"As of {format_utc(forecast.now, 0)} · " if forecast else ""
    recommendation = recommendation or (result.recommendation_at(forecast.now) if forecast else None)
    return Report(
        f"Decision memo: {result.satellite.label}",
        f"{as_of}{units.count(len(result.outcomes), 'event')} · debrisgui {result.version}",
        in_plans_terms(
            result, _blocks(result, options, forecast, record, remarks, recommendation or result.recommendation), record
        ),
        is_one_page=True,
    )
