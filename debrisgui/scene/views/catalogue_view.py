"""The Catalogue view: every loaded object round the Earth, coloured by its type."""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np

from debrisgui.common import palette
from debrisgui.common.numeric import Array, Indices, norm
from debrisgui.common.times import after
from debrisgui.orbits.constants import EARTH_RADIUS_M
from debrisgui.scene.clock import Clock
from debrisgui.scene.drawing.camera import looking
from debrisgui.scene.drawing.canvas import Canvas
from debrisgui.scene.views.backdrop import Daylight, draw_orbit, draw_sky, in_sight
from debrisgui.scene.views.shots import NORTH, Rig, distance_to_see

TYPES = {
    "payload": ("Payloads", palette.SERIES[0]),
    "rocket body": ("Rocket bodies", palette.SERIES[4]),
    "debris": ("Debris", palette.SERIES[1]),
    "unknown": ("Unknown", palette.FAINT),
}
_PICK_PX, _MOST_NAMED, _MOST_MARKED = 9, 5, 400
_NONE = np.zeros(0, dtype=np.intp)


class Catalogue(NamedTuple):
    """The loaded objects, and what is picked out among them.

    Attributes:
        types: Each one's place in `TYPES`.
        positions_m: Gives where they all are at a moment. While the picture moves, it may be a little rough.
        chosen: The satellite and the other objects, each with its colour.
        found: Those that match a search, or None if there is none.
        removed_m: Where the satellite is at each close approach that the burns remove.
        created: The same for those that they create, with a name for each one that matters.
    """

    epoch: datetime
    daylight: Daylight
    ids: Sequence[str]
    labels: Sequence[str]
    types: Indices
    positions_m: Callable[[datetime, bool], Array]
    chosen: Sequence[tuple[int, str]] = ()
    threats: Indices = _NONE
    found: Indices | None = None
    hovered: int | None = None
    removed_m: Array = np.zeros((0, 3))
    created: Sequence[tuple[Array, str]] = ()

    def matching(self, text: str) -> Indices | None:
        """Return the objects whose name or number has each word of a text; None if it has none."""
        words = text.casefold().split()
        hits = [index for index, label in enumerate(self.labels) if all(word in label.casefold() for word in words)]
        return np.array(hits, dtype=np.intp) if words else None


def globe_rig(daylight: Daylight) -> Rig:
    """Return a view of the day side, with the terminator in sight."""
    return Rig(looking(daylight.sun + 0.75 * np.cross(NORTH, daylight.sun) + 0.4 * NORTH, NORTH))


def draw_globe(canvas: Canvas, rig: Rig, daylight: Daylight, radii: float = 1.25, with_stars: bool = True) -> None:
    """Draw the Earth alone, in a view that holds some Earth radii."""
    distance_m = max(distance_to_see(radii * EARTH_RADIUS_M, canvas.aspect) / rig.zoom, 1.2 * EARTH_RADIUS_M)
    canvas.camera = canvas.camera._replace(eye=rig.eye(np.zeros(3), distance_m), axes=rig.axes)
    draw_sky(canvas, canvas.camera, daylight, 0.8, with_stars)


def nearest_object(places_px: Array, place_px: Array, catalogue: Catalogue, ratio: float) -> int | None:
    """Return the object that is drawn nearest a place on screen, if one is near. Those that are picked out win ties."""
    distances_px = np.nan_to_num(norm(places_px - place_px), nan=np.inf) / ratio
    distances_px[catalogue.threats] -= 3
    if catalogue.found is not None:
        distances_px[catalogue.found] -= 6
    return int(np.argmin(distances_px)) if distances_px.min(initial=np.inf) < _PICK_PX else None


