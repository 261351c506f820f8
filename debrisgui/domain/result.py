"""What an analysis returns. The window, the reports and the JSON all read these records."""

from bisect import bisect_left
from collections.abc import Sequence
from datetime import datetime
from typing import Any, Literal
from warnings import warn

import numpy as np
from pydantic import ConfigDict, computed_field

from debrisgui.common.record import Matrix3, PackedArray, Record, Utc, Vector3
from debrisgui.common.times import seconds_between
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.conjunction.plane import PrincipalForm, instant_form, plane_form
from debrisgui.conjunction.volume import Volume
from debrisgui.domain import units
from debrisgui.domain.findings import Finding, caution_texts, finding, note_texts, ranked
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.settings import Burn
from debrisgui.orbits.burns import Burns
from debrisgui.orbits.track import Track
from debrisgui.risk import RISK_MODELS


class Geometry(Record):
    """The satellite relative to the mean debris, in the RTN axes of the satellite with no burns."""

    time_s: float
    miss_rtn_m: Vector3
    velocity_rtn_m_s: Vector3
    covariance_rtn_m2: Matrix3
    radius_m: float
    planar: bool

    def form(self) -> PrincipalForm:
        """The geometry as the risk models take it: on the encounter plane, or at an instant of a slow pass."""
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
    """The Gaussian Pc along the curved orbits, sampled within `half_window_s` of TCA."""

    value: float
    standard_error: float
    half_window_s: float


Level = Literal["act", "watch", "clear", "attached"]
Status = Literal["safe", "no_action", "infeasible"]


class WithFindings(Record):
    """A record whose `cautions` and `warnings` are the words of its findings."""

    model_config = ConfigDict(extra="ignore")  # so that a dump, which has those two, can be read back

    findings: tuple[Finding, ...] = ()

    def __init__(self, *, cautions: Sequence[str] = (), warnings: Sequence[str] = (), **fields: Any) -> None:
        """Where no findings are given, `cautions` and `warnings` become them. Release 0.1 made its records so."""
        if (cautions or warnings) and "findings" not in fields:
            fields["findings"] = (
                *(finding("saved_note", severity="caution", text=text) for text in cautions),
                *(finding("saved_note", text=text) for text in warnings),
            )
        super().__init__(**fields)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def cautions(self) -> tuple[str, ...]:
        """The words of the blockers and the cautions."""
        return caution_texts(self.findings)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def warnings(self) -> tuple[str, ...]:
        """The words of the notes."""
        return note_texts(self.findings)


class Assessment(WithFindings):
    """One conjunction's risk. Its `conjunction` carries the radius and the covariances that were used.

    `plane` is None where no assessment can be made. Its bounds come from `propagator`, and its `gaussian` figure is
    always the linear 2D Pc. `pc` is the best Gaussian figure, and `pc_geometry` the plane on which that is taken.
    After burns, `along_orbits` is the pass at its old TCA, with each covariance still aligned to its own orbit.
    `correlated` is `plane` with the density error that the two objects share, where a message gives it.
    """

    conjunction: Conjunction
    miss_rtn_m: Vector3
    level: Level = "watch"
    pc: float | None = None
    pc_method: Literal["2d", "nonlinear"] | None = None
    pc_geometry: Geometry | None = None
    propagator: str = ""
    plane: Risks | None = None
    along_pass: Risks | None = None
    correlated: Risks | None = None
    along_orbits: Conjunction | None = None
    pc_2d_valid: bool = False
    nonlinear: NonlinearPc | None = None
    superseded_by: str | None = None

    @property
    def pc_2d_correlated(self) -> float | None:
        """The linear 2D Pc with the shared density error."""
        return self.correlated.by_model["gaussian"] if self.correlated else None

    @property
    def level_pc(self) -> float | None:
        """The Pc that sets the level: the larger of the best one and that with the shared density error.

        Where the orbits' curve makes the 2D Pc too high, the second is lowered in the same ratio.
        """
        if not (self.pc and self.plane and self.pc_2d_correlated):
            return self.pc
        return max(self.pc, self.pc_2d_correlated * self.pc / max(self.plane.by_model["gaussian"], self.pc))

    @property
    def governing(self) -> Risks | None:
        """The bounds that a plan is held to: a slow pass's are those of its worst instant."""
        return self.along_pass or self.plane

    def risk(self, model: str) -> float | None:
        """The figure that a plan in this risk model is held to."""
        if not RISK_MODELS[model].is_bound:
            return self.pc
        return self.governing.by_model.get(model) if self.governing else None

    def geometry(self, model: str) -> Geometry | None:
        """The geometry behind that figure."""
        if self.pc_geometry and not self.along_pass and not RISK_MODELS[model].is_bound:
            return self.pc_geometry
        return self.governing.geometry if self.governing else None


def burn_arrays(burns: Sequence[Burn], epoch: datetime) -> Burns:
    """Burns in time order, at seconds from `epoch`."""
    burns = sorted(burns, key=lambda burn: burn.start)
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
    """The summed risk that the controller foresaw from `time_s` to `until_s`, and how it saw each encounter."""

    time_s: float
    until_s: float
    risk: float
    sightings: tuple[EncounterSnapshot, ...]


class SlowPass(Record):
    """A slow pass against its covariance P, which turns and swells meanwhile.

    At each time, `offsets_sigma` is P^(−1/2) times the miss in RTN, and `risks` is the risk model's figure.
    """

    times_s: PackedArray
    offsets_sigma: PackedArray
    risks: PackedArray


