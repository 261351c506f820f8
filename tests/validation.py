"""The comparisons with reference data. `python -m tests.validation` prints the tables of docs/validation.md."""

import sys

import numpy as np

from debrisgui.analysis import Scenario, finish
from debrisgui.analysis.assess.probability import with_nonlinear_pc
from debrisgui.analysis.assess.table import assess_one
from debrisgui.analysis.plan.planner import bare_plan
from debrisgui.formats import read_files
from debrisgui.formats.results_json import plan_json
from tests.esa import by_slsqp, esa_cases, esa_targets, replayed_risk
from tests.support import REFERENCE, rows

SAMPLING = Scenario().with_settings({"propagator": "monte-carlo", "samples": 100_000})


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


def esa():
    """Every conjunction at three limits. Each plan is replayed by scipy, and each exception checked by SLSQP."""
    ratios, replays, exceptions = {}, {}, []
    for scenario, row in esa_cases(REFERENCE):
        for name, limited, reference_mm_s, allowed_mm_s in esa_targets(scenario, row):
            result = finish(bare_plan(limited))
            ours_mm_s = result.delta_v_m_s * 1e3
            ratios.setdefault(name, []).append(ours_mm_s / reference_mm_s if reference_mm_s else np.nan)
            replays.setdefault(name, []).append(replayed_risk(limited, plan_json(result)) / limited.risk.limit)
            if result.status == "infeasible" or ours_mm_s > allowed_mm_s:
                best_mm_s = by_slsqp(limited, np.vstack([np.eye(3), -np.eye(3)]) * result.delta_v_m_s) * 1e3
                exceptions.append((name, f"{row['id']:.0f}", ours_mm_s / reference_mm_s, ours_mm_s / best_mm_s))
    table(
        ["Limit and reference", "Cases", "Median Δv ratio", "Exceptions", "Worst replayed risk / ε"],
        (
            [
                name,
                str(len(ratios[name])),
                f"{np.nanmedian(ratios[name]):.4f}",
                str(sum(each[0] == name for each in exceptions)),
                f"{max(replays[name]):.4f}",
            ]
            for name in ratios
        ),
    )
    groups = {}
    for name, case, ratio, against_best in exceptions:
        groups.setdefault((name, f"{ratio:.2f}"), []).append((case, against_best))
    table(
        ["Exceptions at", "Ids", "Δv ratio", "Worst ratio to SLSQP's nonlinear optimum"],
        (
            [name, ", ".join(case for case, _ in cases), ratio, f"{max(each for _, each in cases):.4f}"]
            for (name, ratio), cases in sorted(groups.items())
        ),
    )


PARTS = {"cara": cara, "alfano": alfano, "esa": esa}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
