"""Stories in which two features, or two front ends, once contradicted each other."""

from datetime import timedelta

import pytest

from debrisgui.analysis import Scenario, finish, plan, replan_from
from debrisgui.app.application import Application
from debrisgui.app.event_files import event_memo
from debrisgui.app.exporting import export_file, plan_export
from debrisgui.app.inbox_tasks import in_view
from debrisgui.avoidance.checks import data_checks
from debrisgui.common.errors import InputError
from debrisgui.domain.burn import Burn
from debrisgui.domain.evaluation import CHECK_NAMES
from debrisgui.domain.findings import finding
from debrisgui.domain.plan import Margin, Tolerance
from debrisgui.domain.scenario import case_of
from debrisgui.formats import read_files
from debrisgui.formats.project.file import save_project
from debrisgui.inbox.workspace import event_case
from debrisgui.report import summary
from debrisgui.report.catalogue_summary import margin_sentence
from debrisgui.report.pdf import pdf_bytes
from debrisgui.report.waiting import wait_sentences
from debrisgui.studies.waiting.forecast import forecast_if_any
from tests import made
from tests.inboxes import Box
from tests.support import codes


@pytest.fixture
def box(tmp_path):
    return Box(tmp_path)


@pytest.fixture(scope="module")
def first():
    return finish(plan(Scenario(conjunctions=(made.message(),))))


def test_events_that_an_executed_burn_clears_are_not_counted_as_uncovered(first):
    others = tuple(made.message(number, at_h=number / 2) for number in (3, 4, 5))
    result = finish(plan(replan_from(first, made.hours(-1)).but(others=others)))
    assert [event.disposition for event in result.evaluation.others] == ["cleared_by_maneuver"] * 3
    assert (
        result.status == "safe"
        and not result.evaluation.not_covered
        and "NOT COVERED" not in summary.verdict(result).headline
    )


def test_a_verdict_with_no_target_comes_from_its_checks(cli, tmp_path, monkeypatch):
    passes = (made.crossing_set(number, number, (3000.0, 0.0, 0.0)) for number in (2, 3))
    path = made.omm_file(tmp_path / "sets.json", made.SATELLITE_SET, *passes)
    words = "plan", path, "--primary", "1", "--whole-catalogue", "--days", "2", "--json"
    status, out, _ = cli(*words)
    outcomes = {check["name"]: check["outcome"] for check in out["checks"]}
    assert (status, out["status"], out["risk"]["after"], tuple(outcomes)) == (0, "no_action", 0, CHECK_NAMES)
    assert [name for name in outcomes if outcomes[name] == "passed"] == ["coverage", "data", "catalogue"]
    monkeypatch.setattr(data_checks, "data_without_targets", lambda *_: [finding("reentry")])
    status, out, _ = cli(*words)
    assert (status, out["status"]) == (3, "infeasible")


@pytest.mark.parametrize(("issued_h", "is_included"), [(80.0, True), (30.0, None)])
def test_tracking_from_three_days_after_a_burn_includes_it_in_every_front_end(box, first, issued_h, is_included):
    later = made.message(3, at_h=100.0, issued_h=issued_h, burns=first.burns, aimed_at=first.burns)
    box.add(made.message())
    box.decide(-20, "burn_planned", result=first)
    box.decide(-1, "burn_flown")
    (cdm,) = read_files(made.written(box.folder / "later", later)).conjunctions
    box.add(later)
    scenarios = box.scenario(issued_h + 1, debris=3), replan_from(first, made.hours(issued_h + 1), (cdm,))
    for scenario in scenarios:
        log = case_of(scenario).maneuvers
        assert [log.includes(cdm, burn) for burn in log.fixed_burns] in ([is_included], [] if is_included else None)
        assert ("flown_either_way" in codes(finish(plan(scenario)))) is not bool(is_included)


def opened_event(box, at_h):
    application = Application(box.path)
    application.take_in(finish(application.read_event(box.path, made.hours(at_h), 1)))
    return application


