"""One object under two ids, and two objects under one."""

import pytest

from debrisgui.analysis import Library, Scenario, finish, plan, select
from debrisgui.formats import Project, read_text
from tests import made
from tests.support import codes


def about(conjunction, **satellite):
    return conjunction.but(primary=conjunction.primary.but(**satellite))


HARMLESS = about(made.message(radial_m=9000), designator="2011-061A")
IN_OWN_CATALOGUE = about(made.message(3), id="L335", catalogue="LEOLABS", catalogue_id="L335")


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("saved", [False, True])
def test_a_designator_gives_the_norad_id(order, saved):
    known = Project(scenario=Scenario(conjunctions=(HARMLESS,))).library() if saved else Library((), (HARMLESS,))
    news = Library((), (about(IN_OWN_CATALOGUE, designator="2011-061A"),))
    result = finish(plan(select(Library.merged([known, news][::order]), "1")))
    assert (result.status, len(result.outcomes), result.cautions) == ("safe", 2, ())


def test_a_satellite_of_the_same_name_under_another_id_is_a_caution():
    result = finish(plan(select(Library((), (HARMLESS, IN_OWN_CATALOGUE)), "1")))
    assert (result.status, codes(result, "caution")) == ("no_action", ["two_ids"])


DANGEROUS = made.message(3, issued_h=-20)


@pytest.mark.parametrize(
    ("saved", "news"),
    [
        ({"id": "L335", "catalogue": "LEOLABS", "catalogue_id": "L335"}, {"designator": "2011-061A"}),
        (
            {"id": "L335", "catalogue": "LEOLABS", "catalogue_id": "L335"},
            {"catalogue": "LEOLABS", "catalogue_id": "L335"},
        ),
        ({"id": "202669"}, {"catalogue": "LEOLABS", "catalogue_id": "L2669"}),
    ],
    ids=["designator", "own id", "format 2"],
)
def test_news_joins_a_project_under_the_id_that_it_was_saved_with(saved, news):
    project = Project(scenario=Scenario(conjunctions=(about(HARMLESS, **saved),)))
    result = finish(plan(select(Library.merged([project.library(), Library((), (about(DANGEROUS, **news),))]))))
    assert (result.status, result.satellite.id, result.cautions) == ("safe", saved["id"], ())


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("saved", [{"hbr_m": 2.0}, {"hbr_m": None}, {"hbr_m": 15.0, "hbr_kind": "exclusion"}])
def test_a_message_read_again_with_a_better_radius_counts_once(order, saved):
    (outcome,) = finish(plan(Scenario(conjunctions=(DANGEROUS, DANGEROUS.but(**saved))[::order]))).outcomes
    assert outcome.before.conjunction.hbr_m == 10


def test_two_objects_that_meet_are_not_one_though_they_share_a_designator():
    message = HARMLESS.but(secondary=HARMLESS.secondary.but(designator="2011-061A"))
    assert "two_ids" not in codes(select(Library((), (message,))))


def test_another_catalogues_number_picks_its_object():
    text = made.cdm_texts(made.message("0022"))["kvn"].replace(
        "OBJECT_NAME = OBJ-00", "CATALOG_NAME = ESA\nOBJECT_NAME = "
    )
    assert read_text(text).object_id("22") == "ESA:22"


def test_satellites_that_only_share_a_name_are_two():
    twin = about(made.message(3), id="4")
    assert "two_ids" not in codes(select(Library((), (HARMLESS, twin)), "1"))


def test_an_unknown_object_is_not_updated_by_another_unknown_one():
    first, second = made.message("UNKNOWN"), made.message("UNKNOWN", at_h=0.15, radial_m=9000, issued_h=-23)
    assert finish(plan(select(Library((), (first, second))))).status == "safe"
