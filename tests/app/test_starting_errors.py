"""Which scenarios and profiles start with a thruster that has execution errors."""

import pytest

from debrisgui.analysis import finish
from debrisgui.app.application import Application
from debrisgui.formats import save_project
from debrisgui.gui.model.document import Document
from tests import made
from tests.inboxes import Box
from tests.support import codes


def errors(application):
    return application.case.spacecraft.magnitude_error_percent, application.case.spacecraft.pointing_error_deg


def opened(application, paths, add=False):
    finish(application.open(paths, add))
    return application


@pytest.fixture
def cdm(tmp_path):
    return made.written(tmp_path / "in", made.message())


@pytest.mark.parametrize("add", [False, True])
def test_files_start_with_errors_only_in_the_window_and_a_project_keeps_what_it_had(cdm, tmp_path, add):
    window, script = opened(Document(), cdm, add), opened(Application(), cdm, add)
    assert (errors(window), errors(script)) == ((3, 1), (0, 0))
    for application in (window, script):
        save_project(application.project(), saved := tmp_path / "saved.debris")
        for other in (Document(), Application()):
            assert opened(other, [saved]).case.fingerprint == application.case.fingerprint


def test_a_profile_and_the_users_own_thruster_come_before_the_starting_errors(cdm, tmp_path):
    window = opened(Document(), cdm)
    window.change_settings({"magnitude_error_percent": 0, "direction": "prograde"})
    assert errors(opened(window, cdm)) == (0, 1) and window.case.maneuver.direction == "prograde"
    box, window = Box(tmp_path), Document()
    box.profile(mass_kg=300)  # as an existing profile is: exact
    window.inbox_path = box.path
    assert errors(opened(window, cdm)) == (0, 0)


def test_a_new_profile_starts_with_errors_and_an_existing_one_is_left_as_it_is(cli, tmp_path):
    box = Box(tmp_path)
    box.profile("1", mass_kg=300)
    for satellite, percent in (("1", 0), ("7", 3)):
        shown = cli("inbox", "profile", satellite, "--set", "max_burn=10min", "--json", "--inbox", box.path)[1]
        settings = shown["profiles"][0]["settings"]
        assert (settings["spacecraft.magnitude_error_percent"], settings["maneuver.max_burn"]) == (percent, "10min")


def test_the_next_cdm_of_a_satellite_keeps_its_routine_burns_and_the_limits_on_when_it_burns(cdm, tmp_path):
    window = opened(Document(), cdm)
    window.change_settings({"routine": "2024-03-10 07:00,0,8,0", "commit": "1h", "sunlit_only": True})
    before = window.case.maneuver
    assert opened(window, cdm).case.maneuver == before and window.case.maneuvers.fixed_burns
    another = opened(window, made.written(tmp_path / "other", made.message().swapped())).case
    assert another.satellite_id == "2" and another.maneuver == before.but(routine=())


def test_an_epsilon_that_the_burns_own_error_uses_up_has_a_caution_and_its_plan_is_not_recommended(cdm):
    window = opened(Document(), cdm)
    assert "errors_swamp_epsilon" not in codes(finish(window.plan()))
    window.change_settings({"epsilon": 1.2e-3})
    result = finish(window.plan())
    assert result.status == "safe" and "errors_swamp_epsilon" in codes(result, "caution")
    assert "a Heavy tails plan" in result.recommendation.text
