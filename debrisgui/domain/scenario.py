"""The scenario, which is the released and saved form of a case, and the adapters between the two."""

from datetime import datetime
from typing import Self

from pydantic import field_validator, model_validator

from debrisgui.common.record import MadeByScripts, shared_fields
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain import units
from debrisgui.domain.burn_changes import with_changes
from debrisgui.domain.case import Case, CaseData
from debrisgui.domain.events import satellite_of
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.gaps import findings_of, gaps_except, gaps_of
from debrisgui.domain.maneuver_settings import ManeuverSettings
from debrisgui.domain.maneuvers import COUNTED, Maneuver, ManeuverLog, ManeuverState
from debrisgui.domain.typed_routine import with_typed_burns

_STATE_OF_SETTING: dict[str, ManeuverState] = {
    "not_flown": "cancelled",
    "unconfirmed": "unconfirmed",
    "flown": "executed",
}
RECORD_KEYS = (*_STATE_OF_SETTING, "flown_in_source", "flown_in_source_said", "flown_in_messages", "changes")
"""The `maneuver` settings in which a scenario holds the satellite's `ManeuverLog`."""


class Scenario(CaseData, metaclass=MadeByScripts):
    """All that a verdict depends on, so that equal scenarios get equal verdicts wherever they are planned.

    Attributes:
        conjunctions: Those to plan for.
        findings: What loading and searching had to say.
        maneuvers: Those that an inbox or a file reported, of either object.
    """

    conjunctions: tuple[Conjunction, ...] = ()
    findings: tuple[Finding, ...] = ()
    maneuvers: tuple[Maneuver, ...] = ()

    @field_validator("conjunctions", "others", mode="before")
    @classmethod
    def _one_or_several(cls, rows: object) -> object:
        return (rows,) if isinstance(rows, Conjunction) else rows

    @model_validator(mode="after")
    def _mark_throughout(self) -> Self:
        self.__dict__.update(self.marked_throughout().__dict__)
        return self

    def marked_throughout(self) -> Self:
        """Return it with every conjunction marked as invented if any is, since burns for that one move them all."""
        if len({row.invented for row in (*self.conjunctions, *self.others)}) < 2:
            return self
        return self.but(
            conjunctions=tuple(row.but(invented=True) for row in self.conjunctions),
            others=tuple(row.but(invented=True) for row in self.others),
        )

    def __repr__(self) -> str:
        what = units.count(len(self.conjunctions), "invented conjunction" if self.is_invented else "conjunction")
        whose = f" of {self.conjunctions[0].primary.label}" if self.conjunctions else ""
        how = (
            self.risk.model,
            f"ε = {units.limit(self.risk.limit)}",
            self.uncertainty.propagator,
            self.controller.solver,
        )
        return f"<Scenario of {what}{whose}: {', '.join(how)}>"

    @property
    def source(self) -> str:
        """The files that the conjunctions came from, each named once."""
        return ", ".join(dict.fromkeys(conjunction.source for conjunction in self.conjunctions))

    @property
    def own_words(self) -> list[str]:
        """The texts in it that are its users': its title, its description, and the names of its objects and files."""
        names = (name for row in self.conjunctions for name in (row.primary.name, row.secondary.name, row.source))
        return [self.name, self.description, *names]

    @property
    def is_invented(self) -> bool:
        """Whether it is of a made-up encounter."""
        return any(conjunction.invented for conjunction in self.conjunctions)

    @property
    def is_what_if(self) -> bool:
        """Whether it plans for candidate CDMs alone."""
        return all(conjunction.hypothetical for conjunction in self.conjunctions)

    def has_passed(self, conjunction: Conjunction) -> bool:
        """Whether a TCA is before the time that the user gave as now."""
        return self.maneuver.now is not None and conjunction.tca <= self.maneuver.now


def without_record(maneuver: ManeuverSettings) -> ManeuverSettings:
    """Return the settings with no record of burns."""
    return maneuver.but(**{name: ManeuverSettings.model_fields[name].default for name in RECORD_KEYS})


