"""The public Python API: a `Scenario` goes in and a `Result` comes out.

The names below and those of `debrisgui.formats` are stable. Everything else in the package is internal.
"""

from debrisgui.assessment.assumed_covariance import element_covariance
from debrisgui.assessment.replanning import replan_from
from debrisgui.assessment.screening import Screening, screen
from debrisgui.assessment.selection import select
from debrisgui.assessment.table import assess
from debrisgui.avoidance.checks.rescreening import rescreen
from debrisgui.avoidance.planner import plan
from debrisgui.common.errors import InputError, ResourceError
from debrisgui.common.executors import open_executor
from debrisgui.common.progress import Progress, finish
from debrisgui.domain.findings import Finding
from debrisgui.domain.library import Library
from debrisgui.domain.result import Assessment, Result
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.search import Search
from debrisgui.domain.settings import Burn
from debrisgui.studies.sweeps import Study, study
from debrisgui.studies.verification import price_of_robustness, verify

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
