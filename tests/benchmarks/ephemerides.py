"""Reading, screening and making ephemerides."""

import lzma
import tempfile
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from debrisgui.analysis import Library, Scenario, Search, finish, screen
from debrisgui.assessment.state_propagation import propagated_ephemeris
from debrisgui.common.record import as_tuples
from debrisgui.formats import read_files, read_text
from debrisgui.formats.submission.texts import oem_text
from debrisgui.orbits.ephemeris.table import OrbitState
from debrisgui.orbits.precise import flight
from debrisgui.studies.ephemeris.export import Span, export_ephemeris
from tests.benchmarks.timing import best_s, peak_mb, report
from tests.ephemerides import FOLDER, STARLINK_START, loaded, own_set, starlink_file, starlink_rows
from tests.weeks import START, catalogue

FILES = 1000


def precise_week():
    truth = loaded(FOLDER / "precise" / "sentinel-3a.sp3.xz")
    initial = OrbitState(epoch=truth.start, state_eme2000_m=as_tuples(truth.states[0]))

    def ours():
        ephemeris = finish(propagated_ephemeris(initial, 0, 7 * 86400, id="1", source=""))
        return oem_text(finish(export_ephemeris(Library(ephemerides=(ephemeris,)), "1", None, Span(), Scenario())))

    ours_s = best_s(ours, 3)[0]
    import satkit

    begin, (drag, pressure) = satkit.time.from_datetime(truth.start), flight.areas_over_mass_m2_kg(initial)
    for degree in (flight.GRAVITY_DEGREE, 40):
        settings = satkit.propsettings(gravity_degree=degree, abs_error=1e-11, rel_error=1e-11)
        options = {"propsettings": settings, "satproperties": satkit.satproperties(cdaoverm=drag, craoverm=pressure)}
        theirs_s = best_s(
            lambda options=options: satkit.propagate(
                truth.states[0].copy(), begin, duration_days=7, output_phi=True, **options
            ),
            3,
        )[0]
        what = f"A precise week as OEM text, against satkit with Φ at degree {degree}"
        report(what, ours_s / theirs_s, f"{ours_s:.2f} s against {theirs_s:.2f} s", at_most=1.5)


def reading(text):
    ours_s = best_s(lambda: read_text(text, starlink_file().stem), 15)[0]
    floor_s = best_s(lambda: [float(each) for each in text.partition("UVW")[2].split()], 15)[0]
    report(
        "Reading 72 hours of Starlink, against split and float", ours_s / floor_s, f"{ours_s * 1e3:.0f} ms", at_most=3
    )


def screening():
    shifted = (replace(each, epoch=each.epoch + (STARLINK_START - START)) for each in catalogue().element_sets)
    sets = (*(each for each in shifted if each.id != "48430"), own_set())
    by_set, by_ephemeris = Library(sets), Library(sets, ephemerides=(loaded(starlink_file()),))
    for days, what in ((3, "over its span"), (7, "and then its element set, for a week")):
        search = Search(STARLINK_START, days)
        set_s, ephemeris_s = (
            best_s(lambda each=each, search=search: finish(screen(each, ["48430"], search)), 7)[0]
            for each in (by_set, by_ephemeris)
        )
        report(f"Screening an ephemeris {what}", ephemeris_s / set_s, f"{ephemeris_s * 1e3:.0f} ms", at_most=2)


def many_files(text):
    """Copies of one file, each turned about the pole and started at another minute, so that their orbits cross."""
    head, rows, rng = text.partition("UVW")[0], starlink_rows(), np.random.default_rng(1)
    lines = np.array(text.partition("UVW\n")[2].splitlines()).reshape(-1, 4)
    covariances = ["\n".join(each) for each in lines[:, 1:].tolist()]
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"MEME_{50000 + number}_COPY_.txt") for number in range(FILES)]
        for path in paths:
            angle, late = rng.uniform(0, 2 * np.pi), timedelta(seconds=int(rng.integers(5700)))
            turn = np.array([[np.cos(angle), np.sin(angle), 0], [-np.sin(angle), np.cos(angle), 0], [0, 0, 1]])
            states = (rows[:, :6].reshape(-1, 2, 3) @ turn).reshape(-1, 6).tolist()
            times = (STARLINK_START + late + timedelta(minutes=minute) for minute in range(len(states)))
            points = (
                f"{time:%Y%j%H%M%S}.000 {' '.join(f'{x:.10f}' for x in state)}\n{more}"
                for time, state, more in zip(times, states, covariances, strict=True)
            )
            path.write_text("\n".join([f"{head}UVW", *points, ""]))
        tenth_s, whole_s = (
            best_s(lambda count=count: len(finish(screen(read_files(paths[:count]), ["50000"])).conjunctions), 1)[0]
            for count in (FILES // 10, FILES)
        )
    report("1,000 files read and screened, against 100", whole_s / tenth_s, f"{whole_s:.0f} s", at_most=12)
    report("Peak memory (MB)", peak_mb(), at_most=2000)


def main():
    text = lzma.decompress(starlink_file().read_bytes()).decode()
    reading(text)
    screening()
    many_files(text)
    precise_week()
