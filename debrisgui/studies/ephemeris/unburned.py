"""Choose the best available orbit for an export, before a plan's burns are added."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from debrisgui.assessment.state_propagation import orientation_findings, propagated_ephemeris, propagation_findings
from debrisgui.avoidance.replayed import drag_m2_kg, state_at_tca
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work
from debrisgui.common.times import format_utc, seconds_between
from debrisgui.domain import units
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.library import Library
from debrisgui.domain.result import Result, plan_of_result
from debrisgui.domain.scenario import Scenario
from debrisgui.orbits.elements import ElementSet
from debrisgui.orbits.ephemeris.parts import joined, parts_with
from debrisgui.orbits.ephemeris.sources import OrbitSource, ephemeris_at, source_date
from debrisgui.orbits.ephemeris.table import Ephemeris, OrbitState
from debrisgui.orbits.iers.leap_seconds import elapsed_s
from debrisgui.orbits.precise.flight import FORCES

_MOST_PROPAGATED_S = 45 * 86400.0


class Unburned(NamedTuple):
    """The orbit before the burns. A `source` of None means the plan's first CDM. `parts` are an ephemeris's files."""

    source: OrbitSource | None
    result: Result | None
    parts: Sequence[Ephemeris] = ()

    @property
    def initial(self) -> OrbitState | None:
        """The state from which the orbit is propagated with precise forces, or None."""
        if self.source is None and self.result:
            return state_at_tca(plan_of_result(self.result))
        return self.source.flown_from if isinstance(self.source, Ephemeris) else None


def unburned(library: Library, satellite_id: str, result: Result | None, start: datetime | None) -> Unburned:
    """Choose an ephemeris that covers the plan's first TCA or the start; else the plan's own source; else a TLE."""
    ephemerides = library.ephemerides_by_id.get(satellite_id, ())
    if result:
        tca = result.outcomes[0].before.conjunction.tca
        real = [table for table in ephemerides if not table.is_candidate]
        covering = (table for table in real if np.isfinite(table.states_at(tca, np.zeros(1))).all())
        source = next(covering, result.satellite.orbit_source)
    elif ephemerides:
        source = ephemeris_at(ephemerides, start) if start else ephemerides[0]
    elif satellite_id in library.by_id:
        source = library.sources_at(satellite_id, start)[0]
    else:
        raise InputError(f"Only CDMs give the orbit of {satellite_id}. Plan first, and export from the plan.")
    return Unburned(source, result, parts_with(source, ephemerides) if isinstance(source, Ephemeris) else ())


def source_over(orbit: Unburned, scenario: Scenario, start: datetime, end: datetime) -> Work[OrbitSource]:
    """Return the source, or an ephemeris propagated from one state to cover these times."""
    source, initial = orbit.source, orbit.initial
    if initial is None:
        assert source
        return joined(orbit.parts) if orbit.parts else source
    initial = initial.but(cd_area_over_mass_m2_kg=drag_m2_kg(scenario, initial.cd_area_over_mass_m2_kg))
    if isinstance(source, Ephemeris) and initial == source.flown_from and source.start <= start and end <= source.stop:
        return source
    span_s = elapsed_s(initial.epoch, np.array([seconds_between(initial.epoch, time) for time in (start, end)]))
    if np.abs(span_s).max() > _MOST_PROPAGATED_S:
        raise InputError(f"That is too far from the state of {format_utc(initial.epoch, 0)} to propagate it there.")
    if source is None:
        assert orbit.result
        satellite, first = orbit.result.satellite, orbit.result.outcomes[0].before.conjunction
        about = satellite.model_dump(include={"id", "name", "designator"}) | {
            "source": first.source,
            "data_date": first.created,
        }
    else:
        assert isinstance(source, Ephemeris)
        about = dict(source) | {"data_date": source_date(source)}
    return (yield from propagated_ephemeris(initial, span_s[0], span_s[1], **about))


def source_words(source: OrbitSource, parts: Sequence[Ephemeris]) -> str:
    """Say in a sentence where the orbit comes from."""
    if isinstance(source, ElementSet):
        return f"The orbit is that of SGP4, from elements of {format_utc(source.epoch, 0)}."
    if source.flown_from:
        return f"The orbit is propagated from a state of {format_utc(source.flown_from.epoch, 0)}, with {FORCES}."
    return f"The orbit is that of the ephemeris {units.names([part.file_name for part in parts], 3)}."


def source_findings(orbit: Unburned, source: OrbitSource, sigma_m: float) -> Iterator[Finding]:
    """Check that the source is fit to submit. `sigma_m` is its smallest position sigma."""
    if isinstance(source, ElementSet) or source.is_from_elements:
        yield finding("too_poor_to_submit", source.label, sigma_m=sigma_m)
        return
    if source.flown_from:
        yield from (*propagation_findings(source), *orientation_findings(source))
    if orbit.source is None:
        yield finding("export_from_message", source.label)
    known_s = source.covariance_times_s
    if not len(known_s) or known_s[0] > source.times_s[0] + 1 or known_s[-1] < source.times_s[-1] - 1:
        yield finding("export_covariance_assumed", source.label, file=source.file_name)
