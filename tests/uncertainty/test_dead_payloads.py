import csv
import lzma
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from debrisgui.analysis import Library
from debrisgui.assessment.assumed_covariance import set_errors
from debrisgui.common.times import parse_utc
from debrisgui.formats import read_files
from debrisgui.uncertainty.element_errors.model import shipped_model
from debrisgui.uncertainty.element_errors.shapes import shipped_cells
from debrisgui.uncertainty.element_errors.traits import CLASSES, DEBRIS, low_class
from tests import made
from tests.histories import history
from tests.support import codes

SET = made.SATELLITE_SET


def errors_of(*sets, model=None):
    return set_errors(Library(tuple(sets)).with_history(sets[-1]), model or shipped_model())


@pytest.mark.parametrize(
    ("name", "designator", "status", "expected"),
    [
        ("ENVISAT", "2002-009A", "dead", "dead"),
        ("ENVISAT", "2002-009A", "", "active"),
        ("STARLINK-24", "2019-029D", "dead", "dead"),
        ("STARLINK-24", "2019-029D", "working", "starlink"),
        ("OBJECT C", "2023-001C", "rocket body", "debris"),
        ("OBJECT C", "2023-001C", "debris", "debris"),
        ("ELECTRON KICK STAGE R/B", "2020-060B", "working", "active"),
        ("", "1998-067RU", "working", "active"),
        ("COSMOS 1408", "1982-092A", "", "dead"),
        ("OSCAR 7", "1974-089B", "working", "active"),
    ],
)
def test_a_status_outranks_the_name_and_the_age(name, designator, status, expected):
    assert CLASSES[low_class(replace(SET, designator=designator, status=status), name)] == expected


@pytest.mark.parametrize(
    ("name", "designator", "year"),
    [
        ("HST", "1990-037B", 2040),
        ("ISS (ZARYA)", "1998-067A", 2040),
        ("NOAA 15", "1998-030A", 2025),
        ("TERRA", "1999-068A", 2026),
        ("LANDSAT 7", "1999-020A", 2025),
        ("AQUA", "2002-022A", 2026),
        ("IRIDIUM 33", "1997-051C", 2009),
        ("LANDSAT 5", "1984-021A", 2009),
        ("CERISE", "1995-033B", 1996),
        ("NO DESIGNATOR", "", 2026),
    ],
)
def test_an_old_working_satellite_is_not_taken_as_dead_however_quiet(name, designator, year):
    last = replace(SET, name=name, designator=designator, epoch=parse_utc(f"{year}-02-09"))
    assert errors_of(last).shape == "active" and errors_of(*history(last, 30)).shape == "active+history"


def test_age_says_nothing_of_a_satellite_in_geo():
    tdrs = replace(SET, name="TDRS 3", designator="1988-091B", mean_motion_rev_day=1.0027)
    assert CLASSES[low_class(tdrs, tdrs.name)] == "active" and not errors_of(tdrs).findings


def test_a_history_confirms_or_overrules_the_age_but_not_the_status():
    old, older = replace(SET, designator="1993-036A"), replace(SET, designator="1982-092A")
    assert [errors_of(*history(old, days)).shape for days in (3, 20)] == ["active+history", "dead+history"]
    assert "launched in 1993 and its earlier TLEs show no maneuver" in errors_of(*history(old)).findings[-1].text
    assert "launched in 1982, so" in errors_of(older).findings[-1].text
    for last in (old, older):
        assert errors_of(*history(last, burn_days_before=6.5)).shape == "active+history"
    listed = errors_of(*history(replace(SET, status="dead"), burn_days_before=6.5))
    assert listed.shape == "dead+history" and codes(listed, "note") == ["maneuvers_seen", "listed_as_dead"]
    assert errors_of(*history(replace(old, status="working"))).shape == "active+history"


def test_any_set_of_a_history_may_carry_the_status():
    first, *rest = history()
    found = errors_of(replace(first, status="dead"), *rest)
    assert found.source == "the fitted model for dead payloads and 20 earlier sets" and "listed_as_dead" in codes(found)
    assert {"dead", "dead+history"} <= shipped_cells().keys()


def test_a_calibration_without_the_class_takes_a_dead_payload_as_active():
    found = errors_of(replace(SET, status="dead"), model=shipped_model().but(dead=None))
    assert (
        np.array_equal(found.growth_row, errors_of(SET).growth_row) and found.shape == "active" and not found.findings
    )


@pytest.mark.slow
def test_without_satcat_only_satellites_that_cannot_maneuver_are_wrongly_taken_as_dead(reference):
    with lzma.open(reference / "seasons" / "2020-12_status.csv.xz", "rt") as file:
        statuses = {row["norad"]: row["status"] for row in csv.DictReader(file)}
    library = read_files([reference / "seasons" / "2020-12.3le.xz"])
    payloads = [tle for tle in map(library.elements_at, library.by_id) if low_class(tle, tle.name) != DEBRIS]
    dead = [tle for tle in payloads if "taken_as_dead" in codes(errors_of(*library.by_id[tle.id], tle))]
    # Calibration targets, laser-ranging spheres and amateur radio satellites, none of which has an engine
    unpowered = "CALSPHERE TEMPSAT OPS SURCAL RIGIDSPHERE STARLETTE STELLA AJISAI OSCAR LUSAT ITAMSAT"
    assert {tle.name.split()[0] for tle in dead if statuses[tle.id] in "+PB"} <= set(unpowered.split())
    assert Counter(statuses[tle.id] for tle in dead)["-"] > 0
