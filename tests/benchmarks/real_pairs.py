"""The time to plan 500 random real pairs of TLEs, whose TCAs are up to a week out. It needs the reference data."""

import time
from collections import Counter

import numpy as np

from debrisgui.analysis import finish, plan
from tests.benchmarks.timing import report
from tests.real_pairs import pair_scenario, sampled_pairs

COUNT = 500


def answer(pair):
    """The processor time to search a pair and plan for it, and the result."""
    begun = time.process_time()
    result = finish(plan(pair_scenario(*pair)))
    return time.process_time() - begun, result


def main():
    pairs = sampled_pairs(COUNT)
    for pair in pairs[:20]:  # loads the kernels
        answer(pair)
    times_s, results = zip(*map(answer, pairs), strict=True)
    median_s, slowest = np.median(times_s), " with ".join(pairs[np.argmax(times_s)])
    high = np.quantile(times_s, 0.99) / median_s
    report(f"{COUNT} real pairs: 99th percentile against the median", high, f"median {median_s:.3f} s", at_most=20)
    report(f"{COUNT} real pairs: slowest against the median", max(times_s) / median_s, slowest, at_most=40)
    print(dict(Counter(result.status for result in results)))
    print(dict(Counter(result.recommendation.action for result in results)))
