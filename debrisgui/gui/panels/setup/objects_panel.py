"""Pick the satellite and the debris, and see their closest approach."""

import html
from collections.abc import Sequence
from typing import Literal

from PySide6.QtCore import QStringListModel, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QComboBox, QCompleter, QGridLayout, QLineEdit, QListView, QWidget

from debrisgui.app.studies import Selection
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Work
from debrisgui.common.times import format_utc
from debrisgui.domain import units
from debrisgui.domain.case import TargetScreening
from debrisgui.domain.gaps import findings_of, gaps_of_kind
from debrisgui.domain.search import Search
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext


class _NameLine(QLineEdit):
    """Until it is typed in, it shows a long name in smaller type, and failing that with an ellipsis before the id."""

    def paintEvent(self, event: QPaintEvent) -> None:
        room, width = self.rect().adjusted(2, 0, 0, 0), self.fontMetrics().horizontalAdvance(self.text())
        if self.hasFocus() or width <= room.width():
            super().paintEvent(event)
            return
        with QPainter(self) as painter:
            painter.setFont(widgets.scaled(self.font(), max(0.95 * room.width() / width, 0.82)))
            shown = painter.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideMiddle, room.width())
            painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, shown)


class ObjectPicker(widgets.Choice):
    """A list of the loaded objects that narrows as a name or an id is typed."""

    def __init__(self, name: str, tip: str, labels: QStringListModel) -> None:
        super().__init__(name, tip, characters=8)
        view = QListView()
        view.setUniformItemSizes(True)
        self.setView(view)
        self.setLineEdit(_NameLine())
        view.setMinimumWidth(widgets.ems(self, 20))
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.setModel(labels)
        completer, line = QCompleter(labels, self), self.lineEdit()
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.setCompleter(completer)
        assert line is not None
        line.setPlaceholderText("name or id")
        self.line = line

    def display(self, text: str) -> None:
        self.setEditText(text)
        self.line.setCursorPosition(0)
        self.line.setToolTip(f"<p>{html.escape(text)}</p>" if text else "")


class SearchFields(QWidget):
    """The window and the volume of a search among element sets."""

    def __init__(self, texts: Sequence[str] = Search().texts(), columns: int = 4) -> None:
        super().__init__()
        start, box = QLineEdit(placeholderText="from the epochs"), QLineEdit(placeholderText="R, T, N")
        self.editors = _, days, threshold, _ = start, QLineEdit(), QLineEdit(), box
        rows = QGridLayout()
        rows.setContentsMargins(0, 0, 0, 0)
        rows.setSpacing(widgets.FIELD_SPACING)
        for editor, name, tip in (
            (start, "Search from (UTC)", "Where the search for approaches starts, as in 12 Jan 2024 06:00, or now."),
            (days, "For (days)", "How long the search runs."),
            (threshold, "Within (km)", "Close approaches within this distance are listed."),
            (
                box,
                "Or a box (km)",
                "Half-widths R, T and N about the satellite, as in 2, 25, 25, in place of the sphere.",
            ),
        ):
            widgets.named(editor, name, tip)
            rows.addWidget(widgets.stacked(name, editor), *divmod(self.editors.index(editor), columns))
        self.setLayout(rows)
        self.set_texts(texts)

    def texts(self) -> list[str]:
        return [editor.text() for editor in self.editors]

    def set_texts(self, texts: Sequence[str]) -> None:
        for editor, text in zip(self.editors, texts, strict=False):
            editor.setText(text)

    def value(self) -> Search:
        return Search.from_text(*self.texts())


