"""The true debris, the estimates of it, and the safe set on which the controller first acted."""

from collections.abc import Callable

import numpy as np
from vtkmodules.vtkRenderingCore import vtkRenderer

from debrisgui.common import palette
from debrisgui.common.numeric import Array
from debrisgui.domain.replay import Replay
from debrisgui.scene.drawing.actors import Actor, Dots, sphere
from debrisgui.scene.drawing.overlay import INK, Label
from debrisgui.scene.views.stretch import safe_surface_m
from debrisgui.studies.hindsight import estimate_shift_m, has_news, true_miss_rtn_m


class TrackingLayer:
    """The origin is the first estimate. Later ones close in on the truth, which the controller never sees."""

    def __init__(self, renderer: vtkRenderer) -> None:
        self._truth = Dots(renderer, INK, "paths", 8)
        self._estimates = Dots(renderer, palette.DEBRIS, "covariance", 3.5)
        self._first_safe_set = Actor(renderer, sphere(), palette.SAFE_SET, "keep-out zone", 0.13)
        self._first_safe_set.look.BackfaceCullingOn()
        self._directions = np.array(self._first_safe_set.mesh.points, dtype=float)
        self.props = [self._truth, self._estimates, self._first_safe_set]
        self.labels: list[Label] = []
        self.legend: list[tuple[str, str]] = []

    def draw(self, replay: Replay, index: int, number: int, matrix: Array, place: Callable[[Array], Array]) -> None:
        """As of one control step. `place` takes offsets on the encounter plane to the scene."""
        sightings, self.labels = [step.sightings[index] for step in replay.steps[: number + 1]], []
        first, self.legend = sightings[0], []
        for prop in self.props:
            prop.show(False)
        if (miss_m := true_miss_rtn_m(replay, index, replay.coast)) is not None:
            truth = place(first.unmaneuvered.miss_rtn_m - miss_m)
            self._truth.set(truth)
            self.labels.append(Label("True position (simulated)", truth, INK))
        if not has_news(replay, index):
            return
        estimates = place(np.array([estimate_shift_m(first, encounter) for encounter in sightings]))
        self._estimates.set(estimates)
        self.labels.append(Label("Estimated position", estimates[-1], palette.DEBRIS))
        if sightings[-1].unmaneuvered != first.unmaneuvered:
            epsilon = replay.epsilon * first.share_of_epsilon
            surface = safe_surface_m(first.planned, replay.risk_model, epsilon, self._directions) @ matrix.T
            self._first_safe_set.set_surface(surface, self._directions)
            self._first_safe_set.show()
            self.legend = [("● Faint: the keep-out zone at the first step", palette.SAFE_SET)]
