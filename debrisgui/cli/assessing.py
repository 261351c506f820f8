"""The commands that list conjunctions: assess and screen."""

from argparse import Namespace
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

from debrisgui.app.files import Json, assessments_json, json_text
from debrisgui.app.studies import table_findings
from debrisgui.cli import terminal
from debrisgui.cli.inputs import (
    apply_options,
    load_parts,
    opened,
    prepared,
    read_inbox,
    screening_executor,
    search_of,
)
from debrisgui.cli.output import say
from debrisgui.cli.status import EXIT_DONE
from debrisgui.cli.terminal import with_progress
from debrisgui.common.record import collector_paused
from debrisgui.common.times import format_utc
from debrisgui.domain.figures import Assessment
from debrisgui.domain.findings import Finding, without
from debrisgui.domain.levels import urgency
from debrisgui.domain.scenario import case_findings
from debrisgui.report import summary

_MOST_DETAILED = 3
_LEAST_SHARED_ROWS = 2000  # for fewer, a worker spends longer loading its kernels than it saves


def _show_assessments(
    assessments: Sequence[Assessment], loaded: Sequence[Finding], now: datetime | None, options: Namespace, extra: Json
) -> None:
    if options.json:
        print(json_text(assessments_json(assessments, loaded, now) | extra), end="")
        return
    ranked = sorted(assessments, key=urgency, reverse=True)
    parts = [finding.text for finding in loaded if finding.code == "search_window"]
    parts.append(terminal.table_text(summary.conjunction_table(ranked)) if ranked else "No conjunction was found.")
    if len(ranked) <= _MOST_DETAILED:
        parts += [
            f"{assessment.conjunction.source}\n{terminal.table_text(summary.facts(assessment))}"
            for assessment in ranked
        ]
    say("\n\n".join(parts) + terminal.findings_text(without(table_findings(ranked, loaded, now), "search_window")))


def run_assess(options: Namespace) -> int:
    """List the risk of each conjunction. With no --secondary, that includes a project's unchosen rows."""
    application = prepared(options)
    case = application.case
    rows = case.targets if options.secondary else case.conjunctions
    assessments = with_progress(application.assess(rows, options.nonlinear))
    findings = case_findings(case) + application.burn_cautions(rows)
    _show_assessments(assessments, findings, case.now, options, {})
    if options.out:
        from debrisgui.report.exports import assessment_exports, write_folder

        with_progress(
            write_folder(options.out, assessment_exports(assessments, findings, case), application.protected_files)
        )
    return EXIT_DONE


@collector_paused()
def run_screen(options: Namespace) -> int:
    """List every approach to the primaries in a catalogue, or of every pair."""
    application = opened(options, load_parts(options), with_settings=False)
    library, primary_ids = application.library, options.primary
    if not (primary_ids or options.all) and len(library.objects) == 2:
        primary_ids = library.ids_as_loaded[:1]
    read_inbox(application)
    if len(primary_ids) == 1:
        application.turn_to(library.object_id(primary_ids[0]))
    apply_options(application, options)
    wanted = set(map(library.object_id, options.secondary))
    with screening_executor(options) as executor:
        screening = with_progress(application.screen(primary_ids, search_of(options), options.all, executor))
        found = screening.conjunctions
        if wanted:  # of every pair, either object may be the primary
            found = tuple(
                conjunction
                for conjunction in found
                if conjunction.secondary.id in wanted or (options.all and conjunction.primary.id in wanted)
            )
        shared = executor if len(found) >= _LEAST_SHARED_ROWS and not isinstance(executor, ThreadPoolExecutor) else None
        assessments = with_progress(application.assess(found, options.nonlinear, executor=shared))
    loaded = library.load_findings + screening.findings + application.burn_cautions(found)
    window = {"start": format_utc(screening.start), "end": format_utc(search_of(options).end(screening.start))}
    lists = {name: getattr(screening, name) for name in ("left_out", "decaying", "stale")}
    _show_assessments(assessments, loaded, application.case.now, options, window | lists)
    if options.out:
        from debrisgui.report.exports import table_exports, write_folder

        with_progress(
            write_folder(
                options.out, table_exports(assessments, loaded, application.case.now), application.protected_files
            )
        )
    return EXIT_DONE
