"""Which of an event's messages stands."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.events import events, is_later, lineage, superseded
from debrisgui.domain.findings import blockers
from debrisgui.domain.levels import danger
from debrisgui.domain.result import Assessment

LATEST = "latest"


def _is_named(conjunction: Conjunction, name: str) -> bool:
    originator, ephemerides = lineage(conjunction)
    return any(name.casefold() in each for each in (originator, *(ephemeris for _, ephemeris in ephemerides)))


def replaced_messages(conjunctions: Sequence[Conjunction], prefer: str | None) -> dict[int, int]:
    """For each message that plays no part, the one that replaces it: its own update, or the one the user prefers."""
    replaced = superseded(conjunctions)
    for group in events(conjunctions) if prefer else ():
        real = [index for index in group if index not in replaced and not conjunctions[index].hypothetical]
        if str(prefer).casefold() == LATEST:
            picked = [old for old in real if not any(is_later(conjunctions[new], conjunctions[old]) for new in real)]
        else:
            picked = [index for index in real if prefer and _is_named(conjunctions[index], prefer)]
        replaced |= {index: picked[-1] for index in real if picked and index not in picked}
    return {old: replaced.get(new, new) for old, new in replaced.items()}


def standing_messages(conjunctions: Sequence[Conjunction], prefer: str | None = None) -> list[Conjunction]:
    """The messages that none replaces."""
    replaced = replaced_messages(conjunctions, prefer)
    return [each for index, each in enumerate(conjunctions) if index not in replaced]


def outranked_messages(rows: Sequence[Assessment]) -> dict[int, int]:
    """Among messages that none replaces: for each that has a riskier rival of another lineage, the riskiest."""

    def rank(index: int) -> tuple[Any, ...]:
        conjunction = rows[index].conjunction
        tie_break = conjunction.originator, conjunction.primary.state_eme2000_m, conjunction.secondary.state_eme2000_m
        return not blockers(rows[index].findings), danger(rows[index]), tie_break

    outranked: dict[int, int] = {}
    for group in events([each.conjunction for each in rows]):
        rivals = defaultdict(list)
        for index in group if len(group) > 1 else ():
            rivals[rows[index].conjunction.hypothetical].append(index)
        for indices in rivals.values():
            riskiest = max(indices, key=rank)
            standing = lineage(rows[riskiest].conjunction)
            outranked |= {index: riskiest for index in indices if lineage(rows[index].conjunction) != standing}
    return outranked
