"""The comparisons with reference data. `python -m tests.validation` prints the tables of docs/validation.md."""

import sys

from debrisgui.analysis import Scenario
from debrisgui.analysis.assessing import assess_one
from debrisgui.analysis.gaussian_checks import with_nonlinear_pc
from debrisgui.formats import read_files
from tests.support import REFERENCE, rows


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
            "NASA Monte Carlo",
            "Our nonlinear Pc",
            "Ratio",
            "2D valid: NASA, ours",
        ],
        (
            [
                f"{ours.conjunction.primary.id}, {ours.conjunction.secondary.id}",
                f"{row['pc_2d']:.3e}",
                f"{abs(ours.plane.by_model['gaussian'] / row['pc_2d'] - 1):.0e}",
                f"{ours.plane.by_model['moment']:.4f}",
                f"{row['pc_monte_carlo']:.3e}",
                with_error(ours.nonlinear),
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
            ]
            for row, ours in alfano_rows(REFERENCE)
        ),
    )


PARTS = {"cara": cara, "alfano": alfano}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
