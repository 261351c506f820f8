"""An entry in words and as JSON, the same for the window, the terminal and the exports."""

from collections.abc import Sequence

from debrisgui.common.times import format_utc, seconds_between
from debrisgui.domain import units
from debrisgui.domain.findings import has, ranked
from debrisgui.domain.levels import pc_trend
from debrisgui.formats.results_json import Json, findings_json
from debrisgui.inbox.entries import Entry, Listing
from debrisgui.inbox.store.decisions import Decision, KeptPlan
from debrisgui.inbox.store.summaries import Summary

_MOST_NAMED = 8
KINDS = {"watch": "monitoring", "dismiss": "dismissed", "burn_planned": "burn planned", "burn_flown": "burn executed"}
ARROWS = {"rising": "▲", "falling": "▼", "steady": "=", None: ""}
COLUMNS = (
    "Event",
    "Satellite",
    "Other object",
    "Level",
    "Pc",
    "TCA (UTC)",
    "Decide by",
    "Time left",
    "CDMs",
    "Decision",
    "Changed",
    "Notes",
)


def trend(summary: Summary) -> str | None:
    """How the Pc compares with that of the CDM before, if there is one."""
    before, latest = (None, None, *summary.trend)[-2:]
    return pc_trend(before, latest)


def change_words(entry: Entry) -> str:
    """What has changed since the user last looked; empty if nothing has."""
    if entry.level_seen is None:
        return "new"
    if entry.level_seen != entry.summary.level:
        return f"was {entry.level_seen}"
    return f"{entry.new_messages:,} new" if entry.new_messages else ""


def decision_words(entry: Entry) -> str:
    """Its decision in a word or two."""
    if entry.reopened:
        return "reopened"
    return KINDS[entry.decision.kind] if entry.decision else ""


def time_left(entry: Entry, listing: Listing) -> str:
    """The time to its deadline."""
    if entry.is_past:
        return "past"
    if entry.is_settled and entry.is_burn_due:
        return "burn due"
    if entry.is_settled or (entry.summary.level in ("clear", "attached") and not entry.needs_action):
        return ""
    left_s = seconds_between(listing.now, entry.decide_by)
    return units.span(left_s) if left_s > 0 else "overdue"


def remarks(entry: Entry) -> list[str]:
    """What sets an entry apart, in a word or two each."""
    summary, words = entry.summary, []
    if entry.has_no_plan:
        words.append("no safe plan")
    if summary.shared_density_pc:
        words.append(f"Pc {units.probability(summary.shared_density_pc)} with shared density")
    if summary.pair_pc:
        words.append(f"pair's Pc {units.probability(summary.pair_pc)}")
    if entry.pc_with_burns:
        words.append("act with burn")
    if entry.is_cleared_by_burn:
        words.append("cleared by a burn")
    if entry.decision and entry.decision.is_burn and not entry.decision.plan:
        words.append("burn not checked")
    if summary.hypothetical:
        words.append("what-if")
    if summary.other_can_maneuver and summary.level != "clear":
        words.append("other can maneuver")
    # A fleet has hundreds of clear passes by satellites that maneuver, so only their details say so.
    if count := len(summary.cautions) - (summary.other_can_maneuver and summary.level == "clear"):
        words.append(units.count(count, "caution"))
    if entry.needs_action and not entry.has_profile:
        words.append("no profile")
    return words


def cells(entry: Entry, listing: Listing) -> tuple[str, ...]:
    """Its row under `COLUMNS`."""
    summary = entry.summary
    return (
        str(entry.number),
        summary.satellite.label,
        summary.debris.label,
        summary.level,
        f"{units.probability(summary.pc)} {ARROWS[trend(summary)]}".strip(),
        f"{summary.tca:%Y-%m-%d %H:%M}",
        f"{entry.decide_by:%Y-%m-%d %H:%M}",
        time_left(entry, listing),
        f"{summary.messages:,}",
        decision_words(entry),
        change_words(entry),
        ", ".join(remarks(entry)),
    )


def alerts(entry: Entry) -> list[str]:
    """Say why an event needs action, where its level does not."""
    sentences = [f"Reopened. {entry.reopened}"] if entry.reopened else []
    if entry.plan_fails and not entry.reopened:
        sentences.append(entry.plan_fails)
    if entry.pc_with_burns:
        pc = units.probability(entry.pc_with_burns)
        sentences.append(f"With another decided or routine maneuver, which its CDMs may lack, its Pc is {pc}.")
    if not (entry.is_settled or entry.is_past):
        sentences += entry.summary.ended_alarms
    if entry.has_no_plan:
        sentences.append("No start gives a safe plan within its satellite's limits.")
    return sentences


