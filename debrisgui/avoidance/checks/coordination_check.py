"""The check on an object that can maneuver too: say so, and judge any burn of its own."""

from collections.abc import Iterator

from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.checks.coverage_checks import figures_with
from debrisgui.avoidance.checks.report import CheckReport, risk_finding
from debrisgui.avoidance.resolve import Row
from debrisgui.domain.findings import Finding
from debrisgui.domain.levels import urgency
from debrisgui.domain.maneuverability import coordination_findings


def _other_burn_findings(attempt: Attempt, row: Row) -> Iterator[Finding]:
    """Judge the other object's burns alone, and together with the new ones. The `risk` check holds both to ε."""
    assert row.with_other_burns
    run, case, limit = attempt.run, attempt.case, attempt.case.risk.limit
    unmoved, moved = ([Row(cdm, row.assessment)] for cdm in row.with_other_burns)
    neither, theirs = (figures.risk for figures in figures_with(run, unmoved + moved, run.mpc.flown))
    code = "their_burn_falls_short" if theirs > limit else "their_burn_clears" if neither > limit else "their_burn_fits"
    yield risk_finding(case, code, row.subject, without=neither, risk=theirs, limit=limit)
    if attempt.new_burns.total_m_s:
        ours, both = (figures.risk for figures in figures_with(run, unmoved + moved, attempt.burns))
        code = "burns_fit_together" if both <= limit else "burns_cancel" if both > min(ours, theirs) else "burns_fail"
        yield risk_finding(case, code, row.subject, ours=ours, risk=both, limit=limit)


def coordination(attempt: Attempt) -> CheckReport:
    """Caution that a target's other object can maneuver, the most urgent first, and say what its known burns do."""
    findings = []
    for row in sorted(attempt.run.rows, key=lambda row: urgency(row.assessment), reverse=True):
        said = (coordination_findings(cdm, attempt.case, "caution") for cdm in row.cdms)
        findings += next(filter(None, said), [])
        if row.with_other_burns:
            findings += _other_burn_findings(attempt, row)
    return CheckReport(findings)
