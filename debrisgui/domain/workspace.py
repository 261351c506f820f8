"""The workspace, which holds everything that is known, and the request, which says what the user asks of it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

from pydantic import Field

from debrisgui.common.record import Record, shared_fields
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.burn import distinct_burns
from debrisgui.domain.case import CatalogueUse, ProfileUse, TargetScreening
from debrisgui.domain.catalogue_use import upgraded
from debrisgui.domain.coordination import OTHER_OPERATOR
from debrisgui.domain.events import satellite_of
from debrisgui.domain.gaps import INBOX_GAPS, Gap, gaps_except, gaps_of, gaps_of_kind
from debrisgui.domain.history import merged_log, saved_for
from debrisgui.domain.library import Library
from debrisgui.domain.maneuvers import ManeuverLog
from debrisgui.domain.profile import PROFILE_KEYS, Profile, profile_settings, with_other_profiles
from debrisgui.domain.result import Result
from debrisgui.domain.scenario import Scenario, case_of, log_of, without_record
from debrisgui.domain.search import Search
from debrisgui.domain.settings import Settings, by_full_keys
from debrisgui.domain.spacecraft_settings import STARTING_ERRORS

RADIUS_KEY = "spacecraft.radius_m"
_ROUTINE_KEY = "maneuver.routine"
_RISK_KEYS = ("risk.model", "risk.epsilon")


class ConjunctionTable(tuple[Conjunction, ...]):
    """The loaded CDMs and the close approaches that searches have found, indexed by object."""

    @cached_property
    def _by_object(self) -> dict[str, list[Conjunction]]:
        by_object = defaultdict(list)
        for row in self:
            for object_id in {row.primary.id, row.secondary.id}:
                by_object[object_id].append(row)
        return dict(by_object)

    def involving(self, object_id: str | None) -> Sequence[Conjunction]:
        """Return an object's conjunctions, in the table's order."""
        return self._by_object.get(object_id or "", ())


@dataclass(frozen=True)
class InboxData:
    """What an inbox knows, by satellite id: profiles, decided maneuvers, and the gaps that it sees in the data.

    `is_source` means that the CDMs came from the inbox too, and not from files that were opened beside it.
    """

    profiles: Mapping[str, Profile] = field(default_factory=dict)
    maneuvers: Mapping[str, ManeuverLog] = field(default_factory=dict)
    gaps: Mapping[str, tuple[Gap, ...]] = field(default_factory=dict)
    is_source: bool = False


@dataclass(frozen=True, eq=False)
class Workspace:
    """Everything that is known, whether it came from files, a project or the inbox.

    Attributes:
        library: The TLEs and ephemerides that are loaded.
        table: The CDMs, and the close approaches that have been found.
        gaps: The problems in loading and searching.
        maneuvers: Each object's maneuvers, as the user or a saved project recorded them.
        plans: The plans that have been made, oldest first.
        inbox: What the inbox adds.
        saved_catalogue: The catalogue of a project that was saved without its orbits.
    """

    library: Library = field(default_factory=Library)
    table: ConjunctionTable = ConjunctionTable()  # noqa: RUF009 (a tuple)
    gaps: tuple[Gap, ...] = ()
    maneuvers: Mapping[str, ManeuverLog] = field(default_factory=dict)
    plans: tuple[Result, ...] = ()
    inbox: InboxData = field(default_factory=InboxData)
    saved_catalogue: CatalogueUse | None = None

    @property
    def is_invented(self) -> bool:
        """Whether it holds a made-up encounter, chosen or not."""
        return any(row.invented for row in self.table)

    def with_table(self, rows: Iterable[Conjunction], gaps: Iterable[Gap] | None = None) -> "Workspace":
        """Return the workspace with another table and, if they are given, other gaps."""
        gaps = self.gaps if gaps is None else tuple(dict.fromkeys(gaps))
        return replace(self, table=ConjunctionTable(dict.fromkeys(rows)), gaps=gaps)

    def log(self, satellite_id: str | None) -> ManeuverLog:
        """Return the user's record of a satellite's maneuvers."""
        return self.maneuvers.get(satellite_id or "", ManeuverLog())

    def with_log(self, satellite_id: str | None, log: ManeuverLog) -> "Workspace":
        """Return the workspace with another record of a satellite's maneuvers."""
        if log == self.log(satellite_id):
            return self
        return replace(self, maneuvers={**self.maneuvers, satellite_id or "": log})


