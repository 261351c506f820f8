"""Pictures and movies of the 3D views."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from debrisgui.app.application import Application
from debrisgui.assessment.catalogue_positions import CataloguePositions
from debrisgui.assessment.growth import growth
from debrisgui.common.errors import InputError, ResourceError
from debrisgui.common.progress import Work
from debrisgui.common.times import after, format_utc, seconds_between
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.replay import Replay
from debrisgui.domain.result import Result
from debrisgui.domain.runs import Run, ticked
from debrisgui.domain.scenario import Scenario
from debrisgui.report.catalogue_summary import changes
from debrisgui.report.exports import write_files
from debrisgui.report.runs import drawn_runs
from debrisgui.report.summary import riskiest_encounter, verdict
from debrisgui.scene.scene import Scene
from debrisgui.scene.staging.extras import (
    REFERENCES,
    stage_catalogue,
    stage_clouds,
    stage_comparison,
    stage_overlay,
    with_choice,
)
from debrisgui.scene.staging.stage import Outcome, stage
from debrisgui.scene.studio import render_movie, render_pictures
from debrisgui.scene.views.catalogue_view import Catalogue
from debrisgui.scene.views.pass_picture import Marks, Overlay
from debrisgui.studies.sweeps import Study

PICTURE_KINDS = {".png": "PNG image"}
MOVIE_KINDS = {".mp4": "MP4 video", ".gif": "GIF animation"}
_MOST_ENCOUNTERS = 4
_REPORT_PX, _REPORT_LETTERING = (1600, 800), 1.3
_BRIEF_MOVIE_PX, _BRIEF_MOVIE_S = {"mp4": (1024, 576), "gif": (896, 504)}, 15.0


class Rendered(NamedTuple):
    """Each picture's file stem, caption and PNG; a movie's kind and content; and a sentence on what is missing."""

    stills: Sequence[tuple[str, str, bytes]] = ()
    movie: tuple[str, bytes] = ("", b"")
    failure: str = ""


def outcome_of(result: Result) -> Outcome:
    """Return what a picture must say of a plan, since it may be seen alone and its figures cover only the targets."""
    said = verdict(result)
    caveat, tone = said.headline, said.tone
    if said.is_plain:
        caveat, tone = "INVENTED ENCOUNTER" * result.scenario.is_invented, "none"
    return Outcome(
        result.scenario.risk.limit, result.risk_after, caveat, "doubtful" if tone in ("safe", "no_action") else tone
    )


def plan_scene(result: Result, runs: Sequence[Run] = ()) -> Scene:
    """Return the Mission view of a plan, at the close approach that was riskiest, with any ticked runs over it."""
    scene = Scene(mission=stage(result.replay, outcome_of(result))).at_pass(riskiest_encounter(result))
    overlays = overlays_of(ticked(runs), result.scenario, result.replay, scene.encounter)
    return scene._replace(marks=Marks(overlays=overlays)) if overlays else scene


def overlays_of(runs: Sequence[Run], now: Scenario, replay: Replay, index: int) -> list[Overlay]:
    """Stage runs to be drawn over one of a replay's close approaches. The replay's own run is drawn already."""
    others = (run for run in drawn_runs(runs, now) if run.result.replay is not replay)
    places = ((run, run.encounter_like(replay, index)) for run in others)
    return [
        stage_overlay(replay, index, run.result.replay, place, run.label, run.colour)
        for run, place in places
        if place is not None
    ]


def _met_by(satellite_id: str, rows: Sequence[Conjunction]) -> list[str]:
    return list(dict.fromkeys(row.seen_from(satellite_id).secondary.id for row in rows if row.involves(satellite_id)))


def chosen_in(catalogue: Catalogue, application: Application, result: Result | None) -> Catalogue:
    """Pick out an application's objects in its catalogue, with the close approaches that a plan changes."""
    satellite_id, check = application.satellite_id or application.request.settings_for, result and result.catalogue
    others = _met_by(satellite_id, application.case.targets) if satellite_id else []
    threats = _met_by(satellite_id, application.table.involving(satellite_id)) if satellite_id else []
    return with_choice(catalogue, satellite_id, others, threats, changes(check)[:2] if check else ((), ()))


