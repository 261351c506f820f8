"""From a command's files and options to a scenario."""

import re
from argparse import Namespace
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import AbstractContextManager
from pathlib import Path

from debrisgui.assessment.replanning import NOT_FLOWN, Answer, carry_on
from debrisgui.assessment.selection import select, with_wider_search
from debrisgui.avoidance.own_burns import typed_burn
from debrisgui.common.errors import InputError
from debrisgui.common.executors import open_executor
from debrisgui.common.progress import finish
from debrisgui.domain import typed, units
from debrisgui.domain.events import satellite_of
from debrisgui.domain.findings import finding
from debrisgui.domain.history import plans_for
from debrisgui.domain.library import Library
from debrisgui.domain.profile import for_satellite, with_profile
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.search import Search
from debrisgui.domain.settings import Burn
from debrisgui.formats.calibration_file import load_calibration
from debrisgui.formats.project.examples import load_example
from debrisgui.formats.reading import Part, expand, joined, listed, reading_parts
from debrisgui.inbox.for_files import known_of, with_known
from debrisgui.inbox.store.database import default_path

_ANSWERS: dict[str, Answer] = {"yes": True, "no": False, "unknown": None, "not-flown": NOT_FLOWN}
# "Dec 20, 2026, 12:00" has commas of its own.
_DATE_OR_WHEN = re.compile(r"(?:\s*[A-Za-z][^,;]*,\s*\d{4}[^,;]*|[^,;]*)(?:,\s*\d\d?:\d\d[^,;]*)?")
_SETTING_OF_OPTION = {
    "thruster": "thruster",
    "hbr": "risk.hbr_m",
    "risk": "risk.model",
    "epsilon": "risk.epsilon",
    "propagator": "uncertainty.propagator",
    "solver": "controller.solver",
    "lead": "maneuver.lead",
    "prefer": "uncertainty.prefer",
    "seed": "controller.seed",
}


def load_parts(options: Namespace) -> list[Part]:
    """What each of the command's files, or its example, holds."""
    if bool(options.files) == bool(options.example):
        raise InputError("Give either files or --example NAME.")
    if options.example:
        return [Part(options.example, load_example(options.example).library())]
    return finish(reading_parts(options.files))


def input_paths(options: Namespace) -> list[Path]:
    """The files that a command reads, which none of its outputs may replace."""
    others = (getattr(options, name, None) for name in ("calibration", "inbox"))
    return [*expand(options.files), *filter(None, others), default_path()]


def load_library(options: Namespace) -> Library:
    """What the command's files, or its example, hold together."""
    return joined(load_parts(options))


def apply_options(scenario: Scenario, options: Namespace) -> Scenario:
    """The scenario with the settings that the options and `--set` give."""
    changes = {key: value for name, key in _SETTING_OF_OPTION.items() if (value := getattr(options, name)) is not None}
    if options.burn_at:
        changes["maneuver.burn_at"] = ", ".join(options.burn_at)
    if options.calibration:
        changes["uncertainty.calibration"] = load_calibration(options.calibration)
    if options.no_drag:
        changes["forces.drag"] = False
    return scenario.with_settings(changes | assignments(options))


def assignments(options: Namespace) -> dict[str, str]:
    """The settings that `--set` gives."""
    changes = {}
    for assignment in options.set:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set takes KEY=VALUE, as in --set spacecraft.mass_kg=300, not {assignment!r}.")
        changes[key.strip()] = value
    return changes


def search_of(options: Namespace) -> Search:
    """The window and distance in which element sets are searched for approaches."""
    return Search.from_text(options.start, options.days, options.threshold_km, options.box_km)


def executor_of(options: Namespace) -> AbstractContextManager[Executor | None]:
    """The cluster or the pool that the options ask for."""
    with typed.about("--workers", options.workers):
        return open_executor(options.scheduler, typed.whole_number(options.workers) if options.workers else None)


def screening_executor(options: Namespace) -> AbstractContextManager[Executor | None]:
    """The same for a screening, which with no executor would take every core."""
    with typed.about("--workers", options.workers):
        is_alone = not options.scheduler and options.workers and typed.whole_number(options.workers) < 2
    return ThreadPoolExecutor(1) if is_alone else executor_of(options)


def own_burns(scenario: Scenario, options: Namespace) -> tuple[Burn, ...]:
    """The burns of `--burn WHEN,R,T,N`."""
    burns = []
    for text in options.burn:
        when = _DATE_OR_WHEN.findall(text)[0]
        if when == text:
            raise InputError(f"--burn takes WHEN,R,T,N, as in --burn 3h,0,50,0, not {text!r}.")
        burns.append(typed_burn(scenario, when, text[len(when) + 1 :]))
    return tuple(burns)


def selected_scenario(library: Library, options: Namespace) -> Scenario:
    """What the files and the ids mean, before any other option."""
    if len(options.primary) > 1:
        raise InputError("Only screen takes more than one --primary.")
    search = search_of(options)
    try:
        scenario = select(library, next(iter(options.primary), None), options.secondary, search)
        if library.scenario and not options.start and (options.days or options.threshold_km or options.box_km):
            return with_wider_search(scenario, library, search)
        return scenario
    except InputError as error:
        # A skipped record is often the reason that an object is missing.
        raise InputError(listed([str(error), *library.warnings])) from None


def with_own_profile(scenario: Scenario, satellite_id: str | None, library: Library, options: Namespace) -> Scenario:
    """With the satellite's profile and the inbox's cautions, if there are any. A project keeps its own."""
    if options.inbox and not options.inbox.exists():
        raise InputError(f"{options.inbox}: there is no such inbox.")
    if options.no_profile:
        return scenario
    try:
        known = known_of(options.inbox or default_path(), scenario, library.plans)
    except InputError as error:
        raise InputError(f"{error} To go on without the satellite's profile, add --no-profile.") from None
    scenario, profile = with_known(scenario, known), known.profiles.get(satellite_id or "")
    if known.profiles and satellite_id is None and not library.scenario:
        return scenario.but(findings=(*scenario.findings, finding("profiles_not_used")))
    if library.scenario is None:
        return with_profile(scenario, profile) if profile else scenario
    is_projects_own = satellite_id == satellite_of(library.scenario.conjunctions)
    return scenario if is_projects_own else for_satellite(scenario, satellite_id, known.profiles)


def build_scenario(library: Library, options: Namespace) -> Scenario:
    """The scenario of a command's files and options."""
    scenario = selected_scenario(library, options)
    return apply_options(with_own_profile(scenario, satellite_of(scenario.conjunctions), library, options), options)


def replanned_scenario(library: Library, options: Namespace) -> Scenario:
    """The scenario at the time of `--replan`. Projects hold the earlier plans, and any other files the news."""
    if not library.plans:
        raise InputError("--replan needs a project file with a plan among its files; make one with plan --save.")
    scenario = selected_scenario(library, options)
    plans = plans_for(satellite_of(scenario.conjunctions), library.plans)
    if not plans:
        labels = units.names(list(dict.fromkeys(each.satellite.label for each in library.plans)), 4)
        raise InputError(f"--replan carries on from the plan for {labels}, and for no other satellite.")
    answers = [_ANSWERS[each] for each in options.includes_burn]
    with typed.about("--replan", options.replan):
        now = typed.instant(options.replan)
    scenario = carry_on(plans, scenario, now, answers or None)
    return apply_options(with_own_profile(scenario, plans[0].satellite.id, library, options), options)
