"""What was decided about each event, with the time, the note, the plan and the CDMs known then."""

import json
import time
import zlib
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from debrisgui.domain import units
from debrisgui.domain.burn_changes import change_words
from debrisgui.domain.figures import Level
from debrisgui.domain.history import changed_burns, commands_of, new_delta_v_m_s
from debrisgui.domain.result import Result
from debrisgui.formats.project.file import Project, parse_project, project_text
from debrisgui.inbox.store.database import Inbox, storable
from debrisgui.inbox.store.grouping import norad_id

Kind = Literal["watch", "dismiss", "burn_planned", "burn_flown"]
_SELECT = """SELECT decisions.id, event, kind, at_s, recorded_s, withdrawn_s, note, level, pc, known, profile, plan,
    object_id, start_s, delta_v_m_s, pc_with_burns, (SELECT value FROM notes WHERE name = 'decision ' || decisions.id),
    (SELECT value FROM notes WHERE name = 'held open ' || decisions.id),
    (SELECT value FROM notes WHERE name = 'yields ' || decisions.id),
    (SELECT value FROM notes WHERE name = 'disputed ' || decisions.id),
    (SELECT value FROM notes WHERE name = 'rivals ' || decisions.id)
    FROM decisions JOIN messages ON messages.id = message LEFT JOIN plans ON plans.id = plan"""
WITH_LATER_PLAN = """SELECT event FROM plans CROSS JOIN decisions ON plans.id = plan CROSS JOIN messages
    ON messages.id = message WHERE start_s > ?"""
_WITH_NOTE = """SELECT event FROM decisions CROSS JOIN notes ON notes.name = '{} ' || decisions.id
    CROSS JOIN messages ON messages.id = message"""
WITH_DISPUTE, WITH_RIVAL, _WITH_YIELDING = map(_WITH_NOTE.format, ("disputed", "rivals", "yields"))


class KeptPlan(NamedTuple):
    """A plan that was kept with a decision: the object that it moves, and the start and Δv of its new burns.

    If it changes routine burns, `order` words the whole plan.
    """

    id: int
    satellite_id: str
    start: datetime | None
    delta_v_m_s: float
    order: str = ""


class Decision(NamedTuple):
    """One recorded decision. `level` and `pc` are the event's on the CDMs `known`, with the satellite's `profile` then.

    `at` is the time that it applies from. It differs from `recorded` only if the inbox was shown as of another time.
    `pc_with_burns` is the Pc with the satellite's decided burns then, if it was at `act` with or without them.
    It was made in the knowledge of each decision whose id is below `knew_until`. That is its own id, unless it was
    imported into an inbox that had others. `held_open` is why it was reopened in an inbox with other settings.

    It `yields_to` the ids of another inbox's decisions on a burn that it never knew of, and has no effect while any of
    them stands. It `is_disputed` if it also contradicts them. Its `rivals` are the ids of decisions on what may be the
    same burn, where neither was made while the other counted.
    """

    id: int
    event: int
    kind: Kind
    at: datetime
    recorded: datetime
    withdrawn: datetime | None
    note: str
    level: Level
    pc: float | None
    known: frozenset[int]
    profile: Mapping[str, Any]
    plan: KeptPlan | None
    pc_with_burns: float | None
    knew_until: int
    held_open: str
    yields_to: frozenset[int]
    is_disputed: bool
    rivals: frozenset[int]

    @property
    def is_burn(self) -> bool:
        """Whether it is a burn, planned or executed."""
        return self.kind in ("burn_planned", "burn_flown")

    def due_since(self, now: datetime) -> datetime | None:
        """When its burn should have begun, if that is past and the burn is only planned."""
        start = self.plan.start if self.plan and self.kind == "burn_planned" else None
        return start if start and start < now else None


def _moment(time_s: float) -> datetime:
    return datetime.fromtimestamp(time_s, UTC)


def _with_repeats(inbox: Inbox, ids: Collection[int], own_plan: int | None) -> frozenset[int]:
    """Add to some decisions' ids those that record their burns again, unless that is a burn of `own_plan`."""
    query = """SELECT later.id FROM decisions AS earlier JOIN decisions AS later USING (plan) WHERE earlier.id = ?
        AND plan IS NOT ? AND later.recorded_s > earlier.recorded_s AND later.kind IN ('burn_planned', 'burn_flown')"""
    return frozenset([*ids, *(later for number in ids for (later,) in inbox.rows(query, number, own_plan))])