@pytest.mark.parametrize("until_h", [-5, -1], ids=["in part", "over the whole burn window"])
def test_the_list_the_panel_and_the_memo_give_one_deadline_before_the_burn(box, until_h):
    box.add(made.message(issued_h=-48.0))
    box.profile(commit="3h", cutoff="2h", no_burn=f"{made.hours(-9):%FT%R}/{made.hours(until_h):%FT%R}")
    application = opened_event(box, -40)
    result, entry = finish(application.plan()), box.entry(-40)
    panel = finish(forecast_if_any(application.case, result))
    details = finish(in_view(box.path, made.hours(-40), lambda view: forecast_if_any(event_case(view, entry.shown))))
    memo = finish(in_view(box.path, made.hours(-40), lambda view: event_memo(view, entry.shown)))
    assert entry.decide_by == panel.decide_by == details.decide_by and wait_sentences(panel)[0] in repr(memo)
    if until_h == -1:  # only an earlier start can give a safe plan, and the deadline leaves time for that
        application.change_settings({"lead": f"{(made.TCA - panel.burn_from).total_seconds()}s"})
        result = finish(application.plan())
    assert result.status == "safe" and entry.decide_by <= result.burns[0].start - timedelta(hours=3)


def test_the_toolbar_and_the_inbox_export_one_memo(box, tmp_path, monkeypatch):
    memos = []
    monkeypatch.setattr("debrisgui.report.exports.pdf_bytes", lambda memo: memos.append(memo) or pdf_bytes(memo))
    box.add(made.message(issued_h=-48.0))
    box.decide(-45, "watch", note="Asked for more tracking")
    application = opened_event(box, -40)
    finish(application.plan())
    finish(export_file(plan_export(application), "memo.pdf", tmp_path / "memo.pdf"))
    from_inbox = finish(in_view(box.path, made.hours(-40), lambda view: event_memo(view, view.numbered(1))))
    assert repr(memos) == repr([from_inbox]) and "Asked for more tracking" in repr(from_inbox)


def test_the_verdict_after_an_earlier_burn_speaks_of_the_new_burn(first):
    hit = made.message(3, at_h=9.0, issued_h=-19.0, aimed_at=first.burns)
    sentence = summary.verdict(finish(plan(replan_from(first, made.hours(1), (hit,))))).sentence
    assert sentence.startswith("1 new burn") and "with the earlier burns counted" in sentence


def test_an_export_does_not_replace_a_cdm_that_a_reopened_project_came_from(tmp_path):
    application, (cdm,) = Application(), made.written(tmp_path, made.message())
    finish(application.open([cdm]))
    save_project(application.project(), tmp_path / "saved.debris")
    finish(application.open([tmp_path / "saved.debris"]))
    with pytest.raises(InputError, match="one of the inputs"):
        application.check_output(cdm)


def test_a_doubt_about_the_users_own_burn_outlasts_its_plan(tmp_path):
    clock = [made.hours(-20)]
    application = Application(clock=lambda: clock[0])
    finish(application.open(made.written(tmp_path, made.message())))
    finish(application.plan(given=[Burn(start=made.hours(-5), dv_rtn_m_s=(0.0, 0.05, 0.0))]))
    clock[0] = made.hours(-3)
    for _ in range(2):
        result = finish(application.plan())
        assert application.current_result is result and "burn_unconfirmed" in codes(result, "caution")


def test_a_replans_time_holds_for_the_other_object_too_until_the_user_clears_it(tmp_path):
    application = Application()
    finish(application.open(made.written(tmp_path, made.message())))
    finish(application.plan())
    application.replan(now := made.hours(-1))
    application.swap()
    assert application.satellite_id == "2" and application.case.not_before == now
    assert all(burn.start >= now for burn in finish(application.plan()).burns)
    application.change_settings({"now": None})
    assert application.case.not_before is None


def test_a_margin_of_nothing_is_not_worded_as_an_allowance():
    margin = Margin(
        smaller=Tolerance(amount=0.0, limited_by="ε"),
        larger=Tolerance(amount=0.5, limited_by=""),
        late_s=Tolerance(amount=0.0, limited_by="the catalogue"),
    )
    assert margin_sentence(margin, 1) == (
        "Margin: the burn may be at least 50% too large, but must not be too small (ε) or late (the catalogue)."
    )
