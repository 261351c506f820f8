"""Light and dark colours for the widgets."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

THEMES = ("system", "light", "dark")
_Role = QPalette.ColorRole
_COLOURS = {  # light, dark
    (_Role.Window, _Role.AlternateBase): ("#f1f3f6", "#23282f"),
    (_Role.Base, _Role.ToolTipBase): ("#ffffff", "#191d23"),
    (_Role.Button,): ("#f7f8fa", "#323842"),
    (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText): ("#1c2026", "#e4e8ee"),
    (_Role.PlaceholderText,): ("#69717d", "#aab3c0"),
    (_Role.Highlight, _Role.Accent): ("#1764a6", "#2b78bd"),
    (_Role.HighlightedText,): ("#ffffff", "#ffffff"),
    (_Role.Link,): ("#1764a6", "#6db6f2"),
    (_Role.BrightText,): ("#8a6100", "#e9b949"),  # amber, for a caution
}


def apply_theme(name: str) -> None:
    """Colour the application "light" or "dark". Any other name follows the system."""
    dark = name == "dark" or (name != "light" and QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark)
    palette = QPalette(QColor(_COLOURS[_Role.Button,][dark]), QColor("#23282f" if dark else "#f1f3f6"))
    for roles, colours in _COLOURS.items():
        for role in roles:
            palette.setColor(role, QColor(colours[dark]))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor("#6f7784" if dark else "#9aa1ab"))
    if QApplication.style().objectName() != "fusion":
        QApplication.setStyle("Fusion")
    QApplication.setPalette(palette)
    # Fusion outlines a box by darkening the window, which vanishes in the dark.
    palette.setColor(_Role.Base, QColor("#4b535f") if dark else palette.base().color())
    QApplication.setPalette(palette, "QCheckBox")  # type: ignore[arg-type]  # the stub wants bytes, and Qt text
