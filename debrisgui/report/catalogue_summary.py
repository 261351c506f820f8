"""The words for a plan's margin and drift, and for its check against a catalogue."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from debrisgui.avoidance.margins import OWN_LIMIT
from debrisgui.common.times import format_utc
from debrisgui.domain import units
from debrisgui.domain.case import Case
from debrisgui.domain.evaluation import Evaluation
from debrisgui.domain.events import Passes, same_pass
from debrisgui.domain.figures import Assessment
from debrisgui.domain.findings import caution_texts, ranked
from debrisgui.domain.gaps import gaps_of_kind
from debrisgui.domain.plan import CatalogueCheck, Margin, Tolerance
from debrisgui.domain.result import Result
from debrisgui.domain.search import volume_words
from debrisgui.report.choices import drift_from_routine
from debrisgui.report.summary import Table, Verdict, in_plans_words, qualified

_MOST_ROWS = 12
_THIN_MARGIN = 0.01


def _tolerance(tolerance: Tolerance, amount: str, way: str) -> str:
    if not tolerance.limited_by:
        return f"at least {amount} {way}"
    return f"{amount} {way} ({tolerance.limited_by})"


def margin_sentence(margin: Margin, burns: int) -> str:
    """Say how far the burns may be off, and in brackets what fails beyond that."""
    smaller, larger, late = margin.smaller, margin.larger, margin.late_s
    ways = (
        (smaller, f"{100 * smaller.amount:.3g}%", "too small"),
        (larger, f"{100 * larger.amount:.3g}%", "too large"),
        (late, units.span(late.amount), "late"),
    )
    allowed = " or ".join(_tolerance(*way) for way in ways if way[0].amount)
    barred = " or ".join(f"{way} ({limit.limited_by or OWN_LIMIT})" for limit, _, way in ways if not limit.amount)
    clauses = [f"may be {allowed}"] * bool(allowed) + [f"must not be {barred}"] * bool(barred)
    return f"Margin: the {'burn' if burns == 1 else 'burns'} {', but '.join(clauses)}."


def commit_sentence(result: Result) -> str:
    """Give a plan's commit time and its uplink pass. It is empty if there is nothing to commit to."""
    if not result.commit_by or result.status == "infeasible":
        return ""
    words = f"Commit time: {format_utc(result.commit_by, 0)}"
    if uplink := result.uplink:
        start, end = format_utc(uplink.start, 0), format_utc(uplink.end, 0)
        words += f", for the uplink pass over {uplink.station} from {start} to {end}"
    return f"{words}."


def margin_and_drift(result: Result) -> list[str]:
    """A sentence for each of the commit time, the margin and the drift that the result has."""
    sentences = list(filter(None, [commit_sentence(result)]))
    if result.margin:
        sentences.append(margin_sentence(result.margin, sum(burn.role != "flown" for burn in result.burns)))
        scenario, smaller = result.scenario, result.margin.smaller
        is_exact = not (scenario.spacecraft.magnitude_error_percent or scenario.maneuver.given or result.is_by_attitude)
        if result.is_by_attitude:
            sentences[0] = re.sub(r"the burns?", "the change of drag", sentences[0])
        if is_exact and smaller.amount < _THIN_MARGIN and smaller.limited_by == OWN_LIMIT:
            sentences.append("For more, set spacecraft.magnitude_error_percent.")
    if result.scenario.maneuver.changes:  # the plan's own drift would be from an orbit with no routine burns at all
        sentences.append(drift_from_routine(result))
    elif drift := result.drift:
        way = "ahead" if drift.along_m > 0 else "behind"
        sentences.append(f"Drift: up to {units.length(abs(drift.along_m))} {way} by {format_utc(drift.until, 0)}.")
    return sentences


class Changes(NamedTuple):
    """The approaches that burns take out of the screening volume, bring into it, and leave in it, with the old row."""

    removed: list[Assessment]
    created: list[Assessment]
    kept: list[tuple[Assessment, Assessment]]


def changes(check: CatalogueCheck) -> Changes:
    """Attached objects are in none of the lists."""
    before, after = (
        [assessment for assessment in rows if assessment.level != "attached"]
        for rows in (check.before, check.conjunctions)
    )
    was, now = (Passes(assessment.conjunction for assessment in rows) for rows in (before, after))
    kept = [
        (next(old for old in before if same_pass(old.conjunction, new.conjunction)), new)
        for new in after
        if new.conjunction in was
    ]
    return Changes(
        [assessment for assessment in before if assessment.conjunction not in now],
        [assessment for assessment in after if assessment.conjunction not in was],
        kept,
    )


def catalogue_sentence(check: CatalogueCheck) -> str:
    """What was screened, and what the burns do to it."""
    found, volume = changes(check), volume_words(check.volume)
    window = f"from {format_utc(check.start, 0)} to {format_utc(check.end, 0)}"
    before, after = (units.probability(pc) if pc else "0" for pc in (check.others_pc_before, check.others_pc_after))
    return (
        f"Against {units.count(check.objects, 'object')}, {window}, the burns remove {len(found.removed):,} of the "
        f"approaches within {volume} and create {len(found.created):,}. The summed Pc of all but the targets goes "
        f"from {before} to {after}."
    )


def changes_table(result: Result, most: int = _MOST_ROWS) -> Table:
    """The approaches of the maneuvered orbit, the riskiest first."""
    assert result.catalogue
    found = changes(result.catalogue)
    pairs = sorted(
        [*((None, assessment) for assessment in found.created), *found.kept], key=lambda pair: -(pair[1].pc or 0.0)
    )
    rows: list[tuple[str, ...]] = [
        (
            new.conjunction.secondary.label,
            format_utc(new.conjunction.tca, 0),
            units.length(new.conjunction.miss_m),
            units.probability(old.pc) if old else "new",
            units.probability(new.pc),
            new.level,
        )
        for old, new in pairs[:most]
    ]
    if len(pairs) > len(rows):
        rows.append((f"and {len(pairs) - len(rows):,} more", "", "", "", "", ""))
    return Table(
        (in_plans_words(result, "With the burns"), "TCA (UTC)", "Miss", "Pc before", "Pc after", "Level"), rows
    )


def no_target_verdict(case: Case, rows: Sequence[Assessment], evaluation: Evaluation) -> Verdict:
    """Word the verdict on a screened satellite that has no target. `rows` are its assessed conjunctions."""
    free = [row for row in rows if row.level != "attached" and not case.has_passed(row.conjunction)]
    label, cautions = case.screened.label if case.screened else "", caution_texts(ranked(evaluation.findings))
    sentence = f"{label} has no approach in the screening volume."
    if free:
        highest, watched = (
            max(assessment.pc or 0.0 for assessment in free),
            sum(assessment.level == "watch" for assessment in free),
        )
        sentence = (
            f"Nothing is at act among the {len(free):,} listed for {label}. The highest Pc is "
            f"{units.probability(highest)}, and {watched or 'none'} {'are' if watched > 1 else 'is'} at watch."
        )
    for window in (span.facts for span in gaps_of_kind(case.gaps, "search_window")):
        sentence += f" That is from {str(window['start'])[:16]} to {str(window['end'])[:16]}."
    return Verdict(*qualified(evaluation.status, "NO ACTION NEEDED", len(cautions), evaluation), sentence)
