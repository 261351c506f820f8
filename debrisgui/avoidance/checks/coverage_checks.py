"""Checks on what the plan does not cover: the satellite's other conjunctions."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from debrisgui.assessment.assessment import assess_threat
from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.checks.report import CheckReport, amended, risk_finding, tightened
from debrisgui.avoidance.resolve import Resolved, Row
from debrisgui.avoidance.setup import Run, anchor_rows
from debrisgui.common.times import format_utc
from debrisgui.domain.case import Case
from debrisgui.domain.data_quality import dilution_findings
from debrisgui.domain.events import same_pass
from debrisgui.domain.figures import Assessment, Disposition
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.levels import urgency
from debrisgui.domain.maneuverability import is_left_to_other
from debrisgui.domain.pairs import approach_of, repeated, summed_pc
from debrisgui.domain.timing import LONGEST_RUN_S
from debrisgui.domain.wording import Severity
from debrisgui.orbits.burns import Burns
from debrisgui.uncertainty import CHECKING_PROPAGATOR

WORSE = 1.1
"""A figure counts as worsened from this ratio up, which is more than sampling can explain."""


class Figures(NamedTuple):
    """A conjunction's best Pc, and its figure in the case's risk model."""

    pc: float
    risk: float

    def is_watched(self, case: Case) -> bool:
        """Whether these figures are above the `clear` level."""
        return self.pc >= case.levels.watch_pc or self.risk >= case.levels.watch_bound


def severity_of(figures: Figures, case: Case) -> Severity:
    """Return the severity of a bound above ε. It is a poor alarm, so at the `clear` level it is only a note."""
    return "caution" if figures.is_watched(case) else "note"


def is_brought_to_act(before: Assessment, pc_after: float, case: Case) -> bool:
    """Whether burns put a conjunction at `act`, or make one that was there already worse."""
    return pc_after >= case.levels.act_pc and (before.level != "act" or pc_after > WORSE * (before.level_pc or 0.0))


def figures_after(attempt: Attempt, rows: Sequence[Row]) -> list[Figures]:
    """Return each row's figures after an attempt's burns."""
    return figures_with(attempt.run, rows, attempt.burns)


def figures_with(run: Run, rows: Sequence[Row], burns: Burns) -> list[Figures]:
    """Return each row's figures after some burns, by the checking propagator and under its worst hypothesis."""
    if not rows:
        return []
    case, model = run.case, run.mpc.model
    evaluator = replace(run.mpc.evaluator, propagator=CHECKING_PROPAGATOR)
    hypotheses = anchor_rows(run.resolved, run.builder, rows)
    plain = (hypothesis.anchored for hypothesis in hypotheses if not hypothesis.anchored.conjunction.shares_density)
    fast = [placed.threat for placed in plain if not placed.threat.slow]
    pcs = evaluator.best_pcs(fast, burns)
    risks = [points.risk(model) for points in evaluator.planes(fast, burns)] if model.is_bound else pcs
    by_threat = dict(zip(fast, map(Figures, pcs, risks), strict=True))
    worst = np.zeros((len(rows), 2))
    for row, anchored in hypotheses:
        figures = by_threat.get(anchored.threat)
        if figures is None:
            after = assess_threat(case, evaluator, anchored, anchored.threat, burns)
            figures = Figures(after.level_pc or 0.0, after.risk(case.risk.model) or 0.0)
        worst[row] = np.maximum(worst[row], figures)
    return [Figures(*pair) for pair in worst.tolist()]


def _is_real(row: Row) -> bool:
    return row.assessment.level != "attached" and not row.conjunction.hypothetical


def rows_within_reach(resolved: Resolved, from_s: float) -> list[Row]:
    """Return the real, usable rows that are not planned for, from `from_s` to the end of the longest run."""
    until_s = resolved.timing.start_s + LONGEST_RUN_S - resolved.timing.orbit_s
    usable = (row for row in resolved.not_covered if _is_real(row) and row.assessment.is_usable)
    return [row for row in usable if from_s < resolved.timing.seconds(row.conjunction.tca) < until_s]


def covering(attempt: Attempt, rows: Sequence[Row], findings: Sequence[Finding]) -> CheckReport:
    """Ask to plan for these rows too. If they are targets already, tighten the aim to keep them below `act`."""
    added = attempt.run.overrides.added
    new = [row for row in rows if not _is_among(row, added)]
    if not new:
        return CheckReport(findings, tightened(attempt, 0.3))
    notes = [finding("replanned_with_conjunction", row.subject, time=row.time) for row in new]
    return CheckReport(findings, amended(attempt, *notes, added=(*added, *new)))


