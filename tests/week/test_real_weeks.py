"""Plans against the whole reference catalogue, checked by brute force on the maneuvered orbit."""

import numpy as np
import pytest

from debrisgui.analysis import Scenario, assess, finish
from debrisgui.conjunction.searched import conjunctions_at
from debrisgui.domain.events import same_pass
from tests import brute_force
from tests.weeks import NAMED, START, catalogue, planned_week, satellites

IN_A_CROWDED_SHELL = "46158"  # one of the seeded satellites
SPAN_S, THRESHOLD_M, LIMIT = 7 * 86400, 5000.0, 1e-5
HEIGHT_M = 60e3  # more than the satellites swing, and than all but the lightest objects sink in a week
EDGE_M = 10.0  # by which two integrators' drifts of a thousand kilometres may differ


def brute_force_weeks(results):
    """For each plan, the passes with its burns."""
    times_s, flights = brute_force.flights(results, SPAN_S + 8 * 3600)
    orbits = []
    for result, (flown, coast) in zip(results, flights, strict=True):
        begun_s = (result.replay.epoch - START).total_seconds() + result.replay.start_s
        unburned = brute_force.sgp4_orbit(result.satellite.elements, START)
        orbits.append(brute_force.maneuvered(unburned, begun_s + times_s, flown, coast))
    heights_m = [each.satellite.elements.semi_major_axis_m for each in results]
    sets = [
        each
        for each in catalogue().element_sets
        if np.abs(np.subtract(heights_m, each.semi_major_axis_m)).min()
        < each.semi_major_axis_m * each.eccentricity + HEIGHT_M
        or abs(each.bstar_per_radius) > 0.005
    ]
    ids = [each.satellite.id for each in results]
    return sets, brute_force.screening(orbits, ids, sets, START, SPAN_S, THRESHOLD_M + EDGE_M)


def as_conjunctions(result, sets, passes):
    times_s, states = np.array([each.time_s for each in passes]).round(6), np.array([each.states for each in passes])
    others = [[sets[each.secondary]] for each in passes]
    return conjunctions_at([result.satellite.sources] * len(passes), others, START, times_s, states)


@pytest.mark.slow
def test_brute_force_finds_what_each_plan_lists_and_both_tiers_hold(reference):
    always = [*NAMED, IN_A_CROWDED_SHELL]
    results = [result for _, result in map(planned_week, satellites()) if result]
    assert set(always) <= {each.satellite.id for each in results} and len(results) >= 16
    sets, weeks = brute_force_weeks(results)
    for result, passes in zip(results, weeks, strict=True):
        check, name = result.catalogue, result.satellite.label
        assert result.status == "safe" and result.risk_after <= 0.01, name
        assert check.start <= min(START, result.burns[0].start) and (check.end - START).days == 7
        theirs = as_conjunctions(result, sets, passes)
        ours = [each.conjunction for each in check.conjunctions if not each.conjunction.grouped_passes]
        ours = [each for each in ours if each.tca > START]
        for each in ours:
            (match,) = (other for other in theirs if same_pass(each, other))
            assert abs(each.miss_m - match.miss_m) < EDGE_M, (name, each.label)
        for each in theirs:
            assert each.miss_m > THRESHOLD_M - EDGE_M or any(same_pass(each, own) for own in ours), (name, each.label)

        targets = [each.before.conjunction for each in result.outcomes]
        before = [row for row in planned_week(result.satellite.id)[0].catalogue_check.before if row.level != "attached"]
        before = [row for row in before if not any(same_pass(row.conjunction, each) for each in targets)]
        others = [each for each in theirs if any(same_pass(each, own) for own in ours)]
        others = tuple(each for each in others if not any(same_pass(each, own) for own in targets))
        after = [row for row in finish(assess(Scenario(conjunctions=others))) if row.level != "attached"]
        for row in after:
            was = sum(each.pc for each in before if same_pass(each.conjunction, row.conjunction))
            assert row.pc < LIMIT or row.pc <= 1.01 * was, (name, row.conjunction.label)
        assert sum(row.pc for row in after) - sum(row.pc for row in before) <= LIMIT, name
    assert np.median([each.delta_v_m_s / each.catalogue.targets_only_delta_v_m_s for each in results]) <= 1.1
