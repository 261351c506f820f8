"""Assess the conjunctions that need numerical propagation. Each costs as much as a hundred others."""

from collections import deque
from concurrent.futures import Executor, Future, wait
from contextlib import suppress

from debrisgui.assessment.assessment import assess_threat, failed
from debrisgui.assessment.encounter_builder import EncounterBuilder
from debrisgui.assessment.input_checks import CheckedConjunction
from debrisgui.common.errors import InputError
from debrisgui.common.record import shared_fields
from debrisgui.domain.figures import Assessment
from debrisgui.domain.settings import Settings, has_registered
from debrisgui.domain.timing import epoch_of, resolve_timing
from debrisgui.orbits.burns import NO_BURNS
from debrisgui.orbits.kepler import period_s
from debrisgui.planning.evaluator import EncounterEvaluator

_WAIT_S = 0.2


def depends_on_run(settings: Settings) -> bool:
    """Whether the uncertainty depends on the start of the run, as it does with a fix or process noise."""
    uncertainty = settings.uncertainty
    return bool(uncertainty.covariance == "fix" or uncertainty.noise_position_m2_s or uncertainty.noise_velocity_m2_s3)


def assess_by_propagation(checked: CheckedConjunction, settings: Settings) -> Assessment:
    """Assess a slow encounter, or one whose uncertainty must first be propagated to TCA."""
    conjunction = checked.conjunction
    try:
        start_s = -period_s(conjunction.primary.state) / 2
        if depends_on_run(settings):
            start_s = resolve_timing(settings, conjunction).lead_s
        builder = EncounterBuilder(settings, conjunction, epoch_of(conjunction), start_s)
        (anchored,) = builder.anchor([checked])
        evaluator = EncounterEvaluator(builder.vehicle, settings.propagator)
        return assess_threat(settings, evaluator, anchored, anchored.threat, NO_BURNS)
    except InputError as error:
        return failed(checked, error, settings)


class PropagationQueue:
    """Rows awaiting `assess_by_propagation`. An executor, if given, works on them while the caller continues.

    A row that the executor loses is assessed in this process.
    """

    def __init__(self, settings: Settings, executor: Executor | None) -> None:
        self._settings = Settings.model_construct(
            **shared_fields(settings, Settings)
        )  # a `Case` would send its table too
        self._executor = None if has_registered() else executor
        self._queue: deque[tuple[int, CheckedConjunction, Future[Assessment] | None]] = deque()

    def __len__(self) -> int:
        return len(self._queue)

    def add(self, place: int, checked: CheckedConjunction) -> None:
        """Queue the row at a place in the table."""
        future = None
        if self._executor:
            with suppress(Exception):  # a broken pool and a lost cluster raise different exceptions
                future = self._executor.submit(assess_by_propagation, checked, self._settings)
        self._queue.append((place, checked, future))

    @property
    def next_label(self) -> str:
        """The two objects of the oldest row."""
        return self._queue[0][1].conjunction.label

    @property
    def is_waiting(self) -> bool:
        """Whether the executor is still at work on the oldest row."""
        future = self._queue[0][2]
        return future is not None and not future.done()

    def take(self) -> dict[int, Assessment]:
        """Pop the oldest row's assessment, keyed by its place. Return {} if it is not ready after a short wait."""
        place, checked, future = self._queue[0]
        if future and not future.done() and not wait([future], _WAIT_S).done:
            return {}
        self._queue.popleft()
        if future and not future.cancelled() and not future.exception():
            return {place: future.result()}
        return {
            place: assess_by_propagation(checked, self._settings)
        }  # an error caused by the row is raised again here

    def close(self) -> None:
        """Cancel whatever has not begun."""
        for _, _, future in self._queue:
            if future:
                future.cancel()
