"""What the user can do with an inbox: fill it, decide on its events, describe its satellites, and export it."""

import tempfile
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFileDialog

from debrisgui.analysis import units
from debrisgui.analysis.findings import without
from debrisgui.analysis.inputs.profile import Profile, profile_settings
from debrisgui.analysis.progress import Work
from debrisgui.analysis.result import Result
from debrisgui.conjunction.events import Passes
from debrisgui.formats.atomic import file_stem
from debrisgui.formats.reading import listed
from debrisgui.gui.actions.inbox.browser import InboxBrowser
from debrisgui.gui.actions.inbox.link import InboxLink
from debrisgui.gui.actions.inbox.monitor import InboxMonitor
from debrisgui.gui.actions.inbox.tasks import in_inbox, in_one_step, in_view
from debrisgui.gui.actions.opening import Opening
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.dialogs.decision_dialog import DecisionDialog
from debrisgui.gui.dialogs.profile_dialog import ProfileDialog
from debrisgui.gui.dialogs.space_track_dialog import SpaceTrackDialog
from debrisgui.inbox import example
from debrisgui.inbox.deciding import decide, withdraw_latest
from debrisgui.inbox.export import export_inbox
from debrisgui.inbox.listing import Entry
from debrisgui.inbox.sources.files import Added, add_files
from debrisgui.inbox.store.decisions import Kind
from debrisgui.inbox.store.problems import dismiss_problems
from debrisgui.inbox.store.profiles import keep_profile, known_satellites, remove_profile
from debrisgui.inbox.store.summaries import Body
from debrisgui.inbox.view import Shown, View
from debrisgui.inbox.words import KINDS, decision_sentence
from debrisgui.report.event_files import EVENT_FILES, export_event


