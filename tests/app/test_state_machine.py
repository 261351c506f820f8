"""Random use of an `Application`, against the four invariants of docs/architecture.md.

Set DEBRISGUI_SEQUENCES to run more sequences, and DEBRISGUI_SEED to run others.
"""

import contextlib
import io
import json
import os
import shutil
import tempfile
from dataclasses import fields, is_dataclass, replace
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from pydantic import BaseModel

from debrisgui.analysis import Burn, Finding, InputError, Search, finish, plan
from debrisgui.app.application import Application
from debrisgui.app.inbox_tasks import Choice, in_one_step, record_decision
from debrisgui.app.inventing import design_of
from debrisgui.app.studies import variants_of
from debrisgui.cli import main
from debrisgui.common import times
from debrisgui.domain.evaluation import check_result
from debrisgui.domain.events import same_pass
from debrisgui.domain.result import Result
from debrisgui.domain.typed_routine import TYPED
from debrisgui.formats import save_project
from debrisgui.formats.kept_facts import kept_path
from debrisgui.formats.results_json import json_text, plan_json
from debrisgui.gui.model.document import Document
from debrisgui.inbox.words import listing_json
from debrisgui.studies.options import change_option
from tests import ephemerides, made
from tests.inboxes import ACT, CLEAR, Box
from tests.support import codes

SEARCH = Search(days=2)
# Each CDM as (other object, hours to TCA, miss, hour of issue, originator). Its miss says which level it is at.
CDMS = [
    (2, 0.0, ACT, -40.0, "MAKER"),
    (2, 0.0, CLEAR, -34.0, "MAKER"),
    (2, 0.0, ACT, -32.0, "OTHER"),
    (3, 9.0, ACT, -36.0, "MAKER"),
    (3, 9.0, ACT, -12.0, "MAKER"),
    (4, 4.0, CLEAR, -38.0, "MAKER"),
    (5, 2.0, ACT, -35.0, "MAKER"),
]
NO_THRUSTER = {"thruster": "none", "mass_kg": 4, "drag_areas_m2": "0.01, 0.03, 3", "lead": "8h", "model": "elliptical"}
STRANGERS = 5  # the CDM with this object is of another satellite


@cache
def message(number):
    other, at_h, miss_m, issued_h, originator = CDMS[number]
    cdm = made.message(other, at_h, miss_m, issued_h, originator=originator)
    return cdm.but(primary=cdm.primary.but(id="9", name="OBJ-9")) if other == STRANGERS else cdm


@cache
def catalogue():
    return made.SATELLITE_SET, *(made.crossing_set(number, number - 18, (3000.0, 0.0, 0.0)) for number in (20, 21))


@cache
def ephemeris_text():
    times_s = np.arange(0.0, 7200.0, 60.0)
    states = ephemerides.coast(times_s, made.SATELLITE * [1.05, 1, 1, 1, 0.98, 0.98])
    return ephemerides.oem(ephemerides.segment(times_s, states, OBJECT_NAME="OBJ-30", OBJECT_ID="30"))


def verdict(result):
    """What two front ends must agree on."""
    checks = [(check.name, check.outcome) for check in result.checks]
    return result.status, result.burns, checks, result.risk_after, result.cautions


def findings_in(value):
    if isinstance(value, Finding):
        return [value]
    if isinstance(value, Result):  # a plan is an output, which the workspace keeps
        return []
    if isinstance(value, BaseModel):
        parts = [getattr(value, name) for name in type(value).model_fields if name != "orbits"]
    elif is_dataclass(value):
        parts = [getattr(value, part.name) for part in fields(value) if part.name != "library"]
    else:
        parts = value.values() if isinstance(value, dict) else value if isinstance(value, tuple) else ()
    return [found for part in parts if not isinstance(part, float | str) for found in findings_in(part)]