def draw_catalogue(
    canvas: Canvas,
    catalogue: Catalogue,
    clock: Clock,
    time_s: float,
    rig: Rig,
    orbits: Sequence[tuple[Array, str]],
    is_rough: bool,
) -> tuple[Array, list[tuple[str, str]]]:
    """Draw the objects and some orbits. Return each one's place on screen, NaN if hidden, and the footnotes."""
    moment = after(clock.epoch, time_s)
    draw_globe(
        canvas, rig, catalogue.daylight.later((moment - catalogue.epoch).total_seconds()), 1.42, with_stars=False
    )
    utc = clock.utc(time_s)
    canvas.heading(utc[11:], utc[:10])
    points_m = catalogue.positions_m(moment, is_rough)
    places_px = np.where(
        canvas.camera.clearance(points_m, EARTH_RADIUS_M)[:, None] > 0, canvas.camera.pixels(points_m), np.nan
    )
    rgba = np.array([canvas.rgba(colour, 0.95 if catalogue.found is None else 0.2) for _, colour in TYPES.values()])[
        catalogue.types
    ]
    if catalogue.found is not None:
        rgba[catalogue.found, 3] = 1.0
        marked = catalogue.found[:_MOST_MARKED] if len(catalogue.found) <= _MOST_MARKED else _NONE
        canvas.strokes.dots(places_px[marked], rgba[marked], 5.0 * canvas.ratio)
    canvas.specks(places_px, rgba, 1.0 if len(points_m) > 8000 else 2.0 if len(points_m) > 300 else 4.0)
    canvas.strokes.dots(places_px[catalogue.threats], canvas.rgba(palette.DEBRIS), 5.0 * canvas.ratio)
    for state, colour in orbits:
        draw_orbit(canvas, state, colour, 1.6)
    named = (
        {}
        if catalogue.found is None or len(catalogue.found) > _MOST_NAMED
        else dict.fromkeys(catalogue.found.tolist(), palette.INK)
    )
    named |= dict(catalogue.chosen[:_MOST_NAMED]) | (
        {} if catalogue.hovered is None else {catalogue.hovered: palette.INK}
    )
    for index, colour in named.items():
        is_hidden = bool(np.isnan(places_px[index, 0]))
        if points_m[index].any():
            canvas.ring(points_m[index], colour, 6.0, 0.4 if is_hidden else 1.0, 2.0)
            words = catalogue.labels[index] + " · behind the Earth" * is_hidden
            if index == catalogue.hovered:
                height = f"{(norm(points_m[index]) - EARTH_RADIUS_M) / 1e3:,.0f} km up"
                words += f" · {list(TYPES)[catalogue.types[index]]}, {height} · click to choose"
            canvas.label(f"object {list(named).index(index)}", words, points_m[index], colour, 9.0)
    return places_px, [*_draw_changes(canvas, catalogue), *_legend(catalogue)]


def _draw_changes(canvas: Canvas, catalogue: Catalogue) -> list[tuple[str, str]]:
    removed_m, created_m = catalogue.removed_m, np.array([place_m for place_m, _ in catalogue.created]).reshape(-1, 3)
    canvas.dots(removed_m, palette.WITHOUT_BURNS, 7.0, in_sight(canvas, removed_m))
    canvas.dots(created_m, palette.WITH_BURNS, 8.0, in_sight(canvas, created_m))
    for number, (place_m, name) in enumerate(catalogue.created):
        if name and in_sight(canvas, place_m):
            canvas.label(f"created {number}", name, place_m, palette.WITH_BURNS)
    notes = [(f"● Close approaches that the burns remove: {len(removed_m):,}", palette.WITHOUT_BURNS)] * bool(
        len(removed_m)
    )
    return notes + [(f"● Close approaches that they create: {len(created_m):,}", palette.WITH_BURNS)] * bool(
        len(created_m)
    )


def _legend(catalogue: Catalogue) -> list[tuple[str, str]]:
    counts = np.bincount(
        catalogue.types if catalogue.found is None else catalogue.types[catalogue.found], minlength=len(TYPES)
    )
    notes = [
        (f"● {name}: {count:,}", colour) for (name, colour), count in zip(TYPES.values(), counts, strict=True) if count
    ]
    notes += [(f"● With a close approach: {len(catalogue.threats):,}", palette.DEBRIS)] * bool(len(catalogue.threats))
    return notes if counts.any() else [("No object matches.", palette.FAINT)]
