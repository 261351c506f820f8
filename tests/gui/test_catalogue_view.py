"""The catalogue in 3D."""

import numpy as np
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

from debrisgui.scene.views.catalogue_view import TYPES
from tests.gui.driver import LEFT


def place_of(app, label):
    """Play on until an object is in front of the Earth, and return where it is on screen."""
    viewport, index = app.controller.viewport, app.scene.catalogue.labels.index(label)
    for position in np.linspace(0, 0.6, 13):
        app.controller.stage.player.seek(position)
        app.settle()
        x, y = viewport.scene_view._places_px[index]
        if max(abs(x), abs(y)) < 200:
            return QPoint(round(viewport.picture.width() / 2 + x), round(viewport.picture.height() / 2 - y))
    raise AssertionError(f"{label} is never in sight")


def test_objects_have_a_type_a_name_and_a_time_and_are_chosen_by_clicking(app, reference):
    viewport = app.controller.viewport
    app.drop(reference / "screening" / "catalog.3le")
    app.controller.show_page("Encounter")
    app.settle()
    assert app.scene.shown_view == "catalogue" and all(name in app.scene_text() for name in ("Payloads", "Debris"))
    before = app.pixels()
    app.controller.playback.play.trigger()
    app.wait(lambda: app.scene.time_s > 60)
    app.controller.playback.play.trigger()
    app.settle()
    assert (app.pixels() != before).any(axis=-1).sum() > 5000
    catalogue = app.scene.catalogue
    rocket_body = next(label for label in catalogue.labels if "R/B" in label and "SL-16" in label)
    for label, kind, role in (("SENTINEL 1A (39634)", "payload", "satellite"), (rocket_body, "rocket body", "other")):
        label = next(each for each in catalogue.labels if each.endswith(label[label.index("(") :]))
        app.type(viewport.search, label.lower(), enter=False)
        place = place_of(app, label)
        app.qtbot.mouseMove(viewport.picture, place)
        app.settle()
        assert f"{label} · {kind}, " in app.scene_text() and f"{TYPES[kind][0]}: 1" in app.scene_text()
        app.qtbot.mouseClick(viewport.picture, LEFT, pos=place)
        menu = QApplication.activePopupWidget()
        (action,) = (each for each in menu.actions() if each.text().startswith(f"Use as the {role}"))
        action.trigger()
        menu.close()
        app.settle()
        if role == "satellite":
            assert "39634" in app.panel_text() and [index for index, _ in app.scene.catalogue.chosen] == [
                catalogue.labels.index(label)
            ]
    objects = app.controller.setup.objects
    assert "39634" in objects.satellite.currentText() and objects.debris.currentText() == rocket_body
