"""CelesTrak's satellite catalogue (SATCAT), fetched only on request."""

import time

from debrisgui.common.errors import InputError
from debrisgui.common.home import data_folder
from debrisgui.domain import units
from debrisgui.formats.atomic import make_folder, write_atomic
from debrisgui.formats.kept_facts import keep_facts
from debrisgui.formats.reading import read_text
from debrisgui.formats.services.celestrak import Fetched, download
from debrisgui.formats.syntax.text import decode
from debrisgui.orbits.constants import DAY_S


def fetch_satcat(use_cache: bool = False) -> Fetched:
    """Download SATCAT and keep its facts. A download under a day old is used again, or with `use_cache` any."""
    path = data_folder() / "celestrak" / "satcat.csv"
    is_cached = path.exists() and (use_cache or 0 <= time.time() - path.stat().st_mtime < DAY_S)
    if use_cache and not is_cached:
        raise InputError("The cache holds no download of SATCAT.")
    content = path.read_bytes() if is_cached else download("/pub/satcat.csv")
    library = read_text(decode(content)[0], "CelesTrak's SATCAT")
    if not library.is_only_facts:
        raise InputError("CelesTrak answered, but not with SATCAT. What was kept stays in use.")
    if not is_cached:
        make_folder(path.parent)
        write_atomic(path, content)
    keep_facts(library.facts)
    origin = "the last download" if is_cached else "CelesTrak"
    return Fetched(library, path, f"SATCAT, of {units.count(len(library.facts), 'object')}, is from {origin}.", content)
