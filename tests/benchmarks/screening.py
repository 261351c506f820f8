import threading
import time
from dataclasses import replace

import numpy as np

from debrisgui.analysis import Library, Search, finish, open_executor, screen
from debrisgui.formats import read_files
from debrisgui.orbits.times import parse_utc
from tests.benchmarks.timing import best_s, peer, report
from tests.support import REFERENCE

START = parse_utc("2023-09-05T00:00Z")


def measured(library, primaries, psutil):
    """Seconds, from starting the pool to the last row, and the peak memory of all processes (MB; 0 without psutil)."""
    peak, running = [0], threading.Event()

    def watch():
        while psutil and not running.wait(0.25):
            family = [psutil.Process(), *psutil.Process().children(recursive=True)]
            try:
                peak.append(sum(each.memory_full_info().pss for each in family))
            except psutil.Error:
                continue

    begun, watcher = time.perf_counter(), threading.Thread(target=watch)
    with open_executor() as executor:
        watcher.start()
        finish(screen(library, primaries, Search(START), executor))
        running.set()
        watcher.join()
    return time.perf_counter() - begun, max(peak) / 2**20


def cost(seconds, memory_mb):
    return f"{seconds:.0f} s, {memory_mb:.0f} MB" if memory_mb else f"{seconds:.0f} s"


def main():
    psutil = peer("psutil", "Peak memory of a screening (MB)")
    path = REFERENCE / "screening" / "catalog.3le"
    library, rng = read_files([path]), np.random.default_rng(0)
    finish(screen(Library(library.element_sets[:50]), ["5"], Search(START)))  # loads the kernels
    ours = {primary: min(measured(library, [primary], psutil) for _ in range(2)) for primary in ("39634", "52579")}
    seconds, memory = ours["52579"]
    report("One primary in the Starlink shell, 7 days (s)", seconds, f"at 700 km: {ours['39634'][0]:.2f} s")
    if psutil:
        report("Its peak memory (MB)", memory, at_most=1000)

    low = [each.id for each in library.element_sets if each.mean_motion_rev_day > 14]
    fleet = measured(library, ["52579", *rng.choice(low, 99, replace=False)], psutil)
    report("100 low-orbit primaries, time relative to one", fleet[0] / seconds, cost(*fleet))
    copies = [
        replace(each, id=f"{copy}{int(each.id):06}", node_deg=rng.uniform(0, 360), mean_anomaly_deg=rng.uniform(0, 360))
        for copy in range(1, 10)
        for each in library.element_sets
    ]
    large = measured(Library(library.element_sets + tuple(copies)), ["52579"], psutil)
    report("Ten times the catalogue, time relative to one", large[0] / seconds, cost(*large))

    what = "One primary, times faster than astroz.screen"
    if astroz := peer("astroz", what):
        # Its run time does not depend on which object is the target. It is given one-minute steps.
        objects = astroz.Constellation(path.read_text())
        theirs = best_s(lambda: astroz.screen(objects, 7 * 1440.0, threshold=5.0, target=0, start_time=START), 1)[0]
        report(what, theirs / seconds, f"astroz: {theirs:.1f} s", at_least=20)