class ObjectsPanel(QWidget):
    """The two pickers. It also keeps `summary`, `swap` and `search` up to date, which are placed elsewhere."""

    search_restored = Signal()  # a project has brought a search that is not the usual one

    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._context = context
        self.labels = QStringListModel(self)
        self._ids: dict[str, str] = {}
        self._shown, self._had_choice = ("", ""), False
        self._asked_debris = ""  # the label of the debris that the user last named, unlike one that is only shown
        self._followed: TargetScreening | None = None
        self._restored: list[str] = []
        self.satellite = ObjectPicker(
            "Satellite", "The object that maneuvers; type part of its name or id.", self.labels
        )
        self.debris = ObjectPicker("Other object", "The object to avoid; type part of its name or id.", self.labels)
        self.search = SearchFields(columns=1)
        self.summary = widgets.caption()
        self.swap = widgets.button(
            "Swap the objects", "Swap the roles, so that the other object maneuvers.", context.document.swap
        )
        pickers = widgets.column(
            widgets.stacked("Satellite", self.satellite), widgets.stacked("Other object", self.debris)
        )
        pickers.setSpacing(widgets.FIELD_SPACING)
        for editor in self.search.editors:
            editor.editingFinished.connect(lambda editor=editor: self._typed(editor))
        for picker in (self.satellite, self.debris):
            picker.activated.connect(self._picked)
            picker.line.editingFinished.connect(lambda line=picker.line: self._typed(line))
        self.setLayout(pickers)
        context.document.subscribe(self._restore_search, "opened")
        context.document.subscribe(self._list_objects, "library")
        context.document.subscribe(self._display, "scenario", "library")

    def object_id(self, text: str) -> str:
        """The object that a label of the list, an id, a designator or an unambiguous part of a name means."""
        return self._ids.get(text) or self._context.document.library.object_id(text)

    def pick(self, role: Literal["satellite", "other"], object_id: str) -> None:
        """Do what choosing this loaded object in the Satellite or the Other object box does."""
        picker = self.satellite if role == "satellite" else self.debris
        picker.display(self._context.document.library.objects[object_id].label)
        self._picked()

    def satellite_id(self) -> str:
        """The object in the Satellite box."""
        if not (text := self.satellite.currentText().strip()):
            raise InputError("Pick a satellite first, or select an event on the Events page.")
        return self.object_id(text)

    def _restore_search(self) -> None:
        """A project brings the search that its plan was checked in, and takes it away again. An odd one is shown."""
        document = self._context.document
        self._asked_debris, self._followed = "", None
        if self.search.texts() == self._restored:
            self.search.set_texts(Search().texts())
        asked = document.case.screened
        search = asked.search if asked else document.saved_search(document.satellite_id)
        self._restored = list(search.texts()) if search else []
        self.search.set_texts(self._restored)
        if tuple(self.search.texts()) != Search().texts():
            self.search_restored.emit()

    def _list_objects(self) -> None:
        self._ids = self._context.document.library.ids_by_label
        self.labels.setStringList(list(self._ids))
        self.satellite.display("")
        for picker in (self.satellite, self.debris):
            picker.setEnabled(len(self._ids) > 0)
        self.search.setHidden(not self._ids)

    def _display(self) -> None:
        chosen = self._context.document.governing_cdms()
        one_pair = len({conjunction.secondary.id for conjunction in chosen}) == 1
        self.swap.setEnabled(one_pair)
        if chosen or self._had_choice:  # a satellite that was picked alone stays, for Plan to screen it
            self.satellite.display(chosen[0].primary.label if chosen else "")
        self._had_choice = bool(chosen)
        self._follow(self._context.document.case.screened, bool(chosen))
        self.debris.display(chosen[0].secondary.label if one_pair else "")
        self._shown = self.satellite.currentText(), self.debris.currentText()
        self.debris.line.setPlaceholderText(units.count(len(chosen), "conjunction") if chosen else "name or id")
        if len(chosen) == 1:
            first = chosen[0]
            text = f"TCA {format_utc(first.tca)}\nMiss {units.length(first.miss_m)} at {units.speed(first.speed_m_s)}"
        elif chosen:
            text = (
                f"{len(chosen)} close approaches, from {format_utc(min(row.tca for row in chosen), 0)}\nto "
                f"{format_utc(max(conjunction.tca for conjunction in chosen), 0)}"
            )
        else:
            text = f"{units.count(len(self._ids), 'object')} loaded. Pick your satellite, and press Plan."
        self.summary.setText(text)

    def _follow(self, asked: TargetScreening | None, has_choice: bool) -> None:
        """The boxes show the satellite and the search that the verdict is of, as after an undo or on opening."""
        if asked and not has_choice:
            self.satellite.display(asked.label)
        if asked and asked != self._followed:
            self.search.set_texts(asked.search.texts())
        self._followed = asked

    def _picked(self) -> None:
        """A picker also reports a pick when it loses the focus, which must not start a new search."""
        if (self.satellite.currentText(), self.debris.currentText()) != self._shown:
            self._find()

    def _typed(self, editor: QLineEdit) -> None:
        if editor.isModified():
            editor.setModified(False)
            self._find(is_new_search=editor in self.search.editors)

    def _leaves_choice(self, satellite_id: str, is_new_search: bool) -> bool:
        """Whether the boxes now ask for a satellite's whole week, and no longer for the chosen events."""
        document, debris = self._context.document, self.debris.currentText().strip()
        if debris and (debris != self._shown[1] or debris == self._asked_debris or len(self._ids) < 3):
            return False
        asked = document.case.screened
        is_cleared = not debris and bool(self._shown[1]) and len(self._ids) > 2
        shown_id = asked.satellite_id if asked and not document.scenario.conjunctions else document.satellite_id
        return satellite_id != shown_id or is_cleared or (is_new_search and asked is not None)

    def _start_over(self, satellite_id: str) -> None:
        """Choose no event, so that no verdict on another satellite or span stays in sight, and Plan screens anew."""
        document = self._context.document
        document.turn_to(satellite_id)
        if satellite_id in document.library.objects:
            self.satellite.display(document.library.objects[satellite_id].label)
        self._display()

    def _find(self, is_new_search: bool = False) -> None:
        context, texts = self._context, (self.satellite.currentText(), self.debris.currentText())
        try:
            search = self.search.value()
            ids = [self.object_id(text) for text in texts if text.strip()]
        except InputError as error:
            self._refused(error)
            return

        def begin() -> Work[Selection]:
            return context.document.search_pair(ids[0], ids[1], search)

        if texts[0].strip() and self._leaves_choice(ids[0], is_new_search):
            self._start_over(ids[0])
        elif len(ids) == 2:
            context.jobs.add("Searching the pair", begin, self._adopt, on_error=self._refused)

    def _refused(self, error: Exception) -> None:
        self._context.refusals += 1
        if self._context.document.scenario.conjunctions:
            self._display()
        self._context.report(error)

    def _adopt(self, pair: Selection) -> None:
        self._context.document.take_pair(pair)
        self._display()
        self._asked_debris = self.debris.currentText()
        spans = (span.text for span in findings_of(gaps_of_kind(pair.workspace.gaps, "search_window")))
        self._context.say(" ".join([f"Chose {units.count(len(pair.request.targets), 'conjunction')}.", *spans]))
