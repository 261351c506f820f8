"""Real satellites' weeks in the reference catalogue, and small invented catalogues."""

from dataclasses import replace
from functools import cache

import numpy as np

from debrisgui.analysis import Library, Scenario, Search, finish, screen
from debrisgui.assessment.selection import choose
from debrisgui.avoidance.catalogue.planner import plan_in_catalogue
from debrisgui.avoidance.catalogue.targets import outlook
from debrisgui.common.times import parse_utc
from debrisgui.formats import read_files
from tests.support import REFERENCE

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


def riskiest_of(found):
    """What an analyst would pick in a week with nothing at act."""
    rows = [
        (row.pc, each)
        for row, each in zip(found.check.conjunctions, found.table, strict=True)
        if row.level != "attached"
    ]
    pc, riskiest = max(rows, key=lambda each: each[0], default=(0.0, None))
    return [riskiest] if pc >= _WORTH_A_PLAN_PC else []


@cache
def planned_week(satellite_id):
    """The week's outlook, and the plan for its targets, or failing those for its riskiest pass. That may be None."""
    found = finish(outlook(Scenario(), catalogue(), satellite_id, WEEK))
    targets = found.targets or riskiest_of(found)
    scenario = choose(Scenario(), targets, found.table)
    return found, finish(plan_in_catalogue(scenario, catalogue(), WEEK)) if targets else None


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
