"""What the user has loaded, chosen and set, and the earlier states that undo goes back to."""

from dataclasses import dataclass, field

from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.findings import has
from debrisgui.domain.library import Library
from debrisgui.domain.scenario import Scenario

_MOST_UNDO_STEPS = 200


@dataclass(frozen=True, eq=False)
class State:
    """What undo restores. `found` is the conjunction table; the scenario holds the rows to plan for.

    Burns belong to a satellite, so `left` keeps the record that each one had when another was chosen.
    """

    library: Library = field(default_factory=Library)
    found: tuple[Conjunction, ...] = ()
    scenario: Scenario = field(default_factory=Scenario)
    left: tuple[Scenario, ...] = ()

    @property
    def unfinished(self) -> bool:
        """Whether the table is from a screening that has not run to its end."""
        return has(self.scenario.findings, "screening_stopped")


class EditHistory:
    """The states before and after the present one. Edits in a row with the same gesture, such as a drag, are one."""

    def __init__(self) -> None:
        self.earlier: list[State] = []
        self.later: list[State] = []
        self._gesture: object = None

    def record(self, left: State, gesture: object) -> None:
        """Note the state that an edit is about to leave."""
        if gesture is None or gesture != self._gesture:
            self.earlier = [*self.earlier[-_MOST_UNDO_STEPS:], left]
        self.later, self._gesture = [], gesture

    def back(self, present: State) -> State:
        self.later.append(present)
        self._gesture = None
        return self.earlier.pop()

    def forward(self, present: State) -> State:
        self.earlier.append(present)
        self._gesture = None
        return self.later.pop()
