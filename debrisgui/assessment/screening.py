"""Screen one satellite, a fleet or every object against a catalogue."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from typing import Any, Protocol
from warnings import warn

import numpy as np

from debrisgui.assessment.assumed_covariance import narrow_search_findings
from debrisgui.assessment.catalogue import Catalogue
from debrisgui.assessment.ephemeris_checks import coverage_findings
from debrisgui.common.errors import InputError
from debrisgui.common.executors import for_kernels
from debrisgui.common.numeric import Array
from debrisgui.common.progress import Progress, Work, relay, within
from debrisgui.common.times import format_utc
from debrisgui.conjunction.model import Conjunction
from debrisgui.conjunction.searched import decayed_error, span_words
from debrisgui.domain import units
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.library import Library
from debrisgui.domain.search import Search
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.elements import STALE_DAYS, ElementSet
from debrisgui.orbits.maneuvered import Maneuvered
from debrisgui.orbits.track import Track

_MOST_NAMED = 12
_ROWS_AT_ONCE = 4000
_SURVEY_IN_PRIMARIES = 6  # preparing a catalogue takes about as long as screening this many satellites against it


@dataclass(frozen=True)
class Screening:
    """The close approaches that a screening found, and the objects with caveats.

    Attributes:
        start: The start of the screening span.
        end: Its end.
        conjunctions: The close approaches, in time order.
        left_out: The ids of the objects that had decayed or diverged by the start.
        decaying: Those that were screened until they did.
        stale: Those whose TLEs are old.
        findings: The caveats about those objects, and the screening span.
        warnings: The texts of the findings about those objects.
    """

    start: datetime
    conjunctions: tuple[Conjunction, ...]
    left_out: tuple[str, ...] = ()
    decaying: tuple[str, ...] = ()
    stale: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    end: datetime | None = None
    findings: tuple[Finding, ...] = ()

    def __repr__(self) -> str:
        return f"<Screening from {self.start:%Y-%m-%dT%H:%MZ}: {len(self.conjunctions):,} close approaches>"


class Shift(Protocol):
    """A satellite's trajectories with and without its burns, in seconds from the start of a search."""

    @property
    def flown(self) -> Track:
        """The trajectory with the burns."""

    @property
    def coast(self) -> Track:
        """The trajectory without them."""


class _Shifted(Maneuvered):
    """An orbit displaced wholly in RTN, with no delay. The last displacement holds after the trajectories end."""

    def delay_s(self, times_s: Array) -> Array:
        return np.zeros(len(times_s))


def _named(library: Library, ids: Sequence[str], code: str, **values: Any) -> Iterator[Finding]:
    if ids:
        labels = [library.objects[object_id].label for object_id in ids[: _MOST_NAMED + 1]]
        yield finding(code, units.names(labels, _MOST_NAMED), objects=units.count(len(ids), "object"), **values)


def surveyed(library: Library, search: Search, start: datetime, executor: Executor) -> Work[Catalogue]:
    """Prepare the library as a catalogue to search from `start`."""
    yield Progress(0.0, "Preparing the catalogue")
    catalogue = Catalogue(library, search, start, executor)
    end = 0.2 if library.ephemerides else 0.1  # the catalogue counts its survey as the start of a search
    yield from within(catalogue.survey(), 0.0, 1 / end)
    return catalogue


def _primaries_in_orbit(catalogue: Catalogue, primary_ids: Sequence[str]) -> tuple[list[int], list[Finding]]:
    """Return the rows of the primaries that are in orbit, and a finding for each other one."""
    rows, findings = [], []
    for row in map(catalogue.row_of.__getitem__, primary_ids):
        if catalogue.bodies["until_s"][row] > 0:
            rows.append(row)
        else:
            source, start = catalogue.objects[row], catalogue.start
            cause = f"{span_words(catalogue.sources(row))}That is outside the window from {format_utc(start, 0)}."
            if isinstance(source, ElementSet):
                cause = str(decayed_error(source, start))
            findings.append(finding("primary_not_screened", source.label, cause=cause))
    if findings and not rows:
        raise InputError("\n".join(found.text for found in findings))
    return rows, findings


