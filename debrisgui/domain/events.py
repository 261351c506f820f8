"""Events: the CDMs about one close approach. A later CDM supersedes an earlier one from the same source."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime

import numpy as np

from debrisgui.common.numeric import norm
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.orbits.constants import EARTH_RADIUS_M

# Updates move TCA by seconds; the same pair's next close approach is at least half an orbit away.
SAME_EVENT_S = 900.0
_SAME_UNKNOWN_S, _SAME_UNKNOWN_SHARE = 10.0, 2e-3  # of TCA, and of the angular momentum
_NO_ID = {"UNKNOWN", "NONE", "TBD", "0", "99999"}  # any number of objects may have these


def has_unknown_id(first_id: str, second_id: str) -> bool:
    """Whether either of two ids is one that any number of objects may have."""
    return second_id.upper() in _NO_ID or first_id.upper() in _NO_ID


def is_same_unknown(first: Conjunction, second: Conjunction) -> bool:
    """Whether two CDMs about an unknown object can be about the same one, by their TCAs and their orbits."""
    if abs((first.tca - second.tca).total_seconds()) > _SAME_UNKNOWN_S:
        return False
    second = second.seen_from(first.primary.id)
    pairs = (first.primary.state, second.primary.state), (first.secondary.state, second.secondary.state)
    momenta = ([np.cross(state[:3], state[3:]) for state in pair] for pair in pairs)
    return all(norm(one - other) < _SAME_UNKNOWN_SHARE * norm(one) for one, other in momenta)


def same_pass(first: Conjunction, second: Conjunction) -> bool:
    """Whether two conjunctions are of the same two objects at about the same time."""
    same_objects = {first.primary.id, first.secondary.id} == {second.primary.id, second.secondary.id}
    if same_objects and has_unknown_id(first.primary.id, first.secondary.id):
        return is_same_unknown(first, second)
    return same_objects and abs((first.tca - second.tca).total_seconds()) < SAME_EVENT_S


class Passes:
    """A collection of conjunctions. `conjunction in passes` quickly tests whether it has the same close approach."""

    def __init__(self, conjunctions: Iterable[Conjunction]) -> None:
        self._by_pair: dict[frozenset[str], list[Conjunction]] = defaultdict(list)
        for row in conjunctions:
            self._by_pair[frozenset([row.primary.id, row.secondary.id])].append(row)

    def __contains__(self, conjunction: Conjunction) -> bool:
        of_pair = self._by_pair.get(frozenset([conjunction.primary.id, conjunction.secondary.id]), ())
        return any(same_pass(conjunction, row) for row in of_pair)


def events(conjunctions: Sequence[Conjunction]) -> list[list[int]]:
    """Group conjunctions into events. Return each event's indices, with the oldest CDM first."""
    by_pair = defaultdict(list)
    for index, conjunction in enumerate(conjunctions):
        # A fleet's screening lists a close approach once for each of its two members. Neither replaces the other.
        screened_for = conjunction.primary.id if conjunction.is_searched else None
        by_pair[frozenset([conjunction.primary.id, conjunction.secondary.id]), screened_for].append(index)
    groups: list[list[int]] = []
    for indices in by_pair.values():
        if len(indices) == 1:
            groups.append(indices)
            continue
        of_pair: list[list[int]] = []
        for index in sorted(indices, key=lambda index: conjunctions[index].tca):
            row = conjunctions[index]
            open_groups = of_pair if has_unknown_id(row.primary.id, row.secondary.id) else of_pair[-1:]
            if own := next((group for group in open_groups if same_pass(conjunctions[group[-1]], row)), None):
                own.append(index)
            else:
                of_pair.append([index])
        groups += of_pair
    for group in groups:
        if len(group) > 1:
            group.sort(key=lambda index: _age_order(conjunctions[index]))
    return groups


def _data_dates(conjunction: Conjunction) -> list[datetime]:
    """Return the CDM's creation date, or else the epoch of each object's orbit. The list is empty if there is none."""
    if conjunction.created:
        return [conjunction.created]
    bodies = sorted((conjunction.primary, conjunction.secondary), key=lambda body: body.id)
    return [body.orbit_source.epoch for body in bodies if body.orbit_source]


def _age_order(conjunction: Conjunction) -> tuple[float, bool, float, int]:
    """Return a key that sorts CDMs oldest first. Of two copies, the fuller is last: older projects lost some fields."""
    bodies = conjunction.primary, conjunction.secondary
    detail = sum({None: 0, True: 1, False: 2}[body.maneuverable] for body in bodies) + len(conjunction.hbr_doubts)
    detail += sum(bool(body.density_error) + bool(body.orbit_fit) for body in bodies)
    is_stated = bool(conjunction.hbr_m) and conjunction.hbr_kind == "stated" and "default" not in conjunction.hbr_source
    age = sum(date.timestamp() for date in _data_dates(conjunction)) or float("inf")
    return age, is_stated, conjunction.hbr_m or 0.0, detail