class Use(RuleBasedStateMachine):
    """One user, with open files, an inbox beside them and a clock."""

    def __init__(self):
        super().__init__()
        self.folder, self.now_h = Path(tempfile.mkdtemp()), -30.0
        self.box, self.loaded, self.in_inbox = Box(self.folder), set(), set()
        self.real_time, times.time = times.time, SimpleNamespace(time=lambda: made.hours(self.now_h).timestamp())
        self.application = Application(self.box.path)

    def teardown(self):
        times.time = self.real_time
        shutil.rmtree(self.folder)
        kept_path().unlink(missing_ok=True)

    def add(self, path):
        finish(self.application.open([path], add=bool(self.loaded)))

    @initialize(number=st.sampled_from([0, 3, 5]))
    def open_a_cdm(self, number):
        self.add_a_cdm(number, to_inbox=True)

    @rule(number=st.integers(0, len(CDMS) - 1), to_inbox=st.booleans())
    def add_a_cdm(self, number, to_inbox):
        self.now_h = max(self.now_h, CDMS[number][3])
        if to_inbox:
            self.box.add(message(number))
            self.in_inbox.add(number)
        self.add(*made.written(self.folder / "files", message(number)))
        self.loaded.add(number)

    @rule(number=st.integers(0, len(CDMS) - 1))
    def a_cdm_reaches_the_inbox_alone(self, number):
        self.now_h = max(self.now_h, CDMS[number][3])
        self.box.add(message(number))
        self.in_inbox.add(number)

    @rule()
    def add_a_catalogue(self):
        self.add(made.omm_file(self.folder / "catalogue.json", *catalogue()))

    @rule()
    def add_an_ephemeris(self):
        self.add(ephemerides.written(self.folder / "other.oem", ephemeris_text()))

    @rule(number=st.sampled_from(["1", "2", "20"]))
    def add_an_ephemeris_under_a_strangers_number(self, number):
        text = ephemeris_text().replace("OBJECT_ID = 30", f"OBJECT_ID = {number}").replace("OBJ-30", "BIRD")
        self.add(ephemerides.written(self.folder / "own.oem", text))

    @precondition(lambda self: self.application.library.ephemerides)
    @rule(object_id=st.sampled_from(["MINE", "31", ""]))
    def say_which_object_a_file_is(self, object_id):
        application = self.application
        table, targets = application.library.ephemerides[0], application.case.targets
        application.take_in(finish(application.read_identities({table: object_id})))
        assert not object_id or application.library.ephemerides[0].id == object_id
        assert {row for row in targets if not row.is_searched} <= {*application.case.targets}

    @rule(radius_m=st.sampled_from([0.2, 9.0]))
    def add_a_table_of_radii(self, radius_m):
        (path := self.folder / "radii.csv").write_text(f"ObjectID,HBR\n2,{radius_m}\n20,{radius_m}\n")
        self.add(path)

    @rule(
        object_id=st.sampled_from(["1", "2", "9"]),
        change=st.sampled_from(
            [{"mass_kg": 300}, {"least_hbr_m": 12}, {"radius_m": 6}, {"max_delta_v_m_s": 1e-4}, NO_THRUSTER]
        )
        | st.just({"direction": "prograde", "max_burn": "0.2s", "rest": "5min", "burn_step_m_s": 0.002}),
    )
    def add_a_profile(self, object_id, change):
        self.box.profile(object_id, **change)

    @rule(change=st.sampled_from([{"stations": "78, 15, 5"}, {"sunlit_only": True, "no_burn": "05:00/09:00"}]))
    def limit_the_timeline(self, change):
        self.box.profile("1", **change)

    @rule(routine=st.sampled_from(["none", "2024-03-10 07:00,0,0.2,0", "2024-03-10 02:00,0,2,0,8h"]))
    def list_routine_burns(self, routine):
        self.box.profile(routine=routine)

    @precondition(lambda self: self.application.current_result)
    @rule(kind=st.sampled_from(["move", "resize", "skip", "pause"]))
    def change_a_routine_burn(self, kind):
        try:
            option = finish(change_option(self.application.current_result, kind, self.application.library))
        except InputError:
            self.application.withdraw_changes()
        else:
            self.application.change_settings(option.settings)

    @rule(place=st.integers(0, 3))
    def choose_an_event(self, place):
        own = [row.seen_from("1") for row in self.application.table if row.involves("1") and not row.is_searched]
        self.application.choose([row for row in own if same_pass(row, own[place % len(own)])])

    @rule(along_m_s=st.sampled_from([0.0, 0.004, -0.03]))
    def type_or_remove_their_burn(self, along_m_s):
        burns = (Burn(start=made.hours(-9), dv_rtn_m_s=(0.0, along_m_s, 0.0)),) * bool(along_m_s)
        self.application.set_other_burns("2", burns)
        assert self.application.other_burns("2") == burns

    @rule(hours=st.sampled_from([0.5, 8.0, 23.0]))
    def let_time_pass(self, hours):
        self.now_h += hours
        self.application.notice_time()

    @rule(is_screened=st.booleans(), own_m_s=st.sampled_from([0, 0, 0, 1e-4]))
    def plan(self, is_screened, own_m_s):
        application = self.application
        finish(application.refresh())
        start = made.hours(max(self.now_h + 1, -5))
        given = [Burn(start=start, dv_rtn_m_s=(0.0, own_m_s, 0.0))] if own_m_s else []
        search = SEARCH if is_screened and application.has_catalogue else None
        try:
            result = finish(application.plan(search, given))
        except InputError:  # as for a TCA that is too near: a refusal is no verdict
            assert application.current_result is None or given
            return
        assert application.current_result is result
        self.check_act_events(result)
        self.check_failures_stay(result)
        self.check_front_ends(result, search)
        if any(row.tca > made.hours(self.now_h) for row in result.scenario.conjunctions):
            assert all(burn.start >= made.hours(self.now_h) for burn in result.burns if burn.role != "flown")

    @rule(epsilons=st.sampled_from([["0.01", "0.05"], ["0.002"]]))
    def compare(self, epsilons):
        application = self.application
        finish(application.refresh())
        application.begin_plan(None)
        fingerprint, plans = application.case.fingerprint, application.plans
        with contextlib.suppress(InputError):
            made = finish(application.comparing(variants_of(application.case, "epsilon", epsilons)))
            application.add_comparison(made)
            assert [run.result for run in application.ticked_runs] == [timed.result for timed in made]
        assert application.current_result or (application.case.fingerprint, application.plans) == (fingerprint, plans)

    @precondition(lambda self: self.application.runs)
    @rule(place=st.integers(0, 5))
    def go_back_to_a_run(self, place):
        """A run becomes the plan only if planning again would give the same verdict, but for the clock."""
        application = self.application
        finish(application.refresh())
        run = application.runs[place % len(application.runs)]
        if application.go_back_to(run) and (result := application.current_result):
            assert result is run.result and run.is_on_data_of(application.scenario)
            self.check_act_events(result)

    @rule(numbers=st.sets(st.integers(1, 6)))
    def tick_runs(self, numbers):
        application = self.application
        fingerprint, plan = application.case.fingerprint, application.current_result
        application.tick_runs(numbers)
        assert {run.number for run in application.ticked_runs} == numbers & {run.number for run in application.runs}
        assert application.case.fingerprint == fingerprint and application.current_result is plan

    @rule(place=st.integers(0, 5))
    def remove_a_run(self, place):
        plans = self.application.plans
        self.application.remove_runs({run.number for run in self.application.runs[place : place + 1]})
        assert self.application.plans is plans

    @rule(miss_m=st.sampled_from(["5, 0", "900, 0"]))
    def edit_a_copy(self, miss_m):
        """An invented copy takes nothing from the inbox, and can give it nothing."""
        copy, decisions = self.reopened(Application(self.box.path)), self.box.path.read_bytes()
        if not copy.satellite_id:
            return
        design = design_of(copy.case.targets, copy.case)
        copy.edit_encounter(design.with_other(0, design.others[0].with_text("miss_m", miss_m)))
        finish(copy.refresh())
        on_record = [entry for entry in copy.case.maneuvers.maneuvers if entry.source != TYPED]  # those are a setting
        assert all(row.invented for row in copy.table) and not (on_record or copy.path)
        assert self.box.path.read_bytes() == decisions
        with contextlib.suppress(InputError):
            assert "invented" in codes(finish(copy.plan()))
        if copy.current_result:
            with pytest.raises(InputError):
                finish(in_one_step(self.box.path, None, lambda view: record_decision(view, copy.decision("watch"))))

    def decide(self, choice):
        with contextlib.suppress(InputError):  # the inbox may refuse, as for an event that it lacks
            finish(in_one_step(self.box.path, None, lambda view: record_decision(view, choice)))

    @precondition(lambda self: self.application.current_result)
    @rule(kind=st.sampled_from(["burn_planned", "burn_planned", "burn_flown"]))
    def record(self, kind):
        result = self.application.current_result
        self.decide(self.application.decision(kind))
        if result.status == "infeasible":  # invariant 3, in the inbox
            for entry in self.box.listing().entries:
                is_recorded = (
                    entry.burn and entry.burn.kind == "burn_planned" and entry.burn.at == made.hours(self.now_h)
                )
                if is_recorded and entry.summary.debris.id == result.outcomes[0].before.conjunction.secondary.id:
                    assert entry.is_past or not entry.is_settled

    @rule(number=st.integers(1, 2))
    def cancel(self, number):
        self.decide(Choice(lambda view: [view.numbered(number)], "watch", was_not_executed=True))

    @rule()
    def export_the_inbox_and_import_it_into_a_new_one(self):
        """The rest of the sequence runs on the copy."""
        listed = listing_json(self.box.listing())
        exported = self.box.export()
        self.box.path.unlink()
        assert not self.box.add(exported).findings and listing_json(self.box.listing()) == listed
        shutil.rmtree(exported)

    @precondition(lambda self: self.application.plans_to_carry_on)
    @rule()
    def replan(self):
        with contextlib.suppress(InputError):
            self.application.replan(made.hours(self.now_h))

    @rule()
    def save_and_reopen(self):
        finish(self.application.refresh())
        before, self.application = self.application, self.reopened(Application(self.box.path))
        assert len(self.application.plans) == len(before.plans) and {*self.application.table} >= {*before.case.targets}
        assert bool(self.application.current_result) is bool(before.current_result)

    def reopened(self, application):
        save_project(self.application.project(), path := self.folder / "saved.debris")
        application.inbox_path = self.box.path
        finish(application.open([path]))
        return application

    def check_front_ends(self, result, search):
        """Invariant 1: the window, a reopened project, the command line, the API and the inbox agree."""
        window = self.reopened(Document())
        assert window.current_result and verdict(window.current_result) == verdict(result)
        assert window.case.fingerprint == self.application.case.fingerprint
        catalogue_flag = "--whole-catalogue" if search else "--no-whole-catalogue"
        with contextlib.redirect_stdout(io.StringIO()) as out:
            main(["plan", str(self.folder / "saved.debris"), "--inbox", str(self.box.path), catalogue_flag, "--json"])
        ours, theirs = json.loads(json_text(plan_json(result))), json.loads(out.getvalue())
        keys = "status", "burns", "checks", "risk", "cautions", "recommendation"
        assert all(ours[key] == theirs[key] for key in keys), (ours, theirs)
        if search is None:
            assert verdict(finish(plan(result.scenario))) == verdict(result)
        self.check_inbox(result)

    def check_inbox(self, result):
        case, targets = self.application.case, result.scenario.conjunctions
        is_ahead = all(row.tca > made.hours(self.now_h) for row in case.conjunctions)
        has_more = case.catalogue or self.application.workspace.maneuvers or len(self.application.plans) > 1
        if self.loaded != self.in_inbox or has_more or not is_ahead or case.maneuvers.maneuvers:
            return  # the two do not hold the same data
        number = finish(in_one_step(self.box.path, None, lambda view: view.event_of(targets[:1]).number))
        other = Application(self.box.path)
        other.take_in(finish(other.read_event(self.box.path, None, number)))
        if other.satellite_id == "1":
            other.choose([row for row in other.table if any(same_pass(row, target) for target in targets)])
            other.edit(other.selection._replace(request=self.application.request.but(targets=other.request.targets)))
            assert verdict(finish(other.plan(None, case.maneuver.given)))[:4] == verdict(result)[:4]

    def check_act_events(self, result):
        """Invariant 2: an event that is at act and still ahead is planned for, or is named in a caution."""
        latest = {}
        for other, at_h, miss_m, _, originator in sorted(
            (CDMS[n] for n in self.loaded | self.in_inbox), key=lambda c: c[3]
        ):
            latest[other, originator] = miss_m == ACT and at_h > self.now_h + 0.1 and other != STRANGERS
        planned = {row.before.conjunction.secondary.id for row in result.outcomes if row.before.level == "act"}
        if any(burn.role == "flown" for burn in result.burns):  # the burns have moved the events, so only a plan knows
            planned = {row.before.conjunction.secondary.id for row in result.outcomes}
        named = " ".join(found.text for found in result.findings if found.severity != "note")
        for other in {other for (other, _), is_at_act in latest.items() if is_at_act}:
            assert str(other) in planned or f"OBJ-{other} " in named, (other, result.findings)
            assert result.recommendation.action != "none" or result.scenario.maneuver.flown

    def check_failures_stay(self, result):
        """Invariant 3: neither a check that is not run, nor another that passes, takes a failure away."""
        failed = [check.name for check in result.checks if check.outcome == "failed"]
        assert bool(failed) is (result.status == "infeasible")
        others = (check_result(check.name, has_run=check.name not in failed) for check in result.checks)
        assert result.evaluation.with_results(others).has_failed is bool(failed)
        if failed and self.application.has_catalogue:
            with contextlib.suppress(InputError):
                again = finish(self.application.rescreening(result, SEARCH))
                assert again.burns != result.burns or again.status == "infeasible"

    @invariant()
    def no_input_holds_a_finding(self):
        """Invariant 4. That no code branches on one is a test of the source."""
        application = self.application
        assert not findings_in((application.case, application.request, replace(application.workspace, table=())))

    @invariant()
    def no_ephemeris_replaces_a_strangers_orbit(self):
        library = self.application.library
        assert not any(key in library.by_id or library.messages_of(key) for key in library.ephemerides_by_id)

    @invariant()
    def nothing_that_was_loaded_is_lost(self):
        assert len([row for row in self.application.table if not row.is_searched]) == len(self.loaded)


def test_the_invariants_hold_in_random_use():
    machine = seed(int(os.environ.get("DEBRISGUI_SEED", "0")))(Use)
    sequences = int(os.environ.get("DEBRISGUI_SEQUENCES", "30"))
    run_state_machine_as_test(machine, settings=settings(max_examples=sequences, stateful_step_count=14))
