"""A guided tour of the method, on the paper's example."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame

from debrisgui.gui import widgets
from debrisgui.report.published import FIGURES, NOISE_OF_FIGURE_4, PAPER_EXAMPLE, is_paper_example

if TYPE_CHECKING:
    from debrisgui.gui.controller import MainWindowController

_SEEDS = 3  # the paper has 10, which would keep the tour waiting


class _Stop(NamedTuple):
    title: str
    text: str
    enter: Callable[[], None]


class TourBar(QFrame):
    """A line of explanation over the page, with Back and Next. Each stop sets the window up for what it says."""

    def __init__(self, controller: "MainWindowController") -> None:
        super().__init__()
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self._controller, self._document, self._jobs = controller, controller.context.document, controller.context.jobs
        self._stops = [
            _Stop(
                "Ten seconds of warning",
                "A Starlink satellite is due to pass 41 m from a piece of debris, and anything under 100 m counts as "
                "a hit. But 41 m is only an estimate. See how far the debris may stray from it by TCA.",
                self._play_uncertainty,
            ),
            _Stop(
                "The keep-out zone (the safe set)",
                "The method trusts the mean and covariance of the position error, but not its shape. Whatever the "
                "shape, the debris is inside the pink ellipsoid with probability 1 − ε or more. So a path outside "
                "this keep-out zone is safe, and the dashed one is not.",
                self._show_safe_set,
            ),
            _Stop(
                "The search",
                "Each dot is where one thrust history would put the satellite at TCA. The next round is sampled "
                "around the cheapest safe ones, the elites. The controller executes one second of the best, takes a "
                "new fix, and searches again.",
                self._watch_plan,
            ),
            _Stop(
                "Why it burned",
                "Each fix moves the estimate towards the true debris and shrinks the keep-out zone. The true debris "
                "would have missed, but the controller never sees it: on what it knew at first, the faint sphere, it "
                "had to burn.",
                self._play_encounter,
            ),
            _Stop(
                "What ε costs",
                "The process noise Q is now lowered from 0.05 to the 0.01 of the paper's figure 4, so the plan is "
                "smaller. A smaller ε buys more distance with more Δv, in our runs as in the paper's (crosses). Our "
                "propagators agree, because over ten seconds the dynamics are all but linear.",
                lambda: self._study("epsilon"),
            ),
            _Stop(
                "What uncertainty costs",
                "More process noise Q means a larger keep-out zone, and again more distance and Δv, as in the paper's "
                "figure 5. Our Δv is lower than its linear one; the paper does not give its solver's settings.",
                lambda: self._study("noise"),
            ),
        ]
        self.place = 0
        self.title, self.text = widgets.label(bold=True), widgets.label()
        self.back = widgets.button("Back", "Go to the previous step.", lambda: self._go_to(self.place - 1))
        self.next = widgets.button("Next", "Go to the next step.", lambda: self._go_to(self.place + 1))
        self.next.setProperty("look", "primary")
        self.close_button = widgets.tool_button("close", "End the tour", "End the tour.", self.hide)
        words = widgets.column(self.title, self.text)
        words.setSpacing(1)
        self.setLayout(widgets.row(words, self.back, self.next, self.close_button, margin=widgets.MARGIN, grows=words))
        self._document.subscribe(self._end_if_left, "scenario")
        self._jobs.changed.connect(self._enable)
        self.hide()

    def start(self) -> None:
        self._controller.opening.open_example(PAPER_EXAMPLE, lambda: self._go_to(0))

    def _end_if_left(self) -> None:
        if not self.isHidden() and not is_paper_example(self._document.scenario):
            self.hide()

    def _enable(self) -> None:
        self.back.setEnabled(self.place > 0 and not self._jobs.busy)
        self.next.setEnabled(not self._jobs.busy)

    def _go_to(self, place: int) -> None:
        self.setVisible(place < len(self._stops))
        if place < len(self._stops):
            self.place, stop = place, self._stops[place]
            self.title.setText(f"{place + 1} of {len(self._stops)}. {stop.title}")
            self.text.setText(stop.text)
            self.next.setText("Next" if place + 1 < len(self._stops) else "Done")
            self._controller.playback.play.setChecked(False)
            self._controller.show_tab("Encounter plane", enlarged=False)
            stop.enter()
            self._enable()

    def _play_uncertainty(self) -> None:
        self._document.set_view("uncertainty")
        self._controller.playback.play_from_start()

    def _show_safe_set(self) -> None:
        self._document.set_view("encounter")
        self._controller.playback.rewind.trigger()

    def _watch_plan(self) -> None:
        self._document.set_view("encounter")
        self._controller.planner.plan(watched=True)

    def _play_encounter(self) -> None:
        self._document.set_view("encounter")
        if self._document.current_result:
            self._controller.playback.play_from_start()
        else:
            self._controller.planner.plan(watched=False)

    def _study(self, kind: str) -> None:
        self._document.change_settings(NOISE_OF_FIGURE_4)
        if not self._document.current_result:
            self._controller.planner.plan(watched=False)
        self._controller.show_tab("Studies", enlarged=True)
        self._controller.studies.start(kind, [value for value, _, _ in FIGURES[kind]["linear"]], _SEEDS)
