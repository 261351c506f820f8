"""Keeping each CDM once, as it was received, and reading it back."""

import time
import zlib
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from debrisgui.conjunction.model import Conjunction
from debrisgui.formats.file_names import file_name
from debrisgui.formats.syntax.text import decode, tidy
from debrisgui.inbox.store.database import Inbox, storable
from debrisgui.inbox.store.edition import edition
from debrisgui.inbox.store.grouping import event_for, learn_objects, reading_of
from debrisgui.orbits.constants import DAY_S

_UNDATED_LEAD_S = 30 * DAY_S  # longer than any provider screens ahead, so that no date hides an undated message
_QUICKEST = 1


class Document(NamedTuple):
    """A file or an archive's member as it came, and the CDMs read from it."""

    source: str
    content: bytes
    conjunctions: Sequence[Conjunction]


def document_of(source: str, content: bytes, conjunctions: Iterable[Conjunction]) -> Document:
    """A document whose CDMs go by their file's name alone, since the inbox outlasts the folders. None is invented."""
    name = storable(file_name(source))
    messages = (
        cdm.but(source=name, notes=tuple(storable(note.replace(source, name)) for note in cdm.notes))
        for cdm in conjunctions
        if not cdm.invented
    )
    return Document(storable(source), content, list(messages))


def issued_s(conjunction: Conjunction) -> float:
    """Return the time from which a CDM counts as known, in Unix seconds."""
    created = conjunction.created
    return created.timestamp() if created else conjunction.tca.timestamp() - _UNDATED_LEAD_S


def pass_key(conjunction: Conjunction) -> tuple[str, str, float, float]:
    """The columns by which a CDM is looked up: its objects, its TCA and its date."""
    first_id, second_id = sorted((conjunction.primary.id, conjunction.secondary.id))
    return first_id, second_id, conjunction.tca.timestamp(), issued_s(conjunction)


def _substance(conjunction: Conjunction) -> Conjunction:
    """Return a CDM's content without the text that names its file and its lines."""
    return conjunction.but(source="", notes=(), hbr_source="", hbr_doubts=("",) * len(conjunction.hbr_doubts))


def keep_reading(inbox: Inbox, message: int, conjunction: Conjunction) -> None:
    """Store a parsed CDM, so that its document need not be parsed again."""
    text = conjunction.model_dump_json(exclude_none=True)
    inbox.run("INSERT OR REPLACE INTO readings VALUES (?, ?)", (message, text))


def content_of(inbox: Inbox, document: int) -> bytes:
    """A document's bytes, as they came."""
    return zlib.decompress(inbox.value("SELECT content FROM documents WHERE id = ?", document))


def _text(content: bytes) -> str:
    return tidy(decode(content)[0]).strip()


def _insert(inbox: Inbox, document: int, place: int, conjunction: Conjunction) -> int:
    first_id, second_id, tca_s, date_s = key = pass_key(conjunction)
    message = int(inbox.value("SELECT seq FROM sqlite_sequence WHERE name = 'messages'") or 0) + 1
    keep_reading(inbox, message, conjunction)
    event = event_for(inbox, (first_id, second_id), tca_s, date_s, message)
    inbox.run(
        """INSERT INTO messages (id, document, place, first_id, second_id, tca_s, issued_s, event)
        VALUES (?, ?, ?, ?, ?, ?, ?, ?)""",
        (message, document, place, *key, event),
    )
    return message


def _insert_document(inbox: Inbox, document: Document) -> int:
    values = document.source, time.time(), edition(), zlib.compress(document.content, _QUICKEST)
    return int(inbox.run("INSERT INTO documents VALUES (NULL, ?, ?, ?, ?)", values).lastrowid or 0)


def _replace(inbox: Inbox, fragment: int, whole: int) -> None:
    inbox.run("UPDATE decisions SET message = ? WHERE message = ?", (whole, fragment))
    inbox.run("DELETE FROM messages WHERE id = ?", (fragment,))
    inbox.run("DELETE FROM readings WHERE message = ?", (fragment,))


def _keep_document(inbox: Inbox, document: Document) -> dict[int, Conjunction]:
    """Keep a document's new CDMs, and the document if it has any.

    A file that was still being written can read as a CDM with its last numbers cut short. So a document that
    continues an earlier one takes its place, and one that is only the start of an earlier one adds nothing.
    """
    added: dict[int, Conjunction] = {}
    met: set[int] = set()
    number = 0

    @cache
    def text_of(earlier: int | None) -> str:
        return _text(document.content if earlier is None else content_of(inbox, earlier))

    def is_start_of(part: int | None, whole: int | None) -> bool:
        return len(text_of(part)) < len(text_of(whole)) and text_of(whole).startswith(text_of(part))

    for place, conjunction in enumerate(document.conjunctions):
        alike = inbox.rows(
            """SELECT id, document, place FROM messages
            WHERE first_id = ? AND second_id = ? AND tca_s = ? AND issued_s = ?""",
            *pass_key(conjunction),
        )
        met.update(earlier for _, earlier, _ in alike)
        if any(_substance(reading_of(inbox, message)) == _substance(conjunction) for message, _, _ in alike):
            continue
        in_same_place = [(message, earlier) for message, earlier, at in alike if at == place]
        if any(is_start_of(None, earlier) for _, earlier in in_same_place):
            continue
        number = number or _insert_document(inbox, document)
        added[whole := _insert(inbox, number, place, conjunction)] = conjunction
        for fragment, earlier in in_same_place:
            if is_start_of(earlier, None):
                _replace(inbox, fragment, whole)
    for earlier in met - {number} if added else ():
        if is_start_of(earlier, None):
            inbox.run("UPDATE messages SET document = ? WHERE document = ?", (number, earlier))
            inbox.run("DELETE FROM documents WHERE id = ?", (earlier,))
    return added


def keep_documents(inbox: Inbox, documents: Sequence[Document]) -> dict[int, Conjunction]:
    """Keep the documents' new CDMs, all or none, and return them by their ids."""
    added: dict[int, Conjunction] = {}
    with inbox.changing():
        learn_objects(inbox, (cdm for document in documents for cdm in document.conjunctions))
        for document in documents:
            added |= _keep_document(inbox, document)
    return added


def last_message(inbox: Inbox) -> int:
    """The id of the CDM that arrived last, or 0."""
    return int(inbox.value("SELECT max(id) FROM messages") or 0)
