"""Resolve a case once: which conjunctions are planned for, which are not, and every time in seconds.

The plan, its Pc-only comparison and the trade space all start from the same `Resolved`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from debrisgui.assessment.cdm_checks import ended_alarm_findings, jump_findings
from debrisgui.assessment.table import assess_one, assess_rows, with_pairs_summed
from debrisgui.avoidance.drag import with_spans_of_today
from debrisgui.avoidance.fixed_burns import burns_to_propagate
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array, norm
from debrisgui.common.progress import finish
from debrisgui.common.record import as_tuples
from debrisgui.common.times import after, format_utc
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain import units
from debrisgui.domain.attitude import ignored_limits
from debrisgui.domain.burn import Burn, burn_arrays, burn_name, net_burns
from debrisgui.domain.case import Case
from debrisgui.domain.data_quality import too_uncertain
from debrisgui.domain.events import events, is_later, satellite_of
from debrisgui.domain.figures import Assessment
from debrisgui.domain.findings import Finding, blockers, finding
from debrisgui.domain.governing import RatedCdm, governing_index, outranked_cdms, replaced_cdms, with_inherited_radii
from debrisgui.domain.levels import danger
from debrisgui.domain.maneuvers import ManeuverLog
from debrisgui.domain.timing import Timing, epoch_of, resolve_timing
from debrisgui.domain.wording import Severity
from debrisgui.orbits.dynamics import Dynamics, true_pole
from debrisgui.orbits.frames import rtn_axes

_LEAST_FAST_M_S = 100.0
_MANY_PASSES = 10


class Row(NamedTuple):
    """A current conjunction as it was loaded, with its assessment in the table.

    `alternatives` are less risky solutions from other sources. `earlier` are the CDMs that it superseded, oldest first.
    """

    conjunction: Conjunction
    assessment: Assessment
    alternatives: tuple[Conjunction, ...] = ()
    earlier: tuple[Conjunction, ...] = ()
    doubts: tuple[Finding, ...] = ()  # why its event may have left `act` without being any safer
    with_other_burns: tuple[Conjunction, ...] = ()  # as loaded, and with the other object's burns, if it may lack any

    @property
    def cdms(self) -> tuple[Conjunction, ...]:
        """Every CDM that a plan must be safe for."""
        return self.conjunction, *self.alternatives

    @property
    def subject(self) -> str:
        """The other object's name in findings."""
        return self.conjunction.secondary.label

    @property
    def time(self) -> str:
        """TCA, as findings give it."""
        return format_utc(self.conjunction.tca, 0)


@dataclass(frozen=True, eq=False)
class Resolved:
    """A case whose conjunctions are each in `planned`, in `not_covered`, or superseded by one of those.

    `overtaken` are the rows of `not_covered` whose TCA has passed. `flown` are the fixed burns that some CDM may lack.
    `is_too_uncertain` means that the orbits are too poorly known for any burn to be sought.
    """

    case: Case
    planned: tuple[Row, ...]
    not_covered: tuple[Row, ...]
    overtaken: tuple[Row, ...]
    flown: tuple[Burn, ...]
    timing: Timing
    findings: tuple[Finding, ...]
    is_too_uncertain: bool = False

    @property
    def is_rough(self) -> bool:
        """Whether the solver may stop at its first safe plan: the other orbits are TLEs, and refining is slow."""
        is_costly = len(self.planned) > _MANY_PASSES or any(row.assessment.along_pass for row in self.planned)
        return is_costly and all(row.conjunction.secondary.flown_set for row in self.planned)


def _oriented(case: Case) -> tuple[list[Conjunction], int]:
    """Return the satellite's conjunctions with it as primary, targets first, and the number of targets."""
    if not case.targets:
        raise InputError("There is no conjunction to plan for. Open element sets or a CDM first.")
    satellite_id = satellite_of(case.targets)
    if satellite_id is None:
        labels = sorted({target.primary.label for target in case.targets})
        raise InputError(
            f"One plan moves one satellite, but these conjunctions are of {units.names(labels, 4)}. "
            "Choose one satellite's conjunctions. On the command line, give --primary, or --each for a plan a file."
        )
    everything = [*case.targets, *(other for other in case.others if other.involves(satellite_id))]
    return [row.seen_from(satellite_id) for row in everything], len(case.targets)


