"""Every choice that an analyst can make. The window's forms and `--set` are both built from these fields."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, field_validator

from debrisgui.common.errors import InputError
from debrisgui.common.record import Record, Utc
from debrisgui.domain import typed
from debrisgui.domain.maneuvers import Burn, BurnInMessage
from debrisgui.planning import SOLVERS
from debrisgui.risk import RISK_MODELS
from debrisgui.uncertainty import PROPAGATORS
from debrisgui.uncertainty.element_errors.model import ErrorModel, shipped_model


def checked_duration(text: str) -> str:
    """A duration stays text, since one in orbits has no length until there is an orbit."""
    typed.duration_s(text, 1.0)
    return text.strip()


def _one_of(names: Mapping[str, object]) -> Any:
    return AfterValidator(lambda name: typed.choice(name, names))


def form_field(default: Any, title: str, tip: str, unit: str = "", rare: bool = False, **options: Any) -> Any:
    """`blank` says what an empty value means."""
    hints: dict[str, Any] = {"blank": "", "in_form": True}
    extra: dict[str, Any] = {"unit": unit, "rare": rare} | {
        name: options.pop(name, value) for name, value in hints.items()
    }
    return Field(default, title=title, description=tip, json_schema_extra=extra, **options)


Duration = Annotated[str, AfterValidator(checked_duration)]
Positive = Annotated[float, Field(gt=0, le=1e7)]
Window = Annotated[str, AfterValidator(typed.window)]
# Thrust (N) and specific impulse (s): a hydrazine thruster, and a small Hall thruster.
THRUSTERS = {"chemical": (20.0, 220.0), "electric": (0.05, 1600.0)}

DENSITY_PER_Q = 1e4
"""The spectral density, in SI, of the paper's Q = 1, which is in km²/s² and km²/s⁴ and is held over steps of 0.01 s."""
TABLE_GROWTH_M_PER_DAY = 1500.0
_HIGHEST_KM = 1_000_000
_TARGET_SHARE = 0.032  # NASA maneuvers to one and a half orders of magnitude under its threshold


class RiskSettings(Record):
    """The figure that a plan is held to, and its limit."""

    model: Annotated[str, _one_of(RISK_MODELS)] = form_field(
        "moment",
        "Risk model",
        "Which distributions of position error the limit must hold for.",
    )
    epsilon: float | None = form_field(
        None, "ε", "The collision probability that you accept, summed over the conjunctions.", gt=0, lt=1
    )
    hbr_m: float | None = form_field(
        None,
        "Hard-body radius",
        "The two objects collide if their centres come nearer than this.",
        "m",
        blank="the two objects' sum",
        ge=1e-3,
        le=1e5,
    )
    least_hbr_m: float | None = form_field(
        None,
        "Least hard-body radius",
        "Your satellite's radius, with an allowance for the other object. A CDM that states a larger one keeps it.",
        "m",
        True,
        blank="none",
        ge=1e-3,
        le=1e5,
    )

    @property
    def limit(self) -> float:
        """ε, or the model's default if none is set."""
        return RISK_MODELS[self.model].epsilons.default if self.epsilon is None else self.epsilon


class LevelSettings(Record):
    """When a conjunction is at `act`, `watch` or `clear`. A level says when to act; ε says how far to go."""

    act_pc: float = form_field(1e-4, "Act from Pc", "A conjunction is at act from this Pc up.", rare=True, gt=0, lt=1)
    target_pc: float | None = form_field(
        None,
        "Gaussian option's Pc",
        "The Pc that the Gaussian Pc option aims for. It lies under the act level, so that the next CDM does not "
        "raise the alarm again.",
        rare=True,
        blank="act level × 0.032",
        gt=0,
        lt=1,
    )
    watch_pc: float = form_field(
        1e-7, "Watch from Pc", "A conjunction is at watch from this Pc up.", rare=True, gt=0, lt=1
    )
    watch_bound: float = form_field(
        0.05, "Watch from bound", "It is also at watch from this worst-case bound up.", rare=True, gt=0, le=1
    )
    attached_ids: tuple[str, ...] = form_field(
        (),
        "Attached objects",
        "The ids or names of docked vehicles or modules that are not recognised as such; separate them with commas.",
        rare=True,
        blank="none",
    )

    @property
    def gaussian_aim(self) -> float:
        """The Pc that the Gaussian option aims for. It is never above the `act` level."""
        return min(self.target_pc or float(f"{_TARGET_SHARE * self.act_pc:.6g}"), self.act_pc)


