"""What a check returns."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.setup import Amendments
from debrisgui.domain.findings import Finding, Value, finding
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.wording import Severity


class Ruling(NamedTuple):
    """A check's findings. With a blocker may come a `remedy` to plan again with, and the `risk` that it found."""

    findings: Iterable[Finding] = ()
    remedy: Amendments | None = None
    risk: float = 0.0


Check = Callable[[Attempt], Ruling]


def amended(attempt: Attempt, *notes: Finding, **changes: Any) -> Amendments:
    """The attempt's amendments with more changes, and the notes that tell the user why."""
    amendments = attempt.run.amendments
    # A check that asks again has a newer figure for the same reason.
    kept = (old for old in amendments.notes if all((old.code, old.subject) != (new.code, new.subject) for new in notes))
    return replace(amendments, notes=(*kept, *notes), **changes)


def tightened(attempt: Attempt, share: float, *notes: Finding) -> Amendments | None:
    """Aim at this share of the figure reached. That cannot help a controller that has missed its aim already."""
    if not 0 < attempt.constraint <= attempt.run.mpc.epsilon:
        return None
    return amended(attempt, *notes, aim=share * attempt.constraint)


def risk_finding(
    scenario: Scenario, code: str, subject: str = "", *, severity: Severity | None = None, **values: Value
) -> Finding:
    """A finding that quotes the scenario's figure of risk, and calls it by its name."""
    return finding(code, subject, severity=severity, figure=scenario.risk_model.noun, **values)
