"""Reading and writing files. The names below are public and stable."""

from debrisgui.formats.project.examples import example_names, load_example
from debrisgui.formats.project.file import Project, load_project, save_project
from debrisgui.formats.reading import read_files, read_text

__all__ = [
    "Project",
    "example_names",
    "load_example",
    "load_project",
    "read_files",
    "read_text",
    "save_project",
]
