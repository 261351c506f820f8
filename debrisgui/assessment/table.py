"""Assess a table of conjunctions, before any new burn."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import closing
from datetime import datetime
from itertools import compress

import numpy as np

from debrisgui.assessment.assessment import assess_fast, failed, unassessed
from debrisgui.assessment.assumed_covariance import AssumedCovariances
from debrisgui.assessment.cdm_checks import ended_alarm_findings, jump_findings
from debrisgui.assessment.input_checks import CheckedConjunction, check_rows
from debrisgui.assessment.passes import linear_passes
from debrisgui.assessment.probability import with_nonlinear_pc
from debrisgui.assessment.propagated_rows import PropagationQueue, depends_on_run
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array
from debrisgui.common.progress import Progress, Work, finish, relay
from debrisgui.common.record import as_tuples, collector_paused
from debrisgui.common.times import format_utc
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.case import Case
from debrisgui.domain.events import events
from debrisgui.domain.figures import Assessment
from debrisgui.domain.findings import Finding, finding, ranked
from debrisgui.domain.governing import outranked_cdms, replaced_cdms, with_inherited_radii
from debrisgui.domain.levels import urgency
from debrisgui.domain.maneuvers import ManeuverLog
from debrisgui.domain.pairs import with_pair_levels
from debrisgui.domain.settings import Settings

SettingsOf = Callable[[str], Settings]
"""Gives the settings for a satellite's conjunctions. Satellites that share theirs get the very same object."""
_ROWS_AT_ONCE = 200
_POINTS_AT_ONCE = 400_000  # Monte Carlo's samples, over all the rows of a batch


def _fast_rows(rows: Sequence[CheckedConjunction], settings: Settings) -> dict[int, Assessment]:
    """Assess the rows that need no numerical propagation. The keys are their places in `rows`."""
    places = [index for index, row in enumerate(rows) if row.assessable]
    if not places or depends_on_run(settings):
        return {}
    passes = linear_passes([rows[index].conjunction for index in places])
    places = list(compress(places, ~passes.slow))
    if not places:
        return {}
    try:
        assessments = assess_fast([rows[index] for index in places], passes.take(~passes.slow), settings)
    except InputError as error:
        if len(places) == 1:
            return {places[0]: failed(rows[places[0]], error, settings)}
        return {index: _fast_rows([rows[index]], settings)[0] for index in places}
    return dict(zip(places, assessments, strict=True))


def _widened(checked: CheckedConjunction, added_rtn: Array) -> CheckedConjunction:
    primary = checked.conjunction.primary
    primary = primary.but(covariance_rtn_m=as_tuples(np.array(primary.covariance_rtn_m) + added_rtn))
    return checked._replace(conjunction=checked.conjunction.but(primary=primary))


