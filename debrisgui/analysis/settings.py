"""Every choice that an analyst can make. The window's forms and `--set` are both built from these fields."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from debrisgui.conjunction.model import DEFAULT_HBR_M
from debrisgui.orbits.times import duration_s
from debrisgui.record import Record
from debrisgui.risk import RISK_MODELS
from debrisgui.uncertainty import PROPAGATORS


def _checked_duration(text: str) -> str:
    duration_s(text, 1.0)
    return text.strip()


def _one_of(names: list[str]) -> Any:
    def checked(name: str) -> str:
        if name not in names:
            raise ValueError(f"choose one of {', '.join(names)}")
        return name

    return AfterValidator(checked)


def _field(default: Any, title: str, tip: str, unit: str = "", rare: bool = False, **options: Any) -> Any:
    """`blank` says what an empty value means, and `choices` lists a registry's names."""
    hints: dict[str, Any] = {"blank": "", "choices": [], "in_form": True}
    extra: dict[str, Any] = {"unit": unit, "rare": rare} | {
        name: options.pop(name, value) for name, value in hints.items()
    }
    return Field(default, title=title, description=tip, json_schema_extra=extra, **options)


Duration = Annotated[str, AfterValidator(_checked_duration)]
Positive = Annotated[float, Field(gt=0, le=1e7)]
SOLVER_NAMES = ["cem"]


class RiskSettings(Record):
    model: Annotated[str, _one_of(list(RISK_MODELS))] = _field(
        "moment",
        "Risk model",
        "Which debris distributions the limit must hold for.",
        choices=list(RISK_MODELS),
    )
    epsilon: float | None = _field(
        None, "ε", "The collision probability that you accept, summed over the conjunctions.", gt=0, lt=1
    )
    hbr_m: float | None = _field(
        None,
        "Hard-body radius",
        "The two objects collide if their centres come nearer than this.",
        "m",
        blank=f"file's, or {DEFAULT_HBR_M:g}",
        ge=1e-3,
        le=1e5,
    )

    @property
    def limit(self) -> float:
        return RISK_MODELS[self.model].default_epsilon if self.epsilon is None else self.epsilon


class UncertaintySettings(Record):
    propagator: Annotated[str, _one_of(list(PROPAGATORS))] = _field(
        "linear",
        "Propagator",
        "How the mean and covariance are carried to the encounter.",
        choices=list(PROPAGATORS),
    )
    samples: int = _field(2000, "Monte Carlo samples", "Points that monte-carlo flies.", rare=True, ge=20, le=200_000)
    covariance: Literal["source", "assumed", "fix"] = _field(
        "source",
        "Covariance from",
        "source: the file's, or the assumed one if it has none; assumed: always that; fix: a fix at the run's start.",
        rare=True,
    )
    satellite_covariance: bool = _field(
        True, "Satellite is uncertain", "Clear this to take the satellite's position as exact.", rare=True
    )
    assumed_sigma_rtn_m: tuple[Positive, Positive, Positive] | None = _field(
        None,
        "Assumed 1σ R, T, N",
        "An element set's radial, along-track and cross-track error at its epoch.",
        "m",
        True,
        blank="by orbit class",
    )
    assumed_growth_m_per_day: float = _field(
        1500.0,
        "Along-track growth",
        "How fast an element set's error grows with its age.",
        "m/day",
        True,
        ge=0,
        le=1e6,
    )
    tracking: Literal["none", "fixes"] = _field(
        "none",
        "Tracking",
        "none: the first estimate stands; fixes: a simulated fix at each control step.",
        rare=True,
    )
    fix_sigma_m: float = _field(10.0, "Fix position 1σ", "A fix's error on each axis.", "m", True, gt=0, le=1e6)
    fix_sigma_m_s: float = _field(1.0, "Fix velocity 1σ", "A fix's error on each axis.", "m/s", True, gt=0, le=100)
    noise_position_m2_s: float = _field(
        0.0,
        "Position noise",
        "Spectral density of the noise on the debris's position rate.",
        "m²/s",
        True,
        ge=0,
    )
    noise_velocity_m2_s3: float = _field(
        0.0,
        "Velocity noise",
        "Spectral density of the noise on the debris's acceleration.",
        "m²/s³",
        True,
        ge=0,
    )


