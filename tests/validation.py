"""The comparisons with reference data. `python -m tests.validation` prints the tables of docs/validation.md."""

import os
import sys
from datetime import timedelta
from tempfile import TemporaryDirectory

import numpy as np

from debrisgui.analysis import Scenario, Search, assess, finish, screen
from debrisgui.assessment.probability import with_nonlinear_pc
from debrisgui.assessment.table import assess_one
from debrisgui.domain.data_quality import is_diluted
from debrisgui.formats import read_files, read_text
from debrisgui.formats.results_json import plan_json
from debrisgui.formats.submission.texts import oem_text
from debrisgui.studies.ephemeris.export import Span, export_ephemeris
from debrisgui.uncertainty.element_errors.history import cleaned
from tests.ephemerides import FOLDER, errors_and_sigmas, first_state, loaded, oem, segment, starlink_file
from tests.esa import by_slsqp, esa_cases, esa_targets, replayed_risk
from tests.histories import radial_error_m, real_histories, sentinel_rows
from tests.support import REFERENCE, quick_plan, rows
from tests.weeks import CATALOGUE, START, catalogue, planned_week, satellites, screened

SAMPLING = Scenario().with_settings({"propagator": "monte-carlo", "samples": 100_000})
LEVELS = Scenario().levels
# Satellites of NASA, NOAA, ESA, EUMETSAT, JAXA, CNES and DLR, in low orbits.
AGENCIES = (
    *(20580, 25544, 25994, 27424, 28376, 28485, 33053, 37849, 39084, 39574, 40059, 40376, 43013, 43476, 43613),
    *(49260, 54234, 54754, 39634, 40697, 42063, 41335, 43437, 42969, 46984, 36508, 39452, 38771, 38337, 31698),
)


def _assessed(folder):
    for row in rows(folder / "expected.csv"):
        row = {key: value if key == "file" else float(value) for key, value in row.items()}
        (conjunction,) = read_files([folder / row["file"]]).conjunctions
        yield row, with_nonlinear_pc(assess_one(conjunction, Scenario()), 0, row.get("half_window_s"))


def cara_rows(reference):
    return _assessed(reference / "cara")


def alfano_rows(reference):
    return _assessed(reference / "alfano")


def table(header, lines):
    for cells in (header, ["---"] * len(header), *lines):
        print("| " + " | ".join(cells) + " |")
    print()


def with_error(pc):
    return f"{pc.value:.3e} ± {pc.standard_error / pc.value:.1%}"


def cara():
    table(
        [
            "Objects",
            "NASA 2D Pc",
            "Our error",
            "Moment bound",
            "Ratio to sampling",
            "NASA Monte Carlo",
            "Ratio: `pc`",
            "Ratio: `pc_nonlinear`",
            "2D valid: NASA, ours",
        ],
        (
            [
                f"{ours.conjunction.primary.id}, {ours.conjunction.secondary.id}",
                f"{row['pc_2d']:.3e}",
                f"{abs(ours.plane.by_model['gaussian'] / row['pc_2d'] - 1):.0e}",
                f"{ours.risk('moment'):.4f}",
                "slow"
                if ours.along_pass
                else f"{ours.risk('moment') / assess_one(ours.conjunction, SAMPLING).risk('moment'):.4f}",
                f"{row['pc_monte_carlo']:.3e}",
                f"{ours.pc / row['pc_monte_carlo']:.3f}",
                f"{ours.nonlinear.value / row['pc_monte_carlo']:.3f}",
                ", ".join("yes" if valid else "no" for valid in (row["pc_2d_valid"], ours.pc_2d_valid)),
            ]
            for row, ours in cara_rows(REFERENCE)
        ),
    )


def alfano():
    table(
        [
            "Case",
            "Published 2D Pc",
            "Our error",
            "Published Monte Carlo",
            "Ours, same window",
            "Ratio",
            "Ours, default window",
            "`pc`",
        ],
        (
            [
                row["file"][-6:-4],
                f"{row['pc_2d']:.3e}",
                f"{abs(ours.plane.by_model['gaussian'] / row['pc_2d'] - 1):.0e}",
                f"{row['pc_monte_carlo']:.3e}",
                with_error(ours.nonlinear),
                f"{ours.nonlinear.value / row['pc_monte_carlo']:.3f}",
                with_error(with_nonlinear_pc(ours, 0).nonlinear),
                f"{ours.pc:.3e}",
            ]
            for row, ours in alfano_rows(REFERENCE)
        ),
    )


def _cause(result):
    """Why a plan is dearer than a reference that knows one pass, a linear covariance and linearised dynamics."""
    if len(result.outcomes) > 1:
        return "Another pass is at `act`"
    if not result.scenario.risk_model.is_bound and not result.outcomes[0].after.pc_2d_valid:
        return "The 2D Pc is not valid"
    if any(each.code.startswith("replanned") for each in result.findings):
        return "The judge's bound is above the linear one"
    return "The linearised reference"