def scene_of(application: Application, view: str, at: datetime | None) -> Work[Scene]:
    """Stage a view of an application's current plan, at a time or else at TCA. Only the catalogue needs no plan."""
    result = application.current_result
    scene = (plan_scene(result, application.runs) if result else Scene())._replace(view=view)
    if view == "catalogue":
        if len(application.library.objects) < 3:
            raise InputError("The catalogue view needs the element sets or ephemerides of three objects or more.")
        scene = scene._replace(
            catalogue=chosen_in(stage_catalogue(CataloguePositions(application.library)), application, result)
        )
    elif view == "uncertainty" and result:
        chosen = result.scenario.uncertainty.propagator
        shown, first = result.outcomes[scene.encounter].before.conjunction, result.outcomes[0].before.conjunction
        grown = yield from growth(shown, application.case, list(dict.fromkeys([*REFERENCES, chosen])), first)
        scene = scene._replace(clouds=stage_clouds(grown, result.replay.epoch, chosen))
    if (clock := scene.clock) is None:
        raise InputError("There is no current plan to draw.")
    if at is None:
        return scene.at_pass(scene.encounter) if result else scene
    time_s, (first_s, last_s) = seconds_between(clock.epoch, at), clock.times_s[[0, -1]]
    if result and view != "uncertainty":
        last_s = result.replay.end_s
    if not first_s - 1 <= time_s <= last_s + 1 and view != "catalogue":
        begins, ends = (format_utc(after(clock.epoch, edge_s), 0) for edge_s in (first_s, last_s))
        raise InputError(f"{format_utc(at, 0)} is outside the run, which lasts from {begins} to {ends}.")
    return scene.at_instant(time_s)


def save_view(
    scene: Scene, path: Path, size_px: tuple[int, int], length_s: float | None, protected: Sequence[Path]
) -> Work[list[Path]]:
    """Write a scene as a picture or, by the file's suffix, as a movie, which by default is as long as the playback."""
    suffix, clock = path.suffix.lower(), scene.clock
    if suffix in MOVIE_KINDS and clock:
        content = yield from render_movie(scene, size_px, suffix[1:], length_s or clock.length_s)
    else:
        (content,) = yield from render_pictures([scene], size_px)
    return (yield from write_files({path: lambda: content}, protected))


def _stills(scene: Scene, comparison: Study | None, overlays: Sequence[Overlay]) -> list[tuple[str, str, Scene]]:
    assert scene.mission
    approaches, stills = scene.mission.approaches, []
    for index in list(dict.fromkeys([scene.encounter, *range(len(approaches))]))[:_MOST_ENCOUNTERS]:
        stem = "3d-encounter" + f"-{index + 1}" * (len(approaches) > 1)
        stills.append((stem, f"The close approach of {approaches[index].label} at TCA.", scene.at_pass(index)))
    if len(approaches) == 1:
        stills.append(
            (
                "3d-velocity",
                "The same close approach, seen along the relative velocity.",
                scene._replace(camera="velocity"),
            )
        )
    if scene.mission.ghost_label:
        drift = scene._replace(view="drift").at_pass(scene.encounter)
        stills.append(("3d-drift", "The satellite's drift from the orbit that it would have had with no burn.", drift))
    if compared := stage_comparison(comparison, scene.encounter):
        caption = "Each propagator's covariance and planned satellite position at TCA."
        stills.append(("3d-propagators", caption, scene._replace(marks=Marks(compared=compared))))
    if overlays:
        caption = "The plan beside the ticked runs, each with its own keep-out zone."
        stills.append(("3d-runs", caption, scene._replace(marks=Marks(overlays=overlays))))
    return stills


def render(
    result: Result, studies: Sequence[Study] = (), movie_kind: str = "none", runs: Sequence[Run] = ()
) -> Work[Rendered]:
    """Return the report's pictures, and perhaps a brief movie. A failure must not cost the other exports."""
    scene, rendered = plan_scene(result), Rendered()
    stills = _stills(
        scene._replace(is_dark=False, lettering=_REPORT_LETTERING),
        next((study for study in studies if study.kind == "propagators"), None),
        overlays_of(ticked(runs), result.scenario, result.replay, scene.encounter),
    )
    try:
        files = yield from render_pictures([still for _, _, still in stills], _REPORT_PX)
        rendered = Rendered([(stem, caption, file) for (stem, caption, _), file in zip(stills, files, strict=True)])
        if movie_kind != "none":
            movie = yield from render_movie(scene, _BRIEF_MOVIE_PX[movie_kind], movie_kind, _BRIEF_MOVIE_S)
            rendered = rendered._replace(movie=(movie_kind, movie))
    except ResourceError as error:
        return rendered._replace(failure=str(error))
    return rendered
