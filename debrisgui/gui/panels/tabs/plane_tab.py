"""The encounter plane, which follows the playback and is linked to the 3D view."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from debrisgui.common.numeric import Array, norm
from debrisgui.common.record import as_tuples
from debrisgui.domain import units
from debrisgui.domain.burn import burn_arrays
from debrisgui.domain.replay import Replay
from debrisgui.domain.solver_rounds import SolverRound
from debrisgui.domain.types import RISK_MODELS
from debrisgui.gui import widgets
from debrisgui.gui.actions.inventing import Inventing
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.views.chart_view import ChartView
from debrisgui.report.charts.chart import Chart
from debrisgui.report.charts.plane_chart import centre_of, frame_of, replay_plane_chart
from debrisgui.report.charts.run_overlays import plane_with_runs
from debrisgui.report.charts.search_chart import search_chart
from debrisgui.report.runs import DrawnRun
from debrisgui.scene.staging.stage import executed_share


def _chart(replay: Replay, index: int, number: int, search: SolverRound | None, runs: Sequence[DrawnRun]) -> Chart:
    return plane_with_runs(replay_plane_chart(replay, index, number, search), replay, index, number, runs)


class PlaneTab(QWidget):
    """Pointing at the plane gives the figures of a pass there. In a watched search, its progress is shown alongside."""

    probed = Signal(object)  # the miss in RTN that is pointed at, or None

    def __init__(self, context: AppContext, inventing: Inventing) -> None:
        super().__init__()
        self._inventing = inventing
        self._document = context.document
        self.view = ChartView(context, "Encounter plane", "Choose an event to see its encounter plane.")
        self.search = ChartView(context, "The solver's search")
        self.view.explain = self._explain
        self.view.pointed.connect(lambda place: self.probed.emit(self._miss_rtn_m(*place) if place else None))
        layout = widgets.row(self.view, self.search)
        layout.setStretch(0, 5)
        layout.setStretch(1, 3)
        self.setLayout(layout)
        self._time_s, self._number, self._index = 0.0, 0, 0
        self._replay: Replay | None = None
        self._round: SolverRound | None = None
        self.view.dragged.connect(self._drag)
        inventing.changed.connect(self._display)
        context.document.subscribe(self._display, "replay", "frame")
        context.document.subscribe(self._redraw, "runs")
        self._display()

    def set_time(self, time_s: float) -> None:
        self._time_s = time_s
        self._display()

    def showEvent(self, event: QShowEvent) -> None:
        self._display()

    def _redraw(self) -> None:
        self._replay = None
        self._display()

    def _drag(self, x: float, y: float, is_over: bool) -> None:
        assert self._replay
        offset_m = self._frame.offset_rtn_m(x, y) - centre_of(self._replay, self._index, self._number)
        self._inventing.drag_miss(offset_m, is_over)
        if is_over:
            self._redraw()

    def _display(self) -> None:
        document = self._document
        if self.view.is_dragging:
            return
        replay, index, search = document.replay, document.shown_index, document.round_at(self._time_s)
        number = replay.step_at(self._time_s) if replay else 0
        is_same = bool(replay and self._replay and replay.epoch == self._replay.epoch and index == self._index)
        if replay is None:
            self.view.show_chart(None)
        elif (
            replay is not self._replay
            or index != self._index
            or search is not self._round
            or self._moved(replay, number)
        ):
            self._frame = frame_of(replay, index, number)
            self.view.show_chart(partial(_chart, replay, index, number, search, document.runs_beside_plan), is_same)
        is_searching = bool(document.frame and document.frame.is_watched and document.rounds)
        self.search.setVisible(is_searching)
        if is_searching and search and search is not self._round:
            self.search.show_chart(partial(search_chart, document.rounds))
        self._replay, self._index, self._number, self._round = replay, index, number, search
        self.view.set_time(self._time_s)
        self.view.set_handle(self._handle(replay) if replay and self._inventing.design and not document.live else None)
        if replay and self.view.plots and self.isVisible():
            self._mark_course(replay)

    def _handle(self, replay: Replay) -> tuple[float, float] | None:
        """Where the satellite passes with no burn. A slow encounter has no plane on which to move it."""
        ghost = replay.steps[self._number].sightings[self._index].unmaneuvered
        x, y = self._frame.xy(centre_of(replay, self._index, self._number) + ghost.miss_rtn_m)
        return (x, y) if ghost.planar else None

    def _moved(self, replay: Replay, number: int) -> bool:
        now, before = (replay.steps[step].sightings[self._index] for step in (number, self._number))
        return (now.planned, now.unmaneuvered) != (before.planned, before.unmaneuvered)

    def _mark_course(self, replay: Replay) -> None:
        """Where the satellite would pass if it stopped burning now."""
        number, index, marker = self._number, self._index, self.view.plots[0].marker
        step = replay.steps[number]
        end_m = centre_of(replay, index, number) + step.sightings[index].so_far.miss_rtn_m
        begin_m = np.array(step.sightings[index].unmaneuvered.miss_rtn_m)
        if number:
            begin_m = centre_of(replay, index, number - 1) + replay.steps[number - 1].sightings[index].so_far.miss_rtn_m
        miss_m = begin_m + executed_share(burn_arrays(replay.burns, replay.epoch), step, self._time_s) * (
            end_m - begin_m
        )
        x, y = self._frame.xy(miss_m)
        marker.setVisible(bool(replay.burns) and step.sightings[index].planned.planar)
        if [axis.tolist() for axis in marker.getData()] != [[x], [y]]:
            marker.setData([x], [y])

    def _miss_rtn_m(self, panel: int, x: float, y: float) -> Array | None:
        replay, index, number = self._replay, self._index, self._number
        if panel or replay is None or replay.encounters[index].half_pass_s:
            return None
        return self._frame.offset_rtn_m(x, y) - centre_of(replay, index, number)

    def _explain(self, panel: int, x: float, y: float) -> str:
        miss_m = self._miss_rtn_m(panel, x, y)
        if miss_m is None or self._replay is None:
            return ""
        form = self._replay.steps[self._number].sightings[self._index].planned.but(miss_rtn_m=as_tuples(miss_m)).form()
        model = RISK_MODELS[self._replay.risk_model]
        figure = units.probability(float(model.risk(form)[0]))
        return f"An approach here: miss {units.length(float(norm(miss_m)))}, {model.noun} {figure}"
