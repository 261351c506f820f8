"""A case: all that one satellite's verdict depends on."""

from datetime import datetime
from functools import lru_cache
from typing import Any

from pydantic import Field, SkipValidation

from debrisgui.common.record import Record, Utc, digest_of
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.burn import Burn, BurnChange
from debrisgui.domain.burn_changes import is_due
from debrisgui.domain.events import satellite_of
from debrisgui.domain.gaps import Gap
from debrisgui.domain.maneuvers import COUNTED, BurnSchedule, Maneuver, ManeuverLog
from debrisgui.domain.search import Search
from debrisgui.domain.settings import OTHER_PROFILE_FIELDS, SETTING_GROUPS, Settings


class CatalogueUse(Record):
    """The catalogue that is loaded beside a case, and the `search` in which burns are screened against it.

    With no search, the catalogue is not screened. `has_satellite` says whether it gives the satellite's own orbit.
    """

    digest: str
    objects: int
    has_satellite: bool
    search: Search | None = None


class TargetScreening(Record):
    """The screening that chose a case's targets, or found none, where the user did not choose them."""

    satellite_id: str
    label: str
    search: Search
    orbit_count: int


class ProfileUse(Record):
    """The profile from which a case's settings began."""

    satellite_id: str
    label: str
    mass_kg: float


class CaseData(Settings):
    """What a `Case` and its released form, the `Scenario`, hold alike.

    Attributes:
        others: The satellite's other conjunctions. A plan lists them as not covered, and must not raise them to `act`.
        catalogue: The catalogue that is loaded beside it, if any.
        screened: The screening that chose the conjunctions to plan for, if the user did not.
        is_satellite_named: Whether the user said that this satellite moves, and not one of their own that it meets.
        profile: The profile from which its settings began.
        schedules: All the routine burns on file, so that an inbox learns them when a plan is recorded.
        planned_starts: When the maneuvers that are planned for the targets begin, whether or not a new plan keeps them.
        counted_routine: The value of `maneuver.routine` that its maneuvers already allow for.
        storms: A digest of the geomagnetic storms that widen its TLEs' covariances, or "" if there are none.
    """

    others: tuple[Conjunction, ...] = ()
    catalogue: CatalogueUse | None = None
    screened: TargetScreening | None = None
    is_satellite_named: bool = False
    profile: ProfileUse | None = None
    schedules: tuple[BurnSchedule, ...] = ()
    planned_starts: tuple[Utc, ...] = ()
    counted_routine: tuple[str, ...] = ()
    storms: str = ""


@lru_cache(maxsize=8192)
def _conjunction_digest(conjunction: Conjunction) -> str:
    """Identify a conjunction by its content, whichever file or inbox it came from."""
    bodies = conjunction.primary, conjunction.secondary
    tables: dict[str, Any] = {role: {"ephemeris": True, "elements": True} for role in ("primary", "secondary")}
    content = conjunction.model_dump_json(exclude={"source": True, "notes": True, "hbr_source": True} | tables)
    histories = [(body.elements.epoch, len(body.elements.earlier)) for body in bodies if body.elements]
    return digest_of((content, histories, [body.ephemeris.digest for body in bodies if body.ephemeris]))


