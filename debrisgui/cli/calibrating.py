"""The command that scores the error model of element sets on a history."""

from argparse import Namespace

from debrisgui.app.files import (
    calibration_json,
    calibration_text,
    check_output,
    joined,
    json_text,
    load_calibration,
    reading_parts,
    write_atomic,
)
from debrisgui.app.studies import Calibration, calibrate
from debrisgui.cli import terminal
from debrisgui.cli.inputs import input_paths
from debrisgui.cli.output import say
from debrisgui.cli.status import EXIT_DONE
from debrisgui.domain.types import shipped_model
from debrisgui.report.calibration_tables import calibration_sections


def calibration_report(calibration: Calibration) -> str:
    """Return a calibration's tables as text."""
    sections = calibration_sections(calibration)
    return "\n\n".join(f"{sentence}\n\n{terminal.table_text(table)}" for sentence, table in sections)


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
        parts = [calibration_report(calibration)]
        if options.save:
            parts.append(f"The refit is saved. Use it with --calibration {options.save}")
        say("\n\n".join(parts) + terminal.findings_text(calibration.findings))
    if options.out:
        from debrisgui.report.exports import calibration_exports, write_folder

        terminal.with_progress(write_folder(options.out, calibration_exports(calibration), input_paths(options)))
    return EXIT_DONE
