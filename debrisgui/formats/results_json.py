"""The JSON that scripts rely on. Keys may be added, never renamed."""

import json
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from pydantic_core import PydanticSerializationError, to_json

from debrisgui import __version__
from debrisgui.assessment.table import table_findings
from debrisgui.avoidance.plan_record import FOR_ANALYSIS
from debrisgui.common.times import format_utc
from debrisgui.conjunction.model import SpaceObject
from debrisgui.domain.attitude import fired, spans_of
from debrisgui.domain.burn import Burn, BurnChange
from debrisgui.domain.burn_changes import order_words
from debrisgui.domain.case import Case
from debrisgui.domain.coordination import Coordination
from debrisgui.domain.evaluation import Evaluation
from debrisgui.domain.figures import Assessment, Outcome, Risks
from debrisgui.domain.findings import Finding, caution_texts, note_texts, ranked
from debrisgui.domain.history import new_delta_v_m_s
from debrisgui.domain.plan import CatalogueCheck, Uplink, Verification
from debrisgui.domain.recommending import recommend
from debrisgui.domain.result import Result
from debrisgui.domain.settings import Settings
from debrisgui.formats.submission.submission import Submission
from debrisgui.risk import RISK_MODELS
from debrisgui.studies.calibration.backtest import BOUNDS, CLEARANCES, DISC_RISKS
from debrisgui.studies.calibration.calibrate import Calibration
from debrisgui.studies.calibration.scores import SIGMAS, Score
from debrisgui.studies.options import Option
from debrisgui.studies.sweeps import Study

Json = dict[str, Any]


def _bounds(risks: Risks | None) -> Json:
    return {name: risks.by_model.get(name) if risks else None for name, model in RISK_MODELS.items() if model.is_bound}


def findings_json(findings: Iterable[Finding]) -> list[Json]:
    """Findings, in the order given."""
    return [
        {"code": finding.code, "severity": finding.severity, "subject": finding.subject, "text": finding.text}
        for finding in findings
    ]


def _nonlinear(assessment: Assessment) -> Json:
    pc = assessment.nonlinear
    return {"pc_nonlinear": pc.value, "pc_nonlinear_error": pc.standard_error} if pc else {}


def _orbit_source(body: SpaceObject) -> str:
    if body.ephemeris:
        return "ephemeris"
    return "element_set" if body.elements else "message"


def conjunction_json(assessment: Assessment) -> Json:
    """One assessed conjunction, as in docs/command-line.md."""
    conjunction, plane, cautions = assessment.conjunction, assessment.plane, assessment.cautions
    return {
        "source": conjunction.source,
        "primary": {"id": conjunction.primary.id, "name": conjunction.primary.name},
        "secondary": {"id": conjunction.secondary.id, "name": conjunction.secondary.name},
        "tca": format_utc(conjunction.tca),
        "miss_m": conjunction.miss_m,
        "miss_rtn_m": assessment.miss_rtn_m,
        "speed_m_s": conjunction.speed_m_s,
        "hbr_m": conjunction.hbr_m,
        "hbr_source": conjunction.hbr_source,
        "covariance_source": {
            "primary": conjunction.primary.covariance_source or None,
            "secondary": conjunction.secondary.covariance_source or None,
        },
        "orbit_source": {
            "primary": _orbit_source(conjunction.primary),
            "secondary": _orbit_source(conjunction.secondary),
        },
        "level": assessment.level,
        **({"disposition": assessment.disposition} if assessment.disposition else {}),
        "pc": assessment.pc,
        "pair_pc": assessment.pair_pc or assessment.pc,
        "pc_method": assessment.pc_method,
        "pc_2d": plane.by_model["gaussian"] if plane else None,
        "pc_2d_correlated": assessment.pc_2d_correlated,
        "pc_2d_valid": assessment.pc_2d_valid,
        "pc_file": conjunction.stated_pc,
        **_nonlinear(assessment),
        "bounds": _bounds(plane),
        "propagator": assessment.propagator or None,
        "hypothetical": conjunction.hypothetical,
        "invented": conjunction.invented,
        "created": format_utc(conjunction.created) if conjunction.created else None,
        "grouped_passes": conjunction.grouped_passes,
        "superseded": assessment.superseded_by is not None,
        "slow": assessment.along_pass is not None,
        **({"bounds_along_pass": _bounds(assessment.along_pass)} if assessment.along_pass else {}),
        "findings": findings_json(ranked(assessment.findings)),
        "cautions": cautions,
        "warnings": cautions + assessment.warnings,
    }


