"""Score the error model on the loaded histories, refit it, and choose which numbers a scenario uses."""

from PySide6.QtWidgets import QMenu

from debrisgui.app.files import load_calibration
from debrisgui.app.studies import Calibration, calibrate
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work
from debrisgui.domain.types import ErrorModel, shipped_model
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.dialogs.calibration_dialog import CalibrationDialog


class Calibrating:
    """The commands of the error model's menu."""

    def __init__(self, context: AppContext) -> None:
        self._context, self._document = context, context.document
        self.menu = QMenu("Error &model", context.main_window)
        self.menu.addAction("&Score it on the loaded TLEs…", lambda: self._calibrate(refit=False))
        self.menu.addAction("&Refit it to the loaded TLEs…", lambda: self._calibrate(refit=True))
        self.menu.addSeparator()
        self.menu.addAction("Use a saved re&fit…", self._load)
        self.menu.addAction("Use the s&hipped model", lambda: self._use(shipped_model()))

    def _calibrate(self, refit: bool) -> None:
        def begin() -> Work[Calibration]:
            return calibrate(self._document.library, self._document.scenario.uncertainty.calibration, refit)

        def show(calibration: Calibration) -> None:
            CalibrationDialog(self._context, calibration, self._use).open()

        self._context.jobs.add("Refitting the error model" if refit else "Scoring the error model", begin, show)

    def _load(self) -> None:
        for path in self._context.pick_files("Open a refit of the error model")[:1]:
            try:
                self._use(load_calibration(path))
            except InputError as error:
                self._context.report(error)

    def _use(self, model: ErrorModel) -> None:
        self._document.change_settings({"calibration": model})
        self._context.say(f"This project now uses the error model that was fitted to {model.name}.")