class Request(Record):
    """What the user asks for: the events to plan for, and the settings.

    Attributes:
        settings: The user's settings. The satellite's profile fills in each of its keys that is not in `own_keys`.
        own_keys: The keys of a profile that the user, or a saved project, has set.
        settings_for: The satellite that those settings are for. It is kept while no event is chosen.
        saved_profile: The profile from which a saved project's settings began.
        targets: The conjunctions to plan for.
        screened: The screening that chose the targets, if the user did not.
        named_id: The satellite that the user named as the one to move, if they named one.
        search: Where burns are screened against the catalogue, or None to leave it out.
        keeps_planned_burns: Whether the burns that are already planned for the targets stay, so as to be evaluated.
        has_starting_errors: Whether a satellite with no profile has the `STARTING_ERRORS`, unless the user sets others.
    """

    settings: Settings = Field(default_factory=Settings)
    own_keys: frozenset[str] = frozenset()
    settings_for: str | None = None
    saved_profile: ProfileUse | None = None
    targets: tuple[Conjunction, ...] = ()
    screened: TargetScreening | None = None
    named_id: str | None = None
    search: Search | None = None
    keeps_planned_burns: bool = False
    has_starting_errors: bool = False

    @property
    def satellite_id(self) -> str | None:
        """The object that a plan would move, or None if the targets have none in common."""
        return self.screened.satellite_id if self.screened and not self.targets else satellite_of(self.targets)

    def settings_in_force(self, profiles: Mapping[str, Profile]) -> Settings:
        """Return the settings with the satellite's profile filled in, and the radii of every object with a profile."""
        settings = self.settings
        if profile := profiles.get(self.settings_for or ""):
            values = profile_settings(profile.as_settings)
            settings = settings.with_values({key: values[key] for key in values.keys() - self.own_keys})
        elif self.has_starting_errors:
            settings = settings.with_values(
                {key: STARTING_ERRORS[key] for key in STARTING_ERRORS.keys() - self.own_keys}
            )
        return with_other_profiles(settings, profiles)

    def with_settings(self, changes: Mapping[str, Any], profiles: Mapping[str, Profile]) -> "Request":
        """Return the request with settings that the user gave, as `Settings.with_settings` takes them."""
        before = self.settings_in_force(profiles)
        changed, named = before.with_settings(changes), by_full_keys(changes)
        own = self.own_keys | {
            key for key in PROFILE_KEYS if key in named or changed.setting(key) != before.setting(key)
        }
        return self._with_own(changed.with_other_profiles_of(self.settings), own)

    def _with_own(self, settings: Settings, own_keys: Iterable[str]) -> "Request":
        own_keys = frozenset(own_keys)
        defaults = {key: value for key, value in profile_settings(Settings()).items() if key not in own_keys}
        return self.but(settings=settings.with_values(defaults), own_keys=own_keys)

    def with_profile_restored(self) -> "Request":
        """Return the request without the user's overrides of the satellite's profile."""
        return self._with_own(self.settings, ()).but(saved_profile=None)

    def turned_to(self, satellite_id: str | None, profiles: Mapping[str, Profile]) -> "Request":
        """Return the request after the user switches to a satellite, which gets its own profile and never another's.

        A risk model or an ε that the user has changed stays. So do limits that they set before choosing a satellite.
        """
        if satellite_id in (None, self.settings_for):
            return self
        turned = self.but(settings_for=satellite_id, saved_profile=None)
        if self.settings_for and RADIUS_KEY in self.own_keys:  # one satellite's radius could understate another's
            turned = turned._with_own(self.settings, self.own_keys - {RADIUS_KEY})
        if self.settings_for and _ROUTINE_KEY in self.own_keys:
            turned = turned._with_own(turned.settings, turned.own_keys - {_ROUTINE_KEY})
        if not (self.saved_profile or self.settings_for in profiles or satellite_id in profiles):
            return turned
        settings, before = self.settings_in_force(profiles), profiles.get(self.settings_for or "", Profile(""))
        kept = set() if self.settings_for else {key for key in self.own_keys if not key.startswith("spacecraft.")}
        if any(settings.setting(key) != before.as_settings.setting(key) for key in _RISK_KEYS):
            kept.update(_RISK_KEYS)
        return turned._with_own(settings.with_other_profiles_of(self.settings), kept)

    def choosing(self, targets: Sequence[Conjunction], profiles: Mapping[str, Profile]) -> "Request":
        """Return the request for other targets, each with their common satellite as its primary."""
        if satellite_id := satellite_of(targets):
            targets = [row.seen_from(satellite_id) for row in targets]
        return self.turned_to(satellite_id, profiles).but(targets=tuple(dict.fromkeys(targets)))