def _in_order(rows: Sequence[Row]) -> tuple[Row, ...]:
    """Sort by TCA, breaking ties by content so that the order of loading plays no part."""
    return tuple(sorted(rows, key=lambda row: (row.conjunction.tca, row.conjunction.secondary.state_eme2000_m)))


def _add_doubts(rows: dict[int, Row], group: Sequence[int], conjunctions: Sequence[Conjunction], case: Case) -> None:
    """Give an event's governing row the cautions on how the event left `act`."""
    current = [index for index in group if index in rows]
    rated = [RatedCdm(conjunctions[at], rows[at].assessment.is_usable, danger(rows[at].assessment)) for at in current]
    index, known = current[governing_index(rated)], {conjunctions[at]: rows[at].assessment for at in current}

    def is_at_act(cdm: Conjunction) -> bool:
        return (known.get(cdm) or assess_one(cdm, case)).level == "act"

    cdms = [conjunctions[at] for at in group]
    doubts = ended_alarm_findings(cdms, conjunctions[index], is_at_act, case.uncertainty.prefer, case.maneuvers)
    rows[index] = rows[index]._replace(doubts=tuple(doubts))


def _at_closest_approach(primary: Array, secondary: Array, dynamics: Dynamics) -> Array:
    """Return a secondary state that has, at the primary's time, the RTN geometry of their nearest closest approach.

    A burn moves TCA by some seconds, and the distance at the old TCA is then not the miss. A slow pass is unchanged.
    """
    relative = secondary - primary
    speed_m_s = float(norm(relative[3:]))
    if speed_m_s < _LEAST_FAST_M_S:
        return secondary
    delay_s = -float(relative[:3] @ relative[3:]) / speed_m_s**2
    first, second = (dynamics.state_at(state, 0.0, delay_s) for state in (primary, secondary))
    turned: Array = (second - first).reshape(2, 3) @ rtn_axes(first).T @ rtn_axes(primary)
    return primary + turned.ravel()


def with_other_burns(conjunction: Conjunction, lacking: Sequence[Burn]) -> Conjunction:
    """Return a conjunction with its other object moved by burns that its state lacks."""
    dynamics, burns = Dynamics(pole=true_pole(conjunction.tca.date())), burn_arrays(lacking, conjunction.tca)
    start_s, other = float(burns.start_s[0]) - 1.0, conjunction.secondary
    state = dynamics.state_at(dynamics.state_at(other.state, 0.0, start_s), start_s, 0.0, burns)
    state = _at_closest_approach(conjunction.primary.state, state, dynamics)
    return conjunction.but(secondary=other.but(state_eme2000_m=as_tuples(state)), stated_miss_m=None, stated_pc=None)


def _with_other_maneuvers(row: Row, case: Case) -> Row:
    """Add an alternative for each set of the other object's burns that its state may lack. The riskiest governs."""
    conjunction, other = row.conjunction, row.conjunction.secondary
    if not (own := tuple(entry for entry in case.other_maneuvers if entry.satellite_id == other.id)):
        return row
    log = ManeuverLog(maneuvers=own)
    earlier = [burn for burn in log.fixed_burns if burn.start < conjunction.tca]
    sets = (net_burns(earlier, included) for included in log.hypotheses(conjunction.swapped()))
    if not (lacking := [burns for burns in sets if burns]):
        return row
    moved = [with_other_burns(conjunction, burns) for burns in lacking]
    rated = [(conjunction, row.assessment), *zip(moved, finish(assess_rows(moved, case)), strict=True)]
    riskiest, assessment = max(rated, key=lambda pair: danger(pair[1]))
    caution = finding("debris_has_burned", other.label, burn=burn_name(lacking[0][0]))
    alternatives = tuple(cdm for cdm, _ in rated if cdm is not riskiest)
    with_all = max(zip(lacking, moved, strict=True), key=lambda pair: len(pair[0]))[1]
    return Row(riskiest, assessment, alternatives, row.earlier, (*row.doubts, caution), (conjunction, with_all))


