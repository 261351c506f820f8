"""Try the plan against several distributions, and see what its robustness costs."""

import html
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from debrisgui.app.studies import TRIALS, WORST_BELL
from debrisgui.common.progress import Work
from debrisgui.domain.result import Result
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.report import check_tables


class VerifyTab(QWidget):
    """The sampled trials of a plan, and its Δv under each risk model."""

    samples_changed = Signal(object)  # a cloud for each encounter, or None

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._context = context
        self.verify_button = widgets.button(
            "Verify",
            "Test the plan against seven distributions with the same mean and covariance, and against real errors.",
            self.verify,
        )
        self.price_button = widgets.button(
            "Compare risk models", "Plan with each risk model, to see what robustness costs.", self.compare
        )
        self.drawn = widgets.Choice(
            "Samples in 3D",
            "Which distribution's samples the 3D view shows at the pass.",
            [*(f"Draw: {name}" for name in TRIALS), "Draw none"],
        )
        self.drawn.setCurrentIndex(len(TRIALS) - 1)
        self.drawn.currentIndexChanged.connect(self._display)
        self.trials, self.prices = widgets.rich_label(), widgets.rich_label()
        buttons = widgets.row(self.verify_button, self.drawn, self.price_button, None)
        layout = widgets.column(buttons, self.trials, self.prices, None, margin=widgets.PANEL_MARGIN)
        layout.setSpacing(widgets.FIELD_SPACING)
        self.setLayout(widgets.column(widgets.scrolling(layout, is_wide=True)))
        context.document.subscribe(self._display, "result")
        context.jobs.changed.connect(self._display)

    def verify(self) -> None:
        is_for_bells = self._context.document.scenario.risk.model == "elliptical"
        if is_for_bells and self.drawn.currentIndex() == len(TRIALS) - 1:  # that worst case has no bell shape
            self.drawn.setCurrentIndex(TRIALS.index(WORST_BELL))
        self._extend("Verifying", self._context.document.verifying)

    def compare(self) -> None:
        self._extend("Comparing the risk models", self._context.document.pricing)

    def _extend(self, title: str, work: Callable[[Result], Work[Result]]) -> None:
        if self._context.commit_typing() and (result := self._context.document.current_result):
            self._context.tab_wanted.emit("Verify")
            self._context.jobs.add(
                title, lambda: work(result), partial(self._context.document.set_result, earlier=result)
            )

    def _display(self) -> None:
        result = self._context.document.current_result
        for button in (self.verify_button, self.price_button):
            button.setEnabled(result is not None and not self._context.jobs.busy)
        verification = result.verification if result else None
        self.drawn.setEnabled(verification is not None)
        self.trials.setText(
            "Verify propagates the maneuvered orbit with precise forces, and counts collisions under Gaussian, "
            "heavy-tailed, uniform, bimodal and worst-case position errors, and under errors measured on real element "
            "sets."
            if result
            else "Make a plan first."
        )
        self.prices.setText(
            "Compare shows the Δv that each risk model needs, and the risk that remains." if result else ""
        )
        if result and verification:
            self.trials.setText(
                widgets.markup_table(check_tables.trial_table(result))
                + f"<p>{html.escape(check_tables.nonlinear_after(result))}</p>"
            )
        if result and result.prices:
            self.prices.setText(widgets.markup_table(check_tables.price_table(result)))
        name = (*TRIALS, "")[self.drawn.currentIndex()]
        trials = [trial for trial in verification.trials if trial.distribution == name] if verification else []
        self.samples_changed.emit(trials[0].clouds_rtn_m if trials else None)
