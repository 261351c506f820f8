"""Export the ephemeris of a satellite that is open."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from debrisgui.app.state import OpenState
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work
from debrisgui.domain.burn import distinct_burns
from debrisgui.domain.burn_changes import change_words
from debrisgui.domain.events import Passes
from debrisgui.domain.gaps import gaps_of_kind
from debrisgui.domain.history import latest_data, plans_for
from debrisgui.domain.known_maneuvers import known_log
from debrisgui.domain.maneuvers import Maneuver, is_tracked_since
from debrisgui.domain.result import Result
from debrisgui.domain.routine_burns import dropped_burns
from debrisgui.domain.workspace import Workspace
from debrisgui.formats.submission.providers import NO_PROVIDER, PROVIDERS
from debrisgui.formats.submission.submission import FORMATS, Request, Submission, prepare_submission
from debrisgui.formats.submission.texts import Contact
from debrisgui.studies.ephemeris.export import News, satellite_to_export


def request_for(path: Path, preset: str | None, kind: str | None = None) -> Request:
    """Return the request for a file. With no `kind` of format, the file's suffix says it, or else the provider."""
    provider, suffix = PROVIDERS[preset] if preset else NO_PROVIDER, path.suffix.lower()[1:]
    return Request(provider, kind or (suffix if suffix in FORMATS else provider.formats[0]))


def current_plan_of(state: OpenState, satellite_id: str) -> Result | None:
    """Return the plan that holds for the chosen events. Raises `InputError` if burns would be lost without one."""
    result = state.current_result or state.wider_plan
    log, rows = state.case.maneuvers, state.case.conjunctions
    in_data = log.keeping(
        lambda entry, burn: entry.purpose == "routine" and all(log.includes(row, burn) for row in rows)
    )
    fixed = distinct_burns(log.fixed_burns, but=in_data.as_scheduled.fixed_burns)
    has_burns = fixed or any(plan.burns for plan in plans_for(satellite_id, state.plans))
    if result is None and has_burns:
        raise InputError("The satellite's plan is out of date, so its burns cannot be exported. Plan again first.")
    return result


def _news(workspace: Workspace, satellite_id: str, result: Result | None, now: datetime) -> News:
    log, _ = known_log(workspace, satellite_id)
    files = {table.file_name for table in workspace.library.ephemerides_by_id.get(satellite_id, ())}
    made = result.scenario.maneuver.changes if result else ()
    if lacking := [
        change
        for change in log.changes
        if not is_tracked_since(change.original, now) and change.key not in {own.key for own in made}
    ]:
        raise InputError(
            f"The order to {change_words(lacking[0])} would be missing from this ephemeris. Plan again first."
        )
    dropped = Maneuver(
        satellite_id=satellite_id, burns=tuple(listed.burn for listed in dropped_burns(log)), state="cancelled"
    )
    # An orbit file includes its own burns, but no change to them.
    log = log.keeping(lambda entry, burn: entry.source not in files or log.as_changed(burn) != (burn,))
    log = log.with_maneuvers(dropped)
    called_off = Maneuver(satellite_id=satellite_id, burns=log.called_off, state="cancelled")
    if not (result and result.burns):
        return News(log)
    known = [*result.scenario.conjunctions, *result.scenario.others]
    targets, latest = Passes(result.scenario.conjunctions), latest_data(known)
    updates = [row for row in workspace.table.involving(satellite_id) if row in targets and not row.is_searched]
    is_in_files = bool(latest and (newest := latest_data(updates)) and newest > latest)
    is_in_inbox = bool(gaps_of_kind(workspace.inbox.gaps.get(satellite_id, ()), "inbox_has_later"))
    return News(log.with_maneuvers(called_off), is_in_files or is_in_inbox)


def ephemeris_maker(
    state: OpenState, satellite_id: str, result: Result | None, changes: Mapping[str, str] | None = None
) -> Callable[[Request], Work[Submission]]:
    """Return a function that makes a satellite's ephemeris from what is open now, whatever is opened later.

    Args:
        state: What is open.
        satellite_id: The satellite.
        result: The plan whose burns are added, if there is one.
        changes: Settings that replace the plan's, or else the open ones.
    """
    scenario = (result.scenario if result else state.scenario).with_settings(changes or {})
    library, news = (
        replace(state.library, plans=state.plans),
        _news(state.workspace, satellite_id, result, state.clock()),
    )
    return partial(prepare_submission, library, satellite_id, result, scenario, news)
