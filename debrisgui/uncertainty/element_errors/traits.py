"""What one element set says about its own errors: its orbit, its drag, and whether the object may maneuver."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, Indices, Mask
from debrisgui.orbits.constants import DAY_S, EARTH_RADIUS_M, MU_M3_S2
from debrisgui.orbits.elements import ElementSet, Status

CLASSES = ("debris", "starlink", "active", "high", "dead")
"""Those that are fitted. All but `high` are of low orbits."""
DEBRIS, STARLINK, ACTIVE, HIGH, DEAD = range(5)

_PASSIVE_NAME = re.compile(
    r"\b(DEB|DEBRIS|R/B|AKM|PKM|COOLANT|NEEDLES|FRAG(MENT)?|ROCKET BODY|DERELICT)\b", re.IGNORECASE
)
_NO_NAME = re.compile(r"(TBA|UNKNOWN|OBJECT [A-Z]+$|\d*$)", re.IGNORECASE)
_DESIGNATOR = re.compile(r"(\d{4})-(\d{3})([A-Z]+)")
_WORKING_YEARS = 20
_CLASS_OF_STATUS = {"dead": DEAD, "rocket body": DEBRIS, "debris": DEBRIS}
# Age alone is weak evidence, since satellites of 1997 to 1999 have worked for over 25 years. So the launch years are
# fixed, and no satellite of today comes to be taken as dead merely by growing old.
_DEAD_YEARS, _DEAD_BEFORE, _DEAD_IF_QUIET_BEFORE = 25, 1990, 1997
_SERVICED = "1990-037B"  # Hubble, which astronauts renewed five times
_LOW_LEAST_REV_DAY = 11.25  # a period of 128 minutes
_FIRST_STARLINK_YEAR, _STARLINK_LEAST_REV_DAY, _STARLINK_SHELLS_DEG = 2019, 14.9, (43.0, 53.1, 70.0, 97.6)
_FIRST_CROWDED_LAUNCH = 2013  # before it, hardly a launch had payloads enough to need a second letter
# Each ramp is where a measured kind of orbit gives way to the next.
_LOW_APOGEE_M, _HIGH_APOGEE_M = 2.5e6, 8e6
_ROUND, _ECCENTRIC = 0.06, 0.4
_MEASURED_UP_TO = 0.1  # along either ramp
_GEO_HEIGHT_M, _GEO_REACH_M = 35.786e6, 3e6
_SETTLING_YEARS = 0.3
_REFERENCE_BSTAR = 1e-4
_SGP4_AIR_M, _SGP4_TOP_M, _LEAST_PERIGEE_M = 78e3, 120e3, 156e3


def _is_leftover(designator: str, year: int) -> bool:
    """Whether a piece of a launch is too far down its list, or too old, to be a working satellite."""
    found = _DESIGNATOR.fullmatch(designator)
    if not found:
        return False
    launched, piece = int(found[1]), found[3]
    if len(piece) >= 3 or (len(piece) == 2 and launched < _FIRST_CROWDED_LAUNCH):
        return True
    return piece != "A" and year - launched > _WORKING_YEARS


def _launch_year(designator: str) -> float:
    """Roughly, from the launch's number in its year. One that is not given is taken as long ago."""
    found = _DESIGNATOR.fullmatch(designator)
    if not found:
        return 0.0
    launches = 100 + 30 * min(max(int(found[1]) - 2018, 0), 7)
    return int(found[1]) + min(int(found[2]) / launches, 1.0)


def _is_old_and_low(elements: ElementSet, launched_before: int) -> bool:
    launched = int(elements.designator[:4]) if _DESIGNATOR.fullmatch(elements.designator) else launched_before
    is_old = launched < launched_before and elements.epoch.year - launched > _DEAD_YEARS
    return is_old and elements.mean_motion_rev_day > _LOW_LEAST_REV_DAY and elements.designator != _SERVICED


def may_have_died(elements: ElementSet) -> bool:
    """Whether a payload is old enough to be taken as dead if its history shows no maneuver."""
    return _is_old_and_low(elements, _DEAD_IF_QUIET_BEFORE)


def status_of(sets: Sequence[ElementSet]) -> Status:
    """Return the last status that any of an object's sets gives."""
    return next((tle.status for tle in reversed(sets) if tle.status), "")


def has_name(name: str) -> bool:
    """Whether a name is more than a number or a placeholder."""
    return not _NO_NAME.match(name)


def is_passive_name(name: str) -> bool:
    """Whether a name is that of debris or of a rocket body, or marks a payload as derelict."""
    return bool(_PASSIVE_NAME.search(name))


def starlink_shell_deg(elements: ElementSet) -> float | None:
    """The inclination of the Starlink shell that an orbit is in, if it is low and new enough for one."""
    launched = _launch_year(elements.designator) or elements.epoch.year
    if launched < _FIRST_STARLINK_YEAR or elements.mean_motion_rev_day < _STARLINK_LEAST_REV_DAY:
        return None
    return next(
        (shell_deg for shell_deg in _STARLINK_SHELLS_DEG if abs(elements.inclination_deg - shell_deg) < 0.3), None
    )


def low_class(elements: ElementSet, name: str) -> int:
    """An object's class, were it in a low orbit. Its status outranks its name and its age.

    Whatever is not known to be passive may maneuver.
    """
    if elements.status in _CLASS_OF_STATUS:
        return _CLASS_OF_STATUS[elements.status]
    is_named = has_name(name)
    if not elements.status:
        if is_passive_name(name) if is_named else _is_leftover(elements.designator, elements.epoch.year):
            return DEBRIS
        if _is_old_and_low(elements, _DEAD_BEFORE):
            return DEAD
    if is_named:
        return STARLINK if "STARLINK" in name.upper() else ACTIVE
    # Starlinks are nearly all that flies in their shells, but for the Sun-synchronous one.
    return STARLINK if (starlink_shell_deg(elements) or 90) < 90 else ACTIVE