def _current_rows(case: Case) -> tuple[tuple[Row, ...], tuple[Row, ...]]:
    """Return the chosen rows and the rest. Choosing a superseded CDM chooses its update."""
    everything, chosen_count = _oriented(case)
    everything = with_inherited_radii(everything)
    replaced = replaced_cdms(everything, case.uncertainty.prefer)
    chosen = {replaced.get(index, index) for index in range(chosen_count)}
    current = [index for index in range(len(everything)) if index not in replaced]
    assessments = finish(assess_rows([everything[index] for index in current], case))
    earlier: dict[int, dict[datetime, Conjunction]] = {index: {} for index in current}
    for old, new in replaced.items():
        created = everything[old].created
        if created and created != everything[new].created:
            earlier[new][created] = everything[old]
    rows = {
        index: Row(
            everything[index], assessment, earlier=tuple(map(earlier[index].__getitem__, sorted(earlier[index])))
        )
        for index, assessment in zip(current, assessments, strict=True)
    }
    for group in (group for group in events(everything) if len(group) > 1):
        _add_doubts(rows, group, everything, case)
    rows = {index: _with_other_maneuvers(row, case) for index, row in rows.items()}
    summed = with_pairs_summed([row.assessment for row in rows.values()], case)
    rows = {index: row._replace(assessment=own) for (index, row), own in zip(rows.items(), summed, strict=True)}
    return (
        _in_order([row for index, row in rows.items() if index in chosen]),
        _in_order([row for index, row in rows.items() if index not in chosen]),
    )


def _with_alternatives(rows: Sequence[Row]) -> list[Row]:
    """Attach each usable CDM that a riskier one outranks to the governing row, as an alternative solution."""
    outranked = outranked_cdms([row.assessment for row in rows])
    usable = {old: new for old, new in outranked.items() if rows[old].assessment.is_usable}
    return [
        row._replace(
            alternatives=(
                *row.alternatives,
                *(cdm for old in sorted(usable) if usable[old] == index for cdm in rows[old].cdms),
            )
        )
        for index, row in enumerate(rows)
        if index not in outranked
    ]


def known_from(row: Row, case: Case) -> list[datetime]:
    """Return the dates of the controller's first data on a row. Data from after TCA is hindsight, and is left out."""
    first = row.earlier[:1] if case.uncertainty.tracking == "messages" else ()
    return [cdm.data_date for cdm in first or row.cdms if cdm.data_date and cdm.data_date < cdm.tca]


def _plannable(chosen: Sequence[Row]) -> list[Row]:
    """Return the rows to plan for: no attached object, and candidate CDMs only if there is no real one."""
    free = [row for row in chosen if row.assessment.level != "attached"]
    if not free:
        first = chosen[0].conjunction
        raise InputError(
            f"{first.secondary.label} is a module of {first.primary.label} or docked to it, "
            "so no plan is made against it."
        )
    return _with_alternatives([row for row in free if not row.conjunction.hypothetical] or free)


