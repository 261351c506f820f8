"""What a plan was made from: its TLEs, CDMs or ephemerides, and the settings that matter."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from math import radians, tau
from types import SimpleNamespace

import numpy as np
from sgp4.alpha5 import to_alpha5
from sgp4.exporter import export_tle

from debrisgui.common.times import after, format_utc
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.domain import units
from debrisgui.domain.result import Result
from debrisgui.domain.setting_words import in_words
from debrisgui.domain.settings import SETTINGS, Settings
from debrisgui.formats.file_names import file_name
from debrisgui.orbits.elements import ElementSet
from debrisgui.orbits.ephemeris.table import Ephemeris
from debrisgui.report.blocks import Block, Heading, Listing, Paragraph
from debrisgui.report.summary import Table

_ALWAYS_GIVEN = (
    "risk.model",
    "risk.epsilon",
    "uncertainty.propagator",
    "spacecraft.mass_kg",
    "spacecraft.thrust_n",
    "maneuver.lead",
    "controller.solver",
    "controller.seed",
)
_MOST_ALPHA5 = 339_999
_LEAST_BSTAR = 1e-10  # a TLE has one digit for the exponent


def tle_lines(tle: ElementSet) -> tuple[str, str]:
    """Write a TLE's two lines. Fields that SGP4 does not use are zero, and so is an id that does not fit."""
    number = int(tle.id) if tle.id.isascii() and tle.id.isdigit() and len(tle.id) < 7 else 0
    year, _, piece = tle.designator.rpartition("-")
    designator = year[2:] + piece
    record = SimpleNamespace(
        satnum_str=to_alpha5(number if number <= _MOST_ALPHA5 else 0),
        classification="U",
        intldesg=designator if designator.isascii() and designator.isalnum() and len(designator) <= 8 else "",
        epochyr=tle.epoch.year % 100,
        epochdays=1 + (tle.epoch - datetime(tle.epoch.year, 1, 1, tzinfo=UTC)) / timedelta(days=1),
        bstar=tle.bstar_per_radius if abs(tle.bstar_per_radius) >= _LEAST_BSTAR else 0.0,
        inclo=radians(tle.inclination_deg),
        nodeo=radians(tle.node_deg % 360),
        ecco=tle.eccentricity,
        argpo=radians(tle.perigee_argument_deg % 360),
        mo=radians(tle.mean_anomaly_deg % 360),
        no_kozai=tle.mean_motion_rev_day * tau / 1440,
        **dict.fromkeys(("ndot", "nddot", "ephtype", "elnum", "revnum"), 0),
    )
    first, second = export_tle(record)
    return first, second


def _tles(tles: Sequence[ElementSet]) -> Iterator[Block]:
    files = units.names(list(dict.fromkeys(file_name(tle.source) for tle in tles if tle.source)), 6)
    earlier = sum(len(tle.earlier) for tle in tles)
    yield Paragraph(
        f"The TLEs in use{f', from {files}' if files else ''}. The lines are written from the elements that were read, "
        "so the fields that SGP4 does not use are zero."
        + (f" Their errors were learned from {units.count(earlier, 'earlier TLE')}." if earlier else "")
    )
    yield Listing(tuple(line for tle in tles for line in (tle.name or tle.id, *tle_lines(tle))))


def _ephemeris_row(body: SpaceObject, ephemeris: Ephemeris) -> tuple[str, ...]:
    first, last = (format_utc(after(ephemeris.origin, float(time_s)), 0) for time_s in ephemeris.times_s[[0, -1]])
    name = file_name(ephemeris.source) + (" (a candidate)" if ephemeris.is_candidate else "")
    created = format_utc(ephemeris.created, 0) if ephemeris.created else "not stated"
    return body.label, name, created, first, last, f"{len(ephemeris.times_s):,}"


def _cdm_lines(cdm: Conjunction, governs: bool) -> Iterator[str]:
    created = f"created {format_utc(cdm.created, 0)}" if cdm.created else ""
    yield ", ".join(filter(None, (file_name(cdm.source), cdm.originator and f"from {cdm.originator}", created)))
    stated_pc = "" if cdm.stated_pc is None else f", stated Pc {cdm.stated_pc:.3g}"
    yield f"  TCA {format_utc(cdm.tca)}, miss {units.length(cdm.miss_m)}{stated_pc}"
    if not governs:
        yield f"  An earlier or alternative CDM for {cdm.secondary.label}"
    for body in (cdm.primary, cdm.secondary) if governs else ():
        yield f"  {body.label}" + (f", on the ephemeris {body.ephemeris_name}" if body.ephemeris_name else "")
        state_km = body.state / 1e3
        yield "   " + " ".join([*(f"{x:13.6f}" for x in state_km[:3]), *(f"{v:13.9f}" for v in state_km[3:])])


def _sigmas(body: SpaceObject) -> str:
    if body.covariance_rtn_m is None:
        return "none"
    return ", ".join(units.length(float(sigma)) for sigma in np.sqrt(np.abs(np.diag(body.covariance_rtn_m)[:3])))


def _uncertainty(rows: Sequence[Conjunction]) -> Table:
    cells: list[tuple[str, ...]] = []
    for row in rows:
        sources = dict.fromkeys(body.covariance_source or "the CDM" for body in (row.primary, row.secondary))
        radius = f"{row.hbr_m:g} m, {row.hbr_source}".rstrip(", ")
        cells.append((row.secondary.label, _sigmas(row.primary), _sigmas(row.secondary), "; ".join(sources), radius))
    return Table(("Other object", "Satellite's 1σ", "Other object's 1σ", "Covariances from", "Hard-body radius"), cells)


def _settings(scenario: Settings) -> Table:
    usual, rows = Settings(), list[tuple[str, ...]]()
    for key in SETTINGS:
        if key in _ALWAYS_GIVEN or scenario.setting(key) != usual.setting(key):
            # Each risk model has a default ε of its own.
            defaults = usual.with_settings({"risk.model": scenario.risk.model}) if key == "risk.epsilon" else usual
            value, default = in_words(scenario, key), in_words(defaults, key)
            rows.append((str(SETTINGS[key].title), value, "the same" if value == default else default))
    return Table(("Setting", "Value", "Default"), rows)


def input_blocks(result: Result) -> Iterator[Block]:
    """The report's sections on the data and the settings."""
    scenario, rows = result.scenario, [outcome.before.conjunction for outcome in result.outcomes]
    bodies = [body for row in rows for body in (row.primary, row.secondary)]
    yield Heading("Inputs")
    if scenario.description:
        yield Paragraph(scenario.description)
    if tles := list(dict.fromkeys(body.flown_set for body in bodies if body.flown_set)):
        yield from _tles(tles)
    if tables := list(dict.fromkeys(_ephemeris_row(body, body.ephemeris) for body in bodies if body.ephemeris)):
        yield Table(("Ephemeris of", "File", "Created", "First state", "Last state", "States"), tables)
    if cdms := [row for row in scenario.conjunctions if not row.is_searched]:
        governing = {row.identity for row in rows}
        what = "Each invented conjunction" if scenario.is_invented else "The CDMs. Each governing CDM"
        yield Paragraph(f"{what} has its two states at TCA, in EME2000, in km and km/s.")
        yield Listing(tuple(line for cdm in cdms for line in _cdm_lines(cdm, cdm.identity in governing)))
    yield Paragraph("The position errors at TCA, as radial, along-track and cross-track 1σ, and the radii in use:")
    yield _uncertainty(rows)
    yield Heading("Settings")
    yield _settings(scenario)
    yield Paragraph(f"Every other setting has its default in debrisgui {result.version}.")