class UncertaintySettings(Record):
    """Where the covariances come from, and how they are carried."""

    prefer: str | None = form_field(
        None,
        "CDMs to trust",
        "Which CDM governs when an event has alternative solutions: latest, or part of an originator's or ephemeris's "
        "name.",
        rare=True,
        blank="the riskier",
    )
    propagator: Annotated[str, _one_of(PROPAGATORS)] = form_field(
        "cubature",
        "Propagator",
        "How the mean and covariance are propagated to the encounter. Every plan is also checked with cubature.",
    )
    keep_propagator: bool = form_field(
        False,
        "Keep its own plan",
        "If cubature fails the propagator's plan, keep that plan, marked as not safe, in place of planning again.",
    )
    samples: int = form_field(
        2000, "Monte Carlo samples", "The number of samples that monte-carlo propagates.", rare=True, ge=20, le=200_000
    )
    covariance: Literal["source", "assumed", "fix"] = form_field(
        "source",
        "Covariance from",
        "source: the file's, or the assumed one if it has none; assumed: always that; fix: a fix at the run's start.",
        rare=True,
    )
    satellite_covariance: bool = form_field(
        True, "Satellite is uncertain", "Clear this to take the satellite's position as exact.", rare=True
    )
    error_model: Literal["fitted", "table"] = form_field(
        "fitted",
        "Element-set errors",
        "fitted: measured, by the set's age, orbit, drag, name and history; table: the fixed 1σ and growth below.",
        rare=True,
    )
    calibration: ErrorModel = form_field(
        shipped_model(), "Error model fitted to", "The fitted numbers; see --calibration.", rare=True, in_form=False
    )
    storm_ap: float | None = form_field(
        None,
        "What-if storm, ap",
        "Widen assumed covariances as if the geomagnetic index ap were at least this from each TLE's epoch to TCA: "
        "48 is a minor storm, 132 a strong one and 400 the most. Up to 39 is calm. A CDM keeps its own.",
        rare=True,
        blank="as observed or forecast",
        ge=0,
        le=400,
    )
    assumed_sigma_rtn_m: tuple[Positive, Positive, Positive] | None = form_field(
        None,
        "Assumed 1σ R, T, N",
        "An element set's radial, along-track and cross-track error at its epoch. Setting it chooses the table.",
        "m",
        True,
        blank="by orbit class",
    )
    assumed_growth_m_per_day: float = form_field(
        TABLE_GROWTH_M_PER_DAY,
        "Along-track growth",
        "How fast an element set's error grows with its age. Setting it chooses the table.",
        "m/day",
        True,
        ge=0,
        le=1e6,
    )
    tracking: Literal["none", "fixes", "messages"] = form_field(
        "none",
        "Tracking",
        (
            "none: only the first estimate is used; fixes: a simulated fix at each control step; messages: each CDM "
            "as it was issued."
        ),
        rare=True,
    )
    fix_sigma_m: float = form_field(10.0, "Fix position 1σ", "A fix's error on each axis.", "m", True, gt=0, le=1e6)
    fix_sigma_m_s: float = form_field(1.0, "Fix velocity 1σ", "A fix's error on each axis.", "m/s", True, gt=0, le=100)
    noise_position_m2_s: float = form_field(
        0.0,
        "Position noise",
        "Spectral density of the noise on the other object's position rate.",
        "m²/s",
        True,
        ge=0,
    )
    noise_velocity_m2_s3: float = form_field(
        0.0,
        "Velocity noise",
        "Spectral density of the noise on the other object's acceleration.",
        "m²/s³",
        True,
        ge=0,
    )

    @property
    def is_simulated(self) -> bool:
        """Whether simulated fixes replace or update what the data says of the other object."""
        return self.covariance == "fix" or self.tracking == "fixes"

    @property
    def uses_table(self) -> bool:
        """Whether assumed covariances are the fixed ones, as they are for whoever has given their size or growth."""
        is_given = self.assumed_sigma_rtn_m is not None or self.assumed_growth_m_per_day != TABLE_GROWTH_M_PER_DAY
        return is_given or self.error_model == "table"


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


