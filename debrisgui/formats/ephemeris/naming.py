"""Which object an ephemeris is of, from its own fields and from its file's name."""

import re
from datetime import datetime
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

from debrisgui.domain.object_names import plain_designator
from debrisgui.formats.ephemeris.provenance import Provenance
from debrisgui.formats.syntax.text import one_line
from debrisgui.orbits.elements import catalogue_number
from debrisgui.orbits.ephemeris.table import is_candidate_name, plain_file_name

CANDIDATE_MARK = "CANDIDATE: it is made for a plan, whose burns may not be flown."
OPERATIONAL_MARK = "OPERATIONAL"
# As Space-Track names them: the frame, the catalogue number, the name, the start, and then the kind.
_SUBMITTED = re.compile(r"(?:MEME|TEME|ITRF|EME2000)_([A-Z]?\d{1,9})_([^_]+)_", re.IGNORECASE)
_LEADING_NUMBER = re.compile(r"(\d{5})(?:[-_ ]([A-Za-z].*))?")
_NUMBER = re.compile(r"\d{1,9}|[A-HJ-NP-Z]\d{4}")
_PLACEHOLDER = re.compile(r"UNKNOWN|NONE|TBD|0+|<.*>|", re.IGNORECASE)
_DESIGNATOR = re.compile(r"(\d{4})-?(\d{3})-?([A-Z]{1,3})")


class Naming(NamedTuple):
    """What a file says of its object and of itself. `ids` may hold a catalogue number or a designator."""

    name: str = ""
    ids: tuple[str, ...] = ()
    created: datetime | None = None
    is_candidate: bool = False
    provenance: Provenance = Provenance()

    def fields(self, source: str) -> dict[str, Any]:
        """Those of an `Ephemeris`. With no catalogue number, its id is its designator, its name or its file's."""
        file_name = one_line(plain_file_name(source))
        stem = PureWindowsPath(file_name).stem
        name, *ids = ("" if _PLACEHOLDER.fullmatch(text) else text[:200] for text in (self.name, *self.ids))
        in_file_name = _SUBMITTED.match(stem) or _LEADING_NUMBER.fullmatch(stem)
        filed_number, filed_name = in_file_name.groups("") if in_file_name else ("", "")
        numbers = (text for text in (*ids, name, filed_number.upper()) if _NUMBER.fullmatch(text))
        found = (_DESIGNATOR.fullmatch(text.upper()) for text in ids if plain_designator(text) and text[:4] != "0000")
        designator = next(("{}-{}{}".format(*match.groups()) for match in found if match), "")
        own_id = next((text for text in ids if text and not plain_designator(text)), "")
        return {
            "id": catalogue_number(next(numbers, "")) or designator or own_id or name or stem,
            "name": name or filed_name,
            "designator": designator,
            "source": source,
            "created": self.created,
            **self.provenance.fields(),
            "is_candidate": self.is_candidate or is_candidate_name(file_name),
        }
