"""The project file: a scenario, the data that it came from and its results, as readable, versioned JSON."""

import json
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from debrisgui.common.errors import InputError
from debrisgui.common.record import MadeByScripts, Record, first_complaint
from debrisgui.conjunction.facts import NO_FACTS, ObjectFacts
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain import units
from debrisgui.domain.burn import Burn
from debrisgui.domain.case import Case
from debrisgui.domain.case_building import other_conjunctions, table_with
from debrisgui.domain.coordination import OTHER_OPERATOR
from debrisgui.domain.events import covers, satellite_of
from debrisgui.domain.history import burn_record, with_burns_of
from debrisgui.domain.library import Library, orbit_key
from debrisgui.domain.result import Result
from debrisgui.domain.runs import Run
from debrisgui.domain.scenario import Scenario, scenario_of
from debrisgui.domain.settings import REGISTRIES, SETTINGS
from debrisgui.domain.workspace import Workspace
from debrisgui.formats import limits
from debrisgui.formats.atomic import write_atomic
from debrisgui.formats.containers.archives import read_bytes
from debrisgui.formats.project.codec import DamageError, Fields, ListOf, Pool
from debrisgui.formats.project.migrations import MIGRATIONS
from debrisgui.formats.project.schema import BURN, CONJUNCTION, EPHEMERIS, FORMAT_VERSION, HISTORIES, PROJECT
from debrisgui.formats.syntax.text import decode
from debrisgui.orbits.elements import ElementSet
from debrisgui.orbits.ephemeris.sources import OrbitSource
from debrisgui.orbits.ephemeris.table import Ephemeris
from debrisgui.studies.sweeps import Study
from debrisgui.studies.trade_space import TradeSpace

SUFFIX = ".debris"
_FORMAT = "debrisgui"
_DATABASE_MARK = b"SQLite format 3\0"
_PACKED_SHARE = 0.6  # of the largest file that is read: base64 takes a third more, and the rest needs room
_OBJECT_START = re.compile(r"[\ufeff\s]*\{")
_MARK = re.compile(rf'"format"\s*:\s*"{_FORMAT}"')

# In the order of reading: a conjunction refers to histories and ephemerides.
_POOLS: tuple[tuple[str, str, Any, TypeAdapter[Any]], ...] = (
    ("history", "histories", HISTORIES, TypeAdapter(dict[str, list[tuple[ElementSet, ...]]])),
    ("table of states", "ephemerides", ListOf(EPHEMERIS), TypeAdapter(dict[str, list[Ephemeris]])),
    ("conjunction", "conjunctions", ListOf(CONJUNCTION), TypeAdapter(dict[str, list[Conjunction]])),
    ("planned burn", "planned_burns", ListOf(BURN), TypeAdapter(dict[str, list[Burn]])),
)


def _basis(scenario: Scenario) -> Scenario:
    """Return a scenario without what a study of it does not depend on."""
    return scenario.with_values({"maneuver.given": ()}).but(catalogue=None, screened=None, profile=None, findings=())


def _choosing(scenario: Scenario, targets: Sequence[Conjunction], table: Sequence[Conjunction]) -> Scenario:
    """Return a scenario for some targets, with their satellite's other rows of a table beside them."""
    satellite_id = satellite_of(targets)
    if satellite_id is None:
        return scenario.but(conjunctions=tuple(targets), others=())
    targets = tuple(dict.fromkeys(row.seen_from(satellite_id) for row in targets))
    return scenario.but(conjunctions=targets, others=tuple(other_conjunctions(targets, table, satellite_id)))


