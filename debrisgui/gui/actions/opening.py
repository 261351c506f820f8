"""Bring files, pasted text and examples into the document."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QPlainTextEdit

from debrisgui.assessment.selection import choose, select, table_with
from debrisgui.assessment.table import assess_one, riskiest
from debrisgui.avoidance.catalogue.asked import week_asked
from debrisgui.common.errors import InputError
from debrisgui.common.progress import Progress, Work
from debrisgui.domain import units
from debrisgui.domain.events import is_later, same_pass, satellite_of, with_satellites_first
from debrisgui.domain.findings import without
from debrisgui.domain.history import burn_record, with_burns_of, with_history
from debrisgui.domain.library import Library
from debrisgui.domain.profile import Profile, for_satellite, profile_in_force, with_profile
from debrisgui.domain.scenario import Scenario
from debrisgui.formats.project.examples import load_example
from debrisgui.formats.project.file import Project
from debrisgui.formats.reading import as_project, listed, read_text, reading
from debrisgui.gui import widgets
from debrisgui.gui.actions.saving import Saving
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.model.state import State
from debrisgui.gui.worker import as_work
from debrisgui.inbox.for_files import changes_cautions, known_of, with_known

_MOST_LOGGED = 500


class Opened(NamedTuple):
    """What was read, ready for the document."""

    state: State
    project: Project | None = None
    path: Path | None = None
    is_from_inbox: bool = False


class Read(NamedTuple):
    """`library` is the new files' alone. `remark` says why the inbox gave no `profiles`, if it could not."""

    opened: Opened
    library: Library
    is_added: bool
    profiles: dict[str, Profile]
    remark: str


def beside_inbox(opened: Opened, library: Library, is_added: bool, inbox_path: Path) -> Read:
    """What was read, with the inbox's cautions. An inbox that cannot be read must not keep files from opening."""
    state = opened.state
    try:
        known = known_of(inbox_path, state.scenario, state.library.plans)
    except InputError as error:
        return Read(opened, library, is_added, {}, f"No satellite's profile is used. {error}")
    if not opened.is_from_inbox and (opened.project is None or changes_cautions(state.scenario, known)):
        opened = opened._replace(state=replace(state, scenario=with_known(state.scenario, known)))
    return Read(opened, library, is_added, known.profiles, "")


def _burn_records(library: Library) -> tuple[Scenario, ...]:
    return tuple(burn_record(each) for each in library.scenarios if satellite_of(each.conjunctions))


def from_project(project: Project, path: Path | None = None) -> Opened:
    """A project as it was saved. Its plan is out of date if its table holds a later message."""
    library, scenario = project.library(), project.scenario
    if scenario.conjunctions:
        # This loads the kernels that drawing a result needs, which must not happen on the GUI thread.
        assess_one(scenario.conjunctions[0], scenario)
    unknown = set(library.conjunctions) - {*scenario.conjunctions, *scenario.others}
    if library.scenario and any(
        same_pass(row, each) and is_later(row, each) for row in unknown for each in scenario.conjunctions
    ):
        scenario = library.scenario
    return Opened(State(library, library.conjunctions, scenario, _burn_records(library)), project, path)


def _from_library(library: Library) -> Work[Opened]:
    """What the command line would plan for. Of several satellites, the riskiest event; in a catalogue, nothing."""
    base = library.scenario or Scenario()
    repeated = len(set(library.element_sets)) < len(library.element_sets)
    one_bad_pair = len({(each.id, each.epoch) for each in library.element_sets}) == 1 and (library.warnings or repeated)
    one_bad_pair = one_bad_pair and not library.ephemerides
    has_choice = base.conjunctions or library.messages or (library.conjunctions and not library.scenario)
    if not (has_choice or len(library.objects) == 2 or one_bad_pair):
        findings = tuple(dict.fromkeys(base.findings + library.load_findings))
        return Opened(State(library, library.conjunctions, base.but(findings=findings), _burn_records(library)))
    try:
        scenario = select(library)
    except InputError as error:
        raise InputError(listed([*library.warnings, str(error)])) from None
    found = table_with(scenario, map(library.with_histories, library.conjunctions))
    if satellite_of(scenario.conjunctions) is None:
        found = tuple(dict.fromkeys(with_satellites_first(found)))
        first = yield from riskiest(found, scenario)
        scenario = choose(scenario, [each for each in found if first and same_pass(each, first)], found)
        scenario = with_history(scenario, library.scenarios, library.plans)
    return Opened(State(library, found, scenario, _burn_records(library)))


class PasteDialog(QDialog):
    """A box into which element sets or a CDM are pasted."""

    def __init__(self, context: AppContext) -> None:
        super().__init__(context.main_window)
        self.setWindowTitle("Paste element sets or a CDM")
        self.editor = QPlainTextEdit(context.clipboard_text())
        self.editor.setAccessibleName("Pasted text")
        self.editor.setTabChangesFocus(True)
        self.editor.setStyleSheet("font-family: monospace")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Open | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        hint = widgets.label("Paste TLE lines, an OMM or a CDM. Of two objects, the first is the satellite.")
        self.setLayout(widgets.column(hint, self.editor, buttons, margin=10))
        self.resize(680, 300)


