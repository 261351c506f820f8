"""Real satellites' weeks in the reference catalogue, and small invented catalogues."""

from dataclasses import replace
from functools import cache

import numpy as np

from debrisgui.analysis import Library, Scenario, Search, finish, screen
from debrisgui.common.times import parse_utc
from debrisgui.formats import read_files
from tests.support import REFERENCE, application_with

START = parse_utc("2023-09-05T00:00Z")
WEEK = Search(START)
CATALOGUE = REFERENCE / "screening" / "catalog.3le"
NAMED = "39634", "25544", "52579"
_WORTH_A_PLAN_PC = 1e-6


@cache
def catalogue():
    return read_files([CATALOGUE])


def satellites():
    """Three named ones, and twenty seeded payloads of low orbits."""
    sets = catalogue().element_sets
    low = [
        each.id
        for each in sets
        if 14 < each.mean_motion_rev_day < 15.6 and not any(map(each.name.count, ("DEB", "R/B")))
    ]
    return [*NAMED, *np.random.default_rng(0).choice(low, 20, replace=False).tolist()]


def screened(library, satellite_id, search=WEEK):
    """An application that has screened a satellite, and has chosen what is at act."""
    application = application_with(Scenario(), library)
    application.take_targets(finish(application.find_targets(satellite_id, search)))
    return application


def plan_in_catalogue(scenario, library, search):
    application = application_with(scenario, library)
    application.begin_plan(search, scenario.maneuver.given)
    return application.planning()


def riskiest_of(application):
    """What an analyst would pick when nothing is at act."""
    rows = [row for row in finish(application.assess(application.table)) if row.level != "attached"]
    first = max(rows, key=lambda row: row.pc, default=None)
    is_worth_a_plan = first and first.pc >= _WORTH_A_PLAN_PC
    return [row for row in application.table if is_worth_a_plan and row.identity == first.conjunction.identity]


@cache
def planned_week(satellite_id):
    """The screened application, and the plan for its targets or else for its riskiest event. That may be None."""
    application = screened(catalogue(), satellite_id)
    if not application.case.targets and (riskiest := riskiest_of(application)):
        application.choose(riskiest)
    has_targets = application.case.targets
    return application, finish(plan_in_catalogue(application.scenario, catalogue(), WEEK)) if has_targets else None


@cache
def neighbours(satellite_id, within_km=300.0):
    """The catalogue, cut to the objects that a satellite's week can meet, so that a test is quick."""
    search = replace(WEEK, box_rtn_m=(4e3, within_km * 1e3, within_km * 1e3))
    ids = {each.secondary.id for each in finish(screen(catalogue(), [satellite_id], search)).conjunctions}
    return Library(tuple(each for each in catalogue().element_sets if each.id in ids or each.id == satellite_id))


def written(library, path):
    """A part of the reference catalogue, as a file of its own lines."""
    lines = CATALOGUE.read_text().splitlines()
    wanted = [each.id in library.by_id for each in catalogue().element_sets]
    path.write_text("\n".join(line for number, line in enumerate(lines) if wanted[number // 3]) + "\n")
    return path