def screen_catalogue(
    catalogue: Catalogue, primary_ids: Sequence[str], moved: Mapping[int, Maneuvered] | None = None
) -> Work[Screening]:
    """Screen each primary, or every pair if there are none. `moved` replaces some rows' orbits."""
    library, search, start = catalogue.library, catalogue.search, catalogue.start
    primaries, findings = _primaries_in_orbit(catalogue, primary_ids)
    approaches = yield from catalogue.approaches(np.array(primaries, np.intp), search.volume, moved)
    ids = np.array([source.id for source in catalogue.objects])[approaches.pairs]
    approaches = approaches.take(np.lexsort((ids[:, 1], ids[:, 0], approaches.times_s)))
    found: list[Conjunction] = []
    for first in range(0, len(ids), _ROWS_AT_ONCE):
        found += catalogue.conjunctions(approaches.take(slice(first, first + _ROWS_AT_ONCE)), moved)
        message = f"Screening: {units.count(len(found), 'conjunction')} so far"
        yield Progress(0.9 + 0.1 * len(found) / len(ids), message, tuple(found))

    until_s = np.where(catalogue.has_ephemeris, np.inf, catalogue.bodies["until_s"])  # those have findings of their own
    left_out, decaying = catalogue.ids(until_s == 0), catalogue.ids((until_s > 0) & (until_s < catalogue.span_s))
    stale = catalogue.ids((np.abs(catalogue.bodies["age_s"]) > STALE_DAYS * DAY_S) & (until_s > 0))
    findings += _named(library, left_out, "left_out", start=format_utc(start, 0))
    findings += _named(library, decaying, "decaying")
    findings += _named(library, stale, "stale_objects", days=STALE_DAYS)
    findings += coverage_findings(library, primary_ids, list(library.ephemerides_by_id), start, search)
    warnings = tuple(note.text for note in findings)
    findings += narrow_search_findings((catalogue.sources(row)[0] for row in primaries), start, search)
    return Screening(
        start, tuple(found), left_out, decaying, stale, warnings, search.end(start), (search.window(start), *findings)
    )


def _screen_shifted(catalogue: Catalogue, primary_ids: Sequence[str], shift: Shift) -> Work[Screening]:
    """Each primary is displaced in its turn, so it meets the other primaries on their own orbits."""
    rows, unscreened = _primaries_in_orbit(catalogue, primary_ids)
    found: tuple[Conjunction, ...] = ()
    findings, warnings = list(unscreened), [cause.text for cause in unscreened]

    def overall(done: int, earlier: tuple[Conjunction, ...], event: Progress) -> Progress:
        so_far = event.partial and earlier + event.partial
        return replace(event, fraction=(done + event.fraction) / len(rows), partial=so_far)

    for done, row in enumerate(rows):
        moved = {row: _Shifted(catalogue.orbit(row), shift.flown, shift.coast)}
        work = screen_catalogue(catalogue, [catalogue.objects[row].id], moved)
        screening = yield from relay(work, partial(overall, done, found))
        found += screening.conjunctions
        findings += screening.findings
        warnings += screening.warnings
    return replace(
        screening,
        conjunctions=tuple(sorted(found, key=lambda met: (met.tca, met.primary.id, met.secondary.id))),
        warnings=tuple(dict.fromkeys(warnings)),
        findings=tuple(dict.fromkeys(findings)),
    )


def screened_ids(library: Library, primary_ids: Sequence[str], all_pairs: bool) -> list[str]:
    """Return the id of each primary once. Raises `InputError` if such a screening cannot be made."""
    if not library.objects:
        raise InputError("Screening needs element sets (TLE or OMM) or ephemerides, and none were loaded.")
    if all_pairs and primary_ids:
        raise InputError("Screen either every pair or some primaries: give --all or --primary, not both.")
    if not (primary_ids or all_pairs):
        raise InputError("Screening needs at least one primary: give --primary ID, or --all for every pair.")
    return list(dict.fromkeys(map(library.searchable_id, primary_ids)))


def screen(
    library: Library,
    primary_ids: Sequence[str],
    search: Search | None = None,
    executor: Executor | None = None,
    *,
    all_pairs: bool = False,
    shift: Shift | None = None,
) -> Work[Screening]:
    """Find each primary's close approaches, in time order. `Progress.partial` holds those found so far.

    With `all_pairs`, and no primaries, it lists each approach of any two objects once.

    `shift` displaces every primary by its `flown` track less its `coast`. It is deprecated: `rescreen` checks a plan.
    """
    if shift is not None:
        warn("The shift of screen is deprecated: check a plan's burns with rescreen.", DeprecationWarning, 2)
        if all_pairs:
            raise InputError("A shift displaces the primaries, so it cannot go with a screening of every pair.")
    search = search or Search()
    primary_ids = screened_ids(library, primary_ids, all_pairs)
    start = search.start or (library.catalogue_date if all_pairs else library.screening_start(primary_ids))
    share = _SURVEY_IN_PRIMARIES / (_SURVEY_IN_PRIMARIES + 2 + (len(primary_ids) or len(library.objects)))
    with for_kernels(executor) as workers:
        catalogue = yield from within(surveyed(library, search, start, workers), 0.0, share)
        if shift is not None:
            return (yield from within(_screen_shifted(catalogue, primary_ids, shift), share, 1.0))
        return (yield from within(screen_catalogue(catalogue, primary_ids), share, 1.0))
