"""The command line. With no command it opens the window. Heavy imports wait until a command needs them."""

import importlib
import logging
import os
import re
import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from debrisgui.cli.arguments import COMMANDS, command_parser, window_parser
from debrisgui.cli.inbox_arguments import parse_inbox
from debrisgui.cli.output import say, set_encodings
from debrisgui.cli.status import EXIT_BAD_INPUT, EXIT_INTERRUPTED, EXIT_NO_SAFE_PLAN, EXIT_RESOURCE_FAILED
from debrisgui.common.errors import OUT_OF_MEMORY, InputError, NoSafeChangeError, ResourceError
from debrisgui.common.typed_paths import from_home, matching, only_match

_MODULES = {
    "new": "inventing",
    "assess": "assessing",
    "screen": "assessing",
    "plan": "planning",
    "study": "planning",
    "render": "rendering",
    "ephemeris": "ephemeris",
    "fetch": "fetching",
    "inbox": "inbox",
    "calibrate": "calibrating",
}
_ONE_INPUT = ("inbox", "plan", "calibration", "folder")


def _with_negative_values(words: Sequence[str]) -> list[str]:
    """Join each option to a value such as `-41,0`, which argparse would take for another option."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-[\d.]", word):
            word = f"{joined.pop()}={word}"
        joined.append(word)
    return joined


def _with_paths_expanded(options: Namespace) -> Namespace:
    """Do for the paths among the options what a Unix shell would have done, since those of Windows do not."""
    for name, value in vars(options).items():
        if name == "files":
            options.files = [match for word in value for match in matching(word)]
        elif value and name in _ONE_INPUT:
            setattr(options, name, only_match(str(value)))
        elif value and (isinstance(value, Path) or name == "save"):
            setattr(options, name, type(value)(from_home(str(value))))
    return options


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    set_encodings()
    try:
        if words[:1] == ["--render-request"]:
            from debrisgui.scene.studio import serve

            return serve(words[1])
        if words == ["--warm-up"]:
            from debrisgui.app.warm_up import compile_kernels

            return compile_kernels()
        if words and words[0] in COMMANDS:
            parse = parse_inbox if words[0] == "inbox" else command_parser(words[0]).parse_intermixed_args
            options = _with_paths_expanded(parse(_with_negative_values(words[1:]) if words[0] == "new" else words[1:]))
            if getattr(options, "verbose", False):
                logging.basicConfig(level=logging.INFO, format="%(name)s: %(message)s")
            module = importlib.import_module(f"debrisgui.cli.{_MODULES[words[0]]}")
            status = int(getattr(module, f"run_{words[0]}")(options))
            sys.stdout.flush()  # so that a full disk is met here, and not as Python exits
            return status
        options = _with_paths_expanded(window_parser().parse_args(words))
        from debrisgui.gui.launch import launch

        return launch(options.files, options.example, options.inbox)
    except NoSafeChangeError as error:
        return _failed(str(error), EXIT_NO_SAFE_PLAN)
    except InputError as error:
        return _failed(str(error), EXIT_RESOURCE_FAILED if isinstance(error, ResourceError) else EXIT_BAD_INPUT)
    except MemoryError:
        return _failed(OUT_OF_MEMORY, EXIT_RESOURCE_FAILED)
    except KeyboardInterrupt:
        print("\ndebrisgui: stopped.", file=sys.stderr)
        return EXIT_INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        _drop_unwritten_output()
        return 1
    except OSError as error:
        _drop_unwritten_output()
        return _failed(f"The system refused: {error}.", EXIT_RESOURCE_FAILED)


def _failed(cause: str, status: int) -> int:
    say(f"debrisgui: {cause}", to_error=True)
    return status


def _drop_unwritten_output() -> None:
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
