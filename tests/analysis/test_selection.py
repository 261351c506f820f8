"""Whatever was loaded for a satellite is planned for, superseded or listed, in any order and after any save."""

from dataclasses import replace
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from debrisgui.analysis import InputError, Library, Scenario, Search, assess, finish, plan, screen, select
from debrisgui.formats import Project, load_project, read_files, read_text, save_project
from debrisgui.formats.ccsds.writing import cdm_text
from debrisgui.formats.results_json import plan_json
from tests import made
from tests.esa import replayed_risk
from tests.support import codes

message = cache(made.message)
RISKY, HARMLESS = 10.0, 900.0


def planned(*conjunctions, **changes):
    return finish(plan(Scenario(conjunctions=conjunctions).with_settings(changes)))


messages = st.builds(
    message,
    debris=st.sampled_from([2, 3]),
    at_h=st.sampled_from([0.0, 3.0]),
    radial_m=st.sampled_from([-40.0, 70.0, 500.0, HARMLESS]),
    issued_h=st.sampled_from([-30.0, -20.0, -3.0]),
    originator=st.sampled_from(["MAKER", "OTHER"]),
    ephemeris=st.sampled_from(["", "", "ops", "a_special_b"]),
)


@settings(max_examples=15)
@given(st.lists(messages, min_size=1, max_size=4, unique=True), st.randoms(use_true_random=False))
@pytest.mark.slow
def test_no_order_and_no_save_changes_a_verdict_and_a_riskier_message_needs_action(tmp_path_factory, loaded, random):
    folder = tmp_path_factory.mktemp("week")
    files = made.written(folder, *loaded)

    def verdict(*paths):
        result = finish(plan(select(read_files(paths)), advise=False))
        out = plan_json(result)
        return result, (out["status"], out["burns"], out["risk"], sorted(codes(out)), len(out["not_covered"]))

    result, first = verdict(*files)
    assert result.status != "infeasible"
    assert verdict(*random.sample(files, len(files)))[1] == first

    table = finish(assess(result.scenario))
    listed = {each.conjunction.identity for each in (*(each.before for each in result.outcomes), *result.not_covered)}
    for row in table:
        twins = {each.conjunction.identity for each in table if each.conjunction.secondary == row.conjunction.secondary}
        assert row.superseded_by or twins & listed

    save_project(Project(scenario=result.scenario, result=result), folder / "all.debris")
    assert plan_json(load_project(folder / "all.debris").result) == plan_json(result)
    assert verdict(folder / "all.debris")[1] == first
    save_project(Project(scenario=select(read_files(files[:1]))), folder / "part.debris")
    assert verdict(*files[1:], folder / "part.debris")[1] == first

    (riskier,) = made.written(folder, message(random.choice([2, 4]), random.choice([0.0, 3.0]), RISKY, -2.0))
    for paths in ([*files, riskier], [riskier, folder / "all.debris"]):
        assert verdict(*paths)[0].status == "safe"


def test_the_latest_message_of_a_lineage_stands_even_if_it_is_harmless():
    assert planned(message(), message(radial_m=HARMLESS, issued_h=-10)).status == "no_action"


@pytest.mark.parametrize("lineage", [{"originator": "OTHER"}, {"ephemeris": "ops"}])
def test_of_rival_messages_the_riskier_stands_until_the_user_picks(lineage):
    old, new = message(), message(radial_m=HARMLESS, issued_h=-10, **lineage)
    assert [bool(each.superseded_by) for each in finish(assess(Scenario(conjunctions=(old, new))))] == [False, True]
    result = planned(new, old)
    assert result.status == "safe" and [each.before.conjunction.source for each in result.outcomes] == [old.source]
    for name in ("latest", *lineage.values()):
        assert planned(old, new, prefer=name).status == "no_action"


def test_a_plan_for_the_riskier_rival_does_not_fly_into_the_other():
    alone = planned(message())
    rival = message(radial_m=60.0, aimed_at=alone.burns, originator="OTHER")
    both = planned(message(), rival)
    assert replayed_risk(Scenario(conjunctions=(rival,)), plan_json(alone)) > 0.02
    assert both.status == "safe"
    assert all(replayed_risk(Scenario(conjunctions=(each,)), plan_json(both)) < 0.0102 for each in (message(), rival))


