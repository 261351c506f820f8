"""Word what the timeline shows of a run: its burns, its uplinks, and whatever limits the burns."""

from collections.abc import Iterator
from datetime import datetime

from debrisgui.common.times import after, seconds_between
from debrisgui.domain import units
from debrisgui.domain.replay import Replay, SpanKind
from debrisgui.scene.mission import Span

_WORDS: dict[SpanKind, str] = {
    "pass": "Pass over {label}",
    "uplink": "Uplink pass over {label}, which carries the command",
    "commit": "Commit time",
    "shadow": "In the Earth's shadow, so no burn",
    "no_burn": "No-burn window{daily}",
    "rest": "The thruster rests",
    "routine": "Routine burn",
    "other_burn": "Burn of {label}",
}
_BURN_WORDS = {"avoid": "New burn", "return": "Return burn", "flown": "Known burn"}


def _span(epoch: datetime, kind: str, start_s: float, end_s: float, words: str) -> Span:
    start, end = after(epoch, start_s), after(epoch, end_s)
    when = f"{start:%Y-%m-%d %H:%M:%S}"
    if end_s - start_s >= 1:
        when += f" to {end:%H:%M:%S}" if end.date() == start.date() else f" to {end:%Y-%m-%d %H:%M:%S}"
    return Span(kind=kind, start_s=start_s, end_s=end_s, words=f"{words}: {when} UTC")


def stage_spans(replay: Replay) -> Iterator[Span]:
    """Yield each span of a run with the words that name it."""
    for span in replay.spans:
        words = _WORDS[span.kind].format(label=span.label, daily=f", daily {span.label}" * bool(span.label))
        yield _span(replay.epoch, span.kind, span.start_s, span.end_s, words)
    routine_s = {span.start_s for span in replay.spans if span.kind == "routine"}
    for burn in (burn for burn in replay.burns if burn.size_m_s):
        start_s = round(seconds_between(replay.epoch, burn.start), 3)
        if burn.area_m2 is not None:
            kind, words = "drag", f"Differential drag, with {burn.area_m2:g} m² to the airflow"
        else:
            kind, words = "burn", f"{_BURN_WORDS[burn.role]} of {units.speed(burn.size_m_s)}"
        if burn.role != "flown" or start_s not in routine_s:
            yield _span(replay.epoch, kind, start_s, start_s + burn.duration_s, words)
