"""The three figures under the verdict, each before and after the burns."""

from PySide6.QtWidgets import QWidget

from debrisgui.app.studies import has_news
from debrisgui.domain import units
from debrisgui.domain.replay import Replay
from debrisgui.domain.result import Result
from debrisgui.domain.types import RISK_MODELS
from debrisgui.gui import widgets
from debrisgui.gui.model.document import Document
from debrisgui.report import summary


def _has_changed(result: Result, index: int) -> bool:
    return bool(result.burns) or has_news(result.replay, index)


def _understated(result: Result) -> float | None:
    """Return the controller's own risk after the burns, for one conjunction, if a check found a higher one."""
    own = result.outcomes[0].after.risk(result.scenario.risk.model) if len(result.outcomes) == 1 else None
    return own if own is not None and result.risk_after > 1.01 * own else None


def _basis(result: Result | None, replay: Replay | None, index: int) -> str:
    """Say what the figures leave out that the scene and the verdict count."""
    if replay is None:
        return ""
    if result is None and replay.with_fixed_burns:
        noun, risk = RISK_MODELS[replay.risk_model].noun, units.probability(replay.steps[0].risk)
        return f"These leave out the known burns. With those the {noun} is {risk}."
    before = ["the known burns"] * bool(replay.with_fixed_burns) + ["tracking"] * has_news(replay, index)
    sentences = [f"The first figures are from before {' and '.join(before)}."] * bool(before)
    if result and (own := _understated(result)) is not None:
        noun = result.scenario.risk_model.noun
        sentences.append(f"That {noun} counts every check. The controller's own is {units.probability(own)}.")
    return " ".join(sentences)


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
        self._basis = widgets.caption()
        column = widgets.column(self._which, *self._holders, self._basis)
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
                result.scenario.risk.model,
                outcome.before,
                outcome.after if _has_changed(result, document.shown_index) else None,
                None if _understated(result) is None else result.risk_after,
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
        self._basis.setText(words := _basis(result, None if document.live else document.replay, document.shown_index))
        self._basis.setVisible(bool(words))
        self.setVisible(bool(figures))
