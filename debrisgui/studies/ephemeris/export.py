"""Export an ephemeris: the best available orbit, plus the effect of a plan's burns."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from debrisgui.assessment.ephemeris_checks import span_list
from debrisgui.avoidance.replayed import thrusts
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array, Mask, norm
from debrisgui.common.progress import Progress, Work
from debrisgui.common.times import after, format_utc, seconds_between
from debrisgui.conjunction.searched import decayed_error, span_words
from debrisgui.domain import typed, units
from debrisgui.domain.attitude import fired, is_by_attitude, spans_of, without_burn_words
from debrisgui.domain.burn import Burn, burn_name, distinct_burns, net_burns
from debrisgui.domain.events import satellite_of
from debrisgui.domain.findings import Finding, finding, ranked
from debrisgui.domain.history import in_force, new_burns, plans_for
from debrisgui.domain.library import Library
from debrisgui.domain.maneuvers import COUNTED, ManeuverLog, held_by, possibly_lacking
from debrisgui.domain.result import Result
from debrisgui.domain.routine_burns import doubtful_burns
from debrisgui.domain.scenario import Scenario, case_of, log_of
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.elements import ElementSet
from debrisgui.orbits.ephemeris.sources import OrbitSource, source_date
from debrisgui.orbits.ephemeris.table import Ephemeris, Thrust
from debrisgui.studies.ephemeris.burned import BurnedOrbit
from debrisgui.studies.ephemeris.sampling import LAGRANGE_DEGREE, segment_times_s
from debrisgui.studies.ephemeris.unburned import Unburned, source_findings, source_over, source_words, unburned

MOST_DAYS, _MOST_POINTS = 30.0, 200_000
_LEAD_IN_S = 600.0  # before the first burn, for an export that has no start of its own
_COARSE_RAD = 0.14  # a step of more loses a metre to Lagrange interpolation in a low orbit
_DEPARTS_M = 20.0
_MOST_NAMED = 4
_LIKE_THE_BURNS = 0.3  # a source that departs by the burns' displacement, within this fraction, includes them


class Span(NamedTuple):
    """The span to export. `padding` is how many steps to add beyond each end, for a reader's interpolation."""

    start: datetime | None = None
    days: float = 7.0
    step_s: float = 60.0
    padding: int = 0

    @classmethod
    def from_text(cls, start: str, days: str, step: str, usual_days: float = 7.0, padding: int = 0) -> "Span":
        """Parse a span from typed values. An empty one keeps its default."""
        with typed.about("The start", start):
            begin = typed.instant(start) if start.strip() else None
        with typed.about("The length in days", days):
            length = typed.days(days) if days.strip() else usual_days
            if not 0 < length <= MOST_DAYS:
                raise InputError(f"it must be more than 0 and at most {MOST_DAYS:g}")
        with typed.about("The step", step):
            is_bare = step.strip().replace(".", "", 1).isdecimal()
            step_s = round(typed.duration_s(f"{step}s" if is_bare else step), 3) if step.strip() else 60.0
            if not (step_s > 0 and LAGRANGE_DEGREE <= length * DAY_S / step_s <= _MOST_POINTS):
                raise InputError(f"it must give from {LAGRANGE_DEGREE + 1} to {_MOST_POINTS:,} points")
        return cls(begin, length, step_s, padding)


class News(NamedTuple):
    """What may have become known since a plan was made: the satellite's maneuvers, and later CDMs."""

    log: ManeuverLog = ManeuverLog()
    has_later_cdms: bool = False


class Points(NamedTuple):
    """EME2000 states and RTN covariances, in SI, at whole microseconds from the export's start."""

    times_s: Array
    states: Array
    covariances_rtn: Array

    def rows(self, chosen: Sequence[int] | Mask) -> "Points":
        """Return some of the points."""
        return Points._make(values[chosen] for values in self)


class Export(NamedTuple):
    """An ephemeris to export, as smooth `segments` and, for a format without segments, at `even` steps.

    The useable span leaves out `padding` points at each end. `burns` were added, and `held` are all the burns that its
    span is known to include. `notes` say where the orbit came from, and `result` is the plan.
    """

    id: str
    name: str
    designator: str
    start: datetime
    step_s: float
    segments: tuple[Points, ...]
    even: Points
    padding: int
    burns: tuple[Burn, ...]
    held: tuple[Thrust, ...]
    data_date: datetime
    is_from_elements: bool
    is_candidate: bool
    notes: tuple[str, ...]
    findings: tuple[Finding, ...]
    result: Result | None

    @property
    def is_invented(self) -> bool:
        """Whether it is the orbit of a made-up encounter."""
        return bool(self.result and self.result.scenario.is_invented)

    @property
    def first(self) -> datetime:
        """The time of its first point."""
        return after(self.start, self.segments[0].times_s[0])

    @property
    def last(self) -> datetime:
        """The time of its last point."""
        return after(self.start, self.segments[-1].times_s[-1])


