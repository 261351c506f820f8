"""One satellite's close approaches with a catalogue over the screening span, with or without burns."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from debrisgui.assessment.catalogue import Catalogue
from debrisgui.assessment.screening import screen_catalogue, surveyed
from debrisgui.assessment.table import assess_rows, with_pairs_summed
from debrisgui.avoidance.catalogue.induced_risk import Crossings, InducedRiskModel, induced_pc_limit, tube_crossings
from debrisgui.avoidance.catalogue.maneuvered_orbit import ManeuveredOrbit
from debrisgui.avoidance.resolve import Resolved, Row
from debrisgui.avoidance.setup import Run
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Indices, norm
from debrisgui.common.progress import Work
from debrisgui.common.times import after, format_utc, seconds_between
from debrisgui.conjunction.model import Conjunction
from debrisgui.conjunction.search.refinement import refined
from debrisgui.conjunction.search.sweep import Tube
from debrisgui.conjunction.searched import without_burns
from debrisgui.domain.burn import Burn, burn_arrays, net_burns
from debrisgui.domain.case import Case
from debrisgui.domain.events import SAME_EVENT_S, Passes
from debrisgui.domain.figures import Assessment
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.governing import speaks_for
from debrisgui.domain.library import Library
from debrisgui.domain.search import Search
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.orbits.constants import DAY_S, EARTH_RADIUS_M
from debrisgui.orbits.ephemeris.table import Ephemeris
from debrisgui.orbits.maneuvered import Maneuvered

_PAST_LAST_TCA_S = 3600.0
_MOST_WIDENING = timedelta(days=21)


def check_has_satellite(library: Library, satellite_id: str, label: str) -> None:
    """Refuse a catalogue that cannot give the satellite's orbit, or holds nothing else."""
    if satellite_id not in library.objects or len(library.objects) < 2:
        raise InputError(f"Planning against the whole catalogue needs one that includes {label}. Load one first.")


def with_start(search: Search, library: Library, satellite_id: str, case: Case) -> tuple[Search, datetime]:
    """Return a search and its start: where the user says, or else the catalogue's date.

    A catalogue that is dated after the time of a replan must not hide what comes between, so the span then widens.
    """
    start, now = search.start or library.screening_start([satellite_id]), case.maneuver.now
    if search.start or not (now and start - _MOST_WIDENING < now < start):
        return search, start
    return replace(search, days=seconds_between(now, search.end(start)) / DAY_S), now


def catalogue_for(resolved: Resolved, library: Library, search: Search, executor: Executor) -> Work[Catalogue]:
    """Survey the catalogue over the screening span.

    The span starts where the user says, or else at the catalogue's date, and the targets and their burns widen it.
    Targets that lie too far from it for that get a span of their own.
    """
    satellite, timing = resolved.planned[0].conjunction.primary, resolved.timing
    check_has_satellite(library, satellite.id, satellite.label)
    given_s = [timing.seconds(burn.start) for burn in resolved.case.maneuver.given]
    given_s += [timing.seconds(change.start) for change in resolved.case.maneuvers.proposed_changes]
    earliest = after(timing.epoch, min([timing.earliest_s, *timing.fixed_times_s, *given_s]))
    search, start = with_start(search, library, satellite.id, resolved.case)
    end, first, last = search.end(start), resolved.planned[0].conjunction.tca, resolved.planned[-1].conjunction.tca
    if not start <= first <= end:
        is_near = start - _MOST_WIDENING < earliest < end + _MOST_WIDENING
        start, end = (start, max(end, search.end(earliest))) if is_near else (earliest, search.end(earliest))
    start = min(start, earliest)
    if last > end:
        end = after(last, _PAST_LAST_TCA_S)
    if end != search.end(start):
        search = replace(search, days=seconds_between(start, end) / DAY_S)
    return (yield from surveyed(library, search, start, executor))


class Screened(NamedTuple):
    """An orbit's assessed close approaches in time order, and the screening's findings."""

    rows: tuple[Assessment, ...]
    findings: tuple[Finding, ...]


def summed_pc(rows: Sequence[Assessment]) -> float:
    """Sum the Pc of all but attached objects."""
    return sum((row.pc or 0.0 for row in rows if row.level != "attached"), 0.0)


def _assessed(orbit: ManeuveredOrbit, burns: Burns, found: Sequence[Conjunction], case: Case) -> Work[list[Assessment]]:
    times_s = np.array([seconds_between(orbit.catalogue.start, approach.tca) for approach in found])
    return assess_rows(found, case, orbit.execution_rtn(burns, times_s))


def unburned_row(moved: Conjunction, case: Case) -> Work[Row]:
    """Return a screened close approach without the burns, which is the form that a target takes."""
    unburned = without_burns(moved, SAME_EVENT_S)
    return Row(unburned, (yield from assess_rows([unburned], case))[0])


def older_set_findings(catalogue: Catalogue, library: Library, satellite_id: str) -> list[Finding]:
    """Caution if the screening's start makes it use a TLE of the satellite other than the newest."""
    used = catalogue.objects[catalogue.row_of[satellite_id]]
    if isinstance(used, Ephemeris) or used.epoch == library.newest_epoch(satellite_id):
        return []
    return [finding("older_set_used", used.label, time=format_utc(used.epoch, 0))]


def decay_findings(catalogue: Catalogue, row: int, moved: Maneuvered | None = None) -> list[Finding]:
    """Caution if the satellite's orbit ends within the screening span."""
    until_s = float(catalogue.bodies["until_s"][row])
    if isinstance(catalogue.sources(row)[-1], Ephemeris):  # the screening says where that ends
        until_s = catalogue.span_s
    if moved and (grounded := ~(norm(moved.flown.states[:, :3]) > EARTH_RADIUS_M)).any():
        until_s = min(until_s, float(moved.flown.times_s[grounded.argmax()]))
    if until_s >= catalogue.span_s:
        return []
    return [
        finding(
            "catalogue_cut_short", catalogue.objects[row].label, time=format_utc(after(catalogue.start, until_s), 0)
        )
    ]


