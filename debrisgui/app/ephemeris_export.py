"""Export the ephemeris of a satellite that is open."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from debrisgui.app.state import OpenState
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work
from debrisgui.domain.history import plans_for
from debrisgui.domain.known_maneuvers import known_log
from debrisgui.domain.result import Result
from debrisgui.formats.submission.providers import NO_PROVIDER, PROVIDERS
from debrisgui.formats.submission.submission import FORMATS, Request, Submission, prepare_submission
from debrisgui.formats.submission.texts import Contact
from debrisgui.studies.ephemeris.export import satellite_to_export


def current_plan_of(state: OpenState, satellite_id: str) -> Result | None:
    """Return the plan that holds for the chosen events. Raises `InputError` if burns would be lost without one."""
    result = state.current_result or state.wider_plan
    has_burns = state.scenario.maneuver.flown or any(plan.burns for plan in plans_for(satellite_id, state.plans))
    if result is None and has_burns:
        raise InputError("The satellite's plan is out of date, so its burns cannot be exported. Plan again first.")
    return result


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
    log, _ = known_log(state.workspace, satellite_id)
    return partial(prepare_submission, replace(state.library, plans=state.plans), satellite_id, result, scenario, log)
