"""What each command does."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from debrisgui.analysis.assessing import assess
from debrisgui.analysis.executors import open_executor
from debrisgui.analysis.planning import plan
from debrisgui.analysis.rescreening import rescreen
from debrisgui.analysis.result import Assessment
from debrisgui.analysis.scenario import Scenario
from debrisgui.analysis.screening import screen
from debrisgui.analysis.verifying import price_of_robustness, verify
from debrisgui.cli import terminal
from debrisgui.cli.inputs import apply_options, build_scenario, load_library, replanned_scenario, search_of
from debrisgui.cli.terminal import say, with_progress
from debrisgui.errors import InputError
from debrisgui.formats.atomic import file_stem, write_atomic
from debrisgui.formats.project import Project, save_project
from debrisgui.formats.reading import expand
from debrisgui.formats.results_json import Json, assessment_warnings, assessments_json, json_text, plan_json
from debrisgui.formats.text import read_bytes
from debrisgui.orbits.elements import catalogue_number
from debrisgui.orbits.times import format_utc
from debrisgui.report import summary

EXIT_DONE, EXIT_BAD_INPUT, EXIT_NO_SAFE_PLAN = 0, 2, 3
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


def _assess(options: Namespace) -> int:
    library = load_library(options, options.files)
    scenario = build_scenario(library, options, to_plan=False)
    assessments = with_progress(assess(scenario, options.nonlinear))
    _show_assessments(assessments, library.warnings, options, {})
    if options.out:
        from debrisgui.report.exports import assessment_exports, write_folder

        with_progress(write_folder(options.out, assessment_exports(assessments, library.warnings, scenario)))
    return EXIT_DONE


def _screen(options: Namespace) -> int:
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


def _fetch(options: Namespace) -> int:
    from debrisgui.formats.celestrak import QUERIES, UnreachableError, fetch

    kind = next(kind for kind in QUERIES if getattr(options, kind) is not None)
    try:
        fetched = fetch(kind, getattr(options, kind), options.use_cache)
    except UnreachableError as error:
        raise InputError(f"{error} Add --use-cache to use it.") from None
    say(fetched.note + terminal.notes_text("Warnings", fetched.library.warnings), to_error=True)
    if options.save:
        write_atomic(options.save, read_bytes(fetched.path))
    say(str(options.save or fetched.path))
    return EXIT_DONE


def _plan_one(options: Namespace, files: Sequence[str | Path], out: Path | None) -> int:
    if options.replan:
        library, scenario = replanned_scenario(files, options)
    else:
        library = load_library(options, files)
        scenario = build_scenario(library, options, to_plan=True)
    result = with_progress(plan(scenario)).with_load_warnings(library.warnings)
    if options.rescreen:
        with open_executor(options.scheduler, options.workers) as executor:
            result = with_progress(rescreen(result, library, search_of(options), executor))
    if options.verify:
        result = with_progress(verify(result))
    if options.compare:
        result = with_progress(price_of_robustness(result))
    if options.json:
        print(json_text(plan_json(result), one_line=options.each), end="", flush=True)
    else:
        say(f"{scenario.source}: " * options.each + terminal.plan_text(result) + "\n" * options.each)
    project = Project(scenario=scenario, result=result)
    if options.save:
        save_project(project, options.save)
    if out:
        from debrisgui.report.exports import plan_exports, write_folder
        from debrisgui.scene.studio import render_stills

        stills = with_progress(render_stills(result.replay))
        if not stills:
            say("No 3D picture could be rendered here; the report says so.", to_error=True)
        written = with_progress(write_folder(out, plan_exports(project, stills)))
        say(f"Wrote {len(written)} files to {out}", to_error=True)
    return EXIT_NO_SAFE_PLAN if result.status == "infeasible" else EXIT_DONE


def _plan(options: Namespace) -> int:
    if not (options.each and options.files):
        return _plan_one(options, options.files, options.out)
    if options.save:
        raise InputError("--save holds one scenario; with --each, use --out.")
    statuses = set()
    for number, path in enumerate(expand(options.files), 1):
        try:
            statuses.add(_plan_one(options, [path], options.out and options.out / f"{number}-{file_stem(path.stem)}"))
        except InputError as error:
            statuses.add(EXIT_BAD_INPUT)
            say(f"debrisgui: {error}", to_error=True)
            if options.json:
                print(
                    json_text({"source": str(path), "status": "error", "warnings": [str(error)]}, True),
                    end="",
                )
    return EXIT_BAD_INPUT if EXIT_BAD_INPUT in statuses else max(statuses)


def run(command: str, options: Namespace) -> int:
    return {"assess": _assess, "plan": _plan, "screen": _screen, "fetch": _fetch}[command](options)
