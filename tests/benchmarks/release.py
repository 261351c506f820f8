"""This checkout against the first release, taking turns so that both see the same machine. It needs the git history."""

from tests.benchmarks.timing import report
from tests.benchmarks.versions import ask, both_versions
from tests.support import REFERENCE

# Written against the public API alone, so that both versions run it.
SERVER = """
import sys, time
from datetime import timedelta
from pathlib import Path
from debrisgui.analysis import Scenario, assess, finish, plan
from debrisgui.formats import load_example, read_files

cara = read_files(sorted(Path(sys.argv[1], "cara").glob("*.cdm"))).conjunctions

def table(rows):
    copies = (each.but(tca=each.tca + timedelta(hours=hours)) for hours in range(2000) for each in rows)
    return Scenario(conjunctions=tuple(each for each, _ in zip(copies, range(2000))))

jobs = {name: (plan, load_example(name).scenario) for name in ("cdm", "iridium-cosmos", "iras-ggse4")}
jobs["cara"] = plan, *(Scenario(conjunctions=(each,)) for each in cara if each.speed_m_s > 30)
jobs["fast"] = assess, table([each for each in cara if each.speed_m_s > 30])
jobs["all"] = assess, table(cara)
for line in sys.stdin:
    function, *scenarios = jobs[line.strip()]
    begun = time.perf_counter()
    for scenario in scenarios:
        finish(function(scenario))
    print(time.perf_counter() - begun, flush=True)
"""
JOBS = (
    ("cdm", "A whole run on the cdm example", 25, 1.5),
    ("iridium-cosmos", "A whole run on iridium-cosmos", 25, 1.5),
    ("iras-ggse4", "A whole run on iras-ggse4", 25, 1.5),
    ("cara", "Whole runs on NASA's 25 fast passes", 3, 1.5),
    ("fast", "Assessing 2,000 CDMs, all fast passes", 2, 0.333),
    ("all", "Assessing 2,000 CDMs, 2 in 27 of them slow", 3, 0.333),
)


def main():
    with both_versions(SERVER, REFERENCE) as servers:
        for job, words, turns, most in JOBS:
            times_s = ([float(ask(server, job)) for server in servers] for _ in range(turns))
            old_s, new_s = map(min, zip(*times_s, strict=True))
            report(f"{words}, against 0.1", new_s / old_s, f"{new_s:.3f} s against {old_s:.3f} s", at_most=most)
