"""What a plan records about another object that can maneuver: each side's price, and the burns that would undo it."""

from typing import Literal

from debrisgui.common.record import Record, Utc
from debrisgui.domain.burn import Burn
from debrisgui.domain.evaluation import Status

OTHER_OPERATOR = "its operator"
"""The source of a burn that the other object's operator has announced, and the user has typed."""
MOST_UNDOING_M_S = 1.0
"""The largest `UndoingBurn` that is sought. The effect of a larger one is not linear in its size."""

Reason = Literal["only_safe", "decided", "stricter", "only_thruster", "cheaper", "equal"]
"""Why one of two of the user's satellites is the one to move, the weightiest reason first."""


class SidePrice(Record):
    """What it costs one object to avoid the other, which holds its course.

    Attributes:
        status: The verdict on its plan, or None if it has none.
        burns: That plan's new burns.
        obstacle: Why it has no plan, in a sentence.
    """

    status: Status | None = None
    burns: tuple[Burn, ...] = ()
    obstacle: str = ""

    @property
    def delta_v_m_s(self) -> float | None:
        """The Δv of its new burns, or None if they are not safe."""
        return sum((burn.size_m_s for burn in self.burns), 0.0) if self.status in ("safe", "no_action") else None


class UndoingBurn(Record):
    """The smallest along-track impulse in one direction by which the other object would bring the danger back.

    Attributes:
        start: When it would be made.
        dv_m_s: Its Δv. A positive one is prograde, and raises the orbit.
        pc: The Pc that it would bring about.
        later_s: How much later the other object would reach the crossing. Earlier is negative.
        higher_m: How much higher it would be there. Lower is negative.
    """

    start: Utc
    dv_m_s: float
    pc: float
    later_s: float
    higher_m: float


class Coordination(Record):
    """One plan's dealings with one other object that can maneuver, or that is the user's own.

    Attributes:
        other_id: That object.
        theirs: The price if it moves in the satellite's place. Unless it is the user's own, its thruster is ideal.
        undoing: The smallest burn in each direction that would undo the plan, the smaller first. It is None where
            that is not known, as for a plan that fails or a slow encounter.
        superseded_m_s: The Δv of the plan that would be made without its known burns, if they make that plan unsafe.
        best_mover_id: Of two of the user's satellites, the one that should move.
        reason: Why that one should.
    """

    other_id: str
    theirs: SidePrice
    undoing: tuple[UndoingBurn, ...] | None = None
    superseded_m_s: float | None = None
    best_mover_id: str | None = None
    reason: Reason | None = None
