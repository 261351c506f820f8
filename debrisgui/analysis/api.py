"""The released functions. Each checks its arguments, and turns a `Scenario` into a case or a `Result` into a plan."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any

from debrisgui.analysis.arguments import as_count, as_executor, as_flag, as_scenario, as_search, expect, several
from debrisgui.assessment import screening
from debrisgui.assessment.assumed_covariance import set_covariance, state_at
from debrisgui.assessment.selection import Selection, as_saved, selected, with_news
from debrisgui.assessment.table import assess_table
from debrisgui.avoidance.catalogue.span import check_has_satellite
from debrisgui.avoidance.checks.rescreening import rescreen_plan
from debrisgui.avoidance.evaluate import PLAN_CHECKS, QUICK_CHECKS
from debrisgui.avoidance.optimize import Options
from debrisgui.avoidance.planner import check_plannable, optimize
from debrisgui.common import executors
from debrisgui.common.errors import InputError
from debrisgui.common.numeric import Array
from debrisgui.common.progress import Work, then
from debrisgui.common.times import next_minute, system_clock
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain import typed
from debrisgui.domain.case import Case
from debrisgui.domain.case_building import build_case
from debrisgui.domain.catalogue_use import upgraded
from debrisgui.domain.events import satellite_of
from debrisgui.domain.figures import Assessment
from debrisgui.domain.history import plans_for
from debrisgui.domain.library import Library, ObjectId
from debrisgui.domain.plan import Plan
from debrisgui.domain.replanning import Answers, carry_on
from debrisgui.domain.result import Result, plan_of_result, result_of
from debrisgui.domain.runs import Run
from debrisgui.domain.scenario import Scenario, case_of, log_of, scenario_of
from debrisgui.domain.search import Search
from debrisgui.domain.workspace import Request, Workspace
from debrisgui.studies import sweeps
from debrisgui.studies.comparisons import plan_each, variants_of, with_comparison
from debrisgui.studies.targets import screened_for_targets
from debrisgui.studies.verification import SAMPLES, verify_plan, with_prices

Ids = ObjectId | Iterable[ObjectId] | None


def _now() -> datetime:
    return next_minute(system_clock())


def _ids(library: Library, ids: Ids) -> list[str]:
    return [library.object_id(object_id) for object_id in several(ids)]


def select(
    library: Library, primary_id: ObjectId | None = None, secondary_ids: Ids = (), search: Search | None = None
) -> Scenario:
    """Return the scenario that the loaded files and these ids mean, with a project's settings if one was loaded.

    With no ids it plans for every CDM, for a project's own choice and whatever is new beside it, or for every close
    approach of two orbits.
    """
    library = expect(library, Library, "library")
    primary_id = None if primary_id is None or primary_id == "" else library.object_id(primary_id)
    workspace, request = selected(as_saved(library), primary_id, _ids(library, secondary_ids), as_search(search))
    return scenario_of(build_case(workspace, request.but(search=None), _now()))


def find_targets(library: Library, primary_id: ObjectId, search: Search | None = None) -> Work[Scenario]:
    """Screen a satellite against a catalogue, and return the scenario of its CDMs and of whatever is at `act`.

    If nothing is, the scenario has no `conjunctions`. Its `others` are the rest, and its `findings` the caveats.
    """
    satellite_id = expect(library, Library, "library").searchable_id(primary_id)
    work = screened_for_targets(as_saved(library), satellite_id, as_search(search), _now(), None)
    return then(work, lambda found: scenario_of(build_case(*found[0], _now())))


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
    own = as_scenario(scenario, needs_conjunction=False)
    nonlinear = as_flag(nonlinear, "nonlinear")
    known = None if known is None else expect(known, dict, "known")
    now = case_of(own, _now()).not_before
    return assess_table(own.conjunctions, lambda _: own, log_of(own), nonlinear, known, as_executor(executor), now)


def _case_against(scenario: Scenario, catalogue: Library, search: Search | None) -> Case:
    """Build the case that the window would, with a scenario open beside a catalogue."""
    check_has_satellite(catalogue, satellite_of(scenario.conjunctions) or "", scenario.conjunctions[0].primary.label)
    rows = tuple(
        dict.fromkeys([*scenario.conjunctions, *scenario.others, *catalogue.messages * (not scenario.is_invented)])
    )
    workspace, request = as_saved(replace(catalogue, scenario=scenario, scenarios=(), conjunctions=rows))
    screened = scenario.screened.search if scenario.screened and search is None else as_search(search)
    return build_case(workspace, request.but(search=screened), _now())


def plan(
    scenario: Scenario,
    live: bool = False,
    *,
    advise: bool = True,
    keep_propagator: bool = False,
    catalogue: Library | None = None,
    search: Search | None = None,
) -> Work[Result]:
    """Find the cheapest burns that pass every check.

    Args:
        scenario: The conjunctions and the settings.
        live: Whether progress events carry the `Replay` so far.
        advise: Whether to spend more time, when no plan is safe, on finding which limit to relax.
        keep_propagator: Whether to keep a propagator's own plan if cubature fails it, as the setting of that name does.
        catalogue: Orbits, the satellite's among them, with which the burns must induce no other conjunction.
        search: The span and the volume in which that catalogue is screened.
    """
    scenario, live = as_scenario(scenario), as_flag(live, "live", "Give a catalogue by name, as catalogue=library.")
    planned = scenario.with_settings({"keep_propagator": True}) if keep_propagator else scenario
    if catalogue is not None:
        case = _case_against(planned, expect(catalogue, Library, "catalogue"), search)
        check_plannable(case)
        return then(optimize(case, Options(PLAN_CHECKS, live=live), advise=advise), result_of)
    if search is not None:
        raise InputError("A search says where a catalogue is screened, so plan needs catalogue= too.")
    case = case_of(planned, _now())
    work = optimize(case, Options(QUICK_CHECKS, live=live, resolved=check_plannable(case)), advise=advise)
    return then(work, lambda made: result_of(made, scenario))


def compare(scenario: Scenario, setting: str, values: Any = ()) -> Work[tuple[Run, ...]]:
    """Plan once for each value of a setting, or of `Q`. With no values, a choice such as `propagator` gets them all."""
    scenario = as_scenario(scenario).with_settings({"given": ()})
    variants = variants_of(scenario, expect(setting, str, "setting"), several(values))
    cases = [case_of(scenario.with_settings(variant), _now()) for variant in variants]
    return then(plan_each(cases, Options(QUICK_CHECKS)), partial(with_comparison, ()))


def study(
    scenario: Scenario,
    kind: str,
    values: Any = (),
    seeds: int = 10,
    executor: Executor | None = None,
    earlier: sweeps.Study | None = None,
) -> Work[sweeps.Study]:
    """Make seeded runs with each propagator, over `epsilon`, `noise` (Q) or a numeric setting; or just `propagators`.

    `Progress.partial` is the study so far; pass one as `earlier` to resume from it.
    """
    scenario, kind = as_scenario(scenario), sweeps.kind_named(expect(kind, str, "kind"))
    with typed.about("The values", values):
        numbers = [number for value in several(values) for number in sweeps.swept_values(scenario, kind, value)]
    earlier = earlier and expect(earlier, sweeps.Study, "earlier")
    return sweeps.study(scenario, kind, numbers, as_count(seeds, "seeds"), as_executor(executor), earlier)


def screen(
    library: Library,
    primary_ids: Ids = (),
    search: Search | None = None,
    executor: Executor | None = None,
    *,
    all_pairs: bool = False,
    shift: screening.Shift | None = None,
) -> Work[screening.Screening]:
    """Find each primary's close approaches, in time order. `Progress.partial` holds those found so far.

    With `all_pairs`, and no primaries, it lists each approach of any two objects once. `shift` is deprecated: it
    displaces every primary by its `flown` track less its `coast`, and `rescreen` checks a plan properly.
    """
    library, ids = expect(library, Library, "library"), several(primary_ids)
    screening.screened_ids(library, ids, all_pairs)
    if shift is not None and not (hasattr(shift, "flown") and hasattr(shift, "coast")):
        raise InputError("shift must have a flown and a coast track. To check a plan, use rescreen.")
    return screening.screen(library, ids, as_search(search), as_executor(executor), all_pairs=all_pairs, shift=shift)


def open_executor(scheduler: str | None = None, workers: int | None = None) -> AbstractContextManager[Executor | None]:
    """Open a Dask cluster's executor, or a pool of processes. It gives None where one core is all there is to use."""
    address = None if scheduler is None else expect(scheduler, str, "scheduler")
    return executors.open_executor(address, as_count(workers, "workers") if workers else None)


