"""The satellite leaving its unburned orbit, from the first burn to TCA."""

import numpy as np
from vtkmodules.vtkRenderingCore import vtkRenderer

from debrisgui.avoidance.orbit_change import drift_rtn_m, orbit_change
from debrisgui.common import palette
from debrisgui.common.numeric import Array, unit
from debrisgui.domain import units
from debrisgui.domain.replay import Replay
from debrisgui.scene.clock import shown_burns, thrust_rtn
from debrisgui.scene.drawing.actors import Arrow, Dots, Lines
from debrisgui.scene.drawing.camera import Pose
from debrisgui.scene.drawing.overlay import INK, Label
from debrisgui.scene.views.graph_view import GraphView

# From R, T, N to ahead, up and right. N is to the left of the track.
_TO_SCENE = np.array([[0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, -1.0]])
_MOST_ARROWS, _MOST_NAMED = 8, 2
_MOST_POINTS = 1500


class DriftView(GraphView):
    """The path in the RTN axes of the satellite that never burned, with each burn as an arrow."""

    def __init__(self, renderer: vtkRenderer) -> None:
        super().__init__(renderer, (("behind (−T)", "ahead (T)"), ("down (−R)", "up (R)"), ("left (N)", "right (−N)")))
        self._to_come = Lines(renderer, "#27486b", "paths", 1.5)
        self._flown = Lines(renderer, palette.WITH_BURNS, "paths", 2.5)
        self._unburned = Dots(renderer, palette.WITHOUT_BURNS, "paths", 10)
        self._passes = Dots(renderer, palette.SAFE_SET, "paths", 9)
        self._satellite = Dots(renderer, INK, "paths", 12)
        self._arrows = [Arrow(renderer, palette.THRUST, "thrust") for _ in range(_MOST_ARROWS + 1)]
        self.props += [self._to_come, self._flown, self._unburned, self._passes, self._satellite, *self._arrows]
        self._replay: Replay | None = None
        self._is_fitted = False

    def show(self, replay: Replay | None, index: int) -> None:
        self._replay, self._index, self._is_fitted = replay if replay and replay.burns else None, index, False
        self.clear("With no burn there is no drift" if replay else "Choose an event to see it here")

    def _drift_m(self, replay: Replay, times_s: Array) -> Array:
        return np.asarray(drift_rtn_m(replay, times_s) @ _TO_SCENE.T)

    def _fit(self, replay: Replay) -> None:
        """Done only once the view is looked at, since a live run brings a new replay at every step."""
        self._burns, self._is_fitted = shown_burns(replay), True
        self._tcas_s = np.array([encounter.tca_s for encounter in replay.encounters])
        until_s = replay.end_s if self._burns.end_s.max() > self._tcas_s.max() + 1 else self._tcas_s.max()
        self._times_s = np.linspace(self._burns.start_s[0], until_s, _MOST_POINTS)
        self._path_m = self._drift_m(replay, self._times_s)
        self._delta_a_m = orbit_change(replay).semi_major_axis_m
        self.fit(self._path_m)

    def _along_path(self, times_s: Array) -> Array:
        return np.column_stack([np.interp(times_s, self._times_s, axis_m) for axis_m in self._path_m.T])

    def _draw_burns(self, time_s: float, satellite: Array) -> list[Label]:
        burns, labels = self._burns, []
        places = self._along_path(burns.start_s) @ self.matrix
        largest = np.argsort(-burns.sizes_m_s)[:_MOST_ARROWS]
        for rank, (arrow, index) in enumerate(zip(self._arrows, largest, strict=False)):
            size = 0.05 + 0.08 * burns.sizes_m_s[index] / burns.sizes_m_s.max()
            vector = size * unit(_TO_SCENE @ burns.dv_rtn_m_s[index])
            arrow.set(places[index], vector)
            if rank < _MOST_NAMED:
                words = f"Burn of {units.speed(burns.sizes_m_s[index])}"
                labels.append(Label(words, places[index] + vector, palette.THRUST))
        self._arrows[-1].set(satellite, 0.2 * unit(_TO_SCENE @ thrust_rtn(burns, time_s)))
        return labels

    def set_time(self, time_s: float) -> None:
        replay = self._replay
        if replay is None:
            return
        if not self._is_fitted:
            self._fit(replay)
        path, (now_m,) = self._path_m @ self.matrix, self._along_path(np.array([time_s]))
        satellite, done = now_m @ self.matrix, int(np.searchsorted(self._times_s, time_s))
        self._to_come.set(np.vstack([satellite, path[done:]])[None])
        self._flown.set(np.vstack([path[:done], satellite])[None])
        self._unburned.set(np.zeros(3))
        passes = self._along_path(self._tcas_s) @ self.matrix
        self._passes.set(passes)
        self._satellite.set(satellite)
        ahead, up = "ahead" if now_m[0] >= 0 else "behind", "up" if now_m[1] >= 0 else "down"
        where = f"{units.length(abs(now_m[0]))} {ahead}, {units.length(abs(now_m[1]))} {up}"
        self.overlay.labels = [
            Label("With no burn", np.zeros(3), palette.WITHOUT_BURNS),
            Label("At TCA", passes[self._index], palette.SAFE_SET),
            *self._draw_burns(time_s, satellite),
            *self.rulers.labels,
        ]
        why = "A lower orbit runs ahead" if self._delta_a_m < 0 else "A higher orbit falls behind"
        self.overlay.title = f"Drift of {replay.satellite_label} from its unburned orbit"
        self.overlay.notes = [f"Now {where}", self.stretch_words]
        self.overlay.legend = [("━ Path with burns", palette.WITH_BURNS), ("➜ Thrust", palette.THRUST)]
        if len(self._burns) == 1 and abs(self._path_m[-1, 0]) > 3 * np.abs(self._path_m[:, 1]).max():
            self.overlay.legend.append((f"{why}, in one loop an orbit.", INK))

    def pose(self, preset: str) -> Pose | None:
        if self._replay and not self._is_fitted:
            self._fit(self._replay)
        return super().pose(preset)
