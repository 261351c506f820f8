"""A guided tour of the method, on the opening example's recorded run. It computes nothing, so it never waits."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame

from debrisgui.common.bundled import RESOURCES
from debrisgui.gui import widgets
from debrisgui.scene.mission import Mission
from debrisgui.scene.recorded import OPENING_EXAMPLE, recorded_mission
from debrisgui.scene.scene import AUTOMATIC

if TYPE_CHECKING:
    from debrisgui.gui.controller import MainWindowController

_STOPS_ON_THE_RUN = 4
SAMPLE_TLES = RESOURCES / "examples" / "iras-ggse4.tle"


class Stop(NamedTuple):
    """Words, and the stretch of the playback that goes with them, as positions on the timeline."""

    title: str
    text: str
    stretch: Callable[[Mission], tuple[float, float]]
    camera: str = AUTOMATIC


def _position(mission: Mission, time_s: float, later_s: float = 0.0) -> float:
    """Return the position that comes some seconds of playback after a time of the run."""
    story = mission.storyboard
    position = np.interp(time_s, story.times_s, np.linspace(0, 1, len(story.times_s))) + later_s / story.length_s
    return float(np.clip(position, 0, 1))


def _round(mission: Mission, time_s: float, before_s: float, after_s: float) -> tuple[float, float]:
    return _position(mission, time_s, -before_s), _position(mission, time_s, after_s)


def _updates_s(mission: Mission) -> list[float]:
    return [row.from_s for row in mission.approaches[0].predictions if row.is_update] or [mission.coast.span_s[0]]


STOPS = (
    Stop(
        "Six hours to go",
        "Iridium 33 (blue) and Cosmos 2251 (yellow) collided in 2009. Here they get a second chance. Each one's "
        "ellipsoid shows how uncertain its position is. Drag to turn the view, and scroll to zoom.",
        lambda mission: (0.0, _position(mission, _updates_s(mission)[0], -0.2)),
    ),
    Stop(
        "The keep-out zone (the safe set)",
        "On any path outside the pink zone, the collision probability is within your limit, ε, for every error "
        "distribution with this mean and covariance. With no burn, the satellite's path would run through it.",
        lambda mission: _round(mission, mission.approaches[0].pass_s, 7.0, 0.0),
    ),
    Stop(
        "A model predictive controller (MPC)",
        "The MPC plans the cheapest burns over its horizon, the blue band below. It executes only the first step, and "
        "then plans again. Planned burns are outlined, and applied ones are solid. Watch it leave its ghost.",
        lambda mission: _round(mission, float(mission.burns[:1, 0].sum()), 3.0, 6.0),
    ),
    Stop(
        "Tracking closes the loop",
        "Each tracking update, a yellow dot below, shrinks the ellipsoid and the zone, and the MPC revises its plan. "
        "The inset shows the pass end on: the blue dot is the predicted path, and earlier predictions fade.",
        lambda mission: (
            _position(mission, _updates_s(mission)[0], -1.5),
            _position(mission, _updates_s(mission)[-1], 1.5),
        ),
        "globe",
    ),
    Stop(
        "Your turn",
        "On the left, pick a propagator, set ε and press Plan to watch the MPC at work. The verdict is on the right, "
        "and plots and options are along the bottom. Export makes pictures, movies and reports.",
        lambda mission: _round(mission, mission.approaches[0].pass_s, 2.0, 0.0),
    ),
    Stop(
        "Load your own TLEs",
        "Choose Open ▸ Paste, and paste two TLEs, your satellite's first. Or drop a file of TLEs or CDMs on the "
        "window. With a whole catalogue, click your satellite on the globe. Try it now with the sample.",
        lambda mission: (0.0, 1.0),
    ),
)


class TourBar(QFrame):
    """A line of explanation over the page, with Back and Next. Each stop plays the part of the run that it is about."""

    def __init__(self, controller: "MainWindowController") -> None:
        super().__init__()
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self._controller, self._document, self._player = (
            controller,
            controller.context.document,
            controller.stage.player,
        )
        self.place = 0
        self._generation = 0  # of the project that the tour is of
        self.title, self.text = widgets.label(bold=True), widgets.label()
        self.sample = widgets.button("Paste a sample", "Paste two real TLEs, of IRAS and GGSE-4.", self._paste_sample)
        self.back = widgets.button("Back", "Go to the previous step.", lambda: self._go_to(self.place - 1))
        self.next = widgets.button("Next", "Go to the next step.", lambda: self._go_to(self.place + 1))
        self.next.setProperty("look", "primary")
        self.close_button = widgets.tool_button("close", "End the tour", "End the tour.", self.hide)
        words = widgets.column(self.title, self.text)
        words.setSpacing(1)
        row = widgets.row(words, self.sample, self.back, self.next, self.close_button, grows=words)
        row.setContentsMargins(widgets.PANEL_MARGIN, widgets.MARGIN, widgets.MARGIN, widgets.MARGIN)
        self.setLayout(row)
        self._document.subscribe(self._end_if_left, "opened", "result")
        self.hide()

    def start(self) -> None:
        """Begin at once if the recorded run is on show, and else open its example first."""
        self._controller.stage.welcome.hide()
        if self._controller.is_greeting:
            self._begin()
        else:
            self._controller.opening.open_example(OPENING_EXAMPLE, self._begin)

    def _begin(self) -> None:
        self._generation = max(self._document.generation, 1)
        if self._document.generation:  # its own staging of the same run is on its way
            self._player.change(mission=recorded_mission(), encounter=0)
        self._controller.show_page("Encounter")
        self._go_to(0)

    def _end_if_left(self) -> None:
        if self._document.generation > self._generation or (self._is_run_gone and self.place < _STOPS_ON_THE_RUN):
            self.hide()
        self.back.setEnabled(self.place > (_STOPS_ON_THE_RUN if self._is_run_gone else 0))

    @property
    def _is_run_gone(self) -> bool:
        """Whether the user has changed the example, so that what the first stops say of its plan may not hold."""
        return bool(self._document.generation) and self._document.modified

    def _paste_sample(self) -> None:
        self._controller.opening.paste(SAMPLE_TLES.read_text("utf-8"))

    def _go_to(self, place: int) -> None:
        self.setVisible(place < len(STOPS))
        if place == len(STOPS):
            return
        self.place, stop, is_last = place, STOPS[place], place + 1 == len(STOPS)
        self.title.setText(f"{place + 1} of {len(STOPS)}. {stop.title}")
        self.text.setText(stop.text)
        self.next.setText("Done" if is_last else "Next")
        self._end_if_left()
        self.sample.setVisible(is_last)
        scene = self._player.scene
        if scene.mission and not scene.is_live:
            start, until = stop.stretch(scene.mission)
            self._player.show(scene._replace(view="mission", camera=stop.camera, position=start))
            self._player.play(until)
