"""The left-hand panel: everything that defines the scenario."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from debrisgui.domain.settings import SETTINGS, hint
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.panels.setup.objects_panel import ObjectsPanel
from debrisgui.gui.panels.setup.settings_form import SettingsForm
from debrisgui.gui.panels.setup.spacecraft_extras import ExecutedBurnsNote, ThrusterChoice

_GROUPS = ("risk", "levels", "uncertainty", "spacecraft", "maneuver", "controller", "forces")


class SetupPanel(QWidget):
    """The objects, ε, the propagator and the other settings."""

    epsilon_dragged = Signal()

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self.objects = ObjectsPanel(context)
        self.forms: list[SettingsForm] = []
        self._context = context
        layout = widgets.column(
            widgets.heading("Objects"),
            self.objects,
            widgets.heading("Risk"),
            self._form(["risk", "uncertainty"], rare=False),
            widgets.heading("Spacecraft"),
            self._form(["spacecraft"], rare=False),
            widgets.heading("Maneuver"),
            self._form(["maneuver", "controller"], rare=False),
            ExecutedBurnsNote(context),
            widgets.heading("Advanced"),
            margin=widgets.MARGIN,
        )
        self.thruster = ThrusterChoice(context.document)
        self.forms[1].rows.insertRow(0, "Thruster", self.thruster)
        assert self.forms[0].slider
        self.slider = self.forms[0].slider
        self.slider.valueChanged.connect(self.epsilon_dragged)
        folds = widgets.column(
            *(widgets.Fold(group.capitalize(), widgets.column(self._form([group], rare=True))) for group in _GROUPS)
        )
        folds.setSpacing(0)
        layout.addLayout(folds)
        layout.addStretch(1)
        self.setLayout(widgets.column(widgets.scrolling(layout)))
        self.setMinimumWidth(widgets.ems(self, 24.5))

    def _form(self, groups: list[str], rare: bool) -> SettingsForm:
        keys = [
            key
            for key in SETTINGS
            if key.partition(".")[0] in groups and hint(key, "rare") == rare and hint(key, "in_form")
        ]
        self.forms.append(SettingsForm(self._context, keys, stacked=rare))
        return self.forms[-1]

    def editor(self, key: str) -> QWidget:
        return next(form.editors[key] for form in self.forms if key in form.editors)
