"""Runs as the window and the report show them: their table, and the name and colour of each one that is drawn."""

from collections.abc import Sequence
from typing import NamedTuple

from debrisgui.common import palette
from debrisgui.common.times import after, seconds_between
from debrisgui.domain import units
from debrisgui.domain.events import SAME_EVENT_S
from debrisgui.domain.replay import Replay
from debrisgui.domain.result import Result
from debrisgui.domain.runs import Run
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.setting_words import title_of
from debrisgui.report.charts.chart import LINES, MARKERS
from debrisgui.report.summary import INVENTED, Table, cost_words, verdict
from debrisgui.studies.comparisons import MODEL, PROPAGATOR, SOLVER, setting_values

COLUMNS = ("Run", "What changed", "Δv", "Miss", "Risk", "Verdict", "Time")
CAVEAT = "Each verdict holds only for that run's own settings and data."
_SELF_EXPLAINING = tuple(map(title_of, (PROPAGATOR, MODEL, SOLVER)))
_MOST_IN_LABEL = 2
_AGREEMENT = 1.05  # the ratio of the dearest Δv to the cheapest


def least_miss_m(result: Result) -> float:
    """Return the smallest miss distance that a plan leaves."""
    return min(outcome.after.conjunction.miss_m for outcome in result.outcomes)


def caveat_of(result: Result) -> str:
    """Return, in a few words, why a run's verdict is not plainly good. It is empty if it is."""
    if result.status == "infeasible":
        return "not safe"
    return "" if verdict(result).is_plain else "with caveats"


def agreement_of(runs: Sequence[Run]) -> str:
    """Explain a comparison in which the propagators agree, since the paper leads its readers to expect a gap."""
    if len(runs) < 3 or list(setting_values([run.result.scenario for run in runs])) != [title_of(PROPAGATOR)]:
        return ""
    delta_vs_m_s = [run.result.delta_v_m_s for run in runs]
    if {run.result.status for run in runs} != {"safe"} or max(delta_vs_m_s) > _AGREEMENT * min(delta_vs_m_s):
        return ""
    return (
        "The propagators agree, since the dynamics are nearly linear over this uncertainty. The example “A long "
        "horizon” shows where they do not, and “The paper as published” shows what may cause the paper's gap."
    )


def run_cells(run: Run, now: Scenario, among: Sequence[Run] = ()) -> tuple[str, ...]:
    """Return a run's row, under `COLUMNS`, in a project whose scenario is `now`.

    It says that it is invented if it stands `among` runs that are not.
    """
    is_beside_real = any(not other.result.scenario.is_invented for other in among)
    result, figure = run.result, "Bound" if run.result.scenario.risk_model.is_bound else "Pc"
    return (
        str(run.number),
        "Invented. " * (is_beside_real and result.scenario.is_invented) + run.change,
        cost_words(result.burns) if result.burns else "none",
        units.length(least_miss_m(result)),
        f"{figure} {units.probability(result.risk_after)}",
        "On other data: " * (not run.is_on_data_of(now)) + verdict(result).headline.removesuffix(INVENTED).capitalize(),
        "" if run.seconds is None else f"{run.seconds:.2f} s",
    )


def runs_table(runs: Sequence[Run], plan: Result) -> Table:
    """A row for each run. The one that is the plan says so."""
    rows = (run_cells(run, plan.scenario, runs) for run in runs)
    names = (f"{run.number}{' (this plan)' * (run.result is plan)}" for run in runs)
    return Table(COLUMNS, [(name, *row[1:]) for name, row in zip(names, rows, strict=True)])


class DrawnRun(NamedTuple):
    """A run with its name in a legend, its colour, and its line and marker as matplotlib formats."""

    result: Result
    label: str
    colour: str
    line: str
    marker: str

    def encounter_like(self, replay: Replay, index: int) -> int | None:
        """Find its own encounter for one of another replay's. An invented one may have another name or time."""
        own, wanted = self.result.replay, replay.encounters[index]
        if self.result.scenario.is_invented:
            ids = [outcome.before.conjunction.secondary.id for outcome in self.result.outcomes]
            same = [
                place
                for place, row in enumerate(own.encounters)
                if row.label == wanted.label or wanted.label.endswith(f"({ids[place]})")
            ]
            return index if index in same else next(iter(same), None)
        tca_s = seconds_between(own.epoch, after(replay.epoch, wanted.tca_s))
        apart_s = {
            place: abs(row.tca_s - tca_s) for place, row in enumerate(own.encounters) if row.label == wanted.label
        }
        return min((place for place in apart_s if apart_s[place] < SAME_EVENT_S), key=apart_s.__getitem__, default=None)


def drawn_runs(runs: Sequence[Run], now: Scenario) -> list[DrawnRun]:
    """Name each of some runs by what sets it apart. Say if it is not plainly safe, or not on the data of `now`."""
    values = setting_values([run.result.scenario for run in runs]) if runs else {}
    propagators = [run.result.scenario.uncertainty.propagator for run in runs]
    has_own_colours = len(runs) > 1 and len({*propagators} & {*palette.PROPAGATORS}) == len(runs)
    drawn = []
    for place, run in enumerate(runs):
        words = [own[place] if title in _SELF_EXPLAINING else f"{title} {own[place]}" for title, own in values.items()]
        label = ": ".join(filter(None, [f"Run {run.number}", ", ".join(words) * (len(words) <= _MOST_IN_LABEL)]))
        colour = (
            palette.PROPAGATORS[propagators[place]] if has_own_colours else palette.SERIES[place % len(palette.SERIES)]
        )
        caveats = ", ".join(filter(None, [caveat_of(run.result), "on other data" * (not run.is_on_data_of(now))]))
        label += f" ({caveats})" * bool(caveats)
        drawn.append(DrawnRun(run.result, label, colour, LINES[place % len(LINES)], MARKERS[place % len(MARKERS)]))
    return drawn
