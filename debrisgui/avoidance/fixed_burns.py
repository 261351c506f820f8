"""Choose the fixed burns that a run propagates. The rest are already part of the orbit in every CDM."""

from collections.abc import Sequence
from datetime import datetime

from debrisgui.common.times import after
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.burn import Burn, net_burns
from debrisgui.domain.burn_matching import overlap
from debrisgui.domain.maneuvers import ManeuverLog
from debrisgui.domain.timing import LONGEST_RUN_S


def burns_to_propagate(log: ManeuverLog, cdms: Sequence[Conjunction], opens: datetime) -> tuple[Burn, ...]:
    """Return the fixed burns that some CDM may lack, those that the plan changes, and the arcs that are under way.

    An arc may have begun weeks ago, so it is cut to the part from which the CDMs may differ from it, or from when the
    burn window `opens`.
    """

    def is_needed(burn: Burn) -> bool:
        return log.change_of(burn) in log.proposed_changes or not all(log.includes(cdm, burn) for cdm in cdms)

    fixed = log.fixed_burns
    arcs = list(filter(log.is_arc, fixed))
    short = [burn for burn in fixed if burn not in arcs and is_needed(burn)]
    if not arcs:
        return tuple(short)
    differences = (burn for cdm in cdms for included in log.hypotheses(cdm) for burn in net_burns(fixed, included))
    since = min([opens, *(burn.start for burn in (*short, *differences))])
    parts = (part for arc in arcs for part in arc.between(since, after(since, LONGEST_RUN_S)))
    return tuple(sorted([*short, *parts], key=lambda burn: burn.start))


def without_proposed_changes(log: ManeuverLog, burns: Sequence[Burn]) -> list[Burn]:
    """Return a run's fixed burns with the plan's changes undone. An arc begins no earlier than they do."""
    changes = log.proposed_changes
    since = min((burn.start for burn in burns), default=None)
    originals = (part for change in changes if since for part in change.original.between(since, change.original.end))
    return [*(burn for burn in burns if log.change_of(burn) not in changes), *originals]


def arcs_in_data(log: ManeuverLog, cdms: Sequence[Conjunction], burns: Sequence[Burn]) -> list[Burn]:
    """Return those of some burns that are arcs which a CDM may include, so that its covariance has their errors.

    Adding a day's thrust errors once more would spread the satellite over kilometres, and dilute a real risk.
    """
    arcs = list(filter(log.is_arc, burns))
    included = [burn for cdm in (cdms if arcs else ()) for burns in log.hypotheses(cdm) for burn in burns]
    return [arc for arc in arcs if any(overlap(arc, burn) for burn in included)]
