"""Every pair of a crowd, and a box in place of the sphere, against dense samples of the `sgp4` package."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from debrisgui.analysis import InputError, Library, Search, finish, screen
from debrisgui.common.times import after
from debrisgui.orbits.elements import ElementSet
from tests import made
from tests.brute_force import sgp4_orbit
from tests.support import rtn
from tests.weeks import START, WEEK, catalogue

SPAN_S, THRESHOLD_M = 86400.0, 150e3


def crowd():
    """Round, eccentric, decaying, head-on and geostationary orbits, whose heights overlap."""
    rng, kinds = (
        np.random.default_rng(5),
        [(15.3, 0.003, 1e-4), (13.0, 0.11, 1e-4), (2.25, 0.725, 1e-3), (16.1, 0.005, 3e-2)],
    )
    for number in range(1, 91):
        rev_day, eccentricity, bstar = kinds[number % 4] if number < 50 else kinds[0]
        inclination, node, perigee, anomaly = rng.uniform(0, 180), *rng.uniform(0, 360, 3)
        if 65 < number <= 75:
            inclination, node = (98 + rng.normal(0, 0.3), 10.0) if number % 2 else (82 + rng.normal(0, 0.3), 190.0)
        if number > 75:
            rev_day, eccentricity, inclination = 1.0027, 0.002, abs(rng.normal(0, 0.5))
            anomaly = (rng.normal(0, 0.3) - node - perigee) % 360
        rev_day, eccentricity = rev_day * (1 + rng.normal(0, 0.002)), eccentricity * rng.uniform(0.98, 1)
        yield ElementSet(str(number), "", START, rev_day, eccentricity, inclination, node, perigee, anomaly, bstar)


@pytest.fixture(scope="module")
def passes():
    """Each pair's minima: the two ids, the time, and the two states."""
    sets, times_s, found = list(crowd()), np.arange(0, SPAN_S + 1, 10.0), []
    orbits = [sgp4_orbit(each, START) for each in sets]
    paths = [each(times_s)[:, :3] for each in orbits]
    flying = [np.logical_and.accumulate(np.linalg.norm(each, axis=1) > 6.4e6).sum() for each in paths]
    for a, b in combinations(range(len(sets)), 2):
        apart = np.linalg.norm(paths[a] - paths[b], axis=1)[: min(flying[a], flying[b])]
        for index in np.flatnonzero((apart[1:-1] < apart[:-2]) & (apart[1:-1] <= apart[2:]) & (apart[1:-1] < 3e5)):

            def states(offset_s, a=a, b=b, begin_s=times_s[index]):
                return [orbits[each](np.array([begin_s + offset_s]))[0] for each in (a, b)]

            best = minimize_scalar(lambda each: (np.subtract(*states(each))[:3] ** 2).sum(), bounds=(0, 20))
            found.append((sets[a].id, sets[b].id, times_s[index] + best.x, *states(best.x)))
    assert min(flying) < len(times_s)
    return sets, found


def listed(screening, first, second, time_s):
    rows = (each for each in screening.conjunctions if {each.primary.id, each.secondary.id} == {first, second})
    return [each for each in rows if abs((each.tca - START).total_seconds() - time_s) < 1 and not each.grouped_passes]


def test_every_pair_is_listed_once_whatever_the_order_of_the_sets(passes):
    sets, found = passes
    screening = finish(screen(Library(tuple(sets)), [], Search(START, 1, THRESHOLD_M), all_pairs=True))
    fast = [each for each in found if np.linalg.norm((each[4] - each[3])[3:]) > 10.1]
    for first, second, time_s, own, other in fast:
        miss_m = np.linalg.norm((other - own)[:3])
        expected = [pytest.approx(miss_m, abs=1)] if miss_m < THRESHOLD_M else []
        assert [each.miss_m for each in listed(screening, first, second, time_s)] == expected
    assert sum(np.linalg.norm((each[4] - each[3])[:3]) < THRESHOLD_M for each in fast) > 100
    again = finish(screen(Library(tuple(sets[::-1])), [], Search(START, 1, THRESHOLD_M), all_pairs=True))
    assert [(each.primary.id, each.secondary.id) for each in again.conjunctions] == [
        (each.primary.id, each.secondary.id) for each in screening.conjunctions
    ]


def test_a_box_lists_the_misses_that_it_holds(passes):
    (sets, found), box_m = passes, (20e3, 200e3, 90e3)
    screening, inside = (
        finish(screen(Library(tuple(sets)), [each.id for each in sets], Search(START, 1, box_rtn_m=box_m))),
        0,
    )
    for first, second, time_s, *states in found:
        if np.linalg.norm((states[1] - states[0])[3:]) > 10.1:
            pairs = ((first, *states), (second, *states[::-1]))
            holding = {name for name, own, other in pairs if (np.abs(rtn(own) @ (other - own)[:3]) <= box_m).all()}
            assert {each.primary.id for each in listed(screening, first, second, time_s)} == holding
            inside += bool(holding)
    assert 30 < inside < len(found) / 2


@pytest.mark.slow
def test_a_fleet_gets_what_each_of_its_satellites_would_alone(reference):
    fleet = [each.id for each in catalogue().element_sets[500::400]]
    together = finish(screen(catalogue(), fleet, WEEK)).conjunctions
    for satellite_id in fleet[5::20]:
        alone = finish(screen(catalogue(), [satellite_id], WEEK)).conjunctions
        assert [(each.secondary.id, each.tca) for each in alone] == [
            (each.secondary.id, each.tca) for each in together if each.primary.id == satellite_id
        ]
    assert len(together) > 500


def test_the_command_screens_every_pair_and_puts_a_satellite_before_debris(cli, tmp_path):
    debris = replace(made.SATELLITE_SET, name="OBJ-1 DEB")
    path = made.omm_file(
        tmp_path / "sets.json", debris, made.crossing_set(2, 0, [300, 0, 0]), made.crossing_set(3, 2, [7e3, 0, 0])
    )
    words = "screen", path, "--start", after(made.TCA, -600).isoformat(), "--days", "0.1", "--json"
    status, out, _ = cli(*words, "--all")
    assert (status, [(row["primary"]["id"], row["secondary"]["id"]) for row in out["conjunctions"]]) == (
        0,
        [("2", "1")],
    )
    assert len(cli(*words, "--primary", "1", "--box-km", "8,10,10")[1]["conjunctions"]) == 2
    assert len(cli(*words, "--primary", "1", "--box-km", "1,10,10", "--workers", "1")[1]["conjunctions"]) == 1
    for wrong, cause in (
        (["--all", "--primary", "1"], "not both"),
        (["--all", "--box-km", "1,2"], "box"),
        ([], "--all"),
    ):
        status, _, error = cli(*words, *wrong)
        assert status == 2 and cause in error
    with pytest.raises(InputError, match="half-widths"):
        Search(box_rtn_m=(0, 1, 1))
