import base64
import dataclasses
import json
from dataclasses import is_dataclass
from datetime import datetime
from pathlib import Path
from typing import get_args

import pytest
from pydantic import BaseModel

from debrisgui.app.application import Application
from debrisgui.common.errors import InputError
from debrisgui.common.progress import finish
from debrisgui.common.times import parse_utc
from debrisgui.formats import Project, example_names, load_example, load_project, save_project
from debrisgui.formats.project.codec import ListOf, MapOf, Pooled
from debrisgui.formats.project.file import project_text
from debrisgui.formats.project.migrations import MIGRATIONS
from debrisgui.formats.project.schema import BURN, CONJUNCTION, ELEMENT_SET, EPHEMERIS, FORMAT_VERSION, PROJECT
from debrisgui.formats.results_json import plan_json
from debrisgui.report import summary
from debrisgui.report.exports import plan_exports
from tests.support import codes, planned


@pytest.mark.parametrize("name", example_names())
def test_a_scenario_reopens_as_it_was_saved(name, tmp_path):
    save_project(load_example(name), tmp_path / "saved")
    assert load_project(tmp_path / "saved").scenario == load_example(name).scenario
    assert json.loads((tmp_path / "saved").read_text("utf-8"))["version"] == FORMAT_VERSION


def test_a_result_reopens_exactly(tmp_path):
    result = planned("paper")
    project = Project(scenario=result.scenario, result=result)
    save_project(project, tmp_path / "saved")
    reopened = load_project(tmp_path / "saved")
    assert plan_json(reopened.result) == plan_json(result)
    assert project_text(reopened) == project_text(project)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[: len(text) // 2], "damaged"),
        (lambda text: text.replace(f'"version": {FORMAT_VERSION}', '"version": 99'), "newer debrisgui"),
        (lambda text: text.replace('"epsilon": 0.05', '"epsilon": 5'), "scenario.risk.epsilon"),
        (lambda text: text.replace('"others": []', '"others": [7]'), "scenario.others.0: there is no conjunction 7"),
        (lambda text: text.replace('"mass_kg"', '"mass_lb"'), "scenario.spacecraft.mass_lb"),
        (lambda text: '{"format": "debrisgui", "version": 1, "scenario": []}', "damaged"),
    ],
)
def test_a_damaged_or_newer_file_is_refused_and_left_alone(damage, cause, tmp_path):
    text = damage(project_text(load_example("paper")))
    (tmp_path / "bad").write_text(text, "utf-8")
    with pytest.raises(InputError, match=cause):
        load_project(tmp_path / "bad")
    assert (tmp_path / "bad").read_text("utf-8") == text


SAVED = Path(__file__).with_name("saved")


def assert_holds(ours, saved, place):
    """Every saved value is still under its name. Format 1 was a dump of the public records."""
    if isinstance(saved, dict) and "float64" in saved and not isinstance(ours, dict):
        assert ours.astype("<f8").tobytes() == base64.b64decode(saved["float64"]), place
    elif isinstance(saved, dict):
        for key, value in saved.items():
            assert_holds(ours[key] if isinstance(ours, dict) else getattr(ours, key), value, f"{place}.{key}")
    elif isinstance(saved, list):
        for index, pair in enumerate(zip(ours, saved, strict=True)):
            assert_holds(*pair, f"{place}.{index}")
    else:
        assert ours == (parse_utc(saved) if isinstance(ours, datetime) else saved), place


@pytest.mark.parametrize("name", ["version-1", "version-1-replanned"])
def test_a_file_of_format_1_opens_whole_and_stays_whole_when_saved_again(name, tmp_path):
    saved = json.loads((SAVED / f"{name}.debris").read_text("utf-8"))
    del saved["format"], saved["version"]
    project = load_project(SAVED / f"{name}.debris")
    save_project(project, tmp_path / "again")
    for each in (project, load_project(tmp_path / "again")):
        assert_holds(each, saved, name)
        assert each.current().result and "plan again" in summary.verdict(each.result).sentence
    exports = plan_exports(project)
    assert all(exports[key]() for key in ("report.html", "result.json", "ephemeris.oem", "after.cdm"))