def summed_by_pair(rows: Sequence[Row], figures: Sequence[Figures], case: Case) -> list[Figures]:
    """Return the rows' figures after burns, with its pair's summed Pc for each that was at `act` or is not clear."""
    summed, pcs = list(figures), [own.pc for own in figures]
    for meetings in repeated([approach_of(row.conjunction) for row in rows]):
        for index in (index for meeting in meetings for index in meeting):
            if rows[index].assessment.level == "act" or pcs[index] >= case.levels.watch_pc:
                summed[index] = figures[index]._replace(pc=summed_pc(meetings, pcs))
    return summed


def _cleared_by_fixed_burns(attempt: Attempt) -> tuple[list[Row], list[Row]]:
    """Find the other events that the fixed burns take out of `act`.

    Returns:
        Those that stay below `act` with the new burns, and those that the new burns put back at `act` or above ε.
    """
    run, case, fixed = attempt.run, attempt.case, attempt.run.routine_burns
    rows = rows_within_reach(run.resolved, fixed.start_s[0]) if len(fixed) else []
    rows = [
        row
        for row in rows
        if row.assessment.level == "act" and not (_is_overtaken(attempt, row) or case.has_passed(row.conjunction))
    ]
    before = figures_with(run, rows, fixed)
    cleared, undone, act_pc = list[Row](), list[Row](), case.levels.act_pc
    after = figures_after(attempt, rows) if len(attempt.new_burns) or case.maneuvers.proposed_changes else before
    for row, was, now in zip(rows, summed_by_pair(rows, before, case), summed_by_pair(rows, after, case), strict=True):
        if was.pc < act_pc:
            is_undone = now.pc >= act_pc or was.risk <= case.risk.limit < now.risk
            (undone if is_undone else cleared).append(row)
    return cleared, undone


def _undone_for_other(attempt: Attempt, rows: Sequence[Row]) -> list[Row]:
    """Find the events that another own satellite's recorded burn clears, and for which the new burns undo that."""
    run, case = attempt.run, attempt.case
    rows = [row for row in rows if row.with_other_burns and is_left_to_other(row.conjunction, case)]
    moved = [Row(row.with_other_burns[-1], row.assessment) for row in rows]
    figures = zip(rows, figures_with(run, moved, run.routine_burns), figures_after(attempt, moved), strict=True)
    act_pc, limit = case.levels.act_pc, case.risk.limit
    return [
        row
        for row, was, now in figures
        if was.pc < act_pc and (now.pc >= act_pc or now.risk > (limit if was.risk <= limit else WORSE * was.risk))
    ]


def _is_among(row: Row, rows: Sequence[Row]) -> bool:
    return any(row.conjunction == other.conjunction for other in rows)


def no_induced_risk(attempt: Attempt) -> CheckReport:
    """Check that the burns bring no other conjunction to `act`, and do not undo an earlier maneuver."""
    if not len(attempt.burns):
        return CheckReport()
    case, rows = attempt.case, rows_within_reach(attempt.run.resolved, attempt.burns.start_s[0])
    rows = [row for row in rows if not _is_overtaken(attempt, row)]
    failing, findings, added = [], [], [row.conjunction for row in attempt.run.overrides.added]
    after = figures_after(attempt, rows)
    for row, (pc, risk), (pair_pc, _) in zip(rows, after, summed_by_pair(rows, after, case), strict=True):
        before, was = row.assessment.risk(case.risk.model) or 0.0, row.assessment
        is_pair_worse = pair_pc > max(pc, WORSE * (was.pair_pc or 0.0) * (was.level == "act"))
        if is_brought_to_act(was, pair_pc if is_pair_worse else pc, case):
            failing.append(row)
            findings.append(finding("brought_to_act", row.subject, time=row.time, pc=pair_pc))
        elif risk > max(case.risk.limit, WORSE * before) and row.conjunction not in added:
            findings.append(
                risk_finding(
                    case,
                    "worsened",
                    row.subject,
                    severity=severity_of(Figures(pc, risk), case),
                    time=row.time,
                    risk=risk,
                )
            )
    for row in (*_cleared_by_fixed_burns(attempt)[1], *_undone_for_other(attempt, rows)):
        if row.conjunction not in added and not _is_among(row, failing):
            failing.append(row)
            findings.append(finding("earlier_burn_undone", row.subject, time=row.time))
    return covering(attempt, failing, findings) if failing else CheckReport(findings)


