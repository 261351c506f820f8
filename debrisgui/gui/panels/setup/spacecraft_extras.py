"""The thruster presets, and the note of burns already flown."""

from PySide6.QtWidgets import QWidget

from debrisgui.analysis import units
from debrisgui.analysis.inputs.settings import THRUSTERS
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext


class ThrusterChoice(widgets.Choice):
    """A list of typical thrusters, each of which fills in thrust and specific impulse."""

    def __init__(self, context: AppContext) -> None:
        super().__init__("Thruster", "Fill in a typical thrust and specific impulse.", map(str.capitalize, THRUSTERS))
        self._document = context.document
        self.setPlaceholderText("Custom")
        self.textActivated.connect(lambda name: context.document.change_settings({"thruster": name}))
        context.document.subscribe(self._display, "scenario")

    def _display(self) -> None:
        spacecraft, presets = self._document.scenario.spacecraft, list(THRUSTERS.values())
        chosen = (spacecraft.thrust_n, spacecraft.isp_s)
        self.setCurrentIndex(presets.index(chosen) if chosen in presets else -1)


class FlownNote(QWidget):
    """The burns that the scenario takes as already flown."""

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._document, self._text = context.document, widgets.label()
        clear = widgets.button(
            "Clear",
            "Forget the flown burns and plan from the start.",
            lambda: context.document.change_settings(
                {"flown": (), "now": None, "flown_in_source": None, "flown_in_messages": ()}
            ),
        )
        self.setLayout(widgets.row(self._text, clear, grows=self._text))
        context.document.subscribe(self._display, "scenario")
        self.hide()

    def _display(self) -> None:
        flown = self._document.scenario.maneuver.flown
        self._text.setText(f"{units.count(len(flown), 'burn')} already flown")
        self.setVisible(bool(flown))
