"""The bundled examples, which are ordinary project files."""

from debrisgui.common.bundled import RESOURCES
from debrisgui.common.errors import InputError
from debrisgui.domain import typed
from debrisgui.formats.project.file import SUFFIX, Project, load_project

EXAMPLES = RESOURCES / "examples"


def example_names() -> list[str]:
    """The names that `load_example` takes."""
    return sorted(path.stem for path in EXAMPLES.glob(f"*{SUFFIX}"))


def load_example(name: str) -> Project:
    """A bundled example, by name."""
    try:
        name = typed.choice(name, example_names())
    except InputError as error:
        raise InputError(f"There is no example {name!r}: {error}.") from None
    return load_project(EXAMPLES / f"{name}{SUFFIX}")
