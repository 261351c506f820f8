"""Plan an event between two of the user's own satellites from each side, and choose the one that moves."""

from contextlib import suppress

from debrisgui.assessment.selection import Selection
from debrisgui.avoidance.optimize import Options
from debrisgui.avoidance.other_side import side_price
from debrisgui.avoidance.planner import optimize
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work, stage
from debrisgui.domain.case import Case
from debrisgui.domain.case_building import build_case
from debrisgui.domain.coordination import OTHER_OPERATOR, Reason, SidePrice
from debrisgui.domain.history import new_delta_v_m_s
from debrisgui.domain.maneuverability import why_maneuverable
from debrisgui.domain.plan import Plan
from debrisgui.studies.targets import swapped

SAME_PRICE = 1.01
"""The ratio of two plans' Δv up to which the saving is within the solver's tolerance."""


def _case_of_other(selection: Selection, case: Case, other_id: str) -> Case:
    """Build the case in which the other satellite moves, with its own profile, maneuvers and other events.

    Its plan takes the place of any burn that was typed as the other object's, since no verdict may rely on that.
    """
    workspace, request = swapped(selection.choosing([row for row in case.targets if row.involves(other_id)]))
    other = build_case(workspace, request.but(settings=request.settings.with_values({"maneuver.given": ()})), case.now)
    return other.but(maneuvers=other.maneuvers.keeping(lambda entry, _: entry.source != OTHER_OPERATOR))


def may_turn(selection: Selection, case: Case) -> bool:
    """Whether a case is between two of the user's satellites, and the user has left open which of them moves.

    Burns that were typed for either satellite, and a change to a routine burn, were meant for this side's plan.
    """
    profiles, met = selection.workspace.inbox.profiles, {row.secondary.id for row in case.targets}
    if len(met) != 1 or not {*met, case.satellite_id} <= profiles.keys():
        return False
    has_typed_routine = case.maneuver.routine != profiles[case.satellite_id or ""].as_settings.maneuver.routine
    has_announced = any(entry.source == OTHER_OPERATOR and entry.satellite_id in met for entry in case.other_maneuvers)
    has_burns = case.maneuver.given or case.maneuvers.proposed_changes or has_typed_routine or has_announced
    return not (case.is_satellite_named or case.screened or has_burns)


def _merits(plan: Plan, other: Case) -> dict[Reason, bool]:
    """Say which of the reasons that outweigh Δv speak for a plan. `other` is the other satellite's case."""
    rows, satellite_id = [row for row in other.targets if row.involves(plan.satellite.id)], plan.satellite.id
    decided = (entry for entry in other.other_maneuvers if entry.satellite_id == satellite_id)
    risks = (outcome.after.risk(other.risk.model) for outcome in plan.evaluation.targets)
    is_as_strict = other.risk.model == plan.case.risk.model and plan.case.risk.limit <= other.risk.limit
    return {
        "only_safe": not plan.evaluation.has_failed,
        "decided": any(entry.is_for(row) for entry in decided for row in rows),
        "stricter": is_as_strict or sum(1.0 if risk is None else risk for risk in risks) <= other.risk.limit,
        "only_thruster": any(why_maneuverable(row, other) for row in rows),
    }


def _better(ours: Plan, theirs: Plan) -> tuple[Plan, Reason]:
    """Choose between two plans for one event. Where nothing tells them apart, the first stays."""
    own, other = _merits(ours, theirs.case), _merits(theirs, ours.case)
    has_safe_plan = own["only_safe"] or other["only_safe"]
    for reason in own:
        if own[reason] != other[reason] and (has_safe_plan or reason == "only_thruster"):
            best, won, lost = (ours, own, other) if own[reason] else (theirs, other, own)
            return best, "only_thruster" if won["only_thruster"] > lost["only_thruster"] else reason
    cheaper, dearer = sorted((ours, theirs), key=new_delta_v_m_s)
    if has_safe_plan and new_delta_v_m_s(dearer) > SAME_PRICE * new_delta_v_m_s(cheaper):
        return cheaper, "cheaper"
    return ours, "equal"


def _noting(plan: Plan, other_id: str, **changes: object) -> Plan:
    entries = (entry.but(**changes) if entry.other_id == other_id else entry for entry in plan.coordination)
    return plan.but(coordination=tuple(entries))


def _plan_of_other(selection: Selection, case: Case, other_id: str, options: Options) -> Work[Plan]:
    work = optimize(_case_of_other(selection, case, other_id), options._replace(live=False))
    return stage(work, 0.0, 1.0, f"Planning for {selection.workspace.inbox.profiles[other_id].label} too")


def plan_together(selection: Selection, case: Case, options: Options) -> Work[Plan]:
    """Plan a case. If its other object is the user's too, plan for that as well, and return the better plan.

    The satellite stays the one that moves if the user named it, typed burns, or chose other events of it too.

    Args:
        selection: What the case was built from.
        case: The case.
        options: Which checks to run, and how.
    """
    profiles, met = selection.workspace.inbox.profiles, {row.secondary.id for row in case.targets}
    is_pair = len(met) == 1 and {*met, case.satellite_id} <= profiles.keys()
    try:
        ours = yield from optimize(case, options)
    except InputError as error:  # its limits may leave no time to burn, where the other's leave some
        if not may_turn(selection, case):
            raise
        with suppress(InputError):
            theirs = yield from _plan_of_other(selection, case, min(met), options)
            return _noting(theirs, case.satellite_id or "", theirs=SidePrice(obstacle=str(error)))
        raise
    other_id = next((entry.other_id for entry in ours.coordination if entry.other_id in profiles), None)
    if other_id is None:
        return ours
    if other_id not in met:
        return _noting(ours, other_id, theirs=SidePrice(obstacle="Its event is a target only because of these burns."))
    try:
        theirs = yield from _plan_of_other(selection, case, other_id, options)
    except InputError as error:
        return _noting(ours, other_id, theirs=SidePrice(obstacle=str(error)))
    if not is_pair:
        return _noting(ours, other_id, theirs=side_price(theirs))
    best, reason = _better(ours, theirs)
    mover, other = (theirs, ours) if best is theirs and may_turn(selection, case) else (ours, theirs)
    return _noting(mover, other.satellite.id, theirs=side_price(other), best_mover_id=best.satellite.id, reason=reason)
