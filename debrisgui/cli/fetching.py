"""The fetch command."""

from argparse import Namespace

from debrisgui.app.downloads import QUERIES, UnreachableError, fetch, fetch_satcat, update_space_weather
from debrisgui.app.files import check_output, write_atomic
from debrisgui.cli import terminal
from debrisgui.cli.output import say
from debrisgui.cli.status import EXIT_DONE
from debrisgui.common.errors import InputError


def run_fetch(options: Namespace) -> int:
    """Download element sets, SATCAT or space weather, as the options ask. Returns the exit status."""
    if options.space_weather:
        say(update_space_weather())
        return EXIT_DONE
    kind = next((kind for kind in QUERIES if getattr(options, kind) is not None), None)
    try:
        fetched = fetch(kind, getattr(options, kind), options.use_cache) if kind else fetch_satcat(options.use_cache)
    except UnreachableError as error:
        raise InputError(f"{error} Add --use-cache to use it.") from None
    say(fetched.note + terminal.notes_text("Warnings", fetched.library.warnings), to_error=True)
    if options.save:
        check_output(options.save)
        write_atomic(options.save, fetched.content)
    say(str(options.save or fetched.path))
    return EXIT_DONE