class Project(Record, metaclass=MadeByScripts):
    """A scenario, the data that it came from, and its results.

    Attributes:
        scenario: The conjunctions that are chosen for the plan, and the settings.
        conjunctions: All that were loaded or found.
        element_sets: The loaded TLEs.
        ephemerides: The loaded ephemerides.
        result: The latest plan.
        plans: Earlier plans, for other events.
        runs: Every plan that was made in the window, for comparison.
        studies: The studies of the scenario.
        trade_space: The scenario's risk over burn time and Δv.
        burn_records: What was said of other satellites' burns since their latest plans.
        facts: What tables say of the size and status of the objects that have TLEs or ephemerides, by id.
    """

    scenario: Scenario
    conjunctions: tuple[Conjunction, ...] = ()
    element_sets: tuple[ElementSet, ...] = ()
    result: Result | None = None
    studies: tuple[Study, ...] = ()
    trade_space: TradeSpace | None = None
    plans: tuple[Result, ...] = ()
    burn_records: tuple[Scenario, ...] = ()
    ephemerides: tuple[Ephemeris, ...] = ()
    runs: tuple[Run, ...] = ()
    facts: tuple[tuple[str, ObjectFacts], ...] = ()

    def __repr__(self) -> str:
        return f"<Project of {self.scenario!r}, with {units.count(len(self.all_plans), 'plan')}>"

    @property
    def all_plans(self) -> tuple[Result, ...]:
        """Every plan, oldest first."""
        return (*self.plans, self.result) if self.result else self.plans

    def with_scenario(self, scenario: Scenario) -> "Project":
        """With another scenario. It has all of its own satellite's rows; those of any other stay in the table."""
        earlier = self.conjunctions + self.scenario.conjunctions + self.scenario.others
        moved = self.but(scenario=scenario, conjunctions=table_with(scenario.conjunctions, scenario.others, earlier))
        return moved.with_burn_records([*self.burn_records, self.scenario])

    def with_burn_records(self, scenarios: Iterable[Scenario]) -> "Project":
        """With the burns of these scenarios, oldest first, wherever no plan and not its own scenario has them."""
        latest = {plan.satellite.id: plan.scenario for plan in self.all_plans}
        records = {satellite_of(scenario.conjunctions): scenario for scenario in scenarios}
        unknown = (
            burn_record(scenario)
            for satellite_id, scenario in records.items()
            if satellite_id and satellite_id != satellite_of(self.scenario.conjunctions)
            if with_burns_of(Scenario(), scenario) != with_burns_of(Scenario(), latest.get(satellite_id, Scenario()))
        )
        return self.but(burn_records=tuple(unknown))

    def with_plan(self, result: Result) -> "Project":
        """With `result` as the latest plan. An earlier one is kept if it covers an event that this one does not.

        A plan for a what-if replaces no real one.
        """

        def is_replaced(plan: Result) -> bool:
            as_real = plan.scenario.is_what_if or not result.scenario.is_what_if
            return as_real and covers(result.scenario.conjunctions, plan.scenario.conjunctions)

        kept = tuple(plan for plan in self.all_plans if not is_replaced(plan))
        return self.but(result=result, plans=kept)

    def current(self) -> "Project":
        """Without the results that an edit of the scenario has outdated. Trying one's own burn outdates only a plan."""
        bare = _basis(self.scenario)
        return self.but(
            result=self.result if self.result and self.result.scenario == self.scenario else None,
            studies=tuple(study for study in self.studies if _basis(study.scenario) == bare),
            trade_space=self.trade_space if self.trade_space and _basis(self.trade_space.scenario) == bare else None,
        )

    def library(self) -> Library:
        """Its source data, which includes whatever its conjunctions carry."""
        scenario = self.scenario
        own = scenario.conjunctions + scenario.others
        table = tuple(dict.fromkeys(self.conjunctions + own))
        carried = (body.elements for conjunction in table for body in (conjunction.primary, conjunction.secondary))
        flown = dict.fromkeys(filter(None, carried))
        element_sets = tuple(
            dict.fromkeys([*self.element_sets, *(tle for last in flown for tle in (*last.earlier, last.alone()))])
        )
        tabled = (body.ephemeris for conjunction in table for body in (conjunction.primary, conjunction.secondary))
        ephemerides = tuple(dict.fromkeys([*self.ephemerides, *filter(None, tabled)]))
        orbits: tuple[OrbitSource, ...] = (*element_sets, *ephemerides)
        current = _choosing(scenario, scenario.conjunctions, table)
        # Settings are the project's, but burns are a satellite's: each of the others has a record, or a latest plan.
        latest = {plan.satellite.id: plan.scenario for plan in self.all_plans}
        records = {saved.conjunctions[0].primary.id: saved for saved in self.burn_records if saved.conjunctions}
        others = (
            with_burns_of(_choosing(scenario, planned.conjunctions, table), records.get(satellite_id, planned))
            for satellite_id, planned in (records | latest).items()
            if satellite_id != satellite_of(scenario.conjunctions)
        )
        bodies = (body for row in table for body in (row.primary, row.secondary))
        return Library(
            element_sets,
            table,
            current,
            saved_sets=frozenset(map(orbit_key, orbits)),
            scenarios=(current, *others),
            plans=self.all_plans,
            ephemerides=ephemerides,
            earlier_facts={body.id: body.facts or NO_FACTS for body in bodies} | dict(self.facts),
        )


def project_of(workspace: Workspace, scenario: Scenario, plans: Sequence[Result]) -> Project:
    """Gather a workspace into a project, with the scenario that is chosen and the plans in the order to save them."""
    library, records = workspace.library, []
    rows = (
        (*workspace.table, *(row for plan in plans for row in plan.scenario.conjunctions))
        if workspace.maneuvers
        else ()
    )
    for satellite_id, log in workspace.maneuvers.items():
        if row := next((row for row in rows if row.involves(satellite_id)), None):
            own = log.keeping(lambda entry, _: entry.source in ("", OTHER_OPERATOR))
            records.append(scenario_of(Case.model_construct(targets=(row.seen_from(satellite_id),), maneuvers=own)))
    return Project.model_construct(
        scenario=scenario,
        conjunctions=tuple(workspace.table),
        element_sets=library.element_sets,
        ephemerides=library.ephemerides,
        facts=tuple(library.facts_of_orbits.items()),
        result=plans[-1] if plans else None,
        plans=tuple(plans[:-1]),
    ).with_burn_records(records)


def is_project(text: str) -> bool:
    """Whether text is meant as a project file."""
    return bool(_OBJECT_START.match(text)) and bool(_MARK.search(text))


