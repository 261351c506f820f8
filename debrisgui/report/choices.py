"""The words on what a plan costs, what else could be done, and why the controller did what it did."""

import math
from collections.abc import Sequence

from debrisgui.avoidance.orbit_change import orbit_change
from debrisgui.common.numeric import norm
from debrisgui.common.times import format_utc, seconds_between
from debrisgui.domain import units
from debrisgui.domain.attitude import without_burn_words
from debrisgui.domain.burn import Burn, BurnChange
from debrisgui.domain.burn_changes import brief_change_words, change_words, order_words, price_words
from debrisgui.domain.history import new_burns, new_delta_v_m_s, ordered_changes
from debrisgui.domain.replay import Replay
from debrisgui.domain.result import Result
from debrisgui.orbits.constants import DAY_S, MU_M3_S2
from debrisgui.orbits.kepler import period_s, semi_major_axis_m
from debrisgui.report.summary import Table, cost_words, is_catalogue_unchecked, is_too_uncertain
from debrisgui.report.waiting import WAIT, wait_cells
from debrisgui.risk import RISK_MODELS
from debrisgui.studies.hindsight import has_news, knowledge, true_miss_rtn_m
from debrisgui.studies.options import ANY_DISTRIBUTION, CHANGE_TITLES, NO_BURN, Option
from debrisgui.studies.waiting.forecast import Forecast

WITH_KNOWN_BURNS = " with the known burns"
_FIGURES = ("Pc", "Heavy tails, at most", "Any shape, at most")
_ROWS = ("Holds for", "Held to", "Verdict", "Δv", "Burn time", "Miss", *_FIGURES, "Orbit", "Drift a day")
_CHANGE_ROWS = ("Change", "To make up")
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
    return _height_and_drift(change.semi_major_axis_m, change.drift_m_per_day)


def _height_and_drift(higher_m: float, drift_m_per_day: float) -> tuple[str, str]:
    if abs(higher_m) < 0.05:
        return "same height", "none"
    height, drift = ("higher", "behind") if higher_m > 0 else ("lower", "ahead")
    return f"{units.length(abs(higher_m))} {height}", f"{units.length(abs(drift_m_per_day))} {drift}"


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
    changes = [f"This plan is to {change_words(own)}. That {price_words(own)}." for own in ordered_changes(result)]
    sentences = [*changes, _new_burns_effect(result, new)] if new else changes
    return (
        " ".join(sentences) or "This plan has no new maneuver, so it uses no propellant and leaves the orbit as it is."
    )


def _new_burns_effect(result: Result, new: tuple[Burn, ...]) -> str:
    busy_s, end = sum(burn.duration_s for burn in new), max(burn.end for burn in new)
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
    when = WITH_KNOWN_BURNS if option.title == NO_BURN and result.burns else ""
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


def _against_routine(result: Result, changes: Sequence[BurnChange]) -> tuple[str, str]:
    """Give the height and the daily drift that some changes and a plan's new burns add to the routine plan."""
    made = (*(burn for change in changes for burn in change.replacement), *new_burns([result]))
    along_m_s = sum(burn.dv_rtn_m_s[1] for burn in made) - sum(change.original.dv_rtn_m_s[1] for change in changes)
    state = result.outcomes[0].before.conjunction.primary.state
    # By Gauss's equation near TCA, Δa = (2a²/μ) v Δv, and the drift is (3/2) n Δa.
    higher_m = 2 * semi_major_axis_m(state) ** 2 / MU_M3_S2 * float(norm(state[3:])) * along_m_s
    return _height_and_drift(higher_m, 1.5 * math.tau / period_s(state) * higher_m * DAY_S)


def drift_from_routine(result: Result) -> str:
    """Say how a plan that changes routine burns drifts from the routine plan."""
    height, drift = _against_routine(result, result.scenario.maneuver.changes)
    if drift == "none":
        return "The orbit ends at the routine plan's height, so it does not go on drifting from that plan."
    return f"Drift from the routine plan: {drift} each day, on an orbit that is {height}."


def _change_cells(option: Option) -> dict[str, str]:
    """The cells that differ in a table with changes among its options. Each figure is against the routine plan."""
    change, result = option.change, option.result
    if result is None:
        return dict.fromkeys(_CHANGE_ROWS, "n/a")
    if change is None:
        height, drift = _orbit_words(result.replay.but(burns=tuple(new_burns([result]))))
        return dict.fromkeys(_CHANGE_ROWS, "none") | {"Orbit": height, "Drift a day": drift}
    first, extra_m_s = result.outcomes[0].before.conjunction, max(change.extra_m_s, 0.0) + new_delta_v_m_s(result)
    height, drift = _against_routine(result, [change])
    return {
        "Δv": f"{units.speed(extra_m_s)} extra" if extra_m_s else "no extra",
        "Burn time": units.from_tca(seconds_between(change.start, first.tca)),
        "Change": brief_change_words(change) + " and a new burn" * bool(new_burns([result])),
        "To make up": units.speed(-change.extra_m_s) if change.extra_m_s < 0 else "none",
        "Orbit": height,
        "Drift a day": drift,
    }


def options_table(options: Sequence[Option], forecast: Forecast | None = None) -> Table:
    """A column for each option. Over several conjunctions the miss is the least, and the risks are sums."""
    bound = next(option.settings["model"] for option in options if option.title == ANY_DISTRIBUTION)
    has_changes = any(option.change for option in options)
    columns = {
        option.title: dict(zip(_ROWS, _option_cells(option, bound), strict=True))
        | (_change_cells(option) if has_changes else {})
        for option in options
    }
    if forecast:
        columns[WAIT] = wait_cells(forecast)
    place = _ROWS.index("Miss")
    titles = (*_ROWS[:place], *_CHANGE_ROWS * has_changes, *_ROWS[place:])
    rows = [(title, *(cells.get(title, "") for cells in columns.values())) for title in titles]
    if all(option.result.is_by_attitude for option in options if option.result):
        rows = [tuple(_FOR_ATTITUDE.get(cell) or without_burn_words(cell) for cell in row) for row in rows]
    return Table(("Option", *columns), rows)


def change_sentences(options: Sequence[Option]) -> list[str]:
    """Give each change among the options in full, with its price, or say why there is none of its kind."""
    return [
        f"{order_words([option.change])}. That {price_words(option.change)}." if option.change else option.obstacle
        for option in options
        if option.title in CHANGE_TITLES.values()
    ]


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