def _batches(
    conjunctions: Sequence[Conjunction], settings: Settings, added_rtn: Array | None, queue: PropagationQueue
) -> Iterator[dict[int, Assessment]]:
    """Yield each batch's assessments by their places in the table, and queue the rows that need propagation."""
    size = min(_ROWS_AT_ONCE, _POINTS_AT_ONCE // settings.uncertainty.samples)
    covariances = AssumedCovariances(settings.uncertainty)
    for first in range(0, len(conjunctions), size):
        with collector_paused():
            rows = check_rows(conjunctions[first : first + size], settings, covariances)
            if added_rtn is not None:
                rows = [_widened(*pair) for pair in zip(rows, added_rtn[first : first + size], strict=True)]
            fast, done = _fast_rows(rows, settings), {}
        for index, checked in enumerate(rows):
            if index in fast:
                done[first + index] = fast[index]
            elif checked.assessable:
                queue.add(first + index, checked)
            else:
                done[first + index] = unassessed(checked, settings)
        yield done


def assess_rows(
    conjunctions: Sequence[Conjunction],
    settings: Settings,
    added_rtn: Array | None = None,
    executor: Executor | None = None,
) -> Work[list[Assessment]]:
    """Assess each conjunction independently. `partial` gives the leading rows each time their number doubles.

    `added_rtn` (rows × 6 × 6), such as burns' execution errors, is added to each primary's filled-in covariance. An
    `executor` takes the slow encounters, while the fast ones are assessed here.
    """
    count, done, shown = len(conjunctions), dict[int, Assessment](), 0
    with closing(PropagationQueue(settings, executor)) as queue:
        batches = _batches(conjunctions, settings, added_rtn, queue)
        while len(done) < count:
            begun = len(done) + len(queue)
            if queue and (begun == count or not queue.is_waiting):
                yield Progress(len(done) / count, f"Assessing {queue.next_label}")
                done |= queue.take()
                continue
            partial = None
            if not queue and begun >= max(2 * shown, 1):
                partial, shown = tuple(done[place] for place in range(begun)), begun
            yield Progress(len(done) / count, f"Assessing {conjunctions[begun].label}", partial)
            done |= next(batches)
    return [done[place] for place in range(count)]


def assessment_basis(settings: Settings) -> object:
    """Return the settings on which an assessment depends."""
    maneuver = settings.maneuver
    return (
        settings.risk.hbr_m,
        settings.risk.least_hbr_m,
        settings.spacecraft.radius_m,
        settings.other_radii_m,
        settings.other_sizes_m,
        settings.other_thrusts_n,
        settings.levels,
        settings.uncertainty,
        settings.forces,
        settings.controller.seed,
        maneuver.lead,
        maneuver.burn_at,
    )


def with_pairs_summed(rows: Sequence[Assessment], case: Case) -> list[Assessment]:
    """Set the levels of one satellite's current conjunctions by each pair's summed Pc. Past ones do not count."""
    return with_pair_levels(rows, lambda _: case.levels, case.not_before)


def assess_one(conjunction: Conjunction, settings: Settings) -> Assessment:
    """Assess one conjunction."""
    return finish(assess_rows([conjunction], settings))[0]


def _with_governing(
    conjunctions: Sequence[Conjunction], rows: Sequence[Assessment], settings_of: SettingsOf, log: ManeuverLog
) -> tuple[Assessment, ...]:
    """Mark the CDMs that do not govern their events, and add to those that do what the updates show."""
    marked = list(rows)
    for group in (group for group in events(conjunctions) if len(group) > 1):
        cdms = [conjunctions[index] for index in group]
        prefer = settings_of(cdms[-1].primary.id).uncertainty.prefer
        replaced = {group[old]: group[new] for old, new in replaced_cdms(cdms, prefer).items()}
        kept = [index for index in group if index not in replaced]
        outranked = {kept[old]: kept[new] for old, new in outranked_cdms([rows[index] for index in kept]).items()}
        at_act = {cdm for cdm, index in zip(cdms, group, strict=True) if rows[index].level == "act"}
        for index in kept:
            earlier = [conjunctions[old] for old, new in replaced.items() if new == index]
            doubts = [*jump_findings(conjunctions[index], earlier, log)]
            if index not in outranked:
                doubts += ended_alarm_findings(cdms, conjunctions[index], at_act.__contains__, prefer, log)
            marked[index] = rows[index].but(findings=(*doubts, *rows[index].findings))
        for code, losers in (("superseded", replaced), ("outranked", outranked)):
            for old, new in losers.items():
                source = rows[new].conjunction.source
                note = finding(code, rows[old].conjunction.source, source=source)
                marked[old] = rows[old].but(superseded_by=source, findings=(note, *marked[old].findings))
    return tuple(marked)


def assess_table(
    conjunctions: Sequence[Conjunction],
    settings_of: SettingsOf,
    log: ManeuverLog | None = None,
    nonlinear: bool = False,
    known: dict[Conjunction, Assessment] | None = None,
    executor: Executor | None = None,
    now: datetime | None = None,
) -> Work[tuple[Assessment, ...]]:
    """Assess a table of conjunctions, in its order, say which CDM governs each event, and sum each pair.

    Args:
        conjunctions: The rows, which may be of several satellites.
        settings_of: Gives each satellite's settings, by its id.
        log: The chosen satellite's maneuvers, which explain a jump between its CDMs.
        nonlinear: Whether to sample each row's Pc too.
        known: Assessments that are kept from one call to the next. It must only be shared between equal settings.
        executor: Shares the work of a large table.
        now: The time before which a pair's approaches are over.
    """
    with collector_paused():
        conjunctions = with_inherited_radii(conjunctions)
    by_satellite = {
        satellite_id: settings_of(satellite_id) for satellite_id in {row.primary.id for row in conjunctions}
    }
    rows = [known.get(row) if known else None for row in conjunctions]
    batches: dict[int, list[int]] = defaultdict(list)
    for index, row in enumerate(conjunctions):
        if rows[index] is None:
            batches[id(by_satellite[row.primary.id])].append(index)
    for indices in batches.values():
        batch = [conjunctions[index] for index in indices]
        work = assess_rows(batch, by_satellite[batch[0].primary.id], executor=executor)
        if len(batch) < len(conjunctions):  # a partial result would lack the table's other rows
            work = relay(work, lambda event: Progress(event.fraction, event.message))
        for index, assessed in zip(indices, (yield from work), strict=True):
            rows[index] = assessed
    table = list(filter(None, rows))
    if known is not None:
        known.update(zip(conjunctions, table, strict=True))
    for index, assessed in enumerate(table if nonlinear else ()):
        yield Progress(index / len(table), f"Nonlinear Pc of {assessed.conjunction.label}")
        table[index] = with_nonlinear_pc(assessed, by_satellite[assessed.conjunction.primary.id].controller.seed)
    with collector_paused():
        governed = _with_governing(conjunctions, table, settings_of, log or ManeuverLog())
        return tuple(with_pair_levels(governed, lambda satellite_id: by_satellite[satellite_id].levels, now))


def riskiest(conjunctions: Sequence[Conjunction], settings_of: SettingsOf) -> Work[Conjunction | None]:
    """Return the most urgent governing conjunction. Attached objects are left out."""
    rows = yield from relay(
        assess_table(conjunctions, settings_of), lambda event: Progress(event.fraction, event.message)
    )
    free = [index for index, row in enumerate(rows) if row.level != "attached"]
    return conjunctions[max(free, key=lambda index: urgency(rows[index]))] if free else None


def past_notes(conjunctions: Iterable[Conjunction], now: datetime | None) -> Iterator[Finding]:
    """Note each TCA that is in the past."""
    for conjunction in conjunctions:
        if now and conjunction.tca < now and not conjunction.invented:
            yield finding("tca_past", conjunction.secondary.label, time=format_utc(conjunction.tca, 0))


@collector_paused()
def table_findings(rows: Sequence[Assessment], loaded: Iterable[Finding], now: datetime | None) -> tuple[Finding, ...]:
    """Rank a whole table's findings. Those of a superseded CDM no longer matter, so they become notes."""
    findings = list(loaded)
    for row in sorted(rows, key=urgency, reverse=True):
        findings += [found.but(severity="note") for found in row.findings] if row.superseded_by else row.findings
    return ranked([*findings, *past_notes((row.conjunction for row in rows if not row.superseded_by), now)])
