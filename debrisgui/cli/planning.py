"""The commands that run the controller: plan and study."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from pathlib import Path

from debrisgui.assessment.selection import choose
from debrisgui.avoidance.catalogue.planner import plan_in_catalogue
from debrisgui.avoidance.catalogue.unchecked import or_unchecked, with_unchecked_said
from debrisgui.avoidance.checks.rescreening import rescreen
from debrisgui.avoidance.planner import plan
from debrisgui.cli import terminal
from debrisgui.cli.inputs import (
    apply_options,
    build_scenario,
    executor_of,
    input_paths,
    load_library,
    load_parts,
    own_burns,
    replanned_scenario,
    screening_executor,
    search_of,
    with_own_profile,
)
from debrisgui.cli.output import say
from debrisgui.cli.status import EXIT_BAD_INPUT, EXIT_DONE, EXIT_NO_SAFE_PLAN
from debrisgui.cli.terminal import with_progress
from debrisgui.cli.week import (
    catalogue_search,
    screened_satellite,
    show_no_target,
    unchosen_satellite,
    week_outlook,
    with_targets,
)
from debrisgui.common.errors import InputError, ResourceError
from debrisgui.common.progress import Progress, finish, relay
from debrisgui.domain import typed
from debrisgui.domain.events import satellite_of
from debrisgui.domain.library import Library
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.search import Search
from debrisgui.formats.atomic import file_stem
from debrisgui.formats.forecast_json import forecast_json
from debrisgui.formats.outputs import check_output
from debrisgui.formats.project.file import Project, save_project
from debrisgui.formats.reading import Part, as_project, expand, file_parts, joined, project_behind
from debrisgui.formats.results_json import json_text, plan_json, study_json
from debrisgui.report.charts.study_charts import study_table
from debrisgui.studies.options import weigh_options
from debrisgui.studies.sweeps import study
from debrisgui.studies.trade_space import trade_space
from debrisgui.studies.verification import price_of_robustness, verify
from debrisgui.studies.waiting.forecast import forecast_if_any


def _export(
    project: Project,
    folder: Path,
    inputs: list[Path],
    movie_kind: str,
    extra: dict[str, Callable[[], str | bytes]] | None = None,
) -> None:
    from debrisgui.report.exports import plan_exports, write_folder
    from debrisgui.scene.studio import render

    assert project.result
    rendered = with_progress(render(project.result.replay, project.studies, movie_kind))
    if rendered.failure:
        say(rendered.failure, to_error=True)
    options = with_progress(
        weigh_options(project.result, library=Library(project.element_sets, ephemerides=project.ephemerides))
    )
    forecast = with_progress(forecast_if_any(project.result.scenario, project.result))
    written = with_progress(
        write_folder(folder, plan_exports(project, *rendered, options, forecast) | (extra or {}), inputs)
    )
    say(f"Wrote {len(written)} files to {folder}", to_error=True)


def _check_save(options: Namespace) -> None:
    if options.save:
        check_output(options.save, input_paths(options), is_project=True)


def run_study(options: Namespace) -> int:
    """The study command. Returns the exit status."""
    _check_save(options)
    library = load_library(options)
    scenario = build_scenario(library, options)
    with typed.about("--values", options.values):
        values = typed.numbers(options.values)
    with typed.about("--seeds", options.seeds):
        seeds = typed.whole_number(options.seeds)
    saved = [options.save, *options.files[:1]]
    project = next(filter(None, (as_project(Path(path)) for path in saved if path)), Project(scenario=scenario)).but(
        scenario=scenario
    )
    others = tuple(each for each in project.studies if each.kind != options.kind)
    earlier = next((each for each in project.studies if each.kind == options.kind), None)

    def keep(event: Progress) -> Progress:
        if options.save and event.partial:
            save_project(project.but(studies=(*others, event.partial)), options.save)
        return event

    with executor_of(options) as executor:
        done = with_progress(relay(study(scenario, options.kind, values, seeds, executor, earlier), keep))
    document = study_json(done) | {"warnings": library.warnings}
    if options.json:
        print(json_text(document), end="")
    else:
        say(terminal.table_text(study_table(done)) + terminal.notes_text("Warnings", library.warnings))
    if options.out:
        result = with_progress(plan(scenario))
        _export(
            project.but(studies=(*others, done)).with_plan(result).current(),
            options.out,
            input_paths(options),
            "none",
            {"study.json": lambda: json_text(document)},
        )
    return EXIT_DONE


def _planned(scenario: Scenario, library: Library, options: Namespace, in_catalogue: Search | None) -> Result:
    """The plan, with whatever the options add to it."""
    with screening_executor(options) if in_catalogue or options.rescreen else nullcontext() as executor:
        work = plan_in_catalogue(scenario, library, in_catalogue, executor) if in_catalogue else plan(scenario)
        is_implied = in_catalogue and not options.whole_catalogue
        result = with_progress(or_unchecked(work, plan(scenario)) if is_implied else work)
        if options.rescreen:
            result = with_progress(rescreen(result, library, in_catalogue or search_of(options), executor))
    if options.verify:
        result = with_progress(verify(result, library=library))
    if options.compare:
        result = with_progress(price_of_robustness(result))
    return with_unchecked_said(result, library)


def _show_plan(result: Result, options: Namespace) -> None:
    forecast = with_progress(forecast_if_any(result.scenario, result)) if options.wait else None
    if options.json:
        extra = {"forecast": forecast and forecast_json(forecast)} if options.wait else {}
        print(json_text(plan_json(result) | extra, one_line=options.each), end="", flush=True)
        return
    text = terminal.plan_text(result) + (terminal.wait_text(forecast) if options.wait else "")
    say(f"{result.scenario.source}: {text}\n" if options.each else text)


def _plan_one(options: Namespace, parts: Sequence[Part], out: Path | None) -> int:
    library = joined(parts)
    if satellite_id := unchosen_satellite(library, options):
        settings = choose(library.scenario or Scenario(), (), ()).but(findings=library.load_findings)
        scenario = apply_options(with_own_profile(settings, satellite_id, library, options), options)
    else:
        scenario = replanned_scenario(library, options) if options.replan else build_scenario(library, options)
        satellite_id = screened_satellite(scenario, library, options)
    if satellite_id:
        found = week_outlook(scenario, library, satellite_id, options)
        if not found.targets:
            return show_no_target(found, scenario, library, options, out)
        scenario = with_targets(scenario, found, library)
    if options.burn:
        scenario = scenario.with_settings({"given": own_burns(scenario, options)})
    in_catalogue = catalogue_search(satellite_of(scenario.conjunctions), library, options)
    result = _planned(scenario, library, options, in_catalogue)
    scenario = result.scenario  # re-screening may have added to it
    earlier = project_behind(library, parts) if out or options.save else None
    if earlier:  # the plans of any other project are kept too
        earlier = earlier.but(conjunctions=library.conjunctions, result=None, plans=library.plans)
    project = (earlier or Project(scenario=scenario)).with_scenario(scenario).with_plan(result).current()
    if in_catalogue:  # without it, the project's next plan would be checked against next to nothing
        project = project.but(element_sets=library.element_sets)
    # An object's other ephemerides outrank its element set at other times, and the satellite's are the export's base.
    ids = {body.id for each in scenario.conjunctions + scenario.others for body in (each.primary, each.secondary)}
    kept = (each for each in library.ephemerides if in_catalogue or each.id in ids or each in project.ephemerides)
    project = project.but(ephemerides=tuple(kept))
    try:
        _show_plan(result, options)
    finally:  # a reader that has seen enough, such as `head`, must not cost the file
        if options.trade_space:
            space = with_progress(trade_space(scenario, library if result.catalogue else None, in_catalogue))
            project = project.but(trade_space=space)
        if options.save:
            save_project(project, options.save)
    if out:
        _export(project, out, input_paths(options), options.movie)
    return EXIT_NO_SAFE_PLAN if result.status == "infeasible" else EXIT_DONE


def run_plan(options: Namespace) -> int:
    """The plan command, on all files together or on each. Returns the exit status."""
    if options.trade_space and not (options.out or options.save):
        raise InputError("--trade-space makes plots and data files, so it needs --out or --save.")
    if options.includes_burn and not options.replan:
        raise InputError("--includes-burn is about the burns that --replan keeps.")
    _check_save(options)
    if not (options.each and options.files):
        return _plan_one(options, load_parts(options), options.out)
    if options.save:
        raise InputError("--save holds one scenario; with --each, use --out.")
    statuses = set()
    parts = (part for path in expand(options.files) for part in finish(file_parts(path)))
    for number, part in enumerate(parts, 1):
        if part.is_stray and Path(part.source) not in map(Path, options.files):  # it only shares a folder
            say(part.library.warnings[0], to_error=True)
            continue
        try:
            out = options.out and options.out / f"{number}-{file_stem(Path(part.source).stem)}"
            statuses.add(_plan_one(options, [part], out))
        except ResourceError:
            raise
        except InputError as error:
            statuses.add(EXIT_BAD_INPUT)
            say(f"debrisgui: {error}", to_error=True)
            if options.json:
                print(
                    json_text({"source": part.source, "status": "error", "warnings": [str(error)]}, True),
                    end="",
                )
    return EXIT_BAD_INPUT if EXIT_BAD_INPUT in statuses or not statuses else max(statuses)