class ManeuverSettings(Record):
    """When and how the satellite may burn, and what it has executed already."""

    lead: Duration | None = form_field(
        None,
        "Earliest burn",
        (
            "How long before the first TCA thrust may start, in s, min, h, d or orbits (if empty: 6h, or 1.5 "
            "orbits if longer). It never starts before the data existed."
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
        "How long before a burn you must commit to it. No new burn starts that soon after now, or after its data.",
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
        "START/END pairs, in UTC or before the first TCA, as in 3h/2h; separate them with commas.",
        rare=True,
        blank="none",
    )
    along_track_only: bool = form_field(
        False, "Along-track only", "Thrust only along T, so that the satellite need not turn.", rare=True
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
    def answer(self) -> bool | None:
        """`flown_in_source`, or None where the user has not said."""
        return self.flown_in_source if self.flown_in_source or self.flown_in_source_said else None


class ForceSettings(Record):
    """The force model and its integrator."""

    j2: bool = form_field(True, "J2", "Include the Earth's oblateness.", rare=True)
    drag: bool = form_field(True, "Drag", "Include drag in a co-rotating exponential atmosphere.", rare=True)
    satellite_cd_area_over_mass_m2_kg: float | None = form_field(
        None, "Satellite Cd·A/m", "Scales the satellite's drag.", "m²/kg", True, blank="file's", ge=0, le=100
    )
    debris_cd_area_over_mass_m2_kg: float | None = form_field(
        None, "Other object Cd·A/m", "Scales the other object's drag.", "m²/kg", True, blank="file's", ge=0, le=100
    )
    integrator: Literal["rk8", "rk4"] = form_field(
        "rk8", "Integrator", "The paper uses rk4; rk8 is faster at equal error.", rare=True
    )
    step_s: float | None = form_field(
        None,
        "Step",
        "The integrator's longest step; one too long for the orbit is shortened.",
        "s",
        True,
        blank="from the orbit",
        ge=1e-3,
        le=120,
    )


class ControllerSettings(Record):
    """The solver, and the model predictive loop round it."""

    solver: Annotated[str, _one_of(SOLVERS)] = form_field(
        "convex",
        "Solver",
        "convex finds the cheapest short burn list; cem is the paper's sampling method.",
    )
    cost: Literal["fuel", "energy"] = form_field(
        "fuel", "Minimise", "fuel is total Δv; energy is the paper's sum of squared thrust.", rare=True
    )
    energy_weights: tuple[Positive, Positive, Positive] = form_field(
        (1.0, 1.0, 1.0), "Energy weights R, T, N", "The diagonal of the paper's matrix R.", rare=True
    )
    period: Duration | None = form_field(
        None, "Control period", "How often the MPC plans again.", rare=True, blank="1/24 of the run"
    )
    horizon: Duration | None = form_field(
        None, "Horizon", "How far ahead the MPC looks: its receding horizon.", rare=True, blank="the whole run"
    )
    run_after: Duration = form_field("0.1orbits", "Run on for", "How long the simulation continues.", "after TCA", True)
    population: int = form_field(256, "CEM population", "Plans sampled in each iteration.", rare=True, ge=32, le=8192)
    iterations: int = form_field(40, "CEM iterations", "The most iterations in each step.", rare=True, ge=1, le=1000)
    elite_fraction: float = form_field(
        0.1,
        "CEM elite share",
        "The share of plans that the next iteration is fitted to.",
        rare=True,
        gt=0,
        le=0.5,
    )
    discount: float = form_field(
        0.95, "Discount γ", "Trajectory Risk's weight for each later control step.", rare=True, gt=0, le=1
    )
    seed: int = form_field(0, "Seed", "The same seed repeats a run exactly.", rare=True, ge=0, lt=2**32)


class PaperSettings(Record):
    """Switches that put the paper's printed or likely choices in place of ours. The checks of a plan ignore them."""

    cem: bool = form_field(
        False,
        "Published CEM",
        "Run the cem solver as the paper's predecessor does: 400 samples, 5 iterations, and a cold start at each step.",
        rare=True,
    )
    steps_only: bool = form_field(
        False,
        "Constraint at the steps only",
        "The cem solver checks the constraint at the control steps, and not at the closest approach.",
        rare=True,
    )
    noiseless_unscented: bool = form_field(
        False, "Unscented without noise", "The unscented transform leaves out the process noise.", rare=True
    )
    printed_sigma_points: bool = form_field(
        False,
        "Sigma points as printed",
        "The unscented transform takes its points from chol(√(nP)), in km, which does not give back P.",
        rare=True,
    )
    stage_noise: bool = form_field(
        False,
        "Noise drawn at each RK4 stage",
        "Monte Carlo draws its process noise afresh in each stage of a step, which scales its σ by 0.53.",
        rare=True,
    )
    raw_samples: bool = form_field(
        False,
        "Raw Monte Carlo samples",
        "Monte Carlo uses its draws as they come, without matching their mean and covariance.",
        rare=True,
    )