def assessment_warnings(assessments: Sequence[Assessment]) -> list[str]:
    """Every row's warnings, each led by its source where the rows have several."""
    several = len({assessment.conjunction.source for assessment in assessments}) > 1
    texts = (
        f"{assessment.conjunction.source}: {text}"
        if several and not text.startswith(assessment.conjunction.source)
        else text
        for assessment in assessments
        for text in assessment.cautions + assessment.warnings
    )
    return list(dict.fromkeys(texts))


def assessments_json(
    assessments: Sequence[Assessment], loaded: Sequence[Finding] = (), now: datetime | None = None
) -> Json:
    """A table, with what loading and searching had to say."""
    return {
        "conjunctions": [conjunction_json(assessment) for assessment in assessments],
        "findings": findings_json(table_findings(assessments, loaded, now)),
        "warnings": [*(finding.text for finding in loaded), *assessment_warnings(assessments)],
    }


def _verification(verification: Verification) -> Json:
    return {
        "trials": [trial.model_dump(exclude={"clouds_rtn_m"}) for trial in verification.trials],
        "pc_nonlinear": verification.nonlinear.value,
        "pc_nonlinear_error": verification.nonlinear.standard_error,
        "precise": verification.precise.model_dump() if verification.precise else None,
    }


def _outcomes(outcomes: Iterable[Outcome]) -> list[Json]:
    """A slow pass's `bounds` here are those that the plan is held to."""
    return [
        {
            name: conjunction_json(assessment) | {"bounds": _bounds(assessment.governing), "disposition": "planned"}
            for name, assessment in (("before", outcome.before), ("after", outcome.after))
        }
        for outcome in outcomes
    ]


def _catalogue(check: CatalogueCheck) -> Json:
    figures = check.model_dump(exclude={"start", "end", "before", "conjunctions", "beyond"})
    return {
        "start": format_utc(check.start),
        "end": format_utc(check.end),
        **figures,
        "conjunctions": [conjunction_json(assessment) for assessment in check.conjunctions],
        "beyond": _outcomes(check.beyond),
    }


def _uplink(uplink: Uplink) -> Json:
    return {"station": uplink.station, "start": format_utc(uplink.start), "end": format_utc(uplink.end)}


def _coordination(entry: Coordination) -> Json:
    theirs, undoing = entry.theirs, entry.undoing
    burns = [{"start": format_utc(burn.start), "dv_rtn_m_s": burn.dv_rtn_m_s} for burn in theirs.burns]
    return entry.model_dump() | {
        "theirs": theirs.model_dump() | {"delta_v_m_s": theirs.delta_v_m_s, "burns": burns},
        "undoing": undoing and [burn.model_dump() | {"start": format_utc(burn.start)} for burn in undoing],
    }


def _verdict(evaluation: Evaluation, findings: Sequence[Finding], advice: Sequence[str]) -> Json:
    return {
        "not_covered": [conjunction_json(event) for event in evaluation.others],
        "checks": [{"name": check.name, "outcome": check.outcome} for check in evaluation.checks],
        "findings": findings_json(findings),
        "advice": advice,
        "cautions": caution_texts(findings),
        "warnings": [*advice, *caution_texts(findings), *note_texts(findings)],
    }


def _settings(scenario: Settings, propagator_used: str, version: str) -> Json:
    return {
        "propagator": scenario.uncertainty.propagator,
        "propagator_used": propagator_used,
        "solver": scenario.controller.solver,
        "seed": scenario.controller.seed,
        "version": version,
    }


