from debrisgui.analysis import finish, open_executor, plan, study
from debrisgui.domain.scenario import case_of
from debrisgui.planning.risk_map import risk_map
from debrisgui.studies.trade_space import trade_space
from tests.benchmarks.timing import best_s, report
from tests.support import contour_error, example, flown_risk, open_loop


def main():
    paper = example("paper")
    finish(plan(paper))  # loads the kernels

    def sweep(workers):
        with open_executor(workers=workers) as executor:
            return finish(study(paper, "noise", seeds=4, executor=executor))

    (one, alone), (two, shared) = (best_s(lambda workers=workers: sweep(workers), 1) for workers in (1, 2))
    assert alone == shared
    report("A study of 36 runs, times faster on two cores than on one", one / two, f"{two:.1f} s", at_least=1.7)

    scenario = example("iridium-cosmos")
    space, problem = (
        next(event.partial for event in trade_space(case_of(scenario)) if event.partial),
        open_loop(scenario),
    )
    ours = best_s(lambda: risk_map(problem, space.burns_of_size, space.sizes_m_s))[0]
    each = best_s(
        lambda: [flown_risk(problem, time_s, size) for time_s in space.times_s for size in space.sizes_m_s], 1
    )[0]
    report("100×100 trade space, times faster than flying each cell", each / ours, f"{ours * 1e3:.0f} ms", at_least=50)
    report("Its worst error in Δv on the ε contour (%)", 100 * contour_error(space, problem, 1), at_most=1)
