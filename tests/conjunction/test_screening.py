import os
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from debrisgui.analysis import InputError, Library, Scenario, Search, finish, open_executor, plan, rescreen, screen
from debrisgui.common.times import parse_utc
from debrisgui.domain.data_quality import too_uncertain
from debrisgui.formats import read_files, read_text
from debrisgui.orbits.elements import ElementSet, Sgp4Orbit
from tests.local_server import dask_cluster
from tests.support import rows

START = parse_utc("2023-09-05T00:00Z")
PRIMARIES = ["39634", "25544", "52579", "41866"]


@pytest.fixture(scope="module")
def catalogue(reference):
    return read_files([reference / "screening" / "catalog.3le"])


def test_a_week_against_the_catalogue_matches_brute_force(reference, catalogue):
    screening = finish(screen(catalogue, PRIMARIES, Search(START)))
    expected = rows(reference / "screening" / "expected.csv")
    fast = sorted((row for row in expected if float(row["speed_m_s"]) > 10), key=lambda row: row["tca"])
    ours = [each for each in screening.conjunctions if not each.grouped_passes]
    assert [(each.primary.id, each.secondary.id) for each in ours] == [
        (row["primary"], row["secondary"]) for row in fast
    ]
    for each, row in zip(ours, fast, strict=True):
        assert abs((each.tca - parse_utc(row["tca"])).total_seconds()) < 0.02
        assert each.miss_m == pytest.approx(float(row["miss_m"]), abs=1)
    grouped = [each.secondary.id for each in screening.conjunctions if each.grouped_passes]
    assert len(grouped) == len(set(grouped)) < 20
    assert {row["secondary"] for row in expected if float(row["speed_m_s"]) <= 10} <= set(grouped)
    assert screening.left_out and screening.stale and len(screening.warnings) == 3


def pair_screened(row, lead_days):
    library = read_text("\n".join(row[f"tle{a}_line{b}"] for a in "12" for b in "12"))
    search = Search(parse_utc(row["tca_utc"]) - timedelta(days=lead_days), 7, 5002)
    return finish(screen(library, [row["norad_1"]], search)).conjunctions


@pytest.mark.slow
def test_every_socrates_pair_is_found_through_the_filters(reference):
    table = rows(reference / "screening" / "socrates.csv")
    for row, lead_days in zip(table, np.random.default_rng(0).uniform(0.1, 6.9, len(table)), strict=True):
        tca = parse_utc(row["tca_utc"])
        near = [each.miss_m for each in pair_screened(row, lead_days) if abs((each.tca - tca).total_seconds()) < 0.02]
        assert near == [pytest.approx(float(row["range_km"]) * 1e3, abs=1)], row


def test_no_slow_socrates_pair_is_missed(reference):
    for row in rows(reference / "screening" / "socrates_slow.csv"):
        assert min(each.miss_m for each in pair_screened(row, 3)) <= float(row["range_km"]) * 1e3 + 1, row


def brute_force(primary, secondary, span_s, threshold_m):
    orbits, times = [Sgp4Orbit(each, START) for each in (primary, secondary)], np.arange(0, span_s, 10.0)

    def distances(at):
        return np.linalg.norm((orbits[0].at(at) - orbits[1].at(at))[:, :3], axis=1)

    sampled = distances(times)
    sampled = sampled[: int(np.logical_and.accumulate(np.isfinite(sampled)).sum())]
    for index in np.flatnonzero(
        (sampled[1:-1] < sampled[:-2]) & (sampled[1:-1] <= sampled[2:]) & (sampled[1:-1] < threshold_m + 1e5)
    ):
        found = minimize_scalar(
            lambda t, base=times[index]: distances(np.array([base + t]))[0] ** 2, bounds=(0, 20), method="bounded"
        )
        if found.fun < (threshold_m - 1) ** 2:
            yield times[index] + found.x