def plan_words(plan: KeptPlan) -> str:
    """A plan's new burns, or the change that it makes in their place."""
    cost = units.speed(plan.delta_v_m_s) if plan.delta_v_m_s else "a change of attitude"
    return plan.order or (f"{cost} from {format_utc(plan.start, 0)}" if plan.start else "no burn")


def decision_sentence(decision: Decision) -> str:
    """A decision, with what was known then."""
    plan = f" ({plan_words(decision.plan)})" if decision.is_burn and decision.plan else ""
    known = f"at {decision.level}, Pc {units.probability(decision.pc)}, on {units.count(len(decision.known), 'CDM')}"
    words = f"{format_utc(decision.at, 0)}: {KINDS[decision.kind]}{plan}, {known}."
    if abs(seconds_between(decision.at, decision.recorded)) > 600:
        words += f" Recorded on {format_utc(decision.recorded, 0)}."
    return f"{words} {decision.note}".strip()


def withdrawal_sentence(slips: Sequence[Decision]) -> str:
    """A decision that was taken back, on one event or on several."""
    events = (
        f" for events {units.names([str(decision.event) for decision in slips], _MOST_NAMED)}" if len(slips) > 1 else ""
    )
    return f"Withdrawn{events}: {decision_sentence(slips[0])}"


def calling_off_sentence(keeping: Sequence[int]) -> str:
    """Say what became of a burn that an event no longer needs, given the events that still do."""
    if not keeping:
        return "The burn that was planned for it is called off."
    events = f"event{'s' if len(keeping) > 1 else ''} {units.names(list(map(str, keeping)), _MOST_NAMED)}"
    return f"The burn that was planned for it is still planned, for {events}. To call it off, decide there too."


def headline(listing: Listing) -> str:
    """How many events are open, and how many of those need the user."""
    if has(listing.findings, "empty_inbox"):
        return "The inbox is empty."
    ahead = [entry for entry in listing.entries if not entry.is_past]
    urgent = [entry for entry in ahead if entry.needs_action]
    words = f"{units.count(len(ahead), 'open event')} at {format_utc(listing.now, 0)}: "
    if urgent:
        first = min(entry.decide_by for entry in urgent)
        words += f"{len(urgent):,} need{'s' if len(urgent) == 1 else ''} action. "
        words += f"Decide the first by {format_utc(first, 0)}." if first > listing.now else "The first is overdue."
    elif has(listing.findings, "source_failed"):
        words += "none needs action, but a source has failed."
    elif has(listing.findings, "import_lowered"):
        words += "none needs action, but an import has made an event less urgent."
    else:
        words += "none needs action."
    if due := sum(entry.is_burn_due for entry in ahead):
        words += (
            f" Record whether {units.count(due, 'planned burn')} that fell due {'was' if due == 1 else 'were'} "
            "executed."
        )
    return words


def decision_json(decision: Decision) -> Json:
    """A decision, for scripts."""
    return {
        "decision": decision.kind,
        "at": format_utc(decision.at),
        "recorded": format_utc(decision.recorded),
        "note": decision.note,
        "level": decision.level,
        "pc": decision.pc,
        "pc_with_burns": decision.pc_with_burns,
        "messages": len(decision.known),
        "plan": plan_words(decision.plan) if decision.plan else None,
    }


def entry_json(entry: Entry) -> Json:
    """An entry, for scripts. Keys may be added, never renamed."""
    summary = entry.summary
    return {
        "event": entry.number,
        "satellite": summary.satellite._asdict(),
        "debris": summary.debris._asdict(),
        "tca": format_utc(summary.tca),
        "level": summary.level,
        "pc": summary.pc,
        "pair_pc": summary.pair_pc or summary.pc,
        "messages": summary.messages,
        "decide_by": format_utc(entry.decide_by),
        "decision": entry.decision.kind if entry.decision else None,
        "past": entry.is_past,
        "needs_action": entry.needs_action,
        "reopened": entry.reopened or None,
        "bound": summary.bound,
        "miss_m": summary.miss_m,
        "created": format_utc(summary.issued) if summary.issued else None,
        "trend": trend(summary),
        "pc_history": summary.trend,
        "new_messages": entry.new_messages,
        "level_seen": entry.level_seen,
        "hypothetical": summary.hypothetical,
        "has_profile": entry.has_profile,
        "pc_with_burns": entry.pc_with_burns,
        "cleared_by_burn": entry.is_cleared_by_burn,
        "plan_fails": entry.plan_fails or None,
        "no_safe_plan": entry.has_no_plan,
        "other_can_maneuver": summary.other_can_maneuver,
        "cautions": summary.cautions,
        "decisions": list(map(decision_json, entry.decisions)),
    }


def listing_json(listing: Listing) -> Json:
    """A listing, for scripts."""
    return {
        "now": format_utc(listing.now),
        "events": list(map(entry_json, listing.entries)),
        "findings": findings_json(ranked(listing.findings)),
    }