def _plan_now(result: Result, library: Library | None) -> Plan:
    result, library = expect(result, Result, "result"), library and expect(library, Library, "library")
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
    work = verify_plan(_plan_now(result, library), as_count(samples, "samples"))
    return then(work, lambda later: _result(later, result))


def rescreen(
    result: Result, library: Library, search: Search | None = None, executor: Executor | None = None
) -> Work[Result]:
    """Return the result with each conjunction that its burns create or worsen, for `search.days` from the first burn.

    Burns that bring one to `act` fail. The plan is then made again to cover it, and screened again; the result's
    scenario holds what was added. If no plan passes, the status is `infeasible`. Any other close approach at `act` or
    `watch`, from the start of the search on, joins its `others`, and so `not_covered`.
    """
    earlier = _plan_now(result, expect(library, Library, "library"))
    work = rescreen_plan(earlier, library, as_search(search), as_executor(executor))
    return then(work, lambda later: _result(later, result))


def price_of_robustness(result: Result) -> Work[Result]:
    """Return the result with a plan's cost under each risk model. Models whose ε are on one scale share it."""
    work = with_prices(plan_of_result(expect(result, Result, "result")))
    return then(work, lambda priced: result.but(prices=priced.prices))


def replan_from(
    earlier: Result | Sequence[Result],
    now: datetime | str,
    news: Conjunction | Iterable[Conjunction] | Library = (),
    flown_in_source: Answers = None,
) -> Scenario:
    """Return the scenario at `now`: burns that have begun are executed, and `news` of this satellite is planned for.

    `earlier` is a plan, or a project's `all_plans`, of which the last names the satellite. `flown_in_source` says
    whether CDMs that are later than an executed burn include it. Where it does not say, the plan holds either way.
    """
    given = [earlier] if hasattr(earlier, "send") else several(earlier)  # a generator here is a plan that was not run
    plans, now = [expect(result, Result, "earlier") for result in given], typed.moment(now)
    rows = news.conjunctions if isinstance(news, Library) else several(news)
    rows = tuple(expect(row, Conjunction, "Each item of news") for row in rows)
    if not plans:
        raise InputError("There is no plan to carry on from.")
    if isinstance(flown_in_source, Mapping) or any(
        said not in (True, False, None) for said in several(flown_in_source)
    ):
        raise InputError("flown_in_source is True, False or None, or a list with one of those for each burn.")
    case, satellite_id = case_of(plans[-1].scenario), plans[-1].satellite.id
    log = case.maneuvers.with_answer_tied_to([row.seen_from(satellite_id) for row in case.conjunctions])
    known = Selection(Workspace().with_table(case.conjunctions), Request(targets=case.targets))
    later = with_news(known, [row for row in rows if not {row, row.swapped()} & {*case.conjunctions}])
    case = case.but(targets=later.request.targets, others=tuple(later.others), maneuvers=log)
    log = carry_on(plans_for(satellite_id, plans), case, now, flown_in_source)
    return scenario_of(case.but(maneuvers=log).with_values({"maneuver.given": (), "maneuver.now": now}))


def element_covariance(
    library: Library, object_id: ObjectId, at: datetime | str, scenario: Scenario | None = None
) -> Array:
    """The 6×6 covariance, in RTN and SI, that a plan would give an object's element set at a time.

    The set is the newest at or before that time, or failing that the oldest, and only earlier ones are learned from.
    The settings are those of `scenario`, or else of a project in the library, or else the defaults.
    """
    library, moment = expect(library, Library, "library"), typed.moment(at)
    elements = library.with_history(library.elements_at(object_id, moment))
    settings = as_scenario(scenario or library.scenario or Scenario(), needs_conjunction=False)
    return set_covariance(elements, state_at(elements, moment), moment, settings.uncertainty).covariance_rtn
