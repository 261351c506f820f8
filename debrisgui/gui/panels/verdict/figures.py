"""The three figures under the verdict, each before and after the burns."""

from PySide6.QtWidgets import QWidget

from debrisgui.gui import widgets
from debrisgui.gui.model.document import Document
from debrisgui.report import summary


class KeyFigures(QWidget):
    """They are of the encounter on show. Among several they name it, and have buttons that turn to the others."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.place, self.other = widgets.caption(), widgets.label(bold=True)
        self.previous = widgets.tool_button("chevron-left", "Previous", "The encounter before.", lambda: self._turn(-1))
        self.next = widgets.tool_button("chevron-right", "Next", "The encounter after.", lambda: self._turn(1))
        turning = widgets.row(self.place, self.previous, self.next, grows=self.place)
        which = widgets.column(turning, self.other)
        for layout in (turning, which):
            layout.setSpacing(0)
        self._which = widgets.holder(which)
        self._rows = [(widgets.caption(), widgets.label()) for _ in range(4)]
        self._holders = [widgets.stacked(*row) for row in self._rows]
        for _, value in self._rows:
            value.setFont(widgets.scaled(self.font(), 1.15))
        self._without_known = widgets.caption("The first figure of each pair leaves out the burns already known.")
        column = widgets.column(self._which, *self._holders, self._without_known)
        column.setSpacing(widgets.PANEL_MARGIN)
        self.setLayout(column)

    @property
    def shown(self) -> dict[str, str]:
        """The figures in sight, by their titles."""
        return {title.text(): value.text() for title, value in self._rows if value.isVisibleTo(self)}

    def _turn(self, step: int) -> None:
        if replay := self._document.replay:
            self._document.set_focus((self._document.shown_index + step) % len(replay.encounters))

    def display(self) -> None:
        document = self._document
        result, figures, other = None if document.live else document.current_result, [], ""
        count = len(document.replay.encounters) if document.replay else 0
        if result:
            outcome = result.outcomes[document.shown_index]
            figures = summary.key_figures(
                result.scenario.risk.model, outcome.before, outcome.after if result.burns else None
            )
            figures += [summary.summed_figure(result)] if len(result.outcomes) > 1 else []
            other = outcome.before.conjunction.secondary.label
        elif assessment := document.focused_assessment():
            figures = summary.key_figures(document.scenario.risk.model, assessment)
            other = assessment.conjunction.secondary.label
        self.place.setText(f"Encounter {document.shown_index + 1} of {count}" if count > 1 else "The first event")
        self.other.setText(widgets.breakable(other))
        self._which.setVisible(count > 1 or (not count and len(document.governing_cdms()) > 1))
        for button in (self.previous, self.next):
            button.setVisible(count > 1)
        for place, (row, holder) in enumerate(zip(self._rows, self._holders, strict=True)):
            for label, text in zip(row, figures[place] if place < len(figures) else ("", ""), strict=True):
                label.setText(text)
            holder.setVisible(place < len(figures))
        self._without_known.setVisible(bool(result and result.replay.with_fixed_burns))
        self.setVisible(bool(figures))
