"""One object under two ids, and two objects under one."""

import pytest

from debrisgui.analysis import Library, Scenario, finish, plan, select
from debrisgui.formats import Project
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


def test_a_project_keeps_the_id_that_its_burns_are_saved_under():
    own = about(IN_OWN_CATALOGUE, designator="2011-061A")
    scenario = select(
        Library.merged([Project(scenario=Scenario(conjunctions=(own,))).library(), Library((), (HARMLESS,))])
    )
    assert scenario.conjunctions == (own,) and "two_ids" in codes(scenario, "caution")


def test_satellites_that_only_share_a_name_are_two():
    twin = about(made.message(3), id="4")
    assert "two_ids" not in codes(select(Library((), (HARMLESS, twin)), "1"))


def test_an_unknown_object_is_not_updated_by_another_unknown_one():
    first, second = made.message("UNKNOWN"), made.message("UNKNOWN", at_h=0.15, radial_m=9000, issued_h=-23)
    assert finish(plan(select(Library((), (first, second))))).status == "safe"
