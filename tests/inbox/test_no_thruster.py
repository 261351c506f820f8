"""A profile with no thruster."""

import pytest

from debrisgui.avoidance.resolve import resolve
from debrisgui.cli.terminal import plan_text
from debrisgui.domain.scenario import case_of
from debrisgui.inbox.words import plan_words
from tests import made
from tests.analysis.test_drag import CUBESAT, cubesat, low_pass, low_plan
from tests.inboxes import Box


@pytest.mark.slow
def test_a_plan_by_drag_is_recorded_and_checked_on_later_cdms_after_an_import(box, tmp_path):
    box.add(low_pass())
    box.profile(**CUBESAT)
    decide_by, (span,) = box.entry(-19.9).decide_by, box.plan_burn(-19.9).burns
    assert made.hours(-19.9) <= decide_by < made.hours(-19)  # it is not overdue, but drag cannot wait
    assert span.area_m2 == 0.15 and span.start >= made.hours(-19.9)
    copy = Box(tmp_path, "copy.sqlite")
    copy.add(box.export())
    assert copy.scenario(-19.9).spacecraft == box.scenario(-19.9).spacecraft
    entry = copy.entry(-19.9)
    assert not entry.plan_fails and plan_words(entry.decision.plan).startswith("a change of attitude")
    copy.add(low_pass(radial_m=4.0, issued_h=-5.0))  # tracking may include the span, and the pass is still close
    assert "does not hold" in copy.entry(-4).plan_fails


@pytest.mark.slow
def test_a_recorded_span_follows_the_profiles_mass_and_areas(box):
    box.add(low_pass())
    box.profile(**CUBESAT)
    (span,) = box.plan_burn(-19.9).burns
    case = case_of(cubesat(flown=[span], now=span.start))
    for changed in ({"mass_kg": 40}, {"drag_areas_m2": "0.01, 0.03, 0.042"}, {"drag_areas_m2": "0.01, 0.138, 0.15"}):
        box.profile(**CUBESAT | changed)
        (counted,) = resolve(case.but(spacecraft=box.case(-19.9).spacecraft)).flown
        assert counted.size_m_s == pytest.approx(span.size_m_s / 10, abs=2e-6)
        assert "does not hold" in box.entry(-19.9).plan_fails


def test_with_no_uplink_the_drag_is_not_blamed():
    result = low_plan(stations="-89,0,89")
    assert "no pass" in result.recommendation.text and "too weak" not in plan_text(result)