def test_a_file_of_format_1_plans_again_with_its_own_propagator(cli):
    saved, out = load_project(SAVED / "version-1.debris").result, cli("plan", SAVED / "version-1.debris", "--json")[1]
    assert (out["status"], out["propagator"]) == ("safe", "linear")
    assert out["delta_v_m_s"] == pytest.approx(saved.delta_v_m_s, rel=0.02)


@pytest.mark.parametrize("version", [2, 3, 4, 5, 6, 7, 8])
def test_a_file_of_a_later_format_opens_whole(version):
    path = SAVED / f"version-{version}.debris"
    saved, project = json.loads(path.read_text("utf-8")), load_project(path)
    assert_holds(json.loads(project_text(project)) | {"version": version}, saved, "file")
    assert project.result.verification and project.result.not_covered and project.result.findings
    assert project.scenario.maneuver.flown_in_messages and project.plans and project.studies and project.trade_space


def test_format_6_keeps_a_check_against_the_catalogue_and_its_map():
    project = load_project(SAVED / "version-6.debris")
    checked = project.plans[0]
    assert checked.catalogue.conjunctions and checked.catalogue.beyond and checked.margin and checked.drift
    assert checked.scenario.maneuver.max_drift_km == 900 and project.trade_space.others_pc.shape == (5, 5)


def test_format_7_keeps_ephemerides_and_a_precise_replay():
    project = load_project(SAVED / "version-7.debris")
    (row,) = (each for each in project.conjunctions if each.primary.ephemeris)
    assert row.primary.ephemeris in project.ephemerides and row.secondary.ephemeris.flown_from.burns
    assert len(row.secondary.ephemeris.covariances_rtn) and project.result.verification.precise.risk > 0


def test_format_8_keeps_the_least_radius_and_the_time_to_commit():
    scenario = load_project(SAVED / "version-8.debris").scenario
    assert (scenario.risk.least_hbr_m, scenario.maneuver.commit) == (7.5, "20min")


@pytest.mark.parametrize("version", [9, 10, 11, 12])
def test_a_file_of_a_recent_format_opens_whole(version):
    path = SAVED / f"version-{version}.debris"
    saved = json.loads(path.read_text("utf-8"))
    assert_holds(json.loads(project_text(load_project(path))) | {"version": version}, saved, "file")


def test_format_11_keeps_runs_an_invented_encounter_and_the_papers_switches():
    project = load_project(SAVED / "version-11.debris")
    assert [(run.number, run.change) for run in project.runs] == [(1, "First run"), (2, "ε 0.05 → 0.01")]
    assert project.scenario.is_invented and project.scenario.conjunctions[0].primary.radius_m == 5
    assert project.scenario.paper.stage_noise and project.studies[0].kind == "spacecraft.mass_kg"


def test_format_12_keeps_sizes_statuses_and_storms():
    project = load_project(SAVED / "version-12.debris")
    scenario, other = project.scenario, project.scenario.conjunctions[0].secondary
    assert (scenario.spacecraft.radius_m, scenario.uncertainty.storm_ap, scenario.levels.target_pc) == (3, 48, 1e-6)
    assert (other.facts.radius_m, other.elements.status) == (8, "dead") and dict(project.facts)["22675"] == other.facts
    assert scenario.risk.model == "elliptical" and project.result.outcomes[0].before.pair_pc


def test_format_13_keeps_what_a_file_claims_and_what_the_user_said_of_it():
    library = load_project(SAVED / "version-13.debris").library()
    claims = library.objects["45678"].claims
    assert (claims.bare_numbers, claims.name, claims.user_id) == (("7",), "BIRD", "45678")
    assert "7" in library.identifying({"mine.oem": ""}).objects


