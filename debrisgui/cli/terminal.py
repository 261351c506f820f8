"""Results and progress as plain text."""

import time
from collections.abc import Iterable, Sequence

from debrisgui.app.studies import ONLY_FOR, Forecast, Option
from debrisgui.cli.output import say
from debrisgui.common.progress import Outcome, Progress, Work, finish
from debrisgui.common.times import format_utc
from debrisgui.domain.case import Case
from debrisgui.domain.evaluation import Evaluation
from debrisgui.domain.figures import Assessment
from debrisgui.domain.findings import Finding, caution_texts, note_texts, ranked
from debrisgui.domain.levels import urgency
from debrisgui.domain.recommendation import Recommendation
from debrisgui.domain.recommending import recommend
from debrisgui.domain.result import Result
from debrisgui.report import catalogue_summary, check_tables, choices, coordination, summary, waiting
from debrisgui.report.summary import Table, Verdict


def with_progress(work: Work[Outcome]) -> Outcome:
    """Run work, reporting on standard error once it has gone on long enough to wonder about."""
    next_s = time.monotonic() + 1.0

    def show(event: Progress) -> None:
        nonlocal next_s
        if time.monotonic() >= next_s:
            next_s = time.monotonic() + 2.0
            say(f"{event.fraction:4.0%} {event.message}", to_error=True)

    return finish(work, show)


def table_text(table: Table) -> str:
    """A table in columns padded with spaces."""
    rows = [table.header, *table.rows] if table.header else table.rows
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def notes_text(title: str, notes: Iterable[str]) -> str:
    """A titled list to follow other text, or nothing if it is empty."""
    lines = "".join(f"\n  - {note}" for note in notes)
    return f"\n\n{title}:{lines}" if lines else ""


def findings_text(findings: Sequence[Finding]) -> str:
    """The cautions, then the notes."""
    return notes_text("Cautions", caution_texts(findings)) + notes_text("Notes", note_texts(findings))


def wait_text(forecast: Forecast | None) -> str:
    """The forecast, to follow other text."""
    return notes_text("Wait or burn", waiting.wait_sentences(forecast) if forecast else [ONLY_FOR])


def options_text(options: Sequence[Option]) -> str:
    """The table of options and their changes to routine burns, to follow other text."""
    if not options:
        return ""
    changes = notes_text("Changes to routine burns (adopt one with --change)", choices.change_sentences(options))
    return f"\n\n{table_text(choices.options_table(options))}{changes}"


def _heading(verdict: Verdict, recommendation: Recommendation) -> str:
    return f"{verdict.headline}\n{recommendation.text}\n{verdict.sentence}"


def no_target_text(case: Case, assessed: Sequence[Assessment], evaluation: Evaluation) -> str:
    """The verdict on a screened satellite with nothing at `act`, and its close approaches."""
    ahead = (row for row in assessed if not case.has_passed(row.conjunction))
    findings, rows = ranked(evaluation.findings), sorted(ahead, key=urgency, reverse=True)
    verdict = catalogue_summary.no_target_verdict(case, rows, evaluation)
    parts = [_heading(verdict, recommend(case, evaluation)) + notes_text("Cautions", caution_texts(findings))]
    if rows:
        parts.append(table_text(summary.conjunction_table(rows)))
    return "\n\n".join(parts) + notes_text("Notes", note_texts(findings))


def plan_text(result: Result) -> str:
    """A plan, with its verdict first."""
    verdict = summary.verdict(result)
    parts = [
        _heading(verdict, result.recommendation)
        + notes_text("What to change", result.advice)
        + notes_text("Cautions", result.cautions)
        + notes_text(coordination.TITLE, coordination.all_sentences(result))
    ]
    for outcome in result.outcomes:
        before = outcome.before.conjunction
        parts.append(f"{before.label}, TCA {format_utc(before.tca)}\n{table_text(summary.comparison(outcome))}")
    if result.burns:
        parts.append(table_text(summary.burn_table(result)))
    parts.append(" ".join([summary.totals(result), *catalogue_summary.margin_and_drift(result)]))
    if result.catalogue:
        parts.append(catalogue_summary.catalogue_sentence(result.catalogue))
    if result.catalogue and (table := catalogue_summary.changes_table(result)).rows:
        parts.append(table_text(table))
    if result.not_covered:
        parts.append(table_text(summary.not_covered_table(result)))
    if result.verification:
        parts.append(f"{table_text(check_tables.trial_table(result))}\n{check_tables.nonlinear_after(result)}")
    if result.rescreening:
        parts.append(check_tables.rescreening_sentence(result.rescreening))
    if result.rescreening and result.rescreening.outcomes:
        parts.append(table_text(check_tables.rescreening_table(result)))
    if result.prices:
        parts.append(table_text(check_tables.price_table(result)))
    text = "\n\n".join(parts) + notes_text("Notes", result.warnings) + notes_text("Assumptions", result.assumptions)
    return summary.in_plans_words(result, text)
