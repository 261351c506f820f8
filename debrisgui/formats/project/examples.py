"""The bundled examples, which are ordinary project files."""

from debrisgui.bundled import RESOURCES
from debrisgui.errors import InputError
from debrisgui.formats.project.file import SUFFIX, Project, load_project

EXAMPLES = RESOURCES / "examples"


def example_names() -> list[str]:
    """The names that `load_example` takes."""
    return sorted(path.stem for path in EXAMPLES.glob(f"*{SUFFIX}"))


def load_example(name: str) -> Project:
    """A bundled example, by name."""
    if name not in example_names():
        raise InputError(f"There is no example {name!r}. The examples are: {', '.join(example_names())}.")
    return load_project(EXAMPLES / f"{name}{SUFFIX}")
