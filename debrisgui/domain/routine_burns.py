"""Routine burns, as the orbit files of different dates plan them, wherever each file is known from."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from debrisgui.common.record import as_tuples
from debrisgui.domain.burn import Burn
from debrisgui.domain.burn_matching import burn_gap, is_same, is_version_of, overlap
from debrisgui.domain.gaps import Gap
from debrisgui.domain.library import Library
from debrisgui.domain.maneuvers import COUNTED, LEAST_ARC_S, BurnSchedule, Maneuver, ManeuverLog
from debrisgui.orbits.ephemeris.parts import ONE_RUN
from debrisgui.orbits.ephemeris.sources import source_date
from debrisgui.orbits.ephemeris.table import Ephemeris, Thrust

SCREENED_WITHIN = timedelta(hours=8)  # a provider may still be screening the old ephemeris
_KEPT_FOR = timedelta(days=30)
_LISTED_FOR = timedelta(days=10)  # how far outside a file's span its burns still count


def _in_rtn(thrust: Thrust, ephemeris: Ephemeris) -> Burn:
    dv_m_s = as_tuples(ephemeris.dv_rtn_m_s(thrust))
    return Burn(start=thrust.start, duration_s=thrust.duration_s, dv_rtn_m_s=dv_m_s, role="flown")


def _repeats(schedule: BurnSchedule, burn: Burn) -> bool:
    return any(is_same(burn, own) for own in schedule.burns)


def _speaks_of(schedule: BurnSchedule, burn: Burn) -> bool:
    """Whether a schedule covers a burn's time or repeats it, or reports how it was really executed."""
    reported = (own for own in schedule.burns if own.start < schedule.start)
    return schedule.covers(burn) or _repeats(schedule, burn) or any(is_version_of(burn, own) for own in reported)


def _leaves_in_doubt(later: BurnSchedule, schedule: BurnSchedule, burn: Burn) -> bool:
    """Whether a later schedule is silent about a burn that was only planned, and that it may have postponed."""
    if later.start <= burn.start or _repeats(later, burn):
        return False
    is_later_run = later.dated > schedule.dated + ONE_RUN
    if schedule.is_export:
        return later.is_export or is_later_run  # two exports of one orbit have the same date
    return is_later_run and burn.start >= schedule.start  # a burn from before its own file's span was executed


def has_schedule(table: Ephemeris) -> bool:
    """Whether an orbit file says anything about burns: an OPM, an OCM with maneuvers, or one of our exports."""
    return table.lists_burns or table.data_date is not None


def schedules_in(library: Library, object_id: str) -> Iterator[BurnSchedule]:
    """Yield the schedule of each of an object's files that has one, the best last. Candidates are left out."""
    for table in reversed(library.ephemerides_by_id.get(object_id, ())):
        if has_schedule(table) and not table.is_candidate:
            first, last = table.start - _LISTED_FOR, table.stop + _LISTED_FOR
            yield BurnSchedule(
                object_id=object_id,
                source=table.file_name,
                dated=source_date(table),
                start=table.stop if table.data_date else table.start,
                stop=table.stop,
                burns=tuple(_in_rtn(thrust, table) for thrust in table.burns if first < thrust.start < last),
            )


def in_date_order(schedules: Iterable[BurnSchedule]) -> tuple[BurnSchedule, ...]:
    """Sort one object's schedules, each once and without the long outdated. Of one date, the last given is last."""
    distinct = reversed(dict.fromkeys(reversed(list(schedules))))
    ordered = sorted(distinct, key=lambda schedule: schedule.dated)
    return tuple(schedule for schedule in ordered if schedule.stop > ordered[-1].start - _KEPT_FOR)


class ListedBurn(NamedTuple):
    """A burn in a schedule, and the first later schedule to cover its time or list it, if there is one.

    If there is none, it `is_in_doubt` where a later file is silent about it, since it may have been postponed. So is a
    burn that only our own export lists, if an older schedule covers its time, since that may have cancelled it.
    """

    burn: Burn
    schedule: BurnSchedule
    successor: BurnSchedule | None
    is_in_doubt: bool

    @property
    def is_dropped(self) -> bool:
        """Whether a later file has dropped or changed it."""
        return self.successor is not None and not _repeats(self.successor, self.burn)

    def may_linger_in(self, created: datetime | None, tca: datetime) -> bool:
        """Whether it is dropped, and a CDM on the operator's ephemeris may predate that."""
        if not (self.successor and self.is_dropped):
            return False
        return self.burn.start < tca and (created is None or created < self.successor.dated + SCREENED_WITHIN)

    def lingering_gap(self) -> Gap:
        """Make the gap for a CDM or an orbit that may include it, although it is dropped or in doubt."""
        kind = "routine_burn_in_doubt" if self.is_in_doubt else "routine_burn_revised"
        return burn_gap(kind, self.burn, file=self.schedule.source)


