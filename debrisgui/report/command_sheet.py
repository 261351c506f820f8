"""The command sheet: what to send to the satellite, by when, and the result to expect. It is one page, or a CSV."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, norm, unit
from debrisgui.common.times import format_utc, seconds_between
from debrisgui.domain import units
from debrisgui.domain.burn import Burn, BurnChange
from debrisgui.domain.commit import command_start
from debrisgui.domain.findings import caution_texts, has
from debrisgui.domain.history import new_burns, ordered_changes
from debrisgui.domain.replay import Replay
from debrisgui.domain.result import Result
from debrisgui.formats.file_names import with_file_names
from debrisgui.orbits.constants import STANDARD_GRAVITY_M_S2
from debrisgui.orbits.dynamics import Dynamics, true_pole
from debrisgui.orbits.frames import rtn_axes
from debrisgui.orbits.kepler import period_s
from debrisgui.report import summary
from debrisgui.report.attitude import in_plans_terms
from debrisgui.report.blocks import Block, Bullets, Heading, Paragraph, Report, cut_short
from debrisgui.report.catalogue_summary import margin_and_drift
from debrisgui.report.choices import mission_effect
from debrisgui.report.contents import assumed_sentences
from debrisgui.report.summary import Table, Verdict

_MOST_COMMANDS, _MOST_EVENTS = 20, 6  # on the page; the CSV has every command
_SAMPLES_PER_ORBIT = 24
_NOTABLE_TURN_DEG = 0.5


class Command(NamedTuple):
    """One thing that the satellite must be told to do.

    Attributes:
        action: `avoid` or `return` for a new burn, or `attitude` for a span of differential drag. A routine burn may
            have `move`, `resize` or `skip`, and a thrust arc `stop` and `resume`.
        burn: Its times and its Δv in RTN axes. To skip or to stop, it has no Δv and gives only the time.
        direction_eme2000: The unit vector along which it thrusts at its midpoint, or at ignition if it resumes.
        turn_deg: The largest angle between that vector and the thrust, which turns with the RTN axes.
        replaces: The routine burn or arc that it changes.
    """

    action: str
    burn: Burn
    direction_eme2000: Array
    turn_deg: float
    replaces: Burn | None = None

    @property
    def direction_rtn(self) -> Array:
        """The unit vector along which it thrusts."""
        return unit(np.array(self.burn.dv_rtn_m_s))


def _states(replay: Replay, times_s: Array) -> Array:
    """Return the satellite's states. A routine burn may outlast the replay, and the orbit then coasts on."""
    track, states = replay.flown, replay.flown.at(times_s)
    if (is_later := times_s > track.times_s[-1]).any():
        dynamics = Dynamics(pole=true_pole(replay.epoch.date()))
        states[is_later] = dynamics.propagate(track.states[-1], float(track.times_s[-1]), times_s[is_later])
    return states


def _command(action: str, burn: Burn, replaces: Burn | None, replay: Replay) -> Command:
    if not burn.size_m_s:
        return Command(action, burn, np.zeros(3), 0.0, replaces)
    orbit_s = period_s(replay.flown.states[0])
    span_s = min(burn.duration_s, orbit_s) if action == "resume" else burn.duration_s
    halves = 1 + int(_SAMPLES_PER_ORBIT * span_s / orbit_s)
    times_s = seconds_between(replay.epoch, burn.start) + np.linspace(0.0, span_s, 2 * halves + 1)
    directions = unit(np.array(burn.dv_rtn_m_s)) @ rtn_axes(_states(replay, times_s))
    direction = directions[0 if action == "resume" else halves]
    chord = float(norm(directions - direction).max())
    return Command(action, burn, direction, math.degrees(2 * math.asin(min(chord / 2, 1.0))), replaces)


def _costed(burn: Burn, result: Result) -> Burn:
    """Return a changed burn with its propellant. The plan may have propagated only a part of it."""
    craft = result.scenario.spacecraft
    used_kg = -craft.mass_kg * math.expm1(-burn.size_m_s / (craft.isp_s * STANDARD_GRAVITY_M_S2))
    return next((own for own in result.burns if own.key == burn.key), burn.but(propellant_kg=used_kg))


def _steps(change: BurnChange) -> Iterator[tuple[str, Burn]]:
    """Yield the actions that make a change. What an arc does before its pause needs no command."""
    if change.kind in ("skip", "pause"):
        yield "skip" if change.kind == "skip" else "stop", Burn(start=change.start, dv_rtn_m_s=(0, 0, 0))
    action = "resume" if change.kind == "pause" else change.kind
    yield from ((action, burn) for burn in change.replacement if burn.start >= change.start)


def commands(result: Result) -> list[Command]:
    """List a plan's commands in time order. Burns that were fixed beforehand have been commanded already."""
    listed: list[tuple[str, Burn, Burn | None]] = []
    for change in ordered_changes(result):
        listed += [(action, _costed(burn, result), change.original) for action, burn in _steps(change)]
    new = (burn for burn in new_burns([result]) if burn.size_m_s)
    listed += [(burn.role if burn.area_m2 is None else "attitude", burn, None) for burn in new]
    return [_command(*own, result.replay) for own in sorted(listed, key=lambda own: own[1].start)]


