"""Build the case for a request. Every front end comes through here, so each gets the same case from the same data."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from debrisgui.common.record import shared_fields
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain.case import Case, CatalogueUse, ProfileUse
from debrisgui.domain.catalogue_use import catalogue_use, has_other_objects
from debrisgui.domain.events import Passes, satellite_of
from debrisgui.domain.gaps import Gap, gap, gaps_except, gaps_of_kind
from debrisgui.domain.known_maneuvers import with_known_maneuvers
from debrisgui.domain.profile import PROFILE_KEYS, Profile
from debrisgui.domain.setting_groups import LevelSettings
from debrisgui.domain.settings import OTHER_PROFILE_FIELDS, Settings
from debrisgui.domain.workspace import Request, Workspace
from debrisgui.uncertainty.element_errors.storms import weather_digest


def other_conjunctions(
    targets: Sequence[Conjunction], rows: Iterable[Conjunction], satellite_id: str
) -> list[Conjunction]:
    """Return a satellite's conjunctions among `rows` that are not targets, each with the satellite as its primary."""
    rows = [row for row in rows if row.involves(satellite_id)]
    # A fleet's screening lists a close approach once for each of its two members.
    own = Passes(row for row in (*targets, *rows) if row.primary.id == satellite_id and row.is_searched)
    as_primary = (
        row.seen_from(satellite_id)
        for row in rows
        if row.primary.id == satellite_id or not (row.is_searched and row in own)
    )
    planned = set(targets)
    return list(dict.fromkeys(row for row in as_primary if row not in planned))


def _catalogue(workspace: Workspace, request: Request, conjunctions: Sequence[Conjunction]) -> CatalogueUse | None:
    library = workspace.library
    if (request.search and len(library.objects) > 1) or has_other_objects(library, conjunctions):
        return catalogue_use(library, request.satellite_id, request.search)
    return workspace.saved_catalogue and workspace.saved_catalogue.but(search=request.search)


def _profile_use(request: Request, profile: Profile | None) -> ProfileUse | None:
    if profile is None or request.own_keys >= set(PROFILE_KEYS):
        return request.saved_profile
    mass_kg = profile.as_settings.spacecraft.mass_kg
    return ProfileUse(satellite_id=profile.object_id, label=profile.label, mass_kg=mass_kg)


def _is_stricter(profile: Profile, settings: Settings) -> bool:
    """Whether a profile could put at `act` an event that these settings leave below it."""
    own, radius_m = profile.as_settings, settings.risk.least_hbr_m or 0.0
    is_larger = (own.spacecraft.radius_m or 0.0) > (settings.spacecraft.radius_m or 0.0)
    has_larger_radius = not settings.risk.hbr_m and (is_larger or (own.risk.least_hbr_m or 0.0) > radius_m)
    return has_larger_radius or own.levels.act_pc < min(settings.levels.act_pc, LevelSettings().act_pc)


def _gaps(workspace: Workspace, satellite_id: str | None, settings: Settings) -> tuple[Gap, ...]:
    gaps = workspace.gaps
    if profile := workspace.inbox.profiles.get(satellite_id or ""):
        newer = (gap("profile_is_newer", lacking.subject) for lacking in gaps_of_kind(gaps, "no_profile"))
        stricter = [gap("profile_is_stricter", profile.label)] if _is_stricter(profile, settings) else []
        gaps = (*gaps_except(gaps, "no_profile"), *newer, *stricter)
    return tuple(dict.fromkeys([*gaps, *workspace.inbox.gaps.get(satellite_id or "", ())]))


def with_storms(case: Case) -> Case:
    """Return a case with the digest of the storms that bear on the TLEs of its conjunctions."""
    bodies = ((body.flown_set, row.tca) for row in case.conjunctions for body in (row.primary, row.secondary))
    spans = [(min(each.epoch for each in (tle, *tle.earlier)), tca) for tle, tca in bodies if tle]
    storms = weather_digest(min(start for start, _ in spans), max(end for _, end in spans)) if spans else ""
    return case.but(storms=storms)


def build_case(workspace: Workspace, request: Request, now: datetime | None) -> Case:
    """Gather all that the verdict on a request depends on.

    Args:
        workspace: Everything that is known.
        request: The targets and the settings.
        now: The clock.

    Returns:
        The case. Every conjunction of the satellite in the workspace is among its targets or its others.
    """
    satellite_id, profiles, library = request.satellite_id, workspace.inbox.profiles, workspace.library
    settings, others = request.settings_in_force(profiles), []
    if satellite_id:
        others = other_conjunctions(request.targets, workspace.table.involving(satellite_id), satellite_id)
        met = {row.secondary.id for row in (*request.targets, *others)}
        for name in OTHER_PROFILE_FIELDS:
            can_meet = (pair for pair in getattr(settings, name) if pair[0] in met or pair[0] in library.objects)
            settings = settings.but(**{name: tuple(pair for pair in can_meet if pair[0] != satellite_id)})
        settings = settings.but(other_thrusts_n=tuple(pair for pair in settings.other_thrusts_n if pair[0] in met))
    case = Case.model_construct(
        **shared_fields(settings, Settings),
        targets=request.targets,
        others=tuple(others),
        catalogue=_catalogue(workspace, request, [*request.targets, *others]),
        screened=request.screened,
        is_satellite_named=bool(settings.other_thrusts_n) and request.named_id == (satellite_id or ""),
        profile=_profile_use(request, profiles.get(request.settings_for or "")),
        gaps=_gaps(workspace, satellite_id, settings),
        now=now,
        orbits=library,
    )
    return with_known_maneuvers(with_storms(case), workspace, request.keeps_planned_burns)


def table_with(
    targets: Sequence[Conjunction], others: Iterable[Conjunction], table: Iterable[Conjunction]
) -> tuple[Conjunction, ...]:
    """Return a table in which the rows of the targets' satellite are just these targets and others."""
    satellite_id = satellite_of(targets)

    def is_own(row: Conjunction) -> bool:
        return row.primary.id == satellite_id or (row.secondary.id == satellite_id and not row.is_searched)

    return tuple(dict.fromkeys([*targets, *others, *(row for row in table if not is_own(row))]))
