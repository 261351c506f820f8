"""Reading and writing files. The names below are public and stable."""

from debrisgui.formats.api import load_example, load_project, read_files, read_text, save_project
from debrisgui.formats.project.examples import example_names
from debrisgui.formats.project.file import Project

__all__ = [
    "Project",
    "example_names",
    "load_example",
    "load_project",
    "read_files",
    "read_text",
    "save_project",
]
