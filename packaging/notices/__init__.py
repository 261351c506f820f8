"""The third-party notices of the self-contained application, made from the files that PyInstaller collects."""

import sys
from collections.abc import Iterable
from pathlib import Path

from notices.assets import earth_notices, font_notices, force_data_notices, is_force_data
from notices.distributions import distribution_notice, installed_distributions, sort_by_owner
from notices.document import document
from notices.ffmpeg import ffmpeg_notices
from notices.interpreter import is_pythons, python_notice
from notices.qt import is_qt, qt_notice
from notices.system import system_notices

FILE_NAME = "THIRD-PARTY-NOTICES.txt"


def notices_text(entries: Iterable[tuple[str, str, str]], own_folders: list[Path]) -> str:
    """The notices for PyInstaller's (name, source, kind) entries. What comes from our own folders needs none."""
    # A link repeats another entry, and a namespace package has "-" for its source.
    sources = {Path(source).resolve() for _, source, kind in entries if kind != "SYMLINK" and source != "-"}
    files = sorted(path for path in sources if not any(map(path.is_relative_to, own_folders)))
    owned, unowned = sort_by_owner(files, installed_distributions())
    qt = {owner: paths for owner, paths in owned.items() if is_qt(owner)}
    notices = [
        *([qt_notice(qt)] if qt else []),
        *ffmpeg_notices(files),
        python_notice(),
        *(distribution_notice(owner) for owner in owned if owner not in qt and not is_force_data(owner)),
        *force_data_notices(owned),
        *font_notices(owned),
        *earth_notices(files),
        *system_notices([path for path in unowned if not is_pythons(path)]),
    ]
    for notice in notices:
        if notice.gap:
            print(f"Warning: {notice.title}: {notice.gap}", file=sys.stderr)
    return document(notices)
