"""Screening against astroz, on the same cores, and a week's plan against the first release's screening."""

import json
import subprocess
import sys
import time
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from debrisgui.analysis import Library, Scenario, Search, assess, finish, open_executor, screen
from debrisgui.common.record import collector_paused
from tests.benchmarks.timing import best_s, peak_mb, peer, report
from tests.benchmarks.versions import ask, both_versions
from tests.brute_force import sgp4_orbit
from tests.weeks import CATALOGUE, START, WEEK, catalogue, planned_week

DAY = Search(START, 1)
RELEASED_SCREENING = f"""
import sys, time
from datetime import datetime
from debrisgui.analysis import Search, finish, open_executor, screen
from debrisgui.formats import read_files

if __name__ == "__main__":
    for line in sys.stdin:
        library = read_files([sys.argv[1]])
        finish(screen(library, ["5"], Search(datetime.fromisoformat("{START.isoformat()}"), 0.1)))
        begun = time.perf_counter()
        with open_executor() as executor:
            finish(screen(library, [line.strip()], Search(datetime.fromisoformat("{START.isoformat()}")), executor))
        print(time.perf_counter() - begun, flush=True)
"""


def fleet():
    low = [each.id for each in catalogue().element_sets if each.mean_motion_rev_day > 14]
    return ["52579", *np.random.default_rng(0).choice(low, 99, replace=False)]


