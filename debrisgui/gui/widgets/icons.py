"""Material Design icons, in the colours of the theme."""

from functools import cache
from pathlib import Path

import qtawesome
from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QIcon, QPalette
from PySide6.QtWidgets import QAbstractButton, QApplication

from debrisgui.gui import theme

_PROPERTY = "icon_name"


@cache
def _font() -> qtawesome.IconicFont:
    """Just one of QtAwesome's twelve. Naming its folder also keeps QtAwesome from installing fonts on Windows."""
    folder = Path(qtawesome.__file__).with_name("fonts")
    font, names = (next(folder.glob(f"materialdesignicons6*{suffix}")).name for suffix in (".ttf", ".json"))
    return qtawesome.IconicFont(("mdi6", font, names, str(folder)))


def icon(name: str, colour: str = "") -> QIcon:
    """An icon by its Material Design name, by default in the colour of text."""
    palette = QApplication.palette()
    disabled = palette.color(QPalette.ColorGroup.Disabled, QPalette.ColorRole.ButtonText).name()
    made: QIcon = _font().icon(
        f"mdi6.{name}", color=colour or palette.buttonText().color().name(), color_disabled=disabled
    )
    return made


def set_icon(target: QAction | QAbstractButton, name: str, shade: str = "ink") -> None:
    """Give an action or a button an icon that `recolour_icons` will keep in step with the theme."""
    target.setProperty(_PROPERTY, f"{name} {shade}")
    target.setIcon(icon(name, theme.colour(shade)))


def recolour_icons(window: QObject) -> None:
    """After a change of theme."""
    targets: list[QAction | QAbstractButton] = [*window.findChildren(QAction), *window.findChildren(QAbstractButton)]
    for target in targets:
        if name_and_shade := target.property(_PROPERTY):
            set_icon(target, *name_and_shade.split())
