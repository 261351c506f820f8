"""Start an invented encounter, and apply the edits of its form."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QObject, Signal

from debrisgui.app.files import Project
from debrisgui.app.inventing import design_of, invented_scenario, meeting_of, miss_at
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array
from debrisgui.common.progress import as_work
from debrisgui.domain.design import PAPER_MISS_M, Design
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.settings import Settings
from debrisgui.domain.spacecraft_settings import STARTING_ERRORS
from debrisgui.gui.actions.opening import Opening
from debrisgui.gui.actions.saving import Saving
from debrisgui.gui.app_context import AppContext

MAKE_THEM_PASS = f"Make them pass at {PAPER_MISS_M[0]:g} m"


class Inventing(QObject):
    """Holds the `design` of the chosen events while the form is open, and None while it is closed."""

    changed = Signal()

    def __init__(self, context: AppContext, opening: Opening, saving: Saving) -> None:
        super().__init__(context)
        self._context, self._document, self._opening, self._saving = context, context.document, opening, saving
        self.design: Design | None = None
        self._is_copying, self._drags = False, 0
        context.document.subscribe(self._close_on_opening, "opened")
        context.document.subscribe(self._follow, "scenario")

    def _open(self, make: Callable[[], Scenario], then: Callable[[], None] | None = None) -> None:
        def read() -> Any:
            return self._document.read_project(Project.model_construct(scenario=make()))

        if self._context.commit_typing():
            self._opening.start(lambda: as_work(read), then=then)

    def new(self) -> None:
        """Open a new encounter, with its form."""
        settings = Settings().with_values(STARTING_ERRORS)
        self._open(lambda: invented_scenario(Design(), settings, "This encounter was made by hand."), self.edit)

    @property
    def pair_of_tles(self) -> tuple[str, str] | None:
        """The ids of the satellite and the other object, if the chosen events are of just two objects with TLEs."""
        pairs = {(row.primary.id, row.secondary.id) for row in self._document.case.targets}
        pair = pairs.pop() if len(pairs) == 1 else None
        return pair if pair and all(map(self._document.library.by_id.__contains__, pair)) else None

    def make_them_pass(self) -> None:
        """Open the encounter in which the chosen pair passes at the paper's miss."""
        library, pair, settings = self._document.library, self.pair_of_tles, self._document.case
        if pair:
            self._open(lambda: meeting_of(library, pair, PAPER_MISS_M, settings))

    def edit(self) -> None:
        """Open the form on the chosen events, and the encounter plane beside it."""
        if self._document.satellite_id:
            self._read()
            self._context.tab_wanted.emit("Encounter plane")

    def close(self) -> None:
        if self.design:
            self.design = None
            self.changed.emit()

    def _read(self) -> None:
        case = self._document.case
        self.design = design_of(case.targets, case) if self._document.satellite_id else None
        self.changed.emit()

    def _follow(self) -> None:
        if self.design:
            self._read()

    def _close_on_opening(self) -> None:
        if not self._is_copying:
            self.close()

    def apply(self, design: Design, changes: Mapping[str, Any] | None = None, gesture: object = None) -> None:
        """Make a design the encounter. Raises `InputError` if it is impossible. A real one may first be saved."""
        document, jobs = self._document, self._context.jobs
        if not document.case.is_invented:
            invented_scenario(design, document.case)
            if jobs.busy:  # its outcome is of the real data, and would arrive in the copy
                raise InputError(f"{jobs.titles[0]} is still under way. Wait for it, or press Stop.")
            if not self._saving.may_discard():
                return
        self._is_copying = True
        try:
            document.edit_encounter(design, changes, gesture)
        finally:
            self._is_copying = False

    def _places_by_tca(self) -> list[int]:
        assert self.design
        times_s = [other.after_s for other in self.design.others]
        return sorted(range(len(times_s)), key=times_s.__getitem__)

    def shown_other(self) -> int:
        """The place in the design of the object whose encounter is on show."""
        places = self._places_by_tca()
        return places[min(self._document.focus, len(places) - 1)]

    def show_other(self, place: int) -> None:
        self._document.set_focus(self._places_by_tca().index(place))

    def drag_miss(self, satellite_rtn_m: Array, is_over: bool) -> None:
        """Put the satellite at a place on the encounter plane. Real data is copied only when the drag ends."""
        if self.design and (is_over or self._document.case.is_invented):
            place = self.shown_other()
            other = self.design.others[place]
            radial_m, across_m = miss_at(other, satellite_rtn_m)
            try:
                moved = other.with_text("miss_m", f"{radial_m:.1f}; {across_m:.1f}")
                self.apply(self.design.with_other(place, moved), gesture=("miss", self._drags))
            except InputError as error:
                self._context.say(str(error))
        self._drags += is_over
