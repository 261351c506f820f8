"""The commands' options. Scripts rely on these names: add to them, never rename them."""

from argparse import ArgumentParser, BooleanOptionalAction, RawDescriptionHelpFormatter
from pathlib import Path

from debrisgui import __version__

COMMANDS = {
    "new": "an invented encounter, from numbers or from TLEs",
    "assess": "the risk of each conjunction",
    "plan": "the avoidance run",
    "screen": "every approach to a satellite or a fleet in a catalogue, or of every pair",
    "study": "seeded runs with each propagator, over a sweep of epsilon, the noise or any numeric setting",
    "render": "a 3D view of a plan, as a picture or a movie",
    "calibrate": "the errors of element sets, measured on a history",
    "ephemeris": "a satellite's ephemeris, with a plan's burns, to send to a screening provider",
    "inbox": "a fleet's CDMs, profiles and decisions: what needs action, and by when",
    "fetch": "element sets, SATCAT or space weather from CelesTrak",
}
EXIT_STATUS = "exit status: 0 done, 2 bad input, 3 no safe plan, 4 a disk, the memory or a worker failed"

# For new: each option's field of the design, and its help.
SATELLITE_OPTIONS = {
    "altitude-km": ("perigee_km", "the altitude of a circular orbit, or the perigee (default: 550)"),
    "apogee-km": ("apogee_km", "the apogee of an eccentric orbit"),
    "inclination-deg": ("inclination_deg", "(default: 53)"),
    "node-deg": ("node_deg", "the right ascension of the ascending node (default: 0)"),
    "perigee-argument-deg": ("perigee_argument_deg", "(default: 0)"),
    "anomaly-deg": ("anomaly_deg", "the true anomaly at TCA (default: 30)"),
    "tca": ("tca", "the time of closest approach, in UTC (default: 2025-06-01T12:00, or soon after the TLEs' epochs)"),
    "primary-sigma-m": ("sigma_rtn_m", "the satellite's 1-sigma R,T,N at TCA (default: 5,50,5, or its TLE's)"),
}
OTHER_OPTIONS = {
    "crossing-deg": ("crossing_deg", "the angle between the two headings; 180 is head-on (default: 90)"),
    "miss-m": ("miss_m", "RADIAL,ACROSS: where the other object passes on the encounter plane (default: 41,0)"),
    "secondary-sigma-m": ("sigma_rtn_m", "its 1-sigma R,T,N at TCA (default: 20,200,20, or its TLE's)"),
    "secondary-perigee-km": ("perigee_km", "its perigee (default: its orbit is like the satellite's)"),
    "secondary-apogee-km": ("apogee_km", "its apogee"),
}


class _StudyKinds(tuple[str, ...]):
    """The kinds that the help lists. Any other word passes, since the settings' keys are known only later."""

    def __contains__(self, kind: object) -> bool:
        return True


def _add_new_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", metavar="TLES", help="one TLE for the satellite's orbit, or two that are made to meet")
    add("--save", metavar="FILE", type=Path, required=True, help="the project file to write")
    add("--primary", metavar="ID", help="the satellite among the TLEs (default: the first)")
    add("--secondary", metavar="ID", help="the other object among them")
    add("--orbit", metavar="PRESET", help="LEO, sun-synchronous, Starlink (default), GEO or GTO")
    for flag, (_, words) in (SATELLITE_OPTIONS | OTHER_OPTIONS).items():
        add(f"--{flag}", metavar="VALUE", help=words)
    add("--hbr", metavar="METRES", help="combined hard-body radius (default: 10, or 20 for two TLEs)")
    add("--lead", metavar="DURATION", help="the warning time: the earliest thrust before TCA (default: 6h)")
    add("--q", metavar="Q", help="the process noise, as the paper's Q (default: 0)")
    add("--set", metavar="KEY=VALUE", action="append", default=[], help="set any scenario field; repeatable")


def _add_inputs(parser: ArgumentParser, takes_objects: bool = True) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help="element sets, CDMs, ephemerides or projects, or folders or archives of them",
    )
    parser.add_argument("--example", metavar="NAME", help="a bundled example, such as paper or iridium-cosmos")
    if takes_objects:
        words = "say which object an ephemeris is of, by a loaded object's id or name, or a new one; repeatable"
        parser.add_argument("--object", metavar="FILE=ID", action="append", default=[], help=words)


def add_inbox_option(parser: ArgumentParser, meaning: str = "the inbox") -> None:
    """`--inbox FILE`."""
    parser.add_argument("--inbox", metavar="FILE", type=Path, help=f"{meaning} (default: the one in your data folder)")


def _add_inbox_use(parser: ArgumentParser) -> None:
    add_inbox_option(parser, "take the satellite's profile and decided burns from this inbox")
    parser.add_argument("--no-profile", action="store_true", help="take nothing from the inbox")


