"""The Events page: the open files' events, and beside them the inbox's, for whoever has one."""

from PySide6.QtWidgets import QTabWidget, QWidget


class EventsTabs(QTabWidget):
    """It shows no tabs until the inbox is first asked for."""

    def __init__(self, files: QWidget, inbox: QWidget) -> None:
        super().__init__(tabBarAutoHide=True, documentMode=True)
        self._files, self._inbox = files, inbox
        self.setAccessibleName("Events")
        self.addTab(files, "Open files")
        inbox.setParent(self)
        inbox.hide()

    def offer_inbox(self) -> None:
        if self.count() == 1:
            self.addTab(self._inbox, "Inbox")

    def show_inbox(self) -> None:
        self.offer_inbox()
        self.setCurrentWidget(self._inbox)

    def show_files(self) -> None:
        self.setCurrentWidget(self._files)
