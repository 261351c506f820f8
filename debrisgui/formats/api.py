"""The released functions that read and write files. Each checks its arguments."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from debrisgui.analysis.arguments import as_path, expect, several
from debrisgui.common.errors import InputError
from debrisgui.domain.library import Library
from debrisgui.domain.result import Result
from debrisgui.domain.runs import Run
from debrisgui.domain.scenario import Scenario
from debrisgui.formats import reading
from debrisgui.formats.project import examples, file
from debrisgui.formats.project.file import Project
from debrisgui.formats.syntax.text import decode
from debrisgui.studies.comparisons import with_run
from debrisgui.studies.sweeps import Study


def read_files(paths: Path | str | Iterable[Path | str]) -> Library:
    """Read a file, a folder or an archive, or several. A bad one becomes a warning, unless all are bad."""
    return reading.read_files(map(as_path, several(paths)))


def read_text(text: str | bytes | Iterable[str], source: str = "pasted text") -> Library:
    """Read the content of any supported text file, whole or as lines. Raises `InputError` if it is unusable."""
    if isinstance(text, os.PathLike):
        raise InputError("read_text takes a file's content. To read a file by its path, use read_files.")
    lines = [decode(text)[0]] if isinstance(text, bytes) else [expect(line, str, "text") for line in several(text)]
    whole = lines[0] if len(lines) == 1 else "\n".join(line.rstrip("\r\n") for line in lines)
    return reading.read_text(whole, str(source))


def load_project(path: Path | str) -> Project:
    """Open a project file. A damaged or newer one raises `InputError`, and is left as it is."""
    return file.load_project(as_path(path))


def load_example(name: str) -> Project:
    """Return a bundled example, by one of `example_names()`."""
    return examples.load_example(expect(name, str, "name"))


def project_for(subject: Any) -> Project:
    """Return a project as it is, or the one that holds a result, a scenario, a study, or some runs or results."""
    if isinstance(subject, Result):
        return Project(scenario=subject.scenario, result=subject)
    if isinstance(subject, Study):
        return Project(scenario=subject.scenario, studies=(subject,))
    if isinstance(subject, Scenario):
        return Project(scenario=subject)
    if isinstance(subject, Run | list | tuple) and (items := several(subject)):
        runs: tuple[Run, ...] = ()
        for item in items:
            is_plan = isinstance(item, Result)
            runs = with_run(runs, item, None, {}) if is_plan else (*runs, expect(item, Run, "Each item"))
        return project_for(runs[-1].result).but(runs=runs)
    return expect(subject, Project, "project")


def save_project(project: Project | Result | Scenario, path: Path | str) -> None:
    """Write a project file. The earlier file stays until the new one is whole.

    Raises `InputError` if the file is an inbox, or a project that cannot be read.
    """
    file.save_project(project_for(project), as_path(path))