def no_target_json(case: Case, evaluation: Evaluation, check: CatalogueCheck) -> Json:
    """Give the evaluation of a satellite with no target under the keys of a plan.

    Its `risk` is summed over the events that would be targets: those at `act` that it does not cover.
    """
    misses_m = [row.conjunction.miss_m for row in check.conjunctions if row.level != "attached"]
    risk = evaluation.uncovered_risk(case.risk.model)
    return {
        "source": ", ".join(dict.fromkeys(row.source for row in case.others)),
        "invented": False,
        "status": evaluation.status,
        "recommendation": recommend(case, evaluation)._asdict(),
        **dict.fromkeys(("delta_v_m_s", "pc_only_delta_v_m_s", "propellant_kg"), 0.0),
        "min_distance_m": min(misses_m, default=None),
        "risk": {"model": case.risk.model, "epsilon": case.risk.limit, "before": risk, "after": risk},
        "commit_by": None,
        "uplink": None,
        "burns": [],
        "attitude": [],
        "changes": [],
        "drift": None,
        "margin": None,
        "coordination": [],
        "conjunctions": _outcomes(evaluation.targets),
        "catalogue": _catalogue(check),
        **_verdict(evaluation, ranked(evaluation.findings), ()),
        "assumptions": [FOR_ANALYSIS],
        **_settings(case, case.uncertainty.propagator, __version__),
    }


def change_json(change: BurnChange) -> Json:
    """A change to a routine burn. Its extra Δv is never negative: what it leaves out is deferred."""

    def described(burn: Burn) -> Json:
        return {"start": format_utc(burn.start), "duration_s": burn.duration_s, "dv_rtn_m_s": burn.dv_rtn_m_s}

    return {
        "kind": change.kind,
        "state": change.state,
        "text": f"{order_words([change])}.",
        "start": format_utc(change.start),
        "original": described(change.original),
        "replacement": list(map(described, change.replacement)),
        "extra_delta_v_m_s": max(change.extra_m_s, 0.0),
        "deferred_delta_v_m_s": max(-change.extra_m_s, 0.0),
    }


def options_json(options: Sequence[Option]) -> list[Json]:
    """Each option's verdict and its Δv beyond the routine plan, or the obstacle to it."""
    return [
        {
            "title": title,
            "status": result and result.status,
            "extra_delta_v_m_s": result and new_delta_v_m_s(result) + (max(change.extra_m_s, 0.0) if change else 0.0),
            "risk_after": result and result.risk_after,
            "change": change and change_json(change),
            "obstacle": obstacle or None,
        }
        for title, _, result, obstacle, change in options
    ]


def plan_json(result: Result) -> Json:
    """A plan, its verdict and its findings, as in docs/command-line.md."""
    scenario = result.scenario
    return {
        "source": scenario.source,
        "invented": scenario.is_invented,
        "status": result.status,
        "recommendation": result.recommendation._asdict(),
        "delta_v_m_s": result.delta_v_m_s,
        "pc_only_delta_v_m_s": result.pc_only_delta_v_m_s,
        "propellant_kg": result.propellant_kg,
        "min_distance_m": result.min_distance_m,
        "risk": {
            "model": scenario.risk.model,
            "epsilon": scenario.risk.limit,
            "before": result.risk_before,
            "after": result.risk_after,
        },
        "commit_by": result.commit_by and format_utc(result.commit_by),
        "uplink": result.uplink and _uplink(result.uplink),
        "burns": [
            {
                "start": format_utc(burn.start),
                "duration_s": burn.duration_s,
                "dv_rtn_m_s": burn.dv_rtn_m_s,
                "propellant_kg": burn.propellant_kg,
                "role": burn.role,
            }
            for burn in fired(result.burns)
            if burn.size_m_s or burn.role != "flown"
        ],
        "attitude": [
            {"start": format_utc(span.start), "duration_s": span.duration_s, "area_m2": span.area_m2}
            for span in spans_of(result.burns)
        ],
        "changes": [change_json(change) for change in scenario.maneuver.changes],
        "drift": {"along_m": result.drift.along_m, "until": format_utc(result.drift.until)} if result.drift else None,
        "margin": result.margin.model_dump() if result.margin else None,
        "coordination": list(map(_coordination, result.coordination)),
        "conjunctions": _outcomes(result.outcomes),
        **({"catalogue": _catalogue(result.catalogue)} if result.catalogue else {}),
        **({"rescreening": _outcomes(result.rescreening.outcomes)} if result.rescreening else {}),
        **({"verification": _verification(result.verification)} if result.verification else {}),
        **({"price_of_robustness": [price.model_dump() for price in result.prices]} if result.prices else {}),
        **_verdict(result.evaluation, result.findings, result.advice),
        "assumptions": result.assumptions,
        **_settings(scenario, result.propagator_used, result.version),
    }


