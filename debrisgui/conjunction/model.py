"""A conjunction as its source gives it: two objects at their time of closest approach (TCA)."""

import math
from datetime import datetime
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from debrisgui.common.numeric import Array
from debrisgui.common.record import Matrix6, Record, Utc, Vector3, Vector6
from debrisgui.common.times import format_utc
from debrisgui.conjunction.facts import ObjectFacts
from debrisgui.orbits.constants import EARTH_RADIUS_M
from debrisgui.orbits.elements import ElementSet, object_label
from debrisgui.orbits.ephemeris.sources import OrbitSource
from debrisgui.orbits.ephemeris.table import Ephemeris, is_candidate_name
from debrisgui.orbits.kepler import shape_of

DEFAULT_HBR_M = 20.0
DEFAULT_CD_AREA_OVER_MASS_M2_KG = 0.01
RadiusKind = Literal["stated", "exclusion", "area"]
"""A radius as such; one that rests on an exclusion volume; or one worked out from an area."""


class Operator(Record):
    """Who operates an object and how to reach them, as far as a CDM says."""

    organization: str = ""
    position: str = ""
    phone: str = ""
    email: str = ""

    @property
    def contact(self) -> str:
        """All of it in a line. Space-Track gives one link in three of the fields."""
        parts = (self.organization, self.position, self.phone, self.email)
        return ", ".join({part.replace(" ", ""): part for part in parts if part}.values())


class OrbitFit(Record):
    """What a CDM says of the orbit determination behind a state. `last_observation` is the latest it may be.

    `models_thrust` says whether the fit allowed for in-track thrust, and `thrust_m_s2` is the in-track acceleration
    with which the state was propagated to TCA.
    """

    observations: int | None = None
    last_observation: Utc | None = None
    weighted_rms: float | None = None
    residuals_accepted_percent: float | None = None
    models_thrust: bool = False
    thrust_m_s2: float | None = None


class DensityError(Record):
    """The 1σ relative error of the air's forecast density, and how far a unit of it moves an object by TCA."""

    sigma: float
    sensitivity_rtn_m: Vector3


class SpaceObject(Record):
    """One object at TCA.

    Attributes:
        id: Its NORAD catalogue number, if that is known.
        name: Its name, if that is known.
        designator: Its international designator.
        state_eme2000_m: Its position (m) and velocity (m/s).
        covariance_rtn_m: The 6×6 covariance of that state, in the object's own RTN axes and SI units.
        covariance_is_default: Whether the covariance is assumed, and was not calculated from tracking.
        covariance_source: Where the covariance came from. It is filled in when the conjunction is assessed.
        cd_area_over_mass_m2_kg: The drag coefficient times the area over the mass.
        cr_area_over_mass_m2_kg: The same for radiation pressure.
        elements: The TLE from which a search took the state, unless there is an `ephemeris`.
        ephemeris: The ephemeris from which a search took the state.
        ephemeris_name: The operator's ephemeris from which a CDM took the state.
        catalogue: A provider's own catalogue, if the CDM used one.
        catalogue_id: The object's id in that catalogue.
        maneuverable: Whether a CDM says that it can maneuver.
        operator: Who operates it, as far as a CDM says.
        orbit_fit: The quality of the orbit determination, as far as a CDM says.
        density_error: The effect of an error in the air's density, where a CDM gives it.
        radius_m: Its share of the conjunction's hard-body radius, where a CDM or an invented encounter gives that.
        facts: What a table of radii or SATCAT says of it.
    """

    id: str
    name: str = ""
    designator: str = ""
    state_eme2000_m: Vector6
    covariance_rtn_m: Matrix6 | None = None
    covariance_is_default: bool = False
    cd_area_over_mass_m2_kg: float | None = Field(None, ge=0)
    elements: ElementSet | None = None
    ephemeris_name: str = ""
    catalogue: str = ""
    catalogue_id: str = ""
    maneuverable: bool | None = None
    operator: Operator | None = None
    orbit_fit: OrbitFit | None = None
    density_error: DensityError | None = None
    covariance_source: str = ""
    ephemeris: Ephemeris | None = None
    cr_area_over_mass_m2_kg: float | None = Field(None, ge=0)
    radius_m: float | None = Field(None, ge=0)
    facts: ObjectFacts | None = None

    def __repr__(self) -> str:
        return f"<SpaceObject {self.label}>"

    @model_validator(mode="after")
    def _in_orbit(self) -> Self:
        state = self.state_eme2000_m
        if max(map(abs, state)) >= 1e10 or math.hypot(*state[:3]) < 0.99 * EARTH_RADIUS_M:
            raise ValueError(f"the position of {self.label} is inside the Earth or far beyond it; check its units")
        if shape_of(state)[1] > 0.99:
            raise ValueError(f"the state of {self.label} is no closed Earth orbit; check its velocity and units")
        return self

    @property
    def label(self) -> str:
        """The name and catalogue number, as tables show them."""
        return object_label(self.id, self.name)

    @property
    def sources(self) -> tuple[OrbitSource, ...]:
        """What gives its orbit around TCA, best first; nothing if a CDM gave its state."""
        return tuple(source for source in (self.ephemeris, self.elements) if source)

    @property
    def orbit_source(self) -> OrbitSource | None:
        """The one of those that gave its state."""
        return self.ephemeris or self.elements

    @property
    def source_words(self) -> str:
        """That one's kind and date."""
        source = self.orbit_source
        return f"{'ephemeris' if self.ephemeris else 'elements'} of {format_utc(source.epoch, 0)}" if source else ""

    @property
    def flown_set(self) -> ElementSet | None:
        """Its element set, if that gave its state."""
        return None if self.ephemeris else self.elements

    @property
    def is_candidate(self) -> bool:
        """Whether its state is on a candidate ephemeris, which providers name `special`."""
        return self.ephemeris.is_candidate if self.ephemeris else is_candidate_name(self.ephemeris_name)

    @property
    def state(self) -> Array:
        """Position and velocity at TCA as an array: EME2000, m and m/s."""
        return np.array(self.state_eme2000_m)


