"""A refit of the error model, as JSON: its numbers, and the shapes of the errors that it was fitted to."""

import json
from pathlib import Path

from pydantic import ValidationError

from debrisgui.common.errors import InputError
from debrisgui.common.record import first_complaint
from debrisgui.formats.containers.archives import read_bytes
from debrisgui.formats.syntax.text import decode
from debrisgui.studies.calibration.calibrate import Calibration
from debrisgui.uncertainty.element_errors.model import ErrorModel

_FORMAT, _VERSION = "debrisgui-calibration", 2  # version 1 has no dead payloads and no storm term


def calibration_text(calibration: Calibration) -> str:
    """The file, with a line for each class."""

    def lines(entries: dict[str, object]) -> str:
        rows = (f"    {json.dumps(key)}: {json.dumps(entry, separators=(',', ':'))}" for key, entry in entries.items())
        return "{\n" + ",\n".join(rows) + "\n  }"

    parts = f'"model": {lines(calibration.model.model_dump())}', f'"residuals": {lines(dict(calibration.residuals))}'
    return f'{{\n  "format": "{_FORMAT}",\n  "version": {_VERSION},\n  {parts[0]},\n  {parts[1]}\n}}\n'


def load_calibration(path: Path | str) -> ErrorModel:
    """The model in a file that `calibrate --save` wrote."""
    text = decode(read_bytes(Path(path)))[0].lstrip("\ufeff")
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not a calibration, or is damaged: {error}.") from None
    if not isinstance(content, dict) or content.get("format") != _FORMAT:
        raise InputError(f"{path}: is not a calibration. Make one with debrisgui calibrate --save.")
    if content.get("version") not in range(1, _VERSION + 1):
        raise InputError(f"{path}: is a calibration of a version that this debrisgui does not read. Upgrade to use it.")
    try:
        return ErrorModel.model_validate(content.get("model"))
    except ValidationError as error:
        raise InputError(f"{path}: the calibration is damaged at {': '.join(first_complaint(error))}.") from None
