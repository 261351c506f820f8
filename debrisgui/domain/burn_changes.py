"""Changes to routine burns: which of them count, what a plan changes, and the words for a change."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from debrisgui.common.times import format_utc, seconds_between
from debrisgui.domain import units
from debrisgui.domain.burn import Burn, BurnChange
from debrisgui.domain.burn_matching import is_same, is_version_of, overlap
from debrisgui.domain.gaps import Gap, gap
from debrisgui.domain.maneuvers import Maneuver, ManeuverLog
from debrisgui.domain.typed_routine import TYPED


def _pause_s(change: BurnChange) -> float:
    return change.original.duration_s - sum(burn.duration_s for burn in change.replacement)


def change_words(change: BurnChange) -> str:
    """Word a change as an order that follows "to", as in "skip the burn of 20 mm/s at 2024-03-10T09:00:00Z"."""
    original = change.original
    burn = f"the burn of {units.speed(original.size_m_s)} at {format_utc(original.start, 0)}"
    if change.kind == "move":
        return f"move {burn} to {format_utc(change.replacement[0].start, 0)}"
    if change.kind == "resize":
        return f"resize {burn} to {units.speed(change.replacement[0].size_m_s)}"
    if change.kind == "pause":
        return f"pause the thrust at {format_utc(change.start, 0)} for {_length(_pause_s(change))}"
    return f"skip {burn}"


def _length(seconds: float) -> str:
    """Give a length of time exactly, since it is commanded."""
    return f"{seconds / 60:,.0f} min" if abs(seconds / 60 - round(seconds / 60)) < 1e-4 else f"{seconds:,.0f} s"


def brief_change_words(change: BurnChange) -> str:
    """Word a change in a few words, for a table."""
    if change.kind == "move":
        shift_s = seconds_between(change.original.start, change.replacement[0].start)
        return f"{_length(abs(shift_s))} {'later' if shift_s > 0 else 'earlier'}"
    if change.kind == "resize":
        return f"to {units.speed(change.replacement[0].size_m_s)}"
    return f"pause for {_length(_pause_s(change))}" if change.kind == "pause" else "skipped"


def price_words(change: BurnChange) -> str:
    """Word what a change costs against the routine plan, to follow "that"."""
    if change.extra_m_s > 0:
        return f"costs {units.speed(change.extra_m_s)} more than the routine plan"
    if change.extra_m_s < 0:
        return f"costs no extra Δv, but defers {units.speed(-change.extra_m_s)}, which must be made up later"
    return "costs no extra Δv"


def order_words(changes: Iterable[BurnChange]) -> str:
    """Word some changes as one order, with a capital and no full stop."""
    words = ", and ".join(map(change_words, changes))
    return words[:1].upper() + words[1:]


def change_gap(kind: str, change: BurnChange, subject: str = "") -> Gap:
    """Make a gap that describes a change."""
    return gap(kind, subject or format_utc(change.start, 0), severity=None, change=change_words(change))


def merged_changes(saved: Sequence[BurnChange], decided: Sequence[BurnChange]) -> tuple[list[BurnChange], list[Gap]]:
    """Merge a project's changes with the inbox's. What the inbox has decided for a burn, or called off, prevails."""
    changes, gaps = [change for change in decided if change.state != "cancelled"], []
    called_off = {change.key for change in decided if change.state == "cancelled"}
    for change in saved:
        if rival := next((other for other in changes if is_same(change.original, other.original)), None):
            gaps += [change_gap("change_overruled", change)] if rival.key != change.key else []
        elif change.state == "proposed" or change.key not in called_off:
            changes.append(change)
    return changes, gaps


def with_changes(log: ManeuverLog, object_id: str, changes: Iterable[BurnChange]) -> tuple[ManeuverLog, list[Gap]]:
    """Make changes to the routine burns of a log.

    A later file or list may already show a change. The original then stays in the log, since older data may include
    it. If the burn has been revised in some other way, the change lapses, and there is a gap.
    """
    log, made, gaps = log.as_scheduled, list[BurnChange](), []
    for change in changes:
        routine = {burn: entry for entry in log.maneuvers if entry.purpose == "routine" for burn in entry.burns}
        versions = (change.original, *change.replacement)
        copies = [burn for burn in routine if any(is_same(version, burn) for version in versions)]
        is_scheduled = any(is_same(change.original, burn) for burn in copies)
        is_shown = all(any(is_same(new, burn) for burn in copies) for new in change.replacement)
        is_revised = any(
            is_version_of(change.original, burn) or overlap(change.original, burn)
            for burn in routine
            if burn not in copies
        )
        if is_revised or not (is_scheduled or is_shown):
            gaps.append(change_gap("change_lapsed", change))
            continue
        source = routine[copies[0]].source if copies else TYPED
        entry = Maneuver(
            satellite_id=object_id, burns=(change.original,), state="planned", purpose="routine", source=source
        )
        log = log.with_only(burn for own in log.maneuvers for burn in own.burns if burn not in copies)
        log, made = log.with_maneuvers(entry), [*made, change]
    return log.but(changes=tuple(made)), gaps


def is_due(change: BurnChange, now: datetime | None) -> bool:
    """Whether a change should have begun, and nobody has said that it was executed."""
    return change.state != "executed" and now is not None and change.start < now


def stand_in(change: BurnChange) -> Burn:
    """Return a burn by which the inbox keeps track of a decided change. It is never propagated."""
    vectors = [burn.dv_rtn_m_s for burn in change.replacement if change.kind != "move"]
    r, t, n = (sum(parts) - was for was, *parts in zip(change.original.dv_rtn_m_s, *vectors, strict=True))
    return Burn(start=change.start, dv_rtn_m_s=(r, t, n))
