"""SGP4 element sets (WGS-72, TEME)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Any, Literal

import numpy as np
from sgp4.api import WGS72, Satrec

from debrisgui.common.numeric import Array
from debrisgui.common.record import Utc
from debrisgui.common.times import seconds_between
from debrisgui.orbits.constants import DAY_S, EARTH_RADIUS_M, MU_M3_S2
from debrisgui.orbits.trajectory import Trajectory

STALE_DAYS = 14.0
_ALPHA5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"
_OTHER_THEORIES = {"3": "PPT3", "4": "SGP4-XP", "6": "special perturbations"}
_SGP4_ORIGIN = datetime(1949, 12, 31, tzinfo=UTC)
CD_AREA_OVER_MASS_PER_BSTAR = 12.741621  # 2 / (SGP4's reference density × one Earth radius)
# Past decay, SGP4's drag polynomials turn round and throw the object outwards with no error code.
MOST_APOGEE_GROWTH = 1.25

Status = Literal["", "working", "dead", "rocket body", "debris"]


@dataclass(frozen=True, slots=True)
class ElementSet:
    """One object's SGP4 mean elements at an epoch, from a TLE or an OMM.

    Attributes:
        id: The NORAD catalogue number.
        name: The object's name, if the file gave one.
        epoch: The elements' time, in UTC.
        mean_motion_rev_day: The mean motion.
        eccentricity: The eccentricity.
        inclination_deg: The inclination.
        node_deg: The right ascension of the ascending node.
        perigee_argument_deg: The argument of perigee.
        mean_anomaly_deg: The mean anomaly.
        bstar_per_radius: The drag term B*, per Earth radius.
        designator: The international designator.
        source: The file that it came from.
        earlier: In the TLE in use in a conjunction, the object's earlier TLEs, from which its errors are learned.
        status: In the TLE in use, what a loaded SATCAT says of the object: `working`, `dead`, `rocket body` or
            `debris`. It is empty where that is not known.
    """

    id: str
    name: str
    epoch: Utc
    mean_motion_rev_day: float
    eccentricity: float
    inclination_deg: float
    node_deg: float
    perigee_argument_deg: float
    mean_anomaly_deg: float
    bstar_per_radius: float
    designator: str = ""
    source: str = ""
    earlier: tuple["ElementSet", ...] = field(default=(), repr=False)
    status: Status = ""

    def __repr__(self) -> str:
        return f"<ElementSet of {self.label} at {self.epoch:%Y-%m-%dT%H:%M:%SZ}>"

    @property
    def label(self) -> str:
        """The name and catalogue number, as tables show them."""
        return object_label(self.id, self.name)

    @property
    def semi_major_axis_m(self) -> float:
        """a = (μ/n²)^⅓, from the mean motion."""
        return float((MU_M3_S2 / (self.mean_motion_rev_day * math.tau / DAY_S) ** 2) ** (1 / 3))

    @property
    def cd_area_over_mass_m2_kg(self) -> float:
        """Cd·A/m as B* implies it. A negative B* is a fitting artefact, and gives no drag."""
        return max(self.bstar_per_radius, 0.0) * CD_AREA_OVER_MASS_PER_BSTAR

    def alone(self) -> "ElementSet":
        """The set as it was loaded, without the earlier ones and the status."""
        return replace(self, earlier=(), status="") if self.earlier or self.status else self

    def satrec(self) -> Any:
        """The sgp4 library's record for these elements."""
        record = Satrec()
        record.sgp4init(
            WGS72,
            "i",
            0,  # the id plays no part, and the library refuses large ones
            seconds_between(_SGP4_ORIGIN, self.epoch) / DAY_S,
            self.bstar_per_radius,
            0.0,
            0.0,
            self.eccentricity,
            math.radians(self.perigee_argument_deg),
            math.radians(self.inclination_deg),
            math.radians(self.mean_anomaly_deg),
            self.mean_motion_rev_day * math.tau / 1440,
            math.radians(self.node_deg),
        )
        return record


def set_order(elements: ElementSet) -> tuple[datetime, float, float, str, str]:
    """A sort key, oldest first. Two fits can share an epoch; the order of loading must not choose between them."""
    return elements.epoch, elements.mean_motion_rev_day, elements.mean_anomaly_deg, elements.name, elements.source


