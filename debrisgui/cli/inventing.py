"""The command that makes an invented encounter."""

from argparse import Namespace

from debrisgui.app.files import Project, check_output, expand, read_files, save_project
from debrisgui.app.inventing import check_plannable, design_of, invented_scenario, meeting_of, satellite_on
from debrisgui.cli.arguments import OTHER_OPTIONS, SATELLITE_OPTIONS
from debrisgui.cli.inputs import assignments
from debrisgui.cli.output import say
from debrisgui.cli.status import EXIT_DONE
from debrisgui.common.errors import InputError
from debrisgui.common.times import format_utc
from debrisgui.domain import typed, units
from debrisgui.domain.design import ORBITS, Design, OtherObject, Satellite
from debrisgui.domain.scenario import case_of
from debrisgui.domain.settings import Settings

_ORBIT_FIELDS = ("perigee_km", "apogee_km", "inclination_deg", "node_deg", "perigee_argument_deg", "anomaly_deg")


def _given(options: Namespace, fields: dict[str, tuple[str, str]]) -> dict[str, tuple[str, str]]:
    """Return the flag and the text of each field that an option gives."""
    texts = {flag: getattr(options, flag.replace("-", "_")) for flag in fields}
    return {fields[flag][0]: (f"--{flag}", text) for flag, text in texts.items() if text is not None}


def _edited(design: Design, options: Namespace) -> Design:
    satellite, (other,) = design.satellite, design.others
    for name, (flag, text) in _given(options, SATELLITE_OPTIONS).items():
        if name != "tca" or not options.files:
            satellite = satellite.with_text(name, text, flag)
    for name, (flag, text) in _given(options, OTHER_OPTIONS).items():
        other = other.with_text(name, text, flag)
    if options.hbr is not None:
        with typed.about("--hbr", options.hbr):
            half_m = (Settings().with_settings({"hbr_m": options.hbr}).risk.hbr_m or 0.0) / 2
        satellite, other = satellite.but(radius_m=half_m), other.but(radius_m=half_m)
    return Design(satellite=satellite, others=(other,))


def _from_tles(options: Namespace, settings: Settings) -> tuple[Design, str]:
    """Start from the orbit of one TLE, or from two that are made to meet."""
    given = _given(options, SATELLITE_OPTIONS)
    if flags := ["--orbit"] * bool(options.orbit) + [given[name][0] for name in _ORBIT_FIELDS if name in given]:
        raise InputError(f"The satellite's orbit is its TLE's, so {flags[0]} cannot be given too.")
    library = read_files(options.files)
    for warning in library.warnings:
        say(warning, to_error=True)
    tca = Satellite().with_text("tca", options.tca, "--tca").tca if options.tca else None
    named = [library.searchable_id(text) if text else None for text in (options.primary, options.secondary)]
    spare = [object_id for object_id in library.ids_as_loaded if object_id not in named]
    if not library.by_id:
        raise InputError("new takes the TLEs of one object or of two, and these files hold none.")
    if len(library.objects) > 2 and not options.primary:
        raise InputError(f"{len(library.objects):,} objects were loaded. Name the satellite with --primary.")
    own_id = named[0] or (spare or [options.secondary])[0]
    other_id = named[1] or (spare[-1] if len(library.objects) == 2 else None)
    if other_id is None:
        return Design(satellite=satellite_on(library.elements_at(own_id, tca), Satellite(), tca)), ""
    scenario = meeting_of(library, (own_id, other_id), OtherObject().miss_m, settings, tca)
    return design_of(scenario.conjunctions, settings), scenario.description


def run_new(options: Namespace) -> int:
    """The new command. Returns the exit status."""
    check_output(options.save, expand(options.files), is_project=True)
    changes = {key: value for key, value in (("lead", options.lead), ("Q", options.q)) if value is not None}
    settings, design, description = Settings().with_settings(changes | assignments(options)), Design(), ""
    if options.files:
        design, description = _from_tles(options, settings)
    elif options.primary or options.secondary:
        raise InputError("--primary and --secondary choose among TLEs, and no file of those was given.")
    elif options.orbit:
        with typed.about("--orbit", options.orbit):
            design = design.but(satellite=design.satellite.on_orbit(typed.choice(options.orbit, ORBITS)))
    scenario = invented_scenario(_edited(design, options), settings, description)
    check_plannable(case_of(scenario))
    save_project(Project(scenario=scenario), options.save)
    (row,) = scenario.conjunctions
    passing = f"passes {row.primary.label} by {units.length(row.miss_m)} at {units.speed(row.speed_m_s)}"
    lines = [f"Invented encounter: {row.secondary.label} {passing}, at {format_utc(row.tca)}.", description]
    say("\n".join([*filter(None, lines), f"Saved {options.save}"]))
    return EXIT_DONE
