"""Works out, in the background, what is shown of the chosen event beyond its plan."""

from functools import partial

from PySide6.QtCore import QObject

from debrisgui.app.studies import can_forecast, forecast_if_any, growth, weigh_options, with_nonlinear_pc
from debrisgui.common.errors import InputError
from debrisgui.common.progress import as_work
from debrisgui.domain.figures import Assessment
from debrisgui.domain.result import Result
from debrisgui.domain.types import PROPAGATORS
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.worker import Worker
from debrisgui.scene.staging.extras import REFERENCES


class Details(QObject):
    """A worker each for the event's nonlinear Pc, its debris's cloud, the plan's options and their forecast."""

    def __init__(self, context: AppContext) -> None:
        super().__init__(context)
        self._context, self._document = context, context.document
        self._sampling, self._growing, self._weighing = Worker(self), Worker(self), Worker(self)
        self._forecasting = Worker(self)
        self._forecast_for: Result | None = None
        for worker in (self._sampling, self._weighing, self._forecasting):
            worker.failed.connect(context.report)
        self._sampled: Assessment | None = None
        self._grown: object = None
        self._weighed: Result | None = None
        context.document.subscribe(self._sample, "assessments", "scenario", "result")
        context.document.subscribe(self._grow, "assessments", "scenario", "result", "view")
        context.document.subscribe(self._weigh, "result")
        context.document.subscribe(self._forecast_unasked, "result", "options")

    def _sample(self) -> None:
        document, assessment = self._document, self._document.focused_assessment()
        uncertainty = document.scenario.uncertainty
        # Process noise is Gaussian in Cartesian terms, so sampling in orbital elements does not apply to it.
        has_noise = uncertainty.noise_position_m2_s or uncertainty.noise_velocity_m2_s3
        if assessment is not self._sampled and assessment and assessment.plane and not has_noise:
            work = as_work(partial(with_nonlinear_pc, assessment, document.scenario.controller.seed))
            self._sampling.start(work, partial(document.set_detailed, assessment))
        self._sampled = assessment

    def _grow(self) -> None:
        """The cloud takes a moment, so it is made only if it is on show."""
        document, scenario, pair = self._document, self._document.case, self._document.focused_and_first()
        uncertainty, maneuver = scenario.uncertainty, scenario.maneuver
        basis = pair and (
            pair[0].identity,
            pair[0].secondary.id,
            pair[1].tca,
            uncertainty,
            scenario.forces,
            maneuver.lead,
            maneuver.burn_at,
            scenario.controller.seed,
        )
        if basis == self._grown:
            return
        self._growing.stop()
        self._grown = None
        document.set_growth(None)
        if pair and document.view == "uncertainty":
            self._grown = basis
            work = growth(pair[0], scenario, list(dict.fromkeys([*REFERENCES, *PROPAGATORS])), pair[1])
            self._growing.start(work, document.set_growth, on_error=self._not_grown)

    def _not_grown(self, error: Exception) -> None:
        if isinstance(error, InputError):
            self._document.set_growth(None, str(error))
        else:
            self._context.report(error)

    def _weigh(self) -> None:
        document, result = self._document, self._document.current_result
        if result is self._weighed and (document.current_options or self._weighing.busy):
            return
        self._weighed = result
        self._weighing.stop()
        if result and not document.current_options:
            known = [option.result for option in document.options if option.result]
            self._weighing.start(
                weigh_options(result, document.library, tuple(document.tried_risks.values()), known),
                partial(document.set_options, result),
            )

    def _forecast_unasked(self) -> None:
        """It takes twenty plans, so it waits for the other options."""
        document = self._document
        if document.current_result is not self._forecast_for:
            self._forecasting.stop()
            self._forecast_for = None
        if document.current_options and self._context.main_window.preferences.value("forecast", True, bool) is True:
            self.forecast()

    def forecast(self) -> None:
        """Forecast waiting for the plan on show, unless that is done or under way."""
        document, result = self._document, self._document.current_result
        if result and result is not self._forecast_for and can_forecast(document.case):
            self._forecast_for = result
            self._forecasting.start(forecast_if_any(document.case, result), partial(document.set_forecast, result))
