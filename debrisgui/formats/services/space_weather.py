"""CelesTrak's table of space weather, fetched only on request."""

import time

from debrisgui.common.errors import InputError
from debrisgui.formats.atomic import make_folder, write_atomic
from debrisgui.formats.services.celestrak import FRESH_S, download
from debrisgui.orbits.precise.space_weather import FILE_NAME, coverage_of, downloaded_file, table_in_use


def update_space_weather() -> str:
    """Download the table, unless that was done within two hours. Returns what the table in use now covers."""
    path, done = downloaded_file(), "The space weather was downloaded less than two hours ago."
    if not (path.exists() and 0 <= time.time() - path.stat().st_mtime < FRESH_S):
        content, done = download(f"/SpaceData/{FILE_NAME}"), "The space weather is updated."
        try:
            coverage_of(content.decode("ascii", "replace"))
        except InputError as error:
            raise InputError(f"CelesTrak answered, but {error}. The earlier table stays in use.") from None
        make_folder(path.parent)
        write_atomic(path, content)
    coverage = table_in_use()[1]
    return f"{done} It is measured up to {coverage.measured:%F}, and forecast by the day up to {coverage.daily:%F}."
