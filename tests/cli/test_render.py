"""The render command."""

import subprocess

import imageio_ffmpeg
import numpy as np
import pytest
from PIL import Image

from debrisgui.cli.arguments import command_parser
from debrisgui.common.errors import InputError
from debrisgui.domain import typed
from debrisgui.scene.scene import CAMERAS, VIEWS
from tests.support import IRIDIUM_TLE

EXAMPLE = "render", "--example", "closed-loop"


def test_it_offers_every_view_and_camera():
    choices = {action.dest: action.choices for action in command_parser("render")._actions}
    assert (choices["view"], choices["camera"]) == (tuple(VIEWS), tuple(CAMERAS))


def test_a_saved_project_is_drawn_at_a_size_a_time_and_on_a_background(cli, tmp_path):
    project, pictures = tmp_path / "plan.debris", []
    cli("plan", IRIDIUM_TLE, "--save", project)
    for number, more in enumerate([(), ("--at", "2009-02-10T17:04Z", "--background", "white")]):
        status, _, err = cli(
            "render", project, "--view", "mission", "--size", "641x360", "--save", tmp_path / f"{number}.PNG", *more
        )
        assert status == 0 and "no current plan" not in err
        with Image.open(tmp_path / f"{number}.PNG") as image:
            pictures.append(np.array(image))
    assert [picture.shape for picture in pictures] == [(360, 641, 3)] * 2
    assert pictures[0][0, -1].max() < 30 and pictures[1][0, -1].min() == 255 and min(map(np.std, pictures)) > 15


@pytest.mark.slow
@pytest.mark.parametrize(
    ("view", "kind", "size"),
    [("mission", "mp4", "641x361"), ("drift", "gif", "480x270"), ("uncertainty", "mp4", "480x270")],
)
def test_a_movie_has_the_view_size_and_length_that_were_asked_for(cli, tmp_path, view, kind, size):
    path = tmp_path / f"movie.{kind}"
    assert cli(*EXAMPLE, "--view", view, "--size", size, "--length", "2 s", "--save", path)[0] == 0
    command = [imageio_ffmpeg.get_ffmpeg_exe(), "-i", path, "-f", "framemd5", "-"]
    listing = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    frames = [line.split()[-1] for line in listing.splitlines() if not line.startswith("#")]
    assert f"dimensions 0: {size}" in listing and imageio_ffmpeg.count_frames_and_secs(path)[1] == pytest.approx(
        2, abs=0.1
    )
    assert len(set(frames)) > 0.9 * len(frames) > 25


@pytest.mark.slow
def test_files_with_no_plan_are_planned_and_a_catalogue_needs_none(cli, tmp_path, reference):
    status, _, err = cli("render", IRIDIUM_TLE, "--size", "400x300", "--save", tmp_path / "a.png")
    assert status == 0 and "one is made" in err
    catalogue = reference / "screening" / "catalog.3le"
    assert cli("render", catalogue, "--view", "catalogue", "--size", "400x300", "--save", tmp_path / "b.png")[0] == 0
    assert {path.name for path in tmp_path.glob("*.png")} == {"a.png", "b.png"}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("--save", "a.jpg"), ".png, .mp4 or .gif"),
        (("--save", "a.png", "--size", "1920"), "a width and a height"),
        (("--save", "a.png", "--at", "2010-01-01T00:00Z"), "outside the run, which lasts from 2009-02-10T10:56"),
        (("--save", "a.mp4", "--at", "2009-02-10T12:00Z"), "the whole run"),
        (("--save", "a.png", "--length", "5"), "that of a movie"),
        (("--save", "a.gif", "--length", "3 h"), "to 10 min"),
        (("--save", "a.png", "--view", "catalogue"), "three objects or more"),
    ],
)
def test_bad_options_are_named_and_nothing_is_written(cli, tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(tmp_path)
    status, _, err = cli(*EXAMPLE, *words)
    assert status == 2 and cause in err and not list(tmp_path.glob("a.*"))


@pytest.mark.parametrize(
    "text",
    [
        "1920x1080",
        "1920 × 1080",
        " 1920X1080 px",
        "1920*1080",
        "1920, 1080",
        "1920,1080",
        "1,920 by 1,080",
        "1920 1080",
    ],
)
def test_a_size_is_read_as_people_type_it(text):
    assert typed.picture_size(text) == (1920, 1080)


@pytest.mark.parametrize("text", ["", "x", "1920x", "10x10", "1920x1080x3", "-800x600", "9000x600", "800.5x600", ",x,"])
def test_any_other_size_is_refused(text):
    with pytest.raises(InputError):
        typed.picture_size(text)