def reason_not_to_send(result: Result, now: datetime | None) -> str:
    """Say why a plan's commands must not be sent as they stand, or return "" if nothing stands in their way."""
    scenario = result.scenario
    reasons = {
        "This plan is not safe.": result.status == "infeasible",
        "It breaks a limit of the spacecraft.": caution_texts(result.evaluation.check("spacecraft_limits").findings),
        "It leaves out an earlier plan's burn, which may be on board or executed.": any(
            has(result.findings, code) for code in ("burn_may_be_uplinked", "burn_unconfirmed")
        ),
        "The encounter is invented.": scenario.is_invented,
        "The tracking in this run is simulated.": scenario.uncertainty.is_simulated,
        "The plan is for a candidate CDM.": scenario.is_what_if,
        "The commit time has passed.": now and now > (result.commit_by or command_start(result.burns) or now),
    }
    return " ".join(reason for reason, holds in reasons.items() if holds)


def _order(command: Command) -> str:
    """Word a command that changes a routine burn."""
    assert command.replaces
    burn, old, start = command.burn, command.replaces, format_utc(command.burn.start)
    routine = f"the routine burn of {1e3 * old.size_m_s:,.3f} mm/s at {format_utc(old.start)}"
    return {
        "skip": f"Do not make {routine}.",
        "move": f"Move {routine} to {start}.",
        "resize": f"Change {routine} to {1e3 * burn.size_m_s:,.3f} mm/s.",
        "stop": f"Stop the thrust at {start}." if burn.start > old.start else f"Do not start the arc at {start}.",
        "resume": f"Resume the thrust at {start}, until the arc ends at {format_utc(burn.end)}.",
    }[command.action]


def _command_blocks(listed: Sequence[Command]) -> Iterator[Block]:
    numbered = list(enumerate(listed, 1))
    yield from (Paragraph(f"No. {number}: {_order(command)}") for number, command in numbered if command.replaces)
    if turning := [(number, command) for number, command in numbered if command.action == "attitude"]:
        yield _attitude_table(turning)
    if thrusting := [(number, own) for number, own in numbered if own.burn.size_m_s and own.action != "attitude"]:
        yield from _burn_tables(thrusting)
        yield Paragraph(_axes_sentence(listed))


def _burn_tables(numbered: Sequence[tuple[int, Command]]) -> Iterator[Table]:
    yield Table(
        ("No.", "Purpose", "Ignition (UTC)", "Duration (s)", "Δv (mm/s)", "Propellant"),
        [
            (
                *(str(number), action, format_utc(burn.start)),
                f"{burn.duration_s:,.3f}" if burn.duration_s else "impulse",
                *(f"{1e3 * burn.size_m_s:,.3f}", units.mass(burn.propellant_kg)),
            )
            for number, (action, burn, *_) in numbered
        ],
    )
    yield Table(
        ("No.", "Direction R", "Direction T", "Direction N", "Direction X", "Direction Y", "Direction Z"),
        [
            (str(number), *(f"{value:+z.5f}" for value in (*command.direction_rtn, *command.direction_eme2000)))
            for number, command in numbered
        ],
    )


def _attitude_table(numbered: Sequence[tuple[int, Command]]) -> Table:
    rows = [
        (str(number), format_utc(burn.start, 0), format_utc(burn.end, 0), units.span(burn.duration_s), f"{area:g}")
        for number, (_, burn, *_) in numbered
        for area in [burn.area_m2]
    ]
    return Table(("No.", "Turn at (UTC)", "Turn back at (UTC)", "Duration", "Area to the airflow (m²)"), rows)


def _axes_sentence(listed: Sequence[Command]) -> str:
    words = (
        "Directions are unit vectors of the Δv. Thrust is constant in the satellite's radial, along-track and "
        "cross-track axes (R, T, N). X, Y and Z are EME2000, at the middle of each burn."
    )
    words += " For an arc that resumes, they are at its ignition." * any(own.action == "resume" for own in listed)
    if (turn_deg := max(command.turn_deg for command in listed)) < _NOTABLE_TURN_DEG:
        return words
    return f"{words} The thrust turns up to {turn_deg:.3g}° from that, and the plan does not hold for a fixed attitude."


def _timing(result: Result) -> Table:
    uplink = result.uplink
    carried = f"{uplink.station}, from {format_utc(uplink.start, 0)} to {format_utc(uplink.end, 0)}" if uplink else ""
    commit_by = format_utc(result.commit_by, 0) if result.commit_by else "not recorded: plan again"
    return Table(("Commit by (UTC)", "Uplink pass (UTC)"), [(commit_by, carried or "none is named")])


