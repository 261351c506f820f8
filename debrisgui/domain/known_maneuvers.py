"""Which maneuvers count in a case: those of either object, from the user, a project, the inbox or an orbit file."""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from functools import partial

from debrisgui.common.times import after
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.attitude import timed_maneuver
from debrisgui.domain.burn import Burn, distinct_burns
from debrisgui.domain.burn_changes import change_gap, is_due, merged_changes, with_changes
from debrisgui.domain.burn_matching import burn_gap
from debrisgui.domain.case import Case
from debrisgui.domain.coordination import OTHER_OPERATOR
from debrisgui.domain.gaps import Gap
from debrisgui.domain.governing import current_cdms
from debrisgui.domain.history import commanded_by, latest_data, plans_for
from debrisgui.domain.maneuvers import (
    COUNTED,
    INBOX,
    BurnSchedule,
    Maneuver,
    ManeuverLog,
    held_by,
    is_tracked_since,
    possibly_lacking,
    tracked_until,
)
from debrisgui.domain.result import Result
from debrisgui.domain.routine_burns import (
    doubtful_burns,
    dropped_burns,
    has_schedule,
    in_date_order,
    schedules_in,
    with_routine_burns,
)
from debrisgui.domain.timing import burn_window_lead_s
from debrisgui.domain.typed_routine import with_typed_burns
from debrisgui.domain.workspace import Workspace
from debrisgui.orbits.ephemeris.sources import source_date
from debrisgui.orbits.kepler import period_s

TIME_TO_RECORD = timedelta(minutes=10)
"""A plan may burn at once, so its burn counts as due only this long after its start."""


def known_log(workspace: Workspace, object_id: str, case: Case | None = None) -> tuple[ManeuverLog, list[Gap]]:
    """Merge every record of an object's maneuvers. The user's record of a burn overrides the inbox's.

    Its typed routine burns are those of the `case` in which it is the satellite, or else those of its profile.
    """
    saved, decided = workspace.log(object_id), workspace.inbox.maneuvers.get(object_id, ManeuverLog())
    changes, overruled = merged_changes(saved.changes, decided.changes)
    saved = saved.as_scheduled
    by_user = saved.keeping(lambda entry, _: entry.source in ("", OTHER_OPERATOR) and entry.state != "unconfirmed")
    schedules = in_date_order([*saved.schedules, *decided.schedules, *schedules_in(workspace.library, object_id)])
    log = saved.with_maneuvers(*decided.maneuvers).with_maneuvers(*by_user.maneuvers)
    log = log.but(statements=decided.statements, schedules=schedules, called_off=decided.called_off)
    called_off = {burn.key for burn in (*decided.burns("cancelled"), *decided.called_off)}
    gaps = [burn_gap("inbox_burn_called_off", burn) for burn in by_user.fixed_burns if burn.key in called_off]
    log, disagreements = with_routine_burns(log.with_statements(saved.statements))
    if settings := case or ((profile := workspace.inbox.profiles.get(object_id)) and profile.as_settings):
        log, differing = with_typed_burns(log, object_id, settings.maneuver.routine, case.conjunctions if case else ())
        disagreements += differing
    log, lapsed = with_changes(log, object_id, changes)
    return log, [*gaps, *disagreements, *overruled, *lapsed]


def _own_ephemerides(conjunctions: Iterable[Conjunction]) -> set[str]:
    return {row.primary.ephemeris.digest for row in conjunctions if row.primary.ephemeris and not row.hypothetical}


