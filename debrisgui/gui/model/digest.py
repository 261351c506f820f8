"""Findings in the order that the verdict panel gives them: a few in sight, and the rest folded away."""

import re
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

from debrisgui.domain import units
from debrisgui.domain.figures import Assessment
from debrisgui.domain.findings import Finding, ranked
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import Scenario
from debrisgui.report import choices, summary

_MOST_IN_SIGHT, _LETTERS_IN_SIGHT = 3, 400  # what the panel has room for on a small screen
_MOST_NOT_COVERED = 8


class Point(NamedTuple):
    """`kind` is a finding's severity, or `advice`."""

    kind: str
    text: str


class Digest(NamedTuple):
    """What the verdict panel says under the figures.

    Attributes:
        caveats: What the figures take for granted, in a few words each. They are always in sight.
        radius: Which hard-body radius is used.
        top: The gravest blockers and cautions, with the advice on them. They are in sight too.
        rest: Those for which there is no room.
        notes: The findings that undermine nothing.
    """

    caveats: tuple[str, ...]
    radius: str
    top: tuple[Point, ...]
    rest: tuple[Point, ...]
    notes: tuple[Point, ...]

    @property
    def rest_title(self) -> str:
        """It counts the cautions that it hides, or failing those the advice."""
        advice = sum(point.kind == "advice" for point in self.rest)
        cautions = len(self.rest) - advice
        return units.count(cautions, "more caution") if cautions else units.count(advice, "more suggestion")


def _assumed(rows: Sequence[Assessment], scenario: Scenario) -> str:
    if rows and scenario.uncertainty.is_simulated:
        return "Assumed covariance: the tracking is simulated."
    bodies = [assessment.conjunction.secondary for assessment in rows]
    if scenario.uncertainty.satellite_covariance:
        bodies += [assessment.conjunction.primary for assessment in rows]
    if any(body.covariance_is_default for body in bodies):
        return "Assumed covariance: for analysis, not for flight."
    return ""


def _digest(rows: Sequence[Assessment], scenario: Scenario, grave: Sequence[Point], notes: Iterable[Point]) -> Digest:
    caveats = [_assumed(rows, scenario)]
    if rows and not scenario.risk_model.is_bound:
        caveats.append("Holds only for Gaussian errors.")
    letters = accumulate(len(point.text) for point in grave[:_MOST_IN_SIGHT])
    in_sight = max(sum(count <= _LETTERS_IN_SIGHT for count in letters), 1)
    radius = summary.radius_sentence(rows) if rows else ""
    return Digest(tuple(filter(None, caveats)), radius, tuple(grave[:in_sight]), tuple(grave[in_sight:]), tuple(notes))


def _sorted(findings: Iterable[Finding]) -> tuple[list[Point], list[Point]]:
    """Blockers and cautions, and then notes."""
    points = [Point(finding.severity, finding.text) for finding in findings]
    return [point for point in points if point.kind != "note"], [point for point in points if point.kind == "note"]


def digest_of_rows(rows: Sequence[Assessment], scenario: Scenario) -> Digest:
    """Of conjunctions that have no plan yet."""
    grave, notes = _sorted(ranked([*scenario.findings, *(finding for row in rows for finding in row.findings)]))
    return _digest(rows, scenario, grave, notes)


def _without_address(found: Finding) -> Finding:
    """The other operator's contact can hold a web address that would fill the panel."""
    text = re.sub(r"https?://\S+[^\s.,]", "at the address under Coordination", found.text)
    return found.but(text=text) if found.code == "coordinate" else found


def digest_of_plan(result: Result, shown: int) -> Digest:
    """The gravest finding comes first, then what to do about it, then the others."""
    grave, notes = _sorted(map(_without_address, result.findings))
    # The headline names these, so they are in sight even where they are only notes.
    passes = {found.text for found in summary.uncovered_passes(result)}
    grave += [point._replace(kind="caution") for point in notes if point.text in passes][:1]
    notes = [point for point in notes if point._replace(kind="caution") not in grave]
    advice = [Point("advice", text) for text in result.advice]
    story = [Point("note", text) for text in [choices.why_it_burned(result.replay, shown)] if text]
    rows = summary.not_covered_table(result).rows
    left_out = [f"Not covered: {name} at {tca}; {level}, Pc {pc}." for name, tca, level, pc in rows[:_MOST_NOT_COVERED]]
    if len(rows) > _MOST_NOT_COVERED:
        left_out.append(f"{len(rows) - _MOST_NOT_COVERED:,} more are not covered; see the Events page.")
    notes = [*story, *notes, *(Point("note", text) for text in (*left_out, *result.assumptions))]
    before = [outcome.before for outcome in result.outcomes]
    return _digest(before, result.scenario, [*grave[:1], *advice, *grave[1:]], notes)
