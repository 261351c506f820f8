"""Search for the mildest change to a routine burn that avoids the targets: a move, a new size, a skip or a pause.

Each kind has one free parameter. Its values are tried from the mildest up on the controller's own risk figure, and one
that meets ε is then put through every check.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from debrisgui.avoidance.change_limits import broken_by_change, run_for_changing, why_not_commandable
from debrisgui.avoidance.evaluate import with_own_burns
from debrisgui.avoidance.optimize import Options, solve
from debrisgui.avoidance.plan_record import plan_record
from debrisgui.common.errors import InputError, NoSafeChangeError
from debrisgui.common.numeric import Array
from debrisgui.common.progress import Progress, Work
from debrisgui.common.record import as_tuples
from debrisgui.common.times import after, format_utc, seconds_between
from debrisgui.domain.burn import Burn, BurnChange, ChangeKind, burn_arrays
from debrisgui.domain.burn_changes import change_words, price_words
from debrisgui.domain.case import Case
from debrisgui.domain.findings import blockers
from debrisgui.domain.history import new_burns
from debrisgui.domain.known_maneuvers import TIME_TO_RECORD
from debrisgui.domain.maneuvers import Maneuver, on_source, state_digest
from debrisgui.domain.plan import Plan
from debrisgui.planning.constraint_points import total_risk

_AIM = 0.95  # of ε, so that the solver would add nothing to a change
_LEAST_MOVE_MIN, _LEAST_RESIZE = 2, 0.05  # a smaller change could not be told from a file's rounding of the burn
_MOST_GROWTH = 3.0
_ALONG_TRACK_SHARE = 0.95
_LEAST_PAUSE_S, _PAUSE_PHASES = 10.0, 8
_MOST_BURNS, _MOST_TRIES = 6, 4
_NEXT_TRY = 1.25  # after a change fails a check, the next to be tried is this much larger


class Candidate(NamedTuple):
    """A change, and its size in its own kind's terms: seconds, or Δv."""

    size: float
    change: BurnChange


class ChangePlan(NamedTuple):
    """A change and its checked plan, which has no new burn."""

    change: BurnChange
    plan: Plan


def own_changes(case: Case) -> list[BurnChange]:
    """Return the changes that were adopted for a case's own targets, and are neither decided on nor begun."""
    as_maneuver = Maneuver(satellite_id="", burns=(), state="planned")
    proposed = case.changes_to_command
    return [own for own in proposed if any(map(as_maneuver.but(planned_for=own.planned_for).is_for, case.targets))]


def _with_change(case: Case, change: BurnChange) -> Case:
    log = case.maneuvers
    return case.but(maneuvers=log.but(changes=(*log.changes, change))).with_values({"maneuver.given": ()})