def _taken_over_at(arc: Burn, newer: Sequence[BurnSchedule]) -> datetime | None:
    """Return the time from which a later file, which begins during a thrust arc, lists the rest of that arc itself."""
    begun = (later for later in newer if not later.is_export and arc.duration_s >= LEAST_ARC_S)
    starts = (min(later.start, own.start) for later in begun for own in later.burns if overlap(arc, own))
    return min((start for start in starts if start > arc.start), default=None)


def listed_burns(schedules: Sequence[BurnSchedule]) -> Iterator[ListedBurn]:
    """Yield every burn of some schedules that are in date order. An export's copy of a burn says nothing new."""
    for place, schedule in enumerate(schedules):
        older, newer = schedules[:place], schedules[place + 1 :]
        for burn in schedule.burns:
            if schedule.is_export and any(_repeats(earlier, burn) for earlier in older):
                continue
            real = (later for later in newer if not later.is_export)
            successor = next((later for later in real if _speaks_of(later, burn)), None)
            if not successor and (handover := _taken_over_at(burn, newer)):
                yield ListedBurn(burn.between(burn.start, handover)[0], schedule, None, is_in_doubt=False)
                continue
            is_passed = any(_leaves_in_doubt(later, schedule, burn) for later in newer)
            is_unplanned = schedule.is_export and any(own.covers(burn) and own.dated < schedule.dated for own in older)
            yield ListedBurn(burn, schedule, successor, successor is None and (is_passed or is_unplanned))


def dropped_burns(log: ManeuverLog) -> list[ListedBurn]:
    """Return the routine burns that a later file has dropped or changed, and that nothing has brought back."""
    dropped = (listed for listed in listed_burns(log.schedules) if listed.is_dropped)
    return [
        listed for listed in dropped if not any(is_same(listed.burn, kept) for kept in log.as_scheduled.fixed_burns)
    ]


def doubtful_burns(log: ManeuverLog) -> list[ListedBurn]:
    """Return the routine burns that are in doubt. One that has been recorded is not."""
    recorded = log.without_routine().fixed_burns
    doubtful = (listed for listed in listed_burns(log.schedules) if listed.is_in_doubt)
    return [listed for listed in doubtful if not any(is_same(listed.burn, known) for known in recorded)]


def with_routine_burns(log: ManeuverLog) -> tuple[ManeuverLog, list[Gap]]:
    """Add the burns of a log's schedules to its maneuvers. Where two cover the same time, the later one counts.

    A burn that the log already has, perhaps revised in size or moved in time, counts once, as the log has it. Where
    the two differ, or it has been cancelled or called off, there is a gap.
    """
    if not log.schedules:
        return log, []
    log, gaps = log.without_routine(), []
    recorded, cancelled = log.burns(*COUNTED, "unconfirmed"), (*log.burns("cancelled"), *log.called_off)
    current = [listed for listed in listed_burns(log.schedules) if listed.successor is None]
    agreeing = {listed.burn: known for listed in current for known in recorded if is_same(listed.burn, known)}
    unmatched = [known for known in (*recorded, *cancelled) if known not in agreeing.values()]
    for (schedule, is_in_doubt), group in groupby(current, key=attrgetter("schedule", "is_in_doubt")):
        new = []
        for burn in (listed.burn for listed in group if listed.burn not in agreeing):
            if any(is_version_of(burn, known) for known in unmatched):
                gaps.append(burn_gap("burn_records_disagree", burn, file=schedule.source))
            else:
                new.append(burn)
        log = log.with_maneuvers(
            Maneuver(
                satellite_id=schedule.object_id,
                burns=tuple(new),
                state="planned",
                purpose="routine",
                source=schedule.source,
                is_in_doubt=is_in_doubt,
            )
        )
    return log, gaps
