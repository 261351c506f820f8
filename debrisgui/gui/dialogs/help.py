"""The Help and About windows."""

from PySide6.QtGui import QColor, QTextCursor, QTextDocument, QTextTable
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QTextBrowser, QWidget

from debrisgui import __version__
from debrisgui.common.bundled import RESOURCES
from debrisgui.gui import theme, widgets

ABOUT = f"""debrisgui {__version__}

Satellite collision avoidance that holds for every debris distribution with a given mean and covariance.

The method is that of Ryu, Bouvier, Lalani, Eggl and Mehr (arXiv 2412.17358). The Earth image comes with PyVista.

Results from element sets are for analysis, not for flight decisions."""


def _loosen(document: QTextDocument) -> None:
    """Qt's Markdown leaves no room over a heading, and rules its tables heavily."""
    for number in range(document.blockCount()):
        block = document.findBlockByNumber(number)
        if (style := block.blockFormat()).headingLevel():
            style.setTopMargin(20)
            QTextCursor(block).setBlockFormat(style)
    for table in document.rootFrame().childFrames():
        if isinstance(table, QTextTable):
            ruling = table.format()
            ruling.setBorderBrush(QColor(theme.colour("handle")))
            ruling.setCellPadding(5)
            table.setFormat(ruling)


class HelpWindow(QDialog):
    """The bundled manual."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("debrisgui help")
        self.text = QTextBrowser()
        self.text.setAccessibleName("Help")
        self.text.document().setDocumentMargin(14)
        self.text.setMarkdown((RESOURCES / "help.md").read_text("utf-8"))
        _loosen(self.text.document())
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)
        self.setLayout(widgets.column(self.text, buttons, margin=8))
        self.resize(720, min(640, parent.height()))
