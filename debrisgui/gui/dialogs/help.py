"""The Help and About windows."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QTextBrowser, QWidget

from debrisgui import __version__
from debrisgui.common.bundled import RESOURCES
from debrisgui.gui import widgets

ABOUT = f"""debrisgui {__version__}

Satellite collision avoidance that holds for every debris distribution with a given mean and covariance.

The method is that of Ryu, Bouvier, Lalani, Eggl and Mehr (arXiv 2412.17358). The Earth image comes with PyVista.

Results from element sets are for analysis, not for flight decisions."""


class HelpWindow(QDialog):
    """The bundled manual."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("debrisgui help")
        self.text = QTextBrowser()
        self.text.setAccessibleName("Help")
        self.text.document().setDocumentMargin(14)
        self.text.setMarkdown((RESOURCES / "help.md").read_text("utf-8"))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)
        self.setLayout(widgets.column(self.text, buttons, margin=8))
        self.resize(720, min(640, parent.height()))
