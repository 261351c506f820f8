"""From a command's files and options to a scenario."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from debrisgui.analysis.inputs.library import Library, Search
from debrisgui.analysis.inputs.replanning import replan_from
from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.analysis.inputs.selection import choose
from debrisgui.errors import InputError
from debrisgui.formats.project.examples import load_example
from debrisgui.formats.reading import as_project, listed, read_files
from debrisgui.orbits.times import parse_utc

_SETTING_OF_OPTION = {
    "thruster": "thruster",
    "hbr": "risk.hbr_m",
    "risk": "risk.model",
    "epsilon": "risk.epsilon",
    "propagator": "uncertainty.propagator",
    "solver": "controller.solver",
    "lead": "maneuver.lead",
    "burn_at": "maneuver.burn_at",
    "seed": "controller.seed",
}


def load_library(options: Namespace, files: Sequence[str | Path]) -> Library:
    if bool(files) == bool(options.example):
        raise InputError("Give either files or --example NAME.")
    return read_files(files) if files else load_example(options.example).library()


def apply_options(scenario: Scenario, options: Namespace) -> Scenario:
    changes = {key: value for name, key in _SETTING_OF_OPTION.items() if (value := getattr(options, name)) is not None}
    if options.no_drag:
        changes["forces.drag"] = False
    for assignment in options.set:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set takes KEY=VALUE, as in --set spacecraft.mass_kg=300, not {assignment!r}.")
        changes[key.strip()] = value
    return scenario.with_settings(changes)


def search_of(options: Namespace) -> Search:
    return Search(parse_utc(options.start) if options.start else None, options.days, options.threshold_km * 1e3)


def replanned_scenario(files: Sequence[str | Path], options: Namespace) -> tuple[Library, Scenario]:
    """The first file holds the earlier plan, and any others the news."""
    project = as_project(Path(files[0])) if files else None
    if not (project and project.result):
        raise InputError("--replan needs a project file with a plan as its first file; make one with plan --save.")
    news = read_files(files[1:]) if files[1:] else Library()
    return news, apply_options(replan_from(project.result, parse_utc(options.replan), news.conjunctions), options)


def build_scenario(library: Library, options: Namespace, to_plan: bool) -> Scenario:
    scenario = apply_options(library.scenario or Scenario(), options)
    if len(options.primary) > 1:
        raise InputError("Only screen takes more than one --primary.")
    search = search_of(options)
    try:
        conjunctions = choose(library, next(iter(options.primary), None), options.secondary, search, to_plan)
    except InputError as error:
        # A skipped record is often the reason that an object is missing.
        raise InputError(listed([str(error), *library.warnings])) from None
    return scenario.but(conjunctions=conjunctions)