class Conjunction(Record):
    """Two objects at their closest approach, as one source gives them.

    Attributes:
        source: The file or the search that it came from.
        tca: The time of closest approach, in UTC.
        primary: The satellite, which is the object that maneuvers.
        secondary: The other object.
        hbr_m: The combined hard-body radius, or None if the source gives none.
        hbr_source: Where that radius came from.
        hbr_kind: Whether the radius was stated, or was worked out from exclusion volumes or from areas.
        hbr_doubts: Why `hbr_m` may not be the radius that the source means.
        created: When its CDM was issued.
        originator: Who issued its CDM.
        stated_miss_m: The miss distance that its CDM states.
        stated_pc: The collision probability that its CDM states.
        grouped_passes: For a docked or co-orbiting object, the number of close approaches that it stands for.
        notes: What reading or making it had to say.
        invented: Whether it was made up, and so describes no real event.
    """

    source: str
    tca: Utc
    primary: SpaceObject
    secondary: SpaceObject
    hbr_m: float | None = Field(None, gt=0)
    hbr_source: str = ""
    created: Utc | None = None
    stated_miss_m: float | None = None
    stated_pc: float | None = None
    grouped_passes: int = 0
    notes: tuple[str, ...] = ()
    originator: str = ""
    hbr_kind: RadiusKind = "stated"
    hbr_doubts: tuple[str, ...] = ()
    invented: bool = False

    def __repr__(self) -> str:
        return f"<Conjunction of {self.label} at {format_utc(self.tca, 0)}: miss {self.miss_m:,.0f} m>"

    @model_validator(mode="after")
    def _two_objects(self) -> Self:
        if self.primary.id == self.secondary.id and self.primary.name == self.secondary.name:
            raise ValueError(f"the satellite and the debris are the same object, {self.primary.label}")
        return self

    @property
    def label(self) -> str:
        """Both objects, as a finding names them."""
        return f"{self.primary.label} and {self.secondary.label}"

    @property
    def is_searched(self) -> bool:
        """Whether a search of element sets or ephemerides found it, and could again. If not, it is a CDM's."""
        return self.primary.orbit_source is not None

    @property
    def identity(self) -> tuple[object, ...]:
        """What makes it the same table row, before and after it is assessed."""
        ids = self.primary.id, self.secondary.id
        # A fleet's screening has a row for each member of a pair; a message is one row, whichever is the primary.
        objects = ids if self.is_searched else frozenset(ids)
        return self.source, self.tca, self.created, self.originator, self.hypothetical, objects

    @property
    def hypothetical(self) -> bool:
        """Whether it was made for a candidate ephemeris."""
        return self.primary.is_candidate or self.secondary.is_candidate

    @property
    def data_date(self) -> datetime | None:
        """When its data came to be: the CDM's creation, or the later date of its objects' sources."""
        bodies = [body for body in (self.primary, self.secondary) if body.orbit_source]
        dates = [body.ephemeris.known_from if body.ephemeris else body.sources[0].epoch for body in bodies]
        return self.created or max(dates, default=None)

    @property
    def shares_density(self) -> bool:
        """Whether it says how an error of the air's density moves both objects."""
        return bool(self.primary.density_error and self.secondary.density_error)

    def involves(self, object_id: str) -> bool:
        """Whether either object has this id."""
        return object_id in (self.primary.id, self.secondary.id)

    def seen_from(self, satellite_id: str) -> Self:
        """The same conjunction with this object as its primary."""
        return self if self.primary.id == satellite_id else self.swapped()

    @property
    def miss_m(self) -> float:
        """The distance between the two states at TCA."""
        return math.dist(self.secondary.state_eme2000_m[:3], self.primary.state_eme2000_m[:3])

    @property
    def speed_m_s(self) -> float:
        """The relative speed at TCA."""
        return math.dist(self.secondary.state_eme2000_m[3:], self.primary.state_eme2000_m[3:])

    def swapped(self) -> Self:
        """The same conjunction with the other object as the satellite."""
        return self.but(primary=self.secondary, secondary=self.primary)
