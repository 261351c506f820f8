"""The files that no output may replace."""

from collections.abc import Iterable
from pathlib import Path

from debrisgui.common.errors import InputError
from debrisgui.formats.project.file import check_is_replaceable, is_readable_project


def _is_same_file(first: Path, second: Path) -> bool:
    return first.resolve() == second.resolve() or (first.exists() and second.exists() and first.samefile(second))


def check_output(path: Path, inputs: Iterable[Path] = (), is_project: bool = False) -> None:
    """Refuse to write over an input, an inbox or a project that cannot be read.

    Args:
        path: The file that is about to be written.
        inputs: The files that the work has read, and the inbox in use.
        is_project: Whether the output is a project, which may replace the input project that it updates.
    """
    if any(_is_same_file(path, source) for source in inputs) and not (is_project and is_readable_project(path)):
        raise InputError(f"{path}: is one of the inputs, and would be lost. Save under another name.")
    check_is_replaceable(path)
