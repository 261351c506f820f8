"""The bar across the top: bring data in, choose the page, and send results out."""

from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QKeySequence, QShortcut
from PySide6.QtWidgets import QFrame, QGridLayout, QMenu, QToolButton, QWidget

from debrisgui.gui import widgets

if TYPE_CHECKING:
    from debrisgui.gui.actions.menus import Menus


class TopBar(QWidget):
    """Its buttons are the menus' own actions, and its first opens the menu of every command."""

    def __init__(self, menus: "Menus") -> None:
        super().__init__()
        self.menu_button = widgets.menu_button(menus.all, "menu", "Every command (F10).")
        self.menu_button.setShortcut("F10")
        for menu in menus.all.findChildren(QMenu):
            if menu.parent() is menus.all:
                QShortcut(QKeySequence.mnemonic(menu.title()), self).activated.connect(
                    lambda menu=menu: self._pop(menu)
                )
        opener = widgets.text_button(menus.open, "bar")
        opener.setMenu(menus.sources)
        opener.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        opener.setProperty("has_menu", True)
        pages = QFrame()
        pages.setProperty("look", "switch")
        pages.setLayout(widgets.row(*(widgets.text_button(page, "page") for page in menus.pages.actions()), margin=2))
        left = widgets.row(
            self.menu_button,
            widgets.text_button(menus.new, "bar"),
            opener,
            self._drop_down(menus.examples.menuAction()),
            None,
        )
        right = widgets.row(None, widgets.text_button(menus.save, "bar"), self._drop_down(menus.export.menuAction()))
        grid = QGridLayout(self)
        grid.setContentsMargins(widgets.MARGIN, widgets.SPACING, widgets.MARGIN, widgets.SPACING)
        grid.addLayout(left, 0, 0)
        grid.addWidget(pages, 0, 1)
        grid.addLayout(right, 0, 2)
        for side in (0, 2):
            grid.setColumnStretch(side, 1)

    @staticmethod
    def _drop_down(action: QAction) -> QToolButton:
        button = widgets.text_button(action, "bar")
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setProperty("has_menu", True)
        return button

    def _pop(self, menu: QMenu) -> None:
        menu.popup(self.menu_button.mapToGlobal(self.menu_button.rect().bottomLeft()))
