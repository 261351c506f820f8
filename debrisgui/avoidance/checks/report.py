"""What a check reports, and how it asks for the plan to be made again."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.setup import SolverOverrides
from debrisgui.domain.figures import Assessment
from debrisgui.domain.findings import Finding, Value, finding, not_said
from debrisgui.domain.settings import Settings
from debrisgui.domain.wording import Severity


class CheckReport(NamedTuple):
    """What one check found.

    Attributes:
        findings: What it has to say. A blocker among them fails the check.
        remedy: The overrides with which a new attempt may do better.
        risk: The figure by which it failed the burns, if any.
        is_too_soon: Whether the danger comes before any burn can act, so that only an earlier start can help.
        events: The events that it gives a disposition.
    """

    findings: Iterable[Finding] = ()
    remedy: SolverOverrides | None = None
    risk: float = 0.0
    is_too_soon: bool = False
    events: Sequence[Assessment] = ()


def amended(attempt: Attempt, *notes: Finding, **changes: Any) -> SolverOverrides:
    """Return the attempt's overrides with more changes, and with the notes that tell the user why."""
    overrides = attempt.run.overrides
    return replace(overrides, notes=(*not_said(overrides.notes, notes), *notes), **changes)


def tightened(attempt: Attempt, share: float, *notes: Finding) -> SolverOverrides | None:
    """Lower the aim to a share of the risk reached. Return None if the controller has missed its aim already."""
    if not 0 < attempt.constraint <= attempt.run.mpc.epsilon:
        return None
    return amended(attempt, *notes, aim=share * attempt.constraint)


def risk_finding(
    settings: Settings, code: str, subject: str = "", *, severity: Severity | None = None, **values: Value
) -> Finding:
    """Make a finding that quotes a figure of risk, and calls it by its name in the chosen risk model."""
    return finding(code, subject, severity=severity, figure=settings.risk_model.noun, **values)
