"""Describe a satellite once, for all its events."""

from collections.abc import Callable

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QDialog, QDialogButtonBox

from debrisgui.domain.maneuver_settings import THRUSTER_LIMITS, TIMELINE_KEYS
from debrisgui.domain.profile import PROFILE_KEYS, Profile, profile_settings
from debrisgui.gui import widgets
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.model.document import Document
from debrisgui.gui.panels.setup.settings_form import SettingsForm
from debrisgui.gui.panels.setup.spacecraft_extras import ThrusterChoice

_NOT_FIRST = ("spacecraft.per_axis", *TIMELINE_KEYS)
_FIRST = (
    *(key for key in PROFILE_KEYS if key.startswith("spacecraft.") and key not in _NOT_FIRST),
    *THRUSTER_LIMITS,
    "risk.least_hbr_m",
    *TIMELINE_KEYS,
)
_FOLDS = {
    "Risk and levels": ("risk", "levels", "uncertainty"),
    "Limits on the burns": ("maneuver", "spacecraft", "forces"),
}


class ProfileDialog(QDialog):
    """The same forms as the set-up panel's, on a scratch document. `save` gets the profiles to keep, and to remove."""

    def __init__(
        self,
        context: AppContext,
        known: dict[str, Profile],
        satellite_id: str,
        save: Callable[[list[Profile], list[Profile]], None],
    ) -> None:
        super().__init__(context.main_window)
        self.setWindowTitle("A satellite's profile")
        self._profiles, self._save, self._draft = (
            sorted(known.values(), key=lambda profile: profile.label),
            save,
            Document(),
        )
        self._edited: dict[int, Profile] = {}
        self._shown: int | None = None
        self.satellite = widgets.Choice(
            "Satellite", "The satellite that this profile describes.", (profile.label for profile in self._profiles), 24
        )
        self.forms = [
            SettingsForm(context, _FIRST, 2, leading=(self.satellite, ThrusterChoice(self._draft)), draft=self._draft)
        ]
        body = widgets.column(self.forms[0], margin=2)
        for title, groups in _FOLDS.items():
            keys = [key for key in PROFILE_KEYS if key not in _FIRST and key.partition(".")[0] in groups]
            self.forms.append(SettingsForm(context, keys, 2, draft=self._draft))
            body.addWidget(widgets.Fold(title, widgets.column(self.forms[-1])))
        body.addStretch(1)
        hint = "These settings are used for the satellite's events, and for any files about it that you open."
        if not known:
            hint = "The inbox knows no satellite yet. Add its CDMs, or use Inbox ▸ Keep these settings as a profile."
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Save | QDialogButtonBox.StandardButton.Cancel)
        self.remove = self.buttons.addButton("Remove", QDialogButtonBox.ButtonRole.DestructiveRole)
        self.buttons.button(QDialogButtonBox.StandardButton.Save).setEnabled(bool(known))
        self.buttons.accepted.connect(lambda: self._finish(is_removed=False))
        self.remove.clicked.connect(lambda: self._finish(is_removed=True))
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)
        scrolling, words = widgets.scrolling(body), widgets.label(hint, role=QPalette.ColorRole.PlaceholderText)
        self.setLayout(widgets.column(words, scrolling, self.buttons, margin=12, grows=scrolling))
        self.resize(widgets.ems(self, 42), widgets.ems(self, 46))
        self.satellite.setCurrentIndex(
            next((n for n, profile in enumerate(self._profiles) if profile.object_id == satellite_id), 0)
        )
        self.satellite.currentIndexChanged.connect(self._show_profile)
        self._show_profile()

    def _as_drafted(self, place: int) -> Profile:
        return Profile(self._profiles[place].object_id, self._profiles[place].name, profile_settings(self._draft.case))

    def _show_profile(self) -> None:
        """What was typed for the last satellite is saved with the rest."""
        if self._shown is not None and profile_settings(self._draft.case) != profile_settings(
            self._profiles[self._shown].or_new.as_settings
        ):
            self._edited[self._shown] = self._as_drafted(self._shown)
        elif self._shown is not None:
            self._edited.pop(self._shown, None)
        if self._profiles:
            self._shown = place = self.satellite.currentIndex()
            self._draft.change_settings(
                profile_settings(self._edited.get(place, self._profiles[place].or_new).as_settings)
            )
        self.remove.setEnabled(bool(self._profiles and self._profiles[self.satellite.currentIndex()].settings))
        self._draft.announce("scenario")

    def _finish(self, is_removed: bool) -> None:
        if typing := self.focusWidget():
            typing.clearFocus()
        if is_removed or all(form.complaint.isHidden() for form in self.forms):
            shown = self._as_drafted(place := self.satellite.currentIndex())
            others = [profile for number, profile in self._edited.items() if number != place]
            self._save(*((others, [shown]) if is_removed else ([*others, shown], [])))
            self.accept()
