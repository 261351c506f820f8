"""The time to plan 500 random real pairs of TLEs, whose TCAs are up to a week out. It needs the reference data."""

import time
from collections import Counter

import numpy as np

from debrisgui.analysis import Scenario, finish, plan
from tests import made
from tests.benchmarks.timing import report
from tests.real_pairs import pair_scenario, sampled_pairs

COUNT = 500


def answer(pair):
    """The processor time to search a pair and plan for it, and the status and the recommended action."""
    begun = time.process_time()
    result = finish(plan(pair_scenario(*pair)))
    return time.process_time() - begun, result.status, result.recommendation.action


def main():
    pairs = sampled_pairs(COUNT)
    for cdm in made.message(), made.slow_message((5, 10, 0), (0.3, 0, 0.4)):  # these and a few pairs load the kernels
        finish(plan(Scenario(conjunctions=(cdm,))))
    for pair in pairs[:20]:
        answer(pair)
    times_s, statuses, actions = zip(*map(answer, pairs), strict=True)
    median_s, slowest = np.median(times_s), " with ".join(pairs[np.argmax(times_s)])
    high = np.quantile(times_s, 0.99) / median_s
    report(f"{COUNT} real pairs: 99th percentile against the median", high, f"median {median_s:.3f} s", at_most=20)
    report(f"{COUNT} real pairs: slowest against the median", max(times_s) / median_s, slowest, at_most=40)
    print(dict(Counter(zip(statuses, actions, strict=True))))