class SpacecraftSettings(Record):
    mass_kg: float = _field(500.0, "Mass", "The satellite's mass before the first burn.", "kg", gt=0)
    thrust_n: float = _field(20.0, "Thrust", "The most force that the thruster gives.", "N", ge=0)
    isp_s: float = _field(220.0, "Specific impulse", "Sets the propellant that a burn uses.", "s", gt=0)
    per_axis: bool = _field(
        False, "Thrust on each axis", "The limit holds for R, T and N separately, as in the paper.", rare=True
    )


class ManeuverSettings(Record):
    lead: Duration | None = _field(
        None,
        "Earliest burn",
        "How long before the first TCA thrust may start, in s, min, h, d or orbits.",
        "before TCA",
        blank="6h (or 1.5orbits)",
    )
    burn_at: tuple[Duration, ...] = _field(
        (),
        "Burn only at",
        "Allow only impulses, of any size, at these times before the first TCA; separate them with commas.",
        "before TCA",
        True,
        blank="any time",
    )


class ForceSettings(Record):
    j2: bool = _field(True, "J2", "Include the Earth's oblateness.", rare=True)
    drag: bool = _field(True, "Drag", "Include drag in a co-rotating exponential atmosphere.", rare=True)
    satellite_cd_area_over_mass_m2_kg: float | None = _field(
        None, "Satellite Cd·A/m", "Scales the satellite's drag.", "m²/kg", True, blank="file's", ge=0, le=100
    )
    debris_cd_area_over_mass_m2_kg: float | None = _field(
        None, "Debris Cd·A/m", "Scales the debris's drag.", "m²/kg", True, blank="file's", ge=0, le=100
    )
    integrator: Literal["rk8", "rk4"] = _field(
        "rk8", "Integrator", "The paper uses rk4; rk8 is faster at equal error.", rare=True
    )
    step_s: float | None = _field(
        None, "Step", "The integrator's longest step.", "s", True, blank="from the orbit", ge=1e-3, le=120
    )


class ControllerSettings(Record):
    solver: Annotated[str, _one_of(SOLVER_NAMES)] = _field(
        "cem", "Solver", "cem is the paper's sampling method.", choices=SOLVER_NAMES
    )
    cost: Literal["fuel", "energy"] = _field(
        "fuel", "Minimise", "fuel is total Δv; energy is the paper's sum of squared thrust.", rare=True
    )
    energy_weights: tuple[Positive, Positive, Positive] = _field(
        (1.0, 1.0, 1.0), "Energy weights R, T, N", "The diagonal of the paper's matrix R.", rare=True
    )
    period: Duration | None = _field(
        None, "Control period", "How often the controller plans again.", rare=True, blank="1/24 of the run"
    )
    horizon: Duration | None = _field(
        None, "Horizon", "How far ahead the controller looks.", rare=True, blank="the whole run"
    )
    run_after: Duration = _field("0.1orbits", "Run on for", "How long the flight goes on.", "after TCA", True)
    population: int = _field(256, "CEM population", "Plans sampled in each iteration.", rare=True, ge=32, le=8192)
    iterations: int = _field(40, "CEM iterations", "The most iterations in each step.", rare=True, ge=1, le=1000)
    elite_fraction: float = _field(
        0.1,
        "CEM elite share",
        "The share of plans that the next iteration is fitted to.",
        rare=True,
        gt=0,
        le=0.5,
    )
    discount: float = _field(
        0.95, "Discount γ", "Trajectory Risk's weight for each later control step.", rare=True, gt=0, le=1
    )
    seed: int = _field(0, "Seed", "The same seed repeats a run exactly.", rare=True, ge=0, lt=2**32)