def _expected(result: Result) -> Iterator[Block]:
    model = result.scenario.risk.model
    outcomes = (own.but(before=own.with_known_burns or own.before) for own in result.outcomes)
    riskiest = sorted(outcomes, key=lambda outcome: -(outcome.before.risk(model) or 0.0))[:_MOST_EVENTS]
    yield summary.encounter_table(sorted(riskiest, key=lambda outcome: outcome.before.conjunction.tca), model)
    if more := len(result.outcomes) - len(riskiest):
        yield Paragraph(f"The report has {units.count(more, 'more event')}.")
    yield Paragraph(" ".join([mission_effect(result), *margin_and_drift(result)]))


def _blocks(result: Result, now: datetime | None) -> Iterator[Block]:
    listed = commands(result)
    if listed and (reason := reason_not_to_send(result, now)):
        yield Verdict("infeasible", "DO NOT SEND", reason)
    yield summary.verdict(result)
    yield Paragraph(f"Recommendation: {result.recommendation.text}")
    if not listed:
        yield Paragraph("This plan has nothing to command.")
    else:
        yield _timing(result)
        yield Heading("Commands")
        yield from _command_blocks(listed[:_MOST_COMMANDS])
        if len(listed) > _MOST_COMMANDS:
            yield Verdict("doubtful", "INCOMPLETE", f"The plan has {len(listed)} commands. The CSV has all of them.")
    changed = [command.replaces for command in listed if command.replaces]
    fixed = [burn for burn in result.burns if burn.role == "flown" and burn.size_m_s]
    fixed = [burn for burn in fixed if not any(own.contains(burn) for own in (*changed, *(own.burn for own in listed)))]
    if fixed:
        yield Paragraph(f"The plan counts {units.count(len(fixed), 'earlier burn')}, which this sheet leaves out.")
    yield Heading("The result to expect")
    yield from _expected(result)
    yield Bullets((*assumed_sentences(result), *cut_short(result.cautions, "caution")))


def compose_sheet(result: Result, now: datetime | None = None) -> Report:
    """Compose the one-page sheet. With `now`, it says so if the commit time has passed."""
    result, craft = with_file_names(result), result.scenario.spacecraft
    thrust = f"{craft.thrust_n:g} N" if craft.thrust_n else "no thruster"
    made = f" · planned {format_utc(result.made_at, 0)}" if result.made_at else ""
    return Report(
        f"Command sheet: {result.satellite.label}",
        f"{craft.mass_kg:,g} kg, {thrust}{made} · debrisgui {result.version}",
        in_plans_terms(result, _blocks(result, now)),
        is_one_page=True,
    )


def _motion(command: Command) -> dict[str, float | None]:
    """Give a burn's figures by their columns. A command that fires no thruster leaves them empty."""
    burn = command.burn
    figures = {
        "delta_v_m_s": round(burn.size_m_s, 6),
        **{f"dv_{axis}_m_s": value for axis, value in zip("rtn", burn.dv_rtn_m_s, strict=True)},
        **{
            f"dv_{axis}_eme2000_m_s": round(burn.size_m_s * float(value), 6)
            for axis, value in zip("xyz", command.direction_eme2000, strict=True)
        },
        "turn_deg": round(command.turn_deg, 3),
        "propellant_kg": burn.propellant_kg,
    }
    return {name: figure if burn.size_m_s and burn.area_m2 is None else None for name, figure in figures.items()}


def sheet_rows(result: Result, now: datetime | None = None) -> list[Sequence[object]]:
    """Give a header and a CSV row for each command. Each row stands alone, so it repeats the timing and the verdict.

    Over several events, the expected miss is the least, and the Pc and the risk are sums.
    """
    uplink, risk, rows = result.uplink, result.scenario.risk, [outcome.after for outcome in result.outcomes]
    shared = {
        "commit_by": result.commit_by and format_utc(result.commit_by),
        "uplink_station": uplink and uplink.station,
        "uplink_start": uplink and format_utc(uplink.start),
        "uplink_end": uplink and format_utc(uplink.end),
        "expected_miss_m": round(min(row.conjunction.miss_m for row in rows), 1),
        "expected_pc": min(sum(row.pc or 0.0 for row in rows), 1.0),
        "risk_model": risk.model,
        "expected_risk": result.risk_after,
        "epsilon": risk.limit,
        "verdict": summary.verdict(result).headline,
        "do_not_send": reason_not_to_send(result, now),
    }

    def cells(number: int, command: Command) -> dict[str, object]:
        burn = command.burn
        times: dict[str, object] = {
            "ignition": format_utc(burn.start),
            "duration_s": burn.duration_s,
            "end": format_utc(burn.end),
        }
        if not burn.size_m_s:  # nothing ignites, and a stop has only its end
            times = {"ignition": None, "duration_s": None, "end": times["end"] if command.action == "stop" else None}
        replaces = command.replaces and format_utc(command.replaces.start)
        named = {"satellite_id": result.satellite.id, "number": number, "action": command.action}
        return {**named, **times, **_motion(command), "area_m2": burn.area_m2, "replaces": replaces, **shared}

    blank = Command("", Burn(start=result.replay.epoch, dv_rtn_m_s=(0, 0, 0)), np.zeros(3), 0.0)
    return [list(cells(0, blank)), *(list(cells(*numbered).values()) for numbered in enumerate(commands(result), 1))]