def window_parser() -> ArgumentParser:
    """The options of `debrisgui` with no command, whose help lists the commands."""
    commands = "\n".join(f"  debrisgui {name:9} {words}" for name, words in COMMANDS.items())
    parser = ArgumentParser(
        prog="debrisgui",
        description="Satellite collision avoidance. With no command, this opens the window.",
        epilog=f"commands (each takes --help):\n{commands}\n\n{EXIT_STATUS}",
        formatter_class=RawDescriptionHelpFormatter,
    )
    _add_inputs(parser, takes_objects=False)
    add_inbox_option(parser, "open on this inbox")
    parser.add_argument("--version", action="version", version=f"debrisgui {__version__}")
    return parser


def _add_ephemeris_options(parser: ArgumentParser) -> None:
    _add_inputs(parser)
    add = parser.add_argument
    add(
        "--primary",
        metavar="ID",
        help="the satellite, by id, name or designator (default: a project's, or the only one)",
    )
    add(
        "--start",
        metavar="UTC",
        default="",
        help="the first point (default: the source's, or just before a plan's run)",
    )
    add("--days", default="", help="its length (default: 7, or what the preset asks)")
    add("--step", metavar="DURATION", default="", help="the time between points (default: 60s)")
    add("--format", type=str.lower, choices=("oem", "itc", "ocm"), help="(default: by the suffix, the preset, or oem)")
    add(
        "--preset",
        type=str.lower,
        choices=("spacex", "space-track", "tracss"),
        help="write the file only if it meets this provider's rules",
    )
    add("--save", metavar="FILE", default="", help="the file, or a folder for it under its usual name (default: here)")
    add(
        "--operational",
        action="store_true",
        help="the plan's burns will be executed, so the ephemeris is operational, not a candidate",
    )
    add("--number", metavar="N", default="", help="the catalogue number, for a source that gives none")
    add(
        "--set",
        metavar="KEY=VALUE",
        action="append",
        default=[],
        help="set a scenario field, such as the drag; repeatable",
    )
    add("--json", action="store_true", help="print one JSON document")
    _add_inbox_use(parser)
    add = parser.add_argument_group("contact fields of an OCM, all of which but --contact TraCSS requires").add_argument
    add("--originator", metavar="TEXT", default="", help="who sends it, in an OEM too; for TraCSS, your account's name")
    for name in ("address", "owner", "operator", "country", "contact", "phone", "email"):
        add(f"--{name}", metavar="TEXT", default="")


def _add_render_options(parser: ArgumentParser) -> None:
    _add_inputs(parser)
    add = parser.add_argument
    add("--save", metavar="FILE", type=Path, required=True, help="a picture (.png) or a movie (.mp4 or .gif)")
    views = ("mission", "uncertainty", "drift", "catalogue")
    add("--view", type=str.lower, choices=views, default="mission", help="(default: mission)")
    add("--size", metavar="WxH", default="1920x1080", help="in pixels (default: 1920x1080)")
    add("--at", metavar="UTC", default="", help="the moment of a picture (default: the riskiest close approach)")
    add("--length", metavar="DURATION", default="", help="of a movie (default: that of the window's playback)")
    add("--background", type=str.lower, choices=("dark", "white"), default="dark", help="(default: dark)")
    cameras = ("automatic", "globe", "follow", "pass", "velocity")
    add("--camera", type=str.lower, choices=cameras, default="automatic", help="of the mission (default: automatic)")
    add("--true-scale", action="store_true", help="enlarge and stretch nothing")
    _add_inbox_use(parser)


