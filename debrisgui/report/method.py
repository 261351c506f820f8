"""How one plan was made, in a paragraph, and what to cite."""

from collections.abc import Iterator

from debrisgui.domain import units
from debrisgui.domain.result import Result
from debrisgui.domain.setting_words import choice_words, in_words

PAPER = (
    "Ryu, Bouvier, Lalani, Eggl and Mehr, Risk-Sensitive Orbital Debris Collision Avoidance using Distributionally "
    "Robust Chance Constraints (arXiv 2412.17358)"
)
_SOLVERS = {"cem": "the cross-entropy method, which samples plans,"}
_COSTS = {"fuel": "total Δv", "energy": "squared thrust"}
_TRACKING = {
    "none": "No tracking update arrives during the run.",
    "fixes": "Simulated tracking fixes update the other object's estimate during the run.",
    "messages": "Each CDM updates the estimate at the time when it was issued.",
}


def _sentences(result: Result) -> Iterator[str]:
    scenario, replay = result.scenario, result.replay
    model, uncertainty, controller = scenario.risk_model, scenario.uncertainty, scenario.controller
    rows = [outcome.before.conjunction for outcome in result.outcomes]
    is_assumed = any(body.covariance_is_default for row in rows for body in (row.primary, row.secondary))
    basis = "an assumed covariance" if is_assumed else "the covariances given in the inputs"
    basis = "a simulated fix" if uncertainty.covariance == "fix" else basis
    propagator = choice_words("uncertainty.propagator", result.propagator_used)
    propagator = propagator if " " in propagator else propagator.lower()
    yield f"The uncertainty rests on {basis}, and the {propagator} propagator gives its mean and covariance at TCA."
    figure = f"a {model.noun} on the collision probability" if model.is_bound else "the collision probability (Pc)"
    summed = f", summed over the {len(result.outcomes)} conjunctions," if len(result.outcomes) > 1 else ""
    yield f"The chance constraint is that {figure}{summed} must not exceed ε = {units.limit(scenario.risk.limit)}."
    yield f"That figure holds for {model.holds_for}."
    if scenario.maneuver.given:
        yield "No solver ran: the burns, if any, were given by the user."
    elif scenario.spacecraft.steers_by_drag:
        yield (
            "The satellite has no thruster. A search finds the least time out of its usual attitude for which the "
            "change of drag meets the constraint, and precise forces, with the area changed, check the shift."
        )
    else:
        solver = _SOLVERS.get(controller.solver, f"the {controller.solver} solver")
        ahead = f"{in_words(scenario, 'controller.horizon')} ahead" if controller.horizon else "ahead to the last TCA"
        yield (
            f"Model predictive control (MPC) runs in {units.count(len(replay.steps), 'control step')}, looking {ahead}."
        )
        yield (
            f"At each step {solver} seeks the burns of least {_COSTS[controller.cost]} that meet the constraint, and "
            "only that step's thrust is applied."
        )
    yield _TRACKING[uncertainty.tracking]
    yield "The outcome is then checked on the satellite's numerically propagated orbit."
    if check := result.catalogue:
        may_move = result.burns and not scenario.maneuver.given and uncertainty.tracking == "none"
        moved = ", and burns that add too much risk there give way to others if any are found" if may_move else ""
        yield f"That orbit is screened against a catalogue of {units.count(check.objects, 'object')}{moved}."


def method_paragraph(result: Result) -> str:
    """Say how a plan was made, naming its own propagator, risk model, solver and tracking."""
    return " ".join(_sentences(result))


def citation(result: Result) -> str:
    """Say what to cite for a plan."""
    return f"To cite this result, name debrisgui {result.version} and the paper whose method it builds on: {PAPER}."
