"""The notice for the ffmpeg program, from what the program says of itself."""

import re
import subprocess
from pathlib import Path

from notices.document import Notice, NoticeError
from notices.texts import COMMON_TEXTS, gnu_texts


def ask(program: Path, option: str) -> str:
    """What ffmpeg prints for an option."""
    try:
        return subprocess.run([program, option], capture_output=True, text=True, check=True, timeout=60).stdout
    except (OSError, subprocess.SubprocessError) as error:
        raise NoticeError(f"The bundled {program.name} did not answer {option}: {error}") from None


def ffmpeg_notice(name: str, build: str, terms: str) -> Notice:
    """The notice for a program of this file name, given its answers to -version and -L."""
    version = re.match(r"ffmpeg version (\S+)", build)
    granted = re.search(r"GNU (Lesser )?General Public License .*?either version ([\d.]+) of", " ".join(terms.split()))
    licence = f"{'LGPL' if granted[1] else 'GPL'}-{granted[2]}" if granted else ""
    if not version or licence not in COMMON_TEXTS:
        raise NoticeError(f"{name} reports no version, or no licence under which it may be passed on:\n{build}{terms}")
    commit = re.search(r"-g([0-9a-f]{7,})", version[1])
    revision = f"commit {commit[1]} of" if commit else "that release in"
    return Notice(
        f"FFmpeg {version[1]}",
        f"{licence} or later",
        [
            f"{name} is a separate program, which the application runs to write movies. It is unmodified from the "
            "imageio-ffmpeg package, and is in the folder imageio_ffmpeg/binaries.",
            f"Source: {revision} https://git.ffmpeg.org/ffmpeg.git (releases: https://ffmpeg.org/releases/).",
            "The libraries that its configuration enables are compiled in. Each has its own source and notices, which "
            "the package does not carry. https://github.com/imageio/imageio-ffmpeg records whose build this is, and "
            "so where to find the build scripts and those sources.",
        ],
        {"ffmpeg -version": build, "ffmpeg -L": terms, **gnu_texts(licence)},
    )


def ffmpeg_notices(files: list[Path]) -> list[Notice]:
    """A notice for each ffmpeg program among the files."""
    programs = [path for path in files if "imageio_ffmpeg" in path.parts and path.name.startswith("ffmpeg")]
    return [ffmpeg_notice(path.name, ask(path, "-version"), ask(path, "-L")) for path in programs]
