"""The files in a zip, a tar, a compressed stream or a MIME message, read in memory and within the limits."""

import bz2
import email
import gzip
import io
import lzma
import posixpath
import re
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

from debrisgui.common.errors import InputError
from debrisgui.formats import limits
from debrisgui.formats.containers.workbook import is_office_file, sheets
from debrisgui.formats.limits import Allowance, LimitError
from debrisgui.formats.unusable import UnusableError, check_head

_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\xfd7zXZ\x00": lzma.open,
    **{f"BZh{level}".encode(): bz2.open for level in range(1, 10)},
}
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_ZIP_DIRECTORY_ENTRY = b"PK\x01\x02"
_MIME = re.compile(rb"(?:From .*\n)?(?:[\w-]+:.*\n(?:[ \t].*\n)*){0,200}?MIME-Version:", re.IGNORECASE)
_DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
_PIECE_BYTES = 1 << 20


class Member(NamedTuple):
    """One file's bytes, or why they cannot be had. `source` is the archive's name, a slash, and the member's."""

    source: str
    content: bytes | InputError


class _Expanding:
    """A decompressed stream that counts against the allowance, and whose head can be seen before it is read."""

    def __init__(self, stream: IO[bytes], allowance: Allowance | None) -> None:
        self._stream, self._allowance = stream, allowance
        self.length = 0
        self.length_unpadded = 0  # up to the last byte that is not zero
        self.head = self._next(limits.HEAD_BYTES)
        self._unread = io.BytesIO(self.head)

    def _next(self, size: int) -> bytes:
        piece = self._stream.read(size)
        if self._allowance:
            self._allowance.expand(len(piece))
        if piece.count(0) < len(piece):
            self.length_unpadded = self.length + len(piece.rstrip(b"\0"))
        self.length += len(piece)
        return piece

    def read(self, size: int) -> bytes:
        return self._unread.read(size) or self._next(size)


def _is_tar(head: bytes) -> bool:
    return head[257:262] == b"ustar" and b"\0" in head[:257]


def is_archive(head: bytes) -> bool:
    """Whether a file that starts so holds other files."""
    return head.startswith((*_DECOMPRESSORS, *_ZIP)) or _is_tar(head) or bool(_MIME.match(head, 0, 1 << 16))


def _whole_file(stream: IO[bytes] | _Expanding, source: str, size_bytes: int = 0) -> bytes:
    """All of a stream, unless its head shows it to be useless or it is too large. A pipe's size is not known."""
    head = stream.read(limits.HEAD_BYTES)
    if not is_archive(head):
        check_head(head, source)
    is_project = re.match(rb'\W*"format"\s*:\s*"debrisgui"', head)
    most_bytes = limits.MOST_PROJECT_BYTES if is_project else limits.MOST_FILE_BYTES
    content = io.BytesIO()
    piece = head
    while piece:
        content.write(piece)
        if max(size_bytes, content.tell()) > most_bytes:
            raise limits.too_large(source, most_bytes)
        piece = stream.read(_PIECE_BYTES)
    return content.getvalue()


def read_bytes(path: Path) -> bytes:
    """A file's content, unless its head shows it to be useless or it is too large."""
    try:
        with path.open("rb") as file:
            return _whole_file(file, str(path), path.stat().st_size)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from None


def _member(stream: IO[bytes] | _Expanding, source: str, size_bytes: int = 0) -> Member:
    try:
        return Member(source, _whole_file(stream, source, size_bytes))
    except UnusableError as error:
        return Member(source, error)


def _is_hidden(name: str) -> bool:
    """As in a folder; macOS adds such a shadow of each file."""
    return any(re.match(r"\.[^.]|__MACOSX$", part) for part in re.split(r"[/\\]", name))


def _inside(source: str, name: str) -> str:
    readable = name.encode("utf-8", "replace").decode().removeprefix("./").lstrip("/")
    return f"{source}/{' '.join(readable.split())}"


def _damaged(source: str, error: Exception) -> InputError:
    cause = "it is cut short" if isinstance(error, EOFError) else str(error).rstrip(".") or "it cannot be expanded"
    return InputError(f"{source}: the archive is damaged ({cause}).")


