"""The thruster presets, and the note of burns already executed."""

from PySide6.QtWidgets import QWidget

from debrisgui.domain import units
from debrisgui.domain.attitude import is_by_attitude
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
    "None (drag)": (*THRUSTERS["none"], 0.0, 0.0),
}
_INCLUDED = "Later files include the burns"
_INCLUDED_TIP = (
    "Whether the CDMs' orbit of the satellite includes these burns. For a thrust arc, Yes means all of it, and No only "
    "the thrust before the CDM's tracking. While it is unknown, a plan must hold either way."
)
_ANSWERS = {"Unknown": None, "Yes": True, "No": False}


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
        if not self._document.scenario.spacecraft.has_thruster:  # then the other figures play no part
            chosen = _PRESETS["None (drag)"]
        self.setCurrentIndex(presets.index(chosen) if chosen in presets else -1)


class ExecutedBurnsNote(QWidget):
    """The burns that the case counts as executed or planned."""

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._document, self._text = context.document, widgets.label()
        clear = widgets.button(
            "Clear",
            "Forget the executed burns and any changes to routine ones, and plan from the start.",
            lambda: context.document.change_settings(
                {"flown": (), "now": None, "flown_in_source": None, "flown_in_messages": (), "changes": ()}
            ),
        )
        self.answer = widgets.Choice(_INCLUDED, _INCLUDED_TIP, _ANSWERS, 6)
        self.answer.textActivated.connect(
            lambda text: context.document.change_settings({"flown_in_source": _ANSWERS[text]})
        )
        self._question = widgets.stacked(_INCLUDED, self.answer)
        self.setLayout(widgets.column(self._text, self._question, clear))
        context.document.subscribe(self._display, "scenario")
        self.hide()

    def _display(self) -> None:
        fixed, executed = self._document.case.maneuvers.as_scheduled.fixed_burns, self._document.case.executed_burns
        state = "executed" if executed == fixed else "executed or planned" if executed else "planned"
        noun = "attitude change" if is_by_attitude(fixed) else "burn"
        changed = f", {count:,} changed" if (count := len(self._document.case.maneuvers.changes)) else ""
        self._text.setText(f"{units.count(len(fixed), noun)} already {state}{changed}")
        self.setVisible(bool(fixed))
        log, targets = self._document.case.maneuvers, self._document.case.targets
        self.answer.setCurrentIndex(list(_ANSWERS.values()).index(log.answer))
        self._question.setVisible(log.answer is not None or any(len(log.hypotheses(row)) > 1 for row in targets))
