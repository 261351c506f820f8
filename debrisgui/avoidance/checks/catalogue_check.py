"""Screen the maneuvered orbit, and check the risk that the burns induce in everything but the targets."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from debrisgui.assessment.catalogue import Catalogue
from debrisgui.avoidance.attempt import Attempt
from debrisgui.avoidance.catalogue.induced_risk import WORSENED, InducedRiskModel, induced_pc_limit
from debrisgui.avoidance.catalogue.maneuvered_orbit import ManeuveredOrbit, tube_for
from debrisgui.avoidance.catalogue.other_burns import at_act_by_other_burns
from debrisgui.avoidance.catalogue.span import ScreeningSpan, assessed_crossings, screened, summed_pc
from debrisgui.avoidance.checks.coverage_checks import figures_with, left_out_report
from debrisgui.avoidance.margins import Guard
from debrisgui.common.numeric import Array, Mask
from debrisgui.common.progress import Work, stage, within
from debrisgui.common.times import format_utc
from debrisgui.conjunction.model import Conjunction
from debrisgui.conjunction.search.sweep import Tube
from debrisgui.domain.case import Case
from debrisgui.domain.events import Passes, same_pass
from debrisgui.domain.figures import Assessment, Outcome
from debrisgui.domain.findings import Finding, blockers, finding
from debrisgui.domain.plan import CatalogueCheck
from debrisgui.orbits.burns import NO_BURNS, Burns
from debrisgui.orbits.constants import DAY_S
from debrisgui.orbits.elements import STALE_DAYS

_WORTH_A_LOOK = 0.5  # of the limit: a crossing with a lower Pc in the model is not assessed
_MOST_BEYOND = 100
_MARGIN_SHARE, _MARGIN_ALONG_M = 0.25, 250e3  # the margin is sought this far in size, or in drift if that is less
_MARGIN_DELAY_S = 300.0
BEYOND, OTHER_BURNS = "Searching beyond the screening volume", "Screening the other objects' maneuvers"


class Change(NamedTuple):
    """A close approach that is not a target, and its Pc before and after the new burns."""

    conjunction: Conjunction
    before: float
    after: float

    @property
    def is_worse(self) -> bool:
        """Whether the burns create or worsen it."""
        return self.after > WORSENED * self.before

    def finding(self, code: str, **values: float) -> Finding:
        """Make a finding about this close approach."""
        figures = {"before": self.before, "pc": self.after, "miss_m": self.conjunction.miss_m} | values
        return finding(code, self.conjunction.secondary.label, time=format_utc(self.conjunction.tca, 0), **figures)  # type: ignore[arg-type]


class ScreenedBurns(NamedTuple):
    """The result of screening a maneuvered orbit.

    `induced_share` is the highest induced risk, as a share of its limit, and `worst_conjunction` is where it occurs.
    `beyond` is the highest Pc that the burns worsen outside the screening volume, as a share of `induced_pc_limit`.
    """

    check: CatalogueCheck
    findings: tuple[Finding, ...]
    not_covered: tuple[Assessment, ...]
    induced_share: float
    worst_conjunction: Conjunction | None
    beyond: float
    guard: Guard


def _changes(before: Sequence[Assessment], after: Sequence[Assessment]) -> list[Change]:
    """Pair the Pcs before and after. An approach that enters the volume is new. A co-orbiting object has one row."""

    def earlier_pc(row: Conjunction) -> float:
        same = (old for old in before if old.conjunction.secondary.id == row.secondary.id)
        return sum(
            old.pc or 0.0
            for old in same
            if same_pass(old.conjunction, row) or (row.grouped_passes and old.conjunction.grouped_passes)
        )

    return [Change(new.conjunction, earlier_pc(new.conjunction), new.pc or 0.0) for new in after]


def beyond_volume(
    orbit: ManeuveredOrbit,
    model: InducedRiskModel,
    new: Burns,
    listed: Sequence[Assessment],
    case: Case,
) -> Work[list[Outcome]]:
    """Find approaches outside the screening volume whose Pc after `new` reaches `induced_pc_limit`, riskiest first."""
    (pcs, _), crossings, limit = model.each_pass(new), model.crossings, induced_pc_limit(case)
    places = np.flatnonzero((pcs > _WORTH_A_LOOK * limit) & (crossings.rows >= 0))
    places, known = (
        places[np.argsort(-pcs[places])][: _MOST_BEYOND + len(listed)],
        Passes(row.conjunction for row in listed),
    )
    after = yield from assessed_crossings(orbit, new, crossings, places, case)
    kept = [
        (place, row)
        for place, row in zip(places.tolist(), after, strict=True)
        if row and row.level != "attached" and (row.pc or 0.0) >= limit and row.conjunction not in known
    ]
    before: Sequence[Assessment | None] = [row for _, row in kept]
    if len(new):
        places = np.array([place for place, _ in kept], np.intp)
        before = yield from assessed_crossings(orbit, NO_BURNS, crossings, places, case)
    return [Outcome(before=was or now.but(pc=None), after=now) for was, (_, now) in zip(before, kept, strict=True)]


def beyond_findings(beyond: Sequence[Outcome], case: Case) -> list[Finding]:
    """Report approaches outside the screening volume. One fails the plan only if the burns bring it to `act`."""
    findings = []
    for change in (
        Change(outcome.after.conjunction, outcome.before.pc or 0.0, outcome.after.pc or 0.0) for outcome in beyond
    ):
        if change.after >= case.levels.act_pc:
            findings.append(change.finding("catalogue_act" if change.is_worse else "act_beyond_volume"))
        elif change.is_worse:
            findings.append(change.finding("raised_beyond_volume"))
    return findings


def _margin_tube(orbit: ManeuveredOrbit, new: Burns) -> tuple[Tube, float]:
    """Return a tube that holds the orbit if the burns are slightly off, and the size error that it allows."""
    if not len(new):
        return Tube(0.0, 0.0), 0.0
    whole = tube_for(orbit.response(new)[0])
    share = min(_MARGIN_SHARE, _MARGIN_ALONG_M / max(whole.along_m, 1.0))
    return Tube(share * whole.along_m, whole.off_m / 2), share


def _data_findings(orbit: ManeuveredOrbit, attempt: Attempt) -> list[Finding]:
    catalogue, findings = orbit.catalogue, []
    source, timing = catalogue.objects[orbit.row], attempt.run.resolved.timing
    if (age_s := abs(timing.seconds(source.epoch))) > STALE_DAYS * DAY_S:
        findings.append(finding("stale_catalogue", source.label, age_s=age_s))
    end_s = timing.seconds(catalogue.start) + float(catalogue.bodies["until_s"][orbit.row])
    if len(attempt.new_burns) and (span_s := end_s - float(attempt.new_burns.start_s[0])) < DAY_S:
        findings.append(finding("short_catalogue_check", span_s=span_s))
    return findings


def _confirmed(span: ScreeningSpan, orbit: ManeuveredOrbit, attempt: Attempt, change: Burns) -> Work[ScreenedBurns]:
    """Screen the new burns, and the `change` to routine burns that the orbit lacks, against that orbit as it is."""
    run, case, new, catalogue = attempt.run, span.case, attempt.new_burns + change, span.catalogue
    before = after = yield from stage(span.before(orbit), 0.0, 0.15, "Screening the orbit with no new burn")
    if len(new):
        after = yield from stage(screened(orbit, new, case), 0.15, 0.45, "Screening the maneuvered orbit")
    tube, most_share = _margin_tube(orbit, new)
    model = yield from stage(span.induced_risk_model(run, orbit, new, tube), 0.45, 0.85, BEYOND)
    beyond = yield from stage(beyond_volume(orbit, model, new, after.rows, case), 0.85, 0.95, BEYOND)

    others_before, others_after = span.others(run, before.rows), span.others(run, after.rows)
    cdms, changes = span.other_cdms(run), _changes(others_before, others_after)
    unburned = figures_with(run, cdms, run.routine_burns if len(change) else run.mpc.flown)
    burned = figures_with(run, cdms, attempt.burns) if len(new) else unburned
    changes += [Change(row.conjunction, was.pc, now.pc) for row, was, now in zip(cdms, unburned, burned, strict=True)]
    pc_before = summed_pc(others_before) + sum(figures.pc for figures in unburned)
    pc_after, limit = sum((change.after for change in changes), 0.0), induced_pc_limit(case)

    worse = sorted((change for change in changes if change.is_worse), key=lambda change: change.before - change.after)
    findings = [change.finding("catalogue_harm", limit=limit) for change in worse if change.after >= limit]
    if pc_after - pc_before > limit and not findings:
        most = max(changes, key=lambda change: change.after - change.before)
        findings.append(most.finding("catalogue_sum", before=pc_before, pc=pc_after, limit=limit))
    shares = [(change.after / limit, change.conjunction) for change in worse]
    shares += [((pc_after - pc_before) / limit, change.conjunction) for change in worse[:1]]
    outside = [outcome.after for outcome in beyond if (outcome.after.pc or 0.0) > WORSENED * (outcome.before.pc or 0.0)]
    shares += [((row.pc or 0.0) / case.levels.act_pc, row.conjunction) for row in outside]
    induced_share, worst_conjunction = max(shares, key=lambda entry: entry[0], default=(0.0, None))

    # A close approach at `act` is no target even if the burns happen to move it, so it is named all the same.
    still_at_act = Passes(row.conjunction for row in others_after if row.level == "act")
    moved = [row for row in others_before if row.level == "act" and row.conjunction not in still_at_act]
    named = Passes(row.conjunction for row in moved)
    left_out = left_out_report([*moved, *(row for row in others_after if row.conjunction not in named)], case)
    covered = Passes([*span.spoken_for(run), *(row.conjunction for row in left_out.events if row.level == "act")])
    meeting = at_act_by_other_burns(case, catalogue, orbit.row, orbit.moved(new).get(orbit.row))
    for met in (yield from stage(meeting, 0.95, 1.0, OTHER_BURNS)):
        if met not in covered:
            findings.append(
                finding("at_act_by_its_burn", met.secondary.label, time=format_utc(met.tca, 0), miss_m=met.miss_m)
            )
    findings += [
        *beyond_findings(beyond, case),
        *left_out.findings,
        *_data_findings(orbit, attempt),
        *after.findings,
    ]
    check = catalogue_check(catalogue, before.rows, after.rows, beyond).but(
        others_pc_before=pc_before, others_pc_after=pc_after
    )
    allowed_share = max(1.0, float(model.induced_risk(new, np.ones(1)).share[0]))

    def holds(burns: Burns, sizes: Array) -> Mask:
        return model.induced_risk(burns, sizes).share <= allowed_share

    guard = Guard("the other conjunctions", holds, most_share, _MARGIN_DELAY_S)
    beyond_share = max((row.pc or 0.0 for row in outside), default=0.0) / limit
    return ScreenedBurns(
        check, tuple(findings), tuple(left_out.events), induced_share, worst_conjunction, beyond_share, guard
    )


def catalogue_check(
    catalogue: Catalogue, before: Sequence[Assessment], after: Sequence[Assessment], beyond: Sequence[Outcome]
) -> CatalogueCheck:
    """Record a screening without the burns and with them, as if nothing were a target."""
    search, pc_before, pc_after = catalogue.search, summed_pc(before), summed_pc(after)
    return CatalogueCheck(
        start=catalogue.start,
        end=search.end(catalogue.start),
        objects=len(catalogue.objects),
        threshold_m=search.threshold_m,
        box_rtn_m=search.box_rtn_m,
        pc_before=pc_before,
        pc_after=pc_after,
        others_pc_before=pc_before,
        others_pc_after=pc_after,
        before=tuple(before),
        conjunctions=tuple(after),
        beyond=tuple(beyond),
    )


def confirmed(span: ScreeningSpan, attempt: Attempt) -> Work[ScreenedBurns]:
    """Check an attempt against the catalogue. It must pass under every maneuver-inclusion hypothesis."""
    parts = [(orbit, NO_BURNS) for orbit in span.orbits if len(attempt.new_burns) or not span.routine_orbits]
    parts += [(orbit, span.change) for orbit in span.routine_orbits]
    results, count = list[ScreenedBurns](), len(parts)
    for done, (orbit, change) in enumerate(parts):
        result = yield from within(_confirmed(span, orbit, attempt, change), done / count, (done + 1) / count)
        results.append(result._replace(guard=results[0].guard) if results and len(change) else result)
    worst = max(results, key=lambda result: (bool(blockers(result.findings)), result.induced_share))
    grave = [
        found for result in results for found in result.findings if result is not worst and found.severity != "note"
    ]
    return worst._replace(findings=(*worst.findings, *grave))
