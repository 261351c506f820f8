"""A plan by drag against a catalogue."""

import pytest

from debrisgui.analysis import Library, finish
from debrisgui.avoidance.catalogue.intervals import executable
from debrisgui.avoidance.resolve import resolve
from debrisgui.avoidance.setup import prepare
from debrisgui.domain.burn import burn_arrays
from debrisgui.domain.scenario import case_of
from tests.analysis.test_drag import cubesat, low_plan
from tests.week.test_tiers import CBERS, scenario_of
from tests.weeks import WEEK, neighbours, plan_in_catalogue

SAIL = {"thruster": "none", "mass_kg": 4, "drag_areas_m2": "0.01, 10, 20", "model": "gaussian", "epsilon": 1e-5}


@pytest.mark.slow
def test_a_plan_by_drag_is_screened(reference):
    few = Library(tuple(tle for tle in neighbours(CBERS).element_sets if tle.id in (CBERS, "38793", "33966")))
    result = finish(plan_in_catalogue(scenario_of(**SAIL), few, WEEK))
    assert result.status == "safe" and result.evaluation.check("catalogue").outcome == "passed"
    assert result.burns[0].area_m2 and result.catalogue.pc_after < result.catalogue.pc_before / 10


def test_the_search_for_a_feasible_interval_lengthens_a_span_and_never_strengthens_it():
    run, span = prepare(resolve(case_of(cubesat()))), burn_arrays(low_plan().burns, low_plan().replay.epoch)
    longer = executable(run, span.with_dv(5 * span.dv_rtn_m_s))
    assert longer.total_m_s == pytest.approx(5 * span.total_m_s, rel=1e-3)
    assert longer.duration_s == pytest.approx(5 * span.duration_s, rel=0.15)  # the density varies
    assert executable(run, span.with_dv(100 * span.dv_rtn_m_s)) is None
