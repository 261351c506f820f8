"""The thruster presets, and the note of burns already executed."""

from PySide6.QtWidgets import QWidget

from debrisgui.domain import units
from debrisgui.domain.spacecraft_settings import ERROR_KEYS, THRUSTER_ERRORS, THRUSTERS
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.model.document import Document

_KEYS = ("thrust_n", "isp_s", *ERROR_KEYS)
_PRESETS = {
    "Chemical": (*THRUSTERS["chemical"], *THRUSTER_ERRORS["chemical"]),
    "Electric": (*THRUSTERS["electric"], *THRUSTER_ERRORS["electric"]),
    "Chemical, exact": (*THRUSTERS["chemical"], 0.0, 0.0),
    "Electric, exact": (*THRUSTERS["electric"], 0.0, 0.0),
}


class ThrusterChoice(widgets.Choice):
    """A list of typical thrusters, each of which fills in thrust, specific impulse and execution errors."""

    def __init__(self, document: Document) -> None:
        super().__init__("Thruster", "Fill in a typical thrust, specific impulse and execution errors.", _PRESETS, 6)
        self._document = document
        self.setPlaceholderText("Custom")
        self.textActivated.connect(self._choose)
        document.subscribe(self._display, "scenario")

    def _choose(self, name: str) -> None:
        self._document.change_settings(dict(zip(_KEYS, _PRESETS[name], strict=True)))

    def _display(self) -> None:
        presets, chosen = list(_PRESETS.values()), tuple(map(self._document.scenario.setting, _KEYS))
        self.setCurrentIndex(presets.index(chosen) if chosen in presets else -1)


class ExecutedBurnsNote(QWidget):
    """The burns that the case counts as executed or planned."""

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._document, self._text = context.document, widgets.label()
        clear = widgets.button(
            "Clear",
            "Forget the executed burns and plan from the start.",
            lambda: context.document.change_settings(
                {"flown": (), "now": None, "flown_in_source": None, "flown_in_messages": ()}
            ),
        )
        self.setLayout(widgets.column(self._text, clear))
        context.document.subscribe(self._display, "scenario")
        self.hide()

    def _display(self) -> None:
        fixed, executed = self._document.case.maneuvers.fixed_burns, self._document.case.executed_burns
        state = "executed" if executed == fixed else "executed or planned" if executed else "planned"
        self._text.setText(f"{units.count(len(fixed), 'burn')} already {state}")
        self.setVisible(bool(fixed))
