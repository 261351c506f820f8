"""The Drift view: the satellite leaving the orbit that it would have had with no burn."""

import numpy as np

from debrisgui.common import palette
from debrisgui.domain import units
from debrisgui.scene.clock import countdown
from debrisgui.scene.drawing.canvas import Canvas
from debrisgui.scene.mission import burns_of, interpolated
from debrisgui.scene.views.backdrop import daylight_at
from debrisgui.scene.views.graph_view import FROM_RTN, box_round, draw_graph
from debrisgui.scene.views.moment import Moment
from debrisgui.scene.views.shots import Rig

_MOST_ARROWS, _MOST_NAMED = 8, 2


def draw_drift(canvas: Canvas, moment: Moment, rig: Rig) -> list[tuple[str, str]]:
    """Draw the path in the RTN axes of the ghost, with each burn as an arrow. Return the footnotes."""
    mission, time_s = moment.mission, moment.time_s
    burns, approach = burns_of(mission.burns), moment.approach
    burns = burns[burns.start_s >= mission.drift_times_s[0] - 1e-3]
    times_s, path_m = mission.drift_times_s, mission.drift_m @ FROM_RTN.T
    now_m, box_m = interpolated(time_s, times_s, path_m), box_round(path_m if mission.ghost_label else 1e3 * np.eye(3))
    backdrop = mission.coast.at(approach.tca_s), daylight_at(mission, approach.tca_s)
    matrix, scale_words = draw_graph(canvas, rig, box_m, moment.stretch, *backdrop)
    ahead_m, up_m, _ = now_m
    figures = [
        ("Along-track", f"{units.length(abs(ahead_m))} {'ahead' if ahead_m >= 0 else 'behind'}"),
        ("Radial", f"{units.length(abs(up_m))} {'above' if up_m >= 0 else 'below'}"),
    ]
    canvas.heading(countdown(time_s - approach.tca_s), moment.clock.utc(time_s), figures if mission.ghost_label else [])
    path, satellite, done = path_m @ matrix, now_m @ matrix, int(np.searchsorted(times_s, time_s))
    if canvas.shows("paths"):
        canvas.line(np.vstack([satellite, path[done:]]), palette.WITH_BURNS, 1.2, 0.4)
        canvas.line(np.vstack([path[:done], satellite]), palette.WITH_BURNS, 2.8)
    canvas.label("satellite", mission.satellite_label, satellite, palette.WITH_BURNS, 22.0)
    canvas.spacecraft(satellite, FROM_RTN.T, 26.0)
    if not mission.ghost_label:
        return [("With no new burn there is no drift.", palette.INK)]
    canvas.dots(np.zeros(3), palette.WITHOUT_BURNS, 9.0)
    canvas.label("ghost", mission.ghost_label, np.zeros(3), palette.WITHOUT_BURNS)
    passes = interpolated(np.array([row.tca_s for row in mission.approaches]), times_s, path)
    canvas.dots(passes, palette.SAFE_SET, 9.0)
    canvas.label("pass", "at TCA", passes[moment.encounter], palette.SAFE_SET)
    if mission.attitudes:
        starts_s = burns_of(mission.burns).start_s
        for rank, index in enumerate(np.flatnonzero(starts_s >= times_s[0] - 1e-3)[:_MOST_NAMED].tolist()):
            canvas.label(
                f"span {rank}", mission.attitudes[index], interpolated(starts_s[index], times_s, path), palette.THRUST
            )
    elif canvas.shows("thrust"):
        for rank, index in enumerate(np.argsort(-burns.sizes_m_s)[:_MOST_ARROWS]):
            place, share = (
                interpolated(burns.start_s[index], times_s, path),
                burns.sizes_m_s[index] / burns.sizes_m_s.max(),
            )
            canvas.arrow(place, FROM_RTN @ burns.dv_rtn_m_s[index], palette.THRUST, 26 + 30 * share)
            if rank < _MOST_NAMED:
                canvas.label(f"burn {rank}", f"burn of {units.speed(burns.sizes_m_s[index])}", place, palette.THRUST)
        if (thrust := moment.clock.thrust_rtn(burns, moment.position)).any():
            canvas.plume(satellite, FROM_RTN @ thrust, 70.0)
    return [(mission.drift_words, palette.INK), (scale_words, palette.FAINT)]
