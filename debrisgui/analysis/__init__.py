"""The public Python API: a `Scenario` goes in and a `Result` comes out.

The names below, and those of `debrisgui.formats` and `debrisgui.outputs`, are stable. All else is internal.
"""

from debrisgui.analysis.api import (
    assess,
    compare,
    element_covariance,
    find_targets,
    open_executor,
    plan,
    price_of_robustness,
    replan_from,
    rescreen,
    screen,
    select,
    study,
    verify,
)
from debrisgui.analysis.extending import ControlProblem, register_propagator, register_risk_model, register_solver
from debrisgui.analysis.states import conjunction_from_states
from debrisgui.assessment.screening import Screening
from debrisgui.common.errors import InputError, ResourceError
from debrisgui.common.progress import Progress, finish
from debrisgui.conjunction.model import Conjunction, SpaceObject
from debrisgui.domain.burn import Burn
from debrisgui.domain.evaluation import CheckResult
from debrisgui.domain.figures import Assessment, Outcome
from debrisgui.domain.findings import Finding
from debrisgui.domain.library import Library
from debrisgui.domain.result import Result
from debrisgui.domain.runs import Run
from debrisgui.domain.scenario import Scenario
from debrisgui.domain.search import Search
from debrisgui.orbits.elements import ElementSet
from debrisgui.studies.sweeps import Study, StudyRun

__all__ = [
    "Assessment",
    "Burn",
    "CheckResult",
    "Conjunction",
    "ControlProblem",
    "ElementSet",
    "Finding",
    "InputError",
    "Library",
    "Outcome",
    "Progress",
    "ResourceError",
    "Result",
    "Run",
    "Scenario",
    "Screening",
    "Search",
    "SpaceObject",
    "Study",
    "StudyRun",
    "assess",
    "compare",
    "conjunction_from_states",
    "element_covariance",
    "find_targets",
    "finish",
    "open_executor",
    "plan",
    "price_of_robustness",
    "register_propagator",
    "register_risk_model",
    "register_solver",
    "replan_from",
    "rescreen",
    "screen",
    "select",
    "study",
    "verify",
]
