"""Every setting, a group at a time."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from debrisgui.domain.settings import SETTINGS, hint
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.panels.setup.settings_form import SettingsForm

_GROUPS = ("risk", "levels", "uncertainty", "spacecraft", "maneuver", "controller", "forces", "paper")
# The paper's page repeats the other settings in which we depart from it.
_ALSO = {"paper": ("risk.model", "uncertainty.tracking", "controller.solver", "uncertainty.keep_propagator")}
_COLUMNS = 3


class SettingsTab(QWidget):
    """A group's form is made when it is first shown."""

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._context, self._pages = context, QStackedWidget()
        self._forms: dict[str, tuple[SettingsForm, QWidget]] = {}
        self.groups = widgets.index("Settings", "Which settings to show.", [group.capitalize() for group in _GROUPS])
        self.groups.currentRowChanged.connect(lambda row: self.show_group(_GROUPS[row]))
        self.setLayout(widgets.row(self.groups, self._pages, grows=self._pages))

    def showEvent(self, event: QShowEvent) -> None:
        self.show_group(_GROUPS[self.groups.currentRow()])

    def show_group(self, group: str) -> SettingsForm:
        """Turn to the settings whose keys begin with this name, and return their form."""
        if group not in self._forms:
            keys = [key for key in SETTINGS if key.partition(".")[0] == group and hint(key, "in_form")]
            form = SettingsForm(self._context, [*keys, *_ALSO.get(group, ())], columns=_COLUMNS)
            self._forms[group] = form, widgets.scrolling(widgets.column(form, None, margin=widgets.PANEL_MARGIN))
            self._pages.addWidget(self._forms[group][1])
        form, page = self._forms[group]
        self.groups.setCurrentRow(_GROUPS.index(group))
        self._pages.setCurrentWidget(page)
        return form