class InboxCommands:
    """Messages always go to the user's own inbox, and never to the example. `reveal` brings its tab into sight."""

    def __init__(
        self, context: AppContext, opening: Opening, plan: Callable[[], None], reveal: Callable[[], None]
    ) -> None:
        self._context, self._opening, self._plan, self._reveal = context, opening, plan, reveal
        self.browser, self.monitor, self.link = (
            InboxBrowser(context),
            InboxMonitor(context),
            InboxLink(context, opening),
        )
        self.monitor.changed.connect(self._refresh)
        self.monitor.clicked.connect(self.show_own)
        self._scratch: tempfile.TemporaryDirectory[str] | None = None

    def _refresh(self) -> None:
        self.browser.refresh()
        self.link.refresh()

    def shut_down(self) -> None:
        self.monitor.shut_down()
        if self._scratch:
            self._scratch.cleanup()

    def show_own(self) -> None:
        self.browser.show(self._context.inbox_path, None)
        self._reveal()

    def use(self, path: Path) -> None:
        """Make another file the user's own inbox, until they quit."""
        self._context.inbox_path = path.absolute()
        self.monitor.restart()
        self.show_own()

    def pick_inbox(self) -> None:
        title, start = "Open an inbox, or name a new one", str(self._context.inbox_path)
        keep = QFileDialog.Option.DontConfirmOverwrite
        if name := QFileDialog.getSaveFileName(self._context.main_window, title, start, "", "", keep)[0]:
            self.use(Path(name))

    def show_example(self) -> None:
        self._scratch = self._scratch or tempfile.TemporaryDirectory(prefix="debrisgui-", ignore_cleanup_errors=True)
        path = Path(self._scratch.name, "example.sqlite")

        def done(_: None) -> None:
            self.browser.show(path, example.AS_OF, is_example=True)
            self._reveal()

        self._context.jobs.add("Opening the example fleet", partial(example.make_example, path), done)

    def added(self, added: Added) -> None:
        """Say what came in."""
        self._context.say(f"Inbox: {added.words}", [each.text for each in added.findings])
        self.show_own()
        worth_a_look = added.findings if not added.new + added.known else without(added.findings, "stray_file")
        if worth_a_look:
            self._context.alert(f"{added.words} Please note:\n\n{listed(each.text for each in worth_a_look)}")

    def add_paths(self, paths: Sequence[Path | str]) -> None:
        work = partial(in_inbox, self._context.inbox_path, partial(add_files, paths=paths), create=True)
        self._context.jobs.add("Adding to the inbox", work, self.added)

    def pick_files(self) -> None:
        if paths := self._context.pick_files("Add CDMs, or archives of them, to the inbox"):
            self.add_paths(paths)

    def pick_folder(self) -> None:
        if folder := self._context.pick_folder("Add every CDM in a folder to the inbox"):
            self.add_paths([folder])

    def pick_watched(self) -> None:
        if folder := self._context.pick_folder("Add each CDM that arrives in this folder"):
            self.monitor.watch(folder)
            self.show_own()

    def dismiss_problems(self) -> None:
        def task(view: View) -> str:
            dismiss_problems(view.inbox)
            return "A source is listed again if it fails in another way."

        self._change("Dismissing", in_one_step(self.browser.path, None, task))

    def sync(self) -> None:
        SpaceTrackDialog(self._context, self._opening, self.added).open()

    def open_event(self, entry: Entry, and_plan: bool = False) -> None:
        then = partial(QTimer.singleShot, 0, self._plan) if and_plan else None  # once the opening has left the queue
        self.link.open_event(self.browser.path, self.browser.as_of, entry.number, then)

    def _change(self, title: str, work: Work[str], then: Callable[[], None] | None = None) -> None:
        def done(words: str) -> None:
            self._context.say(words)
            if then:
                then()
            self._refresh()

        self._context.jobs.add(title, lambda: work, done)

    def decide_on(self, entries: Sequence[Entry]) -> None:
        """On events as they are listed. A planned burn needs its plan, so it is recorded from that."""
        path, as_of, first = self.browser.path, self.browser.as_of, entries[0].summary
        about = f"{first.satellite.label} and {first.debris.label}, at {first.level}."
        kinds: list[Kind] = ["watch", "dismiss", "burn_flown"]
        if len(entries) > 1:
            at_act = sum(each.summary.level == "act" for each in entries)
            about, kinds = f"{len(entries):,} events, {at_act or 'none'} of them at act.", kinds[:2]
        has_burn = any(each.decisions and each.decisions[-1].kind == "burn_planned" for each in entries)
        warning = "To watch or to dismiss calls the planned burn off." if has_burn else ""

        def record(kind: Kind, note: str) -> None:
            def task(view: View) -> str:
                return _decided(view, [each.shown for each in entries], kind, note, None)

            self._change("Recording the decision", in_one_step(path, as_of, task))

        DecisionDialog(self._context, about, kinds, kinds[-1] if has_burn else kinds[0], warning, record).open()

    def decide_on_plan(self, suggested: Kind | None = None) -> None:
        """On the open project's event, with its plan."""
        document, origin = self._context.document, self.link.origin
        if not (self._context.commit_typing() and origin and (result := document.current_result)):
            return
        kinds: list[Kind] = ["watch", "dismiss"]
        if any(each.role != "flown" and each.size_m_s for each in result.burns):
            kinds = ["burn_planned", "burn_flown", *kinds]
        rows, contents = result.scenario.conjunctions, document.contents()
        first = result.outcomes[0].before.conjunction
        about = first.label + (f", and {len(result.outcomes) - 1} more." if len(result.outcomes) > 1 else ".")
        warning = "This plan is not safe, so a burn will not settle the event." if result.status == "infeasible" else ""

        def kept() -> None:
            if document.path is None and not document.state.library.objects:  # the inbox now holds all of it
                document.mark_saved(None, contents)
            self._reveal()

        def record(kind: Kind, note: str) -> None:
            def task(view: View) -> str:
                own = [each for each in rows if each in Passes([first])]
                return _decided(view, [view.event_of(own)], kind, note, result)

            self._change("Recording the decision", in_one_step(origin.path, origin.as_of, task), kept)

        DecisionDialog(self._context, about, kinds, suggested or kinds[0], warning, record).open()

    def withdraw(self, entry: Entry) -> None:
        def task(view: View) -> str:
            return f"Withdrawn: {decision_sentence(withdraw_latest(view, entry.shown))}"

        question = f"Withdraw this decision, as a slip?\n\n{decision_sentence(entry.decisions[-1])}"
        if self._context.ask(question, ["Withdraw", "Cancel"]) == "Withdraw":
            self._change("Withdrawing the decision", in_one_step(self.browser.path, self.browser.as_of, task))

    def edit_profile(self, satellite: Body | None = None, starting_from: dict[str, Any] | None = None) -> None:
        path = self._context.inbox_path if starting_from and not self.link.origin else self.browser.path

        def save(profile: Profile, is_removed: bool) -> None:
            def task(view: View) -> str:
                if is_removed:
                    remove_profile(view.inbox, profile.object_id)
                    return f"{profile.label} is back on the default settings."
                keep_profile(view.inbox, profile)
                return f"The profile of {profile.label} is kept."

            self._change("Keeping the profile", in_one_step(path, None, task, create=True))

        def ask(known: dict[str, Profile]) -> None:
            if satellite and (starting_from or satellite.id not in known):
                known[satellite.id] = Profile(*satellite, starting_from or {})
            ProfileDialog(self._context, known, satellite.id if satellite else "", save).open()

        reading = in_one_step(path, None, lambda view: known_satellites(view.inbox))
        self._context.jobs.add("Reading the profiles", lambda: reading, ask)

    def profile_from_project(self) -> None:
        """Offer the open project's settings as its satellite's profile."""
        document = self._context.document
        if self._context.commit_typing() and (satellite_id := document.satellite_id):
            body = document.scenario.conjunctions[0].seen_from(satellite_id).primary
            self.edit_profile(Body(body.id, body.name), profile_settings(document.scenario))

    def export_event(self, entry: Entry, suffix: str) -> None:
        summary, source, as_of = entry.summary, self.browser.path, self.browser.as_of
        stem = file_stem(f"{summary.satellite.name or summary.satellite.id} {summary.debris.id} {summary.tca:%Y-%m-%d}")
        if path := self._context.pick_target("Export the event", stem, {suffix: EVENT_FILES[suffix]}):
            work = in_view(source, as_of, lambda view: export_event(view, view.numbered(entry.number), path))
            self._context.exports.add(
                f"Exporting {path.name}", lambda: work, lambda _: self._context.say(f"Saved {path}")
            )

    def export_all(self) -> None:
        if parent := self._context.pick_folder("Choose where to make the export folder"):
            folder = parent / f"inbox-{datetime.now(UTC):%Y%m%dT%H%M%S}"
            work = in_inbox(self.browser.path, partial(export_inbox, folder=folder))
            self._context.exports.add(
                "Exporting the inbox",
                lambda: work,
                lambda count: self._context.say(f"Saved {units.count(count, 'file')} in {folder}"),
            )


def _decided(view: View, events: Sequence[Shown], kind: Kind, note: str, plan: Result | None) -> str:
    with view.inbox.changing():
        count = sum(len(decide(view, each, kind, note, plan)) for each in events)
    return f"Recorded for {units.count(count, 'event')}: {KINDS[kind]}."