def settings_by_satellite(request: Request, profiles: Mapping[str, Profile]) -> Callable[[str], Settings]:
    """Return a function that gives each satellite of a table its own settings, whichever of them is chosen."""

    @cache
    def in_force(satellite_id: str) -> Settings:
        return request.turned_to(satellite_id, profiles).settings_in_force(profiles)

    def settings_of(satellite_id: str) -> Settings:
        return in_force(satellite_id if satellite_id in profiles or satellite_id == request.settings_for else "")

    return settings_of


def request_of(scenario: Scenario) -> Request:
    """Return the request behind a saved scenario. Its settings stay its own, whatever its satellite's profile says."""
    maneuver, log = without_record(scenario.maneuver), log_of(scenario)
    settings = Settings.model_construct(**shared_fields(scenario, Settings))
    request = Request.model_construct(
        settings=settings.but(maneuver=maneuver.but(now=None) if log.replanned_at else maneuver),
        saved_profile=scenario.profile,
        targets=scenario.conjunctions,
        screened=scenario.screened,
        named_id=satellite_of(scenario.conjunctions) if scenario.is_satellite_named else None,
        search=scenario.catalogue.search if scenario.catalogue else None,
    )
    defaults = profile_settings(Settings())
    own_keys = (key for key in PROFILE_KEYS if request.satellite_id or scenario.setting(key) != defaults[key])
    return request.but(own_keys=frozenset(own_keys), settings_for=request.satellite_id)


def workspace_of(library: Library) -> Workspace:
    """Build a workspace from the files and projects in a library."""
    saved = library.scenario or Scenario()
    scenarios, logs = dict.fromkeys([saved, *library.scenarios]), dict[str, ManeuverLog]()
    for satellite_id in dict.fromkeys(satellite_of(scenario.conjunctions) or "" for scenario in scenarios):
        logs[satellite_id] = merged_log(
            saved_for(satellite_id, scenarios) or [saved], library.conjunctions, library.has_new_orbits
        )
    for entry in (entry for scenario in scenarios for entry in case_of(scenario).other_maneuvers):
        log = logs.get(entry.satellite_id, ManeuverLog())
        if entry.source == OTHER_OPERATOR:  # a plan may still list a burn that the user has since removed
            entry = entry.but(burns=distinct_burns(entry.burns, but=log.burns("cancelled")))
        logs[entry.satellite_id] = log.with_maneuvers(entry)
    for schedule in dict.fromkeys(schedule for scenario in scenarios for schedule in scenario.schedules):
        log = logs.get(schedule.object_id, ManeuverLog())
        logs[schedule.object_id] = log.but(schedules=(*log.schedules, schedule))
    saved_gaps = case_of(saved).gaps
    answered = {table.short_path for table in library.ephemerides if table.claimed.user_id}
    # A project may be saved without the object that raised a doubt, so a doubt stays until there is news of it.
    settled = [
        doubt
        for doubt in gaps_of_kind(saved_gaps, "object_in_doubt", "may_be_itself")
        if library.has_new_orbits or doubt.facts.get("file") in answered
    ]
    kept = (found for found in gaps_except(saved_gaps, *INBOX_GAPS) if found not in settled)
    gaps = (*kept, *gaps_of(library.load_findings))
    plans = tuple(upgraded(plan, library) for plan in library.plans)
    workspace = Workspace(library, maneuvers=logs, plans=plans, saved_catalogue=saved.catalogue)
    return workspace.with_table(library.conjunctions, gaps)
