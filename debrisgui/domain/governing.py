"""Which of an event's CDMs governs, and what an update inherits from the CDM before it."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.events import (
    events,
    has_placeholder_covariance,
    is_later,
    is_update,
    same_pass,
    source_of,
    superseded,
)
from debrisgui.domain.figures import Assessment
from debrisgui.domain.levels import URGENCY, danger

LATEST = "latest"
ALTERNATIVE_GOVERNS_FOR = timedelta(hours=36)
"""An alternative solution that is older than the event's newest CDM by more than this no longer governs."""


class RatedCdm(NamedTuple):
    """A conjunction with as much of its assessment as it takes to rank it. `danger` is as `levels.danger` gives it."""

    conjunction: Conjunction
    is_usable: bool
    danger: tuple[int, float, float]


def is_preferred(conjunction: Conjunction, prefer: str | None) -> bool:
    """Whether the setting `prefer` names a CDM's originator, or an ephemeris that it was made on."""
    names = conjunction.originator, conjunction.primary.ephemeris_name, conjunction.secondary.ephemeris_name
    return (
        bool(prefer)
        and str(prefer).casefold() != LATEST
        and any(str(prefer).casefold() in name.casefold() for name in names)
    )


def _eligible_to_govern(real: Mapping[int, Conjunction], prefer: str | None) -> list[int]:
    """Return those of an event's latest CDMs that may govern: the user's preferred ones, or else the recent ones."""
    if named := [index for index, cdm in real.items() if is_preferred(cdm, prefer)]:
        return named
    with_covariance = [cdm for cdm in real.values() if not has_placeholder_covariance(cdm)]
    if str(prefer).casefold() == LATEST:
        return [index for index, cdm in real.items() if not any(is_later(other, cdm) for other in with_covariance)]
    newest = max(filter(None, (cdm.created for cdm in with_covariance)), default=None)
    return [
        index
        for index, cdm in real.items()
        if not (newest and cdm.created and newest - cdm.created > ALTERNATIVE_GOVERNS_FOR)
    ]


def replaced_cdms(conjunctions: Sequence[Conjunction], prefer: str | None) -> dict[int, int]:
    """Find the CDMs that play no part: those superseded, too old to govern, or passed over by the user's `prefer`.

    Returns:
        For the index of each such CDM, the index of the one that replaces it.
    """
    replaced = superseded(conjunctions)
    for group in (group for group in events(conjunctions) if len(group) > 1):
        real = {at: conjunctions[at] for at in group if at not in replaced and not conjunctions[at].hypothetical}
        eligible = _eligible_to_govern(real, prefer)
        replaced |= {index: eligible[-1] for index in real if index not in eligible}
    return {old: replaced.get(new, new) for old, new in replaced.items()}


def current_cdms(conjunctions: Sequence[Conjunction], prefer: str | None = None) -> list[Conjunction]:
    """Return the conjunctions that no other CDM replaces."""
    replaced = replaced_cdms(conjunctions, prefer)
    return [conjunction for index, conjunction in enumerate(conjunctions) if index not in replaced]


def governing_index(rated: Sequence[RatedCdm]) -> int:
    """Of one event's CDMs that none replaces, return the index of the one that governs.

    A real CDM comes before a candidate, a usable one before one that is not, and then the riskier. A CDM that has been
    updated with a placeholder covariance goes on governing only if it is at `act`.
    """

    def rank(index: int) -> tuple[Any, ...]:
        cdm, is_usable, danger = rated[index]
        is_updated = any(is_update(other.conjunction, cdm) for other in rated)
        is_current = danger[0] == URGENCY["act"] or not is_updated
        tie_break = cdm.originator, cdm.primary.state_eme2000_m, cdm.secondary.state_eme2000_m
        return not cdm.hypothetical, is_current, is_usable, danger, tie_break

    return max(range(len(rated)), key=rank)


def outranked_cdms(rows: Sequence[Assessment]) -> dict[int, int]:
    """Among CDMs that none replaces, find the alternative solutions that do not govern.

    Returns:
        For the index of each, the index of the CDM that governs its event.
    """
    outranked: dict[int, int] = {}
    for group in (group for group in events([row.conjunction for row in rows]) if len(group) > 1):
        for is_candidate in (False, True):
            indices = [index for index in group if rows[index].conjunction.hypothetical == is_candidate]
            rated = [RatedCdm(rows[at].conjunction, rows[at].is_usable, danger(rows[at])) for at in indices]
            best = indices[governing_index(rated)] if indices else 0
            for index in indices:
                cdm, governing = rows[index].conjunction, rows[best].conjunction
                is_ordered = is_later(cdm, governing) or is_later(governing, cdm)
                if is_ordered or source_of(cdm) != source_of(governing):
                    outranked[index] = best
    return outranked


def with_inherited_radii(conjunctions: Sequence[Conjunction]) -> list[Conjunction]:
    """Give each update that states no hard-body radius the one that its originator stated last."""
    rows = list(conjunctions)
    for group in (group for group in events(rows) if len(group) > 1):
        stated: dict[str, Conjunction] = {}
        for index in group:
            cdm, earlier = rows[index], stated.get(rows[index].originator.casefold())
            if cdm.hbr_m and cdm.hbr_kind == "stated":
                stated[cdm.originator.casefold()] = cdm
            elif earlier and is_later(cdm, earlier) and (earlier.hbr_m or 0.0) > (cdm.hbr_m or 0.0):
                radius = {"hbr_m": earlier.hbr_m, "hbr_doubts": earlier.hbr_doubts, "hbr_kind": "stated"}
                rows[index] = cdm.but(hbr_source="an earlier CDM of this event", **radius)
    return rows


def speaks_for(cdms: Iterable[Conjunction], searched: Conjunction) -> bool:
    """Whether a real CDM covers a close approach from a search, and is not much older than the orbits searched."""
    date = searched.data_date
    return any(
        same_pass(cdm, searched)
        and not (cdm.is_searched or cdm.hypothetical)
        and not (date and cdm.created and date - cdm.created > ALTERNATIVE_GOVERNS_FOR)
        for cdm in cdms
    )
