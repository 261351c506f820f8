"""Resolve a scenario once: which conjunctions are planned for, which are not, and every time in seconds.

The plan, its Pc-only twin and the trade space all start from the same `Resolved`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from debrisgui.assessment.cdm_checks import jump_findings
from debrisgui.assessment.table import assess_rows
from debrisgui.common.errors import InputError
from debrisgui.common.progress import finish
from debrisgui.common.times import format_utc
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain import units
from debrisgui.domain.events import is_later, satellite_of
from debrisgui.domain.findings import Finding, blockers, finding
from debrisgui.domain.governing import outranked_messages, replaced_messages
from debrisgui.domain.maneuvers import includes
from debrisgui.domain.result import Assessment
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.settings import Burn
from debrisgui.domain.timing import Timing, resolve_timing


class Row(NamedTuple):
    """A standing conjunction as it was loaded, and as the table assesses it.

    `rivals` are the less risky messages of other lineages, and `earlier` those that it replaced, oldest first.
    """

    conjunction: Conjunction
    assessment: Assessment
    rivals: tuple[Conjunction, ...] = ()
    earlier: tuple[Conjunction, ...] = ()

    @property
    def accounts(self) -> tuple[Conjunction, ...]:
        """Every message that a plan must hold for."""
        return self.conjunction, *self.rivals

    @property
    def subject(self) -> str:
        """The debris, as findings name it."""
        return self.conjunction.secondary.label

    @property
    def time(self) -> str:
        """TCA, as findings give it."""
        return format_utc(self.conjunction.tca, 0)


@dataclass(frozen=True, eq=False)
class Resolved:
    """Each of the scenario's conjunctions is in `planned`, in `not_covered`, or replaced by one of those.

    `overtaken` are the rows of `not_covered` whose TCA has passed. `flown` are the burns that some message lacks.
    """

    scenario: Scenario
    planned: tuple[Row, ...]
    not_covered: tuple[Row, ...]
    overtaken: tuple[Row, ...]
    flown: tuple[Burn, ...]
    timing: Timing
    findings: tuple[Finding, ...]


def _oriented(scenario: Scenario) -> tuple[list[Conjunction], int]:
    """All of the satellite's conjunctions, with it as their primary, and how many at the front are chosen."""
    if not scenario.conjunctions:
        raise InputError("There is no conjunction to plan for. Open element sets or a CDM first.")
    satellite_id = satellite_of(scenario.conjunctions)
    if satellite_id is None:
        labels = sorted({each.primary.label for each in scenario.conjunctions})
        raise InputError(
            f"One plan moves one satellite, but these conjunctions are of {units.names(labels, 4)}. "
            "Choose one satellite's conjunctions. On the command line, give --primary, or --each for a plan a file."
        )
    everything = [*scenario.conjunctions, *(each for each in scenario.others if each.involves(satellite_id))]
    return [each.seen_from(satellite_id) for each in everything], len(scenario.conjunctions)


def _in_order(rows: Sequence[Row]) -> tuple[Row, ...]:
    """By TCA, with ties broken by content, so that the order of loading plays no part."""
    return tuple(sorted(rows, key=lambda row: (row.conjunction.tca, row.conjunction.secondary.state_eme2000_m)))


def _standing_rows(scenario: Scenario) -> tuple[tuple[Row, ...], tuple[Row, ...]]:
    """The chosen rows and the rest. Choosing a message that has an update chooses the update."""
    everything, chosen_count = _oriented(scenario)
    replaced = replaced_messages(everything, scenario.uncertainty.prefer)
    chosen = {replaced.get(index, index) for index in range(chosen_count)}
    standing = [index for index in range(len(everything)) if index not in replaced]
    assessments = finish(assess_rows([everything[index] for index in standing], scenario))
    earlier: dict[int, dict[datetime, Conjunction]] = {index: {} for index in standing}
    for old, new in replaced.items():
        created = everything[old].created
        if created and created != everything[new].created:
            earlier[new][created] = everything[old]
    rows = {
        index: Row(
            everything[index], assessment, earlier=tuple(map(earlier[index].__getitem__, sorted(earlier[index])))
        )
        for index, assessment in zip(standing, assessments, strict=True)
    }
    return (
        _in_order([row for index, row in rows.items() if index in chosen]),
        _in_order([row for index, row in rows.items() if index not in chosen]),
    )


