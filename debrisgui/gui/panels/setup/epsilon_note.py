"""What ε means in standard deviations, and a way out for one who meant a Pc."""

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QWidget

from debrisgui.app.studies import bound_kappa, kappa
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext

_USUAL_FOR_PC = 1e-3  # under this, an ε was more likely meant for a Pc than for a bound


class EpsilonNote(QWidget):
    """A bound's ε and a Pc's are on different scales, which the number alone does not show.

    Under a `slider` it shows only when ε is odd, and is otherwise that slider's tooltip.
    """

    def __init__(self, context: AppContext, slider: QWidget | None) -> None:
        super().__init__()
        self._slider = slider
        self._document, self.text = context.document, widgets.caption()
        self.use_heavy_tails = widgets.button(
            "Use Heavy tails",
            "Keep this ε, and apply it to a bound that is on the scale of Pc.",
            lambda: self._document.change_settings(
                {"model": "elliptical", "epsilon": self._document.scenario.risk.limit}
            ),
        )
        self.setLayout(widgets.column(self.text, self.use_heavy_tails))
        context.document.subscribe(self._display, "scenario", "replay")
        self._display()

    def _display(self) -> None:
        document = self._document
        risk, model, replay = document.scenario.risk, document.scenario.risk_model, document.replay
        is_odd, words = model.ignores_size and risk.limit < _USUAL_FOR_PC, f"ε limits the {model.noun}."
        if model.ignores_size:
            which = "each approach at least" if replay and len(replay.encounters) > 1 else "the approach"
            words = f"Keeps {which} {bound_kappa(risk.model, risk.limit):,.3g}σ from the other object."
        elif replay:
            size = kappa(replay.steps[0].sightings[document.shown_index].unmaneuvered, risk.model, risk.limit)
            words = f"Here ε is met about {size:.2g}σ away." if size else "Here no miss has a Pc as high as ε."
        if is_odd:
            words += " So small an ε is usual for a Pc. For a worst-case bound, 0.01 is usual."
        self.text.setText(words)
        self.text.setForegroundRole(QPalette.ColorRole.BrightText if is_odd else QPalette.ColorRole.PlaceholderText)
        self.use_heavy_tails.setVisible(is_odd)
        if self._slider:
            self._slider.setToolTip(f"{words}\nDrag to change ε; once there is a plan, it follows.")
            if self.parentWidget() or not is_odd:  # with no parent yet, it would show as a window of its own
                self.setVisible(is_odd)
