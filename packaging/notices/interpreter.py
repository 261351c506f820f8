"""The notice for Python itself."""

import platform
import re
import sys
import sysconfig
from pathlib import Path

from notices.document import Notice, NoticeError
from notices.texts import read

LIBRARY = Path(sysconfig.get_path("stdlib")).resolve()
HOME = Path(sys.base_prefix).resolve()


def is_pythons(path: Path) -> bool:
    """Whether a file is the interpreter or a part of its standard library."""
    if "site-packages" in path.parts:
        return False
    extension = path.parent == HOME / "DLLs" and path.suffix == ".pyd"  # on Windows
    interpreter = re.match(r"(lib)?python3|Python$", path.name)
    return path.is_relative_to(LIBRARY) or extension or bool(interpreter)


def python_notice() -> Notice:
    """The version and licence of the Python that runs the build, which is the one bundled."""
    for folder in (LIBRARY, HOME):
        if (folder / "LICENSE.txt").is_file():
            return Notice(
                f"Python {platform.python_version()}",
                "Python Software Foundation License",
                ["The interpreter and its standard library. Source: https://www.python.org/downloads/source/"],
                {"LICENSE.txt": read(folder / "LICENSE.txt")},
            )
    raise NoticeError(f"Python's LICENSE.txt is in neither {LIBRARY} nor {HOME}. Build with a Python that has it.")
