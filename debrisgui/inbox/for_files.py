"""What an inbox has to say about files that are opened without it."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from debrisgui.analysis.findings import Finding, finding, without
from debrisgui.analysis.inputs.history import new_burns
from debrisgui.analysis.inputs.profile import Profile
from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.analysis.result import Result
from debrisgui.conjunction.events import SAME_EVENT_S, events
from debrisgui.conjunction.model import Conjunction
from debrisgui.inbox.burns import TRACKED_WITHIN
from debrisgui.inbox.store.database import Inbox, open_inbox
from debrisgui.inbox.store.decisions import burn_in_force, burn_records
from debrisgui.inbox.store.messages import pass_key
from debrisgui.inbox.store.profiles import profiles_of
from debrisgui.orbits.times import format_utc


class Known(NamedTuple):
    """Every profile, and a caution for each later message and each decided burn that the files may lack."""

    profiles: dict[str, Profile]
    findings: tuple[Finding, ...]


def _burns_left_out(inbox: Inbox, rows: Sequence[Conjunction], known_starts: set[str]) -> list[Finding]:
    dated = [(each, each.data_date or each.tca) for each in rows]
    findings = []
    for object_id, records in burn_records(inbox, None, min(date for _, date in dated) - TRACKED_WITHIN).items():
        for burn in map(burn_in_force, records):
            assert burn and burn.plan and burn.plan.start
            start = burn.plan.start
            lacking = (
                row for row, date in dated if row.involves(object_id) and date - TRACKED_WITHIN < start < row.tca
            )
            if format_utc(start, 0) not in known_starts and (row := next(lacking, None)):
                label, time = row.seen_from(object_id).primary.label, format_utc(start, 0)
                findings.append(finding("inbox_burn_left_out", label, time=time, size_m_s=burn.plan.delta_v_m_s))
    return list(dict.fromkeys(findings))


def _later_messages(inbox: Inbox, rows: Sequence[Conjunction]) -> list[Finding]:
    messages, findings = [each for each in rows if each.created], []
    for latest in (messages[group[-1]] for group in events(messages)):
        first_id, second_id, tca_s, date_s = pass_key(latest)
        query = "SELECT max(issued_s) FROM messages WHERE first_id = ? AND second_id = ? AND tca_s BETWEEN ? AND ?"
        last_s = inbox.value(query, first_id, second_id, tca_s - SAME_EVENT_S, tca_s + SAME_EVENT_S)
        if last_s and last_s > date_s:
            time = format_utc(datetime.fromtimestamp(last_s, UTC), 0)
            findings.append(finding("inbox_has_later", latest.secondary.label, time=time))
    return findings


def with_known(scenario: Scenario, known: Known) -> Scenario:
    """The scenario with today's cautions from the inbox, in place of any that it was saved with."""
    findings = (*without(scenario.findings, "inbox_has_later", "inbox_burn_left_out"), *known.findings)
    return scenario if set(findings) == set(scenario.findings) else scenario.but(findings=findings)


def known_of(path: Path, scenario: Scenario, plans: Sequence[Result] = ()) -> Known:
    """From the inbox in a file. If there is no such file, nothing is known and none is made."""
    if not path.exists():
        return Known({}, ())
    with open_inbox(path, create=False) as inbox:
        rows, maneuver = scenario.conjunctions + scenario.others, scenario.maneuver
        starts = {each.start for each in (*maneuver.flown, *maneuver.not_flown, *new_burns(plans))}
        said = {each.subject for each in scenario.findings if each.code.startswith("planned_burn_")}
        burns = _burns_left_out(inbox, rows, said | {format_utc(each, 0) for each in starts}) if rows else []
        return Known(profiles_of(inbox), (*_later_messages(inbox, rows), *burns))
