"""The command that saves a 3D view as a picture or a movie."""

from argparse import Namespace

from debrisgui.app.pictures import MOVIE_KINDS, PICTURE_KINDS, save_view, scene_of
from debrisgui.cli.inputs import load_parts, opened, read_inbox
from debrisgui.cli.output import say
from debrisgui.cli.status import EXIT_DONE
from debrisgui.cli.terminal import with_progress
from debrisgui.common.errors import InputError
from debrisgui.domain import typed
from debrisgui.domain.search import Search


def run_render(options: Namespace) -> int:
    """The render command. Returns the exit status."""
    suffix = options.save.suffix.lower()
    if suffix not in PICTURE_KINDS | MOVIE_KINDS:
        raise InputError(f"--save takes a file that ends in .png, .mp4 or .gif, not {options.save.name!r}.")
    if options.at and suffix in MOVIE_KINDS:
        raise InputError("--at is the moment of a picture. A movie shows the whole run.")
    if options.length and suffix in PICTURE_KINDS:
        raise InputError("--length is that of a movie, so it needs a file that ends in .mp4 or .gif.")
    with typed.about("--size", options.size):
        size_px = typed.picture_size(options.size)
    with typed.about("--length", options.length):
        length_s = typed.movie_length(options.length) if options.length else None
    with typed.about("--at", options.at):
        at = typed.instant(options.at) if options.at else None
    application = opened(options, load_parts(options))
    application.check_output(options.save)
    if application.current_result is None and options.view != "catalogue":
        if not application.request.targets:
            application.select(None, [], Search())
        read_inbox(application)
        say("There is no current plan to draw, so one is made.", to_error=True)
        with_progress(application.plan(application.saved_search(application.satellite_id)))
    scene = with_progress(scene_of(application, options.view, at))
    scene = scene._replace(
        camera=options.camera, is_dark=options.background == "dark", stretch=float(not options.true_scale)
    )
    with_progress(save_view(scene, options.save, size_px, length_s, application.protected_files))
    say(f"Wrote {options.save}", to_error=True)
    return EXIT_DONE