def _with_rivals(rows: Sequence[Row]) -> list[Row]:
    """Each usable message that a riskier rival outranks becomes a rival of that one's row."""
    outranked = outranked_messages([row.assessment for row in rows])
    usable = {old: new for old, new in outranked.items() if not blockers(rows[old].assessment.findings)}
    return [
        row._replace(rivals=tuple(rows[old].conjunction for old in sorted(usable) if usable[old] == index))
        for index, row in enumerate(rows)
        if index not in outranked
    ]


def known_from(row: Row, scenario: Scenario) -> list[datetime]:
    """When the data that the controller first has on a row came to be. Data from after TCA is hindsight."""
    first = row.earlier[:1] if scenario.uncertainty.tracking == "messages" else ()
    return [each.data_date for each in first or row.accounts if each.data_date and each.data_date < each.tca]


def _plannable(chosen: Sequence[Row]) -> list[Row]:
    """Never an attached object, and a what-if only if there is nothing real."""
    free = [row for row in chosen if row.assessment.level != "attached"]
    if not free:
        first = chosen[0].conjunction
        raise InputError(
            f"{first.secondary.label} is a module of {first.primary.label} or docked to it, "
            "so no plan is made against it."
        )
    return _with_rivals([row for row in free if not row.conjunction.hypothetical] or free)


def _update_notes(row: Row) -> Iterator[Finding]:
    """Why a row's message stands in place of others."""
    standing = row.conjunction
    if any(is_later(each, standing) for each in row.earlier):
        yield finding("preferred_message", row.subject, source=standing.source)
    elif row.earlier:
        yield finding("latest_message", row.subject, count=len(row.earlier) + 1, source=standing.source)
    for each in row.earlier:
        if standing.originator and not each.originator:
            yield finding("unknown_lineage", row.subject, source=each.source)


def resolve(scenario: Scenario) -> Resolved:
    """Raises `InputError` where no plan can be made."""
    maneuver = scenario.maneuver
    chosen, unchosen = _standing_rows(scenario)
    planned, findings = _plannable(chosen), list(scenario.findings)

    # The time is at least that of the latest message. An epoch proves nothing: element sets can be dated ahead.
    dates = [date for row in planned if row.conjunction.created for date in known_from(row, scenario)]
    now = max([*dates, maneuver.now] if maneuver.now else dates, default=None)
    overtaken: list[Row] = []
    if now and planned[-1].conjunction.tca > now:
        overtaken = [row for row in planned if row.conjunction.tca <= now]
        planned = planned[len(overtaken) :]
        findings += [finding("overtaken", row.subject, time=row.time, date=format_utc(now, 0)) for row in overtaken]

    for row in planned:
        if unusable := blockers(row.assessment.findings):
            causes = " ".join(each.text for each in unusable)
            raise InputError(f"{row.conjunction.source}: no plan can be made. {causes}")
        findings += _update_notes(row)
        findings += jump_findings(row.conjunction, row.earlier, scenario)
        if row.rivals:
            findings.append(finding("rival_messages", row.subject, source=row.conjunction.source))
        if row.conjunction.hypothetical:
            findings.append(finding("what_if_plan", row.subject))

    covered = {each for row in planned for each in row.accounts}
    not_covered = _in_order([row for row in chosen + unchosen if row.conjunction not in covered])
    ahead = [row.conjunction for row in not_covered if not now or row.conjunction.tca > now]
    messages = [*covered, *(each for each in ahead if not each.hypothetical)]
    flown = tuple(burn for burn in maneuver.flown if not all(includes(each, burn, maneuver) for each in messages))
    data_dates = [date for row in planned for date in known_from(row, scenario)]
    timing = resolve_timing(scenario, planned[0].conjunction, data_dates, flown + maneuver.given)
    return Resolved(scenario, tuple(planned), not_covered, tuple(overtaken), flown, timing, tuple(findings))
