"""The instant of a mission that a view is to draw."""

from typing import NamedTuple

from debrisgui.scene.clock import Clock
from debrisgui.scene.drawing.camera import eased
from debrisgui.scene.mission import Approach, Mission, Prediction
from debrisgui.scene.views.pass_picture import Marks, between

CHANGE_S = 0.7
"""How long a new prediction takes to grow out of the one before, in seconds of playback."""


class Moment(NamedTuple):
    """A position on a clock, and the close approach on show.

    Attributes:
        stretch: From 1, with all enlargement, to 0, true scale.
        framed_from: The earliest prediction that a view of the pass holds in frame.
        is_animated: Whether a new prediction grows out of the one before. If not, it is drawn as it is.
    """

    mission: Mission
    clock: Clock
    position: float
    encounter: int
    marks: Marks
    stretch: float
    framed_from: int
    is_animated: bool

    @property
    def time_s(self) -> float:
        """The time of the run."""
        return self.clock.time_s(self.position)

    @property
    def approach(self) -> Approach:
        """The close approach on show."""
        return self.mission.approaches[self.encounter]

    @property
    def number(self) -> int:
        """The index of the prediction in force."""
        return self.approach.prediction_at(self.time_s)

    @property
    def age_s(self) -> float:
        """How long ago, in playback, that prediction was made."""
        return (
            self.position - self.clock.position(self.approach.predictions[self.number].from_s)
        ) * self.clock.length_s

    @property
    def changed(self) -> float:
        """How far that prediction has grown out of the one before. It has done so by the time of the pass."""
        to_pass_s = (self.clock.position(self.approach.pass_s) - self.position) * self.clock.length_s
        return eased(self.age_s / min(CHANGE_S, max(self.age_s + to_pass_s, 1e-9))) if self.is_animated else 1.0

    @property
    def prediction(self) -> Prediction:
        """The prediction as it is drawn."""
        return between(self.approach, self.number, self.changed)
