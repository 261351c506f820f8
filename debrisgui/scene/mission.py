"""A run as the 3D views draw it: plain numbers and words, from which a frame needs no compiled kernel.

Times are seconds from the mission's `epoch`, and states are in EME2000.
"""

from bisect import bisect_right

import numpy as np

from debrisgui.common.numeric import Array
from debrisgui.common.record import PackedArray, Record, Utc
from debrisgui.orbits.burns import Burns
from debrisgui.orbits.track import Track


def interpolated(at: Array | float, knots: Array, values: Array) -> Array:
    """Interpolate an array of any shape linearly along its first axis, and hold its ends."""
    place = np.interp(at, knots, np.arange(len(knots)))
    index = np.minimum(np.asarray(place, dtype=int), max(len(knots) - 2, 0))
    share = np.reshape(place - index, np.shape(place) + (1,) * (values.ndim - 1))
    return np.asarray((1 - share) * values[index] + share * values[np.minimum(index + 1, len(knots) - 1)])


class Course(Record):
    """A path past the other object's final estimate, in the RTN axes of the satellite that did not burn.

    It is at `miss_m` at `time_s`, and comes nearest the keep-out zone at `nearest_m`. A fast pass is straight. A slow
    one is sampled, at `times_s`.
    """

    time_s: float
    miss_m: PackedArray
    nearest_m: PackedArray
    velocity_m_s: PackedArray
    times_s: PackedArray | None = None
    points_m: PackedArray | None = None


class Prediction(Record):
    """A close approach as the controller predicted it from `from_s` on.

    The keep-out zone is the shell of `ring_m` and `pole_m` about `centre_m`. It includes the hard-body radius, so a
    path enters it exactly when its risk exceeds the approach's share of ε. `spread_m` maps the unit sphere to the
    combined 1σ ellipsoid. `slide` moves a miss along a fast pass to where that comes nearest the zone.
    """

    from_s: float
    is_update: bool
    holds_ghost: bool
    centre_m: PackedArray
    has_zone: bool
    ring_m: PackedArray
    pole_m: PackedArray
    spread_m: PackedArray
    slide: PackedArray
    planned: Course
    zone_words: str
    planned_words: str
    ghost_words: str


class Viewpoint(Record):
    """How to see whether a path clears a keep-out zone.

    Attributes:
        stretch: The map that fattens a thin zone. It leaves a fast pass's direction as it is.
        back: Where the camera stands, in RTN.
        normal: The direction from the zone to the path, after the stretch.
    """

    stretch: PackedArray
    stretch_words: str
    back: PackedArray
    normal: PackedArray


class Approach(Record):
    """One close approach. `tca_s` is with no burn, and `ghost` is the path of the satellite that did not burn.

    Attributes:
        is_threat: Whether the ghost was ever predicted to enter the keep-out zone.
        framed_from: The prediction that explains the burns: the last whose zone the ghost enters, or else the last.
        view: Across the pass, to suit the last prediction.
        end_view: Down the relative velocity, to suit the first. A slow pass has no such view, and takes the other.
        crossing_s: When the satellite enters and leaves the view of the pass.
        satellite_sigma_m: The map from the unit sphere to its 1σ ellipsoid in its own RTN, at `spread_times_s`.
        truth_m: The other object's simulated true place, if there is one.
    """

    label: str
    tca_s: float
    pass_s: float
    is_slow: bool
    is_threat: bool
    framed_from: int
    track: Track
    radius_m: float
    predictions: tuple[Prediction, ...]
    ghost: Course
    truth_m: PackedArray | None
    view: Viewpoint
    end_view: Viewpoint
    crossing_s: tuple[float, float]
    spread_times_s: PackedArray
    satellite_sigma_m: PackedArray
    other_sigma_m: PackedArray

    def prediction_at(self, time_s: float) -> int:
        """Return the index of the prediction that is in force at a time."""
        return max(bisect_right(self.predictions, time_s, key=lambda prediction: prediction.from_s) - 1, 0)