class Case(CaseData):
    """One satellite's situation, frozen: the settings, its events, the known maneuvers, the catalogue and the clock.

    Attributes:
        targets: The conjunctions whose summed risk must be within ε.
        others: The satellite's other conjunctions, which its burns must not bring to `act`.
        maneuvers: The satellite's maneuvers. They are not in the `maneuver` settings, as they are in a `Scenario`.
        displaced: Planned maneuvers that a plan for this case does not propagate.
        other_maneuvers: The maneuvers of the objects that the satellite meets.
        gaps: What the data lacks.
        now: The clock, or None for a study that sets the time itself.
        orbits: The TLEs and ephemerides that `catalogue` describes, where they are at hand.
    """

    targets: tuple[Conjunction, ...] = ()
    maneuvers: ManeuverLog = ManeuverLog()
    displaced: tuple[Maneuver, ...] = ()
    other_maneuvers: tuple[Maneuver, ...] = ()
    gaps: tuple[Gap, ...] = ()
    now: Utc | None = None
    orbits: SkipValidation[Any] = Field(None, exclude=True, repr=False)

    @property
    def satellite_id(self) -> str | None:
        """The object that a plan would move, or None if the targets have none in common."""
        return self.screened.satellite_id if self.screened and not self.targets else satellite_of(self.targets)

    @property
    def is_invented(self) -> bool:
        """Whether it is of a made-up encounter."""
        return any(row.invented for row in self.targets)

    @property
    def conjunctions(self) -> tuple[Conjunction, ...]:
        """The targets and the others together."""
        return self.targets + self.others

    @property
    def not_before(self) -> datetime | None:
        """The time before which no new burn may start, and at which earlier events have passed.

        The clock counts while a target is still ahead. A case that lies wholly in the past is studied in hindsight.
        """
        is_live = self.now and any(row.tca > self.now for row in self.targets or self.others)
        return max(filter(None, [self.maneuver.now, self.now if is_live else None]), default=None)

    @property
    def known_time(self) -> datetime | None:
        """The time that has surely come: `not_before`, or that of the latest CDM about a target."""
        dates = (row.created for row in self.targets if row.created and row.created < row.tca and not row.hypothetical)
        return max(filter(None, [self.not_before, *dates]), default=None)

    @property
    def changes_to_command(self) -> tuple[BurnChange, ...]:
        """The proposed changes that have yet to begin, in time order. The rest can only be confirmed."""
        ahead = (change for change in self.maneuvers.proposed_changes if not is_due(change, self.known_time))
        return tuple(sorted(ahead, key=lambda change: change.start))

    @property
    def executed_burns(self) -> tuple[Burn, ...]:
        """The burns on record as executed, less any that has yet to start. No new burn can come before these."""
        now = self.not_before
        return tuple(burn for burn in self.maneuvers.burns("executed") if now is None or burn.start <= now)

    @property
    def uplinked_burns(self) -> tuple[Burn, ...]:
        """The burns for the targets that a ground station pass has carried, and that have yet to start.

        The inbox has them as uplinked. A replan records them as executed, since nothing more is to be decided.
        """
        now = self.not_before if self.spacecraft.stations else None
        own = self.maneuvers.keeping(lambda entry, _: not entry.source or any(map(entry.is_for, self.targets)))
        return tuple(burn for burn in own.burns("uplinked", "executed") if now and burn.start > now)

    def has_passed(self, conjunction: Conjunction) -> bool:
        """Whether a conjunction's TCA has passed."""
        return (now := self.not_before) is not None and conjunction.tca <= now

    @property
    def fingerprint(self) -> str:
        """A digest of all that the verdict depends on, apart from the clock. Notes and file names play no part.

        A plan is current for as long as the case that is built for its request has the plan's fingerprint.
        """
        log, catalogue = self.maneuvers, self.catalogue
        starts = {burn.start for burn in log.fixed_burns}
        return digest_of(
            (
                self.model_dump_json(include={*SETTING_GROUPS, *OTHER_PROFILE_FIELDS}),
                [sorted(map(_conjunction_digest, rows)) for rows in (self.targets, self.others)],
                [[burn.key for burn in log.burns(state)] for state in (*COUNTED, "unconfirmed")],
                sorted({stated.model_dump_json() for stated in log.statements if stated.burn_start in starts}),
                log.answer,
                [change.key for change in log.changes],
                sorted(entry.id for entry in self.other_maneuvers),
                sorted({(gap.kind, gap.subject, repr(gap.facts)) for gap in self.gaps if gap.severity != "note"}),
                catalogue and (catalogue.digest, catalogue.search and catalogue.search.texts()),
                self.storms,
            )
        )