def satellite_to_export(library: Library) -> str:
    """Return the default satellite: a project's, or the only one with an ephemeris, or the only object."""
    chosen = satellite_of(library.scenario.conjunctions) if library.scenario else None
    if not chosen and library.scenario and library.scenario.screened:
        chosen = library.scenario.screened.satellite_id
    planned = [plan.satellite.id for plan in library.plans[-1:]]
    for ids in ([chosen] if chosen else planned, list(library.ephemerides_by_id), list(library.objects)):
        if len(ids) == 1:
            return ids[0]
    if not library.objects:
        raise InputError("An ephemeris is made from a plan, an ephemeris, an OPM or an element set. Plan first.")
    raise InputError(f"{len(library.objects):,} objects were loaded. Name the satellite with --primary.")


def _usual_start(orbit: Unburned) -> datetime:
    """Return the default start: an ephemeris's own, else a whole minute before a plan's run, else a TLE's epoch."""
    if orbit.parts:
        return orbit.parts[0].start
    if orbit.result:
        replay = orbit.result.replay
        return after(replay.epoch, replay.start_s - _LEAD_IN_S).replace(second=0, microsecond=0)
    assert orbit.source
    return orbit.source.epoch.replace(microsecond=0)


def _included(orbit: Unburned, scenario: Scenario) -> list[tuple[Burn, ...]]:
    """Return the maneuver-inclusion hypotheses: each set of fixed burns that the orbit may include.

    An export cannot hold either way, so every fixed burn counts as executed, and `flown_in_source` applies to them all.
    Avoidance burns after the first TCA are added unless the source lists them, as the plan's own burns are.
    """
    if not orbit.result:
        return [()]
    first, log = orbit.result.outcomes[0].before.conjunction, log_of(orbit.result.scenario)
    log = log.keeping(lambda entry, burn: entry.purpose == "routine" or burn.start < first.tca)
    executed = (entry.but(state="executed", is_in_doubt=False) for entry in log.maneuvers if entry.state in COUNTED)
    log = log.but(answer=scenario.maneuver.answer, maneuvers=tuple(executed))
    if not orbit.source:
        return log.hypotheses(first)
    return log.source_hypotheses(first.but(tca=orbit.parts[-1].stop) if orbit.parts else first, [orbit.source])


def _burns_to_add(orbit: Unburned, included: Sequence[Burn]) -> tuple[Burn, ...]:
    result, source = orbit.result, orbit.source
    if result is None:
        return ()
    held = [burn for part in orbit.parts for burn in held_by(part, [*result.burns, *result.scenario.maneuver.flown])]
    if isinstance(source, Ephemeris) and source != result.satellite.ephemeris:
        for burn in (new for new in distinct_burns(new_burns([result]), but=held) if new.start < orbit.parts[0].start):
            raise InputError(
                f"The plan's burn of {burn_name(burn)} is before the ephemeris {source.file_name} starts, so it may be "
                "in it already. Replan on that ephemeris first, or export it without the plan."
            )
    log = log_of(result.scenario)
    whole = (burn for burn in result.burns if not log.is_arc(burn))  # the plan may have only a part of an arc
    remade = {span.start: span for span in spans_of(result.burns)}  # for a mass or areas that have changed since
    known = {span.start for span in spans_of(log.fixed_burns)}
    burns = (*(burn for burn in whole if burn.start not in known), *log.fixed_burns)
    lacking = distinct_burns((burn for burn in burns if burn.size_m_s), but=[*included, *held])
    return tuple(remade.get(burn.start, burn) if burn.start in known else burn for burn in lacking)


def _superseded(result: Result | None, included: Sequence[Burn]) -> tuple[Burn, ...]:
    """Return the burns that must be taken out of the source: those that are changed, and the first part of an arc."""
    return distinct_burns(included, but=log_of(result.scenario).fixed_burns) if result else ()


