"""The spacecraft's limits, as they bear on routine burns."""

from collections.abc import Iterable, Iterator

from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.change_limits import broken_by_change, run_for_changing, why_not_commandable
from debrisgui.domain.burn import BurnChange
from debrisgui.domain.burn_changes import change_words
from debrisgui.domain.burn_matching import overlap
from debrisgui.domain.case import Case
from debrisgui.domain.findings import Finding, finding
from debrisgui.planning.limits import TIMES


def change_findings(case: Case, changes: Iterable[BurnChange]) -> Iterator[Finding]:
    """Fail each of some changes that cannot be commanded, or that breaks a limit."""
    for change in changes:
        run = run_for_changing(case, change.original)
        if cause := why_not_commandable(run, change.start):
            yield finding("change_not_commandable", change=change_words(change), cause=cause)
        elif broken := broken_by_change(run, change):
            yield finding("change_breaks_limits", change=change_words(change), limits=", ".join(broken))


def routine_limit_findings(attempt: Attempt) -> Iterator[Finding]:
    """Report a change that cannot be executed, and a typed burn that would fire during a thrust arc."""
    case, log = attempt.case, attempt.case.maneuvers
    yield from change_findings(case, case.changes_to_command)
    arcs = filter(log.is_arc, log.fixed_burns)
    if any(overlap(arc, burn) for arc in arcs for burn in case.maneuver.given if burn.size_m_s):
        yield finding("limits_broken", limits=TIMES)
