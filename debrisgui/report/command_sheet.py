"""The command sheet: what to send to the satellite, by when, and the result to expect. It is one page, or a CSV."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from debrisgui.common.numeric import Array, norm, unit
from debrisgui.common.times import after, format_utc, seconds_between
from debrisgui.domain import units
from debrisgui.domain.burn import Burn
from debrisgui.domain.commit import command_start
from debrisgui.domain.findings import caution_texts
from debrisgui.domain.history import changed_burns, new_burns
from debrisgui.domain.replay import Replay
from debrisgui.domain.result import Result
from debrisgui.formats.file_names import with_file_names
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
        action: `avoid` or `return` for a new burn, or `attitude` for a span of differential drag. A change to a routine
            burn is to `cancel` that, and to `replace` it by any others.
        burn: Its times and its Δv in RTN axes.
        direction_eme2000: The unit vector along which it thrusts at its midpoint.
        turn_deg: The largest angle between that vector and the thrust, which turns with the RTN axes.
    """

    action: str
    burn: Burn
    direction_eme2000: Array
    turn_deg: float

    @property
    def direction_rtn(self) -> Array:
        """The unit vector along which it thrusts."""
        return unit(np.array(self.burn.dv_rtn_m_s))


def _command(action: str, burn: Burn, replay: Replay) -> Command:
    halves = 1 + int(_SAMPLES_PER_ORBIT * burn.duration_s / period_s(replay.flown.states[0]))
    times_s = seconds_between(replay.epoch, burn.start) + np.linspace(0.0, burn.duration_s, 2 * halves + 1)
    directions = unit(np.array(burn.dv_rtn_m_s)) @ rtn_axes(replay.flown.at(times_s))
    chord = float(norm(directions - directions[halves]).max())
    return Command(action, burn, directions[halves], math.degrees(2 * math.asin(min(chord / 2, 1.0))))


def commands(result: Result) -> list[Command]:
    """List a plan's commands in time order. Burns that were fixed beforehand have been commanded already."""
    listed: list[tuple[str, Burn]] = []
    costed = {burn.key: burn for burn in result.burns}
    for change in changed_burns(result):
        listed += [("cancel", change.original), *(("replace", costed.get(own.key, own)) for own in change.replacement)]
    new = (burn for burn in new_burns([result]) if burn.size_m_s)
    listed += [(burn.role if burn.area_m2 is None else "attitude", burn) for burn in new]
    return [_command(action, burn, result.replay) for action, burn in sorted(listed, key=lambda own: own[1].start)]


def reason_not_to_send(result: Result, now: datetime | None) -> str:
    """Say why a plan's commands must not be sent as they stand, or return "" if nothing stands in their way."""
    scenario = result.scenario
    reasons = {
        "This plan is not safe.": result.status == "infeasible",
        "It breaks a limit of the spacecraft.": caution_texts(result.evaluation.check("spacecraft_limits").findings),
        "The encounter is invented.": scenario.is_invented,
        "The tracking in this run is simulated.": scenario.uncertainty.is_simulated,
        "The plan is for a candidate CDM.": scenario.is_what_if,
        "The commit time has passed.": now and now > (result.commit_by or command_start(result.burns) or now),
    }
    return " ".join(reason for reason, holds in reasons.items() if holds)


def _burn_tables(listed: Sequence[Command]) -> Iterator[Table]:
    yield Table(
        ("No.", "Purpose", "Ignition (UTC)", "Duration (s)", "Δv (mm/s)", "Propellant"),
        [
            (
                *(str(number), action, format_utc(burn.start)),
                f"{burn.duration_s:,.3f}" if burn.duration_s else "impulse",
                *(f"{1e3 * burn.size_m_s:,.3f}", units.mass(burn.propellant_kg)),
            )
            for number, (action, burn, *_) in enumerate(listed, 1)
        ],
    )
    yield Table(
        ("No.", "Direction R", "Direction T", "Direction N", "Direction X", "Direction Y", "Direction Z"),
        [
            (str(number), *(f"{value:+z.5f}" for value in (*command.direction_rtn, *command.direction_eme2000)))
            for number, command in enumerate(listed, 1)
        ],
    )


def _attitude_table(listed: Sequence[Command]) -> Table:
    rows = [
        (str(number), format_utc(burn.start, 0), format_utc(_end(burn), 0), units.span(burn.duration_s), f"{area:g}")
        for number, burn in enumerate((command.burn for command in listed), 1)
        for area in [burn.area_m2]
    ]
    return Table(("No.", "Turn at (UTC)", "Turn back at (UTC)", "Duration", "Area to the airflow (m²)"), rows)


def _end(burn: Burn) -> datetime:
    return after(burn.start, burn.duration_s)


def _axes_sentence(listed: Sequence[Command]) -> str:
    words = (
        "Directions are unit vectors of the Δv. Thrust is constant in the satellite's radial, along-track and "
        "cross-track axes (R, T, N). X, Y and Z are EME2000, at the middle of each burn."
    )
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
    riskiest = sorted(result.outcomes, key=lambda outcome: -(outcome.before.risk(model) or 0.0))[:_MOST_EVENTS]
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
        if listed[0].action == "attitude":
            yield _attitude_table(listed[:_MOST_COMMANDS])
        else:
            yield from _burn_tables(listed[:_MOST_COMMANDS])
            yield Paragraph(_axes_sentence(listed))
        if len(listed) > _MOST_COMMANDS:
            yield Verdict("doubtful", "INCOMPLETE", f"The plan has {len(listed)} commands. The CSV has all of them.")
    if fixed := [burn for burn in result.burns if burn.role == "flown"]:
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
    """Give a burn's figures by their columns. A span of drag fires no thruster, so it leaves them empty."""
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
    return {name: figure if burn.area_m2 is None else None for name, figure in figures.items()}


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
        times = {"ignition": format_utc(burn.start), "duration_s": burn.duration_s, "end": format_utc(_end(burn))}
        named = {"satellite_id": result.satellite.id, "number": number, "action": command.action}
        return {**named, **times, **_motion(command), "area_m2": burn.area_m2, **shared}

    blank = Command("", Burn(start=result.replay.epoch, dv_rtn_m_s=(0, 0, 0)), np.zeros(3), 0.0)
    return [list(cells(0, blank)), *(list(cells(*numbered).values()) for numbered in enumerate(commands(result), 1))]
