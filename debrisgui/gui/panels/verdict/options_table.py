"""The options side by side, each one click from being the plan."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QGridLayout, QLabel, QPushButton, QSizePolicy, QWidget

from debrisgui.analysis.result import Result
from debrisgui.analysis.studies.options import NO_BURN, OWN_BURN, PC_ALONE, ROBUST, Option
from debrisgui.gui import widgets
from debrisgui.report.choices import options_table

_NO_SIDE_PADDING = "QPushButton { padding-left: 0; padding-right: 0; }"  # four columns leave no room for it
_TIPS = {
    NO_BURN: "Judge the flight with no new burn.",
    PC_ALONE: "Plan just to bring the Gaussian Pc within its limit. That holds for no other distribution.",
    ROBUST: "Plan for every distribution with this mean and covariance.",
    OWN_BURN: "Fly the burn that you gave.",
}


class OptionsTable(QWidget):
    """A column for each option, under a button that adopts it. The one in force is held down."""

    def __init__(self, adopt: Callable[[Option], None]) -> None:
        super().__init__()
        self._options: Sequence[Option] = ()
        self._adopt = adopt
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(0)
        self.setFont(widgets.scaled(self.font(), 0.92))
        self.buttons: dict[str, QPushButton] = {}
        self._cells: dict[tuple[int, int], QLabel] = {}
        for column, (title, tip) in enumerate(_TIPS.items(), 1):
            button = self.buttons[title] = widgets.button(title, tip, partial(self._pressed, column - 1))
            button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            self._grid.addWidget(button, 0, column)

    def _pressed(self, place: int) -> None:
        self._adopt(self._options[place])

    def _cell(self, row: int, column: int) -> QLabel:
        if (row, column) not in self._cells:
            label = self._cells[row, column] = widgets.label(
                role=None if column else QPalette.ColorRole.PlaceholderText
            )
            label.setAlignment(
                Qt.AlignmentFlag.AlignVCenter
                | (Qt.AlignmentFlag.AlignHCenter if column else Qt.AlignmentFlag.AlignLeft)
            )
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            label.setContentsMargins(2, 1, 2, 1)
            label.setBackgroundRole(QPalette.ColorRole.Base)
            label.setAutoFillBackground(row % 2 == 0)
            self._grid.addWidget(label, row, column)
        return self._cells[row, column]

    def display(self, options: Sequence[Option], in_force: Result, is_busy: bool) -> None:
        if options is not self._options:
            self._options = options
            for row, cells in enumerate(options_table(options).rows, 1):
                for column in range(len(_TIPS) + 1):
                    self._cell(row, column).setText(cells[column] if column < len(cells) else "")
                    self._cell(row, column).setVisible(column < len(cells))
        self._grid.setColumnStretch(0, 8)
        for column, button in enumerate(self.buttons.values(), 1):
            option = options[column - 1] if column <= len(options) else None
            is_plan = bool(option and option.result and option.result.scenario == in_force.scenario)
            self._grid.setColumnStretch(column, 11 if option else 0)
            button.setVisible(option is not None)
            button.setEnabled(bool(option and option.result) and not is_busy)
            button.setToolTip(option.obstacle or _TIPS[option.title] if option else "")
            button.setStyleSheet(widgets.PRIMARY + _NO_SIDE_PADDING if is_plan else "")
