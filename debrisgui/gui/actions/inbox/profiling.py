"""Editing the profiles of an inbox's satellites."""

from functools import partial
from typing import Any

from debrisgui.app.inbox import Body, View, keep_profile, known_satellites, remove_profile
from debrisgui.app.inbox_tasks import in_one_step
from debrisgui.domain.profile import Profile, profile_settings
from debrisgui.gui.actions.inbox.browser import InboxBrowser
from debrisgui.gui.actions.inbox.link import InboxLink
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.dialogs.profile_dialog import ProfileDialog


class Profiling:
    """From the inbox, or from the settings of the open project."""

    def __init__(self, context: AppContext, browser: InboxBrowser, link: InboxLink) -> None:
        self._context, self._browser, self._link = context, browser, link

    def edit(self, satellite: Body | None = None, starting_from: dict[str, Any] | None = None) -> None:
        context, origin, path = self._context, self._context.document.event, self._browser.path
        if starting_from:
            path = origin.path if origin else context.inbox_path

        def save(kept: list[Profile], removed: list[Profile]) -> None:
            def task(view: View) -> str:
                with view.inbox.changing():
                    for profile in removed:
                        remove_profile(view.inbox, profile.object_id)
                    for profile in kept:
                        keep_profile(view.inbox, profile)
                words = [f"The profile of {profile.label} is saved." for profile in kept]
                return " ".join([*words, *(f"{profile.label} is back on the default settings." for profile in removed)])

            then = partial(self._apply_to_open_files, kept) if path == context.inbox_path else None
            self._browser.change("Saving the profile", in_one_step(path, None, task, create=True), then)

        def ask(known: dict[str, Profile]) -> None:
            if satellite and (starting_from or satellite.id not in known):
                known[satellite.id] = Profile(*satellite, starting_from or {})
            ProfileDialog(self._context, known, satellite.id if satellite else "", save).open()

        reading = in_one_step(path, None, lambda view: known_satellites(view.inbox))
        self._context.jobs.add("Reading the profiles", lambda: reading, ask)

    def _apply_to_open_files(self, profiles: list[Profile]) -> None:
        """A saved project keeps its own settings, and an inbox's event follows by itself."""
        document = self._context.document
        own = next((profile for profile in profiles if profile.object_id == document.satellite_id), None)
        if own and not (document.path or document.event):
            document.use_profile()
        self._link.follow()

    def from_project(self) -> None:
        """Offer the open project's settings as its satellite's profile."""
        document = self._context.document
        if self._context.commit_typing() and (satellite_id := document.satellite_id):
            body = document.scenario.conjunctions[0].seen_from(satellite_id).primary
            self.edit(Body(body.id, body.name), profile_settings(document.scenario))
