"""Plans for 10, 30 and 60 conjunctions of one satellite, against the first release. It needs the git history."""

import json
import tempfile
from pathlib import Path

import numpy as np

from debrisgui.analysis import Search, finish, screen
from debrisgui.common.times import parse_utc
from debrisgui.formats import read_files
from tests import made
from tests.benchmarks.timing import report
from tests.benchmarks.versions import ask, both_versions
from tests.support import REFERENCE

COUNTS = (10, 30, 60)
SATELLITE, START = "39634", "2023-09-05T00:00:00Z"
KINDS = {
    "ten-threats": "ten-threats",
    "messages": "messages",
    "table": "sets, table errors",
    "sets": "sets, fitted errors",
}

# Written against the public API alone, so that both versions run it.
SERVER = f"""
import json, sys, time
from datetime import datetime
from pathlib import Path
from debrisgui.analysis import Scenario, Search, finish, plan, screen
from debrisgui.formats import load_example, read_files

folder = Path(sys.argv[1])
messages = sorted(read_files(sorted(folder.glob("*.cdm"))).conjunctions, key=lambda each: each.tca)
search = Search(datetime.fromisoformat("{START}"), threshold_m=15e3)
found = finish(screen(read_files([folder / "sets.json"]), ["{SATELLITE}"], search)).conjunctions
nearest = sorted(found, key=lambda each: each.miss_m)

def scenario(kind, count):
    if kind == "ten-threats":
        return load_example(kind).scenario
    chosen = (messages if kind == "messages" else nearest)[:count]
    whole = Scenario(conjunctions=tuple(sorted(chosen, key=lambda each: each.tca)))
    # 0.1 has only the table. The fitted errors are wider, and make the plan cover many repeat passes too.
    return whole.with_settings({{"assumed_growth_m_per_day": 1500.0}} if kind == "table" else {{}})

if __name__ == "__main__":
    finish(plan(scenario("messages", 2)))
    for line in sys.stdin:
        chosen = scenario(*json.loads(line))
        begun = time.process_time()
        result = finish(plan(chosen))
        print(json.dumps([time.process_time() - begun, result.status, result.delta_v_m_s]), flush=True)
"""


def write_cases(folder):
    """A week of invented messages, one in three of them close; and the sets of Sentinel-1A's nearest approaches."""
    rng, count = np.random.default_rng(0), max(COUNTS)
    times_h = 2.8 * np.arange(count) + rng.uniform(0, 2, count)
    sizes_m = np.where(np.arange(count) % 3, rng.uniform(100, 1500, count), rng.uniform(5, 60, count))
    messages = [
        made.message(2 + index, round(at_h, 3), round(size_m * rng.choice([-1, 1])), angle_deg=rng.uniform(30, 170))
        for index, (at_h, size_m) in enumerate(zip(times_h, sizes_m, strict=True))
    ]
    made.written(folder, *messages)
    library = read_files([REFERENCE / "screening" / "catalog.3le"])
    found = finish(screen(library, [SATELLITE], Search(parse_utc(START), threshold_m=15e3))).conjunctions
    nearest = sorted(found, key=lambda each: each.miss_m)[:count]
    assert len(nearest) == count
    sets = {each.secondary.id: each.secondary.elements for each in nearest}
    made.omm_file(folder / "sets.json", nearest[0].primary.elements, *sets.values())


def compare(servers, kind, count):
    """The new version's processor time. Short jobs take several turns."""
    turns = [
        [json.loads(ask(server, json.dumps([kind, count]))) for server in servers]
        for _ in range(3 if count == 10 and kind != "sets" else 1)
    ]
    (old_s, old_status, old_m_s), (new_s, status, new_m_s) = map(min, zip(*turns, strict=True))
    detail = f"{new_s:.2f} s, {status}, {new_m_s:.4f} m/s against {old_s:.2f} s, {old_status}, {old_m_s:.4f} m/s"
    report(f"{count} conjunctions, {KINDS[kind]}: times faster than 0.1", old_s / new_s, detail, at_least=5)
    return new_s


def main():
    with tempfile.TemporaryDirectory() as name:
        write_cases(folder := Path(name, "cases"))
        with both_versions(SERVER, folder) as servers:
            compare(servers, "ten-threats", 10)
            for kind in ("messages", "table", "sets"):
                each_s = [compare(servers, kind, count) / count for count in COUNTS]
                report(f"Time for each of 60, against each of 10: {KINDS[kind]}", each_s[-1] / each_s[0], at_most=1.5)