def _possibly_executed(plan: Result, case: Case) -> list[Burn]:
    """Return a plan's burns that may have been executed: they precede newer data, or the clock has passed them."""
    known = plan.scenario.conjunctions + plan.scenario.others
    latest_in_plan, latest, until = latest_data(known), latest_data(case.conjunctions), list[datetime]()
    if latest and not (
        latest_in_plan and latest <= latest_in_plan and _own_ephemerides(case.conjunctions) <= _own_ephemerides(known)
    ):
        new_targets = {*case.targets} - {*known}
        until += [latest, *(row.tca for row in new_targets if row.primary.ephemeris_name and not row.hypothetical)]
    if case.now and any(row.tca > case.now for row in case.targets):
        was_live = plan.made_at is None or any(row.tca > plan.made_at for row in plan.scenario.conjunctions)
        until += [case.now - TIME_TO_RECORD] if was_live else []
    return commanded_by(plan, max(until)) if until else []


def _unconfirmed_burns(case: Case, workspace: Workspace, object_id: str, log: ManeuverLog) -> list[Burn]:
    """Return the burns of an object's safe plans that may have been executed, and of which its log has no record."""
    safe_plans = (plan for plan in plans_for(object_id, workspace.plans) if plan.status == "safe")
    return [burn for plan in safe_plans for burn in _possibly_executed(plan, case) if not log.maneuver_of(burn)]


def _replaced_by_new_plan(case: Case, log: ManeuverLog) -> tuple[list[Maneuver], list[Maneuver], list[Conjunction]]:
    """Decide which planned burns a new plan replaces.

    The new plan replaces the burns that were planned for its own targets and have not begun. It also sets aside another
    event's burns if they come after its burn window opens. If those burns start before its first TCA, it must plan for
    that event too.

    Returns:
        The targets' own maneuvers, those of other events that are set aside, and the conjunctions to add as targets.
    """
    first = min(case.targets, key=lambda row: row.tca)
    now = case.not_before or min(latest_data(case.targets) or first.tca, first.tca)
    lead_s = burn_window_lead_s(timed_maneuver(case, first), period_s(first.primary.state), first.tca)
    start = max(now, after(first.tca, -lead_s))
    ahead = log.keeping(lambda entry, burn: entry.state == "planned" and burn.start >= now).maneuvers
    own = [entry for entry in ahead if any(map(entry.is_for, case.targets))]
    displaced, joined = [], []
    for entry in ahead:
        rows = [row for row in case.others if entry.is_for(row)]
        is_shared = any(map(entry.is_for, case.targets))
        if rows and (is_shared or entry.burns[-1].start > start):
            displaced += [] if is_shared else [entry]
            joined += rows if is_shared or entry.burns[0].start < first.tca else []
    return own, displaced, joined


def _planned_starts(case: Case, log: ManeuverLog) -> tuple[datetime, ...]:
    now = case.not_before
    planned = (entry for entry in log.maneuvers if entry.state == "planned" and any(map(entry.is_for, case.targets)))
    return tuple(sorted(entry.burns[0].start for entry in planned if now and entry.burns[0].start > now))


def _data_dates(case: Case) -> list[datetime]:
    """Return the date of each source of the satellite's orbit."""
    orbit = case.catalogue and case.orbits.objects.get(case.satellite_id)
    return [*(tracked_until(row) or row.tca for row in case.conjunctions), *([source_date(orbit)] if orbit else [])]


def _may_be_changed(case: Case, entry: Maneuver, burn: Burn) -> bool:
    """Whether a routine burn lies between a target's data and its TCA. The options need it, even if that has it."""
    is_between = (burn.start < row.tca and burn.end > (tracked_until(row) or burn.start) for row in case.targets)
    return entry.purpose == "routine" and any(is_between)


def _may_matter(case: Case, log: ManeuverLog, entry: Maneuver, burn: Burn) -> bool:
    """Whether a reported burn may be missing from the satellite's state at one of its events, or in the catalogue."""
    if not entry.source:
        return True
    if log.as_changed(burn) != (burn,):
        return not all(is_tracked_since(new, date) for new in log.as_changed(burn) for date in _data_dates(case))
    if case.catalogue and case.catalogue.has_satellite:
        orbit = case.orbits.objects.get(entry.satellite_id)
        if entry.source == INBOX or (orbit and possibly_lacking(orbit, [burn])):
            return entry.state in COUNTED
    if entry.state in ("planned", "uplinked") and entry.purpose == "avoidance" and case.maneuver.returns:
        return True  # a new return must not undo what an earlier plan's own return will
    rows = (row for row in case.conjunctions if burn.start < row.tca)
    return entry.state in COUNTED and any(log.includes(row, burn) is not True for row in rows)