def _zip_member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, source: str) -> Member:
    if entry.flag_bits & 1:
        return Member(source, InputError(f"{source}: needs a password. Unpack it first."))
    try:
        with archive.open(entry) as stream:
            return _member(stream, source, entry.file_size)
    except LimitError:
        raise
    except NotImplementedError:
        return Member(source, InputError(f"{source}: is compressed by a method that is not read. Unpack it first."))
    except (*_DAMAGE, RuntimeError) as error:
        return Member(source, _damaged(source, error))


def _broken_links(targets: dict[str, str], names: Iterable[str], source: str) -> Iterator[Member]:
    """A link to another member adds nothing. Any other stands for a file that is not here."""
    packed = set(map(posixpath.normpath, names))
    for name, target in targets.items():
        if posixpath.normpath(posixpath.join(posixpath.dirname(name), target)) not in packed:
            yield Member(link := _inside(source, name), UnusableError(link, "a link to a file outside the archive"))


def _zip_members(content: bytes, source: str, allowance: Allowance) -> Iterator[Member]:
    # zipfile builds the whole directory before it can be counted.
    allowance.add_members(content.count(_ZIP_DIRECTORY_ENTRY))
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except (zipfile.BadZipFile, NotImplementedError):
        raise EOFError from None  # the directory is at the end
    entries = [info for info in archive.infolist() if not info.filename.endswith("/") and not _is_hidden(info.filename)]
    allowance.expand(sum(info.file_size for info in entries))  # zipfile gives no more than an entry declares
    if is_office_file(archive):
        yield from (Member(_inside(source, name), table) for name, table in sheets(archive, content, source))
        return
    targets = {}
    for entry in entries:
        member = _zip_member(archive, entry, _inside(source, entry.filename))
        if stat.S_ISLNK(entry.external_attr >> 16) and isinstance(member.content, bytes):
            targets[entry.filename] = member.content.decode("utf-8", "replace")
        else:
            yield member
    yield from _broken_links(targets, archive.namelist(), source)


def _tar_members(stream: _Expanding, source: str, allowance: Allowance) -> Iterator[Member]:
    with tarfile.open(fileobj=stream, mode="r|") as archive:  # type: ignore[call-overload]  # a stream needs only read
        for entry in archive:
            allowance.add_members(1)
            name = _inside(source, entry.name)
            if entry.issparse():  # its holes are not in the stream
                allowance.expand(entry.size)
            if entry.isfile() and not _is_hidden(entry.name):
                yield _member(archive.extractfile(entry), name, entry.size)
        yield from _broken_links(
            {member.name: member.linkname for member in archive if member.issym()}, archive.getnames(), source
        )
        end = archive.offset
    while stream.read(_PIECE_BYTES):  # a compressed stream's checksum is at its end
        pass
    # tarfile takes a damaged or missing header for the end, which is a block of zeros.
    if stream.length_unpadded > end:
        raise tarfile.ReadError("a header cannot be read")
    if stream.length < end + tarfile.BLOCKSIZE:
        raise EOFError


def _mime_members(content: bytes, source: str, allowance: Allowance) -> Iterator[Member]:
    """A web page saved as one file, or an e-mail with its attachments."""
    allowance.add_members(content.count(b"\n--"))
    for part in email.message_from_bytes(content).walk():
        payload, name = part.get_payload(decode=True), part.get_filename()
        if isinstance(payload, bytes) and (name or part.get_content_type() in ("text/html", "text/plain")):
            yield _member(io.BytesIO(payload), _inside(source, str(name)) if name else source)


def members(content: bytes, source: str, allowance: Allowance) -> Iterator[Member]:
    """Each file in an archive. `InputError` means that not even those already given can be trusted."""
    decompress = next((opener for mark, opener in _DECOMPRESSORS.items() if content.startswith(mark)), None)
    try:
        if content.startswith(_ZIP):
            yield from _zip_members(content, source, allowance)
        elif decompress:
            stream = _Expanding(decompress(io.BytesIO(content)), allowance)
            yield from _tar_members(stream, source, allowance) if _is_tar(stream.head) else [_member(stream, source)]
        elif _is_tar(content):
            yield from _tar_members(_Expanding(io.BytesIO(content), None), source, allowance)
        else:
            yield from _mime_members(content, source, allowance)
    except InputError:
        raise
    except (*_DAMAGE, RecursionError) as error:
        raise _damaged(source, error) from None