def _plan_findings(result: Result, scenario: Scenario, others: Sequence[Result]) -> Iterator[Finding]:
    if result.scenario.is_invented:
        yield finding("invented")
    if result.status == "infeasible":
        yield finding("export_unsafe_plan")
    if result.scenario.uncertainty.is_simulated:
        yield finding("simulated_tracking")
    spacecraft = scenario.spacecraft
    if fired(new_burns([result])) and not (spacecraft.magnitude_error_percent or spacecraft.pointing_error_deg):
        yield finding("export_exact_burns")
    left_out = distinct_burns(new_burns(other for other in others if other.status == "safe"), but=result.burns)
    for burn in distinct_burns(left_out, but=(*result.scenario.maneuver.flown, *result.scenario.maneuver.not_flown)):
        yield finding("export_other_plan", burn=burn_name(burn))


def _news_findings(
    news: News, source: OrbitSource, included: Sequence[Burn], added: Sequence[Burn], end: datetime
) -> Iterator[Finding]:
    """Compare the burns that an export counts with what is known now."""
    decided = [burn for burn in news.log.fixed_burns if burn.start < end and burn.size_m_s]
    # Only the user's answer can put a burn that is still planned in an earlier source, so that one is still named.
    ahead = [burn for burn in news.log.planned_avoidance if burn.start > source_date(source)]
    counted, certain = [*included, *added], [*distinct_burns(included, but=ahead), *added]
    for burn in distinct_burns(possibly_lacking(source, decided), but=certain):
        yield finding("export_known_burn", burn=burn_name(burn))
    cancelled = news.log.burns("cancelled")
    for burn in news.log.with_only([*counted, *held_by(source, cancelled)]).burns("cancelled"):
        yield finding("export_cancelled_burn", burn=burn_name(burn))
    for listed in doubtful_burns(news.log):
        if not distinct_burns([listed.burn], but=[*counted, *held_by(source, [listed.burn])]):
            yield listed.lingering_gap().as_finding()
    if news.has_later_cdms:
        yield finding("export_plan_outdated")


def _tca_findings(result: Result, source: OrbitSource, burned: BurnedOrbit, end: datetime) -> Iterator[Finding]:
    """Check that the source has the satellite where the plan had it before its burns.

    A source that lists some of the burns cannot be there, so then the export is compared with the whole plan.
    """
    originals = [change.original for change in result.scenario.maneuver.changes]
    is_known_to_hold = bool(held_by(source, [*result.burns, *originals]))
    for outcome in result.outcomes:
        row = (outcome.after if is_known_to_hold else outcome.before).conjunction
        time, at_tca_s = format_utc(row.tca, 0), np.array([seconds_between(burned.origin, row.tca)])
        if not burned.origin <= row.tca <= end:
            yield finding("export_misses_tca", row.secondary.label, time=time)
            continue
        unburned_m, exported_m = burned.unburned_at(at_tca_s)[0, :3], burned.at(at_tca_s)[0][0, :3]
        apart_m = (exported_m if is_known_to_hold else unburned_m) - row.primary.state[:3]
        if not norm(apart_m) > _DEPARTS_M:
            continue
        moved_m = exported_m - unburned_m
        if isinstance(source, Ephemeris) and norm(apart_m - moved_m) < _LIKE_THE_BURNS * norm(moved_m):
            yield finding("export_counts_twice", row.secondary.label, file=source.file_name)
        elif not is_known_to_hold:
            yield finding("export_departs", row.secondary.label, time=time, apart_m=float(norm(apart_m)))


def _held(
    source: OrbitSource, burns: Sequence[Burn], superseded: Sequence[Burn], start: datetime, end: datetime
) -> tuple[Thrust, ...]:
    """Return those of the source's burns and of `burns` that are under way between two times, less the `superseded`."""
    own: tuple[Thrust, ...] = ()
    if isinstance(source, Ephemeris):
        own = tuple(thrust for thrust in source.burns if not held_by(source.but(burns=(thrust,)), superseded))
        source = source.but(burns=own)
    more = distinct_burns(burns, but=held_by(source, burns))
    every = (*own, *thrusts(more))
    return tuple(thrust for thrust in every if thrust.start <= end and start <= after(thrust.start, thrust.duration_s))


def _span_findings(source: OrbitSource, span: Span, start: datetime, segments: Sequence[Points]) -> Iterator[Finding]:
    begins_s, ends_s = np.array([segment.times_s[[0, -1]] for segment in segments]).T
    holes = zip(np.append(0.0, ends_s), np.append(begins_s, span.days * DAY_S), strict=True)
    if holes_s := [(begin_s, end_s) for begin_s, end_s in holes if end_s > begin_s + 1e-3]:
        yield finding("export_cut_short", source.label, times=span_list(holes_s, start))
    states = np.concatenate([segment.states for segment in segments])
    if span.step_s * (norm(states[:, 3:]) / norm(states[:, :3])).max() > _COARSE_RAD:
        yield finding("export_coarse", step_s=span.step_s)


