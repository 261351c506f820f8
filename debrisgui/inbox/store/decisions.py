"""What was decided about each event, with the time, the note, the plan and the messages known then."""

import json
import time
import zlib
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Literal, NamedTuple

from debrisgui.analysis.result import Level, Result
from debrisgui.formats.project.file import Project, parse_project, project_text
from debrisgui.inbox.store.database import Inbox, storable

Kind = Literal["watch", "dismiss", "burn_planned", "burn_flown"]
_SELECT = """SELECT decisions.id, event, kind, at_s, recorded_s, withdrawn_s, note, level, pc, known, plan,
    coalesce(words, '') FROM decisions JOIN messages ON messages.id = message LEFT JOIN plans ON plans.id = plan"""


class Decision(NamedTuple):
    """`level` and `pc` are the event's on the messages `known`. `plan_id` and `plan_words` are of any plan behind it.

    `at` is the time of which it speaks. It differs from `recorded` only if the inbox was shown as of another time.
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
    plan_id: int | None
    plan_words: str

    @property
    def is_burn(self) -> bool:
        """Whether it is a burn, planned or flown."""
        return self.kind in ("burn_planned", "burn_flown")

    def stands_at(self, as_of: datetime | None) -> bool:
        """Whether it had been made by then, and was not a slip that has been withdrawn."""
        return self.withdrawn is None and (as_of is None or self.at <= as_of)


def _moment(time_s: float) -> datetime:
    return datetime.fromtimestamp(time_s, UTC)


def decisions_where(inbox: Inbox, condition: str, *values: object) -> list[Decision]:
    """The decisions that meet a condition, oldest first."""
    return [
        Decision(
            number,
            event,
            kind,
            _moment(at_s),
            _moment(recorded_s),
            _moment(withdrawn_s) if withdrawn_s else None,
            note,
            level,
            pc,
            frozenset(json.loads(known)),
            plan,
            words,
        )
        for number, event, kind, at_s, recorded_s, withdrawn_s, note, level, pc, known, plan, words in inbox.rows(
            f"{_SELECT} WHERE {condition} ORDER BY at_s, decisions.id", *values
        )
    ]


def keep_plan(inbox: Inbox, plan: Result, words: str) -> int:
    """Keep a plan as a project file, which every later release opens. Returns its id."""
    packed = zlib.compress(project_text(Project(scenario=plan.scenario, result=plan)).encode("utf-8", "replace"))
    return int(inbox.run("INSERT INTO plans VALUES (NULL, ?, ?)", (words, packed)).lastrowid or 0)


def plan_text(inbox: Inbox, plan_id: int) -> str:
    """A kept plan's project file."""
    return zlib.decompress(inbox.value("SELECT project FROM plans WHERE id = ?", plan_id)).decode()


def plan_of(inbox: Inbox, plan_id: int) -> Result:
    """A kept plan."""
    result = parse_project(plan_text(inbox, plan_id), f"{inbox.path}: plan {plan_id}").result
    assert result
    return result


def keep_decision(
    inbox: Inbox,
    kind: Kind,
    at: datetime,
    note: str,
    figures: tuple[Level, float | None],
    known: Sequence[int],
    plan_id: int | None,
) -> None:
    """Add a decision about the event of the messages `known`."""
    values = min(known), kind, at.timestamp(), time.time(), storable(note), *figures, json.dumps(sorted(known)), plan_id
    inbox.run("INSERT INTO decisions VALUES (NULL, ?, ?, ?, ?, NULL, ?, ?, ?, ?, ?)", values)


def withdraw(inbox: Inbox, decision: Decision) -> None:
    """Mark a decision as a slip. It stays in the record, and counts for nothing."""
    with inbox.changing():
        inbox.run("UPDATE decisions SET withdrawn_s = ? WHERE id = ?", (time.time(), decision.id))
