"""The command that scores the error model of element sets on a history."""

from argparse import Namespace

from debrisgui.cli import terminal
from debrisgui.cli.inputs import input_paths
from debrisgui.cli.output import say
from debrisgui.cli.status import EXIT_DONE
from debrisgui.formats.atomic import write_atomic
from debrisgui.formats.calibration_file import calibration_text, load_calibration
from debrisgui.formats.outputs import check_output
from debrisgui.formats.reading import joined, reading_parts
from debrisgui.formats.results_json import calibration_json, json_text
from debrisgui.report import calibration_tables as tables
from debrisgui.studies.calibration.calibrate import calibrate
from debrisgui.uncertainty.element_errors.model import shipped_model


def run_calibrate(options: Namespace) -> int:
    """Score the model, or with --save refit it and score that."""
    model = load_calibration(options.calibration) if options.calibration else shipped_model()
    if options.save:
        check_output(options.save, input_paths(options))
    library = joined(terminal.with_progress(reading_parts(options.files)))
    calibration = terminal.with_progress(calibrate(library, model, refit=bool(options.save)))
    if options.save:
        write_atomic(options.save, calibration_text(calibration))
    if options.json:
        print(json_text(calibration_json(calibration)), end="")
    else:
        parts = [tables.scores_sentence(calibration), terminal.table_text(tables.scores_table(calibration))]
        if calibration.backtests:
            parts += [tables.BACKTEST_SENTENCE, terminal.table_text(tables.backtest_table(calibration))]
        if options.save:
            parts.append(f"The refit is saved. Use it with --calibration {options.save}")
        say("\n\n".join(parts) + terminal.findings_text(calibration.findings))
    if options.out:
        from debrisgui.report.exports import calibration_exports, write_folder

        terminal.with_progress(write_folder(options.out, calibration_exports(calibration), input_paths(options)))
    return EXIT_DONE
