"""Screen against the loaded catalogue, and re-screen a plan."""

import html
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from PySide6.QtCore import QSortFilterProxyModel, Qt
from PySide6.QtGui import QKeyEvent, QPalette
from PySide6.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QListView,
    QListWidget,
    QPushButton,
)

from debrisgui.app.studies import Screening
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work, stage
from debrisgui.common.times import format_utc
from debrisgui.domain import units
from debrisgui.domain.events import same_pass
from debrisgui.domain.result import Result
from debrisgui.domain.search import Search
from debrisgui.domain.types import Conjunction
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.panels.setup.objects_panel import ObjectsPanel, SearchFields
from debrisgui.report import check_tables


class ScreenDialog(QDialog):
    """Asks which satellites to screen, over what window and within what distance."""

    def __init__(self, context: AppContext, objects: ObjectsPanel, start: Callable[[list[str], Search], None]) -> None:
        super().__init__(context.main_window)
        self.setWindowTitle("Screen against the catalogue")
        self._objects, self._start, self._library = objects, start, context.document.library
        self.filter = QLineEdit(placeholderText="Search by name, id or designator")
        widgets.named(
            self.filter, "Search", "Type a name, an id or a designator. Enter adds the one object that it means."
        )
        self._matches = QSortFilterProxyModel(self, filterCaseSensitivity=Qt.CaseSensitivity.CaseInsensitive)
        self._matches.setSourceModel(objects.labels)
        self.filter.textChanged.connect(self._matches.setFilterFixedString)
        self.available, self.chosen = QListView(), QListWidget()
        self.available.setModel(self._matches)
        self.available.setUniformItemSizes(True)
        self.available.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        for view, name in ((self.available, "Catalogue"), (self.chosen, "Satellites to screen")):
            view.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
            view.setAccessibleName(name)
        self.available.doubleClicked.connect(self.add)
        with suppress(InputError):  # nothing is typed there, or it means no one object
            self.chosen.addItem(self._label(objects.object_id(objects.satellite.currentText())))
        self.search = SearchFields(objects.search.texts())
        self.all_pairs = QCheckBox("Every pair in the catalogue")
        widgets.named(self.all_pairs, "Every pair", "List each approach of any two objects. A day gives thousands.")
        self.complaint = widgets.label(role=QPalette.ColorRole.BrightText)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        screen_button = self.buttons.addButton("Screen", QDialogButtonBox.ButtonRole.AcceptRole)
        self.buttons.accepted.connect(self._accept)
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)
        left = widgets.column(
            self.filter,
            self.available,
            widgets.button("Add ▸", "Add the selected objects, or all that match the search.", self.add),
        )
        right = widgets.column(
            widgets.label("Satellites to screen"),
            self.chosen,
            widgets.button("◂ Remove", "Remove the selected satellites.", self._remove),
        )
        lists = widgets.holder(widgets.row(left, right))
        self.all_pairs.toggled.connect(lists.setDisabled)
        self.setLayout(widgets.column(lists, self.all_pairs, self.search, self.complaint, self.buttons, margin=12))
        for button in self.findChildren(QPushButton):  # Enter means Screen
            button.setAutoDefault(False)
        screen_button.setDefault(True)
        self.resize(600, 460)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if is_enter and self.focusWidget() is self.filter and self.filter.text().strip():
            self._add_typed()
        else:
            super().keyPressEvent(event)

    def add(self) -> None:
        rows = self.available.selectedIndexes() or [
            self._matches.index(row, 0) for row in range(self._matches.rowCount() if self.filter.text() else 0)
        ]
        if rows:
            self._add_labels([index.data() for index in rows])
        elif self.filter.text().strip():
            self._add_typed()

    def _label(self, text: str) -> str:
        return self._library.objects[self._library.searchable_id(text)].label

    def _add_labels(self, labels: list[str]) -> None:
        chosen = set(self._chosen_labels())
        self.chosen.addItems([label for label in labels if label not in chosen])
        self.filter.clear()
        self.complaint.clear()

    def _add_typed(self) -> bool:
        try:
            self._add_labels([self._label(self.filter.text())])
        except InputError as error:
            self.complaint.setText(str(error))
            return False
        return True

    def _chosen_labels(self) -> list[str]:
        return [self.chosen.item(row).text() for row in range(self.chosen.count())]

    def _remove(self) -> None:
        for item in self.chosen.selectedItems():
            self.chosen.takeItem(self.chosen.row(item))

    def _primary_ids(self) -> list[str]:
        """No ids stand for every pair. What is typed or selected is screened, even if it was not added."""
        if self.all_pairs.isChecked():
            return []
        if self.available.selectedIndexes():
            self.add()
        elif self.filter.text().strip() and not self._add_typed():
            raise InputError(self.complaint.text())
        if not (labels := self._chosen_labels()):
            raise InputError("Add at least one satellite.")
        return [self._objects.object_id(text) for text in labels]

    def _accept(self) -> None:
        try:
            self._start(self._primary_ids(), self.search.value())
        except InputError as error:
            self.complaint.setText(str(error))
            return
        self._objects.search.set_texts(self.search.texts())
        self.accept()


