"""Several messages about one pass make an event, and the latest of them stands."""

from collections import defaultdict
from collections.abc import Sequence

from debrisgui.conjunction.model import Conjunction

# Updates move TCA by seconds; the same pair's next pass is at least half an orbit away.
SAME_EVENT_S = 900.0


def same_pass(first: Conjunction, second: Conjunction) -> bool:
    same_objects = (first.primary.id, first.secondary.id) == (second.primary.id, second.secondary.id)
    return same_objects and abs((first.tca - second.tca).total_seconds()) < SAME_EVENT_S


def events(conjunctions: Sequence[Conjunction]) -> list[list[int]]:
    """The indices of each event's conjunctions, oldest message first."""
    by_pair = defaultdict(list)
    for index, each in enumerate(conjunctions):
        # Screening a fleet gives a pair a row for each of its members, and neither replaces the other.
        by_pair[frozenset([each.primary.id, each.secondary.id]), each.primary.elements and each.primary.id].append(
            index
        )
    groups: list[list[int]] = []
    for indices in by_pair.values():
        groups.append([])
        for index in sorted(indices, key=lambda index: conjunctions[index].tca):
            if (
                groups[-1]
                and (conjunctions[index].tca - conjunctions[groups[-1][-1]].tca).total_seconds() > SAME_EVENT_S
            ):
                groups.append([])
            groups[-1].append(index)
    return [sorted(group, key=lambda index: _created_s(conjunctions[index])) for group in groups]


def _created_s(conjunction: Conjunction) -> float:
    return conjunction.created.timestamp() if conjunction.created else float("inf")


def superseded(conjunctions: Sequence[Conjunction]) -> dict[int, int]:
    """For each conjunction that a later message replaces, or that repeats another, the one that stands.

    Different messages that cannot be put in order all stand: dropping the riskier would be the worse mistake.
    """
    replaced = {}
    for group in events(conjunctions):
        dated = [index for index in group if conjunctions[index].created]
        kept: dict[object, int] = {}
        for index in reversed(group):
            each = conjunctions[index]
            content = frozenset(
                (body.state_eme2000_m, body.covariance_rtn_m) for body in (each.primary, each.secondary)
            )
            if each.created and _created_s(each) < _created_s(conjunctions[dated[-1]]):
                replaced[index] = dated[-1]
            elif kept.setdefault((content, each.hbr_m), index) != index:
                replaced[index] = kept[content, each.hbr_m]
    return replaced