def export_ephemeris(
    library: Library,
    satellite_id: str,
    result: Result | None,
    span: Span,
    scenario: Scenario,
    news: News | None = None,
    is_committed: bool = False,
) -> Work[Export]:
    """Build the satellite's ephemeris with the burns of `result`. They make it a candidate unless `is_committed`.

    A caution says where the ephemeris disagrees with the `news`.
    """
    yield Progress(0.0, "Making the ephemeris")
    orbit = unburned(library, satellite_id, result, span.start)
    start, hypotheses = span.start or _usual_start(orbit), _included(orbit, scenario)
    start = after(start, -start.microsecond % 1000 * 1e-6)
    pad_s, length_s = span.padding * span.step_s, round(span.days * DAY_S, 3)
    burns, superseded = _burns_to_add(orbit, hypotheses[0]), _superseded(result, hypotheses[0])
    net, kept = net_burns(burns, superseded), distinct_burns(hypotheses[0], but=superseded)
    # Burns that put the satellite ahead take it past where its unburned orbit is at the end.
    ahead_s = math.ceil(3 * length_s * sum(burn.size_m_s for burn in net) / 2500)
    source = yield from source_over(orbit, scenario, after(start, -pad_s), after(start, length_s + pad_s + ahead_s))
    yield Progress(0.9, "Adding the burns")
    burned = BurnedOrbit(source, start, length_s + pad_s, scenario, result, hypotheses[0], net)
    parts_s = segment_times_s(burned.spans_s(-pad_s, length_s + pad_s, span.step_s), burned.breaks_s(), span.step_s)
    if not parts_s:
        if isinstance(source, ElementSet):
            raise decayed_error(source, start)
        raise InputError(
            f"{span_words([source])}It has nothing from {format_utc(start, 0)} on, and is never extrapolated."
        )
    segments = tuple(Points(times_s, *burned.within_segment(times_s)) for times_s in parts_s)
    grid_s = (span.step_s * np.arange(-span.padding, (length_s + pad_s + 1e-6) // span.step_s + 1)).round(3)
    is_inside = np.any([(times_s[0] <= grid_s) & (grid_s <= times_s[-1]) for times_s in parts_s], axis=0)
    even = Points(grid_s[is_inside], *burned.at(grid_s[is_inside]))
    all_s = np.unique(np.concatenate(parts_s))
    end = after(start, all_s[-1])

    sigma_m = float(np.trace(segments[0].covariances_rtn[:, :3, :3], axis1=1, axis2=2).min()) ** 0.5
    findings = [*source_findings(orbit, source, sigma_m), *_span_findings(source, span, start, segments)]
    if result:
        others = [plan for plan in in_force(plans_for(satellite_id, library.plans)) if plan.scenario != result.scenario]
        findings += [*_plan_findings(result, scenario, others), *_tca_findings(result, source, burned, end)]
    findings += _news_findings(news or News(), source, kept, burns, end)
    if len(hypotheses) > 1:
        unknown = distinct_burns((burn for included in hypotheses for burn in included), but=hypotheses[0])
        findings.append(finding("export_burn_in_doubt", burn=units.names(list(map(burn_name, unknown)), _MOST_NAMED)))
    if is_by_attitude(burns, scenario):
        findings = [found.but(text=without_burn_words(found.text, [found.subject])) for found in findings]
    decided = (entry for entry in (result.scenario.maneuvers if result else ()) if entry.purpose == "avoidance")
    has_new_burns = bool(result and new_burns([result])) or any(own.state in ("planned", "uplinked") for own in decided)
    has_new_burns |= bool(result and case_of(result.scenario, result.made_at).uplinked_burns)
    has_new_burns |= bool(result and any(change.state != "executed" for change in result.scenario.maneuver.changes))
    is_planned = has_new_burns or (isinstance(source, Ephemeris) and source.is_candidate)
    named = result.satellite if result else source
    return Export(
        id=named.id,
        name=named.name or source.name,
        designator=named.designator or source.designator,
        start=start,
        step_s=span.step_s,
        segments=segments,
        even=even,
        padding=span.padding,
        burns=burns,
        held=_held(source, [*kept, *burns], superseded, after(start, all_s[0]), end),
        data_date=source_date(source),
        is_from_elements=isinstance(source, ElementSet) or source.is_from_elements,
        is_candidate=is_planned and not is_committed,
        notes=(source_words(source, orbit.parts),),
        findings=ranked(findings),
        result=result,
    )
