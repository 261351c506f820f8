"""The left-hand panel: the few choices that define a scenario, the Plan button, and folds for the next most used."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from debrisgui.domain.settings import SETTINGS, hint
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.panels.setup.objects_panel import ObjectsPanel
from debrisgui.gui.panels.setup.settings_form import SettingsForm
from debrisgui.gui.panels.setup.spacecraft_extras import ExecutedBurnsNote, ThrusterChoice
from debrisgui.gui.widgets.icons import icon

_FIRST = ("uncertainty.propagator", "risk.model", "risk.epsilon")
_FOLDS = {  # how the keys of each fold's settings begin
    "Encounter": ("risk.hbr_m",),
    "Spacecraft": ("spacecraft.mass_kg", "spacecraft.thrust_n", "spacecraft.isp_s"),
    "Tracking": ("uncertainty.tracking", "uncertainty.fix_"),
    "Controller": ("maneuver.lead", "controller.solver", "controller.period", "controller.horizon"),
}


class SetupPanel(QWidget):
    """The objects, the propagator, the risk model and ε. Every setting is also in the drawer's Settings tab."""

    epsilon_dragged = Signal()

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._context = context
        self.objects, self.thruster = ObjectsPanel(context), ThrusterChoice(context.document)
        self.forms = [SettingsForm(context, _FIRST, is_narrow=True)]
        assert self.forms[0].slider
        self.slider = self.forms[0].slider
        self.slider.valueChanged.connect(self.epsilon_dragged)
        self.plan_button, self.screen_button = widgets.push_button("Plan"), widgets.push_button("Screen…")
        self.plan_button.setFixedHeight(widgets.ems(self, 3))
        self.plan_button.setFont(widgets.scaled(self.font(), 1.15, bold=True))
        self.plan_button.setProperty("look", "primary")
        self.folds = {title: self._fold(title, beginnings) for title, beginnings in _FOLDS.items()}
        self.objects.search_restored.connect(lambda: self.folds["Encounter"].header.setChecked(True))
        self.all_settings = widgets.fold_button("All settings…", "Open every setting in the drawer.")
        self.all_settings.clicked.connect(lambda: context.tab_wanted.emit("Settings"))
        folds = widgets.column(*self.folds.values(), self.all_settings)
        folds.setSpacing(2)
        buttons = widgets.column(self.plan_button, self.screen_button)
        buttons.setContentsMargins(0, widgets.SPACING, 0, widgets.SPACING)
        layout = widgets.column(
            self.objects, self.forms[0], ExecutedBurnsNote(context), buttons, folds, None, margin=widgets.PANEL_MARGIN
        )
        layout.setSpacing(widgets.FIELD_SPACING)
        self.setLayout(widgets.column(widgets.scrolling(layout)))
        self.setMinimumWidth(widgets.ems(self, 16.7))

    def _fold(self, title: str, beginnings: Sequence[str]) -> widgets.Fold:
        keys = [key for key in SETTINGS if key.startswith(tuple(beginnings)) and hint(key, "in_form")]
        leading = [self.thruster] if title == "Spacecraft" else []
        self.forms.append(SettingsForm(self._context, keys, is_narrow=True, leading=leading))
        body = widgets.column(self.forms[-1])
        if title == "Encounter":
            body = widgets.column(self.objects.summary, self.objects.swap, self.forms[-1], self.objects.search)
        body.setSpacing(widgets.FIELD_SPACING)
        return widgets.Fold(title, body)

    def offer(self, plan: QAction, stop: QAction, screen: QAction) -> None:
        """Make the large button Plan, or Stop while work runs. Screen is under it while there is a catalogue."""

        def display() -> None:
            action = stop if stop.isEnabled() else plan
            self.plan_button.setText(f" {action.iconText()}")
            self.plan_button.setIcon(icon("stop" if action is stop else "play", "white"))
            self.plan_button.setEnabled(action.isEnabled())
            widgets.named(self.plan_button, action.iconText(), action.toolTip())
            self.screen_button.setEnabled(screen.isEnabled())
            self.screen_button.setVisible(len(self._context.document.library.objects) > 2)

        self.plan_button.clicked.connect(lambda: (stop if stop.isEnabled() else plan).trigger())
        self.screen_button.clicked.connect(screen.trigger)
        widgets.named(self.screen_button, "Screen", screen.toolTip())
        for action in (plan, stop, screen):
            action.changed.connect(display)
        self._context.document.subscribe(display, "library")
        display()
