"""The settings of an analysis: the risk, the levels, the uncertainty, the forces and the controller."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import AfterValidator

from debrisgui.common.record import Record
from debrisgui.domain import typed
from debrisgui.domain.setting_fields import Duration, Positive, form_field
from debrisgui.planning import SOLVERS
from debrisgui.risk import RISK_MODELS
from debrisgui.uncertainty import PROPAGATORS
from debrisgui.uncertainty.element_errors.model import ErrorModel, shipped_model


def _one_of(names: Mapping[str, object]) -> Any:
    return AfterValidator(lambda name: typed.choice(name, names))


DENSITY_PER_Q = 1e4
"""The spectral density, in SI, of the paper's Q = 1, which is in km²/s² and km²/s⁴ and is held over steps of 0.01 s."""
TABLE_GROWTH_M_PER_DAY = 1500.0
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