def test_format_14_keeps_a_spacecrafts_limits_the_uplink_and_the_other_sides_price():
    result = load_project(SAVED / "version-14.debris").result
    assert result.scenario.spacecraft.stations[1] == (-33.9, -70.7, 5) and result.scenario.maneuver.sunlit_only
    assert (result.uplink.station, (result.uplink.start - result.commit_by).total_seconds()) == ("33.9°S 70.7°W", 3600)
    assert result.coordination[0].theirs.delta_v_m_s > 0 and "shadow" in {span.kind for span in result.replay.spans}


def test_a_file_of_the_current_format_is_saved_again_as_it_was():
    path = SAVED / f"version-{FORMAT_VERSION}.debris"
    assert project_text(load_project(path)) == path.read_text("utf-8")


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_every_saved_file_is_assessed_on_the_command_line(version, cli):
    assert cli("assess", SAVED / f"version-{version}.debris", "--json")[1]["conjunctions"]


@pytest.mark.parametrize("version", [4, 8])
def test_a_new_plan_is_current_though_both_objects_have_the_same_burn_on_record(version):
    application = Application()
    finish(application.open([SAVED / f"version-{version}.debris"]))
    assert finish(application.plan()) is application.current_result and application.case.other_maneuvers


def test_format_2s_exclusion_radii_get_their_finding(cli, tmp_path):
    saved = json.loads((SAVED / "version-2.debris").read_text("utf-8"))
    for each in saved["conjunctions"]:
        each["hbr_source"] = "file's exclusion volume radius, 5 m + 5 m"
    (tmp_path / "old.debris").write_text(json.dumps(saved))
    assert "exclusion_radius" in codes(cli("assess", tmp_path / "old.debris", "--json")[1])


def test_every_format_has_a_saved_file_and_a_way_up():
    assert all((SAVED / f"version-{version}.debris").exists() for version in range(1, FORMAT_VERSION + 1))
    assert list(MIGRATIONS) == list(range(1, FORMAT_VERSION))


def test_the_schema_has_a_key_for_every_field_of_every_record():
    def records_in(annotation):
        if isinstance(annotation, type) and (issubclass(annotation, BaseModel) or is_dataclass(annotation)):
            return [annotation]
        return [record for each in get_args(annotation) for record in records_in(each)]

    def check(record, kind):
        while isinstance(kind, ListOf | MapOf):
            kind = kind.kind
        if isinstance(kind, Pooled):
            pools = {"conjunction": CONJUNCTION, "history": ELEMENT_SET, "table of states": EPHEMERIS}
            kind = (pools | {"planned burn": BURN})[kind.noun]
        fields = (
            {each.name: each.type for each in dataclasses.fields(record)}
            if is_dataclass(record)
            else {name: each.annotation for name, each in record.model_fields.items()}
        )
        if kind is ELEMENT_SET:  # only a set that is flown has earlier ones and a status
            del fields["earlier"], fields["status"]
        assert set(kind.fields.values()) == set(fields), record
        for key, name in kind.fields.items():
            for inner in records_in(fields[name]):
                check(inner, kind.kinds[key])

    check(Project, PROJECT)


def test_format_9_keeps_the_checks_the_catalogue_and_what_the_inbox_added():
    result = load_project(SAVED / "version-9.debris").result
    scenario, outcomes = result.scenario, {check.name: check.outcome for check in result.checks}
    assert (outcomes["catalogue"], outcomes["rescreening"], scenario.catalogue.search.days) == ("passed", "not_run", 2)
    assert [entry.state for entry in scenario.maneuvers] == ["planned"] and scenario.other_radii_m == (("3", 11.0),)
    assert scenario.profile.mass_kg == 900 and "cleared_by_maneuver" in {row.disposition for row in result.not_covered}


def test_format_10_keeps_the_horizon_each_steps_plan_and_the_covariances_over_time():
    old, new = (load_project(SAVED / f"version-{version}.debris").result.replay for version in (9, 10))
    assert (old.horizon_s, old.steps[0].planned, old.encounters[0].spreads) == (None, None, None)
    assert new.horizon_s == 7200 and new.burns[1] in {burn for step in new.steps for burn in step.planned}
    assert new.encounters[0].spreads.other_rtn_m2.any() and new.with_fixed_burns and not old.with_fixed_burns
