"""When to act: the level of a conjunction, and the order of a table."""

from debrisgui.domain.figures import Assessment, Level
from debrisgui.domain.setting_groups import LevelSettings

MUCH_WORSE = 10.0
"""The factor by which Pc must rise to count as worse for an event at `act`, which is already the highest level."""
_STEADY_RATIO = 1.05
URGENCY = {"act": 3, "watch": 2, "clear": 1, "attached": 0}


def level_of(pc: float | None, bound: float | None, is_trusted: bool, settings: LevelSettings) -> Level:
    """Decide a level from the best Pc and the moment bound. Figures that are missing or untrusted are never `clear`."""
    if pc is not None and pc >= settings.act_pc:
        return "act"
    if pc is None or bound is None or not is_trusted:
        return "watch"
    return "watch" if pc >= settings.watch_pc or bound >= settings.watch_bound else "clear"


def is_made_worse(level: Level, pc: float | None, pc_with_burns: float, settings: LevelSettings) -> bool:
    """Whether decided burns raise an event to `act`, or make one that is already at `act` much worse."""
    return pc_with_burns >= settings.act_pc and (level != "act" or pc_with_burns >= MUCH_WORSE * (pc or 0.0))


def danger(assessment: Assessment) -> tuple[int, float, float]:
    """Return a key that sorts by level, then by Pc, then by the moment bound."""
    return URGENCY[assessment.level], assessment.level_pc or 0.0, assessment.risk("moment") or 0.0


def urgency(assessment: Assessment) -> tuple[bool, tuple[int, float, float]]:
    """Return a table's sort key, greatest first. Real, current CDMs come before superseded and candidate CDMs."""
    return assessment.superseded_by is None and not assessment.conjunction.hypothetical, danger(assessment)


def pc_trend(earlier: float | None, latest: float | None) -> str | None:
    """Compare a Pc with the previous CDM's. Return "rising", "falling" or "steady", or None if either is unknown."""
    if earlier is None or latest is None:
        return None
    if max(earlier, latest) <= _STEADY_RATIO * min(earlier, latest):
        return "steady"
    return "rising" if latest > earlier else "falling"
