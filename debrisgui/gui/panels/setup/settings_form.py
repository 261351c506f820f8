"""Editors for the scenario's settings, made from their field definitions."""

import math
import re
from collections.abc import Iterable
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLabel, QLineEdit, QSlider, QWidget

from debrisgui.common.errors import InputError
from debrisgui.domain.setting_words import choice_words, in_field
from debrisgui.domain.settings import SETTINGS, choices_of, hint
from debrisgui.domain.types import RISK_MODELS, RiskModel
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.dialogs.routine_dialog import RoutineDialog
from debrisgui.gui.model.document import Document
from debrisgui.gui.panels.setup.epsilon_note import EpsilonNote

_EPSILON = "risk.epsilon"
_ROUTINE = "maneuver.routine"
_LISTS = ("spacecraft.stations", "maneuver.no_burn", _ROUTINE)  # they can outgrow any box, so their tips repeat them
_TICKS_PER_DECADE = 20
_LONGEST_NARROW = 21  # letters of a choice that fit in the side panel
_PLAIN_TITLES = {"risk.model": "Safe against", _EPSILON: "Accepted risk, ε"}


def _title(key: str) -> str:
    return _PLAIN_TITLES.get(key, str(SETTINGS[key].title))


def _tip(key: str) -> str:
    return f"{SETTINGS[key].description}\n--set {key}=…"


def in_form_terms(text: str) -> str:
    """A message with each setting's key replaced by its label in the window, and with no command-line option."""
    text = re.sub(r",? or with --change \w+", "", text)
    for key in sorted(SETTINGS, key=len, reverse=True):
        text = text.replace(f"{SETTINGS[key].title} ({key})", _title(key)).replace(key, f"“{_title(key)}”")
    return text


class _EpsilonSlider(QSlider):
    """Logarithmic, over the decades that suit the risk model."""

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        widgets.named(self, "ε slider", "Drag to change ε; once there is a plan, it follows.")
        self.setPageStep(_TICKS_PER_DECADE)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def display(self, epsilon: float, model: RiskModel) -> None:
        low, high = map(math.log10, model.epsilons.slider)
        self.blockSignals(True)
        self.setRange(round(low * _TICKS_PER_DECADE), round(high * _TICKS_PER_DECADE))
        self.setValue(round(math.log10(epsilon) * _TICKS_PER_DECADE))
        self.blockSignals(False)

    def epsilon(self) -> float:
        return float(f"{10 ** (self.value() / _TICKS_PER_DECADE):.2g}")


