"""The design of an invented encounter: the few numbers from which its conjunctions are made.

The window's form and `debrisgui new` are both built from these fields. A design is never saved, since it can be read
back from its conjunctions.
"""

import re
from datetime import UTC, datetime
from itertools import count
from typing import Annotated, Any, Self

from pydantic import Field, TypeAdapter, ValidationError

from debrisgui.common.errors import InputError
from debrisgui.common.record import Record, Utc, first_complaint
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain import typed
from debrisgui.domain.field_text import from_text, to_text
from debrisgui.domain.setting_fields import form_field
from debrisgui.domain.timing import LONGEST_RUN_S

PAPER_MISS_M = (41.0, 0.0)
_USUAL_TCA = datetime(2025, 6, 1, 12, tzinfo=UTC)  # in the past, so that no result changes with the clock
_LOWEST_KM, _HIGHEST_KM = 150, 400_000

_Altitude = Annotated[float, Field(ge=_LOWEST_KM, le=_HIGHEST_KM)]
_Angle = Annotated[float, Field(ge=-360, le=360)]
_Offset = Annotated[float, Field(ge=-1e5, le=1e5)]
_OwnSigma = Annotated[float, Field(ge=0, le=1e5)]
_Sigma = Annotated[float, Field(ge=1e-3, le=1e5)]
_SIGMA_TIP = "The radial, along-track and cross-track position error at TCA, in its own axes."
_RADIUS_TIP = "The two objects collide if their centres come nearer than the sum of their radii."


def _typed_miss(text: str) -> list[float]:
    """Parse a miss as its radial and its across parts. One number is a radial miss."""
    if re.fullmatch(r"-?\d+,0\d\d\D*", text):
        raise InputError("its comma may mark thousands or separate two values; leave it out, or put a space after it")
    if re.search(r"[,;]|\d\s+[-−+.\d]", text):
        return typed.numbers(text, "m", 2)
    return [typed.number(text, "m"), 0.0]


class _Fields(Record):
    id: str
    name: str

    @property
    def label(self) -> str:
        """Its name, or its id if it has none."""
        return self.name or self.id

    def text(self, name: str) -> str:
        """Return a field as its box shows it, or an empty string if it is left blank."""
        value = getattr(self, name)
        if name == "after_s":
            return f"{value / 3600:.7g} h"
        numbers = value if isinstance(value, tuple) else (value,)
        return ", ".join(
            f"{round(part, 4) + 0.0:.7g}" if isinstance(part, float) else to_text(part) for part in numbers
        )

    def in_words(self, name: str) -> str:
        """Return a field with its unit, or what an empty one means."""
        text, unit = self.text(name), self.hint(name, "unit")
        return f"{text}{' ' * (unit not in '°')}{unit}" if text else self.hint(name, "blank")

    def with_text(self, name: str, text: str, title: str = "") -> Self:
        """Return a copy with one field as it was typed. The error for a refused value names the field, or `title`."""
        field = type(self).model_fields[name]
        with typed.about(title or str(field.title), text):
            value: Any = text.strip()
            if name == "after_s":
                value = typed.duration_s(value)
            elif name == "miss_m":
                value = _typed_miss(value)
            elif name != "name":
                value = from_text(value, field.annotation, self.hint(name, "unit"))
            try:
                return self.but(**{name: TypeAdapter(field.rebuild_annotation()).validate_python(value)})
            except ValidationError as error:
                raise InputError(first_complaint(error)[1]) from None

    @classmethod
    def hint(cls, name: str, kind: str) -> str:
        """Return a field's `unit`, or what it means when left `blank`."""
        extra = cls.model_fields[name].json_schema_extra
        assert isinstance(extra, dict)
        return str(extra[kind])


