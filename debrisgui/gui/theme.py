"""The look of the widgets: flat and rounded, and either all dark or all light."""

import re
from functools import cache
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFontInfo, QPalette
from PySide6.QtWidgets import QApplication

from debrisgui.common import palette
from debrisgui.common.bundled import RESOURCES

THEMES = ("dark", "light", "system")
"""The first is the default."""
_LEAST_LINES, _ENLARGEMENT = 160, 1.5
_Role = QPalette.ColorRole
_COLOURS = {  # light, dark
    "panel": ("#f3f5f8", "#12161f"),
    "page": (palette.PAPER, "#0c1017"),
    "control": ("#e3e8ef", "#1e2431"),
    "hover": ("#d5dce6", "#2a3244"),
    "line": ("#d5dae2", "#262d3b"),
    "handle": ("#b4bcc8", "#434d61"),
    "ink": (palette.INK, palette.tint(palette.INK, True)),
    "faint": (palette.FAINT, palette.tint(palette.FAINT, True)),
    "disabled": ("#9aa1ab", "#5d6675"),
    "accent": ("#1764a6", "#1c78c8"),
    "accent_hover": ("#2b78bd", "#2f8bdb"),
    "selected": ("#cfe4f8", "#1c3a5c"),
    "link": ("#1764a6", palette.tint(palette.WITH_BURNS, True)),
    "caution": (palette.CAUTION, "#f5b840"),
    "danger": (palette.ACT, "#ff7b72"),
}
_ROLES = {
    "panel": (_Role.Window, _Role.AlternateBase),
    "page": (_Role.Base,),
    "control": (_Role.Button, _Role.ToolTipBase),
    "ink": (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText, _Role.HighlightedText),
    "faint": (_Role.PlaceholderText,),
    "selected": (_Role.Highlight,),
    "accent": (_Role.Accent,),
    "link": (_Role.Link,),
    "caution": (_Role.BrightText,),
}


def is_dark() -> bool:
    """Whether the dark theme is in force. Widgets get a `PaletteChange` event when the answer changes."""
    return QApplication.palette().window().color().lightness() < 128


def colour(name: str) -> str:
    """One of the theme's own colours, such as "faint", "caution" or "danger", as it is now."""
    return _COLOURS[name][is_dark()]


@cache
def _enlarge_for_screen() -> float:
    """Make the type larger on a 4K screen that the desktop does not scale, and return by what factor."""
    font = QApplication.font()
    if QApplication.primaryScreen().size().height() < _LEAST_LINES * QFontInfo(font).pixelSize():
        return 1.0
    font.setPointSizeF(font.pointSizeF() * _ENLARGEMENT)
    QApplication.setFont(font)
    return _ENLARGEMENT


def apply_theme(name: str) -> None:
    """Colour the application "light" or "dark". Any other name follows the system."""
    dark = name == "dark" or (name != "light" and QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark)
    colours = {key: pair[dark] for key, pair in _COLOURS.items()}
    sheet = Template((RESOURCES / "theme.qss").read_text("utf-8")).substitute(
        colours, icons=(RESOURCES / "icons").as_posix()
    )
    factor = _enlarge_for_screen()
    sheet = re.sub(r"\b(\d+)px\b", lambda length: f"{int(int(length[1]) * factor)}px", sheet)
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    if application.styleSheet() == sheet:
        return
    # Without this, a style sheet cuts widgets off from later changes of the palette.
    application.setAttribute(Qt.ApplicationAttribute.AA_UseStyleSheetPropagationInWidgetStyles)
    if not application.styleSheet():
        application.setStyle("Fusion")
    roles = QPalette(QColor(colours["control"]), QColor(colours["panel"]))
    for key, own in _ROLES.items():
        for role in own:
            roles.setColor(role, QColor(colours[key]))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        roles.setColor(QPalette.ColorGroup.Disabled, role, QColor(colours["disabled"]))
    application.setPalette(roles)
    application.setStyleSheet(sheet)
