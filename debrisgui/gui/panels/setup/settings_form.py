"""Editors for the scenario's settings, made from their field definitions."""

import math
from collections.abc import Iterable
from typing import Any, Literal, get_args, get_origin

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLabel, QLineEdit, QSlider, QWidget

from debrisgui.common.errors import InputError
from debrisgui.domain.setting_words import choice_words, in_field
from debrisgui.domain.settings import SETTINGS, hint
from debrisgui.domain.types import RISK_MODELS, RiskModel
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.model.document import Document
from debrisgui.gui.panels.setup.epsilon_note import EpsilonNote

_EPSILON = "risk.epsilon"
_TICKS_PER_DECADE = 20
_LONGEST_BESIDE = 21  # letters of a choice that fit in the column of fields


def in_form_terms(text: str) -> str:
    """A message with each setting's key replaced by its label in the window."""
    for key in sorted(SETTINGS, key=len, reverse=True):
        text = text.replace(f"{SETTINGS[key].title} ({key})", str(SETTINGS[key].title)).replace(
            key, f"“{SETTINGS[key].title}”"
        )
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
    """A refused value is put back, and the reason shown under the form. With a `draft`, it edits that."""

    def __init__(
        self, context: AppContext, keys: Iterable[str], stacked: bool = False, draft: Document | None = None
    ) -> None:
        super().__init__()
        self._context, self._document = context, draft or context.document
        self.editors: dict[str, QWidget] = {}
        self.slider: _EpsilonSlider | None = None
        self.complaint = widgets.label(role=QPalette.ColorRole.BrightText)
        self._drags = 0
        self.rows = widgets.form()
        if stacked:
            self.rows.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
        for key in keys:
            self._add(key)
        self.setLayout(widgets.column(self.rows, self.complaint))
        self._document.subscribe(self._display, "scenario")
        self._display()

    def _add(self, key: str) -> None:
        field = SETTINGS[key]
        title, tip = str(field.title), f"{field.description}\n--set {key}=…"
        choices = hint(key, "choices") or (
            get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
        )
        editor: QCheckBox | widgets.Choice | QLineEdit
        if field.annotation is bool:
            self.editors[key] = editor = QCheckBox(title)
            widgets.named(editor, title, tip)
            editor.clicked.connect(lambda checked: self._apply(key, checked))
            self.rows.addRow(editor)
            return
        if choices:
            editor = widgets.Choice(title, tip, (), 6)
            for choice in choices:
                editor.addItem(choice_words(key, choice), choice)
            editor.view().setMinimumWidth(editor.view().sizeHintForColumn(0) + 2 * widgets.MARGIN)
            editor.activated.connect(lambda index: self._apply(key, choices[index]))
        else:
            editor = line = QLineEdit(placeholderText=hint(key, "blank").replace("file's", "from file"))
            widgets.named(editor, title, tip)
            editor.setMinimumWidth(64)
            editor.editingFinished.connect(lambda: self._apply_typed(key, line.text()))
        self.editors[key] = editor
        cell = widgets.row(editor, grows=editor)
        if unit := hint(key, "unit"):
            cell.addWidget(QLabel(unit))
        if key == _EPSILON:
            self.slider = slider = _EpsilonSlider()
            slider.sliderPressed.connect(self._start_drag)
            slider.valueChanged.connect(lambda: self._apply(key, slider.epsilon(), (key, self._drags)))
            editor.setMaximumWidth(76)
            cell.insertWidget(0, slider, 3)
        name = QLabel(title)
        name.setToolTip(tip)
        name.setBuddy(editor)
        name.setMinimumWidth(name.fontMetrics().horizontalAdvance("Hard-body radius"))  # lines the forms up
        if any(len(choice_words(key, choice)) > _LONGEST_BESIDE for choice in choices):
            name.setMinimumWidth(0)
            self.rows.addRow(widgets.row(name, cell, grows=cell))
        else:
            self.rows.addRow(name, cell)
        if key == _EPSILON and self._document is self._context.document:
            self.epsilon_note = EpsilonNote(self._context)
            self.rows.addRow(self.epsilon_note)

    def _start_drag(self) -> None:
        self._drags += 1

    def _apply_typed(self, key: str, text: str) -> None:
        if text != in_field(self._document.scenario, key):
            self._apply(key, text)
        elif isinstance(editor := self.editors[key], QLineEdit) and editor.isModified():
            self.complaint.hide()

    def _apply(self, key: str, value: Any, gesture: object = None) -> None:
        changes = {key: value}
        if key == "risk.model" and RISK_MODELS[value].is_bound != self._document.scenario.risk_model.is_bound:
            changes[_EPSILON] = None  # a bound's ε would be far too lax for a Pc, and the reverse far too strict
        try:
            self._document.change_settings(changes, gesture)
            self._display()
        except InputError as error:
            self._display()
            self.complaint.setText(in_form_terms(str(error)))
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
        if self.slider:
            self.slider.display(scenario.risk.limit, scenario.risk_model)
