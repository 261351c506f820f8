"""Check the ephemerides that a search used: where they end, and what contradicts them."""

from collections.abc import Iterator, Sequence
from datetime import datetime

import numpy as np

from debrisgui.assessment.state_propagation import propagation_findings
from debrisgui.common.numeric import norm
from debrisgui.common.times import after, format_utc
from debrisgui.domain import units
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.library import Library
from debrisgui.domain.search import Search
from debrisgui.domain.wording import Severity
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.elements import ElementSet, Sgp4Orbit
from debrisgui.orbits.ephemeris.sources import Sources, Spliced, places_in_force, uncovered_s
from debrisgui.orbits.ephemeris.table import Ephemeris

_MOST_NAMED = 4
_CONTRADICTS_M, _CONTRADICTS_SIGMAS = 10e3, 4.0  # a TLE is within a few km of the real orbit at its own epoch


def span_list(holes_s: Sequence[tuple[float, float]], start: datetime) -> str:
    """Format time intervals, given in seconds from `start`."""
    spans = [f"from {format_utc(after(start, a), 0)} to {format_utc(after(start, b), 0)}" for a, b in holes_s]
    return units.names(spans, _MOST_NAMED)


def _contradiction(ephemeris: Ephemeris, elements: ElementSet) -> Iterator[Finding]:
    """Caution if a TLE that is newer than an ephemeris puts the object somewhere else."""
    now = np.zeros(1)
    apart_m = float(
        norm((Spliced([ephemeris], elements.epoch).at(now) - Sgp4Orbit(elements, elements.epoch).at(now))[0, :3])
    )
    sigma_m = float(np.nan_to_num(np.trace(ephemeris.covariances_rtn_at(elements.epoch, now)[0, :3, :3]))) ** 0.5
    if elements.epoch > ephemeris.epoch and apart_m > max(_CONTRADICTS_M, _CONTRADICTS_SIGMAS * sigma_m):
        time = format_utc(elements.epoch, 0)
        yield finding("ephemeris_contradicted", ephemeris.label, file=ephemeris.file_name, time=time, apart_m=apart_m)


def _own_findings(sources: Sources, start: datetime, span_s: float) -> Iterator[Finding]:
    holes_s, label = uncovered_s(sources, start, span_s), sources[0].label
    if holes_s and isinstance(sources[-1], Ephemeris):
        yield finding("span_not_screened", label, times=span_list(holes_s, start))
    elif holes_s == [(0.0, span_s)] and isinstance(best := sources[0], Ephemeris):
        yield finding("ephemeris_unused", label, start=format_utc(best.start, 0), stop=format_utc(best.stop, 0))
    elif holes_s:
        yield finding("ephemeris_ends", label, times=span_list(holes_s, start))


def used_finding(ephemeris: Ephemeris, has_elements: bool) -> Finding:
    """Return the note that names the ephemeris used for an object."""
    outranked = ", in place of its element set" if has_elements else ""
    return finding("ephemeris_used", ephemeris.label, file=ephemeris.file_name, outranked=outranked)


def _in_use_findings(sources: Sources, start: datetime, span_s: float, is_own: bool) -> Iterator[Finding]:
    """Report the caveats of each ephemeris that is used at some time in a search."""
    places = places_in_force(sources, start, np.linspace(0.0, span_s, 200)) if len(sources) > 1 else [0]
    for source in (sources[place] for place in sorted(set(places))):
        if isinstance(source, Ephemeris):
            yield from propagation_findings(source)
            if is_own:
                yield used_finding(source, isinstance(sources[-1], ElementSet))
            ahead = [format_utc(burn.start, 0) for burn in source.burns if burn.start >= start]
            if ahead and not source.is_candidate:
                times = units.names(ahead, _MOST_NAMED)
                yield finding("ephemeris_holds_burns", source.label, file=source.file_name, times=times)


def coverage_findings(
    library: Library, ids: Sequence[str], others: Sequence[str], start: datetime, search: Search
) -> Iterator[Finding]:
    """Report ephemeris gaps and caveats for a search: for each of `ids`, and with many `others`' gaps merged."""
    span_s, known = search.days * DAY_S, library.ephemerides_by_id
    own, lacking = [own_id for own_id in ids if own_id in known], []
    others = [other_id for other_id in others if other_id in known and other_id not in ids]
    for object_id in (*own, *others):
        sources, best = library.sources_at(object_id, search.start), known[object_id][0]
        if object_id in own or len(others) <= _MOST_NAMED:
            yield from _own_findings(sources, start, span_s)
        elif isinstance(sources[-1], Ephemeris) and uncovered_s(sources, start, span_s):
            lacking.append(best)
        yield from _in_use_findings(sources, start, span_s, object_id in own)
        if best.is_candidate:
            yield finding("candidate_used", best.label, file=best.file_name)
        if isinstance(sources[-1], ElementSet):
            yield from _contradiction(best, sources[-1])
    if lacking:
        labels, objects = (
            units.names([table.label for table in lacking], _MOST_NAMED),
            units.count(len(lacking), "object"),
        )
        yield finding(
            "others_not_screened", labels, objects=objects, stop=format_utc(min(table.stop for table in lacking), 0)
        )
    searched = {*own, *others}
    for ephemeris in library.ephemerides:
        if ephemeris.id in ids and library.is_superseded(ephemeris):
            severity: Severity = "caution" if ephemeris.burns else "note"
            lost = " That set may lack its burns." if ephemeris.burns else ""
            yield finding("ephemeris_superseded", ephemeris.label, file=ephemeris.file_name, lost=lost).but(
                severity=severity
            )
        if ephemeris.is_candidate and ephemeris.id in searched and ephemeris.digest != known[ephemeris.id][0].digest:
            yield finding(
                "candidate_unused", ephemeris.label, file=ephemeris.file_name, used=known[ephemeris.id][0].file_name
            )
