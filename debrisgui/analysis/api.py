"""The released functions. Each turns a `Scenario` into a case, or a `Result` into a plan, and back."""

from collections.abc import Sequence
from concurrent.futures import Executor
from datetime import datetime

from debrisgui.assessment.assumed_covariance import set_covariance, state_at
from debrisgui.assessment.selection import Selection, as_saved, selected, with_news
from debrisgui.assessment.table import assess_table
from debrisgui.avoidance.checks.rescreening import rescreen_plan
from debrisgui.avoidance.evaluate import QUICK_CHECKS
from debrisgui.avoidance.optimize import Options
from debrisgui.avoidance.planner import optimize
from debrisgui.avoidance.setup import SolverOverrides
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array
from debrisgui.common.progress import Work
from debrisgui.common.times import as_utc, next_minute, system_clock
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain import typed
from debrisgui.domain.case_building import build_case
from debrisgui.domain.catalogue_use import upgraded
from debrisgui.domain.figures import Assessment
from debrisgui.domain.history import plans_for
from debrisgui.domain.library import Library
from debrisgui.domain.plan import Plan
from debrisgui.domain.replanning import Answers, carry_on
from debrisgui.domain.result import Result, plan_of_result, result_of
from debrisgui.domain.scenario import Scenario, case_of, log_of, scenario_of
from debrisgui.domain.search import Search
from debrisgui.domain.workspace import Request, Workspace
from debrisgui.studies.verification import SAMPLES, verify_plan, with_prices


def _now() -> datetime:
    return next_minute(system_clock())


def select(
    library: Library, primary_id: str | None = None, secondary_ids: Sequence[str] = (), search: Search | None = None
) -> Scenario:
    """Return the scenario that the loaded files and these ids mean, with a project's settings if one was loaded.

    With no ids it plans for every CDM, for a project's own choice and whatever is new beside it, or for every close
    approach of two orbits.
    """
    workspace, request = selected(as_saved(library), primary_id, secondary_ids, search)
    return scenario_of(build_case(workspace, request.but(search=None), _now()))


def assess(
    scenario: Scenario,
    nonlinear: bool = False,
    *,
    known: dict[Conjunction, Assessment] | None = None,
    executor: Executor | None = None,
) -> Work[tuple[Assessment, ...]]:
    """Assess every conjunction of the scenario, in its order. With `nonlinear`, sample each one's Pc too.

    `known` keeps assessments from one call to the next; it must only be shared between equal settings.
    An `executor` shares the work of a large table.
    """
    return assess_table(scenario.conjunctions, lambda _: scenario, log_of(scenario), nonlinear, known, executor)


def plan(scenario: Scenario, live: bool = False, *, advise: bool = True, keep_propagator: bool = False) -> Work[Result]:
    """Find the cheapest burns that pass every check. With `live`, events carry the `Replay` so far.

    When no plan is safe, `advise` spends more time on finding which limit to relax. With `keep_propagator`, a plan
    whose propagator proves far out is not made again with cubature, and so is infeasible.
    """
    case, overrides = case_of(scenario, _now()), SolverOverrides(keep_propagator=keep_propagator)
    return result_of((yield from optimize(case, Options(QUICK_CHECKS, live=live), overrides, advise)), scenario)


def _plan_now(result: Result, library: Library | None) -> Plan:
    earlier = plan_of_result(upgraded(result, library) if library else result, library)
    return earlier.but(case=earlier.case.but(now=_now()))


def _result(later: Plan, earlier: Result) -> Result:
    """Keep the script's own scenario, unless conjunctions were added to it."""
    scenario = earlier.scenario
    is_same = (later.case.targets, later.case.others) == (scenario.conjunctions, scenario.others)
    return result_of(later, scenario if is_same else None)


def verify(result: Result, samples: int = SAMPLES, library: Library | None = None) -> Work[Result]:
    """Return the result with its verification, and with the nonlinear Pc of each conjunction after the burns.

    The burns are propagated with precise forces, and the trials are of that orbit. If it, or the nonlinear Pc, fails
    the plan, the plan is made again. For a plan that was made against a catalogue, that takes the `library`.
    """
    return _result((yield from verify_plan(_plan_now(result, library), samples)), result)


def rescreen(
    result: Result, library: Library, search: Search | None = None, executor: Executor | None = None
) -> Work[Result]:
    """Return the result with each conjunction that its burns create or worsen, for `search.days` from the first burn.

    Burns that bring one to `act` fail. The plan is then made again to cover it, and screened again; the result's
    scenario holds what was added. If no plan passes, the status is `infeasible`. Any other close approach at `act` or
    `watch`, from the start of the search on, joins its `others`, and so `not_covered`.
    """
    return _result(
        (yield from rescreen_plan(_plan_now(result, library), library, search or Search(), executor)), result
    )


def price_of_robustness(result: Result) -> Work[Result]:
    """Return the result with a plan's cost under each risk model. The bounds share an ε; `gaussian` has its own."""
    return result.but(prices=(yield from with_prices(plan_of_result(result))).prices)


def replan_from(
    earlier: Result | Sequence[Result],
    now: datetime,
    news: tuple[Conjunction, ...] = (),
    flown_in_source: Answers = None,
) -> Scenario:
    """Return the scenario at `now`: burns that have begun are executed, and `news` of this satellite is planned for.

    `earlier` is a plan, or a project's `all_plans`, of which the last names the satellite. `flown_in_source` says
    whether CDMs that are later than an executed burn include it. Where it does not say, the plan holds either way.
    """
    plans = [earlier] if isinstance(earlier, Result) else earlier
    if not plans:
        raise InputError("There is no plan to carry on from.")
    case, satellite_id = case_of(plans[-1].scenario), plans[-1].satellite.id
    log = case.maneuvers.with_answer_tied_to([row.seen_from(satellite_id) for row in case.conjunctions])
    known = Selection(Workspace().with_table(case.conjunctions), Request(targets=case.targets))
    later = with_news(known, [row for row in news if not {row, row.swapped()} & {*case.conjunctions}])
    case = case.but(targets=later.request.targets, others=tuple(later.others), maneuvers=log)
    log = carry_on(plans_for(satellite_id, plans), case, now, flown_in_source)
    return scenario_of(case.but(maneuvers=log).with_values({"maneuver.given": (), "maneuver.now": now}))


def element_covariance(library: Library, object_id: str, at: datetime | str, scenario: Scenario | None = None) -> Array:
    """The 6×6 covariance, in RTN and SI, that a plan would give an object's element set at a time.

    The set is the newest at or before that time, or failing that the oldest, and only earlier ones are learned from.
    The settings are those of `scenario`, or else of a project in the library, or else the defaults.
    """
    moment = typed.instant(at) if isinstance(at, str) else as_utc(at)
    elements = library.with_history(library.elements_at(str(object_id), moment))
    state = state_at(elements, moment)
    scenario = scenario or library.scenario or Scenario()
    return set_covariance(elements, state, moment, scenario.uncertainty).covariance_rtn
