"""Save or copy the 3D view as it is on show, as a picture or a movie."""

from collections.abc import Callable

from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QLineEdit

from debrisgui.app.pictures import MOVIE_KINDS, PICTURE_KINDS, save_view
from debrisgui.common.errors import InputError
from debrisgui.domain import typed
from debrisgui.gui import widgets
from debrisgui.gui.actions.saving import suggested_stem
from debrisgui.gui.app_context import AppContext
from debrisgui.gui.views.stage import Stage
from debrisgui.scene.scene import VIEWS
from debrisgui.scene.studio import render_pictures

_SIZES = ("1920 × 1080", "1280 × 720", "3840 × 2160", "1200 × 1200")


class PictureDialog(QDialog):
    """Choosing another view here turns the window to it, so what is saved is always what is seen."""

    def __init__(self, context: AppContext, stage: Stage, is_movie: bool) -> None:
        super().__init__(context.main_window)
        self._context, self._player, self._is_movie = context, stage.player, is_movie
        self.setWindowTitle("Save a movie" if is_movie else "Save a picture")
        self._player.pause()
        views = [name for name, action in zip(VIEWS, stage.viewport.views.actions(), strict=True) if action.isEnabled()]
        self.view = widgets.Choice("View", "The view to save, with its camera and layers.", map(str.capitalize, views))
        self.view.setCurrentText(self._player.scene.shown_view.capitalize())
        self.view.activated.connect(lambda index: stage.viewport.set_view(views[index]))
        shown_px = stage.viewport.picture.size() * stage.devicePixelRatioF()
        sizes = dict.fromkeys([*_SIZES, f"{shown_px.width()} × {shown_px.height()}"])
        self.size_px = widgets.Choice("Size", "Width × height, in pixels. Type any other.", sizes)
        self.size_px.setEditable(True)
        self.background = widgets.Choice("Background", "White suits paper.", ("Dark", "White"))
        self.background.setCurrentIndex(int(not self._player.scene.is_dark))
        self.length = QLineEdit()
        widgets.named(self.length, "Length", "How long the movie lasts, as in 20 s or 1.5 min.")
        self.complaint = widgets.label(role=self.palette().ColorRole.BrightText)
        rows = widgets.form()
        for field in (self.view, self.size_px, self.background, *[self.length] * is_movie):
            rows.addRow(field.accessibleName(), field)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.save_button = buttons.addButton("Save…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.save_button.clicked.connect(lambda: self._try(self._save))
        if not is_movie:
            self.copy_button = buttons.addButton("Copy", QDialogButtonBox.ButtonRole.ActionRole)
            self.copy_button.clicked.connect(lambda: self._try(self._copy))
        buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)
        self.setLayout(widgets.column(rows, self.complaint, buttons, margin=widgets.PANEL_MARGIN))
        self.setMinimumWidth(widgets.ems(self, 26))
        self._player.changed.connect(self._display)
        self._display()

    def _display(self) -> None:
        scene = self._player.scene
        self.length.setPlaceholderText(f"{scene.clock.length_s:.0f} s" if scene.clock else "")
        self.save_button.setEnabled(scene.shown_view != "uncertainty" or scene.clouds is not None)

    def _try(self, action: Callable[[tuple[int, int]], bool]) -> None:
        try:
            with typed.about("The size", self.size_px.currentText()):
                size_px = typed.picture_size(self.size_px.currentText())
            if action(size_px):
                self.accept()
        except InputError as error:
            self.complaint.setText(str(error))

    def _save(self, size_px: tuple[int, int]) -> bool:
        context, text = self._context, self.length.text().strip()
        with typed.about("The length", text):
            length_s = typed.movie_length(text) if text else None
        scene = self._player.scene._replace(is_dark=not self.background.currentIndex())
        stem, protected = f"{suggested_stem(context)}-{scene.shown_view}", context.document.protected_files
        if path := context.pick_target(self.windowTitle(), stem, MOVIE_KINDS if self._is_movie else PICTURE_KINDS):
            context.exports.add(
                f"Exporting {path.name}",
                lambda: save_view(scene, path, size_px, length_s, protected),
                lambda _: context.say(f"Saved {path}"),
            )
        return path is not None

    def _copy(self, size_px: tuple[int, int]) -> bool:
        context, scene = self._context, self._player.scene._replace(is_dark=not self.background.currentIndex())

        def done(files: list[bytes]) -> None:
            QApplication.clipboard().setImage(QImage.fromData(files[0]))
            context.say("Copied the picture.")

        context.exports.add("Copying the picture", lambda: render_pictures([scene], size_px), done)
        return True