def _decision(inbox: Inbox, row: Sequence[Any]) -> Decision:
    number, event, kind, at_s, recorded_s, withdrawn_s, note, level, pc, known, profile, plan_id = row[:12]
    object_id, start_s, delta_v_m_s, pc_with_burns, knew_until, held_open, yields_to, disputed, rivals = row[12:]
    at, recorded, withdrawn = _moment(at_s), _moment(recorded_s), withdrawn_s and _moment(withdrawn_s)
    order = inbox.note(f"changes of {plan_id}") if plan_id else ""
    plan = plan_id and KeptPlan(plan_id, norad_id(inbox, object_id), start_s and _moment(start_s), delta_v_m_s, order)
    basis = frozenset(json.loads(known)), json.loads(profile)
    imported = int(knew_until or number), held_open or ""
    yielding = _with_repeats(inbox, json.loads(yields_to or "[]"), plan_id), bool(disputed)
    own = number, event, kind, at, recorded, withdrawn, note, level, pc
    return Decision(*own, *basis, plan, pc_with_burns, *imported, *yielding, frozenset(json.loads(rivals or "[]")))


def all_decisions(inbox: Inbox) -> list[Decision]:
    """The whole record, with what was withdrawn, oldest first."""
    return [_decision(inbox, row) for row in inbox.rows(f"{_SELECT} ORDER BY at_s, decisions.id")]


def prevailing(inbox: Inbox, as_of: datetime | None, decision: Decision) -> list[Decision]:
    """Return the decisions to which one yields, of those that were made by a time and are not withdrawn."""
    query = f"{_SELECT} WHERE withdrawn_s IS NULL AND decisions.id = ?"
    others = (_decision(inbox, row) for number in sorted(decision.yields_to) for row in inbox.rows(query, number))
    return [other for other in others if as_of is None or other.at <= as_of]


def decisions_on(
    inbox: Inbox, as_of: datetime | None, events: str, *values: object, with_yielding: bool = False
) -> dict[int, list[Decision]]:
    """The decisions that stand at a time, on the events that a query gives: by event, oldest first."""
    by_event = defaultdict(list)
    if inbox.value("SELECT 1 FROM decisions LIMIT 1"):
        query = f"{_SELECT} WHERE withdrawn_s IS NULL AND event IN ({events}) ORDER BY at_s, decisions.id"
        for decision in (_decision(inbox, row) for row in inbox.rows(query, *values)):
            is_made = as_of is None or decision.at <= as_of
            if is_made and (with_yielding or not (decision.yields_to and prevailing(inbox, as_of, decision))):
                by_event[decision.event].append(decision)
    return dict(by_event)


def set_aside(inbox: Inbox, as_of: datetime | None) -> list[Decision]:
    """Return the decisions that have no effect at a time, since they yield to one that stands."""
    records = decisions_on(inbox, as_of, _WITH_YIELDING, with_yielding=True).values()
    return [decision for record in records for decision in record if prevailing(inbox, as_of, decision)]


def burn_in_force(decisions: Sequence[Decision]) -> Decision | None:
    """Return an event's latest burn that has a plan.

    Watching or dismissing calls off a planned one, not an executed one.
    """
    flown = planned = None
    for decision in decisions:
        if not decision.is_burn:
            planned = None
        elif decision.kind == "burn_flown" and decision.plan:
            flown, planned = decision, None
        elif decision.plan:
            planned = decision
    return planned or flown


def burn_records(inbox: Inbox, as_of: datetime | None, since: datetime) -> dict[str, list[list[Decision]]]:
    """For each object, the decisions on each event for which it has a burn in force that starts after a time."""
    records = defaultdict(list)
    for decisions in decisions_on(inbox, as_of, WITH_LATER_PLAN, since.timestamp()).values():
        if (burn := burn_in_force(decisions)) and burn.plan:
            records[burn.plan.satellite_id].append(decisions)
    return dict(records)


