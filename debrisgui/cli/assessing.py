"""The commands that list conjunctions: assess and screen."""

from argparse import Namespace
from collections.abc import Sequence

from debrisgui.analysis.assess.table import assess
from debrisgui.analysis.executors import open_executor
from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.analysis.result import Assessment
from debrisgui.analysis.screen.screening import screen
from debrisgui.cli import terminal
from debrisgui.cli.inputs import apply_options, build_scenario, load_library, search_of
from debrisgui.cli.status import EXIT_DONE
from debrisgui.cli.terminal import say, with_progress
from debrisgui.formats.results_json import Json, assessment_warnings, assessments_json, json_text
from debrisgui.orbits.elements import catalogue_number
from debrisgui.orbits.times import format_utc
from debrisgui.report import summary

_MOST_DETAILED = 3
_MOST_NOTES = 40


def _show_assessments(
    assessments: Sequence[Assessment], warnings: Sequence[str], options: Namespace, extra: Json
) -> None:
    document = assessments_json(assessments, warnings) | extra
    if options.json:
        print(json_text(document), end="")
        return
    parts = [
        terminal.table_text(summary.conjunction_table(assessments)) if assessments else "No conjunction was found."
    ]
    if len(assessments) <= _MOST_DETAILED:
        parts += [f"{each.conjunction.source}\n{terminal.table_text(summary.facts(each))}" for each in assessments]
    notes = assessment_warnings(assessments)
    if len(notes) > _MOST_NOTES:
        cautions = dict.fromkeys(text for each in assessments for text in each.cautions)
        notes = [
            *cautions,
            f"There are {len(notes)} notes in all, such as assumed covariances and radii; --json lists them.",
        ]
    say("\n\n".join(parts) + terminal.notes_text("Warnings", [*warnings, *notes]))


def run_assess(options: Namespace) -> int:
    library = load_library(options, options.files)
    scenario = build_scenario(library, options, to_plan=False)
    assessments = with_progress(assess(scenario, options.nonlinear))
    _show_assessments(assessments, library.warnings, options, {})
    if options.out:
        from debrisgui.report.exports import assessment_exports, write_folder

        with_progress(write_folder(options.out, assessment_exports(assessments, library.warnings, scenario)))
    return EXIT_DONE


def run_screen(options: Namespace) -> int:
    library = load_library(options, options.files)
    scenario = apply_options(Scenario(), options)
    primary_ids = options.primary or list(library.by_id)[: len(library.by_id) == 2]
    with open_executor(options.scheduler, options.workers) as executor:
        screening = with_progress(screen(library, primary_ids, search_of(options), executor))
    wanted = set(map(catalogue_number, options.secondary))
    found = tuple(each for each in screening.conjunctions if not wanted or each.secondary.id in wanted)
    assessments = with_progress(assess(scenario.but(conjunctions=found), options.nonlinear))
    warnings = library.warnings + screening.warnings
    lists = {name: getattr(screening, name) for name in ("left_out", "decaying", "stale")}
    _show_assessments(assessments, warnings, options, {"start": format_utc(screening.start), **lists})
    if options.out:
        from debrisgui.report.exports import table_exports, write_folder

        with_progress(write_folder(options.out, table_exports(assessments, warnings)))
    return EXIT_DONE