class Satellite(_Fields):
    """The object that maneuvers, on its osculating orbit in EME2000 at the first TCA. Heights are above the equator."""

    id: str = "invented-1"
    name: str = form_field("Satellite", "Name", "The satellite's name.", max_length=60)
    perigee_km: _Altitude = form_field(550.0, "Altitude", "The orbit's lowest altitude: its perigee.", "km")
    apogee_km: _Altitude | None = form_field(None, "Apogee", "The orbit's highest altitude.", "km", blank="circular")
    inclination_deg: float = form_field(53.0, "Inclination", "The orbit's inclination.", "°", ge=0, le=180)
    node_deg: _Angle = form_field(0.0, "Ascending node", "The right ascension of the ascending node.", "°")
    perigee_argument_deg: _Angle = form_field(0.0, "Perigee argument", "The angle from the node to the perigee.", "°")
    anomaly_deg: _Angle = form_field(30.0, "True anomaly", "Where on its orbit the satellite is at TCA.", "°")
    tca: Utc = form_field(_USUAL_TCA, "TCA (UTC)", "The time of closest approach of the first object.")
    sigma_rtn_m: tuple[_OwnSigma, _OwnSigma, _OwnSigma] = form_field((5.0, 50.0, 5.0), "1σ R, T, N", _SIGMA_TIP, "m")
    radius_m: float = form_field(5.0, "Radius", _RADIUS_TIP, "m", ge=1e-3, le=5e4)

    def on_orbit(self, preset: str) -> Self:
        """Return the satellite on one of the `ORBITS`."""
        names = ("perigee_km", "apogee_km", "inclination_deg")
        angles = {name: getattr(Satellite(), name) for name in ("node_deg", "perigee_argument_deg", "anomaly_deg")}
        return self.but(**dict(zip(names, ORBITS[preset], strict=True)), **angles)

    @property
    def preset(self) -> str | None:
        """The one of the `ORBITS` that has this size and inclination, if there is one."""
        own = self.perigee_km, self.apogee_km, self.inclination_deg
        return next((name for name, orbit in ORBITS.items() if orbit == own), None)


ORBITS: dict[str, tuple[float, float | None, float]] = {
    "LEO": (420.0, None, 51.6),
    "Sun-synchronous": (700.0, None, 98.19),
    "Starlink": (550.0, None, 53.0),
    "GEO": (35_786.0, None, 0.0),
    "GTO": (250.0, 35_786.0, 27.0),
}
"""Each preset's perigee (km), apogee (km) and inclination (°)."""


class OtherObject(_Fields):
    """An object that passes the satellite.

    Attributes:
        is_climbing: Whether it is between its perigee and its apogee at TCA, and not on the way back.
        base: The conjunction that it was read from. Whatever the design does not say is kept from that.
    """

    id: str = "invented-2"
    name: str = form_field("Debris", "Name", "The other object's name.", max_length=60)
    crossing_deg: float = form_field(
        90.0, "Crossing", "The crossing angle, between the two headings: 180 is head-on.", "°", ge=-180, le=180
    )
    miss_m: tuple[_Offset, _Offset] = form_field(
        PAPER_MISS_M,
        "Miss R, across",
        "Where it passes on the encounter plane: radially, above the satellite, and across, ahead of it.",
        "m",
    )
    sigma_rtn_m: tuple[_Sigma, _Sigma, _Sigma] = form_field((20.0, 200.0, 20.0), "1σ R, T, N", _SIGMA_TIP, "m")
    radius_m: float = form_field(5.0, "Radius", _RADIUS_TIP, "m", ge=1e-3, le=5e4)
    perigee_km: _Altitude | None = form_field(
        None, "Perigee", "Its lowest altitude. Left empty, its orbit is like the satellite's.", "km", blank="automatic"
    )
    apogee_km: _Altitude | None = form_field(
        None, "Apogee", "Its highest altitude. Left empty, its orbit is like the satellite's.", "km", blank="automatic"
    )
    after_s: float = form_field(
        0.0, "After the first", "How long after the first object it passes, as in 2.5 h.", le=LONGEST_RUN_S
    )
    is_climbing: bool = True
    base: Conjunction | None = None


class Design(Record):
    """A satellite, and the objects that pass it."""

    satellite: Satellite = Satellite()
    others: tuple[OtherObject, ...] = (OtherObject(),)

    def with_other(self, index: int, other: OtherObject) -> Self:
        """Return the design with one of the other objects replaced."""
        return self.but(others=(*self.others[:index], other, *self.others[index + 1 :]))

    def with_satellite_on(self, satellite: Satellite) -> Self:
        """Return the design with the satellite on a new orbit, which the other objects' orbits follow."""
        others = (other.but(perigee_km=None, apogee_km=None) for other in self.others)
        return self.but(satellite=satellite, others=tuple(others))

    def with_one_more(self) -> Self:
        """Return the design with another object, which passes an hour after the last."""
        taken = {body.id for body in (self.satellite, *self.others)}
        number = next(number for number in count(len(taken) + 1) if f"invented-{number}" not in taken)
        after_s = max(other.after_s for other in self.others) + 3600.0
        other = OtherObject(id=f"invented-{number}", name=f"Debris {number - 1}", crossing_deg=60.0, after_s=after_s)
        return self.but(others=(*self.others, other))

    def without(self, index: int) -> Self:
        """Return the design with one of the other objects removed."""
        if len(self.others) < 2:
            raise InputError("An encounter needs at least one other object.")
        return self.but(others=self.others[:index] + self.others[index + 1 :])
