"""When to act: the level of a conjunction, and the order of a table."""

from collections.abc import Sequence

from debrisgui.domain.findings import Finding, blockers
from debrisgui.domain.result import Assessment, Level
from debrisgui.domain.settings import LevelSettings

_LEAST_TREND = 1.05
URGENCY = {"act": 3, "watch": 2, "clear": 1, "attached": 0}


def level_of(pc: float | None, bound: float | None, findings: Sequence[Finding], settings: LevelSettings) -> Level:
    """From the best Pc and the moment bound. Figures that are missing or cannot be trusted are never `clear`."""
    if pc is not None and pc >= settings.act_pc:
        return "act"
    if pc is None or bound is None or blockers(findings):
        return "watch"
    return "watch" if pc >= settings.watch_pc or bound >= settings.watch_bound else "clear"


def danger(assessment: Assessment) -> tuple[int, float, float]:
    """A key that sorts by level, then by Pc, then by the moment bound."""
    return URGENCY[assessment.level], assessment.level_pc or 0.0, assessment.risk("moment") or 0.0


def urgency(assessment: Assessment) -> tuple[bool, tuple[int, float, float]]:
    """A table's sort key, greatest first: real, standing rows come before superseded ones and what-ifs."""
    return assessment.superseded_by is None and not assessment.conjunction.hypothetical, danger(assessment)


def pc_trend(earlier: float | None, latest: float | None) -> str | None:
    """How a Pc compares with that of the message before: rising, falling or steady. None if either is unknown."""
    if earlier is None or latest is None:
        return None
    if max(earlier, latest) <= _LEAST_TREND * min(earlier, latest):
        return "steady"
    return "rising" if latest > earlier else "falling"
