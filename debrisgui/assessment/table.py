"""The risk of each conjunction as it stands."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from datetime import UTC, datetime
from itertools import compress

import numpy as np

from debrisgui.assessment.assessment import assess_fast, failed, unassessed
from debrisgui.assessment.assumed_covariance import AssumedCovariances
from debrisgui.assessment.cdm_checks import jump_findings
from debrisgui.assessment.input_checks import CheckedConjunction, check_rows
from debrisgui.assessment.passes import linear_passes
from debrisgui.assessment.probability import with_nonlinear_pc
from debrisgui.assessment.propagated_rows import Flights, depends_on_run
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array
from debrisgui.common.progress import Progress, Work, finish, relay
from debrisgui.common.record import as_tuples, collector_paused
from debrisgui.common.times import format_utc
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.findings import Finding, finding, ranked
from debrisgui.domain.governing import outranked_messages, replaced_messages, standing_messages
from debrisgui.domain.levels import urgency
from debrisgui.domain.result import Assessment
from debrisgui.domain.scenario import Scenario

_ROWS_AT_ONCE = 200
_POINTS_AT_ONCE = 400_000  # Monte Carlo's samples, over all the rows of a batch


def _fast_rows(rows: Sequence[CheckedConjunction], scenario: Scenario) -> dict[int, Assessment]:
    """The assessments that need no flight, by their places in `rows`."""
    places = [index for index, each in enumerate(rows) if each.assessable]
    if not places or depends_on_run(scenario):
        return {}
    passes = linear_passes([rows[index].conjunction for index in places])
    places = list(compress(places, ~passes.slow))
    if not places:
        return {}
    try:
        assessments = assess_fast([rows[index] for index in places], passes.take(~passes.slow), scenario)
    except InputError as error:
        if len(places) == 1:
            return {places[0]: failed(rows[places[0]], error, scenario)}
        return {index: _fast_rows([rows[index]], scenario)[0] for index in places}
    return dict(zip(places, assessments, strict=True))


def _widened(checked: CheckedConjunction, added_rtn: Array) -> CheckedConjunction:
    primary = checked.conjunction.primary
    primary = primary.but(covariance_rtn_m=as_tuples(np.array(primary.covariance_rtn_m) + added_rtn))
    return checked._replace(conjunction=checked.conjunction.but(primary=primary))


def _batches(
    conjunctions: Sequence[Conjunction], scenario: Scenario, added_rtn: Array | None, flights: Flights
) -> Iterator[dict[int, Assessment]]:
    """Each batch's assessments that need no flight, by their places in the table. Its other rows join `flights`."""
    size = min(_ROWS_AT_ONCE, _POINTS_AT_ONCE // scenario.uncertainty.samples)
    covariances = AssumedCovariances(scenario.uncertainty)
    for first in range(0, len(conjunctions), size):
        with collector_paused():
            rows = check_rows(conjunctions[first : first + size], scenario, covariances)
            if added_rtn is not None:
                rows = [_widened(*each) for each in zip(rows, added_rtn[first : first + size], strict=True)]
            fast, done = _fast_rows(rows, scenario), {}
        for index, checked in enumerate(rows):
            if index in fast:
                done[first + index] = fast[index]
            elif checked.assessable:
                flights.add(first + index, checked)
            else:
                done[first + index] = unassessed(checked, scenario)
        yield done


def assess_rows(
    conjunctions: Sequence[Conjunction],
    scenario: Scenario,
    added_rtn: Array | None = None,
    executor: Executor | None = None,
) -> Work[list[Assessment]]:
    """Each conjunction on its own, whatever the others are. Each time that they double, `partial` is the first rows.

    `added_rtn` (rows × 6 × 6), such as burns' execution errors, is added to each primary's filled-in covariance.
    An `executor` takes the slow passes, while the fast ones are assessed here.
    """
    count, done, shown = len(conjunctions), dict[int, Assessment](), 0
    with closing(Flights(scenario, executor)) as flights:
        batches = _batches(conjunctions, scenario, added_rtn, flights)
        while len(done) < count:
            begun = len(done) + len(flights)
            if flights and (begun == count or not flights.is_waiting):
                yield Progress(len(done) / count, f"Assessing {flights.next_label}")
                done |= flights.take()
                continue
            partial = None
            if not flights and begun >= max(2 * shown, 1):
                partial, shown = tuple(done[place] for place in range(begun)), begun
            yield Progress(len(done) / count, f"Assessing {conjunctions[begun].label}", partial)
            done |= next(batches)
    return [done[place] for place in range(count)]


def assessment_basis(scenario: Scenario) -> object:
    """The settings on which an assessment depends."""
    maneuver = scenario.maneuver
    return (
        scenario.risk.hbr_m,
        scenario.risk.least_hbr_m,
        scenario.levels,
        scenario.uncertainty,
        scenario.forces,
        scenario.controller.seed,
        maneuver.lead,
        maneuver.burn_at,
    )


def assess_one(conjunction: Conjunction, scenario: Scenario) -> Assessment:
    """One conjunction, with the scenario's settings."""
    return finish(assess_rows([conjunction], scenario))[0]


def _with_standing(rows: Sequence[Assessment], scenario: Scenario) -> tuple[Assessment, ...]:
    replaced = replaced_messages([each.conjunction for each in rows], scenario.uncertainty.prefer)
    kept = [index for index in range(len(rows)) if index not in replaced]
    outranked = {kept[old]: kept[new] for old, new in outranked_messages([rows[index] for index in kept]).items()}
    marked, earlier = list(rows), defaultdict(list)
    for old, new in replaced.items():
        earlier[new].append(scenario.conjunctions[old])
    for new, messages in earlier.items():
        if jumps := tuple(jump_findings(scenario.conjunctions[new], messages, scenario)):
            marked[new] = rows[new].but(findings=(*jumps, *rows[new].findings))
    for code, losers in (("superseded", replaced), ("outranked", outranked)):
        for old, new in losers.items():
            source = rows[new].conjunction.source
            note = finding(code, rows[old].conjunction.source, source=source)
            marked[old] = rows[old].but(superseded_by=source, findings=(note, *marked[old].findings))
    return tuple(marked)


def assess(
    scenario: Scenario,
    nonlinear: bool = False,
    *,
    known: dict[Conjunction, Assessment] | None = None,
    executor: Executor | None = None,
) -> Work[tuple[Assessment, ...]]:
    """Assess every conjunction of the scenario, in its order. With `nonlinear`, sample each one's Pc too.

    `known` keeps assessments from one call to the next; it must only be shared between equal settings.
    An `executor` shares the work of a large table.
    """
    if known is None:
        rows = yield from assess_rows(scenario.conjunctions, scenario, executor=executor)
    else:
        new = [each for each in scenario.conjunctions if each not in known]
        work = assess_rows(new, scenario, executor=executor)
        if len(new) < len(scenario.conjunctions):  # the new rows alone would be no part of the table
            work = relay(work, lambda event: Progress(event.fraction, event.message))
        known.update(zip(new, (yield from work), strict=True))
        rows = [known[each] for each in scenario.conjunctions]
    for index, row in enumerate(rows if nonlinear else ()):
        yield Progress(index / len(rows), f"Nonlinear Pc of {row.conjunction.label}")
        rows[index] = with_nonlinear_pc(row, scenario.controller.seed)
    with collector_paused():
        return _with_standing(rows, scenario)


def riskiest(conjunctions: Sequence[Conjunction], scenario: Scenario) -> Work[Conjunction | None]:
    """The standing conjunction to look at first. An attached object is never that."""
    latest = standing_messages(conjunctions, scenario.uncertainty.prefer)
    rows = yield from relay(assess_rows(latest, scenario), lambda event: Progress(event.fraction, event.message))
    free = [index for index, row in enumerate(rows) if row.level != "attached"]
    return latest[max(free, key=lambda index: urgency(rows[index]))] if free else None


def past_notes(conjunctions: Iterable[Conjunction]) -> Iterator[Finding]:
    """A note for each TCA that the clock has passed."""
    now = datetime.now(UTC)
    for each in conjunctions:
        if each.tca < now:
            yield finding("tca_past", each.secondary.label, time=format_utc(each.tca, 0))


@collector_paused()
def table_findings(rows: Sequence[Assessment], loaded: Iterable[Finding] = ()) -> tuple[Finding, ...]:
    """What there is to say of a whole table. A superseded row's doubts no longer matter, so they are notes."""
    findings = list(loaded)
    for row in sorted(rows, key=urgency, reverse=True):
        findings += [each.but(severity="note") for each in row.findings] if row.superseded_by else row.findings
    return ranked([*findings, *past_notes(row.conjunction for row in rows if not row.superseded_by)])