def _is_overtaken(attempt: Attempt, row: Row) -> bool:
    return _is_among(row, attempt.run.resolved.overtaken)


def _uncovered_rows(attempt: Attempt) -> list[Row]:
    """Return the satellite's current conjunctions that this run did not plan for."""
    added = [row.conjunction for row in attempt.run.overrides.added]
    return [row for row in attempt.run.resolved.not_covered if row.conjunction not in added]


def _calls_for_a_caution(attempt: Attempt, row: Row) -> bool:
    """Whether an uncovered row is at `act`, or at `watch` and not shown to be within ε.

    A past event gets no caution, unless it is at `act` and only a later CDM's date implies that it has passed.
    """
    case, assessment = attempt.case, row.assessment
    if case.has_passed(row.conjunction):
        return False
    figure = assessment.risk(case.risk.model) if assessment.is_usable else None
    above = figure is None or figure > case.risk.limit
    return assessment.level == "act" or (assessment.level == "watch" and above and not _is_overtaken(attempt, row))


def _may_be_made_by_the_burns(attempt: Attempt, row: Row) -> bool:
    """Whether a candidate CDM at `act` has no real CDM, and so may be the provider's screening of this plan."""
    if row.assessment.level != "act" or not len(attempt.burns):
        return False
    real = (other for other in (*attempt.run.rows, *attempt.run.resolved.not_covered) if _is_real(other))
    return not any(same_pass(row.conjunction, other.conjunction) for other in real)


def disposition_of(row: Assessment, case: Case) -> Disposition:
    """Say what becomes of an event that is no target, and that no maneuver has cleared."""
    if row.level == "attached":
        return "attached"
    if row.conjunction.hypothetical:
        return "candidate"
    return "past" if case.has_passed(row.conjunction) else "not_covered"


def _left_out(row: Assessment, code: str, severity: Severity | None = None) -> Finding:
    time, pc = format_utc(row.conjunction.tca, 0), row.level_pc and max(row.level_pc, row.pair_pc or 0.0)
    return finding(code, row.conjunction.secondary.label, severity=severity, time=time, level=row.level, pc=pc)


def coverage(attempt: Attempt) -> CheckReport:
    """Give each of the satellite's other events a disposition, and name each one that the plan leaves out."""
    findings, events, (cleared, _) = list[Finding](), [], _cleared_by_fixed_burns(attempt)
    for row in sorted(_uncovered_rows(attempt), key=lambda row: -(row.assessment.level_pc or 0.0)):
        event = row.assessment
        disposition = "cleared_by_maneuver" if _is_among(row, cleared) else disposition_of(event, attempt.case)
        events.append(event.but(disposition=disposition))
        findings += row.doubts if disposition != "past" else ()
        if disposition == "cleared_by_maneuver":
            findings.append(finding("cleared_by_earlier_burn", row.subject, time=row.time))
        elif disposition == "attached":
            findings.append(finding("attached", row.subject))
        elif disposition == "candidate":
            findings.append(finding("what_if", row.subject, source=row.conjunction.source))
            findings += [_left_out(event, "what_if_at_act")] if _may_be_made_by_the_burns(attempt, row) else []
        else:
            findings.append(
                _left_out(event, "not_covered", "caution" if _calls_for_a_caution(attempt, row) else "note")
            )
            findings += dilution_findings(event, attempt.case.levels) if disposition != "past" else []
    return CheckReport(findings, events=events)


def left_out_report(rows: Iterable[Assessment], case: Case) -> CheckReport:
    """Name the screened close approaches that are above `clear`. One at `act`, or with no figures, is not covered."""
    findings, events = [], []
    for row in sorted(rows, key=lambda row: -(row.pc or 0.0)):
        if row.level != "clear" and disposition_of(row, case) == "not_covered":
            is_grave = row.level == "act" or not row.is_usable
            findings.append(_left_out(row, "not_covered" if is_grave else "left_at_watch"))
            findings += dilution_findings(row, case.levels)
            events.append(row.but(disposition="not_covered" if is_grave else "screened"))
    return CheckReport(findings, events=events)


def coverage_without_targets(case: Case, rows: Iterable[Assessment]) -> CheckReport:
    """Give the same dispositions in a case that has no target. Only an event that is not covered is named."""
    events = sorted(left_out_report(rows, case).events, key=urgency, reverse=True)
    return CheckReport(
        [_left_out(row, "not_covered") for row in events if row.disposition == "not_covered"], events=events
    )
