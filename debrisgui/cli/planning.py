"""The commands that run the controller: plan and study."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from debrisgui.app.application import Application, Planned
from debrisgui.app.files import (
    Part,
    Project,
    as_project,
    check_output,
    expand,
    export_cautions,
    file_parts,
    file_stem,
    forecast_json,
    joined,
    json_text,
    no_target_json,
    options_json,
    plan_json,
    project_behind,
    save_project,
    study_json,
)
from debrisgui.app.studies import (
    change_option,
    forecast_if_any,
    kind_named,
    may_turn,
    satellite_without_choice,
    study,
    trade_space,
    typed_values,
    weigh_options,
)
from debrisgui.cli import terminal
from debrisgui.cli.inputs import (
    apply_options,
    apply_other_burns,
    catalogue_search,
    choose_targets,
    executor_of,
    input_paths,
    load_parts,
    opened,
    own_burns,
    prepared,
    read_inbox,
    replan,
    screening_executor,
    search_of,
)
from debrisgui.cli.output import say
from debrisgui.cli.status import EXIT_BAD_INPUT, EXIT_DONE, EXIT_NO_SAFE_PLAN
from debrisgui.cli.terminal import with_progress
from debrisgui.common.errors import InputError, ResourceError
from debrisgui.common.progress import Progress, finish, relay
from debrisgui.domain import typed
from debrisgui.domain.burn import ChangeKind
from debrisgui.domain.evaluation import Evaluation
from debrisgui.domain.findings import finding
from debrisgui.domain.gaps import findings_of
from debrisgui.domain.result import Result
from debrisgui.domain.search import Search
from debrisgui.domain.types import ElementSet
from debrisgui.report.charts.study_charts import study_table


def _export(
    application: Application,
    project: Project,
    folder: Path,
    movie_kind: str,
    more: dict[str, Callable[[], str | bytes]] | None = None,
) -> None:
    from debrisgui.app.exporting import export_folder, plan_export

    written, failure = with_progress(export_folder(plan_export(application, project), folder, movie_kind, more))
    if failure:
        say(failure, to_error=True)
    say(f"Wrote {len(written)} files to {folder}", to_error=True)


def _project(application: Application, own_sets: Sequence[ElementSet], with_catalogue: bool) -> Project:
    """Return what is saved. A catalogue is large, so it is saved only with a plan that was screened against it."""
    project, case = application.project().current(), application.case
    if with_catalogue:
        return project
    # An object's other ephemerides outrank its TLE at other times, and the satellite's are the base of an export.
    ids = {body.id for row in project.conjunctions + case.conjunctions for body in (row.primary, row.secondary)}
    ephemerides = [table for table in project.ephemerides if table.id in ids or own_sets]
    ids |= {tle.id for tle in own_sets} | {table.id for table in ephemerides}
    facts = tuple(entry for entry in project.facts if entry[0] in ids)
    return project.but(element_sets=tuple(own_sets), ephemerides=tuple(ephemerides), facts=facts)


def _own_sets(parts: Sequence[Part]) -> Sequence[ElementSet]:
    """Return the TLEs that a project among the files already held."""
    project = project_behind(joined(parts), parts)
    return project.element_sets if project else ()


def _check_save(options: Namespace) -> None:
    if options.save:
        check_output(options.save, input_paths(options), is_project=True)


def run_study(options: Namespace) -> int:
    """The study command. Returns the exit status."""
    _check_save(options)
    application = prepared(options)
    scenario, library = application.scenario, application.library
    kind = kind_named(options.kind)
    with typed.about("--values", options.values):
        values = typed_values(scenario, kind, options.values)
    with typed.about("--seeds", options.seeds):
        seeds = typed.whole_number(options.seeds)
    saved = [options.save, *options.files[:1]]
    project = next(filter(None, (as_project(Path(path)) for path in saved if path)), Project(scenario=scenario)).but(
        scenario=scenario
    )
    others = tuple(saved_study for saved_study in project.studies if saved_study.kind != kind)
    earlier = next((saved_study for saved_study in project.studies if saved_study.kind == kind), None)

    def keep(event: Progress) -> Progress:
        if options.save and event.partial:
            save_project(project.but(studies=(*others, event.partial)), options.save)
        return event

    with executor_of(options) as executor:
        done = with_progress(relay(study(scenario, kind, values, seeds, executor, earlier), keep))
    document = study_json(done) | {"warnings": library.warnings}
    if options.json:
        print(json_text(document), end="")
    else:
        say(
            f"{finding('invented').text}\n" * scenario.is_invented
            + terminal.table_text(study_table(done))
            + terminal.notes_text("Warnings", library.warnings)
        )
    if options.out:
        with_progress(application.plan())
        project = _project(application, (), False).but(studies=(*others, done))
        _export(application, project, options.out, "none", {"study.json": lambda: json_text(document)})
    return EXIT_DONE


def _choose(application: Application, options: Namespace) -> Search | None:
    """Choose the targets, or else a satellite to screen for them. Return the catalogue search, if there is one."""
    if options.replan and not application.plans:
        raise InputError("--replan needs a project file with a plan among its files; make one with plan --save.")
    is_screened = bool(application.request.screened) if options.whole_catalogue is None else options.whole_catalogue
    if is_screened and not (options.secondary or options.replan or len(options.primary) > 1):
        satellite_id = satellite_without_choice(application.selection, next(iter(options.primary), None))
        if satellite_id:
            search = catalogue_search(application, satellite_id, options)
            application.turn_to(satellite_id)
            read_inbox(application)
            return search
    choose_targets(application, options)
    if options.replan:
        replan(application, options)
    return catalogue_search(application, application.satellite_id, options)


def _found_change(
    application: Application, result: Result, search: Search | None, kind: ChangeKind, executor: Executor | None
) -> dict[str, Any]:
    """Return the settings for a safe change to a routine burn. Of two own satellites, it may turn to the other."""
    try:
        return with_progress(change_option(result, kind, application.library)).settings
    except InputError as error:
        if not may_turn(application.selection, application.case):
            raise
        first = f"{result.satellite.label}: {error}"
    application.swap()
    application.withdraw_changes()
    try:
        other = with_progress(application.plan(search, (), executor))
        assert isinstance(other, Result)
        return with_progress(change_option(other, kind, application.library)).settings
    except InputError as error:
        raise InputError(f"{first} {application.case.targets[0].primary.label}: {error}") from error


def _make_plan(application: Application, search: Search | None, options: Namespace) -> Planned:
    """Make the plan, with whatever the options add to it."""
    case = application.case
    given = own_burns(case, options) if options.burn and case.targets else case.maneuver.given
    if options.change:
        application.withdraw_changes()
    with screening_executor(options) if search or options.rescreen else nullcontext() as executor:
        if options.burn and not case.targets:  # a burn's time may count back from the first TCA
            assert search and application.request.settings_for
            application.take_targets(
                with_progress(application.find_targets(application.request.settings_for, search, executor))
            )
            application.check_has_targets()
            given = own_burns(application.case, options)
        result = with_progress(application.plan(search, given, executor))
        if isinstance(result, Evaluation):
            return result
        if options.change not in (None, "none"):
            application.change_settings(_found_change(application, result, search, options.change, executor))
            result = with_progress(application.plan(search, (), executor))
            assert isinstance(result, Result)
        if options.rescreen:
            earlier, result = (
                result,
                with_progress(application.rescreening(result, search or search_of(options), executor)),
            )
            application.take_rescreening(earlier, result)
    if options.verify:
        application.revise(result, result := with_progress(application.verifying(result)))
    if options.compare:
        application.revise(result, result := with_progress(application.pricing(result)))
    return result


def _show_plan(application: Application, result: Result, options: Namespace) -> None:
    forecast = with_progress(forecast_if_any(application.case, result)) if options.wait else None
    weighed = with_progress(weigh_options(result, application.library)) if options.options else ()
    if options.json:
        extra: dict[str, object] = {"forecast": forecast and forecast_json(forecast)} if options.wait else {}
        extra |= {"options": options_json(weighed)} if weighed else {}
        print(json_text(plan_json(result) | extra, one_line=options.each), end="", flush=True)
        return
    text = (
        terminal.plan_text(result)
        + terminal.options_text(weighed)
        + (terminal.wait_text(forecast) if options.wait else "")
    )
    say(f"{result.scenario.source}: {text}\n" if options.each else text)


def _finish_without_targets(
    application: Application, evaluation: Evaluation, options: Namespace, out: Path | None
) -> None:
    """Print, save and export the verdict on a satellite with nothing at `act`."""
    case, check = application.case, application.catalogue_check
    assert check
    document = no_target_json(case, evaluation, check)
    try:
        if options.json:
            print(json_text(document, one_line=options.each), end="", flush=True)
        else:
            say(terminal.no_target_text(case, check.conjunctions, evaluation))
    finally:
        if options.save:
            save_project(application.project(), options.save)
    if out:
        from debrisgui.report.exports import table_exports, write_folder

        exports = table_exports(check.conjunctions, findings_of(case.gaps), case.now)
        with_progress(
            write_folder(out, exports | {"result.json": lambda: json_text(document)}, application.protected_files)
        )


def _plan_one(options: Namespace, parts: Sequence[Part], out: Path | None) -> int:
    application = opened(options, parts)
    search = _choose(application, options)
    apply_options(application, options)
    apply_other_burns(application, options)
    result = _make_plan(application, search, options)
    if isinstance(result, Evaluation):
        _finish_without_targets(application, result, options, out)
    else:
        try:
            _show_plan(application, result, options)
        finally:  # a reader that has seen enough, such as `head`, must not cost the file
            if options.trade_space:
                application.keep_trade_space(with_progress(trade_space(application.case)))
            if options.save:
                save_project(_project(application, _own_sets(parts), bool(search)), options.save)
        if out:
            _export(application, _project(application, _own_sets(parts), bool(search)), out, options.movie)
    return EXIT_NO_SAFE_PLAN if result.status == "infeasible" else EXIT_DONE


def run_plan(options: Namespace) -> int:
    """The plan command, on all files together or on each. Returns the exit status."""
    if options.trade_space and not (options.out or options.save):
        raise InputError("--trade-space makes plots and data files, so it needs --out or --save.")
    if options.includes_burn and not options.replan:
        raise InputError("--includes-burn is about the burns that --replan keeps.")
    if options.change not in (None, "none") and options.burn:
        raise InputError("--change finds a plan with no new burn. Save that plan, and then give --burn with its file.")
    _check_save(options)
    if not (options.each and options.files):
        return _plan_one(options, load_parts(options), options.out)
    if options.save:
        raise InputError("--save holds one scenario; with --each, use --out.")
    statuses, files = set(), expand(options.files)
    cautions = export_cautions(files)
    parts = (part for path in files for part in finish(file_parts(path)))
    for number, part in enumerate(parts, 1):
        if part.is_stray and Path(part.source) not in map(Path, options.files):  # it only shares a folder
            say(part.library.warnings[0], to_error=True)
            continue
        try:
            out = options.out and options.out / f"{number}-{file_stem(Path(part.source).stem)}"
            statuses.add(_plan_one(options, [part, *cautions], out))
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
