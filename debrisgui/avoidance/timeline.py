"""What a run's timeline shows beside its new burns: the uplinks, the commit time, and whatever limits the burns."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from debrisgui.avoidance.setup import Run
from debrisgui.common.times import after
from debrisgui.domain.burn import Burn
from debrisgui.domain.commit import carrying, command_start, commit_time
from debrisgui.domain.plan import Uplink
from debrisgui.domain.replay import SpanKind, TimelineSpan


def _new(burns: Iterable[Burn]) -> list[Burn]:
    return [burn for burn in burns if burn.role != "flown" and burn.size_m_s]


def command_of(run: Run, burns: Sequence[Burn]) -> tuple[Uplink | None, datetime | None]:
    """Return the pass that carries a plan's command, and its commit time. The command is for its burns and changes.

    There is no commit time if there is nothing to command, or if there are stations and no pass can carry the command.
    """
    if (start := command_start(burns, run.case.changes_to_command)) is None:
        return None, None
    uplink = carrying(run.schedule.uplinks, after(start, 2e-3))
    if run.case.spacecraft.stations and not uplink:
        return None, None
    return uplink, commit_time(start, uplink, run.case.maneuver, run.resolved.timing.orbit_s)


def _spans(run: Run, burns: Sequence[Burn]) -> Iterator[tuple[SpanKind, float, float, str]]:
    case, timing, schedule = run.case, run.resolved.timing, run.schedule
    (carrier, commit_by), rest_s = command_of(run, burns), run.limits.rest_s

    def during(burn: Burn) -> tuple[float, float]:
        return timing.seconds(burn.start), timing.seconds(burn.start) + burn.duration_s

    yield from (("shadow", *span_s, "") for span_s in schedule.shadows_s)
    yield from (("no_burn", *span_s, "") for span_s in timing.no_burn_s)
    yield from (("no_burn", *span_s, hours) for hours, spans_s in schedule.daily_s.items() for span_s in spans_s)
    yield from (("rest", during(burn)[1], during(burn)[1] + rest_s, "") for burn in _new(burns) if rest_s)
    for uplink in schedule.uplinks:
        kind: SpanKind = "uplink" if uplink is carrier else "pass"
        yield kind, timing.seconds(uplink.start), timing.seconds(uplink.end), uplink.station
    if commit_by:
        yield "commit", timing.seconds(commit_by), timing.seconds(commit_by), ""
    routine = case.maneuvers.keeping(lambda entry, _: entry.purpose == "routine")
    yield from (("routine", *during(burn), "") for burn in routine.fixed_burns if burn.size_m_s)
    labels = {row.conjunction.secondary.id: row.subject for row in run.rows}
    for entry in case.other_maneuvers:
        if entry.satellite_id in labels and entry.state != "cancelled":
            yield from (("other_burn", *during(burn), labels[entry.satellite_id]) for burn in entry.burns)


def timeline_spans(run: Run, burns: Sequence[Burn], end_s: float) -> tuple[TimelineSpan, ...]:
    """List what the timeline shows of a run that ends at `end_s`. The command is listed even if it precedes the run."""
    return tuple(
        TimelineSpan(kind=kind, start_s=round(begin_s, 3), end_s=round(until_s, 3), label=label)
        for kind, begin_s, until_s, label in _spans(run, burns)
        if kind in ("uplink", "commit") or (until_s >= run.resolved.timing.start_s and begin_s <= end_s)
    )