class Encounter(Record):
    """The track of one piece of debris, and of the simulated true debris if there is one.

    A slow pass is also followed instant by instant, without the burns and with them.
    """

    label: str
    tca_s: float
    half_pass_s: float
    debris: Track
    truth: Track | None = None
    unmaneuvered_pass: SlowPass | None = None
    planned_pass: SlowPass | None = None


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
        """The start of the run, from `epoch`."""
        return float(self.coast.times_s[0])

    @property
    def end_s(self) -> float:
        """The end of the run, from `epoch`."""
        return float(self.coast.times_s[-1])

    def step_at(self, time_s: float) -> int:
        """The number of the control step that is in force at a time."""
        return max(bisect_left(self.steps, time_s, key=lambda step: step.time_s) - 1, 0)


class Outcome(Record):
    """A conjunction as the table has it, and after the burns."""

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


class PreciseReplay(Record):
    """The plan's summed figure with its new burns flown by precise forces, and how far those move it at each pass."""

    risk: float
    shifts_rtn_m: tuple[Vector3, ...]


class Verification(Record):
    """The plan flown with precise forces and against each distribution, and its summed nonlinear Pc."""

    trials: tuple[Trial, ...]
    nonlinear: NonlinearPc
    precise: PreciseReplay | None = None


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


class CatalogueCheck(Record):
    """The satellite's week among a catalogue: its approaches `before` the burns, and its `conjunctions` with them.

    The sums leave out attached objects, and the `others_` sums the targets too. `beyond` holds the approaches
    outside the screening volume whose Pc matters all the same. `targets_only_delta_v_m_s` is what the targets would
    cost if the catalogue were ignored.
    """

    start: Utc
    end: Utc
    objects: int
    threshold_m: float
    box_rtn_m: Vector3 | None = None
    pc_before: float
    pc_after: float
    others_pc_before: float
    others_pc_after: float
    before: tuple[Assessment, ...]
    conjunctions: tuple[Assessment, ...]
    beyond: tuple[Outcome, ...] = ()
    targets_only_delta_v_m_s: float | None = None

    @property
    def volume(self) -> Volume:
        """The sphere or the box that was screened."""
        return Volume(self.threshold_m, self.box_rtn_m)


class Drift(Record):
    """The farthest that the burns take the satellite from its unburned place by `until`. Ahead is positive."""

    along_m: float
    until: Utc


class Tolerance(Record):
    """How far the burns may be off in one way. `limited_by` is what then fails; empty if nothing does that far."""

    amount: float
    limited_by: str


class Margin(Record):
    """How far all the new burns may be off together: too small and too large as shares, and late in seconds."""

    smaller: Tolerance
    larger: Tolerance
    late_s: Tolerance


class Result(WithFindings):
    """A plan and its verdict. The status is `infeasible` exactly when one of the findings is a blocker.

    `risk_before` and `risk_after` are by `propagator_used`. `not_covered` holds the satellite's standing conjunctions
    that were not planned for. `pc_only_delta_v_m_s` is what leaving the `act` level alone would cost, if that can be
    done. `advice` says what to change when no plan is safe.
    """

    scenario: Scenario
    status: Status
    risk_before: float
    risk_after: float
    min_distance_m: float
    outcomes: tuple[Outcome, ...]
    replay: Replay
    propagator_used: str = ""
    not_covered: tuple[Assessment, ...] = ()
    pc_only_delta_v_m_s: float | None = None
    advice: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    verification: Verification | None = None
    prices: tuple[Price, ...] = ()
    rescreening: Rescreening | None = None
    catalogue: CatalogueCheck | None = None
    drift: Drift | None = None
    margin: Margin | None = None
    version: str

    def with_catalogue_changed(self) -> "Result":
        """The result once the element sets have changed, which any check against them cannot have known."""
        if not (self.catalogue or self.rescreening):
            return self
        return self.but(findings=ranked([*self.findings, finding("catalogue_changed")]))

    def with_load_warnings(self, warnings: tuple[str, ...]) -> "Result":
        """The result with what reading the files had to say, and a caution if that skipped a record.

        This is deprecated: a scenario from `select` already brings those findings to its result.
        """
        warn("Result.with_load_warnings is deprecated: make the scenario with select.", DeprecationWarning, 2)
        notes = [finding("loading_note", text=text) for text in warnings]
        skipped = sum(text.endswith("is skipped.") for text in warnings)
        cautions = [finding("records_skipped", records=units.count(skipped, "record"))] if skipped else []
        graver = [known for known in self.findings if known.severity != "note"]
        own_notes = [known for known in self.findings if known.severity == "note"]
        return self.but(findings=(*graver, *cautions, *notes, *own_notes))

    @property
    def satellite(self) -> SpaceObject:
        """The object that maneuvers, at the first TCA."""
        return self.outcomes[0].before.conjunction.primary

    @property
    def burns(self) -> tuple[Burn, ...]:
        """Every burn of the plan in time order, those already flown included."""
        return self.replay.burns

    @property
    def delta_v_m_s(self) -> float:
        """The sum of the burns' magnitudes."""
        return sum((burn.size_m_s for burn in self.burns), 0.0)

    @property
    def propellant_kg(self) -> float:
        """The propellant that all the burns use."""
        return sum((burn.propellant_kg for burn in self.burns), 0.0)