class SettingsForm(QWidget):
    """A grid of editors, each under its title. A refused value is put back, and the reason shown under it.

    Args:
        context: The window's context.
        keys: The settings.
        columns: How many editors stand side by side.
        is_narrow: Whether the form is for the side panel, where choices are worded briefly and ε has a slider.
        leading: Other editors, which come first under their accessible names.
        draft: A document to edit in place of the window's.
    """

    def __init__(
        self,
        context: AppContext,
        keys: Iterable[str],
        columns: int = 1,
        is_narrow: bool = False,
        leading: Iterable[QWidget] = (),
        draft: Document | None = None,
    ) -> None:
        super().__init__()
        self._context, self._document, self._is_narrow = context, draft or context.document, is_narrow
        self.editors: dict[str, QWidget] = {}
        self.slider: _EpsilonSlider | None = None
        self.complaint = widgets.label(role=QPalette.ColorRole.BrightText)
        self._drags = 0
        grid = QGridLayout()
        grid.setHorizontalSpacing(widgets.PANEL_MARGIN)
        grid.setVerticalSpacing(widgets.FIELD_SPACING)
        ticks_last = sorted(keys, key=lambda key: SETTINGS[key].annotation is bool and not is_narrow)
        cells = [
            *(widgets.stacked(editor.accessibleName(), editor) for editor in leading),
            *map(self._cell, ticks_last),
        ]
        for place, cell in enumerate(cells):
            cell.setMinimumWidth(1)
            grid.addWidget(cell, 2 * (place // columns), place % columns)  # the odd rows are for a complaint
        self._grid, self._columns = grid, columns
        self._rows = {key: place // columns for place, key in enumerate(ticks_last, len(cells) - len(ticks_last))}
        for column in range(columns):
            grid.setColumnStretch(column, 1)
        self.setLayout(layout := widgets.column(grid, self.complaint))
        if _EPSILON in self.editors and draft is None:
            self.epsilon_note = EpsilonNote(context, self.slider)
            layout.addWidget(self.epsilon_note)
        self._document.subscribe(self._display, "scenario")
        self._display()

    def _cell(self, key: str) -> QWidget:
        field = SETTINGS[key]
        title, tip = _title(key), _tip(key)
        choices = choices_of(key)
        editor: QCheckBox | widgets.Choice | QLineEdit
        if field.annotation is bool:
            self.editors[key] = editor = QCheckBox(title)
            widgets.named(editor, title, tip)
            editor.clicked.connect(lambda checked: self._apply(key, checked))
            return editor
        if choices:
            editor = widgets.Choice(title, tip, (), 6)
            for choice in choices:
                words = choice_words(key, choice)
                is_long = self._is_narrow and len(words) > _LONGEST_NARROW
                editor.addItem(words.partition(",")[0] if is_long else words, choice)
            editor.activated.connect(lambda index: self._apply(key, choices[index]))
        else:
            editor = line = QLineEdit(
                placeholderText=hint(key, "example") or hint(key, "blank").replace("file's", "from file")
            )
            widgets.named(editor, title, tip)
            editor.editingFinished.connect(lambda: self._apply_typed(key, line))
        self.editors[key] = editor
        name = widgets.caption(f"{title} ({unit})" if (unit := hint(key, "unit")) else title)
        name.setToolTip(tip)
        if key == _EPSILON and self._is_narrow:
            return self._with_slider(name, line)
        if key == _ROUTINE:
            self.routine_table = widgets.button("Table…", "List the routine burns in a table.", self._edit_routine)
            return widgets.stacked(name, widgets.holder(widgets.row(editor, self.routine_table, grows=editor)))
        return widgets.stacked(name, editor)

    def _edit_routine(self) -> None:
        RoutineDialog(self.window(), self._document.scenario.maneuver.routine, partial(self._apply, _ROUTINE)).open()

    def _with_slider(self, name: QLabel, line: QLineEdit) -> QWidget:
        self.slider = slider = _EpsilonSlider()
        slider.sliderPressed.connect(self._start_drag)
        slider.valueChanged.connect(lambda: self._apply(_EPSILON, slider.epsilon(), (_EPSILON, self._drags)))
        line.setProperty("look", "value")
        line.setAlignment(Qt.AlignmentFlag.AlignRight)
        line.setFixedWidth(widgets.ems(self, 5.2))
        return widgets.stacked(widgets.holder(widgets.row(name, line, grows=name)), slider)

    def _start_drag(self) -> None:
        self._drags += 1

    def _apply_typed(self, key: str, line: QLineEdit) -> None:
        if line.text() != in_field(self._document.scenario, key):
            self._apply(key, line.text())
        elif line.isModified():
            self.complaint.hide()
        line.setText(line.text())  # what is applied is for the window to undo, and no longer for the box

    def _apply(self, key: str, value: Any, gesture: object = None) -> None:
        changes = {key: value}
        if key == "risk.model" and RISK_MODELS[value].epsilons != self._document.scenario.risk_model.epsilons:
            changes[_EPSILON] = None  # a bound's ε would be far too lax for a Pc, and the reverse far too strict
        try:
            self._document.change_settings(changes, gesture)
            self._display()
        except InputError as error:
            self._display()
            self.complaint.setText(in_form_terms(str(error)))
            self._grid.addWidget(self.complaint, 2 * self._rows[key] + 1, 0, 1, self._columns)
            self.complaint.show()
            self._context.refuse(error)

    def _display(self) -> None:
        scenario = self._document.scenario
        self.complaint.hide()
        for key, editor in self.editors.items():
            if isinstance(editor, QCheckBox):
                editor.setChecked(scenario.setting(key))
            elif isinstance(editor, widgets.Choice):
                editor.setCurrentIndex(editor.findData(scenario.setting(key)))
            elif isinstance(editor, QLineEdit) and editor.text() != in_field(scenario, key):
                editor.setText(in_field(scenario, key))
                editor.setCursorPosition(0)
            if isinstance(editor, QLineEdit) and key in _LISTS:
                editor.setToolTip(f"{editor.text()}\n{_tip(key)}".strip())
        if self.slider:
            self.slider.display(scenario.risk.limit, scenario.risk_model)
