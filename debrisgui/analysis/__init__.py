"""The public Python API: a `Scenario` goes in and a `Result` comes out.

The names below and those of `debrisgui.formats` are stable. Everything else in the package is internal.
"""

from debrisgui.analysis.assess.table import assess
from debrisgui.analysis.executors import open_executor
from debrisgui.analysis.findings import Finding
from debrisgui.analysis.inputs.assumed_covariance import element_covariance
from debrisgui.analysis.inputs.library import Library
from debrisgui.analysis.inputs.replanning import replan_from
from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.analysis.inputs.search import Search
from debrisgui.analysis.inputs.selection import select
from debrisgui.analysis.inputs.settings import Burn
from debrisgui.analysis.plan.planner import plan
from debrisgui.analysis.progress import Progress, finish
from debrisgui.analysis.result import Assessment, Result
from debrisgui.analysis.screen.rescreening import rescreen
from debrisgui.analysis.screen.screening import Screening, screen
from debrisgui.analysis.studies.sweeps import Study, study
from debrisgui.analysis.studies.verification import price_of_robustness, verify
from debrisgui.errors import InputError, ResourceError

__all__ = [
    "Assessment",
    "Burn",
    "Finding",
    "InputError",
    "Library",
    "Progress",
    "ResourceError",
    "Result",
    "Scenario",
    "Screening",
    "Search",
    "Study",
    "assess",
    "element_covariance",
    "finish",
    "open_executor",
    "plan",
    "price_of_robustness",
    "replan_from",
    "rescreen",
    "screen",
    "select",
    "study",
    "verify",
]
