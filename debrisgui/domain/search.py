"""The time span and the volume in which to search for close approaches."""

from dataclasses import dataclass
from datetime import datetime

from debrisgui.common.errors import InputError
from debrisgui.common.plain_values import plain_value
from debrisgui.common.record import Vector3
from debrisgui.common.times import after, format_utc
from debrisgui.conjunction.volume import Volume
from debrisgui.domain import typed, units
from debrisgui.domain.findings import Finding, finding
from debrisgui.orbits.constants import DAY_S

MOST_DAYS = 366.0


@dataclass(frozen=True)
class Search:
    """The span and volume of a search for close approaches.

    Attributes:
        start: When it begins. With None, the library picks a time from its epochs.
        days: How long it lasts.
        threshold_m: The radius of the sphere about the satellite.
        box_rtn_m: The half-widths of a box about the satellite, which replaces that sphere if it is given.
    """

    start: datetime | None = None
    days: float = 7.0
    threshold_m: float = 5000.0
    box_rtn_m: Vector3 | None = None

    def _make_plain(self) -> None:
        """Take a script's times, numpy values and lists."""
        days, threshold_m, box = map(plain_value, (self.days, self.threshold_m, self.box_rtn_m))
        with typed.about("The search's length in days", self.days):
            days = typed.days(days) if isinstance(days, str) else days
        with typed.about("The threshold", threshold_m):
            threshold_m = typed.number(threshold_m, "m") if isinstance(threshold_m, str) else threshold_m
        sizes = (days, threshold_m, *box) if isinstance(box, tuple) else (days, threshold_m, *[""] * (box is not None))
        if not all(isinstance(size, int | float) for size in sizes):
            raise InputError("A search's days and threshold_m are numbers, and its box_rtn_m is three numbers.")
        start = None if self.start is None else typed.moment(self.start)
        for name, value in (("start", start), ("days", days), ("threshold_m", threshold_m), ("box_rtn_m", box)):
            object.__setattr__(self, name, value)

    def __post_init__(self) -> None:
        self._make_plain()
        if not 0 < self.days <= MOST_DAYS:
            raise InputError(
                f"The search window must be more than 0 and at most {MOST_DAYS:g} days, not {self.days:g}."
            )
        if not 0 < self.threshold_m <= 1e6:
            raise InputError(
                f"The threshold must be more than 0 and at most 1,000 km, not {self.threshold_m / 1e3:g} km."
            )
        if self.box_rtn_m and not (len(self.box_rtn_m) == 3 and all(0 < half_m <= 1e6 for half_m in self.box_rtn_m)):
            raise InputError("The box takes three half-widths, R, T and N, each more than 0 and at most 1,000 km.")

    @classmethod
    def from_text(cls, start: str, days: str, threshold_km: str, box_km: str = "") -> "Search":
        """Parse a search from typed values. An empty value keeps its default."""
        with typed.about("The search's start", start):
            begin = typed.instant(start) if start.strip() else None
        with typed.about("The search's length in days", days):
            length = typed.days(days) if days.strip() else cls.days
        with typed.about("The threshold in km", threshold_km):
            threshold_m = typed.number(threshold_km, "km") * 1e3 if threshold_km.strip() else cls.threshold_m
        if not box_km.strip():
            return cls(begin, length, threshold_m)
        with typed.about("The box's R, T and N in km", box_km):
            radial_km, along_km, cross_km = typed.numbers(box_km, "km", 3)
        return cls(begin, length, threshold_m, (radial_km * 1e3, along_km * 1e3, cross_km * 1e3))

    def texts(self) -> tuple[str, str, str, str]:
        """Return the texts that `from_text` parses as this search."""
        start = format_utc(self.start, 6 if self.start.microsecond else 0) if self.start else ""
        box = ", ".join(f"{half_m / 1e3:.15g}" for half_m in self.box_rtn_m or ())
        return start, f"{self.days:.15g}", f"{self.threshold_m / 1e3:.15g}", box

    @property
    def volume(self) -> Volume:
        """The screening volume, which is a sphere or a box."""
        return Volume(self.threshold_m, self.box_rtn_m)

    def end(self, start: datetime) -> datetime:
        """Return the end time of a search that begins at `start`."""
        return after(start, self.days * DAY_S)

    def window(self, start: datetime) -> Finding:
        """Return the note that gives the span and volume of a search that begins at `start`."""
        begun, ended = format_utc(start, 0), format_utc(self.end(start), 0)
        volume = volume_words(self.volume)
        return finding("search_window", start=begun, end=ended, threshold_m=self.threshold_m, volume=volume)


def volume_words(volume: Volume) -> str:
    """Describe a screening volume, in words that can follow "within"."""
    if volume.box_rtn_m is None:
        return units.length(volume.radius_m)
    return f"±{' / '.join(f'{half_m / 1e3:g}' for half_m in volume.box_rtn_m)} km (R / T / N)"
