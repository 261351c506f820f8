"""Set aside a loaded ephemeris that is only a plan's own orbit with burns added.

Using it would count those burns as executed, whatever has been planned or recorded since.
"""

from collections.abc import Iterable, Sequence
from datetime import datetime

from debrisgui.common.times import format_utc, seconds_between
from debrisgui.domain import units
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.result import Result
from debrisgui.orbits.ephemeris.sources import source_date
from debrisgui.orbits.ephemeris.table import Ephemeris


def _exported_date(result: Result) -> datetime | None:
    """Return the data date that an export of this plan carries."""
    source = result.satellite.orbit_source
    return source_date(source) if source else result.outcomes[0].before.conjunction.created


def _adds_only_burns(ephemeris: Ephemeris, plans: Sequence[Result]) -> bool:
    dates = [date for plan in plans if (date := _exported_date(plan))]
    if not (ephemeris.data_date and ephemeris.burns):
        return False
    return not dates or seconds_between(max(dates), ephemeris.data_date) < 1


def _set_aside(ephemeris: Ephemeris, plans: Sequence[Result]) -> Finding:
    """Report an ephemeris that is set aside. That is only a note, unless it commits to a burn that no plan knows."""
    known = {format_utc(burn.start, 0) for plan in plans for burn in (*plan.burns, *plan.scenario.maneuver.not_flown)}
    tables = filter(None, (plan.satellite.ephemeris for plan in plans))
    known |= {format_utc(burn.start, 0) for table in tables for burn in table.burns}
    unknown = sorted({format_utc(burn.start, 0) for burn in ephemeris.burns} - known)
    if unknown and not ephemeris.is_candidate:
        return finding(
            "other_burns_set_aside", ephemeris.label, file=ephemeris.file_name, times=units.names(unknown, 4)
        )
    return finding("candidate_set_aside", ephemeris.label, file=ephemeris.file_name)


def without_own_exports(
    loaded: Iterable[Ephemeris], saved: Iterable[Ephemeris], plans: Sequence[Result]
) -> tuple[tuple[Ephemeris, ...], list[Finding]]:
    """Drop the candidate ephemerides, and our own exports with burns, of every satellite that has a plan.

    Ephemerides that a project has `saved` stay, since its plans depend on them.

    Returns:
        The ephemerides that are kept, and a finding for each one that is dropped.
    """
    in_project, kept, findings = {ephemeris.digest for ephemeris in saved}, [], []
    for ephemeris in loaded:
        own = [plan for plan in plans if plan.satellite.id == ephemeris.id]
        if own and (ephemeris.is_candidate or _adds_only_burns(ephemeris, own)) and ephemeris.digest not in in_project:
            findings.append(_set_aside(ephemeris, own))
        else:
            kept.append(ephemeris)
    return tuple(kept), findings
