"""The forms of release 0.1 that are deprecated still do what they did."""

from types import SimpleNamespace

import numpy as np
import pytest

from debrisgui.analysis import Assessment, InputError, Library, Result, Search, finish, screen
from debrisgui.orbits.elements import Sgp4Orbit
from debrisgui.orbits.track import Track
from tests import made
from tests.support import planned

SEARCH = Search(start=made.hours(-2), days=0.125, threshold_m=2000.0)


def test_load_warnings_come_first_and_a_skipped_record_is_a_caution():
    result, texts = planned("cdm"), ("a.tle: line 3 is skipped.", "b.tle is odd.", "a.tle: line 9 is skipped.")
    with pytest.deprecated_call():
        warned, noted = result.with_load_warnings(texts), result.with_load_warnings(texts[1:2])
    assert warned.warnings == texts + result.warnings and warned.status == result.status
    assert warned.cautions[:-1] == result.cautions and warned.cautions[-1].startswith("Loading skipped 2 records")
    assert (noted.warnings, noted.cautions) == (texts[1:2] + result.warnings, result.cautions)


def test_records_are_still_made_from_their_words():
    words, result = {"cautions": ("Take care.",), "warnings": ("One.", "Two.")}, planned("cdm")
    required = ("scenario", "status", "risk_before", "risk_after", "min_distance_m", "outcomes", "replay", "version")
    for record in (
        Assessment(conjunction=made.message(), miss_rtn_m=(1, 2, 3), **words),
        Result(**{name: getattr(result, name) for name in required}, **words),
    ):
        assert (record.cautions, record.warnings) == (words["cautions"], words["warnings"])
        assert type(record).model_validate_json(record.model_dump_json()).findings == record.findings


@pytest.fixture(scope="module")
def library():
    """The second object passes 100 m above the first."""
    return Library((made.SATELLITE_SET, made.crossing_set(2, 0.0, np.array([100.0, 0.0, 0.0]))))


def raised(height_m, until_s):
    times_s = np.arange(0.0, until_s + 1, 30.0)
    coast = Sgp4Orbit(made.SATELLITE_SET, SEARCH.start).at(times_s)
    flown = coast * (1 + height_m / np.linalg.norm(coast[:, :3], axis=1, keepdims=True))
    return SimpleNamespace(flown=Track(times_s=times_s, states=flown), coast=Track(times_s=times_s, states=coast))


def heights_m(screening):
    """How far the secondary of each pass at the made TCA is above its primary."""
    return {
        met.primary.id: np.linalg.norm(met.secondary.state[:3]) - np.linalg.norm(met.primary.state[:3])
        for met in screening.conjunctions
        if abs((met.tca - made.TCA).total_seconds()) < 60
    }


@pytest.mark.parametrize("until_s", [10800.0, 3600.0], ids=["whole window", "held after its end"])
def test_a_shift_moves_each_primary_and_no_secondary(library, until_s):
    assert heights_m(finish(screen(library, ["1", "2"], SEARCH))) == pytest.approx({"1": 100, "2": -100}, abs=2)
    with pytest.deprecated_call():
        shifted = finish(screen(library, ["1", "2"], SEARCH, shift=raised(500.0, until_s)))
    assert heights_m(shifted) == pytest.approx({"1": -400, "2": -600}, abs=2)
    assert [met.tca for met in shifted.conjunctions] == sorted(met.tca for met in shifted.conjunctions)


def test_a_shift_can_take_a_pass_out_of_the_volume(library):
    with pytest.deprecated_call():
        assert heights_m(finish(screen(library, ["1"], SEARCH, shift=raised(5000.0, 10800.0)))) == {}


def test_a_shift_needs_primaries(library):
    with pytest.deprecated_call(), pytest.raises(InputError, match="every pair"):
        finish(screen(library, [], SEARCH, all_pairs=True, shift=raised(500.0, 3600.0)))