def _layout(value: Any, indent: str = "") -> str:
    """Indented JSON in which each vector stays on one line, as does each entry of a long list."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = (f"{inner}{json.dumps(key)}: {_layout(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and not isinstance(value[0], int | float):
        lines = (json.dumps(item, ensure_ascii=False) if len(value) > 20 else _layout(item, inner) for item in value)
        return "[\n" + ",\n".join(inner + line for line in lines) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False)


def project_text(project: Project) -> str:
    """The project in the current format."""
    pool = Pool()
    content = PROJECT.write(project, pool)
    conjunctions = ListOf(CONJUNCTION).write(list(pool.places["conjunction"]), pool)
    pools = {"conjunctions": conjunctions, "histories": HISTORIES.write(list(pool.places["history"]), pool)}
    ephemerides = list(pool.places["table of states"])
    if (
        sum(table.states.nbytes + table.covariances_rtn.nbytes for table in ephemerides)
        > _PACKED_SHARE * limits.MOST_PROJECT_BYTES
    ):
        raise InputError(f"The project's {len(ephemerides):,} ephemerides make it too large to open again. Load fewer.")
    pools["ephemerides"] = ListOf(EPHEMERIS).write(ephemerides, pool)
    pools["planned_burns"] = ListOf(BURN).write(list(pool.places["planned burn"]), pool)
    return _layout({"format": _FORMAT, "version": FORMAT_VERSION, **content, **pools}) + "\n"


def _from_current_format(content: dict[str, Any]) -> Project:
    pool = Pool()
    for noun, key, kind, record in _POOLS:
        pooled = Fields(**{key: kind}).read({key: content.pop(key, [])}, pool)
        pool.read[noun] = record.validate_python(pooled)[key]
    return Project.model_validate(PROJECT.read(content, pool))


def _check_choices(error: ValidationError, source: str) -> None:
    """Say so if a project is sound, and only needs a propagator, a risk model or a solver that is not here."""
    for detail in error.errors():
        key, name = ".".join(map(str, detail["loc"][-2:])), detail["input"]
        if key in REGISTRIES and isinstance(name, str):
            kind = str(SETTINGS[key].title).lower()
            raise InputError(
                f"{source}: uses the {kind} {name!r}, which is not built in. Open it from the script that calls "
                f"register_{kind.replace(' ', '_')}({name!r}, ...). The known ones are {', '.join(REGISTRIES[key])}."
            ) from None


def parse_project(text: str, source: str) -> Project:
    """The project in a file's text, of any format so far."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source}: the project file is damaged: {error}.") from None
    if not isinstance(content, dict) or content.pop("format", None) != _FORMAT:
        raise InputError(f"{source}: is not a debrisgui project file.")
    version = content.pop("version", None)
    if not isinstance(version, int) or version < 1:
        raise InputError(f"{source}: the project file is damaged: it has no format version.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{source}: was saved by a newer debrisgui (format {version}; this one reads up to {FORMAT_VERSION}). "
            "Upgrade to open it."
        )
    try:
        for old in range(version, FORMAT_VERSION):
            content = MIGRATIONS[old](content)
    except (KeyError, TypeError, AttributeError, IndexError, ValueError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else "a value is of the wrong kind"
        raise InputError(f"{source}: the project file is damaged: {cause}.") from None
    try:
        return _from_current_format(content)
    except DamageError as error:
        raise InputError(
            f"{source}: the project file is damaged at {'.'.join(map(str, error.place))}: {error}."
        ) from None
    except ValidationError as error:
        _check_choices(error, source)
        raise InputError(f"{source}: the project file is damaged at {': '.join(first_complaint(error))}.") from None


def load_project(path: Path | str) -> Project:
    """Open a project file. A damaged or newer one raises `InputError`, and is left as it is."""
    return parse_project(decode(read_bytes(Path(path)))[0].lstrip("\ufeff"), str(path))


def is_readable_project(path: Path) -> bool:
    """Whether a file is a project that this release can open."""
    try:
        return bool(load_project(path))
    except InputError:
        return False


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(limits.HEAD_BYTES)
    except OSError:
        return b""


def check_is_replaceable(path: Path) -> None:
    """Refuse to write over an inbox, or over a project that is damaged or was saved by a newer release."""
    head = _head(path) if path.is_file() else b""
    if head.startswith(_DATABASE_MARK):
        raise InputError(f"{path}: is an inbox or another database, and would be lost. Save under another name.")
    is_meant_as_project = path.suffix.lower() == SUFFIX or is_project(head.decode("utf-8", "ignore"))
    if head and is_meant_as_project and not is_readable_project(path):
        raise InputError(f"{path}: is a project that cannot be read, and would be lost. Save under another name.")


def save_project(project: Project, path: Path | str) -> None:
    """Write a project file. The earlier file stays until the new one is whole.

    Raises `InputError` if the file is an inbox, or a project that cannot be read.
    """
    check_is_replaceable(Path(path))
    write_atomic(Path(path), project_text(project))
