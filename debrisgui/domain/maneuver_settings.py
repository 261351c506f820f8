"""The settings that say when and how the satellite may burn."""

from typing import Annotated, Literal

from pydantic import AfterValidator, field_validator

from debrisgui.common.errors import InputError
from debrisgui.common.record import Record, Utc
from debrisgui.domain.burn import Burn, BurnChange
from debrisgui.domain.maneuvers import BurnInMessage
from debrisgui.domain.setting_fields import Duration, Window, form_field
from debrisgui.domain.typed import duration_s
from debrisgui.domain.typed_routine import checked_routine

THRUSTER_LIMITS = ("maneuver.direction", "maneuver.max_burn", "maneuver.rest", "maneuver.burn_step_m_s")
"""The settings of the maneuver that describe the thruster, and so go with the spacecraft."""
TIMELINE_KEYS = ("spacecraft.stations", "maneuver.commit", "maneuver.no_burn", "maneuver.sunlit_only")
"""The settings that say when a burn can be commanded and made. Forms keep them together."""
_HIGHEST_KM = 1_000_000
RoutineBurns = Annotated[tuple[str, ...], AfterValidator(checked_routine)]


class ManeuverSettings(Record):
    """When and how the satellite may burn, and what it has executed already."""

    lead: Duration | None = form_field(
        None,
        "Earliest burn",
        (
            "How long before the first TCA thrust may start, in s, min, h, d or orbits (if empty: 6h, or 1.5 "
            "orbits if longer; by drag, up to 7d). It never starts before the data existed."
        ),
        "before TCA",
        blank="automatic",
    )
    cutoff: Duration = form_field(
        "0s", "Latest burn", "How long before the last TCA thrust must end.", "before TCA", True
    )
    commit: Duration = form_field(
        "0s",
        "Commit",
        "How long before a burn, or with ground stations before its uplink pass, you must commit to it. Neither "
        "comes that soon after now, or after the data.",
        "before the burn",
        True,
    )
    style: Literal["finite", "impulse", "continuous"] = form_field(
        "finite",
        "Burn style",
        "finite: full thrust for as long as needed; impulse: instant; continuous: throttled over each control step.",
        rare=True,
    )
    burn_at: tuple[Duration, ...] = form_field(
        (),
        "Burn only at",
        "Allow only impulses, of any size, at these times before the first TCA; separate them with commas.",
        "before TCA",
        True,
        blank="any time",
    )
    no_burn: tuple[Window, ...] = form_field(
        (),
        "No-burn windows",
        "START/END pairs: in UTC, or before the first TCA as in 3h/2h, or daily hours in UTC as in 09:00/17:00; "
        "separate them with commas.",
        rare=True,
        blank="none",
        example="such as 09:00/17:00",
    )
    sunlit_only: bool = form_field(
        False, "Burn only in sunlight", "Each new burn lies wholly outside the Earth's umbra and penumbra.", rare=True
    )
    along_track_only: bool = form_field(
        False, "Along-track only", "Thrust only along T, so that the satellite need not turn.", rare=True
    )
    direction: Literal["any", "prograde", "retrograde"] = form_field(
        "any", "Thrust direction", "prograde: thrust only along +T; retrograde: only along -T.", rare=True
    )
    max_burn: Duration | None = form_field(
        None,
        "Longest burn",
        "How long the thruster may fire at a time, as in 10min. A larger maneuver becomes a train of burns.",
        rare=True,
        blank="any",
    )
    rest: Duration | None = form_field(
        None,
        "Rest between burns",
        "The least time from the end of one burn to the start of the next, executed and planned ones included.",
        rare=True,
        blank="as the longest burn",
    )
    burn_step_m_s: float = form_field(
        0.0, "Burn step", "Each new burn's size is a whole multiple of this; 0 allows any.", "m/s", True, ge=0, le=1e3
    )
    min_burn_m_s: float = form_field(
        0.0, "Least burn", "The smallest burn that can be executed.", "m/s", True, ge=0, le=1e3
    )
    max_burns: int | None = form_field(
        None, "Most burns", "How many burns the plan may hold.", rare=True, blank="any", ge=0
    )
    max_delta_v_m_s: float | None = form_field(
        None, "Most Δv", "The budget for the whole plan.", "m/s", True, blank="any", ge=0
    )
    return_to_orbit: bool = form_field(
        False, "Return to the orbit", "After the last TCA, burn back onto the original orbit.", rare=True
    )
    return_to_place: bool = form_field(
        False, "Return to the place", "Burn back onto the original orbit, and to the original place on it.", rare=True
    )
    return_within: Duration = form_field(
        "1d", "Return within", "How long the return to the place may take. A longer one costs less.", "after TCA", True
    )
    max_drift_km: float | None = form_field(
        None,
        "Most drift",
        "How far along its orbit the satellite may get from its unburned place.",
        "km",
        True,
        blank="any",
        gt=0,
        le=1e5,
    )
    altitude_band_km: tuple[float, float] | None = form_field(
        None, "Altitude band", "The least and the greatest mean altitude.", "km", True, blank="any"
    )
    longitude_box_deg: tuple[float, float] | None = form_field(
        None, "Longitude box", "In GEO, the western and the eastern edge, in degrees east.", "°", True, blank="any"
    )
    keep_for: Duration = form_field(
        "7d", "Keep limits for", "How long the drift, the band and the box are checked.", "after TCA", True
    )
    routine: RoutineBurns = form_field(
        (),
        "Routine burns",
        "Burns that are already planned, each as START,R,T,N or START,R,T,N,DURATION, in UTC and mm/s; separate them "
        "with semicolons. A thrust arc is one long burn.",
        rare=True,
        blank="none",
    )
    now: Utc | None = form_field(
        None, "Not before (UTC)", "No new burn starts before this time.", rare=True, blank="any time"
    )
    flown: tuple[Burn, ...] = form_field(
        (), "Burns already executed", "The plan starts from these burns.", rare=True, in_form=False
    )
    unconfirmed: tuple[Burn, ...] = form_field(
        (),
        "Burns possibly executed",
        "Earlier plans' burns that were due. Replan settles them.",
        rare=True,
        in_form=False,
    )
    not_flown: tuple[Burn, ...] = form_field(
        (), "Burns not executed", "Earlier plans' burns that you said were not executed.", rare=True, in_form=False
    )
    given: tuple[Burn, ...] = form_field(
        (), "Your own burns", "These burns are evaluated instead of a plan.", rare=True, in_form=False
    )
    changes: tuple[BurnChange, ...] = form_field(
        (), "Changes to routine burns", "Those that you adopted, or decided on.", rare=True, in_form=False
    )
    flown_in_source: bool = form_field(
        False,
        "Later files include the burns",
        "Whether a CDM issued after an executed burn includes it. Until you say, the verdict holds either way.",
        rare=True,
        in_form=False,
    )
    flown_in_source_said: bool = form_field(
        False, "You have said so", "Set by giving flown_in_source, yes or no.", rare=True, in_form=False
    )
    flown_in_messages: tuple[BurnInMessage, ...] = form_field(
        (), "Burns known to be in CDMs", "Whether each CDM is known to include each burn.", rare=True, in_form=False
    )

    @field_validator("max_burn")
    @classmethod
    def _takes_time(cls, text: str | None) -> str | None:
        if text and duration_s(text, 5400.0) < 1e-3:
            raise InputError("it must be at least a millisecond; leave it empty for no limit")
        return text

    @field_validator("altitude_band_km")
    @classmethod
    def _is_a_band(cls, band_km: tuple[float, float] | None) -> tuple[float, float] | None:
        if band_km and not band_km[0] < band_km[1]:
            raise InputError("the least altitude comes first, and must be below the greatest")
        if band_km and not (band_km[0] >= 0 and band_km[1] <= _HIGHEST_KM):
            raise InputError(f"an altitude must be between 0 and {_HIGHEST_KM:,} km")
        return band_km

    @field_validator("longitude_box_deg")
    @classmethod
    def _is_a_box(cls, box_deg: tuple[float, float] | None) -> tuple[float, float] | None:
        if box_deg and not (min(box_deg) >= -360 and max(box_deg) <= 360):
            raise InputError("a longitude must be between -360° and 360°")
        if box_deg and not 0 < (box_deg[1] - box_deg[0]) % 360 <= 180:
            raise InputError("the western edge comes first, and the eastern one must be up to 180° east of it")
        return box_deg

    @property
    def returns(self) -> bool:
        """Whether the plan ends on the original orbit. A return to the place is one to the orbit too."""
        return self.return_to_orbit or self.return_to_place

    @property
    def undoes_new_burns(self) -> bool:
        """Whether a return is asked for, and the thruster can push both ways to make it."""
        return self.returns and self.direction == "any"

    @property
    def sense(self) -> int:
        """1 if thrust is only along +T, -1 if it is only along -T, and otherwise 0."""
        return {"any": 0, "prograde": 1, "retrograde": -1}[self.direction]

    @property
    def answer(self) -> bool | None:
        """`flown_in_source`, or None where the user has not said."""
        return self.flown_in_source if self.flown_in_source or self.flown_in_source_said else None