def json_text(document: Json, one_line: bool = False) -> str:
    """Strict JSON: NaN and infinity are errors, since other parsers refuse them."""
    if not one_line:
        # Python's own writer takes three times as long to indent. It is left whatever is doubtful.
        with suppress(PydanticSerializationError):
            text = to_json(document, indent=2, ensure_ascii=True).decode()
            if "NaN" not in text and "Infinity" not in text:
                return text + "\n"
    return json.dumps(document, indent=None if one_line else 2, allow_nan=False) + "\n"


def study_json(study: Study) -> Json:
    """A study and each of its runs, as in docs/command-line.md."""
    return {
        "source": study.scenario.source,
        "invented": study.scenario.is_invented,
        "study": study.kind,
        "values": study.values,
        "seeds": study.seeds,
        "runs": [run.model_dump(exclude={"first_sightings"}) for run in study.runs],
    }


def _score(score: Score) -> Json:
    return score._asdict() | {"beyond": dict(zip(map(str, SIGMAS), score.beyond, strict=True))}


def calibration_json(calibration: Calibration) -> Json:
    """A model's scores and the backtest, as in docs/command-line.md."""
    return {
        "model": calibration.model.name,
        "refit": calibration.is_refit,
        "sets": calibration.sets,
        "classes": [
            {
                "name": scores.group.title,
                "objects": scores.objects,
                "pairs": scores.pairs,
                **{name: _score(getattr(scores, name)) for name in ("table", "alone", "with_history")},
            }
            for scores in calibration.scores
        ],
        "backtests": [{"bounds": BOUNDS, **backtest._asdict()} for backtest in calibration.backtests],
        "disc_backtests": [{"clearances": CLEARANCES, **DISC_RISKS, **test._asdict()} for test in calibration.discs],
        "storms": [
            {
                "onset": format_utc(scores.storm.onset),
                "peak_ap": scores.storm.peak_ap,
                "name": scores.title,
                "objects": scores.objects,
                "pairs": scores.pairs,
                **{name: _score(getattr(scores, name)) for name in ("no_term", "alone", "with_history")},
            }
            for scores in calibration.storms
        ],
        "findings": findings_json(calibration.findings),
    }


def ephemeris_json(submission: Submission, path: Path | None, findings: Sequence[Finding]) -> Json:
    """An export, which was written to `path` unless that is None."""
    export, is_even = submission.export, submission.request.format == "itc"
    return {
        "file": path and str(path),
        "file_name": submission.file_name,
        "format": submission.request.format,
        "message_id": submission.message_id or None,
        "primary": {"id": export.id, "name": export.name},
        "start": format_utc(export.first),
        "end": format_utc(export.last),
        "points": sum(len(points.times_s) for points in ([export.even] if is_even else export.segments)),
        "segments": 1 if is_even else len(export.segments),
        "burns": len(export.burns),
        "candidate": export.is_candidate,
        "invented": export.is_invented,
        "findings": findings_json(findings),
    }
