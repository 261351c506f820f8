"""The growth of the other object's uncertainty from its last estimate to TCA, by each propagator."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple, Self

import numpy as np

from debrisgui.assessment.encounter_builder import EncounterBuilder
from debrisgui.assessment.input_checks import check_inputs
from debrisgui.common.numeric import Array, apply, transposed
from debrisgui.common.progress import Progress, Work
from debrisgui.common.times import format_utc, seconds_between
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.settings import Settings
from debrisgui.domain.timing import epoch_of, resolve_timing
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.frames import triad
from debrisgui.orbits.kepler import period_s
from debrisgui.uncertainty.forecast import Estimate, Forecast

MOST_POINTS = 2000
_LONGEST_S = 7 * DAY_S
_FRAMES_PER_ORBIT, _LEAST_FRAMES, _MOST_FRAMES = 10, 24, 240


class Spread(NamedTuple):
    """One propagator's points (times × points × 3), mean and covariance, about the other object's nominal orbit.

    The axes are along its velocity, up in the plane of its orbit, and across that plane.
    """

    points_m: Array
    mean_m: Array
    covariance_m2: Array


@dataclass(frozen=True, eq=False)
class Growth:
    """Each propagator's `Spread` at `times_s` from `epoch`. The last time is TCA; `origin` describes the first."""

    label: str
    epoch: datetime
    origin: str
    times_s: Array
    spreads: dict[str, Spread]

    def at(self, propagator: str, time_s: float) -> Spread:
        """Interpolate a propagator's spread at one time."""
        place = float(np.interp(time_s, self.times_s, np.arange(len(self.times_s))))
        index = min(int(place), len(self.times_s) - 2)
        share = place - index
        return Spread(*((1 - share) * field[index] + share * field[index + 1] for field in self.spreads[propagator]))


class _RecordingModel:
    """An `ErrorModel` that records the points that it propagates."""

    def __init__(self, model: Forecast) -> None:
        self._model, self.sources, self.estimate = model, model.sources, model.estimate
        self.propagated: Array = model.linearised()[0][:, None][:, :0]

    def linearised(self) -> tuple[Array, Array]:
        return self._model.linearised()

    def propagate(self, errors: Array) -> Array:
        self.propagated = self._model.propagate(errors)
        return self.propagated

    def widest_first(self) -> Self:
        self._model = self._model.widest_first()
        return self


def _origin(conjunction: Conjunction, settings: Settings, run_s: float) -> tuple[float, str]:
    """Return when the other object was last estimated, in seconds from the run's epoch and in words."""
    source, epoch = conjunction.secondary.orbit_source, epoch_of(conjunction)
    if settings.uncertainty.covariance == "fix":
        return run_s, "a fix at the start of the run"
    date = source.epoch if source else conjunction.created
    if date is None or not 0 < seconds_between(date, epoch) <= _LONGEST_S:
        return run_s, "the start of the run, traced back from TCA"
    if conjunction.secondary.ephemeris:
        return seconds_between(epoch, date), f"the ephemeris of {format_utc(date, 0)}, traced back from TCA"
    if source:
        return seconds_between(epoch, date), f"the elements of {format_utc(date, 0)}"
    return seconds_between(epoch, date), f"the CDM of {format_utc(date, 0)}, traced back from TCA"


def _spread(estimate: Estimate, times_s: Array, name: str, settings: Settings) -> Spread:
    model = _RecordingModel(Forecast(estimate, times_s))
    propagator = settings.propagator_named(name, min(settings.uncertainty.samples, MOST_POINTS))
    mean, covariance = propagator.moments(model)
    nominal = model.linearised()[0]
    axes = triad(nominal[:, 3:], nominal[:, :3])
    return Spread(
        ((model.propagated[..., :3] - nominal[:, None, :3]) @ transposed(axes)).astype(np.float32),
        apply(axes, (mean - nominal)[:, :3]),
        axes @ covariance[:, :3, :3] @ transposed(axes),
    )


def growth(
    conjunction: Conjunction, settings: Settings, propagators: Sequence[str], first: Conjunction | None = None
) -> Work[Growth]:
    """Propagate the other object's uncertainty with each propagator. `first` is the run's first conjunction."""
    epoch, first = epoch_of(conjunction), first or conjunction
    run_s = resolve_timing(settings, first).lead_s + seconds_between(epoch, epoch_of(first))
    (anchored,) = EncounterBuilder(settings, conjunction, epoch, run_s).anchor([check_inputs(conjunction, settings)])
    threat, (from_s, origin) = anchored.threat, _origin(conjunction, settings, run_s)
    frames = _FRAMES_PER_ORBIT * (threat.tca_s - from_s) / period_s(threat.debris.state)
    times_s = np.linspace(from_s, threat.tca_s, int(np.clip(frames, _LEAST_FRAMES, _MOST_FRAMES)))
    spreads = {}
    for number, name in enumerate(propagators):
        yield Progress(number / len(propagators), "Carrying the uncertainty to TCA")
        spreads[name] = _spread(threat.debris, times_s, name, settings)
    return Growth(conjunction.secondary.label, epoch, origin, times_s, spreads)
