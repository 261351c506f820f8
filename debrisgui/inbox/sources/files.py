"""CDMs from files, folders and archives."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from debrisgui.common.progress import Work
from debrisgui.conjunction.model import Conjunction
from debrisgui.domain import units
from debrisgui.domain.findings import Finding, finding
from debrisgui.domain.gaps import findings_of
from debrisgui.formats.kept_facts import with_kept_facts
from debrisgui.formats.reading import Part, expand, file_parts, listed, without_invented
from debrisgui.inbox.store.database import Inbox
from debrisgui.inbox.store.messages import Document, document_of, keep_documents
from debrisgui.inbox.store.problems import last_read, note_source
from debrisgui.inbox.store.rereading import read_again_if_upgraded
from debrisgui.inbox.store.summaries import catch_up

_MESSAGES_AT_ONCE = 2000  # to a transaction: each waits for the disk, and holds up any other writer
_MOST_AT_HAND = 10_000


@dataclass
class Added:
    """How many CDMs were new and how many were already known, with the findings on their files."""

    new: int = 0
    known: int = 0
    findings: list[Finding] = field(default_factory=list)
    skipped: int = 0  # records that could not be read
    described: int = 0  # objects in tables of radii and SATCATs

    @property
    def words(self) -> str:
        """The counts, as a sentence."""
        known = f"; {self.known:,} {'was' if self.known == 1 else 'were'} there already" if self.known else ""
        tables = f" The size or class of {units.count(self.described, 'object')} is kept." * bool(self.described)
        return f"Added {units.count(self.new, 'CDM')}{known}.{tables}"


def stamp_of(path: Path) -> str:
    """Return a token that changes whenever a file does. It is empty for a file that cannot be seen."""
    try:
        status = path.stat()
    except OSError:
        return ""
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def is_own_file(inbox_path: Path, path: Path) -> bool:
    """Whether a file is the inbox or its journal. To open and close it as a file would drop SQLite's locks."""
    return path.name.startswith(inbox_path.name) and (
        path.resolve() in (inbox_path.resolve(), Path(f"{inbox_path.resolve()}-journal"))
    )


def document_in(part: Part) -> Document:
    """Return a file's CDMs as a document. A project gives none, since it does not hold them as they were received."""
    return document_of(part.source, part.content, () if part.project else part.library.messages)


def _findings(part: Part) -> list[Finding]:
    library = without_invented(part)
    if part.project or library.orbit_count:
        kind = "a project" if part.project else "element sets or ephemerides"
        return [*library.findings, finding("not_for_inbox", part.source, kind=kind)]
    return list(with_kept_facts(library).findings if library.facts else library.findings)


class _Batch:
    """Files that have been read and are still to be stored."""

    def __init__(self, inbox: Inbox) -> None:
        self.added = Added()
        self._inbox = inbox
        self._documents: list[Document] = []
        self._sources: list[tuple[str, str, int, str]] = []
        self._at_hand: dict[int, Conjunction] = {}
        self.size = 0

    def take(self, name: str, stamp: str, parts: Sequence[Part]) -> None:
        documents = [document for part in parts if (document := document_in(part)).conjunctions]
        findings = [found for part in parts for found in _findings(part)]
        count = sum(len(document.conjunctions) for document in documents)
        self._documents += documents
        self.added.findings += findings
        self.added.skipped += sum(len(part.library.skipped) for part in parts)
        self.added.described += sum(len(part.library.facts) for part in parts if not part.project)
        self.size += count
        if stamp:  # or else there is no such file, which the user is told at once
            skipped = (record.text for part in parts for record in findings_of(part.library.skipped))
            self._sources.append((name, stamp, count, listed(skipped)))

    def keep(self, is_last: bool) -> Work[None]:
        with self._inbox.changing():
            new = keep_documents(self._inbox, self._documents)
            for source in self._sources:
                note_source(self._inbox, *source)
        self.added.new += len(new)
        self.added.known += self.size - len(new)
        self._at_hand |= new
        self._documents, self._sources, self.size = [], [], 0
        if is_last or len(self._at_hand) >= _MOST_AT_HAND:
            yield from catch_up(self._inbox, self._at_hand)
            self._at_hand = {}


def add_files(inbox: Inbox, paths: Iterable[Path | str]) -> Work[Added]:
    """Keep the new CDMs in files, folders and archives. A file that gave CDMs is read again only if changed."""
    yield from read_again_if_upgraded(inbox)
    files = [file.absolute() for file in expand(paths) if not is_own_file(inbox.path, file)]
    batch = _Batch(inbox)
    for index, path in enumerate(files):
        stamp, (last_stamp, count, problem) = stamp_of(path), last_read(inbox, str(path))
        if stamp == last_stamp and count and not problem:
            batch.added.known += count
            continue
        batch.take(str(path), stamp, (yield from file_parts(path, index / len(files), keeps_content=True)))
        if batch.size >= _MESSAGES_AT_ONCE:
            yield from batch.keep(is_last=False)
    yield from batch.keep(is_last=True)
    return batch.added
