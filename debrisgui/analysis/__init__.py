"""The public Python API: a `Scenario` goes in and a `Result` comes out.

The names below and those of `debrisgui.formats` are stable. Everything else in the package is internal.
"""

from debrisgui.analysis.assessing import assess
from debrisgui.analysis.executors import open_executor
from debrisgui.analysis.library import Library, Search
from debrisgui.analysis.planning import plan
from debrisgui.analysis.progress import Progress, finish
from debrisgui.analysis.replanning import replan_from
from debrisgui.analysis.rescreening import rescreen
from debrisgui.analysis.result import Assessment, Result
from debrisgui.analysis.scenario import Scenario
from debrisgui.analysis.screening import Screening, screen
from debrisgui.analysis.settings import Burn
from debrisgui.analysis.studies import Study, study
from debrisgui.analysis.verifying import price_of_robustness, verify
from debrisgui.errors import InputError

__all__ = [
    "Assessment",
    "Burn",
    "InputError",
    "Library",
    "Progress",
    "Result",
    "Scenario",
    "Screening",
    "Search",
    "Study",
    "assess",
    "finish",
    "open_executor",
    "plan",
    "price_of_robustness",
    "replan_from",
    "rescreen",
    "screen",
    "study",
    "verify",
]
