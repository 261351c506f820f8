"""What an analysis returns. The window, the reports and the JSON all read these records."""

from datetime import datetime
from typing import Literal

import numpy as np

from debrisgui.analysis import units
from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.analysis.inputs.settings import Burn
from debrisgui.conjunction.model import Conjunction
from debrisgui.conjunction.plane import PrincipalForm, instant_form, plane_form
from debrisgui.orbits.burns import Burns
from debrisgui.orbits.times import seconds_between
from debrisgui.orbits.track import Track
from debrisgui.record import Matrix3, PackedArray, Record, Utc, Vector3


class Geometry(Record):
    """The satellite relative to the mean debris, in the RTN axes of the satellite with no burns."""

    time_s: float
    miss_rtn_m: Vector3
    velocity_rtn_m_s: Vector3
    covariance_rtn_m2: Matrix3
    radius_m: float
    planar: bool

    def form(self) -> PrincipalForm:
        miss_m, covariance_m2 = np.array([self.miss_rtn_m]), np.array([self.covariance_rtn_m2])
        if self.planar:
            return plane_form(miss_m, np.array([self.velocity_rtn_m_s]), covariance_m2, self.radius_m)
        return instant_form(miss_m, covariance_m2, self.radius_m)


class Risks(Record):
    """The figure of each risk model for one geometry, or for the worst instant of a slow pass."""

    geometry: Geometry
    clearance: float
    by_model: dict[str, float]


class NonlinearPc(Record):
    value: float
    standard_error: float
    half_window_s: float


class Assessment(Record):
    """One conjunction's risk. Its `conjunction` carries the radius and the covariances that were used.

    `plane` is None where no assessment can be made. A caution is a warning that undermines the figures.
    After burns, `along_orbits` is the same pass with each covariance still aligned to its own orbit.
    """

    conjunction: Conjunction
    miss_rtn_m: Vector3
    plane: Risks | None = None
    along_pass: Risks | None = None
    along_orbits: Conjunction | None = None
    pc_2d_valid: bool = False
    nonlinear: NonlinearPc | None = None
    superseded_by: str | None = None
    cautions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def governing(self) -> Risks | None:
        """The figures that a plan is held to."""
        return self.along_pass or self.plane


def burn_arrays(burns: tuple[Burn, ...], epoch: datetime) -> Burns:
    return Burns(
        np.array([seconds_between(epoch, burn.start) for burn in burns]),
        np.array([burn.duration_s for burn in burns]),
        np.array([burn.dv_rtn_m_s for burn in burns]).reshape(-1, 3),
    )


class EncounterSnapshot(Record):
    """One encounter as it stood after a control step: with no burns, with those flown, and with the plan."""

    unmaneuvered: Geometry
    so_far: Geometry
    planned: Geometry
    share_of_epsilon: float


class ControlStep(Record):
    time_s: float
    until_s: float
    risk: float
    sightings: tuple[EncounterSnapshot, ...]


class Encounter(Record):
    label: str
    tca_s: float
    half_pass_s: float
    debris: Track
    truth: Track | None = None


class Replay(Record):
    """All that is needed to draw a run, finished or not. Times are seconds from `epoch`."""

    epoch: Utc
    satellite_label: str
    risk_model: str
    epsilon: float
    coast: Track
    flown: Track
    encounters: tuple[Encounter, ...]
    burns: tuple[Burn, ...]
    steps: tuple[ControlStep, ...]

    @property
    def start_s(self) -> float:
        return float(self.coast.times_s[0])

    @property
    def end_s(self) -> float:
        return float(self.coast.times_s[-1])


class Outcome(Record):
    before: Assessment
    after: Assessment


class Trial(Record):
    """A plan flown against one distribution, with the 95% interval of its collision frequency.

    `clouds_rtn_m` holds some samples of each encounter: R, T and N about the mean, and 1 for a hit.
    """

    distribution: str
    collisions: int
    samples: int
    low: float
    high: float
    clouds_rtn_m: PackedArray


class Verification(Record):
    trials: tuple[Trial, ...]
    nonlinear: NonlinearPc


class Price(Record):
    """The plan that one risk model asks for, and every model's figure after it."""

    model: str
    epsilon: float
    status: str
    delta_v_m_s: float
    risks: dict[str, float]


class Rescreening(Record):
    """The other conjunctions that the burns create or worsen."""

    objects: int
    days: float
    threshold_m: float
    outcomes: tuple[Outcome, ...]
    warnings: tuple[str, ...] = ()

    def to_add(self) -> tuple[Conjunction, ...]:
        """The unmaneuvered conjunctions, ready to join a scenario."""
        return tuple(each.before.conjunction.but(hbr_m=None, hbr_source="") for each in self.outcomes)


class Result(Record):
    """A plan and its verdict. `advice` says what to change when the status is `infeasible`."""

    scenario: Scenario
    status: Literal["safe", "no_action", "infeasible"]
    risk_before: float
    risk_after: float
    min_distance_m: float
    outcomes: tuple[Outcome, ...]
    replay: Replay
    advice: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    verification: Verification | None = None
    prices: tuple[Price, ...] = ()
    rescreening: Rescreening | None = None
    version: str

    def with_load_warnings(self, warnings: tuple[str, ...]) -> "Result":
        """Add what reading the files had to say. A skipped record may be a conjunction that the plan misses."""
        skipped = sum(text.endswith("is skipped.") for text in warnings)
        caution = f"Loading skipped {units.count(skipped, 'record')}; what they held is not covered. See the warnings."
        return self.but(warnings=warnings + self.warnings, cautions=self.cautions + (caution,) * bool(skipped))

    @property
    def burns(self) -> tuple[Burn, ...]:
        return self.replay.burns

    @property
    def delta_v_m_s(self) -> float:
        return sum((burn.size_m_s for burn in self.burns), 0.0)

    @property
    def propellant_kg(self) -> float:
        return sum((burn.propellant_kg for burn in self.burns), 0.0)
