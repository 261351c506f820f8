"""A calibration in words and tables, for the terminal and the window."""

from debrisgui.domain import units
from debrisgui.report.summary import Table
from debrisgui.studies.calibration.backtest import BOUNDS
from debrisgui.studies.calibration.calibrate import Calibration
from debrisgui.studies.calibration.scores import AGES_DAYS, SIGMAS

BACKTEST_SENTENCE = (
    "How often the later TLE fell in the region that each bound excludes, on the worst of its six sides:"
)


def scores_sentence(calibration: Calibration) -> str:
    """What was scored, and on what."""
    what = f"The model that was fitted to {calibration.model.name}, on {units.count(calibration.sets, 'element set')}"
    if calibration.is_refit:
        what = f"A refit to {calibration.model.name}. Each half of the objects is scored by a fit to the other"
    return f"{what}, at ages of {AGES_DAYS[0]:g} to {AGES_DAYS[1]:g} days. A higher log score is better."


def scores_table(calibration: Calibration) -> Table:
    """Three rows for each kind of object."""
    rows: list[tuple[str, ...]] = []
    for scores in calibration.scores:
        titles = (
            scores.group.title,
            f"  {units.count(scores.objects, 'object')}",
            f"  {units.count(scores.pairs, 'pair')}",
        )
        models = {"fixed table": scores.table, "one set": scores.alone, "with history": scores.with_history}
        for title, (model, score) in zip(titles, models.items(), strict=True):
            is_within = all(share <= limit for share, limit in zip(score.beyond, scores.group.limits, strict=True))
            figures = (
                *(f"{share:.2%}" for share in score.beyond),
                f"{score.median_sigma:.2f}σ",
                f"{score.log_score:.2f}",
            )
            rows.append((title, model, *figures, "within" if is_within else "too heavy"))
    return Table(("Objects", "Model", *(f"Over {sigma}σ" for sigma in SIGMAS), "Median", "Log score", "Tails"), rows)


def backtest_table(calibration: Calibration) -> Table:
    """A row for each bound."""
    tests = calibration.backtests
    rows = [
        (
            units.limit(bound),
            units.probability(tests[0].gaussian[place]),
            *(
                units.probability(backtest.worst_side[place]) if backtest.worst_side[place] else "never"
                for backtest in tests
            ),
        )
        for place, bound in enumerate(BOUNDS)
    ]
    return Table(("Worst-case bound", "Gaussian Pc", *(backtest.title for backtest in tests)), list(rows))
