"""Where compiled kernels are kept.

numba notices a change only in a kernel's own file, and not in the kernels or constants that it takes from others.
So each version of the numerical sources gets a folder of its own.
"""

import hashlib
import os
import shutil
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

PACKAGES = ("orbits", "conjunction", "uncertainty", "risk")
"""Those that may hold kernels. They import from no other."""
_UNUSED_S = 14 * 86400


def _sources_digest() -> str:
    root, digest = Path(__file__).parent.parent, hashlib.sha256()
    for path in [
        root / "common" / "numeric.py",
        *(file for name in PACKAGES for file in sorted((root / name).rglob("*.py"))),
    ]:
        digest.update(path.relative_to(root).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()[:20]


def _remove_unused(parent: Path) -> None:
    """Not at once, because another install may share the folder."""
    with suppress(OSError):
        for folder in parent.iterdir():
            if time.time() - folder.stat().st_mtime > _UNUSED_S:
                shutil.rmtree(folder, ignore_errors=True)


@cache
def kernel_folder() -> Path | None:
    """The folder for the kernels of these sources, or None if it cannot be written."""
    base = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("debrisgui", appauthor=False)
    folder = Path(base, "debrisgui-kernels", _sources_digest())
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        os.utime(folder)
    except OSError:
        return None
    _remove_unused(folder.parent)
    return folder
