"""Burns that were planned and then called off or replaced, and what may still count on them."""

from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.burn import Burn, distinct_burns
from debrisgui.domain.governing import current_cdms
from debrisgui.domain.history import commands_of, latest_data
from debrisgui.domain.routine_burns import SCREENED_WITHIN
from debrisgui.inbox.burns import decided_burns, is_on_same_orbit
from debrisgui.inbox.store.decisions import WITH_LATER_PLAN, Decision, KeptPlan, plan_of
from debrisgui.inbox.view import BURNS_MATTER_FOR, View

_EVENTS = f"id IN ({WITH_LATER_PLAN})"


class LostBurn(NamedTuple):
    """A plan's first burn, the date of the data that it was `planned_on`, and the decision that `dropped` it."""

    burn: Burn
    planned_on: datetime
    dropped: Decision


def no_longer_decided(view: View, burns: Sequence[Burn]) -> tuple[Burn, ...]:
    """Return those of the burns that were once on record, and are now neither planned nor executed."""
    query = "SELECT id, object_id, NULL, delta_v_m_s FROM plans WHERE start_s BETWEEN ? - 0.001 AND ? + 0.001"
    starts_s = (burn.start.timestamp() for burn in burns)
    kept = {KeptPlan(*row) for start_s in starts_s for row in view.inbox.rows(query, start_s, start_s)}
    never_decided = distinct_burns(burns, but=commands_of(plan_of(view.inbox, plan) for plan in kept))
    once_decided = distinct_burns(burns, but=never_decided)
    if not once_decided:
        return ()
    records = view.burn_records(min(burn.start for burn in once_decided))
    decided = [decided_burns(view, decisions) for own in records.values() for decisions in own]
    return distinct_burns(once_decided, but=(burn for record in decided for burn in record.flown + record.planned))


def lost_burns(view: View, satellite_id: str) -> list[LostBurn]:
    """Return a satellite's burns that were called off or replaced recently enough to matter."""
    lost: list[LostBurn] = []
    for decisions in view.decisions(_EVENTS, (view.now - BURNS_MATTER_FOR).timestamp()).values():
        for earlier, later in pairwise(decisions):
            plan = earlier.plan if earlier.kind == "burn_planned" else None
            if plan and plan.satellite_id == satellite_id and not (later.is_burn and later.plan == plan):
                result = plan_of(view.inbox, plan)
                planned_on, first = (
                    latest_data(result.scenario.conjunctions + result.scenario.others) or earlier.at,
                    commands_of([result])[:1],
                )
                lost += (LostBurn(burn, planned_on, later) for burn in no_longer_decided(view, first))
    return lost


def rests_on(lost: LostBurn, messages: Sequence[Conjunction]) -> bool:
    """Whether a current CDM may include a lost burn, as its ephemeris first appeared while that was planned."""
    until = lost.dropped.at if lost.dropped.is_burn else lost.dropped.at + SCREENED_WITHIN
    on_ephemeris = [cdm for cdm in messages if cdm.primary.ephemeris_name]
    current = current_cdms(messages)
    for latest in (cdm for cdm in current if cdm.primary.ephemeris_name and cdm.tca > lost.burn.start):
        dates = [cdm.created for cdm in on_ephemeris if cdm.created and is_on_same_orbit(cdm, latest)]
        if dates and lost.planned_on < min(dates) <= until:
            return True
    return False