def _with_own_records(workspace: Workspace) -> set[str]:
    """Return the ids of the objects whose maneuvers the user may have recorded, or listed in a profile."""
    listed = (known for known, profile in workspace.inbox.profiles.items() if profile.settings.get("maneuver.routine"))
    return {*workspace.maneuvers, *workspace.inbox.maneuvers, *listed}


def _with_records(workspace: Workspace) -> set[str]:
    """Return the ids of the objects that may have a known maneuver."""
    declared = (table.id for table in workspace.library.ephemerides if table.burns)
    return {*_with_own_records(workspace), *declared}


def lacking_burns(workspace: Workspace, rows_of: Callable[[str], Iterable[Conjunction]]) -> dict[str, str]:
    """Find the objects that have a known burn which one of their conjunctions may not include.

    Args:
        workspace: Everything that is known.
        rows_of: Gives an object's conjunctions, by its id.

    Returns:
        The label of each such object, by its id.
    """
    labels = {}
    for object_id in sorted(_with_records(workspace)):
        log, _ = known_log(workspace, object_id)
        burns = log.fixed_burns
        for row in (row.seen_from(object_id) for row in (rows_of(object_id) if burns else ())):
            if any(burn.start < row.tca and log.includes(row, burn) is not True for burn in burns):
                labels[object_id] = row.primary.label
                break
    return labels


def _of_other_objects(case: Case, workspace: Workspace) -> Iterator[Maneuver]:
    """Yield the maneuvers of the objects that the satellite meets or is screened against, if the data may lack them."""
    met, orbits = {row.secondary.id for row in case.conjunctions}, workspace.library.objects
    is_screened = case.screened or (case.catalogue and case.catalogue.search)
    screened = {known for known in _with_own_records(workspace) if is_screened and known in orbits}
    for object_id in sorted((_with_records(workspace) & met | screened) - {case.satellite_id or ""}):
        log = known_log(workspace, object_id)[0].as_scheduled
        own = Case.model_construct(
            others=tuple(row.swapped() for row in case.conjunctions if row.secondary.id == object_id)
        )
        kept = {*log.keeping(partial(_may_matter, own, log)).fixed_burns} if object_id in met else set()
        kept.update(possibly_lacking(orbits[object_id], log.fixed_burns) if object_id in screened else ())
        yield from log.with_only(kept).maneuvers


def _change_gaps(case: Case, workspace: Workspace, log: ManeuverLog) -> Iterator[Gap]:
    """Yield a gap for each of the satellite's changes that is overdue, and for any by an object that it meets."""
    now = max(
        filter(None, [case.not_before and case.not_before - TIME_TO_RECORD, latest_data(case.targets)]), default=None
    )
    yield from (change_gap("change_unconfirmed", change) for change in log.changes if is_due(change, now))
    with_records = _with_own_records(workspace)
    for row in (row for row in case.conjunctions if row.secondary.id in with_records):
        for change in known_log(workspace, row.secondary.id)[0].changes:
            if change.start < row.tca and not is_tracked_since(
                change.original, tracked_until(row.swapped()) or change.start
            ):
                yield change_gap("other_burn_changed", change, row.secondary.label)


