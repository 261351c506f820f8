"""Reading an inbox's documents again, after an upgrade."""

from debrisgui.common.errors import InputError
from debrisgui.common.progress import Progress, Work
from debrisgui.domain.events import has_unknown_id
from debrisgui.formats.reading import read_text
from debrisgui.formats.syntax.text import decode
from debrisgui.inbox.store.database import Inbox
from debrisgui.inbox.store.edition import edition
from debrisgui.inbox.store.grouping import learn_objects, outdate, regroup
from debrisgui.inbox.store.messages import Document, content_of, document_of, keep_reading, pass_key
from debrisgui.inbox.store.problems import note_source

_AT_ONCE = 500


def _read_again(inbox: Inbox, number: int, source: str) -> Document:
    content = content_of(inbox, number)
    try:
        return document_of(source, content, read_text(decode(content)[0], source).messages)
    except InputError:
        return Document(source, content, ())


def _renew(inbox: Inbox, number: int, document: Document) -> None:
    """Replace a document's parsed CDMs.

    Each keeps its id, which decisions refer to, even if a new reader finds more.
    """
    learn_objects(inbox, document.conjunctions)
    keys, moved = list(map(pass_key, document.conjunctions)), set()
    query = "SELECT id, place, event, first_id, second_id, tca_s, issued_s FROM messages WHERE document = ?"
    for message, place, event, *key in inbox.rows(query, number):
        if keys[place : place + 1] != [tuple(key)] and tuple(key) in keys:
            place = keys.index(tuple(key))
        if place >= len(keys):
            text = f"{document.source}: one of its CDMs can no longer be read, so it is kept as it was read before."
            note_source(inbox, f"document {number}", problem=text)
            continue
        inbox.run(
            """UPDATE messages SET place = ?, first_id = ?, second_id = ?, tca_s = ?, issued_s = ?, basis = NULL,
            figures = NULL WHERE id = ?""",
            (place, *keys[place], message),
        )
        keep_reading(inbox, message, document.conjunctions[place])
        outdate(inbox, "id = ?", event)
        if keys[place] != tuple(key) or has_unknown_id(*keys[place][:2]):
            moved.add(event)
    regroup(inbox, moved)
    inbox.run("UPDATE documents SET read_by = ? WHERE id = ?", (edition(), number))


def read_again_if_upgraded(inbox: Inbox) -> Work[None]:
    """Bring what was worked out by another build up to date. If it is stopped, it goes on from there next time."""
    if inbox.note("edition") == edition():
        return
    old = inbox.rows("SELECT id, source FROM documents WHERE read_by != ?", edition())
    for first in range(0, len(old), _AT_ONCE):
        yield Progress(first / len(old), "Reading the inbox's CDMs again, after an upgrade")
        documents = {number: _read_again(inbox, number, source) for number, source in old[first : first + _AT_ONCE]}
        with inbox.changing():
            for number, document in documents.items():
                _renew(inbox, number, document)
    with inbox.changing():
        inbox.run("DELETE FROM answers")
        inbox.run("UPDATE sources SET stamp = '' WHERE problem != ''")  # so that what failed is tried again
        inbox.set_note("edition", edition())
