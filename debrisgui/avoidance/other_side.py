"""Work out a plan's `Coordination`: what the other object would pay to move, and how it must not move."""

from collections.abc import Sequence

from debrisgui.avoidance.evaluate import COST_CHECKS, evaluate
from debrisgui.avoidance.optimize import Options, solve
from debrisgui.avoidance.plan_record import plan_record
from debrisgui.avoidance.undoing import undoing_burns
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work, as_part
from debrisgui.common.times import after
from debrisgui.domain.case import Case
from debrisgui.domain.coordination import OTHER_OPERATOR, Coordination, SidePrice, UndoingBurn
from debrisgui.domain.figures import Outcome
from debrisgui.domain.history import new_burns, new_delta_v_m_s
from debrisgui.domain.levels import urgency
from debrisgui.domain.maneuver_settings import ManeuverSettings
from debrisgui.domain.maneuverability import is_own, lacks_thruster, why_maneuverable
from debrisgui.domain.maneuvers import COUNTED, ManeuverLog
from debrisgui.domain.plan import Plan

_MOST_OBJECTS = 3


def side_price(plan: Plan) -> SidePrice:
    """Return a plan's verdict and its new burns."""
    return SidePrice(status=plan.evaluation.status, burns=tuple(burn for burn in new_burns([plan]) if burn.size_m_s))


def _priced_plan(case: Case) -> Work[Plan]:
    """Make a plan with only the checks that its price depends on."""
    solution = yield from solve(case, Options(COST_CHECKS))
    return plan_record(case, solution.trial, solution.cheapest, is_bare=True)


def _with_ideal_thruster(case: Case, other_id: str) -> Case:
    """Turn a case round, so that the other object avoids the satellite with exact impulses and no limits."""
    own, satellite_id, forces = case.maneuver, case.satellite_id or "", case.forces
    known = (entry for entry in case.other_maneuvers if entry.satellite_id == other_id)
    return Case.model_construct(
        targets=tuple(row.seen_from(other_id) for row in case.targets if row.involves(other_id)),
        risk=case.risk,
        levels=case.levels,
        uncertainty=case.uncertainty.but(tracking="none"),
        forces=forces.but(
            satellite_cd_area_over_mass_m2_kg=forces.debris_cd_area_over_mass_m2_kg,
            debris_cd_area_over_mass_m2_kg=forces.satellite_cd_area_over_mass_m2_kg,
        ),
        maneuver=ManeuverSettings(style="impulse").but(lead=own.lead, now=own.now),
        other_sizes_m=((satellite_id, case.spacecraft.radius_m),) if case.spacecraft.radius_m else (),
        maneuvers=ManeuverLog(maneuvers=tuple(entry for entry in known if entry.source != OTHER_OPERATOR)),
        other_maneuvers=tuple(entry for entry in case.maneuvers.maneuvers if entry.state in COUNTED),
        now=case.now,
    )


def _ideal_price(case: Case, other_id: str) -> Work[SidePrice]:
    if case.uncertainty.is_simulated or not case.uncertainty.satellite_covariance:
        return SidePrice(obstacle="The uncertainty settings treat the two objects differently.")
    try:
        return side_price((yield from _priced_plan(_with_ideal_thruster(case, other_id))))
    except InputError as error:
        return SidePrice(obstacle=str(error))


def _undoing(plan: Plan, outcomes: Sequence[Outcome]) -> tuple[UndoingBurn, ...] | None:
    """A burn undoes a plan if it puts an event at `act`, or as high as it was before the plan's burns lowered it."""
    case, found = plan.case, []
    if plan.evaluation.has_failed:
        return None
    for outcome in outcomes:
        before, left, pc = outcome.before, outcome.after, case.levels.act_pc
        if plan.burns and max(case.levels.watch_pc, 10 * (left.pc or 0.0)) < (before.pc or 0.0) < pc:
            pc = before.pc or pc
        if left.along_pass or left.pc is None or left.pc >= pc:
            return None
        dates = (case.not_before, before.conjunction.data_date)
        start = max((date for date in dates if date and date < left.conjunction.tca), default=None)
        if (burns := undoing_burns(left, case, start or after(plan.replay.epoch, plan.replay.start_s), pc)) is None:
            return None
        found += burns
    by_direction = {burn.dv_m_s > 0: burn for burn in sorted(found, key=lambda burn: -abs(burn.dv_m_s))}
    return tuple(sorted(by_direction.values(), key=lambda burn: abs(burn.dv_m_s)))


def _superseded_m_s(case: Case, other_id: str) -> Work[float | None]:
    """Price the plan that ignores the other object's burns, if those would make it fail."""
    rest = tuple(entry for entry in case.other_maneuvers if entry.satellite_id != other_id)
    if rest == case.other_maneuvers or case.maneuver.given:
        return None
    try:
        unaware = yield from _priced_plan(case.but(other_maneuvers=rest))
        if unaware.evaluation.has_failed or not (burns := new_burns([unaware])):
            return None
        return new_delta_v_m_s(unaware) if (yield from evaluate(case, burns, ("risk",))).has_failed else None
    except InputError:
        return None


def _with_one(plan: Plan, outcomes: Sequence[Outcome]) -> Work[Coordination]:
    case, other = plan.case, outcomes[0].before.conjunction.secondary
    theirs = SidePrice(obstacle="It is priced with its own profile, when it is planned beside the inbox.")
    if not is_own(other, case):
        theirs = yield from _ideal_price(case, other.id)
    superseded_m_s = yield from _superseded_m_s(case, other.id)
    undoing = None if lacks_thruster(other, case) else _undoing(plan, outcomes)
    return Coordination(other_id=other.id, theirs=theirs, undoing=undoing, superseded_m_s=superseded_m_s)


def coordination_of(plan: Plan) -> Work[tuple[Coordination, ...]]:
    """Work out a plan's dealings with the most urgent few of the objects that can maneuver or are the user's own."""
    by_object: dict[str, list[Outcome]] = {}
    for outcome in sorted(plan.evaluation.targets, key=lambda outcome: urgency(outcome.before), reverse=True):
        conjunction = outcome.before.conjunction
        has_burn = any(entry.satellite_id == conjunction.secondary.id for entry in plan.case.other_maneuvers)
        if has_burn or why_maneuverable(conjunction, plan.case) or is_own(conjunction.secondary, plan.case):
            by_object.setdefault(conjunction.secondary.id, []).append(outcome)
    groups, found = list(by_object.values())[:_MOST_OBJECTS], []
    for number, outcomes in enumerate(groups):
        work = as_part(_with_one(plan, outcomes), number, len(groups), "Pricing the other object's burn")
        found.append((yield from work))
    return tuple(found)