def implausible(elements: ElementSet) -> str:
    """Why these numbers cannot be an Earth orbit, or nothing."""
    if not 0.01 < elements.mean_motion_rev_day < 20:
        return f"the mean motion of {elements.mean_motion_rev_day:g} rev/day is not that of an Earth orbit"
    if not 0 <= elements.eccentricity < 1:
        return f"the eccentricity of {elements.eccentricity:g} is not between 0 and 1"
    if not 0 <= elements.inclination_deg <= 180:
        return f"the inclination of {elements.inclination_deg:g}° is not between 0° and 180°"
    if not max(abs(elements.node_deg), abs(elements.perigee_argument_deg), abs(elements.mean_anomaly_deg)) <= 360:
        return "the node, the argument of perigee or the mean anomaly is beyond 360°"
    if not abs(elements.bstar_per_radius) < 1e3:
        return f"the drag term of {elements.bstar_per_radius:g} is absurd"
    return ""


def wrong_theory(ephemeris_type: str) -> str:
    """Why SGP4 cannot propagate elements of this ephemeris type, as CCSDS 502.0 codes it, or nothing."""
    if ephemeris_type in ("", "0", "1", "2"):
        return ""
    theory = _OTHER_THEORIES.get(ephemeris_type, "an unknown theory")
    return f"is {ephemeris_type[:20]}, for {theory}: these are not SGP4 elements, and SGP4 would propagate them wrongly"


def catalogue_number(text: str) -> str:
    """An id as a plain decimal string, whether padded or in Alpha-5. Any other id is kept as written."""
    text = text.strip()
    if text.isascii() and text.isdigit():
        return text.lstrip("0") or "0"
    if len(text) == 5 and text.isascii() and text[0].upper() in _ALPHA5 and text[1:].isdigit():
        return f"{_ALPHA5.index(text[0].upper()) + 10}{text[1:]}"
    return text


def object_label(object_id: str, name: str) -> str:
    """The name with the id in brackets, or the id alone where there is no name."""
    return f"{name} ({object_id})" if name and name != object_id else object_id


class Sgp4Orbit(Trajectory):
    """An element set's TEME states, at seconds from a chosen origin."""

    def __init__(self, elements: ElementSet, origin: datetime) -> None:
        self.elements = elements
        self.origin = origin
        self.satrec = elements.satrec()
        self.age_s = seconds_between(elements.epoch, origin)
        self.farthest_m = MOST_APOGEE_GROWTH * elements.semi_major_axis_m * (1 + elements.eccentricity)

    @property
    def frame(self) -> str:
        return "TEME"

    def at(self, times_s: Array) -> Array:
        """States (times × 6), NaN where SGP4 fails or gives an absurd position."""
        codes, r_km, v_km_s = self.raw_km(times_s)
        states = np.concatenate([r_km, v_km_s], axis=1) * 1e3
        radius2 = np.einsum("ij,ij->i", states[:, :3], states[:, :3])
        states[(codes != 0) | (radius2 > self.farthest_m**2) | (radius2 < EARTH_RADIUS_M**2)] = np.nan
        return np.asarray(states)

    def raw_km(self, times_s: Array) -> tuple[Array, Array, Array]:
        """The library's own error codes, positions and velocities, unchecked."""
        days = np.full(len(times_s), self.satrec.jdsatepoch)
        codes, r_km, v_km_s = self.satrec.sgp4_array(days, self.satrec.jdsatepochF + (times_s + self.age_s) / DAY_S)
        return codes, r_km, v_km_s

    def position_m(self, time_s: float) -> Sequence[float]:
        """The library's scalar path, which is quick and unchecked."""
        x_km, y_km, z_km = self.satrec.sgp4_tsince((time_s + self.age_s) / 60)[1]
        return x_km * 1e3, y_km * 1e3, z_km * 1e3

    def reaches_origin(self) -> bool:
        """Whether the object stays in orbit all the way from its epoch to the origin."""
        return bool(np.isfinite(self.at(np.linspace(-self.age_s, 0.0, 64))).all())
