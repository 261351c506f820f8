"""The settings that describe the satellite itself."""

from debrisgui.common.record import Record
from debrisgui.domain.setting_fields import form_field

# Thrust (N) and specific impulse (s): a hydrazine thruster, and a small Hall thruster.
THRUSTERS = {"chemical": (20.0, 220.0), "electric": (0.05, 1600.0)}

# Their 1σ errors in size (%) and pointing (°), typical of a calibrated thruster under ordinary attitude control.
THRUSTER_ERRORS = {"chemical": (2.0, 1.0), "electric": (1.0, 0.5)}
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
    thrust_n: float = form_field(
        THRUSTERS["chemical"][0], "Thrust", "The most force that the thruster gives.", "N", ge=0
    )
    isp_s: float = form_field(
        THRUSTERS["chemical"][1], "Specific impulse", "Sets the propellant that a burn uses.", "s", gt=0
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