def _without_uncertain(rows: Sequence[Row], case: Case) -> tuple[list[Row], list[Finding], bool]:
    """Leave out the rows whose orbits are too uncertain to plan on, if the others are worth a plan of their own.

    Returns:
        The rows to plan for, a finding for each uncertain object, and whether such rows are still among them.
    """
    orbits = [None if case.uncertainty.tracking == "fixes" else too_uncertain(row.assessment) for row in rows]
    uncertain = [(row, orbit) for row, orbit in zip(rows, orbits, strict=True) if orbit]
    first = {orbit.body.label: (row.time, orbit.along_m) for row, orbit in reversed(uncertain)}
    findings = [finding("too_uncertain", label, time=time, along_m=along_m) for label, (time, along_m) in first.items()]
    rest, pairs = (
        [row for row, orbit in zip(rows, orbits, strict=True) if not orbit],
        {row.subject for row, _ in uncertain},
    )
    # Objects that fly together stay together, so their first approaches cannot be planned for without the later ones.
    is_urgent = (row.assessment.level == "act" and not row.assessment.along_pass for row in rest)
    if any(is_urgent) or any(row.subject not in pairs for row in rest):
        return rest, findings, False
    return list(rows), findings, bool(uncertain)


def _update_notes(row: Row) -> Iterator[Finding]:
    """Explain why a row's CDM supersedes the earlier ones."""
    current = row.conjunction
    if any(is_later(replaced, current) for replaced in row.earlier):
        yield finding("preferred_message", row.subject, source=current.source)
    elif row.earlier:
        yield finding("latest_message", row.subject, count=len(row.earlier) + 1, source=current.source)
    for cdm in row.earlier:
        if current.originator and not cdm.originator:
            yield finding("unknown_lineage", row.subject, source=cdm.source)


def resolve(case: Case) -> Resolved:
    """Resolve a case. Raise `InputError` if no plan can be made."""
    case, findings = with_spans_of_today(case)
    log = case.maneuvers
    chosen, unchosen = _current_rows(case)
    planned = _plannable(chosen)
    if ignored := ignored_limits(case):
        severity: Severity = "caution" if case.maneuver.returns else "note"
        findings.append(finding("thruster_limits_ignored", severity=severity, keys=", ".join(ignored)))
        case = case.with_values(ignored)

    # The time is at least that of the latest CDM. An epoch proves nothing: TLEs can be dated ahead.
    dates = [date for row in planned if row.conjunction.created for date in known_from(row, case)]
    now = max(filter(None, [*dates, case.not_before]), default=None)
    overtaken: list[Row] = []
    if now and planned[-1].conjunction.tca > now:
        overtaken = [row for row in planned if row.conjunction.tca <= now]
        planned = planned[len(overtaken) :]
        findings += [finding("overtaken", row.subject, time=row.time, date=format_utc(now, 0)) for row in overtaken]

    planned, uncertain, is_too_uncertain = _without_uncertain(planned, case)
    findings += uncertain
    for row in planned:
        if not row.assessment.is_usable:
            causes = " ".join(cause.text for cause in blockers(row.assessment.findings))
            raise InputError(f"{row.conjunction.source}: no plan can be made. {causes}")
        findings += _update_notes(row)
        findings += [*jump_findings(row.conjunction, row.earlier, log), *row.doubts]
        if any(cdm.identity != row.conjunction.identity for cdm in row.alternatives):
            findings.append(finding("rival_messages", row.subject, source=row.conjunction.source))
        if row.conjunction.hypothetical:
            findings.append(finding("what_if_plan", row.subject))

    covered = {cdm for row in planned for cdm in row.cdms}
    not_covered = _in_order([row for row in chosen + unchosen if row.conjunction not in covered])
    ahead = [row.conjunction for row in not_covered if not now or row.conjunction.tca > now]
    cdms = [*covered, *(cdm for cdm in ahead if not cdm.hypothetical)]
    first = planned[0].conjunction
    opens = after(epoch_of(first), resolve_timing(case, first, fixed=case.maneuver.given).start_s)
    lacking = burns_to_propagate(log, cdms, opens)
    data_dates = [date for row in planned for date in known_from(row, case)]
    timing = resolve_timing(case, planned[0].conjunction, data_dates, lacking + case.maneuver.given, case.not_before)
    return Resolved(
        case, tuple(planned), not_covered, tuple(overtaken), lacking, timing, tuple(findings), is_too_uncertain
    )
