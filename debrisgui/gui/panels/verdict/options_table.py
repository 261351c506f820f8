"""The options side by side, each one click from being the plan."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QGridLayout, QLabel, QPushButton, QSizePolicy, QWidget

from debrisgui.app.studies import GAUSSIAN_PC, NO_BURN, OWN_BURN, ROBUST, Forecast, Option, can_forecast
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import case_of
from debrisgui.gui import widgets
from debrisgui.report.choices import options_table
from debrisgui.report.waiting import WAIT

_NO_SIDE_PADDING = "QPushButton { padding-left: 0; padding-right: 0; }"  # four columns leave no room for it
_TIPS = {
    NO_BURN: "Evaluate the orbit with no new burn.",
    GAUSSIAN_PC: "Plan just to bring the Gaussian Pc within its limit. The result holds only for Gaussian errors.",
    ROBUST: "Plan for every distribution with this mean and covariance.",
    OWN_BURN: "Evaluate the burn that you entered.",
    WAIT: "Decide at the deadline, on better tracking. This column is only a forecast, not a safe plan.",
}


class OptionsTable(QWidget):
    """A column for each option, under a button that adopts it. The one in force is held down."""

    def __init__(self, adopt: Callable[[Option], None], wait: Callable[[], None]) -> None:
        super().__init__()
        self._options: Sequence[Option] = ()
        self._forecast: Forecast | None = None
        self._adopt = adopt
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(0)
        self.setFont(widgets.scaled(self.font(), 0.92))
        self.buttons: dict[str, QPushButton] = {}
        self._cells: dict[tuple[int, int], QLabel] = {}
        for column, (title, tip) in enumerate(_TIPS.items(), 1):
            action = wait if title == WAIT else partial(self._pressed, column - 1)
            button = self.buttons[title] = widgets.button(title, tip, action)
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

    def _fill(self, titles: Sequence[str]) -> None:
        table = options_table(self._options, self._forecast)
        for row, cells in enumerate(table.rows, 1):
            by_title = dict(zip(table.header, cells, strict=True))
            for column, title in enumerate([table.header[0], *_TIPS]):
                self._cell(row, column).setText(by_title.get(title, ""))
                self._cell(row, column).setVisible(not column or title in titles)

    def display(self, options: Sequence[Option], forecast: Forecast | None, in_force: Result, is_busy: bool) -> None:
        by_title = {option.title: option for option in options}
        titles = [*by_title, WAIT] if can_forecast(case_of(in_force.scenario)) else list(by_title)
        if options is not self._options or forecast is not self._forecast:
            self._options, self._forecast = options, forecast
            self._fill(titles)
        self._grid.setColumnStretch(0, 8)
        for column, (title, button) in enumerate(self.buttons.items(), 1):
            option = by_title.get(title)
            is_plan = bool(option and option.result and option.result.scenario == in_force.scenario)
            self._grid.setColumnStretch(column, 11 if title in titles else 0)
            button.setVisible(title in titles)
            button.setEnabled((title == WAIT or bool(option and option.result)) and not is_busy)
            button.setToolTip((option and option.obstacle) or _TIPS[title])
            button.setStyleSheet(widgets.PRIMARY + _NO_SIDE_PADDING if is_plan else "")