def _with_schedules(case: Case, workspace: Workspace) -> Case:
    """Add the schedules of the satellite and of the objects that it meets, and a gap for each burn that may linger."""
    rows, schedules, gaps = [*case.conjunctions], list[BurnSchedule](), list(case.gaps)
    on_file = {*_with_records(workspace), *(table.id for table in workspace.library.ephemerides if has_schedule(table))}
    met = {case.satellite_id, *(body.id for row in rows for body in (row.primary, row.secondary))}
    for object_id in sorted(on_file & met):
        log, _ = known_log(workspace, object_id, case if object_id == case.satellite_id else None)
        schedules += log.schedules
        own = [row.seen_from(object_id) for row in rows if row.involves(object_id)]
        cdms = [cdm for cdm in current_cdms([row for row in own if not row.is_searched]) if cdm.primary.ephemeris_name]
        orbits = {row.primary.orbit_source for row in own if row.is_searched}
        orbits |= {workspace.library.objects.get(object_id)} if case.screened or case.catalogue else set()
        for listed in (*dropped_burns(log), *doubtful_burns(log)):
            is_in_orbit = any(held_by(orbit, [listed.burn]) for orbit in orbits)
            if is_in_orbit or any(listed.may_linger_in(cdm.created, cdm.tca) for cdm in cdms):
                gaps.append(listed.lingering_gap())
    return case.but(schedules=tuple(schedules), gaps=tuple(gaps))


def with_known_maneuvers(case: Case, workspace: Workspace, keeps_planned_burns: bool) -> Case:
    """Add to a case every maneuver that the workspace knows of and that can move one of its conjunctions."""
    satellite_id = case.satellite_id or ""
    log, gaps = known_log(workspace, satellite_id, case)
    case = case.but(counted_routine=case.maneuver.routine)
    logs = [log, *(workspace.log(row.secondary.id) for row in case.targets)]  # a replan's time outlasts a swap
    if replanned := [entry.replanned_at for entry in logs if entry.replanned_at]:
        case = case.but(maneuver=case.maneuver.but(now=max(filter(None, [*replanned, case.maneuver.now]))))
    if not satellite_id:
        return case.but(maneuvers=log)
    doubtful = _unconfirmed_burns(case, workspace, satellite_id, log)
    for other_id in sorted(
        {plan.satellite.id for plan in workspace.plans} & {row.secondary.id for row in case.targets}
    ):
        other, _ = known_log(workspace, other_id)
        due = distinct_burns([*other.burns("unconfirmed"), *_unconfirmed_burns(case, workspace, other_id, other)])
        gaps += (burn_gap("other_burn_unconfirmed", burn) for burn in due)
    case = case.but(planned_starts=_planned_starts(case, log))
    if case.targets and not keeps_planned_burns:
        own, displaced, joined = _replaced_by_new_plan(case, log)
        dropped = distinct_burns(burn for entry in (*own, *displaced) for burn in entry.burns)
        if not workspace.inbox.is_source:  # no decision is recorded from files, so the inbox still has these burns
            displaced += (entry.but(state="cancelled") for entry in own if entry.source)
        others = tuple(row for row in case.others if row not in joined)
        case = case.but(
            targets=tuple(dict.fromkeys([*case.targets, *joined])), others=others, displaced=tuple(displaced)
        )
        governing = current_cdms(case.targets)
        doubtful += [burn for burn in dropped if any(log.includes(row, burn) is not False for row in governing)]
        log = log.keeping(lambda _, burn: not any(burn.key == lost.key for lost in dropped))
    log = log.with_maneuvers(
        Maneuver(
            satellite_id=satellite_id, burns=distinct_burns(doubtful, but=case.maneuver.given), state="unconfirmed"
        )
    )
    case = _with_schedules(case, workspace)
    whole = log
    log = log.keeping(lambda entry, burn: _may_matter(case, whole, entry, burn) or _may_be_changed(case, entry, burn))
    log = log.but(changes=tuple(change for change in log.changes if log.as_scheduled.maneuver_of(change.original)))
    gaps += dict.fromkeys(_change_gaps(case, workspace, log))
    return case.but(
        maneuvers=log,
        other_maneuvers=tuple(entry for entry in _of_other_objects(case, workspace) if entry.state in COUNTED),
        gaps=(*case.gaps, *gaps),
    )
