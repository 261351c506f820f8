import time
from datetime import timedelta

import numpy as np
from PySide6.QtCore import QItemSelectionModel, Qt
from PySide6.QtWidgets import QApplication

from debrisgui.analysis import Library
from tests import made
from tests.benchmarks.timing import peak_mb, report
from tests.benchmarks.window import in_window, longest_stall_ms

SATELLITES, EVENTS_EACH = 200, 500


def fleet():
    rng = np.random.default_rng(0)
    kinds = [made.message(radial_m=radial_m) for radial_m in np.geomspace(5, 5000, 50)]
    for satellite in range(SATELLITES):
        primary = kinds[0].primary.but(id=str(100 + satellite), name=f"SAT-{satellite}")
        for number, kind in enumerate(rng.choice(len(kinds), EVENTS_EACH)):
            secondary = kinds[kind].secondary.but(id=str(10_000 + number), name=f"DEB-{number}")
            tca = made.TCA + timedelta(seconds=rng.uniform(0, 6e5))
            yield kinds[kind].but(primary=primary, secondary=secondary, tca=tca, source=f"{satellite}-{number}.cdm")


def until_painted_ms(action):
    begun = time.perf_counter()
    action()
    QApplication.processEvents()
    return (time.perf_counter() - begun) * 1e3


def measure(app):
    found, page = tuple(fleet()), app.controller.events
    app.controller.show_page("Events")
    begun = time.perf_counter()
    opened = app.document.read_as_saved(Library((), found))  # as the window does, off the thread that draws
    stall_ms = longest_stall_ms(app, lambda: app.document.take_in(opened))
    report(f"Assessing {len(found):,} rows (s)", time.perf_counter() - begun, f"longest stall {stall_ms:.0f} ms")
    bar, flags = page.table.verticalScrollBar(), QItemSelectionModel.SelectionFlag
    scrolls_ms = [until_painted_ms(lambda line=line: bar.setValue(line)) for line in range(0, 100_000, 1000)]
    report("Scrolling by whole pages (frames/s)", 1e3 / np.mean(scrolls_ms), at_least=30)

    def select(line):
        page.table.selectionModel().select(page.model.index(line, 0), flags.ClearAndSelect | flags.Rows)

    def search():
        page.filters.search.setText("deb-12")
        page.filters.typing.timeout.emit()

    for words, action in (
        ("Sorting", lambda: page.table.sortByColumn(2, Qt.SortOrder.AscendingOrder)),
        ("Filtering", lambda: page.filters.choices["levels"].setCurrentText("Act or watch")),
        ("Searching", search),
        ("Showing all", page.filters.reset),
        ("Folding a satellite", lambda: page.model.toggle(0)),
        ("Choosing an event", lambda: select(700)),
        ("Choosing another", lambda: select(701)),
    ):
        report(f"{words} (ms)", until_painted_ms(action), at_most=100)
        app.settle()
    report("Peak memory (MB)", peak_mb())


def main():
    in_window(measure)