def esa():
    """Every conjunction at three limits. Each plan is replayed by scipy, and each exception checked by SLSQP."""
    ratios, replays, exceptions = {}, {}, {}
    for scenario, row in esa_cases(REFERENCE):
        for name, limited, reference_mm_s, allowed_mm_s in esa_targets(scenario, row):
            result = quick_plan(limited)
            ours_mm_s = result.delta_v_m_s * 1e3
            ratios.setdefault(name, []).append(ours_mm_s / reference_mm_s if reference_mm_s else np.nan)
            replays.setdefault(name, []).append(replayed_risk(limited, plan_json(result)) / limited.risk.limit)
            if result.status == "infeasible" or ours_mm_s > allowed_mm_s:
                best_mm_s = by_slsqp(limited, np.vstack([np.eye(3), -np.eye(3)]) * result.delta_v_m_s) * 1e3
                cause = "Infeasible" if result.status == "infeasible" else _cause(result)
                case = (f"{row['id']:.0f}", ours_mm_s / reference_mm_s, ours_mm_s / best_mm_s)
                exceptions.setdefault((name, cause), []).append(case)
    table(
        ["Limit and reference", "Cases", "Median Δv ratio", "Exceptions", "Worst replayed risk / ε"],
        (
            [
                name,
                str(len(ratios[name])),
                f"{np.nanmedian(ratios[name]):.4f}",
                str(sum(len(cases) for (each, _), cases in exceptions.items() if each == name)),
                f"{max(replays[name]):.4f}",
            ]
            for name in ratios
        ),
    )
    table(
        ["Exceptions at", "Cause", "Ids", "Worst Δv ratio", "Worst ratio to SLSQP's optimum for the one pass"],
        (
            [
                name,
                cause,
                ", ".join(case for case, _, _ in cases),
                f"{max(ratio for _, ratio, _ in cases):.2f}",
                f"{max(ratio for _, _, ratio in cases):.4f}",
            ]
            for (name, cause), cases in sorted(exceptions.items())
        ),
    )


def _corrected_mean():
    """The radial error at a later set's epoch and round its orbit, less the drift that earlier sets showed."""
    rows = []
    for sets in list(real_histories(REFERENCE).by_id.values())[::5]:
        sets, rates = cleaned(sets).sets, []
        for place, flown in enumerate(sets):
            ages = [(each, (flown.epoch - each.epoch) / timedelta(1)) for each in sets[:place]]
            rates += [radial_error_m(each, flown, 0) / age for each, age in ages if 1 <= age <= 7][-3:]
            later = next((each for each in sets[place:] if 4 <= (each.epoch - flown.epoch) / timedelta(1) <= 7), None)
            if later and len(rates) > 20 and flown.mean_motion_rev_day > 11:
                drift_m = np.median(rates) * ((later.epoch - flown.epoch) / timedelta(1))
                errors_m = np.array([radial_error_m(flown, later, turns) for turns in (0, 0.25, 0.5, 0.75)])
                rows.append([errors_m, errors_m - drift_m, errors_m - drift_m * np.array([1, 0, -1, 0])])
    names = "None", "The drift so far, as a constant", "The same, once round each orbit"
    medians_m = np.nanmedian(np.abs(rows), axis=0)
    header = ["Correction", "At the epoch", "¼ orbit on", "½", "¾"]
    table(header, ([name, *(f"{each:.0f} m" for each in row)] for name, row in zip(names, medians_m, strict=True)))


def elements():
    """The scores themselves come from packaging/make_error_model.py."""

    def cell(values, form):
        return " / ".join(f"{each:{form}}" for each in values)

    table(
        ["Age (days)", "Real rms R / T / N (m)", "Model ÷ real, one set", "With its history"],
        (
            [str(age), cell(real_m, ".0f"), cell(alone_m / real_m, ".1f"), cell(learned_m / real_m, ".1f")]
            for age, (real_m, alone_m, learned_m) in enumerate(sentinel_rows(REFERENCE))
        ),
    )
    _corrected_mean()


def weeks():
    """What the default levels ask of each satellite's week, and the plan for it, or else for its riskiest pass."""
    lines, burns, spent_m_s, ratios = [], 0, 0.0, []
    for application, result in map(planned_week, satellites()):
        levels = [row.level for row in application.catalogue_check.before if row.level != "attached"]
        label = application.library.objects[application.request.settings_for].label
        line = [label, str(len(levels)), str(levels.count("act")), *"————"]
        if result:
            ratios.append(result.delta_v_m_s / result.catalogue.targets_only_delta_v_m_s)
            sums = f"{result.catalogue.others_pc_before:.1e} → {result.catalogue.others_pc_after:.1e}"
            line[3:] = str(len(result.burns)), f"{result.delta_v_m_s:.2f}", f"{ratios[-1]:.2f}", sums
        if "act" in levels:
            burns, spent_m_s = burns + len(result.burns), spent_m_s + result.delta_v_m_s
        lines.append(line)
    table(["Satellite", "Approaches", "At act", "Burns", "Δv (m/s)", "÷ targets alone", "Summed Pc of the rest"], lines)
    print(
        f"At the default levels: {burns / len(lines):.2f} burns and {spent_m_s / len(lines):.3f} m/s a satellite-week."
    )
    print(f"Δv against the targets alone: median {np.median(ratios):.2f}, worst {max(ratios):.2f}.")