def keep_plan(inbox: Inbox, plan: Result, text: str = "") -> int:
    """Keep a plan as a project file, which every later release opens, or as the `text` of one. Returns its id."""
    text = text or project_text(Project(scenario=plan.scenario, result=plan))
    packed = zlib.compress(text.encode("utf-8", "replace"))
    burns = commands_of([plan])
    extra_m_s = new_delta_v_m_s(plan) + sum(max(change.extra_m_s, 0.0) for change in changed_burns(plan))
    values = plan.satellite.id, burns[0].start.timestamp() if burns else None, extra_m_s
    plan_id = int(inbox.run("INSERT INTO plans VALUES (NULL, ?, ?, ?, ?)", (*values, packed)).lastrowid or 0)
    if changes := changed_burns(plan):
        also = f", and {units.speed(new_m_s)} in new burns" if (new_m_s := new_delta_v_m_s(plan)) else ""
        inbox.set_note(f"changes of {plan_id}", ", and ".join(map(change_words, changes)) + also)
    return plan_id


def plan_text(inbox: Inbox, plan_id: int) -> str:
    """A kept plan's project file."""
    return zlib.decompress(inbox.value("SELECT project FROM plans WHERE id = ?", plan_id)).decode()


@lru_cache(maxsize=64)
def _parsed(text: str, name: str) -> Result | None:
    return parse_project(text, name).result


def plan_of(inbox: Inbox, kept: KeptPlan) -> Result:
    """A kept plan, whole."""
    result = _parsed(plan_text(inbox, kept.id), f"{inbox.path}: plan {kept.id}")
    assert result
    return result


class Basis(NamedTuple):
    """What a decision is made on: the event's figures, the ids of its CDMs, and the profile's settings."""

    level: Level
    pc: float | None
    known: Sequence[int]
    profile: Mapping[str, Any]


def keep_decision(inbox: Inbox, kind: Kind, at: datetime, note: str, basis: Basis, plan_id: int | None) -> int:
    """Add a decision about the event of the CDMs that it knows. Returns its id."""
    values = min(basis.known), kind, at.timestamp(), time.time(), storable(note), basis.level, basis.pc
    rest = json.dumps(sorted(basis.known)), json.dumps(basis.profile), plan_id
    statement = "INSERT INTO decisions VALUES (NULL, ?, ?, ?, ?, NULL, ?, ?, ?, ?, ?, ?, NULL)"
    return int(inbox.run(statement, (*values, *rest)).lastrowid or 0)


def keep_pc_with_burns(inbox: Inbox, decision_id: int, pc: float | None) -> None:
    """Complete a decision with the Pc that the burns give once it is made."""
    inbox.run("UPDATE decisions SET pc_with_burns = ? WHERE id = ?", (pc, decision_id))


def keep_knew_until(inbox: Inbox, decision_id: int, first_unknown: int) -> None:
    """Record that an imported decision was made without knowing of the decisions from an id on."""
    inbox.set_note(f"decision {decision_id}", str(first_unknown))


def hold_open(inbox: Inbox, decision_id: int, cause: str) -> None:
    """Record that an imported decision no longer settles its event, whatever this inbox's figures say."""
    inbox.set_note(f"held open {decision_id}", cause)


def _add_ids(inbox: Inbox, name: str, ids: Collection[int]) -> None:
    inbox.set_note(name, json.dumps(sorted({*json.loads(inbox.note(name) or "[]"), *ids})))


def keep_rivals(inbox: Inbox, decision_id: int, others: Collection[int]) -> None:
    """Record some more of a decision's rivals."""
    _add_ids(inbox, f"rivals {decision_id}", others)


def keep_yielding(inbox: Inbox, decision_id: int, others: Collection[int], is_disputed: bool) -> None:
    """Record that a decision yields to some more of another inbox's, and whether it contradicts them."""
    _add_ids(inbox, f"yields {decision_id}", others)
    if is_disputed:
        inbox.set_note(f"disputed {decision_id}", "yes")


def withdraw(inbox: Inbox, decision: Decision) -> None:
    """Mark a decision as a mistake. It stays in the record, and has no effect."""
    with inbox.changing():
        inbox.run("UPDATE decisions SET withdrawn_s = ? WHERE id = ?", (time.time(), decision.id))
