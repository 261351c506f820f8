"""A profile with no thruster."""

import pytest

from debrisgui.inbox.words import plan_words
from tests import made
from tests.analysis.test_drag import CUBESAT, low_pass
from tests.inboxes import Box


@pytest.mark.slow
def test_a_plan_by_drag_is_recorded_and_checked_on_later_cdms_after_an_import(box, tmp_path):
    box.add(low_pass())
    box.profile(**CUBESAT)
    assert box.entry(-19.9).decide_by <= made.hours(-20)
    (span,) = box.plan_burn(-19.9).burns
    assert span.area_m2 == 0.15 and span.start >= made.hours(-19.9)
    copy = Box(tmp_path, "copy.sqlite")
    copy.add(box.export())
    assert copy.scenario(-19.9).spacecraft == box.scenario(-19.9).spacecraft
    entry = copy.entry(-19.9)
    assert not entry.plan_fails and plan_words(entry.decision.plan).startswith("a change of attitude")
    copy.add(low_pass(radial_m=4.0, issued_h=-5.0))  # tracking may include the span, and the pass is still close
    assert "does not hold" in copy.entry(-4).plan_fails
