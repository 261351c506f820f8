"""A calibration in words and tables, for the terminal and the window."""

from debrisgui.domain import units
from debrisgui.report.summary import Table
from debrisgui.studies.calibration.backtest import BOUNDS, CLEARANCES, DISC_RISKS
from debrisgui.studies.calibration.calibrate import Calibration
from debrisgui.studies.calibration.scores import AGES_DAYS, SIGMAS
from debrisgui.studies.calibration.storm_scores import AFTER_DAYS, BEFORE_DAYS

_STORM_SENTENCE = (
    f"The share of errors beyond {SIGMAS[0]}σ, for TLEs from {BEFORE_DAYS:g} days before each storm to "
    f"{AFTER_DAYS:g} days after its onset:"
)
_DISC_SENTENCE = (
    "How often the later TLE fell in a disc of 1σ radius at each clearance, as a multiple of the heavy-tail bound: the "
    "mean over directions, and the worst direction. Above 1, that bound fails."
)
_RISK_TITLES = {"moment": "Worst-case bound", "elliptical": "Heavy-tail bound", "gaussian": "Gaussian Pc"}
_BACKTEST_SENTENCE = (
    "How often the later TLE fell in the region that each bound excludes, on the worst of its six sides:"
)


def _scores_sentence(calibration: Calibration) -> str:
    """What was scored, and on what."""
    what = f"The model that was fitted to {calibration.model.name}, on {units.count(calibration.sets, 'element set')}"
    if calibration.is_refit:
        what = f"A refit to {calibration.model.name}. Each half of the objects is scored by a fit to the other"
        what += ", and each storm by a fit to the others" if calibration.storms else ""
    return f"{what}, at ages of {AGES_DAYS[0]:g} to {AGES_DAYS[1]:g} days. A higher log score is better."


def _scores_table(calibration: Calibration) -> Table:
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


def _backtest_table(calibration: Calibration) -> Table:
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


def _storm_table(calibration: Calibration) -> Table:
    """A row for each kind of object in each storm."""
    rows: list[tuple[str, ...]] = [
        (
            f"{row.storm.onset:%F}",
            f"{row.storm.peak_ap:g}",
            row.title,
            f"{row.objects:,}",
            *(f"{score.beyond[0]:.1%}" for score in (row.no_term, row.alone, row.with_history)),
        )
        for row in calibration.storms
    ]
    return Table(("Storm", "Peak ap", "Objects", "Count", "No storm term", "One set", "With history"), rows)


def _disc_table(calibration: Calibration) -> Table:
    """A row for each risk model's own figure, and then one for each class, weather and use of history."""
    rows = [(title, "", *map(units.probability, DISC_RISKS[name])) for name, title in _RISK_TITLES.items()]
    for test in calibration.discs:
        shares = zip(test.mean_direction, test.worst_direction, DISC_RISKS["elliptical"], strict=True)
        cells = (f"{mean / bound:.2f}, {worst / bound:.2f}" for mean, worst, bound in shares)
        rows.append((f"{test.title}, {test.weather}", "with history" if test.with_history else "one set", *cells))
    return Table(("Objects", "Model", *(f"{clearance}σ" for clearance in CLEARANCES)), list(rows))


def calibration_sections(calibration: Calibration) -> list[tuple[str, Table]]:
    """Return each table that a calibration has rows for, with the sentence that introduces it."""
    sections = [(_scores_sentence(calibration), _scores_table(calibration))]
    if calibration.storms:
        sections.append((_STORM_SENTENCE, _storm_table(calibration)))
    if calibration.backtests:
        sections.append((_BACKTEST_SENTENCE, _backtest_table(calibration)))
    if calibration.discs:
        sections.append((_DISC_SENTENCE, _disc_table(calibration)))
    return sections
