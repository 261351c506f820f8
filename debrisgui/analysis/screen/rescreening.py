"""After planning: does the maneuvered flight come nearer to anything else in the catalogue?"""

from concurrent.futures import Executor
from dataclasses import replace

from debrisgui.analysis import units
from debrisgui.analysis.assess.table import assess_one
from debrisgui.analysis.inputs.library import Library, Search
from debrisgui.analysis.plan.setup import prepare
from debrisgui.analysis.progress import Progress, Work, relay
from debrisgui.analysis.result import Outcome, Rescreening, Result, burn_arrays
from debrisgui.analysis.screen.screening import Shift, screen
from debrisgui.conjunction.approach import sgp4_conjunction
from debrisgui.conjunction.events import SAME_EVENT_S, same_pass
from debrisgui.errors import InputError
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.dynamics import sample_times_s
from debrisgui.orbits.times import seconds_between
from debrisgui.orbits.track import Track

_WORSE = 1.01
_CAUTION = "The burns create or worsen"


def rescreen(
    result: Result, library: Library, search: Search | None = None, executor: Executor | None = None
) -> Work[Result]:
    """The result with each conjunction that its burns create or worsen, for `search.days` from the first burn."""
    search, scenario, replay = search or Search(), result.scenario, result.replay
    satellite = result.outcomes[0].before.conjunction.primary
    if satellite.id not in library.by_id or len(library.by_id) < 2:
        raise InputError(f"Re-screening needs a catalogue that includes {satellite.label}. Load one first.")
    outcomes: list[Outcome] = []
    warnings: tuple[str, ...] = ()
    if result.burns:
        yield Progress(0.0, "Flying the plan on")
        start, vehicle = result.burns[0].start, prepare(scenario).mpc.evaluator.vehicle
        begin_s, burns = seconds_between(replay.epoch, start), burn_arrays(result.burns, replay.epoch)
        times_s = sample_times_s(vehicle.state, begin_s, begin_s + search.days * DAY_S)
        shift = Shift(
            *(
                Track(times_s=times_s - begin_s, states=states)
                for states in (vehicle.states(times_s, burns), vehicle.states(times_s))
            )
        )
        work = screen(library, [satellite.id], replace(search, start=start), executor, shift=shift)
        screening = yield from relay(work, lambda event: replace(event, partial=None))
        planned, warnings = [each.before.conjunction for each in result.outcomes], screening.warnings
        for moved in screening.conjunctions:
            if any(same_pass(moved, each) for each in planned):
                continue
            yield Progress(1.0, f"Assessing {moved.secondary.label}")
            sets = library.elements_at(moved.primary.id, start), library.elements_at(moved.secondary.id, start)
            unmoved = sgp4_conjunction(sets, moved.tca, SAME_EVENT_S)
            before, after = (assess_one(each, scenario) for each in (unmoved, moved))
            was, now = (
                each.governing.by_model[scenario.risk.model] if each.governing else 1.0 for each in (before, after)
            )
            if now > _WORSE * was or _WORSE * moved.miss_m < unmoved.miss_m:
                outcomes.append(Outcome(before=before, after=after))
    serious = sum(
        not each.after.governing or each.after.governing.by_model[scenario.risk.model] > scenario.risk.limit
        for each in outcomes
    )
    cautions = [text for text in result.cautions if not text.startswith(_CAUTION)]
    cautions += [
        f"{_CAUTION} {units.count(serious, 'other conjunction')} with a risk above ε, which this plan does not cover."
    ] * bool(serious)
    found = Rescreening(
        objects=len(library.by_id),
        days=search.days,
        threshold_m=search.threshold_m,
        outcomes=tuple(outcomes),
        warnings=warnings,
    )
    return result.but(rescreening=found, cautions=tuple(cautions))
