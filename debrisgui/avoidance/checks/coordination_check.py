"""The check on an object that can maneuver too: say so, and judge any burn of its own."""

from collections.abc import Iterator

from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.checks.coverage_checks import Figures, figures_with
from debrisgui.avoidance.checks.report import CheckReport, risk_finding
from debrisgui.avoidance.resolve import Row
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.burn import burn_name
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.levels import urgency
from debrisgui.domain.maneuverability import coordination_findings


def _after_new_burns(attempt: Attempt, cdm: Conjunction) -> Figures:
    """Return the figures that the verdict rests on, for one of the states that the other object may have."""
    rows = [
        attempt.hypothesis_after(index)
        for index, (_, anchored) in enumerate(attempt.run.accounts)
        if anchored.conjunction.secondary.state_eme2000_m == cdm.secondary.state_eme2000_m
    ]
    risks = (row.risk(attempt.case.risk.model) for row in rows)
    pc = max((row.level_pc or 0.0 for row in rows), default=1.0)
    return Figures(pc, max((1.0 if risk is None else risk for risk in risks), default=1.0))


def _other_burn_findings(attempt: Attempt, row: Row) -> Iterator[Finding]:
    """Judge the other object's burns alone, and together with the new ones. The `risk` check holds both to ε."""
    run, case, limit = attempt.run, attempt.case, attempt.case.risk.limit
    neither, theirs = figures_with(run, [Row(cdm, row.assessment) for cdm in row.with_other_burns], run.mpc.flown)
    code = "their_burn_clears" if neither.risk > limit else "their_burn_fits"
    code = "their_burn_falls_short" if theirs.risk > limit else code
    if neither.risk <= limit < theirs.risk or neither.pc < case.levels.act_pc <= theirs.pc:
        code = "their_burn_endangers"
    yield risk_finding(case, code, row.subject, without=neither.risk, risk=theirs.risk, limit=limit)
    if attempt.new_burns.total_m_s:
        ours, both = (_after_new_burns(attempt, cdm) for cdm in row.with_other_burns)
        code = "burns_cancel" if min(ours.pc, theirs.pc) < case.levels.act_pc <= both.pc else "burns_fail"
        code = "burns_fit_together" if both.risk <= limit else code
        yield risk_finding(case, code, row.subject, ours=ours.risk, risk=both.risk, pc=both.pc, limit=limit)
    other = row.conjunction.secondary
    if other.ephemeris or other.ephemeris_name:  # unlike tracking, it can hold a burn in advance
        planned = (entry for entry in case.other_maneuvers if entry.satellite_id == other.id)
        burns = [burn for entry in planned if entry.state != "executed" for burn in entry.burns]
        if first := min(burns, key=lambda burn: burn.start, default=None):
            yield finding("their_burn_in_ephemeris", row.subject, burn=burn_name(first))


def coordination(attempt: Attempt) -> CheckReport:
    """Caution that a target's other object can maneuver, the most urgent first, and say what its known burns do."""
    findings: list[Finding] = []
    for row in sorted(attempt.run.rows, key=lambda row: urgency(row.assessment), reverse=True):
        said = (coordination_findings(cdm, attempt.case, "caution") for cdm in row.cdms)
        findings += next(filter(None, said), [])
        if row.with_other_burns:
            findings += _other_burn_findings(attempt, row)
    return CheckReport(findings)
