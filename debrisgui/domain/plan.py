"""A plan: burns, their evaluation, and the figures that go with them."""

from collections.abc import Iterable

from debrisgui.common.record import PackedArray, Record, Utc, Vector3
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.conjunction.volume import Volume
from debrisgui.domain.attitude import fired
from debrisgui.domain.burn import Burn
from debrisgui.domain.case import Case
from debrisgui.domain.coordination import Coordination
from debrisgui.domain.evaluation import CheckResult, Evaluation
from debrisgui.domain.figures import Assessment, NonlinearPc, Outcome
from debrisgui.domain.maneuvers import ManeuverLog
from debrisgui.domain.replay import Replay


class DistributionTrial(Record):
    """A Monte Carlo trial of a plan against one distribution, with the 95% interval of its collision frequency.

    `clouds_rtn_m` holds some samples of each encounter: R, T and N about the mean, and 1 for a hit.
    """

    distribution: str
    collisions: int
    samples: int
    low: float
    high: float
    clouds_rtn_m: PackedArray


class PreciseReplay(Record):
    """A plan's total risk when its new burns are propagated with precise forces, and the shift at each encounter."""

    risk: float
    shifts_rtn_m: tuple[Vector3, ...]


class Verification(Record):
    """A plan's verification: a trial for each distribution, its total nonlinear Pc, and a precise propagation."""

    trials: tuple[DistributionTrial, ...]
    nonlinear: NonlinearPc
    precise: PreciseReplay | None = None


class Price(Record):
    """The Δv of the plan that one risk model requires, and the risk after that plan in every model."""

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
        """Return the unmaneuvered conjunctions, ready to be added to a scenario."""
        return tuple(outcome.before.conjunction.but(hbr_m=None, hbr_source="") for outcome in self.outcomes)


class CatalogueCheck(Record):
    """The screening of a satellite against a catalogue: its close approaches `before` the burns, and with them.

    Those with the burns are `conjunctions`. The Pc sums leave out attached objects, and the `others_` sums also leave
    out the targets. `beyond` holds the close approaches outside the screening volume whose Pc still matters.
    `targets_only_delta_v_m_s` is the Δv that the targets would need if the catalogue were ignored.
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
    """The largest along-track offset from the unmaneuvered orbit that the burns cause by `until`. Ahead is positive."""

    along_m: float
    until: Utc


class Tolerance(Record):
    """The execution error of one kind that the burns tolerate. `limited_by` names what fails beyond it, if anything."""

    amount: float
    limited_by: str


class Margin(Record):
    """The execution errors that the new burns tolerate together: in size, as fractions, and in delay, in seconds."""

    smaller: Tolerance
    larger: Tolerance
    late_s: Tolerance


class Uplink(Record):
    """A pass over a ground station, from when the satellite rises above the station's least elevation until it sets."""

    station: str
    start: Utc
    end: Utc


class PlanFigures(Record):
    """What a `Plan` and its released form, the `Result`, hold alike.

    Attributes:
        risk_before: The risk model's figure, summed over the targets, on the data as it was loaded.
        risk_after: The same after the burns, or a higher figure by which a check failed them.
        min_distance_m: The least distance to any target over the run.
        replay: The tracks and the control steps, as the views draw them.
        propagator_used: The propagator behind those figures.
        pc_only_delta_v_m_s: The Δv needed only to get below the `act` level, if that is possible.
        advice: What to change when no plan is safe.
        assumptions: What the verdict takes for granted, in sentences.
        verification: The sampled trials, once it has been verified.
        prices: The Δv under each risk model, once those have been priced.
        rescreening: What the burns create or worsen, once it has been re-screened.
        catalogue: The screening with and without the burns, if it was planned against a catalogue.
        coordination: For each other object that can maneuver, its price for moving and how it must not move.
        drift: How far along its orbit the burns take the satellite.
        margin: How far the burns may be off in size and time, and still be safe.
        uplink: The ground station pass that carries the command for the new burns, if stations are given.
        commit_by: The time by which the new burns must be committed, if there are any.
        version: The release that made it.
    """

    risk_before: float
    risk_after: float
    min_distance_m: float
    replay: Replay
    propagator_used: str = ""
    pc_only_delta_v_m_s: float | None = None
    advice: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    verification: Verification | None = None
    prices: tuple[Price, ...] = ()
    rescreening: Rescreening | None = None
    catalogue: CatalogueCheck | None = None
    coordination: tuple[Coordination, ...] = ()
    drift: Drift | None = None
    margin: Margin | None = None
    uplink: Uplink | None = None
    commit_by: Utc | None = None
    version: str

    @property
    def burns(self) -> tuple[Burn, ...]:
        """Every burn in time order. Those that were fixed beforehand have the role `flown`."""
        return self.replay.burns

    @property
    def delta_v_m_s(self) -> float:
        """The sum of the burns' magnitudes. A change of attitude spends none."""
        return sum((burn.size_m_s for burn in fired(self.burns)), 0.0)

    @property
    def propellant_kg(self) -> float:
        """The propellant that all the burns use."""
        return sum((burn.propellant_kg for burn in self.burns), 0.0)


class Plan(PlanFigures):
    """Burns for a case, with their evaluation. The plan is current while a case has the fingerprint of this one."""

    case: Case
    evaluation: Evaluation

    @property
    def satellite(self) -> SpaceObject:
        """The object that maneuvers, at the first TCA."""
        return self.evaluation.targets[0].before.conjunction.primary

    def with_results(self, results: Iterable[CheckResult]) -> "Plan":
        """Return the same burns once more checks have been made of them."""
        return self.but(evaluation=self.evaluation.with_results(results))


def has_avoidance_burn(burns: Iterable[Burn], log: ManeuverLog) -> bool:
    """Whether any of a plan's burns is made to avoid something: it is not routine, or it has been changed."""
    return bool(log.changes) or any(
        (entry := log.maneuver_of(burn)) is None or entry.purpose != "routine" for burn in burns
    )
