"""The record of a run that the views draw: the tracks, the burns and each control step."""

from bisect import bisect_left
from typing import Literal, Self

from pydantic import model_validator

from debrisgui.common.record import PackedArray, Record, Utc
from debrisgui.domain.burn import Burn
from debrisgui.domain.figures import Geometry
from debrisgui.orbits.track import Track


class EncounterSnapshot(Record):
    """One encounter's geometry on a control step's estimate: with no new burn, with those so far, and with the plan.

    All three count the fixed burns, and are of the maneuver-inclusion hypothesis that is riskiest with the plan.
    """

    unmaneuvered: Geometry
    so_far: Geometry
    planned: Geometry
    share_of_epsilon: float


class ControlStep(Record):
    """One control step, from `time_s` to `until_s`: the predicted total risk, and a snapshot of each encounter.

    `planned` holds the new burns of the step's plan that had not started before `time_s`: those that are executed
    during the step, and those still ahead. It is None in a plan that was saved in format 9 or earlier.
    """

    time_s: float
    until_s: float
    risk: float
    sightings: tuple[EncounterSnapshot, ...]
    planned: tuple[Burn, ...] | None = None


class SlowPass(Record):
    """A slow encounter, sampled over time because its covariance P rotates and grows.

    At each time, `offsets_sigma` is P^(−1/2) times the miss vector in RTN, and `risks` is the risk model's value.
    """

    times_s: PackedArray
    offsets_sigma: PackedArray
    risks: PackedArray


class PositionSpreads(Record):
    """Each object's position covariance (n × 3 × 3) in its own RTN axes, as the controller knew it at each time.

    The times span the run and include TCA. A tracking update has a node at its time, with the covariance before it, and
    another just after. The covariances are propagated linearly, and are only for drawing.
    """

    times_s: PackedArray
    satellite_rtn_m2: PackedArray
    other_rtn_m2: PackedArray

    @model_validator(mode="after")
    def _matching(self) -> Self:
        shape = (*self.times_s.shape, 3, 3)
        if len(shape) != 3 or shape[0] < 2 or not self.satellite_rtn_m2.shape == self.other_rtn_m2.shape == shape:
            raise ValueError("spreads need one covariance of each object for each of at least two times")
        return self


class Encounter(Record):
    """The track of the other object, and its simulated true track if there is one.

    A slow encounter is also sampled over time, without the new burns and with them. Alternative solutions of one
    close approach share an `event`, which is None in a plan that was saved in format 9 or earlier.
    """

    label: str
    tca_s: float
    half_pass_s: float
    debris: Track
    truth: Track | None = None
    unmaneuvered_pass: SlowPass | None = None
    planned_pass: SlowPass | None = None
    spreads: PositionSpreads | None = None
    event: int | None = None


SpanKind = Literal["pass", "uplink", "commit", "shadow", "no_burn", "rest", "routine", "other_burn"]


class TimelineSpan(Record):
    """Something that the timeline shows. An `uplink` is the `pass` that carries the command.

    `label` is a pass's station, a daily window's hours, or the other object that burns.
    """

    kind: SpanKind
    start_s: float
    end_s: float
    label: str = ""


class Replay(Record):
    """All that is needed to draw a run, finished or not. Times are seconds from `epoch`.

    `coast` is the satellite with no burn at all, and `flown` with all of `burns`. Where some of those were fixed
    beforehand, `with_fixed_burns` has only them. `horizon_s` is the MPC's horizon. It is None if it reaches the last
    TCA from the start, or is not known.
    """

    epoch: Utc
    satellite_label: str
    risk_model: str
    epsilon: float
    coast: Track
    flown: Track
    encounters: tuple[Encounter, ...]
    burns: tuple[Burn, ...]
    steps: tuple[ControlStep, ...]
    horizon_s: float | None = None
    with_fixed_burns: Track | None = None
    spans: tuple[TimelineSpan, ...] = ()

    @property
    def no_new_burn(self) -> Track:
        """The satellite's track if the plan is not executed, which is what the snapshots call `unmaneuvered`."""
        return self.with_fixed_burns or self.coast

    @property
    def start_s(self) -> float:
        """The start of the run, from `epoch`."""
        return float(self.coast.times_s[0])

    @property
    def end_s(self) -> float:
        """The end of the run, from `epoch`."""
        return float(self.coast.times_s[-1])

    def step_at(self, time_s: float) -> int:
        """Return the index of the control step that is in force at a time."""
        return max(bisect_left(self.steps, time_s, key=lambda step: step.time_s) - 1, 0)
