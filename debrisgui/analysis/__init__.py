"""The public Python API: a `Scenario` goes in and a `Result` comes out.

The names below and those of `debrisgui.formats` are stable. Everything else in the package is internal.
"""

from debrisgui.analysis.assessing import assess
from debrisgui.analysis.library import Library, Search
from debrisgui.analysis.planning import plan
from debrisgui.analysis.progress import Progress, finish
from debrisgui.analysis.result import Assessment, Burn, Result
from debrisgui.analysis.scenario import Scenario
from debrisgui.errors import InputError

__all__ = [
    "Assessment",
    "Burn",
    "InputError",
    "Library",
    "Progress",
    "Result",
    "Scenario",
    "Search",
    "assess",
    "finish",
    "plan",
]