def _rounded_up(value: float) -> float:
    """Return the least of 1, 2 or 5 times a power of ten that is at least a value."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= value * (1 - 1e-9))


class _Search:
    """The changes to one routine burn."""

    def __init__(self, case: Case, burn: Burn) -> None:
        self.burn, self.is_arc = burn, case.maneuvers.is_arc(burn)
        first, library = case.targets[0], case.orbits
        sources = [*library.ephemerides_by_id.get(first.primary.id, ())] if library else []
        rows = [*case.conjunctions, *(on_source(first, source) for source in sources)]
        self._skip = BurnChange(
            kind="skip",
            original=burn,
            replacement=(),
            planned_for=tuple(dict.fromkeys((row.secondary.id, row.tca) for row in case.targets)),
            lacking_in=tuple(sorted({state_digest(row) for row in rows if not row.hypothetical})),
        )
        self.run = run = run_for_changing(case if self.is_arc else _with_change(case, self._skip), burn)
        self._rest = [own for own in run.resolved.flown if not (burn.contains(own) or own.start == burn.start)]
        self._earliest = after(run.builder.epoch, min(run.limits.earliest_s, run.last_tca_s))
        self._unhurried = self._earliest  # a time that is chosen must still be allowed once the user has read of it
        if case.not_before:
            self._unhurried = max(self._earliest, after(case.not_before, run.resolved.timing.commit_s) + TIME_TO_RECORD)
        self._last_tca = after(run.builder.epoch, run.last_tca_s)

    @property
    def kinds(self) -> tuple[ChangeKind, ...]:
        """The kinds of change that suit the burn."""
        return ("pause",) if self.is_arc else ("move", "resize", "skip")

    def obstacle(self, kind: ChangeKind) -> str:
        """Say why no change of a kind can be ordered, or return "" if one can."""
        if kind != "skip" and not self.run.case.spacecraft.has_thruster:
            return "the satellite has no thruster (spacecraft.thrust_n)"
        latest = after(min(self.burn.end, self._last_tca), -_LEAST_PAUSE_S) if self.is_arc else self.burn.start
        cause = why_not_commandable(self.run, latest)
        return cause and f"the order must take effect by {format_utc(latest, 0)}, and {cause}"

    def _meets_epsilon(self, replacement: Sequence[Burn]) -> bool:
        run, epoch = self.run, self.run.builder.epoch
        evaluator, begins = run.mpc.evaluator, after(epoch, run.resolved.timing.start_s)
        if self.is_arc:
            replacement = [part for burn in replacement for part in burn.between(begins, burn.end)]
        if self.is_arc and (exact_s := evaluator.vehicle.exact_s):
            exact_s += tuple(seconds_between(epoch, burn.start) for burn in replacement)
            evaluator = replace(evaluator, vehicle=replace(evaluator.vehicle, exact_s=exact_s))
        points = evaluator.constraint_points(
            run.mpc.threats_at(math.inf), burn_arrays([*self._rest, *replacement], epoch)
        )
        return total_risk(run.mpc.model, points) <= _AIM * run.mpc.epsilon

    def _moves(self) -> Iterator[Candidate]:
        """A burn across the track does its job only at its own place on the orbit, so it moves by whole orbits."""
        burn, orbit_s = self.burn, self.run.resolved.timing.orbit_s
        span_s = max(seconds_between(self._earliest, burn.start), seconds_between(burn.start, self._last_tca) + orbit_s)
        shifts_s: Array = np.round(orbit_s * np.arange(1, span_s / orbit_s + 1))
        if abs(burn.dv_rtn_m_s[1]) >= _ALONG_TRACK_SHARE * burn.size_m_s:
            shifts_s = 60 * np.unique(np.geomspace(_LEAST_MOVE_MIN, span_s / 60, 120).round())
        for shift_s in shifts_s.tolist():
            for moved in (burn.but(start=after(burn.start, sign * shift_s)) for sign in (1, -1)):
                if moved.start >= self._unhurried:
                    yield Candidate(shift_s, self._skip.but(kind="move", replacement=(moved,)))

    def _resizes(self) -> Iterator[Candidate]:
        """Sizes are round numbers or whole burn steps, at the same thrust. Of two as mild, the smaller comes first."""
        burn, size_m_s = self.burn, self.burn.size_m_s
        step_m_s = max(_rounded_up(size_m_s / 100), 1e-5)
        if burn_step_m_s := self.run.limits.step_m_s:
            step_m_s = burn_step_m_s * math.ceil(max(size_m_s / 100, 1e-5) / burn_step_m_s - 1e-9)
        sizes_m_s = (step_m_s * np.arange(1, _MOST_GROWTH * size_m_s / step_m_s + 1)).tolist()
        for new_m_s in sorted(sizes_m_s, key=lambda new_m_s: (round(abs(new_m_s - size_m_s), 9), new_m_s)):
            if abs((share := new_m_s / size_m_s) - 1) >= _LEAST_RESIZE:
                dv_m_s = as_tuples((share * np.array(burn.dv_rtn_m_s)).round(6))
                resized = burn.but(dv_rtn_m_s=dv_m_s, duration_s=math.ceil(share * burn.duration_s * 1e3 - 1e-6) / 1e3)
                yield Candidate(abs(new_m_s - size_m_s), self._skip.but(kind="resize", replacement=(resized,)))

    def _paused(self, start: datetime, length_s: float) -> tuple[Burn, ...]:
        arc = self.burn
        return *arc.between(arc.start, start), *arc.between(after(start, length_s), arc.end)

    def _pauses(self) -> Iterator[Candidate]:
        """An early pause moves the satellite the most, but its place on the orbit matters too."""
        arc, orbit_s = self.burn, self.run.resolved.timing.orbit_s
        starts = [after(self._unhurried, 59.999999 + orbit_s * step / _PAUSE_PHASES) for step in range(_PAUSE_PHASES)]
        starts = sorted({max(start.replace(second=0, microsecond=0), arc.start) for start in starts})
        longest_s = max(seconds_between(starts[0], min(arc.end, self._last_tca)), _LEAST_PAUSE_S)
        lengths_s = np.geomspace(_LEAST_PAUSE_S, longest_s, 50)
        lengths_s = np.where(lengths_s < 300, 10 * np.round(lengths_s / 10), 60 * np.ceil(lengths_s / 60))
        for length_s in np.unique(lengths_s).tolist():
            for start in (start for start in starts if start < arc.end):
                yield Candidate(length_s, self._skip.but(kind="pause", replacement=self._paused(start, length_s)))

    def _has_margin(self, candidate: Candidate) -> bool:
        """An arc may add no error to the covariance, so a pause must still do if the thrust is 3σ weaker."""
        error = self.run.builder.vehicle.magnitude_error
        if not (self.is_arc and error):
            return True
        return self._meets_epsilon(self._paused(candidate.change.start, candidate.size * max(1 - 3 * error, 0.5)))

    def mildest(self, kind: ChangeKind, least: float) -> Work[Candidate | None]:
        """Find the mildest change of a kind, from a size up, that keeps the limits and meets ε."""
        if kind == "skip":
            return None if least > self.burn.size_m_s else Candidate(self.burn.size_m_s, self._skip)
        return (yield from self._first(kind, least, within_limits=True))

    def _first(self, kind: ChangeKind, least: float, within_limits: bool) -> Work[Candidate | None]:
        for candidate in {"move": self._moves, "resize": self._resizes, "pause": self._pauses}[kind]():
            if candidate.size >= least and bool(broken_by_change(self.run, candidate.change)) != within_limits:
                yield Progress(0.0, f"Trying to {kind} a routine burn")
                if self._meets_epsilon(candidate.change.replacement) and self._has_margin(candidate):
                    return candidate
        return None

    def ruled_out(self, kind: ChangeKind) -> Work[str]:
        """Name the mildest change that would meet ε but for the limits, and those limits, if there is one."""
        if kind == "skip" or not (found := (yield from self._first(kind, 0.0, within_limits=False))):
            return ""
        limits = ", ".join(broken_by_change(self.run, found.change))
        return f"To {change_words(found.change)} would meet ε, but breaks the spacecraft's limits: {limits}."

    @property
    def may_be_skipped(self) -> bool:
        """Whether ε is met without the burn."""
        return self._meets_epsilon(())


class RoutineChanges:
    """The changes that are open to a case: to each routine burn before its last TCA that is not yet committed to."""

    def __init__(self, case: Case) -> None:
        log = case.maneuvers.without_changes(own_changes(case))
        self.case, last_tca = case.but(maneuvers=log), max(row.tca for row in case.targets)
        certain = log.keeping(lambda entry, _: entry.purpose == "routine" and not entry.is_in_doubt).as_scheduled
        burns = [burn for burn in certain.fixed_burns if burn.start < last_tca and log.as_changed(burn) == (burn,)]
        burns = [burn for burn in burns if case.not_before is None or burn.end > case.not_before]
        burns = burns[-_MOST_BURNS:] if case.uncertainty.tracking == "none" else []
        self._searches = [_Search(self.case, burn) for burn in burns]

    @property
    def kinds(self) -> list[ChangeKind]:
        """The kinds of change that can be tried, those that defer no Δv first."""
        order: tuple[ChangeKind, ...] = "move", "resize", "skip", "pause"
        return [kind for kind in order if self._open_to(kind)]

    def _open_to(self, kind: ChangeKind) -> list[_Search]:
        return [search for search in self._searches if kind in search.kinds and not search.obstacle(kind)]

    def _checked(self, change: BurnChange) -> Work[ChangePlan]:
        case = _with_change(self.case, change)
        solution = yield from solve(with_own_burns(case, ()), Options())
        return ChangePlan(change, plan_record(case, solution.trial, solution.cheapest, is_bare=True))

    def _mildest(self, kind: ChangeKind, least: float) -> Work[Candidate | None]:
        found = []
        for search in self._open_to(kind):
            if kind != "skip" or search.may_be_skipped:
                found.append((yield from search.mildest(kind, least)))
        return min(filter(None, found), key=lambda candidate: candidate.size, default=None)

    def safe_change(self, kind: ChangeKind) -> Work[ChangePlan]:
        """Return the mildest change of a kind that passes every check.

        Raises:
            NoSafeChangeError: None is safe, or none can be ordered.
            InputError: There is no burn of the sort to change.
        """
        what = "thrust arc" if kind == "pause" else "routine burn"
        if not (searches := [search for search in self._searches if kind in search.kinds]):
            raise InputError(
                f"There is no {what} to {kind} between now and TCA. "
                "Routine burns come from an OPM, an OCM or maneuver.routine, and one of 30 min or more is an arc."
            )
        if not self._open_to(kind):
            raise NoSafeChangeError(f"It is not possible to {kind} a {what}: {searches[-1].obstacle(kind)}.")
        least, cause = 0.0, ""
        for _ in range(_MOST_TRIES):
            if not (candidate := (yield from self._mildest(kind, least))):
                break
            found = yield from self._checked(candidate.change)
            if not (failures := blockers(found.plan.evaluation.findings)):
                return found
            rows = (target.after for target in found.plan.evaluation.targets if target.after.level == "act")
            failure = next((f"It puts {row.conjunction.secondary.label} at act." for row in rows), failures[0].text)
            least, cause = (
                _NEXT_TRY * candidate.size,
                f"To {change_words(found.change)} fails a check. {failure}",
            )
        for search in self._open_to(kind):
            cause = cause or (yield from search.ruled_out(kind))
        cause = cause or "None that can still be ordered meets ε (risk.epsilon)."
        raise NoSafeChangeError(f"No safe way to {kind} a {what} was found. {cause}")


def change_advice(plan: Plan) -> Work[tuple[str, ...]]:
    """Name a safe change that could take the place of a plan: one at no extra Δv, or any if the plan has failed."""
    case, has_failed = plan.case, plan.evaluation.has_failed
    if case.maneuver.given or not (has_failed or (new_burns([plan]) and not own_changes(case))):
        return ()
    changes = RoutineChanges(case)
    withdraw = tuple(
        f"Unless it has been sent, withdraw the order to {change_words(own)}, in the Options tab or with --change none."
        for own in own_changes(case)[:1]
    )
    for kind in changes.kinds:
        try:
            change = (yield from changes.safe_change(kind)).change
        except InputError:
            continue
        if has_failed or change.extra_m_s <= 0:
            instead = f", unless the order to {change_words(own_changes(case)[0])} has been sent" if withdraw else ""
            return (
                f"With no new burn, it is safe to {change_words(change)}{instead}. That {price_words(change)}. Adopt "
                f"it in the Options tab, or with --change {kind}.",
            )
    if has_failed and "pause" in changes.kinds:
        return (
            "No new burn can be made during a thrust arc, and no pause is safe. Raise maneuver.lead to pause sooner.",
        )
    return withdraw
