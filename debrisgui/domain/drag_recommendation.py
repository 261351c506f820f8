"""What is left to a satellite with no thruster, when it has no safe plan for an event at `act`."""

from debrisgui.conjunction.model import SpaceObject
from debrisgui.domain import units
from debrisgui.domain.attitude import area_words
from debrisgui.domain.case import Case
from debrisgui.domain.commit import why_no_command
from debrisgui.domain.evaluation import Evaluation
from debrisgui.domain.events import same_pass
from debrisgui.domain.figures import Assessment
from debrisgui.uncertainty.element_errors.traits import is_passive_name


def last_resort(case: Case, other: SpaceObject) -> str:
    """Word what can be done with no shift at all, starting with a verb in lower case."""
    areas_m2 = case.spacecraft.drag_areas_m2
    least = f" ({area_words(areas_m2[0])})" if areas_m2 else ""
    turn = f"turn the least area{least} towards the other object at TCA"
    is_dead = is_passive_name(other.name) or (other.facts and other.facts.status not in ("", "working"))
    if is_dead and not other.maneuverable:
        return f"{turn}, and ask your screening provider for more tracking, since nobody can move {other.label}"
    if other.maneuverable is False:
        return f"{turn}, and tell the other operator, who cannot move either but may have a better orbit"
    return f"{turn}, and tell the other operator that you cannot move clear, so that they can"


def _best_reached(evaluation: Evaluation, row: Assessment) -> Assessment:
    afters = (target.after for target in evaluation.targets)
    return next((after for after in afters if same_pass(after.conjunction, row.conjunction)), row)


def without_thruster_words(case: Case, evaluation: Evaluation, row: Assessment, reason: str, has_no_plan: bool) -> str:
    """Say what to do about an event at `act` that no safe change of attitude covers.

    Args:
        case: The satellite's situation.
        evaluation: The verdict on its plan, or on no maneuver.
        row: The event, with no new maneuver.
        reason: A clause that says why the event is at `act`.
        has_no_plan: Whether a plan was sought for the event, and failed.
    """
    left = last_resort(case, row.conjunction.secondary)
    if not case.spacecraft.steers_by_drag:
        return (
            f"The satellite cannot move, with no thruster and no drag areas given: {reason}. What is left is to {left}."
        )
    if cause := why_no_command(row.conjunction.tca, row.conjunction, case, case.known_time):
        return (
            f"No change of attitude can be commanded, since {cause}, and {reason}. Unless that changes, tell your "
            "screening provider and any other operator that you cannot move."
        )
    if not has_no_plan:
        return f"Plan a change of attitude now, since drag needs days: {reason}. If drag is too weak, {left}."
    if evaluation.check("risk").outcome != "failed":
        return f"No change of attitude passes every check: {reason}. What is left is to {left}."
    maneuver = case.maneuver
    is_limited = (
        maneuver.no_burn or maneuver.max_drift_km or maneuver.altitude_band_km or maneuver.max_burns is not None
    )
    weak = "Drag is too weak" + " within your limits" * bool(is_limited)
    best = _best_reached(evaluation, row)
    pc = units.brief_pc(best.pair_pc or best.pc)
    if best.level != "act":
        return (
            f"{weak} to meet ε: {reason}. The best change of attitude still takes it out of act, to {pc}, so "
            f"consider that. In any case, {left}."
        )
    return f"{weak}: {reason}, and the best that it reaches is {pc}. What is left is to {left}."
