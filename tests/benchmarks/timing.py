import importlib
import math
import resource
import sys
import time


def best_s(function, repeats=5, clock=time.perf_counter):
    """The least time of several calls, and the last answer."""
    least = math.inf
    for _ in range(repeats):
        begun = clock()
        answer = function()
        least = min(least, clock() - begun)
    return least, answer


def peak_mb():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def peer(name, what):
    """The peer library that a figure needs. If it does not import, None, and a line in the figure's place."""
    try:
        return importlib.import_module(name)
    except Exception as error:  # a wheel that does not suit the machine can raise anything
        cause = str(error).strip().partition("\n")[0]
        print(f"{what:62} skipped: {name} does not import ({type(error).__name__}: {cause})", flush=True)
        return None


def report(what, value, detail="", at_least=None, at_most=None):
    target = f"≥ {at_least}" if at_least is not None else f"≤ {at_most}" if at_most is not None else ""
    met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
    print(f"{what:62} {value:9.4g} {target:8} {('met' if met else 'MISSED') if target else '':7}{detail}", flush=True)