KINDS = {  # mean motion, eccentricity, inclination, B*, and a threshold that gives the seeded crowd many passes
    "leo": (15.1, 0.001, 53.0, 1e-4, 150e3),
    "gto": (2.25, 0.73, 27.0, 2e-4, 900e3),
    "geo": (1.0027, 0.0002, 0.05, 0.0, 900e3),
    "decaying": (16.25, 0.001, 97.0, 2e-3, 200e3),
    "coplanar": (15.1, 0.001, 53.0, 1e-4, 30e3),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_a_seeded_crowd_has_no_approach_that_the_filters_lose(kind):
    motion, eccentricity, inclination, bstar, threshold_m = KINDS[kind]
    rng, primary = (
        np.random.default_rng(7),
        ElementSet("1", "", START, motion, eccentricity, inclination, 40, 10, 0, bstar),
    )
    crowd = []
    for number in range(2, 122):
        same_plane = kind in ("coplanar", "gto", "geo") and number % 4
        crowd.append(
            replace(
                primary,
                id=str(number),
                mean_motion_rev_day=motion * (1 + rng.normal(0, 0.03 if motion < 3 else 0.004)),
                eccentricity=abs(eccentricity + rng.normal(0, 0.003)),
                inclination_deg=abs(inclination + rng.normal(0, 0.2))
                if same_plane
                else rng.uniform(0, 15 if kind == "geo" else 180),
                node_deg=40 + rng.normal(0, 0.2) if same_plane else rng.uniform(0, 360),
                mean_anomaly_deg=rng.normal(0, 8) if same_plane else rng.uniform(0, 360),
                bstar_per_radius=bstar * rng.uniform(0, 3),
            )
        )
    found = finish(screen(Library((primary, *crowd)), ["1"], Search(START, 2, threshold_m))).conjunctions
    expected = [(each.id, time_s) for each in crowd for time_s in brute_force(primary, each, 2 * 86400, threshold_m)]
    assert len(expected) > 15
    for object_id, time_s in expected:
        own = [each for each in found if each.secondary.id == object_id]
        assert any(each.grouped_passes or abs((each.tca - START).total_seconds() - time_s) < 1 for each in own)


def test_a_decayed_primary_is_named(catalogue):
    lost = finish(screen(catalogue, ["41866"], Search(START, 0.1))).left_out[0]
    with pytest.raises(InputError, match="has decayed"):
        finish(screen(catalogue, [lost], Search(START)))


@pytest.mark.slow
def test_a_pool_and_a_dask_cluster_that_loses_a_worker_give_the_local_result(catalogue):
    pytest.importorskip("distributed")
    search = Search(START, 2)
    local = finish(screen(catalogue, PRIMARIES, search))
    with open_executor(workers=2) as pool:
        assert finish(screen(catalogue, PRIMARIES, search, pool)) == local
    with dask_cluster(workers=2, threads=1) as cluster, open_executor(cluster.scheduler_address) as executor:
        victims = [cluster.workers[0].pid]

        def lose_a_worker(event):
            if victims and event.fraction > 0:
                os.kill(victims.pop(), 9)

        assert finish(screen(catalogue, PRIMARIES, search, executor), lose_a_worker) == local
        assert not victims


@pytest.mark.slow
def test_rescreening_finds_what_the_burns_create_and_a_second_plan_covers_it(catalogue):
    search = Search(START, 3)
    (closest,) = (
        each for each in finish(screen(catalogue, ["39634"], search)).conjunctions if each.secondary.id == "37327"
    )
    result = finish(rescreen(finish(plan(Scenario(conjunctions=(closest,)))), catalogue, search))
    plannable = (each for each in result.rescreening.outcomes if not too_uncertain(each.after))
    worst = max(plannable, key=lambda each: each.before.conjunction.miss_m)
    assert worst.before.conjunction.miss_m > 5000 > worst.after.conjunction.miss_m
    # The planner, flying the same burns by its own route, must see the same pass.
    both = result.scenario.but(conjunctions=(closest, *result.rescreening.to_add()))
    same_burns = finish(plan(both.with_settings({"flown": result.burns, "max_burns": 1}), advise=False))
    misses = {each.after.conjunction.secondary.id: each.after.conjunction.miss_m for each in same_burns.outcomes}
    assert misses[worst.after.conjunction.secondary.id] == pytest.approx(worst.after.conjunction.miss_m, abs=50)
    assert finish(plan(both)).status == "safe"


def test_the_command_writes_the_table_and_a_cdm_for_each_row(cli, reference, tmp_path):
    words = ("--primary", "39634", "--start", "2023-09-05T00:00Z", "--json", "--out", tmp_path, "--workers", 1)
    status, out, _ = cli("screen", reference / "screening" / "catalog.3le", *words)
    assert (status, len(out["conjunctions"]), len(rows(tmp_path / "conjunctions.csv"))) == (0, 12, 12)
    again = cli("assess", *sorted(tmp_path.glob("*.cdm")), "--json")[1]["conjunctions"]
    assert sorted(row["bounds"]["moment"] for row in again) == pytest.approx(
        sorted(row["bounds"]["moment"] for row in out["conjunctions"])
    )
