"""Findings in the order that the verdict panel gives them: a few in sight, and the rest folded away."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from debrisgui.domain import units
from debrisgui.domain.figures import Assessment
from debrisgui.domain.findings import Finding, ranked
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import Scenario
from debrisgui.report import choices, summary

_IN_SIGHT = 3
_MOST_NOT_COVERED = 8
# Notes that never take one of those places: their gist is always in sight, or they bear on no figure.
_FOLDED_CODES = ("assumed_covariance", "default_radius", "stray_file", "several_satellites")


class Point(NamedTuple):
    """`kind` is a finding's severity, or `advice`."""

    kind: str
    text: str


class Digest(NamedTuple):
    """`assumed` says which covariances were not measured, and `radius` which hard-body radius is used."""

    assumed: str
    radius: str
    top: tuple[Point, ...]
    rest: tuple[Point, ...]

    @property
    def rest_title(self) -> str:
        """It counts any caution that it hides."""
        kinds = Counter(point.kind for point in self.rest)
        cautions = kinds["blocker"] + kinds["caution"]
        counts = {"more caution": cautions, "more suggestion": kinds["advice"], "note": kinds["note"]}
        return ", ".join(units.count(count, noun) for noun, count in counts.items() if count)


def _assumed(rows: Sequence[Assessment], scenario: Scenario) -> str:
    if rows and (scenario.uncertainty.covariance == "fix" or scenario.uncertainty.tracking == "fixes"):
        return "Assumed covariance: the tracking is simulated."
    bodies = [assessment.conjunction.secondary for assessment in rows]
    if scenario.uncertainty.satellite_covariance:
        bodies += [assessment.conjunction.primary for assessment in rows]
    if any(body.covariance_is_default for body in bodies):
        return "Assumed covariance: for analysis, not for flight."
    return ""


def _digest(rows: Sequence[Assessment], scenario: Scenario, first: Iterable[Point], last: Iterable[Point]) -> Digest:
    radius, points = summary.radius_sentence(rows) if rows else "", list(first)
    return Digest(_assumed(rows, scenario), radius, tuple(points[:_IN_SIGHT]), (*points[_IN_SIGHT:], *last))


def _sorted(findings: Iterable[Finding]) -> tuple[list[Point], list[Point], list[Point]]:
    """Blockers and cautions; notes; and the notes that are always folded."""
    grave, notes, folded = list[Point](), list[Point](), list[Point]()
    for finding in findings:
        if finding.severity != "note":
            grave.append(Point(finding.severity, finding.text))
        else:
            (folded if finding.code in _FOLDED_CODES else notes).append(Point("note", finding.text))
    return grave, notes, folded


def digest_of_rows(rows: Sequence[Assessment], scenario: Scenario) -> Digest:
    """Of conjunctions that have no plan yet."""
    grave, notes, folded = _sorted(ranked([*scenario.findings, *(finding for row in rows for finding in row.findings)]))
    return _digest(rows, scenario, grave + notes, folded)


def digest_of_plan(result: Result, shown: int) -> Digest:
    """The gravest finding comes first, then what to do about it, then the others."""
    grave, notes, folded = _sorted(result.findings)
    advice = [Point("advice", text) for text in result.advice]
    story = [Point("note", text) for text in [choices.why_it_burned(result.replay, shown)] if text]
    rows = summary.not_covered_table(result).rows
    left_out = [f"Not covered: {name} at {tca}; {level}, Pc {pc}." for name, tca, level, pc in rows[:_MOST_NOT_COVERED]]
    if len(rows) > _MOST_NOT_COVERED:
        left_out.append(f"{len(rows) - _MOST_NOT_COVERED:,} more are not covered; see the Events page.")
    last = [*folded, *(Point("note", text) for text in (*left_out, *result.assumptions))]
    first = [*grave[:1], *advice, *grave[1:], *story, *notes]
    return _digest([outcome.before for outcome in result.outcomes], result.scenario, first, last)
