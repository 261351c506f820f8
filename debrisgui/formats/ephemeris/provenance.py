"""What our exports say of where they came from, in words that we can read back.

Without it an export would pass for new data, and its burns for none.
"""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple

from debrisgui.common.errors import InputError
from debrisgui.common.times import format_utc, parse_utc
from debrisgui.orbits.ephemeris.table import Thrust

_NUMBER = r"(-?\d{1,9}\.\d{1,12})"
_DATE = re.compile(r"\bDATA_DATE=(\S+)")
_BURN = re.compile(rf"\b(?:BURN|DRAG)_(RTN|TNW|EME2000)=([^\s,]+),{_NUMBER}s,{_NUMBER},{_NUMBER},{_NUMBER}m/s")
_FROM_ELEMENTS = "SOURCE=ELEMENT_SET"


class Provenance(NamedTuple):
    """The date of the source's data, whether that was an element set, and the burns that the file holds."""

    data_date: datetime | None = None
    is_from_elements: bool = False
    burns: tuple[Thrust, ...] = ()

    @classmethod
    def found_in(cls, text: str) -> "Provenance":
        """From a file's comments, or its header. Words that cannot be read are anyone's free text."""
        data_date, burns = None, []
        if found := _DATE.search(text):
            with suppress(InputError):
                data_date = parse_utc(found[1])
        for axes, start, duration_s, *dv_m_s in _BURN.findall(text):
            with suppress(InputError, ValueError):
                burns.append(Thrust(start=parse_utc(start), duration_s=duration_s, dv_m_s=dv_m_s, axes=axes))
        return cls(data_date, _FROM_ELEMENTS in text, tuple(burns))

    def words(self, drag_starts: Collection[datetime] = ()) -> list[str]:
        """Each is free of spaces. A burn that starts at one of `drag_starts` is a change of drag, and says so."""
        words = [f"DATA_DATE={format_utc(self.data_date, 6)}"] if self.data_date else []
        for thrust in self.burns:
            dv_m_s = ",".join(f"{value:.9f}" for value in thrust.dv_m_s)
            kind = "DRAG" if thrust.start in drag_starts else "BURN"
            words.append(f"{kind}_{thrust.axes}={format_utc(thrust.start, 6)},{thrust.duration_s:.6f}s,{dv_m_s}m/s")
        return [_FROM_ELEMENTS, *words] if self.is_from_elements else words

    def fields(self) -> dict[str, Any]:
        """Those of an `Ephemeris`."""
        of_elements = {"covariance_source": "an element set's errors", "covariance_is_assumed": True}
        return self._asdict() | (of_elements if self.is_from_elements else {})
