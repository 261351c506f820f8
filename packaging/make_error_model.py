"""Remake resources/element-errors.json from the reference histories, and print its scores.

    python packaging/make_error_model.py [REFERENCE_DATA] [--out FOLDER]

The storm term and the class of dead payloads are fitted to every season. The other classes are fitted to `tle_history`
alone. A fit to every season does not improve those of debris and high orbits, widens that of active satellites in
calm, and narrows Starlink's until its tails are close to their limits.
"""

import argparse
import csv
import lzma
import os
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from debrisgui.cli.calibrating import calibration_report
from debrisgui.common.progress import finish
from debrisgui.domain.library import Library
from debrisgui.formats import read_files
from debrisgui.formats.calibration_file import calibration_text
from debrisgui.orbits.elements import ElementSet, Status
from debrisgui.report.exports import calibration_exports, write_folder
from debrisgui.studies.calibration.calibrate import Calibration, calibrate
from debrisgui.uncertainty.element_errors.model import SHIPPED_FILE, shipped_model
from debrisgui.uncertainty.element_errors.traits import DEBRIS, low_class

KEPT = ("debris", "starlink", "active", "high")
_STATUSES: dict[str, Status] = {"+": "working", "-": "dead"}


def _with_statuses(library: Library, status_of: Callable[[str], Status]) -> Library:
    """Give each payload the status of its catalogue number."""

    def labelled(sets: list[ElementSet]) -> list[ElementSet]:
        is_payload = all(low_class(tle, tle.name) != DEBRIS for tle in sets)
        status = status_of(sets[0].id) if is_payload else ""
        return [replace(tle, status=status) for tle in sets] if status else sets

    return Library(tuple(tle for sets in library.by_id.values() for tle in labelled(sets)))


def one_summer(reference: Path) -> Library:
    """Read `tle_history`, whose payloads come from CelesTrak's list of active satellites."""
    return _with_statuses(read_files([reference / "tle_history"]), lambda _: "working")


def every_season(reference: Path) -> Library:
    """Read every history, with the statuses of December 2020."""
    with lzma.open(reference / "seasons" / "2020-12_status.csv.xz", "rt") as file:
        codes = {row["norad"]: row["status"] for row in csv.DictReader(file)}
    library = read_files([*sorted((reference / "seasons").glob("*le.xz")), reference / "tle_history"])
    return _with_statuses(library, lambda number: _STATUSES.get(codes.get(number, ""), ""))


def remade(reference: Path) -> Calibration:
    """Fit the model. Its scores are those on every season."""
    first = finish(calibrate(one_summer(reference), shipped_model(), refit=True))
    second = finish(calibrate(every_season(reference), first.model, refit=True, kept=KEPT))
    return replace(second, residuals=second.residuals | first.residuals)


def main() -> None:
    """Refit the model and save it."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "reference", nargs="?", type=Path, default=os.environ.get("DEBRISGUI_REFERENCE_DATA", "../shared/data")
    )
    parser.add_argument("--out", type=Path, help="a folder for the scores and the plot of the backtest")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        os.environ["DEBRISGUI_HOME"] = home  # which hides any downloaded space weather
        calibration = remade(options.reference)
    SHIPPED_FILE.write_text(calibration_text(calibration), "utf-8")
    print(calibration_report(calibration))
    if options.out:
        finish(write_folder(options.out, calibration_exports(calibration)))


if __name__ == "__main__":
    main()
