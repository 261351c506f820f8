"""The risk of each conjunction as it stands."""

from debrisgui.analysis.assess.assessment import assess_points, miss_rtn_m
from debrisgui.analysis.assess.encounter_builder import EncounterBuilder
from debrisgui.analysis.assess.probability import with_nonlinear_pc
from debrisgui.analysis.inputs.input_checks import check_inputs
from debrisgui.analysis.inputs.scenario import Scenario
from debrisgui.analysis.progress import Progress, Work
from debrisgui.analysis.result import Assessment
from debrisgui.conjunction.events import superseded
from debrisgui.conjunction.model import Conjunction
from debrisgui.errors import InputError
from debrisgui.orbits.burns import NO_BURNS
from debrisgui.orbits.kepler import period_s

_ROWS_PER_UPDATE = 200


def assess_one(conjunction: Conjunction, scenario: Scenario) -> Assessment:
    conjunction, findings = check_inputs(conjunction, scenario)
    if findings.assessable:
        uncertainty = scenario.uncertainty
        from_run = (
            uncertainty.covariance == "fix" or uncertainty.noise_position_m2_s or uncertainty.noise_velocity_m2_s3
        )
        try:
            builder = EncounterBuilder(scenario, conjunction, None if from_run else 0.0)
            anchored = builder.place(conjunction, findings)
            if anchored.threat.slow and not from_run:
                builder = EncounterBuilder(scenario, conjunction, -period_s(conjunction.primary.state) / 2)
                anchored = builder.place(conjunction, findings)
            return assess_points(
                builder,
                anchored,
                anchored.threat,
                builder.evaluator.constraint_points([anchored.threat], NO_BURNS)[0],
                NO_BURNS,
            )
        except InputError as error:
            findings.blockers.append(f"The assessment can't be made. {error}")
    return Assessment(
        conjunction=conjunction,
        miss_rtn_m=miss_rtn_m(conjunction),
        cautions=(*findings.blockers, *findings.cautions),
        warnings=tuple(findings.warnings),
    )


def assess(
    scenario: Scenario, nonlinear: bool = False, *, known: dict[Conjunction, Assessment] | None = None
) -> Work[tuple[Assessment, ...]]:
    """Assess every conjunction of the scenario, in its order.

    `known` keeps assessments from one call to the next; it must only be shared between equal settings.
    """
    known = {} if known is None else known
    done: list[Assessment] = []
    for index, conjunction in enumerate(scenario.conjunctions):
        if conjunction not in known:
            so_far = tuple(done) if index % _ROWS_PER_UPDATE == _ROWS_PER_UPDATE - 1 else None
            yield Progress(index / len(scenario.conjunctions), f"Assessing {conjunction.label}", so_far)
            known[conjunction] = assess_one(conjunction, scenario)
        done.append(known[conjunction])
        if nonlinear:
            yield Progress(index / len(scenario.conjunctions), f"Nonlinear Pc of {conjunction.label}")
            done[-1] = with_nonlinear_pc(done[-1], scenario.controller.seed)
    for old, new in superseded(scenario.conjunctions).items():
        source = scenario.conjunctions[new].source
        done[old] = done[old].but(superseded_by=source, warnings=(f"Superseded by {source}.", *done[old].warnings))
    return tuple(done)