def is_later(new: Conjunction, old: Conjunction) -> bool:
    """Whether all of one conjunction's data is as new as another's, and some of it newer."""
    new_dates, old_dates = _data_dates(new), _data_dates(old)
    if len(new_dates) != len(old_dates) or new_dates == old_dates:
        return False
    return all(first >= second for first, second in zip(new_dates, old_dates, strict=True))


def source_of(conjunction: Conjunction) -> tuple[str, frozenset[tuple[str, str]]]:
    """Identify a CDM's source: its originator, and which objects' states came from an operator's ephemeris.

    An ephemeris gets a new name with every upload, so its name plays no part, unless it is a candidate.
    """
    bodies = (body for body in (conjunction.primary, conjunction.secondary) if body.ephemeris_name)
    names = frozenset((body.id, body.ephemeris_name.casefold() if body.is_candidate else "") for body in bodies)
    return conjunction.originator.casefold(), names


def is_placeholder(body: SpaceObject) -> bool:
    """Whether an object's covariance in a CDM is no estimate: zero, as large as the Earth, or marked as a default."""
    if body.covariance_rtn_m is None or body.orbit_source or body.covariance_source:
        return False
    variance_m2 = max(abs(body.covariance_rtn_m[axis][axis]) for axis in range(3))
    return body.covariance_is_default or not 0 < variance_m2 < EARTH_RADIUS_M**2


def has_placeholder_covariance(conjunction: Conjunction) -> bool:
    """Whether either object's covariance in a CDM, as it was loaded, is a placeholder."""
    return is_placeholder(conjunction.primary) or is_placeholder(conjunction.secondary)


def _is_same_source(new: Conjunction, old: Conjunction) -> bool:
    (new_originator, new_ephemerides), (old_originator, old_ephemerides) = source_of(new), source_of(old)
    return new_ephemerides == old_ephemerides and old_originator in ("", new_originator)  # format 1 kept no originator


def is_update(new: Conjunction, old: Conjunction) -> bool:
    """Whether one CDM of an event is a later one from the same source as another."""
    return is_later(new, old) and _is_same_source(new, old)


def _supersedes(new: Conjunction, old: Conjunction) -> bool:
    """Whether `new` is a copy or an update of `old`. A placeholder covariance never supersedes a real one."""
    if is_update(new, old):
        return has_placeholder_covariance(old) or not has_placeholder_covariance(new)
    is_copy = bool(new.created) and new.created == old.created and _states(new) == _states(old)
    return is_copy and _is_same_source(new, old)


def _states(conjunction: Conjunction) -> object:
    bodies = conjunction.primary, conjunction.secondary
    return frozenset((body.state_eme2000_m, body.covariance_rtn_m) for body in bodies)


def _content(conjunction: Conjunction) -> object:
    return _states(conjunction), conjunction.hbr_m, conjunction.hypothetical


def superseded(conjunctions: Sequence[Conjunction]) -> dict[int, int]:
    """Map the index of each superseded or duplicate conjunction to the index of the one that replaces it.

    Different CDMs that cannot be ordered by date are all kept, since dropping the riskier would be the worse mistake.
    """
    replaced = {}
    for group in events(conjunctions):
        current: dict[object, int] = {}
        for index in reversed(group if len(group) > 1 else ()):
            old = conjunctions[index]
            update = next((new for new in current.values() if _supersedes(conjunctions[new], old)), None)
            kept = current.setdefault(_content(old), index) if update is None else update
            if kept != index:
                replaced[index] = kept
    return replaced


def with_satellites_first(conjunctions: Sequence[Conjunction]) -> list[Conjunction]:
    """Return a fleet's CDMs, swapping the two objects where a provider listed the fleet's satellite second.

    That is assumed where the secondary is the primary of another CDM, and is in more events than this CDM's primary.
    """
    primaries = {cdm.primary.id for cdm in conjunctions}
    firsts = (conjunctions[group[0]] for group in events(conjunctions))
    counts = Counter(body.id for cdm in firsts for body in (cdm.primary, cdm.secondary))

    def needs_swap(cdm: Conjunction) -> bool:
        is_ours = cdm.secondary.id in primaries and counts[cdm.secondary.id] > counts[cdm.primary.id]
        return is_ours and not cdm.is_searched

    return [cdm.swapped() if needs_swap(cdm) else cdm for cdm in conjunctions]


def covers(targets: Sequence[Conjunction], others: Sequence[Conjunction]) -> bool:
    """Whether `targets` include every event of `others`, and belong to the same satellite."""
    own = Passes(targets)
    return all(row in own for row in others) and satellite_of(targets) == satellite_of(others)


def satellite_of(conjunctions: Sequence[Conjunction]) -> str | None:
    """Return the id of the object that is in every conjunction. If two are, take the more frequent primary."""
    if not conjunctions:
        return None
    first = conjunctions[0]
    common = [
        body.id for body in (first.primary, first.secondary) if all(row.involves(body.id) for row in conjunctions)
    ]
    as_primary = Counter(row.primary.id for row in conjunctions)
    return min(common, key=lambda object_id: (-as_primary[object_id], object_id.zfill(12)), default=None)