class Opening:
    """Nothing changes until the new data has been read in full."""

    def __init__(self, context: AppContext, saving: Saving) -> None:
        self._context, self._saving = context, saving

    def pick_files(self, add: bool = False) -> None:
        if paths := self._context.pick_files(
            "Add files" if add else "Open element sets, CDMs, ephemerides or projects"
        ):
            self.open_paths(paths, add)

    def pick_folder(self) -> None:
        if folder := self._context.pick_folder("Open every file in a folder"):
            self.open_paths([folder])

    def paste(self) -> None:
        dialog = PasteDialog(self._context)
        dialog.accepted.connect(lambda: self.open_text(dialog.editor.toPlainText()))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def open_paths(self, names: Sequence[Path | str], add: bool = False) -> None:
        paths = [Path(name).absolute() for name in names]

        def read() -> Work[Library | Opened]:
            if len(paths) == 1 and not add and (project := as_project(paths[0])):
                return from_project(project, paths[0])
            return (yield from reading(paths))

        self.start(read(), add, paths)

    def open_text(self, text: str) -> None:
        self.start(as_work(lambda: read_text(text)))

    def open_example(self, name: str, then: Callable[[], None] | None = None) -> None:
        self.start(as_work(lambda: from_project(load_example(name))), then=then)

    def start(
        self,
        source: Work[Library | Opened],
        add: bool = False,
        paths: Sequence[Path] = (),
        note: str = "",
        then: Callable[[], None] | None = None,
    ) -> None:
        """Read `source` in the background. With `add` it joins the open project, whose settings stay.

        `then` is called if what was read is taken in.
        """

        def work(project: Project) -> Work[tuple[Opened, Library, bool]]:
            yield Progress(0.0, "Loading")
            read = yield from source
            if isinstance(read, Opened):
                return read, read.state.library, False
            if add:
                loaded = project.library()
                joined = replace(Library.merged([loaded, read]), scenario=loaded.scenario, saved_sets=loaded.saved_sets)
                return (yield from _from_library(joined)), read, True
            # A lone object is half of a pair, so it joins one that is waiting for its other half.
            waiting = Library(project.element_sets, project.conjunctions, ephemerides=project.ephemerides)
            halves = all(len(each.objects) == 1 and not each.conjunctions for each in (read, waiting))
            return (yield from _from_library(Library.merged([waiting, read]) if halves else read)), read, False

        def with_inbox(project: Project, inbox_path: Path) -> Work[Read]:
            return beside_inbox(*(yield from work(project)), inbox_path)

        def done(read: Read) -> None:
            self._context.document.profiles = read.profiles
            if self._adopt(read.opened, read.library, read.is_added, paths, f"{note} {read.remark}") and then:
                then()

        title = "Adding files" if add else "Opening"
        self._context.jobs.add(
            title, lambda: with_inbox(self._context.document.project(), self._context.inbox_path), done
        )

    def _adopt(self, opened: Opened, read: Library, add: bool, paths: Sequence[Path], note: str) -> bool:
        context, document, state = self._context, self._context.document, opened.state
        if add:
            # The settings may have been edited while the files were read.
            rows = {name: getattr(state.scenario, name) for name in ("conjunctions", "others", "findings")}
            scenario = with_burns_of(document.scenario, state.scenario).with_settings(
                {"given": document.scenario.maneuver.given}
            )
            if (satellite_id := satellite_of(state.scenario.conjunctions)) != document.satellite_id:
                scenario = for_satellite(scenario.but(findings=rows.pop("findings")), satellite_id, document.profiles)
            document.edit(library=state.library, found=state.found, scenario=scenario.but(**rows), left=state.left)
            if read.scenario:
                document.set_plans(state.library.plans)
                note += " The project's plans and burns are added, and your settings are kept."
        elif self._saving.may_discard():
            has_settings, satellite_id = opened.project or read.scenario, satellite_of(state.scenario.conjunctions)
            if not has_settings and (profile := document.profiles.get(satellite_id or "")):
                opened = Opened(replace(state, scenario=with_profile(state.scenario, profile)))
                note += f" The settings are those of the profile of {profile.label}."
            elif not has_settings and document.own_spacecraft and not profile_in_force(document.scenario):
                opened = Opened(replace(state, scenario=state.scenario.but(spacecraft=document.scenario.spacecraft)))
                note += " Your spacecraft is kept; the other settings are back at their defaults."
            document.load(opened.state, opened.project, opened.path)
        else:
            return False
        self._saving.add_recent(paths)
        counts = [(len(read.objects), "object"), (len(read.conjunctions), "conjunction")]
        text = f"Loaded {' and '.join(units.count(*pair) for pair in counts if pair[0]) or 'an empty project'}."
        if opened.project and opened.project.scenario.description:
            text = opened.project.scenario.description
        elif len(state.library.objects) == 1 and not state.found:
            text += " Open a second object to pair it with."
            if len(state.library.element_sets) > 1:
                context.tab_wanted.emit("Errors")
        context.say(f"{text} {note.strip()}".strip(), read.warnings[:_MOST_LOGGED])
        is_ready = opened.project and (opened.project.result or state.scenario.name or week_asked(state.scenario))
        has_choice = any(not same_pass(each, state.found[0]) for each in state.found)
        context.page_wanted.emit("Events" if has_choice and not is_ready else "Encounter")
        if worth_a_look := without(read.findings, "stray_file"):
            context.alert(f"{text} Please note:\n\n{listed(each.text for each in worth_a_look)}")
        return True