def test_a_what_if_replaces_nothing_and_is_planned_on_only_alone():
    what_if = message(radial_m=HARMLESS, issued_h=-10, ephemeris="MEME_1_SAT_0700000_SPECIAL_mnvr01")
    result = planned(message(), what_if)
    assert result.status == "safe" and [each.conjunction.hypothetical for each in result.not_covered] == [True]
    assert codes(planned(what_if), "caution") == ["what_if_plan"]


def test_the_first_releases_after_cdm_is_a_what_if_too():
    (row,) = finish(assess(Scenario(conjunctions=(message(),))))
    assert read_text(cdm_text(row, ["After the planned burns."])).conjunctions[0].hypothetical
    assert not read_text(cdm_text(row)).conjunctions[0].hypothetical


@pytest.mark.parametrize("changes", [{"covariance": "assumed"}, {"covariance": "source"}])
def test_only_a_calculated_covariance_is_exported_as_one(changes):
    (row,) = finish(assess(Scenario(conjunctions=(message(),)).with_settings(changes)))
    assert cdm_text(row).count("CALCULATED") == (0 if changes["covariance"] == "assumed" else 2)


@pytest.mark.parametrize("changes", [{}, {"lead": "5h"}, {"solver": "cem"}])
def test_no_free_burn_comes_before_its_data(changes):
    result = planned(message(issued_h=-1.5), **changes)
    assert result.status == "safe" and result.burns[0].start >= made.hours(-1.5)
    assert "lead_clamped" in codes(result, "note") and not result.cautions


def test_a_burn_that_the_user_fixes_before_the_data_is_flagged(cli, tmp_path):
    (path,) = made.written(tmp_path, message(issued_h=-1.5))
    for option in (["--burn-at", "2.5h"], ["--burn", "2.5h,0,80,0"]):
        assert codes(cli("plan", path, "--json", *option)[1], "caution") == ["burn_before_data"]


def test_an_event_that_had_passed_when_the_latest_message_came_is_listed_and_not_planned():
    result = planned(message(), message(3, at_h=8.0, issued_h=2.0))
    assert result.burns[0].start >= made.hours(2) and result.status == "safe"
    assert [each.conjunction.secondary.id for each in result.not_covered] == ["2"] and "overtaken" in codes(result)


def test_a_stray_file_is_a_note_and_a_damaged_message_a_caution(cli, tmp_path):
    made.written(tmp_path, message())
    (tmp_path / "README.md").write_text("Messages for March.")
    (tmp_path / "picture.png").write_bytes(bytes(range(256)))
    (tmp_path / "notes.json").write_text('{"tca": "soon"}')
    out = cli("plan", tmp_path, "--json")[1]
    assert out["cautions"] == [] and {"stray_file", "tca_past"} <= set(codes(out, "note"))
    for name, text in (("cut.txt", made.cdm_texts(message(3))["kvn"][:400]), ("failed.cdm", "")):
        (tmp_path / name).write_text(text)
        assert codes(cli("plan", tmp_path, "--json")[1], "caution") == ["records_skipped"]
        (tmp_path / name).unlink()


@pytest.mark.parametrize(("radial_m", "severity"), [(40.0, "caution"), (40_000.0, "note")])
def test_stale_elements_matter_only_where_the_row_is_not_clear(radial_m, severity):
    library = Library((made.SATELLITE_SET, made.crossing_set(2, 400.0, [radial_m, 0, 0])))
    result = finish(plan(select(library, search=Search(made.hours(399), 0.1))))
    assert {each.severity for each in result.findings if each.code == "stale_elements"} == {severity}


def test_news_from_the_other_objects_side_does_not_change_the_satellite(cli, tmp_path):
    first = made.written(tmp_path, made.message(), made.message(3, at_h=2.0))
    cli("plan", *first, "--save", tmp_path / "p")
    cli("plan", tmp_path / "p", "--primary", 2, "--save", tmp_path / "p")
    news = made.written(tmp_path, made.message(radial_m=12.0, issued_h=-9.0))
    out = cli("plan", tmp_path / "p", *news, "--json", "--save", tmp_path / "p")[1]
    assert [each["before"]["primary"]["id"] for each in out["conjunctions"]] == ["2"]
    assert len(cli("plan", tmp_path / "p", "--primary", 1, "--json")[1]["conjunctions"]) == 2


