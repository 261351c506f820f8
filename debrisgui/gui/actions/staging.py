"""Keeps the 3D scene in step with the document."""

import sys
from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal

from PySide6.QtCore import QObject, QPoint
from PySide6.QtWidgets import QMenu

from debrisgui.app.pictures import chosen_in, outcome_of, overlays_of
from debrisgui.app.studies import Study
from debrisgui.common.numeric import Array
from debrisgui.common.progress import as_work
from debrisgui.domain.replay import Replay
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.views.stage import Stage
from debrisgui.gui.worker import Worker
from debrisgui.report.summary import INVENTED
from debrisgui.scene.mission import Mission
from debrisgui.scene.scene import AUTOMATIC, Scene
from debrisgui.scene.staging.extras import stage_clouds, stage_comparison, stage_search
from debrisgui.scene.staging.stage import Outcome, stage
from debrisgui.scene.views.pass_picture import Marks, Overlay
from debrisgui.scene.views.shots import Rig

Role = Literal["satellite", "other"]
_FINALE_S = 7.5  # of playback before the pass, with which a watched plan ends


class Staging(QObject):
    """A worker stages each replay. Until the first project opens, the recorded run stays on show."""

    def __init__(self, context: AppContext, stage: Stage, pick: Callable[[Role, str], None]) -> None:
        super().__init__(context)
        self._context, self._document, self._pick = context, context.document, pick
        self._player, self._viewport = stage.player, stage.viewport
        self._worker = Worker(self)
        self._worker.failed.connect(self._failed)
        self._asked: tuple[Replay | None, object] = None, None
        self._staged: Replay | None = None
        self._has_watched = False
        self._samples_m: Array | None = None
        self._probe_m: Array | None = None
        self._study: Study | None = None
        self._marked: object = None
        self._overlays: tuple[object, Sequence[Overlay]] = None, ()
        self._grown: object = None
        document = self._document
        document.subscribe(self._follow_replay, "replay", "frame", "result")
        document.subscribe(self._show_clouds, "growth", "scenario", "result", "view")
        document.subscribe(self._show_catalogue, "catalogue", "file")
        document.subscribe(self._show_runs, "runs")
        self._player.changed.connect(self._follow_player)
        self._viewport.overlay_all.toggled.connect(self._show_all_propagators)
        self._viewport.window_3d.object_clicked.connect(self._offer_roles)

    def _outcome(self, replay: Replay) -> Outcome:
        """Only a finished plan has a verdict. A preview or a quick plan may be for the ε of a moment ago."""
        document = self._document
        mark = INVENTED * document.case.is_invented
        if document.live:
            epsilon = document.scenario.risk.limit if document.frame else replay.epsilon
            return Outcome(epsilon, None, f"NOT YET CHECKED{mark}")
        result = document.current_result
        return outcome_of(result) if result else Outcome(replay.epsilon, None, f"NO PLAN YET{mark}")

    def _follow_replay(self) -> None:
        document, scene = self._document, self._player.scene
        replay, frame = document.replay, document.frame
        self._has_watched = frame.is_watched if frame else self._has_watched
        if replay is None:
            self._asked = None, None
            self._worker.stop()
            if document.generation:
                self._clear()
            return
        outcome, is_live = self._outcome(replay), frame is not None
        if replay is not self._asked[0] or (is_live, outcome) != self._asked[1]:
            self._asked = replay, (is_live, outcome)
            work, show = as_work(partial(stage, replay, outcome, is_live)), partial(self._show_mission, replay, is_live)
            self._worker.start(work, show, interrupt=not is_live)
        if scene.mission and replay is self._staged and document.shown_index != scene.encounter:
            self._player.show(scene.at_pass(document.shown_index))
        elif frame and scene.is_live:
            self._player.show(scene.at_time(frame.time_s))

    def _clear(self) -> None:
        self._staged = None
        if self._player.scene.mission:
            self._player.pause()
            self._player.change(mission=None, encounter=0, position=0.0, camera=AUTOMATIC, notice="", is_live=False)

    def _failed(self, error: Exception) -> None:
        """An earlier run must not stay on show beside this one's verdict."""
        self._clear()
        self._context.report(error)

    def _placed(self, scene: Scene, before: Scene, is_same: bool, is_plan: bool) -> Scene:
        """A plan is shown at its pass. Anything else keeps the time on show, if that was of the same close approach."""
        frame, clock, earlier = self._document.frame, scene.clock, before.clock
        if scene.is_live:
            return scene.at_time(frame.time_s if frame else before.time_s)
        if is_same and self._player.is_playing and clock and earlier:
            return scene.told(scene.position if clock.length_s == earlier.length_s else clock.position(before.time_s))
        was_at_pass = is_same and before.shown_view == "mission" and before.rig.looks_at_pass
        if is_plan or was_at_pass or scene.shown_view == "uncertainty":
            return scene.at_pass(scene.encounter)
        return scene.at_time(before.time_s) if is_same and not before.is_live else scene._replace(position=0.0)

    def _show_mission(self, replay: Replay, is_live: bool, mission: Mission) -> None:
        document, before, result = self._document, self._player.scene, self._document.current_result
        is_same = before.mission is not None and before.mission.epoch == mission.epoch
        is_plan = result is not None and result.replay is replay
        view, camera = before.view, before.camera if is_same else AUTOMATIC
        if view == "catalogue" and (is_live or (is_plan and replay is not self._staged)):
            view, camera = "mission", AUTOMATIC
        elif isinstance(camera, Rig) and not is_live:  # it keeps its direction, and frames the new mission
            camera = camera._replace(zoom=1.0, pan=(0.0, 0.0))
        self._staged, index = replay, min(document.focus, len(mission.approaches) - 1)
        scene = before._replace(
            mission=mission, view=view, camera=camera, encounter=index, is_live=is_live, framed_from=sys.maxsize
        )
        self._player.show(scene := self._placed(scene, before, is_same, is_plan))
        self._show_clouds()
        if is_plan and self._has_watched and (clock := scene.clock) and view == "mission":
            self._player.change(position=max(scene.position - _FINALE_S / clock.length_s, 0.0))
            self._player.play(until=scene.position)
        self._has_watched &= is_live

    def _follow_player(self) -> None:
        """The playback may have come to another close approach, or to a step at which the solver searched."""
        document, scene = self._document, self._player.scene
        document.set_view(scene.shown_view)
        is_current = scene.mission is not None and self._staged is document.replay
        if is_current and scene.encounter != document.shown_index:
            document.set_focus(scene.encounter)
        search, samples = document.round_at(scene.time_s) if scene.mission else None, self._samples_m
        overlays = self._ticked_runs()
        marked = (*map(id, (search, samples, self._probe_m, self._study, overlays, scene.mission)), scene.encounter)
        if marked != self._marked:
            self._marked = marked
            own_m = (
                samples[scene.encounter]
                if samples is not None and scene.encounter < len(samples) and is_current
                else None
            )
            marks = Marks(
                stage_search(search, scene.encounter),
                own_m,
                self._probe_m,
                stage_comparison(self._study, scene.encounter),
                overlays,
            )
            self._player.change(marks=marks)

    def _ticked_runs(self) -> Sequence[Overlay]:
        """Stage the ticked runs, once for each mission and close approach. A plan being made is shown alone."""
        scene, ticked = self._player.scene, self._document.ticked_runs
        if not (ticked and self._staged and scene.mission) or scene.is_live:
            return ()
        if (basis := (id(scene.mission), scene.encounter, [id(run.result) for run in ticked])) != self._overlays[0]:
            self._overlays = basis, overlays_of(ticked, self._document.scenario, self._staged, scene.encounter)
        return self._overlays[1]

    def _show_runs(self) -> None:
        before = len(self._player.scene.marks.overlays)
        self._follow_player()
        if len(self._player.scene.marks.overlays) > before:
            self._go_to_pass()

    def _go_to_pass(self) -> None:
        scene = self._player.scene._replace(view="mission")
        if scene.mission and not scene.is_live:
            self._player.pause()
            is_held_there = isinstance(scene.camera, Rig) and scene.camera.looks_at_pass
            self._player.show(
                scene._replace(camera=scene.camera if is_held_there else AUTOMATIC).at_pass(scene.encounter)
            )

    def show_probe(self, miss_rtn_m: Array | None) -> None:
        """Draw the pass that the user points at on the encounter plane."""
        self._probe_m = miss_rtn_m
        self._follow_player()

    def show_samples(self, clouds_rtn_m: Array | None) -> None:
        """Draw a verification's samples, a cloud for each close approach."""
        is_new, self._samples_m = clouds_rtn_m is not None and self._samples_m is None, clouds_rtn_m
        self._follow_player()
        if is_new:
            self._go_to_pass()

    def show_comparison(self, study: Study | None) -> None:
        """Draw a study of the propagators at the pass."""
        is_new, self._study = study is not None and self._study is None, study
        self._follow_player()
        if is_new:
            self._go_to_pass()

    def _show_all_propagators(self) -> None:
        self._viewport.set_view("uncertainty")
        self._show_clouds()

    def _show_clouds(self) -> None:
        document, scene = self._document, self._player.scene
        chosen, with_all, growth = (
            document.scenario.uncertainty.propagator,
            self._viewport.overlay_all.isChecked(),
            document.growth,
        )
        grown = (growth, scene.mission.epoch, chosen, with_all) if growth and scene.mission else None
        if grown != self._grown:
            self._grown = grown
            self._player.change(clouds=stage_clouds(*grown) if grown else None)
        if document.generation and (notice := document.growth_obstacle * (scene.view == "uncertainty")) != scene.notice:
            self._player.change(notice=notice)

    def _show_catalogue(self) -> None:
        document, shown = self._document, self._player.scene.catalogue
        if document.catalogue is None and shown is None:
            return
        if shown is None or document.catalogue is None or shown.ids is not document.catalogue.ids:
            self._viewport.search.clear()
            shown = document.catalogue
        self._player.change(catalogue=shown and chosen_in(shown, document, document.current_result))

    def _offer_roles(self, index: int, place: QPoint) -> None:
        catalogue = self._player.scene.catalogue
        assert catalogue
        self._player.pause()
        menu = QMenu(self._viewport)
        menu.addAction(catalogue.labels[index].replace("&", "&&")).setEnabled(False)
        menu.addAction("Use as the satellite", partial(self._pick, "satellite", catalogue.ids[index]))
        menu.addAction("Use as the other object", partial(self._pick, "other", catalogue.ids[index]))
        menu.aboutToHide.connect(menu.deleteLater)
        menu.popup(place)
