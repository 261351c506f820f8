"""Real pairs of TLEs from the reference catalogue, sampled as they occur."""

import random
from datetime import timedelta

from debrisgui.analysis import Search, finish, screen, select
from debrisgui.domain.library import Library
from tests.weeks import START, catalogue


def sampled_pairs(count, seed=0):
    """Pairs that come within 5 km in one of fourteen half hours, spread over the week from `START`."""
    pairs = set()
    for half_days in range(1, 15):
        search = Search(START + timedelta(days=half_days / 2 - 1 / 48), 1 / 48)
        found = finish(screen(catalogue(), search=search, all_pairs=True)).conjunctions
        pairs |= {(row.primary.id, row.secondary.id) for row in found}
    return random.Random(seed).sample(sorted(pairs), count)


def pair_scenario(primary, secondary, **settings):
    """What `plan` makes of the two TLEs alone, searched for a week from `START`."""
    sets = tuple(catalogue().by_id[object_id][-1] for object_id in (primary, secondary))
    return select(Library(sets), primary, [secondary], Search(START)).with_settings(settings)
