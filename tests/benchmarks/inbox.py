import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path

import numpy as np

from debrisgui.analysis import Scenario, assess, finish
from debrisgui.app.inbox_tasks import view_now
from debrisgui.formats import read_files
from debrisgui.inbox.listing import list_events, mark_seen
from debrisgui.inbox.sources.files import add_files
from debrisgui.inbox.store.database import open_inbox
from debrisgui.inbox.store.messages import last_message
from tests import made
from tests.benchmarks.timing import best_s, peak_mb, report

UPDATES, SATELLITES = 10, 10
BETWEEN_EVENTS = timedelta(minutes=30)  # 3,400 messages a week, so a larger inbox is an older one


def write_messages(folder, count):
    """In order of issue, so that the messages of one event are far apart, as they are in use."""
    folder.mkdir()
    rng, kinds = np.random.default_rng(0), [made.message(radial_m=each) for each in np.geomspace(5, 5000, 50)]
    for event, kind in enumerate(kinds[each] for each in rng.choice(len(kinds), count // UPDATES)):
        tca = made.TCA - event * BETWEEN_EVENTS
        primary, secondary = (
            kind.primary.but(id=str(100 + event % SATELLITES)),
            kind.secondary.but(id=str(1000 + event)),
        )
        for update in range(UPDATES):
            created = tca - timedelta(hours=12 * (update + 1))
            message = kind.but(primary=primary, secondary=secondary, tca=tca, created=created)
            (folder / f"{created:%Y%m%dT%H%M}-{event}.cdm").write_text(made.cdm_texts(message)["kvn"])
    return folder


def add(path, files):
    with open_inbox(path) as inbox:
        return finish(add_files(inbox, [files]))


def import_ratio(scratch, files):
    """The best of three of each, taken in turn."""
    plain_s, import_s = [], []
    for number in range(3):
        plain_s.append(best_s(lambda: finish(assess(Scenario(conjunctions=read_files([files]).conjunctions))), 1)[0])
        import_s.append(best_s(lambda number=number: add(scratch / f"{files.name}-{number}.sqlite", files), 1)[0])
    return min(import_s) / min(plain_s), f"{min(import_s):.2f} s against {min(plain_s):.2f} s"


def daily_costs_s(scratch, path):
    def listing():
        with open_inbox(path) as inbox:
            return finish(list_events(finish(view_now(inbox, made.hours(-120)))))

    with open_inbox(path) as inbox:
        mark_seen(inbox, last_message(inbox))
    list_s, listed = best_s(listing)
    template = made.message(1000).but(primary=made.message().primary.but(id="100"))
    news = iter(
        made.written(
            scratch / path.stem, *(template.but(created=made.hours(-n), source=f"{n}.cdm") for n in range(1, 10))
        )
    )
    return list_s, best_s(lambda: add(path, next(news)), 9)[0], len(listed.entries)


def peak_of_import_mb(path, files):
    """In a process of its own."""
    code = "import sys; from tests.benchmarks.inbox import *; add(*map(Path, sys.argv[1:])); print(peak_mb())"
    return float(subprocess.run([sys.executable, "-c", code, path, files], capture_output=True, check=True).stdout)


def main():
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        large, begun_s = write_messages(scratch / "large", 100_000), time.perf_counter()
        peak = peak_of_import_mb(scratch / "large.sqlite", large)  # first, since a child starts with its parent's peak
        size_mb = (scratch / "large.sqlite").stat().st_size / 1e6
        detail = f"{time.perf_counter() - begun_s:.0f} s, for a file of {size_mb:.0f} MB"
        report("Importing 100,000 messages: peak memory (MB)", peak, detail, at_most=1000)
        small = write_messages(scratch / "small", 10_000)
        add(scratch / "small.sqlite", small)
        few, many = (daily_costs_s(scratch, scratch / f"{each}.sqlite") for each in ("small", "large"))
        for place, what in enumerate((f"Listing {many[2]} open events", "Adding one message")):
            detail = f"{many[place] * 1e3:.1f} ms against {few[place] * 1e3:.1f} ms"
            report(f"{what}: 100,000 messages / 10,000", many[place] / few[place], detail, at_most=2)
        with open_inbox(scratch / "large.sqlite") as inbox:
            all_s, _ = best_s(lambda: finish(list_events(finish(view_now(inbox)), with_past=True)), 1)
        report("Listing all 10,000 events: peak memory (MB)", peak_mb(), f"{all_s:.2f} s", at_most=1000)
        for files, count in ((write_messages(scratch / "week", 1000), 1000), (small, 10_000)):
            report(
                f"Importing {count:,} messages / reading and assessing them", *import_ratio(scratch, files), at_most=1.3
            )
