"""What the plan command does with a whole catalogue: whether it heeds it, and a week that needs no action."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from debrisgui.assessment.selection import choose
from debrisgui.avoidance.catalogue.asked import week_asked
from debrisgui.avoidance.catalogue.span import saved_search
from debrisgui.avoidance.catalogue.targets import Outlook, outlook, with_kept_targets
from debrisgui.cli import terminal
from debrisgui.cli.inputs import input_paths, screening_executor, search_of
from debrisgui.cli.output import say
from debrisgui.cli.status import EXIT_DONE
from debrisgui.cli.terminal import with_progress
from debrisgui.common.errors import InputError
from debrisgui.domain.events import satellite_of
from debrisgui.domain.history import may_have_burned, plans_for, saved_for, with_history
from debrisgui.domain.library import Library
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.search import Search
from debrisgui.formats.project.file import Project, save_project
from debrisgui.formats.results_json import json_text, no_target_json


def catalogue_search(satellite_id: str | None, library: Library, options: Namespace) -> Search | None:
    """Where the plan meets the catalogue, if it does. A saved plan that met it does so again, in the same search."""
    saved, asked = saved_search(library, satellite_id), week_asked(library.scenario)
    if options.whole_catalogue is False or not (options.whole_catalogue or saved or asked):
        return None
    if saved is None:
        return search_of(options)
    typed_search = search_of(options)
    volume = typed_search if options.threshold_km or options.box_km else saved
    return replace(volume, start=typed_search.start or saved.start, days=(typed_search if options.days else saved).days)


def unchosen_satellite(library: Library, options: Namespace) -> str | None:
    """The satellite of a plan against the whole catalogue for which no conjunction is chosen or loaded."""
    asked = week_asked(library.scenario)
    is_heeded = bool(asked) if options.whole_catalogue is None else options.whole_catalogue
    if not is_heeded or options.secondary or options.replan or len(options.primary) > 1:
        return None
    # A week that needed no action may still hold earlier plans, whose events are no longer a choice.
    is_quiet = asked and library.scenario and not library.scenario.conjunctions
    saved = () if is_quiet else library.scenarios
    chosen = [*library.messages, *(row for each in saved for row in each.conjunctions)]
    if options.primary:
        satellite_id = library.object_id(options.primary[0])
        rows = (each for each in chosen if each.involves(satellite_id))
        return None if any(each.primary.id == satellite_id or not each.is_searched for each in rows) else satellite_id
    if chosen or len(library.objects) <= 2:
        return None
    if screened_id := asked.satellite_id if asked else satellite_of(library.conjunctions):  # a project's table
        return screened_id
    raise InputError(f"{len(library.objects):,} objects were loaded. Name the satellite with --primary.")


def screened_satellite(scenario: Scenario, library: Library, options: Namespace) -> str | None:
    """The scenario's satellite, if a screening and not the user chose its saved targets, so that it chooses again."""
    asked, satellite_id = week_asked(library.scenario), satellite_of(scenario.conjunctions)
    is_users = options.secondary or options.burn or scenario.maneuver.given or options.whole_catalogue is False
    return satellite_id if asked and asked.satellite_id == satellite_id and not is_users else None


def week_outlook(scenario: Scenario, library: Library, satellite_id: str, options: Namespace) -> Outlook:
    """The satellite's week. Saved targets stay while their screening stands, or if it may have burned for them."""
    search, asked = catalogue_search(satellite_id, library, options) or search_of(options), week_asked(library.scenario)
    with screening_executor(options) as executor:
        found = with_progress(outlook(scenario, library, satellite_id, search, executor))
    record = scenario if scenario.conjunctions else next(iter(saved_for(satellite_id, library.scenarios)), scenario)
    has_burns = may_have_burned(record, plans_for(satellite_id, library.plans), library.data_date(satellite_id))
    stay = scenario.conjunctions and (has_burns or (asked and not asked.is_outdated(library, search)))
    kept = scenario.conjunctions if stay else library.messages_of(satellite_id)
    return with_progress(with_kept_targets(found, kept, scenario, has_burns))


def with_targets(scenario: Scenario, found: Outlook, library: Library) -> Scenario:
    """The scenario that plans for an outlook's targets, with the satellite's record of burns."""
    chosen = choose(scenario.but(findings=found.findings), found.targets, (*library.messages, *found.table))
    return chosen if scenario.conjunctions else with_history(chosen, library.scenarios, library.plans)


def show_no_target(found: Outlook, scenario: Scenario, library: Library, options: Namespace, out: Path | None) -> int:
    """Print, save and export a week with nothing at `act`. Returns the exit status."""
    if options.burn or scenario.maneuver.given or scenario.maneuver.flown:
        raise InputError(f"{found.label} has nothing at act to judge burns by. Choose a conjunction with --secondary.")
    scenario = scenario.but(conjunctions=(), others=())
    try:
        if options.json:
            print(json_text(no_target_json(found, scenario), one_line=options.each), end="", flush=True)
        else:
            say(terminal.no_target_text(found))
    finally:
        if options.save:
            others = (
                each for each in library.conjunctions if each.primary.id != found.satellite_id or not each.is_searched
            )
            table = tuple(dict.fromkeys([*others, *found.table]))
            kept = {
                "conjunctions": table,
                "element_sets": library.element_sets,
                "plans": library.plans,
                "ephemerides": library.ephemerides,
            }
            save_project(Project(scenario=scenario.but(findings=found.findings), **kept), options.save)
    if out:
        from debrisgui.report.exports import table_exports, write_folder

        exports = table_exports(found.check.conjunctions, found.findings)
        with_progress(
            write_folder(
                out, exports | {"result.json": lambda: json_text(no_target_json(found, scenario))}, input_paths(options)
            )
        )
    return EXIT_DONE