def screened(orbit: ManeuveredOrbit, burns: Burns, case: Case) -> Work[Screened]:
    """Screen the orbit with some new burns, and assess each close approach with their execution errors."""
    catalogue, moved = orbit.catalogue, orbit.moved(burns)
    screening = yield from screen_catalogue(catalogue, [catalogue.objects[orbit.row].id], moved)
    findings = (*screening.findings, *decay_findings(catalogue, orbit.row, moved.get(orbit.row)))
    rows = yield from _assessed(orbit, burns, screening.conjunctions, case)
    return Screened(tuple(with_pairs_summed(rows, case)), findings)


def assessed_crossings(
    orbit: ManeuveredOrbit, burns: Burns, crossings: Crossings, places: Indices, case: Case
) -> Work[list[Assessment | None]]:
    """Assess the closest approach at the crossings in `places` after some new burns, however large the miss.

    An entry is None if an ephemeris has no orbit at that time.
    """
    catalogue, moved = orbit.catalogue, orbit.moved(burns)
    pairs = np.column_stack([np.full(len(places), orbit.row), crossings.rows[places]])
    speeds_m_s = norm(np.diff(crossings.states[places, :, 3:], axis=1)[:, 0])
    ends_s = catalogue.bodies["until_s"][pairs].min(axis=1)
    found = refined(lambda row: catalogue.orbit(row, moved), pairs, crossings.times_s[places, 1], speeds_m_s, ends_s)
    is_there = np.isfinite(found.relative[:, 0])
    rows = iter((yield from _assessed(orbit, burns, catalogue.conjunctions(found.take(is_there), moved), case)))
    return [next(rows) if exists else None for exists in is_there]


class ScreeningSpan:
    """A run's satellite in a catalogue. `orbits` has one orbit for each maneuver-inclusion hypothesis.

    If the plan changes routine burns, `routine_orbits` are the same without that, and `change` is its net effect.
    """

    def __init__(self, catalogue: Catalogue, run: Run) -> None:
        self.catalogue, self.case = catalogue, run.case
        first, log = run.rows[0].conjunction, run.case.maneuvers
        row = catalogue.row_of[first.primary.id]
        hypotheses, epoch = log.source_hypotheses(first, catalogue.sources(row)), run.builder.epoch

        def orbits_with(fixed: Sequence[Burn]) -> list[ManeuveredOrbit]:
            return [ManeuveredOrbit(catalogue, row, run.builder.vehicle, epoch, fixed, own) for own in hypotheses]

        routine = log.without_changes(log.proposed_changes).fixed_burns
        self.orbits, self.change = orbits_with(log.fixed_burns), burn_arrays(net_burns(log.fixed_burns, routine), epoch)
        self.routine_orbits = orbits_with(routine) if len(self.change) else []
        self._before: dict[ManeuveredOrbit, Screened] = {}

    def before(self, orbit: ManeuveredOrbit) -> Work[Screened]:
        """Return the close approaches with no new burn."""
        if orbit not in self._before:
            self._before[orbit] = yield from screened(orbit, NO_BURNS, self.case)
        return self._before[orbit]

    def other_cdms(self, run: Run) -> list[Row]:
        """Return the real CDMs in the span that are not targets. Each outranks the same approach found from TLEs."""
        catalogue, planned = self.catalogue, [row.conjunction for row in run.rows]
        return [
            row
            for row in run.resolved.not_covered
            if not (row.conjunction.is_searched or row.conjunction.hypothetical or row.conjunction in planned)
            and row.assessment.pc is not None
            and row.assessment.level != "attached"
            and run.builder.vehicle.start_s < run.resolved.timing.seconds(row.conjunction.tca)
            and row.conjunction.tca < catalogue.search.end(catalogue.start)
        ]

    def spoken_for(self, run: Run) -> list[Conjunction]:
        """Return the close approaches that are targets, or that a CDM gives."""
        return [row.conjunction for row in (*run.rows, *self.other_cdms(run))]

    def others(self, run: Run, rows: Sequence[Assessment]) -> list[Assessment]:
        """Return the screened rows that no target or CDM already covers."""
        known = self.spoken_for(run)
        passes, cdms = Passes(known), [row for row in known if not row.is_searched]
        targets = Passes(row for row in known if row.is_searched or row.hypothetical)

        def is_other(row: Assessment) -> bool:
            found = row.conjunction
            # An old CDM does not hide much newer orbits that put its close approach at `act`.
            return found not in passes or (row.level == "act" and found not in targets and not speaks_for(cdms, found))

        return [row for row in rows if row.level != "attached" and is_other(row)]

    def induced_risk_model(
        self, run: Run, orbit: ManeuveredOrbit, reference: Burns, tube: Tube
    ) -> Work[InducedRiskModel]:
        """Build the model of induced risk within a tube round the orbit with the new burns `reference`."""
        case, cdms = self.case, [row.assessment for row in self.other_cdms(run)]
        others = self.others(run, (yield from self.before(orbit)).rows)
        # The model has no slow encounters, so the sum that it is compared with must have none.
        pc_before = summed_pc([row for row in others if not row.along_pass] + cdms)
        crossings = yield from tube_crossings(orbit, reference, tube, case, self.spoken_for(run))
        given = [row.conjunction for row in cdms]
        return InducedRiskModel(crossings, given, orbit, reference, induced_pc_limit(case), pc_before)
