"""The public Python API: a `Scenario` goes in and a `Result` comes out.

The names below and those of `debrisgui.formats` are stable. Everything else in the package is internal.
"""

from debrisgui.analysis.api import (
    assess,
    element_covariance,
    plan,
    price_of_robustness,
    replan_from,
    rescreen,
    select,
    verify,
)
from debrisgui.assessment.screening import Screening, screen
from debrisgui.common.errors import InputError, ResourceError
from debrisgui.common.executors import open_executor
from debrisgui.common.progress import Progress, finish
from debrisgui.domain.figures import Assessment
from debrisgui.domain.findings import Finding
from debrisgui.domain.library import Library
from debrisgui.domain.maneuvers import Burn
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.search import Search
from debrisgui.studies.sweeps import Study, study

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
