"""The words on what a plan costs, what else could be done, and why the controller did what it did."""

import math
from collections.abc import Sequence

from debrisgui.avoidance.orbit_change import orbit_change
from debrisgui.common.numeric import norm
from debrisgui.common.times import after, format_utc, seconds_between
from debrisgui.domain import units
from debrisgui.domain.attitude import without_burn_words
from debrisgui.domain.history import new_burns, new_delta_v_m_s
from debrisgui.domain.replay import Replay
from debrisgui.domain.result import Result
from debrisgui.report.summary import Table, cost_words, is_catalogue_unchecked, is_too_uncertain
from debrisgui.report.waiting import WAIT, wait_cells
from debrisgui.risk import RISK_MODELS
from debrisgui.studies.hindsight import has_news, knowledge, true_miss_rtn_m
from debrisgui.studies.options import ANY_DISTRIBUTION, NO_BURN, Option
from debrisgui.studies.waiting.forecast import Forecast

_FIGURES = ("Pc", "Heavy tails, at most", "Any shape, at most")
_ROWS = ("Holds for", "Held to", "Verdict", "Δv", "Burn time", "Miss", *_FIGURES, "Orbit", "Drift a day")
_SHAPES = {
    "moment": "any shape",
    "ellipsoid": "any shape",
    "unimodal": "one peak",
    "elliptical": "any bell shape",
    "gaussian": "Gaussian",
}
_FOR_ATTITUDE = {"Δv": "Attitude", "Burn time": "Start", units.speed(0.0): "usual"}
_LEAST_PLANE_DEG = 1e-4


def _orbit_words(replay: Replay) -> tuple[str, str]:
    """How much higher or lower the orbit is, and the drift along it in a day."""
    change = orbit_change(replay)
    if abs(change.semi_major_axis_m) < 0.05:
        return "same height", "none"
    height, drift = ("higher", "behind") if change.semi_major_axis_m > 0 else ("lower", "ahead")
    return (
        f"{units.length(abs(change.semi_major_axis_m))} {height}",
        f"{units.length(abs(change.drift_m_per_day))} {drift}",
    )


def orbit_sentence(replay: Replay) -> str:
    """The change of orbit that the burns make."""
    if not replay.burns:
        return "The orbit is unchanged."
    height, drift = _orbit_words(replay)
    plane_deg = math.degrees(orbit_change(replay).plane_rad)
    words = f"The orbit ends {height}, so the satellite drifts {drift} each day."
    if drift == "none":
        words = "The orbit ends at the same height."
    return f"{words} Its plane turns by {plane_deg:.2g}°." if plane_deg >= _LEAST_PLANE_DEG else words


def mission_effect(result: Result) -> str:
    """Say what a plan's new maneuver takes from the mission: propellant, time, and the satellite's place."""
    new = tuple(burn for burn in new_burns([result]) if burn.size_m_s)
    if not new:
        return "This plan has no new maneuver, so it uses no propellant and leaves the orbit as it is."
    busy_s, end = sum(burn.duration_s for burn in new), max(after(burn.start, burn.duration_s) for burn in new)
    first, last = format_utc(new[0].start, 0), format_utc(end, 0)
    when = f"at {first}" if seconds_between(new[0].start, end) < 60 else f"from {first} to {last}"
    if new[0].area_m2 is None:
        used = units.mass(sum(burn.propellant_kg for burn in new))
        thrust = f", and thrusts for {units.span(busy_s)}" * bool(busy_s)
        burns, delta_v = units.count(len(new), "burn"), units.speed(new_delta_v_m_s(result))
        cost = f"makes {burns} {when}. It uses {delta_v} and {used} of propellant{thrust}"
    else:
        cost = f"uses no propellant, and takes the satellite out of its usual attitude for {units.span(busy_s)}, {when}"
    return f"This plan {cost}. {orbit_sentence(result.replay.but(burns=new))}"


def short_verdict(result: Result) -> str:
    """A result's status in a word or two, with its cautions counted."""
    if is_too_uncertain(result):
        return "too uncertain"
    if result.status == "infeasible":
        return "not safe"
    if is_catalogue_unchecked(result):
        return "catalogue not checked"
    words = result.status.replace("_", " ")
    return f"{words}, {units.count(len(result.cautions), 'caution')}" if result.cautions else words


