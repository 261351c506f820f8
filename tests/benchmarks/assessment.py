import math
import tempfile
import tracemalloc
from itertools import cycle, islice
from pathlib import Path

import numpy as np
from scipy.integrate import dblquad
from sgp4.api import Satrec

from debrisgui.analysis import Scenario, Search, assess, finish, screen
from debrisgui.assessment.probability import with_nonlinear_pc
from debrisgui.common.times import parse_utc
from debrisgui.formats import read_files
from debrisgui.risk import RISK_MODELS
from debrisgui.risk.nonlinear import plain_pc
from debrisgui.uncertainty.orbit_pair import orbit_pair
from tests.benchmarks.timing import best_s, report
from tests.formats.samples import OMM, omm_texts, zipped
from tests.support import REFERENCE
from tests.validation import cara_rows


def by_dblquad(form):
    (x, y, _), (sigma_x, sigma_y, _), radius = (
        form.miss_m[0].tolist(),
        form.sigma_m[0].tolist(),
        float(form.radius_m[0]),
    )

    def density(r, angle):
        return r * math.exp(
            -(((r * math.cos(angle) - x) / sigma_x) ** 2 + ((r * math.sin(angle) - y) / sigma_y) ** 2) / 2
        )

    return dblquad(density, -math.pi, math.pi, 0, radius, epsabs=0, epsrel=1e-9)[0] / (math.tau * sigma_x * sigma_y)


def probabilities():
    cases = list(cara_rows(REFERENCE))
    forms = [ours.pc_geometry.form() for _, ours in cases]
    batch = type(forms[0])(*map(np.concatenate, zip(*forms, strict=True)))
    ours, mine = best_s(lambda: RISK_MODELS["gaussian"].risk(batch))
    theirs, other = best_s(lambda: [by_dblquad(form) for form in forms], 2)
    assert np.allclose(mine, other, rtol=1e-8, atol=0)
    report("2D Pc of 27 CDMs, times faster than dblquad", theirs / ours, f"{ours / 27 * 1e6:.1f} µs each", at_least=50)

    gains, seconds = [], []
    for row, assessment in cases:
        seconds.append(best_s(lambda each=assessment: with_nonlinear_pc(each, 0), 1)[0])
        pc, pair = assessment.nonlinear, orbit_pair(assessment.conjunction)
        per_sample_s = (
            best_s(lambda pc=pc, pair=pair: plain_pc(pair, pc.half_window_s, 20_000, np.random.default_rng(0)), 2)[0]
            / 20_000
        )
        if row["pc_monte_carlo"] <= 1e-5:  # plain sampling needs p/σ² samples to reach the error σ
            gains.append(pc.value / pc.standard_error**2 * per_sample_s / seconds[-1])
    report("Nonlinear Pc ≤ 1e-5, least gain on plain sampling at equal error", min(gains), at_least=100)
    report("Nonlinear Pc, slowest of the 27 (s)", max(seconds), at_most=1)


def large_tables():
    library = read_files([REFERENCE / "screening" / "catalog.3le"])
    found = finish(screen(library, ["52579"], Search(parse_utc("2023-09-05")))).conjunctions

    def row_s(count, repeats):
        rows = enumerate(islice(cycle(fast), count))
        table = Scenario(conjunctions=tuple(each.but(secondary=each.secondary.but(id=f"#{n}")) for n, each in rows))
        return best_s(lambda: finish(assess(table)), repeats)[0] / count

    fast = [each.conjunction for each in finish(assess(Scenario(conjunctions=found))) if not each.along_pass]
    alone_s, few_s, many_s = row_s(1, 20), row_s(2_000, 3), row_s(24_000, 3)
    detail = f"{many_s * 1e6:.0f} µs a row"
    report("A fast pass of element sets among 24,000, times faster than alone", alone_s / many_s, detail, at_least=4)
    report("Its time among 24,000, relative to that among 2,000", many_s / few_s, at_most=1.5)


def loading():
    path = REFERENCE / "screening" / "catalog.3le"
    lines = path.read_text().splitlines()
    bare = best_s(lambda: [Satrec.twoline2rv(*pair) for pair in zip(lines[1::3], lines[2::3], strict=True)])[0]
    ours = best_s(lambda: read_files([path]))[0]
    report("Loading 25,587 TLEs, time relative to bare twoline2rv", ours / bare, f"{ours:.2f} s", at_most=5)

    def cost(content):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "sets").write_bytes(content if isinstance(content, bytes) else content.encode())
            seconds = best_s(lambda: read_files([Path(folder, "sets")]), 1)[0]
            tracemalloc.start()
            read_files([Path(folder, "sets")])
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
        return np.array([seconds, peak])

    sizes = [
        {"tle": path.read_text() * times, "a zip": zipped({f"{n}.3le": path.read_bytes() for n in range(times)})}
        | omm_texts([OMM | {"NORAD_CAT_ID": str(n)} for n in range(25_000 * times)])
        for times in (1, 10)
    ]
    for kind in sizes[0]:
        one, ten = (cost(texts[kind]) for texts in sizes)
        report(
            f"Ten catalogues as {kind}, time relative to one",
            ten[0] / one[0],
            f"{one[0]:.2f} s for one; memory ×{ten[1] / one[1]:.1f}",
        )


def main():
    probabilities()
    large_tables()
    loading()
