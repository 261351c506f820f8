"""Element sets from Space-Track: the catalogue, and one object's history. Each is kept as a file."""

import json
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work
from debrisgui.domain import units
from debrisgui.formats.atomic import write_atomic
from debrisgui.formats.services.request_log import Limit
from debrisgui.formats.services.space_track import NotDueError, Row, SpaceTrack, last_number
from debrisgui.orbits.elements import catalogue_number

_HOUR_S = 3600.0
_CURRENT_DAYS = 10  # older sets are of objects that are no longer tracked
_HISTORY_DAYS = 90
PAGE_ROWS = 500


class Download(NamedTuple):
    """Where the sets are, and how fresh they are."""

    path: Path
    note: str


def _kept(path: Path, error: NotDueError) -> Download:
    if not path.exists():
        raise error
    return Download(path, f"{error} The last download is used.")


def fetch_catalogue(session: SpaceTrack) -> Work[Download]:
    """Every object's latest set, in the one request that an hour allows."""
    path, turn = session.folder / "catalogue.json", (Limit("catalogue", 1, _HOUR_S), "the catalogue")
    try:
        text, rows = yield from session.query(
            "gp", turn, decay_date="null-val", epoch=f">now-{_CURRENT_DAYS}", orderby="norad_cat_id"
        )
    except NotDueError as error:
        return _kept(path, error)
    if not rows:
        raise InputError("Space-Track's catalogue came back empty.")
    write_atomic(path, text)
    return Download(path, f"Space-Track's catalogue has {units.count(len(rows), 'object')}.")


def fetch_history(session: SpaceTrack, object_id: str) -> Work[Download]:
    """An object's recent sets. Space-Track asks that none be downloaded twice, so only newer ones are asked for."""
    if not (number := catalogue_number(object_id.strip())).isdecimal():
        raise InputError(f"{object_id!r} is not a catalogue number, such as 25544.")
    path, rows, last = session.folder / f"history-{number}.json", list[Row](), 0
    unfinished = path.with_suffix(".unfinished")
    with suppress(OSError, ValueError):  # `InputError` too
        saved = json.loads(path.read_bytes())
        last, rows = last_number(saved, "GP_ID", 0), saved
    turn = None if unfinished.exists() else (Limit(f"history of {number}", 1, _HOUR_S), "an object's history")
    wanted = {"norad_cat_id": number, "epoch": f">now-{_HISTORY_DAYS}", "orderby": "gp_id asc", "limit": PAGE_ROWS}
    try:
        while page := (yield from session.query("gp_history", turn, gp_id=f">{last}", **wanted))[1]:
            last, rows, turn = last_number(page, "GP_ID", last), rows + page, None
            write_atomic(unfinished, "")
            write_atomic(path, json.dumps(rows))
    except NotDueError as error:
        return _kept(path, error)
    unfinished.unlink(missing_ok=True)
    if not rows:
        raise InputError(f"Space-Track has no element set of {number} from the last {_HISTORY_DAYS} days.")
    return Download(path, f"The history of {number} has {units.count(len(rows), 'element set')}.")
