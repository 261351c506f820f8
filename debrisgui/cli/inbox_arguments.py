"""The inbox command's actions and their options. Scripts rely on these names: add to them, never rename them."""

from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Sequence
from pathlib import Path

from debrisgui.cli.arguments import COMMANDS, EXIT_STATUS, add_inbox_option

ACTIONS = {
    "add": "add the CDMs in files, folders and archives, or import an inbox's export",
    "list": "the events, ranked by level and deadline",
    "show": "one event, with its decisions and the forecast of waiting",
    "plan": "plan for one event, with all that the inbox knows",
    "decide": "record a decision on an event",
    "profile": "show or change a satellite's profile",
    "export": "the whole inbox as plain files, or one event as a project or a memo",
    "watch": "monitor a folder and add the CDMs that arrive, until interrupted",
    "sync": "download an operator's CDMs from Space-Track",
    "login": "keep a Space-Track password in the system's keyring",
}
_DECISIONS = ("watch", "dismiss", "burn-planned", "burn-flown", "withdraw")


def _add_own_options(parser: ArgumentParser, action: str) -> None:
    add = parser.add_argument
    if action == "add":
        add(
            "files",
            nargs="+",
            metavar="FILE",
            help="CDMs in any readable form, folders or archives of them, or an export",
        )
    if action in ("show", "plan", "decide"):
        add("event", metavar="EVENT", help="its number in the list")
    if action == "plan":
        add("--save", type=Path, metavar="FILE", help="save the plan as a project, for decide --plan")
    if action == "list":
        add("--mark-seen", action="store_true", help="mark the events as seen, and count changes from now on")
        add("--dismiss-problems", action="store_true", help="stop listing failed sources and lowered events")
    if action == "decide":
        add("decision", type=lambda text: text.lower().replace("_", "-").replace(" ", "-"), choices=_DECISIONS)
        add("--note", default="", metavar="TEXT", help="why")
        add("--even-at-act", action="store_true", help="dismiss the event even though it is at act")
        add(
            "--not-flown",
            action="store_true",
            help="its overdue burn was not executed, or the rest of its plan will not be",
        )
        add("--plan", metavar="PROJECT", type=Path, help="the project that holds its plan, as plan --save wrote it")
    if action == "profile":
        add("satellite", nargs="?", metavar="ID", help="by id or name (default: list every profile)")
        add("--set", metavar="KEY=VALUE", action="append", default=[], help="change a setting; repeatable")
        add("--remove", action="store_true", help="reset the profile to the defaults")
    if action == "export":
        add("target", metavar="PATH", type=Path, help="a new folder; with --event, a .debris or a .pdf file")
        add("--event", metavar="EVENT", help="only this event, by its number in the list")
    if action == "watch":
        add("folder", metavar="DIR", type=Path)
    if action == "sync":
        add("--catalogue", action="store_true", help="download the catalogue in place of CDMs, and print its path")
        add(
            "--history",
            metavar="ID",
            action="append",
            default=[],
            help="download objects' TLE histories in place of CDMs; repeatable, or a list with commas",
        )
    if action == "login":
        add("user", nargs="?", metavar="USER", help="the account; the password is asked for")
    if action in ("list", "show", "plan", "decide", "export"):
        add("--as-of", metavar="UTC", default="", help="the inbox as it stood then, with only the events open then")
    if action in ("list", "show", "plan", "export"):
        add("--example", action="store_true", help="use the bundled, invented fleet in place of an inbox")
    if action in ("add", "list", "show", "plan", "profile", "sync"):
        add("--json", action="store_true", help="print one JSON document")


def parse_inbox(words: Sequence[str]) -> Namespace:
    """The words after `inbox`. `--inbox FILE` may come before the action too."""
    listing = "\n".join(f"  {name:8} {meaning}" for name, meaning in ACTIONS.items())
    first = ArgumentParser(
        prog="debrisgui inbox",
        description=COMMANDS["inbox"],
        epilog=f"actions (each takes --help):\n{listing}\n\n{EXIT_STATUS}",
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    first.add_argument("action", choices=ACTIONS, metavar="ACTION")
    add_inbox_option(first)
    head = 1
    if words and words[0].startswith("--inbox"):
        head = 2 if "=" in words[0] else 3
    chosen = first.parse_args(words[:head])
    parser = ArgumentParser(
        prog=f"debrisgui inbox {chosen.action}",
        description=ACTIONS[chosen.action],
        epilog=EXIT_STATUS,
        allow_abbrev=False,
    )
    _add_own_options(parser, chosen.action)
    add_inbox_option(parser)
    return parser.parse_intermixed_args(words[head:], chosen)