class Screener:
    """Fills the table from a screening, and re-screens a plan."""

    def __init__(self, context: AppContext, objects: ObjectsPanel, plan: Callable[[], None]) -> None:
        self._context, self._objects, self._plan = context, objects, plan

    def ask(self) -> None:
        if self._context.commit_typing():
            ScreenDialog(self._context, self._objects, self.start).open()

    def start(self, primary_ids: list[str], search: Search) -> None:
        context, document = self._context, self._context.document
        library, gesture = document.library, object()

        def work() -> Work[tuple[Screening, Conjunction | None]]:
            screening = yield from document.screen(primary_ids, search, all_pairs=not primary_ids)
            if not primary_ids:  # no satellite is the user's, so none is chosen
                return screening, None
            rows = (*(cdm for cdm in library.messages if cdm.primary.id in primary_ids), *screening.conjunctions)
            # Slow encounters can make this take far longer than the screening, so it has the whole bar.
            words = f"Screened. Assessing {units.count(len(rows), 'conjunction')} to find the riskiest"
            return screening, (yield from stage(document.riskiest(rows), 0.0, 1.0, words))

        def fill(found: Sequence[Conjunction]) -> None:
            document.take_screening(found, None, gesture)

        def done(outcome: tuple[Screening, Conjunction | None]) -> None:
            screening, first = outcome
            document.take_screening(screening.conjunctions, screening.findings, gesture, first)
            found, lost = (
                units.count(len(screening.conjunctions), "conjunction"),
                [library.objects[object_id].label for object_id in screening.left_out],
            )
            satellites = (
                units.names([library.objects[object_id].label for object_id in primary_ids], 2) or "any two objects"
            )
            text = (
                f"Found {found} of {satellites} in {units.days(search.days)} from {format_utc(screening.start, 0)}. "
                f"{units.count(len(lost), 'object')} left out; see the Log tab."
            )
            context.say(text, [*screening.warnings, "Left out: " + (", ".join(lost) or "none")])

        document.choose((), gesture)
        fill(())
        context.page_wanted.emit("Events")
        context.jobs.add("Screening", work, done, fill)

    def rescreen(self) -> None:
        document = self._context.document
        result = document.current_result
        try:
            search = self._objects.search.value()
        except InputError as error:
            self._context.report(error)
            return

        if result and self._context.commit_typing():
            self._context.jobs.add(
                "Re-screening", partial(document.rescreening, result, search), partial(self._offer, result)
            )

    def _offer(self, earlier: Result, result: Result) -> None:
        context, document = self._context, self._context.document
        assert result.rescreening
        document.take_rescreening(earlier, result)
        text, table = check_tables.rescreening_sentence(result.rescreening), check_tables.rescreening_table(result)
        context.say(text, ["; ".join(row) for row in table.rows])
        planned = result.scenario.conjunctions
        new = tuple(
            conjunction
            for conjunction in result.rescreening.to_add()
            if not any(same_pass(conjunction, own) for own in planned)
        )
        # A plan against the catalogue has weighed them already, and more targets would only cost fuel.
        if not new or result.catalogue or result is not document.current_result:
            return
        dialog = QDialog(context.main_window)
        dialog.setWindowTitle("Re-screening")
        listing = widgets.rich_label()
        listing.setText(f"<p>{html.escape(text)}</p>{widgets.markup_table(table)}")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.addButton("Add them to the plan", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(dialog.accept)
        buttons.rejected.connect(dialog.reject)
        dialog.accepted.connect(lambda: self._add(new))
        dialog.finished.connect(dialog.deleteLater)
        dialog.setLayout(widgets.column(widgets.scrolling(widgets.column(listing)), buttons, margin=12))
        dialog.resize(820, 340)
        dialog.open()

    def _add(self, new: tuple[Conjunction, ...]) -> None:
        self._context.document.add_targets(new)
        self._plan()