def ramp(values: Array, low: float, high: float) -> Array:
    """0 up to `low`, 1 from `high` on, and smooth between."""
    share = np.clip((values - low) / (high - low), 0.0, 1.0)
    return np.asarray(share * share * (3 - 2 * share))


class Traits(NamedTuple):
    """Arrays with a value for each set.

    `size_m` is the semi-major axis, and `perigee_m` a height.
    `drag_m_day2` is the along-track displacement that SGP4 gives the set's B* after a day, and `air_m_day2` that of
    a B* of 1e-4. `high` and `eccentric` run from 0 to 1 as the orbit leaves those that are low and round.
    `newness` falls from 1 in the months after launch, which a satellite spends raising its orbit.
    """

    low_class: Indices
    size_m: Array
    perigee_m: Array
    eccentricity: Array
    mean_motion_rad_s: Array
    drag_m_day2: Array
    air_m_day2: Array
    high: Array
    eccentric: Array
    year: Array
    newness: Array

    @property
    def is_passive(self) -> Mask:
        """Whether each is debris, a rocket body or a dead payload."""
        return np.asarray((self.low_class == DEBRIS) | (self.low_class == DEAD))

    @property
    def is_eccentric(self) -> Mask:
        """Whether each is more so than the orbits that were measured."""
        return self.eccentric > _MEASURED_UP_TO

    @property
    def is_low(self) -> Mask:
        """Whether each is low and round."""
        return (self.high <= _MEASURED_UP_TO) & ~self.is_eccentric

    @property
    def is_geo(self) -> Mask:
        """Whether each is near the geostationary ring."""
        return np.asarray((np.abs(self.perigee_m - _GEO_HEIGHT_M) < _GEO_REACH_M) & (self.eccentricity < _ROUND))

    def take(self, rows: Indices) -> "Traits":
        """Those of some sets."""
        return Traits._make(column[rows] for column in self)


def _drag_per_bstar_m_day2(size_m: Array, eccentricity: Array, rate_rad_s: Array) -> Array:
    """(3/2) a n C₂, with SGP4's C₂ less its J2 term (Hoots and Roehrich 1980), in Earth radii:

    C₂ = (q₀ − s)⁴ ξ⁴ n a (1 + 3η²/2 + 4eη + eη³) / (1 − η²)^(7/2), where ξ = 1/(a − s) and η = a e ξ.
    """
    size_m = np.maximum(size_m, (EARTH_RADIUS_M + _LEAST_PERIGEE_M) / (1 - eccentricity))
    above_m, rate_rad_day = size_m - EARTH_RADIUS_M - _SGP4_AIR_M, rate_rad_s * DAY_S
    eta = size_m * eccentricity / above_m
    shape = (1 + 1.5 * eta**2 + 4 * eccentricity * eta + eccentricity * eta**3) / (1 - eta**2) ** 3.5
    c2 = ((_SGP4_TOP_M - _SGP4_AIR_M) / above_m) ** 4 * rate_rad_day * size_m / EARTH_RADIUS_M * shape
    return np.asarray(1.5 * size_m * rate_rad_day * c2)


def traits_of(sets: Sequence[ElementSet]) -> Traits:
    """Of sets that are in order of object and then of epoch. An object goes by its last name and status."""
    names = {tle.id: tle.name for tle in sets if tle.name and has_name(tle.name)}
    newest = {tle.id: tle for tle in sets}
    statuses = {tle.id: tle.status for tle in sets if tle.status}
    newest |= {key: replace(newest[key], status=status) for key, status in statuses.items()}
    known = {key: (low_class(tle, names.get(key, "")), _launch_year(tle.designator)) for key, tle in newest.items()}
    return _traits(sets, [known[tle.id] for tle in sets])


def traits_of_each(sets: Sequence[ElementSet]) -> Traits:
    """Of sets that are each taken alone, whatever the others say of the same object."""
    return _traits(sets, [(low_class(tle, tle.name), _launch_year(tle.designator)) for tle in sets])


def _traits(sets: Sequence[ElementSet], classes: Sequence[tuple[int, float]]) -> Traits:
    """`classes` holds each set's low class and the year of its launch."""
    columns = [(s.mean_motion_rev_day, s.eccentricity, s.bstar_per_radius, s.epoch.timestamp()) for s in sets]
    rev_day, eccentricity, bstar, unix_s = np.array(columns).reshape(-1, 4).T
    rate_rad_s = rev_day * 2 * np.pi / DAY_S
    size_m = np.cbrt(MU_M3_S2 / rate_rad_s**2)
    per_bstar = _drag_per_bstar_m_day2(size_m, eccentricity, rate_rad_s)
    (low_classes, launched), year = np.array(classes).reshape(-1, 2).T, 1970 + unix_s / (365.25 * DAY_S)
    may_raise = (low_classes != DEBRIS) & (low_classes != DEAD)
    return Traits(
        low_classes.astype(np.intp),
        size_m,
        size_m * (1 - eccentricity) - EARTH_RADIUS_M,
        eccentricity,
        rate_rad_s,
        np.abs(bstar) * per_bstar,
        _REFERENCE_BSTAR * per_bstar,
        ramp(size_m * (1 + eccentricity) - EARTH_RADIUS_M, _LOW_APOGEE_M, _HIGH_APOGEE_M),
        ramp(eccentricity, _ROUND, _ECCENTRIC),
        year,
        np.exp(-((np.maximum(year - launched, 0.0) / _SETTLING_YEARS) ** 2) / 2) * may_raise,
    )
