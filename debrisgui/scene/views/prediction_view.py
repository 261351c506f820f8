"""The inset of the Mission view, in which the MPC can be seen at work while the camera is elsewhere."""

import numpy as np

from debrisgui.common import palette
from debrisgui.scene.drawing.camera import Camera, looking
from debrisgui.scene.drawing.canvas import MARGIN_PX, Canvas
from debrisgui.scene.views.moment import Moment
from debrisgui.scene.views.pass_picture import UP, PassPicture, framing

_FAR = 200.0  # from this much farther away there is no perspective to speak of
_MOST_EARLIER = 12


def draw_prediction(canvas: Canvas, moment: Moment) -> None:
    """Draw the pass as the controller predicts it at this moment, at the scale of its first prediction.

    A fast pass is seen end on. Each path is then a dot, which is inside the keep-out zone exactly when the path is.
    """
    approach, number, prediction = moment.approach, moment.number, moment.prediction
    view, has_burns = approach.end_view, bool(moment.mission.ghost_label)
    frame = framing(approach, 0, view.stretch, view.back, (0.88 * canvas.aspect, 0.48), _FAR)
    eye = frame.focus + _FAR * frame.distance * view.back
    canvas.camera = Camera(eye, looking(view.back, UP), _FAR * canvas.camera.focal_px)
    picture = PassPicture(canvas, approach, np.zeros(3), np.eye(3), view.stretch, 0.0)
    picture.first_zone(number, 1.0)
    picture.zone(prediction, 1.0)
    if search := moment.marks.search if canvas.shows("solver") else None:
        picture.search(prediction, search)
    canvas.dots(picture.place(prediction.centre_m), palette.DEBRIS, 5.0)
    for course, colour in [(approach.ghost, palette.WITHOUT_BURNS)] * has_burns + [
        (prediction.planned, palette.WITH_BURNS)
    ]:
        if approach.is_slow:
            picture.path(course, colour, 1.5, 0.9)
        if has_burns:
            words = "plan" if course is prediction.planned else moment.mission.ghost_label.removeprefix("with ")
            canvas.label(words, words, picture.place(course.nearest_m), colour, 3.0)
        canvas.dots(picture.place(course.nearest_m), colour, 8.0 if course is prediction.planned else 5.0)
    courses = [row.planned for row in (*approach.predictions[max(number - _MOST_EARLIER, 0) : number], prediction)]
    points, fading = picture.place(np.array([row.nearest_m for row in courses])), 0.8 ** np.arange(len(courses))[::-1]
    canvas.line(points, palette.WITH_BURNS, 1.0, 0.5 * fading)
    canvas.dots(points, palette.WITH_BURNS, 5.0, 0.8 * fading)
    faint = canvas.colour(palette.FAINT)
    canvas.lettering.write(
        "title", search.words if search else "At TCA, as predicted now", canvas.corner_px(MARGIN_PX / 2, -21), faint, 11
    )
    canvas.lettering.write("scale", view.stretch_words, canvas.corner_px(MARGIN_PX / 2, 4), faint, 9)
    canvas.border()
