"""A conjunction as its source gives it: two objects at their time of closest approach (TCA)."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from debrisgui.numeric import Array
from debrisgui.orbits.constants import EARTH_RADIUS_M
from debrisgui.orbits.elements import ElementSet, object_label
from debrisgui.orbits.kepler import shape_of
from debrisgui.record import Matrix6, Record, Utc, Vector6

DEFAULT_HBR_M = 20.0


class SpaceObject(Record):
    id: str
    name: str = ""
    designator: str = ""
    state_eme2000_m: Vector6
    covariance_rtn_m: Matrix6 | None = None
    covariance_is_default: bool = False
    cd_area_over_mass_m2_kg: float | None = Field(None, ge=0)
    elements: ElementSet | None = None

    @model_validator(mode="after")
    def _in_orbit(self) -> Self:
        if not (np.abs(self.state) < 1e10).all() or np.linalg.norm(self.state[:3]) < 0.99 * EARTH_RADIUS_M:
            raise ValueError(f"the position of {self.label} is inside the Earth or far beyond it; check its units")
        if shape_of(self.state)[1] > 0.99:
            raise ValueError(f"the state of {self.label} is no closed Earth orbit; check its velocity and units")
        return self

    @property
    def label(self) -> str:
        return object_label(self.id, self.name)

    @property
    def state(self) -> Array:
        return np.array(self.state_eme2000_m)


class Conjunction(Record):
    """The primary is the object that maneuvers."""

    source: str
    tca: Utc
    primary: SpaceObject
    secondary: SpaceObject
    hbr_m: float | None = Field(None, gt=0)
    hbr_source: str = ""
    created: Utc | None = None
    stated_miss_m: float | None = None
    stated_pc: float | None = None
    grouped_passes: int = 0  # for a docked or co-orbiting object: the approaches that this row stands for
    notes: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _two_objects(self) -> Self:
        if self.primary.id == self.secondary.id and self.primary.name == self.secondary.name:
            raise ValueError(f"the satellite and the debris are the same object, {self.primary.label}")
        return self

    @property
    def label(self) -> str:
        return f"{self.primary.label} and {self.secondary.label}"

    @property
    def identity(self) -> tuple[object, ...]:
        """What makes it the same table row, before and after it is assessed."""
        return self.source, self.tca, self.created, self.primary.id, self.secondary.id

    @property
    def miss_m(self) -> float:
        return float(np.linalg.norm((self.secondary.state - self.primary.state)[:3]))

    @property
    def speed_m_s(self) -> float:
        return float(np.linalg.norm((self.secondary.state - self.primary.state)[3:]))

    def swapped(self) -> Self:
        return self.but(primary=self.secondary, secondary=self.primary)
