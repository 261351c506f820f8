"""Recording decisions on an inbox's events."""

from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path

from debrisgui.app.inbox import (
    KINDS,
    BurnDueError,
    BurnUplinkedError,
    Entry,
    Kind,
    View,
    alerts,
    calling_off_sentence,
    decision_sentence,
    withdraw_latest,
    withdrawal_sentence,
)
from debrisgui.app.inbox_tasks import Choice, in_one_step, record_decision
from debrisgui.domain import units
from debrisgui.domain.history import commands_of
from debrisgui.gui.actions.inbox.browser import InboxBrowser
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.dialogs.decision_dialog import DecisionDialog


class Deciding:
    """From the list, or from the plan on show. `reveal` brings the inbox's tab into sight."""

    def __init__(self, context: AppContext, browser: InboxBrowser, reveal: Callable[[], None]) -> None:
        self._context, self._browser, self._reveal = context, browser, reveal

    def _record(
        self, origin: tuple[Path, datetime | None], choice: Choice, then: Callable[[], None] | None = None
    ) -> None:
        def task(view: View) -> str:
            events, keeping = record_decision(view, choice)
            words = f"Recorded for {units.count(len(events), 'event')}: {KINDS[choice.kind]}."
            return words if keeping is None else f"{words} {calling_off_sentence(keeping)}"

        def failed(error: Exception) -> None:
            if isinstance(error, BurnUplinkedError):
                answer = self._context.ask(str(error), ["Keep the burn", "It is not on board", "Cancel"])
                if answer == "It is not on board":
                    self._record(origin, choice._replace(was_not_executed=True), then)
                return
            if not isinstance(error, BurnDueError):
                self._context.report(error)
                return
            answer = self._context.ask(str(error), ["It was executed", "It was not executed", "Cancel"])
            if answer == "It was executed":
                self._record(origin, choice._replace(flown=(*choice.flown, error.shown)), then)
            elif answer == "It was not executed":
                self._record(origin, choice._replace(was_not_executed=True), then)

        self._browser.change("Recording the decision", in_one_step(*origin, task), then, failed)

    def on_entries(self, entries: Sequence[Entry]) -> None:
        """On events as they are listed. A planned burn needs its plan, so it is recorded from that."""
        path, as_of, first = self._browser.path, self._browser.as_of, entries[0].summary
        about = f"{first.satellite.label} and {first.debris.label}, at {first.level}."
        kinds: list[Kind] = ["watch", "dismiss", "burn_flown"]
        if len(entries) > 1:
            at_act = sum(entry.summary.level == "act" for entry in entries)
            about, kinds = f"{len(entries):,} events, {at_act or 'none'} of them at act.", kinds[:2]
        has_burn = any(entry.burn and entry.burn.kind == "burn_planned" for entry in entries)
        warnings = alerts(entries[0]) if len(entries) == 1 else []
        if len(entries) > 1 and (count := sum(bool(alerts(entry)) for entry in entries)):
            warnings.append(f"{count:,} of them are reopened, or are at act with a decided burn.")
        if has_burn:
            warnings.append(
                "Monitoring or dismissing an event calls its planned burn off, unless another event keeps it."
            )
        if len(entries) == 1 and not entries[0].burn:
            warnings.append("It has no plan on record, so a burn that you record here cannot be checked.")
        is_due = len(entries) == 1 and entries[0].is_burn_due

        def record(kind: Kind, note: str) -> None:
            self._record((path, as_of), Choice(lambda view: [entry.shown for entry in entries], kind, note))

        DecisionDialog(
            self._context, about, kinds, kinds[-1] if is_due else kinds[0], " ".join(warnings), record
        ).open()

    def on_plan(self, suggested: Kind | None = None) -> None:
        """On the open project's event, with its plan."""
        document, origin = self._context.document, self._context.document.event
        if not (self._context.commit_typing() and origin and (result := document.current_result)):
            return
        kinds: list[Kind] = ["watch", "dismiss"]
        if commands_of([result]):
            kinds = ["burn_planned", "burn_flown", *kinds]
        decision, contents = document.decision(kinds[0]), document.contents()
        first = result.outcomes[0].before.conjunction
        about = first.label + (f", and {len(result.outcomes) - 1} more." if len(result.outcomes) > 1 else ".")
        warning = "This plan is not safe, so a burn will not settle the event." if result.status == "infeasible" else ""
        if origin.has_planned_burn:
            warning += " The event has a planned burn. Unless it has been executed, a decision here calls it off."

        def kept() -> None:
            if document.path is None and not document.library.objects:  # the inbox now holds all of it
                document.mark_saved(None, contents)
            self._reveal()

        def record(kind: Kind, note: str) -> None:
            self._record((origin.path, origin.as_of), decision._replace(kind=kind, note=note), kept)

        DecisionDialog(self._context, about, kinds, suggested or kinds[0], warning.strip(), record).open()

    def withdraw(self, entry: Entry) -> None:
        def task(view: View) -> str:
            return withdrawal_sentence(withdraw_latest(view, entry.shown))

        question = f"Withdraw this decision as a mistake?\n\n{decision_sentence(entry.decisions[-1])}"
        if self._context.ask(question, ["Withdraw", "Cancel"]) == "Withdraw":
            self._browser.change("Withdrawing the decision", in_one_step(self._browser.path, self._browser.as_of, task))
