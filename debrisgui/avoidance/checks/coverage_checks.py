"""Checks on what the plan does not cover: the satellite's other conjunctions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from debrisgui.assessment.assessment import assess_threat
from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.checks.report import Ruling, amended, risk_finding, tightened
from debrisgui.avoidance.resolve import Resolved, Row
from debrisgui.avoidance.setup import Run, anchor_rows
from debrisgui.domain.events import same_pass
from debrisgui.domain.findings import Finding, blockers, finding
from debrisgui.domain.result import Assessment
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.timing import LONGEST_RUN_S
from debrisgui.domain.wording import Severity
from debrisgui.orbits.burns import Burns
from debrisgui.uncertainty import JUDGE

WORSE = 1.1
"""A figure counts as worsened from this ratio up, which is more than sampling can explain."""


class Figures(NamedTuple):
    """A conjunction's best Pc, and its figure in the scenario's risk model."""

    pc: float
    risk: float

    def is_watched(self, scenario: Scenario) -> bool:
        """Whether these figures are above the `clear` level."""
        return self.pc >= scenario.levels.watch_pc or self.risk >= scenario.levels.watch_bound


def gravity(figures: Figures, scenario: Scenario) -> Severity:
    """A bound above ε is a poor alarm, so at the `clear` level it is only a note."""
    return "caution" if figures.is_watched(scenario) else "note"


def is_brought_to_act(before: Assessment, pc_after: float, scenario: Scenario) -> bool:
    """Whether burns put a conjunction at `act`, or make one that was there already worse."""
    return pc_after >= scenario.levels.act_pc and (before.level != "act" or pc_after > WORSE * (before.level_pc or 0.0))


def figures_after(attempt: Attempt, rows: Sequence[Row]) -> list[Figures]:
    """Each row's figures after an attempt's burns."""
    return figures_with(attempt.run, rows, attempt.burns)


def figures_with(run: Run, rows: Sequence[Row], burns: Burns) -> list[Figures]:
    """Each row's figures after some burns, by the judge and by the worst of its readings."""
    if not rows:
        return []
    scenario, model = run.scenario, run.mpc.model
    evaluator = replace(run.mpc.evaluator, propagator=JUDGE)
    accounts = anchor_rows(run.resolved, run.builder, rows)
    plain = (each.anchored for each in accounts if not each.anchored.conjunction.shares_density)
    fast = [each.threat for each in plain if not each.threat.slow]
    pcs = evaluator.best_pcs(fast, burns)
    risks = [each.risk(model) for each in evaluator.planes(fast, burns)] if model.is_bound else pcs
    by_threat = dict(zip(fast, map(Figures, pcs, risks), strict=True))
    worst = np.zeros((len(rows), 2))
    for row, anchored in accounts:
        figures = by_threat.get(anchored.threat)
        if figures is None:
            after = assess_threat(scenario, evaluator, anchored, anchored.threat, burns)
            figures = Figures(after.level_pc or 0.0, after.risk(scenario.risk.model) or 0.0)
        worst[row] = np.maximum(worst[row], figures)
    return [Figures(*each) for each in worst.tolist()]


def _is_real(row: Row) -> bool:
    return row.assessment.level != "attached" and not row.conjunction.hypothetical


def rows_within_reach(resolved: Resolved, from_s: float) -> list[Row]:
    """The real, usable rows that are not planned for, from a time to as far as a run can fly."""
    until_s = resolved.timing.start_s + LONGEST_RUN_S - resolved.timing.orbit_s
    usable = (row for row in resolved.not_covered if _is_real(row) and not blockers(row.assessment.findings))
    return [row for row in usable if from_s < resolved.timing.seconds(row.conjunction.tca) < until_s]


def covering(attempt: Attempt, rows: Sequence[Row], findings: Sequence[Finding]) -> Ruling:
    """Plan again with these rows too; if they are planned for already, ε is too lax to keep them from `act`."""
    added = attempt.run.amendments.added
    new = [row for row in rows if not _is_among(row, added)]
    if not new:
        return Ruling(findings, tightened(attempt, 0.3))
    notes = [finding("replanned_with_conjunction", row.subject, time=row.time) for row in new]
    return Ruling(findings, amended(attempt, *notes, added=(*added, *new)))


def _cleared(attempt: Attempt, rows: Sequence[Row], burns: Burns) -> list[Row]:
    """Those of the rows that some burns leave within ε and below `act`."""
    scenario = attempt.scenario
    figures = zip(rows, figures_with(attempt.run, rows, burns), strict=True)
    return [row for row, (pc, risk) in figures if pc < scenario.levels.act_pc and risk <= scenario.risk.limit]


