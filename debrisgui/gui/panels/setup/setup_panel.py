"""The left-hand panel: the few choices that define a scenario, the Plan button, and folds for the next most used."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from debrisgui.domain.maneuver_settings import THRUSTER_LIMITS, TIMELINE_KEYS
from debrisgui.domain.settings import SETTINGS
from debrisgui.domain.spacecraft_settings import ERROR_KEYS
from debrisgui.domain.types import CHECKING_PROPAGATOR
from debrisgui.gui import widgets
from debrisgui.gui.actions.inventing import MAKE_THEM_PASS, Inventing
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.panels.setup.encounter_form import EncounterForm
from debrisgui.gui.panels.setup.objects_panel import ObjectsPanel
from debrisgui.gui.panels.setup.settings_form import SettingsForm
from debrisgui.gui.panels.setup.spacecraft_extras import ExecutedBurnsNote, ThrusterChoice
from debrisgui.gui.widgets.icons import icon

_KEEP = "uncertainty.keep_propagator"
_FIRST = ("uncertainty.propagator", _KEEP, "risk.model", "risk.epsilon")
_USUAL_EMS, _FORM_EMS = 16.7, 21.5
_FAR_M = 1000.0  # a pair that comes no nearer is offered a closer pass
_FOLDS = {  # how the keys of each fold's settings begin
    "Encounter": ("risk.hbr_m",),
    "Spacecraft": (
        *("spacecraft.mass_kg", "spacecraft.radius_m", "spacecraft.thrust_n", "spacecraft.isp_s"),
        *ERROR_KEYS,
        *THRUSTER_LIMITS,
        "spacecraft.drag_areas_m2",
    ),
    "Controller": (
        "maneuver.lead",
        "maneuver.routine",
        "controller.solver",
        "controller.period",
        "controller.horizon",
        "uncertainty.tracking",
        "uncertainty.fix_",
    ),
}


def _keys_beginning(beginning: str) -> list[str]:
    """A whole key stands only for itself, since `maneuver.max_burn` also begins `maneuver.max_burns`."""
    return [beginning] if beginning in SETTINGS else [key for key in SETTINGS if key.startswith(beginning)]


class SetupPanel(QWidget):
    """The objects, the propagator, the risk model and ε. Every setting is also in the drawer's Settings tab."""

    epsilon_dragged = Signal()
    switched = Signal()  # to the encounter's form, or back

    def __init__(self, context: AppContext, inventing: Inventing) -> None:
        super().__init__()
        self._context, self._inventing = context, inventing
        self.encounter = EncounterForm(context, inventing)
        self.edit = widgets.button(
            "Edit encounter", "Change the orbits, the miss and the errors by hand.", inventing.edit
        )
        tip = "Move the other object along its orbit to meet the satellite, as an invented encounter."
        self.make_pass = widgets.button(MAKE_THEM_PASS, tip, inventing.make_them_pass)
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
        above = self.objects, self.edit, self.make_pass, self.forms[0], ExecutedBurnsNote(context)
        layout = widgets.column(*above, buttons, folds, None, margin=widgets.PANEL_MARGIN)
        layout.setSpacing(widgets.FIELD_SPACING)
        self._usual, self._buttons, self._under_form = widgets.scrolling(layout), buttons, widgets.column()
        self._under_form.setContentsMargins(widgets.PANEL_MARGIN, 0, widgets.PANEL_MARGIN, 0)
        self.setLayout(widgets.column(self._usual, self.encounter, self._under_form))
        inventing.changed.connect(self._switch)
        context.document.subscribe(self._show_offers, "scenario", "library")
        self._switch()
        self._show_offers()

    def _switch(self) -> None:
        """Show the encounter's form or the usual panel. The Plan button goes with either."""
        is_form = self._inventing.design is not None
        if self.minimumWidth() != (width := widgets.ems(self, _FORM_EMS if is_form else _USUAL_EMS)):
            self._context.main_window.take_keys()  # or the focus would pass to whatever comes next
            self._usual.setVisible(not is_form)
            self.encounter.setVisible(is_form)
            (self._under_form if is_form else self._buttons).insertWidget(0, self.plan_button)
            self.plan_button.show()
            self.setMinimumWidth(width)
            self.switched.emit()

    def _show_offers(self) -> None:
        case = self._context.document.case
        self.edit.setVisible(case.is_invented)
        is_far = min((row.miss_m for row in case.targets), default=0.0) > _FAR_M
        self.make_pass.setVisible(is_far and self._inventing.pair_of_tles is not None)
        self.forms[0].editors[_KEEP].setVisible(case.uncertainty.propagator != CHECKING_PROPAGATOR.name)

    def _fold(self, title: str, beginnings: Sequence[str]) -> widgets.Fold:
        keys = [key for beginning in beginnings for key in _keys_beginning(beginning)]
        leading = [self.thruster] if title == "Spacecraft" else []
        self.forms.append(SettingsForm(self._context, keys, is_narrow=True, leading=leading))
        body = widgets.column(self.forms[-1])
        if title == "Spacecraft":
            self.forms.append(SettingsForm(self._context, TIMELINE_KEYS, is_narrow=True))
            body.addWidget(self.forms[-1])
        if title == "Encounter":
            edit = widgets.button("Edit encounter", self.edit.toolTip(), self._inventing.edit)
            body = widgets.column(self.objects.summary, edit, self.objects.swap, self.forms[-1], self.objects.search)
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
