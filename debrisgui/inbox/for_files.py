"""What an inbox has to say about files that are opened without it."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from debrisgui.common.times import format_utc
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain import units
from debrisgui.domain.events import SAME_EVENT_S, events, satellite_of
from debrisgui.domain.findings import Finding, finding, without
from debrisgui.domain.history import latest_data, new_burns
from debrisgui.domain.profile import Profile
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import Scenario
from debrisgui.inbox.burns import TRACKED_WITHIN
from debrisgui.inbox.lost_burns import no_longer_decided
from debrisgui.inbox.scenarios import burn_finding
from debrisgui.inbox.store.database import Inbox, open_inbox
from debrisgui.inbox.store.decisions import burn_in_force, burn_records
from debrisgui.inbox.store.grouping import with_norad_ids
from debrisgui.inbox.store.messages import pass_key
from debrisgui.inbox.unknown_burns import passes_of, unknown_burns
from debrisgui.inbox.view import View

_CODES = ("inbox_has_later", "inbox_burn_left_out", "inbox_burn_called_off", "inbox_has_others")
_WEEK = timedelta(days=7)


class Known(NamedTuple):
    """Every profile, and a caution for the later messages, burns and other events that the files lack."""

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


def _later_messages(view: View, rows: Sequence[Conjunction]) -> list[Finding]:
    messages, findings = [each for each in rows if each.created], []
    for latest in (messages[group[-1]] for group in events(messages)):
        first_id, second_id, tca_s, date_s = pass_key(latest)
        query = (
            "SELECT max(issued_s), event FROM messages WHERE first_id = ? AND second_id = ? AND tca_s BETWEEN ? AND ?"
        )
        ((last_s, number),) = view.inbox.rows(query, first_id, second_id, tca_s - SAME_EVENT_S, tca_s + SAME_EVENT_S)
        if last_s and last_s > date_s:
            time = format_utc(datetime.fromtimestamp(last_s, UTC), 0)
            level = view.numbered(number).summary.level
            findings.append(finding("inbox_has_later", latest.secondary.label, time=time, level=level))
    return findings


def _other_events(view: View, scenario: Scenario) -> list[Finding]:
    """The satellite's events that a plan for these files would know nothing of, but for those with a burn."""
    satellite_id, rows = satellite_of(scenario.conjunctions), scenario.conjunctions + scenario.others
    if satellite_id is None:
        return []
    own, tcas = [each for each in rows if each.involves(satellite_id)], defaultdict(list)
    for row in own:
        first_id, second_id, tca_s, _ = pass_key(with_norad_ids(view.inbox, row))
        tcas[frozenset((first_id, second_id))].append(tca_s)
    start = scenario.maneuver.now or latest_data(scenario) or min(each.tca for each in own)
    window = start.timestamp(), (max(each.tca for each in own) + _WEEK).timestamp(), satellite_id
    condition = "last_tca_s > ? AND first_tca_s < ? AND ? IN (first_id, second_id)"
    decided, lacking = view.decisions(condition, *window), []
    for number, summary, _ in view.where(condition, *window):
        pair, decisions = frozenset((summary.satellite.id, summary.debris.id)), decided.get(number, [])
        is_known = any(abs(each - summary.tca.timestamp()) <= SAME_EVENT_S for each in tcas[pair])
        if not (is_known or summary.hypothetical or burn_in_force(decisions)):
            lacking.append(summary)
    if not lacking:
        return []
    at_act, label = sum(each.level == "act" for each in lacking), own[0].seen_from(satellite_id).primary.label
    words = {"events": units.count(len(lacking), "other event"), "at_act": f"{at_act:,}" if at_act else "none"}
    return [finding("inbox_has_others", label, severity="caution" if at_act else "note", **words)]


def with_known(scenario: Scenario, known: Known) -> Scenario:
    """The scenario with today's cautions from the inbox, in place of any that it was saved with."""
    findings = tuple(dict.fromkeys([*without(scenario.findings, *_CODES), *known.findings]))
    if satellite_of(scenario.conjunctions) in known.profiles:
        findings = tuple(finding("profile_is_newer", f.subject) if f.code == "no_profile" else f for f in findings)
    return scenario if set(findings) == set(scenario.findings) else scenario.but(findings=findings)


def changes_cautions(scenario: Scenario, known: Known) -> bool:
    """Whether what is known bears on a verdict. A mere note must not put a plan out of date."""
    changed = set(scenario.findings) ^ set(with_known(scenario, known).findings)
    return any(each.severity != "note" for each in changed)


def known_of(path: Path, scenario: Scenario, plans: Sequence[Result] = ()) -> Known:
    """From the inbox in a file. If there is no such file, nothing is known and none is made."""
    if not path.exists():
        return Known({}, ())
    with open_inbox(path, create=False) as inbox:
        rows, maneuver = scenario.conjunctions + scenario.others, scenario.maneuver
        starts = {each.start for each in (*maneuver.flown, *maneuver.not_flown, *new_burns(plans))}
        said = {each.subject for each in scenario.findings if each.code.startswith("planned_burn_")}
        burns = _burns_left_out(inbox, rows, said | {format_utc(each, 0) for each in starts}) if rows else []
        view = View(inbox, None)
        burns += (burn_finding("inbox_burn_called_off", each) for each in no_longer_decided(view, maneuver.flown))
        burns += unknown_burns(view, passes_of(rows)) if rows else []
        return Known(view.profiles, (*_later_messages(view, rows), *burns, *_other_events(view, scenario)))