def whole_command(psutil):
    """`screen --all` for a day, from its start to its JSON: the seconds, and the peak memory of its processes (MB)."""
    words = "screen", CATALOGUE, "--all", "--days", "1", "--start", START.isoformat(), "--json"
    begun, peak = time.perf_counter(), 0
    with subprocess.Popen(
        [sys.executable, "-m", "debrisgui", *words], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as run:
        while run.poll() is None:
            time.sleep(0.25)
            try:
                family = [psutil.Process(run.pid), *psutil.Process(run.pid).children(recursive=True)] if psutil else []
                peak = max(peak, sum(each.memory_full_info().pss for each in family))
            except Exception:  # a process ended as it was read
                continue
    assert run.returncode == 0
    return time.perf_counter() - begun, peak / 2**20


@collector_paused()
def screened_and_assessed():
    """The work of `screen --all` on a loaded catalogue, which is also where astroz's clock starts."""
    with open_executor() as executor:
        found = finish(screen(catalogue(), [], DAY, executor, all_pairs=True)).conjunctions
        return finish(assess(Scenario(conjunctions=found), executor=executor))


def differences(ours, theirs, sets):
    """Why each pass at 10 m/s or more is in only one of two screenings, counted by cause. None may be unexplained."""
    by_pair, causes = defaultdict(list), Counter()
    for each in ours.conjunctions:
        by_pair[frozenset((each.primary.id, each.secondary.id))].append(each)
    matched = set()
    for i, j, minutes, miss_km, speed_km_s in zip(
        theirs.i, theirs.j, theirs.time, theirs.distance, theirs.speed, strict=True
    ):
        pair, time_s = (sets[i], sets[j]), 60 * minutes
        rows = by_pair[frozenset(each.id for each in pair)]
        same = [
            each for each in rows if abs((each.tca - START).total_seconds() - time_s) < 1 + 0.2 / max(speed_km_s, 1e-3)
        ]
        matched.update(map(id, same))
        own, other = (sgp4_orbit(each, START)(np.array([time_s]))[0] for each in pair) if not same else (0, 0)
        if same:
            causes["both"] += 1
        elif {each.id for each in pair} & {*ours.left_out, *ours.decaying}:
            causes["astroz: an object that has decayed or diverged"] += 1
        elif speed_km_s < 0.0101:
            causes["astroz: under 10 m/s, which we list once a pair"] += 1
        elif np.linalg.norm((own - other)[:3]) > 5e3:
            causes["astroz: beyond 5 km by the sgp4 package"] += 1
        else:
            causes[f"UNEXPLAINED astroz: {pair[0].label}, {pair[1].label} at {time_s:.0f} s, {miss_km:.3f} km"] += 1
    for each in ours.conjunctions:
        time_s = (each.tca - START).total_seconds()
        if id(each) in matched or each.grouped_passes:
            continue
        own, other = (
            sgp4_orbit(body.elements, START)(np.array([time_s]))[0] for body in (each.primary, each.secondary)
        )
        if np.linalg.norm((own - other)[:3]) > 5e3:
            causes[f"UNEXPLAINED ours: {each.label} at {time_s:.0f} s"] += 1
        elif min(time_s, 86400 - time_s) < 1e-2:
            causes["ours: nearest at the window's edge"] += 1
        else:
            causes[f"ours, borne out by the sgp4 package: {each.label} at {time_s:.0f} s"] += 1
    return causes


def against_astroz(astroz, one_s, fleet_s, all_s, assessed_s, command_s, all_pairs):
    objects = astroz.Constellation(CATALOGUE.read_text())
    # It puts the near-Earth objects first.
    sets = sorted(catalogue().element_sets, key=lambda each: each.satrec().method == "d")
    place = {each.id: number for number, each in enumerate(sets)}

    def theirs(days, step, ids=None):
        targets = ids and [place[each] for each in ids]
        return best_s(lambda: astroz.screen(objects, days * 1440.0, step=step, target=targets, start_time=START), 1)

    for what, ours_s, ids, least in (
        ("One satellite", one_s, ["52579"], 150),
        ("100 satellites", fleet_s, fleet(), 10),
    ):
        seconds = theirs(7, 1.0, ids)[0]
        report(
            f"{what}, 7 days: times faster than astroz", seconds / ours_s, f"astroz: {seconds:.1f} s", at_least=least
        )
    seconds, found = theirs(1, 0.5)
    report("Every pair, 1 day: times faster than astroz", seconds / all_s, f"astroz: {seconds:.1f} s", at_least=3)
    report("The same, with every row assessed", seconds / assessed_s, f"{assessed_s:.1f} s", at_least=1)
    report("The same, loaded, assessed and written as JSON", seconds / command_s, at_least=1)
    print(json.dumps(differences(all_pairs, found, sets), indent=2))


def larger_catalogues(fleet_s):
    library, rng = catalogue(), np.random.default_rng(0)
    copies = [
        replace(each, id=f"{copy}{int(each.id):06}", node_deg=rng.uniform(0, 360), mean_anomaly_deg=rng.uniform(0, 360))
        for copy in range(1, 10)
        for each in library.element_sets
    ]
    large, moments = Library(library.element_sets + tuple(copies)), []
    assert len(large.by_id) == 10 * len(library.by_id)
    seconds = best_s(lambda: finish(screen(large, fleet(), WEEK), lambda _: moments.append(time.perf_counter())), 1)[0]
    report(
        "100 satellites, ten catalogues: time against one",
        seconds / fleet_s,
        f"{seconds:.0f} s, {peak_mb():.0f} MB",
        at_most=12,
    )
    report("Its longest wait for a chance to stop (s)", max(b - a for a, b in pairwise(moments)), at_most=1)


def main():
    library, psutil = catalogue(), peer("psutil", "Peak memory of every pair (MB)")
    planned_week("32062")  # loads the kernels
    one_s = best_s(lambda: finish(screen(library, ["52579"], WEEK)))[0]
    other_s = best_s(lambda: finish(screen(library, ["39634"], WEEK)))[0]
    report("One satellite in the Starlink shell, 7 days (s)", one_s, f"at 700 km: {other_s:.2f} s")
    fleet_s = best_s(lambda: finish(screen(library, fleet(), WEEK)), 2)[0]
    report("100 satellites, 7 days (s)", fleet_s, f"{peak_mb():.0f} MB")
    with both_versions(RELEASED_SCREENING, CATALOGUE) as (released, _):
        for satellite_id in ("52579", "25544", "39634", "32062", "22827"):
            theirs_s = min(float(ask(released, satellite_id)) for _ in range(2))
            ours_s = best_s(lambda each=satellite_id: planned_week.__wrapped__(each), 2)[0]
            detail = f"{ours_s:.1f} s against {theirs_s:.2f} s"
            report(
                f"{satellite_id}'s week to a confirmed plan, in screenings by 0.1", ours_s / theirs_s, detail, at_most=5
            )
    larger_catalogues(fleet_s)
    all_s, all_pairs = best_s(lambda: finish(screen(library, [], DAY, all_pairs=True)), 2)
    report("Every pair, 1 day (s)", all_s, f"{len(all_pairs.conjunctions):,} rows")
    assessed_s = best_s(screened_and_assessed, 1)[0]
    command_s, memory_mb = whole_command(psutil)
    report("The same, loaded, assessed and written as JSON (s)", command_s)
    if psutil:
        report("Its peak memory (MB)", memory_mb, at_most=2000)
    if astroz := peer("astroz", "Screening, against astroz"):
        against_astroz(astroz, one_s, fleet_s, all_s, assessed_s, command_s, all_pairs)
