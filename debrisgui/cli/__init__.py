"""The command line. With no command it opens the window. Heavy imports wait until a command needs them."""

import importlib
import logging
import os
import sys
from collections.abc import Sequence

from debrisgui.cli.arguments import COMMANDS, command_parser, window_parser
from debrisgui.cli.status import EXIT_BAD_INPUT, EXIT_INTERRUPTED
from debrisgui.errors import InputError

_MODULES = {"assess": "assessing", "screen": "assessing", "plan": "planning", "study": "planning", "fetch": "fetching"}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    try:
        if words[:1] == ["--render-request"]:
            from debrisgui.scene.studio import serve

            return serve(words[1])
        if words and words[0] in COMMANDS:
            options = command_parser(words[0]).parse_intermixed_args(words[1:])
            if getattr(options, "verbose", False):
                logging.basicConfig(level=logging.INFO, format="%(name)s: %(message)s")
            module = importlib.import_module(f"debrisgui.cli.{_MODULES[words[0]]}")
            return int(getattr(module, f"run_{words[0]}")(options))
        options = window_parser().parse_args(words)
        from debrisgui.gui.launch import launch

        return launch(options.files, options.example)
    except InputError as error:
        print(f"debrisgui: {error}", file=sys.stderr)
        return EXIT_BAD_INPUT
    except KeyboardInterrupt:
        print("\ndebrisgui: stopped.", file=sys.stderr)
        return EXIT_INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
