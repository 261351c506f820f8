"""The spacecraft's limits, as they bear on routine burns."""

from collections.abc import Iterator

from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.change_limits import broken_by_change, run_for_changing
from debrisgui.domain.burn_changes import change_words, is_due
from debrisgui.domain.burn_matching import overlap
from debrisgui.domain.findings import Finding, finding
from debrisgui.planning.limits import TIMES


def routine_limit_findings(attempt: Attempt) -> Iterator[Finding]:
    """Report a change that cannot be executed, and a typed burn that would fire during a thrust arc."""
    case, log = attempt.case, attempt.case.maneuvers
    for change in (change for change in log.proposed_changes if not is_due(change, case.not_before)):
        if broken := broken_by_change(run_for_changing(case, change.original), change):
            yield finding("change_breaks_limits", change=change_words(change), limits=", ".join(broken))
    arcs = filter(log.is_arc, log.fixed_burns)
    if any(overlap(arc, burn) for arc in arcs for burn in case.maneuver.given if burn.size_m_s):
        yield finding("limits_broken", limits=TIMES)
