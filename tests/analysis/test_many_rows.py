"""A table is worked out in bulk, and each of its rows is what it would be alone."""

import gc
from concurrent.futures import BrokenExecutor, Executor, Future
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from debrisgui.analysis import Library, Scenario, finish, open_executor
from debrisgui.assessment.assumed_covariance import set_covariance, set_covariances, state_at
from debrisgui.assessment.table import assess_one, assess_rows
from debrisgui.common.record import as_tuples
from debrisgui.common.times import after
from debrisgui.conjunction.searched import conjunction_at, conjunctions_at, nearest_pass
from debrisgui.orbits.elements import Sgp4Orbit
from debrisgui.orbits.frames import rotate_state
from tests import made
from tests.histories import history

SET = made.SATELLITE_SET


def test_an_added_covariance_counts_as_if_the_message_had_held_it():
    messages = [made.message(radial_m=60.0), made.slow_message([0, 150, 0], [0, 0, 0.1])]
    added = np.array([made.covariance(30, 200, 10), made.covariance(5, 40, 5)])
    for message, extra, row in zip(messages, added, finish(assess_rows(messages, Scenario(), added)), strict=True):
        primary = message.primary.but(covariance_rtn_m=as_tuples(message.primary.covariance_rtn_m + extra))
        assert row == assess_one(message.but(primary=primary), Scenario())
        assert row.pc > 2 * assess_one(message, Scenario()).pc


@pytest.mark.parametrize("error_model", ["fitted", "table"])
def test_many_sets_covariances_are_those_of_each_alone_in_any_inertial_frame(error_model):
    settings = Scenario().with_settings({"error_model": error_model}).uncertainty
    sets = [
        SET,
        replace(SET, name="OBJ DEB", bstar_per_radius=1e-3),
        replace(SET, id="2", mean_motion_rev_day=2.2, eccentricity=0.7),
        Library(tuple(history())).with_history(SET),
    ]
    places, ages_s = np.array([3, 0, 1, 2, 0]), np.array([4e5, 1e3, 2e5, -9e4, 6e5])
    moments = [after(SET.epoch, age_s) for age_s in ages_s]
    states = np.array([state_at(sets[place], moment) for place, moment in zip(places, moments, strict=True)])
    turned = rotate_state(Rotation.from_rotvec([0.3, -1.0, 2.0]).as_matrix(), states)
    together = set_covariances(sets, places, turned, ages_s, settings)
    for place, state, moment, covariance in zip(places, states, moments, together, strict=True):
        alone = set_covariance(sets[place], state, moment, settings).covariance_rtn
        scale = np.sqrt(np.outer(alone.diagonal(), alone.diagonal()))
        assert covariance / scale == pytest.approx(alone / scale, abs=1e-12)
    assert set_covariances([], places[:0], states[:0], ages_s[:0], settings).shape == (0, 6, 6)


def test_conjunctions_made_in_bulk_are_those_made_singly():
    sets = SET, replace(SET, id="2", name="OBJ-2", inclination_deg=50.0, bstar_per_radius=1e-4, source="other")
    orbits = Sgp4Orbit(sets[0], made.TCA), Sgp4Orbit(sets[1], made.TCA)
    times_s = np.array([86_250.000001, -150.25, 0.0, 449.999999])
    states_teme = np.stack([orbit.at(times_s) for orbit in orbits], axis=1)
    together = conjunctions_at([sets[:1]] * 4, [sets[1:]] * 4, made.TCA, times_s, states_teme)
    for time_s, ours in zip(times_s, together, strict=True):
        alone = conjunction_at((sets[:1], sets[1:]), orbits, made.TCA, time_s)
        assert ours.but(primary=alone.primary, secondary=alone.secondary) == alone
        for body, expected in ((ours.primary, alone.primary), (ours.secondary, alone.secondary)):
            assert body.state == pytest.approx(expected.state, rel=0, abs=1e-4)
            assert body.but(state_eme2000_m=expected.state_eme2000_m) == expected
    assert conjunctions_at([], [], made.TCA, times_s[:0], states_teme[:0]) == []


@pytest.fixture(scope="module")
def mixed():
    """Fast and slow messages, a pair of sets, and a row that has no figures."""
    fast = made.message()
    sets = SET, made.crossing_set(3, 1.0, np.array([150.0, 0, 0]))
    return [
        fast,
        made.slow_message([0, 150, 0], [0, 0, 0.1]),
        nearest_pass(([sets[0]], [sets[1]]), made.hours(1.0), 60.0),
        fast.but(secondary=fast.secondary.but(state_eme2000_m=fast.primary.state_eme2000_m)),
        fast.but(primary=fast.primary.but(covariance_rtn_m=None)),
        made.slow_message([20, 0, 0], [0, 0, 0.3]),
        nearest_pass(([sets[1]], [sets[0]]), made.hours(1.0), 60.0),
    ]


def test_a_row_in_a_table_is_exactly_what_it_is_alone(mixed):
    assert finish(assess_rows(mixed, Scenario())) == [assess_one(each, Scenario()) for each in mixed]


class LosesItsTasks(Executor):
    """A pool whose worker dies during its first task."""

    is_broken = False

    def submit(self, *_):
        if self.is_broken:
            raise BrokenExecutor
        self.is_broken, future = True, Future()
        future.set_exception(BrokenExecutor())
        return future


def test_the_rows_are_the_same_on_an_executor_even_if_it_breaks(mixed):
    expected = finish(assess_rows(mixed, Scenario()))
    with open_executor(workers=2) as executor:
        assert finish(assess_rows(mixed, Scenario(), executor=executor)) == expected
    assert finish(assess_rows(mixed, Scenario(), executor=LosesItsTasks())) == expected


def test_work_that_waits_on_an_executor_goes_on_reporting_and_cancels_its_tasks(mixed):
    futures = []

    class NeverStarts(Executor):
        def submit(self, *_):
            futures.append(Future())
            return futures[-1]

    work = assess_rows(mixed, Scenario(), executor=NeverStarts())
    assert [event.fraction for event in islice(work, 3)] == [0, 5 / 7, 5 / 7]
    assert gc.isenabled()
    work.close()
    assert [each.cancelled() for each in futures] == [True, True]


def test_the_rows_so_far_are_handed_over_in_order_and_in_linear_time(mixed):
    table, events = [mixed[1], *[mixed[0]] * 2000], []
    rows = finish(assess_rows(table, Scenario()), events.append)
    partials = [event.partial for event in events if event.partial]
    assert len(partials) > 1 and all(list(each) == rows[: len(each)] for each in partials)
    assert sum(map(len, partials)) < 2 * len(table)
