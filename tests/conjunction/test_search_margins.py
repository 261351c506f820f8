"""The filters may only keep too much. So each margin must hold the `sgp4` package's states, for every kind of orbit."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from sgp4.api import SatrecArray

from debrisgui.analysis import Library, Search, finish
from debrisgui.assessment.screening import surveyed
from debrisgui.common.numeric import norm
from debrisgui.common.times import after, parse_utc
from debrisgui.conjunction.search.conics import CONIC, fit_conic
from debrisgui.conjunction.search.flights import state_at
from debrisgui.formats import read_files
from debrisgui.orbits.elements import ElementSet
from debrisgui.orbits.near_earth import RADIUS_M

START, DAYS = parse_utc("2023-09-05T00:00Z"), 7


def odd_sets(count):
    """Far beyond the catalogue's habits: any inclination, strong and negative drag, and any eccentricity that fits."""
    rng = np.random.default_rng(3)
    for number in range(count):
        rev_day = rng.choice([rng.uniform(14, 16.4), rng.uniform(0.3, 14), rng.normal(1.0027, 0.003), 2.006])
        size_m = (3.986008e14 / (rev_day * 2 * np.pi / 86400) ** 2) ** (1 / 3)
        eccentricity = max(1 - (RADIUS_M + 130e3) / size_m, 0) * rng.choice(
            [1e-4, rng.uniform(), 1 - rng.uniform() ** 4]
        )
        inclination = rng.choice([rng.uniform(0, 180), rng.uniform(0, 0.1), 63.43, rng.uniform(11.3, 11.6), 179.9])
        bstar = rng.choice([0, 1, 1, -0.1]) * 10 ** rng.uniform(-5, -1.5)
        epoch, angles = after(START, rng.uniform(-12, 2) * 86400), rng.uniform(0, 360, 3)
        yield ElementSet(str(number), "", epoch, rev_day, eccentricity, inclination, *angles, bstar)


@pytest.fixture(scope="module", params=["catalogue", "odd"])
def flown(request, reference):
    """The compiled flights of some sets, and the reference's states at random times."""
    sets = tuple(odd_sets(1500))
    if request.param == "catalogue":
        loaded = read_files([reference / "screening" / "catalog.3le"]).element_sets
        sets = tuple(each for number, each in enumerate(loaded) if number % 8 == 0 or abs(each.bstar_per_radius) > 0.02)
    with ThreadPoolExecutor(1) as threads:
        catalogue = finish(surveyed(Library(sets), Search(START, DAYS), START, threads))
        rows, flights = finish(catalogue.flights(np.zeros(0, np.intp), 0.0))
    times_s = np.sort(np.random.default_rng(0).uniform(0, DAYS * 86400, 150))
    satellites = SatrecArray([sets[row].satrec() for row in rows])
    codes, r_km, _ = satellites.sgp4(np.full(len(times_s), 2460192.5), times_s / 86400)
    flying = (codes == 0) & (times_s <= flights.bodies["until_s"][:, None])
    assert flying.mean() > 0.9
    return flights, times_s, r_km * 1e3, flying


@pytest.mark.slow
def test_the_compiled_orbits_are_within_their_stated_error_and_band(flown):
    flights, times_s, positions_m, flying = flown
    for body, reference_m, when in zip(flights.bodies, positions_m, flying, strict=True):
        ours_m = np.array([state_at(body, flights.knots, time_s)[:3] for time_s in times_s[when][::3]]).reshape(-1, 3)
        assert (norm(ours_m - reference_m[when][::3]) <= body["error_m"] + 0.01).all()
        assert ((body["low_m"] <= norm(reference_m[when])) & (norm(reference_m[when]) <= body["high_m"])).all()


def true_anomaly(mean, e):
    eccentric = np.pi + 2 * np.pi * np.floor(mean / (2 * np.pi))
    for _ in range(40):
        eccentric = eccentric - (eccentric - e * np.sin(eccentric) - mean) / (1 - e * np.cos(eccentric))
    ratio = e / (1 + np.sqrt(1 - e * e))
    return eccentric + 2 * np.arctan2(ratio * np.sin(eccentric), 1 - ratio * np.cos(eccentric))


@pytest.mark.parametrize("segment_s", [5400.0, 6 * 3600.0])
@pytest.mark.slow
def test_each_conics_margins_hold_the_reference(flown, segment_s):
    flights, times_s, positions_m, flying = flown
    for column in range(0, len(times_s), 4):
        rows, begin_s = np.flatnonzero(flying[:, column]), times_s[column] // segment_s * segment_s
        conics = np.zeros(len(rows), CONIC)
        for conic, row in zip(conics, rows, strict=True):
            fit_conic(conic, flights.bodies[row], flights.knots, begin_s, begin_s + segment_s)
        position = positions_m[rows, column] / RADIUS_M
        radius = norm(position)
        assert ((conics["low"] <= radius) & (radius <= conics["high"])).all()
        x, y, z = (np.sum(position * conics[axis], axis=1) for axis in ("to_perigee", "past_perigee", "normal"))
        angle, e = np.arctan2(y, x), conics["eccentricity"]
        assert (np.abs(z) / radius <= conics["tilt"]).all()
        assert (np.abs(1 / radius - conics["inverse_p"] * (1 + e * np.cos(angle))) <= conics["sag"]).all()
        mean = conics["anomaly"] + conics["rate_rad_s"] * (times_s[column] - begin_s - segment_s / 2)
        first, last = true_anomaly(mean - conics["lag"], e), true_anomaly(mean + conics["lag"], e)
        assert ((angle - first + conics["swing"]) % (2 * np.pi) <= last - first + 2 * conics["swing"]).all()