def _hazards(library, satellite_id):
    """A satellite's week: the objects with one approach at act, with their sum at act, and under act but diluted."""
    found = [row for row in screened(library, satellite_id).catalogue_check.before if row.level != "attached"]
    tests = (lambda row: row.level_pc >= 1e-4, lambda row: row.level == "act", lambda row: is_diluted(row, LEVELS))
    return [len({row.conjunction.secondary.id for row in found if row.pc and test(row)}) for test in tests]


def levels():
    """The events of a year, as 52 times those of one week: with the default sizes, and with NASA's table."""
    sized = read_files([CATALOGUE, *(REFERENCE / "objects").glob("*.xz")])
    # A table is kept once it is loaded, so the default sizes come first.
    counts = 52 * np.hstack([[_hazards(library, str(each)) for each in AGENCIES] for library in (catalogue(), sized)])
    names = [*(catalogue().objects[str(each)].label for each in AGENCIES), "Mean"]
    columns = ["One approach at act", "Pair at act", "Diluted"]
    lines = ([name, *map("{:.0f}".format, row)] for name, row in zip(names, [*counts, counts.mean(0)], strict=True))
    table(["Satellite", *columns, *(f"{title}, sized" for title in columns)], lines)


def sizes():
    """One day of all pairs: the fast passes whose own Pc is at act with 20 m, and with the radii of NASA's table."""
    sized = read_files([CATALOGUE, *(REFERENCE / "objects").glob("*.xz")])
    found = finish(screen(sized, search=Search(START, 1), all_pairs=True)).conjunctions
    scenario = Scenario(conjunctions=tuple(row for row in found if row.speed_m_s > 100))
    before = finish(assess(scenario.with_settings({"hbr_m": 20})))
    at_act = (cdm for cdm, row in zip(scenario.conjunctions, before, strict=True) if row.pc >= 1e-4)
    after = finish(assess(Scenario(conjunctions=tuple(at_act))))
    known = [row for row in after if row.conjunction.hbr_source.count("table of radii") == 2]
    for title, part in ("All", after), ("Both radii in the table", known):
        print(f"{title}: {len(part)} at act with 20 m, and {sum(row.pc >= 1e-4 for row in part)} with their sizes.")


def ephemerides():
    lines = []
    for name in ("sentinel-3a", "jason-2"):
        start = loaded(FOLDER / "precise" / f"{name}.sp3.xz").start
        sets = read_files([FOLDER / "precise" / f"{name}.tle.xz"])
        for source, library in (("first state", read_text(first_state(name))), ("element set", sets)):
            export = finish(export_ephemeris(library, next(iter(library.objects)), None, Span(start), Scenario()))
            (ephemeris,) = read_text(oem_text(export)).ephemerides
            errors_m, sigmas = errors_and_sigmas(ephemeris, name)
            along_m = ephemeris.covariances_rtn[len(errors_m), 2] ** 0.5
            figures = (f"{each:,.0f}" for each in (errors_m[:1441].max(), errors_m.max(), along_m))
            lines.append([name.capitalize(), source, *figures, f"{np.median(sigmas):.1f}, {sigmas.max():.1f}"])
    table(
        ["Satellite", "From its", "Worst in a day (m)", "In all (m)", "σ along at the end (m)", "σ off: median, worst"],
        lines,
    )
    lines = []
    for path in (
        starlink_file(),
        *(FOLDER / "precise").glob("*.sp3.xz"),
        FOLDER / "iss" / "ISS.OEM_J2K_EPH_20240216.txt.xz",
    ):
        whole = loaded(path)
        (half,) = read_text(oem(segment(whole.times_s[::2], whole.states[::2], whole.origin))).ephemerides
        errors_m = np.linalg.norm((half.states_at(whole.origin, whole.times_s) - whole.states)[1:-1:2, :3], axis=1)
        step_s = np.median(np.diff(half.times_s))
        lines.append([whole.label, f"{step_s:.0f}", f"{np.median(errors_m):.3f}", f"{errors_m.max():.3f}"])
    table(["Ephemeris", "Step left (s)", "Median (m)", "Worst (m)"], lines)


PARTS = {part.__name__: part for part in (cara, alfano, esa, elements, weeks, levels, sizes, ephemerides)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        with TemporaryDirectory() as os.environ["DEBRISGUI_HOME"]:  # no kept table counts, and none is left behind
            PARTS[name]()
