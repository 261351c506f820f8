"""The settings that describe the satellite itself."""

from pydantic import field_validator

from debrisgui.common.errors import InputError
from debrisgui.common.record import Record
from debrisgui.domain.setting_fields import Stations, form_field

# Thrust (N) and specific impulse (s): a hydrazine thruster, a small Hall thruster, and no thruster at all.
THRUSTERS = {"chemical": (20.0, 220.0), "electric": (0.05, 1600.0), "none": (0.0, 220.0)}
_AREAS_M2 = (1e-6, 1e6)

# Their 1σ errors in size (%) and pointing (°), typical of a calibrated thruster under ordinary attitude control.
THRUSTER_ERRORS = {"chemical": (3.0, 1.0), "electric": (1.0, 0.5)}
ERROR_KEYS = ("spacecraft.magnitude_error_percent", "spacecraft.pointing_error_deg")
STARTING_ERRORS = dict(zip(ERROR_KEYS, THRUSTER_ERRORS["chemical"], strict=True))
"""What a new scenario in the window, or a new profile, starts with. An exact plan has no margin for a short burn."""


class SpacecraftSettings(Record):
    """The satellite's mass, its size and its thruster."""

    mass_kg: float = form_field(500.0, "Mass", "The satellite's mass before the first burn.", "kg", gt=0)
    radius_m: float | None = form_field(
        None,
        "Radius",
        "The radius of a sphere that holds your satellite. The other object's radius is added to it.",
        "m",
        blank="table's, or by class",
        ge=1e-3,
        le=1e3,
    )
    stations: Stations = form_field(
        (),
        "Ground stations",
        "Each station's latitude, longitude east and least elevation (its mask) in degrees, as in 78.2, 15.4, 5; "
        "separate stations with semicolons. No new burn starts before a pass over one has carried its command.",
        blank="none",
        example="lat, lon, mask °",
    )
    thrust_n: float = form_field(
        THRUSTERS["chemical"][0], "Thrust", "The most force that the thruster gives.", "N", ge=0
    )
    isp_s: float = form_field(
        THRUSTERS["chemical"][1], "Specific impulse", "Sets the propellant that a burn uses.", "s", gt=0
    )
    drag_areas_m2: tuple[float, float, float] | None = form_field(
        None,
        "Drag areas",
        "The least, the usual and the greatest area that the satellite can turn to the airflow. With no thruster, it "
        "avoids by changing its drag.",
        "m²",
        blank="not given",
    )
    density_error_percent: float = form_field(
        25.0, "Density error", "The 1σ error of the air's density, and so of a shift by drag.", "%", True, ge=0, le=100
    )
    per_axis: bool = form_field(
        False, "Thrust on each axis", "The limit holds for R, T and N separately, as in the paper.", rare=True
    )
    magnitude_error_percent: float = form_field(
        0.0, "Burn size error", "The 1σ error of each burn's size.", "%", True, ge=0, le=100
    )
    pointing_error_deg: float = form_field(
        0.0, "Pointing error", "The 1σ error of each burn's direction, about each axis.", "°", True, ge=0, le=45
    )

    @field_validator("drag_areas_m2")
    @classmethod
    def _are_areas(cls, areas_m2: tuple[float, float, float] | None) -> tuple[float, float, float] | None:
        if areas_m2 and not all(_AREAS_M2[0] <= area_m2 <= _AREAS_M2[1] for area_m2 in areas_m2):
            raise InputError("each area must be positive, from 1 mm² to 1 km²")
        if areas_m2 and list(areas_m2) != sorted(areas_m2):
            raise InputError("the areas are out of order: give the least, then the usual one, then the greatest")
        return areas_m2

    @property
    def has_thruster(self) -> bool:
        """Whether it can burn at all."""
        return self.thrust_n > 0

    @property
    def steers_by_drag(self) -> bool:
        """Whether its plans change its attitude: it has no thruster, and its areas are given."""
        return not self.has_thruster and self.drag_areas_m2 is not None
