"""The toolbar: bring data in, choose the page, plan, and send results out."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QMainWindow, QSizePolicy, QToolBar, QToolButton, QWidget

from debrisgui.gui import widgets
from debrisgui.gui.widgets.icons import icon

if TYPE_CHECKING:
    from debrisgui.gui.actions.menus import Menus


def _gap() -> QWidget:
    gap = QWidget()
    gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
    return gap


def add_toolbar(main_window: QMainWindow, menus: "Menus") -> QToolBar:
    """Its buttons are the menus' own actions."""
    bar = main_window.addToolBar("Main")
    bar.setMovable(False)
    bar.toggleViewAction().setVisible(False)
    bar.setIconSize(QSize(18, 18))
    bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    bar.addActions([menus.open, menus.examples.menuAction(), menus.fetch, menus.screen, menus.tour])
    bar.addSeparator()
    bar.addActions(menus.pages.actions())
    bar.addSeparator()
    bar.addWidget(_gap())
    bar.addActions([menus.watch, menus.plan, menus.stop])
    bar.addSeparator()
    bar.addActions([menus.verify, menus.rescreen])
    bar.addSeparator()
    bar.addActions([menus.save, menus.export.menuAction()])
    for button in bar.findChildren(QToolButton):
        button.setAccessibleName(button.text() or "More")
        if button.defaultAction() in (menus.examples.menuAction(), menus.export.menuAction()):
            button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    menus.plan.setIcon(icon("play", "white"))
    menus.plan.setIconVisibleInMenu(False)
    bar.widgetForAction(menus.plan).setStyleSheet(widgets.PRIMARY)
    return bar