def _cleared_by_fixed_burns(attempt: Attempt) -> tuple[list[Row], list[Row]]:
    """The rows at `act` that earlier plans' burns have dealt with: those that stay so, and those that do not."""
    fixed = attempt.run.mpc.flown
    if not len(fixed):
        return [], []
    rows = rows_within_reach(attempt.run.resolved, fixed.start_s[0])
    at_act = (row for row in rows if row.assessment.level == "act" and not _is_overtaken(attempt, row))
    dealt_with = _cleared(attempt, [row for row in at_act if _calls_for_a_caution(attempt, row)], fixed)
    kept = _cleared(attempt, dealt_with, attempt.burns)
    return kept, [row for row in dealt_with if not _is_among(row, kept)]


def _is_among(row: Row, rows: Sequence[Row]) -> bool:
    return any(row.conjunction == each.conjunction for each in rows)


def other_conjunctions(attempt: Attempt) -> Ruling:
    """The burns must bring none of the satellite's other conjunctions to `act`, nor undo an earlier plan's work."""
    if not len(attempt.burns):
        return Ruling()
    scenario, rows = attempt.scenario, rows_within_reach(attempt.run.resolved, attempt.burns.start_s[0])
    rows = [row for row in rows if not _is_overtaken(attempt, row)]
    refuting, findings, added = [], [], [row.conjunction for row in attempt.run.amendments.added]
    for row, (pc, risk) in zip(rows, figures_after(attempt, rows), strict=True):
        before = row.assessment.risk(scenario.risk.model) or 0.0
        if is_brought_to_act(row.assessment, pc, scenario):
            refuting.append(row)
            findings.append(finding("brought_to_act", row.subject, time=row.time, pc=pc))
        elif risk > max(scenario.risk.limit, WORSE * before) and row.conjunction not in added:
            findings.append(
                risk_finding(
                    scenario,
                    "worsened",
                    row.subject,
                    severity=gravity(Figures(pc, risk), scenario),
                    time=row.time,
                    risk=risk,
                )
            )
    for row in _cleared_by_fixed_burns(attempt)[1]:
        if row.conjunction not in added and not _is_among(row, refuting):
            refuting.append(row)
            findings.append(finding("earlier_burn_undone", row.subject, time=row.time))
    return covering(attempt, refuting, findings) if refuting else Ruling(findings)


def _is_overtaken(attempt: Attempt, row: Row) -> bool:
    return _is_among(row, attempt.run.resolved.overtaken)


def uncovered_rows(attempt: Attempt) -> list[Row]:
    """The satellite's standing conjunctions that this run did not plan for."""
    added = [row.conjunction for row in attempt.run.amendments.added]
    return [row for row in attempt.run.resolved.not_covered if row.conjunction not in added]


def _calls_for_a_caution(attempt: Attempt, row: Row) -> bool:
    """Whether a row left out is at `act`, or at `watch` and not shown to be within ε.

    One that has passed is not, unless it is at `act` and the time is only inferred from a later message.
    """
    scenario, each = attempt.scenario, row.assessment
    if scenario.has_passed(row.conjunction):
        return False
    figure = None if blockers(each.findings) else each.risk(scenario.risk.model)
    above = figure is None or figure > scenario.risk.limit
    return each.level == "act" or (each.level == "watch" and above and not _is_overtaken(attempt, row))


def _may_be_made_by_the_burns(attempt: Attempt, row: Row) -> bool:
    """A what-if at `act` that no real message speaks for may be the provider's screening of this very plan."""
    if row.assessment.level != "act" or not len(attempt.burns):
        return False
    real = (each for each in (*attempt.run.rows, *attempt.run.resolved.not_covered) if _is_real(each))
    return not any(same_pass(row.conjunction, each.conjunction) for each in real)


def not_covered(attempt: Attempt) -> Ruling:
    """Each row left out is named."""
    findings: list[Finding] = []
    cleared, _ = _cleared_by_fixed_burns(attempt)
    for row in uncovered_rows(attempt):
        each = row.assessment
        if _is_among(row, cleared):
            findings.append(finding("cleared_by_earlier_burn", row.subject, time=row.time))
            continue
        if _is_real(row):
            severity: Severity = "caution" if _calls_for_a_caution(attempt, row) else "note"
            findings.append(
                finding(
                    "not_covered", row.subject, severity=severity, time=row.time, level=each.level, pc=each.level_pc
                )
            )
            continue
        findings += [note for note in each.findings if note.code in ("attached", "what_if")]
        if _may_be_made_by_the_burns(attempt, row):
            findings.append(finding("what_if_at_act", row.subject, time=row.time, pc=each.level_pc))
    return Ruling(sorted(findings, key=lambda each: -float(each.values.get("pc") or 0.0)))