def _burn_time(result: Result) -> str:
    burns = [burn for burn in result.burns if burn.role != "flown"]
    if not burns:
        return "none"
    lead_s = seconds_between(burns[0].start, result.outcomes[0].before.conjunction.tca)
    when = units.from_tca(lead_s)
    return when if len(burns) == 1 else f"{len(burns)} burns from {when}"


def _option_cells(option: Option, bound: str) -> tuple[str, ...]:
    result = option.result
    if result is None:
        return tuple("no plan" if row == "Verdict" else "n/a" for row in _ROWS)
    scenario, rows, verdict = result.scenario, [outcome.after for outcome in result.outcomes], short_verdict(result)
    when = " with the known burns" if option.title == NO_BURN and result.burns else ""
    if option.title == NO_BURN and not result.burns:
        # The choice was made on what was known at first, whatever later tracking showed.
        rows = [outcome.before for outcome in result.outcomes]
        when = " before the fixes" if scenario.uncertainty.tracking == "fixes" else ""
        if result.status != "infeasible" and result.risk_before > scenario.risk.limit:
            verdict = "clear only in hindsight"
    elif option.title == NO_BURN and result.status != "infeasible":
        verdict += ", with the earlier burns"
    figures = [[assessment.risk(model) for assessment in rows] for model in ("gaussian", "elliptical", bound)]
    return (
        _SHAPES.get(scenario.risk.model, scenario.risk.model),
        f"{'bound' if scenario.risk_model.is_bound else 'Pc'} {units.limit(scenario.risk.limit)}",
        verdict,
        cost_words(new_burns([result])),
        _burn_time(result),
        units.length(min(assessment.conjunction.miss_m for assessment in rows)) + when,
        *(units.brief_pc(None if None in own else min(sum(filter(None, own)), 1.0)) + when for own in figures),
        *_orbit_words(result.replay),
    )


def options_table(options: Sequence[Option], forecast: Forecast | None = None) -> Table:
    """A column for each option. Over several conjunctions the miss is the least, and the risks are sums."""
    bound = next(option.settings["model"] for option in options if option.title == ANY_DISTRIBUTION)
    columns = {option.title: _option_cells(option, bound) for option in options}
    if forecast:
        cells = wait_cells(forecast)
        columns[WAIT] = tuple(cells.get(row, "") for row in _ROWS)
    rows = list(zip(_ROWS, *columns.values(), strict=True))
    if all(option.result.is_by_attitude for option in options if option.result):
        rows = [tuple(_FOR_ATTITUDE.get(cell) or without_burn_words(cell) for cell in row) for row in rows]
    return Table(("Option", *columns), rows)


def why_it_burned(replay: Replay, index: int) -> str:
    """For a run with news: what the controller knew at first, and how things turned out. Otherwise nothing."""
    if not (has_news(replay, index) and replay.burns):
        return ""
    first, last = knowledge(replay, index, 0), knowledge(replay, index, -1)
    noun, above = RISK_MODELS[replay.risk_model].noun, "above" if first.risk > replay.epsilon else "within"
    sentences = [
        f"The controller acts on what it knows. {units.span(first.before_tca_s)} before TCA that was a miss of "
        f"{units.length(first.miss_m)} and a {noun} of {units.probability(first.risk)}, {above} ε."
    ]
    if last.reach_m < first.reach_m:
        sizes = units.length(first.reach_m), units.length(last.reach_m)
        sentences.append(f"Later tracking shrank the keep-out zone from {sizes[0]} to {sizes[1]}.")
    sentences.append(
        f"On the latest data, with no new burn, the miss is {units.length(last.miss_m)} and the {noun} "
        f"{units.probability(last.risk)}."
    )
    without_m = true_miss_rtn_m(replay, index, replay.no_new_burn)
    if without_m is not None:
        miss = units.length(float(norm(without_m)))
        sentences.append(f"The true miss would have been {miss}, which the controller could not know.")
    return " ".join(sentences)