class Storyboard(Record):
    """The time and the automatic camera at even steps of a playback that lasts `length_s`.

    Attributes:
        closeness: From 0, the whole globe, to 1, a close view.
        at_pass: Whether a close view is of the satellite and its ghost, 0, or of the pass, 1.
        back: The direction from the subject to the camera.
        approach: The index of the close approach that the story has come to.
    """

    length_s: float
    times_s: PackedArray
    closeness: PackedArray
    at_pass: PackedArray
    back: PackedArray
    up: PackedArray
    approach: PackedArray


def burn_table(burns: Burns) -> Array:
    """Return each burn's start, duration and Δv as a row."""
    return np.column_stack([burns.start_s, burns.duration_s, burns.dv_rtn_m_s])


def burns_of(table: Array) -> Burns:
    """Return the burns of a `burn_table`."""
    return Burns(table[:, 0], table[:, 1], table[:, 2:])


class Span(Record):
    """Something that the timeline draws, and the words that name it. Its kind is a replay's, or `burn` or `drag`."""

    kind: str
    start_s: float
    end_s: float
    words: str


class Mission(Record):
    """All that the views and the timeline show of a run.

    Attributes:
        ghost_label: The words for the satellite that makes no new burn, on `coast`. Empty if the plan has none either.
        has_known_burns: Whether some of `burns` were fixed beforehand.
        caveat: What must be said beside the figures, such as a qualified verdict, in the colour of `tone`.
        earth_axes: The rotation from Earth-fixed axes at `epoch`.
        suns: The direction of the Sun at the start and at the end.
        burns: A `burn_table` of the final plan.
        attitudes: If all of `burns` are spans of drag, the words for each one's attitude. Then nothing fires.
        plans: A `burn_table` of what was still to be executed, for each control step.
        steps_s: The edges of the control steps.
        horizon_s: The MPC's horizon, if it falls short of the last TCA.
        risks: The total risk at `risk_times_s`, with the burns executed so far and on what was known by then.
        drift_m: The satellite's offset from its ghost at `drift_times_s`, in RTN measured round the Earth.
    """

    epoch: Utc
    satellite_label: str
    ghost_label: str
    has_known_burns: bool
    epsilon: float
    caveat: str
    tone: str
    earth_axes: PackedArray
    suns: PackedArray
    coast: Track
    flown: Track
    approaches: tuple[Approach, ...]
    burns: PackedArray
    plans: tuple[PackedArray, ...]
    steps_s: PackedArray
    horizon_s: float | None
    risk_times_s: PackedArray
    risks: PackedArray
    drift_times_s: PackedArray
    drift_m: PackedArray
    drift_words: str
    storyboard: Storyboard
    spans: tuple[Span, ...] = ()
    attitudes: tuple[str, ...] = ()

    def risk_at(self, time_s: float) -> float:
        """Return the risk at a time, if no more burns were executed."""
        return float(self.risks[max(int(np.searchsorted(self.risk_times_s, time_s, side="right")) - 1, 0)])

    def plan_at(self, time_s: float) -> Burns:
        """Return the burns of the plan that is in force at a time."""
        step = np.searchsorted(self.steps_s, time_s, side="right") - 1
        return burns_of(self.plans[min(max(int(step), 0), len(self.plans) - 1)])

    def horizon_at(self, time_s: float) -> float:
        """Return the last time that the controller looks ahead to."""
        last_s = max(approach.pass_s for approach in self.approaches)
        return min(last_s, time_s + (self.horizon_s or np.inf))

    def attitude_at(self, time_s: float) -> str:
        """Return the words for the attitude at a time, or an empty string if it is the usual one."""
        spans = burns_of(self.burns)
        held = zip(self.attitudes, spans.start_s, spans.end_s, strict=False)
        return next((words for words, start_s, end_s in held if start_s <= time_s < end_s), "")

    def delta_v_at(self, time_s: float) -> float:
        """Return the Δv that has been used by a time."""
        burns = burns_of(self.burns)
        return 0.0 if self.attitudes else float(burns.delivered(np.array([time_s]))[0] @ burns.sizes_m_s)
