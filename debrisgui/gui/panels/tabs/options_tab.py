"""The options side by side, each one click from being the plan."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette, QShowEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QPushButton, QWidget

from debrisgui.app.studies import (
    ANY_DISTRIBUTION,
    CHANGE_TITLES,
    GAUSSIAN_PC,
    HEAVY_TAILS,
    NO_BURN,
    OWN_BURN,
    Forecast,
    Option,
    can_forecast,
)
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import case_of
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.report.choices import WITH_KNOWN_BURNS, change_sentences, options_table
from debrisgui.report.waiting import WAIT, wait_sentences

_OTHER = "Other model"
_MOST_ROOMY = 5
_TIPS = {
    NO_BURN: "Evaluate the orbit with no new burn.",
    GAUSSIAN_PC: "Plan to bring the Gaussian Pc well under the act level. The result holds only for Gaussian errors.",
    HEAVY_TAILS: "Plan for every bell-shaped distribution with this mean and covariance, however heavy its tails.",
    ANY_DISTRIBUTION: "Plan for every distribution with this mean and covariance.",
    _OTHER: "Plan with the risk model that you chose.",
    OWN_BURN: "Evaluate the burn that you entered.",
    CHANGE_TITLES["move"]: "Make a routine burn earlier or later, and no new burn.",
    CHANGE_TITLES["resize"]: "Make a routine burn smaller or larger, and no new burn.",
    CHANGE_TITLES["skip"]: "Leave out a routine burn. Its Δv must be made up later.",
    CHANGE_TITLES["pause"]: "Stop the thrust arc for a while. The Δv that is lost must be made up later.",
    WAIT: "Decide at the deadline, on better tracking. This column is only a forecast, not a safe plan.",
}


def _column(title: str) -> str:
    """A risk model that has no column of its own takes the spare one."""
    return title if title in _TIPS else _OTHER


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
        self._grid.setColumnStretch(len(_TIPS) + 1, 1)
        self.buttons: dict[str, QPushButton] = {}
        self._cells: dict[tuple[int, int], QLabel] = {}
        for column, (title, tip) in enumerate(_TIPS.items(), 1):
            action = wait if title == WAIT else partial(self._pressed, title)
            button = self.buttons[title] = widgets.button(title, tip, action)
            self._grid.addWidget(button, 0, column, Qt.AlignmentFlag.AlignHCenter)

    def _pressed(self, title: str) -> None:
        self._adopt(next(option for option in self._options if _column(option.title) == title))

    def _cell(self, row: int, column: int) -> QLabel:
        if (row, column) not in self._cells:
            label = self._cells[row, column] = widgets.label(
                role=None if column else QPalette.ColorRole.PlaceholderText
            )
            label.setAlignment(
                Qt.AlignmentFlag.AlignVCenter
                | (Qt.AlignmentFlag.AlignHCenter if column else Qt.AlignmentFlag.AlignLeft)
            )
            label.setWordWrap(False)
            label.setMinimumWidth(0)
            label.setContentsMargins(widgets.MARGIN, 4, widgets.MARGIN, 4)
            label.setBackgroundRole(QPalette.ColorRole.AlternateBase)
            label.setAutoFillBackground(row % 2 == 0)
            self._grid.addWidget(label, row, column)
        return self._cells[row, column]

    def _fill(self, titles: Sequence[str]) -> None:
        table = options_table(self._options, self._forecast)
        for (row, _), label in self._cells.items():
            label.setVisible(row <= len(table.rows))
        for row, cells in enumerate(table.rows, 1):
            by_title = {"": cells[0]} | dict(zip(map(_column, table.header[1:]), cells[1:], strict=True))
            for column, title in enumerate(["", *_TIPS]):
                self._cell(row, column).setText(by_title.get(title, "").removesuffix(WITH_KNOWN_BURNS))
                self._cell(row, column).setVisible(not column or title in titles)

    def display(self, options: Sequence[Option], forecast: Forecast | None, in_force: Result, is_busy: bool) -> None:
        by_title = {_column(option.title): option for option in options}
        titles = [*by_title, WAIT] if can_forecast(case_of(in_force.scenario)) else list(by_title)
        if options is not self._options or forecast is not self._forecast:
            self._options, self._forecast = options, forecast
            self._fill(titles)
        is_roomy = len(titles) <= _MOST_ROOMY  # or else each column is only as wide as its words
        for column, (title, button) in enumerate(self.buttons.items(), 1):
            option = by_title.get(title)
            is_plan = bool(option and option.result and option.result.scenario == in_force.scenario)
            self._grid.setColumnMinimumWidth(column, widgets.ems(self, 12.5) if title in titles and is_roomy else 0)
            button.setVisible(title in titles)
            button.setText(option.title if option else title)
            if title == NO_BURN and in_force.is_by_attitude:
                button.setText("Usual attitude")
            elif title == NO_BURN and in_force.scenario.maneuver.flown:
                button.setText("No new burn")
            button.setFixedWidth(widgets.ems(self, 10.5) if is_roomy else button.sizeHint().width())
            button.setEnabled((title == WAIT or bool(option and option.result)) and not is_busy)
            button.setToolTip((option and option.obstacle) or _TIPS[title])
            widgets.set_look(button, "primary" if is_plan else "")


class OptionsTab(QWidget):
    """The options of the plan on show, over the forecast of waiting."""

    def __init__(self, context: AppContext, adopt: Callable[[Option], None], wait: Callable[[], None]) -> None:
        super().__init__()
        self._context, self._document = context, context.document
        self.table, self.forecast = OptionsTable(adopt, wait), widgets.rich_label()
        self.state = widgets.label(role=QPalette.ColorRole.PlaceholderText)
        self.changes = widgets.rich_label()
        body = widgets.column(self.state, self.table, self.changes, self.forecast, None, margin=widgets.PANEL_MARGIN)
        self._scrolling = widgets.scrolling(body, is_wide=True)
        self.setLayout(widgets.column(self._scrolling))
        context.document.subscribe(self._ask, "result", "replay", "options")
        context.jobs.changed.connect(self._ask)

    def showEvent(self, event: QShowEvent) -> None:
        self._display()

    def scroll_to_forecast(self) -> None:
        self._scrolling.ensureWidgetVisible(self.forecast)

    def _ask(self) -> None:
        if self._document.live or not self._document.current_options:
            self.table.hide()
        if self.isVisible():
            self._context.renders.ask(self._display)

    def _display(self) -> None:
        document = self._document
        result = None if document.live else document.current_result
        options, forecast = (document.current_options, document.current_forecast) if result else ((), None)
        self.forecast.setText(
            widgets.markup_notes("Wait or burn: a forecast", wait_sentences(forecast) if forecast else [])
        )
        self.changes.setText(widgets.markup_notes("Changes to routine burns", change_sentences(options)))
        self.changes.setVisible(bool(self.changes.text()))
        self.state.setText("Comparing the options…" if result else "Make a plan to compare it with the other options.")
        self.state.setVisible(not options)
        self.table.setVisible(bool(options))
        if result and options:
            self.table.display(options, forecast, result, self._context.jobs.busy)