def with_record(maneuver: ManeuverSettings, log: ManeuverLog) -> ManeuverSettings:
    """Write a satellite's log into the released settings that hold it."""
    return maneuver.but(
        flown=log.as_scheduled.fixed_burns,
        changes=log.changes,
        unconfirmed=log.burns("unconfirmed"),
        not_flown=log.burns("cancelled"),
        flown_in_source=bool(log.answer),
        flown_in_source_said=log.answer is not None,
        flown_in_messages=log.statements,
        now=max(filter(None, [maneuver.now, log.replanned_at]), default=None),
    )


def log_of(scenario: Scenario) -> ManeuverLog:
    """Read a satellite's log from a scenario. A burn that nothing else reported is the user's own record."""
    satellite_id, maneuver = satellite_of(scenario.conjunctions) or "", scenario.maneuver
    log = ManeuverLog(statements=maneuver.flown_in_messages, answer=maneuver.answer)
    for name, state in _STATE_OF_SETTING.items():
        log = log.with_maneuvers(Maneuver(satellite_id=satellite_id, burns=getattr(maneuver, name), state=state))
    if log.burns("executed", "cancelled"):
        log = log.but(replanned_at=maneuver.now)
    own = tuple(entry for entry in scenario.maneuvers if entry.satellite_id == satellite_id)
    log = log.with_maneuvers(*ManeuverLog(maneuvers=own).with_only(maneuver.flown).maneuvers)
    if maneuver.routine != scenario.counted_routine:  # a script has changed the setting
        log, _ = with_typed_burns(log, satellite_id, maneuver.routine, scenario.conjunctions + scenario.others)
        return with_changes(log, satellite_id, maneuver.changes)[0]
    return log.but(changes=maneuver.changes)


def case_of(scenario: Scenario, now: datetime | None = None, orbits: object = None) -> Case:
    """Turn a scenario into a case.

    Args:
        scenario: The scenario, as a script or a saved project gives it.
        now: The clock.
        orbits: The `Library` that the scenario's catalogue describes, if it is at hand.
    """
    log, satellite_id = log_of(scenario), satellite_of(scenario.conjunctions)
    rest = ManeuverLog(maneuvers=scenario.maneuvers).keeping(lambda _, burn: log.maneuver_of(burn) is None).maneuvers
    settings = scenario.but(maneuver=without_record(scenario.maneuver), counted_routine=scenario.maneuver.routine)
    return Case.model_construct(
        **shared_fields(settings, CaseData),
        targets=scenario.conjunctions,
        maneuvers=log,
        displaced=tuple(entry for entry in rest if entry.satellite_id == satellite_id and entry.planned_for),
        other_maneuvers=tuple(entry for entry in scenario.maneuvers if entry.satellite_id != satellite_id),
        gaps=gaps_except(gaps_of(scenario.findings), "profile_used", "week_asked"),
        now=now,
        orbits=orbits,
    )


def case_findings(case: Case) -> tuple[Finding, ...]:
    """Return findings for a case's gaps, and for where its settings and its targets came from."""
    findings = findings_of(case.gaps)
    if profile := case.profile:
        findings += (finding("profile_used", profile.label, id=profile.satellite_id, mass_kg=profile.mass_kg),)
    return (*findings, finding("week_asked", case.screened.label)) if case.screened and not case.targets else findings


def scenario_of(case: Case) -> Scenario:
    """Turn a case into a scenario. It keeps all but the clock and the catalogue's orbits."""
    reported = (entry for entry in case.maneuvers.maneuvers if entry.source and entry.state in COUNTED)
    return Scenario.model_construct(
        **shared_fields(case.but(maneuver=with_record(case.maneuver, case.maneuvers)), CaseData),
        conjunctions=case.targets,
        findings=case_findings(case),
        maneuvers=(*reported, *case.displaced, *case.other_maneuvers),
    )
