"""Open a command's files in an `Application`, and apply its options."""

from argparse import Namespace
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path

from debrisgui.app.application import Application
from debrisgui.app.files import Part, expand, joined, load_calibration, load_example, project_behind, reading_parts
from debrisgui.app.inbox import default_path
from debrisgui.app.studies import typed_burn, typed_other_burn
from debrisgui.common.errors import InputError
from debrisgui.common.executors import open_executor
from debrisgui.common.progress import finish
from debrisgui.domain import typed, units
from debrisgui.domain.burn import Burn
from debrisgui.domain.case import Case
from debrisgui.domain.identity.answers import matching_files
from debrisgui.domain.replanning import NOT_FLOWN, Answer
from debrisgui.domain.search import Search
from debrisgui.domain.typed_routine import DATE_OR_WHEN
from debrisgui.domain.workspace import Request

_ANSWERS: dict[str, Answer] = {"yes": True, "no": False, "unknown": None, "not-flown": NOT_FLOWN}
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


def apply_options(application: Application, options: Namespace) -> None:
    """Change the settings that the options and `--set` give."""
    changes = {key: value for name, key in _SETTING_OF_OPTION.items() if (value := getattr(options, name)) is not None}
    if options.burn_at:
        changes["maneuver.burn_at"] = ", ".join(options.burn_at)
    if options.calibration:
        changes["uncertainty.calibration"] = load_calibration(options.calibration)
    if options.no_drag:
        changes["forces.drag"] = False
    application.change_settings(changes | assignments(options))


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


def _time_and_dv(flag: str, text: str) -> tuple[str, str]:
    when = DATE_OR_WHEN.findall(text)[0]
    if when == text:
        raise InputError(f"{flag} takes WHEN,R,T,N, as in {flag} 3h,0,50,0, not {text!r}.")
    return when, text[len(when) + 1 :]


def own_burns(case: Case, options: Namespace) -> tuple[Burn, ...]:
    """The burns of `--burn WHEN,R,T,N`."""
    return tuple(typed_burn(case, *_time_and_dv("--burn", text)) for text in options.burn)


def apply_other_burns(application: Application, options: Namespace) -> None:
    """Record the burns of `--other-burn [ID@]WHEN,R,T,N`, in place of any that a project has for their objects."""
    met, burns = sorted({row.secondary.id for row in application.case.targets}), defaultdict(list)
    for text in options.other_burn:
        name, _, burn = text.rpartition("@")
        ids = [application.library.object_id(name.strip())] if name else met
        if len(ids) != 1 or ids[0] not in met:
            raise InputError(
                f"--other-burn {text}: put the id of the object that burns first, as in ID@3h,0,50,0. "
                f"The other objects of the chosen events are: {units.names(met, 6) or 'none'}."
            )
        burns[ids[0]].append(typed_other_burn(application.case, ids[0], *_time_and_dv("--other-burn", burn)))
    for other_id, own in burns.items():
        application.set_other_burns(other_id, own)


def catalogue_search(application: Application, satellite_id: str | None, options: Namespace) -> Search | None:
    """Return the search in which a plan is screened, if it is. A saved plan that was screened is screened again."""
    saved, given = application.saved_search(satellite_id), search_of(options)
    if options.whole_catalogue is False or not (options.whole_catalogue or saved or application.request.screened):
        return None
    if saved is None:
        return given
    volume = given if options.threshold_km or options.box_km else saved
    return replace(volume, start=given.start or saved.start, days=(given if options.days else saved).days)


def read_inbox(application: Application) -> None:
    """Take in what the inbox says of the chosen satellite."""
    try:
        finish(application.refresh())
    except InputError as error:
        raise InputError(f"{error} To go on without the satellite's profile, add --no-profile.") from None


def _objects_of_files(options: Namespace) -> dict[str, str]:
    objects = {}
    for statement in options.object:
        file, _, object_id = statement.rpartition("=")
        if not file.strip():
            raise InputError(f"--object takes FILE=ID, as in --object mine.oem=39634, not {statement!r}.")
        objects[file.strip()] = object_id
    return objects


def opened(options: Namespace, parts: Sequence[Part], with_settings: bool = True) -> Application:
    """Open what was read, with nothing chosen but what a project had chosen."""
    if options.inbox and not options.inbox.exists():
        raise InputError(f"{options.inbox}: there is no such inbox.")
    application, library = Application(None if options.no_profile else options.inbox or default_path()), joined(parts)
    objects = _objects_of_files(options)
    if getattr(options, "each", False):  # each is then about one of the files
        objects = {file: object_id for file, object_id in objects.items() if matching_files(file, library.ephemerides)}
    identified = library.identifying(objects)
    read = application.read_as_saved(identified, project_behind(library, parts), input_paths(options))
    if not with_settings:
        read = read._replace(selection=read.selection._replace(request=Request()))
    application.take_in(read)
    return application


def choose_targets(application: Application, options: Namespace) -> None:
    """Choose the targets that the files and the ids mean."""
    if len(options.primary) > 1:
        raise InputError("Only screen takes more than one --primary.")
    is_wider = not options.start and bool(options.days or options.threshold_km or options.box_km)
    primary = next(iter(options.primary), None)
    application.select(primary, options.secondary, search_of(options), is_wider and bool(application.library.scenario))
    read_inbox(application)


def prepared(options: Namespace) -> Application:
    """Open a command's files, choose its targets and apply its settings."""
    application = opened(options, load_parts(options))
    choose_targets(application, options)
    apply_options(application, options)
    return application


def replan(application: Application, options: Namespace) -> None:
    """Carry on at the time of `--replan`. Projects hold the earlier plans, and any other files the news."""
    with typed.about("--replan", options.replan):
        now = typed.instant(options.replan)
    application.replan(now, [_ANSWERS[answer] for answer in options.includes_burn] or None)