def test_newer_element_sets_beside_a_project_are_used(cli, tmp_path):
    old = replace(made.crossing_set(2, 0.0, [4000.0, 0, 0]), epoch=made.hours(-24.000001))
    cli("plan", made.omm_file(tmp_path / "old", made.SATELLITE_SET, old), "--days", 1.2, "--save", tmp_path / "p")
    assert cli("plan", tmp_path / "p", "--json")[1]["status"] == "no_action"
    new = made.omm_file(tmp_path / "new", made.crossing_set(2, 0.0, [40.0, 0, 0]))
    out = cli("plan", tmp_path / "p", new, "--json", "--days", 1.2)[1]
    assert out["status"] == "safe" and "newer_elements" in codes(out)


def test_messages_and_element_sets_of_one_satellite_do_not_hide_each_other(cli, tmp_path):
    sets = made.omm_file(tmp_path / "sets", made.SATELLITE_SET, made.crossing_set(7, 0.0, [40.0, 0, 0]))
    (cdm,) = made.written(tmp_path, message(at_h=5.0, radial_m=HARMLESS))
    for options, left_out in (([], "7"), (["--primary", 1, "--secondary", 7], "2")):
        out = cli("plan", sets, cdm, "--json", "--days", 1.2, *options)[1]
        assert [row["secondary"]["id"] for row in out["not_covered"]] == [left_out]


def test_a_set_dated_ahead_moves_no_window():
    ahead = replace(made.SATELLITE_SET, id="9", epoch=made.hours(96), mean_motion_rev_day=2.0)
    library = Library((made.SATELLITE_SET, made.crossing_set(2, 0.0, [40.0, 0, 0]), ahead))
    screening = finish(screen(library, ["1"]))
    assert screening.start == made.hours(-24) and screening.conjunctions[0].secondary.id == "2"
    assert library.pair_start("1", "9") == made.hours(-24)


def test_a_copy_of_the_satellites_set_is_attached_and_so_is_an_id_that_the_user_gives():
    library = Library((made.SATELLITE_SET, replace(made.SATELLITE_SET, id="5", name="VISITOR")))
    scenario = select(library, search=Search(days=0.1))
    assert {(row.level, row.cautions) for row in finish(assess(scenario))} == {("attached", ())}
    with pytest.raises(InputError, match="docked"):
        finish(plan(scenario))
    result = planned(message(), message(3, at_h=3.0), attached_ids="003")
    assert [each.level for each in result.not_covered] == ["attached"] and not result.cautions


def test_a_longer_search_of_a_saved_pair_plans_for_the_passes_that_it_finds(cli, tmp_path):
    pair = made.omm_file(tmp_path / "pair.json", made.SATELLITE_SET, made.crossing_set(2, 0.0, [20.0, 0, 0]))
    assert cli("plan", pair, "--days", 0.5, "--json", "--save", tmp_path / "p")[1]["status"] == "no_action"
    assert cli("plan", tmp_path / "p", "--json")[1]["status"] == "no_action"
    assert cli("plan", tmp_path / "p", "--days", 7, "--json")[1]["status"] == "safe"


def test_planning_each_file_of_a_folder_passes_over_a_stray_one(cli, tmp_path):
    made.written(tmp_path / "week", made.message())
    (tmp_path / "week" / "README").write_text("March")
    status, out, error = cli("plan", tmp_path / "week", "--each", "--json")
    assert (status, len(out.splitlines())) == (0, 1) and "README" in error
    assert cli("plan", tmp_path / "week" / "README", "--each")[0] == 2


def test_a_what_if_does_not_take_the_place_of_two_element_sets():
    sets = (made.SATELLITE_SET, made.crossing_set(2, 0.0, [20.0, 0, 0]))
    result = finish(plan(select(Library(sets, (made.message(radial_m=900.0, ephemeris="special"),)))))
    assert result.status == "safe" and [each.conjunction.hypothetical for each in result.not_covered] == [True]
