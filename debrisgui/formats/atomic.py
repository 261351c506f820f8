"""Writing files so that a failure leaves no partial file and keeps the earlier one."""

import errno
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from debrisgui.common.errors import InputError, ResourceError

_NOT_THE_PATHS_FAULT = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.ENOMEM, errno.EMFILE, errno.ENFILE}


def write_error(what: str, error: OSError) -> InputError:
    """A failure to write, as bad input if another path would mend it."""
    kind = ResourceError if error.errno in _NOT_THE_PATHS_FAULT else InputError
    return kind(f"{what}: {error.strerror or error}.")


def make_folder(folder: Path) -> None:
    """Make a folder and its parents, if need be."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise write_error(f"{folder}: the folder cannot be made", error) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path beside `path`, which takes its place only if the block ends well."""
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".part-{secrets.token_hex(4)}{target.suffix}")
    try:
        yield scratch
        with scratch.open("r+b") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise write_error(f"{path}: cannot be written", error) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_atomic(path: Path, content: str | bytes) -> None:
    """Write a whole file, text as UTF-8, or leave the earlier one as it was."""
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode("utf-8", "replace") if isinstance(content, str) else content)


def file_stem(name: str) -> str:
    """A name from a user's file, made safe as part of a file name on any system."""
    stem = re.sub(r"[^\w+-]+", "-", name).strip("-")[:50] or "debrisgui"
    return f"{stem}-" if re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", stem, re.IGNORECASE) else stem