def command_parser(command: str) -> ArgumentParser:
    """The options of one of `COMMANDS`."""
    # Abbreviations would break scripts whenever an option is added.
    parser = ArgumentParser(
        prog=f"debrisgui {command}", description=COMMANDS[command], epilog=EXIT_STATUS, allow_abbrev=False
    )
    if command == "fetch":
        add = parser.add_mutually_exclusive_group(required=True).add_argument
        for kind, example in (("number", "25544"), ("name", "STARLINK"), ("group", "active")):
            add(f"--{kind}", help=f"fetch by {kind}, as in {example}")
        add("--satcat", action="store_true", help="get and keep the satellite catalogue, for each object's class")
        add("--space-weather", action="store_true", help="update the table behind drag and TLE errors in storms")
        parser.add_argument("--use-cache", action="store_true", help="use the last download, whatever its age")
        parser.add_argument(
            "--save", metavar="FILE", type=Path, help="copy the OMM file here (default: print its path)"
        )
        return parser
    if command == "new":
        _add_new_options(parser)
        return parser
    if command == "ephemeris":
        _add_ephemeris_options(parser)
        return parser
    if command == "render":
        _add_render_options(parser)
        return parser
    if command == "calibrate":
        add = parser.add_argument
        add("files", nargs="+", metavar="FILE", help="element sets, several of each object, in any readable form")
        add("--save", metavar="FILE", type=Path, help="refit the model to them, and save it for --calibration")
        add("--calibration", metavar="FILE", type=Path, help="score this refit in place of the shipped model")
        add("--json", action="store_true", help="print one JSON document")
        add("--out", metavar="DIR", type=Path, help="write the scores and the backtest's plot to this folder")
        return parser
    if command == "study":
        kinds = _StudyKinds(("epsilon", "noise", "propagators"))
        parser.add_argument("kind", type=str.lower, choices=kinds, help="one of these, or any numeric setting's key")
        parser.add_argument("--values", default="", help="the values to sweep, separated by commas")
        parser.add_argument("--seeds", default="10", metavar="N", help="runs for each point (default: 10)")
        parser.add_argument(
            "--save", metavar="FILE", type=Path, help="keep finished runs in this project file, and resume from it"
        )
    _add_inputs(parser)

    add = parser.add_argument_group("objects").add_argument
    add(
        "--primary",
        metavar="ID",
        action="append",
        default=[],
        help="the object that maneuvers, by id, name or designator (default: the first)",
    )
    add("--secondary", metavar="ID", action="append", default=[], help="the other object; repeat it for several")
    add("--start", metavar="UTC", default="", help="start of the search for element sets (default: from their epochs)")
    add("--days", default="", help="length of that search (default: 7)")
    add("--threshold-km", default="", metavar="KM", help="list close approaches within this distance (default: 5)")
    add("--box-km", default="", metavar="R,T,N", help="list approaches within these half-widths, instead of a distance")
    if command == "screen":
        add("--all", action="store_true", help="screen every pair, in place of --primary")

    add = parser.add_argument_group("settings").add_argument
    add("--hbr", metavar="METRES", help="combined hard-body radius (default: the file's, else 20)")
    add("--risk", metavar="MODEL", help="moment (default), ellipsoid, unimodal, elliptical or gaussian")
    add("--epsilon", help="the collision probability accepted (default: 0.01, or 1e-6 for gaussian)")
    add("--propagator", help="cubature (default), linear, unscented or monte-carlo")
    add(
        "--prefer",
        metavar="NAME",
        help="which of an event's alternative solutions governs: latest, or an originator or ephemeris",
    )
    add("--calibration", metavar="FILE", type=Path, help="the errors of element sets, as calibrate --save wrote them")
    add("--solver", help="convex (default) or cem")
    add(
        "--lead",
        metavar="DURATION",
        help="earliest thrust before TCA, in s, min, h, d or orbits (default: 6h)",
    )
    add(
        "--burn-at",
        metavar="DURATION",
        action="append",
        help="allow only impulses this long before TCA; repeatable",
    )
    add(
        "--thruster",
        metavar="PRESET",
        help="chemical (default), electric, or none, which plans by drag if spacecraft.drag_areas_m2 is set",
    )
    add("--no-drag", action="store_true", help="leave drag out")
    add("--seed", metavar="N", help="the same seed repeats a run exactly")
    add("--set", metavar="KEY=VALUE", action="append", default=[], help="set any scenario field; repeatable")
    _add_inbox_use(parser)

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON document")
    add("--verbose", action="store_true", help="log each attempt at a plan to standard error")
    add("--out", metavar="DIR", type=Path, help="write every export to this folder")
    if command != "assess":
        add("--scheduler", metavar="ADDRESS", help="screen or run studies on this Dask cluster")
        add("--workers", metavar="N", help="use this many cores (default: all)")
    if command in ("assess", "screen"):
        add(
            "--nonlinear",
            action="store_true",
            help="also compute pc_nonlinear, which follows curved and slow encounters",
        )
    if command == "plan":
        add(
            "--burn",
            metavar="WHEN,R,T,N",
            action="append",
            default=[],
            help="evaluate your own burn (mm/s) instead of planning; repeatable",
        )
        add(
            "--other-burn",
            metavar="[ID@]WHEN,R,T,N",
            action="append",
            default=[],
            help="a burn (mm/s) that the other object's operator has announced, in that object's axes; repeatable",
        )
        add("--trade-space", action="store_true", help="add the trade space to --out and --save")
        add(
            "--movie",
            type=str.lower,
            choices=("mp4", "gif", "none"),
            default="mp4",
            help="the playback that --out writes (default: mp4)",
        )
        add("--verify", action="store_true", help="test the plan against five debris distributions and real errors")
        add("--wait", action="store_true", help="forecast what waiting for better tracking would bring")
        add("--options", action="store_true", help="list the options, with any safe changes to routine burns")
        add(
            "--change",
            choices=("move", "resize", "skip", "pause", "none"),
            help="adopt the mildest safe change of this kind to a routine burn; none withdraws a project's changes",
        )
        add("--compare", action="store_true", help="also plan with each risk model, and list the costs")
        add(
            "--whole-catalogue",
            action=BooleanOptionalAction,
            help="screen the plan against the loaded element sets and limit its induced risk; with no conjunction "
            "chosen, plan for those at act (the default for a project whose plan was made so)",
        )
        add("--rescreen", action="store_true", help="screen the maneuvered orbit against every element set loaded")
        add(
            "--replan",
            metavar="UTC",
            help="keep the burns of a project's plan that were executed by then, and solve the rest",
        )
        add(
            "--includes-burn",
            type=str.lower,
            choices=("yes", "no", "unknown", "not-flown"),
            action="append",
            default=[],
            help="with --replan, once for each burn begun: whether later CDMs include that burn",
        )
        add(
            "--each",
            action="store_true",
            help="plan each file on its own; with --json, print a line for each",
        )
        add("--save", metavar="FILE", type=Path, help="save the scenario and its result as a project file")
    return parser
